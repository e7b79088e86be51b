"""Numbers as people type them. The decimal mark is settled from the column, or else from the whole table."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from functools import lru_cache
from typing import Any

from tallpole.instances.values.cells import Bad, Cell, Formula, Measure, Percent, bare
from tallpole.instances.values.codes import Currency, currency_in
from tallpole.instances.values.fields import Field, Kind
from tallpole.instances.values.units import NO_UNIT, Unit, unit_of, words

_PLAIN = re.compile(r"[0-9]{1,15}(?:\.[0-9]+)?")
_PLAIN_LINES = re.compile(rf"(?:{_PLAIN.pattern}\n)++")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")
_NOTHING = re.compile(r"[$€£¥] *-|- *[$€£¥]")
_AFFIXED = re.compile(r"((?:rs|kr|fr)\. ?|[^0-9]*?)([.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(e[+-]?[0-9]{1,3})?([^0-9]*)")
_STYLES = {  # digits in threes, or in the Indian way
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{other}' ])(?:[0-9]{{3}}\1)*[0-9]{{3}}|[1-9][0-9]?(?:[{other}][0-9]{{2}})+"
        rf"[{other}][0-9]{{3}})(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
_UNGROUPED = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}
_LOOKALIKES = str.maketrans("−–—’`٫٬", "---''.'")
_MARK_NAMES = {".": "point", ",": "comma"}
_POINT_SIGNS = ("$", "£", "¥", "₹", "₩", "₪")  # of currencies that are written with a decimal point
_LONGEST = 400


@dataclass(frozen=True, slots=True)
class _ParsedNumber:
    """A cell taken apart: its value under each decimal mark that can read it, and the words around it."""

    values: dict[str, float]
    around: tuple[str, ...]


@lru_cache(maxsize=2**16)
def _parse(text: str) -> _ParsedNumber | None:
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = "".join(map(_usual, text))
    text = text.lower().lstrip("'")
    if "-" in text:  # zero in the accounting format, and 120,- for a round sum
        text = text.replace("-", "0") if _NOTHING.fullmatch(text) else re.sub(r"(?<=[0-9])[.,]-+", "", text)
    found = _AFFIXED.fullmatch(text)
    if not found:
        return None
    before, digits, exponent, after = found.groups("")
    if not (affixes := _sign_and_words(before, after)):
        return None
    sign, around = affixes
    values = {}
    for mark, style in _STYLES.items():
        ungrouped = digits.translate(_UNGROUPED[mark])
        if style.fullmatch(digits) and not (exponent and len(ungrouped) < len(digits)):
            values[mark] = float(sign + ungrouped + exponent) + 0.0  # so that -0 is 0
    return _ParsedNumber(values, around) if values else None


@lru_cache(maxsize=1024)
def _usual(character: str) -> str:
    """The everyday form of a wide, foreign or typographic character."""
    category = unicodedata.category(character)
    if category in ("Cf", "No"):  # an invisible mark; and ½ or ², which would become digits
        return "?" if category == "No" else ""
    return unicodedata.normalize("NFKC", str(unicodedata.decimal(character, character))).translate(_LOOKALIKES)


@lru_cache(maxsize=1024)
def _sign_and_words(before: str, after: str) -> tuple[str, tuple[str, ...]] | None:
    """The sign and the words that stand around a number's digits."""
    signs = re.sub(r"[^-+()]", "", before + after)
    if signs not in ("", "+", "-", "()") or "+" in after or re.search(r"[<>~≈≤≥?*=,;:!&^±]", before + after):
        return None
    return "-" if signs in ("-", "()") else "", tuple(words(f"{before} {after}"))


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return not isinstance(cell, date)
    return bool(_PLAIN.fullmatch(cell) or ((typed := _parse(cell)) and not typed.around))


def is_figure(cell: Cell, kind: Kind) -> bool:
    """Whether a cell is a number, with at most a unit that suits such a column."""
    if not isinstance(cell, str):
        return not isinstance(cell, date | tuple)
    typed = _parse(cell)
    return typed is not None and unit_of(typed.around, kind, in_cell=True) is not None


def words_around(cell: Cell) -> tuple[str, ...]:
    """The unit or currency that a number carries."""
    if isinstance(cell, Measure):
        return cell.unit
    typed = _parse(cell) if isinstance(cell, str) and not _PLAIN.fullmatch(cell) else None
    return typed.around if typed else ()


def is_ambiguous(cell: Cell) -> bool:
    cell = bare(cell)
    typed = _parse(cell) if isinstance(cell, str) else None
    return typed is not None and len(set(typed.values.values())) > 1


def all_plain(cells: Collection[Any]) -> bool:
    """Whether every cell is digits with perhaps a point. One match for a whole column keeps clean files quick."""
    if set(map(type, cells)) != {str}:
        return False
    text = "\n".join(cells) + "\n"
    return text.count("\n") == len(cells) and bool(_PLAIN_LINES.fullmatch(text))


def marks_shown(cells: Collection[Any]) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    if all_plain(cells):
        return {"."} if any("." in cell and not _THOUSANDS.fullmatch(cell) for cell in cells) else set()
    marks = set()
    for cell in map(bare, cells):
        if not isinstance(cell, str) or cell.isdecimal():
            continue
        if _PLAIN.fullmatch(cell):
            if "." not in marks and not _THOUSANDS.fullmatch(cell):
                marks.add(".")
        elif (typed := _parse(cell)) and len(typed.values) == 1:
            marks.update(typed.values)
    return marks


def currencies(cells: Collection[Cell]) -> dict[Cell, Currency]:
    """The currency of each cell that states one."""
    if all_plain(cells):
        return {}
    return {cell: currency for cell in set(cells) if (currency := currency_in(words_around(cell)))}


@dataclass(frozen=True)
class NumberReader:
    """`marks` are the decimal marks in evidence. With none, a bare 1.250 has a decimal point only if `plain`.

    With `loose`, a count may be negative or fractional. With `grouped`, three digits after a mark are thousands.
    """

    field: Field
    marks: Collection[str]
    unit: Unit = NO_UNIT
    given: str | None = None
    plain: bool = True
    loose: bool = False
    grouped: bool = False

    @property
    def mark(self) -> str | None:
        return self.given or (next(iter(self.marks)) if len(self.marks) == 1 else None)

    def read(self, cell: Cell) -> float | Bad:
        """The cell's value in tallpole's units, and within the column's range."""
        value = self._value(cell)
        if isinstance(value, Bad):
            return value
        if self.loose and abs(value) <= self.field.high:
            return int(value) if value == int(value) else value
        if objection := self.field.objection(value):
            return Bad(objection)
        return int(value) if self.field.kind == "count" else float(value)

    def read_plain(self, cells: Collection[Any]) -> dict[Cell, Any] | None:
        """Every cell at once, if none needs more than `float`."""
        if self.mark != "." or self.unit.factor != 1 or self.field.kind == "count" or not all_plain(cells):
            return None
        values = dict(zip(cells, map(float, cells), strict=True))
        return None if any(self.field.objection(end(values.values())) for end in (min, max)) else values

    def _value(self, cell: Cell) -> float | Bad:
        if isinstance(cell, str):
            if _PLAIN.fullmatch(cell) and (self.mark == "." or "." not in cell):
                return _scaled(float(cell), self.unit)
            return self._from_text(cell)
        if isinstance(cell, int | float):
            return _scaled(cell, self.unit)
        if isinstance(cell, Measure):
            unit = unit_of(cell.unit, self.field.kind, in_cell=True)
            return replace(self, unit=unit if unit and unit.name else self.unit)._value(cell.figure)
        if isinstance(cell, Percent) and self.field.kind in ("share", "variation", "number"):
            return cell.share
        if isinstance(cell, Formula):
            return Bad("that formula has no saved value. Open the workbook in a spreadsheet and save it.")
        return self._not_a_number()

    def _from_text(self, text: str) -> float | Bad:
        typed = _parse(text)
        unit = unit_of(typed.around, self.field.kind, in_cell=True) if typed else None
        if typed is None or unit is None:
            return self._not_a_number()
        values = typed.values
        if self.given and self.given not in values:
            return Bad(f"that is not a number with a decimal {_MARK_NAMES[self.given]}, which --decimal asks for.")
        mark = self.mark or self._evident_mark(text, typed)
        if mark not in values and len(set(values.values())) > 1:
            return Bad(
                f"that is ambiguous: it could be {values['.']:g} (--decimal point) "
                f"or {values[',']:g} (--decimal comma).",
                once=True,
            )
        return _scaled(values.get(mark, next(iter(values.values()))), unit if unit.name else self.unit)

    def _evident_mark(self, text: str, typed: _ParsedNumber) -> str:
        """The decimal mark of a cell such as 1,250, where the table gives no clue but the cell itself does."""
        if self.marks:
            return ""
        if self.plain and (_PLAIN.fullmatch(text) or (self.grouped and "," not in text)):  # SAP writes 2 as 2.000-
            return "."
        if self.grouped:
            return max(typed.values, key=lambda mark: abs(typed.values[mark]))
        currency = currency_in(typed.around)
        if currency is None or currency.code == "BRL" or not (self.plain or "," in text):
            return ""
        in_english = "," in text and (self.plain or not text[0].isdecimal())  # no price has three decimals and a sign
        return "." if currency.sign in _POINT_SIGNS or in_english else ""

    def _not_a_number(self) -> Bad:
        example = {"share": "0.35 or 35%", "count": "3", "money": "1250.50"}.get(self.field.kind, "12 or 0.5")
        return Bad(f"{self.field.noun} must be a number, such as {example}.")


def _scaled(value: float, unit: Unit) -> float:
    # Scaling the digits as typed makes 21.9 a year exactly the float that 0.06 a day is.
    return value if unit.factor == 1 or not abs(value) < 1e100 else float(Fraction(repr(value)) * unit.factor)
