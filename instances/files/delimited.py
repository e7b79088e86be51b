"""Text files: their encoding, their separator and their quotes."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from tallpole.instances import limits
from tallpole.instances.errors import InputError, warn
from tallpole.instances.files.grids import Grid, check_extent
from tallpole.instances.values.cells import Cell, trim

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", "~": "tildes", "^": "carets", ":": "colons"}
_USUAL_SEPARATORS = ",;\t|"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_USUAL_CODE_PAGE = "cp1252"
_SAMPLE = 100_000
_DITTO = "〃"
_END = "\0"  # a last line of our own, which an unclosed quote swallows

HeaderScore = Callable[[Iterable[Sequence[Cell]]], int]  # how many columns the best header among some rows names


def decode(name: str, data: bytes, asked: str | None) -> tuple[str, str, bool]:
    """The text, its encoding, and whether that is a guess. `asked` is for files that are not plainly Unicode."""
    marked = _wide_or_marked_encoding(data)
    for encoding in [marked] if marked else ["utf-8", asked or _USUAL_CODE_PAGE]:
        try:
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\0\x1a")
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            if not asked and encoding == "utf-8" and _mostly_utf8(data):
                raise InputError(
                    f"{name}, row {line}: holds a byte that is not UTF-8, though the rest of the file seems to be. "
                    "Retype that cell, or name the file's code page with --encoding."
                ) from None
            continue
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise InputError(f"{name}, row {line}: holds a NUL byte, so it is not text. A table must be CSV or .xlsx.")
        return text, encoding, encoding == _USUAL_CODE_PAGE and not asked
    advice = "The file is damaged." if marked else "Name its code page with --encoding, such as cp850 or shift_jis."
    raise InputError(f"{name}, row {line}: is not text in {marked or asked or 'UTF-8 or Windows-1252'}. {advice}")


def _wide_or_marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte order mark names, or that the zero bytes of UTF-16 and UTF-32 give away."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400].rstrip(b"\0")
    if head.count(0) <= len(head) / 4:
        return None
    width = 32 if b"\0\0\0" in head else 16
    order = "le" if head[0::2].count(0) < head[1::2].count(0) else "be"
    return f"utf-{width}-{order}"


def _mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * text.count("\ufffd")


def _records(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _separator(text: str, columns_named: HeaderScore) -> str:
    """The one under which some row reads best as the header."""
    if declared := re.match(r'"?sep=([^\s"]|\t)"?[\r\n]', text, re.IGNORECASE):
        return declared[1]
    sample = text[:_SAMPLE]
    best, most = ",", (0, 0)
    for separator in filter(sample.__contains__, SEPARATORS):
        with suppress(csv.Error):
            rows = (row[: limits.COLUMNS] for row in _records(sample, separator))
            named = columns_named(rows)
            uses = sample.count(separator) if separator in _USUAL_SEPARATORS else 0
            if (named, uses) > most:
                best, most = separator, (named, uses)
            if named > 2:
                break
    return best


def text_grid(
    name: str, data: bytes, asked_encoding: str | None, columns_named: HeaderScore, most: int | None = None
) -> Grid:
    """A file's rows. With `most`, only its first rows, and they are not checked."""
    text, encoding, guessed = decode(name, data, asked_encoding)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text[:200], re.IGNORECASE):
        raise InputError(f"{name}: is a web page or XML. Open it in a spreadsheet, and save it as .xlsx or CSV.")
    separator = _separator(text, columns_named)
    lines = max(text.count("\n"), text.count("\r"))
    check_extent(name, lines - 1, 0, text.count(separator))
    rows, closed = _rows(text[:_SAMPLE] if most else text, separator, most)
    if '"' in text and not most:
        if dittoed := _rows_with_dittos(text, separator, rows if closed else None):
            rows, closed = _filled_from_above(name, dittoed), True
        if closed:
            _check_quotes(name, rows, separator)
    if not closed and not most:
        raise InputError(f'{name}, row {len(rows)}: a quote (") is never closed, or a cell is far too long.')
    check_extent(name, 0, max(map(len, rows), default=0), 0)
    form = f"{encoding} text, separated by {SEPARATORS.get(separator, separator)}"
    return Grid(name, form, rows, separator=separator, guessed_encoding=encoding if guessed else None)


def _rows(text: str, separator: str, most: int | None = None) -> tuple[list[list[Any]], bool]:
    """The rows, and whether every quote in them is closed."""
    clean = str.strip if text.isascii() else trim
    rows: list[list[Any]] = []
    try:
        rows.extend(list(map(clean, record)) for record in islice(_records(f"{text}\n{_END}", separator), most))
    except csv.Error:  # a cell past the csv module's size limit
        return [*rows, []], False
    return (rows[:-1], True) if rows[-1] == [_END] else (rows, False)


def _rows_with_dittos(text: str, separator: str, quoted: list[list[str]] | None) -> list[list[str]] | None:
    """The rows with each lone quote as a ditto mark, if that makes a better table than the rows as `quoted`."""
    edge = re.escape(separator)
    marked, count = re.subn(rf'(?<![^{edge}\r\n]) *" *(?![^{edge}\r\n])', _DITTO, text)
    if not count:
        return None
    rows, closed = _rows(marked, separator)
    width = max((len(row) for row in rows if _DITTO not in row), default=0)
    widths = [len(row) for row in rows if _DITTO in row]
    if not closed or not widths or max(widths) > width:
        return None
    if quoted is None:
        return rows
    if sum(cell.count('"') for row in rows for cell in row) > sum(cell.count('"') for row in quoted for cell in row):
        return None  # some of them do open a cell, whose closing quote is now left over
    # As quotes, they either swallow rows or join cells.
    whole = min(widths) == width or min(widths) >= min(len(row) for row in rows if _DITTO not in row and row) > 2
    return rows if whole and min(widths) > 2 and sum(map(len, rows)) > sum(map(len, quoted)) else None


def _filled_from_above(name: str, rows: list[list[str]]) -> list[list[str]]:
    first = next(number for number, row in enumerate(rows, 1) if _DITTO in row)
    warn(f'{name}, row {first}: a quote (") alone in a cell is read as a ditto mark, so it repeats the cell above.')
    above: list[str] = []
    for row in filter(None, rows):
        for index, cell in enumerate(row):
            if cell == _DITTO:
                row[index] = above[index] if index < len(above) else ""
        above = row
    return rows


def _check_quotes(name: str, rows: list[list[str]], separator: str) -> None:
    """Two stray quotes make one cell of all the rows between them."""
    for number, row in enumerate(rows, 1):
        for cell in row:
            if ("\n" in cell or "\r" in cell) and cell.count(separator) >= max(2, len(row) - 1):
                unspaced = len(re.findall(re.escape(separator) + r"(?! )", cell))  # unlike the commas of prose
                if unspaced >= max(2, len(row) - 1):
                    raise InputError(
                        f'{name}, row {number}: a quote (") that opens here runs on into the rows below. '
                        'Close it, or write "" for a quote inside a quoted cell.'
                    )
