"""The files that `--parts` names, and which table each of them is."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from tallpole.instances.errors import InputError
from tallpole.instances.files.grids import is_list
from tallpole.instances.files.sources import to_path
from tallpole.instances.reading.candidates import Candidate
from tallpole.instances.reading.locating import ITEM_FIGURES, PartsSources, locate
from tallpole.instances.reading.opening import open_grid
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.schemas import BOM, ITEMS, PARTS, STOCK
from tallpole.instances.reading.titles import DECORATED, title_rank


def several(source: Any) -> list[Any]:
    """A list of sources, as opposed to one table given as a list of rows."""
    if source is None:
        return []
    if isinstance(source, list | tuple) and all(map(_is_source, source)):
        return list(source)
    return [source]


def _is_source(value: Any) -> bool:
    if isinstance(value, Mapping):
        return bool(value) and all(map(is_list, value.values()))
    return isinstance(value, str | PathLike | list) or hasattr(value, "columns")


def locate_parts(given: Any, options: Options) -> tuple[PartsSources, list[Path]]:
    """The tables in each of some sources, and their files. A table that stands alone is told by its columns."""
    parts, files = PartsSources(), list[Path]()
    for source in several(given) or [given]:
        if isinstance(source, str | PathLike):
            depot = locate(source, options, needs_bill=False)
            found, stem = depot.parts, to_path(source).stem
            files += depot.files
        else:
            found, stem = PartsSources([open_grid(source, PARTS, options)]), ""
        if len(found.bills) == 1 and not (found.items or found.stock):
            _classify(Candidate(stem, stem, found.bills[0], options), parts)
        else:
            parts.bills += found.bills
            parts.items += found.items
            parts.stock += found.stock
    if options.top and not parts.bills and parts.items:  # a list of one WRA's parts
        parts.bills.append(parts.items.pop(0))
    return parts, files


def _classify(table: Candidate, parts: PartsSources) -> None:
    has_figures = bool(table.columns(ITEMS) & ITEM_FIGURES)
    is_stock = title_rank(table.stem, STOCK) <= DECORATED
    if {"parent", "level"} & table.columns(BOM):
        parts.bills.append(table.source)
    elif table.is_plan and not has_figures:
        raise InputError(f"{table.name}: is a plan, but --parts takes a parts table, a bill, a price list or stock.")
    elif table.options.top and title_rank(table.stem, PARTS) <= DECORATED:
        parts.bills.append(table.source)
    elif table.fits(STOCK) and (is_stock or not (has_figures or table.columns(ITEMS) & {"batch", "step", "max_stock"})):
        parts.stock.append(table.source)
    else:
        parts.items.append(table.source)
