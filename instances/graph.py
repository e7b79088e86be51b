"""The indenture graph."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from tallpole.instances.records import Position

if TYPE_CHECKING:
    import networkx


def indenture_graph(positions: Iterable[Position]) -> "networkx.DiGraph":
    """Part ids, with an edge from each assembly to each of its parts."""
    import networkx

    graph = networkx.DiGraph()
    for position in positions:
        graph.add_node(position.part, name=position.name, price=position.price)
        if position.used_on:
            graph.add_edge(position.used_on[-1], position.part, rf=position.rf, quantity=position.quantity)
    return networkx.freeze(graph)
