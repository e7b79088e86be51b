"""The options that settle how a file is read. Every command that reads tables takes them."""

from typing import Annotated, Any

from typer import Option

_PANEL = "Reading files"


def reading_options(
    column: Annotated[
        list[str] | None,
        Option(metavar="NAME=HEADER", help="Take a column from another header.", rich_help_panel=_PANEL),
    ] = None,
) -> dict[str, Any]:
    """The keywords of `tallpole.read`, for the options that were given."""
    return {name: value for name, value in {"column": column}.items() if value}
