"""Uncertain due dates (Hodges 1993, Section 5.2, after eq. 5.2.2).

A shipment comes whole, on a normally distributed day, and independently of the others. Owned units fill demands in
order of arrival, so all that matters is how many of them are in time.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tallpole.instances.records import Delivery

_CERTAIN = 9.0  # standard deviations: beyond them a chance is below 1e-18


class Shipment(NamedTuple):
    chance: float  # that it is in time
    units: int


def chance_in_time(day: float, sd_days: float | None, cutoff: float) -> float:
    """The chance that a shipment due on `day` comes strictly before the cut-off.

    >>> chance_in_time(10, None, cutoff=10), chance_in_time(10, 2, cutoff=10)
    (0.0, 0.5)
    """
    slack = cutoff - round(day, 9)
    if not sd_days or abs(slack) > _CERTAIN * sd_days:
        return float(slack > 0)
    return 0.5 * math.erfc(-slack / sd_days / math.sqrt(2))


def unsure_due_ins(rows: Sequence[Delivery], cutoff: float) -> dict[float, list[Shipment]]:
    """The due-ins that may or may not be in time, by day. Each day's rows are in the order that moves take from them.

    That is the least sure first, and of those the smallest, so the order of the table's rows changes nothing.
    """
    if not any(row.sd_days for row in rows):
        return {}
    by_day = defaultdict(list)
    for row in sorted(rows, key=lambda row: (-(row.sd_days or 0.0), row.units)):
        by_day[row.day].append(Shipment(chance_in_time(row.day, row.sd_days, cutoff), row.units))
    return {day: due for day, due in by_day.items() if any(0 < shipment.chance < 1 for shipment in due)}


def left_after(due: Iterable[Shipment], moved: int) -> Iterator[Shipment]:
    """What remains of one day's shipments once so many units are moved away."""
    for chance, units in due:
        if units > moved:
            yield Shipment(chance, units - moved)
        moved = max(0, moved - units)


def units_in_time(sure: int, shipments: Iterable[Shipment], most: int) -> dict[int, float]:
    """The chance of each number of units in time. Any more than `most` count as that many.

    >>> units_in_time(1, [Shipment(0.5, 2), Shipment(0.5, 3)], most=4)
    {1: 0.25, 4: 0.5, 3: 0.25}
    """
    chances = {min(sure, most): 1.0}
    for in_time, units in shipments:
        after: dict[int, float] = defaultdict(float)
        for total, chance in chances.items():
            after[total] += chance * (1 - in_time)
            after[min(total + units, most)] += chance * in_time
        chances = {total: chance for total, chance in after.items() if chance}
    return chances
