"""One run: every method on one depot, and how far each falls short of the optimum. This is what a worker does."""

import platform
import threading
from collections.abc import Callable, Iterable, Mapping
from contextvars import Context
from decimal import Decimal
from functools import cache
from importlib.metadata import version
from typing import Any, TypeVar

from tallpole.expedite.solving import solve as solve_expedite
from tallpole.formulas.stock.wait_models import STORE, U
from tallpole.generating import depot_of
from tallpole.instances.depot import Depot
from tallpole.instances.generator import Recipe, Row, draw_tables
from tallpole.instances.generator.expedite import HORIZON
from tallpole.planning.heuristics import Heuristic
from tallpole.results.solution import Solution
from tallpole.results.study import FAILED, TIMEOUT
from tallpole.solvers.clock import Interrupts
from tallpole.solvers.methods import EXACT, GREEDY, METHODS
from tallpole.stock.result import StockResult
from tallpole.stock.solving import solve as solve_stock
from tallpole.study.causes import causes, rival_plans
from tallpole.study.design import DOUBT, Run
from tallpole.study.user_rules import UserRule

Entry = dict[str, Any]  # a finished run, as it is stored
Solve = Callable[[str, float], Solution]  # by method and budget
S = TypeVar("S", bound=Solution)


# Runs on several threads would only share the interpreter, and spend each other's time limits.
_one_at_a_time = threading.Lock()


@cache
def versions() -> dict[str, str]:
    libraries = ("tallpole", "numpy", "scipy", "numba", "pyomo", "highspy")
    return {"python": platform.python_version()} | {name: version(name) for name in libraries}


def measure(run: Run) -> Entry:
    """Never raises: a run that fails or times out gives rows that say so."""
    try:
        with _one_at_a_time:
            _warm_up(run.problem, run.factors.get("assume") == STORE.name)
            # In an empty context, the run has an interrupt flag of its own and reports no progress.
            return _record(run, Context().run(_measure_in_time, run))
    except TimeoutError:
        return timed_out(run)
    except Exception as error:
        return failed(run, f"{type(error).__name__}: {error}")


def failed(run: Run, message: str, status: str = FAILED) -> Entry:
    rows = [{"method": method, "status": status, "message": message[:500]} for method in run.methods]
    return _record(run, rows)


def timed_out(run: Run) -> Entry:
    return failed(run, f"The run passed its timeout of {run.timeout:g} s.", TIMEOUT)


def _record(run: Run, rows: list[Row]) -> Entry:
    return {"run": run.number, "seed": run.seed, "factors": dict(run.factors), "versions": versions(), "rows": rows}


@cache
def _warm_up(problem: str, in_store: bool) -> None:
    """Import and compile, so that the first run in a process is not charged for it."""
    depot = depot_of(draw_tables(Recipe(wras=2, parts=4, sras=1, depth=2, actions=4), 0))
    for method in (EXACT.name, GREEDY.name):
        _solver(problem, depot, {"assume": STORE.name} if in_store else {})(method, 500.0)


def _solver(problem: str, depot: Depot, factors: Mapping[str, Any], rules: Iterable[UserRule] = ()) -> Solve:
    functions = {rule.name: rule.load() for rule in rules}

    def solve(name: str, budget: float) -> Solution:
        method = functions.get(name, name)
        if problem == "stock":
            return _solve_stock(depot, factors.get("assume", U.name), method, budget, factors)
        horizon = factors.get("horizon", HORIZON)
        return solve_expedite(depot, method=method, budget=budget, horizon=horizon, **_search(method, factors))

    return solve


def _solve_stock(
    depot: Depot, assume: str, method: str | Heuristic, budget: float, factors: Mapping[str, Any]
) -> StockResult:
    options = _search(method, factors) | (_chosen(DOUBT, factors) if assume == STORE.name else {})
    return solve_stock(depot, assume=assume, method=method, budget=budget, threads=1, **options)


def _search(method: str | Heuristic, factors: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(method, str):
        return {}
    return _chosen(("gap", "time_limit") if METHODS[method].proves else ("ties",), factors)


def _chosen(names: Iterable[str], factors: Mapping[str, Any]) -> dict[str, Any]:
    return {name: factors[name] for name in names if name in factors}


def _measure_in_time(run: Run) -> list[Row]:
    with Interrupts.watching() as interrupts:
        alarm = threading.Timer(min(run.timeout, threading.TIMEOUT_MAX), setattr, (interrupts, "seen", True))
        alarm.daemon = True
        alarm.start()
        try:
            depot = run.depot or depot_of(draw_tables(run.recipe, run.seed or 0))
            untimed = _solver(run.problem, depot, run.factors, run.rules)

            def in_time(result: S) -> S:
                if interrupts.seen:
                    raise TimeoutError
                return result

            rows = _rows(run, depot, lambda method, budget: in_time(untimed(method, budget)))
            if run.causes:
                rows[0] |= _causes(run, depot, rows[0]["budget"], in_time)
            return rows
        finally:
            alarm.cancel()


def _causes(run: Run, depot: Depot, budget: float, in_time: Callable[[StockResult], StockResult]) -> Row:
    def solve(own: Depot, assume: str, method: str) -> StockResult:
        return in_time(_solve_stock(own, assume, method, budget, run.factors))

    assume = run.factors.get("assume", U.name)
    plans = rival_plans(depot, U.name if assume == STORE.name else assume, solve)
    return causes(depot, plans, **_chosen(DOUBT, run.factors))


def _rows(run: Run, depot: Depot, solve: Solve) -> list[Row]:
    if run.problem == "stock":
        steps = [Decimal(repr(place.price)) * place.step for place in depot.positions if place.parent is not None]
    else:
        steps = [Decimal(repr(action.cost)) for action in (depot.week.actions if depot.week else ())]
    budget = run.factors.get("budget")
    if budget is None:
        budget = float(Decimal(repr(run.factors["budget_share"])) * sum(steps))
    results = [solve(method, budget) for method in run.methods]
    optimum = Optimum(results, 1 if run.problem == "stock" else -1, solve)
    return [
        {
            "budget": budget,
            "size": len(steps),
            "method": method,
            **{name: getattr(result, name) for name in ("cost", "baseline", "value", "bound", "status")},
            **optimum.loss(result),
            **(optimum.excess(result) if run.problem == "stock" else {}),
            "seconds": round(result.seconds, 6),
        }
        for method, result in zip(run.methods, results, strict=True)
    ]


class Optimum:
    """What is known of a run's optimum: it lies between the best plan that any method found and the exact bound.

    `sign` is 1 where a lower value is better, and -1 where a higher one is.
    """

    def __init__(self, results: list[Solution], sign: int, solve: Solve) -> None:
        self.exact, self.sign, self.solve = results[0], sign, solve
        self.best = max(results, key=lambda result: self.saving(result.value))
        self.found = self.saving(self.best.value)
        self.at_cost: dict[float, Solution] = {}

    def saving(self, value: float) -> float:
        saving = self.sign * (self.exact.baseline - value)
        return saving if abs(saving) > 1e-12 * abs(self.exact.baseline) else 0.0

    def loss(self, result: Solution) -> Row:
        """The loss, the most that it can be, and its two parts."""
        own = self.saving(result.value)
        possible = max(self.found, self.saving(self.exact.bound)) if self.exact.bound is not None else None
        high = None if possible is None else (possible - own) / possible if possible else 0.0
        if own >= self.found or not self.found:
            return {"loss": 0.0, "loss_high": high, "loss_unspent": 0.0, "loss_picks": 0.0, "split_proved": True}
        rival = self.exact if result.cost >= self.exact.cost else self.best_for(result.cost)
        for_its_money = self.found if result.cost >= self.best.cost else self.saving(rival.value)
        for_its_money = min(max(own, for_its_money), self.found)
        return {
            "loss": (self.found - own) / self.found,
            "loss_high": high,
            "loss_unspent": (self.found - for_its_money) / self.found,
            "loss_picks": (for_its_money - own) / self.found,
            "split_proved": rival.status == self.exact.status == "optimal",
        }

    def best_for(self, cost: float) -> Solution:
        if cost not in self.at_cost:
            self.at_cost[cost] = self.solve(EXACT.name, cost)
        return self.at_cost[cost]

    def excess(self, result: Solution) -> Row:
        def over(least: float | None) -> float | None:
            return None if least is None else result.value / least - 1 if least > 0 else None if result.value else 0.0

        floor = None if self.exact.bound is None else min(self.exact.bound, self.best.value)
        return {"excess": over(self.best.value), "excess_high": over(floor)}
