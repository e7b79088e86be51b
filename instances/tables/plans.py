"""Plans read back: as tallpole wrote them, or edited since."""

from collections import Counter
from typing import Any, Unpack

from tallpole.instances.files.sources import source_files
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.options import Options, ReadOptions
from tallpole.instances.reading.reader import read_table
from tallpole.instances.reading.schemas import ACTION_PLAN, STOCK_PLAN
from tallpole.instances.records import Action, Position, Week
from tallpole.instances.tables.depot_data import DepotData
from tallpole.instances.tables.places import Places
from tallpole.instances.tables.plan_context import (
    PlanContext,
    note_edited_buy_list,
    note_other_context,
    note_unknown_parts,
    opened,
)
from tallpole.instances.values.cells import fold, shown
from tallpole.instances.values.ids import without_zeros

__all__ = ["read_action_plan", "read_stock_plan", "source_files"]


def read_stock_plan(
    source: Any, depot: DepotData, context: PlanContext | None = None, **reading: Unpack[ReadOptions]
) -> list[int]:
    """The stock at each position. One that the plan leaves out keeps what it has.

    `context` holds the options that it is read under, for a warning if it was made under others.
    """
    options = Options.of(reading)
    stock = [position.stock for position in depot.positions]
    if source is None:
        return stock
    source, options = opened(source), options.beside(source)
    table, places = read_table(source, STOCK_PLAN, options), Places(depot.positions)
    rows: dict[int, int] = {}
    table.require("part")
    for row, (level, added) in enumerate(zip(table["stock"], table["added"], strict=True)):
        if not level and not added and _is_wra(table, row, places):
            continue
        if (place := places.one_of_row(table, row)) is None:
            continue
        if (first := rows.setdefault(place.index, row)) != row:
            table.fault(row, "part", f"{shown(place.part)} in this place is repeated from row {table.rows[first]}.")
        elif level is None and added is None:
            table.lacks(row, "stock", "every row needs a stock level (0 for none)")
        elif level is None and place.stock + added < 0:
            table.fault(row, "added", f"found {added:,}, but only {place.stock:,} are in hand.")
        else:
            stock[place.index] = place.stock + added if level is None else level
    table.check()
    places.note_zeros(table)
    _note_edits(table, {row: depot.positions[index] for index, row in rows.items()}, stock)
    note_other_context(source, table, context or {})
    note_unknown_parts(table, [at for at in depot.positions if at.parent is not None and at.index not in rows])
    note_edited_buy_list(source, table, [(at.part, stock[at.index] - at.stock) for at in depot.positions])
    return stock


def _is_wra(table: InputTable, row: int, places: Places) -> bool:
    found = places.find(table["part"][row] or "") if not table["used_on"][row] else []
    return any(p.parent is None for p in found) and ("used_on" in table.columns or len(found) == 1)


def _note_edits(table: InputTable, placed: dict[int, Position], stock: list[int]) -> None:
    added = table["added"]
    rows = [row for row, place in placed.items() if added[row] not in (None, stock[place.index] - place.stock)]
    table.caution(rows, "added", "is not stock less the stock in hand. The plan is read from stock alone.")
    # Where `added` agrees, the cut was meant, as it is in a plan that was made with salvage.
    rows = [row for row, place in placed.items() if 0 > stock[place.index] - place.stock != added[row]]
    table.caution(rows, "stock", "is below the stock in hand. Giving stock up saves no money without --salvage.")
    rows = [
        row for row, place in placed.items() if place.max_stock is not None and stock[place.index] > place.max_stock
    ]
    table.caution(rows, "stock", "is above max_stock.")


def read_action_plan(
    source: Any, depot: DepotData, context: PlanContext | None = None, **reading: Unpack[ReadOptions]
) -> tuple[Action, ...]:
    """The actions that a plan takes, in order of id. A bundle may be named on several rows."""
    options = Options.of(reading)
    if source is None:
        return ()
    week = depot.week or depot.require_week()
    source, options = opened(source), options.beside(source)
    table = read_table(source, ACTION_PLAN, options)
    actions = {fold(action.id): action for action in week.actions}
    padded = without_zeros(actions)
    first_rows: dict[str, int] = {}  # of each action that is taken
    mended = []
    for row, id in enumerate(table["action"]):
        if id is None:
            continue
        key = fold(id)
        if key not in actions and key in padded:
            key = padded[key]
            mended.append(row)
        if key in actions:
            first_rows.setdefault(key, row)
        else:
            table.fault(row, "action", f"found {shown(id)}, but the actions table has no such action.")
    _check_exclusions(table, {row: actions[key] for key, row in first_rows.items()}, depot, week)
    table.check()
    table.caution(mended, "action", "has lost its leading zeros, and is read as the one id that fits.")
    note_other_context(source, table, context or {})
    return tuple(action for key, action in actions.items() if key in first_rows)


def _check_exclusions(table: InputTable, taken: dict[int, Action], depot: DepotData, week: Week) -> None:
    """Together, the actions cannot move more units from a day than are due on it. `taken` is by row."""
    due = {(index, supply.day): supply.units for index, supplies in week.supply.items() for supply in supplies}
    moved: Counter[tuple[int, float]] = Counter()
    first_movers: dict[tuple[int, float], str] = {}
    for row, action in taken.items():
        id = table["action"][row]
        for move in action.moves:
            if move.from_day is None:
                continue
            lot = move.position, move.from_day
            moved[lot] += move.units
            rival = first_movers.setdefault(lot, id)
            if moved[lot] > due.get(lot, 0):
                table.fault(
                    row,
                    "action",
                    f"{shown(id)} and {shown(rival)} exclude each other: the plan moves {moved[lot]:,} of "
                    f"{shown(depot.positions[move.position].part)} from day {move.from_day:g}, "
                    f"more than the {due.get(lot, 0):,} due.",
                )
