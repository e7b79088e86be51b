"""What a user's own heuristic for expediting is given, and the checks on what it returns."""

import math
from collections.abc import Iterable
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.instances.records import Action
from tallpole.instances.tables.plans import read_action_plan
from tallpole.planning.heuristics import check_spending
from tallpole.results.records import Record
from tallpole.solvers.expedite.planner import ExpeditePlanner
from tallpole.solvers.planner import Request
from tallpole.solvers.stop_rules import BUDGET


class ExpediteQuestion:
    """What a heuristic of your own is given. It returns the actions to take.

    `budget` is None under another stop rule. `stops` has every stop rule that was given, by its keyword, and
    `limits` each column's limit.
    """

    def __init__(self, planner: ExpeditePlanner, request: Request) -> None:
        self._planner, self._request = planner, request
        self.depot, self.horizon = planner.depot, planner.horizon
        self.stops = {stop.name: stop.amount for stop in request.stops}
        self.budget = self.stops.get(BUDGET.name)
        self.limits = dict(request.limits.columns)

    def value(self, actions: Iterable[Action | str]) -> float:
        """The availability with these actions.

        Args:
            actions: Some of `depot.week.actions`, or their ids.
        """
        taken = self._planner.action_sets(self._actions(actions))
        return math.fsum(wra.availability(own) for wra, own in zip(self._planner.wras, taken, strict=True))

    def cost(self, actions: Iterable[Action | str]) -> float:
        """What these actions cost together.

        Args:
            actions: Some of `depot.week.actions`, or their ids.
        """
        return self._planner.cost(self._actions(actions))

    def marginal_values(self, actions: Iterable[Action | str]) -> list[Record]:
        """A row for each action that can join these: `action`, `cost`, `value` (the gain) and `return`.

        Args:
            actions: Some of `depot.week.actions`, or their ids.
        """
        rows = []
        for wra, own in zip(self._planner.wras, self._planner.action_sets(self._actions(actions)), strict=True):
            before = wra.availability(own)
            for place, action in enumerate(wra.actions):
                if not own >> place & 1 and wra.due_ins.allow(own, place):
                    row = Record(action=action.id, cost=action.cost, value=wra.availability(own | 1 << place) - before)
                    row["return"] = row.value / row.cost if row.cost else None
                    rows.append(row)
        return rows

    def _checked(self, returned: Any) -> list[Action]:
        try:
            actions = self._actions(returned)
        except InputError as error:
            raise InputError(f"is not allowed: {fault}" for fault in error.faults) from error
        check_spending(self._planner.cost(actions), len(actions), self._request)
        return actions

    def _actions(self, given: Any) -> list[Action]:
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError(f"found {given!r}, but it must be a list of actions or of their ids.")
        ids = [each.id if isinstance(each, Action) else each for each in given]
        return list(read_action_plan(ids or None, self.depot))
