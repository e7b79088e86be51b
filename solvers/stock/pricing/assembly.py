"""One assembly's tables, laid out for the compiled search."""

import threading

import numpy as np

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import WaitArrays, WaitState, update, wait_of
from tallpole.formulas.stock.tall_pole import POLE_ROWS, RF
from tallpole.solvers.stock.pricing.envelope import Plan
from tallpole.solvers.stock.pricing.layout import ChildOptions, PricedSpace, TangentSpace, scratch_space
from tallpole.solvers.stock.pricing.sra_relaxation import COST, DAYS
from tallpole.solvers.stock.pricing.sra_tangents import AssemblyNode


class SearchContext:
    """What the boxes of one search share. WRAs use separate parts of it, so threads need no lock."""

    def __init__(self, tables: LevelTables) -> None:
        self.tables = tables
        self.scratch = WaitState(tables.forest, tables.forest.stock)
        costs, waits, starts = tables.options["cost"], tables.options["wait"], tables.first[:-1]
        # For each position: its cheapest step, and the option after which the steps' returns only fall.
        widths = np.diff(costs, append=0.0)
        widths[tables.first[1:] - 1] = np.inf
        self.least_step = np.maximum(1.0, np.minimum.reduceat(widths, starts))
        returns = -np.diff(waits, append=0.0) / np.maximum(1.0, widths)
        rises = np.concatenate(([False], returns[1:] > returns[:-1] * (1 + 1e-12)))
        rises[tables.first[1:] - 1] = False
        self.convex_from = np.maximum.reduceat(np.where(rises, np.arange(len(costs)), 0), starts)
        self.halt = np.zeros(1, dtype=np.int64)  # set from outside, to make every search return what it has
        self._spaces: dict[tuple[int, int, int], tuple[PricedSpace, TangentSpace]] = {}

    def space(self, children: int, options: int) -> tuple[PricedSpace, TangentSpace]:
        """This thread's scratch arrays for an assembly. Those of about the same size share them."""
        capacity = 1 << options.bit_length()
        key = threading.get_ident(), children, capacity
        if key not in self._spaces:
            self._spaces[key] = scratch_space(children, capacity, self.halt)
        return self._spaces[key]


class Assembly:
    """A WRA or SRA with its subtree. A plan's `levels` give each position's place in its table, the assembly first.

    The kernels take its children in the order bought parts, then SRAs. `scale` turns its wait into its value.
    """

    def __init__(self, context: SearchContext, at: int, scale: float = 1.0) -> None:
        tables = context.tables
        positions, nodes = tables.forest.depot.positions, tables.forest.nodes
        self.context, self.at, self.scale = context, at, scale
        self.end = int(nodes["end"][at])
        self.first = tables.first[at : self.end]
        self._upward = tables.forest.upward_within(at)
        children = positions[at].children
        self.sras = [Assembly(context, child) for child in children if positions[child].children]
        self.spans = [slice(sra.at - at, sra.end - at) for sra in self.sras]
        bought = [child for child in children if not positions[child].children]
        self.bought = np.array(bought, dtype=np.int64) - at
        self.poles = np.zeros((POLE_ROWS, len(children) + 1))
        self.poles[RF, :-1] = nodes["rf"][bought + [sra.at for sra in self.sras]]
        self.order = np.arange(len(children) + 1)
        own = tables.options[tables.first[at] : tables.first[self.end]]
        self.starts = self.first - self.first[0]
        self.table = np.array([own["cost"], own["wait"], np.zeros(len(own))])
        self.costs, self.waits = self.table[COST], self.table[DAYS]
        self.offsets = self.starts[self.bought]
        self.is_wra = positions[at].parent is None
        self.convex_from = np.full(len(children), 2**62)  # an SRA's options are never taken to be convex
        self.convex_from[: len(bought)] = context.convex_from[bought] - self.first[0]
        self.least_step = context.least_step[bought]
        self.node = AssemblyNode(tables.forest.formula.code, nodes, at, tables.options, len(bought))
        if self.sras:
            # For each option of a bought child, a price above which its last step cannot pay.
            owner = np.repeat(np.arange(at, self.end), np.diff(tables.first[at : self.end + 1]))
            steps = np.flatnonzero(np.isin(owner, bought) & (own["added"] > 0) & (self.costs > 0))
            self.bends, self.bend_owners = steps, np.searchsorted(bought, owner[steps])
            widths = self.costs[steps] - self.costs[steps - 1]
            self.highest_prices = nodes["rf"][owner[steps]] * self.waits[steps - 1] / widths

    def children(self, table: Array) -> ChildOptions:
        """The children, with the options in a table."""
        return ChildOptions(table[COST], table[DAYS], self.convex_from, self.poles, self.order)

    def room(self, size: int) -> Array:
        """The table of options, with room after them for the SRAs' relaxations."""
        if self.table.shape[1] < size:
            self.table = np.concatenate((self.table, np.empty((3, size))), axis=1)
        return self.table

    def plan(self, levels: Array, otherwise: Array | None = None) -> Plan:
        """Value a plan. Given `otherwise`, each position takes whichever of its two levels waits less."""
        arrays, options = self.context.scratch.arrays, self.context.tables.options
        other_levels = levels if otherwise is None else otherwise
        cost, wait = cost_and_wait(arrays, options, self.first, self._upward, levels, other_levels)
        return Plan(cost, self.scale * wait, levels)


@kernel
def cost_and_wait(
    arrays: WaitArrays, options: Array, first: Array, upward: Array, levels: Array, otherwise: Array
) -> tuple[float, float]:
    """Propagate waits up one assembly, which is the last in `upward`. `levels` is changed where `otherwise` wins."""
    root = upward[-1]
    for turn in range(len(upward)):
        at = upward[turn]
        k, own = at - root, arrays.state[at]
        own.sets = options[first[k] + levels[k]].sets
        update(arrays, at)
        other = options[first[k] + otherwise[k]].sets
        if other != own.sets and wait_of(arrays.code, arrays.nodes[at], own.awp, other) <= own.wait:
            levels[k], own.sets = otherwise[k], other
            update(arrays, at)
    cost = 0.0
    for k in range(len(levels) - 1, -1, -1):
        cost += options[first[k] + levels[k]].cost
    return cost, arrays.state[root].wait
