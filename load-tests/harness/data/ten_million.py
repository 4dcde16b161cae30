"""Ten million: relatives of Text's vectors, made as Million's are, and asked Text's real queries.

They would take 15 GB, so none is stored. Any block of them is made again from its number.
"""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

import numpy as np

from harness.data import million
from harness.data.dataset import DEEPEST_TOP_K, Answers, Dataset
from harness.data.files import Vectors, replacing
from harness.tools import say

ROWS = 10_000_000
BLOCK = 500
"""As many as one put has."""
_BLOCKS_AT_ONCE = 40


class _RowInKey(dict[str, int]):
    def __missing__(self, key: str) -> int:
        return int(key.rpartition(million.DERIVED_MARK)[2])


class TenMillion(Dataset):
    """Its `base` and `rows` are those of the parents, which are always all of Text."""

    def __init__(self, cache: Path, scale: float) -> None:
        super().__init__("text", cache, 1)
        self.count = round(ROWS * scale / BLOCK) * BLOCK
        self.queries = self.queries[: max(200, round(len(self.queries) * scale))]
        self.name, self.title = "tenmillion", "Ten million"
        self.label = f"{self.name}-{self.count}-of-{self.label}"
        self.row_of_key = _RowInKey()
        random = np.random.default_rng(1)
        self.base = np.ascontiguousarray(self.base)
        # Each parent comes up once in a round, so relatives arrive far apart.
        self._parents = random.permutation(len(self.base))
        self._neighbours = million.neighbourhoods(self.base, random)

    def _block(self, number: int) -> Vectors:
        parents = self._parents[np.arange(number * BLOCK, (number + 1) * BLOCK) % len(self._parents)]
        random = np.random.default_rng([2, number])
        return million.relatives(self.base[parents], self.base, self._neighbours[parents], 1, random)[:, 0]

    def records(self, rows: range | list[int]) -> list[Mapping[str, object]]:
        blocks = {number: self._block(number) for number in {row // BLOCK for row in rows}}
        parents = (self.rows[self._parents[row % len(self._parents)]] for row in rows)
        return [
            {
                "key": f"{parent['key']}{million.DERIVED_MARK}{row}",
                "metadata": parent["metadata"],
                "data": {"float32": blocks[row // BLOCK][row % BLOCK]},
            }
            for row, parent in zip(rows, parents, strict=True)
        ]

    @cached_property
    def truth(self) -> Answers:
        path = self._cache / "truth" / f"{self.label}.npy"
        if not path.exists():
            say(f"streaming {self.label} for its exact answers")
            nearest = self._nearest()
            with replacing(path) as out:
                np.save(out, np.array(nearest, dtype=np.int32))
        return list(np.load(path).tolist())

    def _nearest(self) -> Answers:
        """One pass, which keeps the rows with the greatest inner products so far."""
        best = np.empty((len(self.queries), 0), dtype=np.float32)
        rows = np.empty(best.shape, dtype=np.int64)
        blocks = range(self.count // BLOCK)
        for first in blocks[::_BLOCKS_AT_ONCE]:
            vectors = np.concatenate([self._block(number) for number in blocks[first : first + _BLOCKS_AT_ONCE]])
            scores = np.concatenate([best, self.queries @ vectors.T], axis=1)
            numbers = np.broadcast_to(first * BLOCK + np.arange(len(vectors)), (len(self.queries), len(vectors)))
            kept = np.argpartition(scores, -DEEPEST_TOP_K, axis=1)[:, -DEEPEST_TOP_K:]
            best = np.take_along_axis(scores, kept, axis=1)
            rows = np.take_along_axis(np.concatenate([rows, numbers], axis=1), kept, axis=1)
        return list(np.take_along_axis(rows, np.argsort(-best, axis=1), axis=1).tolist())

    def recall(self, answers: Answers, top_k: int, truth: Answers | None = None) -> float:
        """By row, as the vectors are not at hand. So a hit that only ties with the last true one is a miss."""
        pairs = zip(answers, self.truth if truth is None else truth, strict=True)
        return sum(len(set(hits[:top_k]) & set(nearest[:top_k])) for hits, nearest in pairs) / top_k / len(answers)
