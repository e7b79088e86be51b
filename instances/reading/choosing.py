"""Which header each of a table's columns is read from."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from tallpole.instances.errors import InputError
from tallpole.instances.files.grids import Grid
from tallpole.instances.reading.contents import are_find_numbers, are_movements, could_be, is_period, sample
from tallpole.instances.reading.headers import ALIAS, CHOSEN, GUESS, Claim, Claims, claims, compact, recognise
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.reading.options import Options
from tallpole.instances.reading.rows import cell_at
from tallpole.instances.reading.schemas import Schema
from tallpole.instances.values.cells import Cell, fold, shown, text_of
from tallpole.instances.values.fields import TIMES
from tallpole.instances.values.numbers import is_number
from tallpole.instances.values.units import NO_UNIT, words

UNIT_WORDS = frozenset(("unit", "units", "uom", "um", "u", "per", "period", "basis", "einheit", "zeiteinheit"))
_ROWS_SAMPLED = 2_000
Rows = Sequence[Sequence[Cell]]


def choose_columns(table: InputTable, grid: Grid, top: int, options: Options) -> dict[str, Claim]:
    """The claim that wins each column. Ties and missing columns are raised."""
    schema, header, body = table.schema, grid.rows[top], grid.rows[top + 1 :]
    found = _fitting_claims(header, body, schema, options)
    if len(found.get("part", ())) > 1 and "parent" in found:  # NIIN beside part number: the one that parents use
        parents = _ids(body, found["parent"][0])
        found["part"] = [claim for claim in found["part"] if parents <= _ids(body, claim)] or found["part"]
    chosen = {name: rivals[0] for name, rivals in sorted(found.items(), key=lambda item: item[1][0].index)}
    chosen |= _nested_columns(header, chosen, schema, options)
    chosen |= _unit_columns(header, body, chosen, schema, options)
    chosen |= _movement_column(header, body, chosen, schema, options)
    taken = {claim.index for claim in chosen.values()}
    table.settled = options.named(schema)
    table.headers = {name: str(header[claim.index]) for name, claim in chosen.items()}
    table.unused = [str(cell) for index, cell in enumerate(header) if cell != "" and index not in taken]
    table.samples = {str(cell): _sample(body, i) for i, cell in enumerate(header) if cell != "" and i not in taken}
    if not found:
        raise InputError(
            f"{grid.name}: no header was found, so the columns {', '.join(schema.missing(set()))} are missing. "
            f"The first row holds {', '.join(map(shown, table.unused[:8]))}. "
            "Add a header, or name yours with --column NAME=HEADER."
        )
    faults = [_tie(grid.name, header, rivals) for rivals in found.values() if _is_tie(body, rivals)]
    supplied = {*options.defaults(schema), *(["parent"] if options.top else [])}
    if faults := faults + [table.no_column(name) for name in schema.missing({*found, *supplied})]:
        raise InputError(faults)
    return chosen


def _sample(body: Rows, index: int) -> list[Cell]:
    return sample(cell_at(row, index) for row in islice(body, _ROWS_SAMPLED))


def _fitting_claims(header: Sequence[Cell], body: Rows, schema: Schema, options: Options) -> Claims:
    """A guess or a qualifier holds only if the cells bear it out. Its header may then be something else."""
    barred: set[tuple[int, str]] = set()
    while True:
        found = claims(header, schema, options, barred)
        misfits = {
            (claim.index, name)
            for name, rivals in found.items()
            for claim in rivals
            if claim.rank != CHOSEN and (claim.rank >= GUESS or claim.field.qualifies)
            if not _is_borne_out(claim, header, _sample(body, claim.index)) or _follows_another(claim, header, found)
        }
        if not misfits:
            return found
        barred |= misfits


def _is_borne_out(claim: Claim, header: Sequence[Cell], cells: list[Cell]) -> bool:
    spelt = compact(str(header[claim.index]))
    if claim.field.name == "parent" and spelt.startswith("item"):  # it is the assembly, unless it numbers the lines
        return not are_find_numbers(cells)
    if spelt == "open" and set(map(text_of, cells)) <= {"0", "1"}:  # a quantity, or a yes and a no
        return False
    return could_be(claim.field, cells)


def _nested_columns(
    header: Sequence[Cell], chosen: dict[str, Claim], schema: Schema, options: Options
) -> dict[str, Claim]:
    """Odoo names a line's columns "Lines/Product" and "Lines/Quantity". A bare "Quantity" is then the whole bill's."""
    prefix, slash, _ = str(header[chosen["part"].index]).partition("/") if "part" in chosen else ("", "", "")
    if not slash or len(prefix) < 3:  # P/N
        return {}
    taken, named, found = {claim.index for claim in chosen.values()}, options.named(schema), {}
    for index, cell in enumerate(header):
        if index in taken or not str(cell).startswith(prefix + slash):
            continue
        claim = recognise(str(cell).removeprefix(prefix + slash), schema)
        if claim is None or claim.field.is_text or claim.field.name in named:
            continue
        outer = chosen.get(claim.field.name)
        if outer is None or not str(header[outer.index]).startswith(prefix + slash):
            found[claim.field.name] = replace(claim, index=index)
    if "quantity" in found.keys() & chosen.keys() and "quantity_per" in schema and "quantity_per" not in named:
        found["quantity_per"] = Claim(GUESS, schema["quantity_per"], NO_UNIT, chosen["quantity"].index)
    return found


def _movement_column(
    header: Sequence[Cell], body: Rows, chosen: dict[str, Claim], schema: Schema, options: Options
) -> dict[str, Claim]:
    """The column that holds both issues and returns, where no header names one."""
    if "movement" not in schema or "movement" in {*chosen, *options.named(schema)}:
        return {}
    taken = {claim.index for claim in chosen.values()}
    for index, cell in enumerate(header):
        if cell != "" and index not in taken and are_movements(sample(cell_at(row, index) for row in body)):
            return {"movement": Claim(GUESS, schema["movement"], NO_UNIT, index)}
    return {}


def _follows_another(claim: Claim, header: Sequence[Cell], found: Claims) -> bool:
    """A bare "Per" is about the figure just before it."""
    before = [name for name, rivals in found.items() if rivals[0].index == claim.index - 1]
    return compact(str(header[claim.index])) == "per" and bool({"quantity", "rate", "rf"}.intersection(before))


def _unit_columns(
    header: Sequence[Cell], body: Rows, chosen: dict[str, Claim], schema: Schema, options: Options
) -> dict[str, Claim]:
    """The columns that give a time's unit: "Lead time unit", or a bare "Unit" that holds periods."""
    settled = {*chosen, *options.named(schema)}
    timed = [claim for name, claim in chosen.items() if claim.field.kind in TIMES and f"{name}_unit" not in settled]
    taken = {claim.index for claim in chosen.values()}
    found: dict[str, Claim] = {}
    for index, cell in enumerate(header):
        if index in taken or not isinstance(cell, str) or not UNIT_WORDS.intersection(spelt := words(cell)):
            continue
        about = [word for word in spelt if word not in UNIT_WORDS and word not in ("of", "measure", "m")]
        cells = _sample(body, index)
        if not any(map(is_period, cells)) or any(map(is_number, cells)):
            continue
        subjects = [claim for claim in timed if about and _is_about(about, claim, header, schema)]
        times = [claim for claim in timed if claim.field.kind != "rate"]
        if about == ["time"]:  # "Time unit" is for every time
            subjects = times
        elif not about and all(map(is_period, cells)):
            subjects = [claim for claim in timed if claim.index == index - 1]
            if not subjects and len(times) == 1 and spelt != ["per"]:
                subjects = times
        for claim in subjects:
            name = f"{claim.field.name}_unit"
            found.setdefault(name, Claim(ALIAS, schema[name], NO_UNIT, index))
    return found


def _is_about(about: list[str], claim: Claim, header: Sequence[Cell], schema: Schema) -> bool:
    named = recognise(" ".join("lead time" if word == "lt" else word for word in about), schema)
    return set(about) <= set(words(str(header[claim.index]))) or (named is not None and named.field is claim.field)


def _is_tie(body: Rows, rivals: Sequence[Claim]) -> bool:
    """Of several names or qualifiers, the first is read, and the others are left to the rule for rivals."""
    if len(rivals) == 1 or rivals[0].field.name == "name" or rivals[0].field.qualifies:
        return False
    if len({rival.unit for rival in rivals}) > 1:
        return True
    return any(len({cell_at(row, rival.index) for rival in rivals}) > 1 for row in body)


def _tie(file: str, header: Sequence[Cell], rivals: Sequence[Claim]) -> str:
    name, spellings = rivals[0].field.name, [str(header[rival.index]) for rival in rivals]
    advice = f"Choose with --column {name}=HEADER." if len(set(spellings)) > 1 else "Remove or rename one."
    return f"{file}: the headers {' and '.join(map(shown, spellings[:5]))} could each be the column {name}. {advice}"


def _ids(rows: Rows, claim: Claim) -> set[str]:
    return {fold(str(cell_at(row, claim.index))) for row in rows} - {""}
