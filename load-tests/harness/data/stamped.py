"""Million's vectors as a log of many tenants: each row also has a unique, rising `time` and one of 100 `tenant`s."""

import functools
from pathlib import Path

import numpy as np

from harness.data.dataset import Dataset, Mask
from harness.data.files import Row
from harness.data.filters import Condition, FilterCase, with_truth

TENANTS = 100
FIRST_MILLIS = 1_700_000_000_000
MILLIS_APART = 7


def _time(row: int) -> int:
    return FIRST_MILLIS + MILLIS_APART * row


class Stamped(Dataset):
    """Million's rows are in random order, so neither field says where a vector lies."""

    def __init__(self, cache: Path, scale: float) -> None:
        super().__init__("million", cache, scale)
        self.label = f"stamped-{self.label}"

    @functools.cached_property
    def rows(self) -> list[Row]:
        rows = super().rows
        for number, row in enumerate(rows):
            row["metadata"] |= {"time": _time(number), "tenant": f"tenant-{number % TENANTS}"}
        return rows


def _sliding(data: Dataset, name: str, share: float, *, by_time: bool = True, by_tenant: bool = False) -> FilterCase:
    """A window of time that moves with each query, so that a cache of one filter's matches gains nothing."""
    count, queries = len(data.base), len(data.queries)
    width = round(count * share)
    # Each query's mask is a view of this one. Its window starts in the middle, at a row of the query's tenant.
    offsets = np.arange(-count, count)
    pattern: Mask = (offsets >= 0) & (offsets < width) if by_time else np.ones(len(offsets), dtype=np.bool_)
    if by_tenant:
        pattern &= offsets % TENANTS == 0
    step = max(1, (count - width) // queries // TENANTS * TENANTS + 1)
    conditions = []
    for query in range(queries):
        first = query * step % (count - width + 1) if by_time else query % TENANTS
        json: dict[str, object] = {"tenant": f"tenant-{first % TENANTS}"} if by_tenant else {}
        if by_time:
            json["time"] = {"$gte": _time(first), "$lt": _time(first + width)}
        conditions.append(Condition(json, pattern[count - first : 2 * count - first]))
    return FilterCase(name, conditions)


def broad_cases(data: Stamped) -> list[FilterCase]:
    exists = Condition({"time": {"$exists": True}}, np.ones(len(data.base), dtype=np.bool_))
    cases = [_sliding(data, "99% of the times", 0.99), FilterCase("`$exists` on time", [exists] * len(data.queries))]
    return with_truth(data, cases)


def narrow_cases(data: Stamped) -> list[FilterCase]:
    categories = np.array([row["metadata"]["category"] for row in data.rows])
    names, counts = np.unique(categories, return_counts=True)
    tenth = str(names[np.argmin(abs(counts / len(categories) - 0.1))])
    cases = [
        FilterCase(f"category {tenth}", [Condition({"category": tenth}, categories == tenth)] * len(data.queries)),
        _sliding(data, "a tenant", 1, by_time=False, by_tenant=True),
        _sliding(data, "half of the times", 0.5),
        _sliding(data, "a tenant and half of the times", 0.5, by_tenant=True),
    ]
    return with_truth(data, cases)
