"""Work that later stages would otherwise do on first need."""

from harness.data.hardness import around_queries, around_rows
from harness.outcome import Outcome, table
from harness.run import Run
from harness.systems import chroma, hnsw, jvm


def peers(run: Run) -> Outcome:
    """Prepares the real sets and builds the peers' indexes."""
    rows = []
    for data in run.real_sets():
        hnsw.Hnswlib(run, data)
        jvm.lucene_index(run, data)
        chroma.loaded_folder(run, data)
        rows.append([data.title, f"{len(data.base):,}", data.dimension, data.metric, f"{len(data.truth):,}"])
    settings = [hnsw.description(run), jvm.lucene_description(run), chroma.DESCRIPTION]
    sets = table(["Set", "Vectors", "Dimension", "Metric", "Held-out queries"], rows)
    return Outcome(details=[sets, "\n".join(f"- {line}." for line in settings)])


def hardness(run: Run) -> Outcome:
    """Prepares the million and compares its neighbourhoods with the real ones."""
    rows = [
        [data.title, probes, *(f"{value:.2f}" for value in measure(data))]
        for probes, measure in (("held-out queries", around_queries), ("its own rows", around_rows))
        for data in (run.dataset("text"), run.dataset("million"))
    ]
    header = ["Set", "Around", "Distance to the nearest", "Relative contrast at 10", "Local intrinsic dimension at 100"]
    note = (
        "Medians of 200 probes. Lower contrast and higher dimension are harder. Ten times the rows from one "
        "distribution of intrinsic dimension d would raise the contrast by a factor of 10^(1/d)."
    )
    return Outcome(details=[table(header, rows), note])
