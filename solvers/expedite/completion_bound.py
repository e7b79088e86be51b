"""The most that the groups still to be joined can do for each job, by the money that they are given."""

from collections.abc import Sequence

import numpy as np

from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.expedite.labels import Labels, PassLimits

_RANGES = 64  # of further spending, in which a label's bound is tested
_MOST_OPTIONS = 64  # of one group


class CompletionBound:
    """A relaxation: each job picks its own options, bundles need not agree, and the money left is rounded up.

    It is a dynamic program over a grid of budgets, from the last group back. Further spending is cut into ranges:
    `range_starts` holds the bottom of each, and `after` is for its top. A cost times `round_down` is a float that is
    no greater than the cost.
    """

    def __init__(self, options: Sequence[Labels], limits: PassLimits, jobs: int, round_down: float) -> None:
        self._options, self._limits, self._round_down = options, limits, round_down
        self._budgets = _budget_grid(float(limits.max_cost) / round_down, limits.width)
        self._range_tops = np.unique(np.linspace(0, len(self._budgets) - 1, _RANGES).round().astype(int))
        self.range_starts = np.concatenate(([0.0], self._budgets[self._range_tops[:-1]] + 1)) * round_down
        self._best = np.ones((len(self._budgets), jobs))  # by budget and job, for the groups taken in so far
        self._tables: dict[int, Floats] = {len(options): self._best[self._range_tops]}

    def after(self, joined: int) -> Floats:
        """By range and job, the greatest product of chances from all but the first `joined` groups."""
        while joined not in self._tables:
            group = min(self._tables) - 1
            self._take_in(self._options[group])
            self._tables[group] = self._best[self._range_tops]
        return self._tables[joined]

    def _take_in(self, options: Labels) -> None:
        """One step of the recursion: best(budget) is the greatest of an option's chance × best(budget - its cost)."""
        if options.size > _MOST_OPTIONS:
            options = options.stand_ins(_MOST_OPTIONS)
        budgets, best = self._budgets, np.zeros_like(self._best)
        costs = options.costs.astype(float) * self._round_down
        for cost, chances in zip(costs.tolist(), options.chances, strict=True):
            self._limits.check_time()
            first = budgets.searchsorted(cost)  # the least budget that pays for it
            rest = self._best
            if cost:
                rest = rest.take(budgets.searchsorted(budgets[first:] - cost), axis=0)
            np.maximum(best[first:], rest * chances, out=best[first:])
        self._best = best


def _budget_grid(most: float, width: int) -> Floats:
    """Every whole budget if they are few. Otherwise a grid that is finest near 0, and finer in a wider pass."""
    points = min(max(4 * width, 256), 4096)
    if most <= points:
        return np.arange(most + 1, dtype=float)
    return np.unique(np.ceil(most * np.linspace(0, 1, points) ** 2))
