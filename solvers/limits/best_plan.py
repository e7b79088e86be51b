"""The best plan so far, and the rows from which the MILP solver picks a better one."""

import math
from collections.abc import Sequence

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.knapsack.milp import Effort, MilpSolver
from tallpole.solvers.knapsack.proposal import propose
from tallpole.solvers.limits.program import OBJECTIVE, PlanTable, Program

_FINEST_GAP = 1e-12  # below this, a gap is the formulas' own rounding
_USED_SHARE = 0.98  # of the gap; the rest is kept back for tidying
_SAME = 1e-13  # of an objective
_MOST_MOVED = 200  # positions of a class, in a plan's neighbours


class BestPlan:
    """`plans` has one for each class, and is None until some plan keeps within the limits. `met` has all rows met."""

    def __init__(self, program: Program, gap: float) -> None:
        self.program, self.gap = program, max(gap, _FINEST_GAP)
        self.plans: list[Array] | None = None
        self.objective = math.inf
        self.by_solver = False
        self.met = [program.table(c, group.whole.low[None]) for c, group in enumerate(program.classes)]

    def tolerance(self, objective: float, gap: float | None = None) -> float:
        """How far a plan may lie from the bound. No whole objective lies between two whole numbers."""
        aim = self.program.aim
        asked = _USED_SHARE * (gap or self.gap) * aim.gap_scale(objective)
        return max(asked, 0.9) if aim.is_whole and abs(objective) < 1e11 else asked

    @property
    def cutoff(self) -> float:
        """Whatever has a lower bound of at least this needs no more work."""
        return math.inf if self.plans is None else self.objective - self.tolerance(self.objective)

    @property
    def to_beat(self) -> float:
        """A plan must be below this to be better by more than rounding."""
        return math.inf if self.plans is None else self.objective - self.tolerance(self.objective, _FINEST_GAP)

    def offer(self, plans: Sequence[Array], *, by_solver: bool = False) -> None:
        """Keep a plan if it is within the limits and is the best so far."""
        objective = self.program.objective(plans)
        if objective < self.objective - _SAME * abs(objective):
            self.plans, self.objective, self.by_solver = list(plans), objective, by_solver

    def meet(self, c: int, table: PlanTable) -> None:
        self.met[c] = self.met[c].joined(table)

    def meet_neighbours(self, plans: Sequence[Array], multipliers: Array) -> None:
        """Meet the plans that are one cheap step away, with which the solver can use up what is left of a limit."""
        for c, (group, plan) in enumerate(zip(self.program.classes, plans, strict=True)):
            costs = self.program.prices(c, multipliers).costs
            spans = costs[group.first[:-1] + np.minimum(1, group.whole.high)] - costs[group.first[:-1]]
            moved = np.argsort(abs(spans), kind="stable")[:_MOST_MOVED]
            steps = np.zeros((len(moved), len(plan)), dtype=np.int64)
            steps[np.arange(len(moved)), moved] = 1
            near = np.concatenate((plan[None], plan + steps, plan - steps))
            self.meet(c, self.program.table(c, near[group.whole.holds(near)]))

    def let_solver_pick(
        self, solver: MilpSolver, multipliers: Array, count: int, nodes: int, clock: Clock, acceptable: float
    ) -> None:
        """Give the solver `count` rows. Its pick stands if it is as good as the best plan, or is `acceptable`."""
        program, tables = self.program, self._shortlist(multipliers, count)
        if clock.expired or not all(table.size for table in tables):
            return

        def plans_at(rows: Sequence[int]) -> list[Array]:
            return [table.plans[row] for table, row in zip(tables, rows, strict=True)]

        values, *uses = ([table.figures[:, k] for table in tables] for k in range(len(multipliers)))
        rows = propose(
            solver,
            values,
            uses,
            (program.limits + program.rounding).tolist(),
            Effort(clock.left, gap=0.0, nodes=nodes),
            lambda rows: program.objective(plans_at(rows)) < math.inf,
        )
        if rows is None:
            return
        objective = program.objective(plans_at(rows))
        if objective <= max(acceptable, self.objective + _SAME * abs(objective)):
            self.plans, self.objective, self.by_solver = plans_at(rows), objective, True

    def _shortlist(self, multipliers: Array, count: int) -> list[PlanTable]:
        """The rows met that have the least reduced costs, and those of the best plan."""
        if not all(table.size for table in self.met):
            return self.met
        priced = [table.figures @ multipliers for table in self.met]
        reduced = [values - values.min() for values in priced]
        most = np.sort(np.concatenate(reduced))[: len(priced) + count][-1]
        each = max(4, 4 * count // len(priced))  # no class may crowd out the others with its ties
        tables = []
        for c, (table, costs) in enumerate(zip(self.met, reduced, strict=True)):
            kept = table.least(multipliers, min(each, int((costs <= most).sum())))
            if self.plans is not None:
                kept = kept.joined(self.program.table(c, self.plans[c][None]))
            tables.append(kept.only(np.argsort(kept.figures[:, OBJECTIVE], kind="stable")))
        return tables
