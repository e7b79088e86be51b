"""The schedule, supply and actions tables."""

import warnings
from datetime import date

import pytest

from tallpole import InputError, InputWarning, read
from tallpole.instances.records import Action, Delivery, Job, Move

pytestmark = pytest.mark.filterwarnings("error::tallpole.InputWarning")

# Positions: 0 A, 1 C on A, 2 P, 3 B, 4 C on B.
PARTS = "part,parent,price,rf,lead_days,stock\nA,,9,,,\nP,A,1,0.5,9,2\nC,A,1,0.6,9,\nB,,9,,,\nC,B,1,0.6,9,\n"
SCHEDULE = "wra,day,contribution\nA,3,1\nb,0,2\nA,-1,0.5\nA,3,0.25\n"
SUPPLY = "part,day,units,used_on\nP,10,1,\nP,0,1,\nP,10,2,\nC,4,1,B\n"
ACTIONS = "action,cost,part,from_day,to_day,units,used_on\n"


@pytest.fixture
def folder(saved):
    def save(**tables):
        for name, text in ({"parts": PARTS, "schedule": SCHEDULE, "supply": SUPPLY} | tables).items():
            if text is not None:
                path = saved(text, f"{name}.csv")
        return path.parent

    return save


def test_a_week(folder):
    depot = read(folder(actions=ACTIONS + "Y,0,P,10,12,3,\nx,0.1,P,10,2,2,\nX,0.2,C,,1,1,a\nX,,P,,5,1,"))
    week = depot.require_week()
    assert week.jobs == {0: (Job(-1, 0.5), Job(3, 1), Job(3, 0.25)), 3: (Job(0, 2),)}
    assert week.supply == {2: (Delivery(0, 1), Delivery(10, 3)), 4: (Delivery(4, 1),)}
    assert week.actions == (
        Action("x", 0.3, 0, (Move(2, 10, 2, 2), Move(1, None, 1, 1), Move(2, None, 5, 1))),
        Action("Y", 0, 0, (Move(2, 10, 12, 3),)),
    )
    assert {path.name for path in depot.sources} == {"parts.csv", "schedule.csv", "supply.csv", "actions.csv"}


def test_without_a_supply_table_the_shelf_is_stock(folder):
    depot = read(folder(supply=None, actions=ACTIONS))
    assert (depot.week.supply, depot.week.actions) == ({2: (Delivery(0, 2),)}, ())
    assert depot.changed({2: {"stock": 5}}).week.supply == {2: (Delivery(0, 5),)}
    assert read(folder(supply="part,day,units")).week.supply == {}


@pytest.mark.parametrize("rows", ["C,0,4", "C,0,1\nC,1,1\nC,2,1\nC,3,1"])
def test_common_supply_is_divided_by_expected_demand(folder, rows):
    with pytest.warns(InputWarning, match="divided by expected demand"):
        supply = read(folder(supply="part,day,units\n" + rows)).week.supply
    assert {index: sum(lot.units for lot in lots) for index, lots in supply.items()} == {1: 3, 4: 1}


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        ("schedule", "Z,1,1", 'schedule.csv, row 6, column wra: found "Z", but the parts table has no such WRA'),
        ("schedule", "P,1,1", "that part is not a WRA"),
        ("schedule", "A,1,-1", "row 6, column contribution"),
        ("supply", "Z,1,1,", 'supply.csv, row 6, column part: found "Z"'),
        ("supply", "A,1,1,", "that is a WRA"),
        ("supply", "P,1,1,B", 'column used_on: found "B", but "P" is used on "A"'),
        ("supply", "P,1,0.5,", "row 6, column units"),
        ("actions", "X,1,P,9,2,1,", 'row 2, column from_day: "X" moves 1 of "P" from day 9, but none'),
        ("actions", "X,1,P,10,2,2,\nX,,P,10,3,2,", 'row 3, column from_day: "X" moves 4'),
        ("actions", "X,1,P,,2,1,\nX,,C,,2,1,B", 'row 3, column part: the bundle "X" spans two WRAs'),
        ("actions", "X,1,C,,2,1,", 'row 2, column used_on: "C" is a common item'),
        ("actions", "X,-1,P,,2,1,", "row 2, column cost"),
        ("actions", "X,,P,,2,1,", "row 2, column cost: is blank"),
        ("actions", "X,1,P,,-2,1,", "row 2, column to_day"),
    ],
)
def test_a_fault_names_its_row(folder, table, row, message):
    start = {"schedule": SCHEDULE, "supply": SUPPLY, "actions": ACTIONS}[table]
    with pytest.raises(InputError) as caught:
        read(folder(**{table: start + row}))
    assert len(caught.value.faults) == 1
    assert message in str(caught.value)


def test_dates_count_from_today_and_only_expediting_needs_it(folder):
    counted = read(folder()).week
    path = folder(schedule="wra,date,contribution\nA,4 Mar 2026,1\nb,0,2\nA,28/02/2026,0.5\nA,2026-03-04,0.25")
    for today in ("2026-03-01", date(2026, 3, 1)):
        assert read(path, today=today).week.jobs == counted.jobs
    with pytest.raises(InputError, match=r"schedule\.csv, row 2, column day.*--today"):
        read(path).require_week()


def test_a_workbook_holds_a_week_and_a_merged_cost_is_paid_once(workbook):
    def rows(text):
        return [line.split(",") for line in text.split()]

    actions = [
        ACTIONS.strip().split(","),
        *[[]] * 7,
        ["X", 5, "P", None, date(2026, 3, 3), 1],
        [None, None, "P", None, 4, 1],
    ]
    path = workbook(Parts=rows(PARTS), SCHEDULE=rows(SCHEDULE), actions=actions, merge=["A9:A10", "B9:B10"])
    assert read(path, today="2026-03-01").week.actions == (
        Action("X", 5, 0, (Move(2, None, 2, 1), Move(2, None, 4, 1))),
    )


def test_a_misnamed_table_gets_a_warning(folder):
    with pytest.warns(InputWarning, match=r'"suply\.csv" is not read'):
        read(folder(supply=None, suply=SUPPLY))


def test_expediting_takes_batches_and_any_depth_but_needs_a_schedule(folder):
    head = "part,parent,price,rf,lead_days,process_days,batch\nA,,9,,,,\nB,,9,,,,\nC,B,1,1,1,,\nS,A,1,1,,1,\n"
    with warnings.catch_warnings(action="error"):
        assert read(folder(parts=head + "T,S,1,1,,1,\nP,T,1,1,1,,2")).require_week().jobs
    with pytest.raises(InputError, match="no schedule table"):
        read(folder() / "parts.csv").require_week()
