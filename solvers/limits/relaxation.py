"""One node of the search, by generating rows: the master's duals price the classes, which answer with new rows.

The bound is Lagrangian. It rests on the classes' own lower bounds, and is true whatever duals HiGHS gives.
"""

import math
from dataclasses import dataclass

import numpy as np

from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.limits.best_plan import BestPlan
from tallpole.solvers.limits.classes import Region
from tallpole.solvers.limits.master import Mix, best_mix
from tallpole.solvers.limits.program import OBJECTIVE, PlanTable

_FIRST_ROWS, _NEW_ROWS = 8, 3  # of each class, from those already met: at a node's start, and in each round
_MOST_ROWS = 24  # of a class in the master, for each limit. Where classes are many, they get fewer.
_MOST_ROUNDS = 200
_ROOT_GAP = 1e-4  # the prices are reported, so the root is solved at least this well
_NEW_BY = 1e-12  # of its priced value: a row that gains less adds nothing to the master


@dataclass
class Node:
    """A region for each class. Where `listed` has a table, no other plan of that region matters."""

    regions: list[Region]
    listed: list[PlanTable | None]
    bound: float
    multipliers: Array  # those of the bound
    lower: list[float]  # each class's bound at those multipliers
    mix: Mix | None = None

    @property
    def prices(self) -> Array:
        """The master's latest multipliers. Under loose bounds, those of the best bound may be far from them."""
        return self.mix.multipliers if self.mix is not None and self.mix.fits else self.multipliers


def relax(node: Node, best: BestPlan, clock: Clock, *, is_root: bool) -> None:
    """Raise a node's bound until it is pruned, or more rounds would not spare it from being split."""
    program = best.program
    known = [_known_rows(node, best, c) for c in range(len(node.regions))]
    tables = [_first_rows(node, rows, c) for c, rows in enumerate(known)]
    if not all(table.size for table in tables) and not _fill_empty(node, best, tables, clock):
        node.mix = None
        return
    expected = abs(node.mix.value) if node.mix and node.mix.fits else 0.0
    last_tolerance, stalled = math.inf, False
    for _ in range(_MOST_ROUNDS):
        mix = node.mix = best_mix(tables, program.limits, expected)
        if mix is None:
            return
        if mix.fits:
            expected = abs(mix.value)
            if all(table.size == 1 for table in mix.tables) and mix.value < best.to_beat:
                best.offer([table.plans[0] for table in mix.tables])
        enough = _enough(mix, best, is_root=is_root)
        gap = mix.value - node.bound if mix.fits else mix.value
        is_priced = np.allclose(mix.multipliers, node.multipliers, rtol=1e-9, atol=0)
        if clock.expired or (is_root and is_priced and gap <= enough):
            return
        if is_root:
            progress(f"Exact: pricing {len(program.rows)} limits")

        tolerance = max(enough / 2, min(gap / 16, abs(mix.value) / 64))
        if stalled:
            if last_tolerance <= enough:
                return
            tolerance = max(enough / 2, min(tolerance, last_tolerance / 16))
        lower, found = _price(node, best, mix, tolerance, clock)
        _raise_bound(node, best, mix.multipliers, lower)
        if is_root:  # its duals are reported, so they must give the bound themselves
            is_done = mix.fits and mix.value - program.dual_bound(mix.multipliers, lower) <= enough
        else:
            is_done = _is_settled(node, mix, best, enough)
        if is_done or node.bound == math.inf:
            return
        new = [_better_rows(mix, c, found[c], known[c]) for c in range(len(tables))]
        last_tolerance, stalled = tolerance, _most_gain(mix, new) <= enough / 2
        tables = [_master_rows(mix, c, tables[c], new[c]) for c in range(len(tables))]


def _known_rows(node: Node, best: BestPlan, c: int) -> PlanTable:
    listed = node.listed[c]
    return best.met[c].only(node.regions[c].holds(best.met[c].plans)) if listed is None else listed


def _first_rows(node: Node, known: PlanTable, c: int) -> PlanTable:
    """The best of the rows known, and those that the node's parent mixed."""
    rows = known.least(node.prices, _FIRST_ROWS)
    if node.mix is None:
        return rows
    mixed = node.mix.tables[c]
    return rows.joined(mixed.only(node.regions[c].holds(mixed.plans)))


def _fill_empty(node: Node, best: BestPlan, tables: list[PlanTable], clock: Clock) -> bool:
    """Seek a first row for each class that has none. Returns whether all have one now."""
    for c in range(len(tables)):
        if not tables[c].size:
            lower, tables[c] = _price_class(node, best, c, node.multipliers, math.inf, clock)
            if lower == math.inf:
                node.bound = math.inf
            if not tables[c].size:
                return False
    return True


def _enough(mix: Mix, best: BestPlan, *, is_root: bool) -> float:
    """The gap between the master and the bound at which a node is solved."""
    if not mix.fits:
        return mix.value / 64
    if is_root:
        return min(best.gap / 4, _ROOT_GAP) * best.program.aim.gap_scale(mix.value)
    if best.plans is None:
        return abs(mix.value) / 1000
    # Well below the cutoff, the node must be split anyway. Above it, a gap of that much still prunes it.
    depth = best.cutoff - mix.value
    return max(best.tolerance(best.objective) / 8, depth / 4, -depth)


def _is_settled(node: Node, mix: Mix, best: BestPlan, enough: float) -> bool:
    must_split = mix.fits and mix.value < best.cutoff and mix.value - node.bound <= enough
    return must_split or node.bound >= best.cutoff


def _price(node: Node, best: BestPlan, mix: Mix, tolerance: float, clock: Clock) -> tuple[list[float], list[PlanTable]]:
    """Each class's lower bound and best plans at the master's prices. They share the tolerance."""
    searched = max(1, sum(table is None for table in node.listed))
    priced = [_price_class(node, best, c, mix.multipliers, tolerance / searched, clock) for c in range(len(mix.tables))]
    return [lower for lower, _ in priced], [table for _, table in priced]


def _price_class(
    node: Node, best: BestPlan, c: int, multipliers: Array, tolerance: float, clock: Clock
) -> tuple[float, PlanTable]:
    program, listed = best.program, node.listed[c]
    if listed is not None:
        table = listed.least(multipliers, 1)
        return float((table.figures @ multipliers).min(initial=math.inf)), table
    if clock.expired:
        return -math.inf, best.met[c].only([])
    lower, plans = program.classes[c].best_priced(program.prices(c, multipliers), node.regions[c], tolerance, clock)
    table = program.table(c, plans)
    best.meet(c, table)
    return lower, table


def _raise_bound(node: Node, best: BestPlan, multipliers: Array, lower: list[float]) -> None:
    """Without the objective, a bound above 0 shows that every plan passes some limit."""
    bound = best.program.dual_bound(multipliers, lower)
    if not multipliers[OBJECTIVE]:
        if bound > 0:
            node.bound = math.inf
    elif bound > best.program.dual_bound(node.multipliers, node.lower):
        node.bound, node.multipliers, node.lower = max(node.bound, bound), multipliers, lower


def _better_rows(mix: Mix, c: int, found: PlanTable, known: PlanTable) -> PlanTable:
    """The rows that would improve the master."""
    in_mix = mix.tables[c].figures @ mix.multipliers
    rows = found.joined(known.least(mix.multipliers, _NEW_ROWS))
    return rows.only(rows.figures @ mix.multipliers < in_mix.min() - _NEW_BY * np.abs(in_mix).max())


def _most_gain(mix: Mix, new: list[PlanTable]) -> float:
    """The most that some new rows can lower the master's value by."""
    pairs = [(old.figures, rows.figures) for old, rows in zip(mix.tables, new, strict=True) if rows.size]
    return math.fsum((old @ mix.multipliers).min() - (rows @ mix.multipliers).min() for old, rows in pairs)


def _master_rows(mix: Mix, c: int, table: PlanTable, new: PlanTable) -> PlanTable:
    return (
        mix.tables[c]
        .joined(table.least(mix.multipliers, _MOST_ROWS * len(mix.multipliers) // min(4, len(mix.tables))))
        .joined(new)
    )
