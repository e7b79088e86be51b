"""Finding a table's header row, and which column each header stands for."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache, lru_cache
from itertools import islice

from tallpole.instances.reading.options import Options
from tallpole.instances.reading.schemas import Schema
from tallpole.instances.values.cells import Cell, fold
from tallpole.instances.values.fields import Field
from tallpole.instances.values.units import NO_UNIT, Unit, unit_among, unit_of, words

ROWS_SEARCHED = 100
CHOSEN, OWN_NAME, ALIAS, LAST_RESORT, GUESS = range(5)
LONGEST_HEADER = 80
_OF_A_COMPONENT = ("material", "matnr", "product", "item")  # these name the parent only beside one of the next
_COMPONENT_WORDS = frozenset(
    ("component", "components", "komponente", "child", "line", "lines", "items", "member", "idnrk")
)
_COMPONENTS = ("component", "componentnumber", "componentpart", "componentpartnumber", "child", "mtlpartnumber")


@dataclass(frozen=True)
class Claim:
    """A header's claim to be a column. The lowest rank wins, and later guesses have higher ranks."""

    rank: int
    field: Field
    unit: Unit
    index: int = 0


Spellings = Mapping[str, tuple[Field, int, bool]]  # each header's column, its rank, and whether it needs a unit
Claims = dict[str, list[Claim]]


def compact(text: str) -> str:
    return "".join(words(text))


def listed(texts: str) -> list[str]:
    return [text.strip() for text in texts.split(",") if text.strip()]


@cache
def _spellings(schema: Schema, *, qualifiers: bool) -> Spellings:
    fields = [field for field in schema.fields if bool(field.qualifies) == qualifiers]
    known = {}
    for field in fields:
        for alias in listed(field.aliases):
            rank = LAST_RESORT if alias.endswith("?") else ALIAS
            known[compact(alias)] = (field, rank, alias.endswith("*"))
    return known | {compact(field.name): (field, OWN_NAME, False) for field in fields}


@cache
def _guesses(field: Field) -> Spellings:
    ranked = reversed(list(enumerate(listed(field.guesses), GUESS)))
    return {compact(guess): (field, rank, False) for rank, guess in ranked}


def _match(header: str, known: Spellings) -> Claim | None:
    """A known spelling, and beside it nothing but a unit."""
    spelt = words(header) if len(header) <= LONGEST_HEADER else []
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


@lru_cache(maxsize=4096)
def recognise(header: str, schema: Schema) -> Claim | None:
    """The column that a header names, leaving aside those that only qualify another."""
    return _match(header, _spellings(schema, qualifiers=False))


@lru_cache(maxsize=4096)
def as_qualifier(header: str, schema: Schema) -> Claim | None:
    """The qualifying column that a header names. "Price/unit" and "Price per unit" are prices, unlike "Price unit"."""
    spelt = " ".join(words(header[:LONGEST_HEADER].replace("/", " per ")))
    if "per unit" in spelt or (header.endswith(")") and recognise(header, schema)):
        return None
    return _match(header, _spellings(schema, qualifiers=True))


@lru_cache(maxsize=4096)
def as_guess(header: str, field: Field) -> Claim | None:
    return _match(header, _guesses(field)) if field.guesses else None


def claims(
    headers: Sequence[Cell], schema: Schema, options: Options, barred: Collection[tuple[int, str]] = ()
) -> Claims:
    """The best claims to each column. More than one is a tie. `barred` holds indices and the columns they cannot be."""
    texts = {index: header for index, header in enumerate(headers) if isinstance(header, str) and header}
    renamings = [renaming for renaming in options.column if renaming.fits(schema)]
    unread = {renaming.name for renaming in renamings if not renaming.value}
    best: Claims = {}

    def offer(index: int, claim: Claim | None) -> bool:
        if claim is None:
            return False
        if claim.rank != CHOSEN and (claim.field.name in unread or (index, claim.field.name) in barred):
            return False
        claim = Claim(claim.rank, claim.field, claim.unit, index)
        rivals = best.setdefault(claim.field.name, [claim])
        if claim.rank < rivals[0].rank:
            rivals[:] = [claim]
        elif claim.rank == rivals[0].rank and claim not in rivals:
            rivals.append(claim)
        return True

    free, qualifying = {}, {}
    for index, header in texts.items():
        chosen = [schema[renaming.name] for renaming in renamings if same_header(renaming.value, header, headers)]
        for field in chosen:
            offer(index, _as_chosen(header, field, schema))
        qualifier = as_qualifier(header, schema)
        if qualifier and not chosen and (index, qualifier.field.name) not in barred:
            qualifying[index] = qualifier
        elif not chosen and not offer(index, recognise(header, schema)):
            free[index] = header

    def guess(field: Field, among: dict[int, str]) -> None:
        guessed = [(claim, index) for index, header in among.items() if (claim := as_guess(header, field))]
        for claim, index in sorted(guessed, key=lambda pair: pair[0].rank):
            if _may_guess(field, among[index], best, texts) and offer(index, claim):
                del among[index]
                return

    for field in schema.fields:
        if field.guesses and field.name not in best:
            guess(field, free)
    _turn_bill(best, free, schema, options)
    # With nothing to qualify, "Open quantity" is the quantity itself, and "Price unit" the price.
    for index, qualifier in list(qualifying.items()):
        subject = schema[qualifier.field.qualifies]
        itself = recognise(texts[index], schema) or as_guess(texts[index], subject)
        if subject.name not in best and offer(index, itself):
            continue
        if subject.name in best or qualifier.field.kind != "pack":
            offer(index, qualifier)
    return best


def _turn_bill(best: Claims, free: Mapping[int, str], schema: Schema, options: Options) -> None:
    """In a bill with no other parent, "Part number" beside "Component" is the assembly."""
    if schema.name != "bom" or "part" not in best or best.keys() & {"parent", "level", "price"} or options.top:
        return
    components = [index for index, header in free.items() if compact(header) in _COMPONENTS]
    if len(components) == len(best["part"]) == 1 and best["part"][0].rank in (OWN_NAME, ALIAS):
        best["parent"] = [Claim(GUESS, schema["parent"], NO_UNIT, best["part"][0].index)]
        best["part"] = [Claim(GUESS, schema["part"], NO_UNIT, components[0])]


def _as_chosen(header: str, field: Field, schema: Schema) -> Claim:
    known = recognise(header, schema)
    return Claim(CHOSEN, field, known.unit if known and known.field == field else unit_among(header, field.kind))


def _may_guess(field: Field, header: str, best: Claims, headers: Mapping[int, str]) -> bool:
    if field.name != "parent":
        return True
    if "level" in best or "part" not in best:
        return False
    is_component = _COMPONENT_WORDS.intersection(words(headers[best["part"][0].index]))
    is_vague = compact(header).startswith(_OF_A_COMPONENT) and "bom" not in words(header)
    return bool(is_component) or not is_vague


def same_header(wanted: str, header: str, headers: Sequence[Cell]) -> bool:
    """Whether a header is the one that the user typed. The exact spelling wins, where the table has it."""
    if header == wanted or wanted in headers:
        return header == wanted
    return fold(header) == fold(wanted) or compact(header) == compact(wanted) != ""


def find_header(rows: Iterable[Sequence[Cell]], schema: Schema, options: Options) -> tuple[int, set[str]]:
    """The index of the row, near the top, that names the most columns, and those columns."""
    best: tuple[int, set[str]] = (-1, set())
    filled = ((index, row) for index, row in enumerate(rows) if any(row))
    for index, row in islice(filled, ROWS_SEARCHED):
        found = claims(row, schema, options)
        named = {name for name, rivals in found.items() if rivals[0].rank == CHOSEN or not schema[name].qualifies}
        if best[0] < 0 or len(named) > len(best[1]):
            best = index, named
        if len(named) >= min(4, len(schema.fields)) and not schema.missing(named):
            break
    return best


def alike(one: str, other: str) -> bool:
    """Whether two compact names differ by no more than a slip of the hand."""
    if min(len(one), len(other)) < 3 or max(len(one), len(other)) > LONGEST_HEADER or abs(len(one) - len(other)) > 2:
        return one == other
    return sorted(one) == sorted(other) or SequenceMatcher(None, one, other).ratio() >= 0.8
