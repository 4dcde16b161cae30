"""HTTP rates, measured with wrk on one thread because it shares the cores with the server."""

import json
import resource
import tempfile
from pathlib import Path
from typing import NamedTuple

from harness.tools import LOOPBACK, HarnessError, call, require_program

CONNECTIONS = 32


class Storm(NamedTuple):
    rate: float
    """Successful responses a second."""
    errors: int
    p99_seconds: float


def allow_many_connections() -> None:
    """Child processes inherit the limit."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 65_536), most))


def storm(port: int, requests: list[bytes], seconds: int, connections: int = CONNECTIONS) -> Storm:
    with tempfile.NamedTemporaryFile() as file:
        file.writelines(b"%d\n%b" % (len(raw), raw) for raw in requests)
        file.flush()
        options = [
            "-t1",
            f"-c{connections}",
            f"-d{seconds}s",
            "--timeout=2s",
            f"-s{Path(__file__).with_name('replay.lua')}",
        ]
        output = call(
            require_program("wrk"), *options, f"http://{LOOPBACK}:{port}", "--", file.name, timeout=seconds + 60
        )
    summary = json.loads(output.splitlines()[-1])
    succeeded = summary["responses"] - summary["refused"]
    return Storm(succeeded / summary["seconds"], summary["refused"] + summary["failed"], summary["p99"])


def rate(port: int, requests: list[bytes], seconds: int, connections: int = CONNECTIONS) -> float:
    result = storm(port, requests, seconds, connections)
    if result.errors:
        raise HarnessError(f"{result.errors} requests failed at {connections} connections. See the server's log.")
    return result.rate
