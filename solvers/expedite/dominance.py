"""The one step that builds labels: join two lists, and keep only what could matter."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.expedite.labels import STAND_IN, Extremes, Labels, PassLimits, stacked
from tallpole.solvers.knapsack.merge import Array

_AT_ONCE = 2**20  # numbers worked on between two looks at the clock
_ROUNDING = 4e-15  # sums this close are the same, taken in another order
_ALL_PAIRS = 2**15  # comparisons of chances: up to here, every pair of labels is tested
_FEW = 64  # labels: filtering them would cost more than it saves
_SLICES = 3  # of the chances, in each of which the best label so far is a rival


class DominanceFilter(NamedTuple):
    """What decides which labels are kept."""

    limits: PassLimits
    undecided: int  # the bundles that reach parts still to be joined
    worth: Extremes  # the jobs done that each of a label's chances will be worth, once the plan is whole
    promise: Callable[[Labels], Floats] | None = None  # higher is better, and 0 or less cannot matter

    def apply(self, labels: Labels) -> Labels:
        """Drop what is dominated or has no promise, and leave stand-ins for whatever then exceeds the width."""
        if are_few(labels.size, self.limits) and not self.promise:
            return labels
        if labels.size > 1:
            labels = labels.only(_DominanceTest(labels, self).survivors())
        if self.promise:
            promise = self.promise(labels)
            labels, promise = labels.only(promise > 0), promise[promise > 0]
        if labels.size <= self.limits.width:
            return labels
        if not self.promise:
            # With no bound to go by, prefer the labels that come nearest to the best of those no dearer.
            totals = (labels.flat @ self.worth.high.ravel()) * labels.real
            promise = totals - np.maximum.accumulate(totals)
        return _narrowed(labels, promise, self.limits.width)


def are_few(labels: float, limits: PassLimits) -> bool:
    """Whether so many labels are all kept, with no test."""
    return labels <= min(_FEW, limits.width)


def join(
    first: Labels,
    second: Labels,
    shared: int,
    keep: DominanceFilter,
    combine: Callable[[Array, Array], Floats] | None = None,
) -> Labels:
    """Every pair of labels that agrees on the `shared` bundles, filtered.

    A pair's chances multiply, unless `combine` gives them from the rows of `first` and of `second`.
    """
    pairs = first.size * second.size
    batch = max(1, _AT_ONCE // max(32, keep.worth.low.size))
    if 0 < pairs <= batch and not shared and not combine:
        keep.limits.check_time()
        return keep.apply(every_pair(first, second, keep.limits.max_cost))
    lists: list[Labels] = []
    for start in range(0, max(pairs, 1), batch):
        keep.limits.check_time()
        left, right = np.divmod(np.arange(start, min(start + batch, pairs)), max(second.size, 1))
        costs = first.costs[left] + second.costs[right]
        ours, theirs = first.plans[left], second.plans[right]
        fits = costs <= keep.limits.max_cost
        if shared:
            agree = ((ours ^ theirs) & shared) == 0
            fits &= agree | (ours == STAND_IN) | (theirs == STAND_IN)
        left, right = left[fits], right[fits]
        chances = combine(left, right) if combine else first.chances[left] * second.chances[right]
        lists.append(Labels(costs[fits], (ours | theirs)[fits], chances))

        is_last = start + batch >= pairs
        waiting = sum(labels.size for labels in lists[1:])
        if is_last or waiting > max(batch // 2, lists[0].size):
            lists = [stacked(lists)]
            lists = [keep.apply(lists.pop())]  # popped, so that the long list is freed as soon as it is filtered
    return lists[0]


def every_pair(first: Labels, second: Labels, max_cost: int) -> Labels:
    """The usual join, of two short lists with no bundle in common."""
    costs, plans = (first.costs[:, None] + second.costs).ravel(), (first.plans[:, None] | second.plans).ravel()
    chances = first.chances[:, None] * second.chances
    labels = Labels(costs, plans, chances.reshape(len(costs), *chances.shape[2:]))
    return labels if costs.max() <= max_cost else labels.only(costs <= max_cost)


def _narrowed(labels: Labels, promise: Floats, width: int) -> Labels:
    """The most promising labels, with a quarter of the width given to stand-ins for the others."""
    real = labels.real
    stand_ins = max(1, width // 4)
    best_first = np.argsort(np.where(real, -promise, np.inf), kind="stable")
    best = best_first[: width - stand_ins]
    kept = np.zeros(labels.size, dtype=bool)
    kept[best] = real[best]
    labels = stacked([labels.only(kept), labels.only(~kept).stand_ins(stand_ins)])
    return labels.only(np.argsort(labels.costs, kind="stable"))


class _DominanceTest:
    """A rival dominates a label if it costs no more, has the same undecided bundles, and is as good in any whole plan.

    So it must stay ahead with each chance that it leads in at its lowest worth, and each other at its highest. Labels
    are *ranked* by their undecided bundles, then cheapest first, then best first. A rival has an earlier rank.
    """

    def __init__(self, labels: Labels, keep: DominanceFilter) -> None:
        self._costs, self._chances, self._real = labels.costs, labels.flat, labels.real
        self._keep = keep
        low, self._high = keep.worth.low.ravel(), keep.worth.high.ravel()
        self._spread = self._high - low
        self._at_least = self._chances @ low
        self._at_most = self._chances @ self._high

        rows = np.lexsort((~self._real, -self._at_most))
        rows = rows[np.argsort(labels.costs[rows], kind="stable")]
        self._kinds = np.zeros(labels.size, dtype=np.int64)  # a number for each set of undecided bundles
        if keep.undecided:
            bundles = np.where(self._real, labels.plans & keep.undecided, STAND_IN)
            _, self._kinds = np.unique(bundles, return_inverse=True)
            rows = rows[np.argsort(self._kinds[rows], kind="stable")]
        self._rows = rows  # by rank

    def survivors(self) -> Array:
        """The rows that were not found to be dominated, in order of cost."""
        ranks = np.arange(len(self._rows))
        if len(ranks) * self._chances.size <= _ALL_PAIRS:
            alive = ranks[~self._dominated(ranks[:, None], ranks).any(axis=1)]
        else:
            alive = ranks
            for rivals in self._likely_rivals(ranks):
                self._keep.limits.check_time()
                alive = alive[~self._dominated(alive, rivals[alive])]
        rows = self._rows[alive]
        if self._keep.undecided:
            rows = rows[np.argsort(self._costs[rows], kind="stable")]
        return rows

    def _dominated(self, ranks: Array, rival_ranks: Array) -> Array:
        rows, rivals = self._rows[ranks], self._rows[rival_ranks]
        lead = self._chances[rivals] - self._chances[rows]
        lag = np.minimum(lead, 0.0, out=lead)
        least_lead = self._at_least[rivals] - self._at_least[rows] + lag @ self._spread
        comparable = (rival_ranks < ranks) & (self._kinds[rows] == self._kinds[rivals])
        comparable &= self._real[rivals] >= self._real[rows]  # a stand-in never displaces a plan
        return np.asarray(comparable & (least_lead >= -_ROUNDING * self._at_most[rows]))

    def _likely_rivals(self, ranks: Array) -> list[Array]:
        """A few arrays that each name one rival for every rank. Testing every pair would take most of the time.

        A label meets the earlier ones that are best overall and in each slice of the chances, and the one before it.
        """
        high = self._high
        slice_of = np.arange(len(high)) * _SLICES // len(high)
        in_slice = slice_of == np.arange(_SLICES)[:, None]
        scores = np.vstack((self._at_most, (in_slice * high) @ self._chances.T))[:, self._rows]
        # Lift each kind above all scores of the kinds before it, so that it starts a running best of its own.
        scores += (high.sum() + 1.0) * self._kinds[self._rows]
        is_best_so_far = scores >= np.maximum.accumulate(scores, axis=1)
        best_so_far = np.maximum.accumulate(ranks * is_best_so_far, axis=1)
        previous = np.maximum(ranks - 1, 0)
        return [*best_so_far[:, previous], previous]
