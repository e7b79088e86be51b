"""What the limits see of stocking, whether stock is held by position or on shared shelves."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.instances.records import Position
from tallpole.solvers.clock import Clock
from tallpole.solvers.greedy import Pick
from tallpole.solvers.limits.pick_limits import greedy_after
from tallpole.solvers.limits.spaces import PlanSpace, View
from tallpole.solvers.limits.stock.levels import StockRange
from tallpole.solvers.planner import Answer, Request
from tallpole.solvers.side_limits import Limits
from tallpole.solvers.stock.long_run import LongRunPlanner


class StockSpace(PlanSpace):
    """Its positions are the planner's stock points."""

    def __init__(self, planner: LongRunPlanner, factors: Array) -> None:
        self._planner, self._depot = planner, planner.depot
        self.prices = [0.0 if _is_wra(point) else point.price for point in planner.points]
        self.held, self.weights, self.factors = planner.in_hand, planner.weights, factors

    @abstractmethod
    def _cost_shares(self) -> list[dict[int, float]]:
        """For each WRA, its share of the cost of each point that serves it."""

    @abstractmethod
    def _stock_views(self) -> dict[Any, View]:
        """For each of the depot's positions, the units that it draws on."""

    def _by_position(self, stock: Array) -> list[int]:
        """A level for each of the depot's positions."""
        return stock.tolist()  # type: ignore[no-any-return]

    @cached_property
    def _min_stock(self) -> Array:
        return self._planner.gathered([position.min_stock for position in self._depot.positions])

    def ranges(self, limits: Limits) -> list[StockRange]:
        floors = self._min_stock.tolist() if limits.min_stock else [0] * len(self.held)
        return [
            StockRange(0, 0, 1, 0) if _is_wra(point) else StockRange.of(point, floor, limits.salvage is not None)
            for point, floor in zip(self._planner.points, floors, strict=True)
        ]

    def outcomes(self, added: Array) -> Array:
        return self._planner.waits(self.plan(added)).awp_days

    def plan(self, added: Array) -> Array:
        return self.held + added

    def added(self, plan: Array) -> Array:
        return plan - self.held

    def cost(self, added: Array, salvage: float | None) -> float:
        return self._planner.cost(self.plan(added), salvage)

    def views(self, salvage: float | None) -> dict[str, dict[Any, View]]:
        ids = [wra.part for wra in self._depot.wras]
        return {
            "cost": {part: self.cost_view(own, salvage) for part, own in zip(ids, self._cost_shares(), strict=True)},
            "awp_days": {part: self.outcome_view(k) for k, part in enumerate(ids)},
            "stock": self._stock_views(),
        }

    def least_added(self, limits: Limits) -> Array:
        return np.array([max(0, each.least - each.held) for each in self.ranges(limits)], dtype=np.int64)

    def short_of_min_stock(self, added: Array) -> list[str]:
        return [self._planner.points[at].part for at in np.flatnonzero(self.plan(added) < self._min_stock).tolist()]

    def picked(self, picker: int, pick: Pick) -> list[tuple[int, int]]:
        return [(at, units) for at, _, units in pick.move]

    def greedy(self, request: Request, clock: Clock, *, fill: bool) -> Answer:
        least, planner = self.least_added(request.limits), self._planner
        if least.any():
            levels = zip(self._depot.positions, self._by_position(self.plan(least)), strict=True)
            raised = {at.index: {"stock": units} for at, units in levels if at.parent is not None and units != at.stock}
            planner = type(planner)(self._depot.changed(raised), planner.model, self.factors)
        return greedy_after(self.cost(least, None), planner, request, clock, fill=fill)


def _is_wra(point: object) -> bool:
    return isinstance(point, Position) and point.parent is None
