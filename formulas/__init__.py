"""What a plan is worth."""

from typing import TYPE_CHECKING

from tallpole._lazy import lazy_names

if TYPE_CHECKING:
    from tallpole.formulas.stock.public import tall_pole, wait, zero_wait_quantity

__all__ = ["tall_pole", "wait", "zero_wait_quantity"]
__getattr__, __dir__ = lazy_names(__name__, dict.fromkeys(__all__, "formulas.stock.public"))
