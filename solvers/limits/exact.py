"""The exact method under several limits, and its answer where no plan keeps within them. It needs Pyomo."""

import math
from dataclasses import replace

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.milp import MilpSolver
from tallpole.solvers.knapsack.picking import MERGE, current_picking
from tallpole.solvers.limits.clashes import clashing, is_out_of_reach, nearest
from tallpole.solvers.limits.prices import limit_price
from tallpole.solvers.limits.question import Question
from tallpole.solvers.limits.search import BranchAndPrice
from tallpole.solvers.limits.tidying import tidied
from tallpole.solvers.planner import Answer
from tallpole.solvers.stop_rules import Stop


def best_within_limits(question: Question, gap: float, solver: MilpSolver, clock: Clock) -> Answer:
    with clock.phase("build"):
        program = question.program()
    found = BranchAndPrice(program, gap, solver, clock).run()
    if found.best.plans is None:
        if clock.interrupted:
            raise KeyboardInterrupt
        return _without_plan(question, solver, clock, is_proved=found.bound == math.inf)
    current_picking().picked_by = solver.name if found.best.by_solver else MERGE
    per_objective = question.cost[1].amount(1) if question.goal.minimises_cost else 1.0
    prices = [
        limit_price(found.root, found.best, row, clock) * per_objective / unit.amount(1)
        for row, (_, unit) in enumerate(question.columns, 1)
    ]
    added = program.added(tidied(program, found.best.plans, gap))
    return replace(question.answer(added, found.bound), prices=tuple(prices))


def proof_of_clash(question: Question, solver: MilpSolver, clock: Clock) -> Answer | None:
    """None unless it is proved that no plan keeps within the limits."""
    return _without_plan(question, solver, clock, is_proved=True) if is_out_of_reach(question, solver, clock) else None


def _without_plan(question: Question, solver: MilpSolver, clock: Clock, *, is_proved: bool) -> Answer:
    clash = clashing(question, solver, clock) if is_proved else []
    added = nearest(question, solver, clock) if any(isinstance(each, Stop) for each in clash) else None
    if added is None:
        added = np.zeros(len(question.space.prices), dtype=np.int64)
    return Answer(question.space.plan(added), clash=tuple(each.words for each in clash))
