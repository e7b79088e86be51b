"""Stocking under the report's models, as the limits see it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.propagation import Forest
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget, Goal
from tallpole.solvers.limits.classes import PlanClass, Region
from tallpole.solvers.limits.spaces import LevelNeeds, View
from tallpole.solvers.limits.stock.levels import PricedTables, StockLevels
from tallpole.solvers.limits.stock.space import StockSpace
from tallpole.solvers.limits.stock.wra_class import WraClass
from tallpole.solvers.planner import Answer, Request
from tallpole.solvers.stock.classes import WraClasses
from tallpole.solvers.stock.exact import DepotSearch

_EXACT_IN_FLOATS = 2**53


class PositionSpace(StockSpace):
    """Each of the depot's positions is stocked apart, and each WRA is a class."""

    def figures(self, column: str) -> Sequence[float]:
        return self._depot._part_figures(column)

    def classes(self, needs: LevelNeeds) -> list[PlanClass]:
        ranges = self.ranges(needs.limits)
        return [WraClass(self._depot, wra, self._planner.model, ranges, needs) for wra in range(len(self._depot.wras))]

    def _cost_shares(self) -> list[dict[int, float]]:
        return [dict.fromkeys(self._depot.subtree(wra.index)[1:], 1.0) for wra in self._depot.wras]

    def _stock_views(self) -> dict[Any, View]:
        return {at: self.units_view(at, held) for at, held in enumerate(self.held.tolist())}

    def best_under_rule(
        self, goal: Goal, cost: Array, needs: LevelNeeds, request: Request, clock: Clock
    ) -> Answer | None:
        tables = self._tables(cost.astype(float), needs, request.stop.measure)
        first_cost = int(tables.least_costs.sum())  # of the first options, from which the search counts
        if tables.options["cost"][tables.first[1:] - 1].sum() + abs(tables.least_costs).sum() >= _EXACT_IN_FLOATS:
            return None
        if first_cost > goal.most_cost:
            return None
        shifted = goal if goal.most_cost == math.inf else Budget(goal.most_cost - first_cost)
        offset, gap = goal.objective(first_cost, 0.0), request.gap
        while True:
            asked = Request(gap=gap, threads=request.threads)
            [found] = DepotSearch(WraClasses(tables)).plans(shifted, asked, clock, exact=True)
            if found.bound is None:
                return None
            # The search's gap is a share of its own objective, which may be far more than the net one.
            share = goal.gap_scale(found.bound + offset, tables.baseline) / (found.bound or 1.0)
            if offset >= 0 or gap < request.gap or share >= 1 or not gap or clock.expired:
                return Answer(self.added(found.stock), bound=found.bound + offset)
            gap *= share / 2

    def _tables(self, cost: Array, needs: LevelNeeds, measure: str) -> PricedTables:
        """The whole depot's levels that are worth their net cost."""
        forest = Forest(self._depot, self._planner.model, self.weights[measure])
        levels = StockLevels(forest, self.ranges(needs.limits), needs)
        costs = levels.units * cost[np.where(levels.units < 0, len(self.held) + levels.owners, levels.owners)]
        tables = levels.tables(costs, Region(0 * self.held, np.diff(levels.first) - 1))
        tables.units = [int(units) for units in cost[: len(self.held)]]
        tables.baseline, tables.tail = float(self.outcomes(0 * self.held) @ forest.weights), 0.0
        return tables
