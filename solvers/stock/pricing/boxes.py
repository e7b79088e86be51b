"""Boxes of one WRA's stock levels, and what is known of their priced problems."""

from bisect import bisect_left, bisect_right
from typing import Self

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.solvers.stock.pricing.envelope import ROUNDING, LevelBox, Plan, dividing_level
from tallpole.solvers.stock.pricing.pricers import FlatPricer, NestedPricer, SearchContext, WraPricer
from tallpole.solvers.stock.pricing.sra_tangents import HIGH, LOW, AssemblyTerms

_NEIGHBOURS = (-9, -5, -3, -2, 1, 2, 4, 8)  # places on the hull, from an edge's dearer end
_ANY_STEPS = 1e9


class Box(LevelBox):
    """A plan's `levels` give each position's place in its table, the WRA first."""

    def __init__(self, pricer: WraPricer, low: Array, high: Array) -> None:
        super().__init__(low, high, pricer.plan(low.copy()), pricer.plan(high.copy(), low))
        self.pricer, self.owner, self.has_sras = pricer, pricer.root, pricer.has_sras

    def probe(self, price: float, tolerance: float) -> None:
        """Bring the lower bound at a price to within `tolerance` of the best plan."""
        pricer, weight = self.pricer, self.pricer.weight
        tolerance = max(tolerance, ROUNDING * self.upper(price))
        pricer.restrict(self._narrowed_at(price))
        may_gain = True
        while may_gain and self.lower(price) < self.upper(price) - tolerance and not pricer.context.halt[0]:
            terms = AssemblyTerms(price / weight, tolerance / weight, self.upper(price) / weight)
            bound, plan, may_gain = pricer.solve(terms)
            self.prove(price, bound * weight)
            if plan:
                self.keep(plan)

    def _narrowed_at(self, price: float) -> Array:
        """The box's two ends, with the WRA's bought parts narrowed by its best plans at the prices on either side.

        Stock only grows as the price falls. A plan within a gap g of the best at a price d away still says that much,
        except for changes that cost less than g / d.
        """
        ends = np.array([self.low, self.high])
        above, below = bisect_right(self.prices, price), bisect_left(self.prices, price)
        for k in range(above, min(above + 3, len(self.prices))):
            levels, slack = self._best_at(k, price)
            np.maximum(ends[LOW], levels - slack, out=ends[LOW])
            if not slack[self.pricer.bought].any():
                break
        for k in reversed(range(max(1, below - 3), below)):
            levels, slack = self._best_at(k, price)
            np.minimum(ends[HIGH], np.maximum(ends[LOW], levels + slack), out=ends[HIGH])
            if not slack[self.pricer.bought].any():
                break
        return ends

    def _best_at(self, k: int, price: float) -> tuple[Array, Array]:
        """The levels of the best plan at the k-th known price, and the steps that g / d pays for at each position."""
        other = self.prices[k]
        plan = self.best(other)
        money = (plan.priced(other) * (1 + 1e-14) - self.bounds[k]) / abs(other - price)
        steps = np.minimum(money / self.pricer.least_step, _ANY_STEPS)
        return plan.levels, np.where(self.pricer.bought, steps, _ANY_STEPS).astype(np.int64)

    def plans_within(self, price: float, margin: float) -> list[Plan] | None:
        """The undominated plans within `margin` of the least priced value, or None if they cannot be listed."""
        if not isinstance(self.pricer, FlatPricer):
            return None
        if len(self.low) == 1 or not self.pricer.weight:
            return self.plans
        return self.pricer.plans_within(np.array([self.low, self.high]), price, margin)

    def plan(self, levels: Array) -> Plan:
        return self.pricer.plan(levels)

    def added(self, plan: Plan) -> Array:
        return self.pricer.options(plan)["added"]

    def narrowed(self, low: Array, high: Array) -> Self:
        part = type(self)(self.pricer, low, high)
        part.inherit(self)
        return part

    def split(self, cheaper: Plan, dearer: Plan, fraction: float = 0.5) -> tuple[Self, Self]:
        """Two boxes that separate two plans, at the position where their spending differs most."""
        spend = [self.pricer.options(plan)["cost"] for plan in (cheaper, dearer)]
        at, middle = dividing_level(cheaper, dearer, spend[1] - spend[0], fraction)
        high, low = self.high.copy(), self.low.copy()
        high[at], low[at] = middle, middle + 1
        lower, upper = self.narrowed(self.low, high), self.narrowed(low, self.high)
        # Each half starts with the other's plans, moved just inside it, so that its first prices are good guesses.
        place = bisect_left(self.plans, dearer.cost, key=lambda plan: plan.cost)
        near = [place + offset for offset in _NEIGHBOURS if 0 <= place + offset < len(self.plans) - 1]
        for plan in (cheaper, dearer, *(self.plans[k] for k in near)):
            levels = plan.levels.copy()
            if levels[at] <= middle:
                levels[at] = middle + 1
                upper.keep(self.plan(levels))
            else:
                levels[at] = middle
                lower.keep(self.plan(levels))
        return lower, upper


def whole_wra(context: SearchContext, at: int, weight: float) -> Box:
    """Every plan of a WRA."""
    tables = context.tables
    end = int(tables.forest.nodes["end"][at])
    is_part, high = tables.forest.nodes["count"][at:end] == 0, np.diff(tables.first[at : end + 1]) - 1
    is_free = is_part & (tables.options["cost"][tables.first[at:end] + high] == 0)
    low = np.where(is_free, high, 0)  # more of a free bought part never does harm
    pricer = NestedPricer(context, at, weight, low, high) if context.has_sras else FlatPricer(context, at, weight)
    return Box(pricer, low, high)
