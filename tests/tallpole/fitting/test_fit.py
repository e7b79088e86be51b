import json
import math
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import tallpole
from tallpole import Depot, InputError, InputWarning
from tallpole.cli import app
from tallpole.fitting import fit
from tallpole.fitting.lead_times import mean_lead_days
from tallpole.stock.simulating import simulate
from tests.paths import SHARED, needs_shared
from tests.tallpole.simulation.depots import wra


def jobs(*used, wra="W", first=0):
    """One job a day, each using the parts named in one string."""
    return [
        {"job": f"{wra}{number}", "wra": wra, "inducted": date(2025, 1, 1) + timedelta(number), "part": part}
        for number, parts in enumerate(used, first)
        for part in parts.split() or [None]
    ]


def by_use(found):
    return {(row["parent"], row["part"]): row for row in found.parts}


@pytest.mark.parametrize("assume", ["NU", "SU", "U", "palm"])
def test_a_simulated_history_fits_back(tmp_path, assume):
    rows = wra(
        {"rf": 0.4, "lead_days": 300, "quantity": 3}, {"rf": 0.9, "lead_days": 7.5, "batch": 4, "stock": 5}, rate=2
    )
    rows += wra({"part": "=007", "rf": 0.25, "lead_days": 40, "stock": 2}, part="V", rate=0.7)
    shop = Depot.from_tables(parts=rows)
    simulate(shop, assume=assume, precision=0.2, write_history=tmp_path / "jobs.csv", history_days=1500)
    found = by_use(fit(tmp_path / "jobs.csv"))
    assert len(found) == len(shop.positions)
    for position in shop.positions:
        row = found[position.used_on[-1] if position.used_on else None, position.part]
        error = 3.5 / math.sqrt(row["jobs"])
        if position.parent is None:
            assert row["rate"] == pytest.approx(position.rate, rel=error)
        else:
            assert row["rf"] == pytest.approx(position.rf, rel=error)
            assert row["quantity"] == position.quantity
            spread = error * math.sqrt(position.batch) if assume == "U" else 0.01
            assert row["lead_days"] == pytest.approx(position.lead_days, rel=spread)


@pytest.mark.parametrize("spread", ["constant", "exponential", "lognormal"])
def test_open_orders_are_censored_whatever_the_spread(spread):
    random = np.random.default_rng(0)
    ages = random.uniform(0, 250, 20_000)
    leads = {
        "constant": np.full(len(ages), 100.0),
        "exponential": random.exponential(100, len(ages)),
        "lognormal": 100 * random.lognormal(-0.125, 0.5, len(ages)),
    }[spread]
    assert mean_lead_days(list(leads[leads <= ages]), list(ages[leads > ages])) == pytest.approx(100, rel=0.03)


@given(st.lists(st.integers(0, 99), min_size=1), st.lists(st.integers(0, 99)))
def test_an_open_order_never_lowers_the_mean(closed, ages):
    assert mean_lead_days(closed, []) == pytest.approx(np.mean(closed))
    assert mean_lead_days(closed, ages) >= max(np.mean(closed), np.mean(closed + ages)) - 1e-9


def test_counts_rates_and_flags():
    found = by_use(fit(jobs("A a", "A A B", "", "A") + jobs(*["B"] * 10, wra="V")))
    assert [found[None, "W"][key] for key in ("rate", "jobs", "flags")] == [0.4, 4, ["few jobs"]]
    assert [found["W", "A"][key] for key in ("rf", "quantity", "jobs", "parent_jobs")] == [0.75, 2, 3, 4]
    assert found["W", "A"]["flags"] == ["few jobs", "quantity varies from 1 to 2"]
    assert found["V", "B"]["flags"] == []


def test_what_is_missing_stays_blank_and_is_listed():
    history = jobs("A", "B")
    history[0]["ordered"] = history[0]["inducted"]
    found = fit(history)
    row = by_use(found)["W", "A"]
    assert (row["price"], row["lead_days"], row["missing"]) == (None, None, ["price", "lead_days"])
    assert (row["orders"], row["open_orders"]) == (1, 1)
    assert 'Missing lead_days "A", "B"' in " ".join(str(found).split())
    assert fit(jobs("A")).parts[0]["missing"] == ["price", "rate"]  # one day gives no rate


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_a_price_list_completes_a_depot(tmp_path, ending):
    prices = [{"part": "w", "price": 900}, {"part": "V", "price": 500}, {"part": "UNUSED", "price": 1}]
    prices.append({"part": "A", "name": "Seal", "price": 3, "lead_days": 20, "stock": 4, "quantity": 2})
    fit(jobs("A", "A", "A", "") + jobs("A", wra="V"), parts=prices).write(tmp_path / f"parts.{ending}")
    shop = tallpole.read(tmp_path / f"parts.{ending}")
    assert [(p.part, p.price, p.rate, p.rf, p.lead_days, p.stock, p.quantity) for p in shop.positions] == [
        ("V", 500, 0.25, 1, 0, 0, 1),
        ("A", 3, 0.25, 1, 20, 1, 2),
        ("w", 900, 1, 1, 0, 0, 1),
        ("A", 3, 1, 0.75, 20, 3, 2),
    ]


def test_a_parts_table_gives_the_tree_and_whatever_the_history_lacks():
    parts = wra(
        {"part": "S", "rf": 0.1, "process_days": 4},
        {"part": "P", "parent": "S", "rf": 0.1, "lead_days": 8},
        {"part": "RARE", "rf": 0.01, "lead_days": 8},
        {"part": "NEW", "lead_days": 8},
    ) + wra({"rf": 0.3, "lead_days": 5}, part="V", rate=0.02)
    found = fit(jobs("S P", "S", "P", "S", ""), parts=parts)
    rfs = {use: row["rf"] for use, row in by_use(found).items() if use[0]}
    assert rfs == {("W", "S"): 0.8, ("S", "P"): 0.5, ("W", "RARE"): 0.01, ("W", "NEW"): 0, ("V", "V-0"): 0.3}
    assert [each.rate for each in Depot.from_tables(parts=found).wras] == [0.02, 1]


def test_an_sras_own_jobs_give_its_parts_factors():
    parts = wra({"part": "S", "process_days": 4}, {"part": "P", "parent": "S", "lead_days": 8})
    found = by_use(fit(jobs("S", "S", "S", "") + jobs("P", "", wra="S"), parts=parts))
    assert {use: row["rf"] for use, row in found.items()} == {(None, "W"): None, ("W", "S"): 0.75, ("S", "P"): 0.5}


@pytest.mark.parametrize(
    ("history", "words"),
    [
        (jobs(*["A"] * 30) + jobs("A", first=3000), "Is a date mistyped"),
        (jobs("O-RING", "ORING"), "O-RING / ORING"),
        (jobs("W", "A"), "its own parts"),
    ],
)
def test_likely_slips_get_a_warning(history, words):
    with pytest.warns(InputWarning, match=words):
        fit(history)


def test_an_empty_history_is_refused(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,wra,inducted,part\n")
    with pytest.raises(InputError):
        fit(tmp_path / "jobs.csv")


def test_the_command_names_the_option_that_settles_dates(tmp_path):
    history, prices = tmp_path / "jobs.csv", tmp_path / "prices.csv"
    history.write_text("job,wra,inducted,part\n1,W,01/02/2025,A\n2,W,01/03/2025,\n")
    prices.write_text("part,Each\nA,5\n")

    def run(*words):
        return CliRunner().invoke(app, ["fit", str(history), *words])

    assert "--dates" in run().stderr
    rates = [json.loads(run("--dates", order, "--json").stdout)["parts"][0]["rate"] for order in ("dmy", "mdy")]
    assert rates == [2 / 29, 1]
    priced = run("--dates", "dmy", "--parts", str(prices), "--column", "price=Each", "--json")
    assert json.loads(priced.stdout)["parts"][1]["price"] == 5
    assert run("--dates", "dmy", "--out", str(history)).exit_code == 2


@needs_shared
@pytest.mark.filterwarnings("ignore::tallpole.InputWarning")
def test_the_workshops_jobs_fit_as_they_stand():
    found = by_use(fit(SHARED / "data" / "workshop-jobs.csv"))
    model = "BAJAJ PULSAR 150"
    assert found[None, model]["jobs"] == 1176
    assert [found[model, part]["rf"] for part in ("AIR FILTER", "BRAKE SHOE")] == [546 / 1176, 348 / 1176]
