"""An item master or a stock list, with one row for each part, ready to be joined to a bill."""

from collections import defaultdict
from collections.abc import Sequence

from tallpole.instances.errors import warn
from tallpole.instances.reading.cell_checks import rows_where
from tallpole.instances.reading.contents import is_written_date
from tallpole.instances.reading.input_table import InputTable, Lender, and_more
from tallpole.instances.reading.locating import SUPPLIERS
from tallpole.instances.reading.rows import is_total
from tallpole.instances.tables.counts import check_counts, round_down, round_up, zero_negatives
from tallpole.instances.values.cells import Cell, fold, shown, some_shown, text_of
from tallpole.instances.values.ids import KnownIds, differ_by_zeros
from tallpole.instances.values.units import words

_SUPPLIERS = SUPPLIERS | {"source", "manufacturer"}
_WAREHOUSES = frozenset(
    ("warehouse", "whse", "wh", "whs", "location", "loc", "bin", "site", "plant", "store", "storeroom", "sloc",
     "lagerort", "werks", "lgort", "siteid", "binnum", "subinventory", "inventorywarehouseid")
)  # fmt: skip
_NOT_A_SHELF = frozenset(("virtual", "partners", "customers", "scrap", "quarantine", "blocked", "rejected", "transit"))
_NOWHERE = ("", "all", "*")
_OF_A_LOT = frozenset(("expiry", "expires", "expiration", "received", "receipt", "incoming", "last", "manufactured"))


def as_lender(table: InputTable, ids: KnownIds) -> Lender:
    """The row that speaks for each part, by its folded id in `ids`, or by its own if it is not there."""
    _leave_out_totals(table)
    rows, padded = defaultdict(list), []
    keys = {part: ids.match(part) or fold(part) for part in set(table["part"]) - {None}}
    for row, part in enumerate(table["part"]):
        if part is not None:
            rows[keys[part]].append(row)
            if differ_by_zeros(part, keys[part]):
                padded.append(row)
    table.caution(
        padded, "part", "differs from another table's id only in its leading zeros, and is read as that part."
    )
    table.matched = sum(len(own) for key, own in rows.items() if key in ids.keys)
    zero_negatives(table, "stock")
    if table.schema.name == "stock":
        taken = {key: own[0] for key, own in rows.items()}
        _note_unusable_places(table)
        _note_repeats(table)
        _blank_subtotals(table, list(rows.values()))
        _add_up_stock(table, [(own[0], own) for own in rows.values()])
    else:
        taken = {key: _supplier(table, own) for key, own in rows.items()}
        places = _places(table)
        several = [(taken[key], own) for key, own in rows.items() if len(own) > 1]
        _note_suppliers(table, several)
        _add_up_stock(table, [(row, _one_for_each_warehouse(table, own, places)) for row, own in several])
        if "quantity" in table.columns:
            table.columns["quantity"] = [quantity or None for quantity in table["quantity"]]
        round_up(table, "quantity")
        check_counts(table, "quantity")
    round_down(table, "stock")
    check_counts(table, "stock")
    return Lender(table, taken)


def _leave_out_totals(table: InputTable) -> None:
    """A report's subtotals have no part, or say "Total" in place of a warehouse."""
    unnamed = [row for row, part in enumerate(table["part"]) if part is None and not table.failed(row, "part")]
    table.caution(unnamed, "part", "is blank, so the row is left out, as a total or a note.")
    places = _places(table)
    labelled = {place for place in set(places) if any(map(is_total, place))}
    totals = rows_where(places, labelled.__contains__) if labelled else []
    table.caution(totals, "part", "this row is a total, and is left out.")
    table.leave_out(unnamed + totals, "a total")


def _blank_subtotals(table: InputTable, groups: Sequence[list[int]]) -> None:
    """A part's row that names no warehouse, and holds the sum of its other rows, is their total."""
    places, stock = _places(table), table["stock"]
    nowhere = {place for place in set(places) if place and all(text_of(cell).lower() in _NOWHERE for cell in place)}
    if not nowhere:
        return
    totals = []
    for rows in groups:
        unplaced = [row for row in rows if places[row] in nowhere]
        others = sum(stock[row] or 0 for row in rows if row not in unplaced)
        if len(unplaced) == 1 and stock[unplaced[0]] == others > 0:
            totals += unplaced
    table.caution(totals, "stock", "is the sum of the part's other rows, and is left out as their total.")
    for row in totals:
        stock[row] = None


def _note_unusable_places(table: InputTable) -> None:
    for header in _headers(table, _WAREHOUSES):
        cells = table.extra[header].cells
        odd = {cell for cell in set(cells) if _NOT_A_SHELF.intersection(words(text_of(cell)))}
        if rows := [row for row, cell in enumerate(cells) if cell in odd and table["stock"][row]]:
            advice = f"If it cannot be issued, give {table.where(f'{header}!={cells[rows[0]]}')}."
            table.caution(rows, "stock", f"what is in {shown(cells[rows[0]])} counts as stock. {advice}")


def _note_repeats(table: InputTable) -> None:
    """Every row of a stock list adds up. Warn of one that is exported twice, or is the same shelf on another day."""
    dated = [
        header
        for header, cells in table.samples.items()
        if cells and all(map(is_written_date, cells)) and _OF_A_LOT.isdisjoint(words(header))
    ]
    chosen = {condition.name.lower() for condition in table.conditions}
    if not table.extra or any(header.lower() in chosen for header in dated):
        return
    compared = [table["part"], *(column.cells for header, column in table.extra.items() if header not in dated)]
    if not dated:
        compared.append(table["stock"])
    firsts: dict[tuple[Cell, ...], int] = {}
    lines = enumerate(zip(*compared, strict=True))
    again = [row for row, line in lines if firsts.setdefault(line, row) != row and table["stock"][row]]
    if dated:
        advice = f"If these are counts on different days, choose one with {table.where(f'{dated[0]}=DATE')}."
        table.caution(again, "stock", f"is added to an earlier row for the same part and place. {advice}")
    else:
        table.caution(again, "stock", "repeats an earlier row exactly, and both are counted.")


def _places(table: InputTable) -> list[tuple[Cell, ...]]:
    """Each row's cells under the headers that name a warehouse."""
    columns = [table.extra[header].cells for header in _headers(table, _WAREHOUSES)]
    return list(zip(*columns, strict=True)) if columns else [()] * len(table)


def _headers(table: InputTable, about: frozenset[str]) -> list[str]:
    return [header for header in table.extra if about.intersection(words(header))]


def _add_up_stock(table: InputTable, groups: Sequence[tuple[int, list[int]]]) -> None:
    stock = table["stock"]
    for taken, rows in groups:
        if held := [stock[row] for row in rows if stock[row] is not None]:
            stock[taken] = sum(held)


def _one_for_each_warehouse(table: InputTable, rows: list[int], places: Sequence[tuple[Cell, ...]]) -> list[int]:
    """An item master repeats a part's stock on each supplier's row, so only different warehouses add up."""
    stocked = [row for row in rows if table["stock"][row] is not None]
    firsts = {places[row]: row for row in reversed(stocked)}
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
    where = table.where(f"{supplier or 'HEADER'}=VALUE")
    warn(
        f"{table.name}, row {table.rows[differing[0]]}{and_more(len(differing) - 1)}: the table repeats these parts "
        f"with different figures, and {rule} is used: {some_shown(choices)}. "
        f"Choose with {where}, or with a column named preferred."
    )
