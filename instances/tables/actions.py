"""The actions table: priced moves of supply, alone or in bundles."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from tallpole.instances.errors import warn
from tallpole.instances.reading.columns import extra_figures
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.records import Action, Move, Position
from tallpole.instances.tables.bundles import bundles, total_cost
from tallpole.instances.tables.places import Places
from tallpole.instances.tables.supply import Due
from tallpole.instances.values.cells import shown
from tallpole.instances.values.units import words


def priced_actions(
    table: InputTable, places: Places, positions: Sequence[Position], due: Due | None, *, skip_unknown: bool
) -> tuple[Action, ...]:
    """The actions, in order of id. Moves are checked against `due` if it is known. Faults go to the table."""
    table.require("action", "part", "to_day", "units")
    # Such a row may hold its bundle's cost, so only its move is left out.
    unknown = {row for row, part in enumerate(table["part"]) if skip_unknown and part and not places.is_child(part)}
    table.strangers = [(table.rows[row], table["part"][row]) for row in sorted(unknown)]
    if due is not None and "from_day" not in {*table.headers, *table.settled}:
        _note_due_days(table, places, due)
    _note_unit_costs(table)
    actions = []
    for _, rows in sorted(bundles(table, "action").items()):
        id, cost = table["action"][rows[0]], total_cost(table, rows)
        if cost is None and not any(table.failed(row, "cost") for row in rows):
            table.lacks(rows[0], "cost", "an action needs a cost on one of its rows (0 if it is free)")
        moves = {row: move for row in rows if row not in unknown and (move := _move(table, row, places))}
        if not moves:
            continue
        wra = _one_wra(table, id, moves, positions)
        if due is not None:
            _check_due(table, id, moves, positions, due)
        if cost is not None:
            actions.append(Action(id, cost, wra, tuple(moves.values())))
    return tuple(actions)


def _note_unit_costs(table: InputTable) -> None:
    header = table.headers.get("cost", "")
    if "cost" not in table.settled and {"unit", "each", "ea"}.intersection(words(header)):
        several = [row for row, units in enumerate(table["units"]) if units and units > 1 and table["cost"][row]]
        advice = (
            f"Multiply it by {shown(table.headers['units'])}, or confirm it with --column {shown(f'cost={header}')}."
        )
        table.caution(several, "cost", f"is read as the cost of the whole row, and not of each unit. {advice}")


def _note_due_days(table: InputTable, places: Places, due: Due) -> None:
    """With no from_day, every action adds new units. A column that holds days on which its parts are due may be it."""
    for header in (header for header in table.extra if header not in table.rivals):
        trial = replace(table, _faults={})
        days = {row: day for row, day in enumerate(extra_figures(trial, header)) if day is not None}
        found = {row: places.find(table["part"][row] or "") for row in days}
        is_due = [any(day > 0 and day in due.get(place.index, ()) for place in found[row]) for row, day in days.items()]
        if is_due and all(is_due) and not trial.faults:
            warn(
                f"{table.name}: {shown(header)} is not read, but it holds the days on which these parts are due. Every "
                f"action adds new units unless you give --column {shown(f'from_day={header}')}. "
                "If that is right, give --column from_day=."
            )


def _move(table: InputTable, row: int, places: Places) -> Move | None:
    place = places.one_of_row(table, row)
    from_day, to_day, units = table["from_day"][row], table["to_day"][row], table["units"][row]
    if place is None or to_day is None or units is None:
        return None
    if from_day is not None:
        from_day = max(0.0, from_day)  # overdue units count as on the shelf
    return Move(place.index, from_day, to_day, units, table["sd_days"][row])


def _one_wra(table: InputTable, id: str, moves: Mapping[int, Move], positions: Sequence[Position]) -> int:
    """The WRA of a bundle's first move. A move on any other is a fault."""
    wras = {row: positions[move.position].wra for row, move in moves.items()}
    first = next(iter(wras.values()))
    for row, wra in wras.items():
        if wra != first:
            both = f"{shown(positions[first].part)} and {shown(positions[wra].part)}"
            table.fault(row, "part", f"the bundle {shown(id)} spans two WRAs, {both}. An action touches one WRA.")
    return first


def _check_due(table: InputTable, id: str, moves: Mapping[int, Move], positions: Sequence[Position], due: Due) -> None:
    """A bundle cannot move more units from a day than are due on it."""
    moved: Counter[tuple[int, float]] = Counter()
    for row, move in moves.items():
        if move.from_day is None:
            continue
        lot = move.position, move.from_day
        moved[lot] += move.units
        supply = due.get(move.position, Counter())
        if moved[lot] > supply[move.from_day]:
            reason = _not_due(positions[move.position], move.from_day, moved[lot], supply)
            table.fault(row, "from_day", f"{shown(id)} {reason}")


def _not_due(place: Position, day: float, units: int, due: Counter[float]) -> str:
    days = ", ".join(f"{count:,} on day {when:g}" for when, count in sorted(due.items())[:6] if count)
    return (
        f"moves {units:,} of {shown(place.part)} from day {day:g}, but {due[day] or 'none'} "
        f"{'is' if due[day] < 2 else 'are'} due then (supply: {days or 'none'}). For new units, leave from_day blank."
    )
