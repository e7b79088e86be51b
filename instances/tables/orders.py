"""Lines of orders as an ERP lists them: partly received, or with no date yet."""

from tallpole.instances.reading.headers import as_qualifier
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.tables.counts import check_counts, round_down, zero_negatives


def keep_what_is_due(table: InputTable) -> None:
    """Make a supply table's `units` those that are still to come, and leave out the lines that have none."""
    if table.columns.keys() & {"open_units", "received_units"}:
        _take_off_receipts(table)
    zero_negatives(table, "units")
    if table.headers.get("units") != "units":  # an export may count feet or litres, but in our own table it is a slip
        round_down(table, "units")
    check_counts(table, "units")
    leave_out_undated(table, "an order")


def _take_off_receipts(table: InputTable) -> None:
    units, still_open, received = table["units"], table["open_units"], table["received_units"]
    claim = as_qualifier(table.headers.get("units", ""), table.schema)
    is_net = claim is not None and claim.field.name == "open_units"  # so receipts have been taken off already
    done, untold = [], []
    for row, pack in enumerate(table["units_per"]):
        if still_open[row] is not None:
            units[row] = still_open[row] * (pack or 1)
        elif received[row] and units[row] is not None and not is_net:
            units[row] -= received[row] * (pack or 1)
        else:
            if units[row] and "received_units" not in table.columns:
                untold.append(row)
            continue
        if units[row] <= 0:
            done.append(row)
    table.caution(untold, "open_units", "is blank, so the row's whole quantity counts as due.")
    table.leave_out(done, "already received")


def leave_out_undated(table: InputTable, what: str) -> None:
    rows = [
        row
        for row, day in enumerate(table["day"])
        if day is None and not table.failed(row, "day") and table["unordered"][row] is None
    ]
    table.caution(rows, "day", f"is blank, and {what} with no date is left out. --default day=DAY gives it one.")
    table.leave_out(rows, "no date")
