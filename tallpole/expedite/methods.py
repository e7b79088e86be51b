"""The four methods, from a checked problem to a result."""

import math
from dataclasses import replace
from functools import partial

from tallpole.expedite.problem import Problem, Stops
from tallpole.expedite.result import ExpediteResult, valued
from tallpole.formulas.money import Money
from tallpole.results.records import Record
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget, MaxPicks, Overshoot, Rule, Target
from tallpole.solvers.greedy import greedy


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
    picks = [
        Record(
            rank=rank,
            action=problem.outlooks[step.picker].actions[step.pick.move].id,
            cost=money.amount(step.pick.cost),
            gain=step.pick.gain,
            spent=money.amount(step.cost),
            availability=-step.value,
        )
        for rank, step in enumerate(taken.steps, 1)
    ]
    result = valued(problem, problem.actions([picker.plan for picker in pickers]), method, stops)
    return replace(result, picks=picks, _cut_off=taken.stopped_by is not None)


def _searched(problem: Problem, method: str, stops: Stops, gap: float, clock: Clock) -> ExpediteResult:
    from tallpole.solvers.expedite.hull import hull_plan
    from tallpole.solvers.expedite.search import best_plan
    from tallpole.solvers.expedite.trim import trimmed
    from tallpole.solvers.knapsack.choice import goal_model

    outlooks, costs, money = problem.outlooks, problem.costs, problem.money
    goal: Budget | Target
    if stops.max_actions is not None:
        costs, money = [[1] * len(own) for own in costs], Money([1])
        goal = Budget(min(stops.max_actions, len(problem.week.actions)))
    elif stops.budget is not None:
        goal = Budget(problem.within(stops.budget))
    else:
        goal = Target(-(stops.min_availability or 0.0))
    if method == "exact":
        found = best_plan(outlooks, costs, goal, gap, clock)
    else:
        found = hull_plan(outlooks, costs, goal, clock)
    swap = stops.max_actions is not None
    plans = [trimmed(outlook, plan, swap=swap) for outlook, plan in zip(outlooks, found.plans, strict=True)]
    result = valued(problem, problem.actions(plans), method, stops)
    if method == "exact" and found.core:
        result = replace(result, _build_model=partial(goal_model, found.core, goal, money, sign=-1))
    if found.bound is None:
        return result
    return result._proved(money.amount(math.ceil(found.bound)) if isinstance(goal, Target) else -found.bound, gap)
