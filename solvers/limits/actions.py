"""Expediting under limits. A position is an action, and its levels are 0 and 1."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from tallpole.formulas.expedite.actions import members, plan_of
from tallpole.formulas.expedite.availability import WraAvailability
from tallpole.instances.records import Action
from tallpole.solvers.clock import Clock
from tallpole.solvers.expedite.cutoff import AvailabilityCutoff
from tallpole.solvers.expedite.labels import OutOfTimeError
from tallpole.solvers.expedite.passes import FIRST_WIDTH
from tallpole.solvers.expedite.planner import ExpeditePlanner
from tallpole.solvers.expedite.wra_search import WraSearch
from tallpole.solvers.greedy import Pick
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.limits.classes import ClassPrices, PlanClass, PricedPlans, Region
from tallpole.solvers.limits.spaces import LevelNeeds, PlanSpace, View
from tallpole.solvers.planner import Answer, Request

_WHOLE_UNITS = 2**40  # that a WRA's priced costs add up to, when they are rounded down for the search
_ROWS = 4  # that one priced problem hands in


class ActionSpace(PlanSpace):
    sign = -1

    def __init__(self, planner: ExpeditePlanner) -> None:
        self._planner, self._actions = planner, planner.week.actions
        self.prices = [action.cost for action in self._actions]
        self._place_of = {action.id: place for place, action in enumerate(self._actions)}
        self.held = np.zeros(len(self._actions), dtype=np.int64)
        # An action on a WRA without jobs gains nothing, but may still make room under a limit.
        idle = dict.fromkeys(sorted({action.wra for action in self._actions} - set(planner.week.jobs)), ())
        week = replace(planner.week, jobs=idle)
        self.wras = planner.wras + [
            WraAvailability(planner.depot.positions, week, wra, self._actions_on(wra), planner.horizon) for wra in idle
        ]
        self._places = [[self._place_of[action.id] for action in wra.actions] for wra in self.wras]
        self.factors = np.ones(len(self.wras))
        self.weights = {"value": self.factors}

    def figures(self, column: str) -> Sequence[float]:
        figures = self._planner.depot._action_figures(column)
        return [figures[action.id] for action in self._actions]

    def classes(self, needs: LevelNeeds) -> list[PlanClass]:
        return [ActionClass(self.wras[k], k, places, needs.reach[places] > 0) for k, places in enumerate(self._places)]

    def outcomes(self, added: Array) -> Array:
        return np.array(
            [-wra.availability(_as_set(added[at])) for wra, at in zip(self.wras, self._places, strict=True)]
        )

    def cost(self, added: Array, salvage: float | None) -> float:
        return self._planner.cost(self.plan(added))

    def views(self, salvage: float | None) -> dict[str, dict[Any, View]]:
        ids = [wra.wra.part for wra in self.wras]
        return {
            "cost": {ids[k]: self.cost_view(dict.fromkeys(at, 1), None) for k, at in enumerate(self._places)},
            "availability": {part: self.outcome_view(k) for k, part in enumerate(ids)},
            "take": {action: self.units_view(place) for action, place in self._place_of.items()},
        }

    def greedy(self, request: Request, clock: Clock, *, fill: bool) -> Answer:
        return self._planner.greedy(request, clock, fill=fill)

    def picked(self, picker: int, pick: Pick) -> list[tuple[int, int]]:
        return [(self._places[picker][pick.move], 1)]

    def plan(self, added: Array) -> list[Action]:
        return [action for action, taken in zip(self._actions, added.tolist(), strict=True) if taken]

    def added(self, plan: Sequence[Action]) -> Array:
        ids = {action.id for action in plan}
        return np.array([action.id in ids for action in self._actions], dtype=np.int64)

    def _actions_on(self, wra: int) -> list[Action]:
        return [action for action in self._actions if action.wra == wra]


class ActionClass(PlanClass):
    """One WRA's actions. A plan is not permitted if its actions would move more units than a due-in has."""

    most_listed = 512

    def __init__(self, wra: WraAvailability, place: int, positions: Sequence[int], makes_room: Array) -> None:
        self._wra, self.least_outcome = wra, -wra.ceiling
        self._outcomes: dict[int, float] = {}
        is_useful = np.array([bool(children) for children in wra.touches], dtype=bool) | makes_room
        units = [level for useful in is_useful.tolist() for level in range(1 + useful)]
        super().__init__(positions, [place], np.array(units, dtype=np.int64), np.cumsum(np.append(0, 1 + is_useful)))

    def outcomes(self, plans: Array) -> Array:
        return np.array([self._outcome(_as_set(plan)) for plan in plans]).reshape(-1, 1)

    def best_priced(self, prices: ClassPrices, region: Region, tolerance: float, clock: Clock) -> PricedPlans:
        """An action that must be taken, or whose cost is negative, is paid for at once, and is free to the search.

        The search may then leave it out, which can only lower the bound.
        """
        forced = _as_set(region.low)
        if self._outcome(forced) == math.inf:
            return PricedPlans(math.inf, np.zeros((0, len(self.positions)), dtype=np.int64))
        is_open = region.high > 0
        is_open &= np.array([self._wra.due_ins.allow(forced, place) for place in range(len(is_open))], dtype=bool)
        costs = np.where(is_open, prices.costs[self.first[1:] - 1], 0.0)
        is_paid = (region.low > 0) | (costs < 0)
        lower, found = self._search(np.where(is_paid, 0.0, costs), is_open, float(prices.weights[0]), tolerance, clock)
        paid = list(members(_as_set(is_paid) & ~forced))
        sets = [forced, *(self._grown(forced, [*members(plan), *paid]) for plan in found)]
        plans = [[plan >> place & 1 for place in range(len(is_open))] for plan in sets]
        return PricedPlans(lower + math.fsum(costs[is_paid].tolist()), np.array(plans, dtype=np.int64))

    def _search(
        self, costs: Array, is_open: Array, weight: float, tolerance: float, clock: Clock
    ) -> tuple[float, list[int]]:
        """A lower bound on cost - weight × availability over the open actions, and the best sets found."""
        if not weight:
            return 0.0, [0]
        unit = float(costs.sum()) / _WHOLE_UNITS or 1.0
        whole = np.where(is_open, costs // unit, 4 * _WHOLE_UNITS).astype(np.int64).tolist()
        search, slope = WraSearch(self._wra, whole, 2 * _WHOLE_UNITS), unit / weight
        width = FIRST_WIDTH
        while True:
            surpluses = search.found.values - slope * search.found.costs
            known = search.bound()
            most = max(surpluses.max(), (known.values - slope * known.costs).max())
            if weight * (most - surpluses.max()) <= tolerance or search.settled or clock.expired:
                break
            if width >= 4 * search.max_width:
                break
            search.cut_off(AvailabilityCutoff(np.array([surpluses.max()]), np.array([slope])))
            with suppress(OutOfTimeError):
                search.sweep(width, clock)
            width *= 4
        best = np.argsort(-surpluses, kind="stable")[:_ROWS]
        return -weight * float(most), [int(plan) for plan in search.plans[best]]

    def _grown(self, plan: int, places: Sequence[int]) -> int:
        """A plan with as many of some other actions as the due-ins allow, taken in turn."""
        for place in places:
            if self._wra.due_ins.allow(plan, place):
                plan |= 1 << place
        return plan

    def _outcome(self, plan: int) -> float:
        if plan not in self._outcomes:
            is_permitted = all(self._wra.due_ins.allow(plan, place) for place in members(plan))
            self._outcomes[plan] = -self._wra.availability(plan) if is_permitted else math.inf
        return self._outcomes[plan]


def _as_set(levels: Array) -> int:
    return plan_of(np.flatnonzero(levels).tolist())
