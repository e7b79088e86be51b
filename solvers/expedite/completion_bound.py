"""The most that the groups still to be joined can do for each job, by the money that they are given."""

from collections.abc import Sequence

import numpy as np

from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.expedite.labels import Labels, Limits, check, stand_ins

_RANGES = 64  # of further spending, in which a label's bound is tested
_MOST_OPTIONS = 64  # of one group


class Prospects:
    """Each job picks its own options, bundles need not agree, and money left is rounded up. No plan does better.

    Further spending is cut into ranges. `least` holds the bottom of each, and `after` is for its top.
    """

    def __init__(self, options: Sequence[Labels], limits: Limits, jobs: int, shade: float) -> None:
        self._options, self._limits, self._shade = options, limits, shade
        most, fine = float(limits.most) / shade, min(max(4 * limits.width, 256), 4096)
        self._sums = np.arange(most + 1) if most <= fine else np.unique(np.ceil(most * np.linspace(0, 1, fine) ** 2))
        self._tops = np.unique(np.linspace(0, len(self._sums) - 1, _RANGES).round().astype(int))
        self.least = np.concatenate(([0.0], self._sums[self._tops[:-1]] + 1)) * shade
        self._best = np.ones((len(self._sums), jobs))
        self._tables: dict[int, Floats] = {len(options): self._best[self._tops]}

    def after(self, joined: int) -> Floats:
        """By range and job, the greatest product of chances from all but the first `joined` groups."""
        while joined not in self._tables:
            group = min(self._tables) - 1
            self._put_first(self._options[group])
            self._tables[group] = self._best[self._tops]
        return self._tables[joined]

    def _put_first(self, options: Labels) -> None:
        options = options if len(options.costs) <= _MOST_OPTIONS else stand_ins(options, _MOST_OPTIONS)
        sums, best = self._sums, np.zeros_like(self._best)
        for cost, chances in zip((options.costs.astype(float) * self._shade).tolist(), options.chances, strict=True):
            check(self._limits.clock)
            first = sums.searchsorted(cost)
            rest = self._best.take(sums.searchsorted(sums[first:] - cost), axis=0) if cost else self._best
            np.maximum(best[first:], rest * chances, out=best[first:])
        self._best = best
