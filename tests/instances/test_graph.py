import networkx
import pytest

import tallpole
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.instances.graph import assembly_graph
from tallpole.instances.tables.roles import APPLIES
from tests.stock_by_hand import random_depot

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

ROWS = [
    {"part": "A", "name": "Radar", "price": 900, "rate": 0.2, "process_days": 4, "ship_days": 2, "install_days": 1},
    {"part": "B", "price": 700, "rate": 0.1, "max_awp_days": 12},
    {"part": "Q", "parent": "A", "price": 3, "rf": 0.1, "lead_days": 9, "batch": 3, "unordered": 2, "min_stock": 1},
    {"part": "R", "parent": "A", "price": 3, "rf": 0.1, "lead_days": 9, "cannibalise": True},
    {"part": "S", "parent": "A", "price": 50, "rf": 0.5, "process_days": 6, "scrap": 0.1, "lead_days": 70},
    {"part": "S", "parent": "B", "price": 50, "rf": 0.3, "process_days": 6, "max_stock": 9},
    {"part": "P", "parent": "S", "price": 5, "rf": 0.4, "lead_days": 30, "stock": 7, "quantity": 2, "step": 4},
    {"part": "P", "parent": "A", "price": 8, "rf": 0.1, "lead_days": 20, "batch": 3, "demand_cv": 0.3, "lead_cv": 0.2},
    {"part": "A", "parent": "B", "price": 800, "rf": 0.2, "process_days": 9},
]


def test_the_graph_has_every_figure_of_the_table_even_where_a_parts_rows_disagree():
    graph = tallpole.Depot.from_tables(parts=ROWS).graph
    assert set(APPLIES) <= {column for row in ROWS for column in row}
    for row in ROWS:
        found = graph.edges[row["parent"], row["part"]] if "parent" in row else graph.nodes[row["part"]]
        given = {column: value for column, value in row.items() if column not in ("part", "parent")}
        assert {column: found[column] for column in given} == given


def test_a_node_knows_its_places():
    depot = tallpole.Depot.from_tables(parts=ROWS)
    assert depot.graph.nodes["P"]["positions"] == [place.index for place in depot.find("P")]


@pytest.mark.parametrize("seed", range(20))
def test_each_position_comes_once_and_before_its_assembly(seed):
    depot = tallpole.Depot.from_tables(parts=random_depot(seed))
    order = Forest(depot, "U").upward.tolist()
    assert sorted(order) == list(range(len(depot.positions)))
    assert all(order.index(p.index) < order.index(p.parent) for p in depot.positions if p.parent is not None)


def test_the_graph_of_assemblies_is_the_indenture_graph_without_its_bought_parts():
    graph = tallpole.Depot.from_tables(parts=ROWS).graph
    parts = {part: list(graph[part]) for part in graph if graph[part]}
    assert set(assembly_graph(parts).edges) == set(graph.subgraph(parts).edges) == {("A", "S"), ("B", "S"), ("B", "A")}


def test_waits_follow_the_graph():
    depot = tallpole.Depot.from_tables(parts=ROWS)
    forest = Forest(depot, "U")
    assert depot._bill.assemblies == list(networkx.topological_sort(depot.graph.subgraph("ABS")))
    pipeline = WaitState(forest, forest.stock).pipeline

    # In the other order, each WRA is valued before the waits of its SRAs have reached it.
    depot._bill.assemblies.reverse()
    assert WaitState(Forest(depot, "U"), forest.stock).pipeline < pipeline / 2
