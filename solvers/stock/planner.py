"""Stocking under the report's models, where each position is stocked apart."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.money import Money
from tallpole.formulas.stock.level_ranges import LevelRanges
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.instances.depot import Depot
from tallpole.instances.errors import InputError
from tallpole.instances.limits import STOCK_LEVELS
from tallpole.solvers.planner import Request, next_step
from tallpole.solvers.stock.classes import WraClasses
from tallpole.solvers.stock.exact import DepotSearch, load_kernels
from tallpole.solvers.stock.long_run import NEXT_TO_NO_WAIT, LongRunPlanner, Margins, StockStep, Waits
from tallpole.solvers.stock.picks import GreedyStock
from tallpole.solvers.stock.slices.classes import SlicedClasses, large_wras
from tallpole.solvers.stock.slices.stages import SlicedSearch
from tallpole.solvers.stop_rules import Stop


class StockPlanner(LongRunPlanner):
    """Its points are the depot's positions. The WRAs are among them, and hold no stock."""

    def __init__(self, depot: Depot, model: WaitModel, factors: Array) -> None:
        super().__init__(depot, model, factors)
        self.forest = Forest(depot, model, self.weights["value"])
        self.points, self.in_hand = self.forest.layout.positions, self.forest.stock
        self._day_values = dict(zip(self.forest.roots.tolist(), self.forest.weights.tolist(), strict=True))
        self._ranges: dict[tuple[str, float, float], LevelRanges] = {}

    def gathered(self, levels: Sequence[int]) -> Array:
        stock = np.array(levels, dtype=np.int64)
        stock[self.forest.roots] = 0
        return stock

    def waits(self, stock: Array) -> Waits:
        state = WaitState(self.forest, stock)
        return Waits(state.awp_days, state.state["wait"].copy())

    def losses(self, stock: Array) -> dict[int, float]:
        state = WaitState(self.forest, stock)
        bought = [self.forest.layout.positions[at] for at in np.flatnonzero(stock > self.in_hand).tolist()]
        return {
            at.index: self._day_values[at.wra] * state.awp_change(at.index, state.wait_with(at.index, at.stock))
            for at in bought
        }

    def margins(self, stock: Array, wra: int | None) -> dict[int, Margins]:
        state, depot, found = WaitState(self.forest, stock), self.depot, {}
        for root in depot.wras if wra is None else [depot.wras[wra]]:
            for index in depot.subtree(root.index)[1:]:
                at, node, held = depot.positions[index], self.forest.nodes[index], int(stock[index])
                _, wait, awp = state.state[index].item()
                next_wait = state.wait_with(index, held + next_step(at, held))
                found[index] = Margins(
                    demand=at.share * (at.rate or 0.0),
                    quantity=at.quantity,
                    resupply_days=float(node["lead"] + node["kept"] * awp),
                    wait_days=wait,
                    delay_value=max(0.0, -self._day_values[at.wra] * state.awp_change(index, 0.0)),
                    next_value=0.0 - self._day_values[at.wra] * state.awp_change(index, next_wait),
                )
        return found

    def steps(self, stock: Array, most: int | None) -> Iterator[StockStep]:
        state, count = WaitState(self.forest, stock), 0
        for at in (position for position in self.depot.positions if position.parent is not None):
            held, change, longest = int(stock[at.index]), 0.0, state.wait_with(at.index, 0)
            for _ in itertools.count() if most is None else range(most):
                to_next_set = at.quantity - held % at.quantity
                added = at.step * -(-to_next_set // at.step)
                if at.max_stock is not None and held + added > at.max_stock:
                    break
                held, count = held + added, count + 1
                wait = state.wait_with(at.index, held)
                before, change = change, self._day_values[at.wra] * state.awp_change(at.index, wait)
                yield StockStep(at.index, held, added, wait, before - change)
                if count > STOCK_LEVELS // 10:
                    raise InputError(f"steps: the tables pass {count - 1:,} rows at {at.part!r}. Give fewer --steps.")
                if wait <= NEXT_TO_NO_WAIT * longest:
                    break

    def first_positions(self) -> Sequence[int]:
        return range(len(self.points))

    def _load_kernels(self) -> None:
        load_kernels(with_sras=self.depot._has_sras)

    def _start_greedy(self, request: Request) -> tuple[GreedyStock, Money]:
        tables = LevelTables.to_start(self._level_ranges("value", request.stops))
        return GreedyStock(tables, request.ties), tables.money

    def _start_search(self, measure: str, stops: Sequence[Stop]) -> tuple[DepotSearch, Money]:
        ranges = self._level_ranges(measure, stops)
        if (large := large_wras(ranges)).any():
            return SlicedSearch(SlicedClasses(ranges, large)), ranges.money
        return DepotSearch(WraClasses(LevelTables(ranges))), ranges.money

    def _level_ranges(self, measure: str, stops: Sequence[Stop]) -> LevelRanges:
        tail, budget = self._tail(measure, stops), min((stop.goal.most_cost for stop in stops), default=math.inf)
        if (measure, tail, budget) not in self._ranges:
            forest = self.forest if measure == "value" else Forest(self.depot, self.model, self.weights[measure])
            self._ranges = {(measure, tail, budget): LevelRanges(forest, tail=tail, budget=budget)}
        return self._ranges[measure, tail, budget]
