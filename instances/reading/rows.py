"""Telling a table's data from what surrounds it: titles, a row of units, ruled lines, totals and notes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from tallpole.instances.errors import warn
from tallpole.instances.files.grids import Grid
from tallpole.instances.reading.headers import Claim
from tallpole.instances.reading.input_table import InputTable, and_more
from tallpole.instances.values.cells import Cell, fold, shown, text_of
from tallpole.instances.values.numbers import is_number
from tallpole.instances.values.units import unit_among, unit_of, words

_RULE = re.compile(r"[-=_+:| ]*")
_TOTAL = re.compile(r"((grand|sub) ?-?)?totals?( .*)?|sum|summe|gesamt(summe)?", re.IGNORECASE)
_UNIT_PHRASE = re.compile(r"\b(?:in|per) +[a-z]+|[$€£'’]000|\bannual\b", re.IGNORECASE)


def cell_at(row: Sequence[Cell], index: int) -> Cell:
    return row[index] if index < len(row) else ""


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(cell.rstrip(":")) is not None


def take_units(grid: Grid, top: int, chosen: dict[str, Claim]) -> None:
    """Units may stand in a row of their own, just above or below the header. That row is then blanked."""
    figures = {name: claim for name, claim in chosen.items() if not claim.field.is_text}
    ids = [claim.index for claim in chosen.values() if claim.field.is_text]
    for row in grid.rows[max(0, top - 1) : top] + grid.rows[top + 1 : top + 2]:
        cells = {name: cell for name, claim in figures.items() if (cell := cell_at(row, claim.index)) not in ("", "-")}
        if any(cell_at(row, index) not in ("", "-") for index in ids) or any(map(is_number, cells.values())):
            continue
        units = {name: unit_of(words(str(cell)), figures[name].field.kind) for name, cell in cells.items()}
        if units and all(units.values()):
            for name, unit in units.items():
                if unit and unit.name:
                    chosen[name] = replace(chosen[name], unit=unit)
            row.clear()


def note_titles(grid: Grid, top: int, chosen: dict[str, Claim]) -> None:
    """Warn of what matters above the header: data that a sort put there, or a unit that no header repeats."""
    figures = [claim for claim in chosen.values() if not claim.field.is_text]
    ids = [claim.index for claim in chosen.values() if claim.field.kind == "text" and claim.field.required]
    used = {claim.unit for claim in figures}
    for number, row in enumerate(grid.rows[:top], grid.first_row):
        cells = [cell for claim in figures if (cell := cell_at(row, claim.index)) != ""]
        if len(row) - row.count("") > 2 and all(cell_at(row, i) != "" for i in ids) and any(map(is_number, cells)):
            warn(f"{grid.name}, row {number}: looks like data, but is not read: the header is in row {top + 1}.")
            return
        for phrase in _UNIT_PHRASE.findall(" ".join(map(str, row))):
            units = {unit_among(phrase, claim.field.kind) for claim in figures}
            if not units & {unit for unit in used if unit.name} and any(unit.factor != 1 for unit in units):
                warn(f"{grid.name}, row {number}: {shown(phrase)} is not read. A unit belongs in its column's header.")
                return


def unmerge(grid: Grid, top: int, chosen: dict[str, Claim]) -> None:
    """A cell merged down several rows stands in each, but a bundle's cost is paid once."""
    wanted = {claim.index for name, claim in chosen.items() if name != "cost"}
    done: dict[int, int] = {}  # the last row filled in each column
    for column, first, last in sorted(grid.merged):
        if column in wanted and done.get(column, top) < first < len(grid.rows):
            done[column] = last
            for row in filter(None, grid.rows[first + 1 : last + 1]):
                row.extend([""] * (column + 1 - len(row)))
                row[column] = cell_at(grid.rows[first], column)


def data_rows(table: InputTable, grid: Grid, top: int, chosen: dict[str, Claim]) -> list[list[Cell]]:
    """The rows of data: not blank rows, ruled lines, comments, the header again, or the totals and notes at the end."""
    header, rows = grid.rows[top], []
    several = len(chosen) > 1
    for number, row in enumerate(grid.rows[top + 1 :], top + 1 + grid.first_row):
        ordinary = row and isinstance(row[0], str) and row[0][:1].isalnum()
        if (ordinary or not _is_filler(row, several)) and not (several and row == header):
            rows.append(row)
            table.rows.append(number)
    if several and grid.first_row:
        _drop_footer(table, rows, [claim.index for claim in chosen.values() if claim.field.kind in ("text", "place")])
    if grid.separator:
        _check_widths(table, rows, len(header))
    return rows


def _is_filler(row: list[Cell], several: bool) -> bool:
    """In a table of one column, any text at all may be an id."""
    filled = [cell for cell in row if cell != ""]
    if not filled or not several:
        return not filled
    comment = len(filled) == 1 and isinstance(filled[0], str) and filled[0].startswith(("#", "```"))
    return comment or all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in filled)


def _drop_footer(table: InputTable, rows: list[list[Cell]], texts: list[int]) -> None:
    ids: Counter[str] | None = None
    dropped = []
    while len(rows) > 1:
        filled = [cell for cell in rows[-1] if cell != ""]
        label = filled[0]
        if not isinstance(label, str) or not (is_total(label) or (len(filled) == 1 and " " in label)):
            break
        others = [cell for index in texts if (cell := cell_at(rows[-1], index)) not in ("", label)]
        if not all(map(is_number, others)):  # a row of totals may add up even the ids
            break
        ids = ids or Counter(fold(text_of(cell_at(row, index))) for row in rows for index in texts)
        if any(ids[fold(text_of(cell))] > 1 for cell in (label, *others)):  # a real id, which other rows use
            break
        rows.pop()
        dropped.append((table.rows.pop(), label))
    if dropped:
        number, label = dropped[-1]
        warn(
            f"{table.name}, row {number}{and_more(len(dropped) - 1)}: {shown(label)} is skipped, as a total or a note."
        )


def _check_widths(table: InputTable, rows: list[list[Cell]], width: int) -> None:
    """A separator inside an unquoted cell moves every later cell into the wrong column."""
    lengths = Counter(map(len, rows))
    if max(lengths, default=0) <= width:
        return
    advice = 'Put quotes around a cell that holds the separator, as in "1,250".'
    usual = max(width, min(lengths))
    longer = []
    for number, row in zip(table.rows, rows, strict=True):
        if extra := next((cell for cell in row[width:] if cell != ""), None):
            table.fault_in_row(
                number, f"has more cells than the header's {width}: {shown(extra)} is left over. {advice}"
            )
        elif len(row) > usual:
            longer.append(number)
    if longer:
        place = f"{table.name}, row {longer[0]}{and_more(len(longer) - 1)}"
        warn(f"{place}: has more separators than the header, so its cells may have shifted. {advice}")
