"""The problem under limits: the least objective, with each of some totals within its limit.

The objective and the totals are *measures*. A measure is a vector of coefficients for a plan's units bought at each
position, its units given up (which count as negative), and its outcomes. Money and columns of figures are counted in
whole units, as Python integers, so that a plan can be checked without rounding.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.limits.classes import ClassPrices, PlanClass, Region

OBJECTIVE, USES = 0, slice(1, None)  # the columns of a table's figures

_ROUNDING = 1e-13  # of the terms of a sum in floats
_EXACT_IN_FLOATS = 2**53


class LimitRow(NamedTuple):
    measure: Array
    most: float


class PlanTable(NamedTuple):
    """Some permitted plans of one class. `figures` has each one's objective, and then its use of each limit."""

    plans: Array
    figures: Array

    @property
    def size(self) -> int:
        return len(self.plans)

    def only(self, kept: Array | Sequence[int]) -> "PlanTable":
        return PlanTable(self.plans[kept], self.figures[kept])

    def least(self, multipliers: Array, count: int) -> "PlanTable":
        """The plans with the least priced values, best first."""
        return self.only(np.argsort(self.figures @ multipliers, kind="stable")[:count])

    def joined(self, more: "PlanTable") -> "PlanTable":
        """These plans, and then those of the others that are new."""
        known = {plan.tobytes() for plan in self.plans}
        new = {plan.tobytes(): row for row, plan in enumerate(more.plans) if plan.tobytes() not in known}
        more = more.only(list(new.values()))
        return PlanTable(np.concatenate((self.plans, more.plans)), np.concatenate((self.figures, more.figures)))


@dataclass(frozen=True)
class Aim:
    """The objective, and how closely to seek its least."""

    measure: Array
    gap_scale: Callable[[float], float]  # what a relative gap on an objective is a share of
    is_whole: bool = False


class Program:
    """*Multipliers* weigh a table's figures: the objective by 1 or 0, and each limit by its price."""

    def __init__(self, classes: Sequence[PlanClass], size: int, aim: Aim, rows: Sequence[LimitRow]) -> None:
        self.classes, self.size, self.aim, self.rows = classes, size, aim, rows
        self.limits = np.array([float(row.most) for row in rows])
        measures = np.array([aim.measure, *(row.measure for row in rows)], dtype=float)
        self._coefficients = [measures[:, self.places(group)].T for group in classes]
        self.level_figures = [self._level_figures(c) for c in range(len(classes))]
        lowest, highest = self._extremes()
        has_outcomes = measures[USES, 2 * size :].any(axis=1)
        is_exact = ~has_outcomes & (highest - lowest < _EXACT_IN_FLOATS)
        # How far floats may misjudge a total that is near its limit.
        self.rounding = np.where(is_exact, 0.0, _ROUNDING * (abs(self.limits) - lowest))
        self.floats_compare_exactly = bool((is_exact | has_outcomes).all())

    def table(self, c: int, plans: Array) -> PlanTable:
        """Value some plans of a class, and keep those that are permitted."""
        group = self.classes[c]
        outcomes = group.outcomes(plans)
        permitted = np.isfinite(outcomes).all(axis=1)
        plans = plans[permitted]
        return PlanTable(plans, features(group.added(plans), outcomes[permitted]) @ self._coefficients[c])

    def prices(self, c: int, multipliers: Array) -> ClassPrices:
        return ClassPrices(self.level_figures[c] @ multipliers, self.outcome_figures(c) @ multipliers)

    def outcome_figures(self, c: int) -> Array:
        """What a unit of each of a class's outcomes adds to each measure. None is negative."""
        return self._coefficients[c][2 * len(self.classes[c].positions) :]

    def least_figures(self, c: int, region: Region) -> Array:
        """A lower bound on each of a class's figures within a region, which takes no search."""
        group = self.classes[c]
        level = np.arange(len(group.units)) - group.first[group.owners]
        inside = (region.low[group.owners] <= level) & (level <= region.high[group.owners])
        least = np.minimum.reduceat(np.where(inside[:, None], self.level_figures[c], math.inf), group.first[:-1])
        return least.sum(axis=0) + group.least_outcome * self.outcome_figures(c).sum(axis=0)  # type: ignore[no-any-return]

    def dual_bound(self, multipliers: Array, lower: Sequence[float]) -> float:
        """The Lagrangian bound, from a lower bound on each class's priced value. Its own rounding is taken off."""
        if math.inf in lower:
            return math.inf
        terms = [*lower, *(-multipliers[USES] * self.limits).tolist()]
        return math.fsum(terms) - _ROUNDING / 10 * math.fsum(map(abs, terms))

    def added(self, plans: Sequence[Array]) -> Array:
        """The units that a plan for each class adds, at each position of the depot."""
        added = np.zeros(self.size, dtype=np.int64)
        for group, plan in zip(self.classes, plans, strict=True):
            added[group.positions] = group.added(plan)
        return added

    def objective(self, plans: Sequence[Array]) -> float:
        """Of a plan for each class, without rounding any whole number. Infinite if it passes a limit."""
        outcomes = np.zeros(len(self.aim.measure) - 2 * self.size)
        for group, plan in zip(self.classes, plans, strict=True):
            outcomes[group.wras] = group.outcomes(plan[None])[0]
        return self.objective_of(self.added(plans), outcomes)

    def objective_of(self, added: Array, outcomes: Array) -> float:
        if np.isinf(outcomes).any() or any(total(row.measure, added, outcomes) > row.most for row in self.rows):
            return math.inf
        return total(self.aim.measure, added, outcomes)

    def places(self, group: PlanClass) -> Array:
        """Where a class's coefficients stand in a measure."""
        return np.concatenate((group.positions, self.size + group.positions, 2 * self.size + group.wras))

    def _level_figures(self, c: int) -> Array:
        """What each level of a class adds to each measure, apart from the outcomes."""
        group = self.classes[c]
        places = np.where(group.units < 0, len(group.positions) + group.owners, group.owners)
        figures: Array = group.units[:, None] * self._coefficients[c][places]
        return figures

    def _extremes(self) -> tuple[Array, Array]:
        """For each limit, the sums of all the negative and all the positive terms that levels can bring."""
        lowest, highest = np.zeros(len(self.rows)), np.zeros(len(self.rows))
        for group, figures in zip(self.classes, self.level_figures, strict=True):
            lowest += np.minimum.reduceat(figures[:, USES], group.first[:-1]).clip(max=0).sum(axis=0)
            highest += np.maximum.reduceat(figures[:, USES], group.first[:-1]).clip(min=0).sum(axis=0)
        return lowest, highest


def features(added: Array, outcomes: Array) -> Array:
    """For each of some plans, what a measure's coefficients multiply."""
    return np.hstack((np.maximum(added, 0), np.minimum(added, 0), outcomes))


def total(measure: Array, added: Array, outcomes: Array) -> float:
    """A measure of a plan. Where its coefficients are whole and it has no outcomes, so is the total."""
    changed = np.flatnonzero(added)
    coefficients = measure[np.where(added[changed] < 0, len(added) + changed, changed)]
    of_units: float = sum(coefficients * added[changed].astype(object))
    weights = measure[2 * len(added) :].astype(float)
    return of_units + math.fsum(weights * outcomes) if weights.any() else of_units
