"""The exact methods on a depot with large WRAs: first by slices, and then on whole tables if there is room and time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from tallpole.formulas.compiled import compile_ahead
from tallpole.formulas.stock.level_ranges import LevelRanges
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest
from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.goals import Budget, Goal, value_scale
from tallpole.solvers.planner import Request
from tallpole.solvers.stock.classes import WraClasses
from tallpole.solvers.stock.clocks import Allowance
from tallpole.solvers.stock.curve import Point
from tallpole.solvers.stock.exact import DepotSearch, Proved
from tallpole.solvers.stock.matching import Match
from tallpole.solvers.stock.slices.classes import MOST_LEVELS, SlicedClasses
from tallpole.solvers.stock.toy_depot import toy_depot

_CURVE_GAP = 1e-2  # for the many points of a curve
_SLOW_GREEDY = 2_000_000  # levels
_LEAST_SECONDS = 1.0
_MOST_SRAS = 20_000  # in a search on whole tables
_SECONDS_PER_LEVEL, _SECONDS_PER_SRA = 5e-7, 5e-4  # to set up a search on them, which cannot be stopped


class SlicedSearch(DepotSearch):
    classes: SlicedClasses
    gaps = (2e-2, 1e-2, 5e-3, 2e-3, 1e-3)

    def __init__(self, classes: SlicedClasses) -> None:
        super().__init__(classes)
        self.rough_gap = _gap_worth_greedy(classes)
        self.is_last = not _tables_fit(classes.ranges, math.inf)

    def plans(self, goal: Goal, request: Request, clock: Clock, *, exact: bool) -> list[Proved]:
        compile_ahead(_load_kernels, request.threads, progress)
        self.classes.boxes()
        if isinstance(clock, Allowance):  # setting up a vast depot may have taken all the time
            clock.leave(_LEAST_SECONDS)
        rough = super().plans(goal, request, clock, exact=exact)
        is_enough = rough[-1].bound is None or (rough[-1].is_closed if exact else request.gap >= self.gaps[-1])
        if is_enough or not (on_tables := self._on_tables(clock, rough[-1])):
            return rough
        fine = on_tables.plans(goal, request, clock, exact=exact)
        if fine[0].is_cut_short and (request.with_hull or not exact):  # then the slices have placed the vertex better
            fine[0] = replace(rough[0], bound=fine[0].bound, seconds=fine[0].seconds)
        return fine

    def curve(self, budget: Budget | None, points: int, request: Request, clock: Clock) -> tuple[list[Point], bool]:
        compile_ahead(_load_kernels, request.threads, progress)
        classes, gap = self.classes, request.gap
        rough, _ = super().curve(budget, points, replace(request, gap=max(gap, _CURVE_GAP) / 2), clock)
        if all(value - classes.least_value(at) <= gap * value_scale(value, classes.baseline) for at, value in rough):
            return rough, not clock.expired
        if gap < _CURVE_GAP and (on_tables := self._on_tables(clock)):
            fine, is_proved = on_tables.curve(budget, points, request, clock)
            if is_proved:
                return fine, True
        return rough, False

    def matches(self, goals: Sequence[Goal], request: Request, clock: Clock) -> list[Match]:
        compile_ahead(_load_kernels, request.threads, progress)
        rough = super().matches(goals, replace(request, gap=max(request.gap, self.gaps[-1])), clock)
        if request.gap >= self.gaps[-1] or not (on_tables := self._on_tables(clock)):
            return rough
        fine = on_tables.matches(goals, request, clock)
        found = [min(first.found, second.found) for first, second in zip(rough, fine, strict=True)]
        return [Match(best, min(best, max(a.bound, b.bound))) for best, a, b in zip(found, rough, fine, strict=True)]

    def _on_tables(self, clock: Clock, start: Proved | None = None) -> DepotSearch | None:
        """The search that goes on from this one, if there is room and time."""
        if not _tables_fit(self.classes.ranges, clock.left):
            return None
        search = DepotSearch(WraClasses(LevelTables(self.classes.ranges)), start)
        search.rough_gap = self.rough_gap
        return search


def _gap_worth_greedy(classes: SlicedClasses) -> float:
    """Above this gap, the heuristic is worth the time that it takes from the search. It buys one level at a time."""
    if classes.is_vast:
        return math.inf
    return 0.5 if classes.ranges.last.sum() > _SLOW_GREEDY else 0.05


def _tables_fit(ranges: LevelRanges, seconds: float) -> bool:
    levels, sras = int(ranges.last.sum()), int(np.count_nonzero(ranges.forest.nodes["count"]))
    is_in_time = levels * _SECONDS_PER_LEVEL + sras * _SECONDS_PER_SRA < seconds
    return levels <= MOST_LEVELS and sras <= _MOST_SRAS and is_in_time


@cache
def _load_kernels() -> None:
    [box] = SlicedClasses(LevelRanges(Forest(toy_depot(with_sras=True), "U")), np.ones(1, dtype=bool)).boxes()
    for _ in range(2):
        box.probe(1.0, 0.0)
