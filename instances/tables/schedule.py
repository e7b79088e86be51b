"""The schedule table: one row for each job."""

from collections import defaultdict

from tallpole.instances import limits
from tallpole.instances.errors import warn
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.records import Job
from tallpole.instances.tables.places import Places
from tallpole.instances.values.cells import shown


def counts_jobs(table: InputTable) -> bool:
    """Whether no job has a contribution."""
    return all(contribution is None for contribution in table["contribution"])


def scheduled_jobs(table: InputTable, places: Places) -> dict[int, tuple[Job, ...]]:
    """The jobs on each WRA, in order of induction. Faults go to the table."""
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
    for row, (wra, day, contribution) in enumerate(zip(table["wra"], table["day"], table["contribution"], strict=True)):
        if wra is None:
            continue
        found = places.of_cell(table, row, "wra")
        found_wra = next((position for position in found if position.parent is None), None)
        if found_wra is None and found:
            table.fault(row, "wra", f"found {shown(wra)}, but that part is not a WRA: each of its rows has a parent.")
        elif found_wra is None:
            table.fault(row, "wra", f"found {shown(wra)}, but the parts table has no such WRA.{places.hint(wra)}")
        elif day is not None:
            jobs[found_wra.index].append(Job(day, 1.0 if contribution is None else contribution))
            if len(jobs[found_wra.index]) == limits.JOBS_PER_WRA + 1:
                table.fault(row, "wra", f"{shown(wra)} has more jobs than the limit, {limits.JOBS_PER_WRA:,} per WRA.")
    return {index: tuple(sorted(jobs[index], key=lambda job: job.day)) for index in sorted(jobs)}
