"""A store as arrays: shelves, the assemblies that draw on them, and the groups that share nothing."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array, records
from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.formulas.store.cannibalisation import SLICES
from tallpole.formulas.store.counts import poisson_reach
from tallpole.formulas.store.grid import WaitGrid, grid_edges
from tallpole.instances.depot import Depot
from tallpole.instances.tables.shelves import Shelf, ShelfUse, shelves_of

NONE = -1
_MOST_SLICED = 12_000  # shelves; in a larger store, slices would take too much memory

SHELF = records(
    first_use=int,  # its uses, its channels and the assemblies above it are each a range
    end_use=int,
    first_channel=int,
    end_channel=int,
    first_above=int,
    end_above=int,
    assembly=int,  # for an SRA, the assembly of its own repairs
    batch=int,
    demand=float,
    lead=float,
    process=float,
    scrap=float,
    demand_cv=float,
    lead_cv=float,
)
# A shelf has a curve for each size of set that is drawn from it, since a larger set waits longer. That is a channel.
# A cannibalised use has one more, which follows from its `source` channel and has no demand of its own.
CHANNEL = records(shelf=int, quantity=int, demand=float, source=int, wra=int, rf=float)
USE = records(assembly=int, shelf=int, channel=int, rf=float, demand=float)
# The jobs on a WRA, or the repairs of an SRA. The WRAs come first, and have no shelf.
ASSEMBLY = records(first_part=int, end_part=int, shelf=int)


class Network(NamedTuple):
    """What kernels know of a store. Each shelf comes before the shelves of the parts inside it."""

    edges: Array
    widths: Array
    shelves: Array
    channels: Array
    uses: Array  # by shelf
    assemblies: Array
    parts: Array  # the uses again, by assembly
    above: Array  # for each shelf, the assemblies that wait for it, at any remove, from the lowest up


class ShelfGroup(NamedTuple):
    """WRAs that are linked by shared shelves, with a range of all those shelves. Groups are independent."""

    first: int
    end: int
    wras: Array
    has_sras: bool


class Store:
    """A depot under a wait model with shared shelves. `grid` may come from `common_grid`."""

    def __init__(self, depot: Depot, model: WaitModel, grid: WaitGrid | None = None) -> None:
        depot.require_rates()
        self.depot, self.model = depot, model
        self._wra_numbers = {wra.part: number for number, wra in enumerate(depot.wras)}
        self.shelves, self.groups = self._grouped(shelves_of(depot))
        sras = [shelf.part for shelf in self.shelves if shelf.is_sra]
        self._sra_numbers = {part: number for number, part in enumerate(sras, len(depot.wras))}
        self._cannibalising = _cannibalising(depot)
        self.in_hand = np.array([shelf.stock for shelf in self.shelves], dtype=np.int64)
        self.network = self._linked()
        self.longest, self.furthest = self._resupply_days()
        self.grid = grid or common_grid([self])
        edges = self.grid.sliced_edges()
        self.network = self.network._replace(edges=edges, widths=np.diff(edges))

    @property
    def has_doubt(self) -> bool:
        return bool(self.network.shelves["demand_cv"].any() or self.network.shelves["lead_cv"].any())

    def without_doubt(self) -> "Store":
        """The store at its stated figures, whatever the doubt in its columns."""
        certain = object.__new__(Store)
        shelves = self.network.shelves.copy()
        shelves["demand_cv"] = shelves["lead_cv"] = 0.0
        vars(certain).update(vars(self), network=self.network._replace(shelves=shelves))
        return certain

    def day_values(self, weights: Array) -> Array:
        """For each shelf, the most that a day of its mean wait can add to the WRAs' AWP, with these weights."""
        values = [*weights.tolist(), *[0.0] * len(self._sra_numbers)]
        found = []
        for shelf in self.shelves:
            found.append(sum(values[self._assembly(use)] * use.line.rf for use in shelf.uses))
            if shelf.is_sra:
                values[self._sra_numbers[shelf.part]] = found[-1] * (1 - shelf.scrap)
        return np.array(found, dtype=float)

    def _assembly(self, use: ShelfUse) -> int:
        return (self._wra_numbers if use.by_wra else self._sra_numbers)[use.line.parent or ""]

    def _grouped(self, shelves: list[Shelf]) -> tuple[list[Shelf], list[ShelfGroup]]:
        """The shelves, sorted so that each group is a range."""
        import networkx

        linked = networkx.utils.UnionFind(range(len(self._wra_numbers)))
        some_wra: dict[str, int] = {}
        for shelf in shelves:
            parents = [(use.by_wra, use.line.parent or "") for use in shelf.uses]
            wras = [self._wra_numbers[part] if by_wra else some_wra[part] for by_wra, part in parents]
            some_wra[shelf.part] = wras[0]
            if len(wras) > 1:
                linked.union(*wras)
        members = sorted(sorted(wras) for wras in linked.to_sets())
        group_of = {wra: number for number, wras in enumerate(members) for wra in wras}
        by_group: list[list[Shelf]] = [[] for _ in members]
        for shelf in shelves:
            by_group[group_of[some_wra[shelf.part]]].append(shelf)
        ordered, groups = list[Shelf](), []
        for wras, own in zip(members, by_group, strict=True):
            has_sras = any(shelf.is_sra for shelf in own)
            groups.append(ShelfGroup(len(ordered), len(ordered) + len(own), np.array(wras, dtype=np.int64), has_sras))
            ordered += own
        return ordered, groups

    def _linked(self) -> Network:
        shelves: list[tuple[float, ...]] = []
        channels: list[tuple[int, int, float, int, int, float]] = []
        uses: list[tuple[int, int, int, float, float]] = []
        above: list[int] = []
        above_assembly: list[list[int]] = [[wra] for wra in range(len(self._wra_numbers))]  # itself included
        sra_shelves = []
        for number, shelf in enumerate(self.shelves):
            first_use, first_channel, first_above = len(uses), len(channels), len(above)
            quantities = sorted({use.quantity for use in shelf.uses})
            for quantity in quantities:
                demand = sum(use.demand for use in shelf.uses if use.quantity == quantity)
                channels.append((number, quantity, demand, NONE, NONE, 0.0))
            for use in shelf.uses:
                channel, rf = first_channel + quantities.index(use.quantity), use.line.rf
                if use.by_wra and use.line.cannibalise and use.line.parent in self._cannibalising:
                    channels.append((number, use.quantity, 0.0, channel, self._assembly(use), rf))
                    channel, rf = len(channels) - 1, 1.0
                uses.append((self._assembly(use), number, channel, rf, use.demand))
            # Lower assemblies have higher numbers.
            waiting = sorted({each for use in uses[first_use:] for each in above_assembly[use[0]]}, reverse=True)
            above += waiting
            assembly = self._sra_numbers.get(shelf.part, NONE)
            if shelf.is_sra:
                above_assembly.append([assembly, *waiting])
                sra_shelves.append(number)
            ranges = first_use, len(uses), first_channel, len(channels), first_above, len(above)
            shelves.append((*ranges, assembly, *self._figures(shelf)))
        use_records = np.array(uses, dtype=USE)
        parts = np.argsort(use_records["assembly"], kind="stable")
        assemblies = np.empty(len(above_assembly), dtype=ASSEMBLY)
        starts = np.searchsorted(use_records["assembly"][parts], np.arange(len(assemblies) + 1))
        assemblies["first_part"], assemblies["end_part"] = starts[:-1], starts[1:]
        assemblies["shelf"] = [NONE] * len(self._wra_numbers) + sra_shelves
        return Network(
            edges=np.empty(0),
            widths=np.empty(0),
            shelves=np.array(shelves, dtype=SHELF),
            channels=np.array(channels, dtype=CHANNEL),
            uses=use_records,
            assemblies=assemblies,
            parts=parts,
            above=np.array(above, dtype=np.int64),
        )

    def _figures(self, shelf: Shelf) -> tuple[int, float, float, float, float, float, float]:
        demand_cv = self.model.demand_cv if shelf.demand_cv is None else shelf.demand_cv
        lead_cv = self.model.lead_cv if shelf.lead_cv is None else shelf.lead_cv
        is_bought = not shelf.is_sra or shelf.scrap > 0
        batch = shelf.batch if shelf.demand > 0 else 1
        lead_cv = lead_cv if is_bought and shelf.lead_days > 0 else 0.0
        return batch, shelf.demand, shelf.lead_days, shelf.process_days, shelf.scrap, demand_cv, lead_cv

    def _resupply_days(self) -> tuple[Array, Array]:
        """Each shelf's longest resupply at the stated figures, and the longest wait that is not negligible."""
        longest, furthest = np.zeros(len(self.shelves)), np.zeros(len(self.shelves))
        inside = [(0.0, 0.0)] * len(self.network.assemblies)  # the same two, over each assembly's parts
        doubts = self.network.shelves[["demand_cv", "lead_cv"]].tolist()
        for number in reversed(range(len(self.shelves))):
            shelf, (demand_cv, lead_cv) = self.shelves[number], doubts[number]
            stated = shelf.lead_days if not shelf.is_sra or shelf.scrap else 0.0
            far = stated * gamma_reach(lead_cv)
            if shelf.is_sra:
                parts_stated, parts_far = inside[self._sra_numbers[shelf.part]]
                stated, far = max(stated, shelf.process_days + parts_stated), max(far, shelf.process_days + parts_far)
            if shelf.batch > 1 and shelf.demand > 0:
                far += (2 * shelf.batch + 20) * (1 + 30 * demand_cv**2) / shelf.demand
            longest[number], furthest[number] = stated, far
            for use in shelf.uses:
                known = inside[self._assembly(use)]
                inside[self._assembly(use)] = max(known[0], stated), max(known[1], far)
        return longest, furthest


def _cannibalising(depot: Depot) -> set[str]:
    """The WRAs that have jobs and several marked parts. With one, there is nothing to gain."""
    below = depot._bill.below
    marked = {wra.part: sum(bool(line.cannibalise) for line in below.get(wra.part, ())) for wra in depot.wras}
    return {wra.part for wra in depot.wras if marked[wra.part] > 1 and wra.rate}


def gamma_reach(cv: Any) -> Any:
    """A multiple of its mean that a gamma variable passes about once in a billion draws, or less often."""
    return 1 + 6 * cv + 16 * cv**2


def common_grid(stores: Sequence[Store]) -> WaitGrid:
    """One grid for several versions of a depot, so that the differences between them are not those between grids."""
    times = [days for store in stores for shelf in store.shelves for days in _stated_times(shelf)]
    longest = max(store.longest.max(initial=0.0) for store in stores)
    furthest = max(store.furthest.max(initial=0.0) for store in stores)
    rates = set()
    for store in stores:
        marked = store.network.channels[store.network.channels["source"] != NONE]
        for shelf, wra, rf in marked[["shelf", "wra", "rf"]].tolist():
            rates.add(rate := store.depot.wras[wra].rate or 0.0)
            longest = max(longest, store.longest[shelf] + 4 / rate)
            furthest = max(furthest, poisson_reach(rate * rf * store.furthest[shelf]) / rate)
    times += [jobs / rate for rate in rates for jobs in (1, 2, 3)]  # a cannibalised curve steps down with each job
    is_sliced = rates and len(stores[0].shelves) <= _MOST_SLICED
    # An SRA's curve is its parts' moved along the grid, which blurs its end.
    edges = grid_edges(times, 1.1 * longest, min(1.1 * furthest, math.ldexp(1, 200)))
    return WaitGrid(edges, np.array(SLICES if is_sliced else (1.0,)))


def _stated_times(shelf: Shelf) -> tuple[float, ...]:
    if not shelf.is_sra:
        return (shelf.lead_days,)
    return (shelf.process_days, shelf.lead_days) if shelf.scrap else (shelf.process_days,)
