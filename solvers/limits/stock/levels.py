"""The levels of stock that a plan under limits may hold: from `min_stock`, or with salvage from none, upwards."""

import copy
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.stock.level_tables import OPTION, LevelTables
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.formulas.stock.wait_formulas import PythonFormula, wait_cases
from tallpole.instances.errors import InputError
from tallpole.instances.limits import STOCK_LEVELS
from tallpole.solvers.limits.classes import Region
from tallpole.solvers.limits.spaces import LevelNeeds
from tallpole.solvers.planner import StockPoint
from tallpole.solvers.side_limits import UnboundedLevelsError

_MOST_LEVELS = 200_000  # of one position
_NO_LIMIT = 2**52
_PAST_BUDGET = 1_000  # units: the public model's rows reach this far, for a user who raises the budget
_LEAST_TAIL = 1e-30  # of a lead time, where no stock brings a wait to 0


class StockRange(NamedTuple):
    """Stock is bought in steps, and given up by the unit."""

    least: int
    held: int
    step: int
    most: int

    @classmethod
    def of(cls, place: StockPoint, min_stock: int, may_give_up: bool) -> "StockRange":
        least = min_stock
        if not may_give_up or least > place.stock:
            least = place.stock + place.step * max(0, -((place.stock - least) // place.step))
        most = _NO_LIMIT if place.max_stock is None else max(place.max_stock, place.stock)
        if least > most:
            raise InputError(
                f"{place.part!r}: steps of {place.step:,} from a stock of {place.stock:,} reach no level from its "
                f"min_stock, {min_stock:,}, to its max_stock, {most:,}."
            )
        return cls(least, place.stock, place.step, most)

    def levels(self, part: str, enough: int, quantity: int, reach: float) -> Array:
        """The stock in hand if it is allowed, and the least level for each number of sets up to `enough` units.

        With a `reach`, also every level that adds up to so many units.
        """
        wanted = np.arange(self.least // quantity + 1, min(enough, self.most) // quantity + 1, 1) * quantity
        if self.step > quantity:
            wanted = np.append(wanted[wanted < self.held], self._bought(enough + self.step))
        levels = np.where(wanted > self.held, wanted + (self.held - wanted) % self.step, wanted)
        useful = np.union1d(levels[levels <= self.most], [self.least, max(self.least, self.held)])
        return np.union1d(useful, self._every_level(part, reach)) if reach else useful

    def _every_level(self, part: str, most_added: float) -> Array:
        if (min(most_added, self.most - self.held) + self.held - self.least) / self.step > _MOST_LEVELS:
            raise UnboundedLevelsError(
                f"limits: {part!r} has a negative figure, so any number of its units could be worth buying. "
                "Give it a max_stock."
            )
        bought = self._bought(int(min(self.most, self.held + most_added + self.step)))
        return np.union1d(np.arange(self.least, self.held + 1), np.append(bought, self.least))

    def _bought(self, top: int) -> Array:
        return np.arange(max(self.least, self.held), min(top, self.most) + 1, self.step)


class StockLevels:
    """Position k's levels add `units[first[k]:first[k + 1]]`, and cover `sets` demands."""

    def __init__(self, forest: Forest, ranges: Sequence[StockRange], needs: LevelNeeds) -> None:
        self.forest, nodes, positions = forest, forest.nodes, forest.depot.positions
        # With the least stock inside it, an SRA's repair is at its longest, and its own stock is worth most.
        self._lead = nodes["lead"] + nodes["kept"] * WaitState(forest, [each.least for each in ranges]).state["awp"]
        sizes = nodes["end"][forest.roots] - forest.roots
        with np.errstate(divide="ignore", invalid="ignore"):
            negligible = np.where(nodes["share"] > 0, np.repeat(needs.tails / sizes, sizes) / nodes["share"], math.inf)
        if not forest.model.reaches_zero:
            negligible = np.maximum(negligible, _LEAST_TAIL * self._lead)
        enough = self._enough_units(ranges, negligible, needs.affordable).tolist()
        stocks = [ranges[k].levels(p.part, enough[k], p.quantity, needs.reach[k]) for k, p in enumerate(positions)]
        self.first = np.cumsum([0] + [len(levels) for levels in stocks])
        self.owners = np.repeat(np.arange(len(positions)), np.diff(self.first))
        self.units = np.concatenate(stocks) - forest.stock[self.owners]
        self.sets = np.concatenate(stocks) // forest.quantity[self.owners]
        self.waits = forest.formula.waits(self._cases(self.owners, self.sets))
        if isinstance(forest.formula, PythonFormula):
            follows_some = (np.diff(self.owners, prepend=-1) == 0) & (np.roll(self.sets, 1) > 0)
            before = np.where(follows_some, np.roll(self.waits, 1), math.inf)
            forest.formula.require_falling(self._cases(self.owners, self.sets), self.waits, before)
        self._is_sra = nodes["count"] > 0
        # Within a position, from the level that is worth least. An SRA's wait depends on its children's stock.
        worth = np.where(self._is_sra[self.owners], self.sets, -self.waits)
        self._by_worth = np.lexsort((worth, self.owners))
        self._worth = worth[self._by_worth]
        # With a batch, no stock at all can wait less than some, so an SRA's empty shelf stays a choice at any cost.
        self._stands_apart = (self._is_sra & (nodes["batch"] > 1))[self.owners] & (self.sets == 0)

    def tables(self, costs: Array, region: Region) -> "PricedTables":
        """The levels of a region that no other matches in both cost and worth, given the cost of every level."""
        level = np.arange(len(costs)) - self.first[self.owners]
        inside = (region.low[self.owners] <= level) & (level <= region.high[self.owners])
        ordered = np.where(inside, costs, math.inf)[self._by_worth]
        kept = np.zeros(len(costs), dtype=bool)
        _keep_undominated(ordered, self._worth, self.owners, self._stands_apart[self._by_worth], kept)
        return PricedTables(self, self._by_worth[kept], ordered[kept])

    def _cases(self, at: Array, sets: Array) -> Array:
        nodes = self.forest.nodes[at]
        return wait_cases(nodes["share"], nodes["rate"], self._lead[at], sets, nodes["batch"])

    def _enough_units(self, ranges: Sequence[StockRange], negligible: Array, affordable: Array) -> Array:
        """For each position, a stock that is too dear or has a negligible wait. It is at most a quarter too high."""
        quantity = self.forest.quantity
        least, held, _, most = np.array(ranges, dtype=np.int64).T
        most = np.minimum(most, held + affordable + _PAST_BUDGET)
        sets, short = least // quantity, np.arange(len(ranges))
        while True:
            waits = self.forest.formula.waits(self._cases(short, sets[short]))
            can_gain = (waits > negligible[short]) & (sets * quantity < most)[short]
            if not len(short := short[can_gain]):
                return sets * quantity  # type: ignore[no-any-return]
            sets[short] += 1 + sets[short] // 4
            if (sets - least // quantity).sum() > STOCK_LEVELS:
                worst = self.forest.depot.positions[int(sets.argmax())].part
                raise UnboundedLevelsError(
                    f"There are over {STOCK_LEVELS:,} stock levels to weigh. Give {worst!r} a max_stock."
                )


class PricedTables(LevelTables):
    """Some levels, as the searches take them. Each position's first option stands for its stock in hand.

    `stock` is true only where costs rise with stock. Otherwise `level_of` says what an option is.
    """

    def __init__(self, levels: StockLevels, places: Array, costs: Array) -> None:
        owners = levels.owners[places]
        self.first = np.searchsorted(owners, np.arange(len(levels.first)))
        self.level_of = places - levels.first[owners]  # for each option, its place among its position's levels
        self.least_costs = costs[self.first[:-1]]
        stock = levels.forest.stock[owners] + levels.units[places]
        self.forest = copy.copy(levels.forest)
        self.forest.stock = stock[self.first[:-1]]
        self.options = np.empty(len(places), dtype=OPTION)
        self.options["added"] = abs(stock - self.forest.stock[owners])
        self.options["sets"], self.options["wait"] = levels.sets[places], levels.waits[places]
        self.options["cost"] = costs - self.least_costs[owners]


@kernel
def _keep_undominated(costs: Array, worth: Array, owners: Array, stands_apart: Array, kept: Array) -> None:
    """Going down each position's levels by worth, keep those that cost less than all before.

    A level that stands apart is kept anyway. Its cost is cut to the least, since the search needs rising costs, and a
    bound stays true under lower ones.
    """
    least, last = math.inf, -1
    for k in range(len(costs) - 1, -1, -1):
        if k + 1 < len(costs) and owners[k] != owners[k + 1]:
            least, last = math.inf, -1
        if costs[k] == math.inf:  # outside the region
            continue
        ties = last >= 0 and worth[last] == worth[k]
        if ties and costs[k] <= least:
            kept[last] = False
        elif ties or (costs[k] >= least and not stands_apart[k]):
            continue
        least = costs[k] = min(least, costs[k])
        kept[k], last = True, k
