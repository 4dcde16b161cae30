"""Three nodes on one store. They share this machine's cores, so each one's work is counted and no rate is compared."""

import itertools
import os
import signal
import statistics
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from harness import wire, wrk
from harness.data.dataset import TOP_K, Dataset
from harness.outcome import Outcome, Target, table
from harness.run import Run
from harness.stages import gatling
from harness.systems import cluster, folders, sheaf
from harness.systems.store import disk_space, local_store
from harness.tools import HarnessError, say, wait_until

MEGABYTE = 1e6
PUTS_AT_ONCE = 60
COMPILER_WATCH_SECONDS = 10
MOST_WARM_UPS = 24
TURNS = 7


def _seconds_in(stat: str) -> float:
    fields = stat.rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _cpu_seconds(pid: int) -> float:
    return _seconds_in(Path(f"/proc/{pid}/stat").read_text())


def _compiler_seconds(servers: Sequence[sheaf.Server]) -> float:
    seconds = 0.0
    for thread in (each for server in servers for each in Path(f"/proc/{server.pid}/task").iterdir()):
        with suppress(FileNotFoundError, ProcessLookupError):
            stat = (thread / "stat").read_text()
            seconds += _seconds_in(stat) if "CompilerThre" in stat else 0
    return seconds


def _cpu_per_query(servers: Sequence[sheaf.Server], data: Dataset, seconds: int) -> list[float]:
    """Each server's milliseconds for a query, without compiling, while all are sent as many as they can take."""

    def answered(server: sheaf.Server) -> float:
        return seconds * wrk.rate(server.port, server.api.queries(data), seconds, wrk.CONNECTIONS // len(servers))

    def spent(server: sheaf.Server) -> float:
        return _cpu_seconds(server.pid) - _compiler_seconds([server])

    before = [spent(server) for server in servers]
    with ThreadPoolExecutor(len(servers)) as pool:
        queries = sum(pool.map(answered, servers))
    return [(spent(server) - first) / queries * 1e3 for server, first in zip(servers, before, strict=True)]


def _warm_up(servers: Sequence[sheaf.Server], data: Dataset, seconds: int) -> None:
    """Several JVMs compile on the same cores, so one client each is enough, and its first requests may time out."""
    with ThreadPoolExecutor(len(servers)) as pool:
        list(pool.map(lambda server: wrk.storm(server.port, server.api.queries(data), seconds, 1), servers))


def _await_compilers(run: Run, servers: Sequence[sheaf.Server], data: Dataset) -> None:
    """Sends queries until the JIT compilers are nearly idle."""
    for _ in range(run.seconds(MOST_WARM_UPS)):
        before = _compiler_seconds(servers)
        _warm_up(servers, data, COMPILER_WATCH_SECONDS)
        share = (_compiler_seconds(servers) - before) / COMPILER_WATCH_SECONDS
        say(f"the compilers took {share:.0%} of a core")
        if 0 <= share < 0.05:
            break


def _cpu_in_turns(
    run: Run, nodes: Sequence[sheaf.Server], single: sheaf.Server, data: Dataset
) -> list[tuple[list[float], float]]:
    """The nodes' milliseconds for a query and the single server's, for each turn. The least ratio comes first."""
    _await_compilers(run, nodes, data)
    _await_compilers(run, [single], data)
    seconds = run.seconds(4, at_least=2)
    turns = [
        (_cpu_per_query(nodes, data, seconds), _cpu_per_query([single], data, seconds)[0])
        for _ in range(min(TURNS, run.repeats))
    ]
    return sorted(turns, key=lambda turn: sum(turn[0]) / turn[1])


def _await_shares(nodes: Sequence[cluster.Node], data: Dataset) -> None:
    first = nodes[0].server

    def is_cached() -> bool:
        first.send(first.api.query(data, 0, {}))
        return all(each["uncachedBytes"] == 0 for each in cluster.members(first))

    # The nodes hear of their shares a moment after the first query.
    for _ in range(2):
        wait_until(is_cached, "the nodes to cache their shares", 600, pause=1)
        time.sleep(2)


def _latency_ms(server: sheaf.Server, data: Dataset) -> tuple[float, float]:
    """Recall, and one client's median."""
    responses = wire.send_each(server.port, server.api.queries(data))
    median = statistics.median(each.seconds for each in responses) * 1e3
    return data.recall(sheaf.rows_in(data, responses), TOP_K), median


def million(run: Run) -> Outcome:
    """The million on three nodes: recall, each node's cache, and a query's CPU against one server's."""
    outcome, data = Outcome(), run.dataset("million")
    with local_store(run) as store:
        settings = store.settings(data.name)
        with cluster.serve(run, settings) as nodes:
            servers = [node.server for node in nodes]
            say("loading the million through one node")
            servers[0].create_bucket()
            loading = servers[0].load(data)
            builds = [_cpu_seconds(server.pid) for server in servers]
            _await_shares(nodes, data)
            size = servers[0].stats(data.name)["bytesOnDisk"]
            folder = run.scratch("single")
            store.copy_out(data.name, folder)
            # It would merge the segments, were any result small enough.
            with sheaf.serve(run, folder, settings={"SHEAF_ENGINE_SEGMENT_ROWS": "1"}) as single:
                say("queries on three nodes, and on one server")
                turns = _cpu_in_turns(run, servers, single, data)
                recall, median = _latency_ms(servers[1], data)
                recall_alone, median_alone = _latency_ms(single, data)
                if single.stats(data.name)["segmentCount"] != loading.segments:
                    raise HarnessError("The single server has changed the segments.")
            cached = [disk_space((node.folder / "cache").resolve(), node.server.pid) for node in nodes]
            roles = ["writer" if node.status()["writtenIndexes"] else "other" for node in nodes]

    spent, alone = turns[len(turns) // 2]
    rows = zip(roles, builds, cached, spent, strict=True)
    outcome.details += [
        f"Loaded in {loading.acknowledged_seconds:.0f} s, and settled after {loading.settled_seconds:.0f} s"
        f" in {loading.segments} segments of {size / MEGABYTE:,.0f} MB.",
        table(
            ["Node", "CPU s until settled", "MB cached", "CPU ms a query"],
            ([role, f"{cpu:.0f}", f"{held / MEGABYTE:,.0f}", f"{query:.2f}"] for role, cpu, held, query in rows),
        ),
        f"One client's median: {median:.2f} ms, and {median_alone:.2f} ms on one server at recall {recall_alone:.4f}.",
        "The ratios of CPU time, turn by turn: " + ", ".join(f"{sum(each) / one:.2f}" for each, one in turns) + ".",
    ]
    outcome.recall(Target.CLUSTER, "recall@10 at a million", f"{len(data.queries):,} queries", recall, 0.96)
    pair = (max(cached) / MEGABYTE, size / MEGABYTE)
    outcome.at_most(Target.CLUSTER, "the fullest node's cache against the index", pair, "MB", 0.5)
    outcome.at_most(Target.CLUSTER, "all nodes' CPU for a query against one server's", (sum(spent), alone), "ms", 2)
    return outcome


def _admitted(servers: Sequence[sheaf.Server], data: Dataset) -> int:
    """Of puts that are sent at once, each to the next server."""
    time.sleep(4)  # The cap's permits come back.
    targets = [servers[row % len(servers)] for row in range(PUTS_AT_ONCE)]
    puts = [server.api.put_vectors(data.name, data, [row]) for row, server in enumerate(targets)]
    with ThreadPoolExecutor(PUTS_AT_ONCE) as pool:
        replies = pool.map(lambda server, put: wire.send_each(server.port, [put])[0], targets, puts)
        return sum(reply.status == 200 for reply in replies)


def _warm_up_writes(servers: Sequence[sheaf.Server], data: Dataset, done: threading.Event) -> None:
    """Each node writes some of these indexes, so the one that takes the index over has compiled that work too."""
    names = [f"warm{number}" for number in range(4 * len(servers))]
    for name in names:
        servers[0].create_index(data, name)
    for turn in itertools.count():
        server, name = servers[turn % len(servers)], names[turn // len(servers) % len(names)]
        rows = [(turn * 200 + row) % data.count for row in range(200)]
        keys = {"keys": [record["key"] for record in data.records(rows[:50])]}
        server.send(server.api.put_vectors(name, data, rows))
        server.send(server.api.post("getVectors", name, keys))
        wire.send_each(server.port, [server.api.post("deleteVectors", name, keys)])
        if done.wait(0.1):
            break
    for name in names:
        wire.send_each(servers[0].port, [servers[0].api.post("deleteVectorIndex", name, {})])


def mixed(run: Run) -> Outcome:
    """Gatling's mixed simulation on three nodes, while the writer is killed; and the cap through all of them."""
    data, seconds = run.dataset("text"), run.seconds(60, at_least=20)
    with local_store(run) as store:
        store.copy_in(folders.settled(run, data), data.name)
        with cluster.serve(run, store.settings(data.name), capped=True) as nodes, cluster.balance(run, nodes) as port:
            servers = [node.server for node in nodes]
            _await_shares(nodes, data)
            done = threading.Event()
            with ThreadPoolExecutor(1) as pool:
                writing = pool.submit(_warm_up_writes, servers, data, done)
                try:
                    for _ in range(2):
                        if not writing.done():
                            _warm_up(servers, data, seconds)
                finally:
                    done.set()
                writing.result()
            through_all, through_one = _admitted(servers, data), _admitted(servers[:1], data)
            writer = next(node.server for node in nodes if node.status()["writtenIndexes"])
            # Gatling takes some seconds to start and to warm up.
            kill = threading.Timer(10 + seconds / 2, os.kill, (writer.pid, signal.SIGKILL))
            kill.start()
            try:
                outcome = gatling.simulate(run, "MixedReadWrite", seconds, writer.api, port, "cluster")
            finally:
                kill.cancel()
            survivor = next(server for server in servers if server is not writer)
            if len(cluster.members(survivor)) == cluster.NODES:
                raise HarnessError("The simulation ended before the writer was killed.")
    what = f"{PUTS_AT_ONCE} puts at once: admitted through all nodes against through one"
    outcome.at_most(Target.CLUSTER, what, (through_all, through_one), "puts", 1)
    return outcome
