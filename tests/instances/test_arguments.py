"""A refused argument's message says what it must be."""

import math
from decimal import Decimal

import pytest

from tallpole import InputError
from tallpole.instances.arguments import number, one_of, whole


@pytest.mark.parametrize(
    ("check", "message"),
    [
        (lambda: number("x", -5.0), "x: found -5.0, but it must be 0 or more."),
        (lambda: number("x", -math.inf, infinite=True), "x: found -inf, but it must be 0 or more."),
        (lambda: number("x", math.inf), "x: found inf, but it must be a finite number."),
        (lambda: number("x", math.nan, infinite=True), "x: found nan, but it must be a number, 0 or more."),
        (lambda: number("x", True), "x: found True, but it must be a number, 0 or more."),
        (lambda: whole("x", 1.5, least=1), "x: found 1.5, but it must be a whole number, 1 or more."),
        (lambda: one_of("x", "c", ["a", "b"]), "x: found 'c', but it must be one of a, b."),
    ],
)
def test_refusals(check, message):
    with pytest.raises(InputError) as caught:
        check()
    assert str(caught.value) == message


def test_numbers_that_are_allowed():
    assert (number("x", Decimal("2.5")), number("x", 0), number("x", math.inf, infinite=True)) == (2.5, 0, math.inf)
