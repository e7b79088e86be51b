"""A table once it is read: typed columns, the faults found in them, and how each was understood."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tallpole.instances.errors import InputError, warn
from tallpole.instances.reading.schemas import Schema
from tallpole.instances.values.cells import Cell, shown

_WHOLE_TABLE = -1


class ExtraColumn(NamedTuple):
    """A column that was not read, and what its file showed of the decimal mark, in case it is asked for later."""

    cells: Sequence[Cell]
    marks: set[str]
    decimal: str | None
    plain: bool


@dataclass
class InputTable:
    """Rows are given by index. `rows` holds the number by which the user knows each. A blank cell is None."""

    schema: Schema
    name: str
    form: str
    rows: list[int] = field(default_factory=list)
    columns: dict[str, list[Any]] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)  # as the file spells them
    readings: dict[str, str] = field(default_factory=dict)  # how each column was read, in words
    unused: list[str] = field(default_factory=list)  # the other headers
    extra: dict[str, ExtraColumn] = field(default_factory=dict)  # their cells, by header
    unread: set[tuple[int, str]] = field(default_factory=set)  # None because of a fault, by row number and column
    placeholders: dict[tuple[int, str], str] = field(default_factory=dict)  # None because they say "n/a"
    undated: str | None = None  # the fault, for expediting only, of dates with no today to count from
    marks: set[str] = field(default_factory=set)  # the decimal marks in evidence
    plain: bool = True  # whether, with none, 1.250 has a decimal point
    _faults: dict[str, int] = field(default_factory=dict)
    _blank: list[Any] = field(default_factory=list)  # stands for every absent column

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> list[Any]:
        if name in self.columns:
            return self.columns[name]
        if len(self._blank) != len(self):
            self._blank = [None] * len(self)
        return self._blank

    def at(self, row: int, name: str) -> str:
        header = self.headers.get(name, name)
        spelt = "" if header.lower() == name.lower() else f" ({shown(header)})"
        return f"{self.name}, row {self.rows[row]}, column {name}{spelt}"

    def fault(self, row: int, name: str, message: str) -> None:
        self._faults[f"{self.at(row, name)}: {message}"] = self.rows[row]

    def fault_in_row(self, number: int, message: str) -> None:
        self._faults[f"{self.name}, row {number}: {message}"] = number

    def failed(self, row: int, name: str) -> bool:
        return (self.rows[row], name) in self.unread

    def lacks(self, row: int, name: str, need: str) -> None:
        """A needed cell is blank. A column that is missing altogether is one fault, not one for each row."""
        if name not in self.columns:
            self._faults[self.no_column(name, f", but {need}")] = _WHOLE_TABLE
        elif not self.failed(row, name):
            text = self.placeholders.get((self.rows[row], name))
            found = f"found {shown(text)}" if text else "is blank"
            self.fault(row, name, f"{found}, but {need}.")

    def no_column(self, name: str, why: str = "") -> str:
        others = ", ".join(map(shown, self.unused[:12]))
        advice = f"If it is one of {others}, give --column {name}=HEADER." if others else "Add it."
        return f"{self.name}: the column {name} is missing{why}. {advice}"

    def require(self, *names: str) -> None:
        for name in names:
            for row, value in enumerate(self[name]):
                if value is None:
                    self.require_in(row, name)

    def require_in(self, row: int, *names: str) -> None:
        for name in names:
            if self[name][row] is None:
                self.lacks(row, name, f"every row needs {self.schema[name].noun}")

    def caution(self, rows: Sequence[int], name: str, message: str) -> None:
        """One warning for all the rows that call for it."""
        if rows:
            warn(f"{self.at(rows[0], name)}{and_more(len(rows) - 1)}: {message}")

    def keep(self, rows: Sequence[int]) -> None:
        self.rows = [self.rows[row] for row in rows]
        self.columns = {name: [cells[row] for row in rows] for name, cells in self.columns.items()}
        for header, column in self.extra.items():
            self.extra[header] = column._replace(cells=[column.cells[row] for row in rows])

    @property
    def faults(self) -> list[str]:
        return sorted(self._faults, key=self._faults.__getitem__)

    def check(self) -> None:
        if self._faults:
            raise InputError(self.faults)


def and_more(rows: int) -> str:
    noun = "row" if rows == 1 else "rows"
    return f" (and {rows:,} more {noun})" if rows else ""
