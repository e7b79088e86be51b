"""A table once it is read: typed columns, the faults found in them, and how each was understood."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tallpole.instances.errors import InputError, warn
from tallpole.instances.reading.hints import advice_for
from tallpole.instances.reading.schemas import Schema
from tallpole.instances.reading.settings import Setting
from tallpole.instances.values.cells import Cell, fold, shown
from tallpole.instances.values.codes import Currency

_WHOLE_TABLE = -(10**9)


class ExtraColumn(NamedTuple):
    """A column that was not read, and what its file showed of the decimal mark, in case it is asked for later."""

    cells: Sequence[Cell]
    marks: set[str]
    decimal: str | None
    plain: bool


class Lender(NamedTuple):
    """A table that was joined to another, and the row that it has for each folded id."""

    table: "InputTable"
    rows: Mapping[str, int]


@dataclass
class InputTable:
    """Rows are given by index. `rows` holds the number by which the user knows each. A blank cell is None.

    A row that the file does not have, such as a WRA that only the item master lists, has a negative number.
    """

    schema: Schema
    name: str
    form: str
    rows: list[int] = field(default_factory=list)
    columns: dict[str, list[Any]] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)  # as the file spells them
    readings: dict[str, str] = field(default_factory=dict)  # how each column was read, in words
    unused: list[str] = field(default_factory=list)  # the other headers
    samples: dict[str, list[Cell]] = field(default_factory=dict)  # some cells under each of them
    rivals: set[str] = field(default_factory=set)  # those that have had a warning
    settled: set[str] = field(default_factory=set)  # the columns that `--column` has spoken for
    extra: dict[str, ExtraColumn] = field(default_factory=dict)  # their cells, by header
    unread: set[tuple[int, str]] = field(default_factory=set)  # None because of a fault, by row number and column
    placeholders: dict[tuple[int, str], str] = field(default_factory=dict)  # None because they say "n/a"
    undated: str | None = None  # the fault, for expediting only, of dates with no today to count from
    marks: set[str] = field(default_factory=set)  # the decimal marks in evidence
    plain: bool = True  # whether, with none, 1.250 has a decimal point
    dated: set[str] = field(default_factory=set)  # the columns that hold dates
    currencies: list[Currency] = field(default_factory=list)  # of its money
    conditions: list[Setting] = field(default_factory=list)  # the `--where` options that it answered to
    left_out: dict[str, int] = field(default_factory=dict)  # how many rows, for each reason
    added: dict[str, int] = field(default_factory=dict)  # likewise
    jobs_left_out: set[str] = field(default_factory=set)  # the folded jobs of those rows
    strangers: list[tuple[int, str]] = field(default_factory=list)  # the number and id of each row for no known part
    lenders: list[Lender] = field(default_factory=list)
    matched: int | None = None  # as a lender, how many of its rows were for a part of the other table
    choices: list[str] = field(default_factory=list)  # the row taken for each part that has several
    defaulted: dict[str, int] = field(default_factory=dict)  # how many blanks `--default` filled in each column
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
        if name not in self.headers or self.rows[row] < 0:
            key = fold(self["part"][row] or "")
            for lender in self.lenders:
                if key in lender.rows and name in lender.table.headers:
                    return lender.table.at(lender.rows[key], name)
            if self.rows[row] < 0 or (self.lenders and name in self.columns):
                return f"{self.name}, part {shown(self['part'][row])}, column {name}"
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
            self.fault(row, name, f"{found}, but {need}.{self._unlisted(row, name)}{self._default_advice(name)}")

    def _unlisted(self, row: int, name: str) -> str:
        lenders = [lender for lender in self.lenders if name in lender.table.headers]
        part = self["part"][row]
        if not lenders or not part or any(fold(part) in lender.rows for lender in lenders):
            return ""
        return f" {lenders[0].table.name} has no row for {shown(part)}."

    def _default_advice(self, name: str) -> str:
        is_figure = name in self.schema and self.schema[name].kind not in ("text", "level", "any")
        return f" --default {name}=VALUE fills blanks." if is_figure and self.schema.name != "plan" else ""

    def no_column(self, name: str, why: str = "") -> str:
        tables = [self, *(lender.table for lender in self.lenders)]
        samples = {header: table.samples.get(header, []) for table in tables for header in table.unused}
        advice = advice_for(self.schema[name], samples) if name in self.schema else "Add it."
        if name == "price" and self.schema.name == "parts":
            advice += " To join an item master, keep both in a folder or workbook, as bom and items, and name that."
        if name == "wra" and self.schema.name == "history":
            advice += " If a list of work orders has it, give --work-orders FILE."
        if name in ("rf", "rate"):
            advice += " tallpole fit estimates it from past jobs."
        if name == "parent":
            advice += " If every row is a part of one WRA, name that with --top NAME."
        return f"{self.name}: the column {name} is missing{why}. {advice}{self._default_advice(name)}"

    def require(self, *names: str) -> None:
        for name in names:
            for row, value in enumerate(self[name]):
                if value is None:
                    self.require_in(row, name)

    def require_in(self, row: int, *names: str) -> None:
        for name in names:
            if self[name][row] is None:
                self.lacks(row, name, f"every row needs {self.schema[name].noun}")

    def where(self, condition: str) -> str:
        """The `--where` option for this table alone, as a message shows it."""
        table = "" if self.schema.name == "parts" else f"{self.schema.name}."
        return f"--where {shown(table + condition)}"

    def caution(self, rows: Sequence[int], name: str, message: str) -> None:
        """One warning for all the rows that call for it."""
        if rows:
            warn(f"{self.at(rows[0], name)}{and_more(len(rows) - 1)}: {message}")

    def keep(self, rows: Sequence[int]) -> None:
        self.rows = [self.rows[row] for row in rows]
        self.columns = {name: [cells[row] for row in rows] for name, cells in self.columns.items()}
        for header, column in self.extra.items():
            self.extra[header] = column._replace(cells=[column.cells[row] for row in rows])

    def leave_out(self, rows: Sequence[int], why: str) -> None:
        if rows:
            gone = set(rows)
            self.left_out[why] = self.left_out.get(why, 0) + len(gone)
            self.keep([row for row in range(len(self)) if row not in gone])

    def column(self, name: str) -> list[Any]:
        """A column to write in, which is added if the table lacks it."""
        if name not in self.columns:
            self.columns[name] = [None] * len(self)
        return self.columns[name]

    def add_rows(self, records: Sequence[Mapping[str, Any]], why: str = "") -> None:
        """Rows that the file does not have. With a reason, `check` tells of them."""
        if records and why:
            self.added[why] = self.added.get(why, 0) + len(records)
        for name in dict.fromkeys(name for record in records for name in record):
            self.column(name)
        for name, cells in self.columns.items():
            cells.extend(record.get(name) for record in records)
        for header, column in self.extra.items():
            self.extra[header] = column._replace(cells=[*column.cells, *[""] * len(records)])
        lowest = min(0, min(self.rows, default=0))
        self.rows.extend(range(lowest - 1, lowest - 1 - len(records), -1))

    @property
    def faults(self) -> list[str]:
        return sorted(self._faults, key=self._faults.__getitem__)

    def check(self) -> None:
        if self._faults:
            raise InputError(self.faults)


def and_more(rows: int) -> str:
    noun = "row" if rows == 1 else "rows"
    return f" (and {rows:,} more {noun})" if rows else ""
