"""`expedite compare`: the four methods on one week."""

import math
from dataclasses import dataclass
from typing import Unpack

from tallpole.expedite.methods import run
from tallpole.expedite.problem import Problem, Stops, check_week
from tallpole.expedite.result import ExpediteResult
from tallpole.expedite.solving import check_reached, check_stops
from tallpole.instances.arguments import number
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.instances.plans import place_text
from tallpole.reports.blocks import Block, Column, Table
from tallpole.results import METHODS, Comparison
from tallpole.solvers.clock import Clock, Interrupts

_ROWS_SHOWN = 5


@dataclass(frozen=True, repr=False)
class ExpediteComparison(Comparison[ExpediteResult]):
    _VALUE = Column("availability", "Availability", ",.4f")

    def _summary(self) -> list[Block]:
        return [self._finding(), self._data(), *(table.head(_ROWS_SHOWN) for table in self._differences())]

    def _document(self) -> list[Block]:
        from tallpole.expedite.document import assumptions, curve_chart

        best = self["exact"]
        return [
            self._finding(),
            curve_chart(best, self.results),
            self._data(),
            *self._differences(),
            best._wras(),
            best._work_list(),
            assumptions(best),
        ]

    def _finding(self) -> str:
        best, heuristic = self["exact"], self["greedy"]
        ours = "the optimum" if best.status == "optimal" else "the best plan found"
        loss = self.loss("greedy")
        if loss is None and heuristic._misses_target:
            return f"The heuristic stops short of the target, at {heuristic.availability:,.3f}; {ours} costs {best.cost:,.2f}."
        if loss is None:
            return f"To reach the target, the heuristic spends {heuristic.cost:,.2f}, and {ours} {best.cost:,.2f}."
        gains = (
            f"{ours.capitalize()} adds {best.value - best.baseline:,.3f} to an availability of {best.baseline:,.3f}."
        )
        if loss < 1e-9:
            return f"{gains} The heuristic does {'as well' if loss > -1e-9 else 'better'}."
        share = f"{loss:.1%}" if loss >= 0.001 else "under 0.1%"
        return f"{gains} The heuristic adds {heuristic.value - best.baseline:,.3f}, and so misses {share} of that."

    def _differences(self) -> list[Table]:
        """Where the report's heuristic and the exact plan part ways."""
        best, heuristic = self["exact"], self["greedy"]
        if best.actions == heuristic.actions:
            return []
        wras = [
            (ours.part, ours.cost, theirs.cost, ours.availability - theirs.availability)
            for ours, theirs in zip(best.wras, heuristic.wras, strict=True)
            if ours != theirs
        ]
        columns = [Column("part", "WRA"), Column("exact_cost", "Exact spends", ",.2f")]
        columns += [Column("greedy_cost", "Greedy spends", ",.2f"), Column("lead", "Exact's lead", "+,.3f")]
        by_wra = Table("WRAs that differ most", columns, sorted(wras, key=lambda row: -abs(row[-1])))
        common, lines = set(best.actions) & set(heuristic.actions), {}
        for result in (best, heuristic):
            for line in (line for line in result.work if line.action not in common):
                lines.setdefault((line.action, result.method), []).append(line)
        actions = [
            (
                *key,
                ", ".join(dict.fromkeys(line.part for line in own)),
                place_text(own[0].used_on[:1]),
                own[0].cost,
                own[0].loss,
            )
            for key, own in lines.items()
        ]
        columns = [Column("id", "Id"), Column("method", "Only in"), Column("parts", "Parts"), Column("wra", "WRA")]
        columns += [Column("cost", "Cost", ",.2f"), Column("loss", "Lost without it", ",.3f")]
        by_action = Table("Actions that differ most", columns, sorted(actions, key=lambda row: -row[-1]))
        return [table for table in (by_wra, by_action) if table.rows]


def compare(
    depot: DepotSource,
    *,
    horizon: float,
    budget: float | None = None,
    max_actions: int | None = None,
    min_availability: float | None = None,
    gap: float = 1e-6,
    time_limit: float = 60.0,
    **reading: Unpack[ReadOptions],
) -> ExpediteComparison:
    """Run every method under one stop rule. `exact` goes first, and `hull` has the time that it leaves."""
    stops = Stops.checked(budget, max_actions, min_availability)
    gap, time_limit = number("gap", gap), number("time_limit", time_limit, infinite=True)
    check_stops("exact", stops, overshoot=False)
    depot = as_depot(depot, **reading)
    horizon = check_week(depot, horizon)
    results = {}
    with Interrupts.watching(), Clock(time_limit).catching_interrupts() as whole:
        # The heuristics are quick, and Ctrl-C in a long search must not leave them empty.
        for method in ("greedy", "greedy-fill", "exact", "hull"):
            clock = Clock(whole.left if method in ("exact", "hull") else math.inf)
            results[method] = run(Problem(depot, horizon), method, stops, clock, gap=gap, overshoot=False)
            if method == "exact":
                check_reached(results[method], out_of_time=clock.expired)
    return ExpediteComparison(tuple(results[method] for method in METHODS), stops.min_availability is None)
