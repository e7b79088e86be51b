"""Plans read back: as tallpole wrote them, or edited since."""

import json
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from tallpole.instances.cells import fold
from tallpole.instances.depot import Depot, ReadOptions
from tallpole.instances.errors import InputError
from tallpole.instances.places import Places, place_text
from tallpole.instances.records import Action
from tallpole.instances.schemas import ACTION_PLAN, STOCK_PLAN
from tallpole.instances.tables import read_table

__all__ = ["place_text", "read_action_plan", "read_stock_plan", "source_files"]


def source_files(source: object) -> tuple[Path, ...]:
    return (Path(source),) if isinstance(source, str | PathLike) else ()


def _rows(source: Any, key: str) -> Any:
    if source_files(source) and str(source).endswith(".json"):
        source = json.loads(Path(source).read_text())
    elif hasattr(source, "to_dict") and not hasattr(source, "columns"):
        source = source.to_dict()
    source = source[key] if isinstance(source, dict) else source
    if isinstance(source, list | tuple):
        return [{"action": row} if isinstance(row, str) else row for row in source]
    return source


def read_stock_plan(source: object, depot: Depot, **reading: Unpack[ReadOptions]) -> list[int]:
    stock = [position.stock for position in depot.positions]
    if source is not None:
        table, places = read_table(_rows(source, "plan"), STOCK_PLAN, reading), Places(depot.positions)
        for row, level in enumerate(table["stock"]):
            if place := places.one_of_row(table, row):
                stock[place.index] = level
        table.check()
    return stock


def read_action_plan(source: object, depot: Depot, **reading: Unpack[ReadOptions]) -> tuple[Action, ...]:
    if source is None or depot.week is None:
        return ()
    ids = {fold(id) for id in read_table(_rows(source, "actions"), ACTION_PLAN, reading)["action"]}
    chosen = tuple(action for action in depot.week.actions if fold(action.id) in ids)
    if len(chosen) < len(ids):
        raise InputError("The plan names an unknown action.")
    return chosen
