"""`tallpole check`: every fault in a depot's files, or else what was read and how."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from tallpole.docstrings import COMMON, shared_args
from tallpole.fitting.counts import Counts
from tallpole.fitting.given import Given
from tallpole.fitting.rows import fitted_rows
from tallpole.formulas.stock.wait_models import STORE, U, WaitModel
from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot, read_with_tables
from tallpole.instances.errors import InputError, InputWarning, warn
from tallpole.instances.files.sources import to_path
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.locating_history import is_ledger, needs_fitting
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.saved_options import options_file, options_text
from tallpole.instances.tables.history import join_history
from tallpole.instances.values.cells import shown
from tallpole.reports.check import Checkup
from tallpole.reports.files import whole_file
from tallpole.solvers.planner import Request
from tallpole.solvers.stock.planner import StockPlanner
from tallpole.solvers.store.planner import StorePlanner


class _EveryFault(InputError):
    def __str__(self) -> str:
        return "\n".join(self.faults)


@shared_args(COMMON)
def check(depot: DepotSource, *, save_options: bool = False, **reading: Unpack[ReadOptions]) -> Checkup:
    """Say what a depot holds, and how each column was read. Faults raise an `InputError` that lists them all.

    A folder or a workbook that has a ledger in place of replacement factors is checked as `fit` would read it.

    Args:
        save_options: Whether to keep the reading options in the depot's folder, where every later command finds them.
    """
    options = Options.of(reading).beside(depot)
    heard: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always", InputWarning)
            is_fitted = needs_fitting(depot, options)
            sound, read = _fitted(depot, options) if is_fitted else _read(depot, reading)
    except InputError as error:
        if is_ledger(depot, options):
            advice = "Name a folder that holds it and its parts, or give it to tallpole fit."
            raise InputError(f"{depot}: is a history, and not a depot. {advice}") from None
        raise _EveryFault(error.faults) from None
    finally:
        messages = [str(warning.message) for warning in heard if warning.category is InputWarning]
        for message in messages:
            warn(message)
    return Checkup(
        sound,
        [_describe(table) for table in read],
        messages,
        refusals={model.name: reason for model in (U, STORE) if (reason := _refusal(sound, model))},
        options_file=_save(depot, options) if save_options else options.file,
        needs_fit=is_fitted,
    )


def _read(source: DepotSource, reading: ReadOptions) -> tuple[Depot, list[InputTable]]:
    """A depot that suits at least one of the two problems, and the tables that it came from."""
    if isinstance(source, Depot):
        depot, tables = as_depot(source, **reading), list[InputTable]()
    else:
        depot, tables = read_with_tables(source, **reading)
    if undated := [table.undated for table in tables if table.undated]:
        raise InputError(undated)
    if not depot.week:
        depot.require_rates()
    return depot, tables


def _fitted(source: Any, options: Options) -> tuple[Depot, list[InputTable]]:
    """The depot that `fit` would make of a ledger and the parts beside it, and the tables that it came from."""
    (usages, rows, files), tables = join_history(source, source, options)
    if not usages:
        raise InputError(f"{source}: the history has no jobs.")
    given = Given(rows)
    parts = fitted_rows(Counts(usages, given), given)
    lacking = dict.fromkeys((row["part"], name) for row in parts for name in row["missing"])
    if lacking:
        raise InputError(
            f"{source}: no table gives the {name} of {shown(part)}. --default {name}=VALUE fills blanks."
            for part, name in lacking
        )
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # about rows that no file has
        depot = Depot.from_tables(parts, currency=given.currency)
    return replace(depot, name=to_path(source).resolve().stem, sources=files), tables


def _refusal(depot: Depot, model: WaitModel) -> str | None:
    """Why stocking would not start, found by setting it up as a solve with no limit on money does."""
    if any(wra.rate is None for wra in depot.wras):
        return None
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            planner = (StorePlanner if model.shared_shelves else StockPlanner)(depot, model, np.ones(len(depot.wras)))
            planner._start_greedy(Request(stops=()))
    except InputError as error:
        return error.faults[0]
    return None


def _save(depot: DepotSource, options: Options) -> Path:
    path = options_file(depot)
    if path is None or str(depot).startswith("example:"):
        raise InputError("--save-options: the depot must be a file or a folder of your own.")
    with whole_file(path) as scratch:
        scratch.write_text(options_text(options.keywords()), encoding="utf-8")
    return path


def _describe(table: InputTable) -> dict[str, Any]:
    in_file = [row for row, number in enumerate(table.rows) if number > 0]
    columns = []
    for name, read_as in table.readings.items():
        values = [table[name][row] for row in in_file if table[name][row] is not None]
        numbers = [value for value in values if isinstance(value, int | float)]
        columns.append(
            {
                "column": name,
                "header": table.headers[name],
                "read_as": read_as,
                "filled": len(values),
                "least": min(numbers, default=None),
                "greatest": max(numbers, default=None),
            }
        )
    return {
        "table": table.schema.name,
        "file": table.name,
        "form": table.form,
        "rows": len(in_file),
        "added": table.added,
        "columns": columns,
        "unused": table.unused,
        "left_out": table.left_out,
        "matched": table.matched,
        "rows_taken": table.choices,
        "defaults": table.defaulted,
    }
