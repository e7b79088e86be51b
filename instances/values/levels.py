"""The levels of an indented list."""

import re
from collections.abc import Collection

OUTLINE = re.compile(r"\d{1,9}(?:[.,]\d{1,9})*\.?")
# Excel saves .1 as 0.1.
_NUMBERED = re.compile(r"(?:[\s.…·•_*>+-]*|l|level ?|lvl ?)(\d{1,9})(?:[.,]0+|[\s.]*)|0[.,](1)")


def is_outline(levels: Collection[str]) -> bool:
    """Whether the list is numbered like 1.3.2. Levels are in lower case."""
    dotted = any(OUTLINE.fullmatch(level) and not _NUMBERED.fullmatch(level) for level in levels)
    return dotted or ("0.1" in levels and "1" in levels)


def depth_of(level: str) -> int | None:
    """The depth of a level written as 2, ..2 or c."""
    if found := _NUMBERED.fullmatch(level):
        return int(found[1] or found[2])
    return ord(level) - ord("a") if re.fullmatch("[a-z]", level) else None


def outline_depth(level: str) -> int:
    """
    >>> [outline_depth(level) for level in ("0", "2", "2.0", "2.1.3")]
    [0, 1, 1, 3]
    """
    return len(re.findall(r"\d*[1-9]\d*", level))
