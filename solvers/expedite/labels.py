"""Labels, the partial plans of one WRA, and the limits on a pass that builds them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.merge import Array

STAND_IN = -1  # in place of a plan. All its bits are set, so whatever is joined to it is a stand-in too
MOST_NUMBERS = 2**22  # in one list of labels


class Labels(NamedTuple):
    """Partial plans: for each a cost, a set of actions, and chances of which more is never worse.

    A stand-in is no plan. It covers those that there was no room for: it costs no more than any of them, and its
    chances are no lower. So it keeps a bound true, and a search that ends with none has missed nothing.
    """

    costs: Array
    plans: Array
    chances: Floats

    @property
    def size(self) -> int:
        return len(self.costs)

    @property
    def real(self) -> Array:
        """Which of them are not stand-ins."""
        return self.plans >= 0

    @property
    def flat(self) -> Floats:
        """The chances, with one row for each label."""
        return self.chances.reshape(len(self.costs), -1)

    def only(self, rows: Array | slice) -> "Labels":
        return Labels(self.costs[rows], self.plans[rows], self.chances[rows])

    def stand_ins(self, count: int) -> "Labels":
        """At most `count` stand-ins, each for a run of these labels, which must be in order of cost."""
        starts = np.unique(np.arange(count) * self.size // count)
        plans = np.full(len(starts), STAND_IN, dtype=self.plans.dtype)
        return Labels(self.costs[starts], plans, np.maximum.reduceat(self.chances, starts, axis=0))


def stacked(lists: Sequence[Labels]) -> Labels:
    if len(lists) == 1:
        return lists[0]
    return Labels(
        np.concatenate([labels.costs for labels in lists]),
        np.concatenate([labels.plans for labels in lists]),
        np.concatenate([labels.chances for labels in lists]),
    )


class Extremes(NamedTuple):
    """The least and the most that some figures can be, whatever the plan. None of them is negative."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, rows: Floats) -> "Extremes":
        return cls(rows.min(axis=0), rows.max(axis=0))

    def times(self, other: "Extremes") -> "Extremes":
        return Extremes(self.low * other.low, self.high * other.high)


class OutOfTimeError(Exception):
    """The clock ran out in the middle of a pass."""


class PassLimits(NamedTuple):
    max_cost: int  # of a label
    width: int  # the number of labels kept in a list
    clock: Clock

    def check_time(self) -> None:
        if self.clock.expired:
            raise OutOfTimeError
