"""The exact methods on a depot with large WRAs: first by slices, and then on whole tables if there is room and time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from tallpole.formulas.compiled import compile_ahead
from tallpole.formulas.stock.level_ranges import LevelRanges
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest
from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.goals import Budget, Goal, value_scale
from tallpole.solvers.stock.classes import WraClasses
from tallpole.solvers.stock.clocks import Allowance
from tallpole.solvers.stock.curve import Point, efficient_curve
from tallpole.solvers.stock.exact import Proved, best_plans
from tallpole.solvers.stock.matching import Match, matches
from tallpole.solvers.stock.slices.classes import MOST_LEVELS, SlicedClasses
from tallpole.solvers.stock.toy_depot import toy_depot

_GAPS = (2e-2, 1e-2, 5e-3, 2e-3, 1e-3)  # that the search by slices works to, in turn
_CURVE_GAP = 1e-2  # and for the many points of a curve
_SLOW_GREEDY = 2_000_000  # levels
_LEAST_SECONDS = 1.0
_MOST_SRAS = 20_000  # in a search on whole tables
_SECONDS_PER_LEVEL, _SECONDS_PER_SRA = 5e-7, 5e-4  # to set up a search on them, which cannot be stopped


def best_by_slices(
    classes: SlicedClasses, goal: Goal, *, gap: float, exact: bool, threads: int, clock: Clock
) -> list[Proved]:
    """As `best_plans`."""
    compile_ahead(_load_kernels, threads, progress)
    classes.boxes()
    if isinstance(clock, Allowance):  # setting up a vast depot may have taken all the time
        clock.leave(_LEAST_SECONDS)
    rough_gap = _gap_worth_greedy(classes)
    search = partial(best_plans, goal=goal, gap=gap, exact=exact, threads=threads, clock=clock, rough=rough_gap)
    rough = search(classes, stages=_GAPS, is_last=not _tables_fit(classes.ranges, math.inf))
    is_enough = rough[-1].bound is None or (rough[-1].is_closed if exact else gap >= _GAPS[-1])
    if is_enough or not _tables_fit(classes.ranges, clock.left):
        return rough
    vertex, *best = search(WraClasses(LevelTables(classes.ranges)), start=rough[-1])
    if vertex.is_cut_short:  # then the slices have placed the vertex better
        vertex = replace(rough[0], bound=vertex.bound, seconds=vertex.seconds)
    return [vertex, *best]


def curve_by_slices(
    classes: SlicedClasses, budget: Budget | None, *, points: int, gap: float, threads: int, clock: Clock
) -> tuple[list[Point], bool]:
    """As `efficient_curve`, and whether every point is proved."""
    compile_ahead(_load_kernels, threads, progress)
    search = partial(efficient_curve, budget=budget, points=points, threads=threads, clock=clock)
    rough = search(classes, gap=max(gap, _CURVE_GAP) / 2)
    if all(value - classes.least_value(cost) <= gap * value_scale(value, classes.baseline) for cost, value in rough):
        return rough, not clock.expired
    if gap < _CURVE_GAP and _tables_fit(classes.ranges, clock.left):
        fine = search(WraClasses(LevelTables(classes.ranges)), gap=gap)
        if not clock.expired:
            return fine, True
    return rough, False


def matches_by_slices(
    classes: SlicedClasses, goals: Sequence[Goal], *, gap: float, threads: int, clock: Clock
) -> list[Match]:
    """As `matches`."""
    compile_ahead(_load_kernels, threads, progress)
    rough = matches(classes, goals, gap=max(gap, _GAPS[-1]), threads=threads, clock=clock)
    if gap >= _GAPS[-1] or not _tables_fit(classes.ranges, clock.left):
        return rough
    fine = matches(WraClasses(LevelTables(classes.ranges)), goals, gap=gap, threads=threads, clock=clock)
    found = [min(first.found, second.found) for first, second in zip(rough, fine, strict=True)]
    return [Match(best, min(best, max(a.bound, b.bound))) for best, a, b in zip(found, rough, fine, strict=True)]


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
