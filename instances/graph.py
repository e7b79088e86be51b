"""The indenture graph, and the order in which waits travel up it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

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

    graph = networkx.DiGraph()
    places: dict[str, list[int]] = {}
    wras = []
    for p in positions:
        indices = places.setdefault(p.part, [])
        indices.append(p.index)
        if p.parent is None:
            graph.add_node(p.part, positions=indices)
            wras.append(p)
            continue
        graph.add_node(
            p.part, name=p.name, price=p.price, lead_days=p.lead_days, process_days=p.process_days, positions=indices
        )
        parent = p.used_on[-1]
        earlier = graph.get_edge_data(parent, p.part, {})
        graph.add_edge(
            parent,
            p.part,
            name=p.name,
            price=p.price,
            rf=p.rf,
            lead_days=p.lead_days,
            process_days=p.process_days,
            stock=p.stock + earlier.get("stock", 0),
            quantity=p.quantity,
            step=p.step,
            batch=p.batch,
            max_stock=p.max_stock,
            scrap=p.scrap,
            demand_cv=p.demand_cv,
            lead_cv=p.lead_cv,
            cannibalise=p.cannibalise or earlier.get("cannibalise", False),
            min_stock=p.min_stock,
            unordered=p.unordered + earlier.get("unordered", 0),
        )
    for p in wras:  # last, since a WRA may also be a part of another
        graph.add_node(p.part, name=p.name, price=p.price, rate=p.rate, process_days=p.process_days)
        graph.add_node(p.part, ship_days=p.ship_days, install_days=p.install_days, max_awp_days=p.max_awp_days)
    return networkx.freeze(graph)


def propagation_order(graph: "networkx.DiGraph") -> list[int]:
    """The index of every position, with each part before all the assemblies that use it."""
    import networkx

    places = dict(graph.nodes(data="positions"))
    downward = list(networkx.topological_sort(graph))
    return [index for part in reversed(downward) for index in places[part]]
