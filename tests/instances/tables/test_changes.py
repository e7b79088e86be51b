"""`--set`, `--scale` and `--changes`."""

import pytest

from tallpole import InputError, InputWarning, read
from tallpole.instances.tables.changes import Change, read_changes

HEAD = "change,cost,part,column,value,used_on\n"


@pytest.fixture
def depot(saved):
    """Positions: 0 W, 1 P.1=x on W, 2 S, 3 P.1=x in S."""
    rows = "W,,9,0.1,,,\nS,W,5,,0.5,,4\nP.1=x,S,1,,0.8,30,\nP.1=x,W,1,,0.2,10,"
    return read(saved("part,parent,price,rate,rf,lead_days,process_days\n" + rows))


@pytest.mark.parametrize(
    ("text", "edits"),
    [
        ("p.1=X.lead_days=7.5", {1: {"lead_days": 7.5}, 3: {"lead_days": 7.5}}),
        ("P.1=x.OST = 2 weeks", {1: {"lead_days": 14}, 3: {"lead_days": 14}}),
        ("S.rf=35%", {2: {"rf": 0.35}}),
        ("S.price=1.250", {2: {"price": 1.25}}),
        ("W.rate_per_year=73", {0: {"rate": 0.2}}),
    ],
)
def test_set(depot, text, edits):
    assert read_changes(depot, sets=[text]) == read_changes(depot, sets=text) == (Change(text, None, edits),)


def test_scale_changes_what_the_file_states(depot):
    (change,) = read_changes(depot, scales={"lead_days": 0.5})
    assert change == Change("lead_days=0.5", None, {1: {"lead_days": 5}, 3: {"lead_days": 15}})
    with pytest.warns(InputWarning, match="cannot pass 1"):
        assert read_changes(depot, scales=["rf=200%"])[0].edits == {1: {"rf": 0.4}, 2: {"rf": 1}, 3: {"rf": 1}}


def test_rows_that_share_a_name_are_one_change(depot, saved):
    table = saved(
        HEAD + 'Fast,0.1,P.1=x,lead_days,"1,250",S\nfast,0.2,S,rf,5%,\nSlow,,S,process_days,9,', "changes.csv"
    )
    assert read_changes(depot, table=table) == (
        Change("Fast", 0.3, {3: {"lead_days": 1250}, 2: {"rf": 0.05}}),
        Change("Slow", None, {2: {"process_days": 9}}),
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"sets": ["S.rf"]}, "takes PART.COLUMN=VALUE"),
        ({"sets": ["rf=1"]}, "use --scale"),
        ({"sets": ["X.rf=1"]}, "no part"),
        ({"sets": ["S.parent=W"]}, "those that can change"),
        ({"sets": ["S.rate=1"]}, "is an SRA, but rate is for a WRA"),
        ({"sets": ["S.rf=2"]}, "between 0 and 1"),
        ({"sets": ["S.rf="]}, "must be a number"),
        ({"sets": 5}, "takes PART.COLUMN=VALUE"),
        ({"scales": ["rf=-1"]}, "a factor must be 0 or more"),
        ({"scales": {"rf": float("nan")}}, "a factor must be a number"),
        ({"table": [{"change": "a", "part": "S", "column": "rf", "value": 7}]}, "row 1, column value"),
        ({"table": [{"change": "a", "part": "S", "column": "rf", "value": v} for v in (0, 1)]}, "already given"),
    ],
)
def test_a_bad_change_is_refused(depot, given, message):
    with pytest.raises(InputError, match=message):
        read_changes(depot, **given)
