"""What is proved of a plan, and how another fares beside it, in words. Both problems say these things alike."""

from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from typing import NamedTuple

from tallpole.reports.blocks import Column, Table
from tallpole.reports.limits import listed
from tallpole.results.solution import GIVEN, OPTIMAL, Comparison, Solution
from tallpole.solvers.methods import EXACT, METHODS

NARROW_GAP = 1e-3  # a plan with a wider gap is "within" it, and never "optimal", whatever gap was asked for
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


def claim(solution: Solution) -> str:
    """Completes "The plan is ..."."""
    if solution.gap is None:
        return "not proved the best"
    if is_optimal(solution):
        return "proved optimal"
    return f"proved within {percent_up(solution.gap) if solution.gap >= 1e-6 else f'{solution.gap:.1e}'} of the best"


def proof(solution: Solution) -> str:
    """The claim with its gap, and what would narrow a wide one."""
    if solution._clash is not None:
        reason = why_unreachable(solution)
        return f"none: {reason[0].lower()}{reason[1:]}"
    if solution.gap is None:
        return "none: this plan is not proved the best"
    if is_optimal(solution):
        return f"proved optimal (gap {solution.gap:.1e})" if solution.gap else "proved optimal (gap 0)"
    words = f"{claim(solution)} (the gap)"
    if solution.interrupted:
        return f"{words}; interrupted"
    if solution.method != EXACT.name:
        return words
    return (
        f"{words}; a smaller --gap may close it" if solution.status == OPTIMAL else f"{words}; more time may close it"
    )


def plan_title(solution: Solution, noun: str) -> str | None:
    """None for a plan that the user brought, or that stands in where no plan keeps within the limits."""
    if solution._clash is not None:
        return f"The nearest {noun}" if solution._is_nearest else None
    if solution.method in METHODS:
        return METHODS[solution.method].plan_title.format(plan=noun)
    return None if solution.method == GIVEN else f"The {noun} from {solution.method}"


def rules(solution: Solution) -> str:
    return " or ".join(stop.words for stop in solution._stops) + within_limits(solution)


def within_limits(solution: Solution) -> str:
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
    if solution._out_of_time:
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
    [stop] = exact._stops
    if other.interrupted:
        return "was interrupted, so this is no fair contest"
    if other.limits_passed:
        return f"does not keep to {listed(other.limits_passed)}, so this is no fair contest"
    if not other._meets(stop):
        if stop.goal.minimises_cost:
            return "runs out of picks before it meets the target" if other._picks is not None else "misses the target"
        return f"passes the budget by {other._used(stop.resource) - stop.amount:,.2f}, so this is no fair contest"
    behind = other._objective(stop) - exact._objective(stop)
    if exact._missed:
        return "meets the target, which the exact search did not in its time"
    if abs(behind) <= _SAME * abs(exact._objective(stop)):
        return "does as well here" if is_optimal(exact) else "is as good as any that the search found"
    if stop.goal.minimises_cost:
        difference = f"spends {abs(behind):,.2f} {'more' if behind > 0 else 'less'} to meet the same target"
    elif not stop.caps_resource:
        difference = f"ends {abs(behind):,.2f} {'higher' if behind > 0 else 'lower'} in pipeline + return × cost"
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
    columns = [Column("method", "Method"), Column("cost", "Spent", ",.2f"), vocabulary.value, *measures]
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
