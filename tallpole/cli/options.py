"""Arguments and options that several commands share."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast

from typer import Argument, Option

from tallpole.cli.figures import figure
from tallpole.formulas.stock.wait_models import STORE, WAIT_MODELS
from tallpole.instances.errors import InputError
from tallpole.planning.currency import TypedMoney
from tallpole.solvers.methods import EXACT, METHODS
from tallpole.solvers.planner import TIES
from tallpole.solvers.stop_rules import stop_rules

F = TypeVar("F", bound=Callable[..., Any])

DepotArgument = Annotated[
    str, Argument(metavar="DEPOT", help="A parts table, a folder of tables, a workbook, or example:NAME.")
]
_SEARCH = "The search"
_WAIT_MODELS = " ".join(f"{model.name}: {model.summary}." for model in WAIT_MODELS.values())
Assume = Annotated[str, Option(metavar="NAME", help=f"The model of waiting. {_WAIT_MODELS}")]
DemandCv = Annotated[
    float | None,
    figure("SHARE", "With --assume store, how far each demand rate may be out.", default=f"{STORE.demand_cv:.0%}"),
]
LeadCv = Annotated[
    float | None,
    figure("SHARE", "With --assume store, how far each lead time may be out.", default=f"{STORE.lead_cv:.0%}"),
]
MethodName = Annotated[
    str, Option(metavar="NAME", help=f"How to find the plan: {', '.join(METHODS)}.", rich_help_panel=_SEARCH)
]
Ties = Annotated[
    str,
    Option(
        metavar="|".join(TIES),
        help="What the greedy rule does when parts that every job needs wait equally long.",
        rich_help_panel=_SEARCH,
    ),
]
Overshoot = Annotated[
    bool,
    Option(
        "--overshoot",
        help="Let the greedy rule's last pick pass the budget, as it does in Hodges (1993).",
        rich_help_panel=_SEARCH,
    ),
]
_GAP = "Stop once the plan is proved to be this near the best."
Gap = Annotated[float | None, figure("SHARE", _GAP, default="1e-6", panel=_SEARCH)]
StockGap = Annotated[float | None, figure("SHARE", _GAP, default="1e-6, or 1e-4 with --assume store", panel=_SEARCH)]
TimeLimit = Annotated[float, figure("SECONDS", "Stop after this long, with the best result so far.", panel=_SEARCH)]
Threads = Annotated[
    int | None, figure("N", "The cores to use. The answer is the same on any number.", default="all", panel=_SEARCH)
]
Points = Annotated[int, figure("N", "The most points on each curve.")]
Plan = Annotated[
    Path | None, Option(metavar="FILE", help="A plan that --out wrote. Without it, things are taken as they stand.")
]
Seed = Annotated[int, figure("N", "The random seed.")]
Precision = Annotated[float, figure("SHARE", "Run until the 95% interval is this near the result.")]
SimulationTime = Annotated[float, figure("SECONDS", "Stop after this long, even if the precision is not reached.")]
Solver = Annotated[
    str,
    Option(
        metavar="NAME",
        help="The MILP solver for the exact method: any that Pyomo knows, or merge to do without one.",
        rich_help_panel=_SEARCH,
    ),
]
Limit = Annotated[
    list[str] | None,
    Option(metavar="COLUMN=AMOUNT", help="The most that a column may add up to, over what the plan adds."),
]
Salvage = Annotated[float | None, figure("SHARE", "Let the plan give up stock in hand, for this share of its price.")]
WriteModel = Annotated[
    Path | None,
    Option(metavar="FILE", help="Save the exact method's knapsack as an .lp or .mps file.", rich_help_panel=_SEARCH),
]


def model_options(assume: Assume = "U", demand_cv: DemandCv = None, lead_cv: LeadCv = None) -> None: ...


def limit_option(limit: Limit = None) -> None: ...


def salvage_option(salvage: Salvage = None) -> None: ...


def with_limits(given: dict[str, Any]) -> dict[str, Any]:
    """A command's options, with each `--limit` in the one mapping that the Python functions take."""
    limits: dict[str, float] = {}
    for text in given.get("limit", ()):
        column, _, most = (part.strip() for part in text.rpartition("="))
        if not column or not most:
            raise InputError(f"--limit: found {text!r}, but it must be COLUMN=AMOUNT, such as volume=40.")
        if column in limits:
            raise InputError(f"--limit: {column!r} is given twice.")
        try:
            limits[column] = TypedMoney.read(most)
        except InputError as error:
            raise InputError(f"--limit {column}: {error}") from error
    return {name: value for name, value in given.items() if name != "limit"} | {"limits": limits}


def method_option(method: MethodName = EXACT.name) -> None: ...


def search_options(
    time_limit: TimeLimit = 60.0,
    overshoot: Overshoot = False,
    write_model: WriteModel = None,
    solver: Solver = "highs",
) -> None: ...


def stop_options(problem: str) -> list[inspect.Parameter]:
    options = []
    for rule in stop_rules(problem):
        annotation = Annotated[float | None, figure("N" if rule.is_count else rule.metavar, rule.help)]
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
