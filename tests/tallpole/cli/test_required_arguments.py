"""Some pairs of typer and click let a command start without an argument that it needs."""

import pytest
import typer.main
from typer.testing import CliRunner

from tallpole.cli import app


def omissions(command, words=()):
    """For each required argument or option, a command line that has all the others."""
    required = [parameter for parameter in command.params if parameter.required]
    for omitted in required:
        line = list(words)
        for parameter in required:
            if parameter is not omitted:
                line += [parameter.opts[0], "1"] if parameter.param_type_name == "option" else ["example:radar"]
        yield " ".join(line)
    for name, child in getattr(command, "commands", {}).items():
        yield from omissions(child, (*words, name))


# These are named too, so that a typer which marks nothing as required cannot leave the list empty.
KNOWN = {"check", "fit", "generate", "stock solve", "expedite solve example:radar"}


@pytest.mark.parametrize("line", sorted(KNOWN.union(omissions(typer.main.get_command(app)))))
def test_a_missing_argument_is_a_usage_error(line):
    result = CliRunner().invoke(app, line.split())
    assert result.exit_code == 2
    assert isinstance(result.exception, SystemExit)
    assert "Missing" in result.output
    assert "Traceback" not in result.output
