"""Setting up a search, and watching the clock while it runs."""

import contextvars
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np
from numpy.lib.recfunctions import repack_fields

from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.solvers.clock import Clock
from tallpole.solvers.stock.master.lagrangian import LagrangianDual
from tallpole.solvers.stock.pricing.assembly import SearchContext
from tallpole.solvers.stock.pricing.boxes import Box, whole_wra

T = TypeVar("T")

_POLL_SECONDS = 0.05


def with_dual(
    tables: LevelTables,
    work: Callable[[list[Box], LagrangianDual], T],
    *,
    threads: int,
    clock: Clock,
    halfway: Callable[[], None] | None = None,
) -> T:
    """Run `work`, in a thread of its own, on a box for each WRA and the dual that probes them.

    Compiled code sees neither the clock nor Ctrl-C, so this thread stays free to watch both and raise the halt flag.
    If half of the time goes by, `halfway` starts beside the work.
    """
    context = SearchContext(tables)
    with ThreadPoolExecutor(threads + 1) as pool:
        dual = LagrangianDual(pool, threads, clock)
        running = pool.submit(contextvars.copy_context().run, lambda: work(_boxes(context), dual))
        try:
            while not wait([running], timeout=_POLL_SECONDS).done:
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
