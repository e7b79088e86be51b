"""Each table of an export, saved or typed in another way, gives the same parts table."""

import csv
import io
import re
import shutil

import pytest

from tallpole import fit
from tallpole.instances.files.sources import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

TABLES = ("bom", "items", "stock", "ledger", "work_orders")
SWAP_MARKS = str.maketrans(".,", ",.")


def text(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def with_cells(rows, change):
    return [rows[0], *([change(cell) for cell in row] for row in rows[1:])]


def as_floats(cell):
    return f"{cell}.0" if re.fullmatch(r"[1-9]\d*", cell) else cell


def totals(rows):
    """As a spreadsheet makes them, of every column of digits."""
    columns = list(zip(*rows[1:], strict=True))[1:]
    return ["Total", *(sum(map(int, cells)) if all(map(str.isdecimal, cells)) else "" for cells in columns)]


WAYS = {
    "tabs in utf-16": lambda rows: text(rows, delimiter="\t").encode("utf-16"),
    "quoted, with a byte order mark": lambda rows: text(rows, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "title and blank rows": lambda rows: text([["Export of 3 March"], [], *rows[:3], [], *rows[3:]]),
    "capitals": lambda rows: text([[header.upper().replace(" ", "_") for header in rows[0]], *rows[1:]]),
    "spaces": lambda rows: text(with_cells(rows, " {}\xa0".format)),
    "columns reversed": lambda rows: text(row[::-1] for row in rows),
    "whole numbers with a point": lambda rows: text(with_cells(rows, as_floats)),
    "leading zeros": lambda rows: text(with_cells(rows, lambda cell: re.sub(r"^(?=\d{6,}$)", "000", cell))),
    "totals": lambda rows: text([*rows, totals(rows)]),
    "header repeated": lambda rows: text([*rows[:3], rows[0], *rows[3:]]),
}


def figures(folder, **reading):
    """Each row but for its ids, which keep the spelling of the table that has them first."""
    rows = fit(folder, parts=folder, **reading).parts
    return sorted(repr([value for name, value in row.items() if name not in ("part", "parent")]) for row in rows)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """The example, with only the first two months of its jobs, and what is fitted from it."""
    folder = shutil.copytree(EXAMPLES / "pumps", tmp_path_factory.mktemp("export") / "pumps")
    for name in ("ledger", "work_orders"):
        head, *lines = (folder / f"{name}.csv").read_text().splitlines()
        early = [line for line in lines if re.search(r"40001[012]\d", line)]
        (folder / f"{name}.csv").write_text("\n".join([head, *early]))
    return folder, figures(folder)


def saved_again(folder, tmp_path, tables, way):
    copy = shutil.copytree(folder, tmp_path / "pumps")
    for table in tables:
        path = copy / f"{table}.csv"
        content = way(list(csv.reader(path.read_text().splitlines())))
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return copy


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("table", TABLES)
def test_one_table_saved_in_another_way(original, tmp_path, table, way):
    folder, expected = original
    assert figures(saved_again(folder, tmp_path, [table], WAYS[way])) == expected


def test_every_table_with_decimal_commas(original, tmp_path):
    def way(rows):
        return text(with_cells(rows, lambda cell: cell.translate(SWAP_MARKS)), delimiter=";")

    folder, expected = original
    assert figures(saved_again(folder, tmp_path, TABLES, way), decimal="comma") == expected
