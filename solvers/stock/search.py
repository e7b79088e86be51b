"""The exact search for a stock plan: find the price, split the WRA that straddles the limit, and repeat."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from tallpole.solvers.knapsack import Rows
from tallpole.solvers.rules import Budget, MinReturn, Target
from tallpole.solvers.stock.cells import Cell
from tallpole.solvers.stock.envelope import Plan
from tallpole.solvers.stock.listing import close_by_listing
from tallpole.solvers.stock.market import Crossing, Market, crossing, lagrangian, rounding, worth
from tallpole.solvers.stock.record import Record
from tallpole.solvers.stock.selections import WIDEST, survey

Combination = tuple[Cell, ...]  # one for each WRA

_SPREAD = np.geomspace(2**-11, 2, 13)  # of the first prices at which combinations are bounded, in logs
_DIVE = 8  # splits in a row, while the bound stays among the lowest


class Search:
    """Improves a record. Twin WRAs have the same cell, and so share all that is learnt."""

    def __init__(self, record: Record, market: Market) -> None:
        self.record, self.market = record, market
        shared = {cell: [cell] for cell in record.wras}
        self.partitions = [shared[cell] for cell in record.wras]
        self.halves: dict[Cell, tuple[Cell, Cell]] = {}
        self.price = 0.0  # at which the efficient curve meets the limit
        self.prices: set[float] = set()  # at which combinations are bounded

    def hull(self) -> list[Plan]:
        """The efficient curve's last vertex within the budget, or its first that meets the target."""
        record, goal = self.record, self.record.goal
        if record.best == math.inf:
            return record.plans
        if isinstance(goal, MinReturn):
            plans, bound = self.market.settle(record.wras, goal.ratio, record.gap / 2)
        else:
            at, bound = self._balance(goal, record.wras, root=True)
            self.price, plans = at.price, at.allowed(goal)
        record.offer(plans)
        record.prove(bound)
        return plans if goal.allows(*record.totals(plans)) else record.plans

    def close(self) -> list[Rows] | None:
        """After `hull`, close the gap. Returns the rows of the final knapsack, or None if no plan meets the target."""
        record, goal = self.record, self.record.goal
        if record.best == math.inf:
            return None
        if not isinstance(goal, MinReturn):
            if 0 < self.price < math.inf:
                self.prices.update(self.price * np.exp(np.concatenate(([0], _SPREAD, -_SPREAD))))
                self._combine()
                if not any(cell.sras for cell in record.wras):
                    close_by_listing(record, goal, self.price)
            self._branch(goal)
        return self._combine(highs=True)

    def _branch(self, goal: Budget | Target) -> None:
        """Work on the combinations of cells with the lowest bounds, until none is left below the best plan."""
        record = self.record
        width, wanted, retired, combined = 64, 1.0, math.inf, 2.0
        visits: Counter[Combination] = Counter()
        overspent: set[Combination] = set()  # those that pass the budget by less than floats can tell
        while not record.finished:
            if len(self.halves) >= combined:
                self._combine()
                combined = len(self.halves) * 1.3 + 2
            # Rounding can let a combination be neither closed nor split.
            stuck = {cells for cells, count in visits.items() if count > 2}
            count, prices = int(wanted) + len(stuck) + len(overspent), np.array(sorted(self.prices))
            found = survey(self.partitions, goal, prices, record.cutoff, max(width, count), count, record.clock)
            if rounding(goal) and isinstance(goal, Budget):
                overspent.update(cells for _, cells in found.open if record.least_cost(cells) > goal.units)
            record.prove(min(found.rest, retired, *(bound for bound, cells in found.open if cells not in overspent)))
            retired = min(retired, found.retired)
            work = [cells for _, cells in found.open if cells not in stuck and cells not in overspent]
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
            if patience < 0 or self.record.clock.expired:
                break
            cells = tuple(map(self._lowest_part, listed))
            if cells not in seen:
                seen.add(cells)
                visits[cells] += 1
                known = len(self.prices), len(self.halves)
                self._explore(goal, list(cells))
                patience -= known == (len(self.prices), len(self.halves))

    def _lowest_part(self, cell: Cell) -> Cell:
        while cell in self.halves:
            cell = min(self.halves[cell], key=lambda half: half.lower(self.price))
        return cell

    def _explore(self, goal: Budget | Target, cells: list[Cell]) -> None:
        """Close a combination, or split its cell that straddles the limit and go on into the nearer half."""
        record = self.record
        for depth in range(_DIVE):
            at, bound = self._balance(goal, cells, root=False)
            record.offer(at.allowed(goal))
            if at.rich is None or record.clock.expired:
                return
            if bound >= record.cutoff:
                self._remember(goal, cells, at.price)
                return
            if depth and bound > record.bound + (record.cutoff - record.bound) / 4:
                return
            cell = cells[at.wra]
            if cell not in self.halves:
                self.halves[cell] = cell.split(at.plans[at.wra], at.rich, at.fraction)
                place = self.partitions[at.wra].index(cell)
                self.partitions[at.wra][place : place + 1] = self.halves[cell]
            low, high = self.halves[cell]
            cells[at.wra] = low if low.holds(at.rich if at.fraction > 0.5 else at.plans[at.wra]) else high

    def _remember(self, goal: Budget | Target, cells: list[Cell], price: float) -> None:
        """Add a price that closes a combination: a round one if that will do, since it may then close others too."""
        fraction, exponent = math.frexp(price)
        for bits in (4, 6, 8, 10, 13, 53):
            near = math.ldexp(round(fraction * 2**bits), exponent - bits)
            if _bound(goal, cells, near) >= self.record.cutoff:
                break
        self.prices.add(near)

    def _balance(self, goal: Budget | Target, cells: Sequence[Cell], *, root: bool) -> tuple[Crossing, float]:
        """Find the price at which the cells' plans meet the limit, and the bound that it gives."""
        record, last = self.record, (0.0, 0.0)
        while True:
            at = crossing(cells, goal)
            if at.rich is None:
                return at, goal.objective(*record.totals(at.plans))
            lower, upper = self.market.quote(cells, at.price)
            bound = lagrangian(goal, at.price, math.fsum(lower))
            if root:
                record.offer(at.allowed(goal))
                record.prove(bound)
            # A mix of the known plans gets `room` below the cutoff. If that is much, the cells must be split anyway.
            room = 0.0 if root else record.cutoff - lagrangian(goal, at.price, math.fsum(upper))
            enough = max(record.allowance / 2, room / 16, -room)
            doubt = float((upper - lower).sum()) / worth(goal, at.price)
            if doubt <= enough or (at.price, doubt) == last or record.clock.expired:
                return at, bound
            last = at.price, doubt
            self.market.sharpen(cells, at.price, upper - lower, max(enough * 0.9, doubt / 30) * worth(goal, at.price))
            if root:  # the next price may be far from any floor, and the clock may stop before it is probed
                record.prove(_bound(goal, cells, at.price))

    def _combine(self, *, highs: bool = False) -> list[Rows]:
        """Every plan met is a row. Let the knapsack combine those whose priced value does not rule them out."""
        record, goal, price = self.record, self.record.goal, self.price
        plans: list[list[Plan]] = [[] for _ in record.wras]
        if 0 < price < math.inf and not isinstance(goal, MinReturn) and not record.clock.expired:
            floors = [cell.lower(price) for cell in record.wras]
            margin = (record.best - lagrangian(goal, price, math.fsum(floors))) * worth(goal, price)
            for kept, cell, floor in zip(plans, record.wras, floors, strict=True):
                kept += [plan for plan in cell.met.values() if plan.priced(price) <= floor + margin]
        return record.combine(plans, width=256, highs=highs)[0]


def _bound(goal: Budget | Target, cells: Sequence[Cell], price: float) -> float:
    return lagrangian(goal, price, math.fsum(cell.lower(price) for cell in cells))
