"""The best plan and the best bound of a search so far. Plans are accepted only by adding them up exactly."""

import math
from collections.abc import Iterable, Sequence

from tallpole.solvers.clock import Clock, gap_progress
from tallpole.solvers.goals import Goal
from tallpole.solvers.knapsack.choice import Rows, choose, whole_bound
from tallpole.solvers.stock.master.classes import ClassBox, Classes
from tallpole.solvers.stock.pricing.envelope import Plan

_FINEST_GAP = 1e-12  # below this, a gap is the formulas' own rounding
_USED_SHARE = 0.98  # of the gap; the rest is kept back for the tables' tails and for tidying
_BOUND_ROUNDING = 1e-10  # of the terms that a bound is made of: far more than floats can lose


class Incumbent:
    """`best` is the objective of `plans`, one for each WRA, and is infinite if no plan can meet the target.

    `bound` is a lower bound on the objective of every plan in the tables. Both are in the objective's own units:
    whole money units under a target, and otherwise those of the pipeline.
    """

    def __init__(self, classes: Classes, wras: Sequence[ClassBox], goal: Goal, gap: float, clock: Clock) -> None:
        self.classes, self.wras, self.goal, self.clock = classes, wras, goal, clock
        self.asked = max(gap, _FINEST_GAP)
        self.gap = self.asked  # that the search works to, which may for a time be wider or narrower
        self.best = math.inf
        self.bound = 0.0
        self._bound_less_rounding = 0.0
        # The goal allows this plan if it allows any.
        self.plans = [box.plans[-1] if goal.minimises_cost else box.plans[0] for box in wras]
        self.offer(self.plans)

    def gap_on(self, objective: float) -> float:
        """The gap that is worked to, in the objective's units, for a plan with this objective."""
        return _USED_SHARE * self.gap * self.goal.gap_scale(objective, self.classes.baseline)

    @property
    def tolerance(self) -> float:
        """How far the best plan may lie from the bound."""
        return self._tolerance(self.gap)

    def _tolerance(self, gap: float) -> float:
        """No cost lies between two whole numbers."""
        tolerance = self.gap_on(self.best) * (gap / self.gap)
        return max(tolerance, 0.9) if self.goal.minimises_cost and self.best < 1e11 else tolerance

    @property
    def cutoff(self) -> float:
        """Whatever has a lower bound of at least this needs no more work."""
        return self.best - self.tolerance

    @property
    def is_proved(self) -> bool:
        """To the gap that was asked for."""
        return self.bound >= self.best - self._tolerance(self.asked)

    @property
    def finished(self) -> bool:
        return self.bound >= self.cutoff or self.is_proved or self.clock.expired

    def is_within_gap(self, plans: list[Plan]) -> bool:
        """Whether some plan, not necessarily the best, is proved to within the gap of its own objective."""
        objective = self.objective(plans)
        return objective - self.bound <= self.gap_on(objective)

    def contradicts(self, objective: float) -> bool:
        """Whether the bound passes a real plan's objective by more than rounding, which only a fault can cause."""
        return self._bound_less_rounding > objective

    @property
    def proved(self) -> float:
        """The bound on every plan, those beyond the tables' tails included. Infinite if none meets the target.

        A bound that contradicts the best plan is given as it is, so that the caller sees the fault.
        """
        if self.best == math.inf:
            return math.inf
        if self.contradicts(self.best):
            return self._bound_less_rounding
        if self.goal.minimises_cost:  # the tail lies within the slack of the target's limit
            return min(self.best, whole_bound(self.bound))
        return float(max(0.0, min(self.bound, self.best) - self.classes.tail))

    def totals(self, plans: list[Plan]) -> tuple[int, float]:
        """The exact cost and the value of one plan for each WRA."""
        cost = sum(self._exact_cost(wra, plan) for wra, plan in enumerate(plans))
        return cost, math.fsum(plan.value for plan in plans)

    def objective(self, plans: list[Plan]) -> float:
        return self.goal.objective(*self.totals(plans))

    def least_cost(self, boxes: Sequence[ClassBox]) -> int:
        cost, _ = self.totals([box.plans[0] for box in boxes])
        return cost

    def offer(self, plans: list[Plan]) -> None:
        """Keep a plan if it is allowed and is the best so far."""
        cost, value = self.totals(plans)
        objective = self.goal.objective(cost, value)
        if self.goal.allows(cost, value) and objective < self.best:
            self.plans, self.best = plans, objective

    def improve(self, plans: list[Plan], price: float) -> None:
        """Offer what the classes' own moves make of a plan."""
        self.offer(self.classes.improved(plans, self.goal, price, self.tolerance / 4, self.clock))

    def prove(self, bound: float, prices: Iterable[float] = ()) -> None:
        """Record a lower bound on every plan, with the prices at which it was found."""
        self.bound = max(self.bound, min(bound, self.best))
        rounding = max(map(self._rounding_at, prices), default=0.0)
        self._bound_less_rounding = max(self._bound_less_rounding, bound * (1 - _BOUND_ROUNDING) - rounding)
        gap = 1 - self.bound / self.best if self.best else 0.0
        gap_progress(gap if self.classes.proves else math.inf)

    def combine(self, plans: Sequence[Sequence[Plan]], *, width: int, highs: bool = False) -> float:
        """Offer the knapsack's best choice among some plans of each WRA. Returns its bound on them."""
        candidates, rows = [], []
        for wra, (own, others) in enumerate(zip(self.plans, plans, strict=True)):
            listed = [own, *(plan for plan in others if plan is not own)]
            candidates.append(listed)
            rows.append(Rows([self._exact_cost(wra, plan) for plan in listed], [plan.value for plan in listed]))
        choice = choose(
            rows,
            self.goal,
            self.clock,
            tolerance=self.tolerance / 2,
            quick=not highs,
            width=width,
            known=[0] * len(rows),
            acceptable=self.bound + self.tolerance if self.classes.proves else self.best,
        )
        if choice is None:
            return 0.0
        chosen = [listed[row] for listed, row in zip(candidates, choice.rows, strict=True)]
        if choice.by_solver:  # it is confirmed, so it stands even where it only ties
            self.plans, self.best = chosen, self.objective(chosen)
        else:
            self.offer(chosen)
        return choice.bound

    def _rounding_at(self, price: float) -> float:
        """A Lagrangian bound is a difference of larger terms, and so has their rounding rather than its own."""
        taken_off = abs(self.goal.dual_bound(price, 0.0))
        return _BOUND_ROUNDING * taken_off + _FINEST_GAP * self.classes.baseline / self.goal.value_per_unit(price)

    def _exact_cost(self, wra: int, plan: Plan) -> int:
        if plan.cost < 2**53:  # floats hold every whole number up to here
            return int(plan.cost)
        return self.classes.exact_cost(wra, plan)
