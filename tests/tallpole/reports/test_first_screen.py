"""What the person who approves a plan reads first is true."""

import math
from dataclasses import replace

import openpyxl
import pytest
from PIL import Image

from tallpole import Depot, expedite, stock
from tallpole.reports.blocks import Facts, Figures
from tallpole.stock import background
from tests.paths import CASES

WEEK = CASES / "expedite" / "week-1"


def pumps(rate=1.0, lead=1.0, **reading):
    rows = [
        {"part": "PUMP", "price": 18_000, "rate": 0.2 * rate},
        {"part": "SEAL", "parent": "PUMP", "price": 300, "rf": 0.9, "lead_days": 40 * lead},
        {"part": "ROTOR", "parent": "PUMP", "price": 900, "rf": 0.7, "lead_days": 50 * lead},
        {"part": "VALVE", "price": 6_000, "rate": 0.05 * rate},
        {"part": "SEAL", "parent": "VALVE", "price": 300, "rf": 0.5, "lead_days": 40 * lead},
    ]
    return Depot.from_tables(parts=rows, **reading)


def first_screen(result):
    decision, figures, risks, *_ = result._document()
    assert isinstance(figures, Figures) and isinstance(risks, Facts)
    return decision, {label: figure for label, figure, _ in figures.items}, dict(risks.items)


@pytest.mark.parametrize("assume", ["U", "store"])
def test_the_simulated_wait_is_that_of_the_simulator(assume):
    best = stock.solve(pumps(), budget=8_000, assume=assume)
    played = stock.simulate(pumps(), plan=best, assume=assume, seed=5)
    days = {wra.part: wra.awp_days for wra in played.wras}
    decision, figures, risks = first_screen(best)
    assert figures["Simulated wait"].value == pytest.approx(0.8 * days["PUMP"] + 0.2 * days["VALVE"], rel=0.03)
    assert figures["Jobs waiting"].value == pytest.approx(0.25 * best.awp_days)
    simulated = best._background.checks.simulated
    assert (simulated.after.value, simulated.before.value) == pytest.approx(
        (played.pipeline, played.baseline), rel=0.03
    )
    assert len(risks) == 2 and not any(word in f"{decision}{risks}" for word in ("gap", "prove", "greedy"))
    assert ("understate" in risks.get("The model", "")) == ("In a real store" in str(risks)) == (assume == "U")


def test_the_shares_of_waits_are_those_of_an_exponential_lead_time():
    rows = [{"part": "W", "price": 10, "rate": 1}, {"part": "P", "parent": "W", "price": 1, "rf": 0.6, "lead_days": 20}]
    shares = background.simulated(stock.evaluate(Depot.from_tables(parts=rows))).after.shares
    within = {end: sum(share for other, share in shares.items() if other <= end) for end in shares}
    assert within == pytest.approx({end: 1 - 0.6 * math.exp(-end / 20) for end in shares}, abs=0.01)


@pytest.mark.parametrize("assume", ["U", "store"])
def test_the_risk_in_the_data_is_the_plan_valued_on_other_data(assume):
    best = stock.solve(pumps(), budget=8_000, assume=assume)
    waits = [stock.evaluate(depot, best, assume=assume).awp_days for depot in (pumps(rate=1.25), pumps(lead=1.25))]
    assert background.stress(best) == pytest.approx((0.25, *waits))


def test_a_simulation_that_has_no_time_is_said_not_to_have_run(monkeypatch):
    monkeypatch.setattr(background, "SECONDS", 0.0)
    decision, figures, _ = first_screen(stock.solve(pumps(), budget=8_000))
    assert figures["Simulated wait"] == "not run" and "simulation" not in decision


def test_a_week_has_its_simulated_late_jobs_and_a_scale():
    best = expedite.solve(WEEK, horizon=21, budget=900)
    played, (decision, figures, _) = expedite.simulate(WEEK, horizon=21, plan=best), first_screen(best)
    assert figures["Simulated"].value == pytest.approx(played.late, rel=0.03) and "prove" not in decision
    assert best._background.simulated.after.value == pytest.approx(played.availability, rel=0.01)
    assert best._full_availability == pytest.approx(expedite.evaluate(WEEK, horizon=5_000).availability)


@pytest.mark.parametrize(("promised", "late"), [(2, 0.0), (4, 0.5)])
def test_a_promised_date_that_slips_past_the_horizon_makes_its_job_late(promised, late):
    depot = Depot.from_tables(
        [{"part": "W", "price": 10}, {"part": "P", "parent": "W", "price": 1, "rf": 0.5, "lead_days": 90}],
        schedule=[{"wra": "W", "day": 0}],
        supply=[{"part": "P", "day": 30, "units": 1}],
        actions=[{"action": "air", "part": "P", "units": 1, "from_day": 30, "to_day": promised, "cost": 5}],
    )
    assert expedite.solve(depot, horizon=10, budget=5)._background.slippage == pytest.approx((7, late, 0.5))


def test_money_keeps_its_currency_and_a_workbook_its_headers(tmp_path):
    best = stock.solve(pumps(currency="€"), budget=8_000)
    best.write(tmp_path / "plan.xlsx")
    assert first_screen(best)[0].startswith("Spend €") and "budget of €8,000.00" in str(best)
    cost = next(
        cells
        for cells in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Buy list"].columns
        if cells[0].value == "Cost"
    )
    assert cost[1].number_format == '"€"#,##0.00' and sum(cell.value for cell in cost[1:]) == best.cost


def test_bars_are_sized_for_their_number(tmp_path):
    heights = []
    for depot in (pumps(), "example:radar"):
        stock.explain(depot).write(tmp_path / "causes.png")
        with Image.open(tmp_path / "causes.png") as image:
            heights.append(image.height)
    assert 2 * heights[0] < heights[1]


def test_a_gap_that_time_cannot_close_is_not_blamed_on_time():
    found = stock.solve(CASES / "stock" / "plain-1.csv", budget=2_000, assume="store", method="greedy")
    bounded = replace(found, method="exact", status="bounded", gap=0.2)
    assert "the bound is loose" in " ".join(str(bounded).split()) and "more time" not in str(bounded)
    assert "100%" not in str(replace(bounded, gap=1.0))
