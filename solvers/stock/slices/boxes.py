"""A box of one large WRA's plans, whose priced problem is solved roughly, in passes from coarse to fine."""

from contextlib import suppress

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.level_ranges import LevelRanges
from tallpole.formulas.stock.level_tables import OPTION
from tallpole.formulas.stock.propagation import WaitState
from tallpole.solvers.knapsack.frontiers import lower_hull
from tallpole.solvers.stock.pricing.envelope import ROUNDING, LevelBox, Plan, dividing_level, rate_of_return
from tallpole.solvers.stock.pricing.valuing import cost_and_wait
from tallpole.solvers.stock.slices.points import Prices
from tallpole.solvers.stock.slices.subtrees import GRADES, HaltedError, Pass, Subtree, whole_tree

_MOST_PLANS, _FEWEST_PLANS = 160, 16  # that one pass hands in
_LEVELS_HANDED_IN = 4_000_000  # in those plans together
_BOUNDS = 48  # that one pass proves, near its price and again along the whole curve


class SlicedWra:
    """What the boxes of one WRA share. A plan's `levels` are those of `LevelRanges`, with the WRA first."""

    def __init__(self, ranges: LevelRanges, root: int, weight: float, scratch: WaitState, halt: Array) -> None:
        self.ranges, self.root, self.weight, self.halt = ranges, root, weight, halt
        self.positions = np.arange(root, ranges.forest.nodes["end"][root])
        self._arrays = scratch.arrays
        self.level_type = np.min_scalar_type(-2 - int(ranges.last[self.positions].max()))

    def whole(self) -> "SlicedBox":
        high = self.ranges.last[self.positions].astype(self.level_type)
        return SlicedBox(self, whole_tree(self.ranges, self.root), np.zeros_like(high), high)

    def plan(self, levels: Array, otherwise: Array | None = None) -> Plan:
        """Value a plan. Given `otherwise`, each position takes whichever of its two levels waits less."""
        both = np.stack((levels, levels if otherwise is None else otherwise), axis=1)
        options, owners = np.empty(both.size, dtype=OPTION), self.positions.repeat(2)
        added, options["sets"] = self.ranges.holding(owners, both.ravel())
        options["cost"] = added * self.ranges.unit_costs[owners]
        first, taken = np.arange(0, both.size, 2), np.zeros(len(both), dtype=np.int64)
        cost, awp = cost_and_wait(self._arrays, options, first, self.root, taken, taken + 1)
        return Plan(cost, self.weight * awp, both.ravel()[first + taken].astype(self.level_type))


class SlicedBox(LevelBox):
    """Its members are those of `WraBox`."""

    has_sras = True  # precision is dear here, with or without them

    def __init__(self, wra: SlicedWra, tree: Subtree, low: Array, high: Array) -> None:
        super().__init__(low, high, wra.plan(low), wra.plan(high, low))
        self.wra, self.owner = wra, wra.root
        self._tree = tree
        self._grade = -1  # of the latest pass
        self._prices: Prices | None = None  # at which that pass was finest
        self._split_at: float | None = None  # the price at which it was split off, until its first pass

    def probe(self, price: float, tolerance: float) -> None:
        """Make passes until one narrows the gap at a price, which the caller may then wish to move, or none is left."""
        gap = self.upper(price) - self.lower(price)
        with suppress(HaltedError):
            if self._split_at:  # a new part knows too few plans for the caller's price to be a good one
                self._refine(self._split_at / self.wra.weight, self._grade)
                return
            while self.upper(price) - self.lower(price) >= gap > max(tolerance, ROUNDING * self.upper(price)):
                is_near = self._prices is None or self._prices.hold(price / self.wra.weight)
                if is_near and self._grade + 1 == len(GRADES):
                    return
                self._refine(price / self.wra.weight, self._grade + is_near)

    def _refine(self, price: float, number: int) -> None:
        """One pass, at a price in days of AWP. If it is halted, the box stays at the grade that it had."""
        grade = GRADES[number]
        prices = Prices(price / grade.reach, price * grade.reach) if number else None
        self._tree.refine_inside(Pass(self.wra.ranges, grade, price, self.wra.halt), prices, is_wra=True)
        self._grade, self._prices, self._split_at = number, prices, None
        inside, weight = self._tree.inside, self.wra.weight

        costs, days = inside.lower
        returns = -np.diff(days) / np.maximum(np.diff(costs), 1.0)
        known = [price, *_spread(returns[returns > 0], _BOUNDS)]
        for each in known + (np.geomspace(*prices, _BOUNDS).tolist() if prices else []):
            self.prove(weight * each, weight * float((days + each * costs).min()))

        costs, days = inside.real
        most = min(_MOST_PLANS, max(_FEWEST_PLANS, _LEVELS_HANDED_IN // len(self.low)))
        hull = np.array(lower_hull(costs.tolist(), days.tolist()))
        rows = _spread(hull, most)
        if prices:
            cheapest, best, dearest = (int(np.argmin(days + each * costs)) for each in (prices[1], price, prices[0]))
            near = hull[max(0, np.searchsorted(hull, cheapest) - 1) : np.searchsorted(hull, dearest) + 2]
            between = np.arange(near[0], near[-1])
            rows = np.unique([best, *_spread(hull, most // 4), *_spread(near, most // 4), *_spread(between, most // 2)])
        for row, levels in zip(rows.tolist(), self._tree.levels(rows, self.wra.level_type), strict=True):
            plan = Plan(float(costs[row]), weight * float(days[row]), levels)
            self.add(plan)
            self.met[np.array(plan[:2]).tobytes()] = plan

    def plan(self, levels: Array) -> Plan:
        return self.wra.plan(levels)

    def added(self, plan: Plan) -> Array:
        return self.wra.ranges.holding(self.wra.positions, plan.levels)[0]

    def split(self, cheaper: Plan, dearer: Plan, fraction: float) -> "tuple[SlicedBox, SlicedBox]":
        """Two boxes that separate two plans, at the position where their spending differs most."""
        spend = [self.wra.ranges.costs(self.wra.positions, plan.levels) for plan in (cheaper, dearer)]
        at, middle = dividing_level(cheaper, dearer, spend[1] - spend[0], fraction)
        halves = self._part(at, int(self.low[at]), middle), self._part(at, middle + 1, int(self.high[at]))
        for half in halves:
            half._split_at = rate_of_return(cheaper, dearer)
        return halves

    def _part(self, at: int, least: int, most: int) -> "SlicedBox":
        low, high = self.low.copy(), self.high.copy()
        low[at], high[at] = least, most
        part = SlicedBox(self.wra, self._tree.narrowed(self.wra.ranges, at, least, most), low, high)
        part._grade = max(0, self._grade)
        part.inherit(self)
        return part


def _spread(values: Array, count: int) -> Array:
    """At most `count` of some values, evenly spaced among them."""
    return values[np.linspace(0, len(values) - 1, min(count, len(values))).round().astype(np.int64)]
