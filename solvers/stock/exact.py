"""The exact methods for stocking, from tables to stock levels: set up, watch the clock, search, and tidy."""

import contextvars
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.lib.recfunctions import repack_fields

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest
from tallpole.instances.depot import Depot
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget, Goal, Until
from tallpole.solvers.greedy import greedy
from tallpole.solvers.knapsack.choice import Rows
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.lagrangian import LagrangianDual
from tallpole.solvers.stock.master.search import Search
from tallpole.solvers.stock.picks import GreedyStock
from tallpole.solvers.stock.pricing.assembly import SearchContext
from tallpole.solvers.stock.pricing.boxes import Box, whole_wra
from tallpole.solvers.stock.pricing.enumeration import plans_within
from tallpole.solvers.stock.pricing.envelope import Plan
from tallpole.solvers.stock.tidy import tidy

T = TypeVar("T")

_ROUGH = 1e-3  # with a wider gap than this, the heuristic may well have the better plan
_GRACE_SECONDS = 0.3  # for the heuristic, after an early Ctrl-C


@dataclass(frozen=True)
class Proved:
    stock: Array
    bound: float | None  # on the goal's objective; None where no plan meets the target
    rows: list[Rows] | None
    seconds: float


def best_stock(tables: LevelTables, goal: Goal, *, gap: float, exact: bool, threads: int, clock: Clock) -> list[Proved]:
    """The nearest vertex of the efficient curve that the goal allows and then, if `exact`, the best plan of all."""

    def finish(incumbent: Incumbent, plans: list[Plan], rows: list[Rows] | None = None) -> Proved:
        stock = tables.stock(tidy(tables, np.concatenate([plan.levels for plan in plans]), goal, gap))
        return Proved(stock, incumbent.proved if incumbent.best < math.inf else None, rows, clock.seconds)

    incumbents: list[Incumbent] = []
    spare: list[Array] = []  # the heuristic's levels, for a search that may not finish

    def halfway() -> None:
        if exact and not (incumbents and incumbents[0].bound >= (1 - _ROUGH) * incumbents[0].best):
            spare.append(_by_greedy(tables, goal, clock))

    def work(wras: list[Box], dual: LagrangianDual) -> list[Proved]:
        incumbents.append(incumbent := Incumbent(tables, wras, goal, gap, clock))
        search = Search(incumbent, dual)
        vertex = finish(incumbent, search.hull())
        if not exact:
            return [vertex]
        rows = search.close()
        return [vertex, finish(incumbent, incumbent.plans, rows)]

    results = with_dual(tables, work, threads=threads, clock=clock, halfway=halfway)
    incumbent = incumbents[0]
    # Only a search that was cut short takes the heuristic's plan, so a finished one never depends on the clock.
    if exact and incumbent.bound < min(incumbent.cutoff, (1 - _ROUGH) * incumbent.best) < math.inf:
        levels = spare[0] if spare else _by_greedy(tables, goal, contextvars.Context().run(Clock, _GRACE_SECONDS))
        incumbent.offer(
            [
                box.assembly.plan(own)
                for box, own in zip(incumbent.wras, np.split(levels, tables.forest.roots[1:]), strict=True)
            ]
        )
        results[-1] = finish(incumbent, incumbent.plans, incumbent.combine([[]] * len(incumbent.wras), width=1)[0])
    return results


def _by_greedy(tables: LevelTables, goal: Goal, clock: Clock) -> Array:
    shelf = GreedyStock(tables, "each")
    greedy(shelf.pickers, [goal, Until(lambda: clock.expired)], fill=True, clock=clock)
    return shelf.levels()


@cache
def load_kernels() -> None:
    """Compile or load every kernel now, on a toy depot, so that none of it happens while a clock runs."""
    parts = [
        {"part": "W", "price": 9, "rate": 1},
        {"part": "S", "parent": "W", "price": 1, "rf": 0.5, "process_days": 1, "max_stock": 1},
        {"part": "P", "parent": "S", "price": 1, "rf": 0.5, "lead_days": 1, "max_stock": 1},
    ]
    tables = LevelTables(Forest(Depot.from_tables(parts=parts), "U"))
    box = whole_wra(SearchContext(tables), 0, 9.0)
    box.probe(1.0, 0.0)
    plans_within(box.sras[0].boxes[0], 1.0, 1.0)
    tidy(tables, _by_greedy(tables, Budget(1), Clock()), Budget(1), 0.0)


def with_dual(
    tables: LevelTables,
    work: Callable[[list[Box], LagrangianDual], T],
    *,
    threads: int,
    clock: Clock,
    halfway: Callable[[], None] | None = None,
) -> T:
    """Run `work` on every WRA's box in a thread of its own.

    Compiled code sees neither the clock nor Ctrl-C, so this thread stays free to watch both and raise the halt flag.
    If half of the time goes by, `halfway` starts beside the work.
    """
    context = SearchContext(tables)
    with ThreadPoolExecutor(threads + 1) as pool:
        dual = LagrangianDual(pool, threads, clock)
        running = pool.submit(contextvars.copy_context().run, lambda: work(_boxes(context), dual))
        try:
            while not wait([running], timeout=0.05).done:
                context.halt[0] = clock.expired
                if halfway and 0 < clock.left < clock.seconds:
                    pool.submit(halfway)
                    halfway = None
        except BaseException:
            clock.stop()
            context.halt[0] = 1
            raise
        return running.result()


def _boxes(context: SearchContext) -> list[Box]:
    """A box for each WRA. WRAs that are alike in every number share one, or their symmetry would swamp the search."""
    tables, forest = context.tables, context.tables.forest
    shapes = repack_fields(forest.nodes[["count", "batch", "rf", "share", "rate", "lead", "kept"]])
    sizes, units = np.diff(tables.first), tables.units
    known: dict[object, Box] = {}
    boxes = []
    for root, weight in zip(forest.roots.tolist(), forest.weights.tolist(), strict=True):
        span = slice(root, int(forest.nodes["end"][root]))
        options = tables.options[tables.first[span.start] : tables.first[span.stop]]
        key = (weight, shapes[span].tobytes(), sizes[span].tobytes(), options.tobytes(), tuple(units[span]))
        if key not in known:
            known[key] = whole_wra(context, root, weight)
        boxes.append(known[key])
    return boxes
