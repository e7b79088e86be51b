"""A depot with WRAs that are too large for the exact pricing problem. Those are sliced, and the others are as usual."""

from collections.abc import Sequence

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.level_ranges import LevelRanges
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest
from tallpole.solvers.goals import Goal
from tallpole.solvers.stock.classes import WraBox, WraClasses
from tallpole.solvers.stock.master.classes import ClassBox
from tallpole.solvers.stock.picks import GreedyStock
from tallpole.solvers.stock.pricing.envelope import Plan
from tallpole.solvers.stock.slices.boxes import SlicedWra
from tallpole.solvers.stock.tidy import tidy

_MANY_SRAS, _MANY_LEVELS = 12, 100_000  # in one WRA
_FEW_SRAS, _SRAS_PER_JOB = 4, 2.2  # the tables are quick where an assembly has no more, or its jobs need no more
MOST_LEVELS = 12_000_000  # in a search's tables, which then fit in 2 GiB
_LEVELS_TO_TIDY = 5_000_000
_VAST = 100_000  # positions: with more, tidying a plan or starting the greedy rule takes longer than the search


def large_wras(ranges: LevelRanges) -> Array:
    """For each WRA, whether to slice it: if it is large itself, or so that the others' tables fit."""
    forest = ranges.forest
    sras = np.add.reduceat(np.minimum(forest.nodes["count"], 1), forest.roots) - 1
    levels = np.add.reduceat(ranges.last, forest.roots)
    large: Array = (sras > _MANY_SRAS) | (levels > _MANY_LEVELS) | _needs_many_sras(forest)
    rising = np.argsort(levels, kind="stable")
    large[rising] |= np.cumsum(np.where(large, 0, levels)[rising]) > MOST_LEVELS
    return large


def _needs_many_sras(forest: Forest) -> Array:
    """For each WRA, whether jobs on any of its assemblies need several SRAs, whose stocks then interact."""
    nodes = forest.nodes
    sras = nodes[(nodes["count"] > 0) & (nodes["parent"] >= 0)]
    counts, per_job = (np.bincount(sras["parent"], weights, len(nodes)) for weights in (None, sras["rf"]))
    return np.logical_or.reduceat((counts > _FEW_SRAS) & (per_job > _SRAS_PER_JOB), forest.roots)


class SlicedClasses(WraClasses):
    """A large WRA has no tables, so its plans hold levels where the others hold places in their tables."""

    most_splits = 48

    def __init__(self, ranges: LevelRanges, large: Array) -> None:
        forest = ranges.forest
        self.ranges, self._everywhere = ranges, np.arange(len(forest.nodes))
        self._is_sliced = np.repeat(large, forest.nodes["end"][forest.roots] - forest.roots)
        self.is_vast = len(forest.nodes) > _VAST
        super().__init__(LevelTables(ranges, np.where(self._is_sliced, 0, ranges.last)))

    def boxes(self) -> list[ClassBox]:
        """The same ones for every search, so that they can be made before its time starts."""
        return list(self._boxes) or super().boxes()

    def stock(self, plans: Sequence[Plan], goal: Goal, gap: float) -> Array:
        stock = self._stock(np.concatenate([plan.levels for plan in plans]))
        reached = self.ranges.levels_holding(stock)
        if self.is_vast or reached.sum() > _LEVELS_TO_TIDY:
            return stock
        tables = LevelTables(self.ranges, reached)
        return tables.stock(tidy(tables, tables.levels(stock), goal, gap))

    def plans_holding(self, stock: Array) -> list[Plan]:
        return self.plans(np.where(self._is_sliced, self.ranges.levels_holding(stock), self.tables.levels(stock)))

    def least_value(self, cost: float) -> float:
        """The best Lagrangian bound at a cost, from what a search has proved of the WRAs."""
        if cost == 0 and not self.has_free_parts:
            return self.baseline
        prices = np.unique(np.concatenate([box.prices for box in self._boxes]))
        bounds = sum(np.interp(prices, box.prices, box.bounds) for box in self._boxes)
        return float((bounds - prices * cost).max())

    def start_greedy(self, ties: str) -> GreedyStock:
        return GreedyStock(LevelTables.to_start(self.ranges), ties)

    def _levels_key(self, span: slice) -> object:
        if not self._is_sliced[span.start]:
            return super()._levels_key(span)
        ranges, forest = self.ranges, self.ranges.forest
        return np.array([each[span] for each in (forest.stock, forest.quantity, ranges.steps, ranges.last)]).tobytes()

    def _whole_wra(self, root: int, weight: float) -> WraBox:
        if not self._is_sliced[root]:
            return super()._whole_wra(root, weight)
        return SlicedWra(self.ranges, root, weight, self._context.waits, self.halt).whole()

    def _stock(self, levels: Array) -> Array:
        added, _ = self.ranges.holding(self._everywhere, levels)
        in_tables = self.tables.stock(np.where(self._is_sliced, 0, levels))
        return np.where(self._is_sliced, self.ranges.forest.stock + added, in_tables)
