"""An object store on this machine: S3Proxy behind the tests' proxy, which delays and records each request."""

import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from harness.run import Run
from harness.tools import HOME, HarnessError, call, java, java_home

_MAIN = HOME.parent / "src/test/java/dev/sheaf/storage/s3/LocalStore.java"
_BUCKET = "sheaf"


class Exchange(NamedTuple):
    """One request. Its times are nanoseconds of the clock behind `time.monotonic_ns`."""

    kind: str
    key: str
    sent: int
    received: int
    start: int
    end: int


def round_trips(exchanges: Sequence[Exchange]) -> list[list[Exchange]]:
    """Groups requests that overlap. The groups' first members are a longest chain of requests that do not."""
    trips: list[list[Exchange]] = []
    for each in sorted(exchanges, key=lambda one: one.end):
        if not trips or each.start >= trips[-1][0].end:
            trips.append([])
        trips[-1].append(each)
    return trips


def disk_space(folder: Path, pid: int) -> int:
    """Of the files in a folder, and of those from it that a process holds open with no name."""
    sizes: dict[int, int] = {}
    for path in [*folder.iterdir(), *Path(f"/proc/{pid}/fd").iterdir()]:
        # A file may go between the listing and the look at it.
        with suppress(FileNotFoundError):
            if path.parent == folder or path.readlink().parent == folder:
                status = path.stat()
                sizes[status.st_ino] = status.st_blocks * 512
    return sum(sizes.values())


class Store:
    def __init__(self, run: Run, folder: Path, process: "subprocess.Popen[str]") -> None:
        self._run = run
        self._folder = folder
        self._process = process
        self._settings = dict(line.split("=", 1) for line in self._answer())

    def settings(self, prefix: str) -> dict[str, str]:
        return self._settings | {"SHEAF_STORE_URL": f"s3://{_BUCKET}/{prefix}"}

    def delay(self, milliseconds: int) -> None:
        self._ask(f"delay {milliseconds}")

    def take_exchanges(self) -> list[Exchange]:
        """Those that have ended since the last call."""
        rows = (line.split("\t") for line in self._ask("exchanges"))
        return [Exchange(row[0], row[1], int(row[2]), int(row[3]), int(row[4]), int(row[5])) for row in rows]

    def copy_in(self, folder: Path, prefix: str) -> int:
        """Returns the bytes that the store then holds there."""
        settings = self.settings(prefix)
        command = [java(), "-jar", str(self._run.jar), "copy", str(folder), settings["SHEAF_STORE_URL"]]
        call(*command, env=settings, timeout=3_600)
        objects = (self._folder / "objects" / _BUCKET / prefix).rglob("*")
        return sum(path.stat().st_size for path in objects if path.is_file())

    def copy_out(self, prefix: str, folder: Path) -> None:
        settings = self.settings(prefix)
        command = [java(), "-jar", str(self._run.jar), "copy", settings["SHEAF_STORE_URL"], str(folder)]
        call(*command, env=settings, timeout=3_600)

    def _ask(self, command: str) -> list[str]:
        print(command, file=self._process.stdin, flush=True)
        return self._answer()

    def _answer(self) -> list[str]:
        lines: list[str] = []
        for line in self._process.stdout or ():
            if line == "\n":
                return lines
            lines.append(line.rstrip("\n"))
        raise HarnessError(f"The store has stopped. See {self._run.log('store')}")


@contextmanager
def local_store(run: Run) -> Iterator[Store]:
    root = HOME.parent
    if not (root / "target" / "s3proxy.jar").exists():
        call("mvn", "-B", "-q", "-f", str(root), "dependency:copy@s3proxy", env={"JAVA_HOME": str(java_home())})
    folder, log = run.scratch("store"), run.log("store")
    log.parent.mkdir(parents=True, exist_ok=True)
    command = [java(), "-Xmx1g", "-XX:+UseSerialGC", "-cp", str(run.jar), str(_MAIN), str(folder)]
    # Leaving the block closes its input, at which it stops.
    with (
        log.open("a") as errors,
        subprocess.Popen(
            command, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, text=True
        ) as process,
    ):
        yield Store(run, folder, process)
