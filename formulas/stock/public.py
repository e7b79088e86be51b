"""The public formulas, on numbers or arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tallpole.formulas.compiled import Array
from tallpole.formulas.stock.tall_pole import POLE_ROWS, RF, WAIT, raise_pole
from tallpole.formulas.stock.waits import ASSUMPTIONS, fill_waits
from tallpole.instances.arguments import one_of
from tallpole.instances.errors import InputError

_MOST_ON_ORDER = 1e12


def wait(
    assume: str, *, rf: ArrayLike, rate: ArrayLike, lead_days: ArrayLike, stock: ArrayLike, batch: ArrayLike = 1
) -> Any:
    """Days that a job waits for a part if it needs one (Hodges 1993, eqs. 4.2.3, 4.3.3, 4.4.3 and their batch forms).

    `rf` is the chance that a WRA job demands the part (p), `rate` the WRA's inductions per day (D), `lead_days` the
    order-and-ship time (OST), `stock` the authorised level in demands (n), and `batch` the s of (S - s, S).

    >>> wait("NU", rf=1, rate=1 / 3, lead_days=7, stock=[0, 1, 2]).round(9).tolist()  # Figures 4 to 6
    [7.0, 4.0, 1.0]
    """
    code = ASSUMPTIONS.index(one_of("assume", assume, ASSUMPTIONS))
    columns = _together(rf, rate, lead_days, batch, _checked("stock", stock, 0, 2**53, whole=True))
    cases = np.stack([columns[k].ravel() for k in (0, 1, 2, 4, 3)], axis=1)
    waits = np.empty(len(cases))
    fill_waits(code, cases, waits)
    return waits.reshape(columns[0].shape) if columns[0].ndim else float(waits[0])


def zero_wait_quantity(
    assume: str, *, rf: ArrayLike, rate: ArrayLike, lead_days: ArrayLike, batch: ArrayLike = 1
) -> Any:
    """The least stock at which no job waits (Hodges 1993, Sections 4.2 and 4.3). Under U and palm it is infinite.

    >>> zero_wait_quantity("NU", rf=1, rate=1 / 3, lead_days=7)
    3.0
    """
    assume = one_of("assume", assume, ASSUMPTIONS)
    share, jobs, lead, size = _together(rf, rate, lead_days, batch)
    mean = (jobs if assume == "SU" else share * jobs) * lead
    level = np.ceil(mean * (1 - 1e-14)) + size - 1 if assume in ("NU", "SU") else np.inf
    quantity = np.where(lead == 0, 0.0, np.where(share * jobs == 0, 1.0, level))
    return quantity if quantity.ndim else float(quantity)


def tall_pole(waits: ArrayLike, rfs: ArrayLike) -> float:
    """Expected days that a job waits for the slowest part it needs (Hodges 1993, eq. 4.2.2).

    >>> round(tall_pole(waits=[40, 35, 25, 10], rfs=[0.05, 0.10, 0.50, 0.01]), 2)  # Table 1
    16.06
    """
    days, chances = _checked("waits", waits, 0, 1e300), _checked("rfs", rfs, 0, 1)
    if days.ndim != 1 or days.shape != chances.shape:
        raise InputError(f"waits and rfs: found shapes {days.shape} and {chances.shape}, but they are equal lists.")
    poles = np.zeros((POLE_ROWS, len(days) + 1))
    poles[WAIT, :-1], poles[RF, :-1] = days, chances
    return raise_pole(poles, np.arange(len(days) + 1), 0, len(days))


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
        raise InputError(f"{name}: found {given!r}, but it is {allowed}.") from error
    good = (values >= low) & (values <= high) & ((values == np.floor(values)) | (not whole))
    if not good.all():
        raise InputError(f"{name}: found {values[~good].flat[0]:g}, but it is {allowed}.")
    return values
