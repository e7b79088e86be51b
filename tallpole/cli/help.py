"""The layout of `--help`. Typer's own shows Python's types, and differs between its versions."""

from collections import defaultdict
from typing import Any

from typer.core import TyperCommand, TyperGroup

_FIRST = ["stock", "expedite", "check", "solve", "compare", "evaluate", "curve"]  # the main jobs lead each list


class GroupWithHelp(TyperGroup):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["COMMAND", "..."]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        commands = [(name, (command.help or "").partition("\n")[0]) for name, command in self.commands.items()]
        commands.sort(key=lambda row: [*_FIRST, row[0]].index(row[0]))
        _write_help(self, ctx, formatter, {"Commands": commands})


class CommandWithHelp(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [
            each.metavar if each.required else f"[{each.metavar}]" for each in _of_kind(self.params, "argument")
        ]
        return [*arguments, *(_flags(each) for each in _of_kind(self.params, "option") if each.required), "[OPTIONS]"]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        # An old typer loses an argument's help under a new click.
        arguments = [(each.metavar, each.help or "") for each in _of_kind(self.params, "argument")]
        _write_help(self, ctx, formatter, {"Arguments": arguments})


def _of_kind(parameters: list[Any], kind: str) -> list[Any]:
    return [each for each in parameters if each.param_type_name == kind]


def _write_help(command: Any, ctx: Any, formatter: Any, first: dict[str, list[tuple[str, str]]]) -> None:
    """A command's `epilog` is its example, with one command line to a line."""
    command.format_usage(ctx, formatter)
    formatter.write_paragraph()
    formatter.write_text(command.help)
    with formatter.section("Example"):
        for line in command.epilog.splitlines():
            formatter.write(f"  {line}\n")  # never wrapped, so that it can be pasted
    sections = defaultdict(list, first | {"Options": []})
    for option in _of_kind(command.get_params(ctx), "option"):
        panel = getattr(option, "rich_help_panel", None) or "Options"
        sections[panel].append((_flags(option), _description(option)))
    for title, rows in sections.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows)


def _flags(option: Any) -> str:
    flags = ", ".join(sorted(option.opts, key=len))
    return flags if option.is_flag else f"{flags} {option.metavar}"


def _description(option: Any) -> str:
    """`show_default` may hold words for a default that is no one value."""
    sentences = [option.help]
    if option.multiple:
        sentences.append("It may be repeated.")
    if isinstance(option.show_default, str):
        sentences.append(f"Default: {option.show_default}.")
    elif isinstance(option.default, int | float | str) and not option.is_flag:
        sentences.append(f"Default: {str(option.default).removesuffix('.0')}.")
    return " ".join(sentences)
