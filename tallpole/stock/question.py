"""What a user's own heuristic for stocking is given, and the checks on what it returns."""

import math
from typing import Any

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.instances import limits
from tallpole.instances.errors import InputError
from tallpole.instances.values.cells import shown
from tallpole.planning.heuristics import check_spending
from tallpole.reports.stock.marginal_values import MarginalValues
from tallpole.solvers.planner import Request
from tallpole.solvers.stock.long_run import LongRunPlanner
from tallpole.solvers.stop_rules import BUDGET
from tallpole.stock.marginals import step_values


class StockQuestion:
    """`levels` are the units held at each of `depot.positions`, stock in hand included. A WRA's own is ignored.

    `budget` is None under another stop rule. `stops` has every stop rule that was given, by its keyword. `limits`
    and `salvage` are as they were given.
    """

    def __init__(self, planner: LongRunPlanner, request: Request) -> None:
        self._planner, self._request = planner, request
        self.depot = planner.depot
        self.stops = {stop.name: stop.amount for stop in request.stops}
        self.budget = self.stops.get(BUDGET.name)
        self.limits, self.salvage = dict(request.limits.columns), request.limits.salvage

    def value(self, levels: Any) -> float:
        """The pipeline under these levels.

        Args:
            levels: A stock level for each of `depot.positions`.
        """
        awp_days = self._planner.waits(self._stock(levels, "levels")).awp_days
        return math.fsum((awp_days * self._planner.weights["value"]).tolist())

    def cost(self, levels: Any) -> float:
        """The price of the units that these levels add, less any salvage.

        Args:
            levels: A stock level for each of `depot.positions`.
        """
        return self._planner.cost(self._stock(levels, "levels"), self.salvage)

    def marginal_values(self, levels: Any, steps: int | None = None) -> MarginalValues:
        """The tables above these levels, as `stock.marginal_values` gives them.

        Args:
            levels: A stock level for each of `depot.positions`.
            steps: The most steps for each part.
        """
        return step_values(self._planner, self._stock(levels, "levels"), steps)

    def _checked(self, returned: Any) -> Array:
        stock, faults = self._stock(returned, ""), []
        for point, units, held in zip(
            self._planner.points, stock.tolist(), self._planner.in_hand.tolist(), strict=True
        ):
            found = f"holds {units:,} of {shown(point.part)}"
            if units < held and self.salvage is not None:
                continue
            if units < held:
                faults.append(f"{found}, but {held:,} are in hand. A level counts the stock in hand too.")
            elif point.max_stock is not None and units > point.max_stock:
                faults.append(f"{found}, but its max_stock is {point.max_stock:,}.")
            elif (units - held) % point.step:
                faults.append(f"{found}, but units are added in steps of {point.step:,}, to the {held:,} in hand.")
        if faults:
            raise InputError(faults)
        check_spending(self._planner.cost(stock, self.salvage), 0, self._request)
        return stock

    def _stock(self, levels: Any, name: str) -> Array:
        count = len(self.depot.positions)
        try:
            numbers = np.array(levels, dtype=float)
        except (TypeError, ValueError):
            numbers = np.empty(0)
        is_whole = (numbers >= 0) & (numbers <= limits.PLANNED_UNITS) & (numbers == np.floor(numbers))
        if numbers.shape != (count,) or not is_whole.all():
            rule = (
                f"must be {count:,} whole numbers, 0 or more: a level for each of depot.positions, the WRAs included."
            )
            raise InputError(f"{name} {rule}".strip())
        return self._planner.gathered(numbers.astype(np.int64).tolist())
