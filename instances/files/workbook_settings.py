"""What the library leaves out of .xls, .xlsb and .ods workbooks: their number formats and their system of dates."""

import io
import re
import zipfile
from collections.abc import Iterator

from tallpole.instances.errors import warn
from tallpole.instances.files.number_formats import unit_in
from tallpole.instances.values.cells import shown
from tallpole.instances.values.codes import currency_in, mixture
from tallpole.instances.values.units import period_in, unit_among, words

# The head of a record that defines a number format. Those that a user made are numbered from 164.
_XLS_FORMAT = re.compile(rb"\x1e\x04(?P<size>.)\x00[\xa4-\xff]\x00(?P<letters>.)\x00(?P<wide>[\x00\x01])", re.DOTALL)
_XLSB_FORMAT = re.compile(rb"\x2c(?P<size>.)[\xa4-\xff]\x00(?P<letters>.)\x00{3}", re.DOTALL)
_ODS_FIGURE = re.compile(rb'office:value-type="(?:float|currency)"[^<>]*><text:p>([^<]*[^<\d.,][^<]*)<')
_XLS_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00"  # the record of the date system, and the head of the next
_XLSB_SETTINGS = re.compile(rb"\x99\x01.(?P<flags>.)", re.DOTALL)


def counts_from_1904(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return _XLS_1904 in data
    settings = _XLSB_SETTINGS.search(_member(data, "xl/workbook.bin"))
    return settings is not None and bool(settings["flags"][0] & 1)


def note_unread_units(name: str, data: bytes) -> None:
    """Warn if the formats hold a unit of time other than the day, or several currencies."""
    units = sorted(set(_units(data)))
    advice = "Only an .xlsx workbook's formats are read, so save it as .xlsx."
    periods = [text for unit in units if period_in(text := " ".join(unit)) and unit_among(text, "days").factor != 1]
    if periods:
        warn(f"{name}: a number format shows {shown(periods[0])}, but its cells are read as bare numbers. {advice}")
    if mixed := mixture([currency for unit in units if (currency := currency_in(unit))]):
        warn(f"{name}: the number formats mix {mixed}, but all money is read as one currency. {advice}")


def _units(data: bytes) -> Iterator[tuple[str, ...]]:
    if not data.startswith(b"PK"):
        for head in _XLS_FORMAT.finditer(data):
            yield _unit_after(head, 5, wide=head["wide"] == b"\x01")
        return
    for head in _XLSB_FORMAT.finditer(_member(data, "xl/styles.bin")):
        yield _unit_after(head, 6, wide=True)
    for text in set(_ODS_FIGURE.findall(_member(data, "content.xml"))):  # which keeps each cell's text as it is shown
        yield tuple(words(re.sub(r"\d", " ", text.decode(errors="replace"))))


def _member(data: bytes, name: str) -> bytes:
    archive = zipfile.ZipFile(io.BytesIO(data))
    return archive.read(name) if name in archive.namelist() else b""


def _unit_after(head: re.Match[bytes], fixed_bytes: int, *, wide: bool) -> tuple[str, ...]:
    """Other bytes may look like a record's head, but their two lengths will not agree."""
    length = head["letters"][0] * (2 if wide else 1)
    if head["size"][0] != fixed_bytes + length:
        return ()
    style = head.string[head.end() : head.end() + length]
    return unit_in(style.decode("utf-16-le" if wide else "latin-1", errors="replace"))
