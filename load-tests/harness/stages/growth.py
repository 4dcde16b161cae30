"""Indexes that outgrow the build memory: Text with very little of it, and ten million vectors."""

import statistics
from contextlib import closing
from dataclasses import replace

from harness import wire
from harness.data.dataset import Dataset
from harness.data.ten_million import TenMillion
from harness.measure import point_at
from harness.outcome import Outcome, Target, table
from harness.run import Run
from harness.stages.search import compare
from harness.stages.size import MEGABYTE, PAGE_BYTES, evict, files_in, pages_read
from harness.stages.writing import loadings_table
from harness.systems import folders, jvm, sheaf
from harness.tools import HarnessError

SMALL_MEMORY_BYTES = 5 << 20
LEAST_MEMORY_BYTES = 1 << 20
HEAP_MEGABYTES = 2048
LEAST_HEAP_MEGABYTES = 512
RECALL = 0.96


def _with_build_memory(run: Run, name: str, build_bytes: int, *jvm_options: str) -> Run:
    """A run that loads folders of its own. The property tells the search loop in process."""
    return replace(
        run,
        built_jar=run.jar,
        jar_name=name,
        settings={"SHEAF_ENGINE_BUILD_MEMORY": str(build_bytes)},
        jvm_options=[*run.jvm_options, *jvm_options, f"-Dbench.buildMemory={build_bytes}"],
    )


def small_memory(run: Run) -> Outcome:
    """Text built with `engine.build-memory=5MB`, against an unbounded build."""
    data = run.dataset("text")
    memory = max(LEAST_MEMORY_BYTES, round(SMALL_MEMORY_BYTES * run.scale))
    bounded, name = _with_build_memory(run, "small-memory", memory), f"Sheaf, built in {memory / 2**20:g} MB"
    loadings = {name: folders.timed_load(bounded, data), "Sheaf": folders.timed_load(run, data)}
    outcome = Outcome(details=[loadings_table(loadings)])
    with jvm.sheaf_in_process(bounded, data) as small, jvm.sheaf_in_process(run, data) as unbounded:
        small.name = name
        rate, unbounded_rate = compare(run, outcome, [(small, data), (unbounded, data)], 0.5)
    outcome.at_least(Target.GROWTH, f"{name}, against unbounded", (rate, unbounded_rate), "queries/s", 0.6)
    return outcome


def under_two_gibibytes(run: Run) -> Run:
    """Half of the heap is the default. It shrinks with the scale, so that a small run builds in partitions too."""
    heap = max(LEAST_HEAP_MEGABYTES, round(HEAP_MEGABYTES * run.scale))
    return _with_build_memory(run, "two-gibibytes", round(HEAP_MEGABYTES / 2 * run.scale) << 20, f"-Xmx{heap}m")


def ten_million(run: Run) -> Outcome:
    """Loading and queries at ten million against the million, both under a 2 GiB heap."""
    run = under_two_gibibytes(run)
    small, large = run.dataset("million"), TenMillion(run.cache, run.scale)
    _ = large.truth
    of_small, of_large = folders.timed_load(run, small), folders.timed_load(run, large)
    outcome = Outcome(details=[loadings_table({small.title: of_small, large.title: of_large})])
    segments = of_large.segments
    outcome.judge(Target.GROWTH, "ten million, settled", "segments", str(segments), "at most 3", met=segments <= 3)
    seconds = (of_large.settled_seconds, of_small.settled_seconds)
    outcome.at_most(Target.GROWTH, "loading ten million, against the million", seconds, "s", 13)

    with jvm.sheaf_in_process(run, large) as on_large, jvm.sheaf_in_process(run, small) as on_small:
        rates = compare(run, outcome, [(on_large, large), (on_small, small)], 0.5, RECALL)
        by_default = point_at(on_large, large, sheaf.DEFAULT_RECALL).recall
    outcome.recall(Target.GROWTH, "ten million", "at the default targetRecall", by_default, sheaf.LEAST_DEFAULT_RECALL)
    micros = (1e6 / rates[0], 1e6 / rates[1])
    outcome.at_most(Target.GROWTH, f"a query at recall {RECALL}, against the million", micros, "µs", 2.5)
    _within_a_quarter(run, large, outcome)
    return outcome


def _within_a_quarter(run: Run, data: Dataset, outcome: Outcome) -> None:
    """A limit on the page cache takes privileges. Instead it is emptied whenever it holds a quarter of the index."""
    folder = folders.settled(run, data)
    quarter = sum(path.stat().st_size for path in files_in(folder)) / 4
    millis: list[float] = []
    read = []
    while len(millis) < len(data.queries):
        evict(folder)
        with sheaf.serve(run, folder) as server, closing(wire.Connection(server.port)) as connection:
            for number in range(len(millis), len(data.queries)):
                response = connection.send(server.api.query(data, number, {}))
                response.json()
                millis.append(response.seconds * 1e3)
                if pages_read(server) * PAGE_BYTES >= quarter:
                    break
            read.append(pages_read(server) * PAGE_BYTES)
    if not all(read):
        raise HarnessError(f"The queries read nothing, so {folder} was not evicted. Put the cache on a real disk.")
    p99 = statistics.quantiles(millis, n=100, method="inclusive")[-1]
    row = [len(millis), len(read), *(f"{size / MEGABYTE:,.0f}" for size in (quarter, max(read)))]
    row += [f"{each:,.1f}" for each in (statistics.median(millis), p99, max(millis))]
    header = ["Queries", "Cold starts", "A quarter, MB", "Most read, MB", "Median, ms", "p99, ms", "Slowest, ms"]
    outcome.details.append(table(header, [row]))
    what = "ten million, with at most a quarter cached"
    outcome.judge(Target.GROWTH, what, "p99", f"{p99:,.0f} ms", "under 1,000 ms", met=p99 < 1000)
