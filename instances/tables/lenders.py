"""An item master or a stock list, with one row for each part, ready to be joined to a bill."""

from collections import defaultdict
from collections.abc import Sequence

from tallpole.instances.errors import warn
from tallpole.instances.reading.contents import is_written_date
from tallpole.instances.reading.input_table import InputTable, Lender, and_more
from tallpole.instances.reading.locating import SUPPLIERS
from tallpole.instances.reading.rows import is_total
from tallpole.instances.tables.counts import check_counts, round_down, round_up, zero_negatives
from tallpole.instances.values.cells import fold, shown, some_shown, text_of
from tallpole.instances.values.ids import KnownIds, differ_by_zeros
from tallpole.instances.values.units import words

_SUPPLIERS = SUPPLIERS | {"source", "manufacturer"}
_WAREHOUSES = frozenset(
    ("warehouse", "whse", "wh", "whs", "location", "loc", "bin", "site", "plant", "store", "storeroom", "sloc",
     "lagerort", "werks", "lgort", "siteid", "binnum", "subinventory", "inventorywarehouseid")
)  # fmt: skip
_NOT_A_SHELF = frozenset(("virtual", "partners", "customers", "scrap", "quarantine", "blocked", "rejected", "transit"))
_OF_A_LOT = frozenset(("expiry", "expires", "expiration", "received", "receipt", "incoming", "last", "manufactured"))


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
        _note_doubtful_rows(table, list(rows.values()))
        _blank_subtotals(table, list(rows.values()))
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


def _blank_subtotals(table: InputTable, groups: Sequence[list[int]]) -> None:
    """A part's row that names no warehouse, and holds the sum of its other rows, is their total."""
    places, stock = [table.extra[header].cells for header in _headers(table, _WAREHOUSES)], table["stock"]
    totals = []
    for rows in groups if places else ():
        unplaced = [row for row in rows if all(text_of(cells[row]).lower() in ("", "all", "*") for cells in places)]
        if len(unplaced) == 1 < len(rows) and 2 * (stock[unplaced[0]] or 0) == sum(stock[row] or 0 for row in rows) > 0:
            totals += unplaced
    table.caution(totals, "stock", "is the sum of the part's other rows, and is left out as their total.")
    for row in totals:
        stock[row] = None


def _note_doubtful_rows(table: InputTable, groups: Sequence[list[int]]) -> None:
    """Every row of a stock list adds up. Warn of those that may not be more stock."""
    for header in _headers(table, _WAREHOUSES):
        cells = table.extra[header].cells
        odd = {cell for cell in set(cells) if _NOT_A_SHELF.intersection(words(text_of(cell)))}
        if rows := [row for row, cell in enumerate(cells) if cell in odd and table["stock"][row]]:
            advice = f"If it cannot be issued, give --where {shown(f'{header}!={cells[rows[0]]}')}."
            table.caution(rows, "stock", f"what is in {shown(cells[rows[0]])} counts as stock. {advice}")
    dated = [
        header
        for header, cells in table.samples.items()
        if cells and all(map(is_written_date, cells)) and _OF_A_LOT.isdisjoint(words(header))
    ]
    others = [column.cells for header, column in table.extra.items() if header not in dated]
    chosen = {condition.name.lower() for condition in table.conditions}
    again = []
    for rows in groups if table.extra and not chosen & {header.lower() for header in dated} else ():
        seen = set()
        for row in rows if len(rows) > 1 else ():
            line = (*(cells[row] for cells in others), None if dated else table["stock"][row])
            again += [row] if line in seen and table["stock"][row] else []
            seen.add(line)
    if dated:
        advice = f"If these are counts on different days, choose one with --where {shown(f'{dated[0]}=DATE')}."
        table.caution(sorted(again), "stock", f"is added to an earlier row for the same part and place. {advice}")
    else:
        table.caution(sorted(again), "stock", "repeats an earlier row exactly, and both are counted.")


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
