"""The exact search for a stock plan: find the price, split the WRA whose edge crosses the limit, and repeat."""

import math
from collections import Counter

import numpy as np

from tallpole.solvers.stock.master.box_combinations import Combination, open_combinations
from tallpole.solvers.stock.master.classes import ClassBox
from tallpole.solvers.stock.master.crossing import Crossing
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.lagrangian import LagrangianDual, lagrangian_bound
from tallpole.solvers.stock.master.listing import close_by_listing
from tallpole.solvers.stock.master.relaxation import solve_node, solve_root
from tallpole.solvers.stock.master.vector_sums import WIDEST
from tallpole.solvers.stock.pricing.envelope import Plan

_SPREAD = np.geomspace(2**-11, 2, 13)  # in logs, of the first prices on either side of the root's
_DIVE = 8  # splits in a row, while the bound stays among the lowest
_FEW_CLASSES = 8  # with so few, the knapsack cannot fill a budget by mixing their rows
_MOST_VISITS = 2  # to one combination; rounding can let it be neither pruned nor split


class Search:
    """Improves an incumbent by branch and bound. Twin WRAs have the same box, and so share all that is learnt.

    If it `gives_up`, it stops once the lowest bound is held down only by how closely the boxes can be solved.
    """

    def __init__(self, incumbent: Incumbent, dual: LagrangianDual, *, gives_up: bool = False) -> None:
        self.incumbent = incumbent
        self._gives_up = gives_up
        self._stalled: set[Combination] = set()  # whose boxes cannot be solved closely enough to prune them
        self._goal, self._dual = incumbent.goal, dual
        self._partitions: list[list[ClassBox]] = []  # for each WRA, its boxes that are not pruned
        self._halves: dict[ClassBox, tuple[ClassBox, ClassBox]] = {}  # of each box that has been split
        self._visits: Counter[Combination] = Counter()
        self._root_price: float | None = None  # where the efficient curve crosses the limit, if it does
        self._prices: set[float] = set()  # at which combinations are bounded

    def hull(self, *, place_vertex: bool = True) -> list[Plan]:
        """The efficient curve's last vertex within the budget, or its first that meets the target."""
        incumbent, goal = self.incumbent, self._goal
        if incumbent.best == math.inf:
            return incumbent.plans
        if goal.fixed_price is not None:
            return self._solve_at(goal.fixed_price)
        at = solve_root(incumbent, self._dual, place_vertex=place_vertex)
        if 0 < at.price < math.inf:
            self._root_price = at.price
        vertex = at.allowed(goal)
        # The crossing is found in floats, and so can be on the wrong side by rounding.
        return vertex if goal.allows(*incumbent.totals(vertex)) else incumbent.plans

    def close(self) -> None:
        """After `hull`, close the gap. After the gap has been narrowed, it goes on from the boxes that it has split."""
        incumbent = self.incumbent
        if incumbent.best == math.inf:
            return
        shared = {box: self._leaves(box) for box in incumbent.wras}
        self._partitions = [shared[box] for box in incumbent.wras]
        self._visits.clear()
        if self._root_price is not None:
            self._prices.update(self._root_price * np.exp(np.concatenate(([0], _SPREAD, -_SPREAD))))
            self._combine()
            if not any(box.has_sras for box in incumbent.wras):
                close_by_listing(incumbent, self._root_price)
        if self._goal.fixed_price is None:  # at a fixed price there is no duality gap
            self._branch()

    def pick(self) -> None:
        """Last, let the solver pick."""
        if self.incumbent.best < math.inf:
            self._combine(highs=True)

    def _solve_at(self, price: float) -> list[Plan]:
        incumbent = self.incumbent

        def tolerance(plans: list[Plan]) -> float:
            return incumbent.gap / 2 * incumbent.objective(plans)

        plans, bound = self._dual.solve_at(incumbent.wras, price, tolerance)
        incumbent.offer(plans)
        incumbent.prove(bound, [price])
        return plans

    def _branch(self) -> None:
        """Work on the combinations of boxes with the lowest bounds, until none is left below the cutoff."""
        incumbent = self.incumbent
        width = 64  # partial combinations that an enumeration keeps
        batch = 1.0  # combinations to explore before the next enumeration
        splits_to_combine = 2.0  # the knapsack runs again once this many boxes have been split
        pruned_bound = math.inf  # on all combinations with a box that has left its partition
        overspent: set[Combination] = set()
        while not incumbent.finished and len(self._halves) < incumbent.classes.most_splits:
            if len(self._halves) >= splits_to_combine:
                self._combine()
                splits_to_combine = len(self._halves) * 1.3 + 2

            unbranchable = {boxes for boxes, visits in self._visits.items() if visits > _MOST_VISITS}
            wanted = int(batch) + len(unbranchable) + len(overspent)
            prices = np.array(sorted(self._prices))
            found = open_combinations(self._partitions, incumbent, prices, width=max(width, wanted), wanted=wanted)
            overspent.update(boxes for boxes in found.bounds if self._overspends(boxes))
            live = {boxes: bound for boxes, bound in found.bounds.items() if boxes not in overspent}
            bound = min(found.unlisted_bound, pruned_bound, *live.values())
            incumbent.prove(bound, prices.tolist())
            pruned_bound = min(pruned_bound, found.pruned_bound)

            if next(iter(live), None) in self._stalled:
                return
            work = [boxes for boxes in live if boxes not in unbranchable]
            if not work:
                if len(found.bounds) == wanted:
                    continue  # newly overspent ones filled the list, and the next is longer by as many
                if found.complete:
                    return
                width = min(4 * width, WIDEST)
            # The dearer an enumeration, the more is done before the next.
            self._explore_all(work, patience=2 + width // 256)
            batch = min(batch * 1.25, max(256, width // 8))

    def _overspends(self, boxes: Combination) -> bool:
        """Whether a combination's cheapest plan passes the budget, by less than the enumeration's floats can tell."""
        goal = self._goal
        return goal.rounding > 0 and not goal.minimises_cost and self.incumbent.least_cost(boxes) > goal.capacity

    def _explore_all(self, work: list[Combination], patience: int) -> None:
        """Explore in turn, until over `patience` combinations gave nothing new. An enumeration would spare those."""
        seen = set()
        for listed in work:
            if patience < 0 or self.incumbent.clock.expired:
                return
            boxes = tuple(map(self._lowest_leaf, listed))
            if boxes in seen:
                continue
            seen.add(boxes)
            self._visits[boxes] += 1
            known = len(self._prices), len(self._halves)
            at = self._dive(list(boxes))
            if len(boxes) <= _FEW_CLASSES and 0 < at.price < math.inf and not self.incumbent.finished:
                self.incumbent.improve(at.allowed(self._goal), at.price)
            if known == (len(self._prices), len(self._halves)):
                patience -= 1

    def _leaves(self, box: ClassBox) -> list[ClassBox]:
        leaves, waiting = [], [box]
        while waiting:
            if (box := waiting.pop()) in self._halves:
                waiting += self._halves[box]
            else:
                leaves.append(box)
        return leaves

    def _lowest_leaf(self, box: ClassBox) -> ClassBox:
        """A box, or its most promising part if it has been split since it was listed."""
        while box in self._halves:
            box = min(self._halves[box], key=lambda half: half.lower(self._root_price or 0.0))
        return box

    def _dive(self, boxes: list[ClassBox]) -> Crossing:
        """Prune a combination, or split its box on the crossing edge and go on into the nearer half."""
        incumbent = self.incumbent
        for depth in range(_DIVE):
            at, bound = solve_node(boxes, incumbent, self._dual)
            incumbent.offer(at.allowed(self._goal))
            if at.dearer is None or incumbent.clock.expired:
                break
            if bound >= incumbent.cutoff:
                self._add_pruning_price(boxes, at.price)
                break
            if self._gives_up and self._has_stalled(boxes, at.price, bound):
                self._stalled.add(tuple(boxes))
                break
            among_lowest = bound <= incumbent.bound + (incumbent.cutoff - incumbent.bound) / 4
            if depth > 0 and not among_lowest:
                break
            box, cheaper = boxes[at.wra], at.plans[at.wra]
            if box not in self._halves:
                self._halves[box] = box.split(cheaper, at.dearer, at.fraction)
                partition = self._partitions[at.wra]
                place = partition.index(box)
                partition[place : place + 1] = self._halves[box]
            nearer = at.dearer if at.fraction > 0.5 else cheaper
            low, high = self._halves[box]
            boxes[at.wra] = low if low.holds(nearer) else high
        return at

    def _has_stalled(self, boxes: list[ClassBox], price: float, bound: float) -> bool:
        """Whether no mix of the known plans gets below the cutoff, and yet the bound stays far short of theirs."""
        mixed = self._goal.dual_bound(price, math.fsum(box.upper(price) for box in boxes))
        return mixed >= self.incumbent.cutoff and mixed - bound > self.incumbent.tolerance

    def _add_pruning_price(self, boxes: list[ClassBox], price: float) -> None:
        """Add a price that prunes a combination: a round one if that will do, since it may then prune others too."""
        mantissa, exponent = math.frexp(price)
        for bits in (4, 6, 8, 10, 13):
            rounded = math.ldexp(round(mantissa * 2**bits), exponent - bits)
            if lagrangian_bound(boxes, self._goal, rounded) >= self.incumbent.cutoff:
                self._prices.add(rounded)
                return
        self._prices.add(price)

    def _combine(self, *, highs: bool = False) -> None:
        """Let the knapsack combine the plans met so far into a better one."""
        self.incumbent.combine(self._promising_plans(), width=256, highs=highs)
        is_proved = self.incumbent.finished and self.incumbent.classes.proves
        if self._root_price is not None and not highs and not is_proved:
            self.incumbent.improve(self.incumbent.plans, self._root_price)

    def _promising_plans(self) -> list[list[Plan]]:
        """For each WRA, the plans met that their reduced cost at the root's price does not rule out."""
        incumbent, goal, price = self.incumbent, self._goal, self._root_price
        if price is None or incumbent.clock.expired:
            return [[] for _ in incumbent.wras]
        margin = (incumbent.best - lagrangian_bound(incumbent.wras, goal, price)) * goal.value_per_unit(price)
        promising = []
        for box in incumbent.wras:
            most = box.lower(price) + margin
            promising.append([plan for plan in box.met.values() if plan.priced(price) <= most])
        return promising
