"""Arguments and options that several commands share."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, TypeVar

from typer import Argument, Option

from tallpole.formulas.stock.wait_models import STORE, WAIT_MODELS
from tallpole.solvers.methods import EXACT, METHODS
from tallpole.solvers.planner import TIES, Request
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
Gap = Annotated[float, Option(help="Exact: the relative gap to prove.")]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="Exact: the time to spend.")]
Threads = Annotated[int | None, Option(help="Cores to use. The answer is the same on any number.", show_default="all")]
Points = Annotated[int, Option(help="The most points on each curve.")]
Plan = Annotated[
    Path | None, Option(metavar="FILE", help="A plan as --out wrote it. Without it, things as they stand.")
]
Seed = Annotated[int, Option(help="The random seed.")]
WriteModel = Annotated[Path | None, Option(metavar="FILE", help="Save the knapsack as an .lp or .mps file.")]


def model_options(assume: Assume = "U", demand_cv: DemandCv = None, lead_cv: LeadCv = None) -> None: ...


def method_option(method: MethodName = EXACT.name) -> None: ...


def search_options(
    overshoot: Overshoot = False, gap: Gap = Request.gap, time_limit: TimeLimit = 60.0, write_model: WriteModel = None
) -> None: ...


def stop_options(problem: str) -> list[inspect.Parameter]:
    return [
        inspect.Parameter(
            rule.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                (int if rule.is_count else float) | None, Option(metavar=rule.metavar, help=rule.help)
            ],
        )
        for rule in stop_rules(problem)
    ]


def taking(*groups: Callable[..., None] | Iterable[inspect.Parameter]) -> Callable[[F], F]:
    """Give a command more options, which it receives in its `**options`. A function stands for its parameters."""

    def extend(work: F) -> F:
        *own, rest = inspect.signature(work).parameters.values()
        for group in groups:
            parameters = inspect.signature(group).parameters.values() if callable(group) else group
            own += [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
        work.__signature__ = inspect.Signature([*own, rest])  # type: ignore[attr-defined]
        return work

    return extend
