"""The availability cut-off: what a WRA's plan must give at each cost, if the depot is to reach a goal."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.expedite.staircase import Staircase, edges

_PRICES = np.array([0.0, 0.25, 0.5, 0.8, 1.0, 1.25, 2.0, 4.0])  # as multiples of the price at which the money runs out


class AvailabilityCutoff(NamedTuple):
    """A plan matters only above every line, `intercept + slope * cost`."""

    intercepts: Floats
    slopes: Floats

    def at(self, costs: Floats) -> Floats:
        heights: Floats = (self.intercepts + self.slopes * costs[:, None]).max(axis=1)
        return heights

    def max_cost(self, availability: float) -> float:
        """The most that a plan with this availability can cost and still matter, rounded well up."""
        rising = self.slopes > 0
        crossings = (availability - self.intercepts[rising]) / self.slopes[rising]
        return float(crossings.min(initial=np.inf)) * (1 + 1e-9) + 1


def lagrangian_cutoffs(bounds: Sequence[Staircase], money: float, availability: float) -> list[AvailabilityCutoff]:
    """The cut-off of each WRA, if the depot is to pass this availability with this money.

    `bounds` cover each WRA's plans. At any price λ, the other WRAs give at most the sum of their greatest
    (availability - λ·cost), plus λ times the money left to them. Each price gives one line.
    """
    prices = _critical_price(bounds, money) * _PRICES
    surpluses = np.empty((len(bounds), len(prices)))  # each WRA's greatest (availability - λ·cost)
    for wra, (costs, values) in enumerate(bounds):
        surpluses[wra] = (values[:, None] - costs.astype(float)[:, None] * prices).max(axis=0)
    of_others = surpluses.sum(axis=0) - surpluses
    priced_money = prices * float(money)
    # The sums round in proportion to their largest terms, which may dwarf the availability asked for.
    rounding = 1e-14 * (sum(bound.values[-1] for bound in bounds) + np.abs(priced_money))
    return [AvailabilityCutoff(availability - others - priced_money - rounding, prices) for others in of_others]


def _critical_price(bounds: Sequence[Staircase], money: float) -> float:
    """The slope of the efficient curve where the money runs out, or else of its last edge."""
    price = 0.0
    for edge in edges(bounds):
        price = edge.slope
        money -= edge.cost
        if money < 0:
            break
    return price
