"""Vertices of the efficient curve, spread along it."""

import heapq
import math

from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.goals import Budget, Goal, Target
from tallpole.solvers.knapsack.merge import lower_hull
from tallpole.solvers.stock.exact import with_dual
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.lagrangian import LagrangianDual
from tallpole.solvers.stock.master.search import Search
from tallpole.solvers.stock.pricing.boxes import Box
from tallpole.solvers.stock.pricing.envelope import Plan

Point = tuple[float, float]  # cost in whole money units, and pipeline

_LEFT = 1e-3  # without a budget, the curve ends once this share of the possible saving is left


def efficient_curve(
    tables: LevelTables, budget: Budget | None, *, points: int, gap: float, threads: int, clock: Clock
) -> list[Point]:
    """The longest stretch between two known vertices is searched next, at the price of its chord."""

    def work(wras: list[Box], dual: LagrangianDual) -> list[Point]:
        first, lowest = (_total([box.plans[end] for box in wras]) for end in (0, -1))
        goal: Goal = budget or Target(lowest[1] + _LEFT * (first[1] - lowest[1]))
        last = _total(Search(Incumbent(tables, wras, goal, gap, clock), dual).hull())
        found = {first, last}
        stretches = [(0.0, first, last)] if last[0] > first[0] and last[1] < first[1] else []
        while stretches and len(found) < points and not clock.expired:
            progress(f"Curve: {len(found)} of {points} points")
            _, cheaper, dearer = heapq.heappop(stretches)
            price = (cheaper[1] - dearer[1]) / (dearer[0] - cheaper[0])
            new = _total(dual.solve_at(wras, price, gap)[0])
            below = new[1] + price * (new[0] - cheaper[0]) < cheaper[1] * (1 - 1e-12)
            if below and cheaper[0] < new[0] < dearer[0] and cheaper[1] > new[1] > dearer[1] and not clock.expired:
                found.add(new)
                for a, b in ((cheaper, new), (new, dearer)):
                    length = (b[0] - a[0]) / (last[0] - first[0]) + (a[1] - b[1]) / (first[1] - last[1])
                    heapq.heappush(stretches, (-length, a, b))
        ordered = sorted(found)
        return [ordered[k] for k in lower_hull(*zip(*ordered, strict=True))]

    return with_dual(tables, work, threads=threads, clock=clock)


def _total(plans: list[Plan]) -> Point:
    return math.fsum(plan.cost for plan in plans), math.fsum(plan.value for plan in plans)
