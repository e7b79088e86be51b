import networkx
import pytest

import tallpole
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.instances.graph import propagation_order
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
    order = propagation_order(depot.graph)
    assert sorted(order) == list(range(len(depot.positions)))
    assert all(order.index(p.index) < order.index(p.parent) for p in depot.positions if p.parent is not None)


def test_waits_follow_the_graph():
    depot = tallpole.Depot.from_tables(parts=ROWS)
    forest = Forest(depot, "U")
    assert WaitState(forest, forest.stock).pipeline > 0

    # With the edges turned round, each WRA is valued before any wait has reached it.
    vars(depot)["graph"] = networkx.reverse(depot.graph)
    assert WaitState(Forest(depot, "U"), forest.stock).pipeline == 0
