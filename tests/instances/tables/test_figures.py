"""The columns behind limits, cannibalisation and uncertain dates, and frames as depots."""

import pickle

import pytest

import tallpole
from tallpole import Depot, InputError, InputWarning, read
from tallpole.instances.records import Delivery
from tallpole.instances.tables.changes import read_changes

PARTS = """part;parent;Unit cost;rate;rf;lead_days;process_days;cannibalise;Shelf space (m3);Min Stock;Bin
A;;900;0,2;;;;yes;9;;
P;A;5;;0,5;10;;;1,5;4;007
S;A;50;;0,5;;3;no;;;
P;S;5;;0,5;10;;;;;
"""
JOB = [{"wra": "A", "day": 1}]


def marked(depot):
    return [(p.part, p.used_on) for p in depot.positions if p.cannibalise]


def test_a_wra_hands_cannibalise_down_to_its_own_parts(saved):
    depot = read(saved(PARTS))
    assert marked(depot) == [("P", ("A",))]
    everything, nothing = read_changes(depot, sets=["A.cannibalise=Y", "P.cannibalise=false"])
    changed = depot.changed(everything.edits)
    assert marked(changed) == [("P", ("A",)), ("S", ("A",))]
    assert [line.cannibalise for line in changed._bill.below["A"]] == [True, True]
    assert marked(depot.changed(nothing.edits)) == marked(depot.changed({0: {"cannibalise": False}})) == []


def test_min_stock_is_taken_by_its_exact_header_only(saved, refusal):
    assert read(saved(PARTS)).positions[1].min_stock == 0
    assert read(saved(PARTS.replace("Min Stock", "min_stock"))).positions[1].min_stock == 4
    head = "part,parent,price,rf,lead_days,min_stock,max_stock,unordered,batch\nA,,9\n"
    assert "above max_stock, 2" in refusal(head + "P,A,1,1,1,3,2")
    assert "below batch, 3" in refusal(head + "P,A,1,1,1,,,3,3")


def test_any_column_gives_figures_even_after_a_change_and_a_pickle(saved):
    depot = pickle.loads(pickle.dumps(read(saved(PARTS)).changed({1: {"price": 6}})))
    assert depot._part_figures("shelf space") == depot._part_figures("Shelf space (m3)") == (0, 1.5, 0, 1.5)
    assert depot._part_figures("price") == depot._part_figures("unit cost") == (0, 6, 50, 5)
    with pytest.raises(InputError, match=r'no column of figures "weight". It has "price".*"Shelf space'):
        depot._part_figures("weight")


def test_rows_of_supply_stay_apart_and_a_bundles_figures_add_up(saved):
    rows = [("A", 5, 2, 1.5), ("A", 5, 1, None), ("A", 0, 1, 2), ("S", 3, 1, None)]
    supply = [{"part": "P", "used_on": on, "day": day, "units": n, "sd_days": sd} for on, day, n, sd in rows]
    move = {"action": "x", "cost": 1, "part": "S", "to_day": 1, "units": 1, "sd_days": 0.5, "kg": 2}
    with pytest.warns(InputWarning, match="already on the shelf"):
        depot = Depot.from_tables(saved(PARTS), schedule=JOB, supply=supply, actions=[move, move])
    assert depot.week.shipments[1] == (Delivery(0, 1), Delivery(5, 2, 1.5), Delivery(5, 1))
    assert depot.week.supply[1] == (Delivery(0, 1), Delivery(5, 3))
    assert depot.week.counts_jobs and depot.week.jobs[0][0].contribution == 1
    assert depot.week.actions[0].moves[0].sd_days == 0.5
    assert (depot._action_figures("kg"), depot._action_figures("cost")) == ({"x": 4}, {"x": 2})


def test_unordered_demands_add_up(saved):
    parts = saved("part,parent,price,rf,lead_days,batch,unordered,lead_cv (%)\nA,,9\nP,A,1,1,1,4,1,30")
    place = Depot.from_tables(
        parts, schedule=JOB, supply=[{"part": "P", "day": 0, "units": 1, "unordered": 2}]
    ).positions[1]
    assert (place.unordered, place.lead_cv) == (3, 0.3)


def test_a_frame_round_trips(saved):
    for depot in (read(saved(PARTS)), tallpole.generate(wras=3, common=0.5, jobs=0)):
        assert read(depot.to_frame()) == depot
    frame = read(saved(PARTS)).to_frame()
    assert read(frame)._part_figures("shelf space") == (0, 1.5, 0, 1.5)
    assert frame["Bin"][1] == "007"


def test_a_misspelt_keyword_is_named_with_the_right_one():
    with pytest.raises(TypeError, match=r"evaluate\(\) got .* 'asume'. Did you mean 'assume'"):
        tallpole.stock.evaluate("example:table-1", asume="U")
