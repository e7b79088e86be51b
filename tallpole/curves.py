"""Value against cost, for both problems: the efficient curve beside the heuristic's path."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tallpole.reports.blocks import Block, Chart, Column, Table
from tallpole.reports.report import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Point = tuple[float, float]  # cost, value


def thin(points: Sequence[Point], most: int) -> list[Point]:
    """At most `most` of the points, both ends among them, spread evenly along the curve's length."""
    if len(points) <= most:
        return list(points)
    spans = [abs(points[-1][axis] - points[0][axis]) or 1.0 for axis in (0, 1)]
    along = [abs(cost - points[0][0]) / spans[0] + abs(value - points[0][1]) / spans[1] for cost, value in points]
    inner = {min(bisect_left(along, along[-1] * k / (most - 1)), len(points) - 1) for k in range(1, most - 1)}
    return [points[k] for k in sorted({0, *inner, len(points) - 1})]


@dataclass(frozen=True, repr=False)
class Curves(Report):
    """For each method, points of `cost` and of the `measure`: "pipeline" or "availability"."""

    measure: str
    _points: Mapping[str, Sequence[Point]]
    _sources: tuple[Path, ...] = ()
    _note: str = ""

    @property
    def curves(self) -> dict[str, list[dict[str, float]]]:
        return {
            method: [{"cost": cost, self.measure: value} for cost, value in points]
            for method, points in self._points.items()
        }

    def to_dict(self) -> dict[str, Any]:
        return {"curves": self.curves}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        from tallpole.reports.plots import plot_curves

        return plot_curves(self._points, self.measure, ax=ax)

    def _columns(self) -> list[Column]:
        style = ",.0f" if self.measure == "pipeline" else ",.3f"
        return [Column("cost", "Spent", ",.2f"), Column(self.measure, self.measure.capitalize(), style)]

    def _summary(self) -> list[Block]:
        first, *others = self._points
        # Each other method is shown at the same money: its last point that costs no more.
        rows = [
            (cost, value, *([v for c, v in self._points[method] if c <= cost][-1] for method in others))
            for cost, value in thin(self._points[first], 12)
        ]
        spent, measure = self._columns()
        columns = [spent, *(Column(method, method, measure.style) for method in self._points)]
        return [
            f"{measure.title} against money spent. No plan beats a point of the {first} curve at its cost. "
            f"The other columns give each method's last listed point for no more money. {self._note}".strip(),
            Table("Some points; --out writes them all, or plots them", columns, rows),
        ]

    def _data(self) -> Table:
        rows = [(method, *point) for method, points in self._points.items() for point in points]
        return Table("Curves", [Column("method", "Method"), *self._columns()], rows)

    def _title(self) -> str:
        return "What the money buys"

    def _document(self) -> list[Block]:
        note = f"No plan beats a point of the efficient curve at its cost. {self._note}".strip()
        return [Chart(f"{self.measure.capitalize()} against money spent", self.plot, note), self._data()]

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources
