import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from tallpole import Depot, expedite
from tallpole.formulas.expedite.demand_counts import DemandCounts
from tests.expedite_by_hand import HORIZON, as_hodges_defines, credit, every_plan, played_out, random_week

seeds = st.integers(0, 10**6)


def chances(depot, horizon=HORIZON, plan=None):
    return [1 - job.late for job in expedite.explain(depot, horizon=horizon, plan=plan).jobs]


def one_sra(days, *pieces, rf=1.0, process_days=1, shelf=None):
    parts = [
        {"part": "W", "price": 1},
        {"part": "S", "parent": "W", "price": 1, "rf": rf, "process_days": process_days},
    ]
    parts += [{"part": f"P{n}", "parent": "S", "price": 1} | piece for n, piece in enumerate(pieces)]
    parts[1]["stock"] = shelf
    return Depot.from_tables(parts=parts, schedule=[{"wra": "W", "day": day, "contribution": 1} for day in days])


@settings(max_examples=120)
@given(seeds, st.integers(1, 5))
def test_bought_parts_and_one_child_sras_match_every_pattern_of_demands(seed, jobs):
    depot = random_week(seed, jobs=jobs, actions=3)
    plans, wra = every_plan(depot), depot.wras[0]
    actions = plans[seed % len(plans)]
    ids, done = [action.id for action in actions], played_out(depot, wra, actions)
    assert chances(depot, plan=ids) == pytest.approx(done, abs=1e-11)
    result = expedite.evaluate(depot, horizon=HORIZON, plan=ids)
    assert result.availability == pytest.approx(credit(depot, wra, sum(done)), abs=1e-12)
    assert result.wras[0].late == pytest.approx(jobs - sum(done), abs=1e-12)


@settings(max_examples=60)
@given(seeds)
def test_sras_with_several_children_match_the_reports_approximation(seed):
    depot = random_week(seed, jobs=5, bought=0, pieces=3, actions=0)
    assert chances(depot) == pytest.approx(as_hodges_defines(depot, *depot.positions[:2]), abs=1e-11)


def test_the_approximation_errs_by_a_tenth_on_a_case_built_against_it():
    depot = one_sra([1, 2, 3, 3, 8], *[{"rf": 1, "lead_days": 8, "stock": 1}] * 2, rf=0.7)
    errors = np.subtract(played_out(depot, depot.wras[0]), chances(depot))
    assert abs(errors).max() == pytest.approx(0.098, abs=5e-4)


def test_an_sra_that_needs_no_part_still_takes_its_process_time():
    depot = one_sra([0, 6, 7], {"rf": 0.001, "lead_days": 1}, process_days=5)
    assert chances(depot) == pytest.approx([1, 0.999, 0])


def test_a_piece_with_no_stock_comes_from_its_own_reorder_and_the_cutoff_day_is_late():
    assert chances(one_sra([2, 3], {"rf": 0.4, "lead_days": 8})) == pytest.approx([1, 0.6])


def test_decimal_days_on_the_cutoff_are_late():
    parts = [
        {"part": "W", "price": 1, "ship_days": 0.1},
        {"part": "P", "parent": "W", "price": 1, "rf": 1, "lead_days": 0.3},
    ]
    schedule = [{"wra": "W", "day": day, "contribution": 1} for day in (0.3, 0.4)]
    assert chances(Depot.from_tables(parts=parts, schedule=schedule), horizon=0.8) == [1, 0]


@pytest.mark.parametrize("rf", [0, 1e-9, 0.02, 0.5, 0.999, 1])
def test_binomial_tails_hold_for_the_longest_schedule(rf):
    demands = DemandCounts(rf, 2000)
    for count in (0, 1, 40, 1000, 1999, 2000):
        assert demands.at_least(count) == pytest.approx(binom.sf(count - 1, np.arange(2000), rf), abs=1e-10)


def test_a_long_schedule_through_an_sra_matches_the_same_part_bought():
    # An SRA with no process time and one piece that it always needs is that piece, with the spares added together.
    days = np.linspace(0, 11, 300).tolist()
    repaired = one_sra(days, {"rf": 1, "lead_days": 6, "stock": 30}, rf=0.4, process_days=0, shelf=20)
    bought = Depot.from_tables(
        parts=[
            {"part": "W", "price": 1},
            {"part": "P", "parent": "W", "price": 1, "rf": 0.4, "lead_days": 6, "stock": 50},
        ],
        schedule=[{"wra": "W", "day": day, "contribution": 1} for day in days],
    )
    assert chances(repaired) == pytest.approx(chances(bought), abs=1e-10)
    assert min(chances(bought)) < 0.8
