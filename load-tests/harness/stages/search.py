"""Query speed at equal recall, in process and over HTTP, and recall as a setting."""

from collections.abc import Sequence
from functools import partial

from harness.data.dataset import Dataset
from harness.measure import RECALL, Searcher, cheapest, in_turns, point_at
from harness.outcome import Curve, Outcome, Target, table
from harness.run import Run
from harness.systems import chroma, folders, jvm, sheaf
from harness.systems.hnsw import Hnswlib
from harness.systems.symphony import SymphonyQg

LAUNCHES = 3
"""The ratio of the two beam loops differs between launches of the JVM, so the middle one counts."""
OVER_HNSWLIB = {"text": 1.0, "fashion": 1.4}
CURVE_RECALLS = (0.9, 0.95, 0.97, 0.98, 0.99, 0.995)
CURVE_BEAMS = (10, 16, 24, 40, 64, 100, 160)


def compare(
    run: Run, outcome: Outcome, entrants: Sequence[tuple[Searcher, Dataset]], seconds: float, recall: float = RECALL
) -> list[float]:
    """Each entrant's rate at that recall. Sheaf's default setting is timed beside them, for the details."""
    cases = [(searcher, data, cheapest(searcher, data, recall), "") for searcher, data in entrants]
    cases += [
        (searcher, data, point_at(searcher, data, sheaf.DEFAULT_RECALL), " (default)")
        for searcher, data in entrants
        if searcher.knob == "targetRecall"
    ]
    for searcher, _, point, _ in cases[: len(entrants)]:
        searcher.rate(point.setting, run.seconds(3))
    trials = {
        number: partial(searcher.rate, point.setting, seconds) for number, (searcher, _, point, _) in enumerate(cases)
    }
    rates = in_turns(trials, run.repeats)
    rows = (
        [data.title, searcher.name, f"{searcher.knob} {point.setting:g}{note}", f"{point.recall:.4f}", rates[number]]
        for number, (searcher, data, point, note) in enumerate(cases)
    )
    outcome.details.append(table(["Set", "System", "Setting", "Recall@10", "Queries/s"], rows))
    return [rates[number].median for number in range(len(entrants))]


def _trace(
    outcome: Outcome, data: Dataset, sweeps: Sequence[tuple[Searcher, Sequence[float]]], seconds: float, repeats: int
) -> None:
    trials = {
        (searcher.name, setting): partial(searcher.rate, setting, seconds)
        for searcher, settings in sweeps
        for setting in settings
    }
    rates = in_turns(trials, repeats)
    for searcher, settings in sweeps:
        outcome.curves.append(
            Curve(
                panel=f"{data.title}, {len(data.base):,} x {data.dimension}",
                label=searcher.name,
                recalls=[point_at(searcher, data, setting).recall for setting in settings],
                rates=[rates[searcher.name, setting].median for setting in settings],
            )
        )


def _middle_pair(run: Run, data: Dataset, first: Searcher, second: Searcher) -> tuple[float, float]:
    """Of many short turns, the one with the median ratio. Two builds differ by less than the machine does over time."""
    settings = [(searcher, cheapest(searcher, data).setting) for searcher in (first, second)]
    for searcher, setting in settings:
        searcher.rate(setting, run.seconds(3))
    turns = [[searcher.rate(setting, 0.15) for searcher, setting in settings] for _ in range(5 * run.repeats)]
    rate, other_rate = sorted(turns, key=lambda rates: rates[0] / rates[1])[len(turns) // 2]
    return rate, other_rate


def search(run: Run) -> Outcome:
    """One thread in process: Sheaf, hnswlib, Lucene, SymphonyQG and any --baseline-jar."""
    outcome = Outcome()
    for data in run.real_sets():
        hnswlib, symphony = Hnswlib(run, data), SymphonyQg(run, data)
        with jvm.lucene(run, data) as lucene, jvm.sheaf_in_process(run, data) as ours:
            entrants: list[Searcher] = [ours, hnswlib, lucene, symphony]
            rate, hnswlib_rate, lucene_rate, symphony_rate = compare(
                run, outcome, [(entrant, data) for entrant in entrants], 0.5
            )
            _trace(
                outcome,
                data,
                [(ours, CURVE_RECALLS), (hnswlib, CURVE_BEAMS), (lucene, CURVE_BEAMS), (symphony, CURVE_BEAMS)],
                0.15,
                min(3, run.repeats),
            )
            if run.baseline:
                with jvm.sheaf_in_process(run, data, run.baseline) as baseline:
                    pair = _middle_pair(run, data, ours, baseline)
                outcome.at_least(Target.SEARCH, f"{data.title}, the baseline jar", pair, "queries/s", 1)
        outcome.at_least(
            Target.SEARCH, f"{data.title}, hnswlib", (rate, hnswlib_rate), "queries/s", OVER_HNSWLIB[data.name]
        )
        outcome.at_least(Target.SEARCH, f"{data.title}, Lucene", (rate, lucene_rate), "queries/s", 1.4)
        outcome.at_least(Target.SEARCH, f"{data.title}, SymphonyQG", (rate, symphony_rate), "queries/s", 0.8)
    if run.baseline:
        outcome.details.append(f"The baseline is jar {run.baseline.jar_digest}, on a folder that it loaded itself.")
    outcome.details.append(f"Each system runs at its lowest setting whose measured recall@10 is at least {RECALL}.")
    return outcome


def searcher(run: Run) -> Outcome:
    """Sheaf's beam loop against JVector's searcher, on the same graph and codes."""
    outcome = Outcome()
    for data in run.real_sets():
        launches = []
        for _ in range(LAUNCHES):
            with (
                jvm.beam_loop(run, data, "own", "Sheaf's beam loop") as own,
                jvm.beam_loop(run, data, "jvector", "JVector's searcher") as jvector,
            ):
                launches.append(compare(run, outcome, [(own, data), (jvector, data)], 0.25))
        rate, jvector_rate = sorted(launches, key=lambda rates: rates[0] / rates[1])[LAUNCHES // 2]
        outcome.at_least(Target.SEARCH, f"{data.title}, JVector's searcher", (rate, jvector_rate), "queries/s", 1.2)
    return outcome


def http(run: Run) -> Outcome:
    """32 connections: Sheaf against Chroma, and against hnswlib in process."""
    outcome = Outcome()
    for data in run.real_sets():
        hnswlib, folder = Hnswlib(run, data), folders.settled(run, data)
        with chroma.serve(run, data) as peer, sheaf.serve(run, folder) as server:
            ours = sheaf.SheafOverHttp(server, data)
            server.warm_up(run, server.api.queries(data))
            rate, hnswlib_rate, chroma_rate = compare(run, outcome, [(ours, data), (hnswlib, data), (peer, data)], 1)
            _trace(outcome, data, [(ours, CURVE_RECALLS), (peer, CURVE_BEAMS[1::2])], 1, 1)
        outcome.at_least(Target.HTTP, f"{data.title}, hnswlib in process", (rate, hnswlib_rate), "queries/s", 0.7)
        outcome.at_least(Target.HTTP, f"{data.title}, Chroma", (rate, chroma_rate), "queries/s", 5)
    return outcome


def recall(run: Run) -> Outcome:
    """Measured recall for each targetRecall and topK."""
    outcome = Outcome()
    targets, top_ks = (0.9, 0.97, 0.99), (1, 10, 100)
    rows = []
    for data in run.real_sets():
        with jvm.sheaf_in_process(run, data) as ours:
            grid = {
                (target, top_k): data.recall(ours.answers(target, top_k), top_k)
                for target in targets
                for top_k in top_ks
            }
        rows += [[data.title, target, *(f"{grid[target, top_k]:.4f}" for top_k in top_ks)] for target in targets]
        (target, top_k), found = min(grid.items(), key=lambda cell: cell[1] - cell[0][0])
        worst = f"target {target}, topK {top_k}"
        outcome.recall(Target.RECALL, f"{data.title}, the worst of nine", worst, found, round(target - 0.01, 2))
        with sheaf.serve(run, folders.settled(run, data), target_recall=0.99) as server:
            by_server = server.answers(data, server.api.queries(data))
            by_query = server.answers(data, server.api.queries(data, targetRecall=0.99))
        differing = sum(first != second for first, second in zip(by_server, by_query, strict=True))
        outcome.none(Target.RECALL, f"{data.title}, 0.99 for the server or the query", "differing answers", differing)
    outcome.details.append(table(["Set", "targetRecall", *(f"topK {top_k}" for top_k in top_ks)], rows))
    return outcome
