"""A store as the master problem sees it: each group of shelves is one class of the knapsack."""

import copy
import math
from collections.abc import Sequence

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.store.network import NONE, ShelfGroup
from tallpole.formulas.store.propagation import new_state, total_value
from tallpole.formulas.store.tables import ShelfTables
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Goal
from tallpole.solvers.stock.master.classes import ClassBox
from tallpole.solvers.stock.pricing.envelope import Plan
from tallpole.solvers.store.boxes import ExactPricer, HeuristicPricer, Pricer, StoreBox
from tallpole.solvers.store.dominance import Brackets
from tallpole.solvers.store.enumeration import MOST_WORK, ListedBox, affordable_plans, efficient_plans
from tallpole.solvers.store.exchanges import Exchanges
from tallpole.solvers.store.local_search import RUNGS, LocalSearch
from tallpole.solvers.store.picks import GreedyShelves

_NO_LOSS = 1e-13  # of the pipeline: a smaller loss is rounding
_SPLIT_WORK = 20_000  # where splitting proves nothing: the shelves in a group, times the splits that are worth a try


class StoreClasses:
    """`weights` are by WRA. `costs` may give each option another cost than its price.

    With `relaxed`, no SRA ever waits for its parts. No real plan does better, so bounds on that problem are true.
    """

    def __init__(
        self, tables: ShelfTables, weights: Array, tail: float, *, costs: Array | None = None, relaxed: bool = False
    ) -> None:
        self.tables, self.weights, self.tail, self._relaxed = tables, weights, tail, relaxed
        store, network = tables.store, tables.store.network
        if relaxed:
            network = network._replace(shelves=network.shelves.copy())
            network.shelves["assembly"] = NONE
        arrays = tables.arrays if costs is None else tables.arrays._replace(costs=costs)
        self._state, best, worst = (new_state(tables, weights, network)._replace(tables=arrays) for _ in range(3))
        self.baseline = total_value(self._state)
        self.has_free_parts = 0 in tables.prices
        self.halt = np.zeros(1, dtype=np.int64)
        for bracket in (best, worst):
            bracket.curves[:] = 0.0  # they are only ever set as far as a table reaches
        low, high = np.zeros_like(tables.counts), tables.counts - 1
        self._brackets = Brackets(best, worst, np.ones(len(tables.units), dtype=bool), low, high)
        self._box = low.copy(), high.copy()
        self.pricers = [self._pricer(group) for group in store.groups]
        self._exchanges = Exchanges(tables, self._state)
        self._listed: dict[int, list[Plan]] = {}

    @property
    def proves(self) -> bool:
        """Whether the boxes' bounds are true."""
        return all(pricer.is_exact or k in self._listed for k, pricer in enumerate(self.pricers))

    @property
    def most_splits(self) -> float:
        return math.inf if self.proves else min(100, _SPLIT_WORK // len(self.tables.counts))

    def relaxation(self) -> "StoreClasses":
        return StoreClasses(self.tables, self.weights, self.tail, costs=self._state.tables.costs, relaxed=True)

    def listed(self, most_cost: float) -> "StoreClasses | None":
        """The same classes with true bounds, if the groups with SRAs have few enough plans within a cost to list."""
        found, work = {}, 0.0
        for number, pricer in enumerate(self.pricers):
            if not pricer.is_exact:
                if (affordable := affordable_plans(pricer, most_cost, MOST_WORK - work)) is None:
                    return None
                found[number], work = affordable[0], work + affordable[1]
        listed = copy.copy(self)
        listed._listed = {number: efficient_plans(self.pricers[number], plans) for number, plans in found.items()}
        return listed

    def most_useful_cost(self, stock: Array, goal: Goal) -> float:
        """A cost beyond which no plan does better than this one, under a goal that sets no budget."""
        levels = self._levels(stock)
        cost, value = self.tables.exact_cost(0, levels), math.fsum(plan.value for plan in self.plans(levels))
        if not goal.allows(cost, value) or goal.fixed_price == 0:
            return math.inf
        return cost + (value / goal.fixed_price if goal.fixed_price else 0.0)

    def boxes(self) -> list[ClassBox]:
        self.halt[0] = 0
        return [self._whole_box(number) for number in range(len(self.pricers))]

    def _levels(self, stock: Array) -> Array:
        return np.bincount(self.tables.owners, self.tables.units < stock[self.tables.owners]).astype(np.int64)

    def plans_holding(self, stock: Array) -> list[Plan]:
        return self.plans(self._levels(stock))

    def plans(self, levels: Array) -> list[Plan]:
        return [pricer.plan(levels[pricer.group.first : pricer.group.end]) for pricer in self.pricers]

    def exact_cost(self, number: int, plan: Plan) -> int:
        return self.tables.exact_cost(self.pricers[number].group.first, plan.levels)

    def plans_within(self, box: ClassBox, price: float, margin: float) -> list[Plan] | None:
        return box.listed if isinstance(box, ListedBox) else None

    def improved(self, plans: list[Plan], goal: Goal, price: float, tolerance: float, clock: Clock) -> list[Plan]:
        if self._relaxed:
            return plans
        return self.plans(self._exchanges.improved(_joined(plans), goal, price, tolerance, clock))

    def stock(self, plans: Sequence[Plan], goal: Goal, gap: float) -> Array:
        levels, value = _joined(plans), sum(plan.value for plan in plans)
        room = (goal.capacity - value) / 2 if goal.minimises_cost else gap / 100 * value
        loss = max(0.0, min(_NO_LOSS * value, room / max(1, int(np.count_nonzero(levels)))))
        return self.tables.stock(levels if self._relaxed else self._exchanges.tidied(levels, loss))

    def start_greedy(self, ties: str) -> GreedyShelves:
        return GreedyShelves(self.tables, self.weights, ties)

    def _pricer(self, group: ShelfGroup) -> Pricer:
        if self._relaxed or not group.has_sras:
            return ExactPricer(self._state, group, self.halt, self._brackets)
        assemblies, most_levels = self._state.network.assemblies, self.tables.counts[group.first : group.end].max()
        most_parts = (assemblies["end_part"] - assemblies["first_part"]).max()
        rungs = np.zeros((RUNGS + 1, most_parts), dtype=np.int64)
        search = LocalSearch(*self._box, rungs, np.zeros(most_levels), np.zeros(most_levels, dtype=np.int64))
        space = type(self._state.space)(*map(np.empty_like, self._state.space))
        return HeuristicPricer(self._state._replace(space=space), group, self.halt, search)

    def _whole_box(self, number: int) -> ClassBox:
        pricer = self.pricers[number]
        if number in self._listed:
            return ListedBox(int(pricer.group.wras[0]), self._listed[number])
        high = self.tables.counts[pricer.group.first : pricer.group.end] - 1
        return StoreBox(pricer, np.zeros_like(high), high)


def _joined(plans: Sequence[Plan]) -> Array:
    return np.concatenate([plan.levels for plan in plans])
