"""The searches of a real store against every plan."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tallpole
from tallpole import stock
from tallpole.solvers.store import classes
from tests.paths import CASES
from tests.stores import every_plan, random_store

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

SEEDS = st.integers(0, 10**6)
DOUBTS = st.sampled_from([{"demand_cv": 0}, {}, {"demand_cv": 0.6, "lead_cv": 0.3}])


def questions(plans, share):
    """One of each stop rule, with the best objective that any plan has under it, and how to read a result's."""
    costs, pipelines, days = plans.T
    budget, ratio = round(share * costs.max(), 2), 0.2 + 5 * share
    pipeline, mean = (column.min() + share * (column[0] - column.min()) + 1e-9 for column in (pipelines, days))
    return [
        ({"budget": budget}, pipelines[costs <= budget].min(), lambda found: found.pipeline),
        ({"target_pipeline": pipeline}, costs[pipelines <= pipeline].min(), lambda found: found.cost),
        ({"target_awp": mean}, costs[days <= mean].min(), lambda found: found.cost),
        ({"min_return": ratio}, (pipelines + ratio * costs).min(), lambda found: found.pipeline + ratio * found.cost),
    ]


@settings(max_examples=25)
@given(SEEDS, DOUBTS, st.floats(0.05, 0.8), st.sampled_from([(5, 0, False), (4, 0, True), (3, 2, False), (3, 1, True)]))
def test_small_depots_equal_brute_force_under_every_stop_rule(seed, doubt, share, shape):
    depot = random_store(seed, bought=shape[0], sras=shape[1], most=2, cannibalise=shape[2])
    for rule, least, objective in questions(every_plan(depot, **doubt), share):
        found = stock.solve(depot, assume="store", gap=1e-8, **rule, **doubt)
        assert (found.status, objective(found)) == ("optimal", pytest.approx(least, rel=1e-7))
        assert found.bound <= least * (1 + 1e-10)


@settings(max_examples=15)
@given(SEEDS, st.floats(0.05, 0.8))
def test_with_sras_the_local_search_comes_near_and_the_relaxation_is_true(seed, share):
    depot = random_store(seed, bought=3, sras=2, most=2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(classes, "MOST_WORK", 0)  # as if there were too many plans to list
        for rule, least, objective in questions(every_plan(depot), share)[::3]:
            found = stock.solve(depot, assume="store", **rule)
            assert found.bound <= least * (1 + 1e-10) and objective(found) <= least * 1.001
            assert found.status == "bounded" or objective(found) <= found.bound * (1 + 2e-4)


@settings(max_examples=12)
@given(SEEDS, st.sampled_from([0, 2]))
def test_each_greedy_pick_has_the_best_return_of_any_one_step(seed, sras):
    depot = random_store(seed, bought=4, sras=sras, free=False)
    depot = depot.changed({at.index: {"batch": 1, "quantity": 1, "step": 1} for at in depot.positions if at.used_on})
    path = stock.solve(depot, budget=1e6, method="greedy", assume="store", ties="none")
    for picks in range(0, min(10, len(path.picks)), 3):
        before = stock.solve(
            depot, budget=path.picks[picks - 1].spent if picks else 0, method="greedy", assume="store", ties="none"
        )
        best = max(stock.marginal_values(depot, before, steps=1, assume="store"), key=lambda row: row["return"])
        pick = path.picks[picks]
        assert (before.pipeline - pick.pipeline) / (pick.spent - before.cost) == pytest.approx(best["return"], rel=1e-6)


@pytest.mark.parametrize(("ties", "stalls"), [("each", False), ("shrink", False), ("none", True)])
def test_parts_that_every_job_awaits_equally_long_need_a_remedy(ties, stalls):
    twins = [{"part": part, "parent": "W", "price": 10, "rf": 1, "lead_days": 20} for part in "AB"]
    depot = tallpole.Depot.from_tables(parts=[{"part": "W", "price": 1000, "rate": 0.1}, *twins])
    assert stock.solve(depot, budget=40, method="greedy", assume="store", ties=ties).cost == (0 if stalls else 40)


@pytest.mark.parametrize(
    ("case", "budget", "trial"), [("family-12", 300_000, 67_267), ("overhaul-12", 400_000, 1_855_448)]
)
def test_depots_without_sras_are_proved(case, budget, trial):
    comparison = stock.compare(CASES / "store" / f"{case}.csv", budget=budget, assume="store", demand_cv=0)
    best = comparison["exact"]
    assert best.status == "optimal" and best.gap <= 1e-4 and best.pipeline <= trial
    assert all(best.bound <= each.pipeline and each.cost <= budget for each in comparison.results)


def test_the_hull_and_the_curve_are_vertices_of_brute_force():
    depot = random_store(5, bought=5, most=2, free=False)
    plans = every_plan(depot)
    curve = stock.curve(depot, assume="store", points=200).curves["hull"]
    costs, values = np.array([[point["cost"], point["pipeline"]] for point in curve]).T
    within = plans[plans[:, 0] <= costs[-1]]
    assert (within[:, 1] >= np.interp(within[:, 0], costs, values) * (1 - 1e-8)).all()
    assert [plans[np.isclose(plans[:, 0], cost), 1].min() for cost in costs] == pytest.approx(values)
    assert stock.solve(depot, budget=costs[3] + 0.01, method="hull", assume="store").cost == pytest.approx(costs[3])


@pytest.mark.parametrize("case", ["store/overhaul-12.csv", "stock/plain-1.csv"])
def test_with_no_time_the_plan_is_real_and_the_bound_is_true(case):
    rushed, best = (stock.solve(CASES / case, budget=7700, assume="store", time_limit=limit) for limit in (0, 60))
    assert rushed.cost <= 7700 and rushed.bound <= best.pipeline <= rushed.pipeline * (1 + 1e-4)


@pytest.mark.parametrize("method", ["exact", "hull", "greedy", "greedy-fill"])
def test_zeros_and_endless_budgets(method):
    def depot(wra=(), **part):
        piece = {"part": "P", "parent": "W", "price": 10, "rf": 0.5, "lead_days": 30} | part
        return tallpole.Depot.from_tables(parts=[{"part": "W", "price": 1000, "rate": 0.1} | dict(wra), piece])

    bare = tallpole.Depot.from_tables(parts=[{"part": "W", "parent": None, "price": 1000, "rate": 0.1}])
    for nothing in (depot({"price": 0}), depot({"rate": 0}), depot(rf=0), depot(lead_days=0), bare):
        found = stock.solve(nothing, budget=100, method=method, assume="store")
        assert (found.cost, found.pipeline, sum(row.added for row in found.plan)) == (0, 0, 0)
    for found in (
        stock.solve(depot(price=0), budget=0, method=method, assume="store"),
        stock.solve(CASES / "stock" / "full-1.csv", budget=1e300, method=method, assume="store"),
        stock.solve(depot(batch=5), min_return=0, method=method, assume="store"),
    ):
        assert found.pipeline <= 1e-9 * found.baseline
    with pytest.raises(tallpole.UnreachableError):
        stock.solve(depot(max_stock=2), target_awp=0.1, method=method, assume="store")


@settings(max_examples=20)
@given(SEEDS)
def test_the_greedy_rule_passes_units_that_complete_no_set(seed):
    depot = random_store(seed, bought=5, sras=2, most=None, free=False)
    found = stock.solve(depot, budget=1e7, method="greedy", assume="store", demand_cv=0)
    assert found.pipeline <= 1e-6 * found.baseline
