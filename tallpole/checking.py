"""`tallpole check`: every fault in a depot's files, or else what was read and how."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot, assemble
from tallpole.instances.errors import InputError, InputWarning, warn
from tallpole.instances.files.sources import locate
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.options import Options
from tallpole.instances.tables.parts import BOUGHT, SRA, role
from tallpole.reports.blocks import Block, Column, Facts, Table, counted
from tallpole.reports.report import Report

_COLUMNS = (
    Column("table", "Table"),
    Column("column", "Column"),
    Column("header", "From header"),
    Column("read_as", "Read as"),
    Column("filled", "Filled", ","),
    Column("least", "Least", ",.10g"),
    Column("greatest", "Greatest", ",.10g"),
)


class _EveryFault(InputError):
    def __str__(self) -> str:
        return "\n".join(self.faults)


@dataclass(frozen=True, repr=False)
class Checkup(Report):
    """A sound depot, and how it was read."""

    depot: Depot
    tables: Sequence[dict[str, Any]]
    warnings: Sequence[str]

    def to_dict(self) -> dict[str, Any]:
        positions, week = self.depot.positions, self.depot.week
        roles, places = Counter(map(role, positions)), Counter(position.part for position in positions)
        return {
            "depot": self.depot.name,
            "wras": len(self.depot.wras),
            "sras": roles[SRA],
            "bought": roles[BOUGHT],
            "positions": len(positions),
            "common_items": sum(count > 1 for count in places.values()),
            "depth": max(len(position.used_on) for position in positions),
            "stock_units": sum(position.stock for position in positions),
            "stock_value": sum(position.stock * position.price for position in positions),
            "jobs": sum(map(len, week.jobs.values())) if week else None,
            "actions": len(week.actions) if week else None,
            "can_stock": all(wra.rate is not None for wra in self.depot.wras),
            "can_expedite": week is not None,
            "tables": list(self.tables),
            "warnings": list(self.warnings),
        }

    def _summary(self) -> list[Block]:
        figures = self.to_dict()
        caveat = f", but see the {counted(len(self.warnings), 'warning')}" if self.warnings else ""
        kinds = [
            counted(figures[key], noun) for key, noun in (("wras", "WRA"), ("sras", "SRA"), ("bought", "bought part"))
        ]
        facts = [
            ("Positions", f"{figures['positions']:,}: {', '.join(kinds)}"),
            ("Common items", f"{figures['common_items']:,}"),
            ("Levels below a WRA", f"{figures['depth']:,}"),
            ("Stock in hand", f"{counted(figures['stock_units'], 'unit')}, worth {figures['stock_value']:,.2f}"),
        ]
        if self.depot.week:
            facts.append(("The week", f"{counted(figures['jobs'], 'job')}, {counted(figures['actions'], 'action')}"))
        facts.append(("Stocking", "ready" if figures["can_stock"] else "needs a rate for each WRA"))
        facts.append(("Expediting", "ready" if figures["can_expedite"] else "needs a schedule table"))
        blocks: list[Block] = [f"{self.depot.name} has no faults{caveat}.", Facts(facts)]
        for table in self.tables:
            rows = [[column[heading.key] for heading in _COLUMNS[1:]] for column in table["columns"]]
            title = f"{table['table']}: {counted(table['rows'], 'row')} of {table['file']} ({table['form']})"
            blocks.append(Table(title, _COLUMNS[1:], rows))
            if table["unused"]:
                blocks.append(f"Not read: {', '.join(table['unused'])}")
        return blocks

    def _title(self) -> str:
        return "What was read"

    def _data(self) -> Table:
        rows = [
            [table["table"], *(column[heading.key] for heading in _COLUMNS[1:])]
            for table in self.tables
            for column in table["columns"]
        ]
        return Table("Columns", _COLUMNS, rows)

    def _document(self) -> list[Block]:
        return [*self._summary(), *self.warnings]

    def _inputs(self) -> tuple[Path, ...]:
        return self.depot.sources


def check(depot: DepotSource, **reading: Unpack[ReadOptions]) -> Checkup:
    """Say what a depot holds, and how each column was read. Faults raise an `InputError` that lists them all."""
    heard: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always", InputWarning)
            if isinstance(depot, Depot):
                sound, read = as_depot(depot, **reading), list[InputTable]()
            else:
                options = Options.of(reading)
                sound, read = assemble(*locate(depot, options), options)
            if undated := [table.undated for table in read if table.undated]:
                raise InputError(undated)
            if sound.week:
                sound.require_week()
            else:
                sound.require_rates()
    except InputError as error:
        raise _EveryFault(error.faults) from None
    finally:
        messages = [str(warning.message) for warning in heard if warning.category is InputWarning]
        for message in messages:
            warn(message)
    return Checkup(sound, [_describe(table) for table in read], messages)


def _describe(table: InputTable) -> dict[str, Any]:
    columns = []
    for name, read_as in table.readings.items():
        values = [value for value in table[name] if value is not None]
        numbers = [value for value in values if isinstance(value, int | float)]
        columns.append(
            {
                "column": name,
                "header": table.headers[name],
                "read_as": read_as,
                "filled": len(values),
                "least": min(numbers, default=None),
                "greatest": max(numbers, default=None),
            }
        )
    return {
        "table": table.schema.name,
        "file": table.name,
        "form": table.form,
        "rows": len(table),
        "columns": columns,
        "unused": table.unused,
    }
