"""A depot under the report's models, as the master problem sees it: each WRA is one class of the knapsack."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.solvers.clock import Clock
from tallpole.solvers.goals import Goal
from tallpole.solvers.stock.master.classes import ClassBox
from tallpole.solvers.stock.picks import GreedyStock
from tallpole.solvers.stock.pricing.boxes import Box, whole_wra
from tallpole.solvers.stock.pricing.envelope import Plan
from tallpole.solvers.stock.pricing.pricers import SearchContext
from tallpole.solvers.stock.tidy import tidy


class WraBox(ClassBox, Protocol):
    """Some plans of the WRA at position `owner`."""

    def plan(self, levels: Array) -> Plan: ...

    def added(self, plan: Plan) -> Array:
        """The units that a plan buys at each position."""


class WraClasses:
    """The members are those of `master.classes.Classes`."""

    proves = True
    most_splits = math.inf

    def __init__(self, tables: LevelTables) -> None:
        self.tables, self.baseline, self.tail = tables, tables.baseline, tables.tail
        self._context = SearchContext(tables)
        self.halt = self._context.halt
        self._boxes: list[WraBox] = []

    @property
    def has_free_parts(self) -> bool:
        return self.tables.has_free_parts

    def boxes(self) -> list[ClassBox]:
        """WRAs that are alike in every number share a box, or their symmetry would swamp the search."""
        tables, forest = self.tables, self.tables.forest
        known: dict[object, list[tuple[slice, WraBox]]] = {}
        self._boxes = []
        for root, weight in zip(forest.roots.tolist(), forest.weights.tolist(), strict=True):
            span = slice(root, int(forest.nodes["end"][root]))
            alike = known.setdefault((weight, forest.figures(span).tobytes(), tuple(tables.units[span])), [])
            twin = next((box for other, box in alike if self._levels_key(other) == self._levels_key(span)), None)
            if twin is None:
                twin = self._whole_wra(root, weight)
                alike.append((span, twin))
            self._boxes.append(twin)
        return list(self._boxes)

    def _levels_key(self, span: slice) -> object:
        """It is the same for two WRAs only if their levels are."""
        first = self.tables.first[span.start : span.stop + 1]
        return (first - first[0]).tobytes(), self.tables.options[first[0] : first[-1]].tobytes()

    def _whole_wra(self, root: int, weight: float) -> WraBox:
        return whole_wra(self._context, root, weight)

    def plans(self, levels: Array) -> list[Plan]:
        by_wra = np.split(levels, self.tables.forest.roots[1:])
        return [box.plan(own) for box, own in zip(self._boxes, by_wra, strict=True)]

    def plans_holding(self, stock: Array) -> list[Plan]:
        return self.plans(self.tables.levels(stock))

    def exact_cost(self, number: int, plan: Plan) -> int:
        box = self._boxes[number]
        prices = self.tables.units[box.owner : box.owner + len(plan.levels)]
        return sum(count * units for count, units in zip(box.added(plan).tolist(), prices, strict=True))

    def plans_within(self, box: ClassBox, price: float, margin: float) -> list[Plan] | None:
        assert isinstance(box, Box)
        return box.plans_within(price, margin)

    def improved(self, plans: list[Plan], goal: Goal, price: float, tolerance: float, clock: Clock) -> list[Plan]:
        return plans  # the knapsack and the splits do that work

    def stock(self, plans: Sequence[Plan], goal: Goal, gap: float) -> Array:
        return self.tables.stock(tidy(self.tables, np.concatenate([plan.levels for plan in plans]), goal, gap))

    def start_greedy(self, ties: str) -> GreedyStock:
        return GreedyStock(self.tables, ties)
