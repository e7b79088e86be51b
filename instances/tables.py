"""The one reader."""

import csv
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tallpole.instances.cells import unguard
from tallpole.instances.errors import InputError, warn
from tallpole.instances.schemas import Schema


@dataclass
class Table:
    schema: Schema
    name: str
    rows: list[int]
    columns: dict[str, list[Any]]
    unread: set[tuple[int, str]] = field(default_factory=set)
    _faults: list[tuple[int, str]] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> list[Any]:
        return self.columns.get(name) or [None] * len(self)

    def at(self, index: int, name: str) -> str:
        return f"{self.name}, row {self.rows[index]}, column {name}"

    def fault(self, index: int, name: str, message: str) -> None:
        self._faults.append((index, f"{self.at(index, name)}: {message}"))

    def lacks(self, index: int, name: str, need: str) -> None:
        self.fault(index, name, f"is blank, but {need}.")

    def require(self, *names: str) -> None:
        for name in names:
            for index, value in enumerate(self[name]):
                if value is None:
                    self.lacks(index, name, "is needed")

    def caution(self, indices: list[int], name: str, message: str) -> None:
        if indices:
            warn(f"{self.at(indices[0], name)}: {message}")

    @property
    def faults(self) -> list[str]:
        return [text for _, text in sorted(self._faults)]

    def check(self) -> None:
        if self._faults:
            raise InputError(self.faults)


def read_table(source: Any, schema: Schema, options: Any) -> Table:
    name = schema.name
    if isinstance(source, str | Path):
        name = Path(source).name
        with open(source, newline="", encoding="utf-8-sig") as file:
            records = list(csv.DictReader(file))
    else:
        records = source.to_dict("records") if hasattr(source, "columns") else list(source)
    table = Table(schema, name, list(range(2, len(records) + 2)), {})
    for column in schema.fields:
        if not any(column.name in record for record in records):
            continue
        values = table.columns[column.name] = []
        for index, record in enumerate(records):
            value = record.get(column.name)
            if value is None or value == "" or value != value:
                value = None
            elif column.kind in ("text", "place"):
                value = tuple(value) if isinstance(value, list | tuple) else unguard(str(value).strip())
            else:
                value = float(value)
                if objection := column.objection(value):
                    table.fault(index, column.name, f"found {value}, but {objection}")
                value = int(value) if column.kind == "count" else value
            values.append(value)
    return table
