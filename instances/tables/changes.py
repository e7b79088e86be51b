"""Changes to a depot's figures, as `--set`, `--scale` and `--changes` give them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

from tallpole.instances.errors import InputError, warn
from tallpole.instances.files.grids import plain
from tallpole.instances.reading.headers import Claim, recognise
from tallpole.instances.reading.options import Options, ReadOptions
from tallpole.instances.reading.reader import read_table
from tallpole.instances.reading.schemas import CHANGES, PARTS
from tallpole.instances.records import Position
from tallpole.instances.tables.bundles import bundles, total_cost
from tallpole.instances.tables.depot_data import DepotData
from tallpole.instances.tables.editing import Edits, handed_down, objection
from tallpole.instances.tables.places import Places
from tallpole.instances.tables.roles import APPLIES, role
from tallpole.instances.values.cells import Bad, Cell, shown
from tallpole.instances.values.fields import Field
from tallpole.instances.values.flags import read_flag
from tallpole.instances.values.numbers import NumberReader, marks_shown

Settings = Mapping[str, float | str] | Iterable[str] | str | None
_FACTOR = Field("factor", "number", "a factor", high=1_000_000)


@dataclass(frozen=True)
class Change:
    """`edits` is the argument of `Depot.changed`."""

    name: str
    cost: float | None
    edits: Edits


def read_changes(
    depot: DepotData,
    *,
    sets: Settings = None,
    scales: Settings = None,
    table: Any = None,
    **reading: Unpack[ReadOptions],
) -> tuple[Change, ...]:
    """One change for each `PART.COLUMN=VALUE`, each `COLUMN=FACTOR`, and each name in the table."""
    options, places = Options.of(reading), Places(depot.positions)
    changes: list[Change] = []
    faults: list[str] = []
    readers: list[tuple[str, Settings, Callable[[str, Cell], Edits]]] = [
        ("--set", sets, lambda target, value: _set(places, target, value, options)),
        ("--scale", scales, lambda column, factor: _scale(depot, column, factor, options)),
    ]
    for option, settings, read in readers:
        for name, target, value in _pairs(option, settings):
            try:
                changes.append(Change(name, None, read(target, value)))
            except InputError as error:
                faults.append(f"{option} {name}: {error}")
    if table is not None:
        try:
            changes += _from_table(table, places, options)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return tuple(replace(change, edits=handed_down(depot.positions, change.edits)) for change in changes)


def _pairs(option: str, settings: Any) -> list[tuple[str, str, Cell]]:
    """Each setting's name, and its two sides."""
    if isinstance(settings, Mapping):
        return [(f"{target}={value}", str(target), plain(value)) for target, value in settings.items()]
    if settings is None:
        return []
    texts = list(settings) if isinstance(settings, Iterable) and not isinstance(settings, str) else [settings]
    if odd := [text for text in texts if not isinstance(text, str) or "=" not in text]:
        form = "PART.COLUMN=VALUE, such as LENS.lead_days=30" if option == "--set" else "COLUMN=FACTOR, such as rf=0.9"
        raise InputError(f"{option}: found {shown(text)}, but it takes {form}." for text in odd)
    return [(text.strip(), text.rpartition("=")[0], plain(text.rpartition("=")[2])) for text in texts]


def _column(text: str) -> Claim:
    claim = recognise(text, PARTS)
    if claim is None or claim.field.name not in APPLIES:
        raise InputError(f"found the column {shown(text)}, but those that can change are {', '.join(APPLIES)}.")
    return claim


def _number(reader: NumberReader, cell: Cell) -> float:
    value = read_flag(cell) if reader.field.kind == "flag" else reader.read(cell)
    if isinstance(value, Bad):
        raise InputError(f"found {shown(cell)}, but {value.reason}")
    return value


def _typed(field: Field, cell: Cell, options: Options) -> NumberReader:
    """`--decimal` describes the files, so on the command line it settles only what is ambiguous."""
    return NumberReader(field, marks_shown([cell]) or set(options.decimal or ""))


def _takers(positions: Sequence[Position], column: str) -> list[Position]:
    """Those of a part's positions that have this column."""
    takers = [position for position in positions if role(position) in APPLIES[column].roles]
    if column == "cannibalise":
        takers = [position for position in takers if len(position.used_on) <= 1]
    if not takers:
        raise InputError(objection(positions[0], column, None) or "")
    return takers


def _set(places: Places, target: str, cell: Cell, options: Options) -> Edits:
    part, dot, column = target.rpartition(".")
    if not dot:
        raise InputError("it takes PART.COLUMN=VALUE. To change a column for every part, use --scale.")
    claim = _column(column)
    if not (found := places.find(part)):
        raise InputError(f"the parts table has no part {shown(part)}.{places.hint(part)}")
    value = _number(replace(_typed(claim.field, cell, options), unit=claim.unit), cell)
    return {position.index: {claim.field.name: value} for position in _takers(found, claim.field.name)}


def _scale(depot: DepotData, column: str, cell: Cell, options: Options) -> Edits:
    field = _column(column).field
    if field.kind == "flag":
        raise InputError(f"{field.name} is yes or no, so it cannot be scaled. Use --set.")
    name, factor = field.name, _number(_typed(_FACTOR, cell, options), cell)
    edits, capped = {}, 0
    for position in depot.positions:
        old = getattr(position, name)
        follows = name == "lead_days" and depot._lead_is_blank(position)
        if old and role(position) in APPLIES[name].roles and not follows:
            new = max(field.low, math.floor(old * factor + 0.5)) if field.kind == "count" else old * factor
            if field.kind == "share" and new > 1:
                new, capped = 1.0, capped + 1
            if reason := objection(position, name, new):
                raise InputError(f"for {shown(position.part)}, {reason}")
            edits[position.index] = {name: new}
    if capped:
        warn(f"--scale {name}: it cannot pass 1, so it stops there at {capped:,} of the positions.")
    return edits


def _from_table(source: Any, places: Places, options: Options) -> list[Change]:
    table = read_table(source, CHANGES, options)
    table.require("change", "part", "column", "value")
    marks = marks_shown(table["value"]) or table.marks
    changes = []
    for rows in bundles(table, "change").values():
        edits: dict[int, dict[str, float]] = {}
        for row in rows:
            found, text, cell = places.of_row(table, row, wras=True), table["column"][row], table["value"][row]
            if not found or text is None or cell is None:
                continue
            at = "column"
            try:
                claim = _column(text)
                takers, at = _takers(found, claim.field.name), "value"
                value = _number(NumberReader(claim.field, marks, claim.unit, options.decimal, table.plain), cell)
                for position in takers:
                    if edits.setdefault(position.index, {}).setdefault(claim.field.name, value) != value:
                        raise InputError(f"this change has already given {shown(position.part)} another {text}.")
            except InputError as error:
                table.fault(row, at, str(error))
        changes.append(Change(table["change"][rows[0]], total_cost(table, rows), edits))
    table.check()
    places.note_zeros(table)
    return changes
