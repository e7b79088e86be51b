"""`stock compare`: every method on one question, and where the heuristic's plan departs from the optimum."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Unpack

import numpy as np

from tallpole.instances.arguments import number, one_of
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.instances.plans import place_text
from tallpole.records import Record
from tallpole.reports.blocks import Block, Column, Table
from tallpole.reports.files import check_target
from tallpole.results import MODEL_ENDINGS, Comparison
from tallpole.solvers.clock import Interrupts
from tallpole.solvers.stock.picks import TIES
from tallpole.stock import wording
from tallpole.stock.problem import Problem, Stops, started, thread_count
from tallpole.stock.result import StockResult
from tallpole.stock.solving import reached

_DIFFERENCES_SHOWN = 5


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
            ),
            Table(
                "Parts where the plans differ most",
                [Column("part", "Part"), Column("used_on", "Used on"), *levels, extra],
                [[*(r | {"used_on": place_text(r["used_on"])}).values()] for r in parts],
            ),
        ]
        return [table for table in tables if table.rows]

    def _verdict(self) -> str:
        best, other = self["exact"], self["greedy"]
        if other.interrupted:
            return "The greedy rule was interrupted, so this is no fair contest."
        if other._missed:
            return "The greedy rule of Hodges (1993) runs out of picks before it meets the target."
        if best.budget is not None and other.cost > best.budget:
            return f"The greedy rule of Hodges (1993) passes the budget by {other.cost - best.budget:,.2f}, so this is no fair contest."
        behind = other._objective - best._objective
        if behind <= 1e-9 * best._objective:
            return "The greedy rule of Hodges (1993) does as well here."
        if best.budget is not None:
            lost = f"leaves {wording.money(behind)} more in the pipeline, and so misses {self.loss('greedy'):.2%} of the saving"
        elif "min_return" in best._stops:
            lost = f"ends {wording.money(behind)} higher in pipeline + return × cost"
        else:
            lost = f"spends {behind:,.2f} more to meet the same target"
        return f"The greedy rule of Hodges (1993) {lost}."

    def _summary(self) -> list[Block]:
        best = self["exact"]
        short = [
            table.head(_DIFFERENCES_SHOWN) for table in (wording.buys(best), *self._difference_tables()) if table.rows
        ]
        return [
            wording.headline(best),
            wording.plan_facts(best),
            self._verdict(),
            self._data(),
            *(replace(t, omitted=0) for t in short),
        ]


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
    stops.check("exact", overshoot=False)
    stops.check("greedy", overshoot)
    problem = Problem(as_depot(depot, **reading), assume, stops)
    if write_model is not None:
        check_target(Path(write_model), problem.depot.sources, MODEL_ENDINGS)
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
