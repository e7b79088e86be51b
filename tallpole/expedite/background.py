"""What a page shows around an expediting plan: checks on it, its curve and its rivals. Each gets a few seconds."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from contextvars import Context
from dataclasses import replace

from tallpole.expedite.curves import trace
from tallpole.expedite.problem import ExpediteProblem
from tallpole.instances.depot import Depot
from tallpole.instances.records import Action, Delivery, Move
from tallpole.reports.expedite.first_screen import Slippage
from tallpole.results.curves import CurvePoints
from tallpole.results.expedite import ExpediteSolution, ExpediteSolutions
from tallpole.simulation.outcomes import Simulated
from tallpole.solvers.clock import Clock
from tallpole.solvers.methods import EXACT, GREEDY
from tallpole.solvers.planner import Answer, Request
from tallpole.solvers.side_limits import RefusedLimitsError
from tallpole.solvers.stock.clocks import Deadline

_SECONDS = 6.0
_REACH = 2.0  # the curves run to this many times the plan's money
_POINTS = 200
_SLIP_DAYS = 7


def curves(result: ExpediteSolution) -> CurvePoints:
    reach = _REACH * max(result.cost, result.budget or 0.0) or None
    clock = Context().run(Clock, _SECONDS / 4 if result.interrupted else _SECONDS)  # deaf to an earlier Ctrl-C
    return trace(ExpediteProblem(result._depot, result.horizon), reach, _POINTS, clock)


def contest(result: ExpediteSolution) -> ExpediteSolutions[ExpediteSolution] | None:
    """The plan beside the exact and the greedy one, where one stop rule makes that a fair question."""
    if len(result._stops) != 1 or result.interrupted or result._missed or result._unreachable:
        return None
    problem, plans = ExpediteProblem(result._depot, result.horizon), {result.method: result}
    request = Request(result._stops, time_limit=_SECONDS, limits=result._limits)
    for method in (EXACT, GREEDY):
        if method.name not in plans:
            with suppress(RefusedLimitsError):
                plans[method.name] = problem.run(method, request, Clock(_SECONDS))
    if plans[EXACT.name]._clash is not None:
        return None
    names = dict.fromkeys((EXACT.name, result.method, GREEDY.name))
    return ExpediteSolutions(tuple(plans[name] for name in names if name in plans))


def actions_taken(result: ExpediteSolution, depot: Depot) -> list[Action]:
    taken = set(result.actions)
    return [action for action in depot.require_week().actions if action.id in taken]


def simulated(result: ExpediteSolution) -> Simulated | None:
    """The week played out with the plan and without. None where that cannot be done quickly."""
    from tallpole.simulation.expedite.schedule import schedule_samplers  # these load SciPy
    from tallpole.simulation.job_waits import job_waits

    samplers = schedule_samplers(result._depot, result.horizon, actions_taken(result, result._depot))
    return job_waits(samplers, Deadline(_SECONDS / 2 if result.interrupted else 2 * _SECONDS))


def slippage(result: ExpediteSolution) -> Slippage:
    depot = _slipped(result._depot)
    slipped = ExpediteProblem(depot, result.horizon).valued(Answer(actions_taken(result, depot)))
    return Slippage(_SLIP_DAYS, slipped._late, slipped._late_before)


def _slipped(depot: Depot) -> Depot:
    """The depot with every due date, promised date and supplier's lead time later. Units on the shelf stay there."""
    week = depot.require_week()

    def later(day: float) -> float:
        return day + _SLIP_DAYS if day > 0 else day

    def due(supply: Mapping[int, Sequence[Delivery]]) -> dict[int, tuple[Delivery, ...]]:
        return {at: tuple(replace(row, day=later(row.day)) for row in rows) for at, rows in supply.items()}

    def moved(move: Move) -> Move:
        return replace(move, from_day=move.from_day and later(move.from_day), to_day=later(move.to_day))

    actions = tuple(replace(action, moves=tuple(map(moved, action.moves))) for action in week.actions)
    week = replace(week, supply=due(week.supply), shipments=due(week.shipments), actions=actions)
    positions = (at if at.children else replace(at, lead_days=later(at.lead_days)) for at in depot.positions)
    return replace(depot, positions=tuple(positions), week=week)
