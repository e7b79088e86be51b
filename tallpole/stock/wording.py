"""Stock plans in plain words."""

from dataclasses import replace
from decimal import ROUND_CEILING, Context
from typing import TYPE_CHECKING

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.propagation import WaitState
from tallpole.reports.blocks import Block, Facts, Table, counted
from tallpole.stock import tables

if TYPE_CHECKING:
    from tallpole.stock.result import StockResult

ROWS_SHOWN, BARS_SHOWN = 10, 12
RIVALS = {"exact": "Exact plan", "greedy": "Greedy plan"}

_PLANS = {
    "exact": "The exact stock plan",
    "hull": "The nearest plan on the efficient curve",
    "greedy": "The greedy stock plan",
    "greedy-fill": "The greedy-fill stock plan",
}
_RULES = {
    "budget": "a budget of {:,.2f}",
    "target_awp": "a mean of at most {:,g} days awaiting parts",
    "target_pipeline": "a pipeline of at most {:,.2f}",
    "min_return": "a return of at least {:,g} on each unit of money",
}
_CONTESTANTS = {
    "greedy": "The greedy rule of Hodges (1993)",
    "greedy-fill": "The greedy rule, filling the budget,",
    "hull": "The nearest plan on the efficient curve",
}
_ASSUMED = {
    "U": "Jobs arrive at random, each needs a part by chance, and lead and repair times vary widely about their means. "
    "Each order is tied to the job that it will fill, which is cautious: a store that hands the first unit in to the "
    "oldest job waits less.",
    "SU": "Jobs arrive evenly, and lead and repair times are fixed. Only which parts a job needs is left to chance. "
    "A depot with uneven work or unreliable suppliers will wait longer.",
    "NU": "Nothing is left to chance: demands for each part arrive evenly, and lead and repair times are fixed. "
    "This is a best case, and a real depot will wait longer.",
    "palm": "Jobs arrive at random, and each needs a part by chance. The store hands the first unit in to the oldest "
    "job that waits for one (Palm's theorem).",
}


def mean_awp_days(standing: WaitState, factors: Array) -> float:
    rates = standing.forest.nodes["rate"][standing.forest.roots]
    return float((standing.awp_days * factors) @ rates / (rates.sum() or 1.0))


def money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 1000 else f"{amount:,.2f}"


def headline(result: "StockResult") -> str:
    what, rules = (
        _PLANS.get(result.method, "The plan given" if result._changed else "The stock in hand"),
        _rules(result),
    )
    weighted = ", with each WRA's wait weighted" if (result._factors != 1).any() else ""
    return (
        f"{what} for {result._forest.depot.name}{rules and ', with '}{rules} (assumptions {result.assume}{weighted})."
    )


def situation(subject: str, pipeline: float, assume: str, *, planned: bool) -> str:
    stock = "Under the plan" if planned else "With the stock in hand"
    return f"{stock}, the pipeline of {subject} is {money(pipeline)} (assumptions {assume})."


def _rules(result: "StockResult") -> str:
    return " or ".join(_RULES[name].format(value) for name, value in result._stops.items())


def plan_facts(result: "StockResult") -> Facts:
    saved = 1 - result.pipeline / result.baseline if result.baseline else 0.0
    added = [row["added"] for row in result.plan if row["added"] > 0]
    before = mean_awp_days(result._before, result._factors)
    facts = [
        (
            "Spent",
            f"{result.cost:,.2f} on {counted(sum(added), 'unit')}, at {len(added):,} of {len(result.plan):,} positions",
        ),
        (
            "Pipeline",
            f"{money(result.baseline)} before, {money(result.pipeline)} after "
            f"({abs(saved):.1%} {'more' if saved < 0 else 'less'} value awaiting parts)",
        ),
        ("Awaiting parts", f"{before:,.2f} days before, {result.awp_days:,.2f} after, for the mean job"),
    ]
    return Facts(facts if result.method == "given" else [*facts, ("Proof", result._proof_in_words())])


def top_buys(result: "StockResult") -> Table:
    return replace(tables.buys(result).without("held", "price"), title="The buys that matter most")


def plan_summary(result: "StockResult") -> list[Block]:
    bought = top_buys(result)
    return [
        headline(result),
        plan_facts(result),
        *caution(result),
        (bought if bought.rows else tables.wra_table(result)).head(ROWS_SHOWN),
    ]


def caution(result: "StockResult") -> list[str]:
    """Simulation has shown the optimum exploiting this approximation (Hodges 1993, Section A.1.1)."""
    nodes = result._forest.nodes
    if result.assume in ("NU", "SU") and ((nodes["count"] > 0) & (nodes["parent"] >= 0)).any():
        return [
            f"{result.assume} gives every repair of an SRA its mean time, which can flatter a plan badly. "
            "Check this one with tallpole stock simulate."
        ]
    return []


def decision(result: "StockResult") -> str:
    """What to do, what it achieves, and how sure that is."""
    bought = [row for row in result.plan if row["added"] > 0]
    units, parts = counted(sum(row["added"] for row in bought), "unit"), len({row["part"] for row in bought})
    if not result._changed:
        words = "With the stock in hand" if result.method == "given" else "Buy nothing. With the stock in hand"
        words += f", the pipeline (the value of the assemblies that await parts) is {money(result.pipeline)}."
    else:
        words = "This plan spends" if result.method == "given" or result._missed else "Spend"
        words += f" {result.cost:,.2f} on {units} of {counted(parts, 'part')}. "
        change = result.pipeline - result.baseline
        share = f" by {_share(abs(change) / result.baseline)}," if result.baseline and change else ""
        words += (
            f"That {'cuts' if change < 0 else 'raises' if change else 'takes'} the pipeline, the value of the "
            f"assemblies that await parts,{share} from {money(result.baseline)} to {money(result.pipeline)}."
        )
    return f"{words} {_assurance(result)}".strip()


def _share(share: float) -> str:
    """Never rounded to all or nothing."""
    return "under 0.1%" if share < 0.001 else "over 99.9%" if 0.999 < share < 1 else f"{share:.1%}"


def _assurance(result: "StockResult") -> str:
    if result.method == "given":
        return ""
    if result._missed:
        return f"It falls short of the target: {_rules(result)}."
    cut_short = "The run was interrupted. " * result.interrupted
    if result.gap is None:
        return f"{cut_short}It comes from the greedy rule, with {_rules(result)}, and is not proved the best."
    rivals = f"No {'plan with' if result.budget is not None else 'plan that aims for'} {_rules(result)}"
    better = "does better" if result.budget is not None or "min_return" in result._stops else "costs less"
    if result.gap <= 1e-6:
        return f"{cut_short}{rivals} {better}{' by more than a millionth' * (result.gap > 0)}: that is proved."
    # Rounded up, so that the claim stays true.
    percent = Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{100 * result.gap:.12g}")
    return f"{cut_short}{rivals} {better} by more than {percent:f}%: that is proved."


def verdict(exact: "StockResult", other: "StockResult") -> str:
    """How another plan fares beside the exact one, under the exact one's stop rule."""
    who = _CONTESTANTS.get(other.method, "This plan")
    if other.interrupted:
        return f"{who} was interrupted, so this is no fair contest."
    if exact.budget is not None and other.cost > exact.budget:
        return f"{who} passes the budget by {other.cost - exact.budget:,.2f}, so this is no fair contest."
    if exact.budget is None and other._missed:
        return f"{who} runs out of picks before it meets the target."
    behind = replace(other, _stops=exact._stops)._objective - exact._objective
    if behind <= 1e-9 * exact._objective:
        proved = exact.status == "optimal"
        return f"{who} does as well here." if proved else f"{who} is as good as any that the search found in its time."
    if exact.budget is not None:
        saving = exact.baseline - exact.pipeline
        missed = f", and so misses {behind / saving:.2%} of the saving" if saving > 0 else ""
        return f"{who} leaves {money(behind)} more in the pipeline than the exact plan{missed}."
    if "min_return" in exact._stops:
        return f"{who} ends {money(behind)} higher in pipeline + return × cost."
    return f"{who} spends {behind:,.2f} more to meet the same target."


def assumptions(assume: str, *more: tuple[str, str]) -> Facts:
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
        (f"Chance ({assume})", _ASSUMED[assume]),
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
    ]
    return Facts([*items, *more], "Assumptions and limits")


def plan_assumptions(result: "StockResult") -> Facts:
    more = [("SRAs", words) for words in caution(result)]
    if (result._factors != 1).any():
        least, most = result._factors.min(), result._factors.max()
        more.append(("Weights", f"Every figure has each WRA's wait multiplied by a factor, {least:.3g} to {most:.3g}."))
    if result.method != "given":
        more.append(("Method", f"{_PLANS[result.method]}, with {_rules(result)}."))
        caveat = " That holds for this model and these data." * (result.gap is not None)
        more.append(("Proof", f"{result._proof_in_words().capitalize()}.{caveat}"))
    return assumptions(result.assume, *more)
