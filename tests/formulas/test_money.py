from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from tallpole.formulas.money import Money

AMOUNTS = st.floats(0, 1e15) | st.builds(lambda n, places: n / 10**places, st.integers(0, 10**16), st.integers(0, 4))


@given(st.lists(AMOUNTS, min_size=1, max_size=4))
def test_amounts_count_as_they_were_typed(amounts):
    money, typed = Money(amounts), Money(Fraction(repr(amount)) for amount in amounts)
    for amount in amounts:
        assert money.units(amount) == money.within(amount) == typed.units(Fraction(repr(amount)))
        assert money.amount(money.units(amount)) == amount
