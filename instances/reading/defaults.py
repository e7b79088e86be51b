"""What `--default` puts in a table's blanks."""

from tallpole.instances.reading.headers import CHOSEN, Claim
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.raw_table import RawTable
from tallpole.instances.values.cells import (
    Cell,
    Measure,
    bare,
    is_placeholder,
)
from tallpole.instances.values.dates import placeholders_among
from tallpole.instances.values.fields import TIMES
from tallpole.instances.values.units import NO_UNIT


def fill_defaults(raw: RawTable, options: Options) -> None:
    """`--default`. A part's own figures wait until its other rows and tables have had their say."""
    schema = raw.table.schema
    for name, text in options.defaults(schema).items():
        field = schema[name]
        if "parts" in (schema.name, schema.stands_for) and not field.qualifies:
            continue
        value = text if field.is_text else _figure(text, in_days=field.kind in TIMES)
        blanks = {cell for cell in set(raw[name]) if cell == "" or is_placeholder(cell)}
        if field.kind in ("day", "date"):
            blanks |= placeholders_among(set(raw[name]))
        cells = [value if cell in blanks else cell for cell in raw[name]]
        if name not in raw.chosen:
            raw.chosen[name] = Claim(CHOSEN, field, NO_UNIT, len(raw.columns))
            raw.table.headers[name] = "--default"
            raw.columns.append(())
        raw.columns[raw.chosen[name].index] = cells


def _figure(text: str, *, in_days: bool) -> Cell:
    """A number from the command line owes nothing to the file's decimal mark, nor to its header's unit."""
    try:
        number = bare(int(text) if text.isdecimal() else float(text))
    except ValueError:
        return text
    return Measure(number, ("days",)) if in_days and isinstance(number, int | float) else number
