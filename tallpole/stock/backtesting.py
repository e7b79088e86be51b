"""`stock backtest`: plans made from the earlier jobs of a history, and tried on the later ones."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import product
from typing import Any, Unpack

from tallpole.docstrings import STOCK, shared_args
from tallpole.fitting.given import Given
from tallpole.fitting.splitting import SplitHistory
from tallpole.formulas.stock.wait_models import STORE, U, wait_model
from tallpole.instances.arguments import number, whole
from tallpole.instances.depot import Depot
from tallpole.instances.errors import InputError
from tallpole.instances.reading.options import Options, ReadOptions
from tallpole.instances.tables.history import read_history_with_parts
from tallpole.instances.tables.shelves import add_up, shelves_of
from tallpole.instances.values.cells import fold
from tallpole.planning.currency import check_currency
from tallpole.reports.stock.backtest import Backtest
from tallpole.results.records import Record
from tallpole.simulating import without_input_warnings
from tallpole.simulation.settings import SimulationSettings
from tallpole.simulation.stocked_depot import measured_wras
from tallpole.simulation.store.replay import StoreReplay
from tallpole.solvers.methods import EXACT, GREEDY
from tallpole.stock.solving import solve

_PRECISION, _REPLAY_SECONDS = 0.01, 60.0  # these matter only where order times have to be drawn
_GAP = 1e-4  # far finer than a history can tell plans apart


@shared_args(STOCK)
def backtest(
    history: object,
    *,
    parts: object,
    budget: float,
    split: date | str | None = None,
    demand_cv: float | None = None,
    lead_cv: float | None = None,
    time_limit: float = 60.0,
    threads: int | None = None,
    seed: int = 0,
    **reading: Unpack[ReadOptions],
) -> Backtest:
    """Fit a depot on the jobs before `split`, plan for it in four ways, and replay the other jobs in a real store.

    Args:
        parts: A price list or a parts table, or a list of such files. It supplies what the history cannot.
        split: The first date of the later jobs. By default, it is the middle of the history.
        demand_cv: A doubt about demand, to replace the fitted one of every part.
        lead_cv: A doubt about lead time, to replace the fitted one of every part.
        time_limit: The seconds to spend on each exact plan.
    """
    dates = Options.of(reading).dates
    as_typed = budget
    budget, seed = number("budget", budget), whole("seed", seed)
    wait_model(STORE, demand_cv, lead_cv)  # checks the two
    usages, given, files = read_history_with_parts(history, parts, **reading)
    if not usages:
        raise InputError("history: has no jobs. It needs a row for each part that a past job used.")
    known = Given(given)
    check_currency(known.currency, budget=as_typed)
    past = SplitHistory(usages, known, split, dates)
    doubt = {name: cv for name, cv in (("demand_cv", demand_cv), ("lead_cv", lead_cv)) if cv is not None}
    rows = [_parts_row(row, doubt) for row in past.parts()]
    with without_input_warnings():  # they would name rows of a table that the user has not seen
        depot = Depot.from_tables(parts=rows)
    in_hand = _replayed(depot, [position.stock for position in depot.positions], past, seed)

    results = []
    for model, method in product((STORE, U), (EXACT, GREEDY)):
        search: dict[str, Any] = {"gap": _GAP, "time_limit": time_limit} if method.proves else {}
        with without_input_warnings():
            plan = solve(depot, budget=budget, assume=model.name, method=method.name, threads=threads, **search)
            if plan.interrupted:
                raise KeyboardInterrupt  # a plan that was cut short would not be a fair rival
            got = _replayed(depot, plan._levels.tolist(), past, seed)
        promised = {"predicted": plan.pipeline, "predicted_awp_days": plan.awp_days}
        results.append(
            Record(assume=model.name, method=method.name, status=plan.status, cost=plan.cost, **promised, **got)
        )
    return Backtest(
        split=past.split,
        budget=budget,
        earlier_jobs=sum(past.earlier.jobs.values()),
        later_jobs=sum(past.later.jobs.values()),
        drift=past.earlier.drift,
        baseline=in_hand.pipeline,
        baseline_awp_days=in_hand.awp_days,
        results=results,
        new_parts=past.new_parts(),
        grown_parts=past.grown_parts(),
        _currency=known.currency,
        _sources=files,
    )


def _parts_row(fitted: Record, doubt: dict[str, float]) -> dict[str, Any]:
    row = {name: value for name, value in fitted.items() if name not in ("missing", "flags")}
    return row | doubt if fitted.parent else row


def _replayed(depot: Depot, stock: Sequence[int], past: SplitHistory, seed: int) -> Record:
    """What the later jobs get from a stock. Their pipeline is at the rates at which they really came."""
    later, shelves = past.later, shelves_of(depot)
    wras = [
        replace(wra, rate=later.jobs[fold(wra.part)] / later.days) for wra in depot.wras if fold(wra.part) in later.jobs
    ]
    if not wras:
        raise InputError(f"split: no job on a WRA was inducted on or after {past.split}. Choose an earlier date.")
    plan = dict(zip((shelf.part for shelf in shelves), add_up(shelves, depot, stock), strict=True))
    settings = SimulationSettings(_PRECISION, seed, _REPLAY_SECONDS)
    (tally,) = settings.run([StoreReplay(wras, shelves, past.later_usages, [plan])])
    if settings.clock.interrupted:
        raise KeyboardInterrupt
    measured = measured_wras(tally)
    jobs = sum(wra.jobs for wra in measured)
    return Record(
        pipeline=tally.mean(0),
        interval=list(tally.estimate().interval(0.0)),
        awp_days=sum(wra.jobs * wra.awp_days.mean for wra in measured) / jobs,
        no_wait=sum(wra.jobs * (wra.no_wait or 0.0) for wra in measured) / jobs,
    )
