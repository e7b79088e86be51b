"""Arguments and options that several commands share."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast

from typer import Argument, Option

from tallpole.formulas.stock.wait_models import STORE, WAIT_MODELS
from tallpole.instances.arguments import amount
from tallpole.instances.errors import InputError
from tallpole.solvers.methods import EXACT, METHODS
from tallpole.solvers.planner import TIES
from tallpole.solvers.stop_rules import stop_rules

F = TypeVar("F", bound=Callable[..., Any])

DepotArgument = Annotated[
    str, Argument(metavar="DEPOT", help="A parts table, a folder of tables, a workbook, or example:NAME.")
]
_WAIT_MODELS = "; ".join(f"{model.name}: {model.summary}" for model in WAIT_MODELS.values())
Assume = Annotated[str, Option(metavar="NAME", help=f"The model of waiting. {_WAIT_MODELS}.")]
DemandCv = Annotated[
    float | None,
    Option(metavar="CV", help="Store: the doubt about each demand rate.", show_default=f"{STORE.demand_cv}"),
]
LeadCv = Annotated[
    float | None, Option(metavar="CV", help="Store: the doubt about each lead time.", show_default=f"{STORE.lead_cv:g}")
]
MethodName = Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(METHODS)}.")]
Ties = Annotated[str, Option(metavar="|".join(TIES), help="Greedy: the remedy when parts with rf = 1 tie.")]
Overshoot = Annotated[bool, Option("--overshoot", help="Greedy: stop once the budget is passed, as Hodges prints it.")]
Gap = Annotated[float | None, Option(help="Exact: the relative gap to prove.", show_default="1e-6, or 1e-4 for store")]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="Exact: the time to spend.")]
Threads = Annotated[int | None, Option(help="Cores to use. The answer is the same on any number.", show_default="all")]
Points = Annotated[int, Option(help="The most points on each curve.")]
Plan = Annotated[
    Path | None, Option(metavar="FILE", help="A plan as --out wrote it. Without it, things as they stand.")
]
Seed = Annotated[int, Option(help="The random seed.")]
Solver = Annotated[
    str, Option(metavar="NAME", help="Exact: any MILP solver that Pyomo knows, or merge to do without one.")
]
Limit = Annotated[
    list[str] | None,
    Option(metavar="COLUMN=AMOUNT", help="The most that a column may add up to, over what is added. Repeatable."),
]
Salvage = Annotated[
    float | None, Option(metavar="SHARE", help="Stock in hand may be given up, for this share of its price.")
]
WriteModel = Annotated[Path | None, Option(metavar="FILE", help="Save the knapsack as an .lp or .mps file.")]


def model_options(assume: Assume = "U", demand_cv: DemandCv = None, lead_cv: LeadCv = None) -> None: ...


def limit_option(limit: Limit = None) -> None: ...


def salvage_option(salvage: Salvage = None) -> None: ...


def with_limits(given: dict[str, Any]) -> dict[str, Any]:
    """A command's options, with each `--limit` in the one mapping that the Python functions take."""
    limits: dict[str, float] = {}
    for text in given.get("limit", ()):
        column, _, figure = (part.strip() for part in text.rpartition("="))
        if not column or not figure:
            raise InputError(f"--limit: found {text!r}, but it must be COLUMN=AMOUNT, such as volume=40.")
        if column in limits:
            raise InputError(f"--limit: {column!r} is given twice.")
        try:
            limits[column] = amount(figure)
        except InputError as error:
            raise InputError(f"--limit {column}: {error}") from error
    return {name: value for name, value in given.items() if name != "limit"} | {"limits": limits}


def method_option(method: MethodName = EXACT.name) -> None: ...


def search_options(
    overshoot: Overshoot = False,
    gap: Gap = None,
    time_limit: TimeLimit = 60.0,
    write_model: WriteModel = None,
    solver: Solver = "highs",
) -> None: ...


def stop_options(problem: str) -> list[inspect.Parameter]:
    options = []
    for rule in stop_rules(problem):
        kind, parser = (int, None) if rule.is_count else (float, amount)
        annotation = Annotated[kind | None, Option(metavar=rule.metavar, help=rule.help, parser=parser)]  # type: ignore[valid-type]
        options.append(
            inspect.Parameter(rule.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        )
    return options


def taking(*groups: Callable[..., None] | Iterable[inspect.Parameter]) -> Callable[[F], F]:
    """Give a command more options. A function stands for its parameters.

    The command receives them in its `**given`, except those that are None, so that the Python defaults hold.
    """

    def extend(work: F) -> F:
        *own, rest = inspect.signature(work).parameters.values()
        added: list[inspect.Parameter] = []
        for group in groups:
            parameters = inspect.signature(group).parameters.values() if callable(group) else group
            added += [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]

        @functools.wraps(work)
        def extended(**given: Any) -> Any:
            absent = {parameter.name for parameter in added if given[parameter.name] is None}
            return work(**{name: value for name, value in given.items() if name not in absent})

        extended.__signature__ = inspect.Signature([*own, *added, rest])  # type: ignore[attr-defined]
        return cast(F, extended)

    return extend
