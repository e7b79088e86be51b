"""Money as people read it, in the depot's currency where that is known."""

from typing import NamedTuple

from tallpole.reports.blocks import Amount, Column
from tallpole.results.solution import Solution


class MoneyFormat(NamedTuple):
    """
    >>> MoneyFormat("$").exact(-1250.5), MoneyFormat("EUR").rounded(1250.6), MoneyFormat(None).rounded(3)
    ('-$1,250.50', 'EUR 1,251', '3.00')
    """

    currency: str | None

    @classmethod
    def of(cls, solution: Solution) -> "MoneyFormat":
        return cls(solution._depot.currency)

    def exact(self, value: float) -> str:
        """For money that is spent."""
        return str(self.amount(value, ",.2f"))

    def rounded(self, value: float) -> str:
        """For a prediction."""
        return str(self.amount(value))

    def amount(self, value: float, style: str | None = None) -> Amount:
        return Amount(value, style or (",.0f" if abs(value) >= 1000 else ",.2f"), currency=self.currency)

    def column(self, key: str, title: str, style: str = ",.2f") -> Column:
        return Column(key, title, style, self.currency)

    def label(self, words: str) -> str:
        """Of an axis."""
        return self.column("", words).heading
