"""Boxes of stock levels on one group of shelves, and what is known of their priced problems."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from typing import Self

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.store.network import ShelfGroup
from tallpole.formulas.store.propagation import StoreState, propagate
from tallpole.solvers.stock.pricing.envelope import ROUNDING, LevelBox, Plan, dividing_level
from tallpole.solvers.store.dominance import Brackets
from tallpole.solvers.store.local_search import LocalSearch, sweep
from tallpole.solvers.store.priced_problem import PricedSearch, ranges

_MOST_SWEEPS = 12


class Pricer(ABC):
    """Values one group's plans, and solves its priced problem. Each can run on a thread of its own."""

    is_exact: bool  # whether its gaps are proved

    def __init__(self, state: StoreState, group: ShelfGroup, halt: Array) -> None:
        self.state, self.group, self.halt = state, group, halt
        self.first = state.tables.first[group.first : group.end]  # each shelf's first option

    def plan(self, levels: Array) -> Plan:
        value = propagate(self.state, self.group.first, levels, self.group.wras)
        return Plan(float(self.state.tables.costs[self.first + levels].sum()), value, levels)

    def extremes(self, low: Array, high: Array) -> tuple[Plan, Plan, float]:
        """A box's cheapest plan, the one with the least value, and how far that can lie above the least."""
        options = ranges(self.first + low, self.first + high + 1)
        owners = np.repeat(np.arange(len(low)), high - low + 1)
        by_cost = options[np.lexsort((self.state.tables.costs[options], owners))]
        cheapest = self.plan(by_cost[np.searchsorted(owners, np.arange(len(low)))] - self.first)
        highest = self.plan(high)
        has_batches = (self.state.network.shelves["batch"][self.group.first : self.group.end] > 1).any()
        if not has_batches:
            return cheapest, highest, 0.0
        lowest, gap = self.solve(low, high, 0.0, 0.0, [highest, cheapest])  # a little stock can wait longer than none
        return cheapest, lowest, gap

    @abstractmethod
    def solve(self, low: Array, high: Array, price: float, tolerance: float, near: list[Plan]) -> tuple[Plan, float]:
        """The best plan in a box, and how far its priced value can lie above the least. It may start from `near`."""


class ExactPricer(Pricer):
    """For a group without SRAs."""

    is_exact = True

    def __init__(self, state: StoreState, group: ShelfGroup, halt: Array, brackets: Brackets) -> None:
        super().__init__(state, group, halt)
        self._brackets = brackets

    def solve(self, low: Array, high: Array, price: float, tolerance: float, near: list[Plan]) -> tuple[Plan, float]:
        levels, gap = PricedSearch(self._brackets, self.group, price, self.halt).solve(low, high, tolerance)
        return self.plan(levels), gap


class HeuristicPricer(Pricer):
    """For a group with SRAs. It takes its plan for the best, so the bounds that follow only steer a search."""

    is_exact = False

    def __init__(self, state: StoreState, group: ShelfGroup, halt: Array, search: LocalSearch) -> None:
        super().__init__(state, group, halt)
        self._search = search

    def solve(self, low: Array, high: Array, price: float, tolerance: float, near: list[Plan]) -> tuple[Plan, float]:
        own = slice(self.group.first, self.group.end)
        self._search.low[own], self._search.high[own] = low, high
        found = []
        for start in near:
            self.plan(start.levels)
            for _ in range(_MOST_SWEEPS):
                if self.halt[0] or not sweep(self.state, self._search, own.start, own.stop, price):
                    break
            found.append(self.plan(self.state.levels[own].copy()))
        return min(found, key=lambda plan: plan.priced(price)), 0.0


class StoreBox(LevelBox):
    """The plans of one group with levels from `low` to `high`."""

    def __init__(self, pricer: Pricer, low: Array, high: Array) -> None:
        cheapest, lowest, gap = pricer.extremes(low, high)
        super().__init__(low, high, cheapest, lowest)
        self.bounds[0] = min(cheapest.value, lowest.value - gap)
        self.pricer = pricer
        self.owner, self.has_sras = int(pricer.group.wras[0]), not pricer.is_exact

    def probe(self, price: float, tolerance: float) -> None:
        """Bring the lower bound at a price to within `tolerance` of the best plan."""
        tolerance = max(tolerance, ROUNDING * abs(self.upper(price)))
        if self.lower(price) >= self.upper(price) - tolerance:
            return
        plan, gap = self.pricer.solve(self.low, self.high, price, tolerance, self._near(price))
        self.keep(plan)
        self.prove(price, min(plan.priced(price) - gap, self.upper(price)))

    def narrowed(self, low: Array, high: Array) -> Self:
        part = type(self)(self.pricer, low, high)
        part.inherit(self)
        return part

    def split(self, cheaper: Plan, dearer: Plan, fraction: float = 0.5) -> tuple[Self, Self]:
        """Two boxes that separate two plans, at the shelf where their spending differs most."""
        costs, first = self.pricer.state.tables.costs, self.pricer.first
        spending = costs[first + dearer.levels] - costs[first + cheaper.levels]
        at, middle = dividing_level(cheaper, dearer, spending, fraction)
        high, low = self.high.copy(), self.low.copy()
        high[at], low[at] = middle, middle + 1
        halves = self.narrowed(self.low, high), self.narrowed(low, self.high)
        # Each half starts with the nearby plans, moved just inside it, so that its first prices are good guesses.
        place = bisect_left(self.plans, dearer.cost, key=lambda plan: plan.cost)
        for half in halves:
            for plan in self.plans[max(0, place - 4) : place + 4]:
                if not half.holds(plan):
                    half.keep(self.pricer.plan(np.clip(plan.levels, half.low, half.high)))
        return halves

    def _near(self, price: float) -> list[Plan]:
        """The best plan known at a price, and its better neighbour on the hull."""
        place = bisect_left(self.plans, self.best(price).cost, key=lambda plan: plan.cost)
        return sorted(self.plans[max(0, place - 1) : place + 2], key=lambda plan: plan.priced(price))[:2]
