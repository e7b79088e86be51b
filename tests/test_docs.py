"""The examples in the README, the manual and the docstrings do what they show."""

import doctest
import importlib
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tallpole.cli import app
from tests.paths import LAYERS, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_EXAMPLES = [
    path
    for layer in LAYERS
    for path in sorted((ROOT / layer).rglob("*.py"))
    if re.search(rb"(?m)^ *>>> ", path.read_bytes())
]


def fold(text):
    return " ".join(text.split())


def run_console(block):
    for command, *expected in (part.splitlines() for part in re.split(r"(?m)^\$ ", block)[1:]):
        program, *words = shlex.split(command, comments=True)
        result = CliRunner().invoke(app, words)
        assert (program, result.exit_code) == ("tallpole", 0), f"{command}\n{result.output}{result.exception!r}"
        for line in expected:
            assert fold(line) in fold(result.output), f"{command} does not show: {line}\n{result.output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), f"broken link: {target}"
    blocks = re.findall(r"(?ms)^```(\w+)(?: file=(\S+))?\n(.*?)^```", text)
    for _, name, block in blocks:
        if name:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(block, encoding="utf-8")
    names = {"__name__": "example"}
    for kind, _, block in blocks:
        if kind == "console":
            run_console(block)
        elif kind == "python":
            exec(block, names)


@pytest.mark.parametrize("path", WITH_EXAMPLES, ids=lambda path: str(path.relative_to(ROOT)))
def test_docstrings(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removeprefix("tallpole.").removesuffix(".__init__")
    failed, attempted = doctest.testmod(importlib.import_module(f"tallpole.{name}"))
    assert attempted and not failed
