import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from tallpole import Depot, InputError, expedite
from tallpole.cli import app
from tallpole.expedite.simulating import simulate
from tests.expedite_by_hand import EVERYTHING, HORIZON, every_plan, played_out, random_week
from tests.paths import CASES
from tests.tallpole.simulation.depots import near, wra


def week(parts, days, supply=(), actions=None, contributions=None):
    schedule = [
        {"wra": "W", "day": d, "contribution": c} for d, c in zip(days, contributions or [1] * len(days), strict=True)
    ]
    lots = [{"part": part, "day": day, "units": units} for part, day, units in supply]
    return Depot.from_tables(parts=wra(*parts), schedule=schedule, supply=lots or None, actions=actions)


part = st.fixed_dictionaries(
    {"rf": st.sampled_from([0.3, 0.7, 1]), "lead_days": st.integers(0, 12), "quantity": st.integers(1, 2)}
)
lot = st.tuples(st.sampled_from(["W-0", "W-1", "W-2"]), st.sampled_from([0, 4, 9, 12, 30]), st.integers(1, 3))


@settings(max_examples=25)
@given(
    st.lists(part, min_size=3, max_size=3),
    st.lists(st.integers(-3, 12), min_size=1, max_size=6),
    st.lists(lot, max_size=6),
)
def test_late_jobs_meet_the_formulas_where_those_are_exact(parts, days, supply):
    parts[1] |= {"process_days": 3}
    parts[2] |= {"parent": "W-1"}
    found = simulate(week(parts, days, supply), horizon=12, precision=0.5)
    assert near(found.wras[0].predicted, found.wras[0].interval)


def test_the_expected_credit_is_below_the_credit_of_the_expectation():
    found = simulate(week([{"rf": 0.5, "lead_days": 50}], [0, 1], contributions=[3, 1]), horizon=10)
    assert found.predicted == 3  # one job is expected to be done
    assert found.credit_of_expectation == pytest.approx(3, rel=0.01)
    assert near(0.5 * 3 + 0.25 * 4, found.interval)
    assert near(1, found.late_interval)
    assert found.gain is None


def test_a_gain_has_its_own_interval_and_may_be_negative():
    actions = [
        {"action": name, "cost": 5, "part": "W-0", "to_day": day, "units": 1}
        for name, day in [("soon", 2), ("late", 20)]
    ]
    shop = week([{"rf": 0.5, "lead_days": 4}], [7], actions=actions)
    found = simulate(shop, horizon=10, plan=["soon"])
    assert (found.availability, found.cost, found.predicted_gain) == (1, 5, 0.5)
    assert near(0.5, found.gain_interval)
    assert near(-0.5, simulate(shop, horizon=15, plan=["late"]).gain_interval)


def test_a_unit_due_on_the_cut_off_is_late():
    shop = week([{"rf": 1, "lead_days": 0.1}], [0.7])  # 0.7 + 0.1 < 0.8 in binary
    assert [simulate(shop, horizon=horizon).interval for horizon in (0.8, 0.81)] == [(0, 0), (1, 1)]


def test_a_bad_horizon_is_refused():
    with pytest.raises(InputError, match="horizon"):
        simulate(week([{"rf": 1, "lead_days": 1}], [0]), horizon=float("nan"))


def test_the_command_checks_a_written_plan(tmp_path):
    case, plan = str(CASES / "expedite" / "week-1"), tmp_path / "plan.csv"
    best = expedite.solve(case, horizon=21, max_actions=3, method="greedy")
    best.write(plan)
    words = ["expedite", "simulate", case, "--horizon", "21", "--plan", str(plan), "--json"]
    first, second = (CliRunner().invoke(app, words).stdout for _ in range(2))
    printed = json.loads(first)
    assert first == second
    assert printed["predicted"] == pytest.approx(best.availability)
    assert printed["gain_interval"][0] > 0
    assert all(near(each["predicted"], each["interval"]) for each in printed["wras"])


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([{"sras": 0}, {"bought": 0, "pieces": 2}, {"bought": 0, "depth": 2}]))
def test_dates_lead_times_batches_scrap_and_depth_meet_every_pattern(seed, shape):
    depot = random_week(seed, jobs=4, actions=3, extras=EVERYTHING, **shape)
    plans, [top] = every_plan(depot), depot.wras
    actions = plans[seed % len(plans)]
    found = simulate(depot, horizon=HORIZON, plan=[action.id for action in actions] or None, precision=0.5)
    assert near(4 - sum(played_out(depot, top, actions)), found.late_interval)


def test_a_plan_that_starts_batching_is_played_beside_a_baseline_that_does_not():
    sra = {"rf": 0.7, "process_days": 1, "batch": 3, "unordered": 1}
    piece = {"parent": "W-0", "rf": 0.8, "lead_days": 40}
    offer = {"action": "spare", "cost": 1, "part": "W-0", "to_day": 1, "units": 1}
    shop = week([sra, piece], [0, 2, 4, 6], supply=[("W-1", 0, 2)], actions=[offer])
    before, after = (sum(played_out(shop, shop.wras[0], actions)) for actions in every_plan(shop))
    assert near(after - before, simulate(shop, horizon=HORIZON, plan=["spare"]).gain_interval)


def test_a_shipment_that_a_plan_leaves_alone_comes_on_the_same_day_without_it():
    offer = {"action": "idle", "cost": 1, "part": "W-0", "to_day": 30, "units": 1, "sd_days": 0}
    shop = week([{"rf": 1, "lead_days": 40}], [0], supply=[("W-0", 10, 1)], actions=[offer])
    found = simulate(shop, horizon=10, plan=["idle"], date_cv=0.3, precision=0.05)
    assert found.gain == 0
    assert near(0.5, found.interval)
