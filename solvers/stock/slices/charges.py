"""A lower bound on an assembly's AWP that is a sum over its children, from slices of the time axis.

AWP is the integral over t of the chance that a job needs one of the children that wait longer than t. In each slice of
time, give each child a *charge*, so that no set of children is charged more than the chance that a job needs one of
them. Then AWP is at least the sum, over the children, of each one's charge integrated up to its wait.

Any such charges give a true bound. Good ones come from two steps in turn. Each child spreads the cost of its steps
over the slices that they remove, in proportion to its charges there. Each slice then shares out its chance among the
children, as nearly in proportion to that money as is allowed.
"""

from collections.abc import Callable

import numpy as np

from tallpole.formulas.compiled import Array, inlined, kernel
from tallpole.formulas.stock.tall_pole import sort_falling
from tallpole.solvers.stock.slices.points import ChildPoints, Prices, Steps, find_hull, return_after, steps_along

_LOWEST_RF, _HIGHEST_RF = 1e-100, 1 - 1e-7  # these have logarithms. A lower rf only lowers AWP.
_LEAST_MONEY = 1e-200  # a charge of 0 could never grow again
_FIRST_RANGE = 12.0  # in logs: the first slices grow in proportion, up to the longest wait from this far below it
_RECUTS = 2  # of the time axis in one improvement
_STRIDE = 1.6  # the power of a return by which a charge is divided. A little more than 1 converges sooner.
_WIDER = 2.0  # than the prices that matter: returns within this factor of them still move the charges
_ANY_PRICE = Prices(1e-40, 1e40)


class Charges:
    """`_edges` cut the time axis into slices, and `_rates[t, j]` is child j's charge in slice t."""

    def __init__(self, rfs: Array) -> None:
        self.rfs, self._rfs = rfs, np.clip(rfs, _LOWEST_RF, _HIGHEST_RF)
        self._hazards = -np.log1p(-self._rfs)
        self._edges, self._rates = np.array([0.0, 1.0]), self._rfs[None].copy()
        self._orders = np.arange(len(rfs))[None]  # of the children in each slice, kept since they change little

    def improve(self, points: ChildPoints, prices: Prices | None, slices: int, rounds: int, halt: Array) -> None:
        """Raise the bound on some points, above all at some prices. Only after this are the charges allowed ones."""
        longest = max(1e-100, points.days.max())
        if prices is None:
            self._recut(longest * np.expm1(np.linspace(0, _FIRST_RANGE, slices + 1)) / np.expm1(_FIRST_RANGE))
            self._take_turns(points, _ANY_PRICE, rounds, halt)
            return
        inner = self._edges[1:-1]
        self._recut(np.concatenate(([0.0], inner[:: 1 + (len(inner) > slices)], [max(longest, self._edges[-1])])))
        wider = Prices(prices.lowest / _WIDER, prices.highest * _WIDER)
        for _ in range(_RECUTS):
            self._recut(np.union1d(self._edges, self._better_edges(points, prices, slices // _RECUTS // 2)))
            self._take_turns(points, wider, rounds // _RECUTS, halt)

    def charge(self, points: ChildPoints) -> Steps:
        """Fill in the charged days of some points. No choice among them has an AWP below the steps' `totals`."""
        _charge(points, self._slices(points), self._edges, self._rates, np.empty(len(self._edges)))
        return steps_along(points)

    def worth(self, points: ChildPoints, child: int, prices: Prices) -> Callable[[Array], Array]:
        """The most that one child could cost at each wait, and still match its charged points at one of some prices."""
        hull = points.hull[points.starts[child] : points.hull_ends[child]]
        costs, charged, edges = points.costs[hull], points.charged[hull], self._edges
        last, first = (int(np.argmin(charged + price * costs)) for price in prices)
        picked = slice(min(first, last), last + 1)
        costs, charged = costs[picked][::-1], charged[picked][::-1]
        integrals = np.concatenate(([0.0], np.cumsum(self._rates[:, child] * np.diff(edges))))

        def worth(days: Array) -> Array:
            charge = np.interp(days, edges, integrals)
            more = np.maximum(0, charged[0] - charge) / prices.lowest
            less = np.maximum(0, charge - charged[-1]) / prices.highest
            return np.interp(charge, charged, costs) + more - less  # type: ignore[no-any-return]

        return worth

    def _take_turns(self, points: ChildPoints, prices: Prices, rounds: int, halt: Array) -> None:
        slices, by_slice, scratch = self._slices(points), np.empty(len(self._edges)), np.empty((3, len(self.rfs)))
        for _ in range(rounds):
            _charge(points, slices, self._edges, self._rates, by_slice)
            _spread_costs(points, self._edges, self._rates, prices.lowest, prices.highest, by_slice)
            _share_out(self._rates, self._rfs, self._hazards, self._orders, scratch)
            if halt[0]:
                break

    def _slices(self, points: ChildPoints) -> Array:
        """The slice in which each point's wait lies."""
        return self._edges[1:-1].searchsorted(points.days)

    def _recut(self, edges: Array) -> None:
        """Each new slice starts with the charges of the old one at its middle."""
        old = self._edges[1:-1].searchsorted((edges[1:] + edges[:-1]) / 2)
        self._edges, self._rates, self._orders = edges, self._rates[old], self._orders[old]

    def _better_edges(self, points: ChildPoints, prices: Prices, count: int) -> Array:
        """Up to `count` of the waits picked at some prices. The bound loses most where those are far from an edge."""
        steps = self.charge(points)
        fewest, most = steps.between(prices)
        picked = np.concatenate((steps.plans(np.array([fewest]))[0], steps.points[fewest:most]))
        picked = picked[np.argsort(points.days[picked])]
        owners, slices, days = points.owners()[picked], self._slices(points)[picked], points.days[picked]
        distances = np.minimum(days - self._edges[slices], self._edges[slices + 1] - days)
        losses = np.sqrt(abs(distances) * self._rates[slices, owners] / np.bincount(owners)[owners]).cumsum()
        edges: Array = days[losses.searchsorted(losses[-1] * (np.arange(count) + 0.5) / count)]
        return edges


@kernel
def _charge(points: ChildPoints, slices: Array, edges: Array, rates: Array, integrals: Array) -> None:
    """Integrate each child's charge up to each of its waits, and find its hull."""
    for child in range(rates.shape[1]):
        first, end = points.starts[child], points.starts[child + 1]
        integrals[0] = 0.0
        for t in range(slices[first]):
            integrals[t + 1] = integrals[t] + rates[t, child] * (edges[t + 1] - edges[t])
        for point in range(first, end):
            t = slices[point]
            points.charged[point] = integrals[t] + rates[t, child] * (points.days[point] - edges[t])
        find_hull(points, child)


@kernel
def _spread_costs(
    points: ChildPoints, edges: Array, rates: Array, lowest: float, highest: float, factors: Array
) -> None:
    """Turn each charge into money, by dividing it by the return of the step that removes that stretch of time.

    Time that a child never waits counts as removed at the `highest` return, and time that it must, at the `lowest`.
    """
    at_highest = (lowest / highest) ** _STRIDE
    for child in range(rates.shape[1]):
        for t in range(len(rates)):
            factors[t] = 0.0
        first, end = points.starts[child], points.hull_ends[child]
        t, longer = len(rates) - 1, edges[-1]
        for place in range(first, end + 1):
            step_return = highest if place == first else lowest if place == end else return_after(points, place - 1)
            shorter = points.days[points.hull[place]] if place < end else 0.0
            factor = 1.0 if step_return <= lowest else at_highest
            if lowest < step_return < highest:
                factor = (lowest / step_return) ** _STRIDE
            while edges[t] > shorter:
                factors[t] += factor * (longer - edges[t])
                t, longer = t - 1, edges[t]
            factors[t] += factor * (longer - shorter)
            longer = shorter
        for t in range(len(rates)):
            rates[t, child] = max(_LEAST_MONEY, rates[t, child] * factors[t] / (edges[t + 1] - edges[t]))


@kernel
def _share_out(rates: Array, rfs: Array, hazards: Array, orders: Array, scratch: Array) -> None:
    """Turn the money in each slice into charges that are allowed.

    The chance is concave in the sum of the children's hazards, -log(1 - rf). So the sets that are nearest to being
    overcharged are the first few, in order of money for each unit of hazard.
    """
    keys = scratch[0]
    for t in range(len(rates)):
        for child in range(len(rfs)):
            keys[child] = rates[t, child] / hazards[child]
        sort_falling(keys, orders[t], 0, len(rfs))
        _scale_pools(rates[t], rfs, orders[t], scratch[0], scratch[1], scratch[2])


@inlined
def _scale_pools(money: Array, rfs: Array, order: Array, ends: Array, chances: Array, totals: Array) -> None:
    """Pool neighbours in the order until chance for money rises from pool to pool. Each pool shares its own chance."""
    pools, clear = 0, 1.0
    for place in range(len(order)):
        child = order[place]
        chance, total = clear * rfs[child], money[child]
        clear = clear * (1 - rfs[child]) if clear > _LEAST_MONEY else 0.0
        while pools and chances[pools - 1] / totals[pools - 1] >= chance / total:
            pools -= 1
            chance, total = chance + chances[pools], total + totals[pools]
        ends[pools], chances[pools], totals[pools] = place + 1, chance, total
        pools += 1
    first = 0
    for pool in range(pools):
        scale, end = chances[pool] / totals[pool], int(ends[pool])
        for place in range(first, end):
            money[order[place]] *= scale
        first = end
