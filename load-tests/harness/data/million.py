"""Million: Text and 900,000 vectors derived from it, with Text's real queries.

Each Text vector gets nine relatives. A relative starts between its parent and the centre of the parent's
neighbourhood, and then moves by a random mix of the neighbours' offsets from that centre. So it stays on the
shape of the real data, about as far from its parent as a real nearest neighbour is, and farther from its
siblings. The `hardness` stage compares the result with Text.
"""

import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness.data.files import Row, Vectors, read_fvecs, write_set

RELATIVES = 9
DERIVED_MARK = "~"
PARENT_WEIGHT = 0.45
SPREAD = 0.75
# The 24 nearest of a random tenth stand for the 240 nearest of all, at a tenth of the cost.
NEIGHBOURS = 24
POOL = 10_000
BLOCK = 1_000
_PARENTS_IN_CACHE = 10


def _nearest(parents: Vectors, pool: Vectors) -> NDArray[np.intp]:
    return np.argpartition(-(parents @ pool.T), NEIGHBOURS, axis=1)[:, :NEIGHBOURS]


def _neighbours_of_block(text: Vectors, start: int, random: np.random.Generator) -> NDArray[np.intp]:
    pool = random.choice(np.r_[0:start, start + BLOCK : len(text)], POOL, replace=False)
    return np.asarray(pool[_nearest(text[start : start + BLOCK], text[pool])])


def neighbourhoods(text: Vectors, random: np.random.Generator) -> NDArray[np.intp]:
    """The rows of each vector's neighbours."""
    return np.concatenate([_neighbours_of_block(text, start, random) for start in range(0, len(text), BLOCK)])


def relatives(
    parents: Vectors, text: Vectors, neighbours: NDArray[np.intp], count: int, random: np.random.Generator
) -> Vectors:
    """So many for each parent, whose neighbours are given as rows of the text."""
    mixes = random.standard_normal((len(parents), count, NEIGHBOURS), dtype=np.float32)
    mixes /= np.linalg.norm(mixes, axis=2, keepdims=True)
    # The centre and the offsets from it are sums over the neighbours, so one weight for each covers both.
    weights = (1 - PARENT_WEIGHT) / NEIGHBOURS + SPREAD * (mixes - mixes.mean(axis=2, keepdims=True))
    pieces = (slice(first, first + _PARENTS_IN_CACHE) for first in range(0, len(parents), _PARENTS_IN_CACHE))
    derived: Vectors = np.concatenate([weights[piece] @ text[neighbours[piece]] for piece in pieces])
    derived += PARENT_WEIGHT * parents[:, np.newaxis]
    derived /= np.linalg.norm(derived, axis=2, keepdims=True)
    return derived


def prepare(folder: Path) -> None:
    random = np.random.default_rng(1)
    text = np.ascontiguousarray(read_fvecs(folder / "text-base.fvecs"))
    families = np.empty((len(text), 1 + RELATIVES, text.shape[1]), dtype=np.float32)
    families[:, 0] = text
    for start in range(0, len(text), BLOCK):
        block, neighbours = slice(start, start + BLOCK), _neighbours_of_block(text, start, random)
        families[block, 1:] = relatives(text[block], text, neighbours, RELATIVES, random)

    parents: list[Row] = [json.loads(line) for line in (folder / "text-rows.jsonl").read_bytes().splitlines()]

    def row(position: int) -> Row:
        parent, rank = divmod(position, 1 + RELATIVES)
        suffix = f"{DERIVED_MARK}{rank}" if rank else ""
        return Row(key=parents[parent]["key"] + suffix, metadata=parents[parent]["metadata"])

    vectors = families.reshape(-1, text.shape[1])
    order = random.permutation(len(vectors))
    blocks = (vectors[part] for part in np.array_split(order, 100))
    write_set(folder, "million", blocks, read_fvecs(folder / "text-queries.fvecs"), map(row, order.tolist()))
