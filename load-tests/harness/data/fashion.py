"""Fashion: Fashion-MNIST (Xiao, Rasul and Vollgraf, Zalando Research, MIT licence), as raw pixels."""

import gzip
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness.data.files import Row, write_set
from harness.tools import require_file

SOURCE = Path("/usr/share/datasets/fashion-mnist")
LABELS = ["top", "trouser", "pullover", "dress", "coat", "sandal", "shirt", "sneaker", "bag", "boot"]
PIXELS = 28 * 28
QUERIES = 1_000


def _read_idx(name: str, header_bytes: int) -> NDArray[np.uint8]:
    path = require_file(SOURCE / name, package="dataset-fashion-mnist")
    return np.frombuffer(gzip.decompress(path.read_bytes()), dtype=np.uint8, offset=header_bytes)


def prepare(folder: Path) -> None:
    """All 60,000 training images, and the first 1,000 test images as queries."""
    base = _read_idx("train-images-idx3-ubyte.gz", 16).reshape(-1, PIXELS)
    labels = _read_idx("train-labels-idx1-ubyte.gz", 8)
    queries = _read_idx("t10k-images-idx3-ubyte.gz", 16).reshape(-1, PIXELS)[:QUERIES]
    inked = np.count_nonzero(base, axis=1)
    lots = np.random.default_rng(1).permutation(len(base)) % 1000
    rows = (
        Row(key=f"image-{i:05d}", metadata={"category": LABELS[labels[i]], "size": int(inked[i]), "lot": int(lots[i])})
        for i in range(len(base))
    )
    write_set(folder, "fashion", [base.astype(np.float32)], queries.astype(np.float32), rows)
