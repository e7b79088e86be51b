"""`tallpole check`."""

import json

import pytest
from typer.testing import CliRunner

import tallpole
from tallpole.cli import app
from tests.paths import CASES

HEAD = "part,parent,price,rate,rf,lead_days\n"


def run(*arguments):
    return CliRunner().invoke(app, ["check", *map(str, arguments)])


def test_it_says_how_each_column_was_read():
    done = run(CASES / "as-saved/yearly-rate.csv")
    assert done.exit_code == 0
    assert "rate Inductions per year per year, ÷ 365 to give per day 2 0.06 0.384" in " ".join(done.stdout.split())


def test_json_covers_the_week():
    found = json.loads(run(CASES / "expedite/week-3", "--json").stdout)
    depot = tallpole.read(CASES / "expedite/week-3")
    assert [table["table"] for table in found["tables"]] == ["parts", "schedule", "supply", "actions"]
    assert (found["positions"], found["actions"]) == (len(depot.positions), len(depot.week.actions))
    assert tallpole.check(depot).to_dict()["jobs"] == found["jobs"] == found["tables"][1]["rows"]


def test_it_lists_every_fault_where_others_stop_at_twenty(tmp_path):
    path = tmp_path / "parts.csv"
    path.write_text(HEAD + "W,,9,1,,\n" + "".join(f"P{n},W,x,,1,1\n" for n in range(30)))
    done = run(path)
    assert (done.exit_code, done.stdout, done.stderr.count("column price")) == (2, "", 30)
    with pytest.raises(tallpole.InputError, match="and 10 more"):
        tallpole.read(path)


def test_reading_options_and_warnings(tmp_path):
    path = tmp_path / "parts.csv"
    path.write_text('Material,parent,price,rate,rf,lead_days,stok\nW,,"1,250",1,,,\nP,W,1,,1,1,4\n')
    assert "--decimal" in run(path, "--column", "part=Material").stderr
    done = run(path, "--column", "part=Material", "--decimal", "point", "--json")
    found = json.loads(done.stdout)
    assert (found["tables"][0]["columns"][2]["greatest"], found["tables"][0]["unused"]) == (1250, ["stok"])
    assert done.stderr == f"warning: {found['warnings'][0]}\n"


def test_a_depot_that_fits_neither_problem_is_a_fault(tmp_path):
    (tmp_path / "parts.csv").write_text(HEAD + "W,,9,,,\nP,W,1,,1,1\n")
    assert "row 2, column rate" in run(tmp_path).stderr
    (tmp_path / "schedule.csv").write_text("wra,day,contribution\nW,2026-03-04,1\n")
    assert "--today" in run(tmp_path).stderr
    assert run(tmp_path, "--today", "2026-03-01").exit_code == 0


@pytest.mark.filterwarnings("ignore:.*Cancelled")
def test_a_ledger_beside_its_parts_is_checked_as_fit_reads_it():
    found = tallpole.check("example:pumps")
    figures = found.to_dict()
    assert (figures["can_stock"], figures["needs_fit"]) == (False, True)
    matched = {table["table"]: table["matched"] for table in figures["tables"]}
    assert matched == {"bom": None, "items": 11, "stock": 5, "history": 1126, "work_orders": 313}
    assert found.depot == tallpole.Depot.from_tables(tallpole.fit("example:pumps", parts="example:pumps"))


def test_a_column_has_one_default():
    assert 'both "rf=0.1" and "rf=0.2"' in run("example:radar", "--default", "rf=0.1", "--default", "rf=0.2").stderr


def test_a_history_alone_is_sent_to_fit(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,wra,inducted,part\n1,W,2026-01-05,P\n")
    assert "is a history, and not a depot" in run(tmp_path / "jobs.csv").stderr
