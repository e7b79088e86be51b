"""The parts table, read: with a parent column, however the file shows parents."""

from dataclasses import replace
from typing import Any, Unpack

from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.options import Options, ReadOptions
from tallpole.instances.reading.reader import check_renamings, read_table
from tallpole.instances.reading.schemas import PARTS, Schema
from tallpole.instances.tables.indented import derive_parents
from tallpole.instances.values.cells import PLACEHOLDERS, fold


def read_parts(source: Any, options: Options, schema: Schema = PARTS) -> InputTable:
    """Faults in cells are left in the table, for the caller to add to."""
    table = read_table(source, schema, options)
    if "level" in table.columns:
        derive_parents(table)
    elif "parent" in table.columns:
        _blank_placeholder_parents(table)
    return table


def _blank_placeholder_parents(table: InputTable) -> None:
    """A parent such as n/a is a blank, unless some part has that id."""
    parents = table["parent"]
    blanks = {fold(parent) for parent in set(parents) if parent and parent.lower() in PLACEHOLDERS}
    if blanks:
        blanks -= {fold(part) for part in table["part"] if part}
        table.columns["parent"] = [None if parent and fold(parent) in blanks else parent for parent in parents]


def read_partial_parts(source: Any, **reading: Unpack[ReadOptions]) -> list[dict[str, Any]]:
    """The rows of a parts table that may lack any column but `part`. A blank is None."""
    optional = tuple(replace(field, required=field.name == "part") for field in PARTS.fields)
    schema = replace(PARTS, fields=optional, either=())
    options = Options.of(reading)
    table = read_parts(source, options, schema)
    check_renamings([table], options)
    table.require("part")
    table.check()
    names = [name for name in table.columns if name != "level"]
    return [{name: table[name][row] for name in names} for row in range(len(table))]
