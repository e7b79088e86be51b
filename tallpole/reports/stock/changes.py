"""What changes to a depot would save, in words and tables."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from tallpole.reports.blocks import Block, Chart, Column, Table
from tallpole.reports.money import MoneyFormat
from tallpole.reports.plots import plot_bars, plot_before_after
from tallpole.reports.report import Report
from tallpole.reports.stock import wording
from tallpole.reports.stock.assumptions import assumptions
from tallpole.reports.stock.tables import pipeline_style
from tallpole.results.changes import ValuedChanges

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS_SHOWN = 20
_LOOSE = 0.005  # a wider gap is worth a reader's notice
_HOW_TO_READ = (
    "Each change is valued alone, with stock levels held as they are. A saving is value freed from waiting, not "
    "cash, and Return is the saving over the cost. Stock would "
    "save is what the same money would do as further stock, and Stock to match is the stock budget that saves as much."
    " A change named COLUMN=FACTOR multiplies that column for every part."
)


class WhatIf(ValuedChanges, Report):
    """What `stock.what_if` returns."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The savings of the first changes, and those of the same money in stock.

        Args:
            ax: The matplotlib axes to draw on. Without them, it draws on a new figure.
        """
        top, measure = self.changes[: wording.BARS_SHOWN], MoneyFormat(self._currency).label("Pipeline saved")
        labels, savings = [row["change"] for row in top], [row["saving"] for row in top]
        if all(row["cost"] is None for row in top):
            return plot_bars(labels, savings, measure, ax=ax)
        instead, names = [row["stock_saving"] or 0.0 for row in top], ("The same money in stock", "The change")
        return plot_before_after(labels, instead, savings, measure, names=names, ax=ax)

    def _finding(self) -> str:
        best, money = self.changes[0], MoneyFormat(self._currency)
        finding = (
            wording.situation(self._subject, money.rounded(self.pipeline), self.assume, planned=self._planned) + " "
        )
        if len(self.changes) > 1 and best["saving"] <= 0:
            return finding + "None of the changes lowers it."
        finding += "The first-ranked change" if len(self.changes) > 1 else "The change"
        finding += f", {best['change']},"
        if best["saving"] <= 0:
            return finding + (
                f" raises it by {money.rounded(-best['saving'])}." if best["saving"] else " saves nothing."
            )
        finding += f" saves {money.rounded(best['saving'])}"
        if best["transit_saving"]:
            finding += f" ({money.rounded(best['transit_saving'])} of it in WRAs that are in repair or in transit)"
        else:
            finding += f" ({best['saving'] / self.pipeline:.1%})"
        if best["cost"]:
            least = "at least " if best["stock_gap"] > _LOOSE else ""
            finding += f" for {money.exact(best['cost'])}. The same money in stock would save {least}"
            finding += money.rounded(best["stock_saving"])
        if best["matching_budget"] is None:
            return finding + ". No amount of further stock saves as much."
        most = "at most " if best["matching_gap"] > _LOOSE else ""
        return (
            finding + f". To save as much with further stock would cost {most}{money.exact(best['matching_budget'])}."
        )

    def _caveats(self) -> list[str]:
        widest = max(row[key] or 0.0 for row in self.changes for key in ("stock_gap", "matching_gap"))
        if widest <= _LOOSE:
            return []
        caveat = (
            "The figures for stock are those of real plans, but not all are proved the best, so stock may do better."
        )
        if self._wait_model.shared_shelves:  # there the gap says more about the bound than about the plans
            return [caveat]
        return [f"{caveat} A longer --time-limit may find that out."]

    def _data(self) -> Table:
        money = MoneyFormat(self._currency)
        value = partial(money.column, style=pipeline_style(self.pipeline))
        columns = [Column("change", "Change"), money.column("cost", "Cost"), value("pipeline", "Pipeline")]
        columns += [value("saving", "Saving"), Column("return", "Return", "z,.2f")]
        columns += [value("stock_saving", "Stock would save"), Column("stock_gap", "Its gap", ".1e")]
        columns += [money.column("matching_budget", "Stock to match"), Column("matching_gap", "Its gap", ".1e")]
        if any(row["transit_saving"] for row in self.changes):
            columns.append(value("transit_saving", "Of it in transit"))
        rows = [[row[column.key] for column in columns] for row in self.changes]
        return Table("Changes, best first", columns, rows, note=_HOW_TO_READ)

    def _ranking(self) -> Table:
        return self._data().without("stock_gap", "matching_gap").without_blanks()

    def _summary(self) -> list[Block]:
        return [self._finding(), self._ranking().head(_ROWS_SHOWN), *self._caveats()]

    def _title(self) -> str:
        return f"What changes would save for {self._subject}"

    def _document(self) -> list[Block]:
        chart = Chart("What each change saves", self.plot)
        return [self._finding(), chart, self._ranking(), *self._caveats(), assumptions(self._wait_model)]

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources
