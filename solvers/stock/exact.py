"""The exact methods for stocking, from tables to stock levels: search, fall back on the heuristic, and tidy."""

import contextvars
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget, Goal, Until
from tallpole.solvers.greedy import greedy
from tallpole.solvers.planner import Request
from tallpole.solvers.stock.classes import WraClasses
from tallpole.solvers.stock.curve import Point, efficient_curve
from tallpole.solvers.stock.master.classes import ClassBox, Classes
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.lagrangian import LagrangianDual
from tallpole.solvers.stock.master.running import with_dual
from tallpole.solvers.stock.master.search import Search
from tallpole.solvers.stock.matching import Match, matches
from tallpole.solvers.stock.pricing.boxes import whole_wra
from tallpole.solvers.stock.pricing.envelope import Plan
from tallpole.solvers.stock.pricing.pricers import SearchContext
from tallpole.solvers.stock.tidy import tidy
from tallpole.solvers.stock.toy_depot import toy_depot

_GRACE_SECONDS = 0.3  # for the heuristic, after an early Ctrl-C


@dataclass(frozen=True)
class Proved:
    """A plan and a lower bound on the goal's objective. A bound above the plan's own objective shows a fault."""

    stock: Array
    bound: float | None  # None where no plan meets the target
    seconds: float
    is_closed: bool = False  # whether the search's best plan was by then within the gap
    is_cut_short: bool = False  # by the clock


class DepotSearch:
    """The exact questions about some classes. `start` is what an earlier search of the same depot found."""

    # The search works to each of these gaps in turn, and a request's says only where it stops. So a search for a
    # tighter gap passes through every plan that one for a wider gap finds.
    gaps: Sequence[float] = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12)
    rough_gap = 1e-3  # with a wider gap than this, the heuristic may well have the better plan
    is_last = True  # whether no other search follows if this one leaves a gap

    def __init__(self, classes: Classes, start: Proved | None = None) -> None:
        self.classes, self._start = classes, start

    def plans(self, goal: Goal, request: Request, clock: Clock, *, exact: bool) -> list[Proved]:
        """The nearest vertex of the efficient curve that the goal allows or, if `exact`, the best plan of all.

        A request `with_hull` gets the vertex before the best plan.
        """
        classes = self.classes
        incumbent: Incumbent | None = None
        greedy_stock: Array | None = None

        def new_search(wras: list[ClassBox], dual: LagrangianDual) -> Search:
            known = Incumbent(classes, wras, goal, request.gap, clock)
            if self._start and self._start.bound is not None:
                known.offer(classes.plans_holding(self._start.stock))
                known.prove(self._start.bound)
            return Search(known, dual, gives_up=not self.is_last)

        def work(wras: list[ClassBox], dual: LagrangianDual) -> list[Proved]:
            nonlocal incumbent
            search = new_search(wras, dual)
            incumbent = search.incumbent
            if not exact:
                return [self._vertex(search)]
            hull_seconds = self._close(search)
            if self.is_last or incumbent.is_proved:
                search.pick()
            best = _proved(incumbent, incumbent.plans)
            if not request.with_hull:
                return [best]
            return [replace(self._vertex(new_search(wras, dual)), seconds=hull_seconds), best]

        def is_rough() -> bool:
            return (1.0 if incumbent is None else 1 - incumbent.bound / (incumbent.best or 1.0)) > self.rough_gap

        def prepare_fallback() -> None:
            nonlocal greedy_stock
            if is_rough():
                greedy_stock = _by_greedy(classes, goal, clock)

        halfway = prepare_fallback if exact else None
        results = with_dual(classes, work, threads=request.threads, clock=clock, halfway=halfway)
        assert incumbent is not None
        # Only a search that was cut short takes the heuristic's plan, so a finished one never depends on the clock.
        cut_short = incumbent.best < math.inf and not incumbent.is_proved and (classes.proves or clock.expired)
        if exact and cut_short and (self.is_last or clock.expired) and is_rough():
            if greedy_stock is None:
                grace = contextvars.Context().run(Clock, _GRACE_SECONDS)  # a new context has seen no Ctrl-C
                greedy_stock = _by_greedy(classes, goal, grace)
            incumbent.offer(classes.plans_holding(greedy_stock))
            results[-1] = _proved(incumbent, incumbent.plans)
        return results

    def curve(self, budget: Budget | None, points: int, request: Request, clock: Clock) -> tuple[list[Point], bool]:
        """As `efficient_curve`, and whether every point is proved."""
        gap, threads = request.gap, request.threads
        found = efficient_curve(self.classes, budget, points=points, gap=gap, threads=threads, clock=clock)
        return found, self.classes.proves and not clock.expired

    def matches(self, goals: Sequence[Goal], request: Request, clock: Clock) -> list[Match]:
        return matches(self.classes, goals, gap=request.gap, threads=request.threads, clock=clock)

    def _vertex(self, search: Search) -> Proved:
        search.incumbent.gap = max(search.incumbent.asked, self.gaps[-1])
        return _proved(search.incumbent, search.hull())

    def _close(self, search: Search) -> float:
        """Work to each gap in turn. Returns the seconds that it would have taken to find the price alone."""
        incumbent, clock = search.incumbent, search.incumbent.clock
        hull_seconds = clock.seconds
        for gap in self.gaps:
            incumbent.gap = gap
            if gap == self.gaps[0] or not incumbent.finished:
                began = clock.seconds
                search.hull(place_vertex=False)
                hull_seconds += clock.seconds - began
                search.close()
            falls_short = self.classes.proves and incumbent.bound < incumbent.cutoff  # as a tighter gap would too
            if incumbent.is_proved or gap <= incumbent.asked or falls_short or clock.expired:
                break
        return hull_seconds


def _proved(incumbent: Incumbent, plans: list[Plan]) -> Proved:
    if incumbent.contradicts(incumbent.best):
        plans = incumbent.plans  # the plan that shows the fault
    stock, clock = incumbent.classes.stock(plans, incumbent.goal, incumbent.asked), incumbent.clock
    bound = incumbent.proved if incumbent.best < math.inf else None
    return Proved(stock, bound, clock.seconds, incumbent.is_proved, clock.expired)


def _by_greedy(classes: Classes, goal: Goal, clock: Clock) -> Array:
    heuristic = classes.start_greedy("each")
    greedy(heuristic.pickers, [goal, Until(lambda: clock.expired)], fill=True, clock=clock)
    return heuristic.stock()


@cache
def load_kernels(*, with_sras: bool) -> None:
    """Compile or load every kernel now, on a toy depot, so that none of it happens while a clock runs."""
    tables = LevelTables(Forest(toy_depot(with_sras=with_sras), "U"))
    whole_wra(SearchContext(tables), 0, 9.0).probe(1.0, 0.0)
    tidy(tables, tables.levels(_by_greedy(WraClasses(tables), Budget(1), Clock())), Budget(1), 0.0)
