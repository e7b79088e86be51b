"""An SRA's plans, parted into boxes. The part that a parent picks from is refined until it is real."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.solvers.stock.pricing.envelope import ROUNDING, Plan, rate_of_return

if TYPE_CHECKING:
    from tallpole.solvers.stock.pricing.boxes import Box


def nearest(box: Box, wait: float, side: int) -> Plan:
    """A box's real plan on the cheaper (0) or dearer (1) side of a wait."""
    if len(box.plans) == 1:
        return box.plans[0]
    edge = box.edge(wait)
    return edge[1 - side] if edge[1 - side].value == wait else edge[side]


class Region:
    """An SRA's plans within a box, as boxes that part it. `gather` lays them out for the kernels."""

    def __init__(self, low: Array, high: Array, boxes: list[Box]) -> None:
        self.low, self.high, self.boxes = low, high, boxes
        self.plans: list[Plan] = []
        self.corners = self.points = np.empty((3, 0))

    def gather(self) -> None:
        if not self.plans:
            self.plans = [plan for box in self.boxes for plan in box.plans]
            self.points = np.concatenate([box.points() for box in self.boxes], axis=1)
            corners = [box.corners() for box in self.boxes]
            self.corners = np.empty((3, sum(table.shape[1] for table in corners)))
            np.concatenate(corners, axis=1, out=self.corners[:2])
            self.corners[2] = np.arange(len(corners)).repeat([table.shape[1] for table in corners])

    def within(self, low: Array, high: Array) -> Region:
        if (low == self.low).all() and (high == self.high).all():
            return self
        boxes = []
        for box in self.boxes:
            lower, upper = np.maximum(low, box.low), np.minimum(high, box.high)
            if (lower == box.low).all() and (upper == box.high).all():
                boxes.append(box)
            elif (lower <= upper).all():
                boxes.append(box.narrowed(lower, upper))
        return Region(low, high, boxes)

    def refine(self, option: Array, loss: float, enough: float) -> bool:
        """Work on a picked option, which flatters the best real plan by `loss`, in money. False if nothing helps."""
        cost, wait, place = option.tolist()
        box = self.boxes[int(place)]
        if self.tighten(box, cost, wait, loss / 3, enough):
            for _ in range(3):  # the parent's next pick will be near, and its solve is the dearer one
                if not self.tighten(box, box.cost_at(wait), wait, max(loss / 16, enough), enough):
                    break
            return True
        if len(box.plans) == 1 or loss <= 0:
            return False
        cheaper, dearer = box.edge(wait)
        self._split(box, cheaper, dearer, (cheaper.value - wait) / (cheaper.value - dearer.value))
        return True

    def tighten(self, box: Box, cost: float, wait: float, least: float, enough: float) -> bool:
        """Probe a box, if its real plans' hull costs over `least` more than an option at the same wait."""
        if len(box.plans) == 1 or box not in self.boxes:
            return False
        cheaper, dearer = box.edge(wait)
        price = rate_of_return(cheaper, dearer)
        short = (cheaper.priced(price) - wait) / price - cost
        if short <= least or short * price <= 4 * ROUNDING * cheaper.priced(price):
            return False
        self.plans = []
        before = box.lower(price), box.upper(price)
        if pair := box.probe(price, price * max(min(enough, short) / 4, short / 256)):
            self._split(box, *pair, 0.5)
            return True
        return (box.lower(price), box.upper(price)) != before or before[0] - wait - price * cost > price * short / 2

    def _split(self, box: Box, cheaper: Plan, dearer: Plan, fraction: float) -> None:
        if box.assembly.context.halt[0]:
            return
        place = self.boxes.index(box)
        self.boxes[place : place + 1] = box.split(cheaper, dearer, fraction)
        self.plans = []
