"""An expediting plan as a page or a workbook: the decision first, then the evidence for it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from tallpole.reports.approval import FOR_THE_ANALYST, SIGNATURE, made_for, waits_chart
from tallpole.reports.blocks import Block, Chart, Facts
from tallpole.reports.curves import how_sure
from tallpole.reports.expedite import tables, wording
from tallpole.reports.expedite.first_screen import Slippage, first_screen
from tallpole.reports.expedite.measure import measure_of
from tallpole.reports.limits import CURVES_NOTE, limit_tables
from tallpole.reports.money import MoneyFormat
from tallpole.reports.plots import plot_bars, plot_before_after, plot_curves
from tallpole.reports.proof import greedy_verdict, methods_table, proof_facts
from tallpole.results.curves import CurvePoints
from tallpole.results.expedite import ExpediteSolution, ExpediteSolutions
from tallpole.simulation.outcomes import Simulated
from tallpole.solvers.methods import EXACT, GREEDY

if TYPE_CHECKING:
    from matplotlib.axes import Axes


Rivals = ExpediteSolutions[ExpediteSolution] | None


class WeekBackground(NamedTuple):
    """What the command has worked out around a plan, for its page."""

    simulated: Simulated | None
    slippage: Slippage
    curves: CurvePoints


def plan_document(result: ExpediteSolution, background: WeekBackground, comparison: Rivals) -> list[Block]:
    simulated, is_approvable = background.simulated, result.actions and not result._unreachable
    return [
        *first_screen(result, simulated, background.slippage),
        *([SIGNATURE] if is_approvable else []),
        tables.work_list(result),
        *waits_chart(simulated, changed=bool(result.actions)),
        _wra_chart(result),
        replace(tables.wra_table(result), brief=True),
        wording.assumptions(result._depot),
        FOR_THE_ANALYST,
        Facts([*proof_facts(result, wording.headline(result)), *_simulation_facts(result, simulated)]),
        *limit_tables(result, measure_of(result._depot).label),
        curve_chart(result, background.curves, comparison),
        *_methods(result, comparison),
        *([tables.ranked_list(result)] if result.picks else []),
        *made_for(result._made_with),
    ]


def _methods(result: ExpediteSolution, comparison: Rivals) -> list[Block]:
    if comparison is None:
        return []
    note = greedy_verdict(comparison, wording.vocabulary(result))
    table = methods_table(comparison, wording.vocabulary(result))
    table = replace(table, title="Greedy against exact", note=note, sheet="Methods", brief=True)
    return [table, *tables.differences(comparison)]


def _simulation_facts(result: ExpediteSolution, simulated: Simulated | None) -> list[tuple[str, str]]:
    if simulated is None:
        return []
    after, measure = simulated.after, measure_of(result._depot).phrase
    words = f"In the simulation, {after.figure:,.2f} ± {after.margin:,.2f} jobs are late (95%), and {measure} is"
    return [("Simulation", f"{words} {after.value:,.2f}.")]


def plot_plan(
    result: ExpediteSolution, curves: CurvePoints, rivals: Sequence[ExpediteSolution], ax: "Axes | None"
) -> "Axes":
    marks = {"This plan" if result.actions else "No action": (result.cost, result.availability)}
    marks |= {
        f"{rival.method.capitalize()} plan": (rival.cost, rival.availability) for rival in rivals if rival is not result
    }
    return plot_curves(curves._points, measure_of(result._depot).label, MoneyFormat.of(result), plan=marks, ax=ax)


def plot_wras(result: ExpediteSolution, ax: "Axes | None") -> "Axes":
    wras, measure = sorted(result.wras, key=lambda wra: -wra.baseline_late)[: wording.BARS_SHOWN], "Expected late jobs"
    labels, before, after = ([wra[key] for wra in wras] for key in ("part", "baseline_late", "late"))
    if not result.actions:
        return plot_bars(labels, after, measure, ax=ax)
    return plot_before_after(labels, before, after, measure, ax=ax)


def curve_chart(result: ExpediteSolution, curves: CurvePoints, comparison: Rivals) -> Chart:
    marked = {EXACT.name, GREEDY.name} - {result.method}
    rivals = [each for each in comparison.results if each.method in marked] if comparison else []
    note = "The efficient curve joins the best plans for other sums of money."
    if curves._gap is None:
        note = how_sure(curves)
    note += " The dashed line is the greedy rule: take whatever returns most, and repeat."
    if result._limits:
        note += CURVES_NOTE
    return Chart("What the money buys", partial(plot_plan, result, curves, rivals), note)


def _wra_chart(result: ExpediteSolution) -> Chart:
    count = len(result.wras)
    note = f"The {wording.BARS_SHOWN} with the most late jobs, of {count:,}." if count > wording.BARS_SHOWN else ""
    title = "Each WRA, before and after" if result.actions else "Each WRA's late jobs"
    return Chart(title, partial(plot_wras, result), note)
