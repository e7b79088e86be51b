"""The efficient curve and the greedy rule's path, as a table and a plot."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from tallpole.reports.blocks import Block, Chart, Column, Table
from tallpole.reports.money import MoneyFormat
from tallpole.reports.plots import plot_curves
from tallpole.reports.proof import NARROW_GAP
from tallpole.reports.report import Report
from tallpole.results.curves import CurvePoints, thin

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS_SHOWN = 12


def how_sure(curves: CurvePoints) -> str:
    if curves._gap is None:
        return "The points are real plans, but they are not proved the best."
    if curves._gap > NARROW_GAP:
        return f"The points are real plans, but with a gap of {100 * curves._gap:,g}% better ones may exist."
    claim = "No plan beats a point of the efficient curve (hull) at its cost."
    return f"{claim} Proved to a gap of {curves._gap:g}." if curves._gap else claim


class Curves(CurvePoints, Report):
    """What `stock.curve` and `expedite.curve` return. `curves` has the points of `hull` and of `greedy`."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The efficient curve, and the greedy rule's path.

        Args:
            ax: The matplotlib axes to draw on. Without them, it draws on a new figure.
        """
        return plot_curves(self._points, self.measure, MoneyFormat(self._currency), ax=ax)

    def _columns(self) -> list[Column]:
        money = MoneyFormat(self._currency)
        value = Column(self.measure, self.measure.capitalize(), ",.3f")
        return [
            money.column("cost", "Spent"),
            money.column("pipeline", "Pipeline", ",.0f") if self.measure == "pipeline" else value,
        ]

    def _value_within(self, method: str, money: float) -> float:
        return [value for cost, value in self._points[method] if cost <= money][-1]

    def _summary(self) -> list[Block]:
        first, *others = self._points
        rows = [
            (cost, value, *(self._value_within(method, cost) for method in others))
            for cost, value in thin(self._points[first], _ROWS_SHOWN)
        ]
        spent, measure = self._columns()
        columns = [spent, *(replace(measure, key=method, title=method) for method in self._points)]
        return [
            f"{measure.title} against money spent. {how_sure(self)} "
            "The other columns give each method's last listed point for no more money.",
            Table("Some points; --out writes them all, or plots them", columns, rows),
        ]

    def _data(self) -> Table:
        rows = [(method, *point) for method, points in self._points.items() for point in points]
        return Table("Curves", [Column("method", "Method"), *self._columns()], rows)

    def _title(self) -> str:
        return "What the money buys"

    def _document(self) -> list[Block]:
        return [Chart(f"{self.measure.capitalize()} against money spent", self.plot, how_sure(self)), self._data()]

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources
