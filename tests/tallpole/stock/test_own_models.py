"""What a researcher brings and takes away: marginal values, a wait model, and data frames."""

import itertools

import numpy as np
import pandas as pd
import pytest

import tallpole
from tallpole import InputError, expedite, stock
from tests.limits_by_hand import awp
from tests.stock_by_hand import longest, random_depot

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

TABLE_1 = tallpole.read("example:table-1")


@pytest.mark.parametrize("seed", range(4))
def test_a_marginal_value_is_the_fall_from_one_step_with_the_rest_as_in_the_plan(seed):
    rows = random_depot(seed)
    depot = tallpole.Depot.from_tables(parts=rows)
    plan = stock.solve(depot, budget=300)
    held = {(row.part, row.used_on[-1]): row.stock for row in plan.plan}

    def pipeline(levels):
        wras = (row for row in rows if "parent" not in row)
        return sum(w["price"] * w["rate"] * awp(rows, w["part"], 1.0, w["rate"], held | levels, "U") for w in wras)

    values = stock.marginal_values(depot, plan).to_dict()["values"]
    assert values
    for row in values:
        key, price = (row["part"], row["used_on"][-1]), depot.positions[row["position"]].price
        fall = pipeline({key: row["stock"] - row["added"]}) - pipeline({key: row["stock"]})
        assert row["stock"] > held[key] and row["cost"] == pytest.approx(row["added"] * price)
        assert row["value"] == pytest.approx(fall, abs=1e-9 * plan.baseline)
        assert row["return"] == (row["value"] / row["cost"] if price else None)


def even_inductions(p, rate, lead_days, stock):
    z = np.exp(-1 / (rate * lead_days))
    return lead_days * (p * z / (1 - (1 - p) * z)) ** stock


def slowly_falling(p, rate, lead_days, stock):
    return lead_days / (1 + stock)


@pytest.mark.parametrize("formula", [even_inductions, slowly_falling])
@pytest.mark.parametrize("spent", [700, 450])
def test_the_optimum_under_a_wait_model_of_ones_own_matches_brute_force(formula, spent):
    wra, *parts = TABLE_1.positions
    plans = (plan for plan in itertools.product(range(8), repeat=4) if 100 * sum(plan) <= spent)
    days = min(
        longest((formula(at.rf, wra.rate, at.lead_days, n), at.rf) for at, n in zip(parts, plan, strict=True))
        for plan in plans
    )
    best = stock.solve(TABLE_1, budget=700, assume=formula, limits={"price": spent} if spent < 700 else None)
    assert (best.status, best.assume, best.awp_days) == ("optimal", formula.__name__, pytest.approx(days))


@pytest.mark.parametrize("limits", [None, {"price": 500}])
def test_a_wait_that_rises_with_stock_is_refused(limits):
    with pytest.raises(InputError, match="rises with stock"):
        stock.solve(TABLE_1, budget=900, limits=limits, assume=lambda p, r, days, n: days / (1 + n) + 9 * (n == 3))


def test_a_frame_comes_back_with_its_limits_and_weights_may_be_a_series():
    frame = TABLE_1.to_frame().assign(volume=[None, 1, 2, 5, 1], min_stock=[None, 2, 0, 0, 0])
    asked = {"budget": 900, "limits": {"volume": 12}}
    again = stock.solve(tallpole.read(frame).to_frame(), **asked, weights=pd.Series({"WRA": 2.0}))
    assert again.pipeline == pytest.approx(2 * stock.solve(frame, **asked).pipeline)
    assert again.plan[0].stock >= 2 and again.limits[0].used <= 12


@pytest.mark.parametrize(
    ("function", "given", "meant"),
    [
        (stock.solve, {"budjet": 5}, "budget"),
        (stock.formulate, {"budget": 5, "limit": {}}, "limits"),
        (stock.compare, {"budget": 5, "method": "hull"}, "methods"),
        (stock.marginal_values, {"plans": None}, "plan"),
        (expedite.solve, {"horizon": 9, "budget": 5, "solvr": "scip"}, "solver"),
    ],
)
def test_a_misspelt_keyword_is_named(function, given, meant):
    with pytest.raises(TypeError, match=f"'{list(given)[-1]}'. Did you mean '{meant}'"):
        function(TABLE_1, **given)
