"""A position with all that is inside it, as curves that are made finer pass by pass.

A pass goes down the tree, where each assembly tells its children what it would pay for each wait. It then comes up,
where each works out its offer again, most finely near the points that its parent might pick.
"""

import copy
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.level_ranges import LevelRanges
from tallpole.solvers.stock.slices.charges import Charges
from tallpole.solvers.stock.slices.offers import (
    FEW_LEVELS,
    NO_CHILDREN,
    Focus,
    Inside,
    Offer,
    every_level,
    offer,
    with_earlier_bound,
)
from tallpole.solvers.stock.slices.points import ChildPoints, Prices, side_by_side
from tallpole.solvers.stock.slices.replies import RealPlans
from tallpole.solvers.stock.slices.sums import best_choices, least_sums

_SERVED = 1.3  # the factor by which a WRA's price may move before its children's offers are made again
_LEAST_PRICE = 1e-150
_BINS = 8  # of cost in an SRA's sums, for each plan of a grade


class Grade(NamedTuple):
    """How fine one pass is."""

    share: float  # of its cost, by which an offer may understate a plan
    slices: int  # of an assembly's time axis
    rounds: int  # of improving its charges
    plans: int  # that an assembly tries at the prices that matter

    @property
    def reach(self) -> float:
        """The factor on either side of a WRA's price within which the pass is at its finest."""
        return 1 + 3 * math.sqrt(self.share)


GRADES = (
    Grade(share=0.1, slices=48, rounds=10, plans=16),
    Grade(share=0.02, slices=64, rounds=15, plans=32),
    Grade(share=0.005, slices=128, rounds=21, plans=48),
    Grade(share=0.0015, slices=256, rounds=30, plans=64),
    Grade(share=0.0005, slices=384, rounds=39, plans=96),
    Grade(share=0.00015, slices=512, rounds=60, plans=128),
)


class HaltedError(Exception):
    """The time ran out during a pass."""


class Pass(NamedTuple):
    ranges: LevelRanges
    grade: Grade
    price: float  # of the WRA
    halt: Array

    @property
    def prices_served(self) -> Prices:
        """The WRA's prices for which its children's offers are made."""
        return Prices(self.price / _SERVED, self.price * _SERVED)

    def serves(self, later: "Pass") -> bool:
        """Whether an offer made in this pass is fine enough for a later one."""
        return self.grade.share <= later.grade.share and self.prices_served.hold(later.price)


class Subtree:
    """The plans of position `at` and its descendants, with its own level from `low` to `high`.

    Positions that are alike in every number share one, as do the boxes that a split has left it whole in.
    """

    size: int
    offer: Offer
    inside: Inside
    _points: ChildPoints  # the children's lower points, as last charged

    def __init__(self, ranges: LevelRanges, at: int, low: int, high: int, children: Sequence["Subtree"]) -> None:
        self.at, self.low, self.high, self.children = at, low, high, list(children)
        sizes = np.array([1, *(child.size for child in children)])
        self.size, self.offsets = int(sizes.sum()), np.cumsum(sizes)[:-1]  # of the children, from this position
        self.is_exact = not children and high - low <= FEW_LEVELS
        self.offered_in: Pass | None = None
        prices = [ranges.unit_costs[at], *(child.least_price for child in children)]
        self.least_price: float = min((price for price in prices if price > 0), default=0.0)
        if children:
            self._charges = Charges(ranges.forest.nodes["rf"][at + self.offsets])
        if self.is_exact:
            self.offer = every_level(ranges, at, low, high)

    def narrowed(self, ranges: LevelRanges, offset: int, low: int, high: int) -> "Subtree":
        """The same, with a narrower range of levels at the position `offset` places on."""
        narrower = copy.copy(self)
        if self.children:
            narrower._charges, narrower.children = copy.deepcopy(self._charges), self.children.copy()
        if offset:
            child = int(np.searchsorted(self.offsets, offset, side="right")) - 1
            narrower.children[child] = self.children[child].narrowed(ranges, offset - self.offsets[child], low, high)
        else:
            narrower.low, narrower.high = low, high
            if self.is_exact:
                narrower.offer = every_level(ranges, self.at, low, high)
        narrower.offered_in = None
        return narrower

    def _refine_offer(self, this: Pass, focus: Focus) -> None:
        if self.children:
            self.refine_inside(this, self._prices_picked(focus) if focus.worth else None)
        inside = self.inside if self.children else NO_CHILDREN
        new = offer(this.ranges, self.at, self.low, self.high, inside, focus)
        self.offer = with_earlier_bound(new, self.offer) if focus.worth else new
        self.offered_in = this

    def refine_inside(self, this: Pass, prices: Prices | None, *, is_wra: bool = False) -> None:
        """Work out `inside` again, most finely at some prices, in days for a unit of money. At first there are none."""
        self._refine_children(this, this.prices_served if is_wra and prices else prices, is_wra)
        grade, charges, offers = this.grade, self._charges, [child.offer for child in self.children]
        self._points = lower = side_by_side([each.lower for each in offers])
        charges.improve(lower, prices, grade.slices, grade.rounds, this.halt)
        bound, lumpy = charges.charge(lower), NO_CHILDREN.lumpy

        points = side_by_side([each.real for each in offers])
        steps, real = charges.charge(points), RealPlans(points, charges.rfs)
        real.add_replies(steps, prices, grade.plans // (3 if is_wra else 2))
        if prices and is_wra:
            real.fill_in(this.price)
        elif prices:
            real.add(best_choices(points, steps, prices, _BINS * grade.plans))
            lumpy = least_sums(lower, bound, prices, _BINS * grade.plans)
        self.inside = Inside(bound.totals, lumpy, real.curve, real.picks - points.starts[:-1], offers)

    def _refine_children(self, this: Pass, prices: Prices | None, is_wra: bool) -> None:
        for number, child in enumerate(self.children):
            if this.halt[0]:
                raise HaltedError
            # Most of a WRA's children are just as they were before a split, or a small move in its price.
            is_done = child.offered_in is this or (is_wra and child.offered_in and child.offered_in.serves(this))
            if not child.is_exact and not is_done:
                worth = prices and self._charges.worth(self._points, number, prices)
                child._refine_offer(this, Focus(this.grade.share, max(1.0, child.least_price), worth))

    def _prices_picked(self, focus: Focus) -> Prices | None:
        """The prices inside this SRA at the points of its offer that its parent prefers to any real plan."""
        costs, days = self.inside.lower
        if len(costs) == 1:
            return None
        lower, real = self.offer.lower, self.offer.real
        excess = focus.excess(*lower)
        margin = max(excess.min(), 1.5 * focus.excess(*real).min()) + focus.share * lower.costs
        spent = self.offer.inner_costs[excess <= margin]
        # Each figure is that of a cell's dearest corner, and the cell reaches a little further back.
        ends = costs.searchsorted([spent.min() * (1 - 3 * focus.share), spent.max()]).clip(1, len(costs) - 1)
        returns = (days[ends - 1] - days[ends]) / np.maximum(1.0, costs[ends] - costs[ends - 1])
        return Prices(max(_LEAST_PRICE, returns.min() / 1.1), max(_LEAST_PRICE, returns.max() * 1.1))

    def levels(self, rows: Array, kind: np.dtype[Any]) -> Array:
        """The level of every position, in some real plans of `inside`. The first position's own is left at 0."""
        levels = np.zeros(len(rows) * self.size, dtype=kind)
        # Depth by depth, so that all the positions that share an offer are done at once.
        assemblies = [(self, self.inside, np.arange(len(rows)) * self.size, rows)]
        while assemblies:
            found: dict[int, list[tuple[Subtree, Offer, Array, Array]]] = {}
            for subtree, inside, places, rows in assemblies:
                for number, (child, offered) in enumerate(zip(subtree.children, inside.offers, strict=True)):
                    points, own = inside.picks[rows, number], places + subtree.offsets[number]
                    levels[own] = offered.levels[points]
                    if child.children:
                        found.setdefault(id(offered), []).append((child, offered, own, offered.rows[points]))
            assemblies = []
            for alike in found.values():
                children, offers, all_places, all_rows = zip(*alike, strict=True)
                assemblies.append((children[0], offers[0].inside, np.concatenate(all_places), np.concatenate(all_rows)))
        return levels.reshape(-1, self.size)


def whole_tree(ranges: LevelRanges, root: int) -> Subtree:
    """Every plan of a WRA."""
    forest, ends = ranges.forest, ranges.forest.nodes["end"]
    span, levels = (
        slice(root, ends[root]),
        (forest.stock, forest.quantity, ranges.steps, ranges.unit_costs, ranges.last),
    )
    numbers = np.column_stack([forest.figures(span), *(column[span] for column in levels)])
    known: dict[bytes, Subtree] = {}

    def subtree(at: int) -> Subtree:
        key = numbers[at - root : ends[at] - root].tobytes()
        if key not in known:
            children, child = [], at + 1
            while child < ends[at]:
                children.append(subtree(child))
                child = int(ends[child])
            known[key] = Subtree(ranges, at, 0, int(ranges.last[at]), children)
        return known[key]

    tree = subtree(root)
    known.clear()  # the keys are large, and `subtree` refers to itself
    return tree
