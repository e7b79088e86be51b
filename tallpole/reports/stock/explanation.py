"""The parts that cause the pipeline, and the warehouse's workload, in words and tables."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from tallpole.instances.tables.places import place_text
from tallpole.reports.blocks import Block, Chart, Column, Facts, Table, counted
from tallpole.reports.money import MoneyFormat
from tallpole.reports.plots import part_label, plot_bars
from tallpole.reports.report import Report
from tallpole.reports.stock import tables, wording
from tallpole.reports.stock.assumptions import assumptions
from tallpole.results.explanation import StockCauses
from tallpole.results.records import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COMMON_SHOWN = 5
_HOW_TO_READ = (
    "Pipeline caused is the fall if that part, in that place, never kept a job waiting. A job waits only for its "
    "slowest part, so these do not add up, and of two parts that every job awaits equally, neither is to blame alone. "
    "Next saves is the fall from one more step of stock, and its return is that over its cost."
)


class StockExplanation(StockCauses, Report):
    """What `stock.explain` returns."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The parts that cause the most pipeline.

        Args:
            ax: The matplotlib axes to draw on. Without them, it draws on a new figure.
        """
        worst = self.parts[: wording.BARS_SHOWN]
        labels = [part_label(row) for row in worst]
        return plot_bars(labels, [row["delay_value"] for row in worst], self._money.label("Pipeline caused"), ax=ax)

    @property
    def _money(self) -> MoneyFormat:
        return MoneyFormat.of(self._plan)

    @property
    def _subject(self) -> str:
        return self.wra or self._plan._depot.name

    def _finding(self) -> str:
        money = self._money
        finding = wording.situation(
            self._subject, money.rounded(self.pipeline), self.assume, planned=self._plan._changed
        )
        if not self.pipeline:
            return finding
        worst = self.parts[0]
        if (caused := worst["delay_value"]) <= 1e-12 * self.pipeline:
            return f"{finding} No part is to blame alone: those that every job needs wait equally long."
        finding += (
            f" {_named(worst)} causes most: if it never kept a job waiting, the "
            f"pipeline would fall by {money.rounded(caused)} ({caused / self.pipeline:.1%})."
        )
        best = max(self.parts, key=lambda row: row["next_return"] or 0.0)
        if (best["next_return"] or 0.0) > 0:
            finding += (
                f" The best next buy is {best['next_units']:,} of {_named(best)}, "
                f"which saves {money.rounded(best['next_value'])} for {money.exact(best['next_cost'])}."
            )
        return finding

    def _table(self, title: str, records: Sequence[Record], keys: Sequence[str]) -> Table:
        money, value = self._money, tables.pipeline_style(self.pipeline)
        columns = [
            tables.PART,
            tables.NAME,
            tables.USED_ON,
            tables.PLACES,
            Column("stock", "Stock", ",d"),
            Column("wait_days", "Wait (days)", ",.1f"),
            money.column("delay_value", "Pipeline caused", value),
            Column("next_units", "Next step", ",d"),
            money.column("next_cost", "Next costs", ",.2f"),
            money.column("next_value", "Next saves", value),
            Column("next_return", "Return", "z,.2f"),
            Column("orders_per_year", "Orders a year", ",.1f"),
            Column("units_per_year", "Units a year", ",.1f"),
            Column("on_shelf", "On shelf", ",.1f"),
            Column("on_order", "On order", ",.1f"),
        ]
        rows = [[_where(row) if key == "used_on" else row[key] for key in keys] for row in records]
        return Table(title, [column for key in keys for column in columns if column.key == key], rows)

    def _causes(self, count: int | None = None) -> Table:
        keys = ("part", "name", "used_on", "stock", "wait_days", "delay_value", "next_value", "next_return")
        table = self._table("Causes, worst first", self.parts[:count], keys).without_blanks()
        return replace(table, omitted=len(self.parts) - len(table.rows), note=_HOW_TO_READ, brief=True)

    def _common_items(self) -> Table:
        keys = ("part", "name", "places", "stock", "delay_value", "orders_per_year", "on_shelf", "on_order")
        table = self._table("Common items, in total", self.common, keys).without_blanks()
        return replace(table, note="Each figure is the sum over the part's places.", brief=True)

    def _workload(self) -> Facts:
        load, money = self.workload, self._money
        repairs = (
            f", {load['repair_orders_per_year']:,.0f} of them to repair SRAs" if load["repair_orders_per_year"] else ""
        )
        items = [
            ("Orders", f"{load['orders_per_year']:,.0f} a year{repairs}, for {load['units_per_year']:,.0f} units"),
            ("Authorised", f"{counted(load['stock'], 'unit')}, worth {money.rounded(load['stock_value'])}"),
            ("On the shelf", f"{load['on_shelf']:,.1f} units on average, worth {money.rounded(load['shelf_value'])}"),
            ("On order", f"{load['on_order']:,.1f} units on average, counting SRAs in repair"),
        ]
        return Facts(items, "The warehouse's workload")

    def _summary(self) -> list[Block]:
        short = (self._causes(wording.ROWS_SHOWN), self._common_items().head(_COMMON_SHOWN))
        return [self._finding(), *(table for table in short if table.rows), self._workload()]

    def _title(self) -> str:
        return f"What keeps {self._subject} waiting"

    def _document(self) -> list[Block]:
        busiest = sorted(self.parts, key=lambda row: -row["orders_per_year"])
        keys = ("part", "name", "used_on", "stock", "orders_per_year", "units_per_year", "on_shelf", "on_order")
        flows = replace(self._table("Workload, busiest first", busiest, keys).without_blanks(), brief=True)
        return [
            self._finding(),
            Chart("The parts that cause the most pipeline", self.plot),
            self._causes(),
            *([self._common_items()] if self.common else []),
            self._workload(),
            flows,
            assumptions(self._plan._wait_model),
        ]

    def _data(self) -> Table:
        keys = ("part", "name", "used_on", "stock", "wait_days", "delay_value", "next_units", "next_cost", "next_value")
        return self._table(
            "Parts", self.parts, (*keys, "next_return", "orders_per_year", "units_per_year", "on_shelf", "on_order")
        )

    def _sheets(self) -> list[Table]:
        return []

    def _inputs(self) -> tuple[Path, ...]:
        return self._plan._sources


def _named(row: Record) -> str:
    if row["used_on"]:
        return f"{row['part']} on {place_text(row['used_on'])}"
    return f"{row['part']} (used in {row['places']:,} places)"


def _where(row: Record) -> str:
    """A shelf that serves several places has no one path."""
    return place_text(row["used_on"]) or f"{row['places']:,} places"
