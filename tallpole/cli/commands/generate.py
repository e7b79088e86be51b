"""`tallpole generate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from tallpole.cli.options import Seed
from tallpole.cli.shell import app, command
from tallpole.instances.generator.recipe import Recipe
from tallpole.reports.report import Report


def _option(panel: str, text: str, default: str | bool = True) -> Any:
    return Option(help=text, rich_help_panel=panel, show_default=default)


_SIZE, _PARTS, _WEEK = "Size", "Parts", "The week"


@command(app, "generate", out=False)
def generate(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where to write the tables.")],
    seed: Seed = 0,
    wras: Annotated[int, _option(_SIZE, "WRAs in the depot.")] = Recipe.wras,
    parts: Annotated[int, _option(_SIZE, "Bought parts in each WRA, on all levels.")] = Recipe.parts,
    sras: Annotated[int | None, _option(_SIZE, "SRAs in each WRA.", "depth - 1")] = None,
    depth: Annotated[int | None, _option(_SIZE, "The most levels below a WRA.", "1, or 2 with SRAs")] = None,
    jobs: Annotated[int, _option(_WEEK, "Jobs on each WRA. 0 makes no week.")] = Recipe.jobs,
    actions: Annotated[int, _option(_WEEK, "Supply actions on each WRA.")] = Recipe.actions,
    rate: Annotated[float, _option(_PARTS, "Median inductions per day of a WRA.")] = Recipe.rate,
    lead_days: Annotated[float, _option(_PARTS, "Median lead time.")] = Recipe.lead_days,
    price_spread: Annotated[float, _option(_PARTS, "Standard deviation of log price.")] = Recipe.price_spread,
    lead_spread: Annotated[float, _option(_PARTS, "Standard deviation of log lead time.")] = Recipe.lead_spread,
    rf: Annotated[float, _option(_PARTS, "Median replacement factor.")] = Recipe.rf,
    rf_one: Annotated[float, _option(_PARTS, "Share of bought parts with rf = 1.")] = Recipe.rf_one,
    common: Annotated[float, _option(_PARTS, "Share of bought parts that all WRAs use.")] = Recipe.common,
    batches: Annotated[float, _option(_PARTS, "Share of bought parts ordered in batches.")] = Recipe.batches,
    bundles: Annotated[float, _option(_WEEK, "Share of actions that move two parts.")] = Recipe.bundles,
) -> Report:
    """Write a seeded synthetic depot and its week, the same on every machine."""
    options = dict(locals())
    from tallpole import generating
    from tallpole.reports.generate import Generated

    return Generated(folder, seed, generating.generate(**options))
