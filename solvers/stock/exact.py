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
from tallpole.formulas.tables import Tables
from tallpole.formulas.trees import Forest
from tallpole.instances.depot import Depot
from tallpole.solvers.clock import Clock
from tallpole.solvers.greedy import greedy
from tallpole.solvers.knapsack import Rows
from tallpole.solvers.rules import Budget, Goal, Until
from tallpole.solvers.stock.assembly import Workshop
from tallpole.solvers.stock.cells import Cell, whole_wra
from tallpole.solvers.stock.envelope import Plan
from tallpole.solvers.stock.listing import rows_within
from tallpole.solvers.stock.market import Market
from tallpole.solvers.stock.picks import Shelf
from tallpole.solvers.stock.record import Record
from tallpole.solvers.stock.search import Search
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


def best_stock(tables: Tables, goal: Goal, *, gap: float, exact: bool, threads: int, clock: Clock) -> list[Proved]:
    """The nearest vertex of the efficient curve that the goal allows and then, if `exact`, the best plan of all."""

    def finish(record: Record, plans: list[Plan], rows: list[Rows] | None = None) -> Proved:
        stock = tables.stock(tidy(tables, np.concatenate([plan.levels for plan in plans]), goal, gap))
        return Proved(stock, record.proved if record.best < math.inf else None, rows, clock.seconds)

    records: list[Record] = []
    spare: list[Array] = []  # the heuristic's levels, for a search that may not finish

    def halfway() -> None:
        if exact and not (records and records[0].bound >= (1 - _ROUGH) * records[0].best):
            spare.append(_by_greedy(tables, goal, clock))

    def work(wras: list[Cell], market: Market) -> list[Proved]:
        records.append(record := Record(tables, wras, goal, gap, clock))
        search = Search(record, market)
        vertex = finish(record, search.hull())
        if not exact:
            return [vertex]
        rows = search.close()
        return [vertex, finish(record, record.plans, rows)]

    results = with_market(tables, work, threads=threads, clock=clock, halfway=halfway)
    record = records[0]
    # Only a search that was cut short takes the heuristic's plan, so a finished one never depends on the clock.
    if exact and record.bound < min(record.cutoff, (1 - _ROUGH) * record.best) < math.inf:
        levels = spare[0] if spare else _by_greedy(tables, goal, contextvars.Context().run(Clock, _GRACE_SECONDS))
        record.offer(
            [
                cell.assembly.plan(own)
                for cell, own in zip(record.wras, np.split(levels, tables.forest.roots[1:]), strict=True)
            ]
        )
        results[-1] = finish(record, record.plans, record.combine([[]] * len(record.wras), width=1)[0])
    return results


def _by_greedy(tables: Tables, goal: Goal, clock: Clock) -> Array:
    shelf = Shelf(tables, "each")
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
    tables = Tables(Forest(Depot.from_tables(parts=parts), "U"))
    cell = whole_wra(Workshop(tables), 0, 9.0)
    cell.probe(1.0, 0.0)
    rows_within(cell.sras[0].cells[0], 1.0, 1.0)
    tidy(tables, _by_greedy(tables, Budget(1), Clock()), Budget(1), 0.0)


def with_market(
    tables: Tables,
    work: Callable[[list[Cell], Market], T],
    *,
    threads: int,
    clock: Clock,
    halfway: Callable[[], None] | None = None,
) -> T:
    """Run `work` on every WRA's cell in a thread of its own.

    Compiled code sees neither the clock nor Ctrl-C, so this thread stays free to watch both and raise the halt flag.
    If half of the time goes by, `halfway` starts beside the work.
    """
    shop = Workshop(tables)
    with ThreadPoolExecutor(threads + 1) as pool:
        market = Market(pool, threads, clock)
        running = pool.submit(contextvars.copy_context().run, lambda: work(_cells(shop), market))
        try:
            while not wait([running], timeout=0.05).done:
                shop.halt[0] = clock.expired
                if halfway and 0 < clock.left < clock.seconds:
                    pool.submit(halfway)
                    halfway = None
        except BaseException:
            clock.stop()
            shop.halt[0] = 1
            raise
        return running.result()


def _cells(shop: Workshop) -> list[Cell]:
    """A cell for each WRA. WRAs that are alike in every number share one, or their symmetry would swamp the search."""
    tables, forest = shop.tables, shop.tables.forest
    shapes = repack_fields(forest.nodes[["count", "batch", "rf", "share", "rate", "lead", "kept"]])
    sizes, units = np.diff(tables.first), tables.units
    known: dict[object, Cell] = {}
    cells = []
    for root, weight in zip(forest.roots.tolist(), forest.weights.tolist(), strict=True):
        span = slice(root, int(forest.nodes["end"][root]))
        options = tables.options[tables.first[span.start] : tables.first[span.stop]]
        key = (weight, shapes[span].tobytes(), sizes[span].tobytes(), options.tobytes(), tuple(units[span]))
        if key not in known:
            known[key] = whole_wra(shop, root, weight)
        cells.append(known[key])
    return cells
