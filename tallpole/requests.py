"""Checks on what a user asks for that both problems share."""

import os
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

from tallpole.instances.arguments import whole
from tallpole.instances.errors import InputError
from tallpole.reports.files import check_target

_LEAST_SEARCH_SECONDS = 1.0
_MOST_THREADS = 256


def check_stops(rules: Mapping[str, float | None], method: str, overshoot: bool) -> None:
    """`rules` holds each of a problem's stop rules, and None where it was not given."""
    *flags, last = (f"--{name.replace('_', '-')}" for name in rules)
    names, given = f"{', '.join(flags)} or {last}", [name for name, value in rules.items() if value is not None]
    if not given:
        raise InputError(f"No stop rule was given. Give {names}.")
    if len(given) > 1 and not method.startswith("greedy"):
        raise InputError(f"Found {' and '.join(given)}, but the method {method} takes just one of {names}.")
    if overshoot and (not method.startswith("greedy") or rules["budget"] is None):
        raise InputError("overshoot: it needs a budget, and the method greedy.")


def check_model_file(path: str | PathLike[str] | None, method: str, inputs: Iterable[Path]) -> None:
    if path is not None:
        if method != "exact":
            raise InputError(f"write_model: the method {method} has no model. Use the method exact.")
        check_target(Path(path), inputs, (".lp", ".mps"))


def time_left(time_limit: float, elsewhere: float) -> float:
    """Seconds spent outside the search count against the time limit, but never leave it less than one of them."""
    return max(time_limit - elsewhere, min(time_limit, _LEAST_SEARCH_SECONDS))


def thread_count(threads: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return cores if threads is None else min(whole("threads", threads, least=1), _MOST_THREADS)
