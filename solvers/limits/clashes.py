"""Which limits cannot be met together: leave some out, and see whether the rest are still proved out of reach."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.knapsack.milp import MilpSolver
from tallpole.solvers.limits.program import Aim
from tallpole.solvers.limits.question import Question
from tallpole.solvers.limits.search import BranchAndPrice
from tallpole.solvers.limits.tidying import tidied
from tallpole.solvers.side_limits import Limit, UnboundedLevelsError
from tallpole.solvers.stop_rules import Stop

T = TypeVar("T")

_NEAREST_GAP = 1e-3


def is_out_of_reach(question: Question, solver: MilpSolver, clock: Clock) -> bool:
    """Whether it is proved that no plan keeps within the limits."""
    if clock.expired:
        return False
    try:
        program = question.program(Aim(0 * question.cost[0], abs))
    except UnboundedLevelsError:
        return False
    return BranchAndPrice(program, 1.0, solver, clock).run().bound == math.inf


def clashing(question: Question, solver: MilpSolver, clock: Clock) -> list[Stop | Limit]:
    """Some limits that cannot be met together. If time allows, each of them is needed for that."""

    def still_clash(kept: list[Stop | Limit]) -> bool:
        limits = replace(question.limits, each=tuple(each for each in kept if not isinstance(each, Stop)))
        keeps_rule = any(isinstance(each, Stop) for each in kept)
        return is_out_of_reach(replace(question, limits=limits, keeps_rule=keeps_rule), solver, clock)

    return _fewest([question.stop, *question.limits.each], still_clash)


def nearest(question: Question, solver: MilpSolver, clock: Clock) -> Array | None:
    """The plan that comes nearest to the stop rule's budget or target, within the other limits. None if none does."""
    relaxed = replace(question, keeps_rule=False)
    weight, _ = relaxed.weight_and_objective()
    try:
        program = relaxed.program(Aim(weight, lambda least: max(abs(least), 1e-9 * abs(question.baseline))))
    except UnboundedLevelsError:
        return None
    plans = BranchAndPrice(program, _NEAREST_GAP, solver, clock).run().best.plans
    return None if plans is None else program.added(tidied(program, plans, _NEAREST_GAP))


def _fewest(items: list[T], suffice: Callable[[list[T]], bool]) -> list[T]:
    """Drop runs of items while the rest suffice: long runs first, and at last each item alone."""
    length = len(items)
    while length > 1:
        length = (length + 1) // 2
        end = len(items)
        while end > 0:
            start = max(0, end - length)
            rest = items[:start] + items[end:]
            if rest and suffice(rest):
                items = rest
            end = start
    return items
