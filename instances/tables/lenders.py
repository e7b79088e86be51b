"""An item master or a stock list, with one row for each part, ready to be joined to a bill."""

from collections import defaultdict
from collections.abc import Sequence

from tallpole.instances.errors import warn
from tallpole.instances.reading.input_table import InputTable, Lender, and_more
from tallpole.instances.reading.rows import is_total
from tallpole.instances.tables.counts import check_counts, round_down, round_up, zero_negatives
from tallpole.instances.values.cells import fold, shown, some_shown
from tallpole.instances.values.ids import KnownIds, differ_by_zeros
from tallpole.instances.values.units import words

_SUPPLIERS = frozenset(("supplier", "suppliers", "vendor", "vendors", "source", "lieferant", "manufacturer"))
_WAREHOUSES = frozenset(("warehouse", "location", "bin", "site", "plant", "store", "storeroom", "sloc", "lagerort"))


def as_lender(table: InputTable, ids: KnownIds) -> Lender:
    """The row that speaks for each part, by its folded id in `ids`, or by its own if it is not there."""
    _leave_out_totals(table)
    rows, padded = defaultdict(list), []
    for row, part in enumerate(table["part"]):
        if part is not None:
            key = ids.match(part) or fold(part)
            rows[key].append(row)
            if differ_by_zeros(part, key):
                padded.append(row)
    table.caution(
        padded, "part", "differs from another table's id only in its leading zeros, and is read as that part."
    )
    table.matched = sum(len(own) for key, own in rows.items() if key in ids.keys)
    zero_negatives(table, "stock")
    if table.schema.name == "stock":
        taken = {key: own[0] for key, own in rows.items()}
        _add_up_stock(table, [(own[0], own) for own in rows.values()])
    else:
        taken = {key: _supplier(table, own) for key, own in rows.items()}
        _note_suppliers(table, [(taken[key], own) for key, own in rows.items() if len(own) > 1])
        _add_up_stock(table, [(taken[key], _one_for_each_warehouse(table, own)) for key, own in rows.items()])
        if "quantity" in table.columns:
            table.columns["quantity"] = [quantity or None for quantity in table["quantity"]]
        round_up(table, "quantity")
        check_counts(table, "quantity")
    round_down(table, "stock")
    check_counts(table, "stock")
    return Lender(table, taken)


def _leave_out_totals(table: InputTable) -> None:
    """A report's subtotals have no part, or say "Total" in place of a warehouse."""
    labels = [table.extra[header].cells for header in _headers(table, _WAREHOUSES)]
    unnamed = [row for row, part in enumerate(table["part"]) if part is None and not table.failed(row, "part")]
    table.caution(unnamed, "part", "is blank, so the row is left out, as a total or a note.")
    totals = [row for row in range(len(table)) if any(is_total(cells[row]) for cells in labels)]
    table.caution(totals, "part", "this row is a total, and is left out.")
    table.leave_out(unnamed + totals, "a total")


def _headers(table: InputTable, about: frozenset[str]) -> list[str]:
    return [header for header in table.extra if about.intersection(words(header))]


def _add_up_stock(table: InputTable, groups: Sequence[tuple[int, list[int]]]) -> None:
    stock = table.columns.get("stock")
    for taken, rows in groups if stock else ():
        if stock and (held := [stock[row] for row in rows if stock[row] is not None]):
            stock[taken] = sum(held)


def _one_for_each_warehouse(table: InputTable, rows: list[int]) -> list[int]:
    """An item master repeats a part's stock on each supplier's row, so only different warehouses add up."""
    if len(rows) == 1:
        return rows
    places = [table.extra[header].cells for header in _headers(table, _WAREHOUSES)]
    stocked = [row for row in rows if table["stock"][row] is not None]
    firsts = {tuple(cells[row] for cells in places): row for row in reversed(stocked)}
    if len(firsts) == 1 and len({table["stock"][row] for row in stocked}) > 1:
        table.caution(stocked[:1], "stock", "is read, though the part's other rows differ. Warehouses need a column.")
    return list(firsts.values())


def _supplier(table: InputTable, rows: list[int]) -> int:
    """The row marked as preferred, or else the first with a price. Its blanks are filled from the others."""
    if len(rows) == 1:
        return rows[0]
    ranked = sorted(rows, key=lambda row: (not table["preferred"][row], not table["price"][row]))
    for name, cells in table.columns.items():
        if cells[ranked[0]] is None and name != "stock":
            cells[ranked[0]] = next((cells[row] for row in ranked if cells[row] is not None), None)
    return ranked[0]


def _note_suppliers(table: InputTable, groups: Sequence[tuple[int, list[int]]]) -> None:
    figures = [
        cells
        for name, cells in table.columns.items()
        if not (table.schema[name].is_text or table.schema[name].qualifies or name == "stock")
    ]
    differing = [
        taken for taken, rows in groups if any(len({cells[row] for row in rows} - {None}) > 1 for cells in figures)
    ]
    if not differing:
        return
    supplier = next(iter(_headers(table, _SUPPLIERS)), None)
    choices = []
    for row in differing:
        whose = f", {table.extra[supplier].cells[row]}" if supplier else ""
        choices.append(f"{table['part'][row]} (row {table.rows[row]}{whose})")
    table.choices = choices
    rule = "the one marked as preferred, or else the first" if "preferred" in table.columns else "the first"
    where = shown(f"{supplier or 'HEADER'}=VALUE")
    warn(
        f"{table.name}, row {table.rows[differing[0]]}{and_more(len(differing) - 1)}: the table repeats these parts "
        f"with different figures, and {rule} is used: {some_shown(choices)}. "
        f"Choose with --where {where}, or with a column named preferred."
    )
