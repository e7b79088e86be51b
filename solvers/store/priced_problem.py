"""The priced problem of a group of shelves without SRAs: the least value + price × cost, with its proof."""

import math
from collections import defaultdict

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.store.network import NONE, ShelfGroup
from tallpole.solvers.store.dominance import Brackets, narrow
from tallpole.solvers.store.lovasz_bound import STEP, Orders, lovasz_bound

_DEEPEST = 60  # splits; the gap that is then left is reported


class PricedSearch:
    """One solve at one price. A search that is halted still gives a real plan and its true gap."""

    def __init__(self, brackets: Brackets, group: ShelfGroup, price: float, halt: Array) -> None:
        self._brackets, self._group, self._price, self._halt = brackets, group, price, halt
        self._network, self._tables = brackets.best.network, brackets.best.tables

    def solve(self, low: Array, high: Array, tolerance: float) -> tuple[Array, float]:
        """The group's best levels within a box, and how far their priced value can lie above the least."""
        shelves = np.arange(self._group.first, self._group.end)
        self._open_only(shelves, low, high)
        gap = self._solve(shelves, self._group.wras, tolerance, depth=0)
        return self._brackets.low[shelves], gap

    def _solve(self, shelves: Array, wras: Array, tolerance: float, depth: int) -> float:
        """Leave one level of each shelf open, and return the gap."""
        narrow(self._brackets, shelves, wras, self._price)
        undecided = shelves[self._brackets.low[shelves] < self._brackets.high[shelves]]
        return sum(
            self._solve_linked(own, own_wras, tolerance * len(own) / len(undecided), depth)
            for own, own_wras in self._linked(undecided, wras)
        )

    def _solve_linked(self, shelves: Array, wras: Array, tolerance: float, depth: int) -> float:
        is_open = self._brackets.is_open
        options = self._options(shelves)
        options = options[is_open[options]]
        bounds, levels = self._bounds(shelves, wras, options, tolerance)
        bound, best = float(bounds.min()), self._fix(shelves, wras, levels)
        if best - bound <= tolerance or self._halt[0] or depth == _DEEPEST:
            return max(0.0, best - bound)

        # A level whose bound is above the best plan can go. If that leaves most of them, a shelf's range is halved.
        kept = np.union1d(options[bounds < best], self._tables.first[shelves] + levels)
        halves = [kept] if len(kept) - len(shelves) <= 0.8 * (len(options) - len(shelves)) else self._halves(kept)
        least = math.inf
        for half in halves:
            is_open[options] = False
            is_open[half] = True
            gap = self._solve(shelves, wras, tolerance, depth + 1)
            found = self._brackets.low[shelves]
            value = self._fix(shelves, wras, found)
            least = min(least, value - gap)
            if value < best:
                best, levels = value, found
        self._fix(shelves, wras, levels)
        return max(0.0, best - max(bound, least))

    def _bounds(self, shelves: Array, wras: Array, options: Array, tolerance: float) -> tuple[Array, Array]:
        """For each open option a lower bound on the plans that have it, and the levels of the best plan met."""
        first, costs = self._tables.first, self._tables.costs
        falling = options[::-1]
        owners = np.searchsorted(first, falling, side="right") - 1
        is_step = owners[1:] == owners[:-1]
        upper, lower = falling[:-1][is_step], falling[1:][is_step]
        steps = np.zeros(len(upper), dtype=STEP)
        steps["shelf"] = owners[1:][is_step]
        steps["upper"], steps["lower"] = upper - first[steps["shelf"]], lower - first[steps["shelf"]]
        scales = np.abs(self._price * (costs[upper] - costs[lower]))
        steps["scale"] = np.maximum(scales, 1e-6 * scales.max()) if scales.any() else 1.0

        levels = self._brackets.high.copy()
        at_top = narrow(self._brackets, shelves[:0], wras, self._price) + self._cost(shelves, levels[shelves])
        orders = Orders(steps, np.empty(len(steps)), np.arange(len(steps)))
        bound = at_top + lovasz_bound(self._brackets, wras, orders, self._price, tolerance / 2)
        undone = steps[steps["undone"] == 1]
        np.minimum.at(levels, undone["shelf"], undone["lower"])

        changes = np.zeros(len(falling))
        changes[1:][is_step] = steps["average"]
        starts = np.flatnonzero(np.concatenate(([True], ~is_step)))
        excess = [sums - sums.min() for sums in map(np.cumsum, np.split(changes, starts[1:]))]
        return bound + np.concatenate(excess)[::-1], levels[shelves]

    def _halves(self, options: Array) -> list[Array]:
        """Split the shelf with the most money in question. One with a batch first parts its lowest level."""
        first, costs = self._tables.first, self._tables.costs
        owners = np.searchsorted(first, options, side="right") - 1
        by_shelf = [own for own in np.split(options, np.flatnonzero(np.diff(owners)) + 1) if len(own) > 1]
        is_start = np.isin([own[0] for own in by_shelf], first[:-1][self._network.shelves["batch"] > 1])
        batched = [own for own, has_hump in zip(by_shelf, is_start, strict=True) if has_hump]
        widest = max(batched or by_shelf, key=lambda own: abs(costs[own[-1]] - costs[own[0]]))
        middle = 1 if batched else len(widest) // 2
        return [np.setdiff1d(options, widest[middle:]), np.setdiff1d(options, widest[:middle])]

    def _fix(self, shelves: Array, wras: Array, levels: Array) -> float:
        """Leave only these levels open, and return their priced value."""
        self._open_only(shelves, levels, levels)
        return narrow(self._brackets, shelves, wras, self._price) + self._cost(shelves, levels)

    def _cost(self, shelves: Array, levels: Array) -> float:
        return float(self._price * self._tables.costs[self._tables.first[shelves] + levels].sum())

    def _open_only(self, shelves: Array, low: Array, high: Array) -> None:
        first = self._tables.first
        self._brackets.is_open[self._options(shelves)] = False
        self._brackets.is_open[ranges(first[shelves] + low, first[shelves] + high + 1)] = True

    def _options(self, shelves: Array) -> Array:
        return ranges(self._tables.first[shelves], self._tables.first[shelves + 1])

    def _linked(self, shelves: Array, wras: Array) -> list[tuple[Array, Array]]:
        """The shelves, in sets that share no WRA and so are independent, each with its WRAs."""
        if len(wras) == 1 or not len(shelves):
            return [(shelves, wras)] if len(shelves) else []
        import networkx

        network, linked, some_wra = self._network, networkx.utils.UnionFind(), {}
        for number in shelves.tolist():
            uses = network.uses["assembly"][network.shelves["first_use"][number] : network.shelves["end_use"][number]]
            own = uses[network.assemblies["shelf"][uses] == NONE].tolist() or [int(wras[0])]
            linked.union(*own)
            some_wra[number] = own[0]
        members = defaultdict(list)
        for number, wra in some_wra.items():
            members[linked[wra]].append(number)
        sets = sorted(sorted(own) for own in linked.to_sets())
        return [(np.array(members[linked[own[0]]]), np.array(own)) for own in sets]


def ranges(starts: Array, ends: Array) -> Array:
    """The whole numbers of several ranges, one after another."""
    counts = ends - starts
    numbers: Array = np.arange(counts.sum()) + np.repeat(starts - np.cumsum(counts) + counts, counts)
    return numbers
