"""The words that exports put beside a figure: a status, a kind of movement, a pack or a currency."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from tallpole.instances.errors import warn
from tallpole.instances.values.cells import Cell, text_of
from tallpole.instances.values.units import CURRENCIES, words

OPEN, FINISHED, CANCELLED = "open", "finished", "cancelled"
ISSUE, RETURN, REVERSAL, ELSEWHERE = "issue", "return", "reversal", "elsewhere"


def _vocabulary(meanings: dict[str, str]) -> dict[str, frozenset[str]]:
    return {meaning: frozenset(spellings.split()) for meaning, spellings in meanings.items()}


# Where a cell holds words of several meanings, the first listed wins. The short codes are SAP's and Maximo's.
_STATUSES = _vocabulary(
    {
        CANCELLED: "cancelled canceled cancel can canc cncl cxl void voided deleted rejected aborted abandoned "
        "storniert storno dlfl dlt",
        FINISHED: "closed close clsd complete completed comp done finished received delivered fulfilled teco erledigt "
        "repaired invoiced",
        OPEN: "open active released rel approved appr confirmed ordered purchase progress inprg wip started scheduled "
        "planned firm submitted posted pending waiting awaiting transit shipped due overdue late backorder backordered "
        "receive new crtd offen ok available unrestricted serviceable hand stock wappr wmatl wsch wpcond",
    }
)
_UNFINISHED = frozenset(("not", "partial", "partially", "partly", "part", "to", "be", "un", "non"))
_MOVEMENTS = _vocabulary(
    {
        REVERSAL: "reversal reverse reversed reversing storno cancel cancellation undo",
        RETURN: "return returns returned ret rtn rtrn rts unissue unconsume 262 202 222 282 rückgabe",
        ELSEWHERE: "receipt receipts purchase transfer adjustment adjust count output reconciliation reservation "
        "remove recycle sale sales adjmt completion "
        "101 102 122 301 302 309 311 312 321 322 343 344 501 551 552 561 562 601 701 702",
        ISSUE: "issue issues issued iss gi consumption consume consumed usage used use out withdrawal pick picked "
        "add 261 201 221 281 entnahme verbrauch",
    }
)
_PACKS = frozenset(
    ("box", "boxes", "bx", "pack", "packs", "pk", "pkg", "pac", "pak", "case", "cs", "carton", "ctn", "bag", "dozen",
     "dozens", "doz", "dz", "hundred", "thousand", "pallet", "reel", "roll")
)  # fmt: skip
_PIECES = {"dozen": 12, "dozens": 12, "doz": 12, "dz": 12, "hundred": 100, "c": 100, "thousand": 1000, "k": 1000}
_SINGLE = frozenset(
    ("ea", "each", "e", "pc", "pcs", "pce", "piece", "pieces", "st", "stk", "unit", "units", "nos", "ft", "kg", "l")
)
_DOLLARS = {"us": "USD", "c": "CAD", "ca": "CAD", "a": "AUD", "au": "AUD", "nz": "NZD", "r": "BRL"}
_CODES = {"rmb": "CNY", "yuan": "CNY", "yen": "JPY", "元": "CNY", "円": "JPY"}


def _first_meaning(spelt: Sequence[str], vocabulary: dict[str, frozenset[str]]) -> str | None:
    return next((meaning for meaning, known in vocabulary.items() if known.intersection(spelt)), None)


def status_of(cell: Cell) -> str | None:
    """
    >>> status_of("REL TECO"), status_of("Partially received"), status_of("Hold")
    ('finished', 'open', None)
    """
    spelt = words(text_of(cell).upper())
    meaning = _first_meaning(spelt, _STATUSES)
    if meaning is None or not _UNFINISHED.intersection(spelt):
        return meaning
    if meaning == FINISHED or {"started", "receive"}.intersection(spelt):
        return OPEN
    return None  # "not approved" and "part cancelled" could mean either


def movement_of(cell: Cell) -> str | None:
    """
    >>> movement_of("Goods issue"), movement_of(262), movement_of("GI reversal")
    ('issue', 'return', 'reversal')
    >>> movement_of("Return reversal"), movement_of("Issued in full"), movement_of("Check in")
    ('issue', 'issue', 'return')
    """
    spelt = words(text_of(cell))
    meanings = [meaning for meaning, known in _MOVEMENTS.items() if known.intersection(spelt)]
    if meanings[:2] == [REVERSAL, RETURN]:
        return ISSUE
    if meanings:
        return meanings[0]
    return RETURN if "in" in spelt else None


def is_pack(cell: Cell) -> bool:
    """Whether a unit of measure holds several pieces."""
    return bool(_PACKS.intersection(re.findall(r"[a-z]+", text_of(cell).lower())))


def pieces_in(cell: Cell) -> int | None:
    """The pieces that a price is for, if the cell says.

    >>> pieces_in("per 1,000 EA"), pieces_in("Box of 50"), pieces_in("each"), pieces_in("100.00"), pieces_in("Box")
    (1000, 50, 1, 100, None)
    """
    text = re.sub(r"(?<=\d)[.,]0{1,2}\b|(?<=\d)[.,]0{4,}\b", "", text_of(cell).lower())
    text = re.sub(r"(?<=\d)[.,' ](?=\d{3}\b)", "", text)
    counts, spelt = re.findall(r"-?\d+(?:[.,]\d+)?", text), set(re.findall(r"[^\W\d]+", text)) - {"per", "of"}
    if len(counts) > 1 or not all(count.isdecimal() and len(count) < 10 for count in counts):
        return None
    sizes = [_PIECES[word] for word in spelt if word in _PIECES]
    count = max(1, int(counts[0])) if counts else 1  # 0 is how some systems leave it blank
    if sizes:
        return count * sizes[0]
    return count if counts or spelt <= _SINGLE else None


class Currency(NamedTuple):
    """Several currencies share a sign, and `code` is blank where only the sign is known."""

    sign: str
    code: str


@lru_cache(maxsize=1024)
def currency_in(spelt: tuple[str, ...]) -> Currency | None:
    """
    >>> currency_in(("us", "$")), currency_in(("€",))
    (Currency(sign='$', code='USD'), Currency(sign='€', code=''))
    """
    known = [word for word in spelt if CURRENCIES.get(word)]
    if not known:
        return None
    codes = [word.upper() for word in known if len(word) == 3 and word.isascii() and word not in _CODES]
    codes += [_CODES[word] for word in known if word in _CODES]
    codes += [_DOLLARS[word] for word in spelt if word in _DOLLARS and CURRENCIES[known[0]] == "$"]
    return Currency(CURRENCIES[known[0]], codes[0] if codes else "")


def one_currency(currencies: Sequence[Currency]) -> str | None:
    """The code of the currency, or else its sign, if there is just one.

    >>> one_currency([Currency("€", ""), Currency("€", "EUR")]), one_currency([Currency("$", "")]), one_currency([])
    ('EUR', '$', None)
    """
    if not currencies or mixture(currencies):
        return None
    sign = currencies[0].sign
    return max(currency.code for currency in currencies) or (sign.upper() if len(sign) == 3 else sign)


def shown_currency(found: str | None, given: str | None) -> str | None:
    """The currency that `--currency` gives, or else the files' own."""
    both = [currency for text in (found, given) if text and (currency := currency_in(tuple(words(text))))]
    if mixture(both):
        warn(f"--currency: the prices are in {found}, and are shown as {given} without being converted.")
    return given or found


def mixture(currencies: Sequence[Currency]) -> str | None:
    """The currencies' names, if there is surely more than one."""
    signs = sorted({currency.sign for currency in currencies})
    codes = sorted({currency.code for currency in currencies} - {""})
    if len(signs) < 2:
        return " and ".join(codes) if len(codes) > 1 else None
    spelt = f" ({', '.join(codes)})" if set(codes) - {sign.upper() for sign in signs} else ""
    return " and ".join(signs) + spelt
