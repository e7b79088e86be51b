"""The `Program` that a stop rule and some limits make of a problem."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from tallpole.formulas.money import Money
from tallpole.solvers.goals import Goal
from tallpole.solvers.knapsack.choice import whole_bound
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.limits.classes import PlanClass
from tallpole.solvers.limits.program import Aim, LimitRow, Program
from tallpole.solvers.limits.spaces import LevelNeeds, PlanSpace
from tallpole.solvers.planner import Answer, in_real_money
from tallpole.solvers.side_limits import Limits, SideConstraint
from tallpole.solvers.stop_rules import Stop

_MOST_UNITS = 10**200  # floats can hold it, and no plan reaches it
_TAIL = 1e-14  # of a target or a cap: the most that the levels left out may gain


@dataclass(frozen=True)
class Question:
    space: PlanSpace
    stop: Stop
    limits: Limits
    keeps_rule: bool = True  # if not, the stop rule's own budget or target is left out
    least_reach: int = 0  # every level that adds up to so many units is kept, useful or not

    @cached_property
    def cost(self) -> tuple[Array, Money]:
        return self.space.cost_measure(self.limits.salvage, self.stop.resource)

    @cached_property
    def goal(self) -> Goal:
        return self.stop.goal.in_units(self.cost[1])

    @cached_property
    def baseline(self) -> float:
        unchanged = self.space.outcomes(np.zeros(len(self.space.prices), dtype=np.int64))
        return float(unchanged @ self.space.weights[self.stop.measure])

    @cached_property
    def columns(self) -> list[tuple[LimitRow, Money]]:
        """Each column's limit in whole units, and that unit."""
        rows = []
        for limit in self.limits.columns:
            measure, unit = self.space.column_measure(limit.column)
            rows.append((LimitRow(measure, _within(unit, limit.amount)), unit))
        return rows

    @cached_property
    def side_rows(self) -> list[LimitRow]:
        return [*(row for row, _ in self.columns), *map(self._constraint_row, self.limits.constraints)]

    @property
    def tail(self) -> float:
        """The most that the levels left out may gain in the stop rule's measure."""
        tail = _TAIL / 100 * abs(self.baseline)
        return min(tail, _TAIL * abs(self.goal.capacity)) if self.goal.minimises_cost else tail

    @cached_property
    def needs(self) -> LevelNeeds:
        space = self.space
        caps, weights = np.full(len(space.factors), math.inf), space.weights[self.stop.measure]
        for cap in self.limits.caps:
            caps[cap.wra] = space.most_outcome(cap)
        with np.errstate(divide="ignore", invalid="ignore"):
            tails = np.minimum(np.where(weights > 0, self.tail / len(weights) / weights, math.inf), _TAIL * caps)
        for row in self.side_rows:
            tails[row.measure[2 * len(space.prices) :] != 0] = 0.0
        return LevelNeeds(self.limits, caps, tails, np.maximum(self._reach(), self.least_reach), self._affordable())

    @cached_property
    def classes(self) -> list[PlanClass]:
        return self.space.classes(self.needs)

    def weight_and_objective(self) -> tuple[Array, Array]:
        """The measure that the stop rule limits, and the one that it wants least."""
        value = self.space.outcome_measure(self.space.weights[self.stop.measure])
        return self.goal.weight_and_objective(self.cost[0], value)

    def program(self, aim: Aim | None = None) -> Program:
        """Its limits are the stop rule's, the columns', a user's constraints, and any caps that classes do not keep."""
        goal, space = self.goal, self.space
        weight, objective = self.weight_and_objective()
        rows = [LimitRow(weight, goal.capacity) if self.keeps_rule else LimitRow(0 * weight, 0), *self.side_rows]
        if not space.classes_keep_caps:
            for cap in self.limits.caps:
                own_days = space.outcome_measure(np.arange(len(space.factors)) == cap.wra)
                rows.append(LimitRow(own_days, min(space.most_outcome(cap), _MOST_UNITS)))
        if aim is None:
            aim = Aim(objective, lambda least: goal.gap_scale(least, self.baseline), is_whole=goal.minimises_cost)
        return Program(self.classes, len(space.prices), aim, rows)

    def answer(self, added: Array, bound: float) -> Answer:
        """From a plan and a bound on the program's objective."""
        bound = whole_bound(bound) if self.goal.minimises_cost else bound - self.tail
        if self.space.sign > 0 and self.stop.caps_resource:
            bound = max(0.0, bound)  # no wait is below 0
        return Answer(self.space.plan(added), bound=in_real_money(bound, self.goal, self.cost[1]))

    def _constraint_row(self, constraint: SideConstraint) -> LimitRow:
        measure = self.space.outcome_measure(np.zeros(len(self.space.factors), dtype=np.int64))
        places, coefficients = [place for place, _ in constraint.terms], [term for _, term in constraint.terms]
        if max(places) >= 2 * len(self.space.prices):
            measure[places] = list(map(float, coefficients))
            return LimitRow(measure, float(constraint.most) + 1e-12 * abs(float(constraint.most)))
        unit = Money(coefficients)
        measure[places] = list(map(unit.units, coefficients))
        return LimitRow(measure, _within(unit, constraint.most))

    def _reach(self) -> Array:
        """Where a unit makes room under some limit: how many could be of use in that way, and could be paid for."""
        size, held = len(self.space.prices), self.space.held
        of_use = np.zeros(size)
        for row in self.side_rows:
            measure = row.measure.astype(float)
            makes_room = measure[:size] < 0
            # Where nothing else uses the limit up, there is a number of units that meets it alone.
            shortfall = math.inf if (measure > 0).any() else max(0.0, -measure[size : 2 * size] @ held - row.most)
            of_use[makes_room] = np.maximum(of_use[makes_room], shortfall / -measure[:size][makes_room])
        # Levels below the stock in hand count too, even where no unit can be bought.
        makes_room = np.any([row.measure[:size] < 0 for row in self.side_rows], axis=0)
        return np.where(makes_room, np.minimum(of_use, self._affordable()) + 1, 0.0)

    def _affordable(self) -> Array:
        size, cost = len(self.space.prices), self.cost[0].astype(float)
        money = self.goal.most_cost + cost[size : 2 * size] @ self.space.held if self.keeps_rule else math.inf
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(cost[:size] > 0, money / cost[:size], math.inf)


def _within(unit: Money, amount: float | Fraction) -> int:
    return max(-_MOST_UNITS, min(unit.within(amount), _MOST_UNITS))
