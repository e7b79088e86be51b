"""Stocking a real store, as the limits see it. WRAs that share shelves make one class."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.store.propagation import StoreState, new_state, propagate, restock
from tallpole.formulas.store.tables import ShelfTables, useful_tables
from tallpole.instances.errors import InputError
from tallpole.instances.indenture import demand
from tallpole.instances.tables.shelves import divide
from tallpole.instances.values.cells import shown
from tallpole.solvers.clock import Clock
from tallpole.solvers.limits.classes import ClassPrices, PlanClass, PricedPlans, Region
from tallpole.solvers.limits.spaces import LevelNeeds, View
from tallpole.solvers.limits.stock.space import StockSpace
from tallpole.solvers.limits.stock.wra_class import halting
from tallpole.solvers.store.classes import StoreClasses
from tallpole.solvers.store.planner import StorePlanner

_LEAST_TAIL = 1e-30  # days
_MANY_CHANGES = 8  # shelves: it is then quicker to value a plan afresh
_LOOSE_TOLERANCE = 1e-3  # of a priced value: the relaxation lies far below, so its last digits are worth no work


class ShelfSpace(StockSpace):
    _planner: StorePlanner
    classes_keep_caps = False

    def figures(self, column: str) -> Sequence[float]:
        found: dict[str, float] = {}
        for position, figure in zip(self._depot.positions, self._depot._part_figures(column), strict=True):
            if position.parent is not None and found.setdefault(position.part, figure) != figure:
                raise InputError(
                    f"{shown(column)}: found {found[position.part]:g} and {figure:g} for {shown(position.part)}. "
                    "In a store a part has one shelf, so its rows must agree. Leave all but one blank."
                )
        return [found[shelf.part] for shelf in self._planner.points]

    def classes(self, needs: LevelNeeds) -> list[PlanClass]:
        store, ranges = self._planner.store, self.ranges(needs.limits)
        day_values = store.day_values(1 / np.maximum(needs.tails, _LEAST_TAIL))
        useful, _ = useful_tables(store, day_values, 1.0, start=np.array([each.least for each in ranges]))
        levels = [
            each.levels(shelf.part, top + shelf.step, math.gcd(*(use.quantity for use in shelf.uses)), reach)
            for shelf, each, top, reach in zip(
                store.shelves, ranges, useful.stock(useful.counts - 1).tolist(), needs.reach.tolist(), strict=True
            )
        ]
        units = np.concatenate([np.zeros(0, dtype=np.int64), *levels])
        pricing = _StorePricing(ShelfTables(store, units, np.cumsum([0, *map(len, levels)])))
        return [ShelfClass(pricing, number) for number in range(len(store.groups))]

    def _cost_shares(self) -> list[dict[int, float]]:
        """A shelf's cost is shared by demand, or evenly if there is none."""
        depot, numbers = self._depot, self._shelf_numbers()
        shares: dict[int, dict[int, float]] = {wra.index: defaultdict(float) for wra in depot.wras}
        for position in (position for position in depot.positions if position.parent is not None):
            shelf = self._planner.store.shelves[numbers[position.part]]
            shares[position.wra][numbers[position.part]] += demand(position) if shelf.demand else 1.0
        totals = np.zeros(len(numbers))
        for own in shares.values():
            totals[list(own)] += list(own.values())
        return [{shelf: share / totals[shelf] for shelf, share in own.items()} for own in shares.values()]

    def _stock_views(self) -> dict[Any, View]:
        shelves = {part: self.units_view(k, int(self.held[k])) for part, k in self._shelf_numbers().items()}
        return {at.index: View({}) if at.parent is None else shelves[at.part] for at in self._depot.positions}

    def _by_position(self, stock: Array) -> list[int]:
        return divide(self._planner.store.shelves, self._depot, stock.tolist())

    def _shelf_numbers(self) -> dict[str, int]:
        return {shelf.part: number for number, shelf in enumerate(self._planner.points)}


class _StorePricing:
    """The store's own pricers, on costs and weights that each priced problem sets afresh."""

    def __init__(self, tables: ShelfTables) -> None:
        self.tables, self.costs = tables, np.zeros(len(tables.units))
        weights = np.zeros(len(tables.store.depot.wras))
        self.valuing = new_state(tables, weights)
        self.real = StoreClasses(tables, weights, 0.0, costs=self.costs)
        self.relaxed = self.real if self.real.proves else self.real.relaxation()

    def weigh(self, wras: Array, weights: Array) -> None:
        for classes in (self.real, self.relaxed):
            for state in (classes._state, classes._brackets.best, classes._brackets.worst):
                state.weights[wras] = weights


class ShelfClass(PlanClass):
    """With SRAs its plans come from a local search, and its bound from the store in which no SRA awaits its parts."""

    def __init__(self, pricing: _StorePricing, number: int) -> None:
        tables = pricing.tables
        self._pricing, self._number, self._group = pricing, number, tables.store.groups[number]
        first = tables.first[self._group.first : self._group.end + 1]
        self._options = slice(first[0], first[-1])
        super().__init__(
            np.arange(self._group.first, self._group.end),
            self._group.wras.tolist(),
            tables.added[self._options],
            first - first[0],
        )
        self.has_tight_bounds = not self._group.has_sras
        self.most_listed = 20_000 if self.has_tight_bounds else 8_000
        self._last = self.whole.low
        shelves = tables.store.shelves[self._group.first : self._group.end]
        smallest_sets = np.array([min(use.quantity for use in shelf.uses) for shelf in shelves], dtype=np.int64)
        self._is_empty = tables.units[self._options] < smallest_sets[self.owners]

    def outcomes(self, plans: Array) -> Array:
        days = np.empty((len(plans), len(self.wras)))
        _fill_store_days(self._pricing.valuing, self._group.first, np.ascontiguousarray(plans), self.wras, days)
        return days

    def best_priced(self, prices: ClassPrices, region: Region, tolerance: float, clock: Clock) -> PricedPlans:
        pricing = self._pricing
        costs, low = self._one_empty_level(prices.costs, region)
        least = np.minimum.reduceat(costs, self.first[:-1])
        pricing.costs[self._options] = costs - least[self.owners]
        pricing.weigh(self.wras, prices.weights)
        real, relaxed = pricing.real.pricers[self._number], pricing.relaxed.pricers[self._number]
        plans = []
        if not self.has_tight_bounds:
            with halting(pricing.real.halt, clock):
                start = real.plan(np.clip(self._last, low, region.high))
                plans.append(real.solve(low, region.high, 1.0, 0.0, [start])[0])
            tolerance = max(tolerance, _LOOSE_TOLERANCE * plans[0].priced(1.0))
            self._last = plans[0].levels
        with halting(pricing.relaxed.halt, clock):
            bounding, gap = relaxed.solve(low, region.high, 1.0, min(tolerance, 1e300), [])
        lower = bounding.priced(1.0) - gap + math.fsum(least.tolist())
        return PricedPlans(lower, np.array([plan.levels for plan in (*plans, bounding)]))

    def _one_empty_level(self, costs: Array, region: Region) -> tuple[Array, Array]:
        """The pricers take only a shelf's lowest level to hold no set. Of several, the last stands for the cheapest."""
        empties = np.bincount(self.owners, self._is_empty, minlength=len(self.positions)).astype(np.int64)
        low, costs = np.clip(empties - 1, region.low, region.high), costs.copy()
        for shelf in np.flatnonzero(low > region.low).tolist():
            start = self.first[shelf]
            costs[start + low[shelf]] = costs[start + region.low[shelf] : start + low[shelf] + 1].min()
        return costs, low


@kernel
def _fill_store_days(state: StoreState, first: int, plans: Array, wras: Array, days: Array) -> None:
    for row in range(len(plans)):
        changes = 0
        for shelf in range(plans.shape[1]):
            changes += state.levels[first + shelf] != plans[row, shelf]
        if changes > _MANY_CHANGES:
            propagate(state, first, plans[row], wras)
        for shelf in range(plans.shape[1]):
            if state.levels[first + shelf] != plans[row, shelf]:
                restock(state, first + shelf, plans[row, shelf])
        for k in range(len(wras)):
            days[row, k] = state.awp[wras[k]]
