"""The units that each position owns under a plan, and the days on which they come."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tallpole.instances.records import Action, Delivery, Week
from tallpole.simulation.sampling import Floats, Indices


class Arrival(NamedTuple):
    """When some units come. `row` tells apart those with a spread, since each has a draw of its own."""

    day: float
    sd_days: float = 0.0
    row: str = ""


OwnedUnits = dict[int, Counter[Arrival]]  # by position


def supply_after(week: Week, actions: Sequence[Action]) -> OwnedUnits:
    supply: OwnedUnits = defaultdict(Counter)
    for index, lots in week.supply.items():
        supply[index] = _due(lots, week.shipments.get(index, ()))
    moves = [(f"{action.id}/{row}", move) for action in actions for row, move in enumerate(action.moves)]
    for _, move in moves:
        if move.from_day is not None:
            _take(supply[move.position], move.from_day, move.units)
    for row, move in moves:
        arrival = Arrival(move.to_day, move.sd_days, row) if move.sd_days else Arrival(move.to_day)
        supply[move.position][arrival] += move.units
    return supply


def _due(lots: Sequence[Delivery], rows: Sequence[Delivery]) -> Counter[Arrival]:
    """In the order that moves take from them: the least sure first, and of those the smallest."""
    sure = Counter({Arrival(lot.day): lot.units for lot in lots})
    unsure: Counter[Arrival] = Counter()
    for number, row in enumerate(sorted(rows, key=lambda row: (-(row.sd_days or 0.0), row.units))):
        if row.sd_days:
            unsure[Arrival(row.day, row.sd_days, str(number))] = row.units
            sure[Arrival(row.day)] -= row.units
    return unsure + sure


def _take(due: Counter[Arrival], day: float, units: int) -> None:
    for arrival in due:
        if arrival.day == day:
            taken = min(units, due[arrival])
            due[arrival] -= taken
            units -= taken


def days_of_units(owned: Counter[Arrival], drawn: Mapping[Arrival, Floats], numbers: Indices) -> Floats:
    """The days on which some units come, given their numbers in order of arrival, from 1 to those owned.

    `drawn` has each week's day for the arrivals with a spread. There is a row for each week, or one if all are alike.
    """
    arrivals = sorted(+owned)
    units = np.array([owned[arrival] for arrival in arrivals], dtype=np.int64)
    if not any(arrival.sd_days for arrival in arrivals):
        return np.array([[arrival.day for arrival in arrivals]], dtype=float)[:, units.cumsum().searchsorted(numbers)]
    days = np.column_stack(np.broadcast_arrays(*(drawn.get(arrival, arrival.day) for arrival in arrivals)))
    order = days.argsort(axis=1)
    units_so_far = units[order].cumsum()  # running on through all the weeks
    before_week = np.arange(len(days))[:, None] * owned.total()
    in_order: Floats = np.take_along_axis(days, order, axis=1).ravel()
    return in_order[units_so_far.searchsorted(before_week + numbers)]
