"""The top of a stock plan's page: the decision, the wait that a job can expect, and what could make that wrong."""

import math
from typing import NamedTuple

import numpy as np

from tallpole.reports.approval import main_risks, misjudgement
from tallpole.reports.blocks import Amount, Block, Figures, counted, named
from tallpole.reports.money import MoneyFormat
from tallpole.reports.proof import direction, shortcomings
from tallpole.reports.stock import tables, wording
from tallpole.results.solution import GIVEN
from tallpole.results.stock import RealStoreValue, StockSolution
from tallpole.simulation.outcomes import Simulated


class Stress(NamedTuple):
    """The predicted mean wait under the plan, if one kind of input is higher than stated by the share `rise`."""

    rise: float
    with_more_jobs: float
    with_longer_leads: float


class Checks(NamedTuple):
    """How a plan fares outside the model and data that it was made for. Each is None if it could not be worked out."""

    simulated: Simulated | None
    in_real_store: RealStoreValue | None
    stress: Stress | None


def first_screen(result: StockSolution, checks: Checks) -> list[Block]:
    risks = {
        "The model": _model_risk(result, checks),
        "The data": _data_risk(result, checks.stress),
        "The timing": _timing_risk(result),
    }
    return [
        " ".join([_purchase(result), _effect(result, checks.simulated), *shortcomings(result)]),
        _figures(result, checks.simulated),
        main_risks(risks),
    ]


def _purchase(result: StockSolution) -> str:
    is_advice = result.method != GIVEN and not result._unreachable
    if not result._changed:
        return "Buy nothing." if is_advice else "This is the stock in hand."
    money, bought = MoneyFormat.of(result), np.flatnonzero(result._added > 0).tolist()
    units, parts = int(result._added[bought].sum()), len({result._points[at].part for at in bought})
    words = f"{'Spend' if is_advice else 'This plan spends'} {money.exact(result._purchases)} "
    words += f"on {counted(units, 'unit')} of {counted(parts, 'part')}."
    if result.salvage is not None and (result._added < 0).any():
        words += f" The stock to give up is {wording.given_up(result)}."
    return words


def _effect(result: StockSolution, simulated: Simulated | None) -> str:
    before, after = result._before.mean_awp_days, result.awp_days
    if not result._changed:
        words = f"The average job is predicted to wait {after:,.1f} days for parts."
        return f"{words} In a simulation it waits {simulated.after.figure:,.1f}." if simulated else words
    verb = direction(after - before, "raises", "cuts")
    words = f"That {verb} the average job's predicted wait for parts from {before:,.1f} days to {after:,.1f}."
    if simulated:
        words += (
            f" In a simulation, the wait goes from {simulated.before.figure:,.1f} to {simulated.after.figure:,.1f}."
        )
    return words


def _figures(result: StockSolution, simulated: Simulated | None) -> Figures:
    money, style = MoneyFormat.of(result), tables.pipeline_style(result.baseline)
    jobs_a_day = math.fsum(wra.rate or 0.0 for wra in result._depot.wras)

    def otherwise(figure: object) -> str:
        return f"; {figure} without the plan" if result._changed else ""

    items: list[tuple[str, Amount | str, str]] = []
    if result._changed:
        spend = money.amount(result.cost, ",.2f")
        budget = "on new stock" if result.budget is None else f"of a budget of {money.rounded(result.budget)}"
        items.append(("Spend" if result.salvage is None else "Net spend", spend, budget))
    before = result._before.mean_awp_days
    items.append(
        ("Awaiting parts", _days(result.awp_days), f"predicted for the average job{otherwise(format(before, ',.1f'))}")
    )
    if simulated:
        remark = f"played out job by job{otherwise(format(simulated.before.figure, ',.1f'))}"
        items.append(("Simulated wait", _days(simulated.after.figure), remark))
    else:
        items.append(("Simulated wait", "not run", _why_not_simulated(result)))
    remark = f"predicted at any one time{otherwise(format(jobs_a_day * before, ',.1f'))}"
    items.append(("Jobs waiting", Amount(jobs_a_day * result.awp_days, ",.1f"), remark))
    remark = f"the value of those jobs' units{otherwise(money.amount(result.baseline, style))}"
    items.append(("Pipeline", money.amount(result.pipeline, style), remark))
    return Figures(items)


def _days(days: float) -> Amount:
    return Amount(days, ",.1f", " days")


def _why_not_simulated(result: StockSolution) -> str:
    if not result._wait_model.can_simulate:
        return "this model is only a formula"
    if not any(wra.rate for wra in result._depot.wras):
        return "there are no jobs"
    return "too slow for this page; use tallpole stock simulate"


def _model_risk(result: StockSolution, checks: Checks) -> str:
    sentences = [*_disagreement(result, checks.simulated), *wording.caution(result)]
    if not result._store:
        sentences.append(f"The figures above are for the model {result.assume}.")
    return " ".join([*sentences, *wording.real_store(result, checks.in_real_store)])


def _disagreement(result: StockSolution, simulated: Simulated | None) -> list[str]:
    """The simulator plays the stated figures, so it is set against the prediction that has no doubt about them."""
    predicted = result._store.nominal.mean_awp_days if result._store else result.awp_days
    if simulated is None or not (verb := misjudgement(simulated.after, predicted)):
        return []
    days, pipeline = simulated.after.figure, MoneyFormat.of(result).rounded(simulated.after.value)
    return [f"The formulas {verb} waits here: the simulation gives {days:,.1f} days, and a pipeline of {pipeline}."]


def _data_risk(result: StockSolution, stress: Stress | None) -> str:
    words = "The rates and lead times are estimates."
    if result._store and wording.doubts(result):
        words += " The prediction allows for some error in them, and the simulation for none."
    if stress is None:
        return f"{words} If they are too low, jobs will wait longer."
    return (
        f"{words} The predicted wait becomes {stress.with_longer_leads:,.1f} days if suppliers take {stress.rise:.0%} "
        f"longer, or {stress.with_more_jobs:,.1f} if jobs come {stress.rise:.0%} more often."
    )


def _timing_risk(result: StockSolution) -> str:
    bought = [result._points[at] for at in np.flatnonzero(result._added > 0).tolist()]
    slowest = max(bought, key=lambda point: point.lead_days, default=None)
    if slowest is None or not slowest.lead_days:
        return ""
    return (
        "These are long-run averages, reached only once the new stock has arrived. "
        f"The slowest part to arrive is {named(slowest.part, slowest.name)}, in {slowest.lead_days:,.0f} days."
    )
