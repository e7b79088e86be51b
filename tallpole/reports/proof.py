"""What is proved of a plan, and how another fares beside it, in words. Both problems say these things alike."""

from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from typing import NamedTuple

from tallpole.reports.blocks import Column, Table
from tallpole.reports.limits import limits_passed, listed
from tallpole.reports.money import MoneyFormat
from tallpole.results.solution import GIVEN, OPTIMAL, Comparison, Solution
from tallpole.solvers.methods import EXACT, METHODS

NARROW_GAP = 1e-3  # a plan with a wider gap is "within" it, and never "optimal", whatever gap was asked for
_NO_BOUND = 0.99  # a gap this wide rounds up to 100%, and says nothing
_SAME = 1e-9  # of an objective: a smaller difference is rounding


class Vocabulary(NamedTuple):
    """How one problem speaks of its value."""

    value: Column
    worse_by: Callable[[float], str]
    better_by: Callable[[float], str]
    improvement: str  # "saving" or "gain"


def percent_up(share: float) -> str:
    """Rounded up to two digits, so that a claim of "within" stays true.

    >>> percent_up(0.01201)
    '1.3%'
    """
    return f"{Context(prec=2, rounding=ROUND_CEILING).create_decimal(f'{100 * share:.12g}'):f}%"


def direction(change: float, up: str, down: str) -> str:
    """The verb in "That ... it from a to b"."""
    if change == 0:
        return "takes"
    return up if change > 0 else down


def is_optimal(solution: Solution) -> bool:
    return solution.status == OPTIMAL and solution.gap is not None and solution.gap <= NARROW_GAP


def proof(solution: Solution) -> str:
    """What is proved, with its gap, and what would narrow a wide one."""
    if solution._clash is not None:
        reason = why_unreachable(solution)
        return f"none: {reason[0].lower()}{reason[1:]}"
    if solution.gap is None:
        return "none: this plan is not proved the best"
    if is_optimal(solution):
        return f"proved optimal (gap {solution.gap:.1e})" if solution.gap else "proved optimal (gap 0)"
    if solution.gap >= _NO_BOUND:
        words = "none: no useful bound was found"
    else:
        within = percent_up(solution.gap) if solution.gap >= 1e-6 else f"{solution.gap:.1e}"
        words = f"proved within {within} of the best (the gap)"
    return f"{words}; {remedy}" if (remedy := _remedy(solution)) else words


def _remedy(solution: Solution) -> str:
    if solution.interrupted:
        return "interrupted"
    if solution._bound_is_loose:
        return "in a store with SRAs the bound is loose, so this overstates what a better plan could gain"
    if solution.method != EXACT.name:
        return ""
    return "a smaller --gap may close it" if solution.status == OPTIMAL else "more time may close it"


def proof_facts(solution: Solution, headline: str) -> list[tuple[str, str]]:
    """How a plan was found, for the analyst's part of a page."""
    if solution.method == GIVEN:
        return []
    words = proof(solution)
    caveat = "" if words.startswith("none") else " A proof is about this model and these data, not about the depot."
    return [("Method", headline), ("Proof", f"{words[0].upper()}{words[1:]}.{caveat}")]


def shortcomings(solution: Solution) -> list[str]:
    """What whoever approves a plan must know of the way in which its search ended."""
    sentences = limits_passed(solution)
    if solution._clash is not None:
        sentences.append(f"{why_unreachable(solution)}.")
    elif solution._missed:
        sentences.append(f"It falls short of the target: {rules(solution)}.")
    if solution.interrupted:
        sentences.append("The search was interrupted, so a better plan may exist.")
    return sentences


def plan_title(solution: Solution, noun: str) -> str | None:
    """None for a plan that the user brought, or that stands in where no plan keeps within the limits."""
    if solution._clash is not None:
        return f"The nearest {noun}" if solution._is_nearest else None
    if solution.method in METHODS:
        return METHODS[solution.method].plan_title.format(plan=noun)
    return None if solution.method == GIVEN else f"The {noun} from {solution.method}"


def rules(solution: Solution) -> str:
    money = MoneyFormat.of(solution).exact
    return " or ".join(stop.worded(money) for stop in solution._stops) + _within_limits(solution)


def _within_limits(solution: Solution) -> str:
    is_within = solution._limits.each and not solution.limits_passed and solution._clash is None
    return ", within its other limits" if is_within else ""


def why_unreachable(solution: Solution) -> str:
    clash = solution._clash
    if clash is not None and not clash:
        return "No plan within the limits was found in time"
    if clash and len(clash) > 1:
        return f"These limits cannot all be met: {listed(clash)}"
    if clash:
        return f"No plan meets {clash[0]}"
    if solution._picks is not None:
        return f"The heuristic runs out of picks{' within the limits' if solution._limits else ''} before the target"
    if solution._seconds_left <= 0:
        return "No plan that meets the target was found in time"
    if solution._undecided:
        return "No plan that meets the target was found, though the search could not rule one out"
    return "No plan meets the target"


def verdict(exact: Solution, other: Solution, vocabulary: Vocabulary) -> str:
    """How another plan fares beside the exact one, under the exact one's stop rule."""
    who = METHODS[other.method].subject if other.method in METHODS and other.method != EXACT.name else "This plan"
    return f"{who} {_outcome(exact, other, vocabulary)}."


def greedy_verdict(comparison: Comparison[Solution], vocabulary: Vocabulary) -> str:
    if comparison._greedy is comparison._exact:
        return "The greedy rule of Hodges (1993) finds no plan within these limits."
    return verdict(comparison._exact, comparison._greedy, vocabulary)


def _outcome(exact: Solution, other: Solution, vocabulary: Vocabulary) -> str:
    [stop], money = exact._stops, MoneyFormat.of(exact)
    if other.interrupted:
        return "was interrupted, so this is no fair contest"
    if other.limits_passed:
        return f"does not keep to {listed(other.limits_passed)}, so this is no fair contest"
    if not other._meets(stop):
        if stop.goal.minimises_cost:
            return "runs out of picks before it meets the target" if other._picks is not None else "misses the target"
        return f"passes the budget by {money.exact(other.cost - stop.amount)}, so this is no fair contest"
    behind = other._objective(stop) - exact._objective(stop)
    if exact._missed:
        return "meets the target, which the exact search did not in its time"
    if abs(behind) <= _SAME * abs(exact._objective(stop)):
        return "does as well here" if is_optimal(exact) else "is as good as any that the search found"
    if stop.goal.minimises_cost:
        difference = f"spends {money.exact(abs(behind))} {'more' if behind > 0 else 'less'} to meet the same target"
    elif not stop.caps_resource:
        difference = (
            f"ends {money.exact(abs(behind))} {'higher' if behind > 0 else 'lower'} in pipeline + return × cost"
        )
    else:
        difference = vocabulary.worse_by(behind) if behind > 0 else vocabulary.better_by(-behind)
    if behind < 0:
        return f"does better here: it {difference}, since the exact search stopped before it closed its gap"
    improvement = abs(exact.baseline - exact.value)
    if stop.caps_resource and improvement:
        return f"{difference}, and so misses {behind / improvement:.2%} of the {vocabulary.improvement}"
    return difference


def methods_data(comparison: Comparison[Solution], vocabulary: Vocabulary) -> Table:
    """A row for each method, with `status` as the JSON has it."""
    measures = [Column(key, key.capitalize(), ".2%") for key in comparison._measures(EXACT.name)]
    columns = [
        Column("method", "Method"),
        MoneyFormat.of(comparison._exact).column("cost", "Spent"),
        vocabulary.value,
        *measures,
    ]
    columns += [Column("status", "Status"), Column("gap", "Gap", ".1e"), Column("seconds", "Seconds", ".2f")]
    rows = []
    for each in comparison.results:
        shares = comparison._measures(each.method).values()
        rows.append((each.method, each.cost, each.value, *shares, each.status, each.gap, each.seconds))
    return Table("The methods", columns, rows)


def methods_table(comparison: Comparison[Solution], vocabulary: Vocabulary) -> Table:
    """The same for people to read, where a wide gap is not called optimal."""
    table = methods_data(comparison, vocabulary)
    status = [column.key for column in table.columns].index("status")
    rows = [list(row) for row in table.rows]
    for row, each in zip(rows, comparison.results, strict=True):
        if each.status == OPTIMAL and not is_optimal(each):
            row[status] = f"within {percent_up(each.gap or 0.0)}"
    return replace(table, rows=rows)
