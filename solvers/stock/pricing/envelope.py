"""What is known about a set of plans: some of the plans, and proved lower bounds on value + price × cost."""

import math
from bisect import bisect_left, bisect_right
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array

_COST = itemgetter(0)
ROUNDING = 1e-13  # no tolerance is finer than this share of a priced value


class Plan(NamedTuple):
    cost: float
    value: float
    levels: Array

    def priced(self, price: float) -> float:
        return self.value + price * self.cost


class Envelope:
    """The least priced value is concave in the price. Plans bound it above, and chords between bounds below."""

    def __init__(self, cheapest: Plan, lowest: Plan) -> None:
        self.plans = [cheapest]  # the lower hull of the plans met, cheapest first
        self._switches: list[float] = []  # minus the price at which each plan gives way to the next
        self.prices, self.bounds = [0.0], [lowest.value]  # rising prices, and the lower bound proved at each
        self._slopes = [cheapest.cost]  # of the chord after each of those; the last is the least cost
        self._points: Array | None = None
        self.add(lowest)

    def best(self, price: float) -> Plan:
        return self.plans[bisect_left(self._switches, -price)]

    def upper(self, price: float) -> float:
        cost, value, _ = self.plans[bisect_left(self._switches, -price)]
        return value + price * cost

    def lower(self, price: float) -> float:
        k = bisect_right(self.prices, price) - 1
        return self.bounds[k] + (price - self.prices[k]) * self._slopes[k]

    def add(self, plan: Plan) -> None:
        """Put a plan on the hull if it belongs there, in place of those that it hides."""
        plans = self.plans
        k = bisect_right(plans, plan.cost, key=_COST)
        if k and plans[k - 1].value <= plan.value:
            return
        if 0 < k < len(plans) and not _below(plans[k - 1], plan, plans[k]):
            return
        left = k - 1 if k and plans[k - 1].cost == plan.cost else k
        while left > 1 and not _below(plans[left - 2], plans[left - 1], plan):
            left -= 1
        right = k
        while right < len(plans) and plans[right].value >= plan.value:
            right += 1
        while right + 1 < len(plans) and not _below(plan, plans[right], plans[right + 1]):
            right += 1
        plans[left:right] = [plan]
        near = range(max(0, left - 1), min(left + 1, len(plans) - 1))
        self._switches[near.start : right] = [-rate_of_return(plans[i], plans[i + 1]) for i in near]
        self._points = None

    def prove(self, price: float, bound: float) -> None:
        """Record that no plan's priced value is below `bound`, and drop the bounds that then lie under a chord."""
        if bound <= self.lower(price):
            return
        prices, bounds, slopes = self.prices, self.bounds, self._slopes
        first, end = bisect_left(prices, price), bisect_right(prices, price)  # the bounds that the new one replaces
        after = self.plans[0].cost
        while end < len(prices):
            after = (bounds[end] - bound) / (prices[end] - price)
            if after > slopes[end]:
                break
            after, end = self.plans[0].cost, end + 1
        while first:
            before = (bound - bounds[first - 1]) / (price - prices[first - 1])
            if first == 1 or slopes[first - 2] > before:
                slopes[first - 1] = before
                break
            first -= 1
        prices[first:end], bounds[first:end], slopes[first:end] = [price], [bound], [after]

    def points(self) -> Array:
        """Rows of the plans' costs and values."""
        if self._points is None:
            self._points = np.array([[plan.cost for plan in self.plans], [plan.value for plan in self.plans]])
        return self._points

    def edge(self, value: float) -> tuple[Plan, Plan]:
        """The neighbouring plans whose values lie on either side of one. There must be two plans."""
        k = bisect_left(self.plans, -value, lo=1, hi=len(self.plans) - 1, key=lambda plan: -plan.value)
        return self.plans[k - 1], self.plans[k]


class LevelBox(Envelope):
    """The plans with levels from `low` to `high`."""

    def __init__(self, low: Array, high: Array, cheapest: Plan, lowest: Plan) -> None:
        super().__init__(cheapest, lowest)
        self.low, self.high = low, high
        self.met: dict[bytes, Plan] = {}  # on the hull or not; shared with the boxes that this one is split into

    def inherit(self, wider: "LevelBox") -> None:
        """Take what is known of a box that holds this one."""
        self.met = wider.met
        for price, bound in zip(wider.prices, wider.bounds, strict=True):
            self.prove(price, bound)
        for plan in filter(self.holds, wider.plans):
            self.add(plan)

    def holds(self, plan: Plan) -> bool:
        return bool(((self.low <= plan.levels) & (plan.levels <= self.high)).all())

    def keep(self, plan: Plan) -> None:
        self.add(plan)
        self.met[plan.levels.tobytes()] = plan


def rate_of_return(cheaper: Plan, dearer: Plan) -> float:
    return (cheaper.value - dearer.value) / (dearer.cost - cheaper.cost)


def dividing_level(cheaper: Plan, dearer: Plan, spending: Array, fraction: float) -> tuple[int, int]:
    """The position at which two plans' `spending` differs most, and the last level on the lower side of a cut there."""
    at = int(np.where(cheaper.levels != dearer.levels, abs(spending), -1).argmax())
    a, b = int(cheaper.levels[at]), int(dearer.levels[at])
    return at, max(min(a, b), min(max(a, b) - 1, math.floor(a + fraction * (b - a))))


def _below(a: Plan, b: Plan, c: Plan) -> bool:
    """Whether b lies strictly below the line from a to c."""
    return (a.value - b.value) * (c.cost - b.cost) > (b.value - c.value) * (b.cost - a.cost)
