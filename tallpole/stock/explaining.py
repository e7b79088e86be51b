"""`stock explain`: which parts cause the pipeline, and the work that a plan means (Hodges 1993, Section 1.2.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from tallpole.formulas.stock.propagation import WaitState
from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot
from tallpole.instances.errors import InputError
from tallpole.instances.records import Position
from tallpole.instances.tables.places import Places, place_text
from tallpole.instances.values.cells import shown
from tallpole.reports.blocks import Block, Chart, Column, Facts, Table, counted
from tallpole.reports.plots import plot_bars
from tallpole.reports.report import Report
from tallpole.results.records import Record
from tallpole.stock import tables, wording
from tallpole.stock.result import StockResult
from tallpole.stock.solving import evaluate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_YEAR = 365
_COMMON_SHOWN = 5
_TOTALLED = ("stock", "delay_value", "orders_per_year", "units_per_year", "on_shelf", "on_order")
_HOW_TO_READ = (
    "Pipeline caused is the fall if that part, in that place, never kept a job waiting. A job waits only for its "
    "slowest part, so these do not add up, and of two parts that every job awaits equally, neither is to blame alone. "
    "Next saves is the fall from one more step of stock, and its return is that over its cost."
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation(Report):
    """`parts` has every position, worst first. `common` totals the parts that are used in several places."""

    assume: str
    pipeline: float
    wra: str | None
    parts: list[Record]
    common: list[Record]
    workload: Record
    _plan: StockResult = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("assume", "pipeline", "wra", "parts", "common", "workload")}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The parts that cause the most pipeline."""
        worst = self.parts[: wording.BARS_SHOWN]
        labels = [f"{row['part']} on {row['used_on'][-1]}" for row in worst]
        return plot_bars(labels, [row["delay_value"] for row in worst], "Pipeline caused", ax=ax)

    @property
    def _subject(self) -> str:
        return self.wra or self._plan._forest.depot.name

    def _finding(self) -> str:
        finding = wording.situation(self._subject, self.pipeline, self.assume, planned=self._plan._changed)
        if not self.pipeline:
            return finding
        worst = self.parts[0]
        if (caused := worst["delay_value"]) <= 1e-12 * self.pipeline:
            return f"{finding} No part is to blame alone: those that every job needs wait equally long."
        finding += (
            f" {worst['part']} on {place_text(worst['used_on'])} causes most: if it never kept a job waiting, the "
            f"pipeline would fall by {wording.money(caused)} ({caused / self.pipeline:.1%})."
        )
        best = max(self.parts, key=lambda row: row["next_return"] or 0.0)
        if (best["next_return"] or 0.0) > 0:
            finding += (
                f" The best next buy is {best['next_units']:,} of {best['part']} on {place_text(best['used_on'])}, "
                f"which saves {wording.money(best['next_value'])} for {best['next_cost']:,.2f}."
            )
        return finding

    def _table(self, title: str, records: Sequence[Record], keys: Sequence[str]) -> Table:
        value = tables.pipeline_style(self.pipeline)
        columns = [
            *(tables.PART, tables.NAME, tables.USED_ON, tables.PLACES),
            *(Column("stock", "Stock", ",d"), Column("wait_days", "Wait (days)", ",.1f")),
            *(Column("delay_value", "Pipeline caused", value), Column("next_units", "Next step", ",d")),
            *(Column("next_cost", "Next costs", ",.2f"), Column("next_value", "Next saves", value)),
            *(Column("next_return", "Return", "z,.2f"), Column("orders_per_year", "Orders a year", ",.1f")),
            *(Column("units_per_year", "Units a year", ",.1f"), Column("on_shelf", "On shelf", ",.1f")),
            Column("on_order", "On order", ",.1f"),
        ]
        rows = [[place_text(row[key]) if key == "used_on" else row[key] for key in keys] for row in records]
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
        load = self.workload
        repairs = (
            f", {load['repair_orders_per_year']:,.0f} of them to repair SRAs" if load["repair_orders_per_year"] else ""
        )
        items = [
            ("Orders", f"{load['orders_per_year']:,.0f} a year{repairs}, for {load['units_per_year']:,.0f} units"),
            ("Authorised", f"{counted(load['stock'], 'unit')}, worth {wording.money(load['stock_value'])}"),
            ("On the shelf", f"{load['on_shelf']:,.1f} units on average, worth {wording.money(load['shelf_value'])}"),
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
            wording.assumptions(self.assume),
        ]

    def _data(self) -> Table:
        keys = ("part", "name", "used_on", "stock", "wait_days", "delay_value", "next_units", "next_cost", "next_value")
        return self._table("Parts", self.parts, (*keys, "next_return", *_TOTALLED[2:]))

    def _sheets(self) -> list[Table]:
        return []

    def _inputs(self) -> tuple[Path, ...]:
        return self._plan._inputs()


def explain(
    depot: DepotSource, plan: Any = None, *, wra: str | None = None, assume: str = "U", **reading: Unpack[ReadOptions]
) -> Explanation:
    """Rank the parts by the pipeline that they cause under a plan, in the whole depot or in one `wra`.

    >>> worst = explain("example:table-1").parts[0]
    >>> worst.part, round(worst.delay_value), round(worst.next_value)
    ('0003', 10645, 4750)
    """
    depot = as_depot(depot, **reading)
    chosen = depot.wras if wra is None else (_find_wra(depot, wra),)
    result = evaluate(depot, plan, assume=assume, **reading)
    standing, stock = result._after, result._stock.tolist()
    weights = dict(zip(result._forest.roots.tolist(), result._forest.weights.tolist(), strict=True))
    positions = [depot.positions[at] for root in chosen for at in depot.subtree(root.index)[1:]]
    rows = {p.index: _row(standing, p, stock[p.index], weights[p.wra]) for p in positions}
    common = [
        Record(part=found[0]["part"], name=found[0]["name"], places=len(found), **_totals(found, _TOTALLED))
        for places in tables.common_items(depot)
        if len(found := [rows[at] for at in places if at in rows]) > 1
    ]
    workload = Record(
        _totals(list(rows.values()), ("stock", *_TOTALLED[2:])),
        repair_orders_per_year=math.fsum(rows[p.index]["orders_per_year"] for p in positions if p.children),
        stock_value=math.fsum(stock[p.index] * p.price for p in positions),
        shelf_value=math.fsum(rows[p.index]["on_shelf"] * p.price for p in positions),
    )
    return Explanation(
        assume=result.assume,
        pipeline=result.pipeline if wra is None else result.wras[depot.wras.index(chosen[0])]["pipeline"],
        wra=None if wra is None else chosen[0].part,
        parts=sorted(rows.values(), key=lambda row: (-row["delay_value"], -row["wait_days"])),
        common=sorted(common, key=lambda row: -row["delay_value"]),
        workload=workload,
        _plan=result,
    )


def _find_wra(depot: Depot, wra: object) -> Position:
    places = Places(depot.wras)
    if isinstance(wra, str) and (found := places.find(wra)):
        return found[0]
    hint = places.hint(wra) if isinstance(wra, str) else " An id is text."
    raise InputError(f"wra: found {shown(wra)}, but {depot.name} has no such WRA.{hint}")


def _totals(rows: Sequence[Record], keys: Sequence[str]) -> dict[str, float]:
    return {key: (sum if key == "stock" else math.fsum)([row[key] for row in rows]) for key in keys}


def _row(standing: WaitState, p: Position, stock: int, weight: float) -> Record:
    sets, wait, awp = standing.state[p.index].item()
    step = p.step if p.max_stock is None or stock + p.step <= p.max_stock else 0
    saving = 0.0 - weight * standing.awp_change(p.index, standing.wait_with(p.index, stock + step)) if step else 0.0
    node = standing.forest.nodes[p.index]
    demand, lead = p.share * (p.rate or 0.0), float(node["lead"] + node["kept"] * awp)
    # By Little's law: the sets that are owned or on order, less those on order, plus those that jobs still await.
    shelf = max(0.0, sets - (p.batch - 1) / 2 - demand * (lead - wait)) if sets and demand else sets
    return Record(
        part=p.part,
        name=p.name,
        used_on=list(p.used_on),
        stock=stock,
        wait_days=wait,
        delay_value=max(0.0, -weight * standing.awp_change(p.index, 0.0)),
        next_units=step,
        next_cost=step * p.price,
        next_value=saving,
        next_return=saving / (step * p.price) if step and p.price else None,
        orders_per_year=_YEAR * demand / p.batch,
        units_per_year=_YEAR * demand * p.quantity,
        on_shelf=float(shelf * p.quantity + stock % p.quantity),
        on_order=demand * lead * p.quantity,
    )
