"""An SRA's plans, partitioned into boxes. The box that a parent picks from is refined until the pick is real."""

from abc import ABC, abstractmethod
from typing import Generic, Self, TypeVar

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.solvers.stock.pricing.assembly import Assembly
from tallpole.solvers.stock.pricing.envelope import ROUNDING, Envelope, Plan, rate_of_return
from tallpole.solvers.stock.pricing.sra_relaxation import BOX


class Refinable(Envelope, ABC):
    """What a partition needs of its boxes. `Box` provides it, and has a partition for each of its own SRAs."""

    assembly: Assembly
    low: Array
    high: Array

    @abstractmethod
    def probe(self, price: float, tolerance: float) -> tuple[Plan, Plan] | None: ...

    @abstractmethod
    def narrowed(self, low: Array, high: Array) -> Self: ...

    @abstractmethod
    def split(self, cheaper: Plan, dearer: Plan, fraction: float) -> tuple[Self, Self]: ...

    def nearest(self, wait: float, *, dearer: bool) -> Plan:
        """The real plan at a wait, or else the next on its cheaper or dearer side."""
        if len(self.plans) == 1:
            return self.plans[0]
        wanted, other = self.edge(wait)
        if dearer:
            wanted, other = other, wanted
        return other if other.value == wait else wanted


B = TypeVar("B", bound=Refinable)


class SraPartition(Generic[B]):
    """An SRA's plans within a box, as boxes that partition it. `gather` lays them out for the kernels."""

    def __init__(self, low: Array, high: Array, boxes: list[B]) -> None:
        self.low, self.high, self.boxes = low, high, boxes
        self.plans: list[Plan] = []
        self.corners = self.points = np.empty((3, 0))

    def gather(self) -> None:
        if not self.plans:
            self.plans = [plan for box in self.boxes for plan in box.plans]
            self.points = np.concatenate([box.points() for box in self.boxes], axis=1)
            corners = [box.corners() for box in self.boxes]
            self.corners = np.empty((3, sum(table.shape[1] for table in corners)))
            np.concatenate(corners, axis=1, out=self.corners[:BOX])
            self.corners[BOX] = np.arange(len(corners)).repeat([table.shape[1] for table in corners])

    def within(self, low: Array, high: Array) -> "SraPartition[B]":
        if (low == self.low).all() and (high == self.high).all():
            return self
        boxes = []
        for box in self.boxes:
            lower, upper = np.maximum(low, box.low), np.minimum(high, box.high)
            if (lower == box.low).all() and (upper == box.high).all():
                boxes.append(box)
            elif (lower <= upper).all():
                boxes.append(box.narrowed(lower, upper))
        return SraPartition(low, high, boxes)

    def refine(self, option: Array, loss: float, enough: float) -> bool:
        """Work on a picked option, which beats the best real plan by `loss`, in money. False if nothing helps."""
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

    def tighten(self, box: B, cost: float, wait: float, least: float, enough: float) -> bool:
        """Probe a box, if its real plans' hull costs over `least` more than an option at the same wait."""
        if len(box.plans) == 1 or box not in self.boxes:
            return False
        cheaper, dearer = box.edge(wait)
        price = rate_of_return(cheaper, dearer)
        short = (cheaper.priced(price) - wait) / price - cost
        if short <= least or short * price <= 4 * ROUNDING * cheaper.priced(price):
            return False
        self.plans = []  # so that `gather` starts afresh
        lower, upper = box.lower(price), box.upper(price)
        if pair := box.probe(price, price * max(min(enough, short) / 4, short / 256)):
            self._split(box, *pair, 0.5)
            return True
        learnt = (box.lower(price), box.upper(price)) != (lower, upper)
        out_of_date = lower - wait - price * cost > price * short / 2  # the option predates the box's bound
        return learnt or out_of_date

    def _split(self, box: B, cheaper: Plan, dearer: Plan, fraction: float) -> None:
        if box.assembly.context.halt[0]:
            return
        place = self.boxes.index(box)
        self.boxes[place : place + 1] = box.split(cheaper, dearer, fraction)
        self.plans = []
