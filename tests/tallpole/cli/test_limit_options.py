"""Limits, salvage and solvers, from the command line."""

import json

import pytest
from typer.testing import CliRunner

from tallpole.cli import app

SHOP = """\
part,parent,price,rate,rf,lead_days,stock,volume,min_stock,max_awp_days,Minimum
PUMP,,9000,0.2,,,,,,,
SEAL,PUMP,40.01,,0.8,30,0,0.1,,,500
ROTOR,PUMP,900,,0.2,60,0,2,,,
CASING,PUMP,1500,,0.02,45,4,5,1,,
FAN,,2500,0.1,,,,,,12,
BLADE,FAN,120,,0.5,40,0,1.5,,,
"""


@pytest.fixture(autouse=True)
def shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.csv").write_text(SHOP)


def run(words):
    command, _, options = words.partition(" ")
    return CliRunner().invoke(app, ["stock", command, "shop.csv", *options.split()])


def found(words):
    return json.loads(run(f"{words} --json").stdout)


def test_the_json_has_each_limit_and_no_cent_more_is_used():
    best = found("solve --budget 5000 --limit volume=15 --limit price=640.09")
    assert (best["status"], best["picked_by"], best["cost"]) == ("optimal", "highs", 600.09)
    assert [list(row) for row in best["limits"]] == [["column", "limit", "used", "price"]] * 2
    assert [(row["column"], row["price"] > 0) for row in best["limits"]] == [("volume", False), ("price", True)]
    assert found("solve --budget 5000 --limit price=640.10")["cost"] == 640.10


@pytest.mark.parametrize("method", ["exact", "greedy"])
def test_limits_that_clash_exit_with_1_and_are_named(method):
    result = run(f"solve --budget 5000 --limit volume=1 --limit price=4000 --method {method}")
    assert result.exit_code == 1
    assert 'cannot all be met: "volume" of at most 1 and max_awp_days of 12 on "FAN".' in result.stderr


@pytest.mark.parametrize(("assume", "file"), [("U", "plan.csv"), ("U", "plan.json"), ("store", "plan.xlsx")])
def test_stock_given_up_comes_back_from_a_plan_file(assume, file):
    best = found(f"solve --budget 0 --salvage 0.5 --assume {assume} --out {file}")
    assert {row["part"]: row["added"] for row in best["plan"]}["CASING"] == -3 and best["cost"] <= 0
    again = found(f"evaluate --plan {file} --salvage 0.5 --assume {assume}")
    assert [again[key] for key in ("plan", "cost", "pipeline")] == [best[key] for key in ("plan", "cost", "pipeline")]
    assert "Stock given up" in run(f"evaluate --plan {file} --assume {assume}").stdout
    played = found(f"simulate --plan {file} --assume {assume} --precision 0.5")
    assert played["predicted"] == pytest.approx(best.get("nominal_pipeline", best["pipeline"]))


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--limit volum=3", 'no column of figures "volum"'),
        ("--limit max_awp_days=3", "as a column of the parts table"),
        ("--salvage 50", "from 0 to 1"),
        ("--solver nosuch", "Pyomo knows no solver 'nosuch'"),
        ("--solver merge", "need a MILP solver"),
        ("--method hull", "hull takes no limit"),
    ],
)
def test_what_cannot_be_done_is_refused(options, said):
    result = run(f"solve --budget 5000 {options}")
    assert result.exit_code == 2 and said in result.stderr
