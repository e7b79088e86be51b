"""Past a limit, input is refused before the work is done. Any input gives a result or an `InputError`."""

import contextlib
import math
import zipfile
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tallpole import Depot, InputError, read
from tallpole.instances import limits
from tallpole.instances.files.sources import Contents
from tallpole.instances.reading.schemas import ACTIONS, CHANGES, HISTORY, PARTS, SCHEDULE, STOCK_PLAN, SUPPLY
from tallpole.instances.tables.changes import read_changes
from tallpole.instances.tables.history import read_history
from tallpole.instances.tables.plans import read_action_plan, read_stock_plan
from tests.paths import CASES

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

HEAD = "part,parent,price,rate,rf,lead_days,process_days\nW,,9,1,,,\n"


def layers(depth, width):
    names = [["W"], *([f"{level}-{n}" for n in range(width)] for level in range(depth))]
    return HEAD + "".join(
        f"{p},{up},1,,1,1,1\n" for level in range(depth) for up in names[level] for p in names[level + 1]
    )


def test_ten_levels_of_nine_shared_assemblies_are_counted_not_built(refusal):
    assert f"there are {sum(9**level for level in range(11)):,} positions" in refusal(layers(10, 9))


def test_depth(saved, refusal):
    assert len(read(saved(layers(limits.DEPTH, 1))).positions[-1].used_on) == limits.DEPTH
    assert "the limit is 100 levels" in refusal(layers(2000, 1))


def test_units_on_order(saved, refusal):
    depot = read(saved(HEAD.replace("9,1", "9,100") + "P,W,1,,1,365,"))
    assert "row 3, column lead_days" in refusal(HEAD.replace("9,1", "9,10000") + "P,W,1,,1,365,")
    with pytest.raises(InputError, match="3,650,000 units on order"):
        depot.changed({0: {"rate": 10_000}})


def test_jobs_per_wra(saved):
    jobs = [{"wra": "W", "day": 1, "contribution": 1}] * (limits.JOBS_PER_WRA + 1)
    parts = saved(HEAD + "P,W,1,,1,1,")
    assert len(Depot.from_tables(parts, schedule=jobs[1:]).week.jobs[0]) == limits.JOBS_PER_WRA
    with pytest.raises(InputError, match="more jobs than the limit"):
        Depot.from_tables(parts, schedule=jobs)


def test_rows_and_columns(refusal):
    assert "more rows than the limit" in refusal(HEAD + "\n" * limits.ROWS)
    assert "more columns than the limit" in refusal(HEAD + "," * limits.COLUMNS)


def test_formatting_far_below_a_table_is_not_data(monkeypatch, saved):
    monkeypatch.setattr(limits, "POSITIONS", 10)
    assert len(read(saved(HEAD + "P,W,1,,1,1,\n" + ",,,,,,\n" * 500)).positions) == 2


def test_file_size_counts_a_workbook_unpacked(monkeypatch, refusal, tmp_path):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    assert "larger than the limit" in refusal(HEAD + " " * 10_000)
    with zipfile.ZipFile(tmp_path / "small.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/workbook.xml", " " * 20_000)
    with pytest.raises(InputError, match="unpacks to 20,000 bytes"):
        read(tmp_path / "small.xlsx")


def assert_sound(depot):
    for position in depot.positions:
        assert 0 <= position.share <= 1 and 0 <= position.rf <= 1 and position.quantity >= 1
        assert all(0 <= figure < math.inf for figure in (position.price, position.lead_days, position.stock))
        assert all(depot.positions[child].parent == position.index for child in position.children)


def spoilt(data, edits):
    for where, length, insert in edits:
        where %= len(data) + 1
        data = data[:where] + insert + data[where + length :]
    return data


SPLINTERS = st.sampled_from([b'"', b",", b";", b"\n", b"\r", b".", b"-", b"%", b"9", b"e9", b"W0", b"\0"])
EDITS = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 9), SPLINTERS | st.binary(max_size=3)), max_size=4)
SAMPLES = [path.read_bytes() for path in sorted((CASES / "as-saved").iterdir())]


@settings(max_examples=200)
@given(st.sampled_from(SAMPLES), EDITS)
def test_spoilt_text(sample, edits):
    with contextlib.suppress(InputError):
        assert_sound(Depot.from_tables(Contents("parts.csv", spoilt(sample, edits))))


def test_spoilt_workbooks(workbook, tmp_path):
    with zipfile.ZipFile(workbook(parts=[line.split(",") for line in layers(2, 2).split()])) as book:
        members = {name: book.read(name) for name in book.namelist()}

    @settings(max_examples=40)
    @given(st.sampled_from(sorted(members)), EDITS)
    def check(victim, edits):
        with zipfile.ZipFile(tmp_path / "spoilt.xlsx", "w") as book:
            for name, data in members.items():
                book.writestr(name, spoilt(data, edits) if name == victim else data)
        with contextlib.suppress(InputError):
            assert_sound(read(tmp_path / "spoilt.xlsx"))

    check()


LIKELY = ["W", "P", "0", "1", "2", "0.5", "1,250", "1.1", "..2", "5%", "-", "1/2/26", "2026-03-04", "rf", "46000", "²"]
CELLS = st.sampled_from([*LIKELY, None, True, 10**400, b"x", ["W"], ["W", 1], {}, date(1, 1, 1), date(2026, 3, 4)])
CELLS |= st.floats() | st.text(max_size=4)
GOOD = {"part": "P", "parent": "W", "wra": "W", "column": "rf", "used_on": None, "from_day": None, "level": None}
GOOD |= dict.fromkeys(("inducted", "ordered", "received"), "2026-03-04")


def tables(schema):
    """Sound rows with a few cells replaced, so that the later checks are reached."""
    good = {field.name: GOOD.get(field.name, 1) for field in schema.fields if field.name != "cancelled"}
    changed = st.dictionaries(st.sampled_from(sorted(good)), CELLS, max_size=3)
    return st.lists(changed.map(good.__or__), max_size=3)


@settings(max_examples=300)
@given(st.data(), st.sampled_from([PARTS, SCHEDULE, SUPPLY, ACTIONS, HISTORY, STOCK_PLAN, CHANGES]))
def test_any_cells_in_any_table(data, schema):
    rows, wra = data.draw(tables(schema)), {"part": "W", "price": 1, "rate": 1}
    sound = {
        "parts": [wra, {"part": "P", "parent": "W", "price": 1, "rf": 1, "lead_days": 1}],
        "schedule": [{"wra": "W", "day": 1, "contribution": 1}],
    }
    depot, today = Depot.from_tables(**sound), data.draw(st.sampled_from([None, "2026-03-01"]))
    with contextlib.suppress(InputError):
        if schema is HISTORY:
            assert all(isinstance(usage.inducted, date) for usage in read_history(rows))
        elif schema is STOCK_PLAN:
            assert min(read_stock_plan(rows, depot)) >= 0
            assert read_action_plan(rows, depot) == ()
        elif schema is CHANGES:
            for change in read_changes(depot, table=rows):
                assert_sound(depot.changed(change.edits))
        else:
            assert_sound(Depot.from_tables(**sound | {schema.name: [wra] * (schema is PARTS) + rows}, today=today))
