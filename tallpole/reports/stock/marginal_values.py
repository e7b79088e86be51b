"""The marginal-value tables, in words and as a table."""

from dataclasses import replace
from pathlib import Path

from tallpole.instances.tables.places import place_text
from tallpole.reports.blocks import Block, Column, Table, counted
from tallpole.reports.money import MoneyFormat
from tallpole.reports.report import Report
from tallpole.reports.stock import tables, wording
from tallpole.results.marginal_values import StepValues
from tallpole.results.records import Record

_NOTE = (
    "Each row is one step of stock. Value is the fall in the pipeline from that step, with every other part as in the "
    "plan. A job waits for its slowest part, so the values of different parts do not add up."
)


class MarginalValues(StepValues, Report):
    """What `stock.marginal_values` returns."""

    def _table(self, title: str, rows: list[Record]) -> Table:
        money = MoneyFormat(self._currency)
        columns = [tables.PART, tables.USED_ON, Column("stock", "Stock", ",d"), Column("added", "Step", ",d")]
        columns += [money.column("cost", "Cost"), Column("wait_days", "Wait (days)", ",.2f")]
        columns += [money.column("value", "Value", "z,.2f"), Column("return", "Return", "z,.2f")]
        cells = [[row["part"], place_text(row["used_on"]), *(row[each.key] for each in columns[2:])] for row in rows]
        return Table(title, columns, cells, note=_NOTE)

    def _data(self) -> Table:
        return self._table("Marginal values", self.values)

    def _summary(self) -> list[Block]:
        pipeline = MoneyFormat(self._currency).rounded(self.pipeline)
        situation = wording.situation(self._subject, pipeline, self.assume, planned=self._planned)
        next_steps = {row["position"]: row for row in reversed(self.values)}
        best = sorted(next_steps.values(), key=lambda row: -(row["return"] if row["cost"] else row["value"] * 1e300))
        table = self._table("The next steps with the best return", best[: wording.ROWS_SHOWN])
        count = f"The tables hold {counted(len(self), 'step')} above that."
        return [f"{situation} {count} {_NOTE}", replace(table, omitted=len(self) - len(table.rows))]

    def _title(self) -> str:
        return f"Marginal values for {self._subject}"

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources
