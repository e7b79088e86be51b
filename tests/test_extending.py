"""Each example in docs/contributing.md, added to the end of its one file, works everywhere."""

import json
import re
import subprocess
import sys

import pytest

from tallpole import stock
from tests.paths import CASES, ROOT

PAGE = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
ADDITIONS = re.findall(r"(?ms)^```py\n# at the end of (\S+)\.py\n(.*?)^```", PAGE)
DEPOT, WEEK = CASES / "stock" / "full-1.csv", CASES / "expedite" / "week-1"

# The command line is built when it is imported, so the additions need a process of their own.
SCRIPT = """
import importlib, json, sys
additions, commands = json.load(sys.stdin)
for path, source in additions:
    exec(source, vars(importlib.import_module("tallpole." + path.replace("/", "."))))
from typer.testing import CliRunner
from tallpole.cli import app
runs = {name: CliRunner().invoke(app, words) for name, words in commands.items()}
failures = {name: run.output + repr(run.exception) for name, run in runs.items() if run.exit_code}
print(json.dumps({name: run.stdout for name, run in runs.items()} | failures))
"""


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    page = tmp_path_factory.mktemp("extending") / "plan.html"
    commands = {
        "help": ["stock", "solve", "--help"],
        "method": ["stock", "compare", DEPOT, "--budget", 14000, "--json"],
        "method, expediting": ["expedite", "solve", WEEK, "--horizon", 21, "--budget", 900, "--method", "thrifty"],
        "stop rule": ["stock", "solve", DEPOT, "--max-price", 0.5, "--json"],
        "no stop rule": ["stock", "solve", DEPOT],
        "wait model": ["stock", "solve", DEPOT, "--budget", 14000, "--assume", "even", "--json"],
        "simulated": ["stock", "simulate", DEPOT, "--assume", "even", "--precision", 0.1, "--json"],
        "all": ["stock", "solve", DEPOT, "--max-price", 0.5, "--assume", "even", "--method", "thrifty", "--out", page],
    }
    given = json.dumps([ADDITIONS, {name: list(map(str, words)) for name, words in commands.items()}])
    run = subprocess.run([sys.executable, "-c", SCRIPT], input=given, capture_output=True, text=True, check=True)
    return json.loads(run.stdout) | {"page": page.read_text(encoding="utf-8")}


def test_a_method(printed):
    results = {result["method"]: result for result in json.loads(printed["method"])["results"]}
    assert results["thrifty"]["pipeline"] == stock.solve(DEPOT, budget=14000, method="greedy", ties="none").pipeline
    assert results["thrifty"]["loss"] > 0
    assert printed["method, expediting"].startswith("The thrifty plan")
    assert "thrifty" in printed["help"]


def test_a_stop_rule(printed):
    found, same = json.loads(printed["stop rule"]), stock.solve(DEPOT, min_return=2)
    assert (found["cost"], found["bound"], found["status"]) == (same.cost, pytest.approx(same.bound), "optimal")
    assert "--max-price" in printed["help"] and "--max-price" in printed["no stop rule"]


def test_a_wait_model(printed):
    found = json.loads(printed["wait model"])
    assert (found["assume"], found["status"]) == ("even", "optimal")
    assert stock.solve(DEPOT, budget=14000, assume="NU").pipeline < found["pipeline"] < found["baseline"]
    assert json.loads(printed["simulated"])["predicted"] == pytest.approx(found["baseline"])
    assert "even" in printed["help"]


def test_all_three_reach_the_page(printed):
    assert all(words in printed["page"] for words in ("The thrifty stock plan", "at most 0.5", "The model even"))
