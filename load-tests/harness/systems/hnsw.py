"""hnswlib, compiled from its source package for this CPU."""

import importlib
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from harness.data.dataset import TOP_K, Answers, Dataset
from harness.measure import BEAMS, batch_rate
from harness.run import Run
from harness.tools import call, say

VERSION = "0.8.0"
EDGES = 16
BUILD_BEAM = 100
BUILD_THREADS = 2


def description(run: Run) -> str:
    return (
        f"hnswlib {VERSION}: `-O3 -march={run.hnswlib_march}`, M {EDGES}, ef_construction {BUILD_BEAM}, in memory, "
        "all queries passed in one call so that Python is not timed"
    )


def _new_index(run: Run, data: Dataset) -> Any:  # noqa: ANN401 - The extension has no type stubs.
    folder = run.cache / "packages" / f"hnswlib-{VERSION}-{run.hnswlib_march}"
    if not folder.exists():
        say(f"compiling hnswlib with -march={run.hnswlib_march}")
        flags = f"-march={run.hnswlib_march}"
        install = [
            "install",
            "--no-deps",
            "--no-cache-dir",
            "--no-binary=hnswlib",
            f"--target={folder}",
            f"hnswlib=={VERSION}",
        ]
        call(sys.executable, "-m", "pip", *install, env={"HNSWLIB_NO_NATIVE": "1", "CFLAGS": flags, "CXXFLAGS": flags})
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    # The cosine sets hold unit vectors, so the plain inner product spares hnswlib a normalisation.
    return importlib.import_module("hnswlib").Index("l2" if data.metric == "euclidean" else "ip", data.dimension)


def _index_file(run: Run, data: Dataset) -> Path:
    return run.cache / f"hnswlib-{VERSION}" / data.label


def timed_build(run: Run, data: Dataset) -> float:
    """Seconds to build in memory. Saving the index for later stages is not timed."""
    index, vectors = _new_index(run, data), np.ascontiguousarray(data.base)
    say(f"building hnswlib's index of {data.label}")
    started = time.monotonic()
    index.init_index(len(vectors), M=EDGES, ef_construction=BUILD_BEAM)
    index.add_items(vectors, num_threads=BUILD_THREADS)
    seconds = time.monotonic() - started
    partial = run.scratch("hnswlib")
    index.save_index(str(partial))
    _index_file(run, data).parent.mkdir(exist_ok=True)
    partial.replace(_index_file(run, data))
    return seconds


class Hnswlib:
    name = "hnswlib"
    knob = "ef"
    settings: Sequence[float] = BEAMS

    def __init__(self, run: Run, data: Dataset) -> None:
        if not _index_file(run, data).exists():
            timed_build(run, data)
        self._queries = data.queries
        self._index = _new_index(run, data)
        self._index.load_index(str(_index_file(run, data)))

    def answers(self, setting: float, top_k: int) -> Answers:
        self._index.set_ef(int(setting))
        return list(self._index.knn_query(self._queries, k=top_k, num_threads=1)[0].tolist())

    def rate(self, setting: float, seconds: float) -> float:
        self._index.set_ef(int(setting))
        return batch_rate(
            lambda: self._index.knn_query(self._queries, k=TOP_K, num_threads=1), len(self._queries), seconds
        )
