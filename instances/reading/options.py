"""The options that settle how files are read."""

import codecs
import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from typing import Any, TypedDict

from tallpole.instances.errors import InputError
from tallpole.instances.reading.schemas import EVERY, Schema
from tallpole.instances.values.cells import Bad, shown
from tallpole.instances.values.dates import ORDERS, DateReader


class ReadOptions(TypedDict, total=False):
    """The keywords of every function that reads a table. Each is also an option of the commands."""

    column: Mapping[str, str] | Sequence[str] | None
    decimal: str | None
    dates: str | None
    encoding: str | None
    sheet: str | None
    today: date | str | None


@dataclass(frozen=True)
class Renaming:
    """One `--column`. Without a table, it holds for all. An empty header leaves the column unread."""

    table: str
    column: str
    header: str

    def fits(self, schema: Schema) -> bool:
        return self.table in ("", schema.name) and self.column in schema


@dataclass(frozen=True)
class Options:
    """`ReadOptions`, checked."""

    column: tuple[Renaming, ...] = ()
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    today: date | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        for name in given.keys() - ReadOptions.__annotations__.keys():
            raise TypeError(_unexpected(name))
        faults: list[str] = []

        def checked(name: str, convert: Any, allowed: str) -> Any:
            value = given.get(name)
            try:
                return None if value is None else convert(value)
            except (LookupError, ValueError, TypeError, AttributeError):
                faults.append(f"--{name}: found {shown(value)}, but {allowed}.")

        dates = checked("dates", lambda order: _ORDERS[order.lower()], "the order must be dmy, mdy or ymd")
        options = cls(
            checked("column", _renamings, f"it takes NAME=HEADER, where NAME is one of {_NAMES}") or (),
            checked("decimal", lambda mark: _MARKS[mark.lower()], "the decimal mark must be point or comma"),
            dates,
            checked("encoding", _encoding, "it takes a code page's name, such as cp1252, cp1251 or shift_jis"),
            checked("sheet", str.strip, "it takes a sheet's name"),
            checked("today", lambda day: _date(day, dates), "it takes a date, such as 2026-03-31"),
        )
        if faults:
            raise InputError(faults)
        return options


_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_ORDERS = {order: order for order in ORDERS} | {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}
_NAMES = ", ".join(dict.fromkeys(field.name for schema in EVERY for field in schema.fields))


def _unexpected(keyword: str) -> str:
    """Every function hands on the keywords that it does not know, so the one that was meant is among the callers'."""
    known, function = set(ReadOptions.__annotations__), ""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("tallpole", "contextlib"):
        code = frame.f_code
        if code.co_flags & inspect.CO_VARKEYWORDS:
            arguments = inspect.getargs(code).args
            known, function = {*ReadOptions.__annotations__, *arguments}, f"{code.co_name}() "
        frame = frame.f_back
    near = get_close_matches(keyword, sorted(known - {"cls", "self"}), n=1, cutoff=0.7)
    hint = f". Did you mean {near[0]!r}?" if near else ""
    return f"{function}got an unexpected keyword argument {keyword!r}{hint}"


def _renamings(given: Any) -> tuple[Renaming, ...]:
    texts = [given] if isinstance(given, str) else given
    pairs = given.items() if isinstance(given, Mapping) else (text.split("=", 1) for text in texts)
    renamings = []
    for name, header in pairs:
        table, _, column = name.strip().lower().rpartition(".")
        renamings.append(Renaming(table, column, header.strip()))
        if not any(renamings[-1].fits(schema) for schema in EVERY):
            raise LookupError(name)
    return tuple(renamings)


def _encoding(name: str) -> str:
    "a".encode(name)  # refuses codecs that are not for text
    return codecs.lookup(name).name


def _date(day: date | str, order: str | None) -> date:
    if isinstance(day, date):
        return date(day.year, day.month, day.day)
    found = DateReader([day.strip()], order).read(day.strip())
    if isinstance(found, Bad):
        raise ValueError(day)
    return found
