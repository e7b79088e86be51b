"""What a program can see of tallpole: JSON, exit statuses, flags, signatures and attributes.

`python -m tests.released.surface` adds to the record whatever is new. It never changes what is recorded.
"""

import inspect
import json
import shlex
import tempfile
from functools import reduce
from pathlib import Path

import typer.main
from typer.testing import CliRunner

import tallpole
from tallpole.cli import app
from tests.paths import CASES

HERE = Path(__file__).parent
UNSTABLE = {"seconds", "seconds_median", "folder", "files", "file", "versions"}  # these depend on the machine

STOCK, WEEK = "{cases}/stock/full-1.csv", "{cases}/expedite/week-1 --horizon 21"
METHODS = ("exact", "hull", "greedy", "greedy-fill")
STOCK_RULES = ("--budget 14000", "--target-awp 12", "--target-pipeline 9000", "--min-return 2")
EXPEDITE_RULES = ("--budget 900", "--max-actions 2", "--min-availability 12.2")
COMMANDS = [
    *(f"stock solve {STOCK} {rule} --method {method}" for rule in STOCK_RULES for method in METHODS),
    *(f"stock compare {STOCK} --budget 9000 --assume {assume}" for assume in ("U", "SU", "NU", "palm")),
    *(f"stock solve example:table-1 --budget 450 --method greedy --ties {ties}" for ties in ("shrink", "none")),
    f"stock solve {STOCK} --budget 900 --method greedy --overshoot",
    f"stock solve {STOCK} --budget 900 --target-awp 12 --min-return 1 --method greedy",
    "stock solve example:table-1 --target-pipeline 0",
    "stock solve example:table-1 --budget 500 --calibrate",
    "stock compare example:table-1 --target-awp 5",
    "stock compare example:table-1 --min-return 3",
    f"stock evaluate {STOCK}",
    "stock curve example:table-1 --budget 900 --points 8",
    f"stock explain {STOCK}",
    "stock what-if example:table-1 --scale lead_days=0.5 --set 0003.rf=0.1",
    "stock simulate example:table-1 --precision 0.05",
    "stock simulate example:table-1 --precision 0.05 --assume palm --write-history {out}/jobs.csv --history-days 400",
    "stock simulate example:table-1 --precision 0.05 --history {out}/jobs.csv",
    "fit {out}/jobs.csv",
    "stock backtest {out}/jobs.csv --parts example:table-1 --budget 300",
    "stock marginal-values example:table-1 --steps 2",
    f"stock solve {STOCK} --budget 9000 --limit lead_days=300 --salvage 0.5",
    f"stock solve {STOCK} --target-pipeline 9000 --limit lead_days=1",
    f"stock solve {STOCK} --budget 9000 --solver merge",
    "stock solve example:table-1 --budget 500 --assume store",
    "stock evaluate example:table-1 --assume store --demand-cv 0.1 --lead-cv 0.2 --limit price=0",
    "stock explain example:table-1 --assume store",
    "stock simulate example:table-1 --precision 0.05 --assume store",
    *(f"expedite solve {WEEK} {rule} --method {method}" for rule in EXPEDITE_RULES for method in METHODS),
    f"expedite solve {WEEK} --budget 900 --method greedy --overshoot",
    f"expedite solve {WEEK} --min-availability 1e6",
    f"expedite compare {WEEK} --budget 900",
    f"expedite solve {WEEK} --max-actions 3 --limit cost=900",
    f"expedite evaluate {WEEK}",
    f"expedite evaluate {WEEK} --date-cv 0.3 --lead-cv 0.2",
    f"expedite curve {WEEK}",
    f"expedite explain {WEEK}",
    f"expedite simulate {WEEK} --precision 0.02",
    "check {cases}/expedite/week-1",
    "example",
    "generate {out}/made --wras 2 --parts 3",
    "study {cases}/../stored/format-1/study/study.toml --out {out}/study --workers 1",
]

FUNCTIONS = [
    *("read", "check", "example", "fit", "generate", "study.study", "Depot.from_tables"),
    *(f"stock.{name}" for name in ("solve", "compare", "evaluate", "curve", "explain", "simulate", "what_if")),
    *(f"expedite.{name}" for name in ("solve", "compare", "evaluate", "curve", "explain", "simulate")),
    *("stock.backtest", "stock.marginal_values", "stock.formulate", "expedite.formulate", "stock.Formulation.solve"),
    *(f"stock.StockQuestion.{name}" for name in ("value", "cost", "marginal_values")),
    *(f"expedite.ExpediteQuestion.{name}" for name in ("value", "cost", "marginal_values")),
    *("formulas.wait", "formulas.tall_pole", "formulas.zero_wait_quantity"),
    *("models.direct_model", "models.knapsack_model", "solvers.solve_knapsack"),
]
MODEL_PARTS = ("limit", "cost", "awp_days", "stock", "availability", "take", "pick", "total")  # the others may change


def stable(value):
    if isinstance(value, dict):
        return {key: None if key in UNSTABLE else stable(item) for key, item in value.items()}
    return [stable(item) for item in value] if isinstance(value, list) else value


def outputs(commands):
    """Each command's exit status and JSON. They run in order, since some read what others write."""
    found = {}
    with tempfile.TemporaryDirectory() as out:
        for command in commands:
            words = [word.format(cases=CASES, out=out) for word in shlex.split(command)]
            result = CliRunner().invoke(app, [*words, "--json"])
            assert result.stdout, f"{command}\n{result.output}{result.exception!r}"
            found[command] = {"exit": result.exit_code, "json": stable(json.loads(result.stdout))}
    return found


def flags(command=None, path="tallpole"):
    command = command or typer.main.get_command(app)
    found = {path: {flag: parameter.required for parameter in command.params for flag in parameter.opts}}
    for name, child in getattr(command, "commands", {}).items():
        found |= flags(child, f"{path} {name}")
    return found


def signatures(names):
    """Each parameter's place if it has one, and its default."""

    def describe(place, parameter):
        default = "required" if parameter.default is parameter.empty else repr(parameter.default)
        return {"place": place if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else None, "default": default}

    found = {}
    for name in names:
        parameters = inspect.signature(reduce(getattr, name.split("."), tallpole)).parameters
        found[name] = {each.name: describe(place, each) for place, each in enumerate(parameters.values())}
    return found


def attributes():
    """The public attributes of each kind of thing that a function returns."""
    stock, expedite = tallpole.stock, tallpole.expedite
    depot, week = tallpole.read("example:table-1"), tallpole.read(CASES / "expedite" / "week-1")
    asked = []  # what a user's own heuristic is given
    stock.solve(depot, budget=0, method=lambda question: asked.append(question) or [0] * len(depot.positions))
    expedite.solve(week, horizon=14, budget=0, method=lambda question: asked.append(question) or [])
    problem = stock.formulate(depot, budget=500, limits={"price": 400})
    things = {
        "tallpole": tallpole,
        "stock question": asked[0],
        "expedite question": asked[1],
        "stock.formulate": problem,
        "stock.marginal_values": stock.marginal_values(depot, steps=1),
        "depot": depot,
        "position": depot.positions[1],
        "week": week.week,
        "action": week.week.actions[0],
        "check": tallpole.check(depot),
        "knapsack": tallpole.solvers.solve_knapsack([[(0, 0), (1, 1)]], 1),
        "stock.solve": stock.solve(depot, budget=500),
        "stock.compare": stock.compare(depot, budget=500),
        "stock.curve": stock.curve(depot, points=3),
        "stock.explain": stock.explain(depot),
        "stock.what_if": stock.what_if(depot, scale="lead_days=0.5"),
        "stock.simulate": stock.simulate(depot, precision=0.2),
        "expedite.solve": expedite.solve(week, horizon=14, budget=900),
        "expedite.compare": expedite.compare(week, horizon=14, budget=900),
        "expedite.explain": expedite.explain(week, horizon=14),
        "expedite.simulate": expedite.simulate(week, horizon=14, precision=0.2),
    }
    found = {name: [key for key in dir(thing) if key[0] != "_"] for name, thing in things.items()}
    found |= {"stock": stock.__all__, "expedite": expedite.__all__}
    for name, own in (("stock", problem), ("expedite", expedite.formulate(week, horizon=14, budget=900))):
        found[f"{name} model"] = [part.name for part in own.model.component_objects() if part.name in MODEL_PARTS]
    return {name: dict.fromkeys(keys, True) for name, keys in found.items()}


def recorded(name):
    return json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))


def counterparts(old, new):
    """The rows of a new list to set beside an old one's. A catalogue, such as the examples, may gain entries."""
    is_catalogue = bool(old) and all(isinstance(row, dict) and {"name", "description"} <= row.keys() for row in old)
    return [row for row in new if row["name"] in {each["name"] for each in old}] if is_catalogue else new


def _extended(old, new):
    if isinstance(old, dict):
        return new | {key: _extended(item, new[key]) for key, item in old.items()}
    if isinstance(old, list):
        return [_extended(*pair) for pair in zip(old, counterparts(old, new), strict=True)]
    return old


if __name__ == "__main__":
    now = {"outputs": outputs(COMMANDS), "flags": flags(), "signatures": signatures(FUNCTIONS)}
    for name, found in (now | {"attributes": attributes()}).items():
        path = HERE / f"{name}.json"
        merged = _extended(recorded(name), found) if path.exists() else found
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(item)}" for key, item in merged.items())
        path.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")
