"""Checks on what a user asks for, made before any file is read."""

import math
import os
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from tallpole.instances.arguments import number, one_of, whole
from tallpole.instances.errors import InputError, warn
from tallpole.instances.reading.options import Options
from tallpole.reports.files import check_target
from tallpole.solvers.knapsack.picking import solver_named
from tallpole.solvers.methods import EXACT, GREEDY, METHODS, Method
from tallpole.solvers.planner import TIES, Request
from tallpole.solvers.side_limits import ColumnLimit, Limits
from tallpole.solvers.stop_rules import BUDGET, Stop, stop_rules

_MOST_THREADS = 256


class _DefaultGap(float):
    """Tells the default from the same number given by the user."""


DEFAULT_GAP: float = _DefaultGap(Request.gap)


def read_stops(problem: str, named: Mapping[str, object], keywords: Any) -> tuple[Stop, ...]:
    """The stop rules that were given. One that the function does not name is taken out of its other `keywords`."""
    given = [(rule, named.get(rule.name, keywords.pop(rule.name, None))) for rule in stop_rules(problem)]
    stops = tuple(rule.at(amount) for rule, amount in given if amount is not None)
    if not stops:
        Options.of(keywords)  # names a misspelt stop rule
        raise InputError(f"No stop rule was given. Give {_flags(problem)}.")
    return stops


def read_request(
    stops: Iterable[Stop] = (),
    *,
    gap: object = Request.gap,
    time_limit: object,
    threads: object = 1,
    ties: object = Request.ties,
    overshoot: bool = False,
    solver: object = Request.solver,
    limits: Limits | None = None,
) -> Request:
    return Request(
        tuple(stops),
        gap=_read_gap(gap),
        time_limit=number("time_limit", time_limit, infinite=True),
        threads=thread_count(threads),
        ties=one_of("ties", ties, TIES),
        overshoot=overshoot,
        solver=solver_named(solver),
        limits=limits or Limits(),
    )


def read_limits(given: Any, salvage: object = None) -> Limits:
    """`given` maps columns to amounts, or is None."""
    if given is not None and not hasattr(given, "items"):
        raise InputError(f'limits: found {given!r}, but it must map columns to amounts, as {{"volume": 40}} does.')
    pairs = [] if given is None else list(given.items())
    for column, _ in pairs:
        if column in ("max_awp_days", "min_stock"):
            raise InputError(
                f"limits: {column} is not added up. Give it as a column of the parts table, and it counts."
            )
    columns = [ColumnLimit(column, number(f"limits[{column!r}]", most, least=-math.inf)) for column, most in pairs]
    share = None if salvage is None else number("salvage", salvage)
    if share is not None and share > 1:
        raise InputError(f"salvage: found {salvage!r}, but it must be from 0 to 1. For 25%, give 0.25.")
    return Limits(tuple(columns), share)


def check_method(problem: str, request: Request, method: Method | None) -> None:
    """Refuse what a method cannot do. None stands for `compare`, where only the greedy rule overshoots."""
    strictest, overshooting = method or EXACT, method or GREEDY
    names = [stop.name for stop in request.stops]
    if len(names) > 1 and strictest.proves:
        raise InputError(
            f"Found {' and '.join(names)}, but the method {strictest.name} takes just one of {_flags(problem)}."
        )
    if request.overshoot and (overshooting.proves or BUDGET.name not in names):
        raise InputError(f"overshoot: it needs a budget, and the method {GREEDY.name}.")


def check_model_file(path: str | PathLike[str] | None, method: str, inputs: Iterable[Path]) -> None:
    if path is None:
        return
    if method not in METHODS or not METHODS[method].has_model:
        raise InputError(f"write_model: the method {method} has no model. Use the method {EXACT.name}.")
    check_target(Path(path), inputs, (".lp", ".mps"))


def thread_count(threads: object) -> int:
    if threads is not None:
        return min(whole("threads", threads, least=1), _MOST_THREADS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _read_gap(given: object) -> float:
    gap = number("gap", given)
    if gap >= 1:
        warn(f"gap: {gap:g} means {gap:,.0%}, which almost any plan meets. For {gap:g}%, give {gap / 100:g}.")
    return gap


def _flags(problem: str) -> str:
    *others, last = (rule.flag for rule in stop_rules(problem))
    return f"{', '.join(others)} or {last}"
