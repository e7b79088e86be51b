"""What every command shares: `--json`, `--out`, reading options, warnings, progress and exit statuses."""

import inspect
import shutil
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from tallpole.cli.progress import showing_progress
from tallpole.cli.reading import reading_options
from tallpole.cli.streams import stdout_to_stderr, tell, write_line
from tallpole.instances.errors import InputError, InputWarning
from tallpole.reports.files import check_target
from tallpole.reports.formats import to_json
from tallpole.reports.report import Report
from tallpole.reports.terminal import encoding_of, render
from tallpole.results.solution import UnreachableError
from tallpole.solvers.clock import Interrupts

UNREACHABLE, BAD_INPUT, INTERRUPTED = 1, 2, 130

app = typer.Typer(
    help="Choose what to stock and what to expedite at a repair depot, with proof.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
stock_app = typer.Typer(help="The long run: which parts to hold for a budget.", no_args_is_help=True)
expedite_app = typer.Typer(help="The short run: which supply actions to take this week.", no_args_is_help=True)
app.add_typer(stock_app, name="stock")
app.add_typer(expedite_app, name="expedite")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tallpole {version('tallpole')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None: ...


def _output_options(
    json: Annotated[bool, typer.Option("--json", help="Print JSON instead of the summary.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a .csv, .json, .xlsx, .html, .png or .svg file.")
    ] = None,
) -> None: ...


def command(
    group: typer.Typer, name: str, *, out: bool = True
) -> Callable[[Callable[..., Report]], Callable[..., Report]]:
    """Register a function that returns a report.

    It gains `--json` and, unless it has a use of its own for that name (`out=False`), `--out`. If it takes
    `**reading`, it gains the reading options too, and receives them as keywords of `tallpole.read`.
    """

    def register(work: Callable[..., Report]) -> Callable[..., Report]:
        parameters = list(inspect.signature(work).parameters.values())
        own = [parameter for parameter in parameters if parameter.kind is not parameter.VAR_KEYWORD]
        output = [p for p in inspect.signature(_output_options).parameters.values() if out or p.name != "out"]
        reading = list(inspect.signature(reading_options).parameters.values()) if own != parameters else []

        def run(**given: Any) -> None:
            as_json = given.pop("json")
            target = given.pop("out") if out else None
            settings = {parameter.name: given.pop(parameter.name) for parameter in reading}
            keywords = given | reading_options(**settings)
            raise typer.Exit(_run(lambda: work(**keywords), as_json, target))

        shown = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own + output + reading]
        run.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in shown}
        group.command(name, help=work.__doc__)(run)
        return work

    return register


def _run(work: Callable[[], Report], as_json: bool, target: Path | None) -> int:
    with warnings.catch_warnings(), Interrupts.watching() as interrupts:
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: tell(message, "warning: ")
        try:
            if target:
                check_target(target)
            with stdout_to_stderr(), showing_progress():
                report = work()
            _show(report, as_json)
            if target:
                with stdout_to_stderr(), showing_progress():
                    report.write(target)
                tell(f"Wrote {target}")
        except InputError as error:
            tell(error, "error: ")
            return BAD_INPUT
        except UnreachableError as error:
            _show(error.nearest, as_json)
            tell(error)
            return UNREACHABLE
        except KeyboardInterrupt:
            tell("Interrupted before there was a result.")
            return INTERRUPTED
    return INTERRUPTED if interrupts.seen else 0


def _show(report: Report, as_json: bool) -> None:
    width = max(80, shutil.get_terminal_size((110, 0)).columns)
    encoding = encoding_of(sys.stdout)
    with stdout_to_stderr():
        text = to_json(report.to_dict()) if as_json else render(report._summary(), width, encoding)
    write_line(text, sys.stdout)
