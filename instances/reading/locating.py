"""Which file or sheet holds each of a depot's tables."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError, warn
from tallpole.instances.files.grids import is_frame
from tallpole.instances.files.sources import open_file, to_path
from tallpole.instances.files.workbooks import Workbook
from tallpole.instances.reading.candidates import Candidate, files_in, sheets_in
from tallpole.instances.reading.opening import sheet_for
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.schemas import (
    ACTIONS,
    BOM,
    CHANGES,
    HISTORY,
    ITEMS,
    PARTS,
    SCHEDULE,
    STOCK,
    SUPPLY,
    WEEK,
    WORK_ORDERS,
    Schema,
)
from tallpole.instances.reading.titles import DECORATED, TITLED, best_named, is_nearly_named, title_rank
from tallpole.instances.values.cells import fold, shown, some_shown
from tallpole.instances.values.units import words

SUPPLIERS = frozenset(("supplier", "suppliers", "supplierinfo", "vendor", "vendors", "lieferant"))
_MOST_LOOKED_INTO = 30  # files or sheets that are not read
ITEM_FIGURES = {"price", "lead_days", "process_days", "rate", "rf"}


@dataclass
class PartsSources:
    """The sources of a parts table: itself, or the bills, item masters and stock lists that are joined to make it."""

    bills: list[Any] = field(default_factory=list)
    items: list[Any] = field(default_factory=list)
    stock: list[Any] = field(default_factory=list)


@dataclass(frozen=True)
class DepotSources:
    """A depot's name, the sources of its parts, the source of each short-run table that it has, and its files."""

    name: str
    parts: PartsSources
    week: Mapping[str, Any]
    files: tuple[Path, ...]


def locate(source: object, options: Options, *, needs_bill: bool = True) -> DepotSources:
    """The tables of a depot that is a file, a folder, an example or a data frame."""
    if is_frame(source):
        return DepotSources("depot", PartsSources([source]), {}, ())
    if not isinstance(source, str | PathLike):
        raise InputError(
            f"depot: found {type(source).__name__}, but a depot must be a file, a folder, a data frame or "
            "example:NAME. For dicts, or several frames, use Depot.from_tables."
        )
    path = to_path(source)
    saved = (options.file.absolute(),) if options.file else ()
    if os.path.isdir(path):
        parts, week = _tables(str(path), files_in(path, options), None, options)
        if not parts.bills and (needs_bill or not (parts.items or parts.stock)):
            raise InputError(f"{path}: the folder has no parts.csv or bom.csv. Add one, or name the parts file itself.")
        files = [*parts.bills, *parts.items, *parts.stock, *week.values()]
        return DepotSources(path.resolve().name, parts, week, (*(file.absolute() for file in files), *saved))
    opened = open_file(path)
    parts, week = PartsSources([opened]), {}
    if isinstance(opened, Workbook):
        parts, week = _tables(opened.name, sheets_in(opened, options), opened, options, needs_bill=needs_bill)
    return DepotSources(path.stem, parts, week, (path.absolute(), *saved))


def _tables(
    where: str, candidates: list[Candidate], book: Workbook | None, options: Options, *, needs_bill: bool = True
) -> tuple[PartsSources, dict[str, Any]]:
    asked = [each for each in candidates if book and fold(each.name) == fold(options.sheet or "")]
    if book and options.sheet and not asked:
        raise InputError(f"{where}: has no sheet {shown(options.sheet)}. It has {some_shown(book.sheets, 10)}.")
    left = [each for each in candidates if each not in asked]
    week = {schema.name: each for schema in WEEK if (each := _named(where, left, schema, TITLED))}
    left = [each for each in left if each not in week.values()]
    bill = asked[0] if asked else _bill(where, left, in_book=book is not None)
    left = [each for each in left if each is not bill]
    # A table that is whole is joined only to what is plainly named, and last year's "stock 2025" is left alone.
    is_whole = bool(left) and bill is not None and bill.fits(PARTS)
    items, stock = _companions(where, left, TITLED if is_whole else DECORATED, needs_prices=not is_whole)
    if book and not bill and (needs_bill or not (items or stock)):
        title = sheet_for(book, PARTS if needs_bill else PARTS.requiring("part"), options)
        bill = next(each for each in candidates if each.name == title)
    items, stock = [each for each in items if each is not bill], [each for each in stock if each is not bill]
    if bill and left and not items and "price" not in bill.columns(PARTS):
        items = _only_price_list([each for each in left if each not in (bill, *stock)])
    unread = [each for each in left if each not in (bill, *items, *stock)]
    _note_unread(where, unread, found={*week, *(["parts"] if bill else [])}, is_whole=is_whole)
    parts = PartsSources(
        [bill.source] if bill else [], [each.source for each in items], [each.source for each in stock]
    )
    return parts, {name: each.source for name, each in week.items()}


def _named(where: str, candidates: Sequence[Candidate], schema: Schema, worst: int) -> Candidate | None:
    name = best_named(where, {each.name: each.stem for each in candidates}, schema, worst)
    return next((each for each in candidates if each.name == name), None)


def _bill(where: str, candidates: list[Candidate], *, in_book: bool) -> Candidate | None:
    """The parts table, or else the bill. In a workbook it may be told by its columns alone."""
    titled = [each for each in candidates if title_rank(each.stem, PARTS) <= DECORATED]
    if len(titled) == 1 and not in_book:
        return titled[0]
    pool = [each for each in candidates if each in titled or (in_book and each.is_visible)]
    fitting = [each for each in pool if each.fits(PARTS)] or [each for each in pool if each.fits(BOM)]
    if in_book and len(fitting) > 1 and not any(title_rank(each.stem, PARTS) <= TITLED for each in fitting):
        names = some_shown([each.name for each in fitting], 10)
        raise InputError(f"{where}: the sheets {names} could each be the parts table. Give --sheet.")
    exact = [each for each in titled if each.stem.lower() == "parts" and "parent" in each.columns(PARTS)]
    if len(exact) == 1 or len(fitting) == 1:
        return exact[0] if len(exact) == 1 else fitting[0]
    return _named(where, fitting or titled, PARTS, DECORATED)


def _companions(
    where: str, candidates: list[Candidate], worst: int, *, needs_prices: bool
) -> tuple[list[Candidate], list[Candidate]]:
    """The item masters, and the stock list. A table named "parts" that has no parents is an item master."""
    masters = [each for each in candidates if title_rank(each.stem, ITEMS) <= TITLED]
    if not masters and (decorated := _named(where, candidates, ITEMS, worst)):
        masters = [decorated]
    if needs_prices:
        masters += [each for each in candidates if title_rank(each.stem, PARTS) <= TITLED and not each.fits(BOM)]
        masters += [each for each in candidates if each not in masters and _lists_suppliers(each)]
    items = [each for each in masters if not each.is_plan and (needs_prices or len(each.columns(ITEMS)) > 1)]
    items.sort(key=lambda each: title_rank(each.stem, ITEMS))
    lists = [each for each in candidates if title_rank(each.stem, STOCK) <= worst and not each.is_plan]
    stock = _named(where, [each for each in lists if needs_prices or each.fits(STOCK)], STOCK, worst)
    return items, [stock] if stock else []


def _only_price_list(candidates: list[Candidate]) -> list[Candidate]:
    """A bill cannot do without prices, so the one table that has them is its item master, whatever its name."""
    priced = [each for each in candidates[:_MOST_LOOKED_INTO] if "price" in each.columns(ITEMS) and not each.is_plan]
    masters = [each for each in priced if _looks_like(each, is_whole=False) is ITEMS]
    return masters if len(masters) == 1 else []


def _lists_suppliers(each: Candidate) -> bool:
    """Whether it has parts' prices or lead times by supplier. A table of that name may hold only addresses."""
    is_named = not SUPPLIERS.isdisjoint(words(each.stem))
    return is_named and each.fits(ITEMS) and bool(each.columns(ITEMS) & ITEM_FIGURES)


def _note_unread(where: str, unread: Sequence[Candidate], found: set[str], *, is_whole: bool) -> None:
    """Warn of each file or sheet whose name or columns are those of a depot's table."""
    for each in unread[:_MOST_LOOKED_INTO]:
        misnamed = [s for s in (PARTS, *WEEK) if s.name not in found and is_nearly_named(each.stem, s)]
        misnamed += [schema for schema in (ITEMS, STOCK) if title_rank(each.stem, schema) <= DECORATED]
        if each.is_plan or not (schema := misnamed[0] if misnamed else _looks_like(each, is_whole)):
            continue
        advice = "add its rows to that table" if schema.name in found else f"name it {schema.name}"
        if title_rank(each.stem, schema) <= TITLED and (missing := schema.missing(each.columns(schema))):
            advice = f"give --column {schema.name}.{missing[0]}=HEADER"
        warn(f"{where}: {shown(each.name)} is not read. If it is the {schema.name} table, {advice}.")


def _looks_like(each: Candidate, is_whole: bool) -> Schema | None:
    """A history or a list of changes is for another command, and a second whole parts table for another depot."""
    if not each.is_visible or any(title_rank(each.stem, schema) <= DECORATED for schema in (HISTORY, WORK_ORDERS)):
        return SUPPLY if each.is_visible and each.stem.lower() == "orders" and each.fits(SUPPLY) else None
    if each.fits(HISTORY) or each.fits(CHANGES):
        return None
    for schema in (ACTIONS, SUPPLY):
        if each.fits(schema) and not {"parent", "level"} & each.columns(PARTS):
            return schema
    if each.fits(BOM):
        return None if is_whole or each.fits(PARTS) else PARTS
    if each.fits(ITEMS) and each.columns(ITEMS) & ITEM_FIGURES:
        return ITEMS
    return next((schema for schema in (STOCK, SCHEDULE) if each.fits(schema)), None)
