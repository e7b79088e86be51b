"""A depot to be expedited at one horizon. Any method can answer it."""

import math
from functools import cached_property

from tallpole.formulas.expedite.actions import members
from tallpole.formulas.expedite.availability import WraAvailability
from tallpole.formulas.expedite.chances import day_before
from tallpole.instances.arguments import number
from tallpole.instances.depot import Depot
from tallpole.instances.errors import warn
from tallpole.instances.records import Action, Move
from tallpole.instances.values.cells import shown
from tallpole.planning.problem import Problem
from tallpole.results.expedite import ExpediteSolution
from tallpole.results.records import Record
from tallpole.solvers.expedite.planner import ExpeditePlanner
from tallpole.solvers.limits.actions import ActionSpace
from tallpole.solvers.planner import Answer

_MOST_NAMED = 5  # WRAs in one warning


def check_horizon(depot: Depot, horizon: object) -> float:
    """Refuse or warn, once for each command. Returns the horizon."""
    days, week = number("horizon", horizon), depot.require_week()
    hopeless = []
    for index, jobs in week.jobs.items():
        wra = depot.positions[index]
        cutoff = day_before(days, wra.process_days, wra.ship_days, wra.install_days)
        if cutoff <= max(0.0, jobs[0].day):
            hopeless.append(f"{shown(wra.part)} (cut-off day {cutoff:g}, first job day {jobs[0].day:g})")
    if hopeless:
        more = f" and {len(hopeless) - _MOST_NAMED:,} more" if len(hopeless) > _MOST_NAMED else ""
        warn(
            f"horizon: {days:g} days leave no time for {', '.join(hopeless[:_MOST_NAMED])}{more}. A job and its parts "
            "must be there before the cut-off: the horizon less the WRA's process, ship and install days."
        )
    return days


class ExpediteProblem(Problem[ExpediteSolution]):
    """Call `check_horizon` first."""

    planner: ExpeditePlanner

    def __init__(self, depot: Depot, horizon: float) -> None:
        self.depot, self.horizon, self.planner = depot, horizon, ExpeditePlanner(depot, horizon)

    @cached_property
    def space(self) -> ActionSpace:
        return ActionSpace(self.planner)

    @property
    def baseline(self) -> float:
        return math.fsum(wra.availability(0) for wra in self.planner.wras)

    def valued(self, answer: Answer) -> ExpediteSolution:
        actions: list[Action] = answer.plan
        wras, losses = [], dict[str, float]()
        for wra, taken in zip(self.planner.wras, self.planner.action_sets(actions), strict=True):
            wras.append(self._wra_row(wra, taken))
            losses |= _losses(wra, taken)
        return ExpediteSolution(
            horizon=self.horizon,
            cost=self.planner.cost(actions),
            baseline=self.baseline,
            availability=math.fsum(wra.availability for wra in wras),
            actions=[action.id for action in actions],
            wras=wras,
            work=[self._work_row(each, move, losses.get(each.id, 0.0)) for each in actions for move in each.moves],
            _depot=self.depot,
            _sources=self.depot.sources,
        )

    def _wra_row(self, wra: WraAvailability, taken: int) -> Record:
        before, after, jobs = wra.factors(0), wra.factors(taken), len(wra.jobs)
        return Record(
            part=wra.wra.part,
            late=jobs - wra.done(after),
            availability=wra.worth(after),
            jobs=jobs,
            cost=self.planner.cost(wra.actions[place] for place in members(taken)),
            baseline=wra.worth(before),
            baseline_late=jobs - wra.done(before),
        )

    def _work_row(self, action: Action, move: Move, loss: float) -> Record:
        at = self.depot.positions[move.position]
        return Record(
            action=action.id,
            part=at.part,
            name=at.name,
            used_on=list(at.used_on),
            units=move.units,
            from_day=move.from_day,
            to_day=move.to_day,
            cost=action.cost,
            loss=loss,
        )


def _losses(wra: WraAvailability, taken: int) -> dict[str, float]:
    """For each action taken, the fall in availability if it alone is left out."""
    factors = wra.factors(taken)
    availability = wra.worth(factors)
    return {
        wra.actions[place].id: availability - wra.worth(wra.switched(factors, taken, 1 << place))
        for place in members(taken)
    }
