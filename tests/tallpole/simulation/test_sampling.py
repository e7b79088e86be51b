import numpy as np
import pytest

from tallpole import Depot
from tallpole.formulas import wait
from tallpole.formulas.stock.wait_models import wait_model
from tallpole.simulation.sampling import WORK_AT_ONCE, sample_until, total
from tallpole.simulation.stock.steady_state import SteadyStateSampler
from tallpole.solvers.clock import Clock
from tests.tallpole.simulation.depots import wra


def share_covered(rows, assume, truth, *, precision, seeds, plans=None, measure=0):
    shop = Depot.from_tables(parts=rows)
    samplers = [
        SteadyStateSampler(shop, each, plans or [[p.stock for p in shop.positions]], wait_model(assume))
        for each in shop.wras
    ]
    runs = (sample_until(samplers, precision=precision, seed=seed, clock=Clock()) for seed in range(seeds))
    return np.mean([abs(found.mean - truth) <= found.margin for found in (total(run, measure) for run in runs)])


@pytest.mark.parametrize(
    ("assume", "part", "precision"),
    [
        ("U", {"rf": 0.5, "lead_days": 40, "stock": 10}, 0.03),
        ("SU", {"rf": 0.1, "lead_days": 30, "stock": 1, "batch": 5}, 0.05),
        ("palm", {"rf": 0.3, "lead_days": 20, "stock": 6}, 0.25),  # waits are rare, and come in bursts
    ],
)
def test_intervals_cover_the_truth_95_times_in_100(assume, part, precision):
    truth = 500 * part["rf"] * wait(assume, rate=0.5, **part)
    assert 0.91 <= share_covered(wra(part), assume, truth, precision=precision, seeds=300) <= 0.985


def test_the_interval_of_a_saving_covers_it():
    part = {"rf": 0.5, "lead_days": 40}
    truth = 250 * (wait("U", rate=0.5, stock=3, **part) - wait("U", rate=0.5, stock=4, **part))
    covered = share_covered(wra(part), "U", truth, precision=0.1, seeds=300, plans=[[0, 4], [0, 3]], measure=2)
    assert 0.91 <= covered <= 0.995


class RareLosses:
    """One run in 50 gives 50, so most pilots see nothing at all."""

    weight, work, positions, fewest, rare_event_size = 1.0, 1000.0, 1, 32, np.array([1.0])

    def __init__(self):
        self.largest = 0

    def sample(self, runs, random):
        self.largest = max(self.largest, runs)
        return 50.0 * (random.random((runs, 1)) < 0.02)


def test_many_wras_with_rare_waits_are_not_understated():
    found = total(sample_until([RareLosses() for _ in range(300)], precision=0.03, seed=0, clock=Clock()))
    assert found.within(0.03)
    assert found.mean == pytest.approx(300, abs=1.5 * found.margin)


def test_a_long_run_is_taken_in_pieces_of_one_size():
    sampler = RareLosses()
    (tally,) = sample_until([sampler], precision=0.02, seed=0, clock=Clock())
    assert sampler.largest * sampler.work <= WORK_AT_ONCE < tally.runs * sampler.work / 100


def test_a_limit_on_work_ends_the_run():
    (tally,) = sample_until([RareLosses()], precision=1e-6, seed=0, clock=Clock(), work=1e6)
    assert 1000 <= tally.runs <= 1020
