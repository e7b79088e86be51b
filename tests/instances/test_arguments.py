"""A refused argument's message says what it must be."""

import math
from decimal import Decimal

import pytest

from tallpole import InputError, InputWarning
from tallpole.instances.arguments import amount, days, number, one_of, share, whole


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


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("parser", "texts", "value"),
    [
        (amount, ["250,000", "250k", "$250,000", "$250K", "250 000 EUR", "0.25M", "250.000,00 €", "2.5e5"], 250_000),
        (amount, ["-5", "-$5"], -5),
        (share, ["5%", "5 %", "0.05", "0,05", "5.000%"], 0.05),
        (days, ["3 weeks", "3w", "21", "21 days", "504 h"], 21),
        (days, ["inf"], math.inf),
    ],
)
def test_options_are_typed_as_cells_are(parser, texts, value):
    assert [parser(text) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize("text", ["25.000", "€25.000"])
def test_a_point_before_three_digits_is_a_decimal_point_with_a_warning(text):
    with pytest.warns(InputWarning, match="is read as 25. If"):
        assert amount(text) == 25


@pytest.mark.parametrize(("parser", "text"), [(amount, "5%"), (amount, "3 weeks"), (days, "$5"), (share, "half")])
def test_another_kind_of_figure_is_refused(parser, text):
    with pytest.raises(InputError, match="must be a number"):
        parser(text)
