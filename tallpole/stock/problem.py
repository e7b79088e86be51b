"""A depot to be stocked under one wait model. Any method can answer it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from tallpole.formulas.compiled import Array, compile_ahead
from tallpole.formulas.stock.wait_models import STORE, WaitModel
from tallpole.instances.arguments import number
from tallpole.instances.depot import Depot
from tallpole.instances.errors import InputError, warn
from tallpole.instances.tables.plans import read_stock_plan
from tallpole.instances.values.cells import fold
from tallpole.planning.problem import Problem
from tallpole.reports.report import summary_follows
from tallpole.results.stock import StockSolution, StoreFigures, WraFigures, model_context
from tallpole.solvers.clock import progress
from tallpole.solvers.limits.spaces import PlanSpace
from tallpole.solvers.limits.stock.positions import PositionSpace
from tallpole.solvers.limits.stock.shelves import ShelfSpace
from tallpole.solvers.planner import Answer, Request
from tallpole.solvers.side_limits import Limits
from tallpole.solvers.stock.clocks import Allowance
from tallpole.solvers.stock.long_run import LongRunPlanner
from tallpole.solvers.stock.planner import StockPlanner
from tallpole.solvers.store.planner import StorePlanner

_SECONDS_TO_FINISH = 1e-5  # for each position


class StockProblem(Problem[StockSolution]):
    """`weights` multiplies some WRAs' AWP by a factor: the Ψ of Hodges (1993), Appendix B.

    `warns` is False where the command has already said what the wait model ignores.
    """

    planner: LongRunPlanner
    new_clock = Allowance

    def __init__(
        self, depot: Depot, model: WaitModel, weights: Mapping[str, float] | None = None, *, warns: bool = True
    ) -> None:
        depot.require_rates()
        if warns:
            warn_of_ignored_columns(depot, model)
        self.depot, self.model, self.factors = depot, model, _factors(depot, weights)
        self.planner = (StorePlanner if model.shared_shelves else StockPlanner)(depot, model, self.factors)
        self.seconds_to_finish = _SECONDS_TO_FINISH * len(self.planner.points)

    @cached_property
    def before(self) -> WraFigures:
        """With the stock in hand."""
        return self.figures(self.planner.in_hand)

    @cached_property
    def space(self) -> PlanSpace:
        return (ShelfSpace if self.model.shared_shelves else PositionSpace)(self.planner, self.factors)

    def prepare(self, request: Request, *, with_model: bool) -> None:
        """A summary values the plan in a real store. On a first run, those kernels keep idle cores busy here."""

        def toy_runs() -> None:
            self.planner.prepare(request, with_model=False)
            StorePlanner.value_toy_plan(STORE, self.depot._has_sras, False)

        if summary_follows.get():
            compile_ahead(toy_runs, request.threads, progress)
        super().prepare(request, with_model=with_model)

    def all_limits(self, asked: Limits) -> Limits:
        return super().all_limits(asked).with_those_of(self.depot)

    def warn_of_ignored_limits(self, what: str) -> None:
        """For a command that weighs plans by money alone. `what` opens the sentence."""
        limits = self.all_limits(Limits())
        columns = [name for name, is_set in (("min_stock", limits.min_stock), ("max_awp_days", limits.caps)) if is_set]
        if columns:
            warn(f"{what} knows only money, and ignores {' and '.join(columns)}. The command stock solve does not.")

    def read_plan(self, plan: Any, reading: Any) -> Array:
        """A user's plan, or the stock in hand for None, as the planner takes it."""
        if plan is None:
            return self.planner.in_hand
        return self.planner.gathered(read_stock_plan(plan, self.depot, model_context(self.model), **reading))

    def figures(self, stock: Array) -> WraFigures:
        """A plan's waits and pipelines, without the rest of its result."""
        return self.weighted(self.planner.waits(stock).awp_days)

    def valued(self, answer: Answer) -> StockSolution:
        stock, before = answer.plan, self.before
        waits = self.planner.waits(stock)
        after = self.weighted(waits.awp_days)
        added = stock - self.planner.in_hand
        return StockSolution(
            assume=self.model.name,
            cost=self.planner.cost(stock),
            baseline=before.pipeline,
            pipeline=after.pipeline,
            awp_days=after.mean_awp_days,
            _depot=self.depot,
            _wait_model=self.model,
            _factors=self.factors,
            _points=self.planner.points,
            _store=self._store_figures(stock),
            _stock=stock,
            _added=added,
            _wait_days=waits.wait_days,
            _before=before,
            _after=after,
            _sources=self.depot.sources,
        )

    def _store_figures(self, stock: Array) -> StoreFigures | None:
        if not isinstance(self.planner, StorePlanner):
            return None
        service, store = self.planner.service(stock), self.planner.store
        nominal = self.weighted(self.planner.nominal_awp_days(stock))
        return StoreFigures(store.shelves, nominal, service.no_wait, service.wait_90_days, service.fill_rate)

    def weighted(self, awp_days: Array) -> WraFigures:
        weights = self.planner.weights
        return WraFigures(awp_days * self.factors, awp_days * weights["value"], float(awp_days @ weights["awp_days"]))


def warn_of_ignored_columns(depot: Depot, model: WaitModel) -> None:
    if not model.shared_shelves and any(line.cannibalise for lines in depot._bill.below.values() for line in lines):
        warn(f"cannibalise: --assume {model.name} ignores this column. With --assume store, it counts.")


def _factors(depot: Depot, weights: Mapping[str, float] | None) -> Array:
    if weights is not None and not hasattr(weights, "items"):
        raise InputError(f"weights: found {weights!r}, but they must be a dict or a Series, by the id of a WRA.")
    pairs = () if weights is None else weights.items()
    given = {fold(str(part)): number(f"weights[{part!r}]", factor) for part, factor in pairs}
    ids = [fold(wra.part) for wra in depot.wras]
    if unknown := sorted(set(given) - set(ids)):
        raise InputError(f"weights: {part!r} is not a WRA of this depot." for part in unknown)
    return np.array([given.get(part, 1.0) for part in ids])
