"""The options that settle how a file is read. Every command that reads tables takes them."""

from typing import Annotated, Any

from typer import Option

_PANEL = "Reading files"


def _option(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, rich_help_panel=_PANEL)


def reading_options(
    column: Annotated[list[str] | None, _option("NAME=HEADER", "Read a column from under another header.")] = None,
    default: Annotated[
        list[str] | None, _option("COLUMN=VALUE", "Fill a column's blank cells with this value.")
    ] = None,
    where: Annotated[list[str] | None, _option("HEADER=VALUE", "Keep only these rows, or with != drop them.")] = None,
    top: Annotated[str | None, _option("NAME", "The WRA of an explosion that has no top row.")] = None,
    skip_unknown: Annotated[
        bool, Option("--skip-unknown", help="Leave out the rows for parts on no bill.", rich_help_panel=_PANEL)
    ] = False,
    work_orders: Annotated[str | None, _option("FILE", "A list with the WRA and date of a history's jobs.")] = None,
    decimal: Annotated[str | None, _option("point|comma", "The decimal mark, where 1,250 could be either.")] = None,
    dates: Annotated[str | None, _option("dmy|mdy|ymd", "The order of dates, where 03/04/26 could be either.")] = None,
    encoding: Annotated[str | None, _option("NAME", "The code page of files that are not Unicode.")] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet to read, where a workbook has several that fit.")] = None,
    today: Annotated[str | None, _option("DATE", "Day 0, where the week's days are dates.")] = None,
    currency: Annotated[str | None, _option("SIGN", "Show money with this sign or code. Nothing is converted.")] = None,
) -> dict[str, Any]:
    """The keywords of `tallpole.read`, for the options that were given."""
    return {name: value for name, value in locals().items() if value}
