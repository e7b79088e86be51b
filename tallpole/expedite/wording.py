"""A week's plans in plain words and short tables."""

import math
from datetime import timedelta
from typing import TYPE_CHECKING

from tallpole.instances.depot import Depot
from tallpole.instances.tables.plans import place_text
from tallpole.reports.blocks import Column, Facts, Table, counted

if TYPE_CHECKING:
    from tallpole.expedite.result import ExpediteResult

ROWS_SHOWN, BARS_SHOWN = 10, 15

_PLANS = {
    "exact": "The exact plan",
    "hull": "The nearest plan on the efficient curve",
    "greedy": "The greedy plan",
    "greedy-fill": "The greedy-fill plan",
}


def day_text(depot: Depot, day: float) -> str:
    """A date, where the depot's days were counted from one."""
    today = depot.week.today if depot.week else None
    if today and day == int(day) and 0 < today.toordinal() + day <= today.max.toordinal():
        return str(today + timedelta(days=day))
    return f"day {day:g}"


def headline(result: "ExpediteResult") -> str:
    what = _PLANS.get(result.method, "The plan given" if result.actions else "Things as they stand")
    rules = [
        *([] if result.budget is None else [f"a budget of {result.budget:,.2f}"]),
        *([] if result.max_actions is None else [f"at most {counted(result.max_actions, 'action')}"]),
        *([] if result.min_availability is None else [f"an availability of at least {result.min_availability:,.10g}"]),
    ]
    limits = f", with {' or '.join(rules)}" if rules else ""
    horizon = day_text(result._depot, result.horizon)
    return f"{what} for {result._depot.name}{limits} (horizon {horizon}).{_why_none(result)}"


def decision(result: "ExpediteResult") -> str:
    """What to do, what it achieves, and how sure that is."""
    by = f"availability by {day_text(result._depot, result.horizon)}"
    if not result.actions:
        return f"With no action, {by} is {result.availability:,.3f}.{_why_none(result)}"
    change, verb = result.availability - result.baseline, "This plan takes" if result.method == "given" else "Take"
    words = (
        f"{verb} {counted(len(result.actions), 'supply action')}, for {result.cost:,.2f}. That "
        f"{'raises' if change > 0 else 'lowers' if change else 'takes'} {by} from {result.baseline:,.3f} to "
        f"{result.availability:,.3f}{', short of the target' * result._missed}."
    )
    return words if result.gap is None else f"{words} The plan is {result._proof_in_words().split(' (')[0]}."


def assumptions(*more: tuple[str, str]) -> Facts:
    facts = [
        ("WRA, SRA", "A WRA is a unit that the depot repairs. An SRA is a part of it that is also repaired here."),
        ("In time", "A job and its parts are there before the horizon, less the WRA's process, ship and install days."),
        ("Availability", "Each WRA's contributions in order of induction, up to its expected number of jobs done."),
        ("Uncertain", "Only which parts a job needs. Inductions, due dates and lead times are taken as certain."),
        ("Supply", "First in, first out, with a reorder or a repair for each demand. Batches and scrap are left out."),
        ("Source", "Hodges (1993), Sections 3 and 5. The formula for an SRA with several parts is an approximation."),
    ]
    return Facts([*facts, *more], "Assumptions and limits")


def _why_none(result: "ExpediteResult") -> str:
    if result.actions or result.method == "given" or result.max_actions == 0:
        return ""
    if result.min_availability is not None and not result._missed:
        return " The target is met with no action."
    if not (result._depot.week and result._depot.week.actions):
        return " There are no actions to choose from; expedite explain shows which parts to ask about."
    if result.status == "optimal":
        return " No action adds anything" + ("." if result.budget is None else " for that money.")
    return ""


def plan_facts(result: "ExpediteResult") -> Facts:
    jobs, menu = sum(wra["jobs"] for wra in result.wras), result._depot.week.actions if result._depot.week else ()
    late, late_before = (math.fsum(wra[key] for wra in result.wras) for key in ("late", "baseline_late"))
    availability, lateness = f"{result.availability:,.3f}", f"{late:,.2f}"
    if result.actions:
        change = result.availability / result.baseline - 1 if result.baseline > 1e-3 * result.availability else None
        share = "" if change is None else f" ({abs(change):.1%} {'less' if change < 0 else 'more'})"
        availability = f"{result.baseline:,.3f} before, {availability} after{share}"
        lateness = f"{late_before:,.2f} before, {lateness} after"
    facts = [
        ("Spent", f"{result.cost:,.2f} on {len(result.actions):,} of {counted(len(menu), 'action')}"),
        ("Availability", availability + ", short of the target" * result._missed),
        ("Late jobs", f"{lateness}, on average, of {jobs:,} scheduled"),
    ]
    return Facts(facts if result.method == "given" else [*facts, ("Proof", result._proof_in_words())])


def work_list(result: "ExpediteResult") -> Table:
    """A bundle's cost and loss stand on its first line."""
    columns = [Column("action", "Action"), Column("part", "Part"), Column("name", "Name"), Column("used_on", "Used on")]
    columns += [Column("units", "Units", ",d"), Column("from", "From"), Column("to", "To")]
    columns += [Column("cost", "Cost", ",.2f"), Column("loss", "Lost without it", ",.3f")]
    depot, rows, last = result._depot, [], None
    for line in sorted(result.work, key=lambda line: -line["loss"]):
        days = "new" if line.from_day is None else day_text(depot, line.from_day), day_text(depot, line.to_day)
        worth = (None, None) if line.action == last else (line.cost, line.loss)
        rows.append((line.action, line.part, line.name, place_text(line.used_on), line.units, *days, *worth))
        last = line.action
    note = "Most valuable first. Lost without it: the fall in availability if that action alone is left out."
    return Table("Work list", columns, rows, note=note).without_blanks()


def wra_table(result: "ExpediteResult") -> Table:
    late, availability = Column("late", "Late jobs", ",.2f"), Column("availability", "Availability", ",.3f")
    columns = [Column("part", "WRA"), Column("jobs", "Jobs", ",d"), late, availability]
    if result.actions:
        columns[2:] = [Column("cost", "Spent", ",.2f"), Column("baseline_late", "Late before", ",.2f")]
        columns += [Column("late", "Late after", ",.2f"), Column("baseline", "Availability before", ",.3f")]
        columns += [Column("availability", "Availability after", ",.3f")]
    wras = sorted(result.wras, key=lambda wra: -wra["baseline_late"])
    return Table("WRAs", columns, [[wra[column.key] for column in columns] for wra in wras])
