"""Money counted in whole units, so that no plan passes its budget by rounding."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction


def _ratio(amount: float) -> tuple[int, int]:
    """The amount as it was typed: 0.1 is a tenth, not the nearest binary fraction."""
    if isinstance(amount, int | Decimal | Fraction):
        return amount.as_integer_ratio()
    return Decimal(repr(float(amount))).as_integer_ratio()


class Money:
    """The largest unit in which every one of some amounts is whole.

    >>> money = Money([0.10, 0.25])
    >>> money.units(0.25), money.within(0.99), money.amount(6)
    (5, 19, 0.3)
    """

    def __init__(self, amounts: Iterable[float]) -> None:
        ratios = {amount: _ratio(amount) for amount in set(amounts)}
        self._per = math.lcm(*{below for _, below in ratios.values()})
        scaled = {amount: above * (self._per // below) for amount, (above, below) in ratios.items()}
        self._size = math.gcd(*scaled.values()) or 1
        self._units = {amount: count // self._size for amount, count in scaled.items()}

    def units(self, amount: float) -> int:
        """One of the amounts that this was made from, in units."""
        return self._units[amount]

    def within(self, budget: float) -> int:
        """The most units that the budget pays for."""
        above, below = _ratio(budget)
        return above * self._per // (below * self._size)

    def reaching(self, budget: float) -> int:
        """The fewest units that use the budget up."""
        return -self.within(-budget)

    def amount(self, units: float) -> float:
        return units * self._size / self._per
