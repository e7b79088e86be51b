"""The exact methods for stocking, from tables to stock levels: search, fall back on the heuristic, and tidy."""

import contextvars
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget, Goal, Until
from tallpole.solvers.greedy import greedy
from tallpole.solvers.knapsack.choice import Rows
from tallpole.solvers.stock.classes import WraClasses
from tallpole.solvers.stock.master.classes import ClassBox, Classes
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.lagrangian import LagrangianDual
from tallpole.solvers.stock.master.running import with_dual
from tallpole.solvers.stock.master.search import Search
from tallpole.solvers.stock.pricing.boxes import whole_wra
from tallpole.solvers.stock.pricing.envelope import Plan
from tallpole.solvers.stock.pricing.pricers import SearchContext
from tallpole.solvers.stock.tidy import tidy
from tallpole.solvers.stock.toy_depot import toy_depot

_ROUGH = 1e-3  # with a wider gap than this, the heuristic may well have the better plan
_GRACE_SECONDS = 0.3  # for the heuristic, after an early Ctrl-C


@dataclass(frozen=True)
class Proved:
    """A plan and a lower bound on the goal's objective. A bound above the plan's own objective shows a fault."""

    stock: Array
    bound: float | None  # None where no plan meets the target
    rows: list[Rows] | None  # of the final knapsack
    seconds: float
    is_closed: bool = False  # whether the search's best plan was by then within the gap
    is_cut_short: bool = False  # by the clock


def best_stock(tables: LevelTables, goal: Goal, *, gap: float, exact: bool, threads: int, clock: Clock) -> list[Proved]:
    """`best_plans` under one of the report's models."""
    return best_plans(WraClasses(tables), goal, gap=gap, exact=exact, threads=threads, clock=clock)


def best_plans(
    classes: Classes,
    goal: Goal,
    *,
    gap: float,
    exact: bool,
    threads: int,
    clock: Clock,
    stages: Sequence[float] = (),
    start: Proved | None = None,
    is_last: bool = True,
    rough: float = _ROUGH,
) -> list[Proved]:
    """The nearest vertex of the efficient curve that the goal allows and then, if `exact`, the best plan of all.

    Given `stages`, the search works to each of those gaps in turn, and `gap` says only where it stops. So a tighter
    one never ends with a worse plan. `start` is what an earlier search found. Unless `is_last`, another will follow
    if this one leaves a gap. If the gap stays above `rough`, the heuristic is tried too.
    """
    incumbent: Incumbent | None = None
    greedy_stock: Array | None = None

    def finish(incumbent: Incumbent, plans: list[Plan], rows: list[Rows] | None = None) -> Proved:
        if incumbent.contradicts(incumbent.best):
            plans = incumbent.plans  # the plan that shows the fault
        bound = incumbent.proved if incumbent.best < math.inf else None
        return Proved(classes.stock(plans, goal, gap), bound, rows, clock.seconds, incumbent.is_proved, clock.expired)

    def search(wras: list[ClassBox], dual: LagrangianDual) -> list[Proved]:
        nonlocal incumbent
        incumbent = Incumbent(classes, wras, goal, gap, clock)
        if start and start.bound is not None:
            incumbent.offer(classes.plans_holding(start.stock))
            incumbent.prove(start.bound)
        searching = Search(incumbent, dual, gives_up=not is_last)
        if not exact:
            incumbent.gap = max(incumbent.gap, min(stages, default=0.0))
            return [finish(incumbent, searching.hull())]
        first, *later = stages or [incumbent.gap]
        incumbent.gap = first
        vertex = finish(incumbent, searching.hull(place_vertex=not stages))
        searching.close()
        for stage in later:
            if incumbent.is_proved or incumbent.bound < incumbent.cutoff:  # a finer stage would fall short too
                break
            incumbent.gap = stage
            if goal.fixed_price is not None:
                searching.hull()
            searching.close()
        rows = searching.pick() if is_last or incumbent.is_proved else None
        return [vertex, finish(incumbent, incumbent.plans, rows)]

    def is_rough() -> bool:
        return (1.0 if incumbent is None else 1 - incumbent.bound / (incumbent.best or 1.0)) > rough

    def prepare_fallback() -> None:
        nonlocal greedy_stock
        if is_rough():
            greedy_stock = _by_greedy(classes, goal, clock)

    results = with_dual(classes, search, threads=threads, clock=clock, halfway=prepare_fallback if exact else None)
    assert incumbent is not None
    # Only a search that was cut short takes the heuristic's plan, so a finished one never depends on the clock.
    cut_short = incumbent.best < math.inf and not incumbent.is_proved and (classes.proves or clock.expired)
    if exact and cut_short and (is_last or clock.expired) and is_rough():
        if greedy_stock is None:
            grace = contextvars.Context().run(Clock, _GRACE_SECONDS)  # a new context has seen no Ctrl-C
            greedy_stock = _by_greedy(classes, goal, grace)
        incumbent.offer(classes.plans_holding(greedy_stock))
        rows, _ = incumbent.combine([[] for _ in incumbent.wras], width=1)
        results[-1] = finish(incumbent, incumbent.plans, rows)
    return results


def _by_greedy(classes: Classes, goal: Goal, clock: Clock) -> Array:
    heuristic = classes.start_greedy("each")
    greedy(heuristic.pickers, [goal, Until(lambda: clock.expired)], fill=True, clock=clock)
    return heuristic.stock()


@cache
def load_kernels(*, with_sras: bool = True) -> None:
    """Compile or load every kernel now, on a toy depot, so that none of it happens while a clock runs."""
    tables = LevelTables(Forest(toy_depot(with_sras=with_sras), "U"))
    whole_wra(SearchContext(tables), 0, 9.0).probe(1.0, 0.0)
    tidy(tables, tables.levels(_by_greedy(WraClasses(tables), Budget(1), Clock())), Budget(1), 0.0)
