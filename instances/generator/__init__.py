"""Seeded synthetic depots, as the tables that a user would write."""

from tallpole.instances.generator.draws import Row
from tallpole.instances.generator.expedite import draw_actions, draw_schedule, draw_supply
from tallpole.instances.generator.parts import draw_wra
from tallpole.instances.generator.recipe import Recipe

__all__ = ["Recipe", "Row", "draw_tables"]


def draw_tables(recipe: Recipe, seed: int) -> dict[str, list[Row]]:
    """The tables by name. One that would have no rows is left out."""
    tables: dict[str, list[Row]] = {"parts": [], "schedule": [], "supply": [], "actions": []}
    for number in range(1, recipe.wras + 1):
        wra, *items = draw_wra(recipe, seed, number)
        tables["parts"] += [item.row for item in (wra, *items)]
        if recipe.jobs:
            supply, short = draw_supply(recipe, seed, wra, items)
            tables["schedule"] += draw_schedule(recipe, seed, wra)
            tables["supply"] += supply
            tables["actions"] += draw_actions(recipe, seed, wra, short)
    return {name: rows for name, rows in tables.items() if rows}
