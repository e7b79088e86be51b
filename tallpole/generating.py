"""Seeded synthetic depots."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from tallpole.instances.arguments import whole
from tallpole.instances.depot import Depot
from tallpole.instances.errors import InputError
from tallpole.instances.generator import Recipe, Row, draw_tables
from tallpole.instances.generator.expedite import HORIZON
from tallpole.instances.reading.schemas import PARTS, WEEK
from tallpole.reports.blocks import Block, Column, Facts, Table
from tallpole.reports.files import whole_file
from tallpole.reports.report import Report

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
    """A synthetic depot and its week, the same on every machine. With `folder`, its tables are written there too.

    Each WRA has `parts` bought parts, `sras` SRAs, at most `depth` levels below it, `jobs` jobs and `actions` actions.
    Given alone, `sras` means a depth of 2, and `depth` one SRA on each level but the last. `jobs=0` makes no week.

    `rate`, `lead_days` and `rf` are medians, and a spread is the standard deviation of a logarithm. `rf_one`, `common`
    and `batches` are the shares of bought parts that every repair needs, that every WRA uses, and that are ordered in
    batches. `bundles` is the share of actions that move two parts.

    >>> depot = generate(seed=1, wras=2, parts=5, sras=1)
    >>> len(depot.positions), len(depot.week.actions)
    (14, 24)
    """
    options = {name: value for name, value in locals().items() if name not in ("folder", "seed")}
    if not isinstance(folder, str | PathLike | None):
        raise InputError(f"folder: found {folder!r}, but it is the name of a folder, or None.")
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


@dataclass(frozen=True, repr=False)
class Generated(Report):
    """What the command prints."""

    folder: Path
    seed: int
    depot: Depot

    def to_dict(self) -> dict[str, Any]:
        week = self.depot.week
        return {
            "folder": str(self.folder),
            "seed": self.seed,
            "files": [path.name for path in self.depot.sources],
            "wras": len(self.depot.wras),
            "positions": len(self.depot.positions) - len(self.depot.wras),
            "jobs": sum(map(len, week.jobs.values())) if week else 0,
            "actions": len(week.actions) if week else 0,
        }

    def _summary(self) -> list[Block]:
        made = self.to_dict()
        facts = [("WRAs", f"{made['wras']:,}"), ("Places to stock", f"{made['positions']:,}")]
        if self.depot.week:
            facts.append(("Week", f"{made['jobs']:,} jobs and {made['actions']:,} actions, for --horizon {HORIZON}"))
        files = ", ".join(made["files"])
        return [f"Wrote a synthetic depot from seed {self.seed} to {self.folder}: {files}.", Facts(facts)]

    def _data(self) -> Table:
        return Table("Files", [Column("file", "File")], [[str(path)] for path in self.depot.sources])
