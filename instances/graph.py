"""The indenture graph, and the order in which waits travel up it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tallpole.instances.records import Position

if TYPE_CHECKING:
    import networkx


def indenture_graph(positions: Iterable[Position]) -> "networkx.DiGraph":
    """Part ids, with an edge from each assembly to each of its parts.

    An edge is one row of the parts table, and has all of its figures. A WRA's row has no parent, so its figures are on
    its node. Other nodes have `name`, `price`, `lead_days` and `process_days`. Where a part's rows disagree on those,
    the node has those of its last place, and each edge has its own.

    A node's `positions` are the indices in `Depot.positions` of the places where the part sits. A row inside a shared
    assembly stands for several places, and its `stock` is their total.
    """
    import networkx

    nodes: dict[str, dict[str, Any]] = {}
    edges: dict[tuple[str, str], dict[str, Any]] = {}
    for position in positions:
        node = nodes.setdefault(position.part, {"positions": []})
        node["positions"].append(position.index)
        node["name"], node["price"], node["process_days"] = position.name, position.price, position.process_days
        if position.parent is None:
            node.update(rate=position.rate, ship_days=position.ship_days, install_days=position.install_days)
        else:
            node["lead_days"] = position.lead_days
            ends = position.used_on[-1], position.part
            elsewhere = edges[ends]["stock"] if ends in edges else 0
            edges[ends] = _row(position, position.stock + elsewhere)
    graph = networkx.DiGraph()
    graph.add_nodes_from(nodes)
    for part, attributes in graph.nodes(data=True):
        attributes.update(nodes[part])
    graph.add_edges_from((parent, part, row) for (parent, part), row in edges.items())
    return networkx.freeze(graph)


def _row(position: Position, stock: int) -> dict[str, Any]:
    return {
        "name": position.name,
        "price": position.price,
        "rf": position.rf,
        "lead_days": position.lead_days,
        "process_days": position.process_days,
        "stock": stock,
        "quantity": position.quantity,
        "step": position.step,
        "batch": position.batch,
        "max_stock": position.max_stock,
        "scrap": position.scrap,
    }


def propagation_order(graph: "networkx.DiGraph") -> list[int]:
    """The index of every position, with each part before all the assemblies that use it."""
    import networkx

    places = dict(graph.nodes(data="positions"))
    downward = list(networkx.topological_sort(graph))
    return [index for part in reversed(downward) for index in places[part]]
