"""One price for the whole depot. At a given price the WRAs are independent, so they are solved side by side."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget, Target
from tallpole.solvers.knapsack.merge import Array
from tallpole.solvers.stock.pricing.boxes import Box
from tallpole.solvers.stock.pricing.envelope import Plan


@dataclass(frozen=True)
class Crossing:
    """Where the curve of the plans met so far crosses the budget or the target.

    `plans` is its last vertex before the crossing. WRA `wra` then moves towards `dearer`, and gets `fraction` of the
    way. Where there is no crossing, `dearer` is None and `plans` is the best choice from the boxes.
    """

    price: float
    plans: list[Plan]
    wra: int = 0
    dearer: Plan | None = None
    fraction: float = 0.0

    def allowed(self, goal: Budget | Target) -> list[Plan]:
        """The vertex on the side of the crossing that the goal allows."""
        if isinstance(goal, Target) and self.dearer is not None:
            return [*self.plans[: self.wra], self.dearer, *self.plans[self.wra + 1 :]]
        return self.plans


def rounding(goal: Budget | Target) -> float:
    """How far floats may misjudge a total that is near the limit. Whole costs are exact while they are small."""
    if isinstance(goal, Budget):
        return 1e-14 * goal.units if goal.units > 2**43 else 0.0
    return 1e-14 * goal.limit


def lagrangian(goal: Budget | Target, price: float, floor: float) -> float:
    """The bound on a goal's objective that follows from a floor under value + price × cost."""
    return floor - price * goal.units if isinstance(goal, Budget) else (floor - goal.limit) / price


def worth(goal: Budget | Target, price: float) -> float:
    """The value that one unit of a goal's objective stands for."""
    return 1.0 if isinstance(goal, Budget) else price


def crossing(boxes: Sequence[Box], goal: Budget | Target) -> Crossing:
    sizes = [len(box.plans) for box in boxes]
    costs, values = np.concatenate([box.points() for box in boxes], axis=1)
    owners, ends = np.repeat(np.arange(len(boxes)), sizes), np.cumsum(sizes)
    edges = np.flatnonzero(owners[1:] == owners[:-1])
    widths, gains = costs[edges + 1] - costs[edges], values[edges] - values[edges + 1]
    order = np.argsort(-gains / widths, kind="stable")
    widths, gains = widths[order], gains[order]
    if isinstance(goal, Budget):
        spent = np.cumsum(np.concatenate(([costs[ends - sizes].sum()], widths)))
        taken = max(0, int(np.searchsorted(spent, goal.units - rounding(goal), side="right")) - 1)
        price, fraction = 0.0, (goal.units - spent[taken]) / widths[taken] if taken < len(edges) else None
    else:
        left = np.cumsum(np.concatenate(([values[ends - 1].sum()], gains[::-1])))[::-1]  # from below, for precision
        taken = min(len(edges), int(np.count_nonzero(left > goal.limit))) - 1
        price, fraction = math.inf, (left[taken] - goal.limit) / gains[taken] if taken >= 0 else None
    counts = np.bincount(owners[edges[order[: max(0, taken)]]], minlength=len(boxes)).tolist()
    plans = [box.plans[count] for box, count in zip(boxes, counts, strict=True)]
    if fraction is None:
        return Crossing(price, plans)
    wra = int(owners[edges[order[taken]]])
    return Crossing(float(gains[taken] / widths[taken]), plans, wra, boxes[wra].plans[counts[wra] + 1], float(fraction))


class LagrangianDual:
    """Sharpens what boxes know at a price. The work on one WRA never depends on another's, or on the threads."""

    def __init__(self, pool: Executor | None, threads: int, clock: Clock) -> None:
        self._pool, self._threads, self._clock = pool, threads, clock

    @staticmethod
    def bounds_at(boxes: Sequence[Box], price: float) -> tuple[Array, Array]:
        """Each box's floor and best known priced value."""
        return np.array([box.lower(price) for box in boxes]), np.array([box.upper(price) for box in boxes])

    def tighten(self, boxes: Sequence[Box], price: float, doubts: Array, allowed: float) -> None:
        """Probe the most doubtful boxes, so that the doubts sum to at most `allowed`."""
        order = np.argsort(doubts, kind="stable")
        spared = int(np.searchsorted(np.cumsum(doubts[order]), allowed / 2))
        chosen = order[spared:][::-1].tolist()
        if not chosen:
            return
        # Twin WRAs share boxes, so one task takes all the boxes of an assembly.
        tasks: dict[int, dict[Box, None]] = {}
        for k in chosen:
            tasks.setdefault(boxes[k].assembly.at, {})[boxes[k]] = None
        # Boxes without SRAs are exact for next to nothing, so the others get nearly all of the allowance.
        rough = sum(1 if boxes[k].sras else 0.02 for k in chosen)
        queue = iter(list(tasks.values()))

        def work() -> None:
            for task in queue:
                for box in task:
                    box.probe(price, allowed / 2 / max(1, rough) * (1 if box.sras else 0.02))

        others = min(self._threads, len(tasks) // 4) - 1 if self._pool else 0
        running = [self._pool.submit(work) for _ in range(others)] if self._pool else []
        work()
        for future in running:
            future.result()

    def solve_at(self, boxes: Sequence[Box], price: float, gap: float, least: float = 0.0) -> tuple[list[Plan], float]:
        """The best plans at a price, to within `gap` of their priced value or else `least`, and a floor under it."""
        last = math.inf
        while True:
            lower, upper = self.bounds_at(boxes, price)
            doubt, allowed = float((upper - lower).sum()), max(gap * float(upper.sum()), least)
            if doubt <= allowed or doubt >= last or self._clock.expired:
                return [box.best(price) for box in boxes], math.fsum(lower)
            self.tighten(boxes, price, upper - lower, max(allowed * 0.9, doubt / 1e4))
            last = doubt
