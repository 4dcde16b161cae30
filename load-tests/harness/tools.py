"""The machine's tools: the JDK, Maven, system packages and child processes."""

import functools
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

HOME = Path(__file__).resolve().parent.parent
LOOPBACK = "127.0.0.1"
JAVA_RELEASE = 25


class HarnessError(Exception):
    """A stage cannot go on. The message says why."""


def stolen_seconds() -> float:
    """The CPU time that a virtual machine's host has withheld since boot."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def say(message: str) -> None:
    print(time.strftime("%H:%M:%S"), message, file=sys.stderr, flush=True)


def require_file(path: Path, package: str) -> Path:
    if not path.exists():
        raise HarnessError(f"{path} is missing. Install it with: apt-get install {package}")
    return path


def require_program(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise HarnessError(f"{name} is not on the PATH. Install it with: apt-get install {name}")
    return path


@functools.cache
def java_home() -> Path:
    homes = [Path(os.environ["JAVA_HOME"])] if "JAVA_HOME" in os.environ else []
    for home in [*homes, *sorted(Path("/usr/lib/jvm").glob("*"))]:
        release = home / "release"
        version = re.search(r'JAVA_VERSION="(\d+)', release.read_text()) if release.is_file() else None
        if version and int(version[1]) >= JAVA_RELEASE:
            return home
    raise HarnessError(f"No JDK {JAVA_RELEASE} was found. Install one and set JAVA_HOME.")


def java() -> str:
    return str(java_home() / "bin" / "java")


def call(*command: str, env: dict[str, str] | None = None, timeout: float = 900) -> str:
    """Runs a program to its end and returns its standard output."""
    done = subprocess.run(command, env=os.environ | (env or {}), capture_output=True, text=True, timeout=timeout)
    if done.returncode != 0:
        raise HarnessError(
            f"{Path(command[0]).name} exited with {done.returncode}:\n{(done.stdout + done.stderr)[-4000:]}"
        )
    return done.stdout


def maven(*arguments: str) -> None:
    call("mvn", "-B", "-q", "-f", str(HOME / "pom.xml"), *arguments, env={"JAVA_HOME": str(java_home())})


def wait_until(condition: Callable[[], bool], what: str, seconds: float, pause: float = 0.02) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise HarnessError(f"Gave up waiting for {what} after {seconds:.0f} s.")
        time.sleep(pause)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


class Daemon:
    """A server that the harness starts, with its output in a log file."""

    def __init__(self, command: list[str], env: dict[str, str], log: Path) -> None:
        self.log = log
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("ab") as out:
            self.process = subprocess.Popen(
                command, env=os.environ | env, cwd=log.parent, stdin=subprocess.DEVNULL, stdout=out, stderr=out
            )

    def wait_until_ready(self, answers: Callable[[], bool]) -> None:
        def ready() -> bool:
            if self.process.poll() is not None:
                raise HarnessError(f"The server exited with {self.process.returncode}. See {self.log}")
            try:
                return answers()
            except OSError:
                return False

        wait_until(ready, f"the server that logs to {self.log}", 120)

    def stop(self) -> None:
        self.process.terminate()
        try:
            self.process.wait(30)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
