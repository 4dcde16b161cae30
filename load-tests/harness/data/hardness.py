"""How hard a set is to search, in measures that depend on no index."""

from typing import NamedTuple

import numpy as np

from harness.data.dataset import DEEPEST_TOP_K, Dataset
from harness.data.files import Vectors

PROBES = 200


class Hardness(NamedTuple):
    nearest: float
    """The median L2 distance to the nearest row. A set of near-copies has a small one."""
    relative_contrast: float
    """The mean distance to all rows over that to the 10th nearest. Lower is harder."""
    intrinsic_dimension: float
    """The median maximum-likelihood estimate from the 100 nearest. Higher is harder."""


def _measure(data: Dataset, probes: Vectors, skip: int) -> Hardness:
    distances = np.sqrt(np.maximum(data.squared_distances(probes), 1e-12))
    depth = DEEPEST_TOP_K + skip
    near = np.array([np.sort(np.partition(each, depth)[:depth])[skip:] for each in distances])
    return Hardness(
        float(np.median(near[:, 0])),
        float(np.median(distances.mean(axis=1) / near[:, 9])),
        float(np.median(-1 / np.log(near / near[:, -1:]).mean(axis=1))),
    )


def around_queries(data: Dataset) -> Hardness:
    return _measure(data, data.queries[:PROBES], skip=0)


def around_rows(data: Dataset) -> Hardness:
    """Each probe is a row of the set, so its nearest, itself, is skipped."""
    return _measure(data, np.ascontiguousarray(data.base[:PROBES]), skip=1)
