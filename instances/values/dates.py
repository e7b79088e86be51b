"""Dates as people type them. The order of day and month is settled once for a whole table."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from functools import lru_cache

from tallpole.instances.values.cells import Bad, Cell, bare, shown, text_of

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_MONTHS = (  # English, German, French, Spanish, Italian, Dutch
    "january januar janner janvier enero gennaio januari",
    "february februar fevrier febrero febbraio februari",
    "march marz maerz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_FILLERS = {"st", "nd", "rd", "th", "er", "of", "de", "the", "年", "月", "日"}
_CLOCK = re.compile(
    r"(?:t|[ ,]+(?:at )?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt)? ?(?:[+-][\d:]{2,5})?$"
)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_DAY_ZERO = date(1899, 12, 30)  # of a spreadsheet's date numbers
_LONGEST = 60
_CLOSE = 183  # days
SHIFT_1904 = 1462  # days between the two systems of date numbers
# What systems write for "no date yet".
_NO_DATES = {date(1970, 1, 1), date(2079, 6, 6), *(date(year, 1, 1) for year in (2050, 2099, 2100, 2999, 3000))}
_NO_DATE = re.compile(
    r"(0{2,4}[-./:]?){3}|(0001|1753|1899|9999)[-./].*|.*[-./](0001|1753|1899)\b.*|99991231|2958465"
    r"|\d\d?[-./]\d\d?[-./]1900\b.*|tb[acd]",
    re.IGNORECASE,
)

Ways = dict[str, date]  # what a cell means under each order that can read it


def is_serial(number: float) -> bool:
    """Whether a number is what a spreadsheet stores for a date from 1990 to 2069."""
    return 32_874 <= number < 62_094


def is_no_date(cell: Cell) -> bool:
    """Whether a cell is what an ERP writes where it has no date.

    >>> [is_no_date(cell) for cell in ("31.12.9999", "0000-00-00", "1/1/1900", "2026-12-31")]
    [True, True, True, False]
    """
    if _NO_DATE.fullmatch(text_of(cell)[:_LONGEST]):
        return True
    return any(map(_stands_for_none, _likely_days(cell)))


def placeholders_among(cells: Collection[Cell]) -> set[Cell]:
    """The cells that stand for no date. One that has ordinary dates close by is a real day.

    >>> placeholders_among({"2026-03-01", "2049-12-31"}), placeholders_among({"2049-12-24", "2049-12-31"})
    ({'2049-12-31'}, set())
    """
    found = set(filter(is_no_date, cells))
    if not found:
        return found
    ordinary = {day.toordinal() for cell in cells if cell not in found for day in _likely_days(cell)}

    def has_neighbours(day: date) -> bool:
        return not ordinary.isdisjoint(range(day.toordinal() - _CLOSE, day.toordinal() + _CLOSE))

    return {cell for cell in found if not any(map(has_neighbours, _likely_days(cell)))}


def _likely_days(cell: Cell) -> list[date]:
    """What a cell means with its day or its month first, or else with its year first."""
    found = ways(cell)
    return [found[order] for order in ("dmy", "mdy") if order in found] or list(found.values())


def _stands_for_none(day: date) -> bool:
    ends_a_far_year = day.year >= 2049 and (day.month, day.day) == (12, 31)
    return day in _NO_DATES or ends_a_far_year or not 1904 < day.year < 9999


def _make(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    full = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 70 else 1900)
    try:
        return date(full, int(month), int(day)) if full >= 1900 else None
    except ValueError:
        return None


def _month(word: str) -> str | None:
    found = [n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in names.split())]
    return str(found[0]) if len(found) == 1 and len(word) >= 3 else None


def _always(day: date | None) -> Ways:
    return dict.fromkeys(ORDERS, day) if day else {}


@lru_cache(maxsize=2**14, typed=True)
def ways(cell: Cell) -> Ways:
    cell = bare(cell)
    if isinstance(cell, date):
        return _always(cell)
    if not isinstance(cell, str | int | float) or len(text := shown(cell).strip('"')) > _LONGEST:
        return {}
    text = "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(c))
    text = _CLOCK.sub("", text.lstrip("'"))
    if _SERIAL.fullmatch(text):
        return _always(_DAY_ZERO + timedelta(int(text[:5])) if is_serial(int(text[:5])) else None)
    if re.fullmatch(r"(19|20)\d{6}", text):
        return _always(_make(text[:4], text[4:6], text[6:]))
    words = [word for word in re.findall(r"\d+|[^\W\d]+|[^\s,./'\-‐–]", text) if word not in _FILLERS]
    if len(words) == 4 and any(name.startswith(words[0]) for name in _WEEKDAYS):
        del words[0]
    digits = [word for word in words if word.isdecimal()]
    if len(words) != 3 or len(digits) < 2:
        return {}
    if len(digits) == 2:
        month = _month(next(word for word in words if not word.isdecimal()))
        if month is None:
            return {}
        first, last = _make(digits[0], month, digits[1]), _make(digits[1], month, digits[0])
        return _always(last or first) | ({"ymd": first} if first and words[0].isdecimal() else {})
    a, b, c = digits
    if len(a) == 4:
        return _always(_make(a, b, c))
    found = {"dmy": _make(c, b, a), "mdy": _make(c, a, b), "ymd": _make(a, b, c)}
    return {order: day for order, day in found.items() if day}


class DateReader:
    """Reads the dates of one table, in the order given or else the only one that fits them all."""

    def __init__(self, cells: Iterable[Cell], order: str | None) -> None:
        self._ways = {cell: ways(cell) for cell in cells}
        self._given = order
        self.orders = [order] if order else self._likeliest()
        self.order_matters = any(len(set(found.values())) > 1 or 0 < len(found) < 3 for found in self._ways.values())

    def _likeliest(self) -> list[str]:
        dated = [found for found in self._ways.values() if found]
        fitting = [order for order in ORDERS if all(order in found for found in dated)]

        def span(order: str) -> int:
            days = [found[order].toordinal() for found in dated]
            return max(days, default=0) - min(days, default=0)

        # Nearly every 30-05-17 could be a day in 2030. That is a rival only if it brings the dates closer together.
        if "ymd" in fitting and any(span(order) <= span("ymd") for order in fitting if order != "ymd"):
            fitting.remove("ymd")
        if fitting == ["ymd"] and sum("dmy" in found or "mdy" in found for found in dated) == len(dated):
            return []  # more likely a mixture of the other two
        return fitting

    def read(self, cell: Cell) -> date | Bad:
        found = self._ways[cell]
        if not found:
            return Bad("that is not a date. Write a day of the calendar with its year, such as 2026-03-31.")
        if self._given and self._given not in found:
            return Bad(f"that is not a date with the {ORDERS[self._given]} (--dates {self._given}).")
        if not self.orders:
            if len(found) == len(ORDERS) and len(set(found.values())) == 1:
                return found["dmy"]
            return Bad(
                "no one order of day and month fits all of this table's dates. "
                "Give --dates dmy or --dates mdy to list those that differ.",
                once=True,
            )
        meanings = {found[order]: order for order in reversed(self.orders)}
        if len(meanings) == 1:
            return next(iter(meanings))
        choices = " or ".join(f"{day.day} {day:%B %Y} (--dates {order})" for day, order in reversed(meanings.items()))
        return Bad(f"the order of day and month is ambiguous: it could be {choices}.", once=True)

    def looks_swapped(self) -> bool:
        """A spreadsheet that expects the other order converts the dates it can, wrongly, and leaves the rest."""
        converted = [cell for cell in self._ways if isinstance(cell, date)]
        left = [found for cell, found in self._ways.items() if isinstance(cell, str) and found]
        return bool(converted and left) and all(day.day <= 12 for day in converted) and all(len(f) < 3 for f in left)
