"""HTTP requests as ready-made bytes, so that building them is never timed and wrk can replay them."""

import http.client
import socket
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from typing import Any, NamedTuple

import orjson

from harness.tools import LOOPBACK, HarnessError

NO_RESPONSE = 0
"""The status of a paced request whose connection failed."""

_GRACE_SECONDS = 30


def to_json(value: object) -> bytes:
    """Float32 arrays come out in their shortest exact form."""
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


def request(method: str, port: int, target: str, headers: dict[str, str], body: bytes) -> bytes:
    lines = [f"{method} {target} HTTP/1.1", f"host: {LOOPBACK}:{port}", f"content-length: {len(body)}"]
    lines += [f"{name}: {value}" for name, value in headers.items()]
    return "\r\n".join([*lines, "", ""]).encode() + body


class Response(NamedTuple):
    status: int
    body: bytes
    seconds: float
    """Until the first byte, which leaves out Python's parsing."""

    def json(self) -> Any:  # noqa: ANN401 - JSON has no closer type.
        if self.status // 100 != 2:
            raise HarnessError(f"The server answered {self.status}: {self.body[:500].decode(errors='replace')}")
        return orjson.loads(self.body or b"{}")


class Connection:
    """A keep-alive connection to a loopback port, opened when first needed."""

    def __init__(self, port: int) -> None:
        self._port = port
        self._socket: socket.socket | None = None

    def send(self, raw: bytes) -> Response:
        if self._socket is None:
            self._socket = socket.create_connection((LOOPBACK, self._port), timeout=120)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            started = time.perf_counter()
            self._socket.sendall(raw)
            self._socket.recv(1, socket.MSG_PEEK)
            seconds = time.perf_counter() - started
            response = http.client.HTTPResponse(self._socket)
            response.begin()
            body = response.read()
        except OSError:
            self.close()
            raise
        if response.will_close:
            self.close()
        return Response(response.status, body, seconds)

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()
            self._socket = None


def send_each(port: int, requests: Iterable[bytes]) -> list[Response]:
    """As a single client: one request after another on one connection."""
    with closing(Connection(port)) as connection:
        return [connection.send(raw) for raw in requests]


def failures_at_once(port: int, requests: list[bytes]) -> int:
    """Opens a connection for each request and sends them all before reading. Counts those that get no 200."""
    failures = 0
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_connection((LOOPBACK, port), timeout=30)) for _ in requests]
        for each, raw in zip(sockets, requests, strict=True):
            each.sendall(raw)
        deadline = time.monotonic() + 60
        for each in sockets:
            each.settimeout(max(0.001, deadline - time.monotonic()))
            try:
                with closing(http.client.HTTPResponse(each)) as response:
                    response.begin()
                    failures += response.status != 200
                    response.read()
            except OSError:
                failures += 1
    return failures


def send_paced(
    port: int, nth: Callable[[int], bytes], count: int, per_second: float, connections: int
) -> list[Response]:
    """Sends on a fixed schedule. A request whose connection is still busy goes late, and that wait counts as latency.

    It gives up, and counts the rest as failed, soon after the schedule ends or once the server is gone.
    """
    # Made before the clock starts: puts that begin late at the write cap never catch up, and are admitted in bursts.
    openers = [nth(number) for number in range(min(count, connections))]
    start = time.perf_counter() + 0.1
    deadline = start + count / per_second + _GRACE_SECONDS
    server_gone = threading.Event()

    def lane(first: int) -> list[Response]:
        responses = []
        free_since = start
        with closing(Connection(port)) as connection:
            for number in range(first, count, connections):
                if time.perf_counter() > deadline or server_gone.is_set():
                    responses.append(Response(NO_RESPONSE, b"Never sent", _GRACE_SECONDS))
                    continue
                raw, due = openers[number] if number == first else nth(number), start + number / per_second
                server_gone.wait(max(0, due - time.perf_counter()))
                try:
                    response = connection.send(raw)
                except OSError as failure:
                    response = Response(NO_RESPONSE, str(failure).encode(), time.perf_counter() - due)
                    if isinstance(failure, ConnectionRefusedError):
                        server_gone.set()
                responses.append(response._replace(seconds=response.seconds + max(0, free_since - due)))
                free_since = time.perf_counter()
        return responses

    with ThreadPoolExecutor(connections) as pool:
        lanes = list(pool.map(lane, range(connections)))
    return [lanes[number % connections][number // connections] for number in range(count)]
