"""The filters under test, with their exact answers.

Both sets have a natural `category` (lexicographer file, kind of garment), a natural `size` (characters,
inked pixels) and a `lot` from 0 to 999 that is dealt at random, for selectivities that are exact.
"""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from harness.data.dataset import TOP_K, Answers, Dataset, Mask
from harness.tools import HarnessError


@dataclass(frozen=True)
class Condition:
    """A filter in the API's language, and the rows that it matches, worked out independently."""

    json: Mapping[str, object]
    matches: Mask


@dataclass
class FilterCase:
    name: str
    conditions: list[Condition]
    """One for each query."""
    truth: Answers = field(default_factory=list)

    def share(self) -> float:
        return float(np.mean([np.count_nonzero(each.matches) / len(each.matches) for each in self.conditions]))

    def recall(self, data: Dataset, answers: Answers) -> float:
        for hits, each in zip(answers, self.conditions, strict=True):
            if not each.matches[hits].all():
                raise HarnessError(f"A query on {data.title} returned a row that fails its filter, {each.json}.")
        return data.recall(answers, TOP_K, self.truth)


def _cases(data: Dataset) -> list[FilterCase]:
    category, size, lot = (
        np.array([row["metadata"][name] for row in data.rows]) for name in ("category", "size", "lot")
    )
    names, counts = np.unique(category, return_counts=True)
    queries = range(len(data.queries))

    @functools.cache
    def categories(operator: str, chosen: frozenset[str]) -> Condition:
        return Condition(
            {"category": {operator: sorted(chosen)}}, np.isin(category, list(chosen), invert=operator == "$nin")
        )

    @functools.cache
    def in_category(name: str) -> Condition:
        return Condition({"category": name}, category == name)

    def lots(first: int, count: int) -> Condition:
        return Condition({"lot": {"$gte": first, "$lt": first + count}}, (lot >= first) & (lot < first + count))

    def fixed(name: str, condition: Condition) -> FilterCase:
        return FilterCase(name, [condition] * len(queries))

    by_size = np.argsort(-counts, kind="stable")
    largest = names[by_size].tolist()
    half = largest[: 1 + int(np.argmin(abs(np.cumsum(counts[by_size]) / len(category) - 0.5)))]
    cases = [fixed(f"the {len(half)} largest categories", categories("$in", frozenset(half)))]
    # Fashion's categories are all a tenth, so it gets one of these.
    for name in dict.fromkeys(
        str(names[np.argmin(abs(counts / len(category) - share))]) for share in (0.1, 0.01, 0.001)
    ):
        cases.append(fixed(f"category {name}", in_category(name)))
    for count in (500, 100, 10):
        # The range moves from query to query, so that a cache of one filter's matches gains nothing.
        ranges = [lots(first, count) for first in range(0, 500, 5)]
        cases.append(FilterCase(f"range of {count} lots", [ranges[query % len(ranges)] for query in queries]))
    cases.append(FilterCase("one lot", [Condition({"lot": query}, lot == query) for query in queries]))
    low, high = (int(edge) for edge in np.quantile(size, [0.7, 0.9]))
    cases.append(
        fixed("range of sizes", Condition({"size": {"$gt": low, "$lte": high}}, (size > low) & (size <= high)))
    )

    cases.append(FilterCase("the category of the nearest", [in_category(category[each[0]]) for each in data.truth]))
    near = [frozenset(category[nearest[:TOP_K]].tolist()) for nearest in data.truth]
    cases.append(FilterCase("not the categories of the 10 nearest", [categories("$nin", each) for each in near]))
    far = [next((name for name in largest if name not in category[nearest]), largest[-1]) for nearest in data.truth]
    cases.append(FilterCase("the largest category absent from the 100 nearest", [in_category(name) for name in far]))
    return cases


def with_truth(data: Dataset, cases: list[FilterCase]) -> list[FilterCase]:
    for block in np.array_split(np.arange(len(data.queries)), 5):
        for position, squared in zip(block, data.squared_distances(data.queries[block]), strict=True):
            for case in cases:
                matches = np.flatnonzero(case.conditions[position].matches)
                case.truth.append(data.nearest_among(data.queries[position], squared, matches, TOP_K))
    return cases


def filter_cases(data: Dataset) -> list[FilterCase]:
    return with_truth(data, _cases(data))
