"""Matching the ids of one table to those of another, which a different program may have written."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property

from tallpole.instances.values.cells import fold

_LABEL = re.compile(r"\[([^\]]+)\] .*", re.DOTALL)  # Odoo shows a product as "[code] name"
_AS_A_NUMBER = re.compile(r"(\d+|\d{1,3}(?:[, ]\d{3})+)(?:\.0)?")  # how a program saves an id that it took for one


def without_label(id: str) -> str:
    labelled = _LABEL.fullmatch(id)
    return labelled[1] if labelled else id


def _bare(key: str) -> str:
    key = without_label(key)
    if number := _AS_A_NUMBER.fullmatch(key):
        key = re.sub("[, ]", "", number[1])
    return (key.lstrip("0") or "0") if key.isdecimal() else key


def without_zeros(keys: Iterable[str]) -> dict[str, str]:
    """Ids by what is left of them without leading zeros, a name or a number's marks, where that tells them apart."""
    found = defaultdict(list)
    for key in keys:
        found[_bare(key)].append(key)
    return {short: full[0] for short, full in found.items() if len(full) == 1}


def differ_by_zeros(id: str, key: str) -> bool:
    """Whether an id that matched this key did so only once leading zeros were set aside."""
    return id != key and id.isdecimal() and key.isdecimal()


class KnownIds:
    """
    >>> ids = KnownIds({"004835", "seal"})
    >>> ids.match("4835"), ids.match("[SEAL] Shaft seal"), ids.match("rotor")
    ('004835', 'seal', None)
    """

    def __init__(self, keys: Collection[str]) -> None:
        self.keys = keys

    @cached_property
    def _by_bare(self) -> dict[str, str]:
        return without_zeros(self.keys)

    def match(self, id: str) -> str | None:
        """The folded id that this one stands for, if there is just one."""
        key = fold(id)
        return key if key in self.keys else self._by_bare.get(_bare(key))
