"""A stock plan as a page or a workbook, for someone who must approve it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING, NamedTuple

from tallpole.reports.blocks import Amount, Block, Chart, Column, Figures, Table
from tallpole.reports.limits import CURVES_NOTE, limit_blocks
from tallpole.reports.plots import plot_bars, plot_before_after, plot_curves
from tallpole.reports.proof import greedy_verdict, methods_table, proof, verdict
from tallpole.reports.stock import tables, wording
from tallpole.reports.stock.wording import Findings
from tallpole.results.curves import Point
from tallpole.results.stock import StockSolution, StockSolutions
from tallpole.solvers.methods import HULL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CurvesByMethod = Mapping[str, Sequence[Point]]

_METHODS_NOTE = " Hull is the nearest corner of the efficient curve, and greedy-fill goes on to use up a budget."
_MEASURES_NOTE = " Loss is the share of the exact plan's saving that a method misses, and excess its extra pipeline."


class Contest(NamedTuple):
    """Two plans under one stop rule."""

    exact: StockSolution
    other: StockSolution


def plan_document(
    result: StockSolution, findings: Findings, curves: CurvesByMethod, contest: Contest | None
) -> list[Block]:
    rival, methods = None, list[Block]()
    if contest:
        rival = contest.other if contest.exact is result else contest.exact
        methods.append(_contest_table(result, rival, contest))
    elif result._limits:
        methods.append("No rival plan within the limits was found to set beside this one.")
    elif result.cost:
        methods.append(
            "There was no time to set greedy against exact here. The command tallpole stock compare does that."
        )
    return _document(result, findings, _curve_chart(result, curves, rival), methods, [tables.ranked_list(result)])


def comparison_document(
    comparison: StockSolutions[StockSolution], findings: Findings, curves: CurvesByMethod
) -> list[Block]:
    best, greedy = comparison._exact, comparison._greedy
    note = greedy_verdict(comparison, wording.VOCABULARY) + _METHODS_NOTE
    if comparison._same_limit:
        note += _MEASURES_NOTE
    methods = methods_table(comparison, wording.VOCABULARY).without_blanks()
    methods = replace(methods, title="Greedy against exact", note=note, sheet="Methods", brief=True)
    appendices = [*tables.differences(comparison), tables.ranked_list(greedy)]
    return _document(best, findings, _curve_chart(best, curves, greedy), [methods], appendices)


def plot_plan(result: StockSolution, curves: CurvesByMethod, rival: StockSolution | None, ax: "Axes | None") -> "Axes":
    marks = {"This plan" if result._changed else "Stock in hand": (result.cost, result.pipeline)}
    if rival and rival is not result:
        marks[_label(rival)] = rival.cost, rival.pipeline
    return plot_curves(curves, "pipeline", plan=marks, ax=ax)


def plot_wras(result: StockSolution, ax: "Axes | None") -> "Axes":
    table = tables.wra_table(result).head(wording.BARS_SHOWN)
    shown = {column.key: [row[place] for row in table.rows] for place, column in enumerate(table.columns)}
    labels = [f"{wra} {name}".strip() for wra, name in zip_longest(shown["wra"], shown.get("name", ()), fillvalue="")]
    if not result._changed:
        return plot_bars(labels, shown["pipeline"], "pipeline", ax=ax)
    return plot_before_after(labels, shown["baseline"], shown["pipeline"], "pipeline", ax=ax)


def _document(
    result: StockSolution, findings: Findings, curve: Chart, methods: Sequence[Block], appendices: list[Table]
) -> list[Block]:
    details = tables.cuts(result), tables.common_buys(result), tables.service(result), tables.shelves(result)
    return [
        wording.decision(result),
        _figures(result),
        *wording.real_store(result, findings),
        *limit_blocks(result, "pipeline"),
        curve,
        *methods,
        _wra_chart(result),
        tables.wra_table(result),
        tables.buys(result, findings.losses),
        *(table for table in (*details, *appendices) if table.rows),
        wording.plan_assumptions(result),
    ]


def _label(rival: StockSolution) -> str:
    return f"{rival.method.capitalize()} plan"


def _figures(result: StockSolution) -> Figures:
    pipeline = Amount(result.pipeline, tables.pipeline_style(result.baseline))
    days = Amount(result.awp_days, ",.1f", " days")
    if not result._changed:
        return Figures(
            [("Pipeline", pipeline, "of value awaiting parts"), ("Awaiting parts", days, "for the mean job")]
        )
    saving, before = result.baseline - result.pipeline, result._before.mean_awp_days
    budget = "on new stock" if result.budget is None else f"of a budget of {wording.money(result.budget)}"
    items = [
        (
            "Spend" if result.salvage is None else "Net spend",
            Amount(result.cost, ",.2f" if result.cost < 1e6 else ",.0f"),
            budget,
        ),
        ("Pipeline", pipeline, f"from {result.baseline:{pipeline.style}}"),
        ("Awaiting parts", days, f"a job, from {before:,.1f}"),
    ]
    if result.cost > 0:
        items.append(("Return", Amount(saving / result.cost, "z,.2f", "×"), "saving over spend"))
    return Figures(items)


def _curve_chart(result: StockSolution, curves: CurvesByMethod, rival: StockSolution | None) -> Chart:
    note = "The efficient curve joins the best plans for other sums of money. Where it flattens, more buys little."
    if HULL.name not in curves:
        note = "There was time for no more than this. The command tallpole stock curve traces the efficient curve."
    note += " The dashed line is the greedy rule: buy whatever returns most, and repeat."
    if result._limits:
        note += CURVES_NOTE
    return Chart("What the money buys", partial(plot_plan, result, curves, rival), note)


def _wra_chart(result: StockSolution) -> Chart:
    count = len(result.wras)
    note = f"The {wording.BARS_SHOWN} with the largest pipeline, of {count:,}." if count > wording.BARS_SHOWN else ""
    return Chart(
        "Each WRA, before and after" if result._changed else "Each WRA's pipeline", partial(plot_wras, result), note
    )


def _contest_table(result: StockSolution, rival: StockSolution, contest: Contest) -> Table:
    rows = [
        (label, plan.cost, plan.pipeline, plan.awp_days, "none" if plan.gap is None else proof(plan).split(";")[0])
        for label, plan in (("This plan", result), (_label(rival), rival))
    ]
    columns = [Column("method", "Plan"), Column("cost", "Spent", ",.2f")]
    columns += [Column("pipeline", "Pipeline", tables.pipeline_style(result.baseline))]
    columns += [Column("awp_days", "Days awaiting parts", ",.2f"), Column("proof", "Proof")]
    title = "This plan against the exact one" if contest.other._picks is None else "Greedy against exact"
    note = verdict(contest.exact, contest.other, wording.VOCABULARY)
    return Table(title, columns, rows, note=note, sheet="Methods", brief=True)
