"""The jar on real input, with default settings: load, restart, query."""

import statistics

import numpy as np

from harness import wire
from harness.data.dataset import Dataset
from harness.data.filters import filter_cases
from harness.outcome import Outcome, Target, table
from harness.run import Run
from harness.stages.writing import loadings_table
from harness.systems import sheaf
from harness.tools import say

_TURN = 100


def _changed_rows(server: sheaf.Server, data: Dataset, sample: range) -> int:
    fields = {"keys": [data.rows[row]["key"] for row in sample], "returnData": True, "returnMetadata": True}
    stored = {
        vector["key"]: vector for vector in server.send(server.api.post("getVectors", data.name, fields))["vectors"]
    }

    def intact(row: int) -> bool:
        vector = stored.get(data.rows[row]["key"])
        return (
            vector is not None
            and vector["metadata"] == data.rows[row]["metadata"]
            and np.array_equal(np.array(vector["data"]["float32"], dtype=np.float32), data.base[row])
        )

    return sum(not intact(row) for row in sample)


def _check(outcome: Outcome, server: sheaf.Server, data: Dataset) -> None:
    def floor(what: str, measured: str, found: float, least: float) -> None:
        outcome.recall(Target.ACCEPTANCE, f"{data.title}, {what}", measured, found, least)

    server.require_count(data.name, len(data.base))
    sample = range(0, len(data.base), -(-len(data.base) // 100))
    changed = _changed_rows(server, data, sample)
    outcome.none(Target.ACCEPTANCE, f"{data.title}, changed by the restart", f"{len(sample)} rows read back", changed)

    queries = f"{len(data.queries):,} queries"
    floor("recall@100", queries, data.recall(server.answers(data, server.api.queries(data, topK=100)), 100), 0.95)
    cases = [
        (case, case.recall(data, server.answers(data, server.filtered_queries(data, case))))
        for case in filter_cases(data)
    ]
    rows = ([data.title, case.name, f"{case.share():.2%}", f"{recall:.4f}"] for case, recall in cases)
    outcome.details.append(table(["Set", "Filter", "Matches", "Recall@10"], rows))
    weakest, recall = min(cases, key=lambda each: each[1])
    floor(f"filtered recall@10, lowest of {len(cases)}", weakest.name, recall, 0.95)

    plain_requests, exact_requests = server.api.queries(data), server.api.queries(data, exact=True)
    plain, exact = [], []
    for first in range(0, len(data.queries), _TURN):
        plain += wire.send_each(server.port, plain_requests[first : first + _TURN])
        exact += wire.send_each(server.port, exact_requests[first : first + _TURN])
    floor("recall@10", queries, data.recall(sheaf.rows_in(data, plain), 10), 0.97)
    floor("recall@10 with `exact`", queries, data.recall(sheaf.rows_in(data, exact), 10), 0.9995)
    plain_median, exact_median = (statistics.median(one.seconds * 1e3 for one in each) for each in (plain, exact))
    outcome.at_most(
        Target.ACCEPTANCE, f"{data.title}, one client's median against `exact`", (plain_median, exact_median), "ms", 0.2
    )


def acceptance(run: Run) -> Outcome:
    """Loads the real sets through HTTP, restarts, and checks recall and speed."""
    folder = run.scratch("acceptance")
    with sheaf.serve(run, folder, capped=True, heap=()) as server:
        say("loading under the default write cap")
        server.create_bucket()
        outcome = Outcome(details=[loadings_table({data.title: server.load(data) for data in run.real_sets()})])
    with sheaf.serve(run, folder, capped=True, heap=()) as server:
        for data in run.real_sets():
            say(f"querying {data.title} after the restart")
            _check(outcome, server, data)
    return outcome
