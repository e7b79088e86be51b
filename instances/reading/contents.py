"""What the cells under a header could be, judged from a sample."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from tallpole.instances.values.cells import Bad, Cell, bare, is_placeholder, text_of
from tallpole.instances.values.codes import (
    ELSEWHERE,
    FINISHED,
    ISSUE,
    OPEN,
    RETURN,
    REVERSAL,
    Currency,
    currency_in,
    is_pack,
    movement_of,
    pieces_in,
    status_of,
)
from tallpole.instances.values.dates import is_no_date, ways
from tallpole.instances.values.fields import Field
from tallpole.instances.values.flags import read_flag
from tallpole.instances.values.numbers import is_figure, is_number
from tallpole.instances.values.units import period_in, words

FIND_NUMBERS = frozenset(
    ("find", "fn", "item", "itm", "pos", "posnr", "position", "line", "seq", "sequence", "balloon", "bubble", "number")
)
_SAMPLE = 200
_MOST_CODES = 20  # distinct cells in a column of codes
_WORKING_DAYS = re.compile(r"(work(ing)?|business) ?days?|wd|bd", re.IGNORECASE)
_RULED_OUT = frozenset(("cancelled", "canceled", "cancel", "voided", "deleted", "obsolete", "discontinued"))


def sample(cells: Iterable[Cell]) -> list[Cell]:
    """The first distinct cells that are not blank."""
    return list(islice((cell for cell in dict.fromkeys(cells) if cell != "" and not is_placeholder(cell)), _SAMPLE))


def mostly(test: Callable[[Cell], object], cells: Sequence[Cell]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def is_date(cell: Cell) -> bool:
    return bool(ways(cell)) or is_no_date(cell)


def is_written_date(cell: Cell) -> bool:
    """A date that cannot be taken for an order's number."""
    return is_date(cell) and not is_number(cell)


def is_period(cell: Cell) -> bool:
    return isinstance(cell, str) and (period_in(cell) is not None or is_working_days(cell))


def is_working_days(cell: Cell) -> bool:
    return isinstance(cell, str) and _WORKING_DAYS.fullmatch(cell) is not None


def are_movements(cells: Sequence[Cell]) -> bool:
    """Whether a column tells issues from returns, whatever its header."""
    if len(cells) > _MOST_CODES:
        return False
    meanings = set(map(movement_of, cells))
    return None not in meanings and ISSUE in meanings and bool(meanings & {RETURN, REVERSAL})


def tells_of_returns(cells: Sequence[Cell]) -> bool:
    return any(word.startswith(("return", "revers")) for cell in cells for word in _first_words(cell))


def rules_rows_out(cells: Sequence[Cell], leaves_out: Sequence[str]) -> bool:
    """Whether a column says that some rows are cancelled, or that some are done while others are open."""
    if any(_RULED_OUT.intersection(_first_words(cell)) or text_of(cell).lower() == "void" for cell in cells):
        return True
    return FINISHED in leaves_out and len(cells) <= _MOST_CODES and {OPEN, FINISHED} <= set(map(status_of, cells))


def _first_words(cell: Cell) -> list[str]:
    """A code or a remark says what happened at its start. A description only mentions it."""
    return words(cell[:40])[:1] if isinstance(cell, str) else []


def are_round_packs(cells: Sequence[Cell]) -> bool:
    return {pieces_in(bare(cell)) for cell in cells} <= {1, 10, 100, 1000, 10_000}


def are_find_numbers(cells: Sequence[Cell]) -> bool:
    return all(text_of(cell).isdecimal() and len(text_of(cell)) <= 4 for cell in cells)


def currency_named(cell: Cell) -> Currency | None:
    """The currency in a column of them, where any three letters are a code."""
    text = text_of(cell)
    if known := currency_in(tuple(words(text))):
        return known
    return Currency(text.upper(), text.upper()) if len(text) == 3 and text.isalpha() else None


def could_be(field: Field, cells: Sequence[Cell]) -> bool:
    """Whether a sample is of a column's kind. A blank column could be anything."""
    if not cells:
        return True
    match field.kind:
        case "text" | "place" | "level" | "any":
            return field.name != "parent" or not all(_is_flag(cell) and not is_number(cell) for cell in cells)
        case "flag":
            return all(map(_is_flag, cells))
        case "date":
            return mostly(is_date, cells)
        case "day":
            return mostly(lambda cell: is_date(cell) or is_figure(cell, "day"), cells)
        case "period":
            return mostly(is_period, cells)
        case "currency":
            return mostly(currency_named, cells)
        case "status":
            return any(map(status_of, cells))
        case "movement":
            return mostly(movement_of, cells) or any(movement_of(cell) not in (None, ELSEWHERE) for cell in cells[:3])
        case "pack":
            figures = [cell for cell in map(bare, cells) if is_figure(cell, "money")]
            return all(map(pieces_in, figures)) and any(pieces_in(bare(cell)) or is_pack(cell) for cell in cells)
    return mostly(lambda cell: is_figure(cell, field.kind), cells)


def is_padded(text: str) -> bool:
    """Whether a number has leading zeros, as only an id has."""
    return len(text) > 1 and text[0] == "0" and text.isdecimal()


def _is_flag(cell: Cell) -> bool:
    return not isinstance(read_flag(cell), Bad)
