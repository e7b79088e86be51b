"""A part as the formulas of Hodges (1993), Sections 5.2 and 5.3, see it: its cut-off, its supply and its resupply.

    supply.owned     n, the units on the shelf or due in
    supply.in_time   k, those of them that come before the cut-off
    early            γ, the number of jobs on whose day an order or a repair can start and be in time

Uncertain due dates make k random, and an uncertain lead time or scrap makes γ so. The formulas are mixed over both.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.demand_counts import Counts
from tallpole.formulas.expedite.shipments import Shipment, units_in_time
from tallpole.instances.records import Position

_LEAST_CV = 1e-9  # any less is lost in the rounding of days

Mixture = tuple[tuple[int, float], ...]  # counts, each with its chance


def day_before(day: float, *spans: float) -> float:
    """Rounded, so that a unit due on the very cut-off is late even where the days are decimals."""
    return round(day - sum(spans), 9)


class Supply(NamedTuple):
    """All that the formulas need to know of a part's shelf and due-ins, counted in whole sets of `quantity` units."""

    owned: int  # n
    in_time: Mixture  # k


class Part:
    """A position whose units are in time before `cutoff`, for demands that arise on the `days` of some jobs.

    An SRA's `pieces` are the parts that can hold up a repair which could otherwise be in time. They may be SRAs too.
    """

    def __init__(self, positions: Sequence[Position], index: int, days: Sequence[float], cutoff: float) -> None:
        self.position = position = positions[index]
        self.cutoff, self._jobs = cutoff, len(days)
        self.most = len(days)  # no more units than this are of use
        self.repaired = 1.0 - position.scrap if position.children else 0.0  # the share of its demands
        start_by = day_before(cutoff, position.process_days)
        self.early_repairs = bisect_left(days, start_by) if self.repaired else 0
        self.early = self._early(days)
        self.can_resupply = any(early for early, _ in self.early)
        self.pieces = [
            Part(positions, child, days[: self.early_repairs], start_by)
            for child in position.children
            if self.early_repairs and positions[child].rf
        ]
        self.batch = position.batch if self.can_resupply else 1
        if self.batch > 1:
            self._allow_for_unordered()

    def _early(self, days: Sequence[float]) -> Mixture:
        """γ, mixed over whether the unit is repaired or bought, and over the lead time."""
        chances = {self.early_repairs: self.repaired} if self.repaired else {}
        if self.repaired < 1:
            for early, chance in _early_orders(self.position, days, self.cutoff):
                chances[early] = chances.get(early, 0.0) + (1 - self.repaired) * chance
        return tuple(chances.items())

    def _allow_for_unordered(self) -> None:
        """The units that already wait for repair make demands too, beyond those of the jobs."""
        _, *inside = self.tree()
        for part in inside:
            part.most += self.position.unordered

    def tree(self) -> Iterator["Part"]:
        """This part, and all those inside it."""
        yield self
        for piece in self.pieces:
            yield from piece.tree()

    def supply(self, units: int, in_time: int, unsure: Sequence[Shipment] = ()) -> Supply:
        """Counts that give the same chances give the same record, so that caches and searches see few of them."""
        quantity = self.position.quantity
        if unsure:
            chances: dict[int, float] = defaultdict(float)
            for total, chance in units_in_time(in_time, unsure, self.most * quantity).items():
                chances[total // quantity] += chance
            sets = tuple(sorted(chances.items())) if len(chances) > 1 else ((min(chances), 1.0),)
        else:
            sets = ((min(in_time // quantity, self.most), 1.0),)
        if not self.can_resupply:
            # Every reorder is late, so a late unit takes the place of nothing better.
            return Supply(sets[-1][0], sets)
        return Supply(min(units // quantity, self.most), sets)

    def sent(self, owned: int, demands: Counts) -> Counts:
        """The sets ordered, or sent to repair, after so many demands. A part with no units does not batch."""
        if not owned or self.batch == 1:
            return demands
        return (demands + self.position.unordered) // self.batch * self.batch

    def demand(self) -> float:
        """The units that the jobs are expected to use. Inside an SRA, for the repairs that could be in time."""
        return self._jobs * self.position.share * self.position.quantity


def _early_orders(position: Position, days: Sequence[float], cutoff: float) -> Mixture:
    """γ for an order. All of a part's orders share one lead time, drawn from a gamma distribution."""
    cv = position.lead_cv or 0.0
    if cv < _LEAST_CV or not position.lead_days:
        return ((bisect_left(days, day_before(cutoff, position.lead_days)), 1.0),)
    from scipy.special import gammainc  # slow to load

    shape = cv**-2
    in_time = gammainc(shape, shape * (cutoff - np.array(days)) / position.lead_days)  # by job
    chances = -np.diff(in_time, prepend=1.0, append=0.0)
    return tuple((early, chance) for early, chance in enumerate(chances.tolist()) if chance > 0)
