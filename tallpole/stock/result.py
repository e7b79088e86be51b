"""A stock plan with its value and its proof."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.money import Money
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.formulas.stock.waits import ASSUMPTIONS
from tallpole.instances.tables.plans import place_text
from tallpole.reports.blocks import Block, Column, Table
from tallpole.reports.plots import Point, plot_bars, plot_before_after, plot_curves
from tallpole.results.records import Record
from tallpole.results.solution import Solution, grade
from tallpole.stock import tables, wording

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from tallpole.stock.backdrop import Contest

_ROUNDING = 2e-12  # of a value: a bound this near is the value itself


@dataclass(frozen=True, kw_only=True, repr=False)
class StockResult(Solution):
    """`baseline` and `pipeline` are the value of the WRAs awaiting parts, before and after the plan."""

    assume: str
    pipeline: float
    awp_days: float  # the mean over all jobs
    _stock: Array = field(compare=False)  # by position
    _forest: Forest = field(compare=False)
    _factors: Array = field(compare=False)  # on each WRA's AWP
    _stops: Mapping[str, float] = field(default_factory=dict)
    _steps: Sequence[tuple[Any, float, float]] = field(default=(), compare=False)  # move, spent, pipeline
    _missed: bool = False  # whether it falls short of a target

    @property
    def value(self) -> float:
        return self.pipeline

    @cached_property
    def plan(self) -> list[Record]:
        """Every position: `part`, `used_on`, `stock`, `added` and `wait_days`."""
        waits = self._after.state["wait"].tolist()
        return [
            Record(part=p.part, used_on=list(p.used_on), stock=stock, added=stock - p.stock, wait_days=wait)
            for p, stock, wait in zip(self._forest.depot.positions, self._stock.tolist(), waits, strict=True)
            if p.parent is not None
        ]

    @cached_property
    def wras(self) -> list[Record]:
        """Every WRA: `part`, `awp_days` and `pipeline`."""
        days = self._after.awp_days
        rows = zip(self._forest.depot.wras, days * self._factors, days * self._forest.weights, strict=True)
        return [Record(part=wra.part, awp_days=float(awp), pipeline=float(value)) for wra, awp, value in rows]

    @cached_property
    def picks(self) -> list[Record]:
        """The heuristic's ranked list: `rank`, `part`, `used_on`, `added`, then the `spent` and `pipeline` so far."""
        positions = self._forest.depot.positions
        return [
            Record(
                rank=rank,
                part=positions[at].part,
                used_on=list(positions[at].used_on),
                added=added,
                spent=spent,
                pipeline=pipeline,
            )
            for rank, (move, spent, pipeline) in enumerate(self._steps, 1)
            for at, _, added in move
        ]

    def to_dict(self) -> dict[str, Any]:
        keys = ("method", "assume", "budget", "cost", "baseline", "pipeline", "awp_days", "bound", "gap", "status")
        found = {key: getattr(self, key) for key in (*keys, "seconds", "plan", "wras")}
        if self.method.startswith("greedy"):
            found["picks"] = self.picks
        if (self._factors != 1).any():
            found["weights"] = dict(zip((wra["part"] for wra in self.wras), self._factors.tolist(), strict=True))
        return found

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The pipeline against money spent, with this plan marked."""
        return self._plot(ax)

    def plot_wras(self, ax: "Axes | None" = None) -> "Axes":
        """The WRAs with the largest pipelines, before and after."""
        table = tables.wra_table(self).head(wording.BARS_SHOWN)
        shown = {column.key: [row[place] for row in table.rows] for place, column in enumerate(table.columns)}
        labels = [
            f"{wra} {name}".strip() for wra, name in zip_longest(shown["wra"], shown.get("name", ()), fillvalue="")
        ]
        if not self._changed:
            return plot_bars(labels, shown["pipeline"], "pipeline", ax=ax)
        return plot_before_after(labels, shown["baseline"], shown["pipeline"], "pipeline", ax=ax)

    def _plot(self, ax: "Axes | None", rival: "StockResult | None" = None) -> "Axes":
        marks = {"This plan" if self._changed else "Stock in hand": (self.cost, self.pipeline)}
        if rival:
            marks[wording.RIVALS[rival.method]] = rival.cost, rival.pipeline
        return plot_curves(self._curves, "pipeline", plan=marks, ax=ax)

    @cached_property
    def _curves(self) -> dict[str, list[Point]]:
        from tallpole.stock.backdrop import curves

        return curves(self)

    @cached_property
    def _contest(self) -> "Contest | None":
        from tallpole.stock.backdrop import contest

        return contest(self)

    @property
    def _changed(self) -> bool:
        return bool(((self._stock != self._forest.stock) & (self._forest.nodes["parent"] >= 0)).any())

    @cached_property
    def _after(self) -> WaitState:
        return WaitState(self._forest, self._stock)

    @cached_property
    def _before(self) -> WaitState:
        return WaitState(self._forest, self._forest.stock)

    @property
    def _objective(self) -> float:
        """What the stop rule asks to be least, and so what `bound` bounds."""
        if "budget" in self._stops:
            return self.pipeline
        return self.pipeline + self._stops["min_return"] * self.cost if "min_return" in self._stops else self.cost

    def _proved(self, bound: float, asked: float) -> "StockResult":
        bound = self._objective if bound >= self._objective * (1 - _ROUNDING) else bound
        gap, status = grade(self._objective, bound, self.baseline, asked)
        return replace(self, bound=bound, gap=gap, status=status)

    def _data(self) -> Table:
        columns = [Column("part", "Part"), Column("used_on", "Used on"), Column("stock", "Stock", ",d")]
        columns += [Column("added", "Added", ",d"), Column("wait_days", "Wait (days)", ",.2f")]
        rows = [(r["part"], place_text(r["used_on"]), r["stock"], r["added"], r["wait_days"]) for r in self.plan]
        return Table("Plan", columns, rows, note="This is the sheet that --plan reads. To try a variant, edit Stock.")

    def _summary(self) -> list[Block]:
        return wording.plan_summary(self)

    def _title(self) -> str:
        return f"Stock plan for {self._forest.depot.name}"

    def _document(self) -> list[Block]:
        from tallpole.stock.document import document

        return document(self)


def valued(forest: Forest, factors: Array, stock: Array, **more: Any) -> StockResult:
    """The result for some stock levels. Stock taken away earns nothing back."""
    depot = forest.depot
    after = WaitState(forest, stock)
    added = np.maximum(0, stock - forest.stock)
    added[forest.roots] = 0
    bought = [(depot.positions[at].price, int(added[at])) for at in np.flatnonzero(added).tolist()]
    money = Money(price for price, _ in bought)
    return StockResult(
        assume=ASSUMPTIONS[forest.assume],
        budget=more["_stops"].get("budget"),
        cost=money.amount(sum(money.units(price) * units for price, units in bought)),
        baseline=WaitState(forest, forest.stock).pipeline,
        pipeline=after.pipeline,
        awp_days=wording.mean_awp_days(after, factors),
        _stock=stock,
        _forest=forest,
        _factors=factors,
        _sources=depot.sources,
        **more,
    )
