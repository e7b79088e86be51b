"""Solving the Lagrangian dual: the price at which some boxes' efficient curve crosses the budget or the target.

Each round takes the price from the crossing of the plans met so far, and probes the boxes at it. That finds new plans
or raises the boxes' lower bounds, until the two agree well enough.
"""

import math
from collections.abc import Sequence

from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.stock.master.classes import ClassBox
from tallpole.solvers.stock.master.crossing import Crossing, crossing
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.lagrangian import LagrangianDual, lagrangian_bound


def solve_root(incumbent: Incumbent, dual: LagrangianDual, *, place_vertex: bool) -> Crossing:
    """The crossing of the whole depot's curve. The plans and bounds met on the way go to the incumbent.

    Unless `place_vertex`, only the bound matters, and a nearer vertex may be missed.
    """
    goal, wras = incumbent.goal, incumbent.wras
    last_round = None
    checked_prices = set()
    while True:
        at = crossing(wras, goal)
        vertex = at.allowed(goal)
        incumbent.offer(vertex)
        if at.dearer is None:
            incumbent.prove(incumbent.objective(vertex))
            return at
        lower, upper = dual.bounds_at(wras, at.price)
        incumbent.prove(goal.dual_bound(at.price, math.fsum(lower)), [at.price])
        gaps = upper - lower
        gap = float(gaps.sum()) / goal.value_per_unit(at.price)
        if (at.price, gap) == last_round or incumbent.clock.expired:
            return at
        last_round = at.price, gap

        # That costs are whole helps to prove a bound, but not to place a vertex: one can lie a cent below an edge.
        enough = incumbent.gap_on(incumbent.best) / 2
        if gap > enough:
            dual.tighten(wras, at.price, gaps, _next_gap(gap, enough) * goal.value_per_unit(at.price))
        elif not place_vertex or at.price in checked_prices or incumbent.is_within_gap(vertex):
            return at
        else:
            checked_prices.add(at.price)
            dual.probe(at.price, _vertex_tolerances(incumbent, at, gaps, upper))
        # The next price may be far from any that was probed, and the clock may stop before it is.
        incumbent.prove(lagrangian_bound(wras, goal, at.price), [at.price])


def _vertex_tolerances(incumbent: Incumbent, at: Crossing, gaps: Array, priced_values: Array) -> dict[ClassBox, float]:
    """The WRAs that could still hide a nearer vertex although the bound is tight, and how closely to probe each.

    The crossing edge may pass just above a vertex that is far from both of its ends. And the whole curve of a WRA
    that is small beside the others fits within the depot's tolerance, so each is held to the gap on its own scale.
    Where money buys next to nothing, a gap that is small in value is vast in money, so it is held to both.
    """
    priced_cost = at.price * max(1.0, math.fsum(plan.cost for plan in at.plans))
    tolerances = {}
    for wra, box in enumerate(incumbent.wras):
        own_tolerance = incumbent.gap * min(priced_values[wra], priced_cost)
        if wra == at.wra or gaps[wra] > own_tolerance:
            share = 0.5 if box.has_sras else 1e-3  # precision is dear with SRAs, and next to free without
            tolerances[box] = share * float(min(gaps[wra], own_tolerance))
    return tolerances


def solve_node(boxes: Sequence[ClassBox], incumbent: Incumbent, dual: LagrangianDual) -> tuple[Crossing, float]:
    """The crossing of one combination of boxes and its bound, just well enough to prune it or to branch on it."""
    goal = incumbent.goal
    last_round = None
    while True:
        at = crossing(boxes, goal)
        if at.dearer is None:
            return at, incumbent.objective(at.plans)
        lower, upper = dual.bounds_at(boxes, at.price)
        gaps = upper - lower
        gap = float(gaps.sum()) / goal.value_per_unit(at.price)
        # A mix of the known plans gets `depth` below the cutoff. If that is much, the boxes must be split anyway.
        # If it stays above, then a gap of that much still prunes them.
        depth = incumbent.cutoff - goal.dual_bound(at.price, math.fsum(upper))
        enough = max(incumbent.tolerance / 2, depth / 16, -depth)
        if gap <= enough or (at.price, gap) == last_round or incumbent.clock.expired:
            return at, goal.dual_bound(at.price, math.fsum(lower))
        last_round = at.price, gap
        dual.tighten(boxes, at.price, gaps, _next_gap(gap, enough) * goal.value_per_unit(at.price))


def _next_gap(gap: float, enough: float) -> float:
    """The price will move again, so one round goes only part of the way."""
    return max(enough * 0.9, gap / 30)
