"""The supply table: the units on the shelf, and those due in."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from tallpole.instances.errors import warn
from tallpole.instances.indenture import apportion, demand
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.records import Delivery, Job, Position
from tallpole.instances.tables.orders import keep_what_is_due
from tallpole.instances.tables.places import Places
from tallpole.instances.tables.roles import clash

Due = dict[int, Counter[float]]  # units by position and day
Shipments = dict[int, tuple[Delivery, ...]]  # by position, one for each row


def shelf(positions: Sequence[Position]) -> Shipments:
    return {position.index: (Delivery(0.0, position.stock),) for position in positions if position.stock}


def units_due(shipments: Shipments) -> Due:
    due: Due = {index: Counter() for index in shipments}
    for index, lots in shipments.items():
        for lot in lots:
            due[index][lot.day] += lot.units
    return due


def deliveries(due: Due) -> dict[int, tuple[Delivery, ...]]:
    return {index: tuple(Delivery(day, units) for day, units in days.items()) for index, days in due.items()}


def shipments_due(table: InputTable, places: Places, jobs: Mapping[int, tuple[Job, ...]]) -> Shipments:
    """A common item's supply that names no one place is divided among its places. Faults go to the table."""
    keep_what_is_due(table)
    table.require("part")
    lots: dict[int, dict[int, int]] = defaultdict(dict)  # units by position and row
    pooled: dict[tuple[Position, ...], list[int]] = defaultdict(list)
    days = [day and max(0.0, day) for day in table["day"]]
    for row, (day, units) in enumerate(zip(days, table["units"], strict=True)):
        found = places.of_row(table, row)
        if table["unordered"][row] is None or units:
            table.require_in(row, "day", "units")
        if not found or day is None or not units:
            continue
        if len(found) == 1:
            lots[found[0].index][row] = units
        else:
            pooled[tuple(found)].append(row)
    _note(table, sorted(row for rows in pooled.values() for row in rows))
    for sharers, rows in pooled.items():
        totals: Counter[float] = Counter()
        for row in rows:
            totals[days[row]] += table["units"][row]
        left = _divide(totals, _weights(sharers, jobs))
        for row in rows:
            shares = apportion(table["units"][row], left[days[row]])
            left[days[row]] = [had - units for had, units in zip(left[days[row]], shares, strict=True)]
            for place, units in zip(sharers, shares, strict=True):
                if units:
                    lots[place.index][row] = units
    spreads = [sd if day else None for day, sd in zip(days, table["sd_days"], strict=True)]
    return {
        index: tuple(Delivery(days[row], units[row], spreads[row]) for row in sorted(units, key=lambda r: (days[r], r)))
        for index, units in sorted(lots.items())
    }


def with_shelf(table: InputTable, due: Shipments, positions: Sequence[Position], *, is_joined: bool) -> Shipments:
    """A supply table says what is on the shelf. Beside a stock list, though, it may be only the open orders."""
    stock = shelf(positions)
    has_shelf = 0 in table["day"] and not (is_joined and "day" in table.dated)
    if not stock or (has_shelf and not is_joined):
        return due
    if is_joined and not has_shelf:
        return {index: stock.get(index, ()) + due.get(index, ()) for index in sorted({*stock, *due})}
    if is_joined:
        warn(f"{table.name}: has rows for day 0, so they are the shelf, and the stock in other tables is not added.")
    elif len(table) or table.left_out:
        warn(
            f"{table.name}: has nothing on the shelf (day 0), so the parts table's stock is not there. If it lists "
            "only the due-ins, add a row with day 0 for each part in hand, or move the stock to a table named stock."
        )
    return due


def add_unordered(
    table: InputTable, places: Places, jobs: Mapping[int, tuple[Job, ...]], positions: list[Position]
) -> None:
    """Add the table's `unordered` demands to the positions' own."""
    for row, demands in enumerate(table["unordered"]):
        if not demands or not (found := places.of_row(table, row)):
            continue
        for place, share in zip(found, apportion(demands, _weights(found, jobs)), strict=True):
            total = positions[place.index].unordered + share
            positions[place.index] = replace(positions[place.index], unordered=total)
            if reason := clash(None, None, total, place.batch):
                table.fault(row, *reason)


def _weights(sharers: Sequence[Position], jobs: Mapping[int, tuple[Job, ...]]) -> list[float]:
    weights = [len(jobs.get(place.wra, ())) * place.share for place in sharers]
    return weights if any(weights) else [demand(place) for place in sharers]


def _note(table: InputTable, divided: list[int]) -> None:
    dated = [(row, day) for row, day in enumerate(table["day"]) if day is not None and table["units"][row]]
    overdue = [row for row, day in dated if day < 0]
    table.caution(overdue, "day", "is before today, so these units count as on the shelf.")
    table.caution(divided, "part", "this common item's supply is divided by expected demand. used_on can name a place.")
    here = [row for row, day in dated if day <= 0 and table["sd_days"][row]]
    table.caution(here, "sd_days", "is ignored, because these units are already on the shelf.")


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
