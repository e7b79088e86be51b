"""Seeded synthetic depots."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from tallpole.instances.arguments import whole
from tallpole.instances.depot import Depot
from tallpole.instances.errors import InputError
from tallpole.instances.generator import Recipe, Row, draw_tables
from tallpole.instances.reading.schemas import PARTS, WEEK
from tallpole.reports.files import whole_file

__all__ = ["generate"]


def generate(
    folder: str | PathLike[str] | None = None,
    *,
    seed: int = 0,
    wras: int = Recipe.wras,
    parts: int = Recipe.parts,
    sras: int | None = None,
    depth: int | None = None,
    jobs: int = Recipe.jobs,
    actions: int = Recipe.actions,
    rate: float = Recipe.rate,
    lead_days: float = Recipe.lead_days,
    price_spread: float = Recipe.price_spread,
    lead_spread: float = Recipe.lead_spread,
    rf: float = Recipe.rf,
    rf_one: float = Recipe.rf_one,
    common: float = Recipe.common,
    batches: float = Recipe.batches,
    bundles: float = Recipe.bundles,
) -> Depot:
    """A synthetic depot and its week, the same on every machine.

    Args:
        folder: A folder, in which to write the tables too.
        seed: The random seed.
        wras: The number of WRAs.
        parts: The bought parts in each WRA.
        sras: The SRAs in each WRA. Given alone, it means a depth of 2.
        depth: The most levels below a WRA. Given alone, it means one SRA on each level but the last.
        jobs: The jobs of each WRA in the week. With 0, there is no week.
        actions: The supply actions on offer for each WRA.
        rate: The median number of jobs a day for a WRA.
        lead_days: The median lead time.
        price_spread: The standard deviation of the logarithm of prices.
        lead_spread: The standard deviation of the logarithm of lead times.
        rf: The median replacement factor.
        rf_one: The share of bought parts that every repair needs.
        common: The share of bought parts that every WRA uses.
        batches: The share of bought parts that are ordered in batches.
        bundles: The share of actions that move two parts.

    >>> depot = generate(seed=1, wras=2, parts=5, sras=1)
    >>> len(depot.positions), len(depot.week.actions)
    (14, 24)
    """
    options = {name: value for name, value in locals().items() if name not in ("folder", "seed")}
    if not isinstance(folder, str | PathLike | None):
        raise InputError(f"folder: found {folder!r}, but it must be the name of a folder, or None.")
    tables = draw_tables(Recipe.checked(options), whole("seed", seed))
    depot = depot_of(tables)
    if folder is None:
        return replace(depot, name=f"synthetic-{seed}")
    return replace(depot, name=Path(folder).resolve().name, sources=write_tables(tables, Path(folder)))


def depot_of(tables: Mapping[str, Sequence[Row]]) -> Depot:
    return Depot.from_tables(
        tables["parts"], schedule=tables.get("schedule"), supply=tables.get("supply"), actions=tables.get("actions")
    )


def write_tables(tables: Mapping[str, Sequence[Row]], folder: Path) -> tuple[Path, ...]:
    """Write a depot's folder, unless it holds tables other than these."""
    paths = {schema: folder / f"{schema.name}.csv" for schema in (PARTS, *WEEK)}
    wanted = {
        path: _csv(tables[schema.name], [field.name for field in schema.fields])
        for schema, path in paths.items()
        if schema.name in tables
    }
    try:
        if taken := [path.name for path in paths.values() if path.exists() and path.read_bytes() != wanted.get(path)]:
            raise InputError(f"{folder}: already holds another depot ({', '.join(taken)}). Choose a new folder.")
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a folder: {error.strerror or error}.") from error
    for path, content in wanted.items():
        with whole_file(path) as scratch:
            scratch.write_bytes(content)
    return tuple(wanted)


def _csv(rows: Sequence[Row], order: Sequence[str]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, [name for name in order if any(name in row for row in rows)], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
