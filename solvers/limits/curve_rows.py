"""The rows of the public model: plans along a class's whole curve, and others that a user's constraint may call for."""

import heapq
import math

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.frontiers import Array, frontier
from tallpole.solvers.limits.classes import Region
from tallpole.solvers.limits.program import OBJECTIVE, PlanTable, Program

_FLOOR = 1e-4  # of the possible saving: nearer than this to its end, the curve is not followed closely
_TOLERANCE = 1e-4  # of a priced value
_LISTED = 4  # times `most_listed`: the most plans of a class that are valued to find those with a given level


class CurveRows:
    """One class's plans by value against cost. The objective is the value, and `costing` weighs the figures as cost.

    `room` is about how many rows there may be.
    """

    def __init__(self, program: Program, c: int, costing: Array, room: int) -> None:
        self._program, self._c, self._group = program, c, program.classes[c]
        self._costing, self._room = costing, room

    def along_curve(self) -> PlanTable:
        """The plans that none beats in both cost and value, or a spread of them."""
        whole = self._group.whole
        if whole.size <= min(self._group.most_listed, 50 * self._room):
            return self._spread(self._undominated(self._table(whole.every_plan())), self._room)
        vertices = self._vertices(count=8 + self._room // 20)
        table = vertices
        for cheaper, dearer in zip(vertices.plans[:-1], vertices.plans[1:], strict=True):
            table = table.joined(self._between(cheaper, dearer))
        return self._spread(self._improved(self._undominated(table)), self._room).joined(vertices)

    def with_each_level(self, curve: PlanTable, most_cost: float) -> PlanTable:
        """For each level of each position, the undominated plans that hold it, among those that cost up to a sum."""
        group, region = self._group, self._listable_region(most_cost)
        if region is None:
            return self._neighbours(self._spread(curve, self._room // (2 * len(group.positions) + 1)).plans)
        table = self._table(region.every_plan())
        table = table.only(self._costs(table) <= most_cost)
        if table.size <= self._room:
            return table
        curves = [
            self._undominated(table.only(table.plans[:, position] == level))
            for position in np.flatnonzero(region.low < region.high).tolist()
            for level in np.unique(table.plans[:, position]).tolist()
        ]
        each = max(curve.size for curve in curves)
        while True:
            plans = np.unique(np.concatenate([self._spread(curve, each).plans for curve in curves]), axis=0)
            if len(plans) <= self._room or each <= 2:
                return self._table(plans)
            each = each * 3 // 4

    def _listable_region(self, most_cost: float) -> Region | None:
        """The levels that cost up to a sum, less the last levels of those with most. None if that cuts too deep."""
        group = self._group
        costs = self._program.prices(self._c, self._costing).costs
        above_least = costs - costs[group.first[group.owners]]
        affordable = above_least <= most_cost - costs[group.first[:-1]].sum()
        high = np.bincount(group.owners, affordable, minlength=len(group.positions)).astype(np.int64) - 1
        region = Region(group.whole.low, high.clip(min=0))
        most_plans = _LISTED * group.most_listed * min(1.0, self._room / 1000)
        while region.size > most_plans:
            if region.high.max() <= 3:
                return None
            region = region._replace(high=np.minimum(region.high, region.high.max() * 7 // 8))
        return region

    def _vertices(self, count: int) -> PlanTable:
        """Plans that are best at some price. The longest stretch between two is searched next, at its chord's price."""
        value = np.arange(len(self._costing)) == OBJECTIVE
        ends = self._best_at(self._costing, 0.0).joined(self._best_at(1.0 * value, 0.0))
        table = self._undominated(ends)
        if table.size < 2:
            return table
        least, span = table.figures[-1, OBJECTIVE], np.ptp(table.figures[:, OBJECTIVE])
        stretches = [(0.0, 0, table.size - 1)]
        while stretches and table.size < count:
            _, cheaper, dearer = heapq.heappop(stretches)
            costs, values = self._costs(table), table.figures[:, OBJECTIVE]
            price = (values[cheaper] - values[dearer]) / (costs[dearer] - costs[cheaper])
            tolerance = _TOLERANCE * (values[cheaper] - least + _FLOOR * span)
            found = self._best_at(value + price * self._costing, tolerance)
            if not found.size or not values[cheaper] > found.figures[0, OBJECTIVE] > values[dearer]:
                continue
            if not costs[cheaper] < self._costs(found)[0] < costs[dearer]:
                continue
            table = table.joined(found)
            heights = np.log(table.figures[:, OBJECTIVE] - least + _FLOOR * span)
            for start, end in ((cheaper, table.size - 1), (table.size - 1, dearer)):
                heapq.heappush(stretches, (heights[end] - heights[start], start, end))
        return self._undominated(table)

    def _best_at(self, multipliers: Array, tolerance: float) -> PlanTable:
        prices = self._program.prices(self._c, multipliers)
        _, plans = self._group.best_priced(prices, self._group.whole, tolerance, Clock(10.0))
        return self._table(plans).least(multipliers, 1)

    def _between(self, cheaper: Array, dearer: Array) -> PlanTable:
        """The plans on a path from one to another, on which every position moves in proportion."""
        distance = abs(dearer - cheaper).astype(np.int64)
        moved = np.repeat(np.arange(len(distance)), distance)
        step_number = np.arange(len(moved)) - np.repeat(np.cumsum(distance) - distance, distance)
        moved = moved[np.argsort((step_number + 0.5) / distance[moved], kind="stable")]
        stops = np.unique(np.linspace(0, len(moved), min(len(moved), self._room) + 1).astype(np.int64))
        steps = np.array([np.bincount(moved[:stop], minlength=len(distance)) for stop in stops.tolist()])
        return self._table(cheaper + np.sign(dearer - cheaper) * steps)

    def _improved(self, curve: PlanTable) -> PlanTable:
        """Try the neighbours of the undominated plans, until none is new or the effort is spent."""
        tried: set[bytes] = set()
        plans_left = min(self._room**2 / 10, _LISTED * self._group.most_listed) / (2 * len(self._group.positions))
        while True:
            plans = [plan for plan in self._spread(curve, self._room).plans if plan.tobytes() not in tried]
            plans_left -= len(plans)
            if not plans or plans_left < 0:
                return curve
            tried.update(plan.tobytes() for plan in plans)
            curve = self._undominated(curve.joined(self._undominated(self._neighbours(np.array(plans)))))

    def _neighbours(self, plans: Array) -> PlanTable:
        """The plans one step away."""
        size = len(self._group.positions)
        if not len(plans):
            return self._table(plans)
        steps = np.eye(size, dtype=np.int64)
        near = (plans[:, None] + np.concatenate((steps, -steps))).reshape(-1, size)
        return self._table(near[self._group.whole.holds(near)])

    def _spread(self, curve: PlanTable, count: int) -> PlanTable:
        """About so many plans of a curve: its last, and the cheapest in each band of values. Low bands are narrow."""
        if curve.size <= count or count <= 0:
            return curve.only(np.arange(min(curve.size, max(0, count))))
        above_least = curve.figures[:, OBJECTIVE] - curve.figures[-1, OBJECTIVE]
        bands = np.floor(count * np.log1p(above_least / above_least[0] / _FLOOR) / math.log1p(1 / _FLOOR))
        return curve.only(np.union1d(np.unique(bands, return_index=True)[1], [curve.size - 1]))

    def _undominated(self, table: PlanTable) -> PlanTable:
        return table.only(frontier(self._costs(table), table.figures[:, OBJECTIVE]))

    def _costs(self, table: PlanTable) -> Array:
        costs: Array = table.figures @ self._costing
        return costs

    def _table(self, plans: Array) -> PlanTable:
        return self._program.table(self._c, plans)
