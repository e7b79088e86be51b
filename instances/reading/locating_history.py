"""Which file or sheet holds a history's ledger, and which its work orders."""

import os
from os import PathLike
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError, warn
from tallpole.instances.files.sources import Sheet, open_file, source_files, to_path
from tallpole.instances.files.workbooks import Workbook
from tallpole.instances.reading.candidates import Candidate, files_in, sheets_in, tables_in
from tallpole.instances.reading.opening import sheet_for
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.schemas import HISTORY, ITEMS, PARTS, STOCK, WORK_ORDERS
from tallpole.instances.reading.titles import DECORATED, TITLED, best_named, title_rank
from tallpole.instances.values.cells import fold, shown, some_shown

LEDGER = HISTORY.requiring("job", "part")  # beside a list of work orders


def locate_history(source: Any, options: Options) -> tuple[Any, Any, list[Path]]:
    """A history's ledger, its list of work orders if it has one, and their files."""
    orders, files = options.work_orders, [*source_files(source), *source_files(options.work_orders)]
    if not isinstance(source, str | PathLike):
        return source, orders, files
    path = to_path(source)
    if os.path.isdir(path):
        others = files_in(path, options)
        ledger = _ledger(str(path), others)
        if ledger is None:
            raise InputError(f"{path}: is a folder with no history.csv or ledger.csv. Name a file.")
        files.append(ledger.source.absolute())
    elif isinstance(opened := open_file(path), Workbook):
        others = sheets_in(opened, options)
        asked = [sheet for sheet in others if fold(sheet.name) == fold(options.sheet or "")]
        ledger = asked[0] if asked else _ledger(opened.name, others)
        if ledger is None:
            schema = HISTORY if any(sheet.fits(HISTORY) for sheet in others) else LEDGER
            title = sheet_for(opened, schema, options)
            ledger = next(sheet for sheet in others if sheet.name == title)
    else:
        ledger, others = Candidate(path.name, path.stem, opened, options), []
    if orders is None:
        orders = _work_orders(str(path), ledger, others)
        if orders is None and path.is_file() and not ledger.fits(HISTORY):
            beside = [file for file in files_in(path.parent, options) if file.name != path.name]
            orders = _work_orders(str(path), ledger, beside)
        files += source_files(orders)
    return ledger.source, orders, files


def needs_fitting(source: Any, options: Options) -> bool:
    """Whether a folder or a workbook holds a ledger beside its parts, and nothing that gives replacement factors."""
    tables = [each for each in tables_in(source, options) if each.is_visible]
    if len(tables) < 2 or "rf" in options.defaults(PARTS) or any("rf" in each.columns(PARTS) for each in tables):
        return False
    return any(title_rank(each.stem, HISTORY) <= DECORATED or each.fits(HISTORY) for each in tables)


def is_ledger(source: Any, options: Options) -> bool:
    """Whether a source is one file with a history's columns, and none of a bill's."""
    if not isinstance(source, str | PathLike) or not os.path.isfile(path := to_path(source)):
        return False
    file = Candidate(path.name, path.stem, path, options)
    return file.fits(LEDGER) and not {"parent", "level"} & file.columns(PARTS)


def note_parts_unread(history: Any, options: Options) -> None:
    """A history's folder or workbook may hold its parts too, but only `--parts` reads them."""
    titled = [
        each.name
        for each in tables_in(history, options)
        if any(title_rank(each.stem, schema) <= DECORATED for schema in (PARTS, ITEMS, STOCK)) and not each.is_plan
    ]
    if titled:
        warn(f"{history}: the parts in {some_shown(titled)} are not read. To join them, give --parts {history}.")


def _ledger(where: str, candidates: list[Candidate]) -> Candidate | None:
    titled = [each for each in candidates if title_rank(each.stem, HISTORY) <= DECORATED]
    if len(titled) > 1 or len(candidates) > 1:  # "jobs" may be either table
        titled = [each for each in titled if each.fits(LEDGER) and not _is_job_list(each, titled)] or titled[:1]
    name = best_named(where, {each.name: each.stem for each in titled}, HISTORY, DECORATED)
    return next((each for each in titled if each.name == name), None)


def _is_job_list(each: Candidate, titled: list[Candidate]) -> bool:
    return len(titled) > 1 and title_rank(each.stem, WORK_ORDERS) <= DECORATED and not each.fits(HISTORY)


def _work_orders(where: str, ledger: Candidate, candidates: list[Candidate]) -> Any:
    """A history that names its own WRAs and dates is joined only to a list that is plainly named for it."""
    others = [each for each in candidates if each is not ledger]
    titled = [each for each in others if title_rank(each.stem, WORK_ORDERS) <= DECORATED]
    sheets = [each for each in others if isinstance(each.source, Sheet) and each.is_visible]
    fitting = [each for each in titled or sheets if each.fits(WORK_ORDERS)]
    if ledger.fits(HISTORY):
        plain = [
            each for each in fitting if "work" in each.stem.lower() and title_rank(each.stem, WORK_ORDERS) <= TITLED
        ]
        if not plain:
            for each in fitting:
                warn(f"{where}: {shown(each.name)} is not read. If it is the list of work orders, name it work_orders.")
        fitting = plain
    elif not fitting:
        fitting = titled  # so that its faults are told
    if len(fitting) > 1:
        name = best_named(where, {each.name: each.stem for each in fitting}, WORK_ORDERS, DECORATED)
        for each in fitting:
            if name and each.name != name:
                warn(f"{where}: {shown(each.name)} is not read, since {shown(name)} is the list of work orders.")
        fitting = [each for each in fitting if each.name == name]
    return fitting[0].source if fitting else None
