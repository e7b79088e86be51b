"""Inputs shaped like an ERP's exports give their clean twin's result, or a message that names the trouble."""

import csv
import json
import re
import shlex

import pytest
from typer.testing import CliRunner

from tallpole.cli import app
from tests.paths import CASES

with (CASES / "exports/cases.csv").open(encoding="utf-8") as file:
    EXPORTS = list(csv.DictReader(file))


def run(command):
    done = CliRunner().invoke(app, [*shlex.split(command)[1:], "--json"])
    assert done.exit_code in (0, 2), repr(done.exception)
    result = json.loads(done.stdout) if done.exit_code == 0 else {}
    return {key: value for key, value in result.items() if key not in ("seconds", "depot")}, done.stderr


@pytest.mark.parametrize("case", EXPORTS, ids=lambda case: case["case"])
def test_case(case, monkeypatch):
    monkeypatch.chdir(CASES / "exports" / case["case"])
    (result, said), (twin, _) = run(case["command"]), run(case["twin"])
    same = bool(twin) and result == twin
    named = bool(case["names"]) and bool(re.search(case["names"], said))
    assert {"same": same, "named": named, "either": same or named}[case["must"]], said
