import json
import os
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from tallpole.cli import app
from tallpole.solvers.stock.master.search import Search
from tests.paths import CASES

PLAIN = str(CASES / "stock" / "plain-1.csv")
HEADER = "part,parent,price,rate,rf,lead_days,process_days\nW,,100,1,,,\n"


def run(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


def test_json_has_the_promised_keys():
    found = json.loads(run("stock", "solve", PLAIN, "--budget", 7700, "--json").stdout)
    assert set("method assume budget cost baseline pipeline bound gap status seconds plan wras".split()) <= set(found)  # noqa: SIM905
    assert list(found["plan"][0]) == ["part", "used_on", "stock", "added", "wait_days"]
    assert list(found["wras"][0]) == ["part", "awp_days", "pipeline"]
    assert ["W0", "W0-S"] in [row["used_on"] for row in found["plan"]]
    assert found["pipeline"] == pytest.approx(348151.241283)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("part,parent,rate,rf,lead_days\nW,,1,,\nP,W,,0.5,9\n", ["price"]),
        (HEADER + "P,W,cheap,,0.5,9,\n", ["row 3", "price", "cheap"]),
        (HEADER + "P,W,1,,NaN,9,\n", ["row 3", "rf"]),
        (HEADER + "P,W,-1,,0.5,9,\n", ["row 3", "price", "-1"]),
        (HEADER + "P,W,1,,35,9,\n", ["row 3", "rf", "35"]),
        (HEADER + "P,X,1,,0.5,9,\n", ["row 3", "parent", "X"]),
        (HEADER + "A,W,1,,0.5,,1\nB,A,1,,0.5,,1\nA,B,1,,0.5,,1\n", ["row", "A", "B"]),
        (HEADER + "P,W,1,,0.5,9,\nP,W,1,,0.5,9,\n", ["row 4", "row 3"]),
        ("", ["empty"]),
    ],
)
def test_bad_input_exits_2_and_names_the_place(tmp_path, text, said):
    (tmp_path / "parts.csv").write_text(text)
    result = run("stock", "solve", tmp_path / "parts.csv", "--budget", 9)
    assert (result.exit_code, result.stdout) == (2, "")
    assert all(words in result.stderr for words in ["parts.csv", *said]), result.stderr


@pytest.mark.parametrize(
    "line", ["solve --budget 5", "explain", "what-if --scale rate=2", "marginal-values", "simulate --precision 20%"]
)
def test_a_model_that_ignores_cannibalise_says_so_once(tmp_path, line):
    (tmp_path / "parts.csv").write_text(
        "part,parent,price,rate,rf,lead_days,cannibalise\nW,,9,1,,,\nP,W,1,,0.5,9,yes\n"
    )
    assert run("stock", *line.split(), tmp_path).stderr.count("--assume U ignores this column") == 1


def test_a_target_out_of_reach_exits_1():
    result = run("stock", "solve", PLAIN, "--target-awp", 0)
    assert result.exit_code == 1
    assert "The nearest has" in result.stderr


def test_an_example_copies_once_and_its_files_are_never_overwritten(tmp_path):
    assert run("example", "table-1", tmp_path).exit_code == 0
    before = (tmp_path / "parts.csv").read_bytes()
    assert run("example", "table-1", tmp_path).exit_code == 2
    assert run("stock", "solve", tmp_path, "--budget", 9, "--out", tmp_path / "parts.csv").exit_code == 2
    assert (tmp_path / "parts.csv").read_bytes() == before


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_prints_the_best_plan_so_far(monkeypatch):
    close = Search.close

    def interrupted(search):
        os.kill(os.getpid(), signal.SIGINT)
        while not search.incumbent.clock.interrupted:
            pass
        return close(search)

    monkeypatch.setattr(Search, "close", interrupted)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    try:
        result = run("stock", "solve", PLAIN, "--budget", 7700, "--json")
    finally:
        signal.signal(signal.SIGINT, usual)
    found = json.loads(result.stdout)
    assert (result.exit_code, found["status"]) == (130, "bounded")
    assert 0 < found["bound"] <= 348151.2412 <= found["pipeline"] < found["baseline"]


def test_help_imports_nothing_heavy():
    shown = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tallpole", "--help"], capture_output=True, text=True, check=True
    )
    imported = {line.split("|")[-1].strip() for line in shown.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"pyomo", "numba", "pandas", "matplotlib", "numpy", "scipy"}


@pytest.mark.skipif(os.name != "posix", reason="closes a POSIX pipe")
def test_the_file_is_written_even_if_nobody_reads_the_summary(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    words = [sys.executable, "-m", "tallpole", "check", PLAIN, "--out", tmp_path / "read.json"]
    assert subprocess.run(words, stdout=writing, stderr=writing).returncode == 0
    os.close(writing)
    assert json.loads((tmp_path / "read.json").read_text())["wras"] == 2


def test_an_error_spells_out_an_id_that_the_terminal_cannot_show(tmp_path):
    (tmp_path / "parts.csv").write_text("part,parent,price,rf,lead_days\nA,Ω,1,0.5,3\n", encoding="utf-8")
    words = [sys.executable, "-m", "tallpole", "check", tmp_path / "parts.csv"]
    assert (
        rb"\u03a9" in subprocess.run(words, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}).stderr
    )
