"""Random draws that are the same on every machine and in every release of Python.

Python promises only that `Random.random` repeats, and `math.exp` differs between C libraries in its last bit. So every
draw is built from `random`, the four IEEE operations, and `decimal`, which rounds correctly.
"""

import math
from decimal import ROUND_HALF_EVEN, Context, Decimal
from random import Random
from typing import Any

Row = dict[str, Any]

_DIGITS = Context(prec=9, rounding=ROUND_HALF_EVEN, Emin=-999, Emax=999, traps=[])


def exp(power: float) -> float:
    return float(_DIGITS.exp(Decimal.from_float(power)))


class Stream:
    """The draws for one named thing. As each has its own, changing one option leaves the rest of a depot alone."""

    def __init__(self, *name: object) -> None:
        self.uniform = Random("/".join(map(str, name))).random

    def normal(self) -> float:
        """Mean 0 and variance 1: the sum of twelve uniforms, less 6."""
        return math.fsum([self.uniform() for _ in range(12)]) - 6

    def lognormal(self, median: float, spread: float) -> float:
        return median * exp(spread * self.normal())

    def between(self, low: int, high: int) -> int:
        return low + int(self.uniform() * (high - low + 1))

    def some(self, count: int, share: float) -> set[int]:
        """That share of `range(count)`, rounded up or down at random. A larger share keeps a smaller one's members."""
        size = min(count, int(share * count + self.uniform()))
        return set(sorted(range(count), key=lambda _: self.uniform())[:size]) if size else set()
