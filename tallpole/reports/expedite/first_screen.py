"""The top of an expediting plan's page: the decision, the jobs that will be late, and what could make that wrong."""

from typing import NamedTuple

from tallpole.reports.approval import main_risks, misjudgement
from tallpole.reports.blocks import Amount, Block, Figures, counted, named
from tallpole.reports.expedite import wording
from tallpole.reports.expedite.measure import measure_of
from tallpole.reports.expedite.tables import day_text
from tallpole.reports.money import MoneyFormat
from tallpole.reports.proof import direction, shortcomings
from tallpole.results.expedite import ExpediteSolution
from tallpole.results.solution import GIVEN
from tallpole.simulation.outcomes import Simulated


class Slippage(NamedTuple):
    """The predicted late jobs if everything on order comes `days` later than stated."""

    days: float
    with_plan: float
    without: float


def first_screen(result: ExpediteSolution, simulated: Simulated | None, slippage: Slippage) -> list[Block]:
    risks = {
        "The model": _model_risk(result, simulated),
        "The dates": _date_risk(result, slippage),
        "The main action": _action_risk(result),
    }
    return [
        " ".join([_decision(result, simulated), *shortcomings(result)]),
        _figures(result, simulated),
        main_risks(risks),
    ]


def _decision(result: ExpediteSolution, simulated: Simulated | None) -> str:
    horizon, before, after = day_text(result._depot, result.horizon), result._late_before, result._late
    if not result.actions:
        words = f"With no action, {after:,.1f} of {counted(result._jobs, 'job')} are predicted to miss {horizon}."
        words += f" In a simulation, {simulated.after.figure:,.1f} do." if simulated else ""
        return words + wording.why_none(result)
    verb = "This plan takes" if result.method == GIVEN or result._unreachable else "Take"
    words = (
        f"{verb} {counted(len(result.actions), 'supply action')}, for {MoneyFormat.of(result).exact(result.cost)}. "
        f"Of {counted(result._jobs, 'job')}, that {direction(after - before, 'raises', 'cuts')} the number "
        f"predicted to miss {horizon} from {before:,.1f} to {after:,.1f}."
    )
    if simulated:
        words += f" In a simulation, it goes from {simulated.before.figure:,.1f} to {simulated.after.figure:,.1f}."
    return words


def _figures(result: ExpediteSolution, simulated: Simulated | None) -> Figures:
    money = MoneyFormat.of(result)

    def otherwise(figure: float) -> str:
        return f"; {figure:,.1f} with no action" if result.actions else ""

    items: list[tuple[str, Amount | str, str]] = []
    if result.actions:
        budget = "on supply actions" if result.budget is None else f"of a budget of {money.rounded(result.budget)}"
        parts = counted(len({line.part for line in result.work}), "part")
        items.append(("Spend", money.amount(result.cost, ",.2f"), budget))
        items.append(("Actions", Amount(len(result.actions), ",d"), f"on {parts}"))
    remark = f"predicted, of {result._jobs:,}{otherwise(result._late_before)}"
    items.append(("Late jobs", Amount(result._late, ",.1f"), remark))
    if simulated:
        remark = f"late jobs, played out many times{otherwise(simulated.before.figure)}"
        items.append(("Simulated", Amount(simulated.after.figure, ",.1f"), remark))
    else:
        items.append(("Simulated", "not run", "too slow for this page; use tallpole expedite simulate"))
    remark = f"of {result._full_availability:,.1f} if every job were in time{otherwise(result.baseline)}"
    items.append((measure_of(result._depot).title, Amount(result.availability, ",.1f"), remark))
    return Figures(items)


def _model_risk(result: ExpediteSolution, simulated: Simulated | None) -> str:
    if simulated is None or not (verb := misjudgement(simulated.after, result._late)):
        return ""
    return f"The formulas {verb} the late jobs here: the simulation gives {simulated.after.figure:,.1f}."


def _date_risk(result: ExpediteSolution, slippage: Slippage) -> str:
    words = (
        f"These figures rely on the dates that suppliers give. If every delivery comes {slippage.days:g} days later, "
        f"{slippage.with_plan:,.1f} jobs are late"
    )
    return f"{words}, against {slippage.without:,.1f} with no action." if result.actions else f"{words}."


def _action_risk(result: ExpediteSolution) -> str:
    main = max(result.work, key=lambda line: line.loss, default=None)
    if main is None or main.loss <= 0:
        return ""
    measure = measure_of(result._depot).phrase
    return (
        f"Most depends on {main.action}, for {named(main.part, main.name)}. If it falls through, {measure} is "
        f"{result.availability - main.loss:,.2f}, not {result.availability:,.2f}."
    )
