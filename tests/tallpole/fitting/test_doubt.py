import json
import math
from datetime import date, timedelta

import numpy as np
import pytest
from typer.testing import CliRunner

from tallpole import Depot, InputWarning, fit
from tallpole.cli import app
from tallpole.fitting.doubt import drift, lead_cvs
from tallpole.instances.tables.shelves import shelves_of
from tests.paths import SHARED, needs_shared
from tests.tallpole.fitting.test_fit import by_use, jobs


def test_a_part_has_one_demand_cv_from_its_count_and_the_files_drift():
    found = fit(jobs(*["A B"] * 2, *["A"] * 8, *["B"] * 10) + jobs("A", "A", "C", wra="V"))
    squared = ((144 - 12) / 72 + (64 - 12) / 72) / 2  # A has 12 then 0, and B has 2 then 10
    rows = by_use(found)
    assert found.drift == pytest.approx(math.sqrt(squared))
    assert rows["W", "A"].demand_cv == rows["V", "A"].demand_cv == pytest.approx(math.sqrt(squared + 1 / 12))
    assert rows["V", "C"].demand_cv == pytest.approx(math.sqrt(squared + 1))
    assert rows[None, "W"].demand_cv is None and rows["W", "A"].lead_cv is None


@pytest.mark.parametrize("truth", [0, 0.2])
def test_drift_finds_how_far_rates_moved(truth):
    random = np.random.default_rng(0)
    rates = 100 * (random.gamma(truth**-2, truth**2, (4000, 2)) if truth else np.ones((4000, 2)))
    assert drift(random.poisson(rates).tolist()) == pytest.approx(truth, abs=0.02)


@pytest.mark.parametrize("orders", [1, 3, 30])
def test_lead_cv_is_the_real_error_of_the_mean(orders):
    days = np.random.default_rng(0).gamma(16, 100 / 16, (2000, orders))
    found = lead_cvs({"busy": np.random.default_rng(1).gamma(16, 2, 500).tolist()} | dict(enumerate(days.tolist())))
    stated = math.sqrt(np.mean([found[part] ** 2 for part in range(len(days))]))
    assert stated == pytest.approx(days.mean(axis=1).std() / 100, rel=0.1)


def test_constant_lead_times_leave_no_doubt():
    history = [row | {"ordered": row["inducted"], "received": row["inducted"] + timedelta(9)} for row in jobs("A", "A")]
    assert by_use(fit(history))["W", "A"].lead_cv == 0


def test_a_common_items_rows_agree_and_divide_its_listed_stock_and_ceiling():
    parts = [{"part": name, "price": 100} for name in "VW"] + [{"part": "A", "stock": 5, "max_stock": 6}]
    parts += [
        {"part": "A", "parent": "V", "price": 3, "lead_days": 9, "batch": 2},
        {"part": "A", "parent": "W", "price": 4, "lead_days": 20},
    ]
    with pytest.warns(InputWarning, match="more than one"):
        found = fit(jobs("A", "A", "A") + jobs("A", wra="V"), parts=parts)
    (shelf,) = shelves_of(Depot.from_tables(parts=found))
    assert (shelf.price, shelf.lead_days, shelf.batch, shelf.stock, shelf.max_stock) == (4, 20, 2, 5, 6)


def test_several_parts_files_are_joined(tmp_path):
    files = {
        "jobs": "job,wra,inducted,part\n1,W,2025-01-01,A\n",
        "a": "part,price\nA,5\n",
        "b": "part,lead_days\nA,7\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    history, prices, leads = (str(tmp_path / f"{name}.csv") for name in files)
    words = ["fit", history, "--parts", prices, "--parts", leads]
    row = json.loads(CliRunner().invoke(app, [*words, "--json"]).stdout)["parts"][1]
    assert (row["price"], row["lead_days"]) == (5, 7)
    assert CliRunner().invoke(app, [*words, "--out", leads]).exit_code == 2


def test_one_day_shows_no_drift():
    assert fit([row | {"inducted": date(2025, 1, 1)} for row in jobs(*["A"] * 9)]).drift == 0


@needs_shared
@pytest.mark.filterwarnings("ignore::tallpole.InputWarning")
def test_the_workshops_table_makes_a_store():
    found = fit(SHARED / "data" / "workshop-jobs.csv", parts=SHARED / "data" / "workshop-prices.csv")
    assert all(found.drift < shelf.demand_cv <= 3 for shelf in shelves_of(Depot.from_tables(parts=found)))
