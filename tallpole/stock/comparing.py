"""`stock compare`: every method on one question, and where the heuristic's plan departs from the optimum."""

from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Unpack

import numpy as np

from tallpole.instances.arguments import number, one_of
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.instances.tables.plans import place_text
from tallpole.reports.blocks import Block, Column, Table
from tallpole.requests import check_model_file, check_stops, thread_count
from tallpole.results.records import Record
from tallpole.results.solution import Comparison
from tallpole.solvers.clock import Interrupts
from tallpole.solvers.stock.exact import load_kernels
from tallpole.solvers.stock.picks import TIES
from tallpole.stock import wording
from tallpole.stock.document import document
from tallpole.stock.problem import Problem, Stops, started
from tallpole.stock.result import StockResult
from tallpole.stock.solving import reached

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DIFFERENCES_SHOWN = 5
_METHODS_NOTE = " Hull is the nearest corner of the efficient curve, and greedy-fill goes on to use up a budget."
_MEASURES_NOTE = " Loss is the share of the exact plan's saving that a method misses, and excess its extra pipeline."


class StockComparison(Comparison[StockResult]):
    _VALUE = Column("pipeline", "Pipeline", ",.0f")

    def excess(self, method: str) -> float | None:
        """A method's pipeline over the optimum's, less 1."""
        best, other = self["exact"].pipeline, self[method].pipeline
        if not self._same_limit or (best == 0 and other > 0):
            return None
        return other / best - 1 if best else 0.0

    def _measures(self, method: str) -> dict[str, float | None]:
        return super()._measures(method) | {"excess": self.excess(method)}

    def to_dict(self) -> dict[str, object]:
        wras, parts = self._differences()
        return super().to_dict() | {"differences": {"wras": wras, "parts": parts}}

    def _differences(self) -> tuple[list[Record], list[Record]]:
        """Where the greedy plan differs from the exact one: WRAs by pipeline, and parts by money."""
        best, other = self["exact"], self["greedy"]
        depot = best._forest.depot
        extra = (best._stock - other._stock) * np.array([position.price for position in depot.positions])
        changed = np.flatnonzero(best._stock != other._stock).tolist()
        touched = {depot.positions[at].wra for at in changed}
        spend = np.add.reduceat(extra, best._forest.roots).tolist()
        wras = [
            Record(part=wra.part, exact=ours["pipeline"], greedy=theirs["pipeline"], extra_cost=round(more, 9))
            for wra, ours, theirs, more in zip(depot.wras, best.wras, other.wras, spend, strict=True)
            if wra.index in touched
        ]
        parts = [
            Record(
                part=depot.positions[at].part,
                used_on=list(depot.positions[at].used_on),
                exact=int(best._stock[at]),
                greedy=int(other._stock[at]),
                extra_cost=round(float(extra[at]), 9),
            )
            for at in changed
        ]
        wras.sort(key=lambda row: -abs(row["greedy"] - row["exact"]))
        return wras, sorted(parts, key=lambda row: -abs(row["extra_cost"]))

    def _difference_tables(self) -> list[Table]:
        wras, parts = self._differences()
        extra = Column("extra_cost", "Exact spends more by", "+,.2f")
        values = [Column("exact", "Exact pipeline", ",.0f"), Column("greedy", "Greedy pipeline", ",.0f")]
        levels = [Column("exact", "Exact stock", ",d"), Column("greedy", "Greedy stock", ",d")]
        tables = [
            Table(
                "WRAs where the plans differ most",
                [Column("part", "WRA"), *values, extra],
                [[*r.values()] for r in wras],
                sheet="Differences by WRA",
                brief=True,
            ),
            Table(
                "Parts where the plans differ most",
                [Column("part", "Part"), Column("used_on", "Used on"), *levels, extra],
                [[*(r | {"used_on": place_text(r["used_on"])}).values()] for r in parts],
                sheet="Differences by part",
                brief=True,
            ),
        ]
        return [table for table in tables if table.rows]

    def _summary(self) -> list[Block]:
        best = self["exact"]
        short = [table.head(_DIFFERENCES_SHOWN) for table in (wording.top_buys(best), *self._difference_tables())]
        return [
            wording.headline(best),
            wording.plan_facts(best),
            wording.verdict(best, self["greedy"]),
            *wording.caution(best),
            self._data(),
            *(replace(table, omitted=0) for table in short if table.rows),
        ]

    def _title(self) -> str:
        return self["exact"]._title()

    def _document(self) -> list[Block]:
        best, greedy = self["exact"], self["greedy"]
        note = wording.verdict(best, greedy) + _METHODS_NOTE + _MEASURES_NOTE * self._same_limit
        methods = replace(self._data(), title="Greedy against exact", note=note, sheet="Methods", brief=True)
        return document(best, [methods.without_blanks(), *self._difference_tables()], greedy)

    def _sheets(self) -> list[Table]:
        return self["exact"]._sheets()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The pipeline against money spent, with the exact and greedy plans marked."""
        return self["exact"]._plot(ax, self["greedy"])


def compare(
    depot: DepotSource,
    *,
    budget: float | None = None,
    target_awp: float | None = None,
    target_pipeline: float | None = None,
    min_return: float | None = None,
    assume: str = "U",
    overshoot: bool = False,
    ties: str = "each",
    gap: float = 1e-6,
    time_limit: float = 60.0,
    threads: int | None = None,
    write_model: str | PathLike[str] | None = None,
    **reading: Unpack[ReadOptions],
) -> StockComparison:
    """The methods exact, hull, greedy and greedy-fill under one stop rule. `overshoot` applies to greedy alone."""
    since = started()
    ties, gap = one_of("ties", ties, TIES), number("gap", gap)
    time_limit, cores = number("time_limit", time_limit, infinite=True), thread_count(threads)
    stops = Stops(budget, target_awp, target_pipeline, min_return)
    check_stops(vars(stops), "exact", overshoot=False)
    check_stops(vars(stops), "greedy", overshoot)
    problem = Problem(as_depot(depot, **reading), assume, stops)
    check_model_file(write_model, "exact", problem.depot.sources)
    load_kernels()  # or the first method's seconds would include it
    with Interrupts.watching():
        # The heuristics go first, so that the search knows how much of the time is left to it.
        others = [problem.by_greedy(m, ties, overshoot and m == "greedy") for m in ("greedy", "greedy-fill")]
        hull, best = problem.by_search("exact", gap=gap, time_limit=time_limit, threads=cores, since=since)
    reached(best)
    # A search cut short, or stopped within its gap, must not pass over a better plan that is in hand.
    fair = [r for r in others if not (r._missed or r.interrupted) and (budget is None or r.cost <= budget)]
    rival = min([best, hull, *fair], key=lambda result: result._objective)
    if rival._objective < best._objective * (1 - 1e-12) and best.bound is not None:
        values = {key: getattr(rival, key) for key in ("cost", "pipeline", "awp_days", "_stock")}
        best = replace(best, **values)._proved(best.bound, gap)
    if write_model is not None:
        best.write_model(write_model)
    return StockComparison((best, hull, *others), budget is not None)
