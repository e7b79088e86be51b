"""How far each position's stock is worth raising, and what any level holds. Nothing is listed here, so size is free."""

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.money import Money
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.formulas.stock.wait_formulas import wait_cases
from tallpole.instances.errors import InputError

_TAIL = 1e-16  # of the baseline: the most that all the levels left out could gain together
_MANY_LEVELS = 1_000_000
_NO_LIMIT = 2**52


class LevelRanges:
    """Position k has the levels from 0, its stock in hand, to `last[k]`. They count steps, or sets if those are larger.

    No plan is better than the best one with these levels by more than `tail`. Where the levels are very many, those
    beyond the first that `budget` cannot pay for are left out. `units` are the prices in whole money units.
    """

    def __init__(self, forest: Forest, *, tail: float = np.inf, budget: float = np.inf) -> None:
        self.forest = forest
        nodes, prices = forest.nodes, forest.layout.column("price")
        is_part = nodes["parent"] >= 0
        distinct, places = np.unique(prices[is_part], return_inverse=True)
        self.money = Money(distinct.tolist())
        units = np.zeros(len(nodes), dtype=object)
        units[is_part] = np.array([self.money.units(price) for price in distinct.tolist()], dtype=object)[places]
        self.units: list[int] = units.tolist()
        if max(self.units) > 1e100:
            raise InputError(f"{forest.depot.name}, column price: the prices differ by more than a factor of 1e80.")
        self.unit_costs = units.astype(float)
        self.in_hand = WaitState(forest, forest.stock)
        self.baseline = self.in_hand.pipeline
        self.steps = forest.layout.column("step", np.int64)
        self._lead = nodes["lead"] + nodes["kept"] * self.in_hand.state["awp"]

        # What a day of each position's wait can add to the pipeline, at most.
        self._day_values = np.repeat(forest.weights, nodes["end"][forest.roots] - forest.roots) * nodes["share"]
        self._day_values[forest.roots] = 0.0
        most = np.where((self._day_values > 0) & (self.baseline > 0), self._highest_allowed(), 0)
        self.last = self._first_level_gaining(min(_TAIL * self.baseline, tail) / len(most), most)
        if self.last.sum() > _MANY_LEVELS and budget < np.inf:
            with np.errstate(divide="ignore", invalid="ignore"):
                paid_for = np.floor(budget / (prices * np.maximum(self.steps, forest.quantity)))
            most = np.fmin(most, paid_for + 2).astype(np.int64)
            self.last = np.minimum(self.last, most)
        cut = np.flatnonzero(self.last < most)
        self.tail = float(self._left_to_gain(cut, self.last[cut]).sum())

    def holding(self, owner: Array | int, level: Array) -> tuple[Array, Array]:
        """The units added and the sets then held, at a level of each of some positions."""
        step, stock, quantity = self.steps[owner], self.forest.stock[owner], self.forest.quantity[owner]
        added = step * level
        if (step < quantity).any():
            to_fill = (stock // quantity + level) * quantity - stock  # the units that add `level` sets
            steps_to_fill = -(-to_fill // step)
            added = np.where(step < quantity, step * np.maximum(level, steps_to_fill), added)
        return added, (stock + added) // quantity

    def levels_holding(self, stock: Array) -> Array:
        """Each position's level in a plan."""
        in_hand, quantity = self.forest.stock, self.forest.quantity
        sets_added, steps_added = stock // quantity - in_hand // quantity, (stock - in_hand) // self.steps
        levels: Array = np.where(self.steps < quantity, sets_added, steps_added)
        return levels

    def costs(self, owner: Array | int, level: Array) -> Array:
        """In whole money units."""
        return self.holding(owner, level)[0] * self.unit_costs[owner]  # type: ignore[no-any-return]

    def waits(self, at: int, level: Array, awp: Array | float) -> Array:
        """One position's wait at some levels, each with an AWP of its own."""
        node, (_, sets) = self.forest.nodes[at], self.holding(at, level)
        lead = node["lead"] + node["kept"] * awp
        return self.forest.formula.waits(wait_cases(node["share"], node["rate"], lead, sets, node["batch"]))

    def cases(self, owner: Array, sets: Array) -> Array:
        """What the wait formula takes. An SRA's children have their stock in hand, so its wait is at its longest."""
        nodes = self.forest.nodes
        return wait_cases(nodes["share"][owner], nodes["rate"][owner], self._lead[owner], sets, nodes["batch"][owner])

    def _first_level_gaining(self, enough: float, most: Array) -> Array:
        """Each position's first level, up to `most`, beyond which all its stock could gain no more than `enough`."""
        low, high = np.zeros_like(most), most.copy()
        high[self._day_values * self.in_hand.state["wait"] <= enough] = 0
        open_ = np.flatnonzero(high > 1)
        while len(open_):  # by doubling, and then by bisection
            trial = np.minimum(4 * low[open_] + 4, (low[open_] + high[open_]) // 2)
            done = self._left_to_gain(open_, trial) <= enough
            high[open_[done]], low[open_[~done]] = trial[done], trial[~done]
            open_ = open_[low[open_] + 1 < high[open_]]
        return high

    def _left_to_gain(self, owner: Array, level: Array) -> Array:
        _, sets = self.holding(owner, level)
        return self._day_values[owner] * self.forest.formula.waits(self.cases(owner, sets))  # type: ignore[no-any-return]

    def _highest_allowed(self) -> Array:
        """Each position's last level within `max_stock`."""
        forest = self.forest
        ceilings = np.nan_to_num(forest.layout.column("max_stock"), nan=_NO_LIMIT).astype(np.int64)
        steps = np.maximum(0, (ceilings - forest.stock) // self.steps)
        sets = (forest.stock + steps * self.steps) // forest.quantity - self.in_hand.state["sets"]
        return np.minimum(steps, sets)  # type: ignore[no-any-return]
