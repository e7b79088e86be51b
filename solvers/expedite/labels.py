"""Partial plans for one WRA, and the one step that builds them: join two lists, and keep what could matter."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.merge import Array

STAND_IN = -1  # in place of a plan. All its bits are set, so whatever is joined to it is a stand-in too
MOST_NUMBERS = 2**22  # in one list of labels

_AT_ONCE = 2**20  # numbers worked on between two looks at the clock
_ROUNDING = 4e-15  # sums this close are the same, taken in another order
_ALL_PAIRS = 2**15  # comparisons of chances: up to here, every pair of labels is tested
_SLICES = 3


class OutOfTimeError(Exception):
    """The clock ran out in the middle of a pass."""


def check(clock: Clock) -> None:
    if clock.expired:
        raise OutOfTimeError


class Labels(NamedTuple):
    """Partial plans: for each a cost, a set of actions, and chances of which more is never worse.

    A stand-in is no plan. It covers those that there was no room for: it costs no more than any of them, and its
    chances are no lower. So it keeps a bound true, and a search that ends with none has missed nothing.
    """

    costs: Array
    plans: Array
    chances: Floats

    def only(self, rows: Array | slice) -> "Labels":
        return Labels(self.costs[rows], self.plans[rows], self.chances[rows])

    @property
    def flat(self) -> Floats:
        return self.chances.reshape(len(self.costs), -1)


class Span(NamedTuple):
    """The least and the most that some figures can be, whatever the plan."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, rows: Floats) -> "Span":
        return cls(rows.min(axis=0), rows.max(axis=0))

    def times(self, other: "Span") -> "Span":
        return Span(self.low * other.low, self.high * other.high)


class Limits(NamedTuple):
    most: int  # cost
    width: int  # labels
    clock: Clock


class Sieve(NamedTuple):
    """What decides which labels are kept."""

    limits: Limits
    undecided: int  # the bundles that reach parts still to be joined
    worth: Span  # the jobs done that each of a label's chances will be worth, once the plan is whole
    judge: Callable[[Labels], Floats] | None = None  # higher is more promising, and 0 or less cannot matter


def stacked(lists: Sequence[Labels]) -> Labels:
    return lists[0] if len(lists) == 1 else Labels(*(np.concatenate(field) for field in zip(*lists, strict=True)))


def join(
    first: Labels, second: Labels, shared: int, sieve: Sieve, product: Callable[[Array, Array], Floats] | None = None
) -> Labels:
    """Every pair that agrees on the `shared` bundles, sifted. `product` gives the chances for pairs of rows."""
    count, pairs, limits = len(second.costs), len(first.costs) * len(second.costs), sieve.limits
    step = max(1, _AT_ONCE // max(32, sieve.worth.low.size))
    lists: list[Labels] = []
    for start in range(0, max(pairs, 1), step):
        check(limits.clock)
        left, right = np.divmod(np.arange(start, min(start + step, pairs)), max(count, 1))
        costs, ours, theirs = first.costs[left] + second.costs[right], first.plans[left], second.plans[right]
        fits = costs <= limits.most
        if shared:
            fits &= ((ours ^ theirs) & shared == 0) | (ours < 0) | (theirs < 0)
        left, right = left[fits], right[fits]
        chances = product(left, right) if product else first.chances[left] * second.chances[right]
        lists.append(Labels(costs[fits], (ours | theirs)[fits], chances))
        if start + step >= pairs or sum(len(each.costs) for each in lists[1:]) > max(step // 2, len(lists[0].costs)):
            lists = [stacked(lists)]
            lists = [sift(lists.pop(), sieve)]
    return lists[0]


def sift(labels: Labels, sieve: Sieve) -> Labels:
    """Drop what is dominated or judged useless, and leave stand-ins for whatever then exceeds the width."""
    if len(labels.costs) > 1:
        labels = labels.only(_undominated(labels, sieve))
    if sieve.judge:
        promise = sieve.judge(labels)
        labels, promise = labels.only(promise > 0), promise[promise > 0]
    if len(labels.costs) <= sieve.limits.width:
        return labels
    real = labels.plans >= 0
    if not sieve.judge:
        totals = labels.flat @ sieve.worth.high.ravel() * real
        promise = totals - np.maximum.accumulate(totals)
    spare = max(1, sieve.limits.width // 4)
    best = np.argsort(np.where(real, -promise, np.inf), kind="stable")[: sieve.limits.width - spare]
    kept = np.zeros(len(promise), dtype=bool)
    kept[best] = real[best]
    labels = stacked([labels.only(kept), stand_ins(labels.only(~kept), spare)])
    return labels.only(np.argsort(labels.costs, kind="stable"))


def stand_ins(labels: Labels, count: int) -> Labels:
    """At most `count` stand-ins, each for a run of labels that are in order of cost."""
    starts = np.unique(np.arange(count) * len(labels.costs) // count)
    plans = np.full(len(starts), STAND_IN, dtype=labels.plans.dtype)
    return Labels(labels.costs[starts], plans, np.maximum.reduceat(labels.chances, starts, axis=0))


def _undominated(labels: Labels, sieve: Sieve) -> Array:
    """The rows, by cost, that no cheaper label with the same undecided bundles matches in every whole plan.

    A rival must stay ahead with each chance that it leads in at its lowest worth, and each other at its highest.
    """
    chances, real, low, high = labels.flat, labels.plans >= 0, sieve.worth.low.ravel(), sieve.worth.high.ravel()
    totals = chances @ high
    order = np.lexsort((~real, -totals))
    order = order[np.argsort(labels.costs[order], kind="stable")]
    kinds = np.zeros(len(order), dtype=np.int64)
    if sieve.undecided:
        kinds = np.unique(np.where(real, labels.plans & sieve.undecided, STAND_IN), return_inverse=True)[1]
        order = order[np.argsort(kinds[order], kind="stable")]
    places, floors, spread = np.arange(len(order)), chances @ low, high - low

    def beaten(ours: Array, theirs: Array) -> Array:
        rows, rivals = order[ours], order[theirs]
        lead = chances[rivals] - chances[rows]
        worst = floors[rivals] - floors[rows] + np.minimum(lead, 0.0, out=lead) @ spread
        comparable = (theirs < ours) & (kinds[rows] == kinds[rivals]) & (real[rivals] >= real[rows])
        return np.asarray(comparable & (worst >= -_ROUNDING * totals[rows]))

    if len(order) * chances.size <= _ALL_PAIRS:
        alive = places[~beaten(places[:, None], places).any(axis=1)]
    else:
        # Testing every pair would take most of the time. A label meets only the one before it, and the cheaper ones
        # that are best overall and in each slice of the chances.
        slices = np.arange(len(high)) * _SLICES // len(high) == np.arange(_SLICES)[:, None]
        scores = np.vstack((totals, (slices * high) @ chances.T))[:, order] + (high.sum() + 1.0) * kinds[order]
        records = np.maximum.accumulate(places * (scores >= np.maximum.accumulate(scores, axis=1)), axis=1)
        alive, before = places, np.maximum(places - 1, 0)
        for rivals in (*records[:, before], before):
            check(sieve.limits.clock)
            alive = alive[~beaten(alive, rivals[alive])]
    rows = order[alive]
    return rows[np.argsort(labels.costs[rows], kind="stable")] if sieve.undecided else rows
