"""The marginal-value tables: each position's stock levels that are worth considering, with their costs and waits."""

import numpy as np

from tallpole.formulas.compiled import Array, records
from tallpole.formulas.stock.level_ranges import LevelRanges
from tallpole.formulas.stock.propagation import Forest
from tallpole.formulas.stock.wait_formulas import PythonFormula
from tallpole.instances.errors import InputError
from tallpole.instances.limits import STOCK_LEVELS

OPTION = records(
    added=int,  # units bought
    sets=int,  # demands that the stock then covers
    cost=float,
    wait=float,
)

_CHUNK = 2**16  # levels valued at once
_LEVELS_AT_ONCE = 2_000_000  # with more than this, the greedy rule starts with short tables
_SHORT = 256


class LevelTables:
    """Position k's options are `options[first[k]:first[k + 1]]`, from the stock in hand upwards.

    A bought part's waits fall strictly. An SRA's wait depends on its children, so its table holds every level that
    adds a set, and the waits there are those with the children's stock in hand. Costs are in whole money units.
    No plan is better than the best one in whole tables by more than `tail`. Given `last`, they stop at those levels.
    """

    is_short = False  # whether any table stops before its position's last useful level

    def __init__(self, depot: Forest | LevelRanges, last: Array | None = None) -> None:
        ranges = self.ranges = depot if isinstance(depot, LevelRanges) else LevelRanges(depot)
        self.forest, self.money, self.units = ranges.forest, ranges.money, ranges.units
        self.in_hand, self.baseline, self.tail = ranges.in_hand, ranges.baseline, ranges.tail
        self._last = ranges.last if last is None else last
        self.is_short = bool((self._last < ranges.last).any())
        if self._last.sum() > STOCK_LEVELS:
            worst = self.forest.layout.positions[int(self._last.argmax())]
            raise InputError(
                f"{self.forest.depot.name}: there are {self._last.sum():,} stock levels to weigh, but the limit is "
                f"{STOCK_LEVELS:,}. {worst.part!r} has the most: give it a larger step or a max_stock."
            )
        self.options, self.first = self._tabulate()

    @classmethod
    def to_start(cls, ranges: LevelRanges) -> "LevelTables":
        """Whole tables, or else short ones that can be made `longer`. A batch's first step may pass many levels."""
        if ranges.last.sum() <= _LEVELS_AT_ONCE:
            return cls(ranges)
        has_hump = (ranges.forest.nodes["batch"] > 1) & (ranges.in_hand.state["sets"] == 0)
        return cls(ranges, np.where(has_hump, ranges.last, np.minimum(ranges.last, _SHORT)))

    def longer(self, levels: Array) -> "LevelTables":
        """These tables if each short one goes on after its place in `levels`, and otherwise longer ones that do."""
        sizes, is_short = np.diff(self.first), self._last < self.ranges.last
        if not (is_short & (levels + 1 == sizes)).any():
            return self
        last = np.where(2 * levels + 2 >= sizes, np.minimum(3 * self._last, self.ranges.last), self._last)
        return LevelTables(self.ranges, last).longer(levels)

    @property
    def has_free_parts(self) -> bool:
        return bool((self.ranges.unit_costs[self.forest.nodes["parent"] >= 0] == 0).any())

    def levels(self, stock: Array) -> Array:
        """Each position's last place in its table that holds no more than some stock."""
        within = self.options["added"] <= np.repeat(stock - self.forest.stock, np.diff(self.first))
        return np.add.reduceat(within, self.first[:-1], dtype=np.int64) - 1

    def stock(self, levels: Array) -> Array:
        """Units held at each position, given its place in its table."""
        return self.forest.stock + self.options["added"][self.first[:-1] + levels]  # type: ignore[no-any-return]

    def within(self, budget: float) -> int:
        """A budget in money units, cut to a size that floats can hold and that no plan reaches."""
        return min(self.money.within(budget), 10**200)

    def _tabulate(self) -> tuple[Array, Array]:
        """`options` and `first`. They are made a chunk at a time, so that little else is ever held."""
        starts = np.concatenate(([0], np.cumsum(self._last + 1)))
        options, sizes, used = np.empty(starts[-1], dtype=OPTION), np.zeros_like(self._last), 0
        wait_before = np.inf
        for start in range(0, len(options), _CHUNK):
            stop = min(start + _CHUNK, len(options))
            first, end = np.searchsorted(starts, start, side="right") - 1, np.searchsorted(starts, stop)
            owner = np.repeat(np.arange(first, end), np.diff(starts[first : end + 1].clip(start, stop)))
            level = np.arange(start, stop) - starts[owner]
            added, sets = self.ranges.holding(owner, level)
            cases = self.ranges.cases(owner, sets)
            waits = self.forest.formula.waits(cases)
            before, wait_before = np.concatenate(([wait_before], waits[:-1])), waits[-1]
            if isinstance(formula := self.forest.formula, PythonFormula):
                formula.require_falling(cases, waits, np.where(level > 1, before, np.inf))
            # Only the first level can stand below a hump; after it, waits fall until they reach their least.
            falls = (waits < self.in_hand.state["wait"][owner]) & (waits < before)
            kept = np.flatnonzero((level == 0) | falls | (self.forest.nodes["count"][owner] > 0))
            new = options[used : used + len(kept)]
            new["added"], new["sets"], new["wait"] = added[kept], sets[kept], waits[kept]
            new["cost"] = added[kept] * self.ranges.unit_costs[owner[kept]]
            sizes[first:end] += np.bincount(owner[kept] - first, minlength=end - first)
            used += len(kept)
        return options[:used], np.concatenate(([0], np.cumsum(sizes)))
