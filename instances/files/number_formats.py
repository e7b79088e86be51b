"""What a cell's number format adds to its number: a percent sign, leading zeros, a unit or a currency."""

import re
from functools import lru_cache

from tallpole.instances.values.cells import Cell, Measure, Percent
from tallpole.instances.values.units import words

_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(;)|([$¢-¥₠-₿])', re.DOTALL)
_LITERAL = re.compile(r'"[^"]*"|\\.')
_SCALED = re.compile(r"[0#],+(?![0#,])")  # shown in thousands, though the cell holds the whole figure
_SCALES = ("k", "m", "mio", "tsd", "thousand", "thousands", "million", "millions")


def as_shown(value: float, style: str) -> Cell:
    if "%" in _LITERAL.sub("", style):
        return Percent(value)
    mask = style.replace("\\", "").replace('"', "")
    if re.fullmatch(r"0[0-]*0", mask) and 0 <= value < 1e15 and value == int(value):  # an id shown with its zeros
        digits = str(int(value)).zfill(mask.count("0"))
        return mask.replace("0", "{}").format(*digits) if len(digits) == mask.count("0") else digits
    unit = unit_in(style)
    return Measure(value, unit) if unit else value


@lru_cache(maxsize=1024)
def unit_in(style: str) -> tuple[str, ...]:
    """The words that a format shows beside a positive number.

    >>> unit_in('0.0" weeks"'), unit_in("#,##0.00 [$€-407];[Red]-0"), unit_in('$#,##0,"k"')
    (('weeks',), ('€',), ('$',))
    """
    text, end = "", 0
    for piece in _PIECE.finditer(style):
        if piece[4]:
            break
        text += (" " if piece.start() > end else "") + "".join(filter(None, piece.groups()))
        end = piece.end()
    spelt = words(text)
    if _SCALED.search(_LITERAL.sub("", style)):
        spelt = [word for word in spelt if word not in _SCALES]
    return tuple(spelt)
