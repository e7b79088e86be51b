"""The four methods, from a checked problem to a result."""

import math
from dataclasses import replace
from functools import partial

from tallpole.expedite.problem import Problem, Stops
from tallpole.expedite.result import ExpediteResult, Pick, result_of
from tallpole.formulas.money import Money
from tallpole.results import grade
from tallpole.solvers.clock import Clock
from tallpole.solvers.greedy import greedy
from tallpole.solvers.rules import Budget, MaxPicks, Overshoot, Rule, Target

_ROUNDING = 1e-11  # of the availability: a bound this near a plan is that plan


def run(problem: Problem, method: str, stops: Stops, clock: Clock, *, gap: float, overshoot: bool) -> ExpediteResult:
    """A method's plan. Under a target, it is the nearest plan if none meets it."""
    if method in ("exact", "hull"):
        result = _searched(problem, method, stops, gap, clock)
    else:
        result = _greedy(problem, method, stops, overshoot, clock)
    return replace(result, seconds=clock.seconds, interrupted=clock.interrupted, _phases=dict(clock.spent))


def _greedy(problem: Problem, method: str, stops: Stops, overshoot: bool, clock: Clock) -> ExpediteResult:
    money = problem.money
    rules: list[Rule] = []
    if stops.budget is not None:
        rules.append(Overshoot(money.reaching(stops.budget)) if overshoot else Budget(money.within(stops.budget)))
    if stops.max_actions is not None:
        rules.append(MaxPicks(stops.max_actions))
    if stops.min_availability is not None:
        rules.append(Target(-stops.min_availability))
    pickers = problem.pickers()
    with clock.phase("greedy"):
        taken = greedy(pickers, rules, fill=method == "greedy-fill", clock=clock)
    picks = []
    for step in taken.steps:
        action = problem.outlooks[step.picker].actions[step.pick.move]
        picks.append(Pick(action.id, action.cost, step.pick.gain, money.amount(step.cost), 0.0 - step.value))
    result = result_of(problem, problem.actions([picker.plan for picker in pickers]), method, stops)
    return replace(result, picks=tuple(picks), _stopped_by=taken.stopped_by)


def _searched(problem: Problem, method: str, stops: Stops, gap: float, clock: Clock) -> ExpediteResult:
    from tallpole.solvers.knapsack import goal_model
    from tallpole.solvers.week.hull import hull_plan
    from tallpole.solvers.week.search import best_plan
    from tallpole.solvers.week.trim import trimmed

    outlooks, costs, money = problem.outlooks, problem.costs, problem.money
    goal: Budget | Target
    if stops.max_actions is not None:
        costs, money, goal = [[1] * len(own) for own in costs], Money([1]), Budget(stops.max_actions)
    elif stops.budget is not None:
        goal = Budget(money.within(stops.budget))
    else:
        goal = Target(-(stops.min_availability or 0.0))
    found = (
        best_plan(outlooks, costs, goal, gap, clock) if method == "exact" else hull_plan(outlooks, costs, goal, clock)
    )
    swap = stops.max_actions is not None
    plans = [trimmed(outlook, plan, swap=swap) for outlook, plan in zip(outlooks, found.plans, strict=True)]
    result = result_of(problem, problem.actions(plans), method, stops)
    if method == "exact" and found.core:
        result = replace(result, _build_model=partial(goal_model, found.core, goal, money, sign=-1))
    if found.bound is None:
        return result
    if isinstance(goal, Target):
        bound = min(money.amount(math.ceil(found.bound)), result.cost)
        reached, status = grade(result.cost, bound, 0.0, gap)
    else:
        bound = -found.bound if -found.bound > result.availability * (1 + _ROUNDING) else result.availability
        reached, status = grade(result.availability, bound, result.baseline, gap)
    return replace(result, bound=bound, gap=reached, status=status)
