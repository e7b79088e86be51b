import json
from datetime import date, timedelta

import pytest
from typer.testing import CliRunner

import tallpole
from tallpole import Depot, InputError, stock
from tallpole.cli import app
from tallpole.stock.backtesting import backtest
from tests.paths import SHARED, needs_shared
from tests.tallpole.fitting.test_fit import jobs

PRICES = [
    {"part": "W", "price": 100},
    {"part": "V", "price": 50},
    {"part": "A", "price": 10, "lead_days": 3},
    {"part": "B", "price": 10, "lead_days": 2},
    {"part": "<b>NEW", "lead_days": 7, "stock": 1},
]
EARLIER = jobs("A B", *["A"] * 9)


def plans(found):
    return {(row.assume, row.method): row for row in found.results}


def test_each_plan_promises_what_solve_does_and_gets_what_the_later_jobs_did():
    found = backtest(EARLIER + jobs(*["A", ""] * 5, first=10), parts=PRICES, budget=10)
    assert (found.split, found.earlier_jobs, found.later_jobs) == (date(2025, 1, 11), 10, 10)
    assert list(plans(found)) == [("store", "exact"), ("store", "greedy"), ("U", "exact"), ("U", "greedy")]
    assert (found.baseline_awp_days, found.baseline) == pytest.approx((1.5, 150))
    fitted = Depot.from_tables(parts=tallpole.fit(EARLIER, parts=PRICES))
    for row in found.results:
        plan = stock.solve(fitted, budget=10, assume=row.assume, method=row.method)
        assert (row.cost, row.predicted, row.predicted_awp_days) == pytest.approx((10, plan.pipeline, plan.awp_days))
        # One A is bought. A is needed every second day and takes three, so four of the ten jobs wait a day.
        assert (row.awp_days, row.pipeline, row.no_wait) == pytest.approx((0.4, 40, 0.6))


def test_new_parts_and_new_wras_are_replayed_with_the_stock_in_hand(tmp_path):
    later = jobs("<b>NEW", "<b>NEW", *["B"] * 8, first=10) + jobs("A", wra="V", first=15)
    found = backtest(EARLIER + later, parts=PRICES, budget=0, split="2025-01-11")
    for row in found.results:
        assert row.awp_days == pytest.approx((0 + 6 + 8 * 2 + 3) / 11)
        assert row.pipeline == pytest.approx((100 * 22 + 50 * 3) / 10)
    assert found.new_parts == [{"part": "<b>NEW", "earlier": 0, "later": 2, "growth": None}]
    assert found.grown_parts == [{"part": "B", "earlier": 1, "later": 8, "growth": 8}]
    assert json.loads(json.dumps(found.to_dict()))["split"] == "2025-01-11"
    found.write(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;NEW" in page and "<b>NEW" not in page


def test_a_receipt_after_the_split_is_not_known_to_the_plans():
    def promised(took):
        history = EARLIER + jobs(*["A"] * 10, first=10)
        history[0] = history[0] | {"ordered": date(2025, 1, 1), "received": date(2025, 1, 1) + timedelta(took)}
        return plans(backtest(history, parts=PRICES, budget=0, demand_cv=0, lead_cv=0))["U", "exact"].predicted_awp_days

    assert [promised(took) for took in (9, 10)] == pytest.approx([9, 3])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"split": "2030-01-01"}, "runs from 2025-01-01 to 2025-01-20"),
        ({"split": date(2025, 1, 2)}, "two days before"),
        ({"split": "soon"}, "must be a date"),
        ({"budget": -1}, "budget"),
        ({"demand_cv": 25}, "at most 3"),
        ({"parts": PRICES[:3]}, 'price for "B"'),
        ({"parts": PRICES[:4]}, 'lead_days for "<b>NEW"'),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=message):
        backtest(EARLIER + jobs(*["<b>NEW"] * 10, first=10), **{"parts": PRICES, "budget": 10} | options)


@needs_shared
def test_the_workshops_later_jobs_wait_less_with_the_store_plan():
    history, prices = (str(SHARED / "data" / f"workshop-{name}.csv") for name in ("jobs", "prices"))
    run = CliRunner().invoke(app, ["stock", "backtest", history, "--parts", prices, "--budget", "60000", "--json"])
    found = json.loads(run.stdout)
    days = {(row["assume"], row["method"]): row["awp_days"] for row in found["results"]}
    assert days["store", "exact"] < min(days["U", "exact"], days["U", "greedy"]) < found["baseline_awp_days"]
    assert found["earlier_jobs"] + found["later_jobs"] == 2199 and found["new_parts"]
    assert found["drift"] == pytest.approx(0.33, abs=0.01)
