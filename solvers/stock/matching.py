"""Many questions about one depot's stock, answered by searches that share all that they learn."""

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.goals import Goal, Until
from tallpole.solvers.greedy import Step, greedy
from tallpole.solvers.stock.master.classes import ClassBox, Classes
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.lagrangian import LagrangianDual
from tallpole.solvers.stock.master.running import with_dual
from tallpole.solvers.stock.master.search import Search

LEAST_SAVING = 1e-6  # of the pipeline: the scale of a gap where next to nothing is saved
_ROUNDS = (0.2, 2e-2, 1e-3)  # the gaps asked for on the way; the first round stops at the hull


class Match(NamedTuple):
    """The best plan found: its pipeline for a budget, or its cost for a target. No plan is below `bound`.

    Both are infinite for a target that no plan meets.
    """

    found: float
    bound: float


def matches(classes: Classes, goals: Sequence[Goal], *, gap: float, threads: int, clock: Clock) -> list[Match]:
    """Answer budgets and targets, in money units. Under a budget, `gap` is a share of the saving if that is less."""
    best = [Match(found, 0.0) for found in _by_greedy(classes, goals, clock)]
    faulty: set[int] = set()

    def work(wras: list[ClassBox], dual: LagrangianDual) -> None:
        # A rough answer to every goal comes before a fine one to any.
        for asked in [*(rough for rough in _ROUNDS if rough > gap), gap]:
            for k, goal in enumerate(goals):
                progress(f"Stock for the same money or saving: {k + 1:,} of {len(goals):,}, to a gap of {asked:g}")
                own_gap = asked * _share_that_counts(goal, best[k].found, classes.baseline)
                if not _needs_search(best[k], own_gap, clock):
                    continue
                incumbent = Incumbent(classes, wras, goal, own_gap, clock)
                search = Search(incumbent, dual)
                search.hull()
                hull_only = asked == _ROUNDS[0] and asked > gap
                if not hull_only and not incumbent.finished:
                    search.close()
                    search.pick()
                found = min(best[k].found, incumbent.best)
                if classes.proves and incumbent.contradicts(found):
                    faulty.add(k)
                best[k] = Match(found, min(found, max(best[k].bound, incumbent.proved)))

    if goals:
        with_dual(classes, work, threads=threads, clock=clock)
    if not classes.proves:
        return [Match(match.found, 0.0 if match.found < math.inf else math.inf) for match in best]
    if faulty:
        message = "A bound passed the plan that it should bound. This is a fault in tallpole, so no proof is claimed."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
        return [Match(match.found, 0.0) for match in best]  # the searches share their bounds, so none is trusted
    return best


def _share_that_counts(goal: Goal, found: float, baseline: float) -> float:
    """The share of the objective that the gap is measured against. A better plan can only raise it."""
    saving = max(baseline - found, LEAST_SAVING * baseline)
    if goal.minimises_cost or saving >= found:
        return 1.0
    return saving / found


def _needs_search(match: Match, gap: float, clock: Clock) -> bool:
    if match.found == math.inf:  # even with no time left, a search says whether the target can be met
        return match.bound < math.inf
    return match.found - match.bound > gap * match.found and not clock.expired


def _by_greedy(classes: Classes, goals: Sequence[Goal], clock: Clock) -> list[float]:
    """The heuristic's path gives every goal a fair answer, even if the search then has no time."""
    budgets = [goal for goal in goals if not goal.minimises_cost]
    targets = [goal for goal in goals if goal.minimises_cost]
    furthest = []
    if budgets:
        furthest.append(max(budgets, key=lambda goal: goal.capacity))
    if targets:
        furthest.append(min(targets, key=lambda goal: goal.capacity))
    path: list[Step] = []
    for goal in furthest:
        rules = [goal, Until(lambda: clock.expired)]
        run = greedy(classes.start_greedy("each").pickers, rules, fill=False, clock=clock)
        path = max(path, run.steps, key=len)

    spent = [0, *(step.cost for step in path)]
    costs = np.array(spent, dtype=np.int64 if spent[-1] < 2**63 else object)
    values = np.array([classes.baseline, *(step.value for step in path)])
    answers = []
    for goal in goals:
        weights, objectives = goal.weight_and_objective(costs, values)
        allowed = objectives[weights <= goal.capacity]
        answers.append(allowed.item(allowed.argmin()) if len(allowed) else math.inf)
    return answers
