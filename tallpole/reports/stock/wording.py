"""Stock plans in plain words."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.reports.blocks import Block, Column, Facts, Table, counted
from tallpole.reports.limits import limit_blocks
from tallpole.reports.proof import (
    Vocabulary,
    direction,
    greedy_verdict,
    methods_table,
    percent_up,
    plan_title,
    proof,
    rules,
    why_unreachable,
    within_limits,
)
from tallpole.reports.stock import tables
from tallpole.results.solution import GIVEN
from tallpole.results.stock import StockSolution, StockSolutions

ROWS_SHOWN, BARS_SHOWN = 10, 12
_DIFFERENCES_SHOWN = 5

_REPORT_LIMITS = (
    (
        "A steady state",
        "Rates, replacement factors, lead times and prices are taken as given and lasting, and parts fail "
        "independently. The figures are long-run means, reached only after new stock has arrived.",
    ),
    (
        "An approximation",
        "The model, from Hodges (1993), combines each part's mean wait. Real waits vary about their means, so "
        "a depot will see other figures. The command tallpole stock simulate measures the difference.",
    ),
    (
        "Left out",
        "Holding and ordering costs, shop capacity, expediting, and borrowing parts from other jobs. A part that "
        "is used in several places is stocked apart for each. Stock in hand counts as free.",
    ),
)
_STORE_LIMITS = (
    (
        "A steady state",
        "Rates, lead times and prices are taken as lasting, and parts fail independently. The figures are long-run "
        "means, reached only after new stock has arrived. The command tallpole stock backtest tries past jobs.",
    ),
    (
        "An approximation",
        "Shelves are taken to run out independently, which overstates waits a little where jobs need many parts. "
        "The command tallpole stock simulate measures the difference.",
    ),
    ("Left out", "Holding and ordering costs, shop capacity and expediting. Stock in hand counts as free."),
)


class Findings(NamedTuple):
    """What the command has worked out around a plan, for its reports."""

    losses: Mapping[int, float]  # by stock point: the rise in the pipeline if its units were not bought
    in_real_store: StockSolution | None  # the same plan under `store`, if it was made for another model


def money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 1000 else f"{amount:,.2f}"


VOCABULARY = Vocabulary(
    Column("pipeline", "Pipeline", ",.0f"),
    worse_by=lambda amount: f"leaves {money(amount)} more in the pipeline than the exact plan",
    better_by=lambda amount: f"leaves {money(amount)} less in the pipeline",
    improvement="saving",
)


def headline(result: StockSolution) -> str:
    what = plan_title(result, "stock plan") or ("The plan given" if result._changed else "The stock in hand")
    limits = f", with {rules(result)}" if result._stops else ""
    weighted = ", with each WRA's wait weighted" if result._weighted else ""
    return f"{what} for {result._depot.name}{limits} (assumptions {result.assume}{weighted})."


def figures(result: StockSolution) -> str:
    return (
        f"has a pipeline of {result.pipeline:,.6g} and a mean of {result.awp_days:,.6g} days awaiting parts, "
        f"and costs {result.cost:,.2f}"
    )


def situation(subject: str, pipeline: float, assume: str, *, planned: bool) -> str:
    stock = "Under the plan" if planned else "With the stock in hand"
    return f"{stock}, the pipeline of {subject} is {money(pipeline)} (assumptions {assume})."


def plan_facts(result: StockSolution) -> Facts:
    saved = 1 - result.pipeline / result.baseline if result.baseline else 0.0
    added = result._added[result._added > 0].tolist()
    count = len(result._points) if result._store else len(result._points) - len(result.wras)
    places = f"on {len(added):,} of {count:,} shelves" if result._store else f"at {len(added):,} of {count:,} positions"
    before = result._before.mean_awp_days
    facts = [
        (
            "Spent",
            f"{result._purchases:,.2f} on {counted(sum(added), 'unit')}, {places}",
        ),
        (
            "Pipeline",
            f"{money(result.baseline)} before, {money(result.pipeline)} after "
            f"({_share(abs(saved)) if saved else '0.0%'} {'more' if saved < 0 else 'less'} value awaiting parts)",
        ),
        ("Awaiting parts", f"{before:,.2f} days before, {result.awp_days:,.2f} after, for the mean job"),
    ]
    if result.salvage is not None:
        facts.insert(1, ("Given up", f"{_given_up(result)}, so the net cost is {result.cost:,.2f}"))
    if result._limits.min_stock and not result.limits_passed:
        facts.append(("Least stock", "every part holds its min_stock"))
    if result._store:
        facts.append(("Doubt", doubt(result)))
    return Facts(facts if result.method == GIVEN else [*facts, ("Proof", proof(result))])


def _given_up(result: StockSolution) -> str:
    units = counted(-int(result._added[result._added < 0].sum()), "unit")
    return f"{units}, for {result._purchases - result.cost:,.2f} at {100 * (result.salvage or 0):.4g}% of the price"


def _top_buys(result: StockSolution, losses: Mapping[int, float]) -> Table:
    return replace(tables.buys(result, losses).without("held", "price"), title="The buys that matter most")


def _limits_and_cuts(result: StockSolution) -> list[Block]:
    cuts = tables.cuts(result)
    return [*limit_blocks(result, "pipeline"), *([cuts.head(ROWS_SHOWN)] if cuts.rows else [])]


def comparison_summary(comparison: StockSolutions[StockSolution], findings: Findings) -> list[Block]:
    best = comparison._exact
    short = [
        table.head(_DIFFERENCES_SHOWN) for table in (_top_buys(best, findings.losses), *tables.differences(comparison))
    ]
    return [
        headline(best),
        plan_facts(best),
        *_limits_and_cuts(best),
        greedy_verdict(comparison, VOCABULARY),
        *caution(best),
        *real_store(best, findings),
        methods_table(comparison, VOCABULARY),
        *(replace(table, omitted=0) for table in short if table.rows),
    ]


def plan_summary(result: StockSolution, findings: Findings) -> list[Block]:
    bought, service = _top_buys(result, findings.losses), tables.service(result)
    shown = [table.head(ROWS_SHOWN) for table in (bought, service) if table.rows]
    return [
        headline(result),
        plan_facts(result),
        *caution(result),
        *real_store(result, findings),
        *_limits_and_cuts(result),
        *(shown or [tables.wra_table(result).head(ROWS_SHOWN)]),
    ]


def real_store(result: StockSolution, findings: Findings) -> list[str]:
    """What a plan that was made under another model leaves in a real store."""
    if result._store:
        return []
    advice = "To plan for a real store, give --assume store."
    real = findings.in_real_store
    if real is None:
        return [f"A real store, with one shelf for each part, will see other figures. {advice}"]
    subject = "this plan" if result._changed else "this stock"
    return [
        f"In a real store, with one shelf for each part, {subject} leaves a pipeline of {money(real.nominal_pipeline)} "
        f"at the stated figures, and of {money(real.pipeline)} allowing for doubt about them. {advice}"
    ]


def doubt(result: StockSolution) -> str:
    """The doubt about the inputs that a store's figures allow for."""
    shelves, parts = result._store.shelves if result._store else (), []
    for noun, column in (("demand rates", "demand_cv"), ("lead times", "lead_cv")):
        given = [getattr(shelf, column) for shelf in shelves]
        cvs = {getattr(result, column) if cv is None else cv for cv in given} or {0.0}
        if max(cvs) > 0:
            extent = f"{max(cvs):.0%}" if len(cvs) == 1 else f"{min(cvs):.0%} to {max(cvs):.0%}"
            parts.append(f"{noun} may be out by about {extent}")
    if not parts:
        return "none: every rate and lead time is taken as stated"
    return f"{', and '.join(parts)}; if all are as stated, the pipeline is {money(result.nominal_pipeline)}"


def caution(result: StockSolution) -> list[str]:
    """Simulation has shown the optimum exploiting this approximation (Hodges 1993, Section A.1.1)."""
    if result._wait_model.reaches_zero and any(at.children and at.used_on for at in result._depot.positions):
        return [
            f"{result.assume} gives every repair of an SRA its mean time, which can flatter a plan badly. "
            "Check this one with tallpole stock simulate."
        ]
    return []


def decision(result: StockSolution) -> str:
    """What to do, what it achieves, and how sure that is."""
    bought = result._added > 0
    units = counted(int(result._added[bought].sum()), "unit")
    parts = len({point.part for point, is_bought in zip(result._points, bought.tolist(), strict=True) if is_bought})
    if not result._changed:
        is_advice = result.method != GIVEN and result._clash is None
        words = "Buy nothing. With the stock in hand" if is_advice else "With the stock in hand"
        words += f", the pipeline (the value of the assemblies that await parts) is {money(result.pipeline)}."
    else:
        words = "This plan spends" if result.method == GIVEN or result._unreachable else "Spend"
        words += f" {result._purchases:,.2f} on {units} of {counted(parts, 'part')}. "
        if result.salvage is not None and (result._added < 0).any():
            words += f"The stock to give up is {_given_up(result)}, so the net cost is {result.cost:,.2f}. "
        change = result.pipeline - result.baseline
        verb = direction(change, "raises", "cuts")
        share = f" by {_share(abs(change) / result.baseline)}," if result.baseline and change else ""
        words += (
            f"That {verb} the pipeline, the value of the assemblies that await parts,{share} "
            f"from {money(result.baseline)} to {money(result.pipeline)}."
        )
    return f"{words} {_assurance(result)}".strip()


def _share(share: float) -> str:
    """Never rounded to all or nothing."""
    if share < 0.001:
        return "under 0.1%"
    return "over 99.9%" if 0.999 < share < 1 else f"{share:.1%}"


def _assurance(result: StockSolution) -> str:
    if result.method == GIVEN:
        return ""
    if result._clash is not None:
        return f"{why_unreachable(result)}."
    if result._unreachable:
        return f"It falls short of the target: {rules(result)}."
    cut_short = "The run was interrupted. " if result.interrupted else ""
    if result.gap is None:
        source = "the greedy rule" if result._picks is not None else f"the method {result.method}"
        return f"{cut_short}It comes from {source}, with {rules(result)}, and is not proved the best."
    [stop] = result._stops
    rivals = f"No plan with {stop.words}" if stop.caps_resource else f"No plan that aims for {stop.words}"
    better = "costs less" if stop.goal.minimises_cost else "does better"
    if result.gap > 1e-6:
        better += f" by more than {percent_up(result.gap)}"
    elif result.gap > 0:
        better += " by more than a millionth"
    return f"{cut_short}{rivals} {better}{within_limits(result)}: that is proved."


def assumptions(model: WaitModel, *more: tuple[str, str]) -> Facts:
    items = [
        (
            "Terms",
            "A WRA is an assembly that the depot repairs, and an SRA a repairable part of one. A job awaits parts "
            "until the slowest part that it needs arrives.",
        ),
        (
            "The pipeline",
            "Each WRA's price × its jobs per day × the days that a job awaits parts, summed. It is value tied up at "
            "any moment, not a yearly cost. Time in repair and in transit is left out, since stock cannot change it.",
        ),
        (f"Chance ({model.name})", model.description),
        *(_STORE_LIMITS if model.shared_shelves else _REPORT_LIMITS),
    ]
    return Facts([*items, *more], "Assumptions and limits")


def plan_assumptions(result: StockSolution) -> Facts:
    more = [("SRAs", words) for words in caution(result)]
    if result._store:
        more.append(("Doubt", f"{doubt(result).capitalize()}."))
        if any(use.line.cannibalise for shelf in result._store.shelves for use in shelf.uses):
            more.append(("Cannibalisation", "Parts marked cannibalise are moved between jobs, to the oldest first."))
    if result._limits.min_stock:
        more.append(("Least stock", "No part should hold less than its min_stock, and the budget pays for that."))
    if result.salvage is not None:
        more.append(("Salvage", f"A unit given up returns {100 * result.salvage:.4g}% of its price to the budget."))
    if result._weighted:
        least, most = result._factors.min(), result._factors.max()
        more.append(("Weights", f"Every figure has each WRA's wait multiplied by a factor, {least:.3g} to {most:.3g}."))
    if result.method != GIVEN:
        more.append(("Method", f"{plan_title(result, 'stock plan')}, with {rules(result)}."))
        caveat = "" if result.gap is None else " That holds for this model and these data."
        more.append(("Proof", f"{proof(result).capitalize()}.{caveat}"))
    return assumptions(result._wait_model, *more)
