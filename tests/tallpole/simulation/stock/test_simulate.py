import json
import math
import signal

import pytest
from typer.testing import CliRunner

from tallpole import Depot, InputError, stock
from tallpole.cli import app
from tallpole.formulas import wait
from tallpole.solvers.clock import listener
from tallpole.stock.calibration import weights
from tallpole.stock.simulating import simulate
from tests.paths import CASES
from tests.tallpole.simulation.depots import depot, near, wra

ASSUMPTIONS = ["NU", "SU", "U", "palm"]


@pytest.mark.parametrize("assume", ASSUMPTIONS)
@pytest.mark.parametrize(
    ("rf", "rate", "lead_days", "sets", "batch", "quantity"),
    [
        (0.3, 0.4, 25, 0, 4, 1),
        (0.3, 0.4, 25, 2, 1, 1),
        (0.5, 0.5, 40, 8, 1, 3),
        (1, 0.5, 30, 12, 4, 1),
        (0.1, 0.2, 30, 1, 5, 2),  # most demands wait for later ones to close their batch
        (0.01, 0.2, 30, 2, 8, 1),
        (0.9, 20, 50, 850, 1, 1),  # without a warm-up, the first 850 demands would not wait
    ],
)
def test_one_part_meets_its_formula(assume, rf, rate, lead_days, sets, batch, quantity):
    part = {"rf": rf, "lead_days": lead_days, "batch": batch}
    shop = depot(part | {"stock": (sets + 1) * quantity - 1, "quantity": quantity}, rate=rate)
    found = simulate(shop, assume=assume, precision=0.02)
    truth = rf * wait(assume, rate=rate, stock=sets, **part)
    assert found.precise
    assert found.wras[0].predicted == pytest.approx(truth)
    assert near(truth, found.wras[0].interval)
    assert near(1000 * rate * truth, found.interval)


@pytest.mark.parametrize("assume", ASSUMPTIONS)
@pytest.mark.parametrize("batch", [1, 3])
def test_an_sra_that_needs_no_parts_is_like_a_bought_part(assume, batch):
    sra = {"rf": 0.6, "process_days": 20, "stock": 4, "batch": batch}
    found = simulate(depot(sra, {"parent": "W-0", "rf": 0, "lead_days": 9}), assume=assume)
    assert near(0.6 * wait(assume, rf=0.6, rate=0.5, lead_days=20, stock=4, batch=batch), found.wras[0].interval)


@pytest.mark.parametrize("assume", ASSUMPTIONS)
def test_without_spares_a_chain_of_repairs_adds_up(assume):
    shop = depot(
        {"rf": 0.8, "process_days": 5, "scrap": 0.25, "lead_days": 60},
        {"parent": "W-0", "rf": 0.5, "process_days": 8},
        {"parent": "W-1", "rf": 0.7, "lead_days": 30, "stock": 2},
    )
    piece = wait(assume, rf=0.8 * 0.75 * 0.5 * 0.7, rate=0.5, lead_days=30, stock=2)
    truth = 0.8 * (0.25 * 60 + 0.75 * (5 + 0.5 * (8 + 0.7 * piece)))
    assert near(truth, simulate(shop, assume=assume).wras[0].interval)


def test_palm_holds_for_any_spread_of_repair_times():
    sra = {"rf": 0.6, "process_days": 3, "scrap": 0.2, "lead_days": 50, "stock": 7}
    found = simulate(depot(sra, {"parent": "W-0", "rf": 0.4, "lead_days": 35}), assume="palm", precision=0.02)
    mean_days = 0.8 * (3 + 0.4 * 35) + 0.2 * 50
    assert near(0.6 * wait("palm", rf=0.6, rate=0.5, lead_days=mean_days, stock=7), found.wras[0].interval)


def test_the_longer_of_two_exponential_waits():
    found = simulate(depot({"rf": 1, "lead_days": 10}, {"rf": 1, "lead_days": 30}))
    assert near(10 + 30 - 1 / (1 / 10 + 1 / 30), found.wras[0].interval)
    assert found.wras[0].predicted == 30
    assert "above the prediction" in str(found)


def test_under_nu_the_tall_pole_is_exact_even_for_patterns_in_step():
    parts = [{"rf": 0.5, "lead_days": days, "stock": 2} for days in (40, 30)]
    assert near(0.5 * 32 + 0.25 * 22, simulate(depot(*parts), assume="NU").wras[0].interval)


def test_spare_sras_that_cover_the_mean_repair_do_not_cover_a_slow_one():
    shop = depot({"rf": 1, "process_days": 2, "stock": 11}, {"parent": "W-0", "rf": 0.2, "lead_days": 100})
    found = simulate(shop, assume="NU").wras[0]
    assert found.predicted == pytest.approx(0)
    assert near(0.2 * (100 + 2 - 22), found.interval)


def test_batches_that_never_drift_apart_are_averaged_over_their_phases():
    parts = [{"rf": 1, "lead_days": 10, "stock": 2, "batch": 2}] * 2
    # Each waits 6 and 8 days in turn. In step the longer averages 7, and out of step it is always 8.
    assert near(7.5, simulate(depot(*parts), assume="SU").wras[0].interval)


def test_u_ties_orders_to_demands_and_palm_does_not():
    shop = depot({"rf": 0.5, "lead_days": 40, "stock": 10})
    waits = [simulate(shop, assume=assume).wras[0].awp_days / 0.5 for assume in ("U", "palm")]
    assert waits == pytest.approx([15.4, 5.0], rel=0.02)


def test_a_saving_is_measured_on_common_random_numbers():
    shop = Depot.from_tables(
        parts=wra({"rf": 0.5, "lead_days": 40, "stock": 3}) + wra({"rf": 1, "lead_days": 9}, part="V")
    )
    found = simulate(shop, plan=[{"part": "W-0", "stock": 4}])
    truth = 250 * (wait("U", rf=0.5, rate=0.5, lead_days=40, stock=[3, 4]) @ [1, -1])
    assert found.predicted_saving == pytest.approx(truth)
    assert near(truth, found.saving_interval)
    assert found.saving == pytest.approx(found.baseline - found.pipeline)
    assert found.saving_interval[1] - found.saving < (found.interval[1] - found.pipeline) / 8
    assert found.cost == 10
    assert simulate(shop, plan=[{"part": "W-0", "stock": 3}]).saving_interval == (0, 0)


def test_a_seed_gives_one_result():
    runs = [simulate(CASES / "stock" / "full-0.csv", seed=seed, precision=0.05).to_dict() for seed in (3, 3, 4)]
    assert runs[0] == runs[1]
    assert runs[0]["pipeline"] != runs[2]["pipeline"]


def test_out_of_time_says_so():
    found = simulate(depot({"rf": 0.5, "lead_days": 40}), precision=1e-6, time_limit=0)
    assert not found.precise
    assert near(20, found.wras[0].interval)
    assert "not reached" in str(found)


def test_ctrl_c_gives_the_result_so_far():
    token = listener.set(lambda message: message.startswith("Simulating") and signal.raise_signal(signal.SIGINT))
    try:
        found = simulate(depot({"rf": 0.5, "lead_days": 40}), precision=1e-6)
    finally:
        listener.reset(token)
    assert found.interrupted and not found.precise
    assert "interrupted" in str(found)


def test_waits_never_seen_are_not_called_impossible():
    found = simulate(depot({"rf": 0.5, "lead_days": 10, "stock": 25}), assume="palm")
    assert found.pipeline == 0 < found.predicted < found.interval[1] < 0.1
    assert not found.precise


@pytest.mark.filterwarnings("ignore::tallpole.InputWarning")
@pytest.mark.parametrize("assume", ASSUMPTIONS)
def test_zeros_are_valid(assume):
    idle = wra({"rf": 1, "lead_days": 10}, {"rf": 1, "lead_days": 90, "stock": 1, "batch": 4}, rate=0)
    rows = idle + wra({"rf": 0, "lead_days": 5}, {"rf": 1, "lead_days": 0}, part="V") + wra(part="X")
    found = simulate(Depot.from_tables(parts=rows), assume=assume)
    assert found.pipeline == 0 and found.interval == (0, 0) and found.precise
    assert all(near(each.predicted, each.interval) for each in found.wras)


@pytest.mark.parametrize(
    "option",
    [
        {"precision": 0},
        {"precision": 5},
        {"precision": math.nan},
        {"seed": -1},
        {"time_limit": -1},
        {"assume": "X"},
        {"history_days": 5},
        {"write_history": 5},
    ],
    ids=str,
)
def test_bad_options_are_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        simulate(depot({"rf": 1, "lead_days": 1}), **option)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("rate", [0.5, 1e-15, 5e-324])
def test_vanishing_rates_and_factors_keep_their_arithmetic(rate, tmp_path):
    never = {"parent": "W-0", "rf": 1e-300, "lead_days": 9, "stock": 1, "batch": 4}
    shop = depot({"rf": 1, "process_days": 3}, never, rate=rate)
    found = simulate(shop, assume="palm", time_limit=0, write_history=tmp_path / "jobs.csv", history_days=9)
    assert found.wras[0].awp_days == pytest.approx(3)


def test_a_warm_up_too_large_to_hold_is_refused():
    with pytest.raises(InputError, match="jobs are inducted during its longest resupply"):
        simulate(depot({"rf": 0.001, "lead_days": 500}, rate=10_000))


def test_calibration_finds_each_wras_fudge_factor():
    rows = wra(*[{"rf": 1, "lead_days": 10}] * 2) + wra({"rf": 0.5, "lead_days": 10}, part="V")
    rows += wra({"rf": 0.1, "lead_days": 5, "stock": 30}, part="X") + wra({"rf": 1, "lead_days": 5}, part="Y", rate=0)
    shop = Depot.from_tables(parts=rows)
    levels = [position.stock for position in shop.positions]
    found = weights(shop, levels, assume="U", seed=0)
    assert found == pytest.approx({"W": 1.5, "V": 1, "X": 1, "Y": 1}, rel=0.04)
    assert found == weights(shop, levels, assume="U", seed=0)


def test_a_page_shows_the_saving_and_keeps_names_as_text(tmp_path):
    shop = Depot.from_tables(parts=wra({"rf": 0.5, "lead_days": 9}, part="<b>"))
    simulate(shop, plan=[{"part": "<b>-0", "stock": 1}], precision=0.1).write(tmp_path / "check.html")
    page = (tmp_path / "check.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Saving", "Simulated days awaiting parts", "&lt;b&gt;"))


def test_the_command_checks_a_written_plan(tmp_path):
    case, plan = str(CASES / "stock" / "plain-1.csv"), tmp_path / "plan.csv"
    best = stock.solve(case, budget=3000, method="greedy")
    best.write(plan)
    run = CliRunner().invoke(app, ["stock", "simulate", case, "--plan", str(plan), "--json"])
    printed = json.loads(run.stdout)
    assert printed["predicted"] == pytest.approx(best.pipeline)
    assert printed["interval"][0] < printed["pipeline"] < printed["interval"][1] <= 1.01 * printed["pipeline"]
    assert printed["saving_interval"][0] > 0
    assert {"part", "awp_days", "interval", "predicted"} <= printed["wras"][0].keys()
