"""What a stage reports. Outcomes are stored as JSON, so that stages run apart still make one report."""

import enum
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypedDict


class Target(enum.StrEnum):
    """The rows of the report, in order."""

    SEARCH = "Search in process, one thread"
    HTTP = "Queries over HTTP, signed, 32 connections"
    FILTERS = "Filters over HTTP"
    LOAD = "Load Text through HTTP until settled"
    WRITERS = "Puts of one vector, cap off"
    CAP = "The cap's full rate beside 200 queries/s"
    CONNECTIONS = "2,000 connections"
    MILLION = "Ten times the data (derived from Text), 1 GiB heap"
    GROWTH = "Graphs larger than the build memory"
    DISK = "Disk, settled"
    MEMORY = "The walk's working set"
    COLD = "Cold page cache at a million vectors"
    STORE = "An object store, 50 ms away"
    CLUSTER = "Three nodes on one store"
    RECALL = "Recall as a setting"
    TEXT = "Full-text search in process, one thread"
    GATLING = "Gatling simulations"
    ACCEPTANCE = "Acceptance"


class Finding(TypedDict):
    target: str
    what: str
    measured: str
    result: str
    goal: str
    met: bool


class Curve(TypedDict):
    panel: str
    label: str
    recalls: list[float]
    rates: list[float]


@dataclass
class Outcome:
    findings: list[Finding] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    """Blocks of Markdown."""
    curves: list[Curve] = field(default_factory=list)
    provenance: str = ""

    def judge(self, target: Target, what: str, measured: str, result: str, goal: str, *, met: bool) -> None:
        self.findings.append(
            Finding(target=target, what=what, measured=measured, result=result, goal=goal, met=bool(met))
        )

    def at_least(self, target: Target, what: str, pair: tuple[float, float], unit: str, ratio: float) -> None:
        found = pair[0] / pair[1]
        self.judge(target, what, _against(pair, unit), f"{found:.2f}x", f"at least {ratio:g}x", met=found >= ratio)

    def at_most(self, target: Target, what: str, pair: tuple[float, float], unit: str, ratio: float) -> None:
        found = pair[0] / pair[1]
        self.judge(target, what, _against(pair, unit), f"{found:.2f}x", f"at most {ratio:g}x", met=found <= ratio)

    def recall(self, target: Target, what: str, measured: str, found: float, floor: float) -> None:
        self.judge(target, what, measured, f"{found:.4f}", f"at least {floor:g}", met=found >= floor)

    def none(self, target: Target, what: str, measured: str, count: int) -> None:
        self.judge(target, what, measured, f"{count:,}", "none", met=count == 0)


def _against(pair: tuple[float, float], unit: str) -> str:
    return " against ".join(f"{value:,.{0 if value >= 100 else 2}f}" for value in pair) + f" {unit}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [header, ["---"] * len(header), *rows])
