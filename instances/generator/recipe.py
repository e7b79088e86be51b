"""The generator's options, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from tallpole.instances import limits
from tallpole.instances.arguments import number, whole
from tallpole.instances.errors import InputError

_COUNTS = {
    "wras": (1, limits.POSITIONS),
    "parts": (1, limits.POSITIONS),
    "sras": (0, limits.POSITIONS),
    "depth": (1, limits.DEPTH),
    "jobs": (0, limits.JOBS_PER_WRA),
    "actions": (0, limits.ROWS),
}
SHAPE = tuple(_COUNTS)  # the options that can clash with each other
_MOST = {"rate": 10, "lead_days": 3650, "price_spread": 4, "lead_spread": 2}  # the rest are shares


@dataclass(frozen=True)
class Recipe:
    """`tallpole.generate` says what each option means. Make one with `checked`."""

    wras: int = 10
    parts: int = 30
    sras: int = 0
    depth: int = 1
    jobs: int = 8
    actions: int = 12
    rate: float = 0.015
    lead_days: float = 272.0
    price_spread: float = 2.0
    lead_spread: float = 0.5
    rf: float = 0.21
    rf_one: float = 0.0
    common: float = 0.0
    batches: float = 0.0
    bundles: float = 0.0

    @classmethod
    def names(cls) -> list[str]:
        return [field.name for field in fields(cls)]

    @classmethod
    def checked(cls, options: Mapping[str, Any]) -> "Recipe":
        """`sras` and `depth` may be None or absent, and then follow each other."""
        given: dict[str, Any] = {}
        faults: list[str] = []
        for name, value in options.items():
            try:
                if value is not None or name not in ("sras", "depth"):
                    given[name] = checked_option(name, value)
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(faults)
        given.setdefault("sras", given.get("depth", 1) - 1)
        given.setdefault("depth", 2 if given["sras"] else 1)
        recipe = cls(**given)
        if faults := recipe._clashes():
            raise InputError(faults)
        return recipe

    def _clashes(self) -> list[str]:
        faults = []
        if self.sras and self.depth == 1:
            faults.append(
                f"depth: found 1, but with sras = {self.sras} it must be 2 or more: an SRA has parts below it."
            )
        if self.sras > self.parts:
            faults.append(f"sras: found {self.sras}, but each needs a part, so it must be at most parts, {self.parts}.")
        if (size := self.wras * (1 + self.parts + self.sras)) > limits.POSITIONS:
            faults.append(f"wras, parts and sras: make {size:,} positions, but the limit is {limits.POSITIONS:,}.")
        if self.jobs and (size := self.wras * max(self.jobs, 2 * self.actions)) > limits.ROWS:
            faults.append(f"wras, jobs and actions: make up to {size:,} rows, but the limit is {limits.ROWS:,}.")
        return faults


def checked_option(name: str, value: object) -> float:
    least, most = _COUNTS.get(name, (0, _MOST.get(name, 1)))
    found = whole(name, value, least=least) if name in _COUNTS else number(name, value)
    if found > most:
        raise InputError(f"{name}: found {value!r}, but it must lie between {least} and {most:,}.")
    return found
