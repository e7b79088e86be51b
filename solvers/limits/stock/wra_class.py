"""One WRA as a class of the knapsack."""

import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.stock.propagation import Forest, WaitArrays, WaitState, restock
from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.instances.depot import Depot
from tallpole.solvers.clock import Clock
from tallpole.solvers.limits.classes import ClassPrices, PlanClass, PricedPlans, Region
from tallpole.solvers.limits.spaces import LevelNeeds
from tallpole.solvers.limits.stock.capped import CappedSearch
from tallpole.solvers.limits.stock.levels import StockLevels, StockRange
from tallpole.solvers.stock.pricing.boxes import whole_wra
from tallpole.solvers.stock.pricing.pricers import SearchContext

_ROWS = 4  # that one priced problem hands in
_POLL_SECONDS = 0.05


class WraClass(PlanClass):
    """Its first position is the WRA itself, with one level. A plan that passes the WRA's cap is not permitted."""

    most_listed = 40_000

    def __init__(
        self, depot: Depot, wra: int, model: WaitModel, ranges: Sequence[StockRange], needs: LevelNeeds
    ) -> None:
        positions = np.array(depot.subtree(depot.wras[wra].index))
        forest = Forest(_alone(depot, depot.wras[wra].index), model)
        own = needs._replace(
            tails=needs.tails[[wra]], reach=needs.reach[positions], affordable=needs.affordable[positions]
        )
        self._levels = StockLevels(forest, [ranges[at] for at in positions], own)
        self._cap = float(needs.caps[wra])
        self._waits = WaitState(forest, forest.stock)
        super().__init__(positions, [wra], self._levels.units, self._levels.first)

    def outcomes(self, plans: Array) -> Array:
        days = np.empty(len(plans))
        _fill_days(self._waits.arrays, np.ascontiguousarray(self._levels.sets[self.first[:-1] + plans]), days)
        return np.where(days <= self._cap, days, math.inf)[:, None]

    def best_priced(self, prices: ClassPrices, region: Region, tolerance: float, clock: Clock) -> PricedPlans:
        tables = self._levels.tables(prices.costs, region)
        # The search counts money in units of which every step costs at least one.
        steps = np.diff(tables.options["cost"])
        unit = float(steps[steps > 0].min()) if (steps > 0).any() else 1.0
        tables.options["cost"] /= unit
        context = SearchContext(tables)
        search = CappedSearch(whole_wra(context, 0, 1.0), float(prices.weights[0]) / unit, self._cap, tolerance / unit)
        with halting(context.halt, clock):
            lower, plans = search.run()
        levels = [tables.level_of[tables.first[:-1] + plan.levels] for plan in plans[:_ROWS]]
        rows = np.array(levels, dtype=np.int64).reshape(-1, len(self.positions))
        return PricedPlans(lower * unit + math.fsum(tables.least_costs.tolist()), rows)


@contextmanager
def halting(flag: Array, clock: Clock) -> Iterator[None]:
    """Raise a flag once the clock runs out, since compiled code cannot see the clock."""
    done, flag[0] = threading.Event(), 0

    def watch() -> None:
        while not done.wait(_POLL_SECONDS):
            flag[0] = clock.expired

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _alone(depot: Depot, root: int) -> Depot:
    """A depot of just one of its WRAs."""
    positions = [
        replace(
            position,
            index=position.index - root,
            parent=None if position.parent is None else position.parent - root,
            wra=0,
            children=tuple(child - root for child in position.children),
        )
        for position in depot.positions[root : depot.subtree(root).stop]
    ]
    return Depot(tuple(positions), name=depot.name)


@kernel
def _fill_days(arrays: WaitArrays, sets: Array, days: Array) -> None:
    """The WRA's AWP under each row of `sets`."""
    for row in range(len(days)):
        for at in range(len(arrays.state) - 1, 0, -1):
            if arrays.state[at].sets != sets[row, at]:
                restock(arrays, at, sets[row, at])
        days[row] = arrays.state[0].awp
