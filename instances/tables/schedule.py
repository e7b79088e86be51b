"""The schedule table: a row for each job, or for several alike."""

from collections import defaultdict

from tallpole.instances import limits
from tallpole.instances.errors import warn
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.records import Job, Position
from tallpole.instances.tables.orders import leave_out_undated
from tallpole.instances.tables.places import Places, skipping_advice
from tallpole.instances.values.cells import shown

_FIGURES = ("day", "contribution", "units")


def counts_jobs(table: InputTable) -> bool:
    """Whether no job has a contribution."""
    return all(contribution is None for contribution in table["contribution"])


def scheduled_jobs(table: InputTable, places: Places) -> dict[int, tuple[Job, ...]]:
    """The jobs on each WRA, in order of induction. Faults go to the table."""
    leave_out_undated(table, "a job")
    table.require("wra", "day")
    if not table:
        warn(f"{table.name}: has no jobs, so there is nothing to expedite.")
    if not counts_jobs(table):
        blank = [
            row
            for row, cell in enumerate(table["contribution"])
            if cell is None and not table.failed(row, "contribution")
        ]
        table.caution(blank, "contribution", "is blank, though other jobs have one, so this job counts 1.")
    jobs: dict[int, list[Job]] = defaultdict(list)
    table.caution([row for row, units in enumerate(table["units"]) if units == 0], "units", "is 0, so it is no job.")
    for row, (day, contribution, units) in enumerate(zip(*map(table.__getitem__, _FIGURES), strict=True)):
        if (wra := _wra(table, row, places)) is None or day is None or units == 0:
            continue
        own, count = jobs[wra.index], units or 1
        if len(own) <= limits.JOBS_PER_WRA < len(own) + count:
            table.fault(row, "wra", f"{shown(wra.part)} has more jobs than the limit, {limits.JOBS_PER_WRA:,} per WRA.")
        room = limits.JOBS_PER_WRA + 1 - len(own)
        own += [Job(day, 1.0 if contribution is None else contribution)] * min(count, room)
    return {index: tuple(sorted(jobs[index], key=lambda job: job.day)) for index in sorted(jobs)}


def _wra(table: InputTable, row: int, places: Places) -> Position | None:
    if (id := table["wra"][row]) is None:
        return None
    found = places.of_cell(table, row, "wra")
    wra = next((position for position in found if position.parent is None), None)
    if wra is None:
        why = "that part is not a WRA: each of its rows has a parent."
        if not found:
            why = f"the parts table has no such WRA.{places.hint(id)}"
        table.fault(row, "wra", f"found {shown(id)}, but {why}{skipping_advice(table)}")
    return wra
