import io
import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from tallpole.cli import app
from tallpole.reports.blocks import Column, Facts, Table
from tallpole.reports.report import Report
from tallpole.reports.terminal import render

# A command that prints in every way that a library can: while it works, while it is shown and while it is written.
NOISY = """
import ctypes, logging, os, sys
from tallpole.cli import main, shell
from tallpole.reports.report import Report

log = logging.getLogger("library")
log.addHandler(logging.StreamHandler(sys.stdout))

def chatter():
    print("printed")
    log.warning("logged")
    os.write(1, b"written")
    if sys.platform != "win32":
        ctypes.CDLL(None).printf(b"buffered")

class Noisy(Report):
    _summary = _data = None
    def to_dict(self):
        chatter()
        return {"answer": 42}

@shell.command(shell.app, "noisy", "--json")
def noisy():
    chatter()
    return Noisy()

main()
"""


def run_noisy(folder, closing=""):
    command = [sys.executable, "-c", NOISY, "noisy", "--json", "--out", str(folder / "out.json")]
    if closing:
        command = ["sh", "-c", f'exec "$@" {closing}', "sh", *command]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads((folder / "out.json").read_text()) == {"answer": 42}
    return done


def test_what_libraries_print_goes_to_standard_error(tmp_path):
    done = run_noisy(tmp_path)
    assert json.loads(done.stdout) == {"answer": 42}
    assert [done.stderr.count(word) for word in ("printed", "logged", "written")] == [3, 3, 3]


@pytest.mark.skipif(sys.platform == "win32", reason="uses a POSIX shell")
@pytest.mark.parametrize(("closing", "printed"), [(">&-", ""), ("2>&-", '{"answer":42}'), (">&- 2>&-", "")])
def test_a_command_survives_closed_streams(tmp_path, closing, printed):
    assert "".join(run_noisy(tmp_path, closing).stdout.split()) == printed


class Parts(Report):
    def to_dict(self):
        return {}

    def _data(self):
        return Table("Parts", [Column("part", "Part"), Column("n", "N", "d")], [("泵", 1), ("Ö 2×4", 2)])

    def _summary(self):
        return ["price × rate", self._data()]


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("ascii", ["price x rate", "---", r"\u6cf5", r"\xd6 2\xd74"]),
        ("cp1252", ["price × rate", "---", r"\u6cf5", "Ö 2×4"]),
        ("cp437", ["price x rate", "───", r"\u6cf5", r"Ö 2\xd74"]),
    ],
)
def test_a_narrow_encoding_loses_nothing_and_keeps_columns_level(monkeypatch, encoding, shown):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", stream)
    print(Parts(), flush=True)
    text = stream.buffer.getvalue().decode(encoding)
    assert all(piece in text for piece in shown)
    assert len({len(line) for line in text.splitlines()[-2:]}) == 1


def test_a_long_word_among_the_facts_is_not_cut_short():
    assert render([Facts([("Results", "q" * 300)])], encoding="ascii").count("q") == 300


def test_a_command_on_a_cp1252_pipe(tmp_path):
    (tmp_path / "parts.csv").write_text("part,parent,price,rate,rf,lead_days\n泵,,9,1,,\nB,泵,1,,1,3\n", "utf-8")
    command = ["stock", "evaluate", str(tmp_path / "parts.csv")]
    runner = CliRunner(charset="cp1252")
    text = runner.invoke(app, command).stdout
    assert "---" in text and r"\u6cf5" in text and "?" not in text
    assert json.loads(runner.invoke(app, [*command, "--json"]).stdout)["wras"][0]["part"] == "泵"
