"""The options that settle how a file is read. Every command that reads tables takes them."""

from typing import Annotated, Any

from typer import Option


def _option(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, rich_help_panel="Reading files")


def reading_options(
    column: Annotated[list[str] | None, _option("NAME=HEADER", "Take a column from another header.")] = None,
    decimal: Annotated[str | None, _option("point|comma", "The decimal mark, where 1,250 could be either.")] = None,
    dates: Annotated[str | None, _option("dmy|mdy|ymd", "The order of dates, where 03/04/26 could be either.")] = None,
    encoding: Annotated[str | None, _option("NAME", "The code page of files that are not Unicode.")] = None,
    sheet: Annotated[str | None, _option("NAME", "The sheet to read, where a workbook has several that fit.")] = None,
    today: Annotated[str | None, _option("DATE", "Day 0, where the week's days are dates.")] = None,
) -> dict[str, Any]:
    """The keywords of `tallpole.read`, for the options that were given."""
    given = {"column": column, "decimal": decimal, "dates": dates, "encoding": encoding, "sheet": sheet, "today": today}
    return {name: value for name, value in given.items() if value}
