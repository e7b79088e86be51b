"""The vectorised store against a clerk who takes one event at a time."""

import heapq
from collections import deque
from dataclasses import replace
from itertools import count, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import poisson

from tallpole.formulas.stock.wait_models import U
from tallpole.simulation.sampling import sample_until, successes
from tallpole.simulation.stock.demands import draw
from tallpole.simulation.stock.steady_state import SteadyStateSampler
from tallpole.simulation.stock.store import awp_days
from tallpole.solvers.clock import Clock
from tests.tallpole.simulation.depots import depot


def by_events(stream, stock):
    """A store with shelves and queues. A unit goes to the oldest demand, or else to its own."""
    events, ticket, waits = [], count(), np.full(len(stream.days), np.nan)

    def at(day, act):
        heapq.heappush(events, (day, next(ticket), act))

    class Shelf:
        def __init__(self, demands):
            self.demands, self.position = demands, demands.position
            self.sets = stock[self.position.index] // self.position.quantity
            self.on_hand, self.queue, self.arrived, self.waiting = self.sets, deque(), set(), {}
            self.number = {int(on): number for number, on in enumerate(demands.on)}
            self.below, self.broken = [Shelf(child) for child in demands.children], []
            self.batch = self.position.batch if self.sets else 1

        def demand(self, number, day, filled):
            if stream.model.oldest_first:
                self.queue.append(filled)
                self.issue(day)
            elif number < self.sets or number in self.arrived:
                filled(day)
            else:
                self.waiting[number] = filled
            self.broken.append(number)
            if len(self.broken) == self.batch:
                luck = (
                    1
                    if self.demands.time_factors is None
                    else self.demands.time_factors[(number + self.sets) % len(self.number)]
                )
                for unit in self.broken:
                    self.resupply(unit, day, luck)
                self.broken = []

        def resupply(self, unit, day, luck):
            def arrive_after(days):
                return lambda start: at(start + luck * days, lambda now: self.receive(unit, now))

            if not self.below or unit in self.demands.scrapped:
                arrive_after(self.position.lead_days)(day)
            else:
                repair(self.below, unit, day, arrive_after(self.position.process_days))

        def receive(self, unit, day):
            self.on_hand += 1
            self.issue(day)
            self.arrived.add(unit + self.sets)
            if unit + self.sets in self.waiting:
                self.waiting.pop(unit + self.sets)(day)

        def issue(self, day):
            while self.on_hand and self.queue:
                self.on_hand -= 1
                self.queue.popleft()(day)

    def repair(shelves, job, day, ready):
        needed = [shelf for shelf in shelves if job in shelf.number]
        left = [None] * (len(needed) + 1)

        def one_filled(now):
            left.pop()
            if not left:
                ready(now)

        for shelf in needed:
            shelf.demand(shelf.number[job], day, one_filled)
        one_filled(day)

    shelves = [Shelf(child) for child in stream.children]
    for job, day in enumerate(stream.days):
        at(day, lambda now, job=job: repair(shelves, job, now, lambda ready: waits.put(job, ready - now)))
    while events:
        day, _, act = heapq.heappop(events)
        act(day)
    return waits


def start_batches_empty(children):
    for demands in children:
        if demands.phases is not None:
            demands.phases[:] = demands.position.batch - 1
        start_batches_empty(demands.children)


part = st.fixed_dictionaries(
    {
        "rf": st.sampled_from([0.6, 0.8, 1]),
        "lead_days": st.integers(0, 30),
        "stock": st.integers(0, 7),
        "quantity": st.integers(1, 2),
        "batch": st.integers(1, 3),
    }
)


FLAGS = ("random_arrivals", "random_needs", "random_lead_times", "oldest_first")
MODELS = [replace(U, name="any", **dict(zip(FLAGS, flags, strict=True))) for flags in product([False, True], repeat=4)]
DEMANDS_COME_WITH_JOBS = [model for model in MODELS if model.random_arrivals or model.random_needs]


@settings(max_examples=150)
@given(st.lists(part, min_size=5, max_size=5), st.sampled_from(DEMANDS_COME_WITH_JOBS), st.sampled_from([0, 0.25]))
def test_every_job_waits_as_long_as_in_an_event_simulation(parts, model, scrap):
    parts[1] |= {"process_days": 4, "scrap": scrap}
    parts[2] |= {"parent": "W-1"}
    parts[3] |= {"parent": "W-1", "process_days": 2, "scrap": scrap}
    parts[4] |= {"parent": "W-3"}
    shop = depot(*parts)
    stock = [position.stock for position in shop.positions]
    stream = draw(shop, shop.wras[0], model, 0.5, np.zeros(260, dtype=np.intp), np.random.default_rng(1))
    start_batches_empty(stream.children)
    # The last jobs wait for batches that the clerk never closes.
    np.testing.assert_allclose(awp_days(stream, stock)[:180], by_events(stream, stock)[:180], atol=1e-6)


def mean_awp(model, **part):
    shop = depot(part)
    sampler = SteadyStateSampler(shop, shop.wras[0], [[position.stock for position in shop.positions]], model)
    return sample_until([sampler], precision=0.01, seed=0, clock=Clock())[0].mean(0)


@pytest.mark.parametrize("model", MODELS)
def test_without_stock_any_model_waits_one_lead_time(model):
    assert mean_awp(model, rf=0.4, lead_days=20) == pytest.approx(0.4 * 20, rel=0.02)


@pytest.mark.parametrize("random_lead_times", [False, True])
def test_palms_theorem_holds_however_lead_times_vary(random_lead_times):
    rate, on_order = 0.5, np.arange(100)
    backorders = np.maximum(on_order - 4, 0) @ poisson.pmf(on_order, rate * 0.4 * 20)
    model = replace(U, oldest_first=True, random_lead_times=random_lead_times)
    assert mean_awp(model, rf=0.4, lead_days=20, stock=4) == pytest.approx(backorders / rate, rel=0.02)


def test_one_more_unit_keeps_no_job_waiting_longer():
    shop = depot({"rf": 0.5, "lead_days": 40})
    stream = draw(shop, shop.wras[0], U, 0.5, np.zeros(500, dtype=np.intp), np.random.default_rng(1))
    assert (awp_days(stream, [0, 4]) <= awp_days(stream, [0, 3])).all()


def test_each_trial_has_the_same_chance():
    random = np.random.default_rng(0)
    hits = np.concatenate([successes(5, 0.3, random) for _ in range(4000)])
    np.testing.assert_allclose(np.bincount(hits) / 4000, [0.3] * 5, atol=0.025)
    assert [len(successes(9, chance, random)) for chance in (0, 5e-324, 1e-12, 1)] == [0, 0, 0, 9]
    assert len(successes(0, 0.5, random)) == 0
