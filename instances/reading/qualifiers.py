"""Columns that change what another's figures mean: a time's unit, a price's pieces, and a currency."""

import re
from fractions import Fraction

from tallpole.instances.reading.cell_checks import rows_where
from tallpole.instances.reading.contents import currency_named, is_date
from tallpole.instances.reading.headers import CHOSEN, recognise
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.raw_table import RawTable
from tallpole.instances.values.cells import Cell, Measure, bare, is_placeholder, shown, some_shown, text_of
from tallpole.instances.values.codes import Currency, currency_in, mixture, pieces_in
from tallpole.instances.values.fields import Field
from tallpole.instances.values.numbers import currencies, is_number
from tallpole.instances.values.units import period_in, words

_THREE_DECIMALS = re.compile(r"(?P<number>[0-9.,]+)(?P<mark>[.,])000( \w+)?")


def attach_periods(raw: RawTable) -> None:
    """Give each bare time the unit that stands in another column of its row."""
    for name, claim in raw.chosen.items():
        subject = claim.field.qualifies
        if claim.field.kind != "period" or subject not in raw.chosen:
            continue
        units, figures = raw[name], raw[subject]
        periods = {cell: period_in(text_of(cell)) for cell in set(units) if cell != "" and not is_placeholder(cell)}
        numbers = {cell for cell in set(figures) if is_number(cell) and not (subject == "day" and is_date(cell))}
        cells, unknown = list(figures), []
        for row, (figure, unit) in enumerate(zip(map(bare, figures), units, strict=True)):
            if figures[row] not in numbers or unit not in periods or not isinstance(figure, str | int | float):
                continue
            if period := periods[unit]:
                cells[row] = Measure(figure, period)
            else:
                unknown.append(row)
        raw.columns[raw.chosen[subject].index] = cells
        if unknown:
            header = shown(raw.table.headers[subject])
            odd = f"{shown(units[unknown[0]])} is not a unit that is known, so {header} is read as it stands"
            raw.table.caution(unknown, name, f"{odd}. Use hours, days, weeks, months or years.")


def apply_packs(raw: RawTable, decimal: str | None) -> None:
    """A price for 100 becomes a price for one, and a count of boxes a count of pieces."""
    table = raw.table
    marks = {decimal} if decimal else table.marks or ({"."} if table.plain else set())
    for name, claim in raw.chosen.items():
        subject = claim.field.qualifies
        if claim.field.kind != "pack" or subject not in table.columns:
            continue
        packs, figures = table[name], table[subject]
        pieces = _pieces(set(packs) - {None}, marks)
        for row, pack in enumerate(packs):
            if figures[row] is not None and (size := pieces.get(pack) or 1) != 1:
                exact = Fraction(repr(figures[row])) * (size if name == "units_per" else Fraction(1, size))
                figures[row] = int(exact) if exact.denominator == 1 and subject != "price" else float(exact)
        unknown = [row for row, pack in enumerate(packs) if pack and not pieces[pack] and figures[row] is not None]
        if unknown:
            odd = f"{shown(packs[unknown[0]])} does not say how many pieces"
            table.caution(unknown, name, f"{odd}, so {shown(table.headers[subject])} is read as it stands.")
        table.columns[name] = [pieces.get(pack) for pack in packs]
        table.readings[name] = f"pieces, which {'multiply' if name == 'units_per' else 'divide'} {subject}"
        _note_if_a_price(raw, name, [size for size in pieces.values() if size])


def _pieces(packs: set[Cell], marks: set[str]) -> dict[Cell | None, int | None]:
    """Beside E and C, an M is a thousand. Alone it could be a metre."""
    pieces: dict[Cell | None, int | None] = {pack: pieces_in(bare(pack)) for pack in packs}
    for pack in packs:
        whole = _THREE_DECIMALS.fullmatch(text_of(bare(pack)))
        if whole and {whole["mark"]} == marks:  # which is how SAP writes a quantity
            pieces[pack] = pieces_in(whole["number"])
    letters = {text_of(pack).upper(): pack for pack in packs}
    if "M" in letters and letters.keys() & {"C", "E"}:
        pieces[letters["M"]] = 1000
    return pieces


def _note_if_a_price(raw: RawTable, name: str, sizes: list[int]) -> None:
    header = raw.table.headers[name]
    unusual = [size for size in sizes if str(size).rstrip("0") not in ("1", "5", "12", "25")]
    if unusual and raw.chosen[name].rank != CHOSEN and recognise(header, raw.table.schema):
        advice = f"If it is the price itself, give --column {shown(f'price={header}')}."
        rows = rows_where(raw.table[name], set(unusual).__contains__)
        raw.table.caution(rows, name, f"is read as the pieces that each price is for. {advice}")


def check_currencies(raw: RawTable, field: Field) -> None:
    """Refuse a column of money whose header, cells and currency column do not all mean one currency."""
    table, cells = raw.table, raw[field.name]
    typed, header = currencies(cells), table.headers[field.name]
    codes = {cell: currency_named(cell) for cell in set(table["currency"]) if cell is not None}
    found: dict[Currency, int] = {}  # each one's first row
    if in_header := currency_in(tuple(words(header))):
        found[in_header] = 0
    if typed or codes:
        for row, (cell, code) in enumerate(zip(cells, table["currency"], strict=True)):
            for currency in (typed.get(cell), codes.get(code)):
                if currency and cell != "":
                    found.setdefault(currency, row)
    # A header that names the currency says that the figures are converted, whatever the supplier invoices in.
    if in_header and not mixture([in_header, *typed.values()]):
        if mixed := mixture(list(found)):
            note = f"holds {mixed}, but {shown(header)} is read as all in its own currency."
            table.caution([max(found.values())], "currency", f"{note} If that is right, give --column currency=.")
        found = {in_header: 0}
    table.currencies = list(found)
    if mixed := mixture(table.currencies):
        row = next(row for count, row in enumerate(found.values(), 1) if mixture(table.currencies[:count]))
        _refuse_mixture(table, row, field.name, cells[row], mixed)


def _refuse_mixture(table: InputTable, row: int, name: str, cell: Cell, mixed: str) -> None:
    advice = "Use one currency."
    if codes := sorted({text_of(code) for code in table["currency"] if code is not None}):
        header = table.headers["currency"]
        advice = (
            f"{shown(header)} holds {some_shown(codes)}. Convert them, or keep one with "
            f"{table.where(f'{header}={codes[0]}')}. If they are already converted, give --column currency=."
        )
    table.fault(row, name, f"found {shown(cell)}, but the column mixes {mixed}. {advice}")
