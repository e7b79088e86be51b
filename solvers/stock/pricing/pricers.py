"""One WRA's tables, laid out for the kernels that solve its priced problem."""

import math
import threading
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import WaitState
from tallpole.formulas.stock.tall_pole import POLE_ROWS, RF
from tallpole.solvers.knapsack.merge import frontier
from tallpole.solvers.stock.pricing.best_replies import PricedTerms
from tallpole.solvers.stock.pricing.envelope import Plan
from tallpole.solvers.stock.pricing.layout import ChildOptions, PricedSpace, TangentSpace, scratch_space
from tallpole.solvers.stock.pricing.priced_problem import solve_flat
from tallpole.solvers.stock.pricing.refinement import NO_ROOM, solve_wra
from tallpole.solvers.stock.pricing.sra_layout import (
    USED,
    WANTED,
    MemberSpace,
    PricingTables,
    first_boxes,
    member_space,
    with_room,
)
from tallpole.solvers.stock.pricing.sra_tangents import AssemblyTerms
from tallpole.solvers.stock.pricing.valuing import cost_and_wait

_MOST_PLANS = 1_000  # in a listing


class Scratch(NamedTuple):
    """The arrays in which one thread works, in the order that `solve_wra` takes them."""

    children: ChildOptions
    members: MemberSpace
    priced: PricedSpace
    tangents: TangentSpace


class SearchContext:
    """What the boxes of one search share. WRAs use separate parts of it, so threads need no lock."""

    def __init__(self, tables: LevelTables) -> None:
        self.tables = tables
        self.waits = WaitState(tables.forest, tables.forest.stock)
        self.least_step, convex_from = _step_shapes(tables)
        self.arrays = PricingTables(self.waits.arrays, tables.options, tables.first, convex_from)
        self.has_sras = tables.forest.depot._has_sras
        self.halt = np.zeros(1, dtype=np.int64)  # set from outside, to make every search return what it has
        self._scratch: dict[int, Scratch] = {}  # by thread

    def scratch(self, children: int, options: int, positions: int) -> Scratch:
        """This thread's arrays, with room for an assembly of at least this size."""
        held = self._scratch.get(threading.get_ident())
        if held:
            room = len(held.members.members), len(held.members.owners), len(held.members.plan)
            if children <= room[0] and options <= room[1] and positions <= room[2]:
                return held
            children, options, positions = max(children, room[0]), max(options, room[1]), max(positions, room[2])
        options = 1 << (options - 1).bit_length()
        held = self._scratch[threading.get_ident()] = Scratch(
            _child_options(np.empty(options), np.empty(options), np.empty(children, dtype=np.int64)),
            member_space(children, options, positions),
            *scratch_space(children, options, self.halt),
        )
        return held


def _step_shapes(tables: LevelTables) -> tuple[Array, Array]:
    """For each position: its cheapest step, and the level after which the steps' returns only fall."""
    costs, waits = tables.options["cost"], tables.options["wait"]
    starts, lasts = tables.first[:-1], tables.first[1:] - 1
    # There can be millions of levels, so these two arrays are worked on in place.
    widths, returns = np.ones(len(costs)), np.zeros(len(costs))
    np.subtract(costs[1:], costs[:-1], out=widths[:-1])
    np.subtract(waits[:-1], waits[1:], out=returns[:-1])
    widths[lasts] = np.inf  # no step follows a position's last level
    returns /= np.maximum(1.0, widths, out=widths)
    least_step = np.minimum.reduceat(widths, starts)

    rises = np.zeros(len(costs), dtype=bool)
    rises[1:] = returns[1:] > np.multiply(returns, 1 + 1e-12, out=widths)[:-1]
    rises[starts] = rises[lasts] = False
    risen = np.flatnonzero(rises)
    owners = np.searchsorted(starts, risen, side="right") - 1
    convex_from = np.zeros_like(starts)
    np.maximum.at(convex_from, owners, risen - starts[owners])
    return least_step, convex_from


def _child_options(costs: Array, waits: Array, convex_from: Array) -> ChildOptions:
    columns = len(convex_from) + 1
    return ChildOptions(costs, waits, convex_from, np.zeros((POLE_ROWS, columns)), np.arange(columns))


class WraPricer(ABC):
    """Values the plans of the WRA at position `root`, and solves its priced problem. `weight` is a day's value."""

    def __init__(self, context: SearchContext, root: int, weight: float) -> None:
        self.context, self.root, self.weight = context, root, weight
        span = slice(root, int(context.tables.forest.nodes["end"][root]))
        self.nodes, self.first = context.tables.forest.nodes[span], context.tables.first[span]
        self.bought = (self.nodes["parent"] == root) & (self.nodes["count"] == 0)  # the WRA's own piece parts
        self.least_step = context.least_step[span]
        self.has_sras = bool(self.nodes["count"][1:].any())

    def plan(self, levels: Array, otherwise: Array | None = None) -> Plan:
        """Value a plan. Given `otherwise`, each position takes whichever of its two levels waits less."""
        waits, options, _, _ = self.context.arrays
        other_levels = levels if otherwise is None else otherwise
        cost, wait = cost_and_wait(waits, options, self.first, self.root, levels, other_levels)
        return Plan(cost, self.weight * wait, levels)

    def options(self, plan: Plan) -> Array:
        """Each position's row of the level tables."""
        return self.context.tables.options[self.first + plan.levels]  # type: ignore[no-any-return]

    @abstractmethod
    def restrict(self, ends: Array) -> None:
        """Solve within these lowest and highest levels from now on."""

    @abstractmethod
    def solve(self, terms: AssemblyTerms) -> tuple[float, Plan | None, bool]:
        """A lower bound in days, any plan found, and whether another solve could do better."""


class FlatPricer(WraPricer):
    """For a depot without SRAs."""

    def __init__(self, context: SearchContext, root: int, weight: float) -> None:
        super().__init__(context, root, weight)
        tables, end = context.tables, root + len(self.nodes)
        own = tables.options[tables.first[root] : tables.first[end]]
        self._starts = self.first[1:] - self.first[0]
        convex_from = self._starts + context.arrays.convex_from[root + 1 : end]
        self._children = _child_options(own["cost"].copy(), own["wait"].copy(), convex_from)
        self._children.poles[RF, :-1] = self.nodes["rf"][1:]

    def restrict(self, ends: Array) -> None:
        self._ends = self._starts + ends[:, 1:]

    def solve(self, terms: AssemblyTerms) -> tuple[float, Plan | None, bool]:
        _, bound, [plan] = self._search(PricedTerms(terms.price, terms.tolerance / 2, 0.0), 1)
        return bound, self.plan(plan), False

    def plans_within(self, ends: Array, price: float, margin: float) -> list[Plan] | None:
        """The undominated plans within `margin` of the least priced value, or None if there are too many."""
        self.restrict(ends)
        terms = PricedTerms(price / self.weight, tolerance=0.0, margin=margin / self.weight)
        least, unseen, levels = self._search(terms, _MOST_PLANS)
        if unseen < least + terms.margin:
            return None
        plans = [self.plan(row) for row in levels]
        kept = frontier(np.array([plan.cost for plan in plans]), np.array([plan.value for plan in plans]))
        return [plans[k]._replace(levels=levels[k].copy()) for k in kept.tolist()]

    def _search(self, terms: PricedTerms, most: int) -> tuple[float, float, Array]:
        """As `solve_priced`, with the levels of up to `most` plans."""
        count = len(self._starts)
        rows = np.empty((most, count), dtype=np.int64)
        space = self.context.scratch(count, len(self._children.costs), 0).priced
        least, unseen, used = solve_flat(self._children, self._ends, terms, rows, space)
        levels = np.zeros((used, count + 1), dtype=np.int64)
        levels[:, 1:] = rows[:used] - self._starts
        return least, unseen, levels


class NestedPricer(WraPricer):
    """For a depot with SRAs. All the WRA's boxes lie from `low` to `high`, and share what is learnt of its SRAs."""

    def __init__(self, context: SearchContext, root: int, weight: float, low: Array, high: Array) -> None:
        super().__init__(context, root, weight)
        self._known = first_boxes(self.nodes, root, low, high)
        self._tasks, self._changes = self._known.counts["tasks"], self._known.counts["changes"]
        self._children, self._options = int(self.nodes["count"].max()), 1

    def restrict(self, ends: Array) -> None:
        self._known.levels[: ends.size] = ends.ravel()
        self._tasks[USED] = 0

    def solve(self, terms: AssemblyTerms) -> tuple[float, Plan | None, bool]:
        changes, had_tasks = self._changes[USED], self._tasks[USED] > 0
        while True:
            scratch = self.context.scratch(self._children, self._options, len(self.nodes))
            bound, cost, wait = solve_wra(self.context.arrays, self._known, terms, *scratch)
            if bound != NO_ROOM:
                break
            self._known, self._options = with_room(self._known), int(self._known.counts["options"][WANTED])
        plan = Plan(cost, self.weight * wait, scratch.members.plan[: len(self.nodes)].copy())
        # Tasks that taught nothing would only be set again.
        may_gain = self._changes[USED] > changes or (self._tasks[USED] > 0 and not had_tasks)
        return bound, plan if cost < math.inf else None, may_gain
