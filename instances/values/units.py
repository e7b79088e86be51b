"""Units, as headers and cells spell them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from tallpole.instances.values.fields import Kind


@dataclass(frozen=True)
class Unit:
    """`factor` turns a figure in this unit into tallpole's own."""

    name: str
    factor: Fraction = Fraction(1)


NO_UNIT = Unit("")
PERCENT = Unit("percent", Fraction(1, 100))

_PERIODS = {
    "hour": (Fraction(1, 24), "hours hr hrs h hourly"),
    "day": (Fraction(1), "days d dy dys daily tag tage tagen jour jours"),
    "week": (Fraction(7), "weeks wk wks w wch weekly woche wochen semaine semaines"),
    "month": (Fraction(365, 12), "months mo mon mos mth mths monthly monat monate monaten mois"),
    "quarter": (Fraction(365, 4), "quarters qtr qtrs quarterly"),
    "year": (Fraction(365), "years yr yrs y yearly annual annually annum pa jahr jahre"),
}
_SPELT = [(word, name, days) for name, (days, others) in _PERIODS.items() for word in (name, *others.split())]
_UNITS: dict[str, dict[str, Unit]] = {
    "days": {word: Unit(f"{name}s", days) for word, name, days in _SPELT},
    "day": {word: Unit(f"{name}s", days) for word, name, days in _SPELT},
    "rate": {word: Unit(f"per {name}", 1 / days) for word, name, days in _SPELT},
    "share": dict.fromkeys(("%", "percent", "percentage", "pct"), PERCENT),
    "variation": dict.fromkeys(("%", "percent", "percentage", "pct"), PERCENT),
    "money": dict.fromkeys(("000", "000s", "k", "thousand", "thousands"), Unit("thousands", Fraction(1000)))
    | {"cents": Unit("cents", Fraction(1, 100))}
    | {f"per{lot}": Unit(f"per {lot:,} pieces", Fraction(1, lot)) for lot in (10, 100, 1000)},
}
# Each spelling's sign. Those that share one, as dollars do, cannot be told apart.
CURRENCIES = {
    word: spellings.split()[0]
    for spellings in (
        "$ usd cad aud nzd sgd hkd mxn dollars dollar",
        "€ eur euro euros",
        "£ gbp pounds sterling",
        "¥ jpy cny rmb yen yuan 円 元",
        "₹ inr rs rupee rupees",
        "kr sek nok dkk",
        "chf fr franc francs",
        "zł pln",
        "kč czk",
        "₽ rub руб",
        "₩ krw",
        "₪ ils",
        "₺ try",
        "huf ft",
        *("brl", "zar", "aed", "sar", "¤"),
    )
    for word in spellings.split()
} | dict.fromkeys(("us", "c", "ca", "a", "au", "nz", "r"), "")
# Words that may stand beside a figure without changing it.
_NEUTRAL: dict[str, set[str]] = {
    "days": {"calendar"},
    "rate": {"per", "a", "jobs", "units"},
    "share": {"0", "1", "to", "fraction"},
    "money": {*CURRENCIES, "each", "ea", "per", "unit"},
    "count": {"units", "unit", "each", "ea", "pcs", "pc", "pce", "piece", "pieces", "st", "stk", "nos", "qty"},
    "day": {"day", "days", "calendar"},
    "flag": {"y", "n", "yes", "number", "or", "flag"},  # `words` takes "no" for "number"
}
_COUNTABLE = "|".join(word for word, _, _ in _SPELT if len(word) > 1 and not re.search("ly$|^annu|^pa$", word))
_SPAN = re.compile(rf"\b([1-9]\d{{0,2}}) ?({_COUNTABLE})\b")
# Words that change what a figure means, in a way that no unit here covers.
_ODD = re.compile(r"\b(per \d+|working|business|fortnight\w*|mins?|minutes|m|millions?|between|interval|mtb\w+)\b")
_LOT = re.compile(r"\bper (10|100|1 ?000)\b(?! \d)")
_NEUTRAL_IN_HEADERS = {"in", "mean", "avg", "average", "optional", "required"}
_SHORT = {"no": "number", "nbr": "number", "num": "number", "nr": "number", "#": "number"}


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    text = text.replace("(s)", "s").replace("UoM", "UOM")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text)).casefold()
    found = re.findall(r"[^\W_]+|[%#$¢-¥₠-₿‰]", text.replace("&", " and ").replace("p.a.", " pa "))
    return tuple(_SHORT.get(word, word) for word in found)


def words(text: str) -> list[str]:
    """The words of a header, however they are joined.

    >>> words("LeadTime_(wks)"), words("Part No.")
    (['lead', 'time', 'wks'], ['part', 'number'])
    """
    return list(_words(text))


def unit_of(spelt: Iterable[str], kind: Kind, *, in_cell: bool = False) -> Unit | None:
    """The unit that these words give to such a column. None if they say anything else, or disagree."""
    spelt = _with_lot(spelt) if kind == "money" else spelt
    units = _UNITS["share"] if kind == "number" and in_cell else _UNITS.get(kind, {})
    neutral = _NEUTRAL.get(kind, set()) | (set() if in_cell else _NEUTRAL_IN_HEADERS)
    found = {units.get(word) for word in spelt if word not in neutral}
    return None if len(found) > 1 else next(iter(found), NO_UNIT)


def _with_lot(spelt: Iterable[str]) -> list[str]:
    """The words, with "per 100" or "per 1,000" as one."""
    return _LOT.sub(lambda lot: lot[0].replace(" ", ""), " ".join(spelt)).split()


def period_in(text: str) -> tuple[str, ...] | None:
    """The period that a cell names, if that is all it says.

    >>> period_in("Week(s)"), period_in("per annum"), period_in("M"), period_in("EA")
    (('weeks',), ('annum',), ('month',), None)
    """
    spelt = ["month" if word == "m" else word for word in words(text) if word not in ("per", "calendar", "a")]
    return tuple(spelt) if len(spelt) == 1 and spelt[0] in _UNITS["days"] else None


def unit_among(header: str, kind: Kind) -> Unit:
    """The unit in a header that may say anything. Of several, the last.

    A span, as in "last 12 months", is the unit only of a rate that has no other. A lone letter is no unit.

    >>> unit_among("Jobs, last 12 months", "rate").name, unit_among("OST days (12-month mean)", "days").name
    ('per 12 months', 'days')
    """
    found = _units_in(header, kind)
    return found[-1] if found else NO_UNIT


def is_doubtful(header: str, kind: Kind) -> bool:
    """Whether a header may give its figures another meaning than `unit_among` finds."""
    text = " ".join(_with_lot(words(header)) if kind == "money" else words(header))
    odd = kind in ("rate", "days", "day", "money") and _ODD.search(_SPAN.sub("", text) if kind == "rate" else text)
    return bool(odd) or len({unit.factor for unit in _units_in(header, kind)}) > 1


def _units_in(header: str, kind: Kind) -> list[Unit]:
    text, units = " ".join(words(header)), _UNITS.get(kind, {})
    if kind == "money":
        text = " ".join(_with_lot(words(header)))
    if kind == "share":
        text = re.sub(r"\bper (100|hundred|cent)\b", "%", text)
    found = [units[word] for word in _SPAN.sub("", text).split() if word in units and not _letter(word)]
    if found or kind != "rate":
        return found
    return [
        Unit(f"per {count} {_UNITS['days'][word].name}", units[word].factor / int(count))
        for count, word in _SPAN.findall(text)
    ]


def _letter(word: str) -> bool:
    return len(word) == 1 and word.isalpha()
