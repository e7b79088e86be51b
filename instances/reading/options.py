"""The options that settle how files are read."""

import codecs
import inspect
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypedDict

from tallpole.instances.errors import InputError
from tallpole.instances.files.grids import plain
from tallpole.instances.reading.saved_options import load_options, options_file
from tallpole.instances.reading.schemas import Schema
from tallpole.instances.reading.settings import (
    FILLED,
    NAMES,
    Setting,
    overrides,
    parse_columns,
    parse_conditions,
    parse_defaults,
    repeated,
)
from tallpole.instances.values.cells import Bad, shown, text_of
from tallpole.instances.values.dates import ORDERS, DateReader


class ReadOptions(TypedDict, total=False):
    """The keywords of every function that reads a table. Each is also an option of the commands.

    Args:
        column: The header under which each of our columns stands, such as `{"price": "Unit cost"}`.
        default: A value for the blank cells of each named column.
        where: The value that a row must have under each named header, to be kept.
        top: The assembly of an explosion that has no top row.
        skip_unknown: Whether to leave out, and count, the rows for parts that are on no bill.
        work_orders: A list of work orders, which gives each job of a history its WRA and date.
        decimal: The decimal mark, `point` or `comma`, where the figures do not show it.
        dates: The order of day, month and year, such as `dmy`, where the dates do not show it.
        encoding: The encoding of a text file.
        sheet: The sheet of a workbook that holds the table.
        today: The date of day 0, for tables that give dates in place of days.
        currency: The sign or code to show with money, such as `$` or `EUR`. Nothing is converted.
    """

    column: Mapping[str, str] | Sequence[str] | None
    default: Mapping[str, object] | Sequence[str] | None
    where: Mapping[str, object] | Sequence[str] | None
    top: str | None
    skip_unknown: bool | None
    work_orders: Any
    decimal: str | None
    dates: str | None
    encoding: str | None
    sheet: str | None
    today: date | str | None
    currency: str | None


@dataclass(frozen=True)
class Options:
    """`ReadOptions`, checked. `file` is where some of them were saved."""

    column: tuple[Setting, ...] = ()
    default: tuple[Setting, ...] = ()
    where: tuple[Setting, ...] = ()
    top: str | None = None
    skip_unknown: bool | None = None
    work_orders: Any = None
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    today: date | None = None
    currency: str | None = None
    file: Path | None = None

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
                faults.append(f"--{name.replace('_', '-')}: found {shown(value)}, but {allowed}.")

        dates = checked("dates", lambda order: _ORDERS[order.lower()], "the order must be dmy, mdy or ymd")
        options = cls(
            checked("column", parse_columns, f"it takes NAME=HEADER, where NAME is one of {NAMES}") or (),
            checked("default", parse_defaults, f"it takes COLUMN=VALUE, where COLUMN is one of {FILLED}") or (),
            checked("where", parse_conditions, "it takes HEADER=VALUE or HEADER!=VALUE") or (),
            checked("top", lambda id: text_of(plain(id)) or None, "it takes a WRA's id"),
            checked("skip_unknown", {True: True, False: False}.__getitem__, "it must be true or false"),
            given.get("work_orders"),
            checked("decimal", lambda mark: _MARKS[mark.lower()], "the decimal mark must be point or comma"),
            dates,
            checked("encoding", _encoding, "it takes a code page's name, such as cp1252, cp1251 or shift_jis"),
            checked("sheet", str.strip, "it takes a sheet's name"),
            checked("today", lambda day: _date(day, dates), "it takes a date, such as 2026-03-31"),
            checked("currency", _currency, "it takes a sign or a code, such as $ or EUR"),
        )
        faults += [*repeated("column", options.column), *repeated("default", options.default)]
        if faults:
            raise InputError(faults)
        return options

    def beside(self, source: object) -> "Options":
        """These options, over any that are saved in the folder of a source."""
        path = options_file(source)
        if path is None or self.file or not os.path.isfile(path):
            return self
        saved = _saved(path)
        merged: dict[str, Any] = {"file": path}
        for name in ReadOptions.__annotations__:
            mine, theirs = getattr(self, name), getattr(saved, name)
            if name in ("column", "default", "where"):
                kept = [setting for setting in theirs if not any(overrides(own, setting) for own in mine)]
                merged[name] = (*(replace(setting, saved=True) for setting in kept), *mine)
            else:
                merged[name] = theirs if mine is None else mine
        return Options(**merged)

    def keywords(self) -> dict[str, Any]:
        """The options that will hold for the next export too, as they are saved."""
        values = {field.name: getattr(self, field.name) for field in fields(self) if field.name not in _NOT_SAVED}
        return {name: list(map(str, v)) if isinstance(v, tuple) else v for name, v in values.items() if v}

    def named(self, schema: Schema) -> set[str]:
        """The columns of a table that the user has spoken for."""
        return {setting.name for setting in self.column if setting.fits(schema)}

    def defaults(self, schema: Schema) -> dict[str, str]:
        """What fills each column's blanks. A plan is ours, and its blanks have a meaning."""
        settings = sorted(self.default, key=lambda setting: bool(setting.table)) if schema.name != "plan" else ()
        return {setting.name: setting.value for setting in settings if setting.fits(schema)}


_NOT_SAVED = ("today", "work_orders", "file")
_LONGEST_CURRENCY = 8
_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_ORDERS = {order: order for order in ORDERS} | {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}


def _saved(path: Path) -> Options:
    keywords = load_options(path)
    if odd := sorted(keywords.keys() - ReadOptions.__annotations__.keys()):
        known = ", ".join(ReadOptions.__annotations__)
        raise InputError(f"{path}: {shown(odd[0])} is not a reading option. They are {known}.")
    if isinstance(keywords.get("work_orders"), str):
        keywords["work_orders"] = path.parent / keywords["work_orders"]
    try:
        return Options.of(keywords)
    except InputError as error:
        raise InputError(f"{path}: {fault}" for fault in error.faults) from None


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


def _currency(sign: str) -> str:
    sign = sign.strip()
    if not 0 < len(sign) <= _LONGEST_CURRENCY or not sign.isprintable() or any(map(str.isdigit, sign)):
        raise ValueError(sign)
    return sign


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
