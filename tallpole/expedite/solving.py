"""`expedite solve` and `expedite evaluate`."""

from dataclasses import replace
from os import PathLike
from typing import Unpack

from tallpole.expedite.methods import run
from tallpole.expedite.problem import Problem, Stops, check_week
from tallpole.expedite.result import ExpediteResult, valued
from tallpole.instances.arguments import number, one_of
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.instances.tables.plans import read_action_plan, source_files
from tallpole.requests import check_model_file, check_stops, time_left
from tallpole.results.solution import METHODS, UnreachableError
from tallpole.solvers.clock import Clock


def solve(
    depot: DepotSource,
    *,
    horizon: float,
    budget: float | None = None,
    max_actions: int | None = None,
    min_availability: float | None = None,
    method: str = "exact",
    overshoot: bool = False,
    gap: float = 1e-6,
    time_limit: float = 60.0,
    write_model: str | PathLike[str] | None = None,
    **reading: Unpack[ReadOptions],
) -> ExpediteResult:
    """The supply actions that add the most availability by day `horizon`.

    The methods `exact` and `hull` take one stop rule: the best plan within a `budget` or of `max_actions`, or the
    cheapest that reaches `min_availability`. The greedy methods stop at the first of several. A target that is not
    reached raises `UnreachableError`, which holds the nearest plan.

    >>> best = solve("example:radar", horizon=21, budget=8_000)
    >>> best.status, best.cost <= 8_000, best.availability > best.baseline
    ('optimal', True, True)
    """
    method, stops = one_of("method", method, METHODS), Stops.checked(budget, max_actions, min_availability)
    gap, time_limit, since = number("gap", gap), number("time_limit", time_limit, infinite=True), Clock()
    check_stops(vars(stops), method, overshoot)
    depot = as_depot(depot, **reading)
    check_model_file(write_model, method, depot.sources)
    horizon = check_week(depot, horizon)
    with Clock(time_left(time_limit, since.seconds)).catching_interrupts() as clock:
        result = run(Problem(depot, horizon), method, stops, clock, gap=gap, overshoot=overshoot)
    check_reached(result, out_of_time=clock.expired)
    if write_model is not None:
        result.write_model(write_model)
    return result


def evaluate(
    depot: DepotSource, plan: object = None, *, horizon: float, **reading: Unpack[ReadOptions]
) -> ExpediteResult:
    """The availability under a plan: a result, a file that one wrote, or a list of action ids. None is no action."""
    depot = as_depot(depot, **reading)
    horizon = check_week(depot, horizon)
    actions, clock = read_action_plan(plan, depot, **reading), Clock()
    result = valued(Problem(depot, horizon), actions, "given", Stops())
    return replace(result, seconds=clock.seconds, _sources=(*depot.sources, *source_files(plan)))


def check_reached(result: ExpediteResult, *, out_of_time: bool) -> None:
    """Raise if a target was missed, unless Ctrl-C or another stop rule came first."""
    if not result._missed or result.interrupted or result._cut_off:
        return
    if result.method.startswith("greedy"):
        who = "The heuristic runs out of picks before the target"
    else:
        who = "No plan that meets the target was found in time" if out_of_time else "No plan meets the target"
    raise UnreachableError(
        f"{who}. The nearest has an availability of {result.availability:,.6g}, and costs {result.cost:,.2f}.", result
    )
