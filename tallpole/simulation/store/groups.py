"""WRAs that share shelves, and so share their luck."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tallpole.instances.records import Position
from tallpole.instances.tables.shelves import Shelf, ShelfUse
from tallpole.simulation.stock.steady_state import LEAST_RATE


class PlayedGroup:
    """Some WRAs, and every shelf that they draw on. A shelf comes after the SRAs that it goes on."""

    def __init__(self, wras: Sequence[Position], shelves: Sequence[Shelf], *, replayed: bool = False) -> None:
        self.wras, self.shelves = wras, shelves
        self.demand = np.array([shelf.demand for shelf in shelves], dtype=float)
        self.batch = np.array([shelf.batch for shelf in shelves], dtype=np.intp)
        if not replayed:
            self.batch[self.demand <= LEAST_RATE] = 1  # with no demand to come, a batch would never go
        self.smallest_set = np.array([min(use.quantity for use in shelf.uses) for shelf in shelves], dtype=np.intp)

    @cached_property
    def stages(self) -> list[list[int]]:
        """The shelves in sets that can be played together: the SRAs by depth, and last the bought parts."""
        depths: dict[str | None, int] = {}
        sras = defaultdict(list)
        for number, shelf in enumerate(self.shelves):
            if shelf.is_sra:
                depths[shelf.part] = max(0 if use.by_wra else depths[use.line.parent] + 1 for use in shelf.uses)
                sras[depths[shelf.part]].append(number)
        bought = [number for number, shelf in enumerate(self.shelves) if not shelf.is_sra]
        return [stage for stage in (*(sras[depth] for depth in sorted(sras)), bought) if stage]


def is_cannibalised(use: ShelfUse) -> bool:
    """Parts move between the jobs on a WRA, and not between the repairs of an SRA."""
    return use.by_wra and bool(use.line.cannibalise)


def independent_groups(wras: Sequence[Position], shelves: Sequence[Shelf]) -> list[PlayedGroup]:
    """The smallest groups of WRAs that have no shelf in common."""
    import networkx

    graph = networkx.Graph()
    graph.add_nodes_from((True, wra.part) for wra in wras)  # a WRA is not the shelf of the same id
    graph.add_edges_from(
        ((use.by_wra, use.line.parent), (False, shelf.part)) for shelf in shelves for use in shelf.uses
    )
    group_of = {node: group for group, nodes in enumerate(networkx.connected_components(graph)) for node in nodes}
    own_wras, own_shelves = defaultdict(list), defaultdict(list)
    for wra in wras:
        own_wras[group_of[True, wra.part]].append(wra)
    for shelf in shelves:
        own_shelves[group_of[False, shelf.part]].append(shelf)
    return [PlayedGroup(members, own_shelves[group]) for group, members in own_wras.items()]
