"""What every command shares: `--json`, `--out`, reading options, warnings, progress and exit statuses."""

import inspect
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from tallpole.cli.help import CommandWithHelp, GroupWithHelp
from tallpole.cli.progress import showing_progress
from tallpole.cli.reading import reading_options
from tallpole.cli.streams import stdout_to_stderr, tell, telling_warnings, write_line
from tallpole.instances.errors import InputError
from tallpole.reports.characters import encoding_of
from tallpole.reports.files import check_target
from tallpole.reports.formats import PICTURES, WRITERS, to_json
from tallpole.reports.report import Report, summary_follows
from tallpole.results.solution import UnreachableError
from tallpole.solvers.clock import Interrupts

UNREACHABLE, BAD_INPUT, INTERRUPTED = 1, 2, 130

EVERY_FORMAT = tuple(WRITERS)
NO_PICTURES = tuple(ending for ending in WRITERS if ending not in PICTURES)


def _group(help: str, example: str) -> typer.Typer:
    return typer.Typer(
        cls=GroupWithHelp,
        help=help,
        epilog=example,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )


_STOCK_EXAMPLE = "tallpole stock solve example:radar --assume store --budget 250k --out plan.html"
_EXPEDITE_EXAMPLE = "tallpole expedite solve example:radar --horizon 21 --budget 8,000 --out week.html"

app = _group("Choose what to stock and what to expedite at a repair depot.", f"{_STOCK_EXAMPLE}\n{_EXPEDITE_EXAMPLE}")
stock_app = _group("Choose which parts to hold in the long run.", _STOCK_EXAMPLE)
expedite_app = _group("Choose which supply actions to take this week.", _EXPEDITE_EXAMPLE)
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


class _Command(CommandWithHelp):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        self._refuse_repeats(ctx, args)
        with telling_warnings():
            return super().parse_args(ctx, args)

    def _refuse_repeats(self, ctx: Any, args: list[str]) -> None:
        """The parser would keep an option's last value, and drop the others in silence."""
        options = {flag: each for each in self.params if not getattr(each, "is_flag", True) for flag in each.opts}
        first_values: dict[str, str] = {}
        words = iter(args)
        while (word := next(words, "--")) != "--":
            flag, equals, value = word.partition("=")
            if flag in options:
                value = value if equals else next(words, "")
                if not options[flag].multiple and (first := first_values.setdefault(flag, value)) != value:
                    ctx.fail(f"{flag} is given as both {first!r} and {value!r}, but it takes one value.")


def _output_options(formats: Sequence[str]) -> list[inspect.Parameter]:
    as_json = Annotated[bool, typer.Option("--json", help="Print JSON instead of the summary.")]
    options = [inspect.Parameter("json", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=as_json)]
    if formats:
        help = f"Also write the result to a {', '.join(formats[:-1])} or {formats[-1]} file."
        out = Annotated[list[Path] | None, typer.Option(metavar="FILE", help=help)]
        options.append(inspect.Parameter("out", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=out))
    return options


def command(
    group: typer.Typer, name: str, example: str, *, formats: Sequence[str] = EVERY_FORMAT
) -> Callable[[Callable[..., Report]], Callable[..., Report]]:
    """Register a function that returns a report. `example` is the rest of a command line, for its help.

    It gains `--json`, and `--out` if it has any `formats`. If it takes `**reading`, it gains the reading options too,
    and receives them as keywords of `tallpole.read`.
    """
    path = {stock_app: "tallpole stock", expedite_app: "tallpole expedite"}.get(group, "tallpole")

    def register(work: Callable[..., Report]) -> Callable[..., Report]:
        parameters = list(inspect.signature(work).parameters.values())
        own = [parameter for parameter in parameters if parameter.kind is not parameter.VAR_KEYWORD]
        reading = list(inspect.signature(reading_options).parameters.values()) if own != parameters else []

        def run(**given: Any) -> None:
            as_json = given.pop("json")
            targets = list(dict.fromkeys(given.pop("out") or ())) if formats else []
            settings = {parameter.name: given.pop(parameter.name) for parameter in reading}
            keywords = given | reading_options(**settings)
            raise typer.Exit(_run(lambda: work(**keywords), as_json, targets, formats))

        shown = [each.replace(kind=each.KEYWORD_ONLY) for each in own + _output_options(formats) + reading]
        run.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in shown}
        group.command(name, cls=_Command, help=work.__doc__, epilog=f"{path} {name} {example}")(run)
        return work

    return register


def _run(work: Callable[[], Report], as_json: bool, targets: Sequence[Path], formats: Sequence[str]) -> int:
    with telling_warnings(), Interrupts.watching() as interrupts:
        try:
            for target in targets:
                check_target(target, endings=formats)
            with stdout_to_stderr(), showing_progress(), _saying_if_summary_follows(not as_json):
                report = work()
            _show(report, as_json)
            for target in targets:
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


@contextmanager
def _saying_if_summary_follows(follows: bool) -> Iterator[None]:
    token = summary_follows.set(follows)
    try:
        yield
    finally:
        summary_follows.reset(token)


def _show(report: Report, as_json: bool) -> None:
    width = max(80, shutil.get_terminal_size((110, 0)).columns)
    encoding = encoding_of(sys.stdout)
    with stdout_to_stderr():
        if as_json:
            text = to_json(report._json_content())
        else:
            from tallpole.reports.terminal import render  # it loads Rich

            text = render(report._summary(), width, encoding)
    write_line(text, sys.stdout)
