"""`expedite solve` and `expedite evaluate`."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Unpack

from tallpole.docstrings import EXPEDITE, shared_args
from tallpole.expedite.problem import ExpediteProblem, check_horizon
from tallpole.expedite.question import ExpediteQuestion
from tallpole.expedite.result import ExpediteResult
from tallpole.expedite.uncertainty import Uncertainty
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.instances.tables.plans import read_action_plan, source_files
from tallpole.planning.currency import check_currency
from tallpole.planning.heuristics import Heuristic, read_method
from tallpole.planning.requests import check_method, check_model_file, read_limits, read_request, read_stops
from tallpole.solvers.clock import Clock
from tallpole.solvers.planner import Answer


@shared_args(EXPEDITE)
def solve(
    depot: DepotSource,
    *,
    horizon: float,
    budget: float | None = None,
    max_actions: int | None = None,
    min_availability: float | None = None,
    limits: Mapping[str, float] | None = None,
    method: str | Heuristic = "exact",
    solver: str = "highs",
    overshoot: bool = False,
    gap: float = 1e-6,
    time_limit: float = 60.0,
    write_model: str | PathLike[str] | None = None,
    date_cv: float | None = None,
    lead_cv: float | None = None,
    **reading: Unpack[ReadOptions],
) -> ExpediteResult:
    """The supply actions that add the most availability by day `horizon`.

    The stop rules are `budget`, `max_actions` and `min_availability`. The methods `exact` and `hull` take one, and the
    greedy methods stop at the first of several. A target that is not reached raises `UnreachableError`, which holds the
    nearest plan.

    >>> best = solve("example:radar", horizon=21, budget=8_000)
    >>> best.status, best.cost <= 8_000, best.availability > best.baseline
    ('optimal', True, True)
    """
    since = Clock()
    stops = read_stops("expedite", locals(), reading)
    request = read_request(
        stops, gap=gap, time_limit=time_limit, overshoot=overshoot, solver=solver, limits=read_limits(limits)
    )
    chosen = read_method(method, ExpediteQuestion)
    check_method("expedite", request, chosen)
    uncertainty = Uncertainty.checked(date_cv, lead_cv)
    depot = uncertainty.filled_in(as_depot(depot, **reading))
    check_currency(depot.currency, limits, budget=budget)
    check_model_file(write_model, chosen.name, depot.sources)
    best = ExpediteProblem(depot, check_horizon(depot, horizon)).solve(chosen, request, since)
    return ExpediteResult._of(uncertainty.noted_on(best))._delivered(write_model)


@shared_args(EXPEDITE)
def evaluate(
    depot: DepotSource,
    plan: object = None,
    *,
    horizon: float,
    limits: Mapping[str, float] | None = None,
    date_cv: float | None = None,
    lead_cv: float | None = None,
    **reading: Unpack[ReadOptions],
) -> ExpediteResult:
    """The availability by day `horizon` under a plan, or with no action."""
    uncertainty = Uncertainty.checked(date_cv, lead_cv)
    depot = uncertainty.filled_in(as_depot(depot, **reading))
    check_currency(depot.currency, limits)
    horizon = check_horizon(depot, horizon)
    actions, clock = read_action_plan(plan, depot, uncertainty.context(horizon), **reading), Clock()
    problem = ExpediteProblem(depot, horizon)
    valued = uncertainty.noted_on(problem.judged(Answer(actions), problem.all_limits(read_limits(limits))))
    return ExpediteResult._of(replace(valued, seconds=clock.seconds, _sources=(*depot.sources, *source_files(plan))))
