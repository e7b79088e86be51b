"""One rule for the columns that are not read.

An unread column is a rival if it resembles one of the table's columns, by its header or by its cells alone, and
reading it so would change something. It could then be a better reading of a column that was taken, say what one means,
or be an optional one that is absent. Each gets a warning with the option that settles it, and none once that is given.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import chain

from tallpole.instances.errors import warn
from tallpole.instances.reading.choosing import UNIT_WORDS
from tallpole.instances.reading.contents import (
    are_round_packs,
    could_be,
    currency_named,
    is_period,
    is_working_days,
    is_written_date,
    rules_rows_out,
    sample,
    tells_of_returns,
)
from tallpole.instances.reading.headers import (
    CHOSEN,
    LAST_RESORT,
    alike,
    as_guess,
    as_qualifier,
    compact,
    listed,
    recognise,
)
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.raw_table import RawTable
from tallpole.instances.values.cells import Bad, Cell, bare, shown, some_shown, text_of
from tallpole.instances.values.codes import (
    CANCELLED,
    FINISHED,
    OPEN,
    currency_in,
    is_pack,
    mixture,
    pieces_in,
    status_of,
)
from tallpole.instances.values.dates import ways
from tallpole.instances.values.fields import CODES, TIMES, Field
from tallpole.instances.values.flags import read_flag
from tallpole.instances.values.numbers import NumberReader, is_number, marks_shown, words_around
from tallpole.instances.values.units import is_doubtful, unit_among, unit_of, words

_LONGEST = 80
_OF_A_PRICE = frozenset(("per", "price", "priced", "pricing", "cost", "costing", "pe"))
_OF_A_PLACE_IN_LINE = frozenset(("line", "item", "position", "priority", "sequence", "discount", "tax", "revision"))
_ONE_IF_BLANK = ("quantity", "step", "batch", "units", "contribution")


def note_rivals(raw: RawTable, options: Options) -> None:
    schema = raw.table.schema
    settled = options.named(schema) | ({"level"} if "parent" in raw.chosen else set())
    settled |= {name for name in options.defaults(schema) if schema[name].qualifies}
    for index in raw.unread:
        header, cells = str(raw.header[index])[:_LONGEST], sample(raw.columns[index])
        if index in raw.filtered or not cells:
            continue
        suspects = _suspects(raw, header)
        by_header = (field for field in suspects if _resembles(raw, index, cells, field))
        by_cells = (field for field in suspects if _has_the_cells_of(raw, index, cells, field))
        # A price's pieces have a header like a price's, so their cells come first.
        packs = (field for field in suspects if field.name == "price_per" and _are_packs(raw, index, cells))
        field = next(chain(packs, by_header, by_cells), None)
        if field and field.name not in settled and _matters(raw, index, cells, field):
            raw.table.rivals.add(str(raw.header[index]))
            warn(f"{raw.table.name}: {_message(raw, header, cells, field)}")


def _suspects(raw: RawTable, header: str) -> list[Field]:
    """The columns that a header could be: qualifiers first, since "Pack qty" is more a pack than a quantity."""
    schema = raw.table.schema
    if (known := recognise(header, schema)) and not as_qualifier(header, schema):
        return [known.field]
    qualifiers = [field for field in schema.fields if field.qualifies in raw.chosen]
    return qualifiers + [field for field in schema.fields if not field.qualifies and not field.exact]


def _resembles(raw: RawTable, index: int, cells: Sequence[Cell], field: Field) -> bool:
    header, taken = str(raw.header[index])[:_LONGEST], raw.chosen.get(field.name)
    if field.kind == "period":
        beside = raw.chosen[field.qualifies].index == index - 1
        is_unit = bool(UNIT_WORDS.intersection(words(header)))
        return (beside or is_unit) and all(map(is_period, cells)) and _goes_with(raw, index, field.qualifies)
    if field.kind == "currency" and all(len(text_of(cell)) != 2 and _is_currency(cell) for cell in cells):
        return True
    if field.kind not in ("status", "movement") and not could_be(field, cells):
        return False
    known = as_qualifier(header, raw.table.schema) or recognise(header, raw.table.schema)
    if known and known.field is field:
        # Beside "price" or "Due date", a bare "Cost" or "Date" is something else.
        vague = known.rank == LAST_RESORT and len(words(header)) == 1
        is_sure = taken and (raw.table.headers[field.name] == field.name or field.kind in ("day", "date"))
        return not (vague and is_sure)
    if taken is None and _is_misspelt(header, field):
        return True
    if field.kind in ("text", "place", "level"):
        return False
    if "*" in field.hints and taken and taken.rank == LAST_RESORT and all(map(is_written_date, cells)):
        return True  # a bare "Date" could be any of them
    return bool(as_guess(header, field)) or _is_hinted(header, cells, field)


def _has_the_cells_of(raw: RawTable, index: int, cells: Sequence[Cell], field: Field) -> bool:
    """Whether a column's cells give it away, under a header that says nothing."""
    match field.kind:
        case "status":
            return rules_rows_out(cells, raw.table.schema.leaves_out)
        case "movement":
            return tells_of_returns(cells)
        case "period":
            has_unit = raw.chosen[field.qualifies].unit.name or raw.table.headers[field.qualifies].endswith("_days")
            is_spelt = any(len(text_of(cell)) > 1 for cell in cells)  # a lone D or M may be a revision or a size
            return is_spelt and not has_unit and all(map(is_period, cells)) and _goes_with(raw, index, field.qualifies)
    is_done = field.name == "received_units" or (field.name, raw.table.schema.name) == ("units", "history")
    return is_done and "units" in raw.chosen and _is_part_of_units(raw, index, field)


def _goes_with(raw: RawTable, index: int, name: str) -> bool:
    return any(cell != "" and figure != "" for cell, figure in zip(raw.columns[index], raw[name], strict=True))


def _are_packs(raw: RawTable, index: int, cells: Sequence[Cell]) -> bool:
    """Ones and hundreds, beside a price or under a header that speaks of one."""
    if not are_round_packs(cells) or not all(map(is_number, cells)):
        return False
    if _OF_A_PRICE.intersection(words(str(raw.header[index]))):
        return True
    return raw.chosen["price"].index == index - 1 and {1, 100} <= {pieces_in(bare(cell)) for cell in cells}


def _is_part_of_units(raw: RawTable, index: int, field: Field) -> bool:
    """What was received or used is none of a line's quantity in some rows, all of it in others, and never more."""
    spelt = words(str(raw.header[index]))
    if _OF_A_PLACE_IN_LINE.union(listed(field.unlike)).intersection(spelt):
        return False
    figures = _figures(raw, index, field)
    pairs = {
        (figures[cell], units)
        for cell, units in zip(raw.columns[index], raw.table["units"], strict=True)
        if cell != "" and units
    }
    counts = [(figure, units) for figure, units in pairs if not isinstance(figure, Bad) and figure <= units]
    is_bounded = len(counts) == len(pairs)
    return (
        is_bounded and any(figure == 0 for figure, _ in counts) and any(figure == units > 1 for figure, units in counts)
    )


def _is_currency(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) <= 3 and currency_in(tuple(words(cell))) is not None


@cache
def _names(field: Field) -> list[str]:
    sure = [alias for alias in listed(field.aliases) if alias[-1] not in "*?" and len(alias) > 4]
    return [compact(name) for name in (field.name, *sure)]


def _is_misspelt(header: str, field: Field) -> bool:
    spelt = words(header)
    if field.qualifies or set(spelt).intersection(listed(field.unlike)):
        return False
    wholes = {"".join(spelt), "".join(word for word in spelt if unit_of([word], field.kind) is None)}
    # A slip leaves the start of a word alone, or at most swaps its letters: "Min stock" is not "max_stock".
    return any(alike(whole, name) and set(whole[:2]) <= set(name[:3]) for whole in wholes for name in _names(field))


def _is_hinted(header: str, cells: Sequence[Cell], field: Field) -> bool:
    spelt = f" {' '.join(words(header))} "
    if any(f" {word} " in spelt for word in listed(field.unlike)):
        return False
    for hint in listed(field.hints):
        if hint == "*":
            fits = all(map(is_written_date, cells))
        elif hint.endswith("$"):
            fits = spelt == f" {hint[:-1]} "
        else:
            fits = f" {hint} " in spelt
        if fits:
            return True
    return False


def _matters(raw: RawTable, index: int, cells: Sequence[Cell], field: Field) -> bool:
    """Whether anything would change if the column were read as this field."""
    match field.kind:
        case "text" | "place" | "level":
            return field.name not in raw.chosen
        case "period":
            not_days = (is_working_days(cell) or unit_among(text_of(cell), "days").factor != 1 for cell in cells)
            return field.name not in raw.chosen and any(not_days)
        case "currency":
            return bool(mixture([currency for cell in cells if (currency := currency_named(cell))]))
        case "pack":
            return any((pieces_in(bare(cell)) or 1) > 1 or (is_pack(cell) and not pieces_in(cell)) for cell in cells)
        case "status" | "movement":
            return _marks_some_rows(raw, index, cells)
        case "flag":
            return any(read_flag(cell) is True for cell in cells)
    values = _figures(raw, index, field)
    if field.name not in raw.chosen:
        neutral = 1 if field.name in _ONE_IF_BLANK else 0
        return field.kind in ("day", "date") or any(value != neutral for value in values.values())
    rows = zip(raw.columns[index], raw[field.name], raw.table[field.name], strict=True)
    pairs = {(cell, own, value) for cell, own, value in rows if cell in values and own not in ("", cell)}
    return not all(
        _agree(values[cell], value) or (ways(cell) and ways(cell) == ways(own)) for cell, own, value in pairs
    )


def _marks_some_rows(raw: RawTable, index: int, cells: Sequence[Cell]) -> bool:
    is_good = {"active", "valid", "open"}.intersection(words(str(raw.header[index])))
    harmless = [cell for cell in cells if status_of(cell) == OPEN or read_flag(cell) is bool(is_good)]
    if len(harmless) == len(cells):
        return False
    is_final = any(status_of(cell) in (CANCELLED, FINISHED) for cell in cells)
    return is_final or len(set(raw.columns[index])) > 1


def _figures(raw: RawTable, index: int, field: Field) -> dict[Cell, float | Bad]:
    cells = set(raw.columns[index]) - {""}
    unit = unit_among(str(raw.header[index]), field.kind)
    numbers = NumberReader(field, marks_shown(cells) or raw.table.marks, unit, plain=raw.table.plain)
    return {cell: numbers.read(cell) for cell in cells}


def _agree(one: object, other: object) -> bool:
    return isinstance(one, int | float) and isinstance(other, int | float) and math.isclose(one, other, rel_tol=0.005)


def _message(raw: RawTable, header: str, cells: Sequence[Cell], field: Field) -> str:
    name, headers = field.name, raw.table.headers
    take = f"--column {shown(f'{name}={header}')}"
    if field.kind in ("status", "movement") or name == "cancelled":
        choose = f"Choose them with --where {shown(f'{header}=VALUE')}, or keep all with --column {name}=."
        return f"{shown(header)} is not read, but it holds {some_shown(cells, 4)}, so some rows may not count. {choose}"
    if name in raw.chosen:
        keep = f"--column {shown(f'{name}={headers[name]}')}"
        return (
            f"{shown(headers[name])} is read as {name}, but {shown(header)} could be that too, and differs. "
            f"Choose with {keep} or {take}."
        )
    if field.qualifies:
        holds = f", which holds {some_shown(cells, 4)}," if field.kind in CODES else ""
        return (
            f"{shown(header)}{holds} is not read, but it could change what {shown(headers[field.qualifies])} means. "
            f"If it is {field.noun} for it, give {take}. If not, give --column {name}=."
        )
    return f"the header {shown(header)} is not read. If it means {name}, rename it or give {take}."


def note_units(raw: RawTable) -> None:
    """Warn of a header whose unit is odd, or cannot be told."""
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
