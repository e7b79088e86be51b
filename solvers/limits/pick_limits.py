"""The limits, as the greedy loop asks about them."""

import math
from dataclasses import replace
from decimal import Decimal

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget
from tallpole.solvers.greedy import Pick
from tallpole.solvers.limits.program import total
from tallpole.solvers.limits.spaces import PlanSpace
from tallpole.solvers.planner import Answer, Planner, Request
from tallpole.solvers.side_limits import Limits


class RunningLimits:
    """What is left of each column's limit, from the least stock allowed."""

    def __init__(self, space: PlanSpace, limits: Limits) -> None:
        self._space = space
        least = space.least_added(limits)
        self._figures, self._left = [], []
        for limit in limits.columns:
            measure, unit = space.column_measure(limit.column)
            self._figures.append(measure)
            self._left.append(unit.within(limit.amount) - total(measure, least, np.zeros(0)))
        caps = limits.caps if space.classes_keep_caps else []  # only then is a picker one WRA
        self._most_values = {cap.wra: space.weights["value"][cap.wra] * space.most_outcome(cap) for cap in caps}

    def is_urgent(self, picker: int, value: float) -> bool:
        return bool(value > self._most_values.get(picker, math.inf))

    def admits(self, picker: int, pick: Pick) -> bool:
        uses = self._uses(picker, pick)
        return all(use <= max(0, left) for use, left in zip(uses, self._left, strict=True))

    def take(self, picker: int, pick: Pick) -> None:
        self._left = [left - use for use, left in zip(self._uses(picker, pick), self._left, strict=True)]

    def _uses(self, picker: int, pick: Pick) -> list[int]:
        picked = self._space.picked(picker, pick)
        return [sum(figures[at] * units for at, units in picked) for figures in self._figures]


def greedy_after(spent: float, planner: Planner, request: Request, clock: Clock, *, fill: bool) -> Answer:
    """The heuristic's plan, where some money has already gone on the planner's stock in hand."""

    def plus(amount: float, more: float) -> float:
        return float(Decimal(repr(amount)) + Decimal(repr(more)))

    stops = [
        replace(stop, goal=Budget(plus(stop.goal.most_cost, -spent))) if stop.caps_resource else stop
        for stop in request.stops
    ]
    answer = planner.greedy(replace(request, stops=tuple(stops)), clock, fill=fill)
    return replace(answer, picks=[pick._replace(spent=plus(pick.spent, spent)) for pick in answer.picks or ()])
