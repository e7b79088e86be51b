"""Warnings for a header whose unit is odd, or cannot be told."""

from tallpole.instances.errors import warn
from tallpole.instances.reading.contents import (
    sample,
)
from tallpole.instances.reading.headers import (
    CHOSEN,
    listed,
    recognise,
)
from tallpole.instances.reading.raw_table import RawTable
from tallpole.instances.values.cells import shown
from tallpole.instances.values.codes import (
    pieces_in,
)
from tallpole.instances.values.dates import ways
from tallpole.instances.values.fields import TIMES
from tallpole.instances.values.numbers import is_number, words_around
from tallpole.instances.values.units import is_doubtful, words


def note_units(raw: RawTable) -> None:
    table = raw.table
    for name, claim in raw.chosen.items():
        header, field = table.headers[name], claim.field
        if field.qualifies or f"{name}_unit" in raw.chosen or header == "--default":
            continue
        reading = f"It is read as {table.readings[name]}."
        if is_doubtful(header, field.kind):
            warn(f"{table.name}: the unit in {shown(header)} is not understood. {reading}")
        elif claim.rank == CHOSEN and field.kind in TIMES and _lacks_a_unit(raw, name):
            example = "year" if field.kind == "rate" else "weeks"
            advice = f"Say which it is with --default {name}_unit=day, or {example}, and so on."
            warn(f"{table.name}: {shown(header)} does not say its unit. {reading} {advice}")
        elif claim.rank != CHOSEN and header.lower() == "price unit" and all(map(pieces_in, sample(raw[name]))):
            advice = "If it is how many pieces a price is for, name the price with --column price=HEADER."
            warn(f"{table.name}: {shown(header)} is read as the price. {advice}")


def _lacks_a_unit(raw: RawTable, name: str) -> bool:
    header, claim = raw.table.headers[name], raw.chosen[name]
    known = recognise(header, raw.table.schema)
    if claim.unit.name or (known and known.field is claim.field):
        return False
    spelt = f" {' '.join(words(header))} "
    if claim.field.kind == "days" and any(f" {alias} " in spelt for alias in listed(claim.field.aliases)):
        return False  # a lead time is in days unless it says otherwise
    return any(is_number(cell) and not words_around(cell) and not ways(cell) for cell in sample(raw[name]))
