"""The master problem: the Pyomo knapsack over the rows met so far, relaxed. Its duals are the limits' prices."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tallpole.models.knapsack import excess_model, side_limits_model
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.knapsack.highs import duals
from tallpole.solvers.limits.program import OBJECTIVE, USES, PlanTable

_LEAST_SCALE = 1e-6  # of a measure's largest total
_LARGEST = 1e12  # coefficient, after scaling
_NO_PRICE = 1e-13  # a scaled dual that is only rounding
_NO_SHARE = 1e-9


class Mix(NamedTuple):
    """A share of each row. Where no mix keeps within the limits, this one passes them by least."""

    tables: list[PlanTable]  # of each class, the rows that have a share
    shares: list[Array]
    value: float  # the objective, or else the excess
    multipliers: Array  # the objective's is 0 where the limits are passed
    scales: Array  # the size of each measure

    @property
    def fits(self) -> bool:
        return bool(self.multipliers[OBJECTIVE])


def best_mix(tables: Sequence[PlanTable], limits: Array, expected: float) -> Mix | None:
    """`expected` is about the size of the objective. None if HiGHS fails."""
    largest = np.sum([abs(table.figures).max(axis=0) for table in tables], axis=0)
    scales = np.maximum(abs(np.append(expected, limits)), _LEAST_SCALE * largest)
    scales[scales == 0] = 1.0
    scaled = [(table.figures / scales).clip(-_LARGEST, _LARGEST) for table in tables]
    values, *uses = ([figures[:, k].tolist() for figures in scaled] for k in range(len(scales)))
    most = (limits / scales[USES]).tolist()

    model = side_limits_model(values, uses, most, relaxed=True)
    if (found := duals(model)) is not None:
        prices = _prices(model, found) * scales[OBJECTIVE] / scales[USES]
        return _mix(model, tables, model.total() * scales[OBJECTIVE], np.append(1.0, prices), scales)
    model = excess_model([table.size for table in tables], uses, most)
    if (found := duals(model)) is not None:
        return _mix(model, tables, model.total(), np.append(0.0, _prices(model, found) / scales[USES]), scales)
    return None


def _prices(model: Any, found: dict[Any, float]) -> Array:
    prices = np.array([-found[limit] for limit in model.limits.values()])
    return np.where(prices > _NO_PRICE, prices, 0.0)


def _mix(model: Any, tables: Sequence[PlanTable], value: float, multipliers: Array, scales: Array) -> Mix:
    every_share = np.array([pick.value for pick in model.pick.values()])
    by_class = np.split(every_share, np.cumsum([table.size for table in tables[:-1]], dtype=np.int64))
    used = [table.only(shares > _NO_SHARE) for table, shares in zip(tables, by_class, strict=True)]
    return Mix(used, [shares[shares > _NO_SHARE] for shares in by_class], value, multipliers, scales)
