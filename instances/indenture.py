"""The indenture graph, and its expansion into one position for each place where a part sits."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from tallpole.instances import limits
from tallpole.instances.errors import InputError
from tallpole.instances.records import Position
from tallpole.instances.values.cells import shown


def apportion(units: int, weights: Sequence[float]) -> list[int]:
    """Whole units in proportion to the weights, by largest remainder. Ties go to the first.

    >>> apportion(5, [0.2, 0.1, 0.1])
    [3, 1, 1]
    """
    # Rounding first keeps 0.1 * 3 and 0.3 a tie.
    exact = {weight: Fraction(f"{weight:.12g}") for weight in set(weights)}
    scale = math.lcm(*(fraction.denominator for fraction in exact.values()))
    scaled = {weight: int(fraction * scale) for weight, fraction in exact.items()}
    whole = [scaled[weight] for weight in weights] if any(weights) else [1] * len(weights)
    total = sum(whole)
    quotas = [divmod(units * weight, total) for weight in whole]
    given = [int(count) for count, _ in quotas]
    for index in sorted(range(len(given)), key=lambda index: -quotas[index][1])[: units - sum(given)]:
        given[index] += 1
    return given


def demand(position: Position) -> float:
    """Demands per day. Where no rate is given, WRAs count alike."""
    return position.share * (1.0 if position.rate is None else position.rate)


def with_stock(position: Position, stock: int) -> Position:
    """The position with this stock in hand. What is already owned is allowed, whatever `max_stock` says."""
    ceiling = position.max_stock
    return replace(position, stock=stock, max_stock=None if ceiling is None else max(ceiling, stock))


def overloaded(positions: Sequence[Position]) -> dict[int, str]:
    """The positions with too many units on order, each with the reason. They must be whole trees, in order."""
    longest: dict[int | None, float] = {}  # the longest resupply among each assembly's parts
    found = {}
    for position in reversed(positions):
        if position.parent is None:
            continue
        days = position.lead_days
        if position.children:
            days += (1 - position.scrap) * (position.process_days + longest[position.index] - days)
        if days >= longest.get(position.parent, 0):
            longest[position.parent] = days
        units = position.share * (position.rate or 0) * days
        if units > limits.UNITS_ON_ORDER:
            found[position.index] = (
                f"{shown(position.part)} would have {units:,.0f} units on order, but the limit is "
                f"{limits.UNITS_ON_ORDER:,}. Check that rates are per day and times are in days."
            )
    return found


def check_size(name: str, count: int, depth: int) -> None:
    if depth > limits.DEPTH:
        raise InputError(f"{name}: assemblies are nested {depth:,} deep, but the limit is {limits.DEPTH:,} levels.")
    if count > limits.POSITIONS:
        raise InputError(
            f"{name}: with shared assemblies counted once in each place, there are {count:,} positions, "
            f"but the limit is {limits.POSITIONS:,}. Split the depot, or leave out its lowest levels."
        )
