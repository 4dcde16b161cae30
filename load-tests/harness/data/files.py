"""The files of a prepared data set: NAME-base.fvecs, NAME-queries.fvecs and NAME-rows.jsonl."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypedDict

import numpy as np
from numpy.typing import NDArray

Vectors = NDArray[np.float32]
Metadata = dict[str, str | int]


class Row(TypedDict):
    key: str
    metadata: Metadata


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Writes beside `path` and renames, so that an interrupted run caches nothing partial."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(path.name + ".partial")
    with partial.open("wb") as out:
        yield out
    partial.replace(path)


def write_fvecs(path: Path, blocks: Iterable[Vectors]) -> None:
    with replacing(path) as out:
        for block in blocks:
            framed = np.empty((len(block), block.shape[1] + 1), dtype="<f4")
            framed.view("<i4")[:, 0] = block.shape[1]
            framed[:, 1:] = block
            out.write(framed.data)


def read_fvecs(path: Path) -> Vectors:
    """Maps the file. Each row is contiguous, but the whole array is not."""
    values = np.asarray(np.memmap(path, dtype="<f4", mode="r"))
    dimension = int(values[:1].view("<i4")[0])
    return values.reshape(-1, dimension + 1)[:, 1:]


def write_rows(path: Path, rows: Iterable[Row]) -> None:
    with replacing(path) as out:
        for row in rows:
            out.write(json.dumps(row, separators=(",", ":")).encode() + b"\n")


def write_set(folder: Path, name: str, base: Iterable[Vectors], queries: Vectors, rows: Iterable[Row]) -> None:
    """The base file comes last: a set is prepared once it exists."""
    write_rows(folder / f"{name}-rows.jsonl", rows)
    write_fvecs(folder / f"{name}-queries.fvecs", [queries])
    write_fvecs(folder / f"{name}-base.fvecs", base)
