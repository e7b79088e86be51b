from itertools import combinations
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import tallpole
from tallpole.results.study import estimate
from tallpole.study.measuring import Optimum
from tests.tallpole.study import rigs

# One part on each WRA, whose first unit saves its lead time: a plain knapsack of (price, saving).
ITEMS = [(1, 3), (5, 12), (5, 11), (4, 8), (2, 1)]


def knapsack(budget):
    plans = (plan for size in range(len(ITEMS) + 1) for plan in combinations(ITEMS, size))
    return max(sum(saving for _, saving in plan) for plan in plans if sum(price for price, _ in plan) <= budget)


def test_loss_and_its_parts_agree_with_brute_force(tmp_path):
    lines = [f"W{k},,100,0.01,,\nP{k},W{k},{price},,1,{saving}" for k, (price, saving) in enumerate(ITEMS)]
    (tmp_path / "d.csv").write_text("\n".join(["part,parent,price,rate,rf,lead_days", *lines]))
    rows = rigs.study(tmp_path, "depots = 'd.csv'\nassume = 'NU'\nbudget = [0, 4, 5, 10, 14, 17]").rows
    for row in rows:
        best, own, for_its_money = knapsack(row["budget"]), 35 - row["value"], knapsack(row["cost"])
        parts = [best - own, best - for_its_money, for_its_money - own]
        assert [row["loss"], row["loss_unspent"], row["loss_picks"]] == pytest.approx([p / (best or 1) for p in parts])
        assert row["loss_high"] == pytest.approx(row["loss"], abs=1e-4)
        assert row["excess"] == pytest.approx((best - own) / (35 - best or 1))
    assert any(row["loss_picks"] > 0.05 for row in rows)
    assert any(row["loss_unspent"] > 0.05 for row in rows)


def test_a_week_agrees_with_compare(week_reference):
    row = max((row for row in week_reference.rows if row["method"] == "greedy"), key=lambda row: row["loss"])
    depot = tallpole.generate(seed=row["seed"], wras=2, parts=6, actions=row["actions"])
    assert row["budget"] == pytest.approx(row["budget_share"] * sum(action.cost for action in depot.week.actions))
    assert (
        0
        < row["loss"]
        == pytest.approx(tallpole.expedite.compare(depot, horizon=21, budget=row["budget"]).loss("greedy"))
    )


def test_budget_share_counts_one_step_of_everything(tmp_path):
    (tmp_path / "d.csv").write_text(
        "part,parent,price,rate,rf,lead_days,quantity,step\nW,,900,1,,,,\nA,W,0.1,,0.5,9,3,\nB,W,0.2,,0.5,9,1,2"
    )
    assert rigs.study(tmp_path, "depots = 'd.csv'\nbudget_share = 3").rows[0]["budget"] == 2.1


@settings(max_examples=200)
@given(st.lists(st.integers(0, 99), min_size=4, max_size=4), st.sampled_from([1, -1]))
def test_the_range_holds_the_true_loss_where_the_optimum_is_only_bounded(savings, sign):
    *found, true, bound = sorted(savings)

    def plan(saving):
        value = 100 - sign * saving
        return SimpleNamespace(value=value, baseline=100, bound=100 - sign * bound, cost=5, status="bounded")

    for plans in ([plan(s) for s in found], [plan(s) for s in reversed(found)]):  # a heuristic may beat a cut search
        optimum = Optimum(plans, sign, None)
        for result in plans:
            row = optimum.loss(result)
            assert row["loss"] <= (true - sign * (100 - result.value)) / (true or 1) <= row["loss_high"]
            assert row["loss_unspent"] + row["loss_picks"] == pytest.approx(row["loss"])
            if sign == 1:
                excess = optimum.excess(result)
                assert excess["excess"] <= result.value / (100 - true) - 1 <= excess["excess_high"]


def test_a_search_cut_short_gives_a_range(tmp_path):
    result = rigs.study(tmp_path, "time_limit = 0\nbudget_share = 0.5\nmethods = 'greedy'\n[generate]\nwras = 3")
    exact, greedy = result.rows
    assert exact["status"] == "bounded"
    assert greedy["loss"] < greedy["loss_high"]
    assert f"{greedy['loss']:.2%} to {greedy['loss_high']:.2%}" in str(result)


def test_intervals_count_each_seed_once():
    means = [0.21, 0.25, 0.3, 0.22]
    rows = [
        {"seed": seed, "loss": mean + shift, "loss_high": mean + shift + 0.01}
        for seed, mean in enumerate(means)
        for shift in (-0.1, 0.1)
    ]
    low, high = stats.ttest_1samp(means, 0).confidence_interval()
    assert estimate(rows, "loss") == pytest.approx((0.245, 0.255, low, high + 0.01))
    assert estimate(rows[:2], "loss") == pytest.approx((0.21, 0.22, None, None))
