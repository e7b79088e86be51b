"""The options that say how sure due dates and lead times are, where the tables leave that blank."""

from dataclasses import replace
from typing import NamedTuple, TypeVar

from tallpole.instances import limits
from tallpole.instances.arguments import number
from tallpole.instances.depot import Depot
from tallpole.instances.errors import InputError
from tallpole.instances.records import Delivery, Move, Week
from tallpole.instances.tables.plan_context import PlanContext
from tallpole.results.expedite import ExpediteSolution, week_context

Dated = TypeVar("Dated", Delivery, Move)


class Uncertainty(NamedTuple):
    """A blank `sd_days` is `date_cv` times its row's days to go, and a blank `lead_cv` is the one here."""

    date_cv: float
    lead_cv: float

    @classmethod
    def checked(cls, date_cv: object, lead_cv: object) -> "Uncertainty":
        return cls(_variation("date_cv", date_cv), _variation("lead_cv", lead_cv))

    def filled_in(self, depot: Depot) -> Depot:
        """The depot with its blanks filled. Whatever is worked out from it, a page's curve too, then agrees."""
        week = depot.require_week()
        if self.date_cv:
            depot = replace(depot, week=self._with_spreads(week))
        if self.lead_cv:
            positions = (replace(at, lead_cv=self.lead_cv) if at.lead_cv is None else at for at in depot.positions)
            depot = replace(depot, positions=tuple(positions))
        return depot

    def context(self, horizon: float) -> PlanContext:
        return week_context(horizon, self.date_cv, self.lead_cv)

    def noted_on(self, solution: ExpediteSolution) -> ExpediteSolution:
        return replace(solution, date_cv=self.date_cv, lead_cv=self.lead_cv)

    def _with_spreads(self, week: Week) -> Week:
        shipments = {
            index: tuple(self._with_spread(row, row.day) for row in rows)
            for index, rows in (week.shipments or week.supply).items()
        }
        actions = tuple(
            replace(action, moves=tuple(self._with_spread(move, move.to_day) for move in action.moves))
            for action in week.actions
        )
        return replace(week, shipments=shipments, actions=actions)

    def _with_spread(self, row: Dated, day: float) -> Dated:
        return replace(row, sd_days=self.date_cv * day) if row.sd_days is None and day > 0 else row


def _variation(name: str, given: object) -> float:
    variation = 0.0 if given is None else number(name, given)
    if variation > limits.VARIATION:
        raise InputError(f"{name}: found {given!r}, but it must be at most {limits.VARIATION}. For 25%, give 0.25.")
    return variation
