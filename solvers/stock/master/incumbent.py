"""The best plan and the best bound of a search so far. Plans are accepted only by adding them up exactly."""

import math
from collections.abc import Sequence

from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.goals import Goal, Target
from tallpole.solvers.knapsack.choice import Rows, choose
from tallpole.solvers.stock.pricing.boxes import Box
from tallpole.solvers.stock.pricing.envelope import Plan

_FINEST_GAP = 1e-12  # below this, a gap is the formulas' own rounding


class Incumbent:
    """`best` is the objective of `plans`, one for each WRA, and is infinite if no plan can meet the target."""

    def __init__(self, tables: LevelTables, wras: Sequence[Box], goal: Goal, gap: float, clock: Clock) -> None:
        self.tables, self.wras, self.goal, self.clock = tables, wras, goal, clock
        self.gap = max(gap, _FINEST_GAP)
        self.plans = [box.plans[-1 if isinstance(goal, Target) else 0] for box in wras]
        self.best, self.bound = math.inf, 0.0
        self.offer(self.plans)

    @property
    def allowance(self) -> float:
        """How far the best plan may lie from the bound. A little is kept back, for the tail and for tidying."""
        if isinstance(self.goal, Target):
            return max(0.98 * self.gap * self.best, 0.9 if self.best < 1e11 else 0.0)  # costs are whole
        return 0.98 * self.gap * max(self.best, 1e-6 * self.tables.baseline)

    @property
    def cutoff(self) -> float:
        """Whatever is bounded by this needs no more work."""
        return self.best - self.allowance

    @property
    def finished(self) -> bool:
        return self.bound >= self.cutoff or self.clock.expired

    @property
    def proved(self) -> float:
        """The bound on every plan, those beyond the tables' tails included. Infinite if none meets the target."""
        if self.best == math.inf:
            return math.inf
        if isinstance(self.goal, Target):  # costs are whole, and the tail lies within the slack of the target's limit
            return min(self.best, math.ceil(self.bound * (1 - 1e-13) - 1e-6))
        return float(max(0.0, min(self.bound, self.best) - self.tables.tail))

    def totals(self, plans: list[Plan]) -> tuple[int, float]:
        return sum(self._cost(*pair) for pair in enumerate(plans)), math.fsum(plan.value for plan in plans)

    def least_cost(self, boxes: Sequence[Box]) -> int:
        return self.totals([box.assembly.plan(box.low) for box in boxes])[0]

    def offer(self, plans: list[Plan]) -> None:
        totals = self.totals(plans)
        if self.goal.allows(*totals) and self.goal.objective(*totals) < self.best:
            self.plans, self.best = plans, self.goal.objective(*totals)

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.best))
        progress(f"Exact: the gap is {max(0.0, 1 - self.bound / (self.best or math.inf)):.4%}")

    def combine(self, plans: Sequence[Sequence[Plan]], *, width: int, highs: bool = False) -> tuple[list[Rows], float]:
        """Offer the knapsack's best choice among some plans of each WRA. Returns its rows, and its bound on them."""
        listed = [[own, *(p for p in others if p is not own)] for own, others in zip(self.plans, plans, strict=True)]
        rows = [Rows([self._cost(w, p) for p in each], [p.value for p in each]) for w, each in enumerate(listed)]
        choice = choose(rows, self.goal, self.clock, tolerance=self.allowance / 2, quick=not highs, width=width)
        if choice is None:
            return rows, 0.0
        self.offer([each[row] for each, row in zip(listed, choice.rows, strict=True)])
        return rows, choice.bound

    def _cost(self, wra: int, plan: Plan) -> int:
        if plan.cost < 2**53:
            return int(plan.cost)
        assembly = self.wras[wra].assembly
        added = self.tables.options["added"][assembly.first + plan.levels].tolist()
        prices = self.tables.units[assembly.at : assembly.end]
        return sum(count * units for count, units in zip(added, prices, strict=True))
