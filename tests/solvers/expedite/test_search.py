import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tallpole import Depot, UnreachableError, expedite
from tallpole.formulas.expedite.availability import members, wra_availabilities
from tallpole.formulas.money import Money
from tallpole.solvers.clock import Clock
from tallpole.solvers.expedite import dominance, hull, passes, search, supply_states, whole_plans
from tallpole.solvers.expedite.hull import hull_plan
from tallpole.solvers.expedite.labels import OutOfTimeError
from tallpole.solvers.expedite.wra_search import WraSearch
from tallpole.solvers.goals import Budget, Target
from tests.expedite_by_hand import EVERYTHING, HORIZON, every_plan, random_week

seeds = st.integers(0, 10**6)
shapes = st.sampled_from(
    [
        {"actions": 9, "bought": 3, "pieces": 2},
        {"actions": 9, "bought": 4, "sras": 0, "bundles": 0.7},
        {"actions": 9, "bought": 0, "pieces": 3, "bundles": 0.5},
        {"actions": 9, "bought": 1, "sras": 0},
        {"actions": 3, "wras": 3, "bought": 1},
    ]
)


def inputs(depot):
    """What the solvers take: the WRAs, and their actions' costs in whole units of the money that comes third."""
    wras, money = (
        wra_availabilities(depot.positions, depot.week, HORIZON),
        Money(action.cost for action in depot.week.actions),
    )
    return wras, [[money.units(action.cost) for action in wra.actions] for wra in wras], money


def listed(depot):
    """The ids, cost and availability of every subset of the actions that can be taken together."""
    wras, _, _ = inputs(depot)
    plans = []
    for actions in every_plan(depot):
        ids = {action.id for action in actions}
        bits = [sum(1 << place for place, action in enumerate(wra.actions) if action.id in ids) for wra in wras]
        cost = float(sum(Fraction(str(action.cost)) for action in actions))
        plans.append((ids, cost, math.fsum(wra.availability(plan) for wra, plan in zip(wras, bits, strict=True))))
    return plans


def ids_of(wras, plans):
    return {wra.actions[place].id for wra, plan in zip(wras, plans, strict=True) for place in members(plan)}


class Countdown(Clock):
    """Runs out after it has been looked at so many times."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    @property
    def left(self):
        self.looks -= 1
        return 1.0 if self.looks > 0 else 0.0


def solved(depot, **rule):
    return expedite.solve(depot, horizon=HORIZON, gap=1e-9, **rule)


def searched(method, wras, costs, goal, clock, gap=1e-9):
    if method == "hull":
        return hull_plan(wras, costs, goal, clock)
    return search.best_plan(wras, costs, goal, gap, clock)


def check_every_rule(seed, shape, width):
    depot = random_week(seed, jobs=5, **shape)
    plans = listed(depot)
    values = {frozenset(ids): value for ids, _, value in plans}
    _, budget, target = plans[seed % len(plans)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passes, "FIRST_WIDTH", width)
        patch.setattr(dominance, "_FEW", dominance._FEW * (seed % 2))  # at 0, even the shortest lists are filtered
        patch.setattr(whole_plans, "_AT_ONCE", 2 ** (seed % 13))
        within = solved(depot, budget=budget)
        few = solved(depot, max_actions=seed % 4)
        cheapest = solved(depot, min_availability=target)
    assert within.availability == pytest.approx(max(v for _, cost, v in plans if cost <= budget), rel=1e-9, abs=1e-12)
    assert few.availability == pytest.approx(max(v for ids, _, v in plans if len(ids) <= seed % 4), rel=1e-9, abs=1e-12)
    assert cheapest.cost == min(cost for _, cost, value in plans if value >= target * (1 - 1e-12))
    assert within.cost <= budget and len(few.actions) <= seed % 4 and cheapest.availability >= target * (1 - 1e-12)
    for result in (within, few, cheapest):
        ids = frozenset(result.actions)
        assert result.status == "optimal"
        assert result.availability == pytest.approx(values[ids], abs=1e-12)
        assert all(values[ids - {action}] < values[ids] for action in ids)


@settings(max_examples=60)
@given(seeds, shapes, st.sampled_from([2, 128]))
def test_exact_matches_every_subset_under_each_stop_rule(seed, shape, width):
    check_every_rule(seed, shape, width)


@settings(max_examples=40)
@given(seeds, shapes, st.sampled_from([1, 2, 4, 8]))
def test_a_narrow_sweep_still_covers_every_plan(seed, shape, width):
    depot = random_week(seed, jobs=5, **shape | {"wras": 1})
    wras, costs, money = inputs(depot)
    wra = WraSearch(wras[0], costs[0], sum(costs[0]))
    if not wra.settled:
        wra.sweep(width, Clock())
    for _, cost, value in listed(depot):
        assert wra.bound().at(money.within(cost)) >= value - 1e-11


def test_small_wras_need_the_heuristic_only_where_time_is_short(monkeypatch):
    depot = random_week(1, jobs=5, actions=6, wras=3, bought=3)
    wras, costs, money = inputs(depot)
    goal, ample = Budget(sum(map(sum, costs)) // 3), Clock(60)
    best = search.best_plan(wras, costs, goal, 1e-9, ample)
    assert "greedy" not in ample.spent

    def never_ends(self, width, clock):
        assert clock.left <= 6 or "greedy" in clock.spent
        if "greedy" in clock.spent:
            clock.stop()
        raise OutOfTimeError

    monkeypatch.setattr(WraSearch, "sweep", never_ends)
    cut = search.best_plan(wras, costs, goal, 1e-9, Clock(60))
    filled = solved(depot, budget=money.amount(goal.units), method="greedy-fill")
    assert filled.baseline < filled.availability <= -cut.value + 1e-12
    assert cut.bound <= best.value <= cut.value + 1e-12


@settings(max_examples=40)
@given(seeds, shapes, st.integers(0, 150), st.sampled_from(["exact", "hull"]))
def test_the_bound_is_true_whenever_time_runs_out(seed, shape, looks, method):
    depot = random_week(seed, jobs=5, **shape)
    plans = listed(depot)
    _, budget, target = plans[seed % len(plans)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passes, "FIRST_WIDTH", 2)
        wras, costs, money = inputs(depot)
        within = searched(method, wras, costs, Budget(money.within(budget)), Countdown(looks))
        cheapest = searched(method, wras, costs, Target(-target), Countdown(looks))
    assert ids_of(wras, within.plans) in [ids for ids, cost, _ in plans if cost <= budget]
    assert -within.bound >= max(value for _, cost, value in plans if cost <= budget) - 1e-10
    if cheapest.bound is not None:
        assert money.amount(math.ceil(cheapest.bound)) <= min(cost for _, cost, value in plans if value >= target)


@settings(max_examples=20)
@given(seeds, shapes)
def test_the_curve_is_the_hull_of_every_subset(seed, shape):
    depot = random_week(seed, jobs=5, **shape)
    plans, points = listed(depot), expedite.curve(depot, horizon=HORIZON).curves["hull"]
    for price in (0, 0.003, 0.03, 0.1, 0.3, 1, 100):
        best = max(value - price * cost for _, cost, value in plans)
        assert max(point["availability"] - price * point["cost"] for point in points) == pytest.approx(best, abs=1e-10)


@settings(max_examples=20)
@given(seeds, shapes, st.sampled_from([2, 128]))
def test_money_and_menus_too_large_for_machine_integers_change_nothing(seed, shape, width):
    depot, budget = random_week(seed, jobs=5, **shape), seed % 12
    actions = [replace(action, cost=action.cost * 1e10) for action in depot.week.actions]
    idle = [replace(actions[0], id=f"idle-{number}", cost=1e-9, moves=()) for number in range(70)]
    large = replace(depot, week=replace(depot.week, actions=(*idle, *actions)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passes, "FIRST_WIDTH", width)
        result = solved(large, budget=budget * 1e10 + 1)
    assert result.status == "optimal"
    assert result.availability == pytest.approx(solved(depot, budget=budget).availability, rel=1e-9, abs=1e-12)


def rescaled(depot, seed):
    """Contributions and costs that differ by many powers of ten between WRAs, and a last job that may dwarf all."""
    draw, jobs, prices = random.Random(seed), {}, {}
    for wra, own in depot.week.jobs.items():
        scale, prices[wra] = draw.choice([1e-6, 1, 1e6]), draw.choice([1, 1, 1e6])
        scales = [scale] * len(own)
        scales[draw.choice([2, 3, 4])] = draw.choice([scale, 1e12 * scale])
        jobs[wra] = tuple(replace(job, contribution=job.contribution * s) for job, s in zip(own, scales, strict=True))
    actions = tuple(replace(action, cost=round(action.cost * prices[action.wra], 2)) for action in depot.week.actions)
    return replace(depot, week=replace(depot.week, jobs=jobs, actions=actions))


@pytest.mark.filterwarnings("ignore::tallpole.InputWarning")
@settings(max_examples=40)
@given(seeds, shapes, st.sampled_from([1e-6, 0.05, 1, 5]), st.sampled_from(["exact", "hull"]))
@example(148, {"actions": 3, "wras": 3, "bought": 1}, 0.05, "exact")  # a row of 7.5e11, and a target of 4.25
def test_a_gap_is_a_share_of_what_is_bounded_in_the_plan_that_is_returned(seed, shape, gap, method):
    depot = rescaled(random_week(seed, jobs=5, **shape), seed)
    plans = listed(depot)
    _, budget, target = plans[seed % len(plans)]
    optima = [
        ({"budget": budget}, max(value for _, cost, value in plans if cost <= budget)),
        ({"max_actions": seed % 4}, max(value for ids, _, value in plans if len(ids) <= seed % 4)),
        ({"min_availability": target}, min(cost for _, cost, value in plans if value >= target * (1 - 1e-12))),
    ]
    for rule, optimum in optima:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(passes, "FIRST_WIDTH", 1)  # so that the gap, and not the end of the work, stops the search
            result = expedite.solve(depot, horizon=HORIZON, method=method, gap=gap, **rule)
        if "min_availability" in rule:
            objective = result.cost
            assert result.bound <= optimum <= objective
        else:
            objective = result.availability
            assert objective <= optimum * (1 + 1e-10) and optimum <= result.bound * (1 + 1e-10)
        if objective:
            assert result.gap == pytest.approx(abs(result.bound - objective) / objective, abs=1e-10)
        if method == "exact":
            assert result.status == "optimal"
        if result.status == "optimal" and objective:
            assert abs(optimum - objective) <= gap * objective


def two_parts(contributions, rf, actions):
    """A WRA whose jobs may need either of two parts. Neither is in stock, and an action brings one unit."""
    parts = [{"part": name, "parent": "W", "price": 1, "rf": rf, "lead_days": 40} for name in "PQ"]
    return Depot.from_tables(
        parts=[{"part": "W", "price": 1}, *parts],
        schedule=[{"wra": "W", "day": day, "contribution": each} for day, each in enumerate(contributions)],
        actions=[{"action": part, "cost": cost, "part": part, "to_day": 1, "units": 1} for part, cost in actions],
    )


@pytest.mark.parametrize("method", ["exact", "hull"])
def test_a_vast_contribution_out_of_reach_does_not_make_real_gains_pass_for_rounding(method):
    depot = two_parts([1e-5, 1e-5, 1e9], rf=1, actions=[("P", 1), ("Q", 1)])
    best = solved(depot, budget=2, method=method)
    assert (best.actions, best.status) == (["P", "Q"], "optimal")
    assert best.availability == pytest.approx(1e-5)


@settings(max_examples=20)
@given(seeds, shapes)
def test_a_wide_gap_on_cost_does_not_loosen_the_plan_nearest_to_a_missed_target(seed, shape):
    depot = random_week(seed, jobs=5, **shape)
    wras, costs, _ = inputs(depot)
    most = max(value for _, _, value in listed(depot))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passes, "FIRST_WIDTH", 1)
        nearest = search.best_plan(wras, costs, Target(-most - 1), 5, Clock())
    assert nearest.bound is None
    assert -nearest.value == pytest.approx(most, rel=1e-6)


@pytest.mark.parametrize("goal", [Budget(2), Target(-1.0)])
def test_a_false_bound_reaches_the_caller(goal, monkeypatch):
    honest = search.choose

    def overclaiming(*args, **options):
        choice = honest(*args, **options)
        return replace(choice, bound=choice.bound + 1)

    monkeypatch.setattr(search, "choose", overclaiming)
    wras, costs, _ = inputs(two_parts([1, 1], rf=1, actions=[("P", 1), ("Q", 1)]))
    best = search.best_plan(wras, costs, goal, 1e-6, Clock())
    assert best.bound == goal.objective(best.cost, best.value) + 1


extended_shapes = st.sampled_from(
    [
        {"actions": 7, "bought": 1, "pieces": 2, "depth": 2, "extras": EVERYTHING},
        {"actions": 7, "bought": 0, "pieces": 2, "depth": 3, "extras": ("dates", "leads", "scrap")},
        {"actions": 7, "bought": 0, "depth": 3, "bundles": 0.5, "extras": EVERYTHING},
        {"actions": 7, "bought": 0, "pieces": 3, "extras": ("batches",)},
        {"actions": 8, "bought": 1, "sras": 0, "extras": EVERYTHING},
    ]
)


@settings(max_examples=25)
@given(seeds, extended_shapes, st.sampled_from([2, 128]))
def test_exact_matches_every_subset_with_dates_lead_times_batches_scrap_and_depth(seed, shape, width):
    check_every_rule(seed, shape, width)


@settings(max_examples=25)
@given(seeds, extended_shapes, st.sampled_from([1, 3, 512]))
def test_a_sweep_covers_every_plan_with_all_of_those_in_play(seed, shape, width):
    depot = random_week(seed, jobs=6, **shape)
    wras, costs, money = inputs(depot)
    wra = WraSearch(wras[0], costs[0], sum(costs[0]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(supply_states, "_FEW_STATES", 0)  # so that states are compared, however few
        patch.setattr(dominance, "_FEW", 0)
        if not wra.settled:
            wra.sweep(width, Clock())
    assert wra.settled or width < 512
    for _, cost, value in listed(depot):
        assert wra.bound().at(money.within(cost)) >= value - 1e-11


def test_many_unsure_offers_for_one_part_are_still_proved():
    draw = random.Random(1)
    offers = [{"action": f"A{n}", "cost": draw.randint(20, 90), "to_day": draw.uniform(4, 11)} for n in range(18)]
    depot = Depot.from_tables(
        parts=[{"part": "W", "price": 1}, {"part": "P", "parent": "W", "price": 1, "rf": 0.8, "lead_days": 40}],
        schedule=[{"wra": "W", "day": 0}] * 12,
        actions=[offer | {"part": "P", "units": 1} for offer in offers],
    )
    assert solved(depot, budget=500, date_cv=0.4).status == "optimal"


@pytest.mark.parametrize("method", ["exact", "hull"])
def test_a_target_is_called_out_of_reach_only_if_that_is_proved(method, monkeypatch):
    class Cramped(WraSearch):
        def __init__(self, *args, **options):
            super().__init__(*args, **options)
            self.max_width = 1

    depot = random_week(2, jobs=5, actions=9, bought=4, sras=0, bundles=0.7)
    most = max(value for _, _, value in listed(depot))
    with pytest.raises(UnreachableError, match="No plan meets the target"):
        solved(depot, min_availability=most * 1.001, method=method)
    monkeypatch.setattr(search, "WraSearch", Cramped)
    monkeypatch.setattr(hull, "WraSearch", Cramped)
    with pytest.raises(UnreachableError, match="could not rule one out"):
        solved(depot, min_availability=most, method=method)
