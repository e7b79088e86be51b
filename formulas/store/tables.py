"""The marginal-value tables of a store: for each shelf, some stock levels with their costs and curves."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array, records
from tallpole.formulas.money import Money
from tallpole.formulas.store.cannibalisation import KNOTS, backorder_matrix, fill_cannibalised_rows, slice_knots
from tallpole.formulas.store.counts import NEGLIGIBLE, fill_enough
from tallpole.formulas.store.network import NONE, Store, gamma_reach
from tallpole.formulas.store.resupply import Resupply, curves_by_place, fill_plain_curves, places_back
from tallpole.instances.errors import InputError

CURVE_CELLS = 150_000_000  # the most numbers in all the curves, which is 1.2 GB
_MANY_LEVELS = 200_000

# Where a channel's curves start, and their length: beyond it they are 0. An SRA's also has a mixture for each level.
LAYOUT = records(start=int, cells=int, first_mixture=int, matrix=int)
# The demand whose replacement fills a demand is `first`, `first` + 1, ... places back, with `count` chances.
MIXTURE = records(first=int, count=int, start=int)


class CurveTables(NamedTuple):
    """What kernels know of the tables. A shelf's *level* is a place in its own table, counted from 0."""

    first: Array  # each shelf's first option, and then the end
    costs: Array  # of each option
    layout: Array
    curves: Array  # for an SRA, those that it would have if its parts never kept it waiting
    mixtures: Array
    chances: Array
    matrices: Array  # these two are for each cannibalised channel of an SRA: see `fill_cannibalised`
    knots: Array


class ShelfTables:
    """`units[first[k]:first[k + 1]]` are shelf k's stock levels. Costs are in whole money units."""

    def __init__(self, store: Store, units: Array, first: Array) -> None:
        self.store, self.units, self.first = store, units, first
        self.money = Money(shelf.price for shelf in store.shelves)
        self.prices = [self.money.units(shelf.price) for shelf in store.shelves]
        if max(self.prices, default=0) > 1e100:
            raise InputError(f"{store.depot.name}, column price: the prices differ by more than a factor of 1e80.")
        self.counts = np.diff(first)
        self.owners = np.repeat(np.arange(len(store.shelves)), self.counts)
        self.added = units - store.in_hand[self.owners]
        self._resupplies = _resupplies(store)
        self._most_back = _sets_enough(store, np.full(len(store.shelves), NEGLIGIBLE)) + store.network.shelves["batch"]
        self.arrays = self._filled(self.added * np.array(self.prices, dtype=float)[self.owners])

    @classmethod
    def of_plans(cls, store: Store, plans: Sequence[Array]) -> "ShelfTables":
        """Tables in which level k of every shelf is its stock in the k-th plan."""
        return cls(store, np.stack(plans, axis=1).ravel(), len(plans) * np.arange(len(store.shelves) + 1))

    def stock(self, levels: Array) -> Array:
        """The units on each shelf, given its level."""
        return self.units[self.first[:-1] + levels]  # type: ignore[no-any-return]

    def exact_cost(self, first: int, levels: Array) -> int:
        """In money units, of these levels on the shelves from `first` on."""
        end = first + len(levels)
        added = self.added[self.first[first:end] + levels].tolist()
        return sum(count * price for count, price in zip(added, self.prices[first:end], strict=True))

    def _filled(self, costs: Array) -> CurveTables:
        network, grid = self.store.network, self.store.grid
        owners = network.channels["shelf"]
        layout = np.zeros(len(owners), dtype=LAYOUT)
        reach = np.array([each.lead * gamma_reach(each.lead_cv) for each in self._resupplies])
        reach[network.shelves["batch"] > 1] = math.inf
        layout["cells"] = np.minimum(np.searchsorted(network.edges, reach), len(network.widths))[owners]
        layout["cells"][network.channels["source"] != NONE] = len(network.widths)
        sizes = layout["cells"] * self.counts[owners]
        layout["start"] = np.cumsum(sizes) - sizes
        check_size(self.store, np.bincount(owners, sizes, len(self.counts)))
        mixtures: list[tuple[int, int, int]] = []
        chances: list[float] = []
        matrices: list[Array] = []
        knots: list[Array] = []
        tables = CurveTables(self.first, costs, layout, np.zeros(sizes.sum()), *[np.empty(0)] * 4)
        for channel, (shelf, quantity, _, source, wra, rf) in enumerate(network.channels.tolist()):
            is_sra, rows = self.store.shelves[shelf].is_sra, self._rows(tables, channel, shelf)
            if source != NONE:
                matrix, own_knots = self._cannibalising(shelf, wra, rf)
                sources, scratch = self._rows(tables, source, shelf), np.empty(len(matrix))
                fill_cannibalised_rows(matrix, own_knots, network.widths, sources, rows, scratch)
                if is_sra:
                    layout["matrix"][channel] = len(matrices)
                    matrices.append(matrix)
                    knots.append(own_knots)
                continue
            self._fill_rows(shelf, quantity, rows)
            if is_sra:
                layout["first_mixture"][channel] = len(mixtures)
                for back, own in self._places(shelf, quantity):
                    mixtures.append((back, len(own), len(chances)))
                    chances += own
        return tables._replace(
            mixtures=np.array(mixtures, dtype=MIXTURE),
            chances=np.array(chances, dtype=float),
            matrices=np.array(matrices).reshape(-1, len(grid.edges) - 1, len(grid.edges) - 1),
            knots=np.array(knots).reshape(-1, KNOTS, len(grid.slices) + 1),
        )

    def _cannibalising(self, shelf: int, wra: int, rf: float) -> tuple[Array, Array]:
        store, rate = self.store, self.store.depot.wras[wra].rate or 0.0
        days, recent = self._typical_days[shelf], self._recent_days[wra]
        on_order = store.shelves[shelf].demand * days
        knots = slice_knots(store.grid.slices, rate * recent, rate * rf * min(days, recent), on_order)
        return backorder_matrix(store.grid.edges, rate, rf, 1.1 * store.furthest[shelf]), knots

    @cached_property
    def _typical_days(self) -> Array:
        """Of each shelf's resupply. An SRA's lies between its quickest and its longest."""
        days: Array = (np.array([resupply.lead for resupply in self._resupplies]) * 3 + self.store.longest) / 4
        return days

    @cached_property
    def _recent_days(self) -> Array:
        """By WRA, how far back its jobs bear on its marked parts: their resupply time, weighted by what is on order."""
        marked = self.store.network.channels[self.store.network.channels["source"] != NONE]
        days = self._typical_days[marked["shelf"]]
        on_order = np.bincount(marked["wra"], marked["rf"] * days)
        recent: Array = np.bincount(marked["wra"], marked["rf"] * days**2) / np.maximum(on_order, 1e-300)
        return recent

    def _rows(self, tables: CurveTables, channel: int, shelf: int) -> Array:
        """A channel's curves, with a row for each level."""
        start, cells, _, _ = tables.layout.item(channel)
        count = self.counts.item(shelf)
        return tables.curves[start : start + count * cells].reshape(count, cells)

    def _units_of(self, shelf: int) -> Array:
        return self.units[self.first.item(shelf) : self.first.item(shelf + 1)]

    def _fill_rows(self, number: int, quantity: int, rows: Array) -> None:
        shelf, resupply, edges = self.store.shelves[number], self._resupplies[number], self.store.network.edges
        if shelf.batch == 1 and not resupply.lead_cv and all(use.quantity == quantity for use in shelf.uses):
            sets = self._units_of(number) // quantity
            scratch = np.empty((2, min(sets.max(), self._most_back.item(number)) + 1))
            fill_plain_curves(edges, resupply, sets, rows, scratch)
            return
        places = [
            (row, back, own) for row, (back, own) in zip(rows, self._places(number, quantity), strict=True) if own
        ]
        if places:
            first = min(back for _, back, _ in places)
            by_place = curves_by_place(edges, resupply, first, max(back + len(own) - 1 for _, back, own in places))
            for row, back, own in places:
                row[:] = np.minimum(1.0, own @ by_place[back - first : back - first + len(own), : len(row)])

    def _places(self, number: int, quantity: int) -> list[tuple[int, list[float]]]:
        """For each level, how many places back the demand is whose replacement fills a demand: see `MIXTURE`."""
        shelf, units, most = self.store.shelves[number], self._units_of(number), int(self._most_back[number])
        sizes = sorted({use.quantity for use in shelf.uses})
        if len(sizes) == 1 or not shelf.demand:
            unbatched = [(sets, [1.0] if sets <= most else []) for sets in (units // quantity).tolist()]
        else:
            shares = [sum(use.demand for use in shelf.uses if use.quantity == size) / shelf.demand for size in sizes]
            table = places_back(units, quantity, sizes, shares, min(most, int(units.max()) // sizes[0]))
            unbatched = [(int((row > 0).argmax()), np.trim_zeros(row).tolist()) for row in table]
        batch = int(self.store.network.shelves["batch"][number])
        if batch == 1:
            return unbatched
        check_size(self.store, (np.arange(len(self.counts)) == number) * len(units) * batch * 8)
        # An order waits for 0 to batch − 1 more demands, with equal chance. A shelf without one set does not batch.
        delay = np.full(batch, 1 / batch)
        return [
            (back - batch + 1, np.convolve(own, delay).tolist()) if own and held >= sizes[0] else (back, own)
            for (back, own), held in zip(unbatched, units.tolist(), strict=True)
        ]


def useful_tables(
    store: Store, day_values: Array, tail: float, budget: float = math.inf, start: Array | None = None
) -> tuple[ShelfTables, float]:
    """Every level from the stock in hand up that is worth weighing, and the most that all those beyond could gain.

    `day_values` come from `Store.day_values`. The levels left out gain about `tail`, or, if the tables would be
    long, cost more than `budget`.
    `start` may give each shelf another lowest level.
    """
    shelves = store.network.shelves
    with np.errstate(divide="ignore", invalid="ignore"):
        allowed = np.nan_to_num(tail / max(1, len(shelves)) * shelves["demand"] / day_values, nan=math.inf)
    enough = _sets_enough(store, np.maximum(allowed, NEGLIGIBLE)) + shelves["batch"] - 1
    matters = (day_values > 0) & (store.longest > 0)
    budget = budget if enough[matters].sum() > _MANY_LEVELS else math.inf
    ranges, truncated = [], np.zeros(len(shelves), dtype=bool)
    for number, (shelf, sets) in enumerate(zip(store.shelves, (np.maximum(enough, 1) * matters).tolist(), strict=True)):
        sizes = [use.quantity for use in shelf.uses]
        shelf = shelf if start is None else shelf._replace(stock=int(start[number]))
        steps = wanted = max(0, -((shelf.stock - sets * max(sizes)) // shelf.step))
        if shelf.max_stock is not None:
            steps = min(steps, (shelf.max_stock - shelf.stock) // shelf.step)
        if shelf.price * shelf.step * steps > budget:
            steps = int(budget / (shelf.price * shelf.step) * (1 + 1e-12))
        truncated[number] = steps == wanted and matters[number]
        ranges.append((shelf.stock, shelf.step, steps, math.gcd(*sizes)))
    check_size(store, np.array([min(steps, steps * step // size) + 1.0 for _, step, steps, size in ranges]) * 8)
    levels = [_distinct_levels(*each) for each in ranges]
    first = np.cumsum([0, *map(len, levels)])
    tables = ShelfTables(store, np.concatenate([np.empty(0, dtype=np.int64), *levels]), first)
    return tables, float(day_values[truncated] @ _last_waits(tables)[truncated])


def _distinct_levels(stock: int, step: int, steps: int, size: int) -> Array:
    """The stock in hand, and each level within so many steps that holds one more set of this size."""
    if step >= size:
        return stock + step * np.arange(steps + 1)
    sets = np.arange(stock // size + 1, (stock + step * steps) // size + 1)
    return np.concatenate(([stock], stock - step * ((stock - sets * size) // step)))


def _last_waits(tables: ShelfTables) -> Array:
    """The longest mean wait on each shelf at its last level."""
    network = tables.store.network
    waits = np.zeros(len(network.shelves))
    counts = tables.counts.tolist()
    for shelf, (start, cells, _, _) in zip(
        network.channels["shelf"].tolist(), tables.arrays.layout.tolist(), strict=True
    ):
        end = start + counts[shelf] * cells
        waits[shelf] = max(waits[shelf], tables.arrays.curves[end - cells : end] @ network.widths[:cells])
    return waits


def _resupplies(store: Store) -> list[Resupply]:
    """An SRA's is the quickest that it can have. No repair or replacement takes less."""
    found = []
    columns = ["assembly", "demand", "lead", "process", "scrap", "demand_cv", "lead_cv"]
    for assembly, demand, lead, process, scrap, demand_cv, lead_cv in store.network.shelves[columns].tolist():
        if assembly == NONE or scrap == 1:
            found.append(Resupply(demand, lead, demand_cv, lead_cv))
        elif scrap:
            found.append(Resupply(demand, 0.0 if lead_cv else min(lead, process), demand_cv, 0.0))
        else:
            found.append(Resupply(demand, process, demand_cv, 0.0))
    return found


def _sets_enough(store: Store, allowed: Array) -> Array:
    """For each shelf, the sets that keep its mean backorders within `allowed` even under its longest resupply."""
    shelves = store.network.shelves
    demand, lead = shelves["demand_cv"] ** 2, shelves["lead_cv"] ** 2
    # The product of two gamma factors has a longer tail than one with the same variance, and so has an SRA's pipeline.
    variation = (np.sqrt(demand) + np.sqrt(lead)) ** 2 + 2 * demand * lead + 0.02 * (shelves["assembly"] != NONE)
    enough = np.empty(len(shelves), dtype=np.int64)
    fill_enough(shelves["demand"] * store.longest, variation, allowed, enough)
    return enough


def check_size(store: Store, cells: Array) -> None:
    """Refuse tables that would fill the memory. `cells` are by shelf."""
    if cells.sum() > CURVE_CELLS:
        raise InputError(
            f"{store.depot.name}: the curves of its stock levels take {cells.sum():,.0f} numbers, but the limit is "
            f"{CURVE_CELLS:,}. {store.shelves[int(cells.argmax())].part!r} has the most: give it a larger step or a "
            "max_stock."
        )
