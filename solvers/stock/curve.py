"""Vertices of the efficient curve, spread along it."""

import heapq
import math

from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.goals import Budget, Goal, Target, value_scale
from tallpole.solvers.knapsack.frontiers import lower_hull
from tallpole.solvers.stock.master.classes import ClassBox, Classes
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.lagrangian import LagrangianDual
from tallpole.solvers.stock.master.running import with_dual
from tallpole.solvers.stock.master.search import Search
from tallpole.solvers.stock.pricing.envelope import Plan

Point = tuple[float, float]  # cost in whole money units, and pipeline

_LEFT = 1e-3  # without a budget, the curve ends once this share of the possible saving is left


def efficient_curve(
    classes: Classes, budget: Budget | None, *, points: int, gap: float, threads: int, clock: Clock
) -> list[Point]:
    """Up to `points` vertices. No plan that costs as little as one has a pipeline lower by more than `gap` of it.

    The longest stretch between two known vertices is searched next, at the price of its chord.
    """

    def tolerance(plans: list[Plan]) -> float:
        _, pipeline = _total(plans)
        return gap * value_scale(pipeline, classes.baseline)

    def work(wras: list[ClassBox], dual: LagrangianDual) -> list[Point]:
        first = _total([box.plans[0] for box in wras])
        if classes.has_free_parts:  # then the best plan for no money is not the stock in hand
            first = _total(Search(Incumbent(classes, wras, Budget(0), gap, clock), dual).hull())
        goal = budget or _nearly_all_saved(wras)
        last = _total(Search(Incumbent(classes, wras, goal, gap, clock), dual).hull())
        found = {first, last}
        stretches = [(0.0, first, last)] if _precedes(first, last) else []
        while stretches and len(found) < points and not clock.expired:
            progress(f"Curve: {len(found)} of {points} points")
            _, cheaper, dearer = heapq.heappop(stretches)
            plans, _ = dual.solve_at(wras, _chord_price(cheaper, dearer), tolerance)
            new = _total(plans)
            if _is_vertex_between(new, cheaper, dearer) and not clock.expired:
                found.add(new)
                for start, end in ((cheaper, new), (new, dearer)):
                    heapq.heappush(stretches, (-_share_of_curve(start, end, first, last), start, end))
        ordered = sorted(found)
        costs, pipelines = zip(*ordered, strict=True)
        return [ordered[k] for k in lower_hull(costs, pipelines)]

    return with_dual(classes, work, threads=threads, clock=clock)


def _total(plans: list[Plan]) -> Point:
    return math.fsum(plan.cost for plan in plans), math.fsum(plan.value for plan in plans)


def _nearly_all_saved(wras: list[ClassBox]) -> Goal:
    _, highest = _total([box.plans[0] for box in wras])
    _, lowest = _total([box.plans[-1] for box in wras])
    return Target(lowest + _LEFT * (highest - lowest))


def _precedes(cheaper: Point, dearer: Point) -> bool:
    return cheaper[0] < dearer[0] and cheaper[1] > dearer[1]


def _chord_price(cheaper: Point, dearer: Point) -> float:
    return (cheaper[1] - dearer[1]) / (dearer[0] - cheaper[0])


def _is_vertex_between(new: Point, cheaper: Point, dearer: Point) -> bool:
    priced = new[1] + _chord_price(cheaper, dearer) * (new[0] - cheaper[0])
    below_chord = priced < cheaper[1] * (1 - 1e-12)
    return below_chord and _precedes(cheaper, new) and _precedes(new, dearer)


def _share_of_curve(start: Point, end: Point, first: Point, last: Point) -> float:
    """A stretch's share of the curve's cost, plus its share of the curve's saving."""
    return (end[0] - start[0]) / (last[0] - first[0]) + (start[1] - end[1]) / (first[1] - last[1])
