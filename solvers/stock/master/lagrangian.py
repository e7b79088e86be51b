"""One price for the whole depot. At a given price the WRAs are independent, so they are solved side by side."""

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Goal
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.stock.master.classes import ClassBox
from tallpole.solvers.stock.pricing.envelope import Plan

_FLAT_SHARE = 0.02  # a box without SRAs is solved exactly for next to nothing, so it gets this much of a tolerance


def lagrangian_bound(boxes: Sequence[ClassBox], goal: Goal, price: float) -> float:
    """A lower bound on the objective of every allowed plan from some boxes, one for each WRA."""
    return goal.dual_bound(price, math.fsum(box.lower(price) for box in boxes))


class LagrangianDual:
    """Tightens the boxes' bounds at a price. The work on one WRA never depends on another's, or on the threads."""

    def __init__(self, pool: Executor, threads: int, clock: Clock) -> None:
        self._pool, self._threads, self._clock = pool, threads, clock

    @staticmethod
    def bounds_at(boxes: Sequence[ClassBox], price: float) -> tuple[Array, Array]:
        """The lower and upper bounds on each box's least value + price × cost."""
        return np.array([box.lower(price) for box in boxes]), np.array([box.upper(price) for box in boxes])

    def tighten(self, boxes: Sequence[ClassBox], price: float, gaps: Array, allowed: float) -> None:
        """Probe the boxes with the widest gaps between their bounds, so that all the gaps sum to at most `allowed`."""
        # Half of what is allowed goes to the boxes that are left alone, and half is shared by those probed.
        order = np.argsort(gaps, kind="stable")
        left_alone = int(np.searchsorted(np.cumsum(gaps[order]), allowed / 2))
        chosen = [boxes[k] for k in order[left_alone:][::-1].tolist()]
        shares = [1 if box.has_sras else _FLAT_SHARE for box in chosen]
        full_share = allowed / 2 / max(1, sum(shares))
        self.probe(price, {box: full_share * share for box, share in zip(chosen, shares, strict=True)})

    def probe(self, price: float, tolerances: Mapping[ClassBox, float]) -> None:
        """Solve the priced problems of some boxes, each to its own tolerance, on all threads."""
        # The boxes of one assembly share its working arrays, so one task takes them all.
        tasks: dict[int, list[ClassBox]] = {}
        for box in tolerances:
            tasks.setdefault(box.owner, []).append(box)
        queue = iter(list(tasks.values()))

        def work() -> None:
            for task in queue:
                for box in task:
                    box.probe(price, tolerances[box])

        threads = min(self._threads, len(tasks) // 4)
        others = [self._pool.submit(work) for _ in range(threads - 1)]
        work()
        for other in others:
            other.result()

    def solve_at(
        self, boxes: Sequence[ClassBox], price: float, tolerance: Callable[[list[Plan]], float]
    ) -> tuple[list[Plan], float]:
        """The best plans at a price, and a lower bound on their priced value that is within their own `tolerance`."""
        last_gap = math.inf
        while True:
            plans = [box.best(price) for box in boxes]
            lower, upper = self.bounds_at(boxes, price)
            gap, allowed = float((upper - lower).sum()), tolerance(plans)
            if gap <= allowed or gap >= last_gap or self._clock.expired:
                return plans, math.fsum(lower)
            self.tighten(boxes, price, upper - lower, max(allowed * 0.9, gap / 1e4))
            last_gap = gap
