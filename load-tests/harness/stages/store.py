"""Sheaf with its truth in an object store that is 50 ms away."""

import statistics
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from harness import wire, wrk
from harness.data.dataset import TOP_K, Dataset
from harness.data.filters import filter_cases
from harness.measure import in_turns
from harness.outcome import Outcome, Target, table
from harness.run import Run
from harness.systems import folders, sheaf
from harness.systems.store import Exchange, Store, disk_space, local_store, round_trips
from harness.tools import HarnessError, say, wait_until

DELAY_MS = 50
COUNTING_DELAY_MS = 1_500
"""So long that requests sent side by side overlap, however busy the cores are."""
QUIET_SECONDS = 7
"""Longer than a lease, and than garbage waits for collection."""
LEAST_CACHE_BYTES = 8 << 20
MEGABYTE = 1e6

# As Amazon S3 bills them.
_BILLED_AS = dict.fromkeys(["put", "start", "part", "complete"], "PUT") | dict.fromkeys(["list", "uploads"], "LIST")
_BILLED_AS |= dict.fromkeys(["get", "head"], "GET, HEAD") | dict.fromkeys(["delete", "abort"], "DELETE")
_CLASSES = list(dict.fromkeys(_BILLED_AS.values()))


class Costs:
    """Requests and bytes, scaled to a million."""

    def __init__(self) -> None:
        self._rows: list[list[str]] = []

    def add(self, what: str, count: float, exchanges: list[Exchange]) -> None:
        scale = 1e6 / count
        requests = Counter(_BILLED_AS[each.kind] for each in exchanges)
        sizes = (sum(each.sent for each in exchanges), sum(each.received for each in exchanges))
        figures = [*(requests[name] for name in _CLASSES), *(size / MEGABYTE for size in sizes)]
        self._rows.append([what, f"{count:,.0f}", *(f"{figure * scale:,.0f}" for figure in figures)])

    def table(self) -> str:
        return table(["A million", "Scaled from", *_CLASSES, "MB sent", "MB received"], self._rows)


def _until_quiet(store: Store) -> list[Exchange]:
    """Returns the requests up to then."""
    seen = store.take_exchanges()

    def is_quiet() -> bool:
        seen.extend(store.take_exchanges())
        return not seen or time.monotonic_ns() - seen[-1].end > QUIET_SECONDS * 1e9

    wait_until(is_quiet, "the server to leave the store alone", 600, pause=0.5)
    return seen


def _warm(run: Run, store: Store, data: Dataset, outcome: Outcome, costs: Costs) -> None:
    with (
        sheaf.serve(run, run.scratch("warm"), settings=store.settings(data.name)) as remote,
        sheaf.serve(run, folders.settled(run, data)) as local,
    ):
        remote.send(remote.api.query(data, 0, {}))
        _until_quiet(store)
        servers = {"Store": remote, "Local folder": local}
        for server in servers.values():
            server.warm_up(run, server.api.queries(data))
        trials = {name: partial(wrk.rate, each.port, each.api.queries(data), 3) for name, each in servers.items()}
        rates = in_turns(trials, min(7, run.repeats))

        store.take_exchanges()
        seconds = run.seconds(10, at_least=3)
        rate = wrk.rate(remote.port, remote.api.queries(data), seconds)
        costs.add(f"warm queries, {rate:,.0f} a second", rate * seconds, _until_quiet(store))
        idle_seconds = run.seconds(30, at_least=5)
        time.sleep(idle_seconds)
        idle = store.take_exchanges()
    outcome.details.append(table(["Truth in", "Warm queries/s"], rates.items()))
    pair = (rates["Store"].median, rates["Local folder"].median)
    outcome.at_least(Target.STORE, "warm rate against the local folder's", pair, "queries/s", 0.8)
    outcome.none(Target.STORE, "requests of an idle server", f"in {idle_seconds} s", len(idle))


def _puts(run: Run, store: Store, data: Dataset, outcome: Outcome, costs: Costs) -> None:
    with sheaf.serve(run, run.scratch("puts"), settings=store.settings("puts")) as server:
        server.create_bucket()
        server.create_index(data)
        puts = [server.api.put_vectors(data.name, data, [row]) for row in range(min(len(data.rows), 1_000))]
        wrk.storm(server.port, puts, run.seconds(10, at_least=3))
        _until_quiet(store)

        responses = wire.send_each(server.port, puts[: run.seconds(200, at_least=40)])
        for response in responses:
            response.json()
        exchanges = _until_quiet(store)
        costs.add("puts of one vector, 1 writer", len(responses), exchanges)
        trip = statistics.median(each.end - each.start for each in exchanges) / 1e6
        put = statistics.median(each.seconds for each in responses) * 1e3
        outcome.at_most(Target.STORE, "a put's median against a round trip", (put, trip), "ms", 3)

        seconds = run.seconds(10, at_least=3)
        rate = wrk.rate(server.port, puts, seconds)
        costs.add(f"puts of one vector, {wrk.CONNECTIONS} writers", rate * seconds, _until_quiet(store))

        trials = {count: partial(wrk.rate, server.port, puts, 3, count) for count in (1, wrk.CONNECTIONS)}
        rates = in_turns(trials, min(3, run.repeats))
    outcome.details.append(table(["Writers", "Puts/s"], rates.items()))
    pair = (rates[wrk.CONNECTIONS].median, rates[1].median)
    outcome.at_least(Target.STORE, "32 writers against one, cap off", pair, "puts/s", 10)


def _load(run: Run, store: Store, data: Dataset, outcome: Outcome, costs: Costs) -> None:
    with sheaf.serve(run, run.scratch("load"), settings=store.settings("load")) as server:
        server.create_bucket()
        store.take_exchanges()
        loading = server.load(data)
        costs.add(f"vectors in puts of {sheaf.BATCH}, until settled", len(data.rows), _until_quiet(store))
    outcome.details.append(
        f"{data.title} was loaded in {loading.acknowledged_seconds:.1f} s, settled in {loading.settled_seconds:.1f} s."
    )


def _first_query(run: Run, store: Store, data: Dataset, delay_ms: int) -> tuple[list[Exchange], list[Exchange], float]:
    """On an empty disk: the requests before it, those that ended while it ran, and its seconds."""
    store.delay(DELAY_MS)
    launched = time.monotonic_ns()
    with sheaf.serve(run, run.scratch("cold"), settings=store.settings(data.name)) as server:
        before = [each for each in _until_quiet(store) if each.start > launched]
        store.delay(delay_ms)
        response = wire.send_each(server.port, [server.api.query(data, 0, {})])[0]
        ended = time.monotonic_ns()
        during = [each for each in store.take_exchanges() if each.end < ended]
        store.delay(DELAY_MS)
    if len(response.json()["vectors"]) != TOP_K or not any(each.kind == "get" for each in during):
        raise HarnessError("The first query was not answered from the store.")
    return before, during, response.seconds


def _cold(run: Run, store: Store, data: Dataset, size: int, outcome: Outcome) -> None:
    before, during, _ = _first_query(run, store, data, COUNTING_DELAY_MS)
    _, _, seconds = _first_query(run, store, data, DELAY_MS)
    phases = {"Start-up": before, "First query": during}
    fetched = {name: sum(one.received for one in each) / MEGABYTE for name, each in phases.items()}
    rows = ([name, len(each), len(round_trips(each)), f"{fetched[name]:,.2f}"] for name, each in phases.items())
    outcome.details.append(table([f"{data.title}, empty disk", "Requests", "In sequence", "MB received"], rows))
    outcome.details.append(f"At {DELAY_MS} ms a request, the first query of a new JVM took {seconds * 1e3:,.0f} ms.")
    steps = [Counter(f"{one.kind} {Path(one.key).suffix or one.key}" for one in trip) for trip in round_trips(during)]
    described = (", ".join(f"{count} x {name}" for name, count in step.items()) for step in steps)
    outcome.details.append(table(["The query's round trip", "Requests"], enumerate(described, start=1)))
    trips = len(steps)
    what = f"the first query on a cold {data.title}"
    outcome.judge(Target.STORE, what, "round trips in sequence", str(trips), "at most 5", met=trips <= 5)
    # The share is a target only at a million. Start-up counts, or fetching ahead would hide the cost.
    if data.name == "million":
        pair = (sum(fetched.values()), size / MEGABYTE)
        outcome.at_most(Target.STORE, f"{what}, with start-up, against the index", pair, "MB", 0.05)


@contextmanager
def _sampled_sizes(folder: Path, pid: int) -> Iterator[list[int]]:
    """A cache's disk space, every 20 ms."""
    sizes: list[int] = []
    done = threading.Event()

    def sample() -> None:
        while not done.wait(0.02):
            sizes.append(disk_space(folder.resolve(), pid))

    with ThreadPoolExecutor(1) as sampler:
        sampling = sampler.submit(sample)
        try:
            yield sizes
        finally:
            done.set()
        sampling.result()


def _small_cache(
    run: Run, store: Store, data: Dataset, size: int, outcome: Outcome, costs: Costs, *, load: bool
) -> None:
    """A server that loads the index makes segments that fit its cache. A copied folder's may all be too large."""
    bound, folder = max(size // 5, LEAST_CACHE_BYTES), run.scratch("small-cache")
    what = f"{data.title}, {size / bound:.1f} times the cache"
    plain = data.asked(data.queries[: run.seconds(200, at_least=50)])
    filtered = data.asked(data.queries[: run.seconds(40, at_least=10)])
    cases = filter_cases(filtered)
    settings = store.settings("small-cache" if load else data.name) | {"SHEAF_STORE_CACHE_SIZE": str(bound)}
    with sheaf.serve(run, folder, settings=settings) as server, _sampled_sizes(folder / "cache", server.pid) as sizes:
        if load:
            server.create_bucket()
            server.load(data)
        _until_quiet(store)
        responses = wire.send_each(server.port, server.api.queries(plain))
        costs.add(f"queries on {what}", len(responses), store.take_exchanges())
        # The delay changes no answer.
        store.delay(0)
        recalls = {
            case.name: case.recall(filtered, server.answers(filtered, server.filtered_queries(filtered, case)))
            for case in cases
        }
        store.delay(DELAY_MS)
    median = statistics.median(each.seconds for each in responses) * 1e3
    recall = plain.recall(sheaf.rows_in(plain, responses), TOP_K)
    outcome.recall(
        Target.STORE, f"{what}: recall@10", f"{len(responses)} queries, median {median:,.0f} ms", recall, 0.96
    )
    weakest = min(recalls, key=lambda name: recalls[name])
    outcome.recall(Target.STORE, f"{what}: lowest recall of {len(cases)} filters", weakest, recalls[weakest], 0.96)
    if load and max(sizes) == 0:
        raise HarnessError(f"Nothing was ever cached in {folder / 'cache'}, so its bound was not put to the test.")
    pair = (max(sizes) / MEGABYTE, bound / MEGABYTE)
    outcome.at_most(
        Target.STORE, f"{what}: the cache's peak in {len(sizes):,} samples against its bound", pair, "MB", 1
    )


def _measure(run: Run, data: Dataset, *, with_writes: bool) -> Outcome:
    outcome, costs = Outcome(), Costs()
    folder = folders.settled(run, data)
    with local_store(run) as store:
        say(f"copying {data.title} into the store")
        size = store.copy_in(folder, data.name)
        say("cold queries")
        _cold(run, store, data, size, outcome)
        _small_cache(run, store, data, size, outcome, costs, load=with_writes)
        if with_writes:
            say("warm queries")
            _warm(run, store, data, outcome, costs)
            say("puts")
            _puts(run, store, data, outcome, costs)
            _load(run, store, data, outcome, costs)
    outcome.details.append(costs.table())
    return outcome


def text(run: Run) -> Outcome:
    """Text in an object store: cold and warm queries, a small cache, puts, and what each costs."""
    return _measure(run, run.dataset("text"), with_writes=True)


def million(run: Run) -> Outcome:
    """The million in an object store: the first query, and a cache of a fifth."""
    return _measure(run, run.dataset("million"), with_writes=False)
