"""Users' text is never run or parsed, and every plan that is written reads back."""

import csv
import html
import re
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tallpole import InputError, expedite, stock
from tallpole.instances.values.cells import PLACEHOLDERS, fold, trim
from tallpole.reports.blocks import Chart, Column, Table
from tallpole.reports.characters import printable
from tallpole.reports.plots import plot_bars
from tallpole.reports.report import Report
from tests.awkward import TEXTS, awkward_depot

pytestmark = pytest.mark.filterwarnings("error::tallpole.InputWarning")


@dataclass(repr=False)
class Listing(Report):
    texts: list

    def to_dict(self):
        return {}

    def _data(self):
        return Table(self.texts[0], [Column("text", self.texts[0])], [[text] for text in self.texts])

    def _summary(self):
        return [*self.texts, self._data()]

    def _title(self):
        return self.texts[0]

    def _document(self):
        return [
            Chart(self.texts[0], lambda ax: plot_bars(self.texts, [1] * len(self.texts), "$n$", ax=ax)),
            *self._summary(),
        ]


@pytest.fixture(scope="module")
def depot():
    return awkward_depot()


def test_a_workbook_holds_no_formula_and_no_error(tmp_path):
    Listing(TEXTS).write(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]
    assert {cell.data_type for cell in cells} == {"s"}
    stored = [
        re.sub("_x([0-9A-F]{4})_", lambda code: chr(int(code[1], 16)), text) for [text] in book.worksheets[1].values
    ]
    assert stored[1:] == TEXTS
    with zipfile.ZipFile(tmp_path / "out.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist() if name.endswith(".xml"))


def test_no_csv_cell_starts_a_formula(tmp_path):
    Listing(TEXTS).write(tmp_path / "out.csv")
    with open(tmp_path / "out.csv", newline="", encoding="utf-8") as file:
        cells = [text for [text] in csv.reader(file)][1:]
    assert not any(text.startswith(tuple("=+-@\t\r")) for text in cells)
    assert all(cell in (text, "'" + text) for cell, text in zip(cells, TEXTS, strict=True))


def test_a_plot_shows_names_as_typed(tmp_path):
    Listing(TEXTS).write(tmp_path / "out.svg")
    drawn = {node.text for node in ElementTree.parse(tmp_path / "out.svg").iter() if node.tag.endswith("text")}
    assert {"$n$", *map(printable, TEXTS)} <= drawn


def test_the_terminal_and_a_notebook_show_names_as_typed():
    text, fragment = str(Listing(TEXTS)), Listing(TEXTS)._repr_html_()
    assert all(printable(name) in text and printable(name) in html.unescape(fragment) for name in TEXTS)
    assert not set(text) & set("\x1b\x07\r\u202e")
    assert "<script" not in fragment and "<img" not in fragment and "mathjax_ignore" in fragment


def test_text_that_a_format_cannot_hold_is_refused(tmp_path):
    with pytest.raises(InputError, match="longer than a workbook's cell"):
        Listing(["title", "x" * 40_000]).write(tmp_path / "out.xlsx")
    with pytest.raises(InputError, match="not valid Unicode"):
        Listing(["\ud800"]).write(tmp_path / "out.csv")
    assert not list(tmp_path.iterdir())


def test_stock_plans_read_back(depot, tmp_path):
    both = stock.compare(depot, budget=700)
    given = stock.evaluate(depot, both["greedy"])
    for written, plan, endings in (
        (both["exact"], both["exact"], "csv json xlsx"),
        (both, both["exact"], "json xlsx"),
        (given, given, "csv json xlsx"),
    ):
        for ending in endings.split():
            written.write(tmp_path / f"plan.{ending}")
            assert stock.evaluate(depot, tmp_path / f"plan.{ending}").plan == plan.plan, ending


def test_action_plans_read_back(depot, tmp_path):
    both = expedite.compare(depot, horizon=21, budget=1000)
    best, nothing = both["exact"], expedite.evaluate(depot, horizon=21)
    assert len(best.actions) == len(TEXTS) - 3
    for written, plan, endings in (
        (best, best, "csv json xlsx"),
        (both, best, "json xlsx"),
        (nothing, nothing, "csv json xlsx"),
    ):
        for ending in endings.split():
            written.write(tmp_path / f"plan.{ending}")
            assert expedite.evaluate(depot, plan=tmp_path / f"plan.{ending}", horizon=21).actions == plan.actions, (
                ending
            )


def test_a_table_of_methods_is_not_taken_for_a_plan(depot, tmp_path):
    stock.compare(depot, budget=100).write(tmp_path / "methods.csv")
    with pytest.raises(InputError, match="part"):
        stock.evaluate(depot, tmp_path / "methods.csv")


_PIECES = [*"='\"+-@>,;\t\n\r\x01\\[]0_ .a\ufffe\x85é", "_x000D_", "x005F_", "00", " > "]
_IDS = st.lists(st.sampled_from(_PIECES), min_size=1, max_size=4).map("".join)


@settings(max_examples=25)
@given(
    st.lists(_IDS.filter(lambda id: trim(id) and fold(id) not in PLACEHOLDERS), min_size=6, max_size=9, unique_by=fold)
)
def test_any_ids_read_back(tmp_path, monkeypatch, ids):
    depot = awkward_depot(ids)
    best = stock.solve(depot, budget=400, method="greedy")
    monkeypatch.setattr(type(best), "_document", lambda _: [])  # charts are slow, and the plan's sheet is the same
    for ending in ("csv", "json", "xlsx"):
        best.write(tmp_path / f"plan.{ending}")
        assert stock.evaluate(depot, tmp_path / f"plan.{ending}").plan == best.plan, ending
