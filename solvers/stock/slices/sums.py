"""The least sum of charged days at each cost, over one point of each child: a knapsack, solved in bins of cost.

The hull of those sums takes fractions of steps. A dear part's step is a large share of an SRA's spending, and without
these sums a parent would pick just such a fraction.
"""

import math

import numpy as np

from tallpole.formulas.compiled import Array, kernel
from tallpole.solvers.stock.slices.offers import Curve
from tallpole.solvers.stock.slices.points import ROUNDING, ChildPoints, Prices, Steps, excess_costs

_SAMPLES = 256  # of the hull, in a bound


def least_sums(points: ChildPoints, steps: Steps, prices: Prices, bins: int) -> Curve:
    """A bound, near some prices: a choice has at least the days of the first of its points that costs more."""
    hull, margin = _picked(steps, prices)
    sums, _ = _add_up(points, excess_costs(points, prices) <= margin, hull.costs[-1], bins, relaxed=True)
    ends = np.union1d(sums.costs, np.linspace(hull.costs[0], hull.costs[-1], _SAMPLES))
    ends = ends[ends <= hull.costs[-1]]
    listed = np.concatenate(([np.inf], sums.days * ROUNDING))[sums.costs.searchsorted(ends)]
    # A choice with a point that was left out costs the margin more than the hull, or than its tangent further back.
    unlisted = np.interp(ends - margin, *hull) + np.maximum(0, hull.costs[0] + margin - ends) * prices.highest
    return Curve(ends, np.minimum(listed, unlisted * ROUNDING))


def best_choices(points: ChildPoints, steps: Steps, prices: Prices, bins: int) -> Array:
    """Rows with a point of each child, whose sums are about the least at their costs, where some prices pick from."""
    hull, margin = _picked(steps, prices)
    sums, trail = _add_up(points, excess_costs(points, prices) <= margin, hull.costs[-1], bins, relaxed=False)
    rows = np.flatnonzero(sums.costs >= hull.costs[0])
    plans = np.empty((len(rows), len(trail)), dtype=np.int64)
    for child, (earlier, added) in reversed(list(enumerate(trail))):
        rows, plans[:, child] = earlier[rows], added[rows]
    return plans


def _picked(steps: Steps, prices: Prices) -> tuple[Curve, float]:
    """The part of the hull that some prices pick from, and its widest step. A point that loses more is left out."""
    fewest, most = steps.between(prices)
    costs, days = (column[fewest : most + 1] for column in steps.totals)
    return Curve(costs, days), float(np.diff(costs).max(initial=0.0))


def _add_up(points: ChildPoints, wanted: Array, most: float, bins: int, *, relaxed: bool) -> tuple[Curve, list[Array]]:
    """Add one child at a time. Each entry of the trail has, for each sum, the earlier sum and the point added."""
    chosen = np.flatnonzero(wanted)
    starts = np.searchsorted(chosen, points.starts)
    least = points.costs[chosen[starts[:-1]]]
    room = max(1.0, most - least.sum()) * (1 + 1e-12)
    extra = points.costs[chosen] - np.repeat(least, np.diff(starts))
    charged = points.charged[chosen]
    sums, trail = np.zeros((2, 1)), []
    for first, end in zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True):
        binned, sources = np.empty((2, bins + 1)), np.empty((2, bins + 1), dtype=np.int64)
        count = _add_child(sums, extra[first:end], charged[first:end], room, relaxed, binned, sources)
        sums = binned[:, :count].copy()
        trail.append(np.array([sources[0, :count], chosen[first + sources[1, :count]]]))
    return Curve(sums[0] + least.sum(), sums[1]), trail


@kernel
def _add_child(
    sums: Array, costs: Array, days: Array, room: float, relaxed: bool, binned: Array, sources: Array
) -> int:
    """Keep the least new sum in each bin, if it beats the cheaper bins. Returns their number.

    If `relaxed`, it takes the least cost of any sum in its bin that beats the cheaper bins.
    """
    bins = binned.shape[1]
    scale = (bins - 1) / room
    for b in range(bins):
        binned[1, b] = math.inf
    for sweep in range(1 + relaxed):
        for point in range(len(costs)):
            for k in range(sums.shape[1]):
                cost, total = sums[0, k] + costs[point], sums[1, k] + days[point]
                if cost > room:
                    break
                b = int(cost * scale)
                if total < binned[1, b]:
                    binned[0, b], binned[1, b], sources[0, b], sources[1, b] = cost, total, k, point
                elif sweep and cost < binned[0, b] and (b == 0 or total < binned[1, b - 1]):
                    binned[0, b] = cost
        for b in range(1, bins):
            binned[1, b] = min(binned[1, b], binned[1, b - 1])
    count, least = 0, math.inf
    for b in range(bins):
        if binned[1, b] < least:
            least = binned[1, count] = binned[1, b]
            binned[0, count], sources[0, count], sources[1, count] = binned[0, b], sources[0, b], sources[1, b]
            count += 1
    return count
