"""`stock explain`, against depots that are changed and valued again."""

import json
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from tallpole import Depot, InputError, stock
from tallpole.cli import app
from tests.stock_by_hand import frontier, random_depot

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")


def pump(**seal):
    rows = [
        {"part": "PUMP", "price": 1000, "rate": 0.5},
        {"part": "SEAL", "parent": "PUMP", "price": 4, "rf": 0.4, "lead_days": 30} | seal,
    ]
    return Depot.from_tables(parts=rows)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from(["NU", "SU", "U", "palm"]))
def test_values_are_those_of_the_changed_depot(seed, assume):
    rows, draw = random_depot(seed), random.Random(seed)
    children = {(row["part"], row["parent"]): row for row in rows if "parent" in row}
    levels = {key: draw.randint(row.get("stock", 0), row["max_stock"]) for key, row in children.items()}
    depot = Depot.from_tables(parts=rows)
    plan = [row | {"stock": levels[row.part, row.used_on[-1]], "added": None} for row in stock.evaluate(depot).plan]
    found = stock.explain(depot, plan, assume=assume)

    def fall(rows, levels):
        return pytest.approx(
            found.pipeline - frontier(rows, assume, stock=levels)[0][1], abs=1e-9 * (1 + found.pipeline)
        )

    assert len(found.parts) == len(children)
    assert [row.delay_value for row in found.parts] == sorted((row.delay_value for row in found.parts), reverse=True)
    for row in found.parts:
        key = row.part, row.used_on[-1]
        own = children[key]
        assert row.delay_value == fall([other | {"rf": 0} if other is own else other for other in rows], levels)
        step = own.get("step", own.get("quantity", 1))
        assert row.next_units == (step if levels[key] + step <= own["max_stock"] else 0)
        assert row.next_value == fall(rows, levels | {key: levels[key] + row.next_units})
        cost = row.next_units * own["price"]
        assert row.next_return == (pytest.approx(row.next_value / cost) if cost else None)
    json.dumps(found.to_dict(), allow_nan=False)


@pytest.mark.parametrize(("sets", "batch", "quantity"), [(0, 1, 1), (5, 1, 1), (9, 4, 2), (2, 5, 3)])
def test_the_workload_is_that_of_a_store_played_out(sets, batch, quantity):
    held = sets * quantity + quantity - 1
    [row] = stock.explain(pump(stock=held, batch=batch, quantity=quantity), assume="palm").parts
    demands = np.cumsum(np.random.default_rng(1).exponential(1 / 0.2, 400_000))
    ordered, looks = demands[batch - 1 :: batch], np.linspace(1000, demands[-1], 200_000)
    arrived = batch * np.searchsorted(ordered + 30, looks)
    shelf = np.maximum(0, sets + arrived - np.searchsorted(demands, looks))
    assert row.on_shelf == pytest.approx(shelf.mean() * quantity + quantity - 1, rel=0.03)
    assert row.on_order == pytest.approx(
        (batch * np.searchsorted(ordered, looks) - arrived).mean() * quantity, rel=0.01
    )
    assert row.orders_per_year == pytest.approx(365 * len(ordered) / demands[-1], rel=0.01)


def test_stock_that_nobody_needs_stays_on_the_shelf():
    found = stock.explain(pump(rf=0, stock=7, batch=3))
    assert (found.workload.on_shelf, found.workload.shelf_value, found.workload.orders_per_year) == (7, 28, 0)


def test_common_items_are_totalled():
    found = stock.explain("example:radar")
    rings = [row for row in found.parts if row.part == "ORING-12"]
    [total] = [row for row in found.common if row.part == "ORING-12"]
    assert total.places == len(rings) > 1
    for key in ("delay_value", "orders_per_year", "on_order"):
        assert total[key] == pytest.approx(sum(row[key] for row in rings))


def test_one_wra_alone():
    whole, one = stock.explain("example:radar"), stock.explain("example:radar", wra="ant")
    assert one.parts == [row for row in whole.parts if row.used_on[0] == "ANT"]
    assert one.pipeline == next(row.pipeline for row in stock.evaluate("example:radar").wras if row.part == "ANT")
    with pytest.raises(InputError, match='Did you mean "ANT"'):
        stock.explain("example:radar", wra="ANTT")


def test_a_tie_is_named_as_one():
    twins = [{"part": id, "parent": "W", "price": 1, "rf": 1, "lead_days": 9} for id in "AB"]
    assert "No part is to blame alone" in str(
        stock.explain(Depot.from_tables(parts=[{"part": "W", "price": 9, "rate": 1}, *twins]))
    )


def test_the_command(tmp_path):
    run = CliRunner().invoke(app, ["stock", "explain", "example:table-1", "--json", "--out", f"{tmp_path}/why.html"])
    assert run.exit_code == 0 and json.loads(run.stdout) == stock.explain("example:table-1").to_dict()
    assert "0003 on WRA causes most" in (tmp_path / "why.html").read_text(encoding="utf-8")
