"""The history table: one row for each part that a past job used."""

from typing import Any, Unpack

from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.options import Options, ReadOptions
from tallpole.instances.reading.reader import check_renamings, read_table
from tallpole.instances.reading.schemas import HISTORY
from tallpole.instances.records import Usage
from tallpole.instances.values.cells import fold, shown


def read_history(source: Any, **reading: Unpack[ReadOptions]) -> tuple[Usage, ...]:
    """The rows of a history, in the file's order. Each id has its first spelling throughout."""
    options = Options.of(reading)
    table = read_table(source, HISTORY, options)
    check_renamings([table], options)
    table.require("job", "wra", "inducted")
    parts: dict[str, str] = {}  # WRAs and parts share their ids
    jobs: dict[str, str] = {}
    usages = [
        Usage(
            job and jobs.setdefault(fold(job), job),
            wra and parts.setdefault(fold(wra), wra),
            inducted,
            part and parts.setdefault(fold(part), part),
            *rest,
        )
        for job, wra, inducted, part, *rest in zip(*(table[field.name] for field in HISTORY.fields), strict=True)
    ]
    _check(table, usages)
    table.check()
    return tuple(usages)


def _check(table: InputTable, usages: list[Usage]) -> None:
    firsts: dict[str, int] = {}
    for row, usage in enumerate(usages):
        first = firsts.setdefault(usage.job, row) if usage.job else row
        for name in ("wra", "inducted") if first != row else ():
            here, there = getattr(usage, name), getattr(usages[first], name)
            if here and there and here != there:
                table.fault(
                    row,
                    name,
                    f"found {shown(here)}, but job {shown(usage.job)} has {shown(there)} in row {table.rows[first]}. "
                    "A job has one WRA and one induction date.",
                )
        if usage.ordered and usage.received and usage.received < usage.ordered:
            table.fault(row, "received", f"found {usage.received}, but that is before it was ordered, {usage.ordered}.")
        if usage.part is None and (usage.units or usage.ordered or usage.received):
            table.lacks(row, "part", "a row with units or an order needs its part")
    unordered = [row for row, usage in enumerate(usages) if usage.received and not usage.ordered]
    table.caution(
        [r for r in unordered if not table.failed(r, "ordered")],
        "ordered",
        "is blank, so the receipt gives no lead time.",
    )
