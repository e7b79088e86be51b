"""`tallpole generate`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument

from tallpole.cli.figures import figure
from tallpole.cli.options import Seed
from tallpole.cli.shell import app, command
from tallpole.instances.generator.recipe import Recipe
from tallpole.reports.report import Report

_size, _parts, _week = (partial(figure, panel=panel) for panel in ("Size", "Parts", "The week"))


@command(app, "generate", "my-depot --wras 20 --parts 50 --sras 3 --common 10%", formats=())
def generate(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where to write the tables.")],
    seed: Seed = 0,
    wras: Annotated[int, _size("N", "The WRAs in the depot.")] = Recipe.wras,
    parts: Annotated[int, _size("N", "The bought parts in each WRA, on all levels.")] = Recipe.parts,
    sras: Annotated[int | None, _size("N", "The SRAs in each WRA.", default="0, or one less than --depth")] = None,
    depth: Annotated[int | None, _size("N", "The most levels below a WRA.", default="1, or 2 with --sras")] = None,
    jobs: Annotated[int, _week("N", "The jobs on each WRA. With 0, there is no week.")] = Recipe.jobs,
    actions: Annotated[int, _week("N", "The supply actions on offer for each WRA.")] = Recipe.actions,
    rate: Annotated[float, _parts("RATE", "The median number of jobs a day for a WRA.")] = Recipe.rate,
    lead_days: Annotated[float, _parts("DAYS", "The median lead time.")] = Recipe.lead_days,
    price_spread: Annotated[float, _parts("SD", "The standard deviation of log price.")] = Recipe.price_spread,
    lead_spread: Annotated[float, _parts("SD", "The standard deviation of log lead time.")] = Recipe.lead_spread,
    rf: Annotated[float, _parts("SHARE", "The median replacement factor.")] = Recipe.rf,
    rf_one: Annotated[float, _parts("SHARE", "The share of bought parts that every repair needs.")] = Recipe.rf_one,
    common: Annotated[float, _parts("SHARE", "The share of bought parts that all WRAs use.")] = Recipe.common,
    batches: Annotated[float, _parts("SHARE", "The share of bought parts ordered in batches.")] = Recipe.batches,
    bundles: Annotated[float, _week("SHARE", "The share of actions that move two parts.")] = Recipe.bundles,
) -> Report:
    """Write a seeded synthetic depot and its week, the same on every machine."""
    options = dict(locals())
    from tallpole import generating
    from tallpole.reports.generate import Generated

    return Generated(folder, seed, generating.generate(**options))
