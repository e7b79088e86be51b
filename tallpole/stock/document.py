"""A stock plan as a page or a workbook, for someone who must approve it."""

from collections.abc import Sequence
from functools import partial

from tallpole.reports.blocks import Amount, Block, Chart, Column, Figures, Table
from tallpole.stock import tables, wording
from tallpole.stock.result import StockResult


def document(result: StockResult, methods: Sequence[Table] = (), greedy: StockResult | None = None) -> list[Block]:
    """A comparison brings the `greedy` plan and its own tables of the `methods`, all but the first as appendices."""
    rival: StockResult | None = greedy
    contests: Sequence[Block] = methods[:1]
    if not methods and (contest := result._contest):
        rival = contest.other if contest.exact is result else contest.exact
        contests = [_contest_table(result, *contest)]
    elif not methods and result.cost:
        contests = ["There was no time to set greedy against exact here. The command tallpole stock compare does that."]
    extras = (tables.cuts(result), tables.common_buys(result), *methods[1:], tables.ranked_list(greedy or result))
    return [
        wording.decision(result),
        _figures(result),
        _curve_chart(result, rival),
        *contests,
        _wra_chart(result),
        tables.wra_table(result),
        tables.buys(result),
        *(table for table in extras if table.rows),
        wording.plan_assumptions(result),
    ]


def _figures(result: StockResult) -> Figures:
    pipeline = Amount(result.pipeline, tables.pipeline_style(result.baseline))
    days = Amount(result.awp_days, ",.1f", " days")
    if not result._changed:
        return Figures(
            [("Pipeline", pipeline, "of value awaiting parts"), ("Awaiting parts", days, "for the mean job")]
        )
    saving, before = result.baseline - result.pipeline, wording.mean_awp_days(result._before, result._factors)
    budget = "on new stock" if result.budget is None else f"of a budget of {wording.money(result.budget)}"
    items = [
        ("Spend", Amount(result.cost, ",.2f" if result.cost < 1e6 else ",.0f"), budget),
        ("Pipeline", pipeline, f"from {result.baseline:{pipeline.style}}"),
        ("Awaiting parts", days, f"a job, from {before:,.1f}"),
    ]
    if result.cost:
        items.append(("Return", Amount(saving / result.cost, "z,.2f", "×"), "saving over spend"))
    return Figures(items)


def _curve_chart(result: StockResult, rival: StockResult | None) -> Chart:
    note = "The efficient curve joins the best plans for other sums of money. Where it flattens, more buys little."
    if "hull" not in result._curves:
        note = "There was time for no more than this. The command tallpole stock curve traces the efficient curve."
    note += " The dashed line is the greedy rule: buy whatever returns most, and repeat."
    return Chart("What the money buys", partial(result._plot, rival=rival), note)


def _wra_chart(result: StockResult) -> Chart:
    count = len(result.wras)
    note = f"The {wording.BARS_SHOWN} with the largest pipeline, of {count:,}." if count > wording.BARS_SHOWN else ""
    return Chart("Each WRA, before and after" if result._changed else "Each WRA's pipeline", result.plot_wras, note)


def _contest_table(result: StockResult, exact: StockResult, other: StockResult) -> Table:
    rows = [
        (
            "This plan" if plan is result else wording.RIVALS[plan.method],
            *(plan.cost, plan.pipeline, plan.awp_days),
            "none" if plan.gap is None else plan._proof_in_words().split(";")[0],
        )
        for plan in ((exact, other) if exact is result else (other, exact))
    ]
    columns = [Column("method", "Plan"), Column("cost", "Spent", ",.2f")]
    columns += [Column("pipeline", "Pipeline", tables.pipeline_style(result.baseline))]
    columns += [Column("awp_days", "Days awaiting parts", ",.2f"), Column("proof", "Proof")]
    title = "Greedy against exact" if other.method.startswith("greedy") else "This plan against the exact one"
    return Table(title, columns, rows, note=wording.verdict(exact, other), sheet="Methods", brief=True)
