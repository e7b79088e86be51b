"""An SRA's plans, parted into cells. The part that a parent picks from is refined until it is real."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.solvers.stock.envelope import ROUNDING, Plan, rate_of_return

if TYPE_CHECKING:
    from tallpole.solvers.stock.cells import Cell


def nearest(cell: Cell, wait: float, side: int) -> Plan:
    """A cell's real plan on the lean (0) or rich (1) side of a wait."""
    if len(cell.plans) == 1:
        return cell.plans[0]
    edge = cell.edge(wait)
    return edge[1 - side] if edge[1 - side].value == wait else edge[side]


class Region:
    """An SRA's plans within a box, as cells that part it. `gather` lays them out for the kernels."""

    def __init__(self, low: Array, high: Array, cells: list[Cell]) -> None:
        self.low, self.high, self.cells = low, high, cells
        self.plans: list[Plan] = []
        self.corners = self.points = np.empty((3, 0))

    def gather(self) -> None:
        if not self.plans:
            self.plans = [plan for cell in self.cells for plan in cell.plans]
            self.points = np.concatenate([cell.points() for cell in self.cells], axis=1)
            corners = [cell.corners() for cell in self.cells]
            self.corners = np.empty((3, sum(table.shape[1] for table in corners)))
            np.concatenate(corners, axis=1, out=self.corners[:2])
            self.corners[2] = np.arange(len(corners)).repeat([table.shape[1] for table in corners])

    def within(self, low: Array, high: Array) -> Region:
        if (low == self.low).all() and (high == self.high).all():
            return self
        cells = []
        for cell in self.cells:
            lower, upper = np.maximum(low, cell.low), np.minimum(high, cell.high)
            if (lower == cell.low).all() and (upper == cell.high).all():
                cells.append(cell)
            elif (lower <= upper).all():
                cells.append(cell.narrowed(lower, upper))
        return Region(low, high, cells)

    def refine(self, option: Array, loss: float, enough: float) -> bool:
        """Work on a picked option, which flatters the best real plan by `loss`, in money. False if nothing helps."""
        cost, wait, place = option.tolist()
        cell = self.cells[int(place)]
        if self.sharpen(cell, cost, wait, loss / 3, enough):
            for _ in range(3):  # the parent's next pick will be near, and its solve is the dearer one
                if not self.sharpen(cell, cell.cost_at(wait), wait, max(loss / 16, enough), enough):
                    break
            return True
        if len(cell.plans) == 1 or loss <= 0:
            return False
        lean, rich = cell.edge(wait)
        self._split(cell, lean, rich, (lean.value - wait) / (lean.value - rich.value))
        return True

    def sharpen(self, cell: Cell, cost: float, wait: float, least: float, enough: float) -> bool:
        """Probe a cell, if its real plans' hull costs over `least` more than an option at the same wait."""
        if len(cell.plans) == 1 or cell not in self.cells:
            return False
        lean, rich = cell.edge(wait)
        price = rate_of_return(lean, rich)
        short = (lean.priced(price) - wait) / price - cost
        if short <= least or short * price <= 4 * ROUNDING * lean.priced(price):
            return False
        self.plans = []
        before = cell.lower(price), cell.upper(price)
        if pair := cell.probe(price, price * max(min(enough, short) / 4, short / 256)):
            self._split(cell, *pair, 0.5)
            return True
        return (cell.lower(price), cell.upper(price)) != before or before[0] - wait - price * cost > price * short / 2

    def _split(self, cell: Cell, lean: Plan, rich: Plan, fraction: float) -> None:
        if cell.assembly.shop.halt[0]:
            return
        place = self.cells.index(cell)
        self.cells[place : place + 1] = cell.split(lean, rich, fraction)
        self.plans = []
