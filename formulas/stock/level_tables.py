"""The marginal-value tables: each position's stock levels that are worth considering, with their costs and waits."""

import numpy as np

from tallpole.formulas.compiled import Array, records
from tallpole.formulas.money import Money
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.formulas.stock.wait_formulas import PythonFormula, wait_cases
from tallpole.instances.errors import InputError
from tallpole.instances.limits import STOCK_LEVELS

OPTION = records(
    added=int,  # units bought
    sets=int,  # demands that the stock then covers
    cost=float,
    wait=float,
)

_TAIL = 1e-16  # of the baseline: the most that all the levels left out could gain together
_MANY_LEVELS = 20_000_000
_CHUNK = 2**16  # levels valued at once
_NO_LIMIT = 2**52


class LevelTables:
    """Position k's options are `options[first[k]:first[k + 1]]`, from the stock in hand upwards.

    A bought part's waits fall strictly. An SRA's wait depends on its children, so its table holds every level that
    adds a set, and the waits there are those with the children's stock in hand. Costs are in whole money units.
    No plan is better than the best one in the tables by more than `tail`. Where the levels are very many, those
    beyond the first that `budget` cannot pay for are left out.
    """

    def __init__(self, forest: Forest, *, tail: float = np.inf, budget: float = np.inf) -> None:
        self.forest = forest
        positions = forest.depot.positions
        self.money = Money(position.price for position in positions if position.parent is not None)
        self.units = [0 if position.parent is None else self.money.units(position.price) for position in positions]
        if max(self.units) > 1e100:
            raise InputError(f"{forest.depot.name}, column price: the prices differ by more than a factor of 1e80.")
        self.in_hand = WaitState(forest, forest.stock)
        self.baseline = self.in_hand.pipeline
        nodes = forest.nodes
        self._step = np.array([position.step for position in positions], dtype=np.int64)
        self._lead = nodes["lead"] + nodes["kept"] * self.in_hand.state["awp"]
        # What a day of each position's wait can add to the pipeline, at most.
        weight = np.repeat(forest.weights, nodes["end"][forest.roots] - forest.roots) * nodes["share"]
        weight[forest.roots] = 0.0
        most = np.where((weight > 0) & (self.baseline > 0), self._highest_allowed(), 0)
        last, left = self._last_useful(most, weight, min(_TAIL * self.baseline, tail))
        if last.sum() > _MANY_LEVELS and budget < np.inf:
            level_costs = np.array([p.price * max(p.step, p.quantity) for p in positions])
            with np.errstate(divide="ignore", invalid="ignore"):
                most = np.fmin(most, np.floor(budget / level_costs) + 2).astype(np.int64)
            last = np.minimum(last, most)
        self.tail = float(left[last < most].sum())
        if last.sum() > STOCK_LEVELS:
            worst = positions[int(last.argmax())]
            raise InputError(
                f"{forest.depot.name}: there are {last.sum():,} stock levels to weigh, but the limit is "
                f"{STOCK_LEVELS:,}. {worst.part!r} has the most: give it a larger step or a max_stock."
            )
        self.options, self.first = self._tabulate(last)

    @property
    def has_free_parts(self) -> bool:
        return any(position.price == 0 for position in self.forest.depot.positions if position.parent is not None)

    def stock(self, levels: Array) -> Array:
        """Units held at each position, given its place in its table."""
        return self.forest.stock + self.options["added"][self.first[:-1] + levels]  # type: ignore[no-any-return]

    def within(self, budget: float) -> int:
        """A budget in money units, cut to a size that floats can hold and that no plan reaches."""
        return min(self.money.within(budget), 10**200)

    def _highest_allowed(self) -> Array:
        """Each position's last level within `max_stock`. Levels count steps, or sets where those are larger."""
        forest = self.forest
        ceilings = [_NO_LIMIT if p.max_stock is None else p.max_stock for p in forest.depot.positions]
        steps = np.maximum(0, (np.array(ceilings, dtype=np.int64) - forest.stock) // self._step)
        sets = (forest.stock + steps * self._step) // forest.quantity - self.in_hand.state["sets"]
        return np.minimum(steps, sets)  # type: ignore[no-any-return]

    def _tabulate(self, last: Array) -> tuple[Array, Array]:
        """`options` and `first`, given each position's last level."""
        nodes, sizes = self.forest.nodes, last + 1
        owner = np.repeat(np.arange(len(nodes)), sizes)
        level = np.arange(len(owner)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        pieces = [self._at(owner[k : k + _CHUNK], level[k : k + _CHUNK]) for k in range(0, len(owner), _CHUNK)]
        added, sets, waits = map(np.concatenate, zip(*pieces, strict=True))
        del pieces
        before = np.roll(waits, 1)
        if isinstance(formula := self.forest.formula, PythonFormula):
            formula.require_falling(self._cases(owner, sets), waits, np.where(level > 1, before, np.inf))
        # Only the first level can stand below a hump; after it, waits fall until they reach their least.
        falls = (waits < self.in_hand.state["wait"][owner]) & (waits < before)
        kept = (level == 0) | falls | (nodes["count"] > 0)[owner]
        options = np.empty(int(kept.sum()), dtype=OPTION)
        options["added"], options["sets"], options["wait"] = added[kept], sets[kept], waits[kept]
        options["cost"] = added[kept] * np.array(self.units, dtype=float)[owner[kept]]
        return options, np.searchsorted(owner[kept], np.arange(len(nodes) + 1))

    def _at(self, owner: Array, level: Array) -> tuple[Array, Array, Array]:
        """Units added, sets held and wait, at a level of each of some positions."""
        forest, step = self.forest, self._step[owner]
        stock, quantity = forest.stock[owner], forest.quantity[owner]
        to_fill = (stock // quantity + level) * quantity - stock  # the units that add `level` sets
        steps_to_fill = -(-to_fill // step)
        added = step * np.where(step < quantity, np.maximum(level, steps_to_fill), level)
        sets = (stock + added) // quantity
        return added, sets, forest.formula.waits(self._cases(owner, sets))

    def _cases(self, owner: Array, sets: Array) -> Array:
        nodes = self.forest.nodes
        return wait_cases(nodes["share"][owner], nodes["rate"][owner], self._lead[owner], sets, nodes["batch"][owner])

    def _last_useful(self, most: Array, weight: Array, tail: float) -> tuple[Array, Array]:
        """By doubling and bisection, the first level at which a position has next to nothing left to gain."""
        enough = tail / len(most)
        low, high = np.zeros_like(most), most.copy()
        high[weight * self.in_hand.state["wait"] <= enough] = 0
        while len(open_ := np.flatnonzero(low + 1 < high)):
            trial = np.minimum(4 * low[open_] + 32, (low[open_] + high[open_]) // 2)
            done = weight[open_] * self._at(open_, trial)[2] <= enough
            high[open_[done]], low[open_[~done]] = trial[done], trial[~done]
        return high, weight * self._at(np.arange(len(most)), high)[2]
