"""What a cell holds, how ids are matched, and how text is kept from being run as a formula."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"}
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_QUOTED = re.compile(r'="([^"]*)"')
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))  # U+3000 is the last
_LONGEST_SHOWN = 60

# How exports and typists say that there is nothing in a cell.
PLACEHOLDERS = {"-", "--", "–", "—", "n/a", "n.a.", "na", "null", "none", "nil", "(blank)", "\\n"}


@dataclass(frozen=True, slots=True)
class Percent:
    """A number that its workbook shows as a percentage."""

    share: float

    def __str__(self) -> str:
        return f"{self.share * 100:g}%"


@dataclass(frozen=True, slots=True)
class Measure:
    """A figure whose unit stands outside it: in its number format, or in the next column."""

    figure: str | float
    unit: tuple[str, ...]

    def __str__(self) -> str:
        return " ".join((text_of(self.figure), *self.unit))


@dataclass(frozen=True, slots=True)
class Formula:
    """A workbook's formula that was never computed."""

    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, slots=True)
class Bad:
    """Why a cell cannot be read. Where one option would mend them all, it is said `once` for the column."""

    reason: str
    once: bool = False


Cell = str | int | float | date | Percent | Measure | Formula | tuple[str, ...]


def bare(cell: Cell) -> Cell:
    """A cell without the unit that stands outside it."""
    return cell.figure if isinstance(cell, Measure) else cell


def text_of(cell: Cell) -> str:
    """A cell as it would have been typed."""
    if isinstance(cell, str):
        return cell
    return shown(cell)


def is_placeholder(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 8 and cell.lower() in PLACEHOLDERS


def spells_error(text: str) -> bool:
    """Whether text is a spreadsheet's error, such as #N/A, perhaps behind apostrophes."""
    return text.lstrip("'") in SPREADSHEET_ERRORS


def guard(text: str) -> str:
    """The text as a CSV cell that no spreadsheet will run, or take for an error. The reader undoes this.

    >>> guard("=1+1"), guard("LENS")
    ("'=1+1", 'LENS')
    """
    if text[:1].isalnum():
        return text
    return "'" + text if _FORMULA.match(text) or spells_error(text) else text


def unguard(text: str) -> str:
    """Undo `guard`, and the `="007"` with which exports protect leading zeros."""
    if text.startswith("'") and (_FORMULA.match(text) or spells_error(text)):
        return text[1:]
    quoted = _QUOTED.fullmatch(text)
    return quoted[1] if quoted else text


def id_in(cell: Cell) -> str:
    """A cell as an id, for matching it before its column is read."""
    return trim(unguard(text_of(bare(cell))))


def trim(text: str) -> str:
    """The text without outer spaces, visible or not, and with plain spaces for no-break ones."""
    text = text.strip()
    return text if text.isascii() else text.strip(_INVISIBLE + _SPACES).replace("\xa0", " ")


def fold(text: str) -> str:
    """What ids are matched and sorted by: case and outer spaces do not count.

    >>> fold(" Straße ") == fold("STRASSE")
    True
    """
    if text.isascii():
        return text.strip().lower()
    return unicodedata.normalize("NFC", trim(text).casefold())


def shown(value: object) -> str:
    """A cell as a message quotes it: on one line, and cut short."""
    if isinstance(value, int) and value.bit_length() > 1024:
        return "a number of over 300 digits"
    text = f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).split())
    if len(text) > _LONGEST_SHOWN:
        text = text[:_LONGEST_SHOWN] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def some_shown(values: Sequence[object], most: int = 5) -> str:
    """The first few of a list, as a message quotes them."""
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, values[:most])) + more
