"""What one position offers its parent: the cost of each wait, over its own levels and the plans of its children."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.level_ranges import LevelRanges
from tallpole.solvers.knapsack.frontiers import frontier

FEW_LEVELS = 256  # a bought part with no more than this offers them all
_SLACK = 0.2  # of its excess: a cell that its parent would not pick may be this much wider
_PIECES = 4  # into which a cell is cut


class Curve(NamedTuple):
    """Points with rising cost and falling days."""

    costs: Array
    days: Array


class Inside(NamedTuple):
    """The plans of an assembly's children, where the days are its AWP. No plan lies below the edges of `lower`."""

    lower: Curve
    lumpy: Curve  # a plan has at least the days of the first of these points that costs more
    real: Curve
    picks: Array  # a row for each real point: its place in each child's `real`
    offers: "list[Offer]"  # of the children

    def least_days(self, costs: Array) -> Array:
        """No plan that costs up to so much has fewer."""
        lumpy = np.append(self.lumpy.days, 0.0)[np.searchsorted(self.lumpy.costs, costs, side="right")]
        return np.maximum(np.interp(costs, *self.lower), lumpy)  # type: ignore[no-any-return]


class Offer(NamedTuple):
    """A position's plans, where the days are its wait. Each is matched in both cost and days by a point of `lower`."""

    lower: Curve
    real: Curve
    inner_costs: Array  # for each lower point, what it spends on the children
    levels: Array  # for each real point, the position's own level
    rows: Array  # and its place in `inside.real`
    inside: Inside


class Focus(NamedTuple):
    """How finely an offer is wanted. A point's *excess* is what it costs above `worth` of its wait."""

    share: float  # of a point's cost, by which a lower point may understate it
    floor: float  # added to that cost
    worth: Callable[[Array], Array] | None = None  # the most that the parent would pay for a wait, if that is known

    def excess(self, costs: Array, days: Array) -> Array:
        return np.zeros(len(costs)) if self.worth is None else np.maximum(0.0, costs - self.worth(days))


_NOTHING = Curve(np.zeros(1), np.zeros(1))
NO_CHILDREN = Inside(_NOTHING, _NOTHING, _NOTHING, np.zeros((1, 0), dtype=np.int64), [])


def every_level(ranges: LevelRanges, at: int, low: int, high: int) -> Offer:
    """A bought part's exact offer."""
    levels = np.arange(low, high + 1)
    real, kept = _undominated(ranges.costs(at, levels), ranges.waits(at, levels, 0.0))
    return Offer(real, real, np.zeros(len(kept)), levels[kept], np.zeros_like(kept), NO_CHILDREN)


def offer(ranges: LevelRanges, at: int, low: int, high: int, inside: Inside, focus: Focus) -> Offer:
    """Pair a position's levels from `low` to `high` with its children's plans, without trying every pair.

    A *cell* is a range of levels and a range of spending on the children. No plan in it costs less than its cheapest
    corner, or waits less than its dearest. It is cut up until those two costs are as close as the focus asks.
    """
    least, most = inside.lower.costs[0], inside.lower.costs[-1]
    # The lowest level stands alone, since with a batch, no stock at all can wait less than some.
    cells = np.array([[low, low, least, most], [low + 1, high, least, most]][: 1 + (high > low)], dtype=float).T
    closed = []
    while cells.size:
        first, last = cells[:2].astype(np.int64)
        own = ranges.costs(at, first)
        own_width, inner_width = ranges.costs(at, last) - own, cells[3] - cells[2]
        costs, days = own + cells[2], ranges.waits(at, last, inside.least_days(cells[3]))
        allowed = focus.share * (costs + focus.floor) + _SLACK * focus.excess(costs, days)
        wide = own_width + inner_width > allowed
        closed.append(np.array([costs, days, cells[1], cells[3]])[:, ~wide])
        if focus.worth is None and most > least:  # only this then tells which cells are far from the best
            wide &= ~_is_beaten(costs, days, costs + own_width + inner_width)
        cells = _pieces(cells[:, wide], (own_width >= inner_width)[wide])
    costs, days, levels, spent = np.hstack(closed)
    lower, bounding = _undominated(costs, days)

    # The real plans are those at the cells' dearest corners, and at the four corners of the whole.
    count = len(inside.real.costs)
    rows = np.maximum(0, np.searchsorted(inside.real.costs, spent, side="right") - 1)
    rows = np.concatenate((rows, [0, 0, count - 1, count - 1]))
    levels = np.concatenate((levels.astype(np.int64), [low, high, low, high]))
    real_costs = ranges.costs(at, levels) + inside.real.costs[rows]
    real, kept = _undominated(real_costs, ranges.waits(at, levels, inside.real.days[rows]))
    return Offer(lower, real, spent[bounding], levels[kept], rows[kept], inside)


def with_earlier_bound(new: Offer, earlier: Offer) -> Offer:
    """Take the higher of two bounds at each cost, so that what was cut finely for one price stays so for the next."""
    costs = np.union1d(new.lower.costs, earlier.lower.costs)
    costs = costs[costs >= max(new.lower.costs[0], earlier.lower.costs[0])]
    now, before = (each.lower.costs.searchsorted(costs, side="right") - 1 for each in (new, earlier))
    is_higher = new.lower.days[now] >= earlier.lower.days[before]
    lower, kept = _undominated(costs, np.where(is_higher, new.lower.days[now], earlier.lower.days[before]))
    inner_costs = np.where(is_higher, new.inner_costs[now], earlier.inner_costs[before])
    return new._replace(lower=lower, inner_costs=inner_costs[kept])


def _is_beaten(least_costs: Array, days: Array, most_costs: Array) -> Array:
    """For each cell, whether another's dearest corner costs less than all of it, and waits no longer."""
    corners, _ = _undominated(most_costs, days)
    beaten: Array = np.append(np.inf, corners.days)[corners.costs.searchsorted(least_costs)] <= days
    return beaten


def _pieces(cells: Array, by_level: Array) -> Array:
    """Cut each cell along its levels, or else along its spending."""
    pieces = cells.repeat(_PIECES, axis=1)
    first, last, least, most = pieces
    start = np.arange(len(first)) % _PIECES / _PIECES
    ends, by_level = np.array([start, start + 1 / _PIECES]), by_level.repeat(_PIECES)
    levels = first + np.floor((last + 1 - first) * ends)
    levels[1] -= 1
    spent = least * (1 - ends) + most * ends
    pieces[:2], pieces[2:] = np.where(by_level, levels, pieces[:2]), np.where(by_level, pieces[2:], spent)
    return pieces[:, pieces[0] <= pieces[1]]


def _undominated(costs: Array, days: Array) -> tuple[Curve, Array]:
    kept = frontier(costs, days)
    return Curve(costs[kept], days[kept]), kept
