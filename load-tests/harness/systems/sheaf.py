"""Sheaf as its users run it: the built jar, over HTTP."""

import secrets
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

from harness import wire, wrk
from harness.data.dataset import Answers, Dataset
from harness.data.filters import FilterCase
from harness.run import Run
from harness.systems.oss import OssApi
from harness.tools import LOOPBACK, Daemon, HarnessError, free_port, java, wait_until

HEAP = "-Xmx1g"
DEFAULT_RECALL = 0.97
LEAST_DEFAULT_RECALL = 0.96
"""Measured recall may fall 0.01 short of its target."""
TARGET_RECALLS = [thousandths / 1000 for thousandths in (*range(500, 900, 10), *range(900, 1000))]
BATCH = 500
WRITERS = 2
PATIENCE_SECONDS = 3 * 3_600
_RETRYABLE = (429, 503)


class IndexStats(TypedDict):
    vectorCount: int
    unindexedCount: int
    segmentCount: int
    bytesOnDisk: int
    settled: bool


class Loading(NamedTuple):
    acknowledged_seconds: float
    settled_seconds: float
    refusals: int
    segments: int


class Server:
    def __init__(self, api: OssApi, daemon: Daemon) -> None:
        self.api = api
        self.port = api.port
        self.pid = daemon.process.pid

    def send(self, raw: bytes) -> Any:  # noqa: ANN401 - JSON has no closer type.
        return wire.send_each(self.port, [raw])[0].json()

    def stats(self, index: str) -> IndexStats:
        stats: IndexStats = self.send(self.api.post("getVectorIndex", index, {}))["index"]["stats"]
        return stats

    def create_bucket(self) -> None:
        self.send(self.api.signed("PUT", "", b""))

    def create_index(self, data: Dataset, name: str | None = None) -> None:
        shape = {"dataType": "float32", "dimension": data.dimension, "distanceMetric": data.metric}
        self.send(self.api.post("putVectorIndex", name or data.name, shape))

    def load(self, data: Dataset) -> Loading:
        """Creates an index and fills it. The time includes the client's JSON encoding."""
        self.create_index(data)
        count = data.count
        data.records([0])  # Reads the rows before the clock starts.
        started = time.monotonic()

        abandoned = threading.Event()

        def write(lane: int) -> int:
            refusals = 0
            with closing(wire.Connection(self.port)) as connection:
                first = lane * BATCH
                while first < count and not abandoned.is_set():
                    rows = range(first, min(first + BATCH, count))
                    response = connection.send(self.api.put_vectors(data.name, data, rows))
                    if response.status in _RETRYABLE and time.monotonic() < started + PATIENCE_SECONDS:
                        refusals += 1
                        time.sleep(0.5)
                    else:
                        response.json()
                        first += WRITERS * BATCH
            return refusals

        with ThreadPoolExecutor(WRITERS) as pool:
            try:
                refusals = sum(pool.map(write, range(WRITERS)))
            finally:
                abandoned.set()
        acknowledged = time.monotonic() - started
        wait_until(lambda: self.stats(data.name)["settled"], f"{data.name} to settle", PATIENCE_SECONDS, pause=0.2)
        settled = time.monotonic() - started
        return Loading(acknowledged, settled, refusals, self.require_count(data.name, count)["segmentCount"])

    def require_count(self, index: str, count: int) -> IndexStats:
        stats = self.stats(index)
        if stats["vectorCount"] != count:
            raise HarnessError(
                f"Index {index} holds {stats['vectorCount']:,} vectors, not the {count:,} that were written."
            )
        return stats

    def filtered_queries(self, data: Dataset, case: FilterCase) -> list[bytes]:
        return [self.api.query(data, number, {"filter": each.json}) for number, each in enumerate(case.conditions)]

    def answers(self, data: Dataset, requests: list[bytes]) -> Answers:
        return rows_in(data, wire.send_each(self.port, requests))

    def warm_up(self, run: Run, requests: list[bytes]) -> None:
        """The JIT compiler needs both calls and time, and it competes with the load for the cores."""
        answered = 0.0
        for seconds in range(2, 120, 2):
            answered += 2 * wrk.storm(self.port, requests, 2).rate
            if seconds >= run.seconds(10) and answered >= 40_000 * run.scale:
                return
        raise HarnessError(f"The server answered only {answered:,.0f} queries in two minutes of warm-up.")


def rows_in(data: Dataset, responses: list[wire.Response]) -> Answers:
    return [[data.row_of_key[hit["key"]] for hit in response.json()["vectors"]] for response in responses]


@contextmanager
def serve(
    run: Run,
    folder: Path,
    *,
    capped: bool = False,
    heap: Sequence[str] = (HEAP,),
    target_recall: float | None = None,
    settings: Mapping[str, str] | None = None,
    secret: str | None = None,
) -> Iterator[Server]:
    """Other settings come from the caller's SHEAF_* variables."""
    api = OssApi(free_port(), "1234567890123456", "load-tests", secret or secrets.token_hex(16))
    identity = {
        "SHEAF_ACCOUNT_ID": api.account,
        "SHEAF_ACCESS_KEY_ID": api.key_id,
        "SHEAF_ACCESS_KEY_SECRET": api.secret,
    }
    command = [java(), *heap, *run.jvm_options, "-jar", str(run.jar), "serve"]
    command += [
        "--data",
        str(folder),
        "--host",
        LOOPBACK,
        "--port",
        str(api.port),
        *([] if capped else ["--write-qps", "0"]),
    ]
    recall = {} if target_recall is None else {"SHEAF_TARGET_RECALL": str(target_recall)}
    variables = identity | run.settings | recall | dict(settings or {})
    daemon = Daemon(command, variables, run.log(f"{run.jar_name}-{folder.name}"))
    try:
        ready = wire.request("GET", api.port, "/-/ready", {}, b"")
        daemon.wait_until_ready(lambda: wire.send_each(api.port, [ready])[0].status == 200)
        yield Server(api, daemon)
    finally:
        daemon.stop()


class SheafOverHttp:
    name = "Sheaf over HTTP"
    knob = "targetRecall"
    settings: Sequence[float] = TARGET_RECALLS

    def __init__(self, server: Server, data: Dataset) -> None:
        self._server = server
        self._data = data

    def answers(self, setting: float, top_k: int) -> Answers:
        return self._server.answers(self._data, self._server.api.queries(self._data, targetRecall=setting, topK=top_k))

    def rate(self, setting: float, seconds: float) -> float:
        return wrk.rate(self._server.port, self._server.api.queries(self._data, targetRecall=setting), round(seconds))
