"""The limits on a plan beside its stop rule, and what each is costing. Both problems say these things alike."""

from collections.abc import Sequence

from tallpole.reports.blocks import Column, Table
from tallpole.results.solution import Solution

CURVES_NOTE = " The curves know only money: they ignore this plan's other limits, and any salvage."


def limits_passed(solution: Solution) -> list[str]:
    return [f"This plan does not keep to {listed(solution.limits_passed)}."] if solution.limits_passed else []


def limit_tables(solution: Solution, measure: str) -> list[Table]:
    """`measure` names the value, as a sentence would."""
    return [_table(solution, measure)] if solution._limit_lines else []


def listed(words: Sequence[str]) -> str:
    *others, last = words
    return f"{'; '.join(others)}; and {last}" if len(others) > 1 else " and ".join(words)


def _table(solution: Solution, measure: str) -> Table:
    saves_money = any(stop.goal.minimises_cost for stop in solution._stops)
    columns = [Column("limited", "Limit"), Column("most", "At most", ",.10g"), Column("used", "This plan", ",.6g")]
    columns.append(Column("price", f"One more is worth ({'money' if saves_money else measure})", ",.6g"))
    note = "Figures are summed over the units added, less any given up, or over the actions taken."
    if any(line.price is not None for line in solution._limit_lines):
        note += " The worth of one more unit is a rate: units come whole, so one small rise may gain more, or nothing."
    return Table("Limits", columns, solution._limit_lines, note=note, brief=True).without_blanks()
