"""Which of a table's columns an unread one resembles, by its header or by its cells alone."""

from collections.abc import Sequence
from itertools import chain

from tallpole.instances.reading.choosing import UNIT_WORDS
from tallpole.instances.reading.contents import (
    FIND_NUMBERS,
    are_round_packs,
    could_be,
    is_period,
    is_written_date,
    rules_rows_out,
    tells_of_returns,
)
from tallpole.instances.reading.headers import LAST_RESORT, as_guess, as_qualifier, recognise
from tallpole.instances.reading.hints import is_hinted, is_misspelt, is_unlike
from tallpole.instances.reading.movements import return_code
from tallpole.instances.reading.raw_table import RawTable
from tallpole.instances.values.cells import Bad, Cell, bare, text_of
from tallpole.instances.values.codes import currency_in, pieces_in
from tallpole.instances.values.fields import Field
from tallpole.instances.values.numbers import NumberReader, is_number, marks_shown
from tallpole.instances.values.units import unit_among, words

_OF_A_PRICE = frozenset(("per", "price", "priced", "pricing", "cost", "costing", "pe"))
# Headers of small or round numbers that say nothing of a line's price or quantity.
_OF_SOMETHING_ELSE = FIND_NUMBERS | frozenset(
    ("priority", "discount", "tax", "revision", "rev", "version", "id", "code", "class", "group", "criticality",
     "plant", "site", "location", "warehouse", "bin", "bay", "weight", "volume", "space", "length", "day", "days",
     "time", "week", "weeks", "price", "cost", "min", "minimum", "max", "maximum", "moq", "reorder", "safety", "stock")
)  # fmt: skip


def resembled(raw: RawTable, index: int, cells: Sequence[Cell]) -> Field | None:
    """The column that an unread one is most like. `cells` is a sample of it."""
    schema, suspects = raw.table.schema, _suspects(raw, raw.name_of(index))
    # These two may have a header like a price's or a quantity's, so their cells come first.
    if "price" in raw.chosen and "price_per" in schema and _are_packs(raw, index, cells, anywhere=False):
        return schema["price_per"]
    if "movement" in schema and "movement" not in raw.chosen and _marks_returns(raw, index, cells):
        return schema["movement"]
    by_header = (field for field in suspects if _has_the_header_of(raw, index, cells, field))
    by_cells = (field for field in suspects if _has_the_cells_of(raw, index, cells, field))
    return next(chain(by_header, by_cells), None)


def figures_as(raw: RawTable, index: int, field: Field) -> dict[Cell, float | Bad]:
    """What each cell of an unread column would be, if it were read as this field."""
    cells = set(raw.columns[index]) - {""}
    unit = unit_among(raw.name_of(index), field.kind)
    numbers = NumberReader(field, marks_shown(cells) or raw.table.marks, unit, plain=raw.table.plain)
    return {cell: numbers.read(cell) for cell in cells}


def _suspects(raw: RawTable, header: str) -> list[Field]:
    """The columns that a header could be. Qualifiers come early, since "Pack qty" is more a pack than a quantity."""
    schema = raw.table.schema
    if (known := recognise(header, schema)) and not as_qualifier(header, schema):
        return [known.field]
    qualifiers = [field for field in schema.fields if field.qualifies in raw.chosen]
    others = [field for field in schema.fields if not field.qualifies and not field.exact]
    guessed = [field for field in others if as_guess(header, field) and not as_qualifier(header, schema)]
    return guessed + qualifiers + others


def _has_the_header_of(raw: RawTable, index: int, cells: Sequence[Cell], field: Field) -> bool:
    header, taken = raw.name_of(index), raw.chosen.get(field.name)
    if field.kind == "period":
        beside = raw.chosen[field.qualifies].index == index - 1
        is_unit = bool(UNIT_WORDS.intersection(words(header)))
        return (beside or is_unit) and _are_periods(raw, index, cells, field)
    if field.kind == "currency" and all(map(_is_currency, cells)):
        return True
    if field.kind not in ("status", "movement") and not could_be(field, cells):
        return False
    known = as_qualifier(header, raw.table.schema) or recognise(header, raw.table.schema)
    if known and known.field is field:
        # Beside "price" or "Due date", a bare "Cost" or "Date" is something else.
        vague = known.rank == LAST_RESORT and len(words(header)) == 1
        is_sure = taken and (raw.table.headers[field.name] == field.name or field.kind in ("day", "date"))
        return not (vague and is_sure)
    if taken is None and is_misspelt(header, field):
        return True
    if field.kind in ("text", "place", "level"):
        return False
    if "*" in field.hints and taken and taken.rank == LAST_RESORT and all(map(is_written_date, cells)):
        return True  # a bare "Date" could be any of them
    return is_hinted(header, cells, field)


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
            return is_spelt and not has_unit and _are_periods(raw, index, cells, field)
    if field.name == "price_per":
        return _are_packs(raw, index, cells, anywhere=True)
    is_done = field.name == "received_units" or (field.name, raw.table.schema.name) == ("units", "history")
    return is_done and "units" in raw.chosen and _is_part_of_units(raw, index, field)


def _are_periods(raw: RawTable, index: int, cells: Sequence[Cell], field: Field) -> bool:
    pairs = zip(raw.columns[index], raw[field.qualifies], strict=True)
    return all(map(is_period, cells)) and any(cell != "" and figure != "" for cell, figure in pairs)


def _are_packs(raw: RawTable, index: int, cells: Sequence[Cell], *, anywhere: bool) -> bool:
    """Ones and hundreds, under a header that speaks of a price, or beside one, or under a header that says nothing."""
    if not all(map(is_number, cells)) or not are_round_packs(cells):
        return False
    spelt, sizes = words(raw.name_of(index)), {pieces_in(bare(cell)) for cell in cells}
    if _OF_A_PRICE.intersection(spelt) and not anywhere:
        return 1 in sizes or not recognise(raw.name_of(index), raw.table.schema)
    is_placed = _OF_SOMETHING_ELSE.isdisjoint(spelt) if anywhere else raw.chosen["price"].index == index - 1
    return is_placed and 1 in sizes and bool(sizes & {100, 1000})


def _marks_returns(raw: RawTable, index: int, cells: Sequence[Cell]) -> bool:
    """A ledger with signs has told its returns already. Any two dates or serial numbers would look like codes."""
    if len(cells) > 2 or any(map(is_written_date, cells)) or FIND_NUMBERS.intersection(words(raw.name_of(index))):
        return False
    signs = {units < 0 for units in raw.table["units"] if units}
    return len(signs) < 2 and "returned_units" not in raw.chosen and return_code(raw, index) is not None


def _is_part_of_units(raw: RawTable, index: int, field: Field) -> bool:
    """What was received or used varies, is none or all of a line's quantity somewhere, and is never more."""
    header = raw.name_of(index)
    if _OF_SOMETHING_ELSE.intersection(words(header)) or is_unlike(header, field):
        return False
    figures = figures_as(raw, index, field)
    rows = zip(raw.columns[index], raw.table["units"], strict=True)
    pairs = {(figures[cell], units) for cell, units in rows if cell != "" and units}
    if len(figures) < 2 or any(isinstance(figure, Bad) or figure > units for figure, units in pairs):
        return False
    return any(figure == 0 or figure == units > 1 for figure, units in pairs)


def _is_currency(cell: Cell) -> bool:
    """A sign or a code. Two letters, such as FT or KR, are more often something else."""
    return isinstance(cell, str) and len(cell) in (1, 3) and currency_in(tuple(words(cell))) is not None
