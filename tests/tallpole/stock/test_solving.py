import math
import pickle

import highspy
import pytest
from pyomo.contrib.solver.solvers.highs import Highs

import tallpole
from tallpole import InputError, UnreachableError, stock
from tests.paths import CASES

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

PLAIN = CASES / "stock" / "plain-1.csv"
METHODS = ["exact", "hull", "greedy", "greedy-fill"]


def depot(wra=(), **part):
    return tallpole.Depot.from_tables(
        parts=[
            {"part": "W", "price": 1000, "rate": 0.1} | dict(wra),
            {"part": "P", "parent": "W", "price": 10, "rf": 0.5, "lead_days": 30} | part,
        ]
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("assume", ["NU", "SU", "U", "palm"])
def test_zeros_and_endless_budgets(method, assume):
    for nothing in (depot({"price": 0}), depot({"rate": 0}), depot(rf=0), depot(lead_days=0)):
        result = stock.solve(nothing, budget=100, method=method, assume=assume)
        assert (result.cost, result.pipeline, result.plan[0]["added"]) == (0, 0, 0)
    assert stock.solve(depot(), budget=0, method=method, assume=assume).pipeline == pytest.approx(1500)
    for result in (
        stock.solve(depot(price=0), budget=0, method=method, assume=assume),
        stock.solve(PLAIN, budget=1e300, method=method, assume=assume),
        stock.solve(depot(), min_return=0, method=method, assume=assume),
    ):
        assert result.pipeline <= 1e-9 * result.baseline
        assert result.status == ("heuristic" if "greedy" in method else "optimal")
    assert stock.solve(PLAIN, min_return=1e300, method=method, assume=assume).cost == 0


@pytest.mark.parametrize("method", METHODS)
def test_a_target_out_of_reach_says_how_near_it_gets(method):
    with pytest.raises(UnreachableError, match=r"5\.4 days") as raised:
        stock.solve(depot(max_stock=2), target_awp=1, method=method)
    assert raised.value.nearest.cost == 20
    with pytest.raises(UnreachableError):
        stock.solve(depot(), target_pipeline=0, method=method, assume="U")


@pytest.mark.parametrize(("assume", "units"), [("NU", 2), ("SU", 3)])
def test_a_target_of_zero_is_the_zero_wait_quantity(assume, units):
    best = stock.solve(depot(), target_awp=0, assume=assume)
    assert (best.cost, best.bound, best.pipeline, best.status) == (10 * units, 10 * units, 0, "optimal")


def test_a_plans_own_pipeline_is_a_target_that_it_meets():
    best = stock.solve(PLAIN, budget=7700, gap=0)
    assert best.status == "optimal"
    assert stock.solve(PLAIN, target_pipeline=best.pipeline).cost == best.cost


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "No stop rule"),
        ({"budget": 1, "min_return": 2}, "just one"),
        ({"budget": -1}, "budget"),
        ({"budget": math.nan}, "budget"),
        ({"budget": "9"}, "budget"),
        ({"budget": 1, "overshoot": True}, "overshoot"),
        ({"budget": 1, "method": "best"}, "greedy-fill"),
        ({"budget": 1, "assume": "X"}, "palm"),
        ({"budget": 1, "threads": 0}, "threads"),
        ({"budget": 1, "gap": -1}, "gap"),
        ({"budget": 1, "weights": {"nobody": 2}}, "not a WRA"),
        ({"budget": 1, "method": "greedy", "write_model": "m.lp"}, "no model"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        stock.solve(depot(), **options)


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("rule", [{"budget": 7700}, {"target_pipeline": 300_000}, {"min_return": 9}])
def test_the_model_and_its_file_solve_to_the_same_optimum(tmp_path, ending, rule):
    best = stock.solve(PLAIN, write_model=tmp_path / f"model.{ending}", **rule)
    assert Highs().solve(best.model, rel_gap=0).incumbent_objective == pytest.approx(best.bound, rel=2e-6)
    alone = highspy.Highs()
    alone.silent()
    alone.setOptionValue("mip_rel_gap", 0)
    alone.readModel(str(tmp_path / f"model.{ending}"))
    alone.run()
    assert alone.getObjectiveValue() == pytest.approx(best.bound, rel=2e-6)


def test_weights_scale_a_wra():
    assert stock.solve(depot(), budget=10, weights={"w": 2}).pipeline == pytest.approx(1800)


def test_calibration_weights_the_waits_up():
    plain, weighted = (stock.solve(PLAIN, budget=7700, calibrate=calibrate) for calibrate in (False, True))
    assert weighted.status == "optimal"
    assert weighted.pipeline > plain.pipeline  # the tall pole understates waits


def test_results_pickle_and_evaluate_to_themselves():
    best = pickle.loads(pickle.dumps(stock.solve(PLAIN, budget=7700)))
    again = stock.evaluate(PLAIN, plan=best)
    assert (again.cost, again.pipeline, again.plan) == (best.cost, best.pipeline, best.plan)
    assert best.model is not None


def test_loss_and_excess():
    greedy = stock.compare(PLAIN, budget=11_000, assume="SU").to_dict()["results"][2]
    assert greedy["loss"] == pytest.approx((270139.049298 - 256441.053541) / (483124.514196 - 256441.053541))
    assert greedy["excess"] == pytest.approx(270139.049298 / 256441.053541 - 1)
    to_zero = stock.compare(CASES / "stock" / "plain-3.csv", budget=7040, assume="SU")
    assert (to_zero.excess("exact"), to_zero.excess("greedy")) == (0, None)
    assert stock.compare(PLAIN, budget=0).loss("greedy") == 0
    assert stock.compare(PLAIN, target_awp=30).loss("greedy") is None
