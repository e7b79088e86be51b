"""Money counted in whole units, so that no plan passes its budget by rounding."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction


def _ratio(amount: float | Fraction) -> tuple[int, int]:
    """The amount as it was typed: 0.1 is a tenth, not the nearest binary fraction."""
    if not isinstance(amount, float) and isinstance(amount, int | Decimal | Fraction):  # the first test is quick
        return amount.as_integer_ratio()
    amount = float(amount)
    # Most amounts are whole cents. No two numbers of up to 15 digits are the same float.
    if abs(amount) < 1e13 and (cents := round(amount * 100)) / 100 == amount:
        common = math.gcd(cents, 100)
        return cents // common, 100 // common
    return Decimal(repr(amount)).as_integer_ratio()


class Money:
    """The largest unit in which every one of some amounts is whole.

    >>> money = Money([0.10, 0.25])
    >>> money.units(0.25), money.within(0.99), money.amount(6)
    (5, 19, 0.3)
    """

    def __init__(self, amounts: Iterable[float | Fraction]) -> None:
        # One unit is worth `_numerator / _denominator`.
        ratios = {amount: _ratio(amount) for amount in set(amounts)}
        self._denominator = math.lcm(*{denominator for _, denominator in ratios.values()})
        scaled = {amount: top * (self._denominator // bottom) for amount, (top, bottom) in ratios.items()}
        self._numerator = math.gcd(*scaled.values()) or 1
        self._units = {amount: count // self._numerator for amount, count in scaled.items()}

    def units(self, amount: float | Fraction) -> int:
        """One of the amounts that this was made from, in units."""
        return self._units[amount]

    def within(self, budget: float | Fraction) -> int:
        """The most units that the budget pays for."""
        numerator, denominator = _ratio(budget)
        return numerator * self._denominator // (denominator * self._numerator)

    def reaching(self, budget: float) -> int:
        """The fewest units that use the budget up."""
        return -self.within(-budget)

    def amount(self, units: float | Fraction) -> float:
        """So many units, in real money."""
        return float(units * self._numerator / self._denominator)
