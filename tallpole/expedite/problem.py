"""A depot's week at one horizon, and the rules for when to stop spending."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tallpole.formulas.expedite.availability import members, outlooks
from tallpole.formulas.expedite.chances import day_before
from tallpole.formulas.money import Money
from tallpole.instances.arguments import number, whole
from tallpole.instances.depot import Depot
from tallpole.instances.errors import warn
from tallpole.instances.records import Action
from tallpole.instances.values.cells import shown
from tallpole.solvers.clock import Clock
from tallpole.solvers.expedite.picker import ActionPicker

_MOST_NAMED = 5  # WRAs in one warning


@dataclass(frozen=True)
class Stops:
    budget: float | None = None
    max_actions: int | None = None
    min_availability: float | None = None

    @classmethod
    def checked(cls, budget: object, max_actions: object, min_availability: object) -> "Stops":
        return cls(
            None if budget is None else number("budget", budget),
            None if max_actions is None else whole("max_actions", max_actions),
            None if min_availability is None else number("min_availability", min_availability),
        )


def check_week(depot: Depot, horizon: object) -> float:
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


class Problem:
    """The WRAs that have jobs, with their actions' costs in whole money units. Call `check_week` first."""

    def __init__(self, depot: Depot, horizon: float) -> None:
        assert depot.week is not None
        self.depot, self.week, self.horizon = depot, depot.week, horizon
        self.outlooks = outlooks(depot.positions, self.week, horizon)
        self.money = Money(action.cost for action in self.week.actions)
        self.costs = [[self.money.units(action.cost) for action in outlook.actions] for outlook in self.outlooks]
        self.baseline = math.fsum(outlook.availability(0) for outlook in self.outlooks)

    def within(self, budget: float | None) -> int:
        """The money units that a budget can use."""
        everything = sum(map(sum, self.costs))
        return everything if budget is None else min(self.money.within(budget), everything)

    def pickers(self) -> list[ActionPicker]:
        ranks, clock = {action.id: rank for rank, action in enumerate(self.week.actions)}, Clock()
        return [
            ActionPicker(outlook, costs, [ranks[action.id] for action in outlook.actions], clock)
            for outlook, costs in zip(self.outlooks, self.costs, strict=True)
        ]

    def actions(self, plans: Sequence[int]) -> list[Action]:
        """Those that each WRA's plan takes, in order of id."""
        ids = {o.actions[place].id for o, plan in zip(self.outlooks, plans, strict=True) for place in members(plan)}
        return [action for action in self.week.actions if action.id in ids]

    def plans(self, actions: Iterable[Action]) -> list[int]:
        ids = {action.id for action in actions}
        return [sum(1 << place for place, action in enumerate(o.actions) if action.id in ids) for o in self.outlooks]

    def cost(self, actions: Iterable[Action]) -> float:
        return self.money.amount(sum(self.money.units(action.cost) for action in actions))
