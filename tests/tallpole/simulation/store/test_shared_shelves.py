import csv
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import tallpole
from tallpole import Depot, InputError, stock
from tallpole.formulas.stock.wait_models import STORE
from tallpole.instances.tables.history import read_history
from tallpole.simulation.settings import SimulationSettings
from tallpole.simulation.stocked_depot import StockedDepot
from tests.paths import CASES, ROOT
from tests.tallpole.simulation.depots import depot, near, wra
from tests.tallpole.simulation.store.events import EventStore

pytestmark = pytest.mark.filterwarnings("ignore::tallpole.InputWarning")

# The rf and quantity of each line. S goes on both WRAs, T goes on S, and P and Q go on WRAs and on SRAs.
LINES = {
    "A": {"P": (0.5, 2), "R": (0.6, 1), "S": (0.4, 1)},
    "B": {"P": (0.3, 3), "Q": (0.4, 1), "S": (0.3, 2)},
    "S": {"P": (0.5, 2), "T": (0.6, 1)},
    "T": {"Q": (0.5, 1)},
}
RATES = {"A": 0.5, "B": 0.25}
TIMES = {"P": (9, None), "Q": (14, None), "R": (6, None), "S": (20, 2), "T": (11, 3)}  # lead and process days


def mixed(levels, batches, marked=(), scrap=0.0):
    """The depot of LINES, and the same store for the plain simulation."""
    rows, shelves = [{"part": name, "price": 100, "rate": rate} for name, rate in RATES.items()], {}
    for parent, lines in LINES.items():
        for part, (rf, quantity) in lines.items():
            shelf = dict(zip(("lead_days", "process_days"), TIMES[part], strict=True), batch=batches[part])
            row = {"part": part, "parent": parent, "price": 1, "rf": rf, "quantity": quantity, **shelf}
            row |= {"stock": 0 if part in shelves else levels[part], "scrap": scrap if part in LINES else None}
            rows.append(row | {"cannibalise": "yes" if (parent, part) in marked else None})
            smallest = min(own[part][1] for own in LINES.values() if part in own)
            shelves[part] = shelf | {"stock": levels[part], "batch": batches[part] if levels[part] >= smallest else 1}
    return Depot.from_tables(parts=rows), EventStore(shelves, marked)


def needs(assembly, random, scrap=0.0):
    found = []
    for part, (rf, quantity) in LINES[assembly].items():
        if random.random() < rf:
            repaired = part in LINES and random.random() >= scrap
            found.append((part, quantity, needs(part, random, scrap) if repaired else None))
    return found


def play(shop, precision=0.02, seed=0, history=None, plans=None):
    plans = plans or [[position.stock for position in shop.positions]]
    usages = history and read_history(history)
    return StockedDepot(shop, plans, STORE).play(SimulationSettings(precision, seed, 600), usages)


def history_of(jobs):
    def rows(own):
        for part, units, inside in own:
            yield {"part": part, "units": units}
            yield from rows(inside or ())

    return [
        {"job": f"J{number}", "wra": name, "inducted": date(2025, 1, 1) + timedelta(day), "part": None} | row
        for number, (day, name, own) in enumerate(jobs)
        for row in list(rows(own)) or [{}]
    ]


def placed_as_a_history_would(name, own):
    """A history does not say what a part went on, and a replay puts it on the WRA if it can."""
    return [
        (part, units, inside and placed_as_a_history_would(name, [n for n in inside if n[0] not in LINES[name]]))
        for part, units, inside in own
    ]


def backorders(mean, level):
    counts = np.arange(level + 1, level + 400)
    return float((counts - level) @ stats.poisson.pmf(counts, mean))


@settings(max_examples=40)
@given(
    st.fixed_dictionaries(dict.fromkeys(TIMES, st.integers(0, 6))),
    st.fixed_dictionaries(dict.fromkeys(TIMES, st.integers(1, 3))),
    st.sets(st.sampled_from([(name, part) for name in RATES for part in LINES[name]])),
    st.integers(0, 999),
)
def test_a_replay_equals_playing_each_event(levels, batches, marked, seed):
    random = np.random.default_rng(seed)
    days, names = np.sort(random.integers(40, size=24)).tolist(), random.permutation(["A", "B"] * 12).tolist()
    jobs = [(day, n, placed_as_a_history_would(n, needs(n, random))) for day, n in zip(days, names, strict=True)]
    shop, events = mixed(levels, batches, marked)
    waits = np.array(events.waits(jobs))
    for found in play(shop, history=history_of(jobs)).wras:
        own = waits[np.array(names) == found.wra.part]
        assert (found.awp_days.mean, found.awp_days.margin) == (pytest.approx(own.mean()), 0)
        assert found.no_wait == np.mean(own == 0)
        assert found.wait_90_days == np.quantile(own, 0.9, method="inverted_cdf")


@pytest.mark.parametrize("marked", [(), [("A", "P"), ("A", "S"), ("B", "P"), ("B", "Q"), ("B", "S")]])
def test_the_steady_state_agrees_with_playing_each_event(marked):
    levels, batches = {"P": 9, "Q": 3, "R": 2, "S": 4, "T": 1}, {"P": 3, "Q": 2, "R": 4, "S": 2, "T": 3}
    shop, events = mixed(levels, batches, marked, scrap=0.2)
    random = np.random.default_rng(0)
    days = np.cumsum(random.exponential(1 / 0.75, 20_000)).tolist()
    names = random.choice(["A", "B"], len(days), p=[2 / 3, 1 / 3])
    waits = np.array(events.waits([(day, n, needs(n, random, 0.2)) for day, n in zip(days, names, strict=True)]))
    for found in play(shop, 0.01).wras:
        own = waits[names == found.wra.part]
        error = stats.sem([part.mean() for part in np.array_split(own, 30)])
        assert found.awp_days.mean == pytest.approx(own.mean(), abs=3.5 * error + found.awp_days.margin)
        assert found.no_wait == pytest.approx(np.mean(own == 0), abs=0.025)
        assert found.wait_90_days == pytest.approx(np.quantile(own, 0.9), rel=0.06)


@pytest.mark.parametrize("level", [0, 4, 9])
def test_two_wras_on_one_shelf_meet_the_closed_form(level):
    rows = wra({"part": "P", "rf": 0.5, "lead_days": 20, "stock": level}, rate=0.4)
    rows += wra({"part": "P", "rf": 1, "lead_days": 20}, part="V", rate=0.1)
    v, w = play(Depot.from_tables(parts=rows)).wras
    wait = backorders(6, level) / 0.3
    assert near(wait, v.awp_days.interval()) and near(wait / 2, w.awp_days.interval())
    assert v.no_wait == pytest.approx(stats.poisson.cdf(level - 1, 6), abs=0.02)
    longest = 20 - stats.gamma.ppf(0.1, level) / 0.3 if level else 20
    assert v.wait_90_days == pytest.approx(longest, rel=0.05)


@pytest.mark.parametrize(("rf", "level", "batch"), [(0.8, 6, 3), (0.8, 1, 5), (0.01, 1, 8)])
def test_batches_meet_the_closed_form_however_slowly_they_fill(rf, level, batch):
    found = play(depot({"rf": rf, "lead_days": 10, "stock": level, "batch": batch}), 0.03).wras[0]
    expected = np.mean([backorders(5 * rf, level - unordered) for unordered in range(batch)]) / 0.5
    assert near(expected, found.awp_days.interval())


def test_cannibalised_jobs_number_the_greatest_backorder():
    """Two parts that every job needs are short together, so the slower one alone sets the count."""
    parts = [{"rf": 1, "lead_days": days, "stock": 3, "cannibalise": "yes"} for days in (4, 10)]
    assert near(1000 * backorders(5, 3), play(depot(*parts)).pipelines[0].interval())
    rare = [{"rf": 0.002, "lead_days": 1000, "cannibalise": "yes"}] * 5  # nearly independent, with one on order each
    expected = sum(1 - stats.poisson.cdf(count, 1) ** 5 for count in range(30))
    assert near(1000 * expected, play(depot(*rare), 0.03).pipelines[0].interval())


def test_intervals_cover_the_truth_although_wras_share_their_luck():
    rows = [row for k in range(8) for row in wra({"part": "P", "rf": 1, "lead_days": 30}, part=f"W{k}", rate=0.05)]
    rows[1]["stock"] = 13
    shop, truth = Depot.from_tables(parts=rows), 1000 * backorders(12, 13)
    found = [play(shop, 0.5, seed).pipelines[0] for seed in range(40)]
    errors = np.array([(each.mean - truth) / each.margin for each in found])
    assert np.mean(np.abs(errors) <= 1) >= 0.85 and np.std(errors) > 0.3


@pytest.mark.parametrize("rate", [0, 1e-300, 1e-12])
def test_an_idle_wra_waits_as_a_job_would_among_the_others(rate):
    rows = wra({"part": "P", "rf": 1, "lead_days": 10, "stock": 5})
    rows += wra({"part": "P", "rf": 1, "lead_days": 10}, part="V", rate=rate)
    rows += wra({"rf": 1, "lead_days": 7}, {"rf": 1, "lead_days": 9, "stock": 1, "batch": 1}, part="X", rate=rate)
    v, w, x = play(Depot.from_tables(parts=rows)).wras
    assert near(backorders(5, 5) / 0.5, v.awp_days.interval()) and near(backorders(5, 5) / 0.5, w.awp_days.interval())
    assert v.awp_days.margin < 0.2 and x.awp_days.mean == pytest.approx(7)


def test_a_wra_without_parts_never_waits():
    rows = [*wra({"rf": 1, "lead_days": 3}), {"part": "BARE", "price": 5, "rate": 1}]
    bare, other = play(Depot.from_tables(parts=rows)).wras
    assert (bare.awp_days.mean, bare.no_wait, other.awp_days.mean) == (0, 1, pytest.approx(3))


def test_slow_pieces_hold_up_many_repairs_together():
    assert near(0.20, play(tallpole.read(CASES / "store" / "slow-pieces.csv"), 0.15).pipelines[0].interval())


@pytest.mark.parametrize("assume", ["U", "palm"])
def test_another_simulators_figures_for_shared_parts(assume):
    cases = ROOT / "benchmarks" / "cases"
    with (cases / "store-answers.csv").open() as file:
        row = next(csv.DictReader(file))
    shop = tallpole.read(cases / row["file"])
    plan = stock.solve(shop, budget=float(row["budget"]), assume=assume, gap=1e-4)
    found = play(shop, 0.01, plans=[plan._levels.tolist()]).pipelines[0]
    assert found.mean == pytest.approx(float(row[f"exact_{assume.lower()}"]), rel=0.02)


def test_plans_meet_the_same_luck():
    shop = depot({"rf": 1, "lead_days": 10}, {"rf": 0.5, "lead_days": 2})
    found = play(shop, plans=[[0, 5, 0], [0, 5, 0], [0, 5, 1]])
    assert (found.excesses[0].mean, found.excesses[0].margin) == (0, 0)
    assert found.excesses[1].margin < found.pipelines[0].margin < -found.excesses[1].mean


def test_a_replay_draws_a_part_from_its_shelf_whichever_wra_asks():
    rows = wra({"part": "P", "rf": 1, "lead_days": 10, "stock": 1}) + wra({"rf": 1, "lead_days": 3}, part="V")
    history = history_of([(0, "V", [("P", 1, None)]), (4, "W", [("P", 1, None)])])
    assert [each.awp_days.mean for each in play(Depot.from_tables(parts=rows), history=history).wras] == [0, 6]


def test_a_replay_takes_each_orders_own_time_and_draws_the_blank_ones():
    history = history_of([(day, "W", [("W-0", 1, None)]) for day in range(4)])
    for row, took in zip(history, (10, 30), strict=False):
        row |= {"ordered": row["inducted"], "received": row["inducted"] + timedelta(took)}
    found = play(depot({"rf": 1, "lead_days": 99}), history=history).wras[0].awp_days
    assert found.margin and near(20, found.interval())


def test_a_store_too_busy_to_hold_in_memory_is_refused():
    rows = [row for k in range(40) for row in wra({"part": "P", "rf": 1, "lead_days": 900}, part=f"W{k}", rate=100)]
    with pytest.raises(InputError, match="share its shelves"):
        play(Depot.from_tables(parts=rows))


def test_the_command_stands_beside_the_prediction_without_doubt():
    shop = depot({"rf": 1, "lead_days": 10, "stock": 2, "demand_cv": 1, "lead_cv": 0.5})
    found = stock.simulate(shop, assume="store", plan=[{"part": "W-0", "stock": 6}], precision=0.03)
    row = found.wras[0]
    assert found.predicted == pytest.approx(1000 * backorders(5, 6), rel=1e-3) and near(found.predicted, found.interval)
    assert near(1000 * (backorders(5, 2) - backorders(5, 6)), found.saving_interval)
    assert row.predicted_no_wait == pytest.approx(stats.poisson.cdf(5, 5), abs=1e-3)
    assert row.no_wait == pytest.approx(row.predicted_no_wait, abs=0.02)
    assert row.wait_90_days == pytest.approx(row.predicted_wait_90_days, rel=0.1)
    assert "Start at once" in str(found) and "wait_90_days" in found.to_frame()


def test_a_written_history_fits_back_and_replays_to_the_same_pipeline(tmp_path):
    rows = wra({"part": "P", "rf": 0.5, "lead_days": 20, "stock": 12, "batch": 2}, rate=1)
    rows += wra({"part": "P", "rf": 0.25, "lead_days": 20, "quantity": 2}, part="V", rate=0.5)
    shop, file = Depot.from_tables(parts=rows), tmp_path / "jobs.csv"
    drawn = stock.simulate(shop, assume="store", precision=0.03, write_history=file, history_days=6000)
    assert stock.simulate(shop, assume="store", history=file).pipeline == pytest.approx(drawn.pipeline, rel=0.15)
    fitted = {row.parent: row for row in tallpole.fit(file).parts}
    assert [fitted[name].rf for name in "VW"] == pytest.approx([0.25, 0.5], abs=0.03)
    assert (fitted["V"].quantity, fitted["V"].lead_days) == (2, pytest.approx(20, rel=0.01))


def test_calibration_finds_where_the_formulas_overstate():
    """Four parts that every job needs are short together, and the formulas take them as independent."""
    rows = wra(*[{"rf": 1, "lead_days": 10, "stock": 5}] * 4) + wra({"rf": 1, "lead_days": 10, "stock": 5}, part="V")
    shop = Depot.from_tables(parts=rows)
    nominal = stock.evaluate(shop, assume="store", demand_cv=0).wras[1].awp_days
    weights = stock.solve(shop, budget=0, assume="store", calibrate=True).to_dict()["weights"]
    assert weights == pytest.approx({"V": 1, "W": backorders(5, 5) / 0.5 / nominal}, rel=0.06)


def test_a_users_formula_cannot_be_simulated():
    def halved(p, rate, lead_days, stock):
        return lead_days / 2.0**stock

    shop = depot({"rf": 1, "lead_days": 10})
    with pytest.raises(InputError, match="only a formula"):
        stock.simulate(shop, assume=halved)
    with pytest.raises(InputError, match="only a formula"):
        stock.solve(shop, budget=20, assume=halved, calibrate=True)
