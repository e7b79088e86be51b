"""Amounts of money that were typed with a currency, which must be the depot's."""

import re
from collections.abc import Mapping

from tallpole.instances.arguments import amount
from tallpole.instances.errors import InputError, warn
from tallpole.instances.values.cells import shown
from tallpole.instances.values.codes import currency_in, mixture
from tallpole.instances.values.units import words


class TypedMoney(float):
    """An amount from the command line. It keeps its text until the depot is read."""

    text: str

    @classmethod
    def read(cls, text: str) -> "TypedMoney":
        money = cls(amount(text))
        money.text = str(text)
        return money


def check_currency(currency: str | None, limits: Mapping[str, float] | None = None, **amounts: float | None) -> None:
    """Refuse an amount in another currency than the depot's. A limit's column may have its own, so that only warns."""
    for name, given in amounts.items():
        if clash := _clash(given, currency):
            raise InputError(f"--{name.replace('_', '-')}: {clash} Nothing is converted, so give it in {currency}.")
    for column, given in () if limits is None else limits.items():
        if clash := _clash(given, currency):
            warn(f"--limit {column}: {clash} The limit is not converted.")


def _clash(given: float | None, currency: str | None) -> str | None:
    if not isinstance(given, TypedMoney) or currency is None:
        return None
    named = [currency_in(tuple(words(re.sub(r"\d", " ", text)))) for text in (given.text, currency)]
    if not mixture([each for each in named if each]):
        return None
    return f"found {shown(given.text)}, but the depot's money is in {currency}."
