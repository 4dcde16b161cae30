"""The report's pictures."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from harness.measure import RECALL
from harness.outcome import Curve

_COLOURS = {"Sheaf": "#0072b2", "hnswlib": "#d55e00", "Lucene": "#009e73", "SymphonyQG": "#e69f00", "Chroma": "#cc79a7"}


def recall_against_throughput(curves: list[Curve], path: Path) -> None:
    panels = list(dict.fromkeys(curve["panel"] for curve in curves))
    figure = Figure(figsize=(5.5 * len(panels), 4.8), layout="constrained")
    legend = {}
    for panel, axes in zip(panels, figure.subplots(1, len(panels), squeeze=False)[0], strict=True):
        for curve in (curve for curve in curves if curve["panel"] == panel):
            style = "s--" if curve["label"].endswith("HTTP") else "o-"
            colour = _COLOURS[curve["label"].split()[0]]
            (legend[curve["label"]],) = axes.plot(curve["recalls"], curve["rates"], style, color=colour, markersize=4)
        axes.axvline(RECALL, color="grey", linewidth=0.8, linestyle=":")
        axes.set(title=panel, xlabel="recall@10", ylabel="queries a second", yscale="log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.25)
    title = "Solid: in process, one thread. Dashed: 32 connections."
    figure.legend(
        list(legend.values()),
        list(legend),
        loc="outside lower center",
        ncols=2 * len(panels) + 1,
        title=title,
        frameon=False,
    )
    figure.savefig(path, dpi=130)


def backlog(seconds: list[float], rows: list[int], slowest_millis: list[float], path: Path) -> None:
    """Beside the backlog, the slowest query of each second."""
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    above, below = figure.subplots(2, sharex=True)
    above.plot(seconds, rows, color=_COLOURS["Sheaf"])
    above.set(ylabel="unindexed vectors", ylim=(0, None))
    below.plot(slowest_millis, color=_COLOURS["Sheaf"])
    below.set(xlabel="seconds at the cap's full rate", ylabel="slowest query, ms", ylim=(0, None))
    for axes in (above, below):
        axes.grid(alpha=0.25)
    figure.savefig(path, dpi=130)
