"""The supply table: the units on the shelf, and those due in."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from tallpole.instances.indenture import apportion, demand
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.records import Delivery, Job, Position
from tallpole.instances.tables.places import Places

Due = dict[int, Counter[float]]  # units by position and day


def shelf(positions: Sequence[Position]) -> Due:
    return {position.index: Counter({0.0: position.stock}) for position in positions if position.stock}


def deliveries(due: Due) -> dict[int, tuple[Delivery, ...]]:
    return {
        index: tuple(Delivery(day, units) for day, units in sorted(days.items()) if units)
        for index, days in sorted(due.items())
        if days.total()
    }


def units_due(table: InputTable, places: Places, jobs: Mapping[int, tuple[Job, ...]]) -> Due:
    """A common item's supply that names no one place is divided among its places. Faults go to the table."""
    table.require("part", "day", "units")
    due: Due = defaultdict(Counter)
    pooled: dict[tuple[Position, ...], Counter[float]] = defaultdict(Counter)
    divided, overdue = [], []
    for row, (day, units) in enumerate(zip(table["day"], table["units"], strict=True)):
        found = places.of_row(table, row)
        if not found or day is None or not units:
            continue
        if day < 0:
            overdue.append(row)
        if len(found) == 1:
            due[found[0].index][max(0.0, day)] += units
        else:
            pooled[tuple(found)][max(0.0, day)] += units
            divided.append(row)
    table.caution(overdue, "day", "is before today, so these units count as on the shelf.")
    table.caution(divided, "part", "this common item's supply is divided by expected demand. used_on can name a place.")
    for sharers, days in pooled.items():
        weights = [len(jobs.get(place.wra, ())) * place.share for place in sharers]
        if not any(weights):
            weights = [demand(place) for place in sharers]
        for day, shares in _divide(days, weights).items():
            for place, units in zip(sharers, shares, strict=True):
                due[place.index][day] += units
    return due


def _divide(days: Counter[float], weights: list[float]) -> dict[float, list[int]]:
    """Each day's units go to the places that are furthest behind their share, so single units take turns."""
    weights = weights if any(weights) else [1.0] * len(weights)
    total_weight = sum(weights)
    given = [0] * len(weights)
    so_far = 0
    divided = {}
    for day, units in sorted(days.items()):
        so_far += units
        owed = [max(0.0, so_far * weight / total_weight - had) for weight, had in zip(weights, given, strict=True)]
        divided[day] = apportion(units, owed)
        given = [had + more for had, more in zip(given, divided[day], strict=True)]
    return divided
