"""Loading with the cap off, and living at the cap's full rate."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from harness import plots, wire, wrk
from harness.data.dataset import Dataset
from harness.data.ten_million import TenMillion
from harness.measure import in_turns
from harness.outcome import Outcome, Target, table
from harness.run import Run
from harness.systems import folders, hnsw, sheaf

PUTS_PER_SECOND = 5
QUERIES_PER_SECOND = 200
MOST_BACKLOG_SECONDS = 20
"""A backlog counts as bounded if it never holds more than this many seconds of writes."""


def loadings_table(loadings: dict[str, sheaf.Loading]) -> str:
    return table(
        ["Set", "All acknowledged, s", "Settled, s", "Refusals retried", "Segments"],
        (
            [title, f"{each.acknowledged_seconds:.1f}", f"{each.settled_seconds:.1f}", each.refusals, each.segments]
            for title, each in loadings.items()
        ),
    )


def load(run: Run) -> Outcome:
    """Text through HTTP until settled, between two builds by hnswlib."""
    data = run.dataset("text")
    before = hnsw.timed_build(run, data)
    loading = folders.timed_load(run, data)
    after = hnsw.timed_build(run, data)
    note = f"{sheaf.WRITERS} writers, {sheaf.BATCH} vectors a put. hnswlib: {before:.1f} s before, {after:.1f} s after."
    outcome = Outcome(details=[loadings_table({data.title: loading}), note])
    outcome.at_most(Target.LOAD, "hnswlib's two-thread build", (loading.settled_seconds, (before + after) / 2), "s", 1)
    return outcome


def _paced_queries(port: int, requests: list[bytes], seconds: int) -> list[wire.Response]:
    count = seconds * QUERIES_PER_SECOND
    return wire.send_paced(
        port, lambda number: requests[number % len(requests)], count, QUERIES_PER_SECOND, connections=64
    )


def _recall_against_exact(server: sheaf.Server, data: Dataset) -> float:
    """The plain queries go first, while the index is still as the writes left it."""
    plain, exact = (
        [{hit["key"] for hit in response.json()["vectors"]} for response in wire.send_each(server.port, requests[:200])]
        for requests in [server.api.queries(data), server.api.queries(data, exact=True)]
    )
    return sum(len(found & nearest) for found, nearest in zip(plain, exact, strict=True)) / sum(map(len, exact))


def cap(run: Run) -> Outcome:
    """5 x 500 new vectors a second into Text for 15 minutes, beside 200 queries/s."""
    data, source = run.dataset("text"), TenMillion(run.cache, run.scale)
    seconds = run.seconds(900)
    puts = seconds * PUTS_PER_SECOND
    times, backlog = [], []
    # Queries go out from another process, where encoding a put cannot hold them up.
    querier = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    # The server stops first, which ends the senders if the run is interrupted.
    with (
        querier,
        ThreadPoolExecutor(1) as writer,
        sheaf.serve(run, folders.writable_copy(run, data), capped=True) as server,
    ):

        def put(number: int) -> bytes:
            return server.api.put_vectors(data.name, source, range(number * sheaf.BATCH, (number + 1) * sheaf.BATCH))

        requests = replace(server.api, seconds_ahead=seconds / 2).queries(data)
        server.warm_up(run, requests)
        idle = querier.submit(_paced_queries, server.port, requests, run.seconds(10, at_least=2)).result()
        started = time.monotonic()
        querying = querier.submit(_paced_queries, server.port, requests, seconds)
        writing = writer.submit(wire.send_paced, server.port, put, puts, PUTS_PER_SECOND, 16)
        while not writing.done():
            time.sleep(0.5)
            times.append(time.monotonic() - started)
            backlog.append(server.stats(data.name)["unindexedCount"])
        written, busy = writing.result(), querying.result()
        recall = _recall_against_exact(server, data)
        accepted = sum(response.status == 200 for response in written)
        segments = server.require_count(data.name, len(data.base) + accepted * sheaf.BATCH)["segmentCount"]

    third = len(busy) // 3
    by_thirds = {f"queries, third {number + 1}": busy[number * third : (number + 1) * third] for number in range(3)}
    phases = {"queries, idle": idle, **by_thirds, "puts": written}
    millis = {name: np.percentile([one.seconds * 1e3 for one in each], [50, 99, 100]) for name, each in phases.items()}
    failed = {name: sum(one.status != 200 for one in each) for name, each in phases.items()}
    rows = (
        [name, f"{len(each):,}", failed[name], *(f"{ms:.2f}" for ms in millis[name])] for name, each in phases.items()
    )
    slowest = np.reshape([one.seconds * 1e3 for one in busy], (-1, QUERIES_PER_SECOND)).max(axis=1)
    plots.backlog(times, backlog, slowest.tolist(), run.results / "backlog.png")
    outcome = Outcome(
        details=[
            table(["Requests", "Sent", "Failed", "Median, ms", "p99, ms", "Slowest, ms"], rows),
            f"{accepted * sheaf.BATCH:,} vectors were added in {times[-1]:.0f} s, ending with {segments} segments.",
            "![Backlog over time](backlog.png)",
        ]
    )
    outcome.none(
        Target.CAP, "refusals", f"{puts:,} puts and {len(busy):,} queries in {seconds} s", sum(failed.values())
    )
    bound = MOST_BACKLOG_SECONDS * PUTS_PER_SECOND * sheaf.BATCH
    # Back-pressure could keep the backlog low by letting the writers fall behind.
    kept_pace = times[-1] <= seconds + 5
    peaks = ", ".join(f"{part.max():,}" for part in np.array_split(backlog, 3))
    outcome.judge(
        Target.CAP,
        "largest backlog",
        f"by thirds {peaks}; writers done after {times[-1]:.0f} s",
        f"{max(backlog):,}",
        f"at most {bound:,}, on schedule",
        met=max(backlog) <= bound and kept_pace,
    )
    outcome.recall(Target.CAP, "recall@10 as the writes end", "against `exact`", recall, sheaf.LEAST_DEFAULT_RECALL)
    pair = (millis["queries, third 1"][1], millis["queries, idle"][0])
    outcome.at_most(Target.CAP, "query p99 of the first third against the idle median", pair, "ms", 25)
    return outcome


def writers(run: Run) -> Outcome:
    """Puts of one vector with the cap off: 32 writers against one."""
    data = run.dataset("text")
    with sheaf.serve(run, run.scratch("writers")) as server:
        server.create_bucket()
        server.create_index(data)
        puts = [server.api.put_vectors(data.name, data, [row]) for row in range(min(len(data.rows), 1_000))]

        def rate(connections: int, seconds: int) -> float:
            return wrk.rate(server.port, puts, seconds, connections)

        rate(wrk.CONNECTIONS, run.seconds(15))
        trials = {count: partial(rate, count, run.seconds(3)) for count in (1, wrk.CONNECTIONS)}
        rates = in_turns(trials, min(5, run.repeats))
        server.require_count(data.name, len(puts))
    outcome = Outcome(details=[table(["Writers", "Puts/s"], rates.items()), "The puts overwrite 1,000 keys in turn."])
    outcome.at_least(Target.WRITERS, "32 against one", (rates[wrk.CONNECTIONS].median, rates[1].median), "puts/s", 3)
    return outcome
