"""Chroma's own server, on loopback, with telemetry off and no authentication."""

import importlib.metadata
import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harness import wire, wrk
from harness.data.dataset import TOP_K, Answers, Dataset
from harness.data.files import replacing
from harness.measure import BEAMS
from harness.run import Run
from harness.systems import hnsw
from harness.tools import LOOPBACK, Daemon, free_port, say

VERSION = importlib.metadata.version("chromadb")
DESCRIPTION = (
    f"Chroma {VERSION}: `chroma run` from its package, max_neighbors {hnsw.EDGES}, ef_construction {hnsw.BUILD_BEAM}, "
    "no authentication, no request log, returning ids and distances"
)
_COLLECTIONS = "/api/v2/tenants/default_tenant/databases/default_database/collections"
_BATCH = 1_000


class Chroma:
    name = "Chroma over HTTP"
    knob = "ef_search"
    settings: Sequence[float] = BEAMS

    def __init__(self, run: Run, data: Dataset, folder: Path) -> None:
        self._run, self._data, self._folder = run, data, folder
        self._port = free_port()
        self._daemon: Daemon | None = None
        self._collection = ""
        self._setting = 0.0

    def start(self) -> None:
        program = str(Path(sys.executable).with_name("chroma"))
        command = [program, "run", "--path", str(self._folder), "--host", LOOPBACK, "--port", str(self._port)]
        # By default it logs several lines for each query, which would slow it down.
        self._daemon = Daemon(command, {"ANONYMIZED_TELEMETRY": "False", "RUST_LOG": "error"}, self._run.log("chroma"))
        heartbeat = wire.request("GET", self._port, "/api/v2/heartbeat", {}, b"")
        self._daemon.wait_until_ready(lambda: wire.send_each(self._port, [heartbeat])[0].status == 200)
        space = "l2" if self._data.metric == "euclidean" else "cosine"
        graph = {"space": space, "max_neighbors": hnsw.EDGES, "ef_construction": hnsw.BUILD_BEAM}
        wanted = {"name": self._data.name, "get_or_create": True, "configuration": {"hnsw": graph}}
        self._collection = "/" + self._send("POST", "", wanted)["id"]

    def stop(self) -> None:
        if self._daemon:
            self._daemon.stop()

    def load(self) -> None:
        for first in range(0, len(self._data.base), _BATCH):
            rows = range(first, min(first + _BATCH, len(self._data.base)))
            batch = {
                "ids": [self._data.rows[row]["key"] for row in rows],
                "embeddings": [self._data.base[row] for row in rows],
                "metadatas": [self._data.rows[row]["metadata"] for row in rows],
            }
            self._send("POST", f"{self._collection}/add", batch)

    def answers(self, setting: float, top_k: int) -> Answers:
        """Kept beside the index, which never changes, because each new setting costs a restart."""
        path = self._folder / f"answers-{setting}-{top_k}.json"
        if not path.exists():
            responses = wire.send_each(self._port, self._queries(setting, top_k))
            rows = [[self._data.row_of_key[key] for key in response.json()["ids"][0]] for response in responses]
            with replacing(path) as out:
                out.write(wire.to_json(rows))
        return list(json.loads(path.read_bytes()))

    def rate(self, setting: float, seconds: float) -> float:
        return wrk.rate(self._port, self._queries(setting, TOP_K), round(seconds))

    def _queries(self, setting: float, top_k: int) -> list[bytes]:
        bodies = (
            {"query_embeddings": [query], "n_results": top_k, "include": ["distances"]} for query in self._data.queries
        )
        requests = [self._request("POST", f"{self._collection}/query", body) for body in bodies]
        if setting != self._setting:
            self._send("PUT", self._collection, {"new_configuration": {"hnsw": {"ef_search": int(setting)}}})
            self._setting = setting
            # An index that is already in memory keeps its old ef_search.
            self.stop()
            self.start()
            wire.send_each(self._port, requests[:20])
            wrk.storm(self._port, requests, self._run.seconds(3))
        return requests

    def _request(self, method: str, path: str, body: object) -> bytes:
        return wire.request(
            method, self._port, _COLLECTIONS + path, {"content-type": "application/json"}, wire.to_json(body)
        )

    def _send(self, method: str, path: str, body: object) -> Any:  # noqa: ANN401 - JSON has no closer type.
        return wire.send_each(self._port, [self._request(method, path, body)])[0].json()


@contextmanager
def _running(run: Run, data: Dataset, folder: Path) -> Iterator[Chroma]:
    server = Chroma(run, data, folder)
    try:
        server.start()
        yield server
    finally:
        server.stop()


def loaded_folder(run: Run, data: Dataset) -> Path:
    folder = run.cache / f"chroma-{VERSION}" / data.label
    if not folder.exists():
        say(f"loading {data.label} into Chroma")
        partial = run.scratch("chroma")
        with _running(run, data, partial) as server:
            server.load()
        folder.parent.mkdir(exist_ok=True)
        partial.rename(folder)
    return folder


@contextmanager
def serve(run: Run, data: Dataset) -> Iterator[Chroma]:
    with _running(run, data, loaded_folder(run, data)) as server:
        yield server
