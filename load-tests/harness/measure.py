"""Fair comparison: every system at the cheapest setting that reaches the recall, timed in turns."""

import bisect
import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeVar

from harness.data.dataset import TOP_K, Answers, Dataset
from harness.tools import HarnessError

RECALL = 0.97
BEAMS = [*range(10, 64), *range(64, 128, 2), *range(128, 1025, 8)]
"""The settings of an HNSW search's `ef`."""

Key = TypeVar("Key")


class Searcher(Protocol):
    """One system on one data set. A higher setting of its knob gives higher recall."""

    name: str
    knob: str
    settings: Sequence[float]

    def answers(self, setting: float, top_k: int) -> Answers: ...

    def rate(self, setting: float, seconds: float) -> float:
        """Top-10 queries a second, over about that long."""


class Point(NamedTuple):
    setting: float
    recall: float


class Sample(NamedTuple):
    """Repeated measurements of one thing."""

    median: float
    lowest: float
    highest: float

    def __str__(self) -> str:
        digits = 0 if self.median >= 100 else 2
        return f"{self.median:,.{digits}f} ({self.lowest:,.{digits}f} to {self.highest:,.{digits}f})"


def point_at(searcher: Searcher, data: Dataset, setting: float) -> Point:
    return Point(setting, data.recall(searcher.answers(setting, TOP_K), TOP_K))


def cheapest(searcher: Searcher, data: Dataset, recall: float = RECALL) -> Point:
    """The lowest setting whose measured recall@10 is at least `recall`."""
    tried: dict[float, Point] = {}

    def recall_at(setting: float) -> float:
        tried[setting] = point_at(searcher, data, setting)
        return tried[setting].recall

    position = bisect.bisect_left(searcher.settings, recall, key=recall_at)
    if position == len(searcher.settings):
        best = tried[searcher.settings[-1]].recall
        raise HarnessError(f"{searcher.name} reaches only {best:.3f} recall on {data.title}, not {recall}.")
    return tried[searcher.settings[position]]


def batch_rate(search_all: Callable[[], object], queries: int, seconds: float) -> float:
    """Queries a second, for a library that takes them all in one call."""
    # The system that was timed before may still be answering what its load tool left behind.
    time.sleep(0.3)
    search_all()
    started, answered = time.perf_counter(), 0
    while (elapsed := time.perf_counter() - started) < seconds:
        search_all()
        answered += queries
    return answered / elapsed


def in_turns(trials: Mapping[Key, Callable[[], float]], repeats: int) -> dict[Key, Sample]:
    """Runs each trial once a round, in alternating order, so that a noisy spell falls on all of them."""
    values: dict[Key, list[float]] = {key: [] for key in trials}
    for turn in range(repeats):
        for key in list(trials)[:: -1 if turn % 2 else 1]:
            values[key].append(trials[key]())
    return {key: Sample(statistics.median(each), min(each), max(each)) for key, each in values.items()}
