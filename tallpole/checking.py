"""`tallpole check`: every fault in a depot's files, or else what was read and how."""

import warnings
from typing import Any, Unpack

from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot, read_with_tables
from tallpole.instances.errors import InputError, InputWarning, warn
from tallpole.instances.reading.input_table import InputTable
from tallpole.reports.check import Checkup


class _EveryFault(InputError):
    def __str__(self) -> str:
        return "\n".join(self.faults)


def check(depot: DepotSource, **reading: Unpack[ReadOptions]) -> Checkup:
    """Say what a depot holds, and how each column was read. Faults raise an `InputError` that lists them all."""
    heard: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always", InputWarning)
            if isinstance(depot, Depot):
                sound, read = as_depot(depot, **reading), list[InputTable]()
            else:
                sound, read = read_with_tables(depot, **reading)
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
