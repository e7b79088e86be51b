"""Rows that share an id, and are paid for together: an action's, or a change's."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal

from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.values.cells import fold


def bundles(table: InputTable, name: str) -> dict[str, list[int]]:
    """The rows that share each id in a column."""
    rows = defaultdict(list)
    for row, id in enumerate(table[name]):
        if id is not None:
            rows[fold(id)].append(row)
    return rows


def exact_sum(figures: Iterable[float]) -> float:
    """The sum in decimal, so that 0.1 and 0.2 fit a budget of 0.3."""
    return float(sum(Decimal(repr(figure)) for figure in figures))


def total_cost(table: InputTable, rows: Sequence[int]) -> float | None:
    """The sum of a bundle's cost cells."""
    costs = [table["cost"][row] for row in rows if table["cost"][row] is not None]
    return exact_sum(costs) if costs else None
