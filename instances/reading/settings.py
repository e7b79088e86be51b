"""The options that may be repeated: `--column`, `--default` and `--where`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tallpole.instances.files.grids import plain
from tallpole.instances.reading.schemas import EVERY, Schema
from tallpole.instances.values.cells import fold, shown, text_of

_IDS = ("part", "parent", "level", "name", "job", "action", "change", "column", "value", "added", "ordered", "received")
_COLUMNS = list(dict.fromkeys(field.name for schema in EVERY for field in schema.fields))
NAMES = ", ".join(_COLUMNS)
FILLED = ", ".join(name for name in _COLUMNS if name not in _IDS)


@dataclass(frozen=True)
class Setting:
    """One `--column`, `--default` or `--where`. Without a table, it holds for all.

    A saved one may be meant for another file in its folder, so it is no fault if nothing uses it.
    """

    table: str
    name: str
    value: str
    negated: bool = False
    saved: bool = False

    def is_for(self, schema: Schema) -> bool:
        return self.table in ("", schema.name, schema.stands_for)

    def fits(self, schema: Schema) -> bool:
        return self.is_for(schema) and self.name in schema

    def __str__(self) -> str:
        name = f"{self.table}.{self.name}" if self.table else self.name
        return f"{name}{'!=' if self.negated else '='}{self.value}"


def overrides(given: Setting, saved: Setting) -> bool:
    return fold(given.name) == fold(saved.name) and given.table in ("", saved.table)


def _settings(given: Any) -> list[Setting]:
    """From NAME=VALUE, a list of those, or a dict whose values may be lists."""
    if isinstance(given, Mapping):
        pairs = [(name, one) for name, many in given.items() for one in (many if isinstance(many, list) else [many])]
    else:
        pairs = [tuple(text.split("=", 1)) for text in ([given] if isinstance(given, str) else given)]
    settings = []
    for name, value in pairs:
        table, _, rest = name.strip().partition(".")
        if not rest or all(table.lower() != schema.name for schema in EVERY):  # a header may hold a point
            table, rest = "", name.strip()
        settings.append(Setting(table.lower(), rest.removesuffix("!").strip(), text_of(plain(value)), rest[-1] == "!"))
    return settings


def parse_columns(given: Any) -> tuple[Setting, ...]:
    settings = tuple(replace(setting, name=setting.name.lower()) for setting in _settings(given))
    for setting in settings:
        if setting.negated or not any(setting.fits(schema) for schema in EVERY):
            raise LookupError(setting.name)
    return settings


def parse_defaults(given: Any) -> tuple[Setting, ...]:
    settings = parse_columns(given)
    if any(setting.name in _IDS or not setting.value for setting in settings):
        raise LookupError(given)
    return settings


def parse_conditions(given: Any) -> tuple[Setting, ...]:
    return tuple(_settings(given))


def repeated(option: str, settings: Sequence[Setting]) -> list[str]:
    """A column has one header and one default. With no table named, each table may have its own header."""
    firsts: dict[tuple[str, str], Setting] = {}
    faults = []
    for setting in settings:
        first = firsts.setdefault((setting.table, setting.name), setting)
        one_for_each_table = option == "column" and not setting.table and first.value and setting.value
        if first.value != setting.value and not one_for_each_table:
            faults.append(f"--{option}: found both {shown(str(first))} and {shown(str(setting))}. Give one of them.")
    return faults
