"""The week of one synthetic WRA, laid out for a horizon of three weeks. None of it is fitted to data."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from tallpole.instances.generator.draws import Row, Stream
from tallpole.instances.generator.parts import Item
from tallpole.instances.generator.recipe import Recipe

HORIZON = 21
INDUCTION_DAYS, DUE_DAYS, EXPEDITED_DAYS = (0, 13), (17, 40), (2, 12)
ACTIONS_PER_SHORT_PART = 2
MOVE_SHARE = 0.6  # of actions; the rest buy new units
FEE, FEE_SPREAD = 150.0, 0.8
MOVE_PREMIUM, NEW_PREMIUM = 0.1, 0.5  # shares of the units' price
BUNDLE_DISCOUNT = 0.8


class Shortage(NamedTuple):
    """A part with too little on the shelf, and the sets that are due too late."""

    item: Item
    day: int
    sets: int


def draw_schedule(recipe: Recipe, seed: int, wra: Item) -> list[Row]:
    """Each job adds less to availability than the one before it."""
    stream = Stream(seed, wra.row["part"], "schedule")
    first = stream.lognormal(1.0, 0.4)
    days = sorted(stream.between(*INDUCTION_DAYS) for _ in range(recipe.jobs))
    return [
        {"wra": wra.row["part"], "day": day, "contribution": round(first / (1 + 2 * k / recipe.jobs), 4)}
        for k, day in enumerate(days)
    ]


def draw_supply(recipe: Recipe, seed: int, wra: Item, items: Sequence[Item]) -> tuple[list[Row], list[Shortage]]:
    count = math.ceil(recipe.actions / ACTIONS_PER_SHORT_PART)
    scarce = Stream(seed, wra.row["part"], "short").some(len(items), count / len(items))
    rows, short = [], []
    for k, item in enumerate(items):
        stream = Stream(seed, wra.row["part"], "supply", k)
        demand = recipe.jobs * item.share
        ample = demand + 1.5 * math.sqrt(demand * (1 - item.share))
        shelf = int(demand * stream.uniform()) if k in scarce else math.ceil(ample)
        rows.append(_place(wra, item) | {"day": 0, "units": _units(item, shelf)})
        if k in scarce:
            short.append(Shortage(item, stream.between(*DUE_DAYS), max(1, math.ceil(ample) - shelf)))
            rows.append(_place(wra, item) | {"day": short[-1].day, "units": _units(item, short[-1].sets)})
    return rows, short


def draw_actions(recipe: Recipe, seed: int, wra: Item, short: Sequence[Shortage]) -> list[Row]:
    bundled = Stream(seed, wra.row["part"], "bundles").some(recipe.actions, recipe.bundles)
    rows = []
    for k in range(recipe.actions):
        action = f"{wra.row['part']}-A{k + 1:03}"
        stream = Stream(seed, action)
        first = k % len(short)
        moves = [_move(stream, wra, short[first])]
        if k in bundled and len(short) > 1:
            moves.append(_move(stream, wra, short[(first + stream.between(1, len(short) - 1)) % len(short)]))
        cost = math.fsum(cost for cost, _ in moves) * (BUNDLE_DISCOUNT if len(moves) > 1 else 1)
        rows += [{"action": action, "cost": None if n else round(cost, 2)} | row for n, (_, row) in enumerate(moves)]
    return rows


def _move(stream: Stream, wra: Item, shortage: Shortage) -> tuple[float, Row]:
    due = stream.uniform() < MOVE_SHARE
    sets = stream.between(1, min(3, shortage.sets))
    cost = stream.lognormal(FEE, FEE_SPREAD) + (MOVE_PREMIUM if due else NEW_PREMIUM) * shortage.item.set_price * sets
    return cost, _place(wra, shortage.item) | {
        "from_day": shortage.day if due else None,
        "to_day": stream.between(*EXPEDITED_DAYS),
        "units": _units(shortage.item, sets),
    }


def _place(wra: Item, item: Item) -> Row:
    common = not item.row["part"].startswith(wra.row["part"])
    return {"part": item.row["part"]} | ({"used_on": item.row["parent"]} if common else {})


def _units(item: Item, sets: int) -> int:
    return sets * int(item.row.get("quantity", 1))
