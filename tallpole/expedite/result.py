"""A set of supply actions with its value and its proof."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from tallpole.expedite import wording
from tallpole.expedite.problem import Problem, Stops
from tallpole.formulas.expedite.availability import members
from tallpole.instances.depot import Depot
from tallpole.instances.records import Action
from tallpole.reports.blocks import Block, Column, Table
from tallpole.results.records import Record
from tallpole.results.solution import Solution, grade
from tallpole.solvers.goals import Target

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROUNDING = 1e-11  # of the availability: a bound this near is the availability itself


@dataclass(frozen=True, kw_only=True, repr=False)
class ExpediteResult(Solution):
    """`baseline` and `availability` are before and after the `actions`, which are ids in order.

    `bound` is on the availability, or under `min_availability` on the cost. The rows of the other lists hold:

    - `wras`: `part`, `late` (expected jobs not done), `availability`, `jobs`, `cost`, `baseline` and `baseline_late`.
    - `work`, one for each move: `action`, `part`, `name`, `used_on`, `units`, `from_day` (None for new units),
      `to_day`, and the whole action's `cost` and `loss`, the fall in availability if it alone is left out.
    - `picks`, the heuristic's ranked list: `rank`, `action`, `cost`, `gain`, then `spent` and `availability` so far.
    """

    horizon: float
    max_actions: int | None
    min_availability: float | None
    availability: float
    actions: list[str]
    wras: list[Record]
    work: list[Record]
    picks: list[Record] = field(default_factory=list)
    _cut_off: bool = False  # whether a stop rule ended the heuristic while it still had picks
    _depot: Depot = field(compare=False)

    @property
    def value(self) -> float:
        return self.availability

    def to_dict(self) -> dict[str, Any]:
        keys = "method horizon budget max_actions min_availability cost baseline availability bound gap status seconds"
        lists = ["actions", "wras", "work"] + ["picks"] * self.method.startswith("greedy")
        return {key: getattr(self, key) for key in keys.split() + lists}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Availability against money spent, with this plan marked."""
        from tallpole.expedite.document import curve_chart, drawn

        return drawn(curve_chart(self), ax)

    def plot_wras(self, ax: "Axes | None" = None) -> "Axes":
        """The WRAs with the most late jobs, before and after."""
        from tallpole.expedite.document import drawn, wra_chart

        return drawn(wra_chart(self), ax)

    @property
    def _missed(self) -> bool:
        """Whether it falls short of a target."""
        return self.min_availability is not None and not Target(-self.min_availability).allows(0, -self.availability)

    def _proved(self, bound: float, asked: float) -> "ExpediteResult":
        if self.min_availability is not None:
            objective, bound = self.cost, min(bound, self.cost)
        else:
            objective = self.availability
            bound = bound if bound > objective * (1 + _ROUNDING) else objective
        gap, status = grade(objective, bound, self.baseline, asked)
        return replace(self, bound=bound, gap=gap, status=status)

    def _data(self) -> Table:
        columns = [Column("action", "Action"), Column("cost", "Cost", ",.2f")]
        return Table("Plan", columns, list({line["action"]: line["cost"] for line in self.work}.items()))

    def _summary(self) -> list[Block]:
        table = wording.work_list(self) if self.work else wording.wra_table(self)
        return [wording.headline(self), wording.plan_facts(self), table.head(wording.ROWS_SHOWN)]

    def _title(self) -> str:
        return f"Expediting plan for {self._depot.name}"

    def _sheets(self) -> list[Table]:
        return []  # the work list is the plan

    def _document(self) -> list[Block]:
        from tallpole.expedite.document import plan_document

        return plan_document(self)


def valued(problem: Problem, actions: Sequence[Action], method: str, stops: Stops) -> ExpediteResult:
    """The result for some actions, worked out afresh whatever chose them."""
    wras, losses = [], {}
    for outlook, plan in zip(problem.outlooks, problem.plans(actions), strict=True):
        factors, jobs = outlook.factors(plan), len(outlook.jobs)
        availability = outlook.worth(factors)
        for place in members(plan):
            without = outlook.worth(outlook.switched(factors, plan, 1 << place))
            losses[outlook.actions[place].id] = availability - without
        wras.append(
            Record(
                part=outlook.wra.part,
                late=jobs - outlook.done(factors),
                availability=availability,
                jobs=jobs,
                cost=problem.cost(outlook.actions[place] for place in members(plan)),
                baseline=outlook.worth(outlook.standing),
                baseline_late=jobs - outlook.done(outlook.standing),
            )
        )
    work = [
        Record(
            action=action.id,
            part=at.part,
            name=at.name,
            used_on=list(at.used_on),
            units=move.units,
            from_day=move.from_day,
            to_day=move.to_day,
            cost=action.cost,
            loss=losses.get(action.id, 0.0),
        )
        for action in actions
        for move in action.moves
        for at in [problem.depot.positions[move.position]]
    ]
    return ExpediteResult(
        method=method,
        horizon=problem.horizon,
        budget=stops.budget,
        max_actions=stops.max_actions,
        min_availability=stops.min_availability,
        cost=problem.cost(actions),
        baseline=problem.baseline,
        availability=math.fsum(wra["availability"] for wra in wras),
        actions=[action.id for action in actions],
        wras=wras,
        work=work,
        _depot=problem.depot,
        _sources=problem.depot.sources,
    )
