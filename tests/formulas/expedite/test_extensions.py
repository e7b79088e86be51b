"""Uncertain dates and lead times, batches, scrap and depth, against playing out every pattern."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tallpole import Depot, InputWarning, expedite
from tallpole.formulas.expedite.availability import wra_availabilities
from tests.expedite_by_hand import EVERYTHING, HORIZON, every_plan, played_out, random_week

seeds = st.integers(0, 10**6)
below = NormalDist().cdf


def week(days, *parts, supply=(), actions=None):
    """Each part is on the one before it, unless it names its parent. A row of supply is part, day, units, spread."""
    rows = [{"part": "W", "price": 1}]
    for part in parts:
        rows.append({"parent": rows[-1]["part"], "price": 1, "rf": 1} | part)
    lots = [dict(zip(("part", "day", "units", "sd_days"), lot, strict=False)) for lot in supply]
    schedule = [{"wra": "W", "day": day} for day in days]
    return Depot.from_tables(parts=rows, schedule=schedule, supply=lots or None, actions=actions)


def chances(depot, horizon=HORIZON, **options):
    return [1 - job.late for job in expedite.explain(depot, horizon=horizon, **options).jobs]


@settings(max_examples=60)
@given(
    seeds,
    st.sampled_from(
        [
            {"sras": 0, "extras": EVERYTHING},
            {"bought": 0, "extras": EVERYTHING},
            {"bought": 0, "depth": 2, "extras": ("dates", "leads", "scrap")},
            {"bought": 0, "depth": 3},
        ]
    ),
)
def test_the_exact_formulas_match_every_pattern(seed, shape):
    depot = random_week(seed, jobs=5, actions=3, **shape)
    plans = every_plan(depot)
    actions = plans[seed % len(plans)]
    done = played_out(depot, depot.wras[0], actions)
    assert chances(depot, plan=[action.id for action in actions]) == pytest.approx(done, abs=1e-11)


def chain(levels, batches):
    """Few units and lead times that end mid-week, so that every case of the formulas has weight."""
    level = st.fixed_dictionaries(
        {
            "rf": st.sampled_from([0.6, 0.9]),
            "stock": st.integers(0, 2),
            "batch": st.sampled_from(batches),
            "unordered": st.integers(0, 2),
        }
    )

    def built(figures, lead_days):
        parts = [
            each | {"part": f"P{n}", "unordered": each["unordered"] % each["batch"]} for n, each in enumerate(figures)
        ]
        return week(range(0, 12, 2), *(sra | {"process_days": 2} for sra in parts[:-1]), parts[-1] | lead_days)

    return st.builds(
        built,
        st.lists(level, min_size=levels, max_size=levels),
        st.fixed_dictionaries({"lead_days": st.integers(1, 7)}),
    )


@settings(max_examples=40)
@given(chain(2, [1, 2, 3]) | chain(3, [1]) | chain(4, [1]))
def test_scarce_chains_match_every_pattern(depot):
    assert chances(depot) == pytest.approx(played_out(depot, depot.wras[0]), abs=1e-11)


@settings(max_examples=25)
@given(chain(3, [1, 2, 3]))
def test_batches_with_depth_are_near_every_pattern(depot):
    assert chances(depot) == pytest.approx(played_out(depot, depot.wras[0]), abs=0.02)


@settings(max_examples=20)
@given(chain(3, [1]) | chain(3, [2, 3]))
def test_the_worth_of_repairs_is_the_slope_of_the_factor_at_each_depth(depot):
    [wra], draw = wra_availabilities(depot.positions, depot.week, HORIZON), np.random.default_rng(0)
    parent, [sra] = wra.inductions, wra.children
    while sra.pieces:
        supply = wra.supply(sra, 0)
        repairs = parent.repairs(sra, supply.owned)
        held, worth = parent.held(repairs, draw.random(repairs.shape)), draw.random(parent.shape)
        fall = parent.sra_factor(sra, supply, 0 * held) - parent.sra_factor(sra, supply, held)
        assert (worth * fall).sum() == pytest.approx((parent.worth_of_repairs(sra, supply, worth) * held).sum())
        parent, [sra] = repairs, sra.pieces


def late_jobs(**figures):
    depot = week([0, 3, 6], {"part": "P", "rf": 0.8, "lead_days": 4, "batch": 3} | figures)
    return expedite.evaluate(depot, horizon=14).wras[0].late


def test_a_batch_may_never_go():
    assert late_jobs(stock=1) == pytest.approx(0.384)


def test_unordered_demands_bring_the_batch_forward():
    assert late_jobs(stock=1, unordered=1) == pytest.approx(0, abs=1e-12)


def test_a_part_with_no_units_does_not_batch():
    assert late_jobs() == late_jobs(unordered=1) == 0


def test_a_new_unit_can_do_harm_by_starting_a_batch():
    offer = {"action": "one", "cost": 0, "part": "P", "to_day": 1, "units": 1}
    depot = week([0, 3, 6], {"part": "P", "rf": 0.8, "lead_days": 4, "batch": 3}, actions=[offer])
    assert expedite.evaluate(depot, ["one"], horizon=14).availability == pytest.approx(3 - 0.384)
    assert expedite.solve(depot, horizon=14, budget=1).actions == []


def test_a_row_comes_whole_and_rows_come_apart():
    part = {"part": "P", "lead_days": 40}
    assert chances(week([0, 0], part, supply=[("P", 12, 2, 3)])) == pytest.approx([0.5, 0.5])
    assert chances(week([0, 0], part, supply=[("P", 12, 1, 3)] * 2)) == pytest.approx([0.75, 0.25])


def test_an_action_is_bought_for_a_surer_date():
    offer = {"action": "track", "cost": 1, "part": "P", "from_day": 10, "to_day": 10, "units": 1, "sd_days": 0}
    depot = week([0], {"part": "P", "lead_days": 40}, supply=[("P", 10, 1)], actions=[offer])
    assert expedite.solve(depot, horizon=HORIZON, budget=1).actions == []
    best = expedite.solve(depot, horizon=HORIZON, budget=1, date_cv=0.5)
    assert (best.actions, best.availability, best.baseline) == (["track"], 1, pytest.approx(below(2 / 5)))


@pytest.mark.parametrize("order", [1, -1])
def test_a_move_takes_the_least_sure_row_and_its_spread_follows_its_new_day(order):
    offer = {"action": "move", "cost": 1, "part": "P", "from_day": 14, "to_day": 8, "units": 1}
    lots = [("P", 14, 1, 1), ("P", 14, 1, 6)][::order]
    depot = week([0, 0], {"part": "P", "lead_days": 40}, supply=lots, actions=[offer])
    assert sum(chances(depot, plan=["move"], date_cv=0.5)) == pytest.approx(below(4 / 4) + below(-2 / 1))


def test_lead_cv_fills_only_blank_cells():
    exponential = [1 - math.exp(-12 / 6), 1 - math.exp(-3 / 6)]
    assert chances(week([0, 9], {"part": "P", "lead_days": 6}), lead_cv=1) == pytest.approx(exponential)
    assert chances(week([0, 9], {"part": "P", "lead_days": 6, "lead_cv": 0}), lead_cv=1) == [1, 0]


def test_a_scrapped_sra_is_bought_and_needs_no_parts():
    sra = {"part": "S", "process_days": 1, "scrap": 0.25, "lead_days": 6}
    assert chances(week([0, 7], sra, {"part": "P", "rf": 0.4, "lead_days": 40})) == pytest.approx([0.7, 0.45])


def test_explain_blames_a_part_three_levels_down():
    sras = [{"part": name, "rf": 0.5, "process_days": 1} for name in ("S", "T")]
    found = expedite.explain(week([0], *sras, {"part": "P", "lead_days": 40}), horizon=HORIZON)
    [deepest] = [part for part in found.parts if part.part == "P"]
    assert (deepest.used_on, deepest.cutoff) == (["W", "S", "T"], 10)
    assert (deepest.gain, deepest.jobs_held, deepest.demand) == pytest.approx((0.25, 0.25, 0.25))


def test_batches_of_too_many_repairs_are_left_out_with_a_warning():
    def long_week(batch):
        sra = {"part": "S", "process_days": 1, "stock": 5, "batch": batch}
        return week(np.linspace(0, 11, 200).tolist(), sra, {"part": "P", "rf": 0.1, "lead_days": 6, "stock": 3})

    with pytest.warns(InputWarning, match="take each batch as 1"):
        assert chances(long_week(4)) == chances(long_week(1))
