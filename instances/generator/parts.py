"""The parts of one synthetic WRA.

Bought parts are fitted to the Royal Air Force spares that docs/studies.md credits, less the 627 whose price or lead
time is recorded as zero. Their `rf` rests on a synthetic grouping into WRAs, so only a part's whole demand is real.

    in the spares     geometric mean   spread of the log   its correlation with log unit price
    unit price              12               2.5
    price of a set          58               2.0                0.86
    quantity                 4.7             1.3               -0.62
    lead_days              272               0.49               0.23
    rf                       0.21            0.51              -0.02
"""

import math
from dataclasses import dataclass

from tallpole.instances import limits
from tallpole.instances.generator.draws import Row, Stream, exp
from tallpole.instances.generator.recipe import Recipe

# Medians and spreads (standard deviations of the logarithm). A set is the `quantity` units that a job uses.
SET_PRICE = 58.0
QUANTITY, QUANTITY_SPREAD = 4.2, 1.5  # before rounding to whole units, one at least
ODDS_SPREAD = 0.66  # of rf / (1 - rf)
WRA_PRICE, WRA_PRICE_SPREAD = 32_000.0, 0.9
RATE_SPREAD = 0.4
LEAD_STEPS = 9  # real lead times are whole months, nine at the median, and so they often tie
SRA_MARKUP = 1.5  # an SRA's price over that of its parts


@dataclass
class Item:
    """A row of the parts table, with what the week needs to know of it."""

    row: Row
    share: float = 1.0  # chance that one WRA job demands it

    @property
    def set_price(self) -> float:
        return float(self.row["price"] * self.row.get("quantity", 1))


def draw_wra(recipe: Recipe, seed: int, number: int) -> list[Item]:
    """The WRA, its SRAs, and then its bought parts."""
    name = f"W{number:03}"
    stream = Stream(seed, name)
    wra = Item({"part": name, "parent": None, "price": round(stream.lognormal(WRA_PRICE, WRA_PRICE_SPREAD))})
    wra.row["rate"] = float(f"{stream.lognormal(recipe.rate, RATE_SPREAD):.3g}")
    wra.row |= {"process_days": stream.between(2, 4), "ship_days": 1, "install_days": 1}

    sras: list[Item] = []
    for k in range(recipe.sras):  # in chains, each as deep as is allowed
        stream = Stream(seed, name, "sra", k)
        row = {"part": f"{name}-S{k + 1:02}", "price": 0.0, "process_days": stream.between(2, 10)}
        sras.append(_fit(row, sras[-1] if k % (recipe.depth - 1) else wra, _rf(recipe, stream)))

    common = Stream(seed, "common").some(recipe.parts, recipe.common)
    certain = Stream(seed, name, "rf_one").some(recipe.parts, recipe.rf_one)
    batched = Stream(seed, name, "batches").some(recipe.parts, recipe.batches)
    parents = [*sras, wra]
    bought = []
    for k in range(recipe.parts):
        part = f"C{k + 1:03}" if k in common else f"{name}-P{k + 1:03}"
        row, stream = _catalogue(recipe, seed, part), Stream(seed, name, "use", k)
        rf = _rf(recipe, stream)
        if k in batched:
            row["batch"] = stream.between(2, 5)
        bought.append(_fit(row, parents[k % len(parents)], 1.0 if k in certain else rf))

    for k, sra in reversed(list(enumerate(sras))):
        inner = [item for item in sras[k + 1 : k + 2] if item.row["parent"] == sra.row["part"]]
        worth = math.fsum(item.set_price for item in inner + bought[k :: len(parents)])
        sra.row["price"] = round(min(SRA_MARKUP * worth, limits.MONEY / 100), 2)
    return [wra, *sras, *bought]


def _fit(row: Row, parent: Item, rf: float) -> Item:
    return Item(row | {"parent": parent.row["part"], "rf": rf}, parent.share * rf)


def _rf(recipe: Recipe, stream: Stream) -> float:
    weight = stream.lognormal(recipe.rf, ODDS_SPREAD)
    return float(f"{weight / (weight + (1 - recipe.rf)):.3g}")


def _catalogue(recipe: Recipe, seed: int, part: str) -> Row:
    """What is true of a part wherever it is used."""
    stream = Stream(seed, part)
    dear, second, third = stream.normal(), stream.normal(), stream.normal()
    # Correlations of the logarithms: set price with quantity -0.13, with lead 0.19; quantity with lead -0.15.
    many = -0.13 * dear + 0.99 * second
    slow = 0.19 * dear - 0.13 * second + 0.97 * third
    quantity = max(1, round(QUANTITY * exp(QUANTITY_SPREAD * many)))
    price = min(SET_PRICE * exp(recipe.price_spread * dear), 1e9) / quantity
    steps = min(max(1, round(LEAD_STEPS * exp(recipe.lead_spread * slow))), 20 * LEAD_STEPS)
    return {
        "part": part,
        "price": max(0.01, round(price, 2)),
        "lead_days": round(recipe.lead_days * steps / LEAD_STEPS),
        "quantity": quantity,
    }
