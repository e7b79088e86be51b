"""Stocking a real store, where each part has one shelf."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, cached_property

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.money import Money
from tallpole.formulas.stock.wait_models import STORE, WaitModel
from tallpole.formulas.store.grid import WaitGrid
from tallpole.formulas.store.marginals import fill_delays, fill_rises
from tallpole.formulas.store.network import NONE, Store
from tallpole.formulas.store.propagation import StoreState, new_state, restock
from tallpole.formulas.store.service import Service, channel_shares, service
from tallpole.formulas.store.tables import ShelfTables, useful_tables
from tallpole.instances.depot import Depot
from tallpole.instances.tables.shelves import add_up
from tallpole.solvers.goals import Budget
from tallpole.solvers.planner import Request, next_step
from tallpole.solvers.stock.exact import DepotSearch
from tallpole.solvers.stock.long_run import NEXT_TO_NO_WAIT, LongRunPlanner, Margins, StockStep, Waits
from tallpole.solvers.stock.toy_depot import toy_depot
from tallpole.solvers.stop_rules import Stop
from tallpole.solvers.store.classes import StoreClasses
from tallpole.solvers.store.picks import GreedyShelves
from tallpole.solvers.store.search import UnprovedSearch

_TAIL = 1e-14  # of the baseline: about the most that the levels left out of the tables may gain


class StorePlanner(LongRunPlanner):
    """Its points are the shelves. `grid` may be that of another version of the depot."""

    def __init__(self, depot: Depot, model: WaitModel, factors: Array, grid: WaitGrid | None = None) -> None:
        super().__init__(depot, model, factors)
        self.store = Store(depot, model, grid)
        self.points, self.in_hand = self.store.shelves, self.store.in_hand
        self._tables: dict[tuple[str, float, float], tuple[ShelfTables, float]] = {}
        self._last_state: tuple[bytes, StoreState] | None = None

    def gathered(self, levels: Sequence[int]) -> Array:
        return np.array(add_up(self.store.shelves, self.depot, levels), dtype=np.int64)

    def waits(self, stock: Array) -> Waits:
        state = self._state(stock)
        return Waits(state.awp[: len(self.depot.wras)], self.service(stock).wait_days)

    def service(self, stock: Array) -> Service:
        return service(self._state(stock))

    def nominal_awp_days(self, stock: Array) -> Array:
        """Each WRA's AWP if every rate and lead time were just as stated."""
        if not self.store.has_doubt:
            return self._state(stock).awp[: len(self.depot.wras)]
        tables = ShelfTables.of_plans(self.store.without_doubt(), [stock])
        return new_state(tables, self.weights["value"]).awp[: len(self.depot.wras)]

    def losses(self, stock: Array) -> dict[int, float]:
        _, rises = self._rises(stock, self.in_hand, self.weights["value"])
        return {at: float(rises[at]) for at in np.flatnonzero(stock > self.in_hand).tolist()}

    def margins(self, stock: Array, wra: int | None) -> dict[int, Margins]:
        counted = np.ones(len(self.depot.wras)) if wra is None else np.eye(1, len(self.depot.wras), wra)[0]
        steps = [next_step(shelf, held) for shelf, held in zip(self.points, stock.tolist(), strict=True)]
        state, rises = self._rises(stock, stock + np.array(steps, dtype=np.int64), self.weights["value"] * counted)
        delays = np.empty(len(stock))
        fill_delays(state, delays)
        waits, network, found = service(state).wait_days, state.network, {}
        for number, shelf in enumerate(self.store.shelves):
            record = network.shelves[number]
            if wra is not None and wra not in network.above[record["first_above"] : record["end_above"]]:
                continue
            resupply = shelf.lead_days
            if record["assembly"] != NONE:
                resupply += (1 - shelf.scrap) * (shelf.process_days + state.awp[record["assembly"]] - resupply)
            units = sum(use.demand * use.quantity for use in shelf.uses)
            found[number] = Margins(
                demand=shelf.demand,
                quantity=units / shelf.demand if shelf.demand else shelf.uses[0].quantity,
                resupply_days=float(resupply),
                wait_days=float(waits[number]),
                delay_value=float(delays[number]),
                next_value=0.0 - float(rises[number]),
            )
        return found

    def steps(self, stock: Array, most: int | None) -> Iterator[StockStep]:
        longest = self.store.longest
        tables, _ = useful_tables(
            self.store, 1 / np.maximum(longest, 1e-300), NEXT_TO_NO_WAIT * len(longest), start=stock
        )
        state, shares = new_state(tables, self.weights["value"]), channel_shares(self.store.network)
        for number, shelf in enumerate(state.network.shelves):
            units = tables.units[tables.first[number] : tables.first[number + 1]].tolist()[: most and most + 1]
            channels = slice(shelf["first_channel"], shelf["end_channel"])
            for level in range(1, len(units)):
                value = 0.0 - restock(state, number, level)
                wait = float(shares[channels] @ state.curves[channels] @ state.network.widths)
                yield StockStep(number, units[level], units[level] - units[level - 1], wait, value)
            restock(state, number, 0)

    def first_positions(self) -> Sequence[int]:
        first = {at.part: at.index for at in reversed(self.depot.positions) if at.parent is not None}
        return [first[shelf.part] for shelf in self.points]

    @cached_property
    def _awp_in_hand(self) -> Array:
        return self.waits(self.in_hand).awp_days

    def _state(self, stock: Array) -> StoreState:
        if self._last_state is None or self._last_state[0] != stock.tobytes():
            state = new_state(ShelfTables.of_plans(self.store, [stock]), self.weights["value"])
            self._last_state = stock.tobytes(), state
        return self._last_state[1]

    def _rises(self, stock: Array, other: Array, weights: Array) -> tuple[StoreState, Array]:
        """The state under a plan, and the rise in the value if each shelf alone took its stock in another."""
        state = new_state(ShelfTables.of_plans(self.store, [stock, other]), weights)
        rises, second = np.zeros(2 * len(stock)), np.ones(len(stock), dtype=np.int64)
        fill_rises(state, 0, second, second, rises)
        return state, rises[1::2]

    def _load_kernels(self) -> None:
        load_kernels(with_sras=self.depot._has_sras)

    def _start_greedy(self, request: Request) -> tuple[GreedyShelves, Money]:
        # The rule must see the pick that it cannot afford, so its tables ignore the budget.
        tables, _ = self._shelf_tables("value", [stop for stop in request.stops if stop.goal.minimises_cost])
        return GreedyShelves(tables, self.weights["value"], request.ties), tables.money

    def _start_search(self, measure: str, stops: Sequence[Stop]) -> tuple[DepotSearch, Money]:
        classes = self._classes(measure, stops)
        return DepotSearch(classes) if classes.proves else UnprovedSearch(classes), classes.tables.money

    def _classes(self, measure: str, stops: Sequence[Stop]) -> StoreClasses:
        tables, tail = self._shelf_tables(measure, stops)
        return StoreClasses(tables, self.weights[measure], tail)

    def _shelf_tables(self, measure: str, stops: Sequence[Stop]) -> tuple[ShelfTables, float]:
        weights = self.weights[measure]
        tail = min(self._tail(measure, stops), _TAIL * float(self._awp_in_hand @ weights))
        budget = min((stop.goal.most_cost for stop in stops), default=math.inf)
        if (measure, tail, budget) not in self._tables:
            self._tables = {
                (measure, tail, budget): useful_tables(self.store, self.store.day_values(weights), tail, budget)
            }
        return self._tables[measure, tail, budget]


@cache
def load_kernels(*, with_sras: bool) -> None:
    """Compile or load the kernels now, on a toy depot, so that none of it happens while a clock runs."""
    classes = StorePlanner(toy_depot(with_sras=with_sras), STORE, np.ones(1))._classes("value", ())
    for kind in (classes, classes.relaxation()):
        kind.boxes()[0].probe(0.3, 0.0)
    classes.listed(math.inf)
    classes.stock(classes.plans(classes.tables.counts - 1), Budget(1), 0.0)
