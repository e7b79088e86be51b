"""A study's pictures. Each function draws rows of its results on the axes that it is given."""

from collections.abc import Sequence
from statistics import median
from typing import TYPE_CHECKING

from tallpole.instances.generator import Row
from tallpole.reports.plots import BLUE, INK, ORANGE, literal
from tallpole.results.study import estimate, split

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STYLES = {
    "exact": (INK, "D"),
    "hull": ("#009e73", "^"),
    "greedy": (ORANGE, "o"),
    "greedy-fill": (BLUE, "s"),
}
LABELS = {"loss": "Loss: share of the possible gain missed", "excess": "Excess: pipeline above the optimum's"}
_USER_STYLES = (("#7b3fa0", "P"), ("#b0306a", "X"), ("#8a6d1a", "v"))


def plot_factor(ax: "Axes", rows: Sequence[Row], factor: str, measure: str) -> "Axes":
    """Means with 95% intervals. A mean that is only known as a range is a thick bar."""
    levels = list(split(rows, factor))
    methods = _heuristics(rows)
    for k, (method, own) in enumerate(methods.items()):
        colour, marker = _style(method, rows)
        shift = 0.1 * (k - (len(methods) - 1) / 2)  # so that the methods' marks do not hide each other
        xs, means = [], []
        for level, part in split(own, factor).items():
            x = levels.index(level) + shift
            mean, most, low, high = estimate(part, measure)
            if mean is None:
                continue
            xs.append(x)
            means.append(mean)
            if low is not None:
                ax.vlines(x, low, mean if high is None else high, color=colour, linewidth=1)
            if most is None:
                ax.annotate("+", (x, mean), xytext=(4, 2), textcoords="offset points", color=colour)
            else:
                ax.vlines(x, mean, most, color=colour, linewidth=5, alpha=0.5)
        line = "none" if isinstance(levels[0], str) else "-"
        ax.plot(xs, means, marker=marker, color=colour, linestyle=line, linewidth=1, label=method, clip_on=False)
    names = [literal(level, 30) if isinstance(level, str) else f"{level:,.12g}" for level in levels]
    ax.set_xticks(range(len(levels)), names)
    if sum(map(len, names)) > 50:
        ax.tick_params(axis="x", labelrotation=90)
    ax.set(xlabel=factor, ylabel=LABELS[measure], xlim=(-0.5, len(levels) - 0.5))
    ax.set_ylim(0, max(ax.get_ylim()[1], 1e-3))  # a finer scale would show only the gaps of the proofs
    ax.yaxis.set_major_formatter(_percent)
    return _finish(ax)


def plot_distribution(ax: "Axes", rows: Sequence[Row]) -> "Axes":
    """The share of runs that lose more than each amount. Shading spans what bounded optima leave open."""
    import numpy as np

    amounts = np.geomspace(1e-4, 1, 400)
    for method, own in _heuristics(rows).items():
        least = np.sort([row["loss"] for row in own])
        most = np.sort([1.0 if row["loss_high"] is None else row["loss_high"] for row in own])
        low, high = (1 - np.searchsorted(losses, amounts, "right") / len(own) for losses in (least, most))
        ax.plot(amounts, low, color=_style(method, rows)[0], label=method)
        ax.fill_between(amounts, low, high, color=_style(method, rows)[0], alpha=0.2, linewidth=0)
    ax.set(xscale="log", xlim=(1e-4, 1), ylim=(0, 1.02), xlabel=LABELS["loss"], ylabel="Runs that lose more")
    ax.xaxis.set_major_formatter(_percent)
    ax.yaxis.set_major_formatter(_percent)
    return _finish(ax)


def plot_time(ax: "Axes", rows: Sequence[Row], unit: str) -> "Axes":
    """Every run, and a line through the median at each size."""
    for method, own in split((row for row in rows if row["size"] and row["seconds"]), "method").items():
        colour, marker = _style(method, rows)
        ax.scatter([row["size"] for row in own], [row["seconds"] for row in own], 8, colour, alpha=0.2, rasterized=True)
        medians = sorted((size, median(row["seconds"] for row in part)) for size, part in split(own, "size").items())
        ax.plot(*zip(*medians, strict=True), color=colour, marker=marker, label=method)
    if ax.lines:
        from matplotlib.ticker import LogLocator, NullLocator

        ax.set(xscale="log", yscale="log")
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_minor_locator(NullLocator())
            axis.set_major_formatter("{x:,.6g}")
    ax.set(xlabel=unit, ylabel="Seconds")
    return _finish(ax)


def _heuristics(rows: Sequence[Row]) -> dict[str, list[Row]]:
    return split((row for row in rows if row["method"] != "exact" and row["loss"] is not None), "method")


def _percent(value: float, _: object) -> str:
    return f"{100 * value:,.10g}%"


def _finish(ax: "Axes") -> "Axes":
    ax.grid(axis="y", alpha=0.25)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False, borderaxespad=0)
    return ax


def _style(method: str, rows: Sequence[Row]) -> tuple[str, str]:
    """A colour and a marker. The user's own rules take theirs in turn."""
    if method in STYLES:
        return STYLES[method]
    own = list(dict.fromkeys(row["method"] for row in rows if row["method"] not in STYLES))
    return _USER_STYLES[own.index(method) % len(_USER_STYLES)]
