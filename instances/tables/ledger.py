"""A stock ledger's postings, netted to what each job used."""

from collections import defaultdict
from collections.abc import Sequence

from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.tables.counts import check_counts, round_up
from tallpole.instances.tables.lines import keys_of
from tallpole.instances.values.codes import RETURN, REVERSAL, movement_of

OF_A_USE = ("part", "units", "ordered", "received")
_NOTHING = 1e-9


def net_postings(table: InputTable) -> list[int]:
    """Make `units` what was used. A row that nets out loses its part, and those rows are given."""
    if not table.columns.keys() & {"units", "movement", "returned_units"}:
        return []
    uses = defaultdict(list)
    for row, use in enumerate(zip(keys_of(table["job"]), keys_of(table["part"]), strict=True)):
        if use[1] is not None:
            uses[use].append(row)
    _sign(table, list(uses.values()))
    units, returned = table["units"], table["returned_units"]
    spent, excess = [], []
    for rows in uses.values():
        if not any(isinstance(units[row], float) or (units[row] or 0) < 0 or returned[row] for row in rows):
            continue
        if sum(_units(table, row) for row in rows) < -_NOTHING:
            excess.append(rows[-1])
        spent += _net(table, rows)
    table.caution(sorted(excess), "units", "returns more than the job was issued, so it counts as having used none.")
    for name in table.columns.keys() & OF_A_USE:
        for row in spent:
            table[name][row] = None
    round_up(table, "units")
    check_counts(table, "units")
    return spent


def _units(table: InputTable, row: int) -> float:
    units: float | None = table["units"][row]
    return 1 if units is None else units


def _sign(table: InputTable, uses: Sequence[list[int]]) -> None:
    """Make issues positive and returns negative, whichever way the ledger writes them."""
    meanings = {cell: movement_of(cell) for cell in set(table["movement"]) if cell is not None}
    kinds = [meanings.get(cell) for cell in table["movement"]]
    units, returned = table.column("units"), table["returned_units"]
    issued = [sum(units[row] or 0 for row in rows if kinds[row] not in (RETURN, REVERSAL)) for rows in uses]
    negative, positive = sum(total < 0 for total in issued), sum(total > 0 for total in issued)
    # Where every job nets to nothing, the first posting was the issue.
    first = next((value for value in units if value), 1)
    is_negative = (negative, -sum(issued), -first) > (positive, 0, 0)
    for rows in uses:
        for row in rows:
            if kinds[row] == RETURN or (kinds[row] == REVERSAL and not is_negative):
                units[row] = -abs(_units(table, row))
            elif is_negative and units[row]:
                units[row] = -units[row]
            if returned[row]:
                units[row] = (units[row] or 0) - abs(returned[row])
    if is_negative and "units" in table.readings:
        table.readings["units"] += ", with issues negative"


def _net(table: InputTable, rows: list[int]) -> list[int]:
    """Take one job's returns of a part off its latest issues. Fractions are added, to be rounded once."""
    units = table["units"]
    owed = -sum(units[row] for row in rows if (units[row] or 0) < 0)
    issues = [row for row in rows if _units(table, row) > 0]
    for row in reversed(issues):
        taken = min(owed, _units(table, row))
        units[row], owed = _units(table, row) - taken, owed - taken
    kept = [row for row in issues if units[row] > _NOTHING]
    if any(isinstance(units[row], float) for row in kept):
        units[kept[0]] = sum(units[row] for row in kept)
        kept = kept[:1]
    return sorted(set(rows) - set(kept))
