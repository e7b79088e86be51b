"""Options are typed as cells are, none is dropped in silence, and the help is true."""

import json
import re
import shlex

import pytest
import typer.main
from typer.testing import CliRunner

from tallpole.cli import app
from tests.paths import CASES

SOLVE = "stock solve example:table-1 --method greedy"
WEEK = shlex.quote(str(CASES / "expedite" / "week-1"))


def run(line):
    return CliRunner().invoke(app, shlex.split(line))


def commands(command, path=""):
    yield path, command
    for name, child in getattr(command, "commands", {}).items():
        yield from commands(child, f"{path} {name}".strip())


COMMANDS = dict(commands(typer.main.get_command(app)))


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        *((f"{SOLVE} --budget {text}", "budget", 250_000) for text in ("250,000", "250k", "$250,000", "0.25M")),
        (f"{SOLVE} --budget 500 --assume store --demand-cv 5% --time-limit '2 min'", "demand_cv", 0.05),
        (f"expedite evaluate {WEEK} --horizon '3 weeks'", "horizon", 21),
        (f"expedite solve {WEEK} --horizon 21 --max-actions 1,000 --gap 1%", "max_actions", 1000),
        ("stock simulate example:table-1 --precision 20% --seed 12345678901234567891", "seed", 12345678901234567891),
    ],
)
def test_figures_are_typed_as_in_a_cell(line, key, value):
    result = run(f"{line} --json")
    assert (json.loads(result.stdout)[key], result.stderr) == (value, "")


def test_a_point_before_three_digits_stays_a_point_with_a_warning():
    result = run(f"{SOLVE} --budget 25.000 --json")
    assert json.loads(result.stdout)["budget"] == 25
    assert result.stderr.startswith('warning: "25.000" is read as 25.')


@pytest.mark.parametrize("option", ["--budget lots", "--target-awp soon", "--time-limit never", "--threads 1.5"])
def test_a_bad_figure_is_named_with_its_option(option):
    result, (flag, text) = run(f"{SOLVE} --min-return 1 {option}"), option.split()
    assert result.exit_code == 2 and flag[2:] in result.stderr and text in result.stderr


@pytest.fixture
def in_dollars(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tables = {
        "depot/parts": "part,parent,price,rf,lead_days,rate\nW,,US$900,,,0.1\nS,W,US$40,0.5,30,",
        "depot/schedule": "wra,day\nW,0",
        "depot/actions": "action,cost,part,to_day,units\nA,$10,S,1,1",
        "prices": "part,price,lead_days\nW,US$900,\nS,US$40,30",
        "jobs": "job,wra,date,part\n1,W,2025-01-06,S\n2,W,2025-06-02,S",
    }
    (tmp_path / "depot").mkdir()
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)


@pytest.mark.parametrize(
    "line",
    [
        *(f"stock solve depot --budget {text}" for text in ("€250k", "€1.5M", "EUR250k", "250kr", "C$500")),
        *(f"stock {name} depot --target-pipeline £500" for name in ("solve", "compare")),
        *(f"stock {name} depot --budget €500" for name in ("compare", "curve")),
        *(f"expedite {name} depot --horizon 21 --budget €500" for name in ("solve", "compare", "curve")),
        "stock backtest jobs.csv --parts prices.csv --budget €500",
    ],
)
def test_money_in_another_currency_is_refused(in_dollars, line):
    result, (flag, text) = run(line), line.split()[-2:]
    assert result.exit_code == 2
    assert f'error: {flag}: found "{text}", but the depot\'s money is in USD.' in " ".join(result.stderr.split())


@pytest.mark.parametrize("text", ["500", "$500", "'500 USD'", "0.0005M"])
def test_money_that_may_be_in_the_depots_currency_is_taken(in_dollars, text):
    result = run(f"expedite solve depot --horizon 21 --budget {text} --json")
    assert (json.loads(result.stdout)["budget"], result.stderr) == (500, "")


@pytest.mark.parametrize(
    "line", ["stock evaluate depot --limit price=€5", "expedite evaluate depot --horizon 21 --limit cost=€5"]
)
def test_a_limit_in_another_currency_warns(in_dollars, line):
    result = run(f"{line} --json")
    assert result.exit_code == 0 and 'found "€5", but the depot' in result.stderr


def test_every_out_is_written_or_else_none(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(f"{SOLVE} --budget 500 --out a.csv --out b.doc").exit_code == 2
    assert not list(tmp_path.iterdir())
    assert run(f"{SOLVE} --budget 500 --out a.csv --out=b.json").exit_code == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "b.json"]


def test_an_option_with_two_values_is_refused():
    result = run(f"{SOLVE} --budget 500 --budget=600")
    assert result.exit_code == 2 and "--budget is given as both '500' and '600'" in result.stderr
    assert run(f"{SOLVE} --budget 500 --budget 500 --json --json").exit_code == 0


@pytest.mark.parametrize("path", COMMANDS)
def test_help_has_an_example_that_parses_and_no_python(path):
    result = run(f"{path} -h")
    assert result.exit_code == 0 and not re.search(r"<\w+>|None|[{}]", result.stdout)
    example = re.search(r"Example:\n  tallpole (.*)", result.stdout)[1]
    name = max((name for name in COMMANDS if example.startswith(name)), key=len)
    assert name.startswith(path)
    assert COMMANDS[name].make_context(name, shlex.split(example.removeprefix(name))).params


@pytest.mark.parametrize("line", ["fit absent.csv", "check absent.csv", "stock marginal-values absent.csv"])
def test_a_picture_is_neither_offered_nor_begun_where_there_is_no_plot(line):
    assert ".png" not in run(f"{line} --help").stdout
    assert "cannot write this kind of file" in run(f"{line} --out plot.png").stderr
