"""Stock plans in plain words, and their summaries for a terminal."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from tallpole.reports.blocks import Block, Facts, Table, counted
from tallpole.reports.limits import limit_tables, limits_passed
from tallpole.reports.money import MoneyFormat
from tallpole.reports.proof import Vocabulary, greedy_verdict, methods_table, plan_title, proof, rules
from tallpole.reports.stock import tables
from tallpole.results.solution import GIVEN
from tallpole.results.stock import RealStoreValue, StockSolution, StockSolutions

ROWS_SHOWN, BARS_SHOWN = 10, 12
_DIFFERENCES_SHOWN = 5


class Findings(NamedTuple):
    """What the command has worked out around a plan, for its reports."""

    losses: Mapping[int, float]  # by stock point: the rise in the pipeline if its units were not bought
    in_real_store: RealStoreValue | None


def vocabulary(result: StockSolution) -> Vocabulary:
    money = MoneyFormat.of(result)
    return Vocabulary(
        money.column("pipeline", "Pipeline", ",.0f"),
        worse_by=lambda amount: f"leaves {money.rounded(amount)} more in the pipeline than the exact plan",
        better_by=lambda amount: f"leaves {money.rounded(amount)} less in the pipeline",
        improvement="saving",
    )


def headline(result: StockSolution) -> str:
    what = plan_title(result, "stock plan") or ("The plan given" if result._changed else "The stock in hand")
    limits = f", with {rules(result)}" if result._stops else ""
    weighted = ", with each WRA's wait weighted" if result._weighted else ""
    return f"{what} for {result._depot.name}{limits}, under --assume {result.assume}{weighted}."


def figures(result: StockSolution) -> str:
    money = MoneyFormat.of(result)
    return (
        f"has a pipeline of {money.amount(result.pipeline, ',.6g')} and a mean of {result.awp_days:,.6g} "
        f"days awaiting parts, and costs {money.exact(result.cost)}"
    )


def situation(subject: str, pipeline: str, assume: str, *, planned: bool) -> str:
    stock = "Under the plan" if planned else "With the stock in hand"
    return f"{stock}, the pipeline of {subject} is {pipeline}, under --assume {assume}."


def plan_facts(result: StockSolution) -> Facts:
    money = MoneyFormat.of(result)
    saved = 1 - result.pipeline / result.baseline if result.baseline else 0.0
    added = result._added[result._added > 0].tolist()
    count = len(result._points) if result._store else len(result._points) - len(result.wras)
    places = f"on {len(added):,} of {count:,} shelves" if result._store else f"at {len(added):,} of {count:,} positions"
    before = result._before.mean_awp_days
    facts = [("Pipeline", f"{money.rounded(result.pipeline)} of value awaiting parts")]
    facts.append(("Awaiting parts", f"{result.awp_days:,.2f} days, predicted for the average job"))
    if result._changed:
        change = f"{_share(abs(saved)) if saved else '0.0%'} {'more' if saved < 0 else 'less'} value awaiting parts"
        facts = [
            ("Spent", f"{money.exact(result._purchases)} on {counted(sum(added), 'unit')}, {places}"),
            *([("Given up", given_up(result))] if result.salvage is not None else []),
            ("Pipeline", f"{money.rounded(result.baseline)} before, {money.rounded(result.pipeline)} after ({change})"),
            (
                "Awaiting parts",
                f"{before:,.2f} days before, {result.awp_days:,.2f} after, predicted for the average job",
            ),
        ]
    elif result.method != GIVEN:
        facts.insert(0, ("Spent", "nothing"))
    if result._limits.min_stock and not result.limits_passed:
        facts.append(("Least stock", "every part holds its min_stock"))
    if result._store:
        facts.append(("Doubt", doubt(result)))
    return Facts(facts if result.method == GIVEN else [*facts, ("Proof", proof(result))])


def given_up(result: StockSolution) -> str:
    money, units = MoneyFormat.of(result), counted(-int(result._added[result._added < 0].sum()), "unit")
    return (
        f"{units}, for {money.exact(result._purchases - result.cost)} at {100 * (result.salvage or 0):.4g}% of "
        f"the price, so the net cost is {money.exact(result.cost)}"
    )


def _top_buys(result: StockSolution, losses: Mapping[int, float]) -> Table:
    return replace(tables.buys(result, losses).without("held", "price"), title="The buys that matter most")


def _limits_and_cuts(result: StockSolution) -> list[Block]:
    cuts = tables.cuts(result)
    return [*limits_passed(result), *limit_tables(result, "pipeline"), *([cuts.head(ROWS_SHOWN)] if cuts.rows else [])]


def comparison_summary(comparison: StockSolutions[StockSolution], findings: Findings) -> list[Block]:
    best = comparison._exact
    short = [
        table.head(_DIFFERENCES_SHOWN) for table in (_top_buys(best, findings.losses), *tables.differences(comparison))
    ]
    return [
        headline(best),
        plan_facts(best),
        *_limits_and_cuts(best),
        greedy_verdict(comparison, vocabulary(best)),
        *caution(best),
        *real_store(best, findings.in_real_store),
        methods_table(comparison, vocabulary(best)),
        *(replace(table, omitted=0) for table in short if table.rows),
    ]


def plan_summary(result: StockSolution, findings: Findings) -> list[Block]:
    bought, service = _top_buys(result, findings.losses), tables.service(result)
    shown = [table.head(ROWS_SHOWN) for table in (bought, service) if table.rows]
    return [
        headline(result),
        plan_facts(result),
        *caution(result),
        *real_store(result, findings.in_real_store),
        *_limits_and_cuts(result),
        *(shown or [tables.wra_table(result).head(ROWS_SHOWN)]),
    ]


def real_store(result: StockSolution, real: RealStoreValue | None) -> list[str]:
    """What a plan that was made under another model leaves in a real store."""
    if result._store:
        return []
    advice = "To plan for a real store, give --assume store."
    if real is None:
        return [f"A real store, with one shelf for each part, will see other figures. {advice}"]
    money, subject = MoneyFormat.of(result), "this plan" if result._changed else "this stock"
    doubted, nominal = money.rounded(real.pipeline), money.rounded(real.nominal_pipeline)
    pipeline = doubted if doubted == nominal else f"{doubted} ({nominal} if the data are exact)"
    return [
        f"In a real store, with one shelf for each part, {subject} leaves a wait of {real.awp_days:,.1f} days and a "
        f"pipeline of {pipeline}. {advice}"
    ]


def doubts(result: StockSolution) -> list[str]:
    """The doubts about the inputs that a store's figures allow for."""
    shelves, found = result._store.shelves if result._store else (), []
    for noun, column in (("demand rates", "demand_cv"), ("lead times", "lead_cv")):
        given = [getattr(shelf, column) for shelf in shelves]
        cvs = {getattr(result, column) if cv is None else cv for cv in given} or {0.0}
        if max(cvs) > 0:
            extent = f"{max(cvs):.0%}" if len(cvs) == 1 else f"{min(cvs):.0%} to {max(cvs):.0%}"
            found.append(f"{noun} may be out by about {extent}")
    return found


def doubt(result: StockSolution) -> str:
    if not (found := doubts(result)):
        return "none: every rate and lead time is taken as stated"
    nominal = MoneyFormat.of(result).rounded(result.nominal_pipeline)
    return f"{', and '.join(found)}; if all are as stated, the pipeline is {nominal}"


def caution(result: StockSolution) -> list[str]:
    """Simulation has shown the optimum exploiting this approximation (Hodges 1993, Section A.1.1)."""
    if result._wait_model.reaches_zero and result._depot._has_sras:
        return [
            f"{result.assume} gives every repair of an SRA its mean time, which can make a plan look far better than "
            "it is. Check this one with tallpole stock simulate."
        ]
    return []


def _share(share: float) -> str:
    """Never rounded to all or nothing."""
    if share < 0.001:
        return "under 0.1%"
    return "over 99.9%" if 0.999 < share < 1 else f"{share:.1%}"
