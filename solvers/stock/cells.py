"""Boxes of stock levels on one assembly, and their priced problems at any depth.

A parent sees each SRA through a cover that flatters it. The cover is refined only where the parent picks from it: by
proving a higher floor, or by splitting the SRA's box where the pick is a mix of two real plans.
"""

import math
from bisect import bisect_left, bisect_right

import numpy as np

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.poles import POLE_ROWS, RF
from tallpole.formulas.tables import Tables
from tallpole.formulas.trees import Standing, propagate, wait_of
from tallpole.solvers.envelope import Envelope, Plan, rate_of_return
from tallpole.solvers.merge import frontier
from tallpole.solvers.stock.covers import best_real, cover
from tallpole.solvers.stock.curved import solve_assembly
from tallpole.solvers.stock.priced import solve_priced

_NEIGHBOURS = (-9, -5, -3, -2, 1, 2, 4, 8)  # places on the hull, from an edge's rich end
_ROUNDING = 1e-13  # no tolerance is finer than this share of a priced value


class Workshop:
    """What the cells of one search share. WRAs use separate parts of it, so threads need no lock."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.scratch = Standing(tables.forest, tables.forest.stock)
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


class Assembly:
    """A WRA or SRA with its subtree. A plan's `levels` give each position's place in its table, the assembly first."""

    def __init__(self, shop: Workshop, at: int, scale: float = 1.0) -> None:
        tables = shop.tables
        positions, nodes = tables.forest.depot.positions, tables.forest.nodes
        self.shop, self.at, self.scale = shop, at, scale
        self.end = int(nodes["end"][at])
        self.first = tables.first[at : self.end]
        children = positions[at].children
        self.sras = [Assembly(shop, child) for child in children if positions[child].children]
        self.spans = [slice(sra.at - at, sra.end - at) for sra in self.sras]
        bought = [child for child in children if not positions[child].children]
        self.bought = np.array(bought, dtype=np.int64) - at
        self.poles = np.zeros((POLE_ROWS, len(children) + 1))
        self.poles[RF, :-1] = nodes["rf"][bought + [sra.at for sra in self.sras]]
        self.order = np.arange(len(children) + 1)
        own = tables.options[tables.first[at] : tables.first[self.end]]
        self.starts = self.first - self.first[0]
        self.table = np.array([own["cost"], own["wait"], np.zeros(len(own))])
        self.costs, self.waits = self.table[0], self.table[1]
        self.offsets = self.starts[self.bought]
        self.is_wra = positions[at].parent is None
        self.convex = np.concatenate(
            (shop.convex_from[self.bought + at] - self.first[0], [2**62] * len(self.sras))
        ).astype(np.int64)
        self.least_step = shop.least_step[self.bought + at]
        if self.sras:
            # For each option of a bought child, a price above which its last step cannot pay.
            owner = np.repeat(np.arange(at, self.end), np.diff(tables.first[at : self.end + 1]))
            steps = np.flatnonzero(np.isin(owner, bought) & (own["added"] > 0) & (self.costs > 0))
            self.bends, self.bend_owners = steps, np.searchsorted(bought, owner[steps])
            self.dearest = (
                nodes["rf"][owner[steps]] * self.waits[steps - 1] / (self.costs[steps] - self.costs[steps - 1])
            )

    def room(self, size: int) -> Array:
        """The table of options, with room after them for the SRAs' covers."""
        if self.table.shape[1] < size:
            self.table = np.concatenate((self.table, np.empty((3, size))), axis=1)
        return self.table

    def plan(self, levels: Array, otherwise: Array | None = None) -> Plan:
        """Value a plan. Given `otherwise`, each position takes whichever of its two levels waits less."""
        cost, wait = _value(
            *self.shop.scratch.arrays,
            self.shop.tables.options,
            self.first,
            self.at,
            levels,
            levels if otherwise is None else otherwise,
        )
        return Plan(cost, self.scale * wait, levels)


class Cell(Envelope):
    """The plans of one assembly with levels from `low` to `high`."""

    def __init__(self, assembly: Assembly, low: Array, high: Array, wider: "Cell | None" = None) -> None:
        super().__init__(assembly.plan(low.copy()), assembly.plan(high.copy(), low))
        self.assembly, self.low, self.high = assembly, low, high
        self.met: dict[bytes, Plan] = {}  # on the hull or not; shared with the cells that this one is split into
        self.sras: list[Region] = []
        for k, (sra, span) in enumerate(zip(assembly.sras, assembly.spans, strict=True)):
            box = low[span], high[span]
            self.sras.append(wider.sras[k].within(*box) if wider else Region(*box, [Cell(sra, *box)]))
        self._box = np.empty((2, len(assembly.order)), dtype=np.int64)
        self._bought = assembly.offsets + np.array([low, high])[:, assembly.bought]
        self._box[:, : len(assembly.bought)] = self._bought
        self._box[:, -1] = assembly.first[0] + low[0], assembly.first[0] + high[0]
        self._picks = np.empty((3, len(assembly.order)), dtype=np.int64)
        if wider:
            self.met = wider.met
            self.inherit(wider)
            for plan in wider.plans:
                if self.holds(plan):
                    self.add(plan)

    def probe(self, price: float, tolerance: float, cutoff: float = math.inf) -> tuple[Plan, Plan] | None:
        """Bring the floor at a price to within `tolerance` of the best plan, or of `cutoff`.

        Where that needs the box to be split, returns two plans to separate. A WRA's cell never needs that.
        """
        assembly, shop = self.assembly, self.assembly.shop
        forest, scale, bought = shop.tables.forest, assembly.scale, len(assembly.bought)
        tolerance = max(tolerance, _ROUNDING * self.upper(price))
        if assembly.is_wra:
            self._narrow(price)
        while self.lower(price) < min(cutoff, self.upper(price)) - tolerance and not shop.halt[0]:
            table = self._options(price / scale)
            floor, stuck, slope = solve_assembly(
                *(forest.assume, forest.nodes, shop.tables.options, assembly.at, table[0], table[1]),
                *(assembly.convex, self._box, bought),
                *(price / scale, tolerance / scale / (2 if self.sras else 1.1), min(cutoff, self.upper(price)) / scale),
                *(self._picks, assembly.poles, assembly.order, shop.halt),
            )
            self.prove(price, floor * scale)
            picks = self._picks[:, bought:-1].tolist()
            slope = max(slope, 1e-100)
            real, losses = [], []
            for child, (sra, pick) in enumerate(zip(self.sras, picks[0], strict=True), bought):
                k, loss = best_real(
                    assembly.poles, assembly.order, child, table[0, pick], price / scale / slope, sra.points
                )
                real.append(sra.plans[k])
                losses.append(loss * slope)
            self.keep(self._plan(self._picks[0], real))
            gap = min(cutoff, self.upper(price)) / scale - floor
            if gap <= tolerance / scale:
                break
            if stuck <= floor:
                pair = self._pair(table, picks[1:], gap * scale / price)
                if pair:
                    return pair if (pair[0].levels != pair[1].levels).any() else None
                continue
            # Money, not days, is the one unit that an assembly and its SRAs share.
            enough = max(tolerance / scale / 4 / (len(losses) or 1), max(losses, default=0.0) / 16)
            chosen = [k for k, loss in enumerate(losses) if loss >= min(enough, max(losses))]
            moved = [
                self.sras[k].refine(*table[:, picks[0][k]], losses[k] * scale / price, enough * scale / price)
                for k in chosen
            ]
            if not any(moved):
                break
        return None

    def _narrow(self, price: float) -> None:
        """Set `_box` for a WRA's bought parts from its best plans at the prices on either side.

        Stock only grows as the price falls. A plan within a gap g of the best at a price d away still says that much,
        except for changes that cost less than g / d.
        """
        assembly = self.assembly
        box = self._box[:, : len(assembly.bought)]
        box[:] = self._bought
        above, below = bisect_right(self.prices, price), bisect_left(self.prices, price)
        for side, near in enumerate((range(above, min(above + 3, len(self.prices))), range(max(1, below - 3), below))):
            for k in near if side == 0 else reversed(near):
                other = self.prices[k]
                plan = self.best(other)
                slack = (plan.priced(other) * (1 + 1e-14) - self.floors[k]) / abs(other - price)
                steps = np.minimum(slack / assembly.least_step, 1e9).astype(np.int64)
                levels = assembly.offsets + plan.levels[assembly.bought]
                if side == 0:
                    np.maximum(box[0], levels - steps, out=box[0])
                else:
                    np.clip(levels + steps, box[0], box[1], out=box[1])
                if not steps.any():
                    break

    def listed(self, price: float, margin: float, most: int) -> list[Plan] | None:
        """For a WRA without SRAs: the undominated plans within `margin` of the least priced value, if they are few."""
        assembly, shop = self.assembly, self.assembly.shop
        if not len(assembly.bought) or not assembly.scale:
            return self.plans
        rows = np.empty((most, len(assembly.bought)), dtype=np.int64)
        price, margin = price / assembly.scale, margin / assembly.scale
        arrays = (assembly.costs, assembly.waits, assembly.convex, assembly.poles, assembly.order)
        least, unseen, used = solve_priced(*arrays, *self._bought, price, -margin, rows, shop.halt)
        if unseen < least + margin:
            return None
        levels = np.zeros((used, len(self.low)), dtype=np.int64)
        levels[:, assembly.bought] = rows[:used] - assembly.offsets
        plans = [assembly.plan(row) for row in levels]
        kept = frontier(np.array([plan.cost for plan in plans]), np.array([plan.value for plan in plans]))
        return [plans[k] for k in kept.tolist()]

    def _options(self, price: float) -> Array:
        """The children's options side by side, with `_box` set to match: rows of cost, wait and, for SRAs, cell."""
        assembly = self.assembly
        if not self.sras:
            return assembly.table
        for sra in self.sras:
            sra.gather()
        low, high = self._box[:, : len(assembly.bought)]
        bends, owners = assembly.bends, assembly.bend_owners
        bends = bends[(assembly.dearest >= price) & (bends > low[owners]) & (bends <= high[owners])]
        grid = np.unique(
            np.concatenate([assembly.waits[low], assembly.waits[bends], *(sra.corners[1] for sra in self.sras)])
        )
        start = len(assembly.costs)
        table = assembly.room(start + len(self.sras) * len(grid))
        for child, sra in enumerate(self.sras, len(assembly.bought)):
            self._box[0, child], start = start, cover(grid, sra.corners, table, start)
            self._box[1, child] = start - 1
        return table

    def _pair(self, table: Array, picks: list[list[int]], gap: float) -> tuple[Plan, Plan] | None:
        """Real plans on either side of a node that the kernel left open. None if a cover was sharpened instead."""
        share = gap / (4 * len(self.sras) or 1)
        seen = [[sra.cells[int(table[2, pick])] for sra, pick in zip(self.sras, side, strict=True)] for side in picks]
        moved = [
            sra.sharpen(cell, table[0, pick], table[1, pick], share, share)
            for side, cells in zip(picks, seen, strict=True)
            for sra, pick, cell in zip(self.sras, side, cells, strict=True)
        ]
        if any(moved):
            return None
        plans = []
        for side in (0, 1):
            waits = table[1, picks[side]].tolist()
            real = [_nearest(cell, wait, side) for cell, wait in zip(seen[side], waits, strict=True)]
            plans.append(self._plan(self._picks[1 + side], real))
            self.keep(plans[-1])
        return plans[0], plans[1]

    def _plan(self, picks: Array, sras: list[Plan]) -> Plan:
        assembly = self.assembly
        levels = np.empty(len(self.low), dtype=np.int64)
        levels[0] = picks[-1] - assembly.first[0]
        levels[assembly.bought] = picks[: len(assembly.bought)] - assembly.offsets
        for span, plan in zip(assembly.spans, sras, strict=True):
            levels[span] = plan.levels
        return assembly.plan(levels)

    def holds(self, plan: Plan) -> bool:
        return bool(((self.low <= plan.levels) & (plan.levels <= self.high)).all())

    def keep(self, plan: Plan) -> None:
        self.add(plan)
        self.met[plan.levels.tobytes()] = plan

    def split(self, lean: Plan, rich: Plan, fraction: float = 0.5) -> tuple["Cell", "Cell"]:
        """Two cells that part two plans, at the position where their spending differs most."""
        assembly = self.assembly
        spend = [assembly.costs[assembly.starts + plan.levels] for plan in (lean, rich)]
        at = int(np.where(lean.levels != rich.levels, abs(spend[1] - spend[0]), -1).argmax())
        a, b = int(lean.levels[at]), int(rich.levels[at])
        middle = max(min(a, b), min(max(a, b) - 1, math.floor(a + fraction * (b - a))))
        high, low = self.high.copy(), self.low.copy()
        high[at], low[at] = middle, middle + 1
        halves = Cell(assembly, self.low, high, self), Cell(assembly, low, self.high, self)
        # Each half starts with the other's plans, moved just inside it, so that its first prices are good guesses.
        place = bisect_left(self.plans, rich.cost, key=lambda plan: plan.cost)
        near = [place + offset for offset in _NEIGHBOURS if 0 <= place + offset < len(self.plans) - 1]
        for plan in (lean, rich, *(self.plans[k] for k in near)):
            above = int(plan.levels[at] <= middle)
            levels = plan.levels.copy()
            levels[at] = middle + above
            halves[above].keep(assembly.plan(levels))
        return halves


def _nearest(cell: Cell, wait: float, side: int) -> Plan:
    """A cell's real plan on the lean (0) or rich (1) side of a wait."""
    if len(cell.plans) == 1:
        return cell.plans[0]
    edge = cell.edge(wait)
    return edge[1 - side] if edge[1 - side].value == wait else edge[side]


class Region:
    """An SRA's plans within a box, as cells that part it. `gather` lays them out for the kernels."""

    def __init__(self, low: Array, high: Array, cells: list[Cell]) -> None:
        self.low, self.high, self.cells = low, high, cells
        self.plans: list[Plan] = []
        self.corners = self.points = np.empty((3, 0))

    def gather(self) -> None:
        if not self.plans:
            self.plans = [plan for cell in self.cells for plan in cell.plans]
            self.points = np.concatenate([cell.points() for cell in self.cells], axis=1)
            corners = [cell.corners() for cell in self.cells]
            self.corners = np.empty((3, sum(table.shape[1] for table in corners)))
            np.concatenate(corners, axis=1, out=self.corners[:2])
            self.corners[2] = np.arange(len(corners)).repeat([table.shape[1] for table in corners])

    def within(self, low: Array, high: Array) -> "Region":
        if (low == self.low).all() and (high == self.high).all():
            return self
        cells = []
        for cell in self.cells:
            lower, upper = np.maximum(low, cell.low), np.minimum(high, cell.high)
            if (lower == cell.low).all() and (upper == cell.high).all():
                cells.append(cell)
            elif (lower <= upper).all():
                cells.append(Cell(cell.assembly, lower, upper, cell))
        return Region(low, high, cells)

    def refine(self, cost: float, wait: float, place: float, loss: float, enough: float) -> bool:
        """Work on a picked option, which flatters the best real plan by `loss`, in money. False if nothing helps."""
        cell = self.cells[int(place)]
        if self.sharpen(cell, cost, wait, loss / 3, enough):
            return True
        if len(cell.plans) == 1 or loss <= 0:
            return False
        lean, rich = cell.edge(wait)
        self._split(cell, lean, rich, (lean.value - wait) / (lean.value - rich.value))
        return True

    def sharpen(self, cell: Cell, cost: float, wait: float, least: float, enough: float) -> bool:
        """Probe a cell, if its real plans' hull costs over `least` more than an option at the same wait."""
        if len(cell.plans) == 1 or cell not in self.cells:
            return False
        lean, rich = cell.edge(wait)
        price = rate_of_return(lean, rich)
        short = (lean.priced(price) - wait) / price - cost
        if short <= least or short * price <= 4 * _ROUNDING * lean.priced(price):
            return False
        self.plans = []
        before = cell.lower(price), cell.upper(price)
        if pair := cell.probe(price, price * max(min(enough, short) / 4, short / 256)):
            self._split(cell, *pair, 0.5)
            return True
        return (cell.lower(price), cell.upper(price)) != before or before[0] - wait - price * cost > price * short / 2

    def _split(self, cell: Cell, lean: Plan, rich: Plan, fraction: float) -> None:
        place = self.cells.index(cell)
        self.cells[place : place + 1] = cell.split(lean, rich, fraction)
        self.plans = []


def whole_wra(shop: Workshop, at: int, weight: float) -> Cell:
    """Every plan of a WRA."""
    assembly = Assembly(shop, at, weight)
    starts = assembly.starts
    high = np.diff(starts, append=len(assembly.costs)) - 1
    # More of a free bought part never does harm.
    free = (assembly.costs[starts + high] == 0) & (shop.tables.forest.nodes["count"][at : assembly.end] == 0)
    return Cell(assembly, high * free, high)


@kernel
def _value(
    assume: int,
    nodes: Array,
    state: Array,
    poles: Array,
    order: Array,
    options: Array,
    first: Array,
    root: int,
    levels: Array,
    otherwise: Array,
) -> tuple[float, float]:
    cost = 0.0
    for k in range(len(levels) - 1, -1, -1):
        at = root + k
        state[at].sets = options[first[k] + levels[k]].sets
        propagate(assume, nodes, state, poles, order, at, at + 1)
        other = options[first[k] + otherwise[k]].sets
        if other != state[at].sets and wait_of(assume, nodes, at, state[at].awp, other) <= state[at].wait:
            levels[k], state[at].sets = otherwise[k], other
            propagate(assume, nodes, state, poles, order, at, at + 1)
        cost += options[first[k] + levels[k]].cost
    return cost, state[root].wait
