"""The exact search for a stock plan: find the price, split the WRA that straddles the limit, and repeat."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from tallpole.solvers.goals import Budget, MinReturn, Target
from tallpole.solvers.knapsack.choice import Rows
from tallpole.solvers.stock.master.box_combinations import WIDEST, survey
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.lagrangian import Crossing, LagrangianDual, crossing, lagrangian, rounding, worth
from tallpole.solvers.stock.master.listing import close_by_listing
from tallpole.solvers.stock.pricing.boxes import Box
from tallpole.solvers.stock.pricing.envelope import Plan

Combination = tuple[Box, ...]  # one for each WRA

_SPREAD = np.geomspace(2**-11, 2, 13)  # of the first prices at which combinations are bounded, in logs
_DIVE = 8  # splits in a row, while the bound stays among the lowest


class Search:
    """Improves a incumbent. Twin WRAs have the same box, and so share all that is learnt."""

    def __init__(self, incumbent: Incumbent, dual: LagrangianDual) -> None:
        self.incumbent, self.dual = incumbent, dual
        shared = {box: [box] for box in incumbent.wras}
        self.partitions = [shared[box] for box in incumbent.wras]
        self.halves: dict[Box, tuple[Box, Box]] = {}
        self.price = 0.0  # at which the efficient curve meets the limit
        self.prices: set[float] = set()  # at which combinations are bounded

    def hull(self) -> list[Plan]:
        """The efficient curve's last vertex within the budget, or its first that meets the target."""
        incumbent, goal = self.incumbent, self.incumbent.goal
        if incumbent.best == math.inf:
            return incumbent.plans
        if isinstance(goal, MinReturn):
            plans, bound = self.dual.solve_at(incumbent.wras, goal.ratio, incumbent.gap / 2)
        else:
            at, bound = self._balance(goal, incumbent.wras, root=True)
            self.price, plans = at.price, at.allowed(goal)
        incumbent.offer(plans)
        incumbent.prove(bound)
        return plans if goal.allows(*incumbent.totals(plans)) else incumbent.plans

    def close(self) -> list[Rows] | None:
        """After `hull`, close the gap. Returns the rows of the final knapsack, or None if no plan meets the target."""
        incumbent, goal = self.incumbent, self.incumbent.goal
        if incumbent.best == math.inf:
            return None
        if not isinstance(goal, MinReturn):
            if 0 < self.price < math.inf:
                self.prices.update(self.price * np.exp(np.concatenate(([0], _SPREAD, -_SPREAD))))
                self._combine()
                if not any(box.sras for box in incumbent.wras):
                    close_by_listing(incumbent, goal, self.price)
            self._branch(goal)
        return self._combine(highs=True)

    def _branch(self, goal: Budget | Target) -> None:
        """Work on the combinations of boxes with the lowest bounds, until none is left below the best plan."""
        incumbent = self.incumbent
        width, wanted, retired, combined = 64, 1.0, math.inf, 2.0
        visits: Counter[Combination] = Counter()
        overspent: set[Combination] = set()  # those that pass the budget by less than floats can tell
        while not incumbent.finished:
            if len(self.halves) >= combined:
                self._combine()
                combined = len(self.halves) * 1.3 + 2
            # Rounding can let a combination be neither closed nor split.
            stuck = {boxes for boxes, count in visits.items() if count > 2}
            count, prices = int(wanted) + len(stuck) + len(overspent), np.array(sorted(self.prices))
            found = survey(self.partitions, goal, prices, incumbent.cutoff, max(width, count), count, incumbent.clock)
            if rounding(goal) and isinstance(goal, Budget):
                overspent.update(boxes for _, boxes in found.open if incumbent.least_cost(boxes) > goal.units)
            incumbent.prove(min(found.rest, retired, *(bound for bound, boxes in found.open if boxes not in overspent)))
            retired = min(retired, found.retired)
            work = [boxes for _, boxes in found.open if boxes not in stuck and boxes not in overspent]
            if not work and len(found.open) == count:
                continue
            if not work:
                if found.complete:
                    break
                width = min(4 * width, WIDEST)
            self._work(goal, work, visits, patience=2 + width // 256)
            wanted = min(wanted * 1.25, max(256, width // 8))  # the dearer a survey, the more is done before the next

    def _work(
        self, goal: Budget | Target, work: list[Combination], visits: Counter[Combination], patience: int
    ) -> None:
        """Explore what a survey found, until over `patience` visits were ones that a new survey would spare."""
        seen = set()
        for listed in work:
            if patience < 0 or self.incumbent.clock.expired:
                break
            boxes = tuple(map(self._lowest_part, listed))
            if boxes not in seen:
                seen.add(boxes)
                visits[boxes] += 1
                known = len(self.prices), len(self.halves)
                self._explore(goal, list(boxes))
                patience -= known == (len(self.prices), len(self.halves))

    def _lowest_part(self, box: Box) -> Box:
        while box in self.halves:
            box = min(self.halves[box], key=lambda half: half.lower(self.price))
        return box

    def _explore(self, goal: Budget | Target, boxes: list[Box]) -> None:
        """Close a combination, or split its box that straddles the limit and go on into the nearer half."""
        incumbent = self.incumbent
        for depth in range(_DIVE):
            at, bound = self._balance(goal, boxes, root=False)
            incumbent.offer(at.allowed(goal))
            if at.dearer is None or incumbent.clock.expired:
                return
            if bound >= incumbent.cutoff:
                self._remember(goal, boxes, at.price)
                return
            if depth and bound > incumbent.bound + (incumbent.cutoff - incumbent.bound) / 4:
                return
            box = boxes[at.wra]
            if box not in self.halves:
                self.halves[box] = box.split(at.plans[at.wra], at.dearer, at.fraction)
                place = self.partitions[at.wra].index(box)
                self.partitions[at.wra][place : place + 1] = self.halves[box]
            low, high = self.halves[box]
            boxes[at.wra] = low if low.holds(at.dearer if at.fraction > 0.5 else at.plans[at.wra]) else high

    def _remember(self, goal: Budget | Target, boxes: list[Box], price: float) -> None:
        """Add a price that closes a combination: a round one if that will do, since it may then close others too."""
        fraction, exponent = math.frexp(price)
        for bits in (4, 6, 8, 10, 13, 53):
            near = math.ldexp(round(fraction * 2**bits), exponent - bits)
            if _bound(goal, boxes, near) >= self.incumbent.cutoff:
                break
        self.prices.add(near)

    def _balance(self, goal: Budget | Target, boxes: Sequence[Box], *, root: bool) -> tuple[Crossing, float]:
        """Find the price at which the boxes' plans meet the limit, and the bound that it gives."""
        incumbent, last = self.incumbent, (0.0, 0.0)
        while True:
            at = crossing(boxes, goal)
            if at.dearer is None:
                return at, goal.objective(*incumbent.totals(at.plans))
            lower, upper = self.dual.bounds_at(boxes, at.price)
            bound = lagrangian(goal, at.price, math.fsum(lower))
            if root:
                incumbent.offer(at.allowed(goal))
                incumbent.prove(bound)
            # A mix of the known plans gets `room` below the cutoff. If that is much, the boxes must be split anyway.
            room = 0.0 if root else incumbent.cutoff - lagrangian(goal, at.price, math.fsum(upper))
            enough = max(incumbent.allowance / 2, room / 16, -room)
            doubt = float((upper - lower).sum()) / worth(goal, at.price)
            if doubt <= enough or (at.price, doubt) == last or incumbent.clock.expired:
                return at, bound
            last = at.price, doubt
            self.dual.tighten(boxes, at.price, upper - lower, max(enough * 0.9, doubt / 30) * worth(goal, at.price))
            if root:  # the next price may be far from any floor, and the clock may stop before it is probed
                incumbent.prove(_bound(goal, boxes, at.price))

    def _combine(self, *, highs: bool = False) -> list[Rows]:
        """Every plan met is a row. Let the knapsack combine those whose priced value does not rule them out."""
        incumbent, goal, price = self.incumbent, self.incumbent.goal, self.price
        plans: list[list[Plan]] = [[] for _ in incumbent.wras]
        if 0 < price < math.inf and not isinstance(goal, MinReturn) and not incumbent.clock.expired:
            floors = [box.lower(price) for box in incumbent.wras]
            margin = (incumbent.best - lagrangian(goal, price, math.fsum(floors))) * worth(goal, price)
            for kept, box, floor in zip(plans, incumbent.wras, floors, strict=True):
                kept += [plan for plan in box.met.values() if plan.priced(price) <= floor + margin]
        return incumbent.combine(plans, width=256, highs=highs)[0]


def _bound(goal: Budget | Target, boxes: Sequence[Box], price: float) -> float:
    return lagrangian(goal, price, math.fsum(box.lower(price) for box in boxes))
