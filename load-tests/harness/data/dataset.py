"""A prepared data set at some scale, with its exact answers."""

import copy
import functools
import itertools
import zlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
import orjson
from numpy.typing import NDArray

from harness.data import fashion, million, text
from harness.data.files import Row, Vectors, read_fvecs, replacing
from harness.tools import say

Answers = list[list[int]]
"""For each query, the base rows that a system returned."""

Mask = NDArray[np.bool_]
Distances = NDArray[np.float32]

TOP_K = 10
DEEPEST_TOP_K = 100
_PREPARERS: dict[str, Callable[[Path], None]] = {
    "text": text.prepare,
    "fashion": fashion.prepare,
    "million": million.prepare,
}
# Two rows whose distances differ by less than float32 can tell apart are equally right.
_TIE = 1 + 1e-6


def _prepare(name: str, cache: Path) -> None:
    if not (cache / f"{name}-base.fvecs").exists():
        if name == "million":
            _prepare("text", cache)
        say(f"preparing the {name} set in {cache}")
        _PREPARERS[name](cache)


class Dataset:
    """The first `scale` share of a set. Cosine sets hold unit vectors, so L2 ranks every set."""

    def __init__(self, name: str, cache: Path, scale: float) -> None:
        _prepare(name, cache)
        self.name = name
        self.title = name.capitalize()
        self.metric = "euclidean" if name == "fashion" else "cosine"
        self.base_file = cache / f"{name}-base.fvecs"
        self.queries_file = cache / f"{name}-queries.fvecs"
        base, queries = read_fvecs(self.base_file), read_fvecs(self.queries_file)
        self.base = base[: round(len(base) * scale)]
        self.queries = np.ascontiguousarray(queries[: max(200, round(len(queries) * scale))])
        self.count = len(self.base)
        self.dimension: int = base.shape[1]
        # It names whatever is cached about the set, so it must change when the set is prepared differently.
        fingerprint = zlib.crc32(self.base[:: len(self.base) // 100].tobytes() + self.queries.tobytes())
        self.label = f"{name}-{len(self.base)}-{fingerprint:08x}"
        self._cache = cache
        self._rows_file = cache / f"{name}-rows.jsonl"

    @functools.cached_property
    def rows(self) -> list[Row]:
        with self._rows_file.open("rb") as lines:
            return [orjson.loads(line) for line in itertools.islice(lines, len(self.base))]

    @functools.cached_property
    def row_of_key(self) -> dict[str, int]:
        return {row["key"]: position for position, row in enumerate(self.rows)}

    def records(self, rows: range | list[int]) -> list[Mapping[str, object]]:
        """As a put takes them."""
        return [{**self.rows[row], "data": {"float32": self.base[row]}} for row in rows]

    def asked(self, queries: Vectors) -> "Dataset":
        """The same rows with other queries."""
        _ = self.row_of_key, self._squared_norms  # Worked out once, for all copies.
        other = copy.copy(self)
        other.queries = queries
        other.label = f"{self.label}-{zlib.crc32(queries.tobytes()):08x}"
        vars(other).pop("truth", None)
        return other

    def raw_bytes(self) -> int:
        """Float32 vectors, UTF-8 keys and metadata as compact JSON."""
        return self.base.nbytes + sum(
            len(row["key"].encode()) + len(orjson.dumps(row["metadata"])) for row in self.rows
        )

    def distances(self, query: Vectors, rows: Sequence[int] | NDArray[np.intp]) -> NDArray[np.float64]:
        return np.asarray(np.linalg.norm(self.base[rows].astype(np.float64) - query, axis=1))

    def squared_distances(self, queries: Vectors) -> Distances:
        """From each query to every row: quick, and good enough to shortlist."""
        squared: Distances = (-2 * queries) @ self.base.T
        squared += self._squared_norms
        squared += np.einsum("ij,ij->i", queries, queries)[:, np.newaxis]
        return squared

    @functools.cached_property
    def _squared_norms(self) -> Distances:
        return np.asarray(np.einsum("ij,ij->i", self.base, self.base))

    def nearest_among(self, query: Vectors, squared: Distances, candidates: NDArray[np.intp], count: int) -> list[int]:
        """Shortlists twice the count by `squared`, then ranks in float64."""
        if len(candidates) > 2 * count:
            candidates = candidates[np.argpartition(squared[candidates], 2 * count)[: 2 * count]]
        return list(candidates[np.argsort(self.distances(query, candidates))[:count]].tolist())

    @functools.cached_property
    def truth(self) -> Answers:
        """The exact 100 nearest of each query, nearest first."""
        path = self._cache / "truth" / f"{self.label}.npy"
        if not path.exists():
            everything = np.arange(len(self.base))
            nearest = [
                self.nearest_among(query, squared, everything, DEEPEST_TOP_K)
                for block in np.array_split(self.queries, 5)
                for query, squared in zip(block, self.squared_distances(block), strict=True)
            ]
            with replacing(path) as out:
                np.save(out, np.array(nearest, dtype=np.int32))
        return list(np.load(path).tolist())

    def recall(self, answers: Answers, top_k: int, truth: Answers | None = None) -> float:
        """The share of the true nearest that were found. A hit that ties with the last true one counts."""
        found = wanted = 0
        for query, hits, nearest in zip(self.queries, answers, self.truth if truth is None else truth, strict=True):
            expected = nearest[:top_k]
            if expected:
                bound = self.distances(query, expected[-1:])[0] * _TIE
                near_enough = np.count_nonzero(self.distances(query, list(set(hits[:top_k]))) <= bound)
                found += min(int(near_enough), len(expected))
                wanted += len(expected)
        return found / wanted
