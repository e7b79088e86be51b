"""`stock simulate`: a plan checked against the depot itself."""

import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple, Unpack

from tallpole.formulas.stock.wait_models import WaitModel, wait_model
from tallpole.instances.arguments import whole
from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot
from tallpole.instances.errors import InputError
from tallpole.instances.tables.history import read_history
from tallpole.instances.tables.plans import read_stock_plan, source_files
from tallpole.reports.files import check_target, whole_file
from tallpole.reports.formats import write_rows
from tallpole.reports.simulation import StockSimulation
from tallpole.results.records import Record
from tallpole.simulating import precision_fields, without_input_warnings
from tallpole.simulation.sampling import total
from tallpole.simulation.settings import SimulationSettings
from tallpole.simulation.stock.drawn_history import drawn_jobs, history_length, history_rows
from tallpole.simulation.stock.replay import ReplaySampler, replays
from tallpole.simulation.stock.steady_state import SteadyStateSampler
from tallpole.stock.solving import evaluate

_PLAN, _IN_HAND, _SAVING = range(3)  # the measures of one run, where there is a plan


class _Prediction(NamedTuple):
    cost: float
    awp_days: dict[str, float]  # by WRA


def simulate(
    depot: DepotSource,
    *,
    plan: object = None,
    assume: str = "U",
    precision: float = 0.01,
    seed: int = 0,
    time_limit: float = 60.0,
    history: object = None,
    write_history: str | PathLike[str] | None = None,
    history_days: int | None = None,
    **reading: Unpack[ReadOptions],
) -> StockSimulation:
    """Play out the depot under a plan, until the pipeline's 95% interval is within `precision` of it.

    With `history`, its past jobs are replayed instead of drawn. `write_history` saves `history_days` of drawn jobs
    as a CSV file. After `time_limit` seconds, or Ctrl-C, the result so far is returned with `precise` false.
    """
    model = wait_model(assume)
    settings = SimulationSettings(precision, seed, time_limit)
    depot = as_depot(depot, **reading)
    depot.require_rates()
    in_hand = [position.stock for position in depot.positions]
    plans = [in_hand] if plan is None else [read_stock_plan(plan, depot, **reading), in_hand]
    sources = (*depot.sources, *source_files(plan), *source_files(history))
    target = _history_target(write_history, history, history_days, sources)

    samplers: list[SteadyStateSampler | ReplaySampler] = []
    if history is None:
        samplers += [SteadyStateSampler(depot, wra, plans, model) for wra in depot.wras]
    else:
        samplers += replays(depot, read_history(history, **reading), plans, model)
    if target:
        days = None if history_days is None else whole("history_days", history_days, least=1)
        days = history_length(depot, days)
        rows = history_rows(drawn_jobs(depot, plans[_PLAN], model, days, settings.seed), days)
        with whole_file(target) as scratch:
            write_rows(scratch, rows)
    predictions = [_predict(depot, stock, model) for stock in plans]
    predicted = [math.fsum(each.weight * found.awp_days[each.wra.part] for each in samplers) for found in predictions]
    tallies = settings.run(samplers)

    wras = [
        Record(
            part=sampler.wra.part,
            awp_days=tally.mean(_PLAN),
            interval=list(tally.estimate(_PLAN).interval(0.0)),
            predicted=predictions[_PLAN].awp_days[sampler.wra.part],
            pipeline=sampler.weight * tally.mean(_PLAN),
            jobs=sampler.jobs * (tally.runs if history is None else 1),
        )
        for sampler, tally in zip(samplers, tallies, strict=True)
    ]
    pipeline = total(tallies)
    saving = None if plan is None else total(tallies, _SAVING)
    return StockSimulation(
        assume=model.name,
        replayed=history is not None,
        cost=predictions[_PLAN].cost,
        pipeline=pipeline.mean,
        predicted=predicted[_PLAN],
        baseline=total(tallies, _IN_HAND).mean if saving else pipeline.mean,
        saving=saving.mean if saving else None,
        saving_interval=saving.interval() if saving else None,
        predicted_saving=predicted[_IN_HAND] - predicted[_PLAN] if saving else None,
        jobs=sum(wra.jobs for wra in wras),
        wras=wras,
        _sources=(*sources, *source_files(target)),
        **precision_fields(pipeline, settings),
    )


def _history_target(given: object, history: object, days: object, sources: Sequence[Path]) -> Path | None:
    if given is None:
        if days is not None:
            raise InputError("history_days: is the length of the history to write. Name its file with --write-history.")
        return None
    if history is not None:
        raise InputError("write_history: a replay draws no jobs to write. Give --history or --write-history, not both.")
    if not isinstance(given, str | PathLike):
        raise InputError(f"write_history: found {given!r}, but it must be the name of a .csv file.")
    check_target(Path(given), sources, [".csv"])
    return Path(given)


def _predict(depot: Depot, stock: Sequence[int], model: WaitModel) -> _Prediction:
    rows = [
        {"part": position.part, "used_on": position.used_on, "stock": stock[position.index]}
        for position in depot.positions
        if stock[position.index] != position.stock
    ]
    with without_input_warnings():
        result = evaluate(depot, plan=rows or None, assume=model.name)
    return _Prediction(result.cost, {wra.part: wra.awp_days for wra in result.wras})
