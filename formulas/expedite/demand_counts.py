"""How many of a run of jobs need a part: binomial chances, for every length of the run at once."""

import math
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Counts: TypeAlias = NDArray[np.intp]

NEGLIGIBLE = 1e-30  # smaller chances count as 0, which keeps products clear of slow subnormal numbers


@cache
def _log_factorials(size: int) -> Floats:
    return np.array([math.lgamma(count + 1) for count in range(size)])


class DemandCounts:
    """Entry i of each array is for a run of i jobs, from 0 up to `jobs` - 1. The arrays are shared: never write to one.

    >>> DemandCounts(rf=0.5, jobs=4).at_least(2).round(6).tolist()
    [0.0, 0.0, 0.25, 0.5]
    """

    def __init__(self, rf: float, jobs: int) -> None:
        self.rf, self.jobs = rf, jobs
        self._tails: dict[int, Floats] = {}

    def exactly(self, count: int) -> Floats:
        """The chance of just `count` demands."""
        chances, runs = np.zeros(self.jobs), self.jobs - count
        if runs <= 0:
            return chances
        if self.rf == 1:
            chances[count] = 1.0
        elif self.rf == 0:
            chances[:] = count == 0
        else:
            logs = _log_factorials(1 << self.jobs.bit_length())
            # In logarithms, (count + idle)! / idle! * (1 - rf)**idle * rf**count / count!, for idle = 0, 1, ...
            orderings = logs[count : self.jobs] - logs[:runs]
            idle_jobs = np.arange(runs, dtype=float) * math.log1p(-self.rf)
            demands = count * math.log(self.rf) - logs[count]
            chances[count:] = np.exp(orderings + (idle_jobs + demands))
        return chances

    def at_least(self, count: int) -> Floats:
        """The chance of `count` demands or more."""
        if count not in self._tails:
            tail = np.zeros(self.jobs) if count else np.ones(self.jobs)
            if 0 < count < self.jobs:
                # Summed over the job that makes demand number `count`.
                tail[1:] = np.minimum(self.rf * self.exactly(count - 1)[:-1].cumsum(), 1.0)
            self._tails[count] = tail
        return self._tails[count]

    def distances(self, places: int) -> Floats:
        """The chance that the demand so many `places` after another is made 0, 1, 2, ... jobs later, for 1 or more."""
        return np.concatenate(([0.0], self.rf * self.exactly(places - 1)[:-1]))

    def table(self, counts: int | None = None) -> Floats:
        """`exactly`, with so many columns, or else one for each count that is not negligible."""
        chances = np.zeros((self.jobs, counts or self.jobs))
        chances[0, 0] = 1.0
        for run in range(1, self.jobs):
            row = chances[run]
            row[:] = (1 - self.rf) * chances[run - 1]
            row[1:] += self.rf * chances[run - 1, :-1]
            row[row < NEGLIGIBLE] = 0.0
        if counts:
            return chances
        largest_count = np.flatnonzero(chances[-1])[-1]
        return chances[:, : largest_count + 1].copy()


def shifts(row: Floats, count: int) -> Floats:
    """A matrix whose row i is `row` moved i places to the right."""
    padded = np.concatenate((np.zeros(count), row))
    starts = count - np.arange(count)
    return padded.take(starts[:, None] + np.arange(len(row)))


def ratio(joint: Floats, given: Floats) -> Floats:
    """Conditional chances, which are 0 where what is given cannot happen."""
    chances: Floats = np.divide(joint, given, out=np.zeros(joint.shape), where=given > 0)
    return chances
