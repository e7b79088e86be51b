"""`stock simulate`: a plan checked against the depot itself."""

import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from tallpole.docstrings import STOCK, shared_args
from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.instances.arguments import whole
from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot
from tallpole.instances.errors import InputError
from tallpole.instances.records import Position
from tallpole.instances.tables.history import read_history_of
from tallpole.instances.tables.plans import read_stock_plan, source_files
from tallpole.reports.files import check_target, whole_file
from tallpole.reports.formats import write_rows
from tallpole.reports.simulation import StockSimulation
from tallpole.results.records import Record
from tallpole.simulating import precision_fields, without_input_warnings
from tallpole.simulation.settings import SimulationSettings
from tallpole.simulation.stock.drawn_history import history_length
from tallpole.simulation.stock.plans import Plans
from tallpole.simulation.stocked_depot import SimulatedWra, StockedDepot, simulated_model
from tallpole.stock.problem import warn_of_ignored_columns
from tallpole.stock.result import StockResult
from tallpole.stock.solving import evaluate

_PLAN, _IN_HAND = range(2)  # the stocks that are played, where there is a plan


class _Prediction(NamedTuple):
    cost: float
    wras: dict[str, Record]


@shared_args(STOCK)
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
    """Play out the depot under a plan, job by job, and compare the result with the prediction.

    Args:
        precision: How close the 95% interval must be to the pipeline, as a share of it.
        time_limit: The seconds after which the result so far is returned, with `precise` false. Ctrl-C does the same.
        history: A table of past jobs, to replay in place of drawn ones.
        write_history: A CSV file, in which to save drawn jobs as a history.
        history_days: The days of jobs that `write_history` saves.
    """
    model = simulated_model(assume)
    settings = SimulationSettings(precision, seed, time_limit)
    depot = as_depot(depot, **reading)
    depot.require_rates()
    warn_of_ignored_columns(depot, model)
    in_hand = [position.stock for position in depot.positions]
    plans = [in_hand] if plan is None else [read_stock_plan(plan, depot, {"assume": model.name}, **reading), in_hand]
    sources = (*depot.sources, *source_files(plan), *source_files(history))
    target = _history_target(write_history, history, history_days, sources)

    stocked = StockedDepot(depot, plans, model)
    samplers = stocked.samplers(None if history is None else read_history_of(history, depot, **reading))
    if target:
        days = None if history_days is None else whole("history_days", history_days, least=1)
        rows = stocked.history(history_length(depot, days), settings.seed)
        with whole_file(target) as scratch:
            write_rows(scratch, rows)
    predictions = _predict(depot, plans, model)
    played = stocked.read(settings.run(samplers))

    wras = [_row(simulated, predictions[_PLAN], model) for simulated in played.wras]
    predicted = [
        math.fsum(_value(each.wra) * found.wras[each.wra.part].awp_days for each in played.wras)
        for found in predictions
    ]
    pipeline = played.pipelines[_PLAN]
    saving = None if plan is None else played.excesses[0]
    return StockSimulation(
        assume=model.name,
        replayed=history is not None,
        cost=predictions[_PLAN].cost,
        pipeline=pipeline.mean,
        predicted=predicted[_PLAN],
        baseline=played.pipelines[-1].mean,
        saving=saving.mean if saving else None,
        saving_interval=saving.interval() if saving else None,
        predicted_saving=predicted[_IN_HAND] - predicted[_PLAN] if saving else None,
        jobs=sum(wra.jobs for wra in wras),
        wras=wras,
        _currency=depot.currency,
        _sources=(*sources, *source_files(target)),
        **precision_fields(pipeline, settings),
    )


def _value(wra: Position) -> float:
    """What a day of AWP adds to the pipeline."""
    return wra.price * (wra.rate or 0.0)


def _row(simulated: SimulatedWra, prediction: _Prediction, model: WaitModel) -> Record:
    wra, predicted = simulated.wra, prediction.wras[simulated.wra.part]
    row = Record(
        part=wra.part,
        awp_days=simulated.awp_days.mean,
        interval=list(simulated.awp_days.interval(0.0)),
        predicted=predicted.awp_days,
        pipeline=_value(wra) * simulated.awp_days.mean,
        jobs=simulated.jobs,
    )
    if model.shared_shelves:
        row.update(no_wait=simulated.no_wait, predicted_no_wait=predicted.no_wait)
        row.update(wait_90_days=simulated.wait_90_days, predicted_wait_90_days=predicted.wait_90_days)
    return row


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


def evaluate_levels(depot: Depot, stock: Sequence[int], **model: Any) -> StockResult:
    """`evaluate`, for the stock at every position."""
    rows = [
        {"part": position.part, "used_on": position.used_on, "stock": stock[position.index]}
        for position in depot.positions
        if stock[position.index] != position.stock
    ]
    with without_input_warnings():
        return evaluate(depot, plan=rows or None, **model)


def _predict(depot: Depot, plans: Plans, model: WaitModel) -> list[_Prediction]:
    """The simulator plays the stated figures, so the predictions allow for no doubt about them."""
    certain = {"demand_cv": 0.0, "lead_cv": 0.0}
    doubted = [at.index for at in depot.positions if at.demand_cv or at.lead_cv]
    if doubted and model.shared_shelves:
        depot = depot.changed(dict.fromkeys(doubted, certain))
    options = certain if model.shared_shelves else {}
    results = [evaluate_levels(depot, stock, assume=model.name, **options) for stock in plans]
    return [_Prediction(result.cost, {wra.part: wra for wra in result.wras}) for result in results]
