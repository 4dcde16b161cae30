"""Recall for queries that do not resemble the stored vectors: at first, and once the server has checked some."""

import time
from pathlib import Path

import numpy as np

from harness import wire
from harness.data import real_queries
from harness.data.dataset import TOP_K, Answers, Dataset
from harness.data.ten_million import TenMillion
from harness.outcome import Outcome, Target, table
from harness.run import Run
from harness.stages.growth import under_two_gibibytes
from harness.systems import folders, sheaf

FIRST = 300
SERVED = 2_000
LEAST_FIRST_RECALL = 0.93
PAUSE_SECONDS = 2
"""Checks run behind the queries."""

HALF_THE_LOTS = 500

_HEADER = ["Queries", f"The first {FIRST}", f"After {SERVED:,}", "By the server's checks", "Checks", "Effort"]


def _truth_in_half(data: Dataset) -> Answers:
    rows = np.flatnonzero(np.array([row["metadata"]["lot"] for row in data.rows]) < HALF_THE_LOTS)
    return [
        data.nearest_among(query, squared, rows, TOP_K)
        for block in np.array_split(data.queries, 10)
        for query, squared in zip(block, data.squared_distances(block), strict=True)
    ]


def _forget_checks(folder: Path) -> None:
    for stored in list(folder.rglob("recall-*")):
        stored.unlink()


def _measure(run: Run, outcome: Outcome, data: Dataset, folder: Path, kind: str, *, filtered: bool) -> list[object]:
    """On a server that has checked nothing yet. The last queries are others than those that it has served."""
    queries = real_queries.load(data.name, kind, run.cache)
    judged = data.asked(np.concatenate([queries[:FIRST], queries[SERVED:]]))
    truth = _truth_in_half(judged) if filtered else judged.truth
    options: dict[str, object] = {"filter": {"lot": {"$lt": HALF_THE_LOTS}}} if filtered else {}

    def recall(server: sheaf.Server, part: slice) -> float:
        asked = data.asked(judged.queries[part])
        return asked.recall(server.answers(asked, server.api.queries(asked, **options)), TOP_K, truth[part])

    _forget_checks(folder)
    with sheaf.serve(run, folder) as server:
        first = recall(server, slice(FIRST))
        wire.send_each(server.port, server.api.queries(data.asked(queries[FIRST:SERVED]), **options))
        time.sleep(PAUSE_SECONDS)
        stats = server.send(server.api.post("getVectorIndex", data.name, {}))["index"]["stats"]
        later = recall(server, slice(FIRST, None))
    _forget_checks(folder)
    what = f"{data.title}, {kind}" + (", half of the rows" if filtered else "")
    if kind == "sentences":
        outcome.recall(Target.RECALL, what, f"the first {FIRST}", first, LEAST_FIRST_RECALL)
    outcome.recall(Target.RECALL, what, f"after {SERVED:,}", later, sheaf.LEAST_DEFAULT_RECALL)
    # Small indexes are scanned, and scans are not checked.
    own: dict[str, object] = next(iter(stats.get("recall", [])), {})
    reported = [own.get(name, "") for name in ("measuredRecall", "checkedQueries", "effort")]
    return [what, f"{first:.4f}", f"{later:.4f}", *reported]


def _measure_sets(run: Run, sets: list[Dataset]) -> Outcome:
    outcome = Outcome()
    rows = []
    for data in sets:
        folder = folders.writable_copy(run, data)
        kinds = list(real_queries.KINDS[data.name])
        rows += [_measure(run, outcome, data, folder, kind, filtered=False) for kind in kinds]
        rows.append(_measure(run, outcome, data, folder, kinds[0], filtered=True))
    outcome.details.append(table(_HEADER, rows))
    return outcome


def real(run: Run) -> Outcome:
    """Default recall for sentences, questions and altered images, at first and after 2,000 of them."""
    return _measure_sets(run, run.real_sets())


def million(run: Run) -> Outcome:
    """The same for sentences and questions at a million vectors."""
    return _measure_sets(run, [run.dataset("million")])


def ten_million(run: Run) -> Outcome:
    """The same at ten million, under a 2 GiB heap. The folder is too large to copy."""
    run = under_two_gibibytes(run)
    data = TenMillion(run.cache, run.scale)
    folder = folders.settled(run, data)
    outcome = Outcome()
    rows = [_measure(run, outcome, data, folder, kind, filtered=False) for kind in real_queries.KINDS[data.name]]
    outcome.details.append(table(_HEADER, rows))
    return outcome
