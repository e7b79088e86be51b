"""Who picks the plan: the solver that a run asks for, and the one whose pick it returns. Pyomo loads only on demand."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache

from tallpole.instances.errors import InputError
from tallpole.solvers.knapsack.milp import MilpSolver

HIGHS, MERGE = "highs", "merge"

_SECONDS_TO_LOAD = 4


@dataclass
class Picking:
    """One run's record. `picked_by` is the solver once its pick is the plan, and until then our own arithmetic."""

    solver: str = HIGHS
    picked_by: str = MERGE


_current: ContextVar[Picking | None] = ContextVar("picking", default=None)


@contextmanager
def picking(solver: str) -> Iterator[Picking]:
    """Give every final knapsack inside to one solver."""
    record = Picking(solver)
    token = _current.set(record)
    try:
        yield record
    finally:
        _current.reset(token)


def current_picking() -> Picking:
    return _current.get() or Picking()


def solver_named(name: object) -> str:
    """The name as results give it. Raises `InputError` unless that solver can run here."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(
            f"solver: found {name!r}, but it must be a name: {HIGHS}, {MERGE}, or a MILP solver like scip."
        )
    name = name.strip().lower()
    if name not in (HIGHS, MERGE):
        milp_solver(name)
    return name


@cache
def milp_solver(name: str) -> MilpSolver:
    if name == HIGHS:
        from tallpole.solvers.knapsack.highs import HighsSolver

        return HighsSolver()
    from tallpole.solvers.knapsack.other_solvers import PyomoSolver

    return PyomoSolver(name)


def load_highs(seconds_left: float) -> MilpSolver | None:
    """The run's solver. None for the merge, or if the second that Pyomo takes to load could overrun the time limit."""
    name = current_picking().solver
    if name == MERGE or (seconds_left <= _SECONDS_TO_LOAD and "pyomo.core" not in sys.modules):
        return None
    return milp_solver(name)
