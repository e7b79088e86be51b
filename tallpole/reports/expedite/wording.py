"""A week's plans in plain words and short tables."""

from tallpole.instances.depot import Depot
from tallpole.reports.blocks import Block, Column, Facts, counted
from tallpole.reports.expedite import tables
from tallpole.reports.expedite.measure import JOBS_FINISHED, measure_of
from tallpole.reports.expedite.tables import day_text
from tallpole.reports.limits import limit_tables, limits_passed
from tallpole.reports.money import MoneyFormat
from tallpole.reports.proof import Vocabulary, greedy_verdict, methods_table, plan_title, proof, rules
from tallpole.results.expedite import ExpediteSolution, ExpediteSolutions
from tallpole.results.solution import GIVEN

ROWS_SHOWN, BARS_SHOWN = 10, 15
_DIFFERENCES_SHOWN = 5


def vocabulary(result: ExpediteSolution) -> Vocabulary:
    measure = measure_of(result._depot)
    return Vocabulary(
        Column("availability", measure.title, ",.3f"),
        worse_by=lambda amount: f"ends {amount:,.3g} lower in {measure.label}",
        better_by=lambda amount: f"ends {amount:,.3g} higher in {measure.label}",
        improvement="gain",
    )


def headline(result: ExpediteSolution) -> str:
    what = plan_title(result, "plan") or ("The plan given" if result.actions else "Things as they stand")
    limits = f", with {rules(result)}" if result._stops else ""
    horizon = day_text(result._depot, result.horizon)
    doubts = [f"--{name} {cv:g}" for name, cv in (("date-cv", result.date_cv), ("lead-cv", result.lead_cv)) if cv]
    setting = f", under {' '.join(doubts)}" if doubts else ""
    return f"{what} for {result._depot.name} up to {horizon}{limits}{setting}."


def figures(result: ExpediteSolution) -> str:
    cost = MoneyFormat.of(result).exact(result.cost)
    if measure_of(result._depot) is JOBS_FINISHED:
        return f"finishes {result.availability:,.6g} jobs on average, and costs {cost}"
    return f"has an availability of {result.availability:,.6g}, and costs {cost}"


def assumptions(depot: Depot, *more: tuple[str, str]) -> Facts:
    measure = measure_of(depot)
    meaning = (
        "The schedule gives each job a contribution, such as the aircraft that it makes ready. Availability adds up "
        "each WRA's contributions, earliest job first, as far as its expected number of jobs in time."
    )
    if measure is JOBS_FINISHED:
        meaning = (
            "This is the expected number of jobs in time. The schedule has no contributions, so each job counts 1."
        )
    facts = [
        (
            "Terms",
            "A WRA (weapon replaceable assembly) is a unit that the depot repairs, and an SRA (shop replaceable "
            "assembly) is a part of one that is also repaired here.",
        ),
        (
            "In time",
            "A job is in time if it and its parts are there early enough for the WRA to be repaired, shipped and "
            "installed before the horizon.",
        ),
        (measure.title, meaning),
        ("Chance", _what_is_uncertain(depot)),
        (
            "Supply",
            "The oldest job is served first. Each part used is reordered or repaired, at once or with its batch.",
        ),
        (
            "An approximation",
            "The formulas are approximate for an SRA with several parts, or with both a batch and another SRA in it.",
        ),
        ("Source", "The model is that of Hodges (1993), Sections 3 and 5."),
    ]
    return Facts([*facts, *more], "Assumptions and limits")


def _what_is_uncertain(depot: Depot) -> str:
    week = depot.require_week()
    due_ins = any(row.sd_days for rows in week.shipments.values() for row in rows)
    dates = due_ins or any(move.sd_days for action in week.actions for move in action.moves)
    lead_times = any(at.lead_cv and at.parent is not None for at in depot.positions)
    sentences = ["The parts that a job needs are left to chance, but the day on which it starts is certain."]
    if dates:
        sentences.append("A shipment with a spread comes whole, on a normally distributed day.")
    else:
        sentences.append("Due dates are taken as certain.")
    if lead_times:
        sentences.append("A part whose lead time is in doubt has one gamma-distributed lead time for all its orders.")
    else:
        sentences.append("Lead times are taken as certain.")
    return " ".join(sentences)


def _shortfall(result: ExpediteSolution) -> str:
    return ", short of the target" if result._missed else ""


def why_none(result: ExpediteSolution) -> str:
    if result.actions or result.method == GIVEN or result.max_actions == 0 or result._clash is not None:
        return ""
    if any(stop.goal.minimises_cost for stop in result._stops) and not result._missed:
        return " The target is met with no action."
    if not (result._depot.week and result._depot.week.actions):
        return " There are no actions to choose from; expedite explain shows which parts to ask about."
    if result.gap is not None and result.gap <= 1e-6 and result._limits:
        return " No action adds anything within the limits."
    if result.gap is not None and result.gap <= 1e-6:
        return " No action adds anything" + ("." if result.budget is None else " for that money.")
    return ""


def plan_facts(result: ExpediteSolution) -> Facts:
    menu, cost = result._depot.require_week().actions, MoneyFormat.of(result).exact(result.cost)
    availability, lateness = f"{result.availability:,.3f}", f"{result._late:,.2f}"
    if result.actions:
        change = result.availability / result.baseline - 1 if result.baseline > 1e-3 * result.availability else None
        share = "" if change is None else f" ({abs(change):.1%} {'less' if change < 0 else 'more'})"
        availability = f"{result.baseline:,.3f} before, {availability} after{share}"
        lateness = f"{result._late_before:,.2f} before, {lateness} after"
    facts = [
        ("Spent", f"{cost} on {len(result.actions):,} of {counted(len(menu), 'action')}"),
        (
            measure_of(result._depot).title,
            f"{availability}, of a possible {result._full_availability:,.6g}{_shortfall(result)}",
        ),
        ("Late jobs", f"{lateness}, on average, of {result._jobs:,} scheduled"),
    ]
    return Facts(facts if result.method == GIVEN else [*facts, ("Proof", proof(result))])


def _limits(result: ExpediteSolution) -> list[Block]:
    return [*limits_passed(result), *limit_tables(result, measure_of(result._depot).label)]


def plan_summary(result: ExpediteSolution) -> list[Block]:
    table = tables.work_list(result) if result.work else tables.wra_table(result)
    return [headline(result) + why_none(result), plan_facts(result), *_limits(result), table.head(ROWS_SHOWN)]


def comparison_summary(comparison: ExpediteSolutions[ExpediteSolution]) -> list[Block]:
    best = comparison._exact
    return [
        headline(best) + why_none(best),
        plan_facts(best),
        *_limits(best),
        greedy_verdict(comparison, vocabulary(best)),
        methods_table(comparison, vocabulary(best)),
        *(table.head(_DIFFERENCES_SHOWN) for table in tables.differences(comparison)),
    ]
