"""Whether a header that names no column still hints at one."""

from collections.abc import Sequence
from functools import cache

from tallpole.instances.reading.contents import FIND_NUMBERS, could_be, is_padded, is_written_date
from tallpole.instances.reading.headers import alike, as_guess, compact, listed
from tallpole.instances.values.cells import Cell, shown, text_of
from tallpole.instances.values.fields import Field
from tallpole.instances.values.units import unit_of, words

_MOST_OFFERED = 12


def is_unlike(header: str, field: Field) -> bool:
    """Whether a header has a word that rules the column out, as "inventory cost" has for `stock`."""
    spelt = f" {' '.join(words(header))} "
    return any(f" {word} " in spelt for word in listed(field.unlike))


def is_hinted(header: str, cells: Sequence[Cell], field: Field) -> bool:
    if as_guess(header, field):
        return True
    return not is_unlike(header, field) and any(_fits(hint, header, cells) for hint in listed(field.hints))


def _fits(hint: str, header: str, cells: Sequence[Cell]) -> bool:
    if hint == "*":
        return all(map(is_written_date, cells))
    spelt = " ".join(words(header))
    return spelt == hint[:-1] if hint.endswith("$") else f" {hint} " in f" {spelt} "


def is_misspelt(header: str, field: Field) -> bool:
    if field.qualifies or is_unlike(header, field):
        return False
    spelt = words(header)
    wholes = {"".join(spelt), "".join(word for word in spelt if unit_of([word], field.kind) is None)}
    # A slip leaves the start of a word alone, or at most swaps its letters: "Min stock" is not "max_stock".
    return any(alike(whole, name) and set(whole[:2]) <= set(name[:3]) for whole in wholes for name in _names(field))


@cache
def _names(field: Field) -> list[str]:
    sure = [alias for alias in listed(field.aliases) if alias[-1] not in "*?" and len(alias) > 4]
    return [compact(name) for name in (field.name, *sure)]


def advice_for(field: Field, samples: dict[str, list[Cell]]) -> str:
    """How to supply a missing column, given some cells under each header that is not read."""
    option = f"--column {field.name}=HEADER"
    possible = [header for header, cells in samples.items() if _could_hold(field, header, cells)]
    likely = [header for header in possible if is_hinted(header, samples[header], field) or is_misspelt(header, field)]
    likely = likely or [header for header in samples if as_guess(header, field)]
    if likely:
        return f"If it is {' or '.join(map(shown, likely[:_MOST_OFFERED]))}, give {option}."
    if possible:
        unread = ", ".join(map(shown, possible[:_MOST_OFFERED]))
        return f"Add it, or name its header with {option}. These are not read: {unread}."
    return "Add it."


def _could_hold(field: Field, header: str, cells: Sequence[Cell]) -> bool:
    """A share may be a percentage, and so may run to 100."""
    if is_unlike(header, field) or not could_be(field, cells):
        return False
    if field.is_text or field.kind in ("day", "date"):
        return True
    texts = [text_of(cell) for cell in cells]
    numbers_the_rows = set(words(header)) <= FIND_NUMBERS or any(map(is_padded, texts))
    is_too_large = field.kind == "share" and any(text.isdecimal() and float(text) > 100 for text in texts)
    return not (numbers_the_rows or is_too_large)
