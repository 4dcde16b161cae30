"""SymphonyQG, from its authors' `rabitqlib`, with its default settings."""

import importlib.metadata
from collections.abc import Sequence

import numpy as np
from rabitqlib import SymqgIndex

from harness.data.dataset import TOP_K, Answers, Dataset
from harness.measure import BEAMS, batch_rate
from harness.run import Run
from harness.tools import say

VERSION = importlib.metadata.version("rabitqlib")
DESCRIPTION = (
    f"SymphonyQG of rabitqlib {VERSION}: its defaults of degree 32, ef_construction 200 and float32 vectors, "
    "in memory, all queries passed in one call so that Python is not timed"
)


class SymphonyQg:
    name = "SymphonyQG"
    knob = "ef"
    settings: Sequence[float] = BEAMS

    def __init__(self, run: Run, data: Dataset) -> None:
        path = run.cache / f"rabitqlib-{VERSION}" / data.label
        if not path.exists():
            say(f"building SymphonyQG's index of {data.label}")
            # Its default metric is L2, which ranks the cosine sets' unit vectors too.
            index = SymqgIndex(data.dimension, seed=1)
            index.add(np.ascontiguousarray(data.base))
            partial = run.scratch("symphony")
            index.save(partial)
            path.parent.mkdir(exist_ok=True)
            partial.replace(path)
        self._queries = data.queries
        self._index = SymqgIndex.load(path)

    def answers(self, setting: float, top_k: int) -> Answers:
        found, _ = self._index.search(self._queries, top_k, int(setting), num_threads=1)
        return [[row for row in hits if row >= 0] for hits in found.tolist()]

    def rate(self, setting: float, seconds: float) -> float:
        return batch_rate(
            lambda: self._index.search(self._queries, TOP_K, int(setting), num_threads=1), len(self._queries), seconds
        )
