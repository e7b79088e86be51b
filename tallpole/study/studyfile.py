"""Reading a study file. Every fault is found before any run starts."""

import math
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import product
from pathlib import Path
from typing import Any

from tallpole.expedite.problem import check_horizon
from tallpole.formulas.stock.wait_models import STORE, wait_model
from tallpole.instances.arguments import number, one_of, whole
from tallpole.instances.depot import Depot, ReadOptions, read
from tallpole.instances.errors import InputError, warn
from tallpole.instances.generator.recipe import SHAPE, Recipe, checked_option
from tallpole.instances.tables.shelves import shelves_of
from tallpole.instances.values.cells import shown
from tallpole.solvers.methods import EXACT, HULL, METHODS, method_named
from tallpole.solvers.planner import TIES
from tallpole.solvers.side_limits import Limits
from tallpole.study.design import DOUBT, Design
from tallpole.study.user_rules import UserRule

MOST_RUNS = 1_000_000
_MOST_BYTES = 10_000_000
_LEAST_TIMEOUT = 600.0

Check = Callable[[str, Any], Any]

_SHARED: dict[str, Check] = dict.fromkeys(("budget_share", "budget", "gap", "time_limit"), number)
_FACTORS: dict[str, dict[str, Check]] = {
    "stock": {
        "assume": lambda _, value: wait_model(value).name,
        "demand_cv": lambda _, value: wait_model(STORE, demand_cv=value).demand_cv,
        "lead_cv": lambda _, value: wait_model(STORE, lead_cv=value).lead_cv,
        "ties": lambda name, value: one_of(name, value, TIES),
        **_SHARED,
    },
    "expedite": {"horizon": number, **_SHARED},
}
_SETTINGS = ("problem", "seeds", "methods", "timeout", "causes", "depots", "generate")


def read_design(file: Path, reading: ReadOptions) -> Design:
    return _Reader(file, reading).design()


class _Reader:
    def __init__(self, file: Path, reading: ReadOptions) -> None:
        self.file, self.reading = file, reading
        self.given = _load(file)
        self.faults: list[str] = []

    def design(self) -> Design:
        given, problem = self.given, "stock"
        with self.collecting():
            problem = one_of("problem", given.get("problem", problem), tuple(_FACTORS))
        self.refuse_unknown(given, [*_SETTINGS, *_FACTORS[problem]], "")
        levels = {
            name: self.levels(name, given[name], check) for name, check in _FACTORS[problem].items() if name in given
        }
        if ("budget" in given) == ("budget_share" in given):
            self.faults.append("set one of budget_share and budget, such as budget_share = [0.1, 1.0].")
        asked = self.levels("methods", given.get("methods", list(METHODS)), _method)
        rules = self.rules([method for method in asked if method not in METHODS])
        timeout = max([_LEAST_TIMEOUT, *(10 * limit for limit in levels.get("time_limit", ()))])
        with self.collecting():
            timeout = number("timeout", given.get("timeout", timeout), infinite=True)

        causes = self.causes(problem)
        in_store = causes or STORE.name in levels.get("assume", ())
        for name in (name for name in DOUBT if name in levels and not in_store):
            self.faults.append(f'{name}: is for a store, so it needs assume = "{STORE.name}" or causes = true.')

        depots: dict[str, Depot] = {}
        seeds: tuple[int | None, ...] = (None,)
        if "depots" in given:
            depots = self.depots(problem, levels.get("horizon", []), in_store)
            levels = {"depot": list(depots)} | levels
        else:
            options, seeds = self.generated(problem)
            levels = options | levels
            if in_store and any(options.get("common", ())) and any(options.get("batches", ())):
                self.faults.append(
                    "[generate] batches: are drawn for each place, but a store has one batch for a common part. "
                    "Set common or batches to 0."
                )
        if problem == "stock" and HULL.name in asked and any(map(Limits().with_those_of, depots.values())):
            asked.remove(HULL.name)
            warn(f"{self.file.name}: hull is left out, because it cannot keep to min_stock or max_awp_days.")
        methods = (*(method for method in METHODS if method in (EXACT.name, *asked)), *(rule.name for rule in rules))
        if (count := len(seeds) * math.prod(map(len, levels.values()))) > MOST_RUNS:
            self.faults.append(f"makes {count:,} runs, but the limit is {MOST_RUNS:,}. Split the study.")
        if self.faults:
            raise InputError(f"{self.file.name}: {fault}" for fault in dict.fromkeys(self.faults))
        return Design(self.file, problem, methods, levels, seeds, timeout, depots, self.reading, causes, rules)

    def rules(self, references: list[str]) -> tuple[UserRule, ...]:
        rules: list[UserRule] = []
        for reference in references:
            with self.collecting():
                rules.append(UserRule.find(reference, self.file.parent, [*METHODS, *(rule.name for rule in rules)]))
        return tuple(rules)

    def causes(self, problem: str) -> bool:
        causes = self.given.get("causes", False)
        if not isinstance(causes, bool):
            self.faults.append(f"causes: found {shown(causes)}, but it must be true or false.")
        elif causes and problem != "stock":
            self.faults.append('causes: is for problem = "stock".')
        return causes is True

    @contextmanager
    def collecting(self, prefix: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.faults += [prefix + fault for fault in error.faults]

    def levels(self, name: str, value: Any, check: Check, prefix: str = "") -> list[Any]:
        if value == []:
            self.faults.append(f"{prefix}{name}: found an empty list, but it needs a value or more.")
        levels: dict[Any, None] = {}
        for level in value if isinstance(value, list) else [value]:
            with self.collecting(prefix):
                if (found := check(name, level)) in levels:
                    raise InputError(f"{name}: lists {shown(level)} twice.")
                levels[found] = None
        return list(levels)

    def refuse_unknown(self, table: dict[str, Any], known: list[str], prefix: str) -> None:
        for name in (name for name in table if name not in known):
            owner = next((problem for problem, factors in _FACTORS.items() if name in factors), None)
            if prefix and (owner or name in _SETTINGS):
                hint = "Move it above [generate]."
            elif name in Recipe.names():
                hint = "Move it under [generate]."
            elif owner:
                hint = f'It is for problem = "{owner}".'
            elif close := get_close_matches(name, known, 1):
                hint = f"Did you mean {close[0]}?"
            else:
                hint = f"The keys are {', '.join(known)}."
            self.faults.append(f"{prefix}{shown(name)} is not a key here. {hint}")

    def depots(self, problem: str, horizons: list[float], in_store: bool) -> dict[str, Depot]:
        if "generate" in self.given:
            self.faults.append("has both depots and [generate], but a study takes one of them.")
        if problem == "expedite" and "horizon" not in self.given:
            self.faults.append("horizon: is missing, but expediting your own depots needs one, in days.")
        if "seeds" in self.given:
            warn(f"{self.file.name}: seeds is ignored, because nothing is random in a study of your own depots.")
        depots = {}
        for name in self.levels("depots", self.given["depots"], _path):
            with self.collecting("depots: "):
                depot = read(name if name.startswith("example:") else self.file.parent / name, **self.reading)
                if problem == "stock":
                    depot.require_rates()
                if in_store:
                    shelves_of(depot)  # a part's rows must agree
                for horizon in horizons:
                    check_horizon(depot, horizon)
                depots[name] = depot
        return depots

    def generated(self, problem: str) -> tuple[dict[str, list[Any]], tuple[int, ...]]:
        table, prefix = self.given.get("generate", {}), "[generate] "
        if not isinstance(table, dict):
            self.faults.append(f"generate: found {shown(table)}, but it must be a table, headed [generate].")
            table = {}
        self.refuse_unknown(table, ["seed", *Recipe.names()], prefix)
        options = {
            name: self.levels(name, table[name], checked_option, prefix) for name in Recipe.names() if name in table
        }
        shape = {name: options[name] for name in SHAPE if name in options}
        for levels in product(*shape.values()) if math.prod(map(len, shape.values())) <= MOST_RUNS else ():
            with self.collecting(prefix):
                recipe = Recipe.checked(dict(zip(shape, levels, strict=True)))
                if problem == "expedite" and not recipe.jobs:
                    raise InputError("jobs: found 0, but expediting needs 1 or more.")
        starts, offsets = self.levels("seed", table.get("seed", 0), whole, prefix), self.seeds()
        if len(starts) * len(offsets) > MOST_RUNS:
            self.faults.append(f"seeds: there are more than the limit on runs, {MOST_RUNS:,}.")
            return options, ()
        return options, tuple(sorted({start + offset for start in starts for offset in offsets}))

    def seeds(self) -> range | list[int]:
        seeds = self.given.get("seeds", 1)
        if isinstance(seeds, list):
            return self.levels("seeds", seeds, whole)
        with self.collecting():
            return range(min(whole("seeds", seeds, least=1), MOST_RUNS + 1))
        return []


def _method(name: str, value: Any) -> str:
    return value if isinstance(value, str) and ":" in value else method_named(value, name).name


def _path(name: str, value: Any) -> str:
    if isinstance(value, str) and value.strip():
        return value
    raise InputError(f"{name}: found {value!r}, but it must be the name of a file or folder, in quotes.")


def _load(file: Path) -> dict[str, Any]:
    try:
        with file.open("rb") as stream:
            content = stream.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise InputError(f"{file}: is over {_MOST_BYTES:,} bytes, which is too long for a study file.")
        return tomllib.loads(content.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror or error}.") from error
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: is not a TOML file in UTF-8: {error}.") from error
