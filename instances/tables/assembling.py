"""A depot's tables, read and put together."""

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date

from tallpole.instances.errors import InputError
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.locating import DepotSources
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.reader import check_renamings, read_table
from tallpole.instances.reading.schemas import WEEK
from tallpole.instances.records import Action, Position, Week
from tallpole.instances.tables.actions import priced_actions
from tallpole.instances.tables.depot_data import DepotData, TableOrigin
from tallpole.instances.tables.parts import read_parts
from tallpole.instances.tables.parts_list import PartsList, require_rates
from tallpole.instances.tables.places import Places
from tallpole.instances.tables.positions import expand
from tallpole.instances.tables.roles import SRA, role
from tallpole.instances.tables.schedule import scheduled_jobs
from tallpole.instances.tables.supply import deliveries, shelf, units_due


@contextmanager
def _without_collection() -> Iterator[None]:
    """Reading makes many small objects and no cycles. Searching them for cycles would add half to its time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@_without_collection()
def assemble(sources: DepotSources, options: Options) -> tuple[DepotData, list[InputTable]]:
    """The depot, and the tables that it came from. Every fault that can be found is raised at once."""
    tables: dict[str, InputTable] = {}
    refusals: list[str] = []  # of whole tables; faults in cells stay in their table
    positions: list[Position] = []
    rows: list[int] = []
    try:
        tables["parts"] = read_parts(sources.tables["parts"], options)
        positions, rows = expand(PartsList(tables["parts"]))
    except InputError as error:
        refusals += error.faults
    for schema in WEEK:
        try:
            if schema.name in sources.tables:
                tables[schema.name] = read_table(sources.tables[schema.name], schema, options)
        except InputError as error:
            refusals += error.faults

    week = None
    if positions and len(tables) > 1 and not refusals:
        week = _week(positions, tables, options.today)
    if "parts" in tables and not positions and "schedule" not in sources.tables:
        require_rates(tables["parts"])  # only stocking is possible, so these belong with the other faults
    if faults := refusals + [fault for table in tables.values() for fault in table.faults]:
        raise InputError(faults)
    check_renamings(list(tables.values()), options)

    origin = _origin(tables, positions, rows)
    if "schedule" not in tables or origin.no_week:
        week = None
    return DepotData(tuple(positions), week, sources.name, sources.files, origin), list(tables.values())


def _week(positions: Sequence[Position], tables: Mapping[str, InputTable], today: date | None) -> Week:
    """The week that the tables describe. It is whole only if none of them then has a fault."""
    places = Places(positions)
    jobs = scheduled_jobs(tables["schedule"], places) if "schedule" in tables else {}
    if "supply" in tables:
        due = units_due(tables["supply"], places, jobs)
        due_is_known = not tables["supply"].faults and not tables["supply"].undated
    else:
        due, due_is_known = shelf(positions), True
    actions: tuple[Action, ...] = ()
    if "actions" in tables:
        actions = priced_actions(tables["actions"], places, positions, due if due_is_known else None)
    for table in tables.values():
        places.note_zeros(table)
    return Week(jobs, deliveries(due), actions, today)


def _origin(tables: Mapping[str, InputTable], positions: Sequence[Position], rows: Sequence[int]) -> TableOrigin:
    parts = tables["parts"]
    for_stocking = replace(parts, _faults={})
    require_rates(for_stocking)
    lead_days = parts["lead_days"]
    sras = [position.index for position in positions if position.children and role(position) == SRA]
    return TableOrigin(
        file=parts.name,
        rows=tuple(parts.rows[row] for row in rows),
        blank_leads=frozenset(index for index in sras if lead_days[rows[index]] is None),
        no_rates=tuple(for_stocking.faults),
        no_week=next((table.undated for table in tables.values() if table.undated), None),
        shelf_is_stock="supply" not in tables,
    )
