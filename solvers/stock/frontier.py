"""Vertices of the efficient curve, spread along it."""

import heapq
import math

from tallpole.formulas.tables import Tables
from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.merge import lower_hull
from tallpole.solvers.rules import Budget, Goal, Target
from tallpole.solvers.stock.cells import Cell
from tallpole.solvers.stock.envelope import Plan
from tallpole.solvers.stock.exact import with_market
from tallpole.solvers.stock.market import Market
from tallpole.solvers.stock.record import Record
from tallpole.solvers.stock.search import Search

Point = tuple[float, float]  # cost in whole money units, and pipeline

_LEFT = 1e-3  # without a budget, the curve ends once this share of the possible saving is left


def efficient_curve(
    tables: Tables, budget: Budget | None, *, points: int, gap: float, threads: int, clock: Clock
) -> list[Point]:
    """The longest stretch between two known vertices is searched next, at the price of its chord."""

    def work(wras: list[Cell], market: Market) -> list[Point]:
        first, lowest = (_total([cell.plans[end] for cell in wras]) for end in (0, -1))
        goal: Goal = budget or Target(lowest[1] + _LEFT * (first[1] - lowest[1]))
        last = _total(Search(Record(tables, wras, goal, gap, clock), market).hull())
        found = {first, last}
        stretches = [(0.0, first, last)] if last[0] > first[0] and last[1] < first[1] else []
        while stretches and len(found) < points and not clock.expired:
            progress(f"Curve: {len(found)} of {points} points")
            _, lean, rich = heapq.heappop(stretches)
            price = (lean[1] - rich[1]) / (rich[0] - lean[0])
            new = _total(market.settle(wras, price, gap)[0])
            below = new[1] + price * (new[0] - lean[0]) < lean[1] * (1 - 1e-12)
            if below and lean[0] < new[0] < rich[0] and lean[1] > new[1] > rich[1] and not clock.expired:
                found.add(new)
                for a, b in ((lean, new), (new, rich)):
                    length = (b[0] - a[0]) / (last[0] - first[0]) + (a[1] - b[1]) / (first[1] - last[1])
                    heapq.heappush(stretches, (-length, a, b))
        ordered = sorted(found)
        return [ordered[k] for k in lower_hull(*zip(*ordered, strict=True))]

    return with_market(tables, work, threads=threads, clock=clock)


def _total(plans: list[Plan]) -> Point:
    return math.fsum(plan.cost for plan in plans), math.fsum(plan.value for plan in plans)
