"""Real plans for an assembly's children: those that the charges suggest, improved by best replies."""

import numpy as np

from tallpole.formulas.compiled import Array, inlined, kernel
from tallpole.formulas.stock.tall_pole import POLE_ROWS, RF, WAIT, awp_shift, build_pole
from tallpole.solvers.knapsack.frontiers import frontier, lower_hull
from tallpole.solvers.stock.slices.offers import Curve
from tallpole.solvers.stock.slices.points import ChildPoints, Prices, Steps, find_hull, only, steps_along

_FIRST_PLANS, _OTHER_PLANS = 48, 10  # along the whole curve: before the prices are known, and after
_ROUNDS = 6  # of replies
_FILLING = 48  # plans on each side of a vertex


class RealPlans:
    """Undominated plans for an assembly's children. `picks` has a row for each, with a point of each child."""

    def __init__(self, points: ChildPoints, rfs: Array) -> None:
        self._points = points
        self._poles, self._order = np.zeros((POLE_ROWS, len(rfs) + 1)), np.arange(len(rfs) + 1)
        self._poles[RF, :-1] = rfs
        self.picks, self.curve = np.empty((0, len(rfs)), dtype=np.int64), Curve(np.empty(0), np.empty(0))
        self.add(np.array([points.starts[:-1], points.starts[1:] - 1]))

    def add(self, plans: Array) -> None:
        costs = np.concatenate((self.curve.costs, self._points.costs[plans].sum(axis=1)))
        days = np.concatenate((self.curve.days, self._awps(plans)))
        kept = frontier(costs, days)
        self.picks, self.curve = np.vstack((self.picks, plans))[kept], Curve(costs[kept], days[kept])

    def add_replies(self, steps: Steps, prices: Prices | None, count: int) -> None:
        """Add plans on the way along some steps, about `count` of them at some prices, and their best replies."""
        costs = steps.totals.costs - steps.totals.costs[0]
        if len(costs) == 1:
            return
        wanted = np.geomspace(max(1.0, costs[1]), max(1.0, costs[-1]), _OTHER_PLANS if prices else _FIRST_PLANS)
        lengths = costs.searchsorted(wanted)
        if prices:  # with the plans on both sides of each step that is reached
            fewest, most = steps.between(prices)
            after = costs.searchsorted(np.linspace(costs[fewest], costs[most], count))
            lengths = np.concatenate((lengths, after - 1, after))
        lengths = np.unique(lengths.clip(0, len(costs) - 1))
        plans, returns = steps.plans(lengths), np.pad(steps.returns, 1, mode="edge")
        replies = plans.copy()
        _reply_in_turn(
            self._points, self._poles, self._order, replies, np.sqrt(returns[lengths] * returns[lengths + 1])
        )
        self.add(np.vstack((plans, replies)))

    def fill_in(self, price: float) -> None:
        """Add plans along the hull's edges on either side of the best plan at a price.

        An edge may move many children at once, and then a budget that ends half-way is best spent on small steps.
        """
        costs, days = self.curve
        hull = np.array(lower_hull(costs.tolist(), days.tolist()))
        best = int(np.argmin(days[hull] + price * costs[hull]))
        near = hull[max(0, best - 1) : best + 2]
        for plan in self.picks[near] if len(near) > 1 else ():
            self._add_small_steps(plan, float(np.diff(costs[near]).max()))

    def _add_small_steps(self, plan: Array, reach: float) -> None:
        """Add plans within `reach` of one plan's cost, by the steps that are best with all else as in it."""
        points = self._points
        kept = np.flatnonzero(abs(points.costs - points.costs[plan][points.owners()]) <= reach / 3)
        nearby = only(points, kept)
        self._awps(plan[None])
        _charge_as_in_pole(nearby, self._poles)
        steps = steps_along(nearby)
        wanted = points.costs[plan].sum() + reach * np.linspace(-1, 1, 2 * _FILLING)
        self.add(kept[steps.plans(np.unique(steps.totals.costs[1:].searchsorted(wanted)))])

    def _awps(self, plans: Array) -> Array:
        """It leaves the pole built for the last."""
        awps = np.empty(len(plans))
        _fill_awps(self._points.days[plans], self._poles, self._order, awps)
        return awps


@kernel
def _charge_as_in_pole(points: ChildPoints, poles: Array) -> None:
    """Charge each point what it alone would change the AWP by."""
    count = poles.shape[1] - 1
    for child in range(count):
        for point in range(points.starts[child], points.starts[child + 1]):
            points.charged[point] = awp_shift(poles, 0, count, child, points.days[point])
        find_hull(points, child)


@kernel
def _fill_awps(waits: Array, poles: Array, order: Array, awps: Array) -> None:
    for row in range(len(waits)):
        for child in range(waits.shape[1]):
            poles[WAIT, child] = waits[row, child]
        awps[row] = build_pole(poles, order, 0, waits.shape[1])


@kernel
def _reply_in_turn(points: ChildPoints, poles: Array, order: Array, plans: Array, prices: Array) -> None:
    """Improve each row of `plans`, which has a point for each child, at its own price."""
    count = plans.shape[1]
    for row in range(len(plans)):
        plan = plans[row]
        for child in range(count):
            poles[WAIT, child] = points.days[plan[child]]
        build_pole(poles, order, 0, count)
        for _ in range(_ROUNDS):
            moved = False
            for child in range(count):
                reply = _reply(points, poles, child, plan[child], prices[row])
                if reply != plan[child]:
                    plan[child], poles[WAIT, child], moved = reply, points.days[reply], True
                    build_pole(poles, order, 0, count)
            if not moved:
                break


@inlined
def _reply(points: ChildPoints, poles: Array, child: int, now: int, price: float) -> int:
    """A child's best point among some at growing distances, first from its own and then from the best so far."""
    first, end, count = points.starts[child], points.starts[child + 1], poles.shape[1] - 1
    best, least, centre = now, 0.0, -1
    while centre != best:
        centre, distance = best, 1
        while distance < end - first:
            for point in range(centre - distance, centre + distance + 1, 2 * distance):
                if first <= point < end:
                    change = awp_shift(poles, 0, count, child, points.days[point])
                    change += price * (points.costs[point] - points.costs[now])
                    if change < least:
                        best, least = point, change
            distance += 1 + distance // 2
    return best
