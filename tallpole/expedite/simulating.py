"""`expedite simulate`: a set of actions checked against the week itself."""

import math
import warnings
from typing import Unpack

import numpy as np

from tallpole.expedite.simulation_result import WeekSimulation
from tallpole.expedite.solving import evaluate
from tallpole.instances.arguments import number
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.instances.errors import InputWarning
from tallpole.instances.tables.plans import read_action_plan, source_files
from tallpole.results.records import Record
from tallpole.simulation.expedite.schedule import BASELINE, CREDIT, GAIN, LATE, Weeks, supply_after
from tallpole.simulation.sampling import sample_until, total
from tallpole.simulation.settings import checked


def simulate(
    depot: DepotSource,
    *,
    horizon: float,
    plan: object = None,
    precision: float = 0.002,
    seed: int = 0,
    time_limit: float = 60.0,
    **reading: Unpack[ReadOptions],
) -> WeekSimulation:
    """Play out the schedule under a plan, until the availability's 95% interval is within `precision` of it.

    After `time_limit` seconds, or Ctrl-C, the result so far is returned with `precise` false.
    """
    horizon = number("horizon", horizon)
    precision, seed, clock = checked(precision, seed, time_limit)
    depot = as_depot(depot, **reading)
    week = depot.require_week()
    actions = read_action_plan(plan, depot, **reading)
    ids = [action.id for action in actions]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # they were given just now
        prediction = evaluate(depot, horizon=horizon, plan=ids or None).to_dict()
    predicted_late = {wra["part"]: wra["late"] for wra in prediction["wras"]}

    supplies = supply_after(week, actions), supply_after(week, ())
    samplers = [Weeks(depot, week, wra, horizon, *supplies) for wra in depot.wras if wra.index in week.jobs]
    with clock.catching_interrupts():
        tallies = sample_until(samplers, precision=precision, seed=seed, clock=clock)

    wras, credits = [], []
    for sampler, tally in zip(samplers, tallies, strict=True):
        late, jobs, part = tally.estimate(LATE), len(sampler.credits) - 1, sampler.wra.part
        wras.append(
            Record(
                part=part,
                late=late.mean,
                interval=list(late.interval(0.0, float(jobs))),
                predicted=predicted_late[part],
                availability=tally.mean(CREDIT),
                weeks=tally.runs,
            )
        )
        credits.append(np.interp(jobs - late.mean, np.arange(jobs + 1), sampler.credits))
    availability, late = total(tallies, CREDIT), total(tallies, LATE)
    gain = None if plan is None else total(tallies, GAIN)
    return WeekSimulation(
        horizon=horizon,
        seed=seed,
        cost=prediction["cost"],
        actions=ids,
        availability=availability.mean,
        interval=availability.interval(0.0),
        predicted=prediction["availability"],
        credit_of_expectation=math.fsum(credits),
        late=late.mean,
        late_interval=late.interval(0.0),
        predicted_late=math.fsum(wra.predicted for wra in wras),
        baseline=total(tallies, BASELINE).mean,
        gain=gain.mean if gain else None,
        gain_interval=gain.interval() if gain else None,
        predicted_gain=prediction["availability"] - prediction["baseline"] if gain else None,
        precision=precision,
        precise=availability.within(precision),
        interrupted=clock.interrupted,
        wras=wras,
        _sources=(*depot.sources, *source_files(plan)),
    )
