"""`expedite simulate`: a set of actions checked against the week itself."""

import math
from typing import Unpack

from tallpole.docstrings import EXPEDITE, shared_args
from tallpole.expedite.solving import evaluate
from tallpole.expedite.uncertainty import Uncertainty
from tallpole.instances.arguments import number
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.instances.tables.plans import read_action_plan, source_files
from tallpole.reports.simulation import ExpediteSimulation
from tallpole.results.records import Record
from tallpole.simulating import precision_fields, without_input_warnings
from tallpole.simulation.expedite.schedule import BASELINE, CREDIT, GAIN, LATE, schedule_samplers
from tallpole.simulation.sampling import total
from tallpole.simulation.settings import SimulationSettings


@shared_args(EXPEDITE)
def simulate(
    depot: DepotSource,
    *,
    horizon: float,
    plan: object = None,
    precision: float = 0.002,
    seed: int = 0,
    time_limit: float = 60.0,
    date_cv: float | None = None,
    lead_cv: float | None = None,
    **reading: Unpack[ReadOptions],
) -> ExpediteSimulation:
    """Play out the schedule under a plan, many times, and compare the result with the prediction.

    Args:
        precision: How close the 95% interval must be to the availability, as a share of it.
        time_limit: The seconds after which the result so far is returned, with `precise` false. Ctrl-C does the same.
    """
    horizon = number("horizon", horizon)
    settings = SimulationSettings(precision, seed, time_limit)
    uncertainty = Uncertainty.checked(date_cv, lead_cv)
    depot = uncertainty.filled_in(as_depot(depot, **reading))
    week = depot.require_week()
    actions = read_action_plan(plan, depot, uncertainty.context(horizon), **reading)
    ids = [action.id for action in actions]
    with without_input_warnings():
        prediction = evaluate(depot, horizon=horizon, plan=ids or None)
    predicted_late = {wra.part: wra.late for wra in prediction.wras}

    samplers = schedule_samplers(depot, horizon, actions)
    tallies = settings.run(samplers)

    pairs = list(zip(samplers, tallies, strict=True))
    wras = [
        Record(
            part=sampler.wra.part,
            late=tally.mean(LATE),
            interval=list(tally.estimate(LATE).interval(0.0, float(sampler.jobs))),
            predicted=predicted_late[sampler.wra.part],
            availability=tally.mean(CREDIT),
            weeks=tally.runs,
        )
        for sampler, tally in pairs
    ]
    availability, late = total(tallies, CREDIT), total(tallies, LATE)
    gain = None if plan is None else total(tallies, GAIN)
    return ExpediteSimulation(
        horizon=horizon,
        cost=prediction.cost,
        actions=ids,
        availability=availability.mean,
        predicted=prediction.availability,
        credit_of_expectation=math.fsum(sampler.credit(sampler.jobs - tally.mean(LATE)) for sampler, tally in pairs),
        late=late.mean,
        late_interval=late.interval(0.0),
        predicted_late=math.fsum(wra.predicted for wra in wras),
        baseline=total(tallies, BASELINE).mean,
        gain=gain.mean if gain else None,
        gain_interval=gain.interval() if gain else None,
        predicted_gain=prediction.availability - prediction.baseline if gain else None,
        wras=wras,
        _counts_jobs=week.counts_jobs,
        _currency=depot.currency,
        _sources=(*depot.sources, *source_files(plan)),
        **precision_fields(availability, settings),
    )
