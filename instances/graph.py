"""The indenture graph, and the order in which waits travel up it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from tallpole.instances.records import Position

if TYPE_CHECKING:
    import networkx

_OF_A_PART = ("name", "price", "lead_days", "process_days")
_OF_A_WRA = ("name", "price", "rate", "process_days", "ship_days", "install_days", "max_awp_days")
_OF_A_LINE = (
    *_OF_A_PART, "rf", "stock", "quantity", "step", "batch", "max_stock", "scrap", "demand_cv", "lead_cv",
    "cannibalise", "min_stock", "unordered",
)  # fmt: skip


def indenture_graph(positions: Iterable[Position]) -> "networkx.DiGraph":
    """Part ids, with an edge from each assembly to each of its parts.

    An edge is one row of the parts table, and has all of its figures. A WRA's row has no parent, so its figures are on
    its node. Other nodes have `name`, `price`, `lead_days` and `process_days`. Where a part's rows disagree on those,
    the node has those of its last place, and each edge has its own.

    A node's `positions` are the indices in `Depot.positions` of the places where the part sits. A row inside a shared
    assembly stands for several places, and its `stock` is their total.
    """
    import networkx

    places: dict[str, list[Position]] = defaultdict(list)
    lines: dict[tuple[str, str], list[Position]] = defaultdict(list)
    for position in positions:
        places[position.part].append(position)
        if position.used_on:
            lines[position.used_on[-1], position.part].append(position)
    graph = networkx.DiGraph()
    graph.add_nodes_from((part, _node(own)) for part, own in places.items())
    graph.add_edges_from((parent, part, _edge(own)) for (parent, part), own in lines.items())
    return networkx.freeze(graph)


def _node(places: list[Position]) -> dict[str, Any]:
    """A WRA may also be a part of another, and its own figures then win."""
    figures: dict[str, Any] = {"positions": [place.index for place in places]}
    if last := next((place for place in reversed(places) if place.used_on), None):
        figures |= {name: getattr(last, name) for name in _OF_A_PART}
    if wra := next((place for place in places if not place.used_on), None):
        figures |= {name: getattr(wra, name) for name in _OF_A_WRA}
    return figures


def _edge(places: list[Position]) -> dict[str, Any]:
    figures = {name: getattr(places[-1], name) for name in _OF_A_LINE}
    for place in places[:-1]:
        figures["stock"] += place.stock
        figures["unordered"] += place.unordered
        figures["cannibalise"] |= place.cannibalise
    return figures


def assembly_graph(parts: Mapping[str, Iterable[str]]) -> "networkx.DiGraph":
    """The indenture graph of some assemblies, given each one's parts. It has no figures, and no bought parts.

    A bought part waits for nothing else, so this is all that sets the order in which waits travel.
    """
    import networkx

    graph = networkx.DiGraph()
    graph.add_nodes_from(parts)
    graph.add_edges_from((assembly, part) for assembly, own in parts.items() for part in own if part in parts)
    return graph


def top_down(graph: "networkx.DiGraph") -> list[str]:
    """The ids, each before all those inside it. Waits travel the other way. A cycle raises `NetworkXUnfeasible`."""
    import networkx

    return list(networkx.topological_sort(graph))
