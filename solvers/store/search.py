"""The exact questions about a store with SRAs, where the search itself proves nothing."""

import math
from collections.abc import Sequence
from dataclasses import replace

from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Goal
from tallpole.solvers.planner import Request
from tallpole.solvers.stock.exact import DepotSearch, Proved
from tallpole.solvers.stock.matching import Match
from tallpole.solvers.store.classes import StoreClasses

_RELAXED_GAP = 1e-3  # the relaxation lies far below the best plan, so its last digits are worth no work


class UnprovedSearch(DepotSearch):
    """Its bound is from listing every plan, or else from a relaxation."""

    classes: StoreClasses

    def plans(self, goal: Goal, request: Request, clock: Clock, *, exact: bool) -> list[Proved]:
        classes = self.classes
        rough = replace(request, gap=_RELAXED_GAP)
        [relaxed] = DepotSearch(classes.relaxation()).plans(goal, rough, clock, exact=False)
        listed = classes.listed(goal.most_cost) if exact and not clock.expired else None
        is_searched = exact and not listed
        found = super().plans(goal, request, clock, exact=is_searched)
        if is_searched and goal.most_cost == math.inf and not clock.expired:
            listed = classes.listed(classes.most_useful_cost(found[-1].stock, goal))
        if listed:
            [best] = DepotSearch(listed).plans(goal, replace(request, with_hull=False), clock, exact=True)
            if not is_searched or not clock.expired:
                return [replace(found[0], bound=best.bound), best] if request.with_hull else [best]
        return [plan if plan.bound is None else replace(plan, bound=relaxed.bound) for plan in found]

    def matches(self, goals: Sequence[Goal], request: Request, clock: Clock) -> list[Match]:
        if listed := self.classes.listed(math.inf):
            return DepotSearch(listed).matches(goals, request, clock)
        rough = replace(request, gap=0.1)
        bounds = DepotSearch(self.classes.relaxation()).matches(goals, rough, clock.share(0.25))
        found = super().matches(goals, request, clock)
        return [Match(real.found, min(real.found, relaxed.bound)) for real, relaxed in zip(found, bounds, strict=True)]
