"""The exact search for a stock plan: find the price, split the WRA that straddles the limit, and repeat."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tallpole.formulas.tables import Tables
from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.envelope import Plan
from tallpole.solvers.knapsack import Rows, choose
from tallpole.solvers.merge import Array
from tallpole.solvers.rules import Budget, Goal, MinReturn, Target
from tallpole.solvers.stock.cells import Cell
from tallpole.solvers.stock.market import Crossing, Market, crossing
from tallpole.solvers.stock.selections import survey

FINEST_GAP = 1e-12  # below this, a gap is the formulas' own rounding
_SPREAD = np.geomspace(2**-11, 2, 13)  # of the first prices at which combinations are bounded, in logs
_WIDEST = 2**16  # partial combinations kept
_DIVE = 8  # splits in a row, while the bound stays among the lowest
_MOST_ROWS, _MOST_ROWS_EACH = 100_000, 1_000


@dataclass(frozen=True)
class Outcome:
    levels: Array  # each position's place in its table
    bound: float | None  # on the goal's objective; None where no plan meets the target
    rows: list[Rows] | None = None


class Search:
    """`wras` holds each WRA's whole cell. Twins are the same object, and so share all that is learnt."""

    def __init__(
        self, tables: Tables, wras: Sequence[Cell], goal: Goal, gap: float, market: Market, clock: Clock
    ) -> None:
        self.tables, self.wras, self.goal, self.market, self.clock = tables, wras, goal, market, clock
        self.gap = max(gap, FINEST_GAP)
        shared = {cell: [cell] for cell in wras}
        self.partitions = [shared[cell] for cell in wras]
        self.halves: dict[Cell, tuple[Cell, Cell]] = {}
        self.exact = float(tables.options["cost"][tables.first[1:] - 1].sum()) < 2**53 or (
            isinstance(goal, Budget) and 4 * goal.units < 2**53
        )
        self.plans = [cell.plans[-1 if isinstance(goal, Target) else 0] for cell in wras]
        self.best, self.bound, self.price = math.inf, 0.0, 0.0
        self.prices: set[float] = set()
        self._offer(self.plans)

    @property
    def allowance(self) -> float:
        """How far the best plan may lie from the bound. A little is kept back, for the tail and for tidying."""
        floor = 1e-6 * self.tables.baseline
        if isinstance(self.goal, Target):
            return max(0.98 * self.gap * self.best, 0.9 if self.best < 1e11 else 0.0)  # costs are whole
        return 0.98 * self.gap * max(self.best, floor)

    def hull(self) -> Outcome:
        """The efficient curve's last vertex within the budget, or its first that meets the target."""
        if self.best == math.inf:
            return self._outcome(self.plans)
        if isinstance(self.goal, MinReturn):
            self.price = self.goal.ratio
            plans, self.bound = self.market.settle(self.wras, self.price, self.gap / 2)
        else:
            at, self.bound = self._balance(self.goal, self.wras, root=True)
            self.price, plans = at.price, self._feasible_side(at)
        self._offer(plans)
        return self._outcome(plans if self.goal.allows(*self._totals(plans)) else self.plans)

    def optimum(self) -> Outcome:
        """Call `hull` first."""
        if self.best == math.inf:
            return self._outcome(self.plans)
        if not isinstance(self.goal, MinReturn):
            if 0 < self.price < math.inf and not any(cell.sras for cell in self.wras):
                self._combine(quick=True)
                self._list(self.goal)
            self._close(self.goal)
        rows = self._combine(quick=False)
        return self._outcome(self.plans, rows)

    def _list(self, goal: Budget | Target) -> None:
        """List every row within a margin of its WRA's least priced value, and widen the margin while they are few.

        A plan with any other row lies more than the margin above the Lagrangian bound.
        """
        unit = 1.0 if isinstance(goal, Budget) else self.price
        margin, spare = self.allowance, _MOST_ROWS
        while self.bound < self.best - self.allowance and not self.clock.expired:
            self._report()
            listed: dict[Cell, list[Plan]] = {}
            for cell in dict.fromkeys(self.wras):
                plans = cell.listed(self.price, margin * unit, _MOST_ROWS_EACH)
                if plans is None or (spare := spare - len(plans)) < 0:
                    return
                listed[cell] = plans
            floor = _bound(
                goal, self.price, math.fsum(min(p.priced(self.price) for p in listed[cell]) for cell in self.wras)
            )
            choice = self._choose(
                [[plan, *listed[cell]] for plan, cell in zip(self.plans, self.wras, strict=True)], width=2**14
            )[1]
            for cell, plans in listed.items():
                cell.met.update((plan.levels.tobytes(), plan) for plan in plans)
            self.bound = max(self.bound, min(choice, floor + margin))
            if choice < min(floor + margin, self.best - self.allowance):
                return  # the merge, not the list, is what fell short
            margin = min(margin * 4, self.best - floor - self.allowance * 0.99)

    def _close(self, goal: Budget | Target) -> None:
        """Work on the combinations of cells with the lowest bounds, until none is left below the best plan."""
        if 0 < self.price < math.inf:
            self.prices.update(self.price * np.exp(np.concatenate(([0], _SPREAD, -_SPREAD))))
        width, wanted, retired = 64, 1.0, math.inf
        stuck: set[tuple[Cell, ...]] = set()
        visits: Counter[tuple[Cell, ...]] = Counter()
        combined = 0.0
        while self.bound < self.best - self.allowance and not self.clock.expired:
            if len(self.halves) >= combined:
                self._combine(quick=True)
                combined = len(self.halves) * 1.3 + 2
            self._report()
            prices = np.array(sorted(self.prices))
            cutoff = self.best - self.allowance
            count = int(wanted) + len(stuck)
            found = survey(
                self.partitions,
                goal,
                prices,
                cutoff,
                width=max(width, count),
                wanted=count,
                exact=self.exact,
                clock=self.clock,
            )
            self.bound = max(self.bound, min(found.bound, retired, self.best))
            retired = min(retired, found.retired)
            work = [cells for cells in found.open if tuple(cells) not in stuck]
            if not work:
                if found.complete or width >= _WIDEST:
                    break
                width *= 4
            needless = 0
            for cells in work:
                if self.clock.expired or needless > 2:
                    break
                if not any(cell in self.halves for cell in cells):
                    visits[tuple(cells)] += 1
                    if visits[tuple(cells)] > 2:  # rounding lets it be neither closed nor split
                        stuck.add(tuple(cells))
                    known = len(self.prices), len(self.halves)
                    self._explore(goal, cells)
                    needless += known == (len(self.prices), len(self.halves))
            wanted = min(wanted * 1.25, 256)

    def _explore(self, goal: Budget | Target, cells: list[Cell]) -> None:
        """Close a combination, or split its cell that straddles the limit and go on into the better half."""
        for depth in range(_DIVE):
            at, bound = self._balance(goal, cells, root=False)
            self._offer(self._feasible_side(at))
            if at.rich is None or self.clock.expired:
                return
            if bound >= self.best - self.allowance:
                self._remember(goal, cells, at.price)
                return
            if depth and bound > self.bound + (self.best - self.allowance - self.bound) / 4:
                return
            cell = cells[at.wra]
            if cell not in self.halves:
                self.halves[cell] = cell.split(at.plans[at.wra], at.rich, at.fraction)
                place = self.partitions[at.wra].index(cell)
                self.partitions[at.wra][place : place + 1] = self.halves[cell]
            near = at.rich if at.fraction > 0.5 else at.plans[at.wra]
            cells = cells.copy()
            cells[at.wra] = min(self.halves[cell], key=lambda half: not half.holds(near))

    def _remember(self, goal: Budget | Target, cells: list[Cell], price: float) -> None:
        """Add a price that closes a combination: a round one if that will do, since it may then close others too."""
        fraction, exponent = math.frexp(price)
        for bits in (4, 6, 8, 10, 13, 53):
            near = math.ldexp(round(fraction * 2**bits), exponent - bits)
            if _bound(goal, near, math.fsum(cell.lower(near) for cell in cells)) >= self.best - self.allowance:
                break
        self.prices.add(near)

    def _balance(self, goal: Budget | Target, cells: Sequence[Cell], *, root: bool) -> tuple[Crossing, float]:
        """Find the price at which the cells' plans meet the limit, and the bound that it gives."""
        bound, idle, last = -math.inf, 0, (0.0, 0.0)
        while True:
            at = crossing(cells, goal)
            if at.rich is None:
                return at, goal.objective(*self._totals(at.plans))
            lower, upper = self.market.quote(cells, at.price)
            bound = _bound(goal, at.price, math.fsum(lower))
            mixed = _bound(goal, at.price, math.fsum(upper))  # the best that a mix of the known plans can do
            unit = 1.0 if isinstance(goal, Budget) else at.price  # of the objective, in value
            if root:
                self._offer(self._feasible_side(at))
                self.bound = bound = max(self.bound, bound)
                self._report()
            room = self.best - self.allowance - mixed
            doubt = float((upper - lower).sum()) / unit
            enough = max(self.allowance / 2, 0.0 if root else room / 16)
            idle, last = idle + 1 if (at.price, doubt) == last else 0, (at.price, doubt)
            if doubt <= enough or (not root and doubt <= -room) or idle or self.clock.expired:
                return at, bound
            self.market.sharpen(
                cells, at.price, upper - lower, unit * max(enough * 0.9, -room * (not root), doubt / 30)
            )

    def _feasible_side(self, at: Crossing) -> list[Plan]:
        if isinstance(self.goal, Target) and at.rich is not None:
            return [*at.plans[: at.wra], at.rich, *at.plans[at.wra + 1 :]]
        return at.plans

    def _cost(self, wra: int, plan: Plan) -> int:
        if plan.cost < 2**53:
            return int(plan.cost)
        assembly = self.wras[wra].assembly
        added = self.tables.options["added"][assembly.first + plan.levels].tolist()
        return sum(
            count * units for count, units in zip(added, self.tables.units[assembly.at : assembly.end], strict=True)
        )

    def _totals(self, plans: list[Plan]) -> tuple[int, float]:
        return sum(self._cost(*pair) for pair in enumerate(plans)), math.fsum(plan.value for plan in plans)

    def _offer(self, plans: list[Plan]) -> None:
        totals = self._totals(plans)
        if self.goal.allows(*totals) and self.goal.objective(*totals) < self.best:
            self.plans, self.best = plans, self.goal.objective(*totals)

    def _combine(self, *, quick: bool) -> list[Rows]:
        """Every plan met is a row. Let the knapsack combine those whose priced value does not rule them out."""
        listed = [[plan] for plan in self.plans]
        if 0 < self.price < math.inf and not isinstance(self.goal, MinReturn) and not self.clock.expired:
            floors = [cell.lower(self.price) for cell in self.wras]
            margin = self.best - _bound(self.goal, self.price, math.fsum(floors))
            margin *= self.price if isinstance(self.goal, Target) else 1
            for plans, cell, floor in zip(listed, self.wras, floors, strict=True):
                plans += [p for p in cell.met.values() if p.priced(self.price) <= floor + margin and p is not plans[0]]
        return self._choose(listed, width=256, highs=not quick)[0]

    def _choose(self, listed: list[list[Plan]], *, width: int, highs: bool = False) -> tuple[list[Rows], float]:
        """Offer the best combination of some rows, the best plan's among them. Returns them and a bound on them."""
        rows = [
            Rows([self._cost(w, plan) for plan in plans], [plan.value for plan in plans])
            for w, plans in enumerate(listed)
        ]
        choice = choose(rows, self.goal, self.clock, tolerance=self.allowance / 2, quick=not highs, width=width)
        if choice is None:
            return rows, 0.0
        self._offer([plans[row] for plans, row in zip(listed, choice.rows, strict=True)])
        return rows, choice.bound

    def _report(self) -> None:
        if self.best:
            progress(f"Exact: the best plan so far is within {max(0, 1 - self.bound / self.best):.4%} of the bound")

    def _outcome(self, plans: list[Plan], rows: list[Rows] | None = None) -> Outcome:
        levels = np.concatenate([plan.levels for plan in plans])
        if self.best == math.inf:
            return Outcome(levels, None)
        if isinstance(self.goal, Target):
            reach = self.tables.tail / self.price if self.price else 0.0
            return Outcome(levels, min(self.best, math.ceil(self.bound * (1 - 1e-13) - reach - 1e-6)), rows)
        return Outcome(levels, max(0.0, min(self.bound, self.best) - self.tables.tail), rows)


def _bound(goal: Budget | Target, price: float, floor: float) -> float:
    """The Lagrangian bound on the objective, from a floor under value + price × cost."""
    return floor - price * goal.units if isinstance(goal, Budget) else (floor - goal.limit) / price
