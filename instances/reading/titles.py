"""Which table a file or a sheet is named after."""

import re
from collections.abc import Mapping

from tallpole.instances.errors import InputError
from tallpole.instances.reading.headers import alike, compact, listed
from tallpole.instances.reading.schemas import Schema
from tallpole.instances.values.cells import some_shown
from tallpole.instances.values.units import words

EXACT, TITLED, DECORATED, UNRELATED = range(4)
_DECORATION = re.compile(
    r"\d+|[qwv]\d+|exports?|report|extract|dump|data|sap|erp|odoo|all|latest|current|final|copy"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|sept|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|tember|ober|ember)?\d*"
)


def title_rank(stem: str, schema: Schema) -> int:
    """A name is decorated if it has a date or the like beside a title, as "Item master 2026-03" has."""
    titles = [compact(title) for title in (schema.name, *listed(schema.titles))]
    if compact(stem) in titles:
        return EXACT if compact(stem) == titles[0] else TITLED
    return (
        DECORATED if "".join(word for word in words(stem) if not _DECORATION.fullmatch(word)) in titles else UNRELATED
    )


def best_named(where: str, stems: Mapping[str, str], schema: Schema, worst: int = TITLED) -> str | None:
    """The one file or sheet that is best named after a table, if any is named well enough."""
    ranks = {name: title_rank(stem, schema) for name, stem in stems.items()}
    best = min(ranks.values(), default=UNRELATED)
    names = [name for name in ranks if ranks[name] == best <= worst]
    if len(names) > 1:
        raise InputError(f"{where}: {some_shown(names, 10)} could each be the {schema.name} table. Keep only one.")
    return names[0] if names else None


def is_nearly_named(stem: str, schema: Schema) -> bool:
    return alike(compact(stem), schema.name) or schema.name in words(stem)
