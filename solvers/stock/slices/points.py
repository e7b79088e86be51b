"""An assembly's children as points of cost and *charged* days, where the days of one choice of points add up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array, inner, kernel
from tallpole.solvers.stock.slices.offers import Curve

ROUNDING = 1 - 1e-11  # keeps a bound true in floats


class Prices(NamedTuple):
    """A range of prices, in days of AWP for a unit of money."""

    lowest: float
    highest: float

    def hold(self, price: float) -> bool:
        return self.lowest <= price <= self.highest


class ChildPoints(NamedTuple):
    """The children's curves side by side. Child j has the points from `starts[j]` up to `starts[j + 1]`."""

    costs: Array
    days: Array
    starts: Array
    charged: Array  # what each point's wait is taken to add to the AWP
    hull: Array  # from `starts[j]` up to `hull_ends[j]`: the points on the lower hull of cost and `charged`
    hull_ends: Array

    def owners(self) -> Array:
        return np.arange(len(self.hull_ends)).repeat(self.starts[1:] - self.starts[:-1])


class Steps(NamedTuple):
    """The edges of all the children's hulls, best return first. Each takes a child to one of its points."""

    firsts: Array  # each child's cheapest point
    children: Array
    points: Array
    returns: Array
    totals: Curve  # the cost and the charged days, before any step and after each

    def between(self, prices: Prices) -> tuple[int, int]:
        """How many steps pay at the highest price, and how many at the lowest."""
        fewest, most = (-self.returns).searchsorted([-prices.highest, -prices.lowest]).tolist()
        return fewest, most

    def plans(self, lengths: Array) -> Array:
        """For each of some rising numbers of steps, a row with the point that each child has then reached."""
        plans, taken = np.tile(self.firsts, (len(lengths), 1)), lengths[-1]
        rows = lengths.searchsorted(np.arange(taken), side="right")
        np.maximum.at(plans, (rows, self.children[:taken]), self.points[:taken])
        return np.maximum.accumulate(plans)


def side_by_side(curves: Sequence[Curve]) -> ChildPoints:
    """Their `charged` days and hulls are still to be filled in."""
    costs, days = map(np.concatenate, zip(*curves, strict=True))
    return _uncharged(costs, days, np.cumsum([0, *(len(curve.costs) for curve in curves)]))


def only(points: ChildPoints, kept: Array) -> ChildPoints:
    """Some of the points, given by their rising places. Each child must keep one."""
    return _uncharged(points.costs[kept], points.days[kept], kept.searchsorted(points.starts))


def _uncharged(costs: Array, days: Array, starts: Array) -> ChildPoints:
    return ChildPoints(costs, days, starts, np.empty(len(costs)), np.empty(len(costs), np.int64), starts[1:].copy())


def steps_along(points: ChildPoints) -> Steps:
    """No choice among some charged points has a cost and charged days below the edges between the `totals`."""
    owners, places = points.owners(), np.arange(len(points.costs))
    places = places[(places > points.starts[owners]) & (places < points.hull_ends[owners])]
    dearer, cheaper = points.hull[places], points.hull[places - 1]
    widths, gains = points.costs[dearer] - points.costs[cheaper], points.charged[cheaper] - points.charged[dearer]
    returns = gains / widths
    order = np.argsort(-returns, kind="stable")
    firsts, lasts = points.starts[:-1], points.hull[points.hull_ends - 1]
    costs = np.concatenate(([points.costs[firsts].sum()], widths[order])).cumsum()
    days = np.concatenate(([points.charged[lasts].sum()], gains[order][::-1])).cumsum()[
        ::-1
    ]  # from below, for precision
    return Steps(firsts, owners[places[order]], dearer[order], returns[order], Curve(costs, days * ROUNDING))


def excess_costs(points: ChildPoints, prices: Prices) -> Array:
    """The least that each charged point loses against its child's best, in money, at any of some prices."""
    excess = np.empty(len(points.costs))
    _fill_excess(points, prices.lowest, prices.highest, excess)
    return excess


@inner
def find_hull(points: ChildPoints, child: int) -> None:
    costs, charged, hull = points.costs, points.charged, points.hull
    start = top = points.starts[child]
    for c in range(start, points.starts[child + 1]):
        if top > start and charged[c] >= charged[hull[top - 1]]:
            continue
        while top > start + 1:
            a, b = hull[top - 2], hull[top - 1]
            if (charged[a] - charged[b]) * (costs[c] - costs[b]) > (charged[b] - charged[c]) * (costs[b] - costs[a]):
                break
            top -= 1
        hull[top] = c
        top += 1
    points.hull_ends[child] = top


@inner
def return_after(points: ChildPoints, place: int) -> float:
    """Of the step from one place on a child's hull to the next."""
    cheaper, dearer = points.hull[place], points.hull[place + 1]
    gain: float = points.charged[cheaper] - points.charged[dearer]
    width: float = points.costs[dearer] - points.costs[cheaper]
    return gain / width


@kernel
def _fill_excess(points: ChildPoints, lowest: float, highest: float, excess: Array) -> None:
    costs, charged, hull = points.costs, points.charged, points.hull
    for child in range(len(points.hull_ends)):
        place, last = points.starts[child], points.hull_ends[child] - 1
        while place < last and return_after(points, place) > highest:
            place += 1
        while last > place and return_after(points, last - 1) < lowest:
            last -= 1
        for point in range(points.starts[child], points.starts[child + 1]):
            while place < last and charged[point] <= charged[hull[place + 1]]:
                place += 1
            more_days = charged[point] - charged[hull[place]]
            price = highest if more_days > 0 else lowest if place == last else return_after(points, place)
            excess[point] = costs[point] - costs[hull[place]] + more_days / price
