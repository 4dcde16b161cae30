"""What size costs: ten times the data, disk, the walk's memory, and a cold page cache."""

import os
import re
import statistics
import time
from contextlib import closing
from functools import partial
from pathlib import Path

from harness import wire
from harness.data.dataset import Dataset
from harness.measure import in_turns, point_at
from harness.outcome import Outcome, Target, table
from harness.run import Run
from harness.stages.search import compare
from harness.stages.writing import loadings_table
from harness.systems import folders, jvm, sheaf
from harness.tools import HarnessError

PAGE_BYTES = 4096
MEGABYTE = 1e6


def files_in(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.is_file()]


def million_load(run: Run) -> Outcome:
    """Loading the million, between two loads of Text."""
    before, million, after = (folders.timed_load(run, run.dataset(name)) for name in ("text", "million", "text"))
    outcome = Outcome(details=[loadings_table({"Text, before": before, "Million": million, "Text, after": after})])
    text_seconds = (before.settled_seconds + after.settled_seconds) / 2
    outcome.at_most(Target.MILLION, "loading", (million.settled_seconds, text_seconds), "s", 15)
    return outcome


def _start_up_seconds(run: Run, data: Dataset) -> float:
    """From launch to the first answer, because an index may be opened on first use."""
    folder = folders.settled(run, data)
    started = time.monotonic()
    with sheaf.serve(run, folder) as server:
        server.send(server.api.query(data, 0, {}))
        return time.monotonic() - started


def million(run: Run) -> Outcome:
    """Queries and start-up at a million against Text."""
    outcome = Outcome()
    small, large = run.dataset("text"), run.dataset("million")
    with jvm.sheaf_in_process(run, large) as on_large, jvm.sheaf_in_process(run, small) as on_small:
        rates = compare(run, outcome, [(on_large, large), (on_small, small)], 0.5)
        by_default = point_at(on_large, large, sheaf.DEFAULT_RECALL).recall
    outcome.recall(Target.MILLION, "recall@10", "at the default targetRecall", by_default, sheaf.LEAST_DEFAULT_RECALL)
    outcome.at_most(Target.MILLION, "a query in process", (1e6 / rates[0], 1e6 / rates[1]), "µs", 3)

    with sheaf.serve(run, folders.settled(run, large)) as big, sheaf.serve(run, folders.settled(run, small)) as little:
        big.warm_up(run, big.api.queries(large))
        little.warm_up(run, little.api.queries(small))
        rates = compare(
            run, outcome, [(sheaf.SheafOverHttp(big, large), large), (sheaf.SheafOverHttp(little, small), small)], 1
        )
    outcome.at_most(Target.MILLION, "a query over HTTP, as 1 / rate", (1e6 / rates[0], 1e6 / rates[1]), "µs", 3)

    starts = in_turns(
        {data.title: partial(_start_up_seconds, run, data) for data in (large, small)}, min(3, run.repeats)
    )
    outcome.details.append(table(["Set", "Launch to first answer, s"], starts.items()))
    outcome.at_most(Target.MILLION, "start-up", (starts[large.title].median, starts[small.title].median), "s", 2)
    return outcome


def _footprint(run: Run, sets: list[Dataset]) -> Outcome:
    outcome = Outcome()
    rows = []
    for data in sets:
        folder = folders.settled(run, data)
        disk, raw = sum(path.stat().st_blocks * 512 for path in files_in(folder)), data.raw_bytes()
        walk, vectors = jvm.walk_bytes(run, folder), data.base.nbytes
        outcome.at_most(
            Target.DISK, f"{data.title}, raw vectors, keys and metadata", (disk / MEGABYTE, raw / MEGABYTE), "MB", 1.35
        )
        outcome.at_most(Target.MEMORY, f"{data.title}, raw vectors", (walk / MEGABYTE, vectors / MEGABYTE), "MB", 0.25)
        rows.append([data.title, *(f"{size / len(data.base):,.0f}" for size in (vectors, raw, disk, walk))])
    outcome.details.append(
        table(["Bytes a vector", "Float32", "With key and metadata", "On disk", "Codes and edges"], rows)
    )
    return outcome


def footprint(run: Run) -> Outcome:
    """Disk and the walk's working set, for the real sets."""
    return _footprint(run, run.real_sets())


def million_footprint(run: Run) -> Outcome:
    """Disk and the walk's working set, for the million."""
    return _footprint(run, [run.dataset("million")])


def evict(folder: Path) -> None:
    """Drops this folder's files, and no others, from the page cache. No process may have them mapped."""
    for path in files_in(folder):
        with path.open("rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def pages_read(server: sheaf.Server) -> float:
    return (
        int(re.findall(r"^read_bytes: (\d+)", Path(f"/proc/{server.pid}/io").read_text(), re.MULTILINE)[0]) / PAGE_BYTES
    )


def cold(run: Run) -> Outcome:
    """The first queries of a new server whose data is not in the page cache."""
    data = run.dataset("million")
    folder = folders.settled(run, data)
    evict(folder)
    millis, pages = [], []
    with sheaf.serve(run, folder) as server, closing(wire.Connection(server.port)) as connection:
        at_start = pages_read(server)
        for raw in server.api.queries(data)[:200]:
            before = pages_read(server)
            response = connection.send(raw)
            response.json()
            millis.append(response.seconds * 1e3)
            pages.append(pages_read(server) - before)
    if sum(pages) == 0:
        raise HarnessError(
            f"The queries read nothing from disk, so {folder} was not evicted. Put the cache on a real disk."
        )
    spans = {"1": slice(1), "2 to 10": slice(1, 10), "11 to 100": slice(10, 100), "101 to 200": slice(100, 200)}
    rows = (
        [
            name,
            f"{statistics.median(millis[span]):,.1f}",
            f"{max(millis[span]):,.1f}",
            f"{statistics.mean(pages[span]):,.0f}",
        ]
        for name, span in spans.items()
    )
    note = f"Start-up read {at_start:,.0f} pages. The JVM is cold too, but a virtual disk's host may not be."
    outcome = Outcome(details=[table(["Queries", "Median, ms", "Slowest, ms", "4 KiB pages read a query"], rows), note])
    measured = f"first {millis[0]:,.0f} ms, {pages[0]:,.0f} pages; then {statistics.mean(pages[1:10]):,.0f} pages each"
    outcome.judge(
        Target.COLD,
        "slowest of the first 200",
        measured,
        f"{max(millis):,.0f} ms",
        "under 1,000 ms",
        met=max(millis) < 1000,
    )
    return outcome
