"""`stock what-if`, against changed depots and against trying every stock plan."""

import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import tallpole
from tallpole import Depot, InputError, InputWarning, stock
from tallpole.cli import app
from tests.stock_by_hand import frontier, random_depot

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")


def change(name, cost, part, column, value):
    return {"change": name, "cost": cost, "part": part, "column": column, "value": value}


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(["NU", "SU", "U", "palm"]))
def test_changes_and_stock_are_valued_from_the_plan(seed, assume):
    rows, draw = random_depot(seed), random.Random(seed)
    children = [row for row in rows if "parent" in row]
    levels = {
        (row["part"], row["parent"]): min(row["max_stock"], row.get("stock", 0) + draw.randint(0, 1))
        for row in children
    }
    depot = Depot.from_tables(parts=rows)
    plan = [row | {"stock": levels[row.part, row.used_on[-1]], "added": None} for row in stock.evaluate(depot).plan]
    one, other, cost = draw.choice(children), draw.choice(children), draw.choice([0, 120, 2_500])
    time = "process_days" if "process_days" in other else "lead_days"
    table = [change("sturdier", cost, one["part"], "rf", 0.05), change("sooner", 300, other["part"], time, 2)]
    changed = {
        "sturdier": [row | {"rf": 0.05} if row["part"] == one["part"] else row for row in rows],
        "sooner": [row | {time: 2} if row["part"] == other["part"] else row for row in rows],
        "lead_days=0.5": [row | {"lead_days": row["lead_days"] / 2} if "lead_days" in row else row for row in rows],
    }
    found = stock.what_if(depot, plan, changes=table, scale="lead_days=0.5", assume=assume, time_limit=60, threads=1)

    plans = frontier(
        [row | {"stock": levels[row["part"], row["parent"]]} if "parent" in row else row for row in rows], assume
    )
    noise = 1e-9 * (1 + found.pipeline)
    assert found.pipeline == pytest.approx(frontier(rows, assume, stock=levels)[0][1], abs=noise)
    assert {row.change for row in found.changes} == set(changed)
    for row in found.changes:
        assert row.pipeline == pytest.approx(frontier(changed[row.change], assume, stock=levels)[0][1], abs=noise)
        assert row.saving == pytest.approx(found.pipeline - row.pipeline, abs=noise)
        assert row["return"] == (pytest.approx(row.saving / row.cost) if row.cost else None)
        if row.cost is not None:
            best = found.pipeline - min(value for cost, value in plans if cost <= row.cost)
            assert row.stock_saving == pytest.approx(best, rel=2e-6, abs=noise) and row.stock_gap < 1e-5
        if row.saving > 0:
            least = min((float(cost) for cost, value in plans if value <= row.pipeline * (1 + 1e-12)), default=None)
            assert row.matching_budget == (least and pytest.approx(least, rel=2e-6))
    json.dumps(found.to_dict(), allow_nan=False)
    assert str(found).startswith(("Under the plan", "With the stock in hand"))


def test_changes_go_by_return_and_then_by_saving():
    table = [
        change("big but dear", 9_000, "0003", "lead_days", 1),
        change("harmful", 1, "0003", "lead_days", 90),
        change("small but cheap", 10, "0001", "lead_days", 30),
        change("free", 0, "0004", "rf", 0),
    ]
    found = stock.what_if("example:table-1", changes=table, set={"0002.rf": 0.09}, scale={"rf": 0.5})
    order = ["free", "small but cheap", "big but dear", "rf=0.5", "0002.rf=0.09", "harmful"]
    assert [row.change for row in found.changes] == order
    assert found.changes[-1].saving < 0 and found.changes[-1].matching_budget is None


def test_stock_is_scaled_from_the_plan():
    doubled = stock.what_if("example:table-1", [{"part": "0003", "stock": 2}], scale="stock=2").changes[0]
    assert doubled.pipeline == pytest.approx(stock.evaluate("example:table-1", [{"part": "0003", "stock": 4}]).pipeline)


def test_no_stock_matches_having_no_lead_time_unless_nothing_is_uncertain():
    assert "No amount of further stock" in " ".join(str(stock.what_if("example:table-1", scale="lead_days=0")).split())
    assert stock.what_if("example:table-1", scale="lead_days=0", assume="NU").changes[0].matching_budget == 500


def test_a_search_with_no_time_says_that_stock_may_do_better():
    table = [change("fix", 5_000, "TX-02", "lead_days", 10)]
    hurried, full = (stock.what_if("example:radar", changes=table, time_limit=limit) for limit in (0, 60))
    [rough], [fine] = hurried.changes, full.changes
    assert rough.saving == fine.saving and rough.stock_saving <= fine.stock_saving
    assert rough.stock_gap >= 1 - rough.stock_saving / fine.stock_saving - 1e-9
    assert "--time-limit" in str(hurried) and "--time-limit" not in str(full)


def test_a_change_that_cannot_matter_is_explained():
    with pytest.warns(InputWarning, match="a part's price has no effect"):
        assert stock.what_if("example:table-1", set="0003.price=1").changes[0].saving == 0


@pytest.mark.parametrize("assume", ["U", "store"])
@pytest.mark.parametrize("column", ["ship_days", "install_days", "process_days"])
def test_a_day_less_in_transit_saves_a_days_inductions(column, assume):
    pump = {"part": "PUMP", "price": 9000, "rate": 0.2, column: 5}
    seal = {"part": "SEAL", "parent": "PUMP", "price": 40, "rf": 0.8, "lead_days": 30}
    depot = tallpole.Depot.from_tables(parts=[pump, seal])
    found = stock.what_if(depot, set=[f"PUMP.{column}=2", f"PUMP.{column}=6"], assume=assume)
    faster, slower = found.changes
    assert (faster.saving, faster.transit_saving, slower.saving) == pytest.approx((5400, 5400, -1800))
    assert faster.pipeline == pytest.approx(found.pipeline)
    matching = stock.solve(depot, target_pipeline=found.pipeline - 5400, assume=assume)
    assert faster.matching_budget == matching.cost


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "No change was given"),
        ({"set": "9999.rf=0.1"}, "no part"),
        ({"scale": "rf=2", "time_limit": -1}, "time_limit"),
    ],
)
def test_bad_questions_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        stock.what_if("example:table-1", **options)


def test_the_command_keeps_its_table_of_changes(tmp_path):
    path = tmp_path / "changes.csv"
    path.write_text("change,cost,part,column,value\n=fix,200,0003,lead_days,5\n")
    line = ["stock", "what-if", "example:table-1", "--changes", str(path), "--set", "0001.rf=0", "--set", "0002.rf=0"]
    run = CliRunner().invoke(app, [*line, "--json", "--out", f"{tmp_path}/changes.xlsx"])
    assert run.exit_code == 0
    assert [row["change"] for row in json.loads(run.stdout)["changes"]] == ["=fix", "0002.rf=0", "0001.rf=0"]
    assert CliRunner().invoke(app, [*line, "--out", str(path)]).exit_code == 2
