"""`stock simulate`: a plan checked against the depot itself."""

import math
import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Unpack

from tallpole.formulas.stock.waits import ASSUMPTIONS
from tallpole.instances.arguments import one_of, whole
from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot
from tallpole.instances.errors import InputError, InputWarning
from tallpole.instances.tables.history import read_history
from tallpole.instances.tables.plans import read_stock_plan, source_files
from tallpole.reports.files import check_target
from tallpole.results.records import Record
from tallpole.simulation.sampling import sample_until, total
from tallpole.simulation.settings import checked
from tallpole.simulation.stock import recording
from tallpole.simulation.stock.replay import Replay, replays
from tallpole.simulation.stock.runs import Runs
from tallpole.stock.result import StockResult
from tallpole.stock.simulation_result import StockSimulation
from tallpole.stock.solving import evaluate

_PLAN, _IN_HAND, _SAVING = range(3)  # the measures of one run, where there is a plan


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
    assume = one_of("assume", assume, ASSUMPTIONS)
    precision, seed, clock = checked(precision, seed, time_limit)
    depot = as_depot(depot, **reading)
    depot.require_rates()
    in_hand = [position.stock for position in depot.positions]
    plans = [in_hand] if plan is None else [read_stock_plan(plan, depot, **reading), in_hand]
    sources = (*depot.sources, *source_files(plan), *source_files(history))
    target = _history_target(write_history, history, history_days, sources)

    samplers: list[Runs | Replay] = []
    if history is None:
        samplers += [Runs(depot, wra, plans, assume) for wra in depot.wras]
    else:
        samplers += replays(depot, read_history(history, **reading), plans, assume)
    if target:
        days = recording.history_length(
            depot, None if history_days is None else whole("history_days", history_days, least=1)
        )
        recording.write_history(target, depot, plans[_PLAN], assume, days, seed)
    predictions = [_predict(depot, stock, assume) for stock in plans]
    predicted_awp = [{wra.part: wra.awp_days for wra in each.wras} for each in predictions]
    predicted = [math.fsum(each.weight * awp[each.wra.part] for each in samplers) for awp in predicted_awp]
    with clock.catching_interrupts():
        tallies = sample_until(samplers, precision=precision, seed=seed, clock=clock)

    wras = [
        Record(
            part=sampler.wra.part,
            awp_days=tally.mean(_PLAN),
            interval=list(tally.estimate(_PLAN).interval(0.0)),
            predicted=predicted_awp[_PLAN][sampler.wra.part],
            pipeline=sampler.weight * tally.mean(_PLAN),
            jobs=sampler.jobs * (tally.runs if history is None else 1),
        )
        for sampler, tally in zip(samplers, tallies, strict=True)
    ]
    pipeline, saving = total(tallies), None if plan is None else total(tallies, _SAVING)
    return StockSimulation(
        assume=assume,
        replayed=history is not None,
        seed=seed,
        cost=predictions[_PLAN].cost,
        pipeline=pipeline.mean,
        interval=pipeline.interval(0.0),
        predicted=predicted[_PLAN],
        baseline=total(tallies, _IN_HAND).mean if saving else pipeline.mean,
        saving=saving.mean if saving else None,
        saving_interval=saving.interval() if saving else None,
        predicted_saving=predicted[_IN_HAND] - predicted[_PLAN] if saving else None,
        precision=precision,
        precise=pipeline.within(precision),
        interrupted=clock.interrupted,
        jobs=sum(wra.jobs for wra in wras),
        wras=wras,
        _sources=(*sources, *source_files(target)),
    )


def _history_target(given: object, history: object, days: object, sources: Sequence[Path]) -> Path | None:
    if given is None:
        if days is not None:
            raise InputError("history_days: is the length of the history to write. Name its file with --write-history.")
        return None
    if history is not None:
        raise InputError("write_history: a replay draws no jobs to write. Give --history or --write-history, not both.")
    if not isinstance(given, str | PathLike):
        raise InputError(f"write_history: found {given!r}, but it is the name of a .csv file.")
    check_target(Path(given), sources, [".csv"])
    return Path(given)


def _predict(depot: Depot, stock: Sequence[int], assume: str) -> StockResult:
    rows = [
        {"part": position.part, "used_on": position.used_on, "stock": stock[position.index]}
        for position in depot.positions
        if stock[position.index] != position.stock
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # they were given when the plan was read
        return evaluate(depot, plan=rows or None, assume=assume)
