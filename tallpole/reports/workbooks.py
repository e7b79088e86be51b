"""Blocks as a workbook: the words and charts on a summary sheet, and a sheet for each table."""

import io
import math
import re
from collections.abc import Sequence
from copy import copy
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.instances.tables.plan_context import SUMMARY_SHEET
from tallpole.instances.values.cells import guard, shown
from tallpole.reports.blocks import (
    Amount,
    Block,
    Chart,
    Described,
    Facts,
    Figures,
    Heading,
    Table,
    counted,
    currency_prefix,
)
from tallpole.reports.characters import printable
from tallpole.reports.pictures import picture
from tallpole.solvers.clock import progress

_MOST_ROWS, _LONGEST_TEXT, _LONGEST_NAME = 1_048_575, 32_767, 31  # the format's own limits
_BLUE, _SOFT = "1F5A96", "55616E"
_LABEL_WIDTH, _FIGURE_WIDTH, _TEXT_WIDTH = 22, 22, 100  # on the summary, in characters; a text spans a figure
_TOTAL_WIDTH = 26
_CHART_PIXELS, _ROW_PIXELS = 860, 19.9
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_SPEC = re.compile(r"(?P<sign>\+?)z?(?P<comma>,?)(?:\.(?P<places>\d+))?(?P<kind>[dfe%])")


def write_workbook(report: Described, path: Path) -> None:
    from openpyxl import Workbook

    blocks = report._document()
    tables = sorted((block for block in blocks if isinstance(block, Table)), key=lambda table: table.brief)
    tables += [table for table in report._sheets() if table.title not in {other.title for other in tables}]
    sheets = dict(zip(_names(tables), (table.head(_MOST_ROWS) for table in tables), strict=True))
    for table in tables:
        _check_lengths(path, table)
    book = Workbook(write_only=True)
    book.properties.creator = "tallpole"
    _write_summary(_SheetWriter(book, SUMMARY_SHEET), report, blocks, sheets)
    for name, table in sheets.items():
        progress(f"Writing the sheet {name}")
        _write_table(_SheetWriter(book, name), table)
    book.save(path)


def _names(tables: Sequence[Table]) -> list[str]:
    """Sheet names are short, differ in more than case, and lack some characters."""
    names, taken = [], {"summary", "history"}  # Excel keeps the second for itself
    for table in tables:
        words = re.sub(r"[^\w ()%+-]", " ", table.sheet or re.split("[,;:] ", table.title)[0]).split() or ["Table"]
        while len(words) > 1 and len(" ".join(words)) > _LONGEST_NAME:
            words.pop()
        name = stem = " ".join(words)[:_LONGEST_NAME]
        for number in range(2, len(taken) + 2):
            if name.lower() in taken:
                name = f"{stem[: _LONGEST_NAME - 4]} {number}"
        taken.add(name.lower())
        names.append(name)
    return names


def _check_lengths(path: Path, table: Table) -> None:
    for cell in (cell for row in table.rows for cell in row if isinstance(cell, str)):
        if 7 * len(cell) > _LONGEST_TEXT and len(_stored(cell)) > _LONGEST_TEXT:
            raise InputError(f"{path.name}: {shown(cell)} is longer than a workbook's cell can hold. Write a .csv.")


def _stored(text: str) -> str:
    """As the format spells the characters that XML cannot hold, and text that looks like such a spelling."""
    return _UNSTORABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _number_format(style: str, currency: str | None = None) -> str:
    """
    >>> _number_format(",.2f"), _number_format(".1%"), _number_format("+,d"), _number_format("g")
    ('#,##0.00', '0.0%', '+#,##0;-#,##0;0', 'General')
    """
    if not (spec := _SPEC.fullmatch(style)):
        return "General"
    digits = ("#,##0" if spec["comma"] else "0") + ("." + "0" * int(spec["places"] or 0)).rstrip(".")
    digits += {"%": "%", "e": "E+00"}.get(spec["kind"], "")
    if currency:
        digits = '"{}"{}'.format(printable(currency_prefix(currency)).replace('"', ""), digits)
    return f"+{digits};-{digits};0" if spec["sign"] else digits


class _SheetWriter:
    """Makes the cells of one sheet. Text is stored as text, whatever it looks like."""

    def __init__(self, book: Any, name: str) -> None:
        from openpyxl.cell import WriteOnlyCell

        self.sheet, self._new = book.create_sheet(name), WriteOnlyCell
        self.sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self.sheet.page_setup.fitToHeight = 0
        self.sheet.oddFooter.center.text = "&A, page &P of &N"

    def style(
        self, number_format: str = "General", *, align: str = "left", wrap: bool = True, fill: str = "", **font: Any
    ) -> Any:
        """Looking a style up is slow, so cells share those made here."""
        from openpyxl.styles import Alignment, Font, PatternFill

        cell = self._new(self.sheet)
        cell.number_format = number_format
        if font:
            cell.font = Font(**{"name": "Calibri", "size": 11} | font)
        cell.alignment = Alignment(horizontal=align, vertical="top", wrap_text=wrap, indent=1)
        if fill:
            cell.fill = PatternFill("solid", fgColor=fill)
        return cell._style

    def cell(self, value: Any, style: Any) -> Any:
        if value is None or value == "":
            return None
        cell = self._new(self.sheet)
        cell._style = style
        if isinstance(value, float) and not math.isfinite(value):
            value = str(value)
        if isinstance(value, str):
            cell.value, cell.data_type = _stored(value), "s"
            if guard(value) != value:  # so that it stays text when someone edits it
                cell._style = copy(style)
                cell.quotePrefix = True
        else:
            cell.value = value
        return cell


def _write_table(out: _SheetWriter, table: Table) -> None:
    from openpyxl.utils import get_column_letter

    sheet, sample = out.sheet, table.head(2_000).cells()
    widths = [
        min(
            50,
            max(
                [
                    min(len(column.title), 16) + 5,
                    *(len(row[place]) + len(currency_prefix(column.currency)) + 4 for row in sample),
                ]
            ),
        )
        for place, column in enumerate(table.columns)
    ]
    total = _total_in_words(table)
    for place, width in enumerate([*widths, _TOTAL_WIDTH] if total else widths, 1):
        sheet.column_dimensions[get_column_letter(place)].width = width
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    last_row = len(table.rows) + 1
    sheet.auto_filter.ref = f"A1:{get_column_letter(max(1, len(widths)))}{last_row}"
    whole = f"A1:{get_column_letter(len(widths) + 1)}{last_row}" if total else sheet.auto_filter.ref
    sheet.calculate_dimension = lambda: whole  # unstated, a reader scans the whole sheet to find it
    sheet.page_setup.orientation = "landscape" if sum(widths) > 95 else "portrait"
    sheet.row_dimensions[1].height = 32
    heads, styles = [], []
    for column in table.columns:
        align, number_format = (
            ("right", _number_format(column.style, column.currency)) if column.style else ("left", "@")
        )
        heads.append(out.cell(column.title, out.style(align=align, fill=_BLUE, bold=True, color="FFFFFF")))
        styles.append(out.style(number_format, align=align, wrap=False))
    sheet.append([*heads, out.cell(total, out.style(bold=True))] if total else heads)
    for row in table.rows:
        sheet.append([out.cell(value, style) for value, style in zip(row, styles, strict=True)])


def _total_in_words(table: Table) -> str:
    """It stands beside the headers, always in view. As a last row, it would be sorted and summed with the rest."""
    totals = [
        f"{column.title.lower()} {Amount(table.totals[column.key], column.style, currency=column.currency)}"
        for column in table.columns
        if column.key in table.totals
    ]
    return f"Total: {', '.join(totals)}" if totals else ""


def _write_summary(out: _SheetWriter, report: Described, blocks: Sequence[Block], tables: dict[str, Table]) -> None:
    from openpyxl.drawing.image import Image

    sheet, row = out.sheet, 0
    sheet.sheet_view.showGridLines = False
    for letter, width in zip("ABC", (_LABEL_WIDTH, _FIGURE_WIDTH, _TEXT_WIDTH - _FIGURE_WIDTH), strict=True):
        sheet.column_dimensions[letter].width = width
    plain, bold = out.style(), out.style(bold=True)
    soft, heading = out.style(color=_SOFT), out.style(bold=True, size=13, color=_BLUE)

    def line(text: str = "", style: Any = plain, *, label: str | None = None, size: float = 11) -> None:
        """Without a label, the text spans every column. Merged cells do not grow by themselves."""
        nonlocal row
        row += 1
        columns_width = _LABEL_WIDTH + _TEXT_WIDTH if label is None else _TEXT_WIDTH
        width = columns_width * 11 / size
        lines = max(1, math.ceil(len(text) / width), math.ceil(len(label or "") / _LABEL_WIDTH))
        padding = 3 if text else 0
        sheet.row_dimensions[row].height = min(409, 1.36 * size * lines + padding)
        if text:
            sheet.merged_cells.add(f"{'A' if label is None else 'B'}{row}:C{row}")
        sheet.append([out.cell(text, style)] if label is None else [out.cell(label, bold), out.cell(text, style)])

    def facts(title: str, items: Sequence[tuple[str, str]]) -> None:
        if title:
            line(title, heading, size=13)
        for label, value in items:
            line(value, label=label)

    line(report._title(), out.style(bold=True, size=18), size=18)
    line(report._origin(), soft)
    for block in (block for block in blocks if not isinstance(block, Table)):
        line()
        if isinstance(block, str):
            line(block, out.style(size=13), size=13)
        elif isinstance(block, Heading):
            line(block.title, out.style(bold=True, size=16), size=16)
            line(block.note, soft)
        elif isinstance(block, Figures):
            for label, figure, remark in block.items:
                row += 1
                sheet.row_dimensions[row].height = 15 * math.ceil(len(remark) / (_TEXT_WIDTH - _FIGURE_WIDTH - 4)) + 3
                sheet.append([out.cell(label, bold), _figure(out, figure), out.cell(remark, soft)])
        elif isinstance(block, Facts):
            facts(block.title, block.items)
        elif isinstance(block, Chart):
            line(block.title, heading, size=13)
            if block.note:
                line(block.note, soft)
            image = Image(io.BytesIO(picture(block, "png", titled=False)))
            image.width, image.height = _CHART_PIXELS, round(_CHART_PIXELS * image.height / image.width)
            sheet.add_image(image, f"A{row + 1}")
            for _ in range(math.ceil(image.height / _ROW_PIXELS) + 1):
                line()
    line()
    facts("The other sheets", [(name, _contents(name, table)) for name, table in tables.items()])


def _figure(out: _SheetWriter, figure: Amount | str) -> Any:
    if isinstance(figure, str):
        return out.cell(figure, out.style(bold=True))
    return out.cell(
        figure.value, out.style(f'{_number_format(figure.style, figure.currency)}"{figure.unit}"', bold=True)
    )


def _contents(name: str, table: Table) -> str:
    left_out = f", and {table.omitted:,} more that are left out" if table.omitted else ""
    title = "" if table.title == name else f"{table.title}: "
    return f"{title}{counted(len(table.rows), 'row')}{left_out}. {table.note}".strip()
