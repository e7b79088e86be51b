"""What the search needs of a class of the knapsack: a WRA, a WRA's actions, or some WRAs that share shelves.

A *position* is one thing to decide, and its *levels* are its choices, in rising order of the units added. A plan gives
each of a class's positions a level. Its *outcomes* are one figure for each WRA, of which the lowest is best: the days
awaiting parts, or availability negated.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.frontiers import Array


class Region(NamedTuple):
    """The plans of one class with levels from `low` to `high`."""

    low: Array
    high: Array

    @property
    def size(self) -> float:
        return math.prod((self.high - self.low + 1.0).tolist())

    def holds(self, plans: Array) -> Array:
        return np.asarray(((self.low <= plans) & (plans <= self.high)).all(axis=1))

    def every_plan(self) -> Array:
        """A row for each plan. From one row to the next, few positions change."""
        free = np.flatnonzero(self.low < self.high)
        plans = np.tile(self.low, (round(self.size), 1))
        if len(free):
            offsets = np.unravel_index(np.arange(len(plans)), (self.high - self.low + 1)[free])
            plans[:, free] += np.column_stack(offsets)
        return plans

    def between(self, position: int, low: int, high: int) -> "Region":
        """The same, with another range at one position."""
        region = Region(self.low.copy(), self.high.copy())
        region.low[position], region.high[position] = low, high
        return region


class ClassPrices(NamedTuple):
    """A plan's priced value is the cost of each of its levels, plus its outcomes times the weights."""

    costs: Array  # of every level, laid out as `PlanClass.units`. They may be of either sign.
    weights: Array  # 0 or more


class PricedPlans(NamedTuple):
    lower: float  # no permitted plan of the region has a lower priced value
    plans: Array  # rows of levels: the best plans that were met, if any


class PlanClass(ABC):
    """Position k's levels add `units[first[k]:first[k + 1]]`. `positions` and `wras` are places in the whole depot."""

    most_listed: int  # so many plans can be valued in a few hundredths of a second
    has_tight_bounds = True  # if not, only a list of all its plans can prove much
    least_outcome = 0.0  # no outcome is below it

    def __init__(self, positions: Sequence[int] | Array, wras: Sequence[int], units: Array, first: Array) -> None:
        self.positions, self.wras = np.array(positions, dtype=np.int64), np.array(wras, dtype=np.int64)
        self.units, self.first = units, first
        self.owners = np.repeat(np.arange(len(self.positions)), np.diff(first))  # each level's position
        self.whole = Region(np.zeros(len(self.positions), dtype=np.int64), np.diff(first) - 1)

    def added(self, plans: Array) -> Array:
        """The units that one plan, or each of several, adds at each position."""
        units: Array = self.units[self.first[:-1] + plans]
        return units

    def levels(self, added: Array) -> Array:
        """Each position's first level that adds at least so many units, or else its last."""
        short = np.bincount(self.owners, self.units < added[self.owners], minlength=len(self.positions))
        return np.minimum(short.astype(np.int64), self.whole.high)

    @abstractmethod
    def outcomes(self, plans: Array) -> Array:
        """A row for each plan, and a column for each WRA. They are infinite where a plan is not permitted."""

    @abstractmethod
    def best_priced(self, prices: ClassPrices, region: Region, tolerance: float, clock: Clock) -> PricedPlans:
        """Search a region for the least priced value. The bound must be true, but need not come within `tolerance`."""
