"""Partial plans for one WRA, and the one step that builds them: join two lists, and keep what could matter."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tallpole.formulas.demands import Floats
from tallpole.solvers.clock import Clock
from tallpole.solvers.merge import Array

STAND_IN = -1  # in place of a plan. All its bits are set, so whatever is joined to it is a stand-in too

_AT_ONCE = 2**20  # numbers worked on between two looks at the clock
_ROUNDING = 1 + 4e-15  # chances this close are the same product, taken in another order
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


Judge = Callable[[Labels], Floats]  # higher for a more promising label, and 0 or less for one that cannot matter


class Limits(NamedTuple):
    most: int  # cost
    width: int  # labels
    clock: Clock


def stacked(lists: Sequence[Labels]) -> Labels:
    return lists[0] if len(lists) == 1 else Labels(*(np.concatenate(field) for field in zip(*lists, strict=True)))


def join(
    first: Labels,
    second: Labels,
    shared: int,
    undecided: int,
    limits: Limits,
    judge: Judge | None = None,
    product: Callable[[Array, Array], Floats] | None = None,
) -> Labels:
    """Every pair that agrees on the `shared` bundles, less those that cannot matter, cheapest first.

    `undecided` holds the bundles that reach parts still to be joined. `product` gives the chances for pairs of rows.
    """
    count, pairs = len(second.costs), len(first.costs) * len(second.costs)
    step = max(1, _AT_ONCE // max(64, first.chances[:1].size, second.chances[:1].size))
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
        if start + step >= pairs or sum(len(each.costs) for each in lists) > max(step, 2 * limits.width):
            lists = [sift(stacked(lists), undecided, limits, judge)]
    return lists[0]


def sift(labels: Labels, undecided: int, limits: Limits, judge: Judge | None = None) -> Labels:
    """Drop what is dominated or judged useless, and leave stand-ins for whatever then exceeds the width."""
    if len(labels.costs) > 1:
        labels = _undominated(labels, undecided, limits.clock)
    if judge:
        promise = judge(labels)
        labels, promise = labels.only(promise > 0), promise[promise > 0]
    if len(labels.costs) <= limits.width:
        return labels
    if not judge:
        totals = _flat(labels).sum(axis=1)
        promise = totals - np.maximum.accumulate(totals)
    spare = max(1, limits.width // 4)
    best = np.argsort(np.where(labels.plans < 0, np.inf, -promise), kind="stable")[: limits.width - spare]
    kept = np.zeros(len(promise), dtype=bool)
    kept[best] = labels.plans[best] >= 0
    labels = stacked([labels.only(kept), stand_ins(labels.only(~kept), spare)])
    return labels.only(np.argsort(labels.costs, kind="stable"))


def stand_ins(labels: Labels, count: int) -> Labels:
    """At most `count` stand-ins, each for a run of labels that are in order of cost."""
    starts = np.unique(np.arange(count) * len(labels.costs) // count)
    plans = np.full(len(starts), STAND_IN, dtype=labels.plans.dtype)
    return Labels(labels.costs[starts], plans, np.maximum.reduceat(labels.chances, starts, axis=0))


def _flat(labels: Labels) -> Floats:
    return labels.chances.reshape(len(labels.costs), -1)


def _undominated(labels: Labels, undecided: int, clock: Clock) -> Labels:
    """Drop labels that a cheaper one matches in every chance and in its undecided bundles. The rest go by cost."""
    order = np.lexsort((labels.plans < 0, -_flat(labels).sum(axis=1)))
    order = order[np.argsort(labels.costs[order], kind="stable")]
    kinds = np.zeros(len(order), dtype=np.int64)
    if undecided:
        kinds = np.unique(np.where(labels.plans < 0, STAND_IN, labels.plans & undecided), return_inverse=True)[1]
        order = order[np.argsort(kinds[order], kind="stable")]
    labels, kinds = labels.only(order), kinds[order]
    chances, real, places = _flat(labels), labels.plans >= 0, np.arange(len(order))
    raised = chances * _ROUNDING

    def beaten(rows: Array, rivals: Array) -> Array:
        comparable = (rivals < rows) & (kinds[rows] == kinds[rivals]) & (real[rivals] >= real[rows])
        return np.asarray(comparable & (chances[rows] <= raised[rivals]).all(axis=-1))

    if len(order) * chances.size <= _ALL_PAIRS:
        alive = places[~beaten(places[:, None], places).any(axis=1)]
    else:
        alive = places
        for rivals in _likeliest_rivals(chances, kinds):
            check(clock)
            alive = alive[~beaten(alive, rivals[alive])]
    return labels.only(alive[np.argsort(labels.costs[alive], kind="stable")] if undecided else alive)


def _likeliest_rivals(chances: Floats, kinds: Array) -> list[Array]:
    """Testing every pair would take most of the time. A label meets only the one before it, and the cheaper ones
    that are best overall and in each slice of the chances.
    """
    count, size = chances.shape
    slices = np.add.reduceat(chances, np.arange(0, size, -(-size // _SLICES)), axis=1).T
    scores = np.vstack((slices.sum(axis=0), slices)) + (size + 1.0) * kinds  # each kind starts its own records
    places = np.arange(count)
    records = np.maximum.accumulate(places * (scores >= np.maximum.accumulate(scores, axis=1)), axis=1)
    before = np.maximum(places - 1, 0)
    return [*records[:, before], before]
