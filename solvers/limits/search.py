"""Branch and price: relax the node with the lowest bound, and prune it, close it by listing, or split it."""

import heapq
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from tallpole.solvers.clock import Clock, gap_progress
from tallpole.solvers.knapsack.milp import MilpSolver
from tallpole.solvers.limits.best_plan import BestPlan
from tallpole.solvers.limits.branching import halves
from tallpole.solvers.limits.enumeration import plans_that_matter
from tallpole.solvers.limits.listing import ListedMerge
from tallpole.solvers.limits.program import OBJECTIVE, PlanTable, Program
from tallpole.solvers.limits.relaxation import Node, relax
from tallpole.solvers.limits.steps import offer_steps

_ROWS, _NODES = 400, 50  # for one pick by the solver
_LISTS_AT_ONCE = 8  # times a class's `most_listed`
_SHORT_LIST = 1 / 16  # of that: such a class is always listed
_ROOT_EFFORT, _NODE_EFFORT = 2e7, 2e6  # partial choices in a merge
_MOST_LOOSE_PLANS = 300  # times a class's `most_listed`: with loose bounds, more plans are not worth splitting
_FEW_CLASSES = 20  # the rows of so few seldom combine into a plan that fills the limits
_RETRY_BELOW = 0.7  # of the margin at which a merge last fell short
_KEPT_SHARE, _MOST_KEPT = 0.15, 5.0  # of the time, and in seconds: what is kept for the solver's last pick


@dataclass(frozen=True)
class Searched:
    best: BestPlan
    bound: float  # on the objective of every plan within the limits. Infinite if it is proved that there is none.
    root: Node  # as it was first relaxed


class _EarlierClock(Clock):
    """Runs out a little before another."""

    def __init__(self, other: Clock) -> None:
        super().__init__()
        self._other, self._kept = other, min(_MOST_KEPT, _KEPT_SHARE * other.left)

    @property
    def left(self) -> float:
        return max(0.0, self._other.left - self._kept)


class BranchAndPrice:
    def __init__(self, program: Program, gap: float, solver: MilpSolver, clock: Clock) -> None:
        self._program, self._solver = program, solver
        self._clock, self._solver_clock = _EarlierClock(clock), clock
        self._best = BestPlan(program, gap)
        self._open: list[tuple[float, int, Node]] = []
        self._arrival = itertools.count()  # of nodes with equal bounds, the newest goes first
        self._closed_bound = math.inf  # on the nodes that are no longer open
        self._failed_margin = self._unlisted_margin = math.inf  # at which a merge, and a listing, last fell short
        classes = program.classes
        multipliers = np.append(1.0, np.zeros(len(program.rows)))
        whole = [group.whole for group in classes]
        lower = [float(program.least_figures(c, region)[OBJECTIVE]) for c, region in enumerate(whole)]
        self._root = Node(whole, [None] * len(classes), math.fsum(lower), multipliers, lower)

    def run(self) -> Searched:
        best, clock = self._best, self._clock
        relaxed_root = self._start()
        explored, next_pick = 0, 4
        while self._open and self._open[0][0] < best.cutoff and not clock.expired and self._can_gain():
            _, _, node = heapq.heappop(self._open)
            self._list_classes(node)
            relax(node, best, clock, is_root=False)
            explored += 1
            if explored == next_pick:
                self._improve(node)
                next_pick *= 3
            self._close_or_split(node, _NODE_EFFORT)
            if best.plans is not None:
                gap = (best.objective - self._bound) / (self._program.aim.gap_scale(best.objective) or 1.0)
                gap_progress(gap)
        bound = self._bound
        if best.plans is not None and not best.by_solver:
            self._let_solver_pick(self._root, acceptable=bound + best.tolerance(best.objective))
        return Searched(best, bound, relaxed_root)

    def _can_gain(self) -> bool:
        """Whether to go on. Splits cannot tighten the loose bound of a large class, so they only seek a first plan."""
        root = self._root
        is_hopeless = any(
            not group.has_tight_bounds and table is None and region.size > _MOST_LOOSE_PLANS * group.most_listed
            for group, table, region in zip(self._program.classes, root.listed, root.regions, strict=True)
        )
        return not is_hopeless or self._best.plans is None

    @property
    def _bound(self) -> float:
        return min(self._best.objective, self._closed_bound, self._open[0][0] if self._open else math.inf)

    def _start(self) -> Node:
        """Solve the root, from the plans that change least and that hold most. Returns it as it was relaxed."""
        program, best, root = self._program, self._best, self._root
        unchanged = [group.levels(np.zeros(len(group.positions))) for group in program.classes]
        best.offer(unchanged)
        for c, group in enumerate(program.classes):
            best.meet(c, program.table(c, np.array([unchanged[c], group.whole.high])))
        self._list_classes(root)
        relax(root, best, self._clock, is_root=True)
        relaxed = replace(root, listed=list(root.listed))
        if root.bound < best.cutoff:
            self._improve(root)
        self._close_or_split(root, _ROOT_EFFORT)
        return relaxed

    def _list_classes(self, node: Node) -> None:
        """List every class if that is quick, and otherwise those with the fewest plans."""
        classes = self._program.classes
        unlisted = [c for c, table in enumerate(node.listed) if table is None]
        shares = {c: node.regions[c].size / classes[c].most_listed for c in unlisted}
        all_at_once = sum(shares.values()) <= _LISTS_AT_ONCE
        for c, share in shares.items():
            if (all_at_once or share <= _SHORT_LIST) and not self._clock.expired:
                node.listed[c] = self._program.table(c, node.regions[c].every_plan())

    def _list_what_matters(self, node: Node, margin: float) -> bool:
        """List every class, if few enough of its plans are within the limits and the margin. Returns whether so."""
        program, found, share_left = self._program, {}, float(_LISTS_AT_ONCE)
        ceilings = np.append(self._best.to_beat, program.limits + program.rounding)
        for c in (c for c, table in enumerate(node.listed) if table is None):
            most = share_left * program.classes[c].most_listed
            plans = plans_that_matter(program, node, c, ceilings, margin, most)
            if plans is None or self._clock.expired:
                return False
            found[c], share_left = plans, share_left - len(plans) / program.classes[c].most_listed
        for c, plans in found.items():
            node.listed[c] = program.table(c, plans)
        return True

    def _let_solver_pick(self, node: Node, acceptable: float = -math.inf) -> None:
        """Let the solver combine the rows met, with those near a node's mix and near the best plan."""
        best, multipliers = self._best, self._root.prices
        for c, table in enumerate(node.listed):
            if table is not None:
                best.meet(c, table.least(multipliers, _ROWS))
        if node.mix is not None:
            mixed = zip(node.mix.tables, node.mix.shares, strict=True)
            best.meet_neighbours([table.plans[shares.argmax()] for table, shares in mixed], multipliers)
        if best.plans is not None:
            best.meet_neighbours(best.plans, multipliers)
        with self._solver_clock.phase("highs"):
            best.let_solver_pick(self._solver, multipliers, _ROWS, _NODES, self._solver_clock, acceptable)

    def _improve(self, node: Node) -> None:
        """Seek a better plan near a node's mix: by the solver's pick among rows, and then among single steps."""
        self._let_solver_pick(node)
        if node.mix is None or node.bound >= self._best.cutoff or all(table is not None for table in node.listed):
            return
        mixed = zip(node.mix.tables, node.mix.shares, strict=True)
        rounded = [np.rint(shares @ table.plans).astype(np.int64) for table, shares in mixed]
        start = self._best.plans if self._best.by_solver and len(rounded) > _FEW_CLASSES else rounded
        with self._solver_clock.phase("highs"):
            offer_steps(self._best, start or rounded, self._root.prices, self._solver, self._solver_clock)

    def _close_or_split(self, node: Node, effort: float) -> None:
        best = self._best
        if node.bound < math.inf and self._is_closed_by_listing(node, effort):
            node.bound = max(node.bound, best.to_beat)
        if node.bound >= best.cutoff or self._clock.expired:
            self._closed_bound = min(self._closed_bound, node.bound)
            return
        children = halves(node, self._program)
        if not children:
            best.offer([region.low for region in node.regions])
            self._closed_bound = min(self._closed_bound, best.objective)
        for child in children:
            heapq.heappush(self._open, (child.bound, -next(self._arrival), child))

    def _is_closed_by_listing(self, node: Node, effort: float) -> bool:
        """Whether the node is shown to hold no better plan. The rows that its bound rules out are dropped anyway."""
        best = self._best
        margin = best.to_beat - self._program.dual_bound(node.multipliers, node.lower)
        if node.bound >= best.cutoff and node is not self._root:
            return False
        if margin <= _RETRY_BELOW * self._unlisted_margin and not self._list_what_matters(node, margin):
            self._unlisted_margin = margin
        tables: list[PlanTable] = []
        for c, table in enumerate(node.listed):
            if table is not None:
                node.listed[c] = table = table.only(table.figures @ node.multipliers - node.lower[c] <= margin)
                tables.append(table)
        if len(tables) < len(node.listed) or (margin > _RETRY_BELOW * self._failed_margin):
            return False
        is_empty = not all(table.size for table in tables)
        if is_empty or ListedMerge(tables, node.prices, best).run(effort, self._clock):
            self._failed_margin /= _RETRY_BELOW
            return True
        self._failed_margin = margin
        return False
