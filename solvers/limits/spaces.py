"""A problem as the limits see it: its positions, its classes, and the measures of a plan."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from tallpole.formulas.money import Money
from tallpole.instances.errors import InputError
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Goal, Target
from tallpole.solvers.greedy import Pick
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.limits.classes import PlanClass
from tallpole.solvers.limits.program import total
from tallpole.solvers.planner import Answer, Request
from tallpole.solvers.side_limits import ColumnLimit, Limit, Limits, MinStock, WaitCap


class LevelNeeds(NamedTuple):
    """What decides the levels that the classes must hold."""

    limits: Limits
    caps: Array  # the most that each WRA's outcome may be
    tails: Array  # the most that the levels left out may gain in each WRA's outcome
    reach: Array  # where a unit makes room under some limit, every level counts, up to so many units. Otherwise 0.
    affordable: Array  # the most units that the budget could add at each position. Infinite without one.


class View(NamedTuple):
    """A figure of a plan that the public model names: a constant, and coefficients by their place in a measure."""

    terms: Mapping[int, Fraction]
    constant: int = 0


class PlanSpace(ABC):
    """A plan is `added`: the units added at each position, which is a place, a shelf or an action."""

    prices: Sequence[float]  # of a unit, at each position
    held: Array  # the units that may be given up at each
    weights: dict[str, Array]  # for each of the stop rules' measures, what a unit of each WRA's outcome adds to it
    factors: Array  # by which a user's weights multiply each WRA's days
    sign = 1  # -1 where users see outcomes negated, and want the greatest
    classes_keep_caps = True  # if not, each cap is one more limit of the master

    @abstractmethod
    def figures(self, column: str) -> Sequence[float]:
        """A column's figure at each position."""

    @abstractmethod
    def classes(self, needs: LevelNeeds) -> list[PlanClass]:
        """Between them, they have every WRA."""

    @abstractmethod
    def outcomes(self, added: Array) -> Array:
        """Each WRA's outcome under a plan."""

    @abstractmethod
    def plan(self, added: Array) -> Any:
        """The plan as the problem's planner gives it."""

    @abstractmethod
    def added(self, plan: Any) -> Array:
        """The reverse of `plan`."""

    @abstractmethod
    def cost(self, added: Array, salvage: float | None) -> float:
        """Net of what the stock given up returns."""

    @abstractmethod
    def views(self, salvage: float | None) -> dict[str, dict[Any, View]]:
        """The public model's expressions, by their names and keys."""

    @abstractmethod
    def greedy(self, request: Request, clock: Clock, *, fill: bool) -> Answer:
        """The heuristic's plan from the least stock that the limits allow, with `request.pick_limits` on its picks."""

    @abstractmethod
    def picked(self, picker: int, pick: Pick) -> list[tuple[int, int]]:
        """The positions at which one of the heuristic's picks adds units, and those units."""

    def least_added(self, limits: Limits) -> Array:
        """What `min_stock` makes a plan add."""
        return np.zeros(len(self.prices), dtype=np.int64)

    def best_under_rule(
        self, goal: Goal, cost: Array, needs: LevelNeeds, request: Request, clock: Clock
    ) -> Answer | None:
        """Where the limits only move the levels, the problem's own exact search may serve. Its plan is `added`."""
        return None

    def cost_view(self, shares: Mapping[int, float], salvage: float | None) -> View:
        """The net cost of some positions, each counted by a share."""
        bought = {at: Fraction(str(self.prices[at])) * Fraction(share) for at, share in shares.items()}
        given_up = {len(self.prices) + at: price * Fraction(str(salvage or 0)) for at, price in bought.items()}
        return View(bought | given_up)

    def units_view(self, at: int, held: int = 0) -> View:
        return View({at: Fraction(1), len(self.prices) + at: Fraction(1)}, held)

    def outcome_view(self, wra: int) -> View:
        return View({2 * len(self.prices) + wra: Fraction(self.sign * float(self.factors[wra]))})

    def measure(self, bought: Sequence[int], given_up: Sequence[int]) -> Array:
        return np.array([*bought, *given_up, *[0] * len(self.factors)], dtype=object)

    def outcome_measure(self, weights: Array) -> Array:
        return np.array([*[0] * (2 * len(self.prices)), *weights.tolist()], dtype=object)

    def cost_measure(self, salvage: float | None, resource: str = "cost") -> tuple[Array, Money]:
        """Net of what the stock given up returns."""
        prices = [1] * len(self.prices) if resource == "actions" else self.prices
        refunds = {price: Fraction(str(price)) * Fraction(str(salvage or 0)) for price in set(prices)}
        money = Money([*refunds, *refunds.values()])
        return self.measure([money.units(p) for p in prices], [money.units(refunds[p]) for p in prices]), money

    def column_measure(self, column: str) -> tuple[Array, Money]:
        figures = self.figures(column)
        unit = Money(figures)
        whole = [unit.units(figure) for figure in figures]
        return self.measure(whole, whole), unit

    def check(self, limits: Limits) -> None:
        """Refuse a column that is not there, and an amount below 0 where no plan can add up to one."""
        for limit in limits.columns:
            least_figure = min(self.figures(limit.column), default=0.0)
            if limit.amount < 0 <= least_figure and limits.salvage is None:
                raise InputError(f"limits[{limit.column!r}]: found {limit.amount:g}, but it must be 0 or more.")

    def used(self, limit: ColumnLimit, added: Array) -> float:
        measure, unit = self.column_measure(limit.column)
        return unit.amount(total(measure, added, np.zeros(0)))

    def most_outcome(self, cap: WaitCap) -> float:
        factor = float(self.factors[cap.wra])
        return Target(cap.days / factor).limit if factor else math.inf

    def passed(self, limits: Limits, added: Array) -> list[Limit]:
        """The columns' limits, caps and least stock that a plan does not keep to."""
        passed: list[Limit] = []
        for limit in limits.columns:
            measure, unit = self.column_measure(limit.column)
            if total(measure, added, np.zeros(0)) > unit.within(limit.amount):
                passed.append(limit)
        if limits.caps:
            outcomes = self.outcomes(added)
            passed += [cap for cap in limits.caps if outcomes[cap.wra] > self.most_outcome(cap)]
        if limits.min_stock and (short := self.short_of_min_stock(added)):
            passed.append(MinStock(tuple(dict.fromkeys(short))))
        return passed

    def short_of_min_stock(self, added: Array) -> list[str]:
        return []
