"""The short-run tables, checked and tied to positions."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from tallpole.instances import limits
from tallpole.instances.errors import warn
from tallpole.instances.indenture import apportion, demand
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.records import Action, Delivery, Job, Move, Position, Week
from tallpole.instances.tables.places import Places
from tallpole.instances.values.cells import fold, shown

Due = dict[int, Counter[float]]  # units by position and day


def build_week(positions: Sequence[Position], tables: Mapping[str, InputTable], today: date | None) -> Week:
    """The week that the tables describe. It is whole only if none of them then has a fault."""
    places = Places(positions)
    jobs = _jobs(tables["schedule"], places) if "schedule" in tables else {}
    due = _supply(tables["supply"], places, jobs) if "supply" in tables else shelf(positions)
    trusted = "supply" not in tables or not (tables["supply"].faults or tables["supply"].undated)
    actions = _actions(tables["actions"], places, positions, due if trusted else None) if "actions" in tables else ()
    for table in tables.values():
        places.note_zeros(table)
    return Week(jobs, deliveries(due), actions, today)


def shelf(positions: Sequence[Position]) -> Due:
    return {position.index: Counter({0.0: position.stock}) for position in positions if position.stock}


def deliveries(due: Due) -> dict[int, tuple[Delivery, ...]]:
    return {
        index: tuple(Delivery(day, units) for day, units in sorted(days.items()) if units)
        for index, days in sorted(due.items())
        if days.total()
    }


def _jobs(table: InputTable, places: Places) -> dict[int, tuple[Job, ...]]:
    table.require("wra", "day", "contribution")
    if not table:
        warn(f"{table.name}: has no jobs, so there is nothing to expedite.")
    jobs: dict[int, list[Job]] = defaultdict(list)
    for row, (wra, day, contribution) in enumerate(zip(table["wra"], table["day"], table["contribution"], strict=True)):
        if wra is None:
            continue
        found = places.of_cell(table, row, "wra")
        top = next((position for position in found if position.parent is None), None)
        if top is None and found:
            table.fault(row, "wra", f"found {shown(wra)}, but that part is not a WRA: each of its rows has a parent.")
        elif top is None:
            table.fault(row, "wra", f"found {shown(wra)}, but the parts table has no such WRA.{places.hint(wra)}")
        elif day is not None and contribution is not None:
            jobs[top.index].append(Job(day, contribution))
            if len(jobs[top.index]) == limits.JOBS_PER_WRA + 1:
                table.fault(row, "wra", f"{shown(wra)} has more jobs than the limit, {limits.JOBS_PER_WRA:,} per WRA.")
    return {index: tuple(sorted(jobs[index], key=lambda job: job.day)) for index in sorted(jobs)}


def _supply(table: InputTable, places: Places, jobs: Mapping[int, tuple[Job, ...]]) -> Due:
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
        if len(found) > 1:
            divided.append(row)
        (due[found[0].index] if len(found) == 1 else pooled[tuple(found)])[max(0.0, day)] += units
    table.caution(overdue, "day", "is before today, so these units count as on the shelf.")
    table.caution(divided, "part", "this common item's supply is divided by expected demand. used_on can name a place.")
    for sharers, days in pooled.items():
        weights = [len(jobs.get(place.wra, ())) * place.share for place in sharers]
        for day, shares in _divide(days, weights if any(weights) else [demand(place) for place in sharers]).items():
            for place, units in zip(sharers, shares, strict=True):
                due[place.index][day] += units
    return due


def _divide(days: Counter[float], weights: list[float]) -> dict[float, list[int]]:
    """Each day's units go to the places that are furthest behind their share, so single units take turns."""
    weights = weights if any(weights) else [1.0] * len(weights)
    whole, given, total, divided = sum(weights), [0] * len(weights), 0, {}
    for day, units in sorted(days.items()):
        total += units
        owed = [max(0.0, total * weight / whole - had) for weight, had in zip(weights, given, strict=True)]
        divided[day] = apportion(units, owed)
        given = [had + more for had, more in zip(given, divided[day], strict=True)]
    return divided


def bundles(table: InputTable, name: str) -> dict[str, list[int]]:
    """The rows that share each id in a column."""
    rows = defaultdict(list)
    for row, id in enumerate(table[name]):
        if id is not None:
            rows[fold(id)].append(row)
    return rows


def total_cost(table: InputTable, rows: Sequence[int]) -> float | None:
    """The sum of a bundle's cost cells, in decimal so that 0.1 and 0.2 fit a budget of 0.3."""
    costs = [Decimal(repr(table["cost"][row])) for row in rows if table["cost"][row] is not None]
    return float(sum(costs)) if costs else None


def _actions(table: InputTable, places: Places, positions: Sequence[Position], due: Due | None) -> tuple[Action, ...]:
    table.require("action", "part", "to_day", "units")
    actions = []
    for _, rows in sorted(bundles(table, "action").items()):
        id, cost = table["action"][rows[0]], total_cost(table, rows)
        if cost is None and not any(table.failed(row, "cost") for row in rows):
            table.lacks(rows[0], "cost", "an action needs a cost on one of its rows (0 if it is free)")
        moves: list[Move] = []
        taken: Counter[tuple[int, float]] = Counter()
        wra = None
        for row in rows:
            place = places.one_of_row(table, row)
            from_day, to_day, units = table["from_day"][row], table["to_day"][row], table["units"][row]
            if place is None or to_day is None or units is None:
                continue
            wra = place.wra if wra is None else wra
            if place.wra != wra:
                both = f"{shown(positions[wra].part)} and {shown(positions[place.wra].part)}"
                table.fault(row, "part", f"the bundle {shown(id)} spans two WRAs, {both}. An action touches one WRA.")
            if from_day is not None and due is not None:
                from_day = max(0.0, from_day)
                taken[place.index, from_day] += units
                if fault := _not_due(place, from_day, taken[place.index, from_day], due.get(place.index, Counter())):
                    table.fault(row, "from_day", f"{shown(id)} {fault}")
            moves.append(Move(place.index, from_day, to_day, units))
        if wra is not None and cost is not None:
            actions.append(Action(id, cost, wra, tuple(moves)))
    return tuple(actions)


def _not_due(place: Position, day: float, units: int, due: Counter[float]) -> str | None:
    if units <= due[day]:
        return None
    days = ", ".join(f"{count:,} on day {when:g}" for when, count in sorted(due.items())[:6] if count)
    return (
        f"moves {units:,} of {shown(place.part)} from day {day:g}, but {due[day] or 'none'} "
        f"{'is' if due[day] < 2 else 'are'} due then (supply: {days or 'none'}). For new units, leave from_day blank."
    )
