"""A wait model's formula, compiled or in Python, as tables and kernels use it.

Kernels call a Python formula back through C function pointers. So they are the same for every model, and stay on disk.
"""

import ctypes
import itertools
import math
import threading
import weakref
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from llvmlite.binding import add_symbol
from numba.core import types
from numpy.typing import ArrayLike

from tallpole.formulas.compiled import INTERPRETED, Array, inner, records
from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.formulas.stock.waits import CODES, fill_waits
from tallpole.instances.errors import InputError

CASE = records(share=float, rate=float, lead=float, sets=int, batch=int)

ASK_WAIT, ASK_SLOPE, ASK_INTERCEPT = range(3)  # what a kernel may ask of a Python formula

_ROUNDING = 1e-9  # of the lead time: a formula may break a rule by this much
_AT_ONCE = 2**20  # the most values in one call, since a batch needs one for each of its orders
_GRID = 65  # lead times in each round of the search for an intercept


def wait_cases(share: ArrayLike, rate: ArrayLike, lead: ArrayLike, sets: ArrayLike, batch: ArrayLike) -> Array:
    """`CASE` records, from numbers and arrays that broadcast together."""
    cases = np.empty(np.broadcast(share, rate, lead, sets, batch).shape, CASE)
    cases["share"], cases["rate"], cases["lead"], cases["sets"], cases["batch"] = share, rate, lead, sets, batch
    return cases.ravel()


class CompiledFormula:
    """One of the formulas in `waits.py`."""

    def __init__(self, model: WaitModel) -> None:
        self.code = CODES[model.name]

    def waits(self, cases: Array) -> Array:
        waits = np.empty(len(cases))
        fill_waits(self.code, cases, waits)
        return waits


class PythonFormula:
    """A model's own `formula`, extended to no stock, no demand and batches, and checked wherever it is used."""

    def __init__(self, model: WaitModel, has_sras: bool = False) -> None:
        self._has_sras = has_sras
        self.model = model
        self.code = next(_unused_codes)
        self.answer = lru_cache(maxsize=2**16)(self._answer)
        _in_use[self.code] = self

    def __reduce__(self) -> tuple[Any, ...]:
        return PythonFormula, (self.model, self._has_sras)  # a code means nothing in another process

    def waits(self, cases: Array) -> Array:
        """The mean over each batch's orders, as in `waits.py`."""
        lead, sets, batch, demand = cases["lead"], cases["sets"], cases["batch"], cases["share"] * cases["rate"]
        waits = np.where(sets == 0, lead, 0.0)
        bare = np.flatnonzero((sets == 0) & (demand > 0) & (batch > 0) & (lead > 0))  # a WRA has no batch
        if len(bare):
            waits[bare] = self._checked(cases[bare])
        if self._has_sras and (short := waits[bare] < (1 - _ROUNDING) * lead[bare]).any():
            raise self.fault(
                "must equal lead_days with no stock, since the depot has SRAs", cases[bare[short.argmax()]]
            )
        stocked = np.flatnonzero((sets > 0) & (demand > 0))
        placed = np.minimum(sets, batch)
        most = int(placed[stocked].max(initial=1))
        if most > _AT_ONCE:
            raise InputError(f"batch: under {self.model.name}, it must be at most {_AT_ONCE:,}.")
        for start in range(0, len(stocked), _AT_ONCE // most):
            rows = stocked[start : start + _AT_ONCE // most]
            unplaced = batch[rows] - placed[rows]
            total = unplaced * (lead[rows] + (unplaced - 1) / (2 * demand[rows]))
            waits[rows] = (total + self._summed(cases[rows], placed[rows])) / batch[rows]
        return waits

    def _summed(self, cases: Array, placed: Array) -> Array:
        """For each case, the formula's sum over the `placed` highest stocks up to its own."""
        starts = np.cumsum(placed) - placed
        orders = np.repeat(cases, placed)
        orders["sets"] -= np.arange(len(orders)) - np.repeat(starts, placed)
        return np.add.reduceat(self._checked(orders), starts)

    def _checked(self, cases: Array) -> Array:
        formula, lead = self.model.formula, cases["lead"]
        assert formula is not None
        try:
            given = formula(cases["share"].copy(), cases["rate"].copy(), lead.copy(), cases["sets"].astype(float))
            waits = np.broadcast_to(np.asarray(given, dtype=float), lead.shape)
        except Exception as error:
            raise self.fault(f"raised {type(error).__name__}: {error}") from error
        longest = lead if self._has_sras else np.finfo(float).max / 2
        allowed = (waits >= -_ROUNDING * lead) & (waits <= (1 + _ROUNDING) * longest)
        if not allowed.all():
            at, limit = int(allowed.argmin()), "from 0 to lead_days" if self._has_sras else "a number, 0 or more"
            raise self.fault(f"gave {waits[at]:g}, but a wait must be {limit}", cases[at])
        return np.clip(waits, 0.0, longest)  # type: ignore[no-any-return]

    def require_falling(self, cases: Array, waits: Array, before: Array) -> None:
        """Refuse waits that exceed those `before`, which had less stock but some."""
        rises = waits > before + _ROUNDING * cases["lead"]
        if rises.any():
            raise self.fault("rises with stock, but it must fall", cases[rises.argmax()])

    def fault(self, what: str, case: Any = None) -> "FormulaError":
        where = ""
        if case is not None:
            where = f" (p={case.share:g}, rate={case.rate:g}, lead_days={case.lead:g}, stock={case.sets})"
        return FormulaError(f"assume: the formula of {self.model.name} {what}{where}.")

    def _answer(
        self, question: int, part: tuple[float, float, int, int], lead: float, longest: float, slope: float
    ) -> float:
        share, rate, sets, batch = part
        if question == ASK_WAIT:
            return float(self.waits(wait_cases(share, rate, lead, sets, batch))[0])
        if question == ASK_SLOPE:  # it only guides the search, so a difference quotient will do
            ends = np.array([lead * (1 - 1e-6), lead * (1 + 1e-6) + 1e-12])
            waits = self.waits(wait_cases(share, rate, ends, sets, batch))
            return max(0.0, float((waits[1] - waits[0]) / (ends[1] - ends[0])))
        return self._intercept(part, lead, longest, slope)

    def _intercept(self, part: tuple[float, float, int, int], shortest: float, longest: float, slope: float) -> float:
        """A lower bound on wait - slope × lead, between two lead times. It needs convexity, but no derivative.

        A convex function's minimum lies beside its least value on a grid, and at most a second difference below it.
        """
        share, rate, sets, batch = part
        while True:
            cases = wait_cases(share, rate, np.linspace(shortest, longest, _GRID), sets, batch)
            waits = self.waits(cases)
            values, scale = waits - slope * cases["lead"], max(longest, waits[-1])
            bends = np.diff(values, 2)
            if bends.min() < -_ROUNDING * scale:
                raise self.fault("is not convex in lead_days, but it must be", cases[bends.argmin() + 1])
            least = int(values.argmin())
            middle = min(max(least, 1), _GRID - 2)
            shortfall = max(0.0, bends[middle - 1])
            if shortfall <= 1e-14 * waits[middle] or longest - shortest <= 1e-13 * longest + 1e-30:
                return float(values[least] - shortfall)
            shortest, longest = cases["lead"][middle - 1], cases["lead"][middle + 1]


_unused_codes = itertools.count(-1, -1)
_in_use: weakref.WeakValueDictionary[int, PythonFormula] = weakref.WeakValueDictionary()
_latest = threading.local()  # `error` is what this thread's formula last raised under a kernel


def formula_of(model: WaitModel, has_sras: bool = False) -> CompiledFormula | PythonFormula:
    """Kernels can use its `code` for as long as it is kept."""
    if model.shared_shelves:
        raise InputError(f"assume: {model.name} has no formula for one part alone. Use stock.evaluate or stock.solve.")
    if model.formula is not None:
        return PythonFormula(model, has_sras)
    if model.name not in CODES:
        raise InputError(f"assume: the wait model {model.name} has no formula.")
    return CompiledFormula(model)


class FormulaError(InputError):
    """A wait formula raised an exception, or broke a rule that the proof needs."""

    def __init__(self, faults: str | Iterable[str] = ()) -> None:
        if not faults:  # a kernel can raise only a bare class
            error = _latest.error
            if not isinstance(error, Exception):  # such as Ctrl-C
                raise error
            faults, self.__cause__ = str(error), error.__cause__ or error
        super().__init__(faults)


def _reply(
    code: int,
    question: int,
    share: float,
    rate: float,
    sets: int,
    batch: int,
    lead: float,
    longest: float,
    slope: float,
) -> float:
    try:
        return _in_use[code].answer(question, (share, rate, sets, batch), lead, longest, slope)
    except BaseException as error:
        _latest.error = error
        return math.nan  # an exception cannot pass through C


def _callable_from_kernels(function: Callable[..., float]) -> tuple[Any, Any]:
    """The function as a C symbol, and its pointer, which must be kept. A name, unlike an address, can be cached."""
    kinds = [kind for name, kind in function.__annotations__.items() if name != "return"]
    c_types = [ctypes.c_int64 if kind is int else ctypes.c_double for kind in kinds]
    numba_types = [types.int64 if kind is int else types.float64 for kind in kinds]
    pointer = ctypes.CFUNCTYPE(ctypes.c_double, *c_types)(function)
    add_symbol("tallpole_wait_formula", ctypes.cast(pointer, ctypes.c_void_p).value)
    return types.ExternalFunction("tallpole_wait_formula", types.float64(*numba_types)), pointer


_call_back, _pointer = (_reply, None) if INTERPRETED else _callable_from_kernels(_reply)


@inner
def ask_formula(code: int, question: int, node: Any, sets: int, lead: float, longest: float, slope: float) -> float:
    """A Python formula's wait or slope at `lead`, or its intercept for `slope` from there to `longest`."""
    answer: float = _call_back(code, question, node.share, node.rate, sets, node.batch, lead, longest, slope)
    if math.isnan(answer):
        raise FormulaError
    return answer
