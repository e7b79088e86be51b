"""Finding a table's header row, and which column each header stands for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache
from itertools import islice

from tallpole.instances.reading.options import Options
from tallpole.instances.reading.schemas import Schema
from tallpole.instances.values.cells import Cell, fold
from tallpole.instances.values.fields import Field
from tallpole.instances.values.units import NO_UNIT, Unit, unit_among, unit_of, words

ROWS_SEARCHED = 100
CHOSEN, OWN_NAME, ALIAS, LAST_RESORT = range(4)
_LONGEST = 80


@dataclass(frozen=True)
class Claim:
    """A header's claim to be a column. The lowest rank wins."""

    rank: int
    field: Field
    unit: Unit
    index: int = 0


def compact(text: str) -> str:
    return "".join(words(text))


@cache
def _spellings(schema: Schema) -> dict[str, tuple[Field, int, bool]]:
    """Each known header, with its column, its rank and whether it needs a unit."""
    known = {}
    for field in schema.fields:
        for alias in filter(None, field.aliases.split(", ")):
            rank = LAST_RESORT if alias.endswith("?") else ALIAS
            known[compact(alias)] = (field, rank, alias.endswith("*"))
    return known | {compact(field.name): (field, OWN_NAME, False) for field in schema.fields}


def recognise(header: str, schema: Schema) -> Claim | None:
    """The column that a header names: a known spelling, and beside it nothing but a unit."""
    spelt, known = words(header) if len(header) <= _LONGEST else [], _spellings(schema)
    for length in range(min(len(spelt), 6), 0, -1):
        for start in range(len(spelt) - length + 1):
            if found := known.get("".join(spelt[start : start + length])):
                field, rank, needs_unit = found
                if field.exact and fold(header) != field.name:
                    return None
                rest = spelt[:start] + spelt[start + length :]
                unit = unit_of(rest, field.kind)
                if unit is None and known.get("".join(rest), [None])[0] is field:  # Order and ship time (OST)
                    unit = NO_UNIT
                if unit and (unit.name or not needs_unit):
                    return Claim(max(rank, ALIAS) if rest else rank, field, unit)
    return None


def claims(headers: Sequence[Cell], schema: Schema, options: Options) -> dict[str, list[Claim]]:
    """The best claims to each column. More than one is a tie."""
    renamings = [renaming for renaming in options.column if renaming.fits(schema)]
    unread = {renaming.column for renaming in renamings if not renaming.header}
    best: dict[str, list[Claim]] = {}
    for index, header in enumerate(headers):
        if not isinstance(header, str) or not header:
            continue
        chosen = [schema[renaming.column] for renaming in renamings if _same(renaming.header, header, headers)]
        known = recognise(header, schema)
        found = []
        for field in chosen:
            unit = known.unit if known and known.field == field else unit_among(header, field.kind)
            found.append(Claim(CHOSEN, field, unit, index))
        if not found and known and known.field.name not in unread:
            found = [Claim(known.rank, known.field, known.unit, index)]
        for claim in found:
            rivals = best.setdefault(claim.field.name, [claim])
            if claim.rank < rivals[0].rank:
                rivals[:] = [claim]
            elif claim.rank == rivals[0].rank and claim not in rivals:
                rivals.append(claim)
    return best


def _same(wanted: str, header: str, headers: Sequence[Cell]) -> bool:
    if header == wanted or wanted in headers:
        return header == wanted
    return fold(header) == fold(wanted) or compact(header) == compact(wanted) != ""


def find_header(rows: Iterable[Sequence[Cell]], schema: Schema, options: Options) -> tuple[int, set[str]]:
    """The index of the row, near the top, that names the most columns, and those columns."""
    best: tuple[int, set[str]] = (-1, set())
    filled = ((index, row) for index, row in enumerate(rows) if any(row))
    for index, row in islice(filled, ROWS_SEARCHED):
        named = set(claims(row, schema, options))
        if best[0] < 0 or len(named) > len(best[1]):
            best = index, named
        if len(named) >= min(4, len(schema.fields)) and not schema.missing(named):
            break
    return best


def alike(one: str, other: str) -> bool:
    """Whether two compact names differ by no more than a slip of the hand."""
    if min(len(one), len(other)) < 3 or max(len(one), len(other)) > _LONGEST:
        return one == other
    return sorted(one) == sorted(other) or SequenceMatcher(None, one, other).ratio() >= 0.8


def lookalikes(header: str, fields: Iterable[Field]) -> Iterator[Field]:
    """The columns that an unknown header may have been meant for."""
    spelt = words(header[:_LONGEST])
    for field in fields:
        if field.exact:
            continue
        names = [compact(name) for name in (field.name, *field.aliases.split(", "), *field.hints.split(", ")) if name]
        wholes = {"".join(spelt), "".join(word for word in spelt if unit_of([word], field.kind) is None)}
        runs = {"".join(spelt[start : start + length]) for start in range(len(spelt)) for length in (1, 2, 3)}
        sure = {compact(name) for name in (field.name, *field.hints.split(", "))}
        sure.update(compact(name) for name in field.aliases.split(", ") if name[-1:].isalpha())
        if any(alike(whole, name) for whole in wholes for name in names) or (field.kind != "text" and runs & sure):
            yield field
