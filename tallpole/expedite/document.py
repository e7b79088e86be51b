"""A week's plan as a page or a workbook: the decision first, then the evidence for it."""

import math
from collections.abc import Mapping
from dataclasses import replace

from tallpole.expedite import wording
from tallpole.expedite.comparing import ExpediteComparison
from tallpole.expedite.curves import curves_of
from tallpole.expedite.methods import run
from tallpole.expedite.problem import Problem, Stops
from tallpole.expedite.result import ExpediteResult
from tallpole.reports.blocks import Block, Chart, Column, Facts, Figures, Table
from tallpole.reports.plots import plot_before_after, plot_curves
from tallpole.solvers.clock import Clock

_SECONDS = 10.0  # for each search that a page adds to the one that was asked for
_BARS = 15

ASSUMPTIONS = Facts(
    [
        ("WRA, SRA", "A WRA is a unit that the depot repairs. An SRA is a part of it that is also repaired here."),
        ("In time", "A job and its parts are there before the horizon, less the WRA's process, ship and install days."),
        ("Availability", "Each WRA's contributions in order of induction, up to its expected number of jobs done."),
        ("Uncertain", "Only which parts a job needs. Inductions, due dates and lead times are taken as certain."),
        ("Supply", "First in, first out, with a reorder or a repair for each demand. Batches and scrap are left out."),
        ("Source", "Hodges (1993), Sections 3 and 5. The formula for an SRA with several parts is an approximation."),
    ],
    "Assumptions",
)


def plan_document(result: ExpediteResult, comparison: ExpediteComparison | None = None) -> list[Block]:
    blocks: list[Block] = [wording.headline(result), _figures(result)]
    comparison = comparison or _contest(result)
    marks = {"This plan": result}
    if comparison:
        marks |= {f"{m.capitalize()} plan": comparison[m] for m in ("exact", "greedy") if m != result.method}
    blocks.append(_curve_chart(result, marks))
    if comparison:
        differences = [replace(table, brief=True) for table in comparison._difference_tables()]
        blocks += [comparison._verdict(), comparison._data(), *differences]
    wras = sorted(result.wras, key=lambda wra: -wra.baseline_late)[:_BARS]
    bars = [wra.part for wra in wras], [wra.baseline_late for wra in wras], [wra.late for wra in wras]
    if result.actions:
        title = "Late jobs by WRA" if len(result.wras) <= _BARS else f"The {_BARS} WRAs with the most late jobs"
        blocks.append(Chart(title, lambda ax: plot_before_after(*bars, "Expected late jobs", ax=ax)))
    blocks += [replace(wording.wra_table(result), brief=True), wording.work_list(result)]
    if result.picks:
        blocks.append(_picks(result))
    return [*blocks, ASSUMPTIONS]


def _figures(result: ExpediteResult) -> Figures:
    late, before = (math.fsum(wra[key] for wra in result.wras) for key in ("late", "baseline_late"))
    jobs, acted = sum(wra.jobs for wra in result.wras), bool(result.actions)
    figures = [
        ("Spent", f"{result.cost:,.2f}", f"on {wording.counted(len(result.actions), 'action')}"),
        ("Availability", f"{result.availability:,.3f}", f"from {result.baseline:,.3f}" * acted),
        ("Late jobs", f"{late:,.1f}", f"from {before:,.1f}, " * acted + f"of {jobs:,} scheduled"),
    ]
    if result.method != "given":
        figures.append(("Proof", result.status.capitalize(), result._proof_in_words()))
    return Figures(figures)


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


def _curve_chart(result: ExpediteResult, plans: Mapping[str, ExpediteResult]) -> Chart:
    """Up to twice the money, so that the plan is seen beside what more would buy."""
    reach = 2 * max(result.cost, result.budget or 0.0) if result.cost else None
    curves = curves_of(Problem(result._depot, result.horizon), reach, 200, Clock(_SECONDS))
    marks = {name: (plan.cost, plan.availability) for name, plan in plans.items()}
    return Chart(
        "Availability against money spent",
        lambda ax: plot_curves(curves._points, "availability", plan=marks, ax=ax),
        curves._note or "Each point of the efficient curve is the best plan at its cost.",
    )


def _picks(result: ExpediteResult) -> Table:
    columns = [Column("rank", "Rank", ",d"), Column("pick", "Pick"), Column("cost", "Cost", ",.2f")]
    columns += [Column("gain", "Gain", ",.3f"), Column("spent", "Spent so far", ",.2f")]
    columns += [Column("availability", "Availability", ",.3f")]
    return Table("Picks in order", columns, [[*pick.values()] for pick in result.picks], brief=True)
