"""Stocking under the report's models, where each position is stocked apart."""

from collections.abc import Sequence

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.money import Money
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.instances.depot import Depot
from tallpole.solvers.planner import Request, next_step
from tallpole.solvers.stock.classes import WraClasses
from tallpole.solvers.stock.exact import load_kernels
from tallpole.solvers.stock.long_run import LongRunPlanner, Margins, Waits
from tallpole.solvers.stock.picks import GreedyStock
from tallpole.solvers.stop_rules import Stop


class StockPlanner(LongRunPlanner):
    """Its points are the depot's positions. The WRAs are among them, and hold no stock."""

    def __init__(self, depot: Depot, model: WaitModel, factors: Array) -> None:
        super().__init__(depot, model, factors)
        self.forest = Forest(depot, model, self.weights["value"])
        self.points, self.in_hand = depot.positions, self.forest.stock
        self._day_values = dict(zip(self.forest.roots.tolist(), self.forest.weights.tolist(), strict=True))
        self._tables: dict[tuple[str, float], LevelTables] = {}

    def gathered(self, levels: Sequence[int]) -> Array:
        stock = np.array(levels, dtype=np.int64)
        stock[self.forest.roots] = 0
        return stock

    def waits(self, stock: Array) -> Waits:
        state = WaitState(self.forest, stock)
        return Waits(state.awp_days, state.state["wait"].copy())

    def losses(self, stock: Array) -> dict[int, float]:
        state = WaitState(self.forest, stock)
        bought = [self.depot.positions[at] for at in np.flatnonzero(stock > self.in_hand).tolist()]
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

    def _load_kernels(self) -> None:
        load_kernels()

    def _start_greedy(self, request: Request) -> tuple[GreedyStock, Money]:
        tables = self._level_tables("value", request.stops)
        return GreedyStock(tables, request.ties), tables.money

    def _classes(self, measure: str, stops: Sequence[Stop]) -> tuple[WraClasses, Money]:
        tables = self._level_tables(measure, stops)
        return WraClasses(tables), tables.money

    def _level_tables(self, measure: str, stops: Sequence[Stop]) -> LevelTables:
        key = measure, self._tail(measure, stops)
        if key not in self._tables:
            forest = self.forest if measure == "value" else Forest(self.depot, self.model, self.weights[measure])
            self._tables[key] = LevelTables(forest, tail=key[1])
        return self._tables[key]
