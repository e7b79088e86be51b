"""Plots. Each draws on the axes that it is given, or else on a new figure, and returns the axes."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from tallpole.reports.characters import printable
from tallpole.reports.money import MoneyFormat

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

Point = tuple[float, float]  # cost, value

BLUE, ORANGE, GREY, INK = "#1f5a96", "#d9730d", "#b9c2cc", "#1c2530"
PIPELINE = "Pipeline: value awaiting parts"

_CURVES = {"hull": "Efficient curve", "exact": "Efficient curve", "greedy": "Greedy rule"}
_MOST_MARKERS = 40


def literal(text: str, longest: int = 44) -> str:
    r"""Users' text as a label: short, on one line, and never read as mathematics.

    >>> print(literal("$x$"))
    \$x\$
    """
    text = printable(text)
    if len(text) > longest:  # ids that share a prefix differ at the end
        text = f"{text[: longest - 15]}…{text[-14:]}"
    return text.replace("$", r"\$")


def part_label(row: Mapping[str, Any]) -> str:
    """A part's id and name, and the assembly that it goes on, if it has just one."""
    label = f"{row['part']} {row['name'] or ''}".strip()
    return f"{label} on {row['used_on'][-1]}" if row["used_on"] else label


def plot_curves(
    points: Mapping[str, Sequence[Point]],
    measure: str,
    money: MoneyFormat,
    *,
    plan: Point | Mapping[str, Point] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Each method's value against money spent. `plan` marks one plan, or several by name."""
    ax = _axes(ax)
    for method, line in points.items():
        colour, dashes = (ORANGE, "--") if method.startswith("greedy") else (BLUE, "-")
        ax.plot(
            [cost for cost, _ in line],
            [value for _, value in line],
            color=colour if method in _CURVES else None,
            linestyle=dashes,
            linewidth=1.6,
            marker="o" if len(line) <= _MOST_MARKERS else "",
            markersize=3,
            clip_on=False,
            label=literal(_CURVES.get(method, method)),
        )
    marks: Mapping[str, Point] = {}
    if plan is not None:
        marks = plan if isinstance(plan, Mapping) else {"This plan": plan}
    for rank, (name, (cost, value)) in enumerate(marks.items()):
        colour = ORANGE if "greedy" in name.lower() else INK
        ax.plot(
            cost,
            value,
            "osD^"[rank % 4],
            color=colour,
            markerfacecolor="none" if rank else colour,
            markersize=10 if rank else 7,
            markeredgewidth=1.4,
            clip_on=False,
            zorder=4 if rank else 5,
            label=literal(name),
        )
        if not rank:
            ax.axvline(cost, color=INK, linewidth=0.7, linestyle=":", zorder=1)
    value_label = money.label(PIPELINE) if measure == "pipeline" else measure.capitalize()
    ax.set(xlabel=literal(money.label("Money spent")), ylabel=literal(value_label))
    ax.set_xlim(0, max(ax.dataLim.x1, 0) * 1.03 or 1)
    if measure == "pipeline":
        ax.set_ylim(0, max(ax.dataLim.y1, 0) * 1.05 or 1)
    _scale(ax.xaxis, ax.yaxis)
    if points or marks:
        ax.legend(loc="upper right" if measure == "pipeline" else "lower right", frameon=False)
    return ax


def plot_before_after(
    labels: Sequence[str],
    before: Sequence[float],
    after: Sequence[float],
    measure: str,
    *,
    names: tuple[str, str] = ("Before", "After"),
    ax: "Axes | None" = None,
) -> "Axes":
    """A pair of bars for each label, from the top down."""
    is_new, ax = ax is None, _rows(ax, labels, measure)
    for shift, values, colour, name in ((-0.19, before, GREY, names[0]), (0.19, after, BLUE, names[1])):
        ax.barh([row + shift for row in range(len(labels))], values, height=0.38, color=colour, label=literal(name))
    if len(labels):
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)
    return fit_height(ax) if is_new else ax


def plot_bars(labels: Sequence[str], values: Sequence[float], measure: str, *, ax: "Axes | None" = None) -> "Axes":
    """A bar for each label, from the top down."""
    is_new, ax = ax is None, _rows(ax, labels, measure)
    ax.barh(range(len(labels)), values, height=0.62, color=[BLUE if value >= 0 else ORANGE for value in values] or BLUE)
    return fit_height(ax) if is_new else ax


def fit_height(ax: "Axes", spare: float = 0.0) -> "Axes":
    """Make a figure of our own as tall as its bars need, and `spare` inches more. Other plots are left alone."""
    if ax.yaxis_inverted():  # as only `_rows` leaves it
        rows = len(ax.get_yticks())
        inches = 0.85 + 0.33 * rows if len(ax.containers) > 1 else 0.6 + 0.25 * rows
        ax.figure.figure.set_figheight(inches + spare)
    return ax


def _axes(ax: "Axes | None") -> "Axes":
    if ax is None:
        from matplotlib import pyplot  # without a display, it draws in memory

        ax = pyplot.subplots(figsize=(8, 4.2), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def _rows(ax: "Axes | None", labels: Sequence[str], measure: str) -> "Axes":
    ax = _axes(ax)
    ax.set_yticks(range(len(labels)), [literal(label) for label in labels], usetex=False, parse_math=True)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.set_xlabel(literal(measure))
    _scale(ax.xaxis)
    return ax


def _scale(*axes: "Axis") -> None:
    for axis in axes:
        axis.set_major_formatter(_tick)
        axis.grid(True, color="#e4e8ec", linewidth=0.7)


def _tick(value: float, _: object = None) -> str:
    """
    >>> _tick(250_000.0), _tick(2_500_000.0), _tick(0.1 + 0.2)
    ('250k', '2.5M', '0.3')
    """
    for size, suffix in ((1e9, "B"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:,.8g}{suffix}"
    return f"{value + 0.0:.8g}"
