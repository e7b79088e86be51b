import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tallpole
from tallpole import stock
from tests.stock_by_hand import frontier, random_depot

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")


def one_wra(*parts, rate=0.1):
    rows = [{"part": name, "parent": "W", "price": 10, "rf": 0.5, "lead_days": 30} | more for name, more in parts]
    return tallpole.Depot.from_tables(parts=[{"part": "W", "price": 1000, "rate": rate}, *rows])


def picked(depot, **options):
    return [(pick["part"], pick["added"]) for pick in stock.solve(depot, **{"method": "greedy"} | options).picks]


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from(["NU", "SU", "U", "palm"]))
def test_each_pick_has_the_best_return_of_any_step(seed, assume):
    plain = [{k: v for k, v in row.items() if k not in ("batch", "step")} for row in random_depot(seed)]
    rows = [row | {"price": row["price"] or 1} for row in plain]
    children = {(row["part"], row["parent"]): row for row in rows if "parent" in row}
    levels = {key: row.get("stock", 0) for key, row in children.items()}
    result = stock.solve(
        tallpole.Depot.from_tables(parts=rows), budget=1e9, assume=assume, method="greedy", ties="none"
    )

    def returns():
        now = frontier(rows, assume, stock=levels)[0][1]
        steps = {key: levels[key] + row.get("quantity", 1) for key, row in children.items()}
        return {
            key: (now - frontier(rows, assume, stock=levels | {key: level})[0][1])
            / (level - levels[key])
            / children[key]["price"]
            for key, level in steps.items()
            if level <= children[key]["max_stock"]
        }

    for pick in result.picks:
        key, offered = (pick["part"], pick["used_on"][-1]), returns()
        assert offered[key] >= max(offered.values()) - 1e-11 * result.baseline
        levels[key] += pick["added"]
        assert pick["pipeline"] == pytest.approx(frontier(rows, assume, stock=levels)[0][1], abs=1e-9 * result.baseline)
    assert max(returns().values(), default=0) <= 1e-11 * result.baseline


def test_tie_remedies():
    depot = one_wra(("A", {"rf": 1}), ("B", {"rf": 1}))
    assert picked(depot, budget=40, ties="none") == []
    assert [pick["rank"] for pick in stock.solve(depot, budget=40, method="greedy").picks] == [1, 1, 2, 2]
    assert picked(depot, budget=40, ties="shrink") == [("A", 1), ("B", 1), ("A", 1), ("B", 1)]
    shrunk = stock.solve(depot, budget=40, method="greedy", ties="shrink")
    assert shrunk.pipeline == pytest.approx(1000 * 0.1 * 30 * 0.75**2)  # valued with rf = 1, not 0.999


def test_free_picks_come_first_and_equal_returns_go_by_id():
    depot = one_wra(("b", {}), ("A", {}), ("Z", {"price": 0, "rf": 0.01, "max_stock": 1}))
    assert picked(depot, budget=20) == [("Z", 1), ("A", 1), ("b", 1)]


def test_fill_skips_what_plain_greedy_stops_at_and_overshoot_buys_it():
    depot = one_wra(("dear", {"price": 100, "rf": 0.9}), ("cheap", {"price": 40, "rf": 0.05}))
    assert picked(depot, budget=50) == []
    assert picked(depot, budget=50, method="greedy-fill") == [("cheap", 1)]
    assert picked(depot, budget=50, overshoot=True) == picked(depot, budget=100, overshoot=True) == [("dear", 1)]


def test_a_step_jumps_the_hump_of_a_batch():
    # The waits are 30, 86.2, 51.1, 25.4, 9.6 and 3.6 days, so five units give the best return.
    assert picked(one_wra(("A", {"rf": 0.1, "batch": 5}), rate=0.2), budget=60) == [("A", 5), ("A", 1)]


def test_steps_and_sets():
    assert picked(one_wra(("A", {"step": 3})), budget=70) == [("A", 3), ("A", 3)]
    assert picked(one_wra(("A", {"step": 1, "quantity": 4, "stock": 1})), budget=70) == [("A", 3), ("A", 4)]


@pytest.mark.parametrize(
    ("rules", "units"),
    [
        # Each unit leaves 0.6 of the wait: the pipeline goes 1500, 900, 540, 324, and the days 15, 9, 5.4, 3.24.
        ({"target_pipeline": 540}, 2),
        ({"target_awp": 5}, 3),
        ({"min_return": 36}, 2),
        ({"min_return": 36.1}, 1),
        ({"target_awp": 5, "budget": 10}, 1),
        ({"target_awp": 15, "budget": 99}, 0),
    ],
)
def test_it_stops_at_the_first_of_its_rules(rules, units):
    assert len(picked(one_wra(("A", {})), **rules)) == units


@given(st.integers(0, 10**6), st.sampled_from(["NU", "SU", "U", "palm"]))
def test_tables_that_grow_give_the_same_picks_as_whole_ones(seed, assume):
    depot = tallpole.Depot.from_tables(parts=random_depot(seed, levels=12))
    whole = stock.solve(depot, budget=20_000, assume=assume, method="greedy-fill")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tallpole.formulas.stock.level_tables._LEVELS_AT_ONCE", 0)
        patch.setattr("tallpole.formulas.stock.level_tables._SHORT", 1)
        grown = stock.solve(depot, budget=20_000, assume=assume, method="greedy-fill")
    assert (grown.plan, grown.picks) == (whole.plan, whole.picks)
