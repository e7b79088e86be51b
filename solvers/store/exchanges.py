"""Improving a plan by the knapsack over its marginal-value tables.

The tables give the true worth of each move on one shelf, with all else as it is. The knapsack finds the best set of
such moves as if they added up. They nearly do, and the set is kept only if the plan is then truly better.
"""

import math
from collections import defaultdict

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.store.marginals import fill_rises
from tallpole.formulas.store.network import NONE
from tallpole.formulas.store.propagation import StoreState, restock, set_levels, total_value
from tallpole.formulas.store.tables import ShelfTables
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Goal
from tallpole.solvers.knapsack.choice import Rows, choose

_MOVES = 160  # that the knapsack is offered, besides those that pay at the price
_MOST_ROUNDS = 40
_MOST_RETRIES = 4


class Exchanges:
    def __init__(self, tables: ShelfTables, state: StoreState) -> None:
        self._tables, self._state = tables, state
        network = state.network
        # Moves below one SRA are far from adding up, so they form one class. The SRA just below a WRA names it.
        self._classes = np.arange(len(network.shelves))
        parents = network.assemblies["shelf"][network.above[network.shelves["first_above"]]]
        for number in np.flatnonzero(parents != NONE).tolist():
            self._classes[number] = self._classes[parents[number]]
        is_direct = (parents == NONE) & (network.shelves["assembly"] == NONE)
        self._reach = np.where(is_direct, tables.counts, network.shelves["batch"])  # in levels, either way

    def improved(self, levels: Array, goal: Goal, price: float, tolerance: float, clock: Clock) -> Array:
        """A better plan, or the same one. It stops when a round gains less than `tolerance` of the objective."""
        objective = self._objective(levels, goal)
        for _ in range(_MOST_ROUNDS):
            if clock.expired:
                break
            rises = self.rises(levels)
            found = self._exchanged(levels, rises, goal, price, objective, clock)
            if found is None:
                break
            gain, (levels, objective) = objective - found[1], found
            if gain < tolerance:
                break
        return levels

    def rises(self, levels: Array) -> Array:
        """For each option near a plan, the rise in the value if its shelf alone moved there. Others are infinite."""
        set_levels(self._state, levels)
        rises = np.full(len(self._tables.units), math.inf)
        low, high = np.maximum(0, levels - self._reach), np.minimum(self._tables.counts - 1, levels + self._reach)
        fill_rises(self._state, 0, low, high, rises)
        return rises

    def _exchanged(
        self, levels: Array, rises: Array, goal: Goal, price: float, to_beat: float, clock: Clock
    ) -> tuple[Array, float] | None:
        tables = self._tables
        now = (tables.first[:-1] + levels)[tables.owners]
        dearer_by = tables.arrays.costs - tables.arrays.costs[now]
        moves = np.flatnonzero(np.isfinite(rises) & ((rises < 0) | (dearer_by < 0)))
        losses = rises[moves] + price * dearer_by[moves]
        moves = moves[np.argsort(losses, kind="stable")]
        count = int(np.count_nonzero(losses < 0)) + _MOVES
        plan = Rows([self._cost(levels)], [total_value(self._state)])
        for _ in range(_MOST_RETRIES):
            chosen = self._chosen(moves[:count], now, rises, plan, goal, clock)
            if not chosen:
                return None
            new = levels.copy()
            new[tables.owners[chosen]] = chosen - tables.first[tables.owners[chosen]]
            objective = self._objective(new, goal)
            if objective < to_beat:
                return new, objective
            # Some of those moves clash. The largest is the likeliest to, so try again without it.
            moves = moves[moves != max(chosen, key=lambda move: abs(rises[move]))]
        return None

    def _chosen(self, moves: Array, now: Array, rises: Array, plan: Rows, goal: Goal, clock: Clock) -> list[int]:
        tables = self._tables
        by_class = defaultdict(list)
        for move in moves.tolist():
            by_class[self._classes[tables.owners[move]]].append(move)
        rows = [plan]
        for own in by_class.values():
            costs = [
                int(tables.units[move] - tables.units[now[move]]) * tables.prices[tables.owners[move]] for move in own
            ]
            rows.append(Rows([0, *costs], [0.0, *rises[own].tolist()]))
        choice = choose(rows, goal, clock, quick=True)
        picks = zip(by_class.values(), choice.rows[1:], strict=True) if choice else ()
        return [own[row - 1] for own, row in picks if row]

    def _cost(self, levels: Array) -> int:
        return self._tables.exact_cost(0, levels)

    def _objective(self, levels: Array, goal: Goal) -> float:
        set_levels(self._state, levels)
        totals = self._cost(levels), total_value(self._state)
        return goal.objective(*totals) if goal.allows(*totals) else math.inf

    def tidied(self, levels: Array, loss: float) -> Array:
        """The plan without the stock that can be taken out for a rise of at most `loss` on each shelf."""
        first, levels = self._tables.first, levels.copy()
        rises = self.rises(levels)
        stocked = np.flatnonzero(levels > 0)
        for number in stocked[rises[first[stocked] + levels[stocked] - 1] <= loss].tolist():
            own = levels[number : number + 1]
            fill_rises(self._state, number, np.zeros_like(own), own, rises)
            levels[number] = np.flatnonzero(rises[first[number] : first[number] + own[0] + 1] <= loss)[0]
            restock(self._state, number, int(levels[number]))
        return levels
