"""Files as people save them give the clean file's depot, or a message that names the cure."""

import datetime
import re
import zipfile

import pytest

from tallpole import InputError, InputWarning, read
from tests.paths import CASES

pytestmark = pytest.mark.filterwarnings("error::tallpole.InputWarning")

CLEAN = """part,parent,price,rate,rf,lead_days
W,,22520,0.06,,
0048,W,1148.96,,0.328,14
Q,W,5,,1,365
"""
HEADER = CLEAN.split()[0].split(",")
ROWS = [HEADER, ["W", None, 22520, 0.06], ["0048", "W", 1148.96, None, 0.328, 14], ["Q", "W", 5, None, 1, 365]]


@pytest.fixture
def clean(saved):
    return read(saved(CLEAN, "clean.csv"))


@pytest.mark.parametrize("path", sorted((CASES / "as-saved").iterdir()), ids=lambda path: path.name)
def test_the_ten_forms(path):
    assert read(path) == read(CASES / "stock/plain-1.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(("separator", "newline"), [(",", "\r"), (";", "\r\n"), ("\t", "\n"), (" | ", "\r\r\n")])
def test_encodings_separators_and_line_ends(saved, clean, encoding, separator, newline):
    text = ("Liste, März; €\n\n" + CLEAN.replace(",", separator)).replace("\n", newline)
    assert read(saved(text, encoding=encoding)) == clean


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("\nQ", f"\n{','.join(HEADER)}\n,,,\n----,---\n# page 2\nQ"),
        CLEAN.replace("W,,", "W,NULL,", 1),
        CLEAN.replace("0048", '="0048"'),
        CLEAN.replace("Q,W", "\u200bQ\xa0,\xa0w"),
        CLEAN.replace("0.06,,", "0.06") + "\x1a",
        "".join(f",{line},,\n" for line in CLEAN.split()),
    ],
)
def test_clutter(saved, clean, text):
    assert read(saved(text)) == clean


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (CLEAN + "Total,,23673.96,,,\n\nPrinted on Monday\n", r'row 5 \(and 1 more row\): "Total" is skipped'),
        ("Lead times in weeks\n" + CLEAN, 'row 1: "in weeks" is not read'),
        (CLEAN.replace(",5,", ',"5,0",').replace("22520", "22520.0"), '"5,0" is read with a decimal comma'),
        (CLEAN.replace("14\n", '"14,0"\n').replace("365", '"365,000"'), "though another column uses the other"),
        ("R,W,5,,1,3\n" + CLEAN, "row 1: looks like data"),
        (CLEAN.replace(",365", ",365,"), "row 4: has more separators"),
        (CLEAN.replace("0.06,,", "0.06,n/a,"), '"n/a" is read as a blank'),
    ],
)
def test_what_is_skipped_is_said(saved, clean, text, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(saved(text)) == clean


def test_a_wra_called_total_is_kept(saved):
    assert read(saved("part,parent,price,rate,rf,lead_days\nP,Total,1,,1,1\nTotal,,5,1,,")).wras[0].part == "Total"


def test_a_code_page_is_never_guessed_in_silence(saved, refusal):
    with pytest.warns(InputWarning, match="--encoding"):
        assert read(saved(CLEAN.replace("Q", "Größe"), encoding="cp1252")).find("GRÖSSE")
    russian = CLEAN.replace("Q", "Насос").encode("cp1251")
    assert "row 4, column part" in refusal(russian) and "--encoding" in refusal(russian)
    assert read(saved(russian), encoding="cp1251").find("насос")
    assert "row 5: holds a byte that is not UTF-8" in refusal(CLEAN.replace("Q", "Größe").encode() + b"\xe9")


def priced(saved, cell, clue="1", separator=";", **reading):
    rows = [HEADER, ["W", "", "9", "1"], ["P", "W", f'"{cell}"', "", clue, "3"]]
    return read(saved("\n".join(separator.join(row) for row in rows)), **reading).positions[1].price


@pytest.mark.parametrize(
    "cell",
    [
        *("1234567.5", "1234567,5", "1,234,567.50", "1.234.567,50", "1 234 567,5", "1\u202f234\xa0567.5"),
        *("1'234'567.50", "12,34,567.50", "$1,234,567.50", "1.234.567,50 €", "USD 1234567.5", "Rs.1234567.5"),
        *("1.2345675E+06", "+1234567.5", "１２３４５６７.５", "1234.5675k"),
    ],
)
def test_spellings_of_a_price(saved, cell):
    assert priced(saved, cell) == 1234567.5


@pytest.mark.parametrize(
    "cell",
    [
        "1,2,3",
        "1.2.3",
        "12 34",
        "1_000",
        "1/2",
        "1½",
        "10²",
        "5-7",
        "<5",
        "5%",
        "5 days",
        "1.5M",
        "0x10",
        "(5)",
        "5-",
        "−5",
    ],
)
def test_what_is_not_a_price(saved, cell):
    with pytest.raises(InputError, match="row 3, column price"):
        priced(saved, cell)


@pytest.mark.parametrize(
    ("cell", "settings", "price"),
    [
        ("1.250", {"separator": ","}, 1.25),
        ("0.125", {}, 0.125),
        ("1.250E+03", {}, 1250),
        ("1.250", {"clue": "0,5"}, 1250),
        ("1.250", {"clue": '"0,5"', "separator": ","}, 1250),
        ("1,250", {"clue": "0,5"}, 1.25),
        ("1,250", {"clue": "0.5"}, 1250),
        ("1,250", {"decimal": "point"}, 1250),
        ("1,250", {"decimal": ","}, 1.25),
    ],
)
def test_a_clue_settles_the_decimal_mark(saved, cell, settings, price):
    assert priced(saved, cell, **settings) == price


@pytest.mark.parametrize(("cell", "separator"), [("1,250", ","), ("1,250", ";"), ("1.250", ";"), ("1.250 €", ",")])
def test_with_no_clue_the_option_is_named(saved, cell, separator):
    with pytest.raises(InputError, match=r"row 3, column price: .* ambiguous.*--decimal"):
        priced(saved, cell, separator=separator)


def test_contradictions_are_refused(refusal):
    assert "not a number with a decimal comma" in refusal(CLEAN, decimal="comma")
    assert "mixes $ and €" in refusal(CLEAN.replace("22520", "$22520").replace(",5,", ",5 EUR,"))


@pytest.mark.parametrize(
    ("column", "header", "cells"),
    [
        *(("part", header, {}) for header in ("NIIN", "NSN", "Part No.", "P/N", "PartNumber", "Part #")),
        *(("parent", header, {}) for header in ("Next higher assembly", "NHA", "Parent Part Number")),
        *(("price", header, {}) for header in ("Unit cost", "UNIT_PRICE", "Price ($)", "Price, EUR")),
        *(("lead_days", header, {}) for header in ("OST", "Order & ship time (OST)", "Lead time in days")),
        ("price", "Price ($000)", {"22520": "22.52", "1148.96": "1.14896", ",5,": ",0.005,"}),
        ("rate", "Rate per week", {"0.06": "0.42"}),
        ("rate", "Monthly inductions", {"0.06": "1.825"}),
        ("rate", "rate/yr", {"0.06": "21.9"}),
        ("rf", "Replacement factor (%)", {"0.328": "32.8", ",1,": ",100%,"}),
        ("lead_days", "lead_weeks", {",14": ",2", "365": "12 months"}),
        ("lead_days", "OST (months)", {",14": ",2 wks", "365": "12"}),
    ],
)
def test_headers_and_their_units(saved, clean, column, header, cells):
    text = CLEAN
    for old, new in cells.items():
        text = text.replace(old, new)
    names = [f'"{header}"' if name == column else name for name in HEADER]
    assert read(saved(",".join(names) + text[text.index("\n") :])) == clean


@pytest.mark.parametrize("place", [0, 1])
def test_a_row_of_units_beside_the_header(saved, clean, place):
    lines = CLEAN.replace("lead_days", "OST").replace("0.06", "21.9").split()
    lines.insert(place, ",,USD,per year,-,(days)")
    assert read(saved("\n".join(lines))) == clean


@pytest.mark.parametrize(
    ("column", "header"),
    [
        ("price", "Per 50"),
        ("price", "Per 12 months"),
        ("rate", "Days between jobs"),
        ("lead_days", "Quoted days (was weeks)"),
    ],
)
def test_a_named_header_with_an_odd_unit_gets_a_warning(saved, column, header):
    with pytest.warns(InputWarning, match=re.escape(f'unit in "{header}" is not understood')):
        read(saved(CLEAN.replace(column, header)), column=[f"{column}={header}"])


@pytest.mark.parametrize(
    ("column", "header", "cells"),
    [
        ("rate", "Repairs last 12 months", {"0.06": "21.9"}),
        ("rate", "Jobs 24mo", {"0.06": "43.8"}),
        ("rate", "Rate (per 2 weeks)", {"0.06": "0.84"}),
        ("rate", "Usage 90 days", {"0.06": "5.4"}),
        ("rate", "Weekly mean of 6 months", {"0.06": "0.42"}),
        ("rate", "FY 25 annual usage", {"0.06": "21.9"}),
        ("lead_days", "Lead time (12-month average)", {}),
        ("lead_days", "OST days - last 2 years", {}),
        ("rf", "Used per 100 repairs", {"0.328": "32.8", ",1,": ",100,"}),
    ],
)
def test_a_number_in_a_named_header_counts(saved, clean, column, header, cells):
    text = CLEAN.replace(column, header)
    for old, new in cells.items():
        text = text.replace(old, new)
    assert read(saved(text), column={column: header}) == clean


def test_any_other_header_is_named_by_an_option(saved, clean, refusal):
    text = CLEAN.replace("part,", "Material,").replace("rate", "Usage per year").replace("0.06", "21.9")
    assert '--column part=HEADER. These are not read: "Material", "Usage per year"' in refusal(text)
    assert read(saved(text), column=["part=material", "rate=Usage per year"]) == clean
    assert read(saved(text), column={"parts.part": "Material", "rate": "Usage per year"}) == clean
    assert 'has no header "On Hnd"' in refusal(CLEAN, column=["stock=On Hnd"])


@pytest.mark.parametrize("header", ["Lead time (working days)", "OST (fortnights)"])
def test_an_unknown_unit_is_not_taken_for_days(refusal, header):
    assert "the column lead_days is missing" in refusal(CLEAN.replace("lead_days", header))


def with_column(header, *cells):
    return "".join(
        f"{line},{cell}\n" for line, cell in zip(CLEAN.split(), [header, *(cells or ["", 2, 2])], strict=True)
    )


@pytest.mark.parametrize(
    ("header", "meant"),
    [("stok", "stock"), ("On hand", "stock"), ("bacth", "batch"), ("quantiy", "quantity"), ("max_stok", "max_stock")],
)
def test_a_misspelt_optional_column_gets_a_warning(saved, clean, header, meant):
    with pytest.warns(InputWarning, match=f"If it means {meant},"):
        assert read(saved(with_column(header))) == clean


@pytest.mark.parametrize("header", ["Supplier", "Notes", "jobs", "Date", "Level", "Cost", "Weight (kg)", "NSN"])
def test_other_columns_are_left_alone(saved, clean, header):
    assert read(saved(with_column(header))) == clean


def test_two_headers_for_one_column(saved, clean, refusal):
    assert "Remove or rename one" in refusal(with_column("price"))
    both = with_column("Unit cost").replace("price", "Unit price")
    assert "Choose with --column price=HEADER" in refusal(both)
    assert read(saved(both), column=["price=Unit price"]) == clean
    assert read(saved(with_column("NSN", 1, 2, 3).replace("part,", "Part number,"))) == clean
    assert read(saved(with_column("stock")), column=["stock="]) == clean


FLAT = """part,parent,price,rate,rf,lead_days,process_days
A,,9,1,,,
S,A,5,,0.5,,2
P,S,1,,0.1,9,
Q,A,2,,0.2,8,
B,,9,2,,,
S,B,5,,0.3,,2
"""


def indented(levels, again="P,1,,0.1,9,"):
    rows = ["A,9,1,,,", "S,5,,0.5,,2", "P,1,,0.1,9,", "Q,2,,0.2,8,", "B,9,2,,,", "S,5,,0.3,,2", again]
    lines = [f"{level},{row}" for level, row in zip(levels.split(), rows, strict=False)]
    return "\n".join(["Level,part,price,rate,rf,lead_days,process_days", *lines])


@pytest.mark.parametrize(
    "levels",
    [
        *("0 1 2 1 0 1 2", "1 2 3 2 1 2 3", "0 1 2 1 0 1", "0 .1 ..2 .1 0 .1 ..2", "0 0.1 ..2 0.1 0 0.1 ..2"),
        *("1 1.1 1.1.1 1.2 2 2.1 2.1.1", "1.0 1.1 1.1.1 1.10 2.0 2.1 2.1.1", "0 1 1.1 2 0 1 1.1"),
        *("0 0.1 0.1.1 0.2 1 1.1 1.1.1", "A B C B A B C", "1.0 2.0 3.0 2.0 1.0 2.0 3.0"),
    ],
)
def test_an_indented_list_equals_the_flat_one(saved, levels):
    assert read(saved(indented(levels))) == read(saved(FLAT))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (indented("0 1 3 1 0 1"), 'row 4, column level: found "3", but the assembly above is at level 1'),
        (indented("1 2 3 2 0 1"), "row 6, column level"),
        (indented("1 1.1 1.3.1 1.2 2 2.1"), 'no row is numbered "1.3"'),
        (indented("0 1 two 1 0 1"), "a level must be written as"),
        (indented("0 1 2 1 0 1 2", "P,1,,0.4,9,"), "row 8, column rf: found 0.4, but row 4 has 0.1"),
        (indented("0 1 2 1 0 1 2", "R,1,,0.1,9,"), "An assembly has the same parts everywhere"),
    ],
)
def test_faults_in_an_indented_list(refusal, text, message):
    assert message in refusal(text)


def test_a_workbook_is_read_as_it_is_shown(workbook, clean):
    rows = [["Parts"], [], [*HEADER[:4], "RF %", "lead_days"], *ROWS[1:]]
    rows[4] = [(48, "0000"), "W", (1148.96, "$#,##0.00"), None, (0.328, "0.0%"), "14"]
    rows[5] = ["Q", None, 5, None, 100, 365]
    assert read(workbook(Cover=[["Read me"]], Sheet2=rows, merge=["B5:B6"])) == clean


def test_a_stored_carriage_return_is_an_outer_space(workbook, clean):
    assert read(workbook(parts=[*ROWS[:3], ["Q_x000D_", *ROWS[3][1:]]])) == clean


def test_percent_in_the_header_over_fractions_gets_a_warning(saved):
    with pytest.warns(InputWarning, match='"0.328" is read as a percentage'):
        assert read(saved(CLEAN.replace("rf", "rf %"))).positions[1].rf == 0.00328


def test_the_sheet_is_chosen_by_name_or_by_option(workbook, clean):
    other = [*ROWS[:3]]
    assert read(workbook(Old=other, Parts=ROWS)) == clean
    assert read(workbook(Old=other, New=ROWS), sheet="new") == clean
    with pytest.raises(InputError, match="--sheet"):
        read(workbook(Old=other, New=ROWS))
    with pytest.raises(InputError, match='has no sheet "Newer"'):
        read(workbook(New=ROWS), sheet="Newer")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (
            ["Q", "W", 5, None, 1, 365, "=1+1"],
            "sheet parts, row 4, column stock: found =1\\+1, but that formula has no",
        ),
        ([datetime.date(2026, 3, 1), "W", 5, None, 1, 365], "row 4, column part: found 2026-03-01"),
        (["Q", "W", datetime.date(2026, 3, 1), None, 1, 365], "row 4, column price: found 2026-03-01"),
    ],
)
def test_cells_that_a_spreadsheet_spoilt(workbook, row, message):
    with pytest.raises(InputError, match=message):
        read(workbook(parts=[[*HEADER, "stock"], *ROWS[1:3], row]))


def test_saved_formula_values_are_read_and_a_wrong_extent_is_not_believed(workbook, clean, tmp_path):
    source = workbook(parts=[*ROWS[:3], ["Q", "W", "=2+3", None, 1, 365]])
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new:
        for name in old.namelist():
            xml = old.read(name).replace(b"<v />", b"<v>5</v>").replace(b"<v></v>", b"<v>5</v>")
            new.writestr(name, xml.replace(b'ref="A1:F4"', b'ref="A1:B2"'))
    assert read(tmp_path / "new.xlsx") == clean
