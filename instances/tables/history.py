"""A history as records, with its ids matched to those of a depot or of `--parts`."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from tallpole.instances.errors import warn
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.locating_history import note_parts_unread
from tallpole.instances.reading.options import Options, ReadOptions
from tallpole.instances.reading.reader import check_options_used
from tallpole.instances.records import Usage
from tallpole.instances.tables.depot_data import DepotData
from tallpole.instances.tables.jobs import NETTED, drop_spent, read_jobs
from tallpole.instances.tables.ledger import OF_A_USE
from tallpole.instances.tables.partial_parts import partial_parts
from tallpole.instances.values.cells import fold, shown
from tallpole.instances.values.codes import one_currency, shown_currency
from tallpole.instances.values.ids import KnownIds, differ_by_zeros


class HistoryWithParts(NamedTuple):
    usages: tuple[Usage, ...]
    parts: list[dict[str, Any]]  # as `read_partial_parts` gives them, and with their `currency` if it is known
    files: tuple[Path, ...]


def read_history(source: Any, **reading: Unpack[ReadOptions]) -> tuple[Usage, ...]:
    """The rows of a history, in the file's order. Each id has its first spelling throughout."""
    options = Options.of(reading).beside(source)
    tables, _ = read_jobs(source, options)
    check_options_used(tables, options)
    return _usages(tables[0])


def read_history_of(source: Any, depot: DepotData, **reading: Unpack[ReadOptions]) -> tuple[Usage, ...]:
    """A history whose ids are matched to a depot's. The options have been checked against the depot's own tables."""
    options = Options.of(reading).beside(source)
    table = read_jobs(source, options)[0][0]
    ids = {fold(line.part): line.part for lines in depot._bill.below.values() for line in lines}
    _match_ids(table, ids)
    if options.skip_unknown:
        _skip_unknown(table, ids)
    return _usages(table)


def read_history_with_parts(history: Any, parts: Any, **reading: Unpack[ReadOptions]) -> HistoryWithParts:
    """A history, and what `parts` says of its parts. That is None, a source, or a list of sources to be joined."""
    return join_history(history, parts, Options.of(reading))[0]


def join_history(history: Any, parts: Any, given: Options) -> tuple[HistoryWithParts, list[InputTable]]:
    """A history with its parts, and the tables that they came from."""
    options = given.beside(history)
    tables, files = read_jobs(history, options)
    if parts is None:
        note_parts_unread(history, options)
    table = tables[0]
    wras = [wra for wra in dict.fromkeys(table["wra"]) if wra]
    used = [*wras, *(part for part in dict.fromkeys(table["part"]) if part)]
    found = partial_parts(parts, given if parts is not None else options, used, wras)
    check_options_used([*tables, *found.tables], options)
    ids = {fold(id): id for row in reversed(found.rows) for id in (row.get("parent"), row["part"]) if id}
    _match_ids(table, ids)
    table.matched = _rows_matched(table, found.on_bill or ids)
    listed = {fold(id) for each in found.tables for id in each["part"] if id}
    if options.skip_unknown and found.tables:
        _skip_unknown(table, found.on_bill or listed)
    elif found.on_bill:
        _note_strangers(table, ids)
    currency = one_currency([currency for each in found.tables for currency in each.currencies])
    currency = shown_currency(currency, options.currency)
    rows = [row | {"currency": currency} for row in found.rows] if currency else found.rows
    return HistoryWithParts(_usages(table), rows, (*files, *found.files)), [*found.tables, *tables]


def _match_ids(table: InputTable, spelling: Mapping[str, str]) -> None:
    known = KnownIds(spelling)
    for name in ("wra", "part"):
        cells = table[name]
        mended = {id: key for id in set(cells) if id and (key := known.match(id)) and key != fold(id)}
        rows = [row for row, id in enumerate(cells) if id in mended]
        padded = [row for row in rows if differ_by_zeros(cells[row], mended[cells[row]])]
        table.caution(padded, name, "differs from a part's id only in its leading zeros, and is read as that part.")
        for row in rows:
            cells[row] = spelling[mended[cells[row]]]


def _rows_matched(table: InputTable, known: Collection[str]) -> int:
    postings = Counter(part for part, number in zip(table["part"], table.rows, strict=True) if number > 0)
    kept = sum(count for part, count in postings.items() if part is None or fold(part) in known)
    return kept + table.left_out.get(NETTED, 0)


def _note_strangers(table: InputTable, known: Collection[str]) -> None:
    if rows := [row for row, part in enumerate(table["part"]) if part and fold(part) not in known]:
        note = "is on no bill, so it is taken to go on the job's WRA. --skip-unknown leaves such rows out."
        table.caution(rows, "part", f"{shown(table['part'][rows[0]])} {note}")


def _skip_unknown(table: InputTable, known: Collection[str]) -> None:
    """A job on another WRA is left out. One that used a part on no bill still counts as a job."""
    others = [row for row, wra in enumerate(table["wra"]) if fold(wra) not in known]
    table.leave_out(others, "on no bill")
    rows = [row for row, part in enumerate(table["part"]) if part and fold(part) not in known]
    for name in table.columns.keys() & OF_A_USE:
        for row in rows:
            table[name][row] = None
    drop_spent(table, rows, "on no bill")
    if count := len(others) + len(rows):
        warn(f"{table.name}: --skip-unknown left out {count:,} of the rows, whose part or WRA is on no bill.")


def _usages(table: InputTable) -> tuple[Usage, ...]:
    jobs = _first_spellings(table["job"])
    ids = _first_spellings(chain.from_iterable(zip(table["wra"], table["part"], strict=True)))
    rows = zip(*(table[name] for name in ("job", "wra", "inducted", *OF_A_USE)), strict=True)
    return tuple(Usage(jobs[job], ids[wra], day, ids.get(part), *rest) for job, wra, day, part, *rest in rows)


def _first_spellings(ids: Iterable[str | None]) -> dict[str, str]:
    firsts: dict[str, str] = {}
    return {id: firsts.setdefault(fold(id), id) for id in dict.fromkeys(ids) if id}
