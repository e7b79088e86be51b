"""A backtest in words, tables and a chart."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from tallpole.formulas.stock.wait_models import STORE, U
from tallpole.reports.blocks import Block, Chart, Column, Facts, Figures, Table, counted
from tallpole.reports.money import MoneyFormat
from tallpole.reports.plots import plot_before_after
from tallpole.reports.report import Report
from tallpole.results.backtest import BacktestData
from tallpole.results.records import Record
from tallpole.solvers.methods import EXACT

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PARTS_SHOWN = 5


class Backtest(BacktestData, Report):
    """What `stock.backtest` returns."""

    def _title(self) -> str:
        return "Backtest on later jobs"

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources

    def _summary(self) -> list[Block]:
        return [self._finding(), self._facts(), self._data(), *(table.head(_PARTS_SHOWN) for table in self._parts())]

    def _document(self) -> list[Block]:
        plans = [(name, self._exact(name)) for name in (STORE.name, U.name)]
        figures = [
            (f"Wait under the {name} plan", f"{plan.awp_days:,.2f} days", f"promised {plan.predicted_awp_days:,.2f}")
            for name, plan in plans
        ]
        chart = Chart("Days that a job waited for parts", partial(_plot_plans, results=self.results))
        return [self._finding(), Figures(figures), chart, self._facts(), self._data(), *self._parts()]

    def _data(self) -> Table:
        money = MoneyFormat(self._currency)
        columns = [Column("assume", "Assume"), Column("method", "Method"), money.column("cost", "Cost")]
        columns += [Column("predicted_awp_days", "Days promised", ",.2f"), Column("awp_days", "Days got", ",.2f")]
        columns += [
            money.column("predicted", "Pipeline promised", ",.0f"),
            money.column("pipeline", "Pipeline got", ",.0f"),
        ]
        columns.append(Column("no_wait", "No wait", ".0%"))
        rows = [[result[column.key] for column in columns] for result in self.results]
        note = "Every plan met the same later jobs, in a store with one shelf for each part. The shelves started full."
        return Table("Plans", columns, rows, note=note)

    def _exact(self, assume: str) -> Record:
        return next(result for result in self.results if (result.assume, result.method) == (assume, EXACT.name))

    def _finding(self) -> str:
        store, report = self._exact(STORE.name), self._exact(U.name)
        return (
            f"With the exact {STORE.name} plan, the later jobs waited {store.awp_days:,.2f} days for parts on average; "
            f"it promised {store.predicted_awp_days:,.2f}. With the exact plan under {U.name}, they waited "
            f"{report.awp_days:,.2f} days; it promised {report.predicted_awp_days:,.2f}. "
            "This is one stretch of history, and another would differ."
        )

    def _facts(self) -> Facts:
        money, new_demands = MoneyFormat(self._currency), sum(part.later for part in self.new_parts)
        return Facts(
            [
                ("Budget", money.exact(self.budget)),
                ("Fitted on", f"{counted(self.earlier_jobs, 'job')} before {self.split}"),
                ("Replayed", f"{counted(self.later_jobs, 'job')} from that day on"),
                (
                    "With the stock in hand",
                    f"{self.baseline_awp_days:,.2f} days, a pipeline of {money.rounded(self.baseline)}",
                ),
                ("New parts", f"{len(self.new_parts):,}, with {counted(new_demands, 'demand')}"),
            ]
        )

    def _parts(self) -> list[Table]:
        part, earlier = Column("part", "Part"), Column("earlier", "Earlier demands", ",d")
        later, growth = Column("later", "Later demands", ",d"), Column("growth", "Times as common", ",.1f")
        tables = [
            Table(title, columns, [[row[column.key] for column in columns] for row in rows])
            for title, columns, rows in (
                ("Parts that grew most", [part, earlier, later, growth], self.grown_parts),
                ("New parts, which no earlier job used", [part, later], self.new_parts),
            )
        ]
        return [table for table in tables if table.rows]


def _plot_plans(axes: "Axes", results: list[Record]) -> None:
    labels = [f"{result.assume}, {result.method}" for result in results]
    promised, got = ([result[key] for result in results] for key in ("predicted_awp_days", "awp_days"))
    plot_before_after(labels, promised, got, "Mean days awaiting parts", names=("Promised", "Got"), ax=axes)
