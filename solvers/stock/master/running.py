"""Setting up a search, and watching the clock while it runs."""

import contextvars
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from tallpole.solvers.clock import Clock
from tallpole.solvers.stock.master.classes import ClassBox, Classes
from tallpole.solvers.stock.master.lagrangian import LagrangianDual

T = TypeVar("T")

_POLL_SECONDS = 0.05


def with_dual(
    classes: Classes,
    work: Callable[[list[ClassBox], LagrangianDual], T],
    *,
    threads: int,
    clock: Clock,
    halfway: Callable[[], None] | None = None,
) -> T:
    """Run `work`, in a thread of its own, on a box for each class and the dual that probes them.

    Compiled code sees neither the clock nor Ctrl-C, so this thread stays free to watch both and raise the halt flag.
    If half of the time goes by, `halfway` starts beside the work.
    """
    with ThreadPoolExecutor(threads + 1) as pool:
        dual = LagrangianDual(pool, threads, clock)
        running = pool.submit(contextvars.copy_context().run, lambda: work(classes.boxes(), dual))
        try:
            while not wait([running], timeout=_POLL_SECONDS).done:
                classes.halt[0] = clock.expired
                if halfway and 0 < clock.left < clock.seconds:
                    pool.submit(halfway)
                    halfway = None
        except BaseException:
            clock.stop()
            classes.halt[0] = 1
            raise
        return running.result()
