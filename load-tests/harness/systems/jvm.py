"""The Java half of the harness: Sheaf and Lucene in process, each in a JVM of its own."""

import functools
import hashlib
import os
import subprocess
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from harness.data.dataset import Answers, Dataset
from harness.measure import BEAMS
from harness.run import Run
from harness.systems import folders
from harness.systems.oss import BUCKET
from harness.systems.sheaf import HEAP, TARGET_RECALLS
from harness.tools import HOME, HarnessError, call, java, maven, say

_TARGET = HOME / "target"
_REPLY_SECONDS = 300


def libraries(run: Run) -> list[Path]:
    """Compiles if anything changed, and returns the class path without Sheaf, whose Netty differs from Gatling's."""
    sources = sorted(path for path in [HOME / "pom.xml", *(HOME / "src").rglob("*")] if path.is_file())
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest() + run.jar_digest
    stamp = _TARGET / "compiled-from"
    if not stamp.exists() or stamp.read_text() != digest:
        say("compiling the Java half of the harness")
        maven("compile", "dependency:build-classpath", f"-Dsheaf.jar={run.jar}")
        stamp.write_text(digest)
    return [_TARGET / "classes", *map(Path, (_TARGET / "classpath").read_text().split(os.pathsep))]


def _lucene_jar(run: Run) -> Path:
    return next(path for path in libraries(run) if path.name.startswith("lucene-core"))


@functools.cache
def _launchers_options(jar: Path, *own: str) -> list[str]:
    """What the jar's launcher would add to these JVM options."""
    lines = call(java(), *own, "-cp", str(jar), "dev.sheaf.launcher.JvmOptions").splitlines()
    return [line for line in lines if line.startswith("-")]


def _command(run: Run, library: Path, heap: str, main: str, *arguments: object) -> list[str]:
    class_path = os.pathsep.join(map(str, [libraries(run)[0], library]))
    options = [*_launchers_options(run.jar, heap, *run.jvm_options), heap, *run.jvm_options]
    return [java(), *options, "-cp", class_path, f"dev.sheaf.bench.{main}", *map(str, arguments)]


class JvmSearcher:
    """The client of a `SearchLoop`."""

    def __init__(
        self, name: str, knob: str, settings: Sequence[float], ask: Callable[[str], str], row_of: Callable[[str], int]
    ) -> None:
        self.name, self.knob, self.settings = name, knob, settings
        self._ask, self._row_of = ask, row_of

    def answers(self, setting: float, top_k: int) -> Answers:
        return [
            [self._row_of(key) for key in hits.split()] for hits in self._ask(f"answers {setting} {top_k}").split(",")
        ]

    def rate(self, setting: float, seconds: float) -> float:
        return float(self._ask(f"rate {setting} {seconds}"))


@contextmanager
def _conversation(command: list[str], log: Path) -> Iterator[Callable[[str], str]]:
    log.parent.mkdir(parents=True, exist_ok=True)
    pipe = subprocess.PIPE
    with (
        log.open("a") as errors,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors, text=True) as worker,
    ):

        def ask(line: str) -> str:
            assert worker.stdin and worker.stdout
            print(line, file=worker.stdin, flush=True)
            watchdog = threading.Timer(_REPLY_SECONDS, worker.kill)
            watchdog.start()
            try:
                # JVM options such as -XX:StartFlightRecording print lines of their own.
                for reply in worker.stdout:
                    if reply.startswith("= "):
                        return str(reply[2:])
            finally:
                watchdog.cancel()
            raise HarnessError(f"The search worker ended, or was silent for {_REPLY_SECONDS} s. See {log}")

        try:
            yield ask
        except BaseException:
            worker.kill()  # Otherwise it ends when its input is closed.
            raise


@contextmanager
def sheaf_in_process(run: Run, data: Dataset, baseline: Run | None = None) -> Iterator[JvmSearcher]:
    """A baseline's jar runs the same search loop, with the same JVM options."""
    timed = baseline or run
    folder = folders.settled(timed, data)
    command = _command(
        run, timed.jar, HEAP, "SheafSearch", data.queries_file, len(data.queries), folder, BUCKET, data.name
    )
    with _conversation(command, run.log(f"{timed.jar_name}-in-process-{data.name}")) as ask:
        name = "Baseline" if baseline else "Sheaf"
        yield JvmSearcher(name, "targetRecall", TARGET_RECALLS, ask, lambda key: data.row_of_key[key])


@contextmanager
def beam_loop(run: Run, data: Dataset, loop: str, name: str) -> Iterator[JvmSearcher]:
    """The loop is `own` or `jvector`."""
    segments = list(folders.settled(run, data).rglob("*.seg"))
    if len(segments) != 1:
        raise HarnessError(f"{data.title} settled into {len(segments)} segments, and this stage needs one.")
    command = _command(run, run.jar, HEAP, "BeamSearch", data.queries_file, len(data.queries), segments[0], loop)
    with _conversation(command, run.log(f"beam-{loop}")) as ask:
        yield JvmSearcher(name, "beam", BEAMS, ask, lambda key: data.row_of_key[key])


@contextmanager
def text_worker(run: Run, main: str, folder: Path, texts: str, *arguments: object) -> Iterator[Callable[[str], str]]:
    """A `TextLoop`, which first indexes that file of the folder."""
    command = _command(run, run.jar, HEAP, main, folder, texts, folder / f"{main}-{texts}", *arguments)
    with _conversation(command, run.log(f"{main}-{texts}")) as ask:
        yield ask


def walk_bytes(run: Run, folder: Path) -> int:
    return int(call(*_command(run, run.jar, HEAP, "WalkBytes", folder)).splitlines()[-1])


def lucene_description(run: Run) -> str:
    return (
        f"{_lucene_jar(run).stem}: HNSW with M 16 and beam width 100, float vectors, one memory-mapped segment, "
        "Panama SIMD, `KnnFloatVectorQuery` returning document ids"
    )


def lucene_index(run: Run, data: Dataset) -> Path:
    folder = run.cache / _lucene_jar(run).stem / data.label
    if not folder.exists():
        say(f"building Lucene's index of {data.label}")
        partial = run.scratch("lucene")
        call(
            *_command(
                run, _lucene_jar(run), "-Xmx2g", "LuceneBuild", data.base_file, len(data.base), partial, data.metric
            )
        )
        folder.parent.mkdir(exist_ok=True)
        partial.rename(folder)
    return folder


@contextmanager
def lucene(run: Run, data: Dataset) -> Iterator[JvmSearcher]:
    folder = lucene_index(run, data)
    command = _command(run, _lucene_jar(run), HEAP, "LuceneSearch", data.queries_file, len(data.queries), folder)
    with _conversation(command, run.log("lucene")) as ask:
        yield JvmSearcher("Lucene", "k", BEAMS, ask, int)
