"""A stock plan as a page or a workbook, for someone who must approve it and then for an analyst."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING, NamedTuple

from tallpole.reports.approval import FOR_THE_ANALYST, SIGNATURE, made_for, waits_chart
from tallpole.reports.blocks import Amount, Block, Chart, Column, Facts, Figures, Table
from tallpole.reports.limits import CURVES_NOTE, limit_tables
from tallpole.reports.money import MoneyFormat
from tallpole.reports.plots import PIPELINE, plot_bars, plot_before_after, plot_curves
from tallpole.reports.proof import greedy_verdict, methods_table, proof, proof_facts, verdict
from tallpole.reports.stock import tables, wording
from tallpole.reports.stock.assumptions import plan_assumptions
from tallpole.reports.stock.first_screen import Checks, first_screen
from tallpole.results.curves import Point
from tallpole.results.stock import StockSolution, StockSolutions
from tallpole.simulation.outcomes import Simulated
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

    def rival_of(self, result: StockSolution) -> StockSolution:
        return self.other if self.exact is result else self.exact


class Background(NamedTuple):
    """What the command has worked out around a plan, for its page."""

    losses: Mapping[int, float]
    checks: Checks
    curves: CurvesByMethod


def plan_document(result: StockSolution, background: Background, contest: Contest | None) -> list[Block]:
    rival, methods = None, list[Block]()
    if contest:
        rival = contest.rival_of(result)
        methods.append(_contest_table(result, rival, contest))
    elif result._limits:
        methods.append("No rival plan within the limits was found to set beside this one.")
    elif result.cost:
        methods.append(
            "There was no time to set greedy against exact here. The command tallpole stock compare does that."
        )
    return _document(result, background, rival, [*methods, *_filled(tables.ranked_list(result))])


def comparison_document(comparison: StockSolutions[StockSolution], background: Background) -> list[Block]:
    best, greedy = comparison._exact, comparison._greedy
    note = greedy_verdict(comparison, wording.vocabulary(best)) + _METHODS_NOTE
    if comparison._same_limit:
        note += _MEASURES_NOTE
    methods = methods_table(comparison, wording.vocabulary(best)).without_blanks()
    methods = replace(methods, title="Greedy against exact", note=note, sheet="Methods", brief=True)
    return _document(
        best, background, greedy, [methods, *_filled(*tables.differences(comparison), tables.ranked_list(greedy))]
    )


def plot_plan(result: StockSolution, curves: CurvesByMethod, rival: StockSolution | None, ax: "Axes | None") -> "Axes":
    marks = {"This plan" if result._changed else "Stock in hand": (result.cost, result.pipeline)}
    if rival and rival is not result:
        marks[_label(rival)] = rival.cost, rival.pipeline
    return plot_curves(curves, "pipeline", MoneyFormat.of(result), plan=marks, ax=ax)


def plot_wras(result: StockSolution, ax: "Axes | None") -> "Axes":
    table = tables.wra_table(result).head(wording.BARS_SHOWN)
    shown = {column.key: [row[place] for row in table.rows] for place, column in enumerate(table.columns)}
    labels = [f"{wra} {name}".strip() for wra, name in zip_longest(shown["wra"], shown.get("name", ()), fillvalue="")]
    measure = MoneyFormat.of(result).label(PIPELINE)
    if not result._changed:
        return plot_bars(labels, shown["pipeline"], measure, ax=ax)
    return plot_before_after(labels, shown["baseline"], shown["pipeline"], measure, ax=ax)


def _document(
    result: StockSolution, background: Background, rival: StockSolution | None, methods: Sequence[Block]
) -> list[Block]:
    simulated, is_approvable = background.checks.simulated, result._changed and not result._unreachable
    return [
        *first_screen(result, background.checks),
        *([SIGNATURE] if is_approvable else []),
        *([tables.buys(result, background.losses)] if result._changed else []),
        *_filled(tables.cuts(result)),
        *waits_chart(simulated, changed=result._changed),
        _wra_chart(result),
        *_filled(tables.wra_table(result), tables.service(result)),
        plan_assumptions(result),
        FOR_THE_ANALYST,
        *_returns(result),
        Facts([*proof_facts(result, wording.headline(result)), *_simulation_facts(result, simulated)]),
        *limit_tables(result, "pipeline"),
        curve_chart(result, background.curves, rival),
        *methods,
        *_filled(tables.shelves(result)),
        *made_for(result._made_with),
    ]


def _filled(*some: Table) -> list[Table]:
    return [table for table in some if table.rows]


def _label(rival: StockSolution) -> str:
    return f"{rival.method.capitalize()} plan"


def _returns(result: StockSolution) -> list[Figures]:
    if result.cost <= 0:
        return []
    money, ratio = MoneyFormat.of(result), (result.baseline - result.pipeline) / result.cost
    meaning = (
        f"Each {money.amount(1, 'd')} spent takes {money.exact(ratio)} out of the predicted pipeline. "
        "That is value which no longer waits for parts. It is not cash."
    )
    return [Figures([("Return", Amount(ratio, "z,.2f", "×"), meaning)])]


def _simulation_facts(result: StockSolution, simulated: Simulated | None) -> list[tuple[str, str]]:
    if simulated is None:
        return []
    money, (after, before) = MoneyFormat.of(result), simulated
    words = (
        f"Under {result.assume}, with every rate and lead time as stated, the simulated wait is {after.figure:,.2f} "
        f"± {after.margin:,.2f} days (95%). The simulated pipeline is {money.rounded(after.value)}"
    )
    return [
        ("Simulation", f"{words}, against {money.rounded(before.value)} before." if result._changed else f"{words}.")
    ]


def curve_chart(result: StockSolution, curves: CurvesByMethod, rival: StockSolution | None) -> Chart:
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
    columns = [Column("method", "Plan"), MoneyFormat.of(result).column("cost", "Spent")]
    columns += [tables.pipeline_column(result)]
    columns += [Column("awp_days", "Days awaiting parts", ",.2f"), Column("proof", "Proof")]
    title = "This plan against the exact one" if contest.other._picks is None else "Greedy against exact"
    note = verdict(contest.exact, contest.other, wording.vocabulary(result))
    return Table(title, columns, rows, note=note, sheet="Methods", brief=True)
