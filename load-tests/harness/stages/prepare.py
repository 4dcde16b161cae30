"""Work that later stages would otherwise do on first need."""

from harness.data.hardness import around_queries, around_rows
from harness.outcome import Outcome, Target, table
from harness.run import Run
from harness.systems import chroma, hnsw, jvm, symphony


def peers(run: Run) -> Outcome:
    """Prepares the real sets and builds the peers' indexes."""
    rows = []
    for data in run.real_sets():
        hnsw.Hnswlib(run, data)
        symphony.SymphonyQg(run, data)
        jvm.lucene_index(run, data)
        chroma.loaded_folder(run, data)
        rows.append([data.title, f"{len(data.base):,}", data.dimension, data.metric, f"{len(data.truth):,}"])
    settings = [hnsw.description(run), jvm.lucene_description(run), symphony.DESCRIPTION, chroma.DESCRIPTION]
    sets = table(["Set", "Vectors", "Dimension", "Metric", "Held-out queries"], rows)
    return Outcome(details=[sets, "\n".join(f"- {line}." for line in settings)])


def hardness(run: Run) -> Outcome:
    """Prepares the million and compares its neighbourhoods with the real ones."""
    found = {
        (probes, name): measure(run.dataset(name))
        for probes, measure in (("held-out queries", around_queries), ("its own rows", around_rows))
        for name in ("text", "million")
    }
    rows = [[name.capitalize(), probes, *(f"{value:.2f}" for value in each)] for (probes, name), each in found.items()]
    header = ["Set", "Around", "Distance to the nearest", "Relative contrast at 10", "Local intrinsic dimension at 100"]
    note = (
        "Medians of 200 probes. Lower contrast and higher dimension are harder. Ten times the rows from one "
        "distribution of intrinsic dimension d would raise the contrast by a factor of 10^(1/d)."
    )
    outcome = Outcome(details=[table(header, rows), note])
    text, million = found["held-out queries", "text"], found["held-out queries", "million"]
    pair = (million.intrinsic_dimension, text.intrinsic_dimension)
    outcome.at_least(Target.MILLION, "intrinsic dimension against Text", pair, "dimensions", 1)
    pair = (million.relative_contrast, text.relative_contrast * 10 ** (1 / text.intrinsic_dimension))
    outcome.at_most(Target.MILLION, "contrast against ten times as much real text", pair, "times", 1)
    return outcome
