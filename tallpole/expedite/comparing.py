"""`expedite compare`: every method on one question, and where the heuristic's plan departs from the optimum."""

import math
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any, Unpack

from tallpole.expedite import wording
from tallpole.expedite.methods import run
from tallpole.expedite.problem import Problem, Stops, check_week
from tallpole.expedite.result import ExpediteResult
from tallpole.expedite.solving import check_reached
from tallpole.instances.arguments import number
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.reports.blocks import Block, Column, Table
from tallpole.requests import check_model_file, check_stops, time_left
from tallpole.results.records import Record
from tallpole.results.solution import Comparison
from tallpole.solvers.clock import Clock, Interrupts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DIFFERENCES_SHOWN = 5


class ExpediteComparison(Comparison[ExpediteResult]):
    _VALUE = Column("availability", "Availability", ",.3f")

    def to_dict(self) -> dict[str, Any]:
        wras, actions = self._differences()
        return super().to_dict() | {"differences": {"wras": wras, "actions": actions}}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Availability against money spent, with the exact and greedy plans marked."""
        from tallpole.expedite.document import curve_chart, drawn

        return drawn(curve_chart(self["exact"], [self["greedy"]]), ax)

    def _differences(self) -> tuple[list[Record], list[Record]]:
        """Where the greedy plan differs from the exact one: WRAs by availability, and actions by their loss."""
        best, other = self["exact"], self["greedy"]
        wras = [
            Record(part=a.part, exact=a.availability, greedy=b.availability, extra_cost=round(a.cost - b.cost, 9))
            for a, b in zip(best.wras, other.wras, strict=True)
            if a != b
        ]
        common, actions = set(best.actions) & set(other.actions), dict[str, Record]()
        for result in (best, other):
            for line in (line for line in result.work if line.action not in common):
                row = Record(action=line.action, only_in=result.method, wra=line.used_on[0], parts=[])
                actions.setdefault(line.action, Record(row, cost=line.cost, loss=line.loss)).parts.append(line.part)
        wras.sort(key=lambda row: -abs(row.exact - row.greedy))
        return wras, sorted(actions.values(), key=lambda row: -row.loss)

    def _difference_tables(self) -> list[Table]:
        wras, actions = self._differences()
        of_wras = [Column("part", "WRA"), Column("exact", "Exact availability", ",.3f")]
        of_wras += [
            Column("greedy", "Greedy availability", ",.3f"),
            Column("extra_cost", "Exact spends more by", "+,.2f"),
        ]
        of_actions = [Column("id", "Id"), Column("only_in", "Only in"), Column("wra", "WRA"), Column("parts", "Parts")]
        of_actions += [Column("cost", "Cost", ",.2f"), Column("loss", "Lost without it", ",.3f")]
        rows = [[*(row | {"parts": ", ".join(dict.fromkeys(row.parts))}).values()] for row in actions]
        tables = [
            Table("WRAs where the plans differ most", of_wras, [[*row.values()] for row in wras]),
            Table("Actions where the plans differ most", of_actions, rows),
        ]
        return [table for table in tables if table.rows]

    def _verdict(self) -> str:
        best, other = self["exact"], self["greedy"]
        loss, behind = self.loss("greedy"), best.availability - other.availability
        if other.interrupted:
            outcome = "was interrupted, so this is no fair contest"
        elif other._missed:
            outcome = "runs out of picks before it meets the target"
        elif best.budget is not None and other.cost > best.budget:
            outcome = f"passes the budget by {other.cost - best.budget:,.2f}, so this is no fair contest"
        elif loss is None and other.cost > best.cost:
            outcome = f"spends {other.cost - best.cost:,.2f} more to meet the same target"
        elif loss is not None and behind > 1e-9 * best.availability:
            outcome = f"ends {behind:,.3g} lower in availability, and so misses {loss:.2%} of the gain"
        else:
            outcome = "does as well here"
        return f"The greedy rule of Hodges (1993) {outcome}."

    def _summary(self) -> list[Block]:
        best = self["exact"]
        short = [table.head(_DIFFERENCES_SHOWN) for table in self._difference_tables()]
        return [wording.headline(best), wording.plan_facts(best), self._verdict(), self._data(), *short]

    def _title(self) -> str:
        return self["exact"]._title()

    def _sheets(self) -> list[Table]:
        return []  # the work list is the plan

    def _document(self) -> list[Block]:
        from tallpole.expedite.document import plan_document

        return plan_document(self["exact"], self)


def compare(
    depot: DepotSource,
    *,
    horizon: float,
    budget: float | None = None,
    max_actions: int | None = None,
    min_availability: float | None = None,
    overshoot: bool = False,
    gap: float = 1e-6,
    time_limit: float = 60.0,
    write_model: str | PathLike[str] | None = None,
    **reading: Unpack[ReadOptions],
) -> ExpediteComparison:
    """The methods exact, hull, greedy and greedy-fill under one stop rule. `overshoot` applies to greedy alone."""
    gap, time_limit, since = number("gap", gap), number("time_limit", time_limit, infinite=True), Clock()
    stops = Stops.checked(budget, max_actions, min_availability)
    check_stops(vars(stops), "exact", overshoot=False)
    check_stops(vars(stops), "greedy", overshoot)
    depot = as_depot(depot, **reading)
    check_model_file(write_model, "exact", depot.sources)
    horizon = check_week(depot, horizon)

    def by(method: str, clock: Clock) -> ExpediteResult:
        # Each method builds its own formulas, so that the seconds compare fairly.
        return run(Problem(depot, horizon), method, stops, clock, gap=gap, overshoot=overshoot and method == "greedy")

    with Interrupts.watching(), Clock().catching_interrupts():
        heuristics = [by(method, Clock()) for method in ("greedy", "greedy-fill")]
        both = Clock(time_left(time_limit, since.seconds))
        hull = by("hull", Clock(both.left / 3))
        best = by("exact", Clock(both.left))
    best = _best_in_hand(best, [hull, *heuristics], gap)
    check_reached(best, out_of_time=both.expired)
    if write_model is not None:
        best.write_model(write_model)
    return ExpediteComparison((best, hull, *heuristics), stops.min_availability is None)


def _best_in_hand(best: ExpediteResult, others: Sequence[ExpediteResult], gap: float) -> ExpediteResult:
    """A search cut short, or stopped within its gap, must not pass over a better plan."""

    def objective(result: ExpediteResult) -> float:
        if result._missed or (best.budget is not None and result.cost > best.budget):
            return math.inf
        return -result.availability if best.min_availability is None else result.cost

    rival = min(others, key=objective)
    if objective(best) <= objective(rival) + 1e-12 * abs(objective(rival)):
        return best
    plan = {key: getattr(rival, key) for key in ("cost", "availability", "actions", "wras", "work")}
    return replace(best, **plan)._proved(best.bound or 0.0, gap)
