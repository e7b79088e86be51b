"""The public formulas, on numbers or arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.tall_pole import POLE_ROWS, RF, WAIT, build_pole
from tallpole.formulas.stock.wait_formulas import formula_of, wait_cases
from tallpole.formulas.stock.wait_models import SU, WaitModel, wait_model
from tallpole.instances.errors import InputError

_MOST_ON_ORDER = 1e12


def wait(
    assume: str, *, rf: ArrayLike, rate: ArrayLike, lead_days: ArrayLike, stock: ArrayLike, batch: ArrayLike = 1
) -> Any:
    """Days that a job waits for a part if it needs one (Hodges 1993, eqs. 4.2.3, 4.3.3, 4.4.3 and their batch forms).

    Args:
        assume: The model of waiting: `NU`, `SU`, `U` or `palm`.
        rf: The chance that a WRA job demands the part, which the report calls p.
        rate: The WRA's inductions per day, D.
        lead_days: The order-and-ship time, OST.
        stock: The authorised level, n, counted in demands.
        batch: The demands that each order covers: the s of (S - s, S).

    >>> wait("NU", rf=1, rate=1 / 3, lead_days=7, stock=[0, 1, 2]).round(9).tolist()  # Figures 4 to 6
    [7.0, 4.0, 1.0]
    """
    formula = formula_of(wait_model(assume))
    held = _checked("stock", stock, 0, 2**53, whole=True)
    share, jobs, lead, size, sets = _together(rf, rate, lead_days, batch, held)
    waits = formula.waits(wait_cases(share, jobs, lead, sets, size))
    return waits.reshape(share.shape) if share.ndim else float(waits[0])


def zero_wait_quantity(
    assume: str, *, rf: ArrayLike, rate: ArrayLike, lead_days: ArrayLike, batch: ArrayLike = 1
) -> Any:
    """The least stock at which no job waits (Hodges 1993, Sections 4.2 and 4.3). Under U and palm it is infinite.

    Args:
        assume: The model of waiting: `NU`, `SU`, `U` or `palm`.
        rf: The chance that a WRA job demands the part, which the report calls p.
        rate: The WRA's inductions per day, D.
        lead_days: The order-and-ship time, OST.
        batch: The demands that each order covers: the s of (S - s, S).

    >>> zero_wait_quantity("NU", rf=1, rate=1 / 3, lead_days=7)
    3.0
    """
    model = wait_model(assume)
    share, jobs, lead, size = _together(rf, rate, lead_days, batch)
    if not model.reaches_zero:
        level = np.full(share.shape, np.inf)
    elif model.formula is None:
        mean = (jobs if model == SU else share * jobs) * lead
        level = np.ceil(mean * (1 - 1e-14)) + size - 1
    else:
        level = _first_without_wait(model, wait_cases(share, jobs, lead, 0, 1)).reshape(share.shape) + size - 1
    quantity = np.select([lead == 0, share * jobs == 0], [0.0, 1.0], level)
    return quantity if quantity.ndim else float(quantity)


def _first_without_wait(model: WaitModel, cases: Array) -> Array:
    """By doubling and bisection, the least stock from 1 on that waits 0 days, or infinity."""
    formula, never = formula_of(model), 2**53
    low, high = np.zeros(len(cases), dtype=np.int64), np.full(len(cases), never)
    while (low + 1 < high).any():
        cases["sets"] = np.minimum(2 * low + 1, (low + high + 1) // 2)
        enough = formula.waits(cases) == 0
        low, high = np.where(enough, low, cases["sets"]), np.where(enough, cases["sets"], high)
    return np.where(high == never, np.inf, high)


def tall_pole(waits: ArrayLike, rfs: ArrayLike) -> float:
    """Expected days that a job waits for the slowest part it needs (Hodges 1993, eq. 4.2.2).

    Args:
        waits: The days that a job waits for each part, if it needs that part.
        rfs: The chance that a job needs each part.

    >>> round(tall_pole(waits=[40, 35, 25, 10], rfs=[0.05, 0.10, 0.50, 0.01]), 2)  # Table 1
    16.06
    """
    days, chances = _checked("waits", waits, 0, 1e300), _checked("rfs", rfs, 0, 1)
    if days.ndim != 1 or days.shape != chances.shape:
        raise InputError(f"waits and rfs: found shapes {days.shape} and {chances.shape}, but they must be equal lists.")
    poles = np.zeros((POLE_ROWS, len(days) + 1))
    poles[WAIT, :-1], poles[RF, :-1] = days, chances
    return build_pole(poles, np.arange(len(days) + 1), 0, len(days))


def _together(rf: ArrayLike, rate: ArrayLike, lead_days: ArrayLike, batch: ArrayLike, *more: Array) -> list[Array]:
    checked = [_checked("rf", rf, 0, 1), _checked("rate", rate, 0, 1e15), _checked("lead_days", lead_days, 0, 1e15)]
    checked.append(_checked("batch", batch, 1, 2**53, whole=True))
    try:
        columns = list(np.broadcast_arrays(*checked, *more))
    except ValueError as error:
        raise InputError(f"The arguments' shapes do not fit together: {error}") from error
    _checked("rate × lead_days", columns[1] * columns[2], 0, _MOST_ON_ORDER)
    return columns


def _checked(name: str, given: ArrayLike, low: float, high: float, *, whole: bool = False) -> Array:
    allowed = f"a {'whole ' if whole else ''}number from {low:g} to {high:g}"
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: found {given!r}, but it must be {allowed}.") from error
    good = (values >= low) & (values <= high) & ((values == np.floor(values)) | (not whole))
    if not good.all():
        raise InputError(f"{name}: found {values[~good].flat[0]:g}, but it must be {allowed}.")
    return values
