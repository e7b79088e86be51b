"""A week's plan as a page or a workbook: the decision first, then the evidence for it."""

import math
from collections.abc import Sequence
from contextvars import Context
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from tallpole.expedite import wording
from tallpole.expedite.comparing import ExpediteComparison
from tallpole.expedite.curves import curves_of
from tallpole.expedite.methods import run
from tallpole.expedite.problem import Problem, Stops
from tallpole.expedite.result import ExpediteResult
from tallpole.reports.blocks import Block, Chart, Column, Figures, Table, counted
from tallpole.reports.plots import plot_bars, plot_before_after, plot_curves
from tallpole.solvers.clock import Clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SECONDS = 6.0  # for each search that a page adds to the one that was asked for
_REACH = 2.0  # the curves run to this many times the plan's money


def plan_document(result: ExpediteResult, comparison: ExpediteComparison | None = None) -> list[Block]:
    comparison = comparison or _contest(result)
    rivals = [comparison[method] for method in ("exact", "greedy") if method != result.method] if comparison else []
    blocks: list[Block] = [wording.decision(result), _figures(result), curve_chart(result, rivals)]
    if comparison:
        methods = replace(comparison._data(), title="Greedy against exact", note=comparison._verdict(), sheet="Methods")
        blocks += [replace(methods, brief=True)]
    blocks += [wra_chart(result), replace(wording.wra_table(result), brief=True), wording.work_list(result)]
    if comparison:
        blocks += [replace(table, brief=True) for table in comparison._difference_tables()]
    if result.picks:
        blocks.append(_picks(result))
    proof = (
        []
        if result.method == "given"
        else [("Method", f"{wording.headline(result)} Proof: {result._proof_in_words()}.")]
    )
    return [*blocks, wording.assumptions(*proof)]


def curve_chart(result: ExpediteResult, rivals: Sequence[ExpediteResult] = ()) -> Chart:
    reach = _REACH * max(result.cost, result.budget or 0.0) or None
    clock = Context().run(Clock, _SECONDS / 4 if result.interrupted else _SECONDS)  # deaf to an earlier Ctrl-C
    curves = curves_of(Problem(result._depot, result.horizon), reach, 200, clock)
    marks = {"This plan" if result.actions else "No action": (result.cost, result.availability)}
    marks |= {f"{rival.method.capitalize()} plan": (rival.cost, rival.availability) for rival in rivals}
    note = curves._note or "The efficient curve joins the best plans for other sums of money."
    note += " The dashed line is the greedy rule: take whatever returns most, and repeat."
    return Chart("What the money buys", lambda ax: plot_curves(curves._points, "availability", plan=marks, ax=ax), note)


def wra_chart(result: ExpediteResult) -> Chart:
    wras, measure = sorted(result.wras, key=lambda wra: -wra.baseline_late)[: wording.BARS_SHOWN], "Expected late jobs"
    labels, before, after = ([wra[key] for wra in wras] for key in ("part", "baseline_late", "late"))
    note = f"The {len(wras)} with the most late jobs, of {len(result.wras):,}." * (len(wras) < len(result.wras))
    if not result.actions:
        return Chart("Each WRA's late jobs", lambda ax: plot_bars(labels, after, measure, ax=ax), note)
    return Chart(
        "Each WRA, before and after", lambda ax: plot_before_after(labels, before, after, measure, ax=ax), note
    )


def drawn(chart: Chart, ax: "Axes | None") -> "Axes":
    """These charts make their own axes where they are given none."""
    return cast("Axes", chart.draw(cast("Axes", ax)))


def _figures(result: ExpediteResult) -> Figures:
    late, before = (math.fsum(wra[key] for wra in result.wras) for key in ("late", "baseline_late"))
    jobs = f"of {sum(wra.jobs for wra in result.wras):,} scheduled"
    if not result.actions:
        return Figures(
            [("Availability", f"{result.availability:,.3f}", "with no action"), ("Late jobs", f"{late:,.1f}", jobs)]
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
            ("Availability", f"{result.availability:,.3f}", f"from {result.baseline:,.3f}"),
            ("Late jobs", f"{late:,.1f}", f"from {before:,.1f}, {jobs}"),
        ]
    )


def _contest(result: ExpediteResult) -> ExpediteComparison | None:
    """The plan beside the optimum and the heuristic, where one stop rule makes that a fair question."""
    rules = result.budget, result.max_actions, result.min_availability
    if sum(rule is not None for rule in rules) != 1 or result.interrupted or result._missed:
        return None
    problem, plans = Problem(result._depot, result.horizon), {result.method: result}
    for method in (method for method in ("exact", "greedy") if method not in plans):
        plans[method] = run(problem, method, Stops(*rules), Clock(_SECONDS), gap=1e-6, overshoot=False)
    results = tuple(plans[method] for method in dict.fromkeys(("exact", result.method, "greedy")))
    return ExpediteComparison(results, result.min_availability is None)


def _picks(result: ExpediteResult) -> Table:
    columns = [Column("rank", "Rank", ",d"), Column("pick", "Pick"), Column("cost", "Cost", ",.2f")]
    columns += [Column("gain", "Gain", ",.3f"), Column("spent", "Spent so far", ",.2f")]
    columns += [Column("availability", "Availability", ",.3f")]
    return Table("Picks in order", columns, [[*pick.values()] for pick in result.picks], brief=True)
