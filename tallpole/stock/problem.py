"""A stocking question with its options checked. It builds the tables once, and any method can then answer it."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from tallpole.formulas.compiled import Array, compiling
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest
from tallpole.formulas.stock.waits import ASSUMPTIONS
from tallpole.instances.arguments import number, one_of
from tallpole.instances.depot import Depot
from tallpole.instances.errors import InputError
from tallpole.instances.values.cells import fold
from tallpole.requests import time_left
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Budget, Goal, MinReturn, Overshoot, Rule, Target, Until
from tallpole.solvers.greedy import GreedyRun, greedy
from tallpole.solvers.knapsack.choice import goal_model, load_highs
from tallpole.solvers.stock.picks import GreedyStock
from tallpole.stock.result import StockResult, valued

_SECONDS_TO_FINISH = 2e-5  # for each position: tidying, valuing and printing the plan


@dataclass(frozen=True)
class Stops:
    budget: float | None = None
    target_awp: float | None = None
    target_pipeline: float | None = None
    min_return: float | None = None

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            object.__setattr__(self, name, number(name, value))

    def given(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}


class Problem:
    def __init__(self, depot: Depot, assume: str, stops: Stops, weights: Mapping[str, float] | None = None) -> None:
        depot.require_rates()
        self.depot, self.assume, self.stops = depot, one_of("assume", assume, ASSUMPTIONS), stops
        self.factors = _factors(depot, weights)
        rates = np.array([wra.rate for wra in depot.wras], dtype=float)
        self.job_shares = self.factors * rates / (rates.sum() or 1.0)
        self.forest = Forest(depot, self.assume, self.factors * rates * [wra.price for wra in depot.wras])

    @cached_property
    def tables(self) -> LevelTables:
        return LevelTables(self.forest, tail=self._tail(self.stops.target_pipeline))

    def result(self, stock: Array, method: str, **more: Any) -> StockResult:
        return valued(self.forest, self.factors, stock, method=method, _stops=self.stops.given(), **more)

    def heuristic(self, ties: str, *, fill: bool, overshoot: bool, clock: Clock) -> tuple[GreedyStock, GreedyRun]:
        money, stops = self.tables.money, self.stops
        shelf = GreedyStock(self.tables, ties)
        rules: list[Rule] = []
        if stops.budget is not None:
            rules.append(
                Overshoot(money.reaching(stops.budget)) if overshoot else Budget(self.tables.within(stops.budget))
            )
        if stops.target_pipeline is not None:
            rules.append(Target(stops.target_pipeline))
        if stops.min_return is not None:
            rules.append(MinReturn(stops.min_return * money.amount(1)))
        if stops.target_awp is not None:
            days = Target(stops.target_awp).limit
            rules.append(Until(lambda: bool(shelf.true.awp_days @ self.job_shares <= days)))
        return shelf, greedy(shelf.pickers, rules, fill=fill, clock=clock)

    def by_greedy(self, method: str, ties: str, overshoot: bool) -> StockResult:
        clock, compiled = Clock(), compiling.seconds
        with clock.catching_interrupts():
            with clock.phase("build"):
                money = self.tables.money
            with clock.phase("search"):
                shelf, run = self.heuristic(ties, fill=method == "greedy-fill", overshoot=overshoot, clock=clock)
        aimed = self.stops.target_awp is not None or self.stops.target_pipeline is not None
        return self.result(
            shelf.stock(),
            method,
            seconds=clock.seconds - (compiling.seconds - compiled),
            interrupted=clock.interrupted,
            _phases=clock.spent,
            _steps=[(step.pick.move, money.amount(step.cost), step.value) for step in run.steps],
            _missed=aimed and run.stopped_by is None and not clock.interrupted,
        )

    def by_search(self, method: str, *, gap: float, time_limit: float, threads: int, since: float) -> list[StockResult]:
        """The hull's plan and, for the method exact, the optimum after it. `since` comes from `started`."""
        from tallpole.solvers.stock.exact import best_stock, load_kernels

        load_kernels()
        if method == "exact":
            load_highs(time_limit / 3)  # now, so that it is not timed as solving, unless the limit is short
        clock = Clock(time_left(time_limit, started() - since + _SECONDS_TO_FINISH * len(self.depot.positions)))
        with clock.catching_interrupts():
            with clock.phase("build"):
                tables, goal = self._goal()
            stages = best_stock(tables, goal, gap=gap, exact=method == "exact", threads=threads, clock=clock)
            results = []
            for name, found in zip(("hull", "exact"), stages, strict=False):
                spent = {phase: clock.spent.get(phase, 0.0) for phase in ("build", "highs")}
                result = self.result(
                    found.stock,
                    name,
                    seconds=found.seconds,
                    interrupted=clock.interrupted,
                    _phases=spent | {"search": found.seconds - sum(spent.values())},
                    _build_model=partial(goal_model, found.rows, goal, tables.money) if found.rows else None,
                    _missed=found.bound is None,
                )
                if found.bound is not None:
                    result = result._proved(
                        tables.money.amount(found.bound) if isinstance(goal, Target) else found.bound, gap
                    )
                results.append(result)
        return results

    def _goal(self) -> tuple[LevelTables, Goal]:
        stops = self.stops
        if stops.target_awp is not None:
            forest = Forest(self.depot, self.assume, self.job_shares)
            return LevelTables(forest, tail=self._tail(stops.target_awp)), Target(stops.target_awp)
        if stops.target_pipeline is not None:
            return self.tables, Target(stops.target_pipeline)
        if stops.budget is not None:
            return self.tables, Budget(self.tables.within(stops.budget))
        return self.tables, MinReturn((stops.min_return or 0.0) * self.tables.money.amount(1))

    def _tail(self, target: float | None) -> float:
        """What the tables may leave out. Under U and palm no stock brings a wait to 0, so they stop somewhere."""
        return math.inf if target is None or (target == 0 and self.assume in ("U", "palm")) else 1e-14 * target


def started() -> float:
    """The time now, on a clock that stands still while kernels compile."""
    return time.perf_counter() - compiling.seconds


def _factors(depot: Depot, weights: Mapping[str, float] | None) -> Array:
    given = {fold(str(part)): number(f"weights[{part!r}]", factor) for part, factor in (weights or {}).items()}
    ids = [fold(wra.part) for wra in depot.wras]
    if unknown := sorted(set(given) - set(ids)):
        raise InputError(f"weights: {part!r} is not a WRA of this depot." for part in unknown)
    return np.array([given.get(part, 1.0) for part in ids])
