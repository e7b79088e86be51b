"""Stock plans played out under any model of waiting, with no prediction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tallpole.formulas.stock.wait_models import WaitModel, wait_model
from tallpole.instances.depot import Depot
from tallpole.instances.errors import InputError
from tallpole.instances.records import Position, Usage
from tallpole.instances.tables.shelves import add_up, shelves_of
from tallpole.simulation.job_waits import JobSampler, job_waits
from tallpole.simulation.outcomes import Simulated
from tallpole.simulation.sampling import Estimate, Sampler, Tally, total
from tallpole.simulation.settings import SimulationSettings
from tallpole.simulation.stock.drawn_history import drawn_jobs, history_rows
from tallpole.simulation.stock.plans import Plans
from tallpole.simulation.stock.replay import ReplaySampler, replays
from tallpole.simulation.stock.steady_state import SteadyStateSampler
from tallpole.simulation.store.drawn_history import drawn_store_jobs
from tallpole.simulation.store.groups import PlayedGroup
from tallpole.simulation.store.replay import StoreReplay
from tallpole.simulation.store.steady_state import StoreSampler, store_samplers
from tallpole.solvers.clock import Clock


class SimulatedWra(NamedTuple):
    """One WRA under the first plan. Service is measured only in a store, and only if a job came."""

    wra: Position
    awp_days: Estimate
    jobs: int
    no_wait: float | None = None
    wait_90_days: float | None = None


@dataclass(frozen=True)
class PlayedPlans:
    """`excesses` holds by how much each later plan's pipeline passes the first's."""

    pipelines: list[Estimate]
    excesses: list[Estimate]
    wras: list[SimulatedWra]


def simulated_model(assume: object) -> WaitModel:
    """The model that a user named, if it says how a depot works."""
    model = wait_model(assume)
    if not model.can_simulate:
        raise InputError(
            f"assume: {model.name} is only a formula for the wait, so there is no depot to simulate or calibrate with. "
            "Simulate its plan under a named model, such as store."
        )
    return model


class StockedDepot:
    """A depot with some plans, each of which gives the stock at every position. They meet the same jobs and luck."""

    def __init__(self, depot: Depot, plans: Plans, model: WaitModel) -> None:
        self._depot, self._plans, self._model = depot, plans, model
        if model.shared_shelves:
            self._shelves = shelves_of(depot)
            parts = [shelf.part for shelf in self._shelves]
            self._shelf_plans = [dict(zip(parts, add_up(self._shelves, depot, plan), strict=True)) for plan in plans]

    def samplers(self, history: Sequence[Usage] | None = None) -> Sequence[Sampler]:
        """Independent samplers of the steady state, or else of the past jobs."""
        depot, model = self._depot, self._model
        if model.shared_shelves and history is None:
            return store_samplers(depot.wras, self._shelves, self._shelf_plans)
        if history is None:
            return [SteadyStateSampler(depot, wra, self._plans, model) for wra in depot.wras]
        if model.shared_shelves:
            return [StoreReplay(depot.wras, self._shelves, history, self._shelf_plans)]
        return replays(depot, history, self._plans, model)

    def play(self, settings: SimulationSettings, history: Sequence[Usage] | None = None) -> PlayedPlans:
        return self.read(settings.run(self.samplers(history)))

    def job_waits(self, clock: Clock) -> Simulated | None:
        """How long the jobs wait under the first plan, and under the second, which is the stock in hand."""
        depot, samplers = self._depot, list[JobSampler]()
        if self._model.shared_shelves:
            every = store_samplers(depot.wras, self._shelves, self._shelf_plans)
            samplers += [sampler for sampler in every if not sampler.measures_idle_wras]
        else:
            samplers += [SteadyStateSampler(depot, wra, self._plans, self._model) for wra in depot.wras if wra.rate]
        return job_waits(samplers, clock, per=sum(wra.rate or 0.0 for wra in depot.wras))

    def read(self, tallies: Sequence[Tally]) -> PlayedPlans:
        count = len(self._plans)
        return PlayedPlans(
            pipelines=[_not_negative(total(tallies, plan)) for plan in range(count)],
            excesses=[total(tallies, measure) for measure in range(count, 2 * count - 1)],
            wras=sorted((wra for tally in tallies for wra in measured_wras(tally)), key=lambda each: each.wra.index),
        )

    def history(self, days: int, seed: int) -> Iterator[tuple[str | int, ...]]:
        """The rows of a history, drawn under the first plan."""
        if self._model.shared_shelves:
            jobs = drawn_store_jobs(PlayedGroup(self._depot.wras, self._shelves), self._shelf_plans[0], days, seed)
        else:
            jobs = drawn_jobs(self._depot, self._plans[0], self._model, days, seed)
        return history_rows(jobs, days)


def wras_of(sampler: Sampler) -> Sequence[Position]:
    """The WRAs that a sampler of `StockedDepot` measures."""
    if isinstance(sampler, SteadyStateSampler | ReplaySampler):
        return [sampler.wra]
    assert isinstance(sampler, StoreSampler | StoreReplay)
    return sampler.measures.wras


def measured_wras(tally: Tally) -> list[SimulatedWra]:
    """What the runs of one such sampler found."""
    sampler = tally.sampler
    if isinstance(sampler, SteadyStateSampler):
        return [SimulatedWra(sampler.wra, tally.estimate(), sampler.jobs * tally.runs)]
    if isinstance(sampler, ReplaySampler):
        return [SimulatedWra(sampler.wra, tally.estimate(), sampler.jobs)]
    assert isinstance(sampler, StoreSampler | StoreReplay)
    measures, waits = sampler.measures, sampler.measures.waits
    return [
        SimulatedWra(
            wra=wra,
            awp_days=_not_negative(tally.estimate(measures.first_wra + place)),
            jobs=jobs,
            no_wait=waits.no_wait(place),
            wait_90_days=waits.wait_90_days(place),
        )
        for place, (wra, jobs) in enumerate(zip(measures.wras, sampler.jobs_counted(tally.runs), strict=True))
    ]


def _not_negative(estimate: Estimate) -> Estimate:
    """Where waits are very rare, a control variate can leave a mean just below 0."""
    return Estimate(max(0.0, estimate.mean), estimate.margin)
