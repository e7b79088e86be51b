"""An expediting plan as a page or a workbook: the decision first, then the evidence for it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from tallpole.reports.blocks import Block, Chart, Figures, counted
from tallpole.reports.curves import how_sure
from tallpole.reports.expedite import tables, wording
from tallpole.reports.expedite.measure import measure_of
from tallpole.reports.limits import CURVES_NOTE
from tallpole.reports.plots import plot_bars, plot_before_after, plot_curves
from tallpole.reports.proof import greedy_verdict, methods_table, proof
from tallpole.results.curves import CurvePoints
from tallpole.results.expedite import ExpediteSolution, ExpediteSolutions
from tallpole.results.solution import GIVEN
from tallpole.solvers.methods import EXACT, GREEDY

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plan_document(
    result: ExpediteSolution, curves: CurvePoints, comparison: ExpediteSolutions[ExpediteSolution] | None
) -> list[Block]:
    rivals: list[ExpediteSolution] = []
    methods: list[Block] = []
    differences: list[Block] = []
    if comparison:
        rivals += [each for each in comparison.results if each.method in {EXACT.name, GREEDY.name} - {result.method}]
        note = greedy_verdict(comparison, wording.vocabulary(result))
        table = methods_table(comparison, wording.vocabulary(result))
        methods.append(replace(table, title="Greedy against exact", note=note, sheet="Methods", brief=True))
        differences += tables.differences(comparison)
    how_found = [] if result.method == GIVEN else [("Method", f"{wording.headline(result)} Proof: {proof(result)}.")]
    return [
        wording.decision(result),
        _figures(result),
        *wording.limits(result),
        _curve_chart(result, curves, rivals),
        *methods,
        _wra_chart(result),
        replace(tables.wra_table(result), brief=True),
        tables.work_list(result),
        *differences,
        *([tables.ranked_list(result)] if result.picks else []),
        wording.assumptions(result._depot, *how_found),
    ]


def plot_plan(
    result: ExpediteSolution, curves: CurvePoints, rivals: Sequence[ExpediteSolution], ax: "Axes | None"
) -> "Axes":
    marks = {"This plan" if result.actions else "No action": (result.cost, result.availability)}
    marks |= {
        f"{rival.method.capitalize()} plan": (rival.cost, rival.availability) for rival in rivals if rival is not result
    }
    return plot_curves(curves._points, measure_of(result._depot).label, plan=marks, ax=ax)


def plot_wras(result: ExpediteSolution, ax: "Axes | None") -> "Axes":
    wras, measure = sorted(result.wras, key=lambda wra: -wra.baseline_late)[: wording.BARS_SHOWN], "Expected late jobs"
    labels, before, after = ([wra[key] for wra in wras] for key in ("part", "baseline_late", "late"))
    if not result.actions:
        return plot_bars(labels, after, measure, ax=ax)
    return plot_before_after(labels, before, after, measure, ax=ax)


def _curve_chart(result: ExpediteSolution, curves: CurvePoints, rivals: Sequence[ExpediteSolution]) -> Chart:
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


def _figures(result: ExpediteSolution) -> Figures:
    late, before = (math.fsum(wra[key] for wra in result.wras) for key in ("late", "baseline_late"))
    jobs = f"of {sum(wra.jobs for wra in result.wras):,} scheduled"
    measure = measure_of(result._depot).title
    if not result.actions:
        return Figures(
            [(measure, f"{result.availability:,.3f}", "with no action"), ("Late jobs", f"{late:,.1f}", jobs)]
        )
    budget = "on supply actions" if result.budget is None else f"of a budget of {result.budget:,.2f}"
    return Figures(
        [
            ("Spend", f"{result.cost:,.2f}", budget),
            (
                "Actions",
                f"{len(result.actions):,}",
                f"on {counted(len({line.part for line in result.work}), 'part')}",
            ),
            (measure, f"{result.availability:,.3f}", f"from {result.baseline:,.3f}"),
            ("Late jobs", f"{late:,.1f}", f"from {before:,.1f}, {jobs}"),
        ]
    )
