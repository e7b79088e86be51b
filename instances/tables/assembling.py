"""A depot's tables, read and put together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from tallpole.instances.errors import InputError, warn
from tallpole.instances.indenture import overloaded
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.locating import DepotSources
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.reader import check_options_used, read_table
from tallpole.instances.reading.schemas import WEEK
from tallpole.instances.records import Action, Position, Week
from tallpole.instances.tables.actions import priced_actions
from tallpole.instances.tables.bill import Bill
from tallpole.instances.tables.depot_data import DepotData, TableOrigin
from tallpole.instances.tables.figures import with_ids_only
from tallpole.instances.tables.parts import read_parts
from tallpole.instances.tables.parts_list import PartsList, require_rates
from tallpole.instances.tables.places import Places
from tallpole.instances.tables.positions import expand, is_plainly_sound, without_collection
from tallpole.instances.tables.schedule import counts_jobs, scheduled_jobs
from tallpole.instances.tables.supply import add_unordered, deliveries, shelf, shipments_due, units_due, with_shelf
from tallpole.instances.values.cells import some_shown
from tallpole.instances.values.codes import one_currency, shown_currency

_SHARED_WIDELY = 10  # positions for each row: beyond it, they are made only if they are needed


@without_collection()
def assemble(sources: DepotSources, options: Options) -> tuple[DepotData, list[InputTable]]:
    """The depot, and the tables that it came from. Every fault that can be found is raised at once."""
    joined: list[InputTable] = []  # the parts table, and those that were joined to it
    tables: dict[str, InputTable] = {}
    refusals: list[str] = []  # of whole tables; faults in cells stay in their table
    bill: Bill | None = None
    positions: list[Position] | None = None
    try:
        joined = read_parts(sources.parts, options)
        linked = PartsList(joined[0])
        if not any(table.faults for table in joined):
            bill = linked.bill()
            if sources.week or not _can_wait(bill, len(joined[0])):
                positions = _checked_positions(bill, joined[0])
    except InputError as error:
        refusals += error.faults
    places = Places(positions or () if sources.week else ())
    known = {"schedule": places.is_wra, "supply": places.is_child} if options.skip_unknown else {}
    for schema in WEEK:
        try:
            if schema.name in sources.week:
                tables[schema.name] = read_table(sources.week[schema.name], schema, options, known.get(schema.name))
        except InputError as error:
            refusals += error.faults

    week = None
    if positions and tables and not refusals:
        week = _week(positions, places, tables, options, is_joined=_has_joined_stock(joined))
    if joined and not bill and "schedule" not in sources.week:
        require_rates(joined[0])  # only stocking is possible, so these belong with the other faults
    every = [*joined, *tables.values()]
    if faults := refusals + [fault for table in every for fault in table.faults]:
        raise InputError(faults)
    check_options_used(every, options)
    if options.skip_unknown:
        _count_skipped(every)

    assert bill is not None
    origin = _origin(joined[0], tables, bill, options)
    if "schedule" not in tables or origin.no_week:
        week = None
    expanded: Any = None if positions is None else tuple(positions)
    return DepotData(expanded, week, sources.name, sources.files, origin), every


def _has_joined_stock(joined: Sequence[InputTable]) -> bool:
    return "stock" not in joined[0].headers and any("stock" in table.columns for table in joined[1:])


def _count_skipped(tables: Sequence[InputTable]) -> None:
    """An item master or a stock list is expected to hold other parts, so only `check` counts theirs."""
    for table in tables:
        if table.strangers and table.schema in WEEK:
            ids = some_shown(list(dict.fromkeys(id for _, id in table.strangers)))
            rows = "1 row" if len(table.strangers) == 1 else f"{len(table.strangers):,} rows"
            warn(f"{table.name}: --skip-unknown left out {rows}, for parts on no bill: {ids}.")


def _can_wait(bill: Bill, rows: int) -> bool:
    positions = sum(bill.sizes.get(wra.part, 0) for wra in bill.below[None])
    return positions > _SHARED_WIDELY * rows and is_plainly_sound(bill)


def _checked_positions(bill: Bill, table: InputTable) -> list[Position]:
    positions, rows = expand(bill), {number: row for row, number in enumerate(table.rows)}
    reasons = {rows[bill.line_of(positions[index]).row]: reason for index, reason in overloaded(positions).items()}
    for row, reason in reasons.items():
        table.fault(row, "lead_days", reason)
    # Such a position's `max_stock` has been raised to its stock.
    capped = [position for position in positions if position.stock and position.max_stock is not None]
    over = {rows[line.row] for each in capped if (line := bill.line_of(each)).max_stock != each.max_stock}
    table.caution(sorted(over), "stock", "is above max_stock. The stock is kept, and none will be added.")
    return positions


def _week(
    positions: list[Position], places: Places, tables: Mapping[str, InputTable], options: Options, *, is_joined: bool
) -> Week:
    """The week that the tables describe. It is whole only if none of them then has a fault."""
    jobs = scheduled_jobs(tables["schedule"], places) if "schedule" in tables else {}
    if "supply" in tables:
        shipments = shipments_due(tables["supply"], places, jobs)
        shipments = with_shelf(tables["supply"], shipments, positions, is_joined=is_joined)
        add_unordered(tables["supply"], places, jobs, positions)
        due_is_known = not tables["supply"].faults and not tables["supply"].undated
    else:
        shipments, due_is_known = shelf(positions), True
    due = units_due(shipments)
    actions: tuple[Action, ...] = ()
    if "actions" in tables:
        actions = priced_actions(
            tables["actions"], places, positions, due if due_is_known else None, skip_unknown=bool(options.skip_unknown)
        )
    for table in tables.values():
        places.note_zeros(table)
    unweighted = "schedule" in tables and counts_jobs(tables["schedule"])
    return Week(jobs, deliveries(due), actions, options.today, shipments, unweighted)


def _origin(parts: InputTable, tables: Mapping[str, InputTable], bill: Bill, options: Options) -> TableOrigin:
    for_stocking = replace(parts, _faults={})
    require_rates(for_stocking)
    currencies = [currency for table in (parts, *tables.values()) for currency in table.currencies]
    return TableOrigin(
        bill=bill,
        no_rates=tuple(for_stocking.faults),
        no_week=next((table.undated for table in tables.values() if table.undated), None),
        shelf_is_stock="supply" not in tables,
        parts=with_ids_only(parts),
        actions=with_ids_only(tables["actions"]) if "actions" in tables else None,
        currency=shown_currency(one_currency(currencies), options.currency),
    )
