"""Three nodes on this machine, and a load balancer in front of them."""

import secrets
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple, TypedDict

from harness import wire
from harness.run import Run
from harness.systems import sheaf
from harness.tools import LOOPBACK, Daemon, free_port, require_program, wait_until

NODES = 3


class NodeStatus(TypedDict):
    name: str
    writtenIndexes: int
    shareBytes: int
    uncachedBytes: int


class Node(NamedTuple):
    server: sheaf.Server
    folder: Path

    def status(self) -> NodeStatus:
        return next(each for each in members(self.server) if each["name"].endswith(f":{self.server.port}"))


def members(server: sheaf.Server) -> list[NodeStatus]:
    nodes: list[NodeStatus] = server.send(server.api.cluster_status())["nodes"]
    return nodes


@contextmanager
def serve(run: Run, store: Mapping[str, str], *, capped: bool = False) -> Iterator[list[Node]]:
    """Each node has an empty disk."""
    secret = secrets.token_hex(16)
    settings = {**store, "SHEAF_CLUSTER_ENABLED": "true"}
    with ExitStack() as running:
        nodes = []
        for number in range(NODES):
            folder = run.scratch(f"node-{number}")
            started = sheaf.serve(run, folder, capped=capped, settings=settings, secret=secret)
            nodes.append(Node(running.enter_context(started), folder))
        wait_until(lambda: all(len(members(node.server)) == NODES for node in nodes), "one cluster", 60, pause=0.2)
        yield nodes


@contextmanager
def _haproxy(run: Run, nodes: Sequence[Node], buffer_bytes: int, more: Sequence[str]) -> Iterator[int]:
    port = free_port()
    lines = [
        *("global", "maxconn 4000", "nbthread 1", f"tune.bufsize {buffer_bytes}"),
        *("defaults", "mode http", "timeout connect 1s", "timeout client 60s", "timeout server 60s"),
        *("listen sheaf", f"bind {LOOPBACK}:{port}", "balance roundrobin", "option http-buffer-request"),
        *("retries 3", "option redispatch 1", "retry-on conn-failure empty-response 503"),
        *(f"server node-{node.server.port} {LOOPBACK}:{node.server.port} check inter 1s" for node in nodes),
        *more,
    ]
    configuration = run.scratch(f"haproxy-{port}.cfg")
    configuration.write_text("\n".join([*lines, ""]))
    daemon = Daemon([require_program("haproxy"), "-db", "-f", str(configuration)], {}, run.log("haproxy"))
    try:
        healthy = wire.request("GET", port, "/-/healthy", {}, b"")
        daemon.wait_until_ready(lambda: wire.send_each(port, [healthy])[0].status == 200)
        yield port
    finally:
        daemon.stop()


@contextmanager
def balance(run: Run, nodes: Sequence[Node]) -> Iterator[int]:
    """HAProxy's port. Gatling repeats no request. It does, as an SDK would: after a broken connection or a 503.

    For that it copies a whole buffer for each request, so the puts go on to a second one with large buffers.
    """
    with _haproxy(run, nodes, 2 << 20, []) as for_puts:
        onwards = ["use_backend puts if { query putVectors }", "backend puts", f"server puts {LOOPBACK}:{for_puts}"]
        with _haproxy(run, nodes, 16 << 10, onwards) as port:
            yield port
