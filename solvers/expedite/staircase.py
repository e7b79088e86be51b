"""Availability against cost, for one WRA and for the depot."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.knapsack.merge import Array, frontier, lower_hull


class Staircase(NamedTuple):
    """Availability that rises with cost."""

    costs: Array
    values: Floats

    def at(self, costs: Array) -> Floats:
        """The value of the last step that each cost pays for, and -inf before the first."""
        steps_paid_for = np.searchsorted(self.costs, costs, side="right")
        return np.concatenate(([-np.inf], self.values))[steps_paid_for]

    def undominated(self) -> "Staircase":
        rows = frontier(self.costs, -self.values)
        return Staircase(self.costs[rows], self.values[rows])


class Edge(NamedTuple):
    """A step along one WRA's efficient curve, to one of its rows."""

    slope: float
    wra: int
    row: int
    cost: int
    gain: float


def edges(staircases: Sequence[Staircase]) -> list[Edge]:
    """The steps of the depot's efficient curve, best return first."""
    found = []
    for wra, staircase in enumerate(staircases):
        costs, values = staircase.costs.tolist(), staircase.values.tolist()
        slope = math.inf
        for start, end in pairwise(lower_hull(costs, [-value for value in values])):
            cost, gain = costs[end] - costs[start], values[end] - values[start]
            slope = min(slope, gain / cost)  # rounding must not reorder a WRA's edges
            found.append(Edge(slope, wra, end, cost, gain))
    return sorted(found, key=lambda edge: -edge.slope)
