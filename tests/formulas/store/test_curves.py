"""A store's formulas against closed forms, and against the simulator, which uses none of them."""

import numpy as np
import pytest
from scipy import integrate, stats

import tallpole
from tallpole import InputError, stock
from tallpole.formulas import wait
from tests.paths import CASES, SHARED, needs_shared
from tests.stores import random_store

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

WRA = {"part": "W", "price": 100, "rate": 0.4}
PART = {"part": "P", "parent": "W", "price": 1, "rf": 0.5, "lead_days": 30}


def value(*rows, demand_cv=0, **options):
    return stock.evaluate(tallpole.Depot.from_tables(parts=list(rows)), assume="store", demand_cv=demand_cv, **options)


def on_order(mean, cv):
    return stats.nbinom(cv**-2, 1 / (1 + mean * cv**2)) if cv else stats.poisson(mean)


def backorders(count, sets, batch=1):
    demands = np.arange(int(count.isf(1e-15)) + 2)
    return np.mean([np.maximum(0, demands - h) @ count.pmf(demands) for h in range(sets - batch + 1, sets + 1)])


@pytest.mark.parametrize("batch", [1, 4])
@pytest.mark.parametrize("sets", [1, 3, 6, 14])
@pytest.mark.parametrize(("demand_cv", "lead_cv"), [(0, 0), (0.25, 0), (1.2, 0), (0, 0.3), (0, 1)])
def test_one_shelf_alone_meets_its_closed_form(sets, batch, demand_cv, lead_cv):
    found = value(WRA, PART | {"stock": 2 * sets, "quantity": 2, "batch": batch}, demand_cv=demand_cv, lead_cv=lead_cv)
    expected = backorders(on_order(6, demand_cv or lead_cv), sets, batch) / 0.2
    assert found.shelves[0].wait_days == pytest.approx(expected, rel=2e-3 if lead_cv else 1e-4 if batch > 1 else 1e-9)
    assert found.pipeline == pytest.approx(100 * 0.4 * 0.5 * found.shelves[0].wait_days)
    assert found.nominal_pipeline == pytest.approx(100 * backorders(on_order(6, 0), sets, batch), rel=1e-6)


def test_both_doubts_together_and_their_columns():
    lead = stats.gamma(0.4**-2, scale=30 * 0.4**2)
    expected, _ = integrate.quad(lambda days: lead.pdf(days) * backorders(on_order(0.2 * days, 0.3), 8), 0, 200)
    by_option = value(WRA, PART | {"stock": 8}, demand_cv=0.3, lead_cv=0.4)
    by_column = value(WRA, PART | {"stock": 8, "demand_cv": 0.3, "lead_cv": 0.4}, demand_cv=0.9)
    assert by_option.pipeline == by_column.pipeline == pytest.approx(100 * expected, rel=2e-3)
    assert "about 30%" in str(by_column) and "about 40%" in str(by_column)


@pytest.mark.parametrize("scale", [1e-3, 1, 3e3])
def test_with_no_stock_it_is_the_tall_pole_of_table_1_at_any_scale(scale):
    figures = zip("ABCD", (40, 35, 25, 10), (0.05, 0.10, 0.50, 0.01), strict=True)
    parts = [PART | {"part": part, "lead_days": days * scale, "rf": rf} for part, days, rf in figures]
    assert value(WRA | {"rate": 1 / scale}, *parts).awp_days == pytest.approx(16.05525 * scale)


def test_service_of_one_shelf():
    found = value(WRA, PART | {"stock": 5})
    assert found.shelves[0].fill_rate == pytest.approx(stats.poisson.cdf(4, 6), rel=1e-4)
    assert found.wras[0].no_wait == pytest.approx(1 - 0.5 * stats.poisson.sf(4, 6), rel=1e-4)
    days = found.wras[0].wait_90_days
    assert 0.5 * stats.poisson.sf(4, 0.2 * (30 - days)) == pytest.approx(0.1, rel=0.03)
    assert value(WRA, PART).wras[0].wait_90_days == 30


def test_a_common_item_has_one_shelf_and_its_rows_lend_their_figures():
    other = [WRA | {"part": "V", "rate": 0.1}, {"part": "P", "parent": "V", "rf": 1, "stock": 4, "batch": 2}]
    found = value(WRA, PART | {"stock": 3}, *other)
    [shelf] = found.shelves
    assert (shelf.stock, shelf.wait_days) == (
        7,
        pytest.approx(wait("palm", rf=1, rate=0.3, lead_days=30, stock=7, batch=2)),
    )
    with pytest.raises(InputError, match=r"row 4, column lead_days: found 31 .* row 2 has 30"):
        value(WRA, PART, other[0], other[1] | {"lead_days": 31})


def test_sets_of_several_sizes_are_compound_poisson():
    large = {"part": "P", "parent": "V", "rf": 1, "quantity": 3}
    found = value(WRA, PART | {"stock": 11}, WRA | {"part": "V", "rate": 0.1}, large)
    threes = np.arange(60)

    def waits_past(days, quantity):
        window = 30 - days
        return stats.poisson.pmf(threes, 0.1 * window) @ stats.poisson.sf(11 - quantity - 3 * threes, 0.2 * window)

    expected = [rf * integrate.quad(waits_past, 0, 30, args=(quantity,))[0] for rf, quantity in ((1, 3), (0.5, 1))]
    assert [wra.awp_days for wra in found.wras] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("sets", "batch", "cv"), [(0, 1, 0), (2, 1, 0), (2, 3, 0), (3, 1, 0.5)])
def test_an_sra_whose_parts_never_wait_is_like_a_bought_part(sets, batch, cv):
    sra = PART | {"process_days": 10, "scrap": 0.25, "stock": sets, "batch": batch}
    found = value(WRA, sra, PART | {"part": "Q", "parent": "P", "lead_days": 0}, demand_cv=cv)
    assert found.shelves[0].wait_days == pytest.approx(backorders(on_order(0.2 * 15, cv), sets, batch) / 0.2, rel=1e-6)


def test_slow_pieces_hold_up_many_repairs_together():
    assert stock.evaluate(CASES / "store" / "slow-pieces.csv", assume="store", demand_cv=0).pipeline == pytest.approx(
        0.2, rel=0.1
    )


@needs_shared
def test_the_known_optimum_of_nine_items():
    best = stock.solve(SHARED / "data" / "nine-items.csv", budget=500, assume="store", demand_cv=0)
    assert (round(best.pipeline, 4), best.status) == (0.6319, "optimal")


def test_a_widely_shared_bill_is_valued_without_its_positions():
    depot = tallpole.read(CASES / "faults" / "diamonds.csv")
    assert "Pipeline" in str(stock.evaluate(depot, assume="store"))
    for method in ("hull", "greedy"):
        assert "Spent" in str(stock.solve(depot, budget=100, assume="store", method=method))
    assert vars(depot)["positions"] is None


@pytest.mark.parametrize("seed", [1, 3, 6, 9, 11, 12])
def test_depots_that_mix_everything_are_predicted_within_a_tenth(seed):
    depot = random_store(seed, bought=7, sras=3, most=None, free=False)
    baseline = stock.evaluate(depot, assume="store", demand_cv=0).pipeline
    plan = stock.solve(depot, target_pipeline=baseline / 4, assume="store", demand_cv=0, method="greedy")
    played = stock.simulate(depot, plan=plan, assume="store", precision=0.02)
    assert plan.pipeline == pytest.approx(played.pipeline, rel=0.1)


@pytest.mark.parametrize(("case", "budget"), [("overhaul-12", 900_000), ("family-12", 0)])
def test_full_cannibalisation_is_predicted_within_a_tenth(case, budget):
    plain = tallpole.read(CASES / "store" / f"{case}.csv")
    depot = plain.changed({part: {"cannibalise": 1} for wra in plain.wras for part in wra.children})
    plan = stock.solve(depot, budget=budget, assume="store", demand_cv=0, method="hull")
    assert plan.pipeline == pytest.approx(stock.simulate(depot, plan=plan, assume="store").pipeline, rel=0.1)
    assert plan.pipeline < 0.9 * stock.evaluate(plain, plan, assume="store", demand_cv=0).pipeline


def test_cannibalised_parts_that_every_job_needs_are_mostly_short_together():
    twins = [PART | {"part": part, "rf": 1, "stock": 10, "cannibalise": "yes"} for part in "AB"]
    alone = 100 * backorders(on_order(12, 0), 10)
    count = on_order(12, 0)
    if_independent = 100 * sum(1 - count.cdf(10 + k) ** 2 for k in range(100))
    assert alone <= value(WRA, *twins).pipeline <= (alone + if_independent) / 2


def test_what_if_values_cannibalisation():
    rows = [WRA, *(PART | {"part": part} for part in "ABC")]
    depot = tallpole.Depot.from_tables(parts=rows)
    [change] = stock.what_if(depot, set="W.cannibalise=yes", assume="store", demand_cv=0).changes
    marked = value(WRA, *(row | {"cannibalise": "yes"} for row in rows[1:]))
    assert change.pipeline == pytest.approx(marked.pipeline, rel=5e-3) and change.saving > 0
    with pytest.warns(tallpole.InputWarning, match="ignores cannibalise"):
        assert stock.what_if(depot, set="W.cannibalise=yes").changes[0].saving == 0
