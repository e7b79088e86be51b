"""The files that are made from a finished study: its summary, pictures, page and worst cases."""

import csv
import shutil
from contextlib import suppress
from pathlib import Path

from tallpole.generating import write_tables
from tallpole.instances.errors import InputError
from tallpole.instances.generator import draw_tables
from tallpole.instances.values.cells import guard
from tallpole.reports.files import whole_file
from tallpole.reports.pictures import picture
from tallpole.study.result import Study


def publish(study: Study) -> None:
    _write_summary(study)
    _save_worst(study)
    _draw(study)


def _write_summary(study: Study) -> None:
    with whole_file(study.folder / "summary.csv") as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        lines = [[guard(cell) if isinstance(cell, str) else cell for cell in line.values()] for line in study.summary]
        csv.writer(file).writerows([*map(list, study.summary[:1]), *lines])


def _save_worst(study: Study) -> None:
    numbers = {row["run"] for row in study.worst}
    for run in (run for run in study._design.runs() if run.number in numbers):
        folder = _made(study.folder / "worst" / f"run-{run.number}")
        if run.depot is None:
            with suppress(InputError):  # the user has edited the depot since, and keeps that
                write_tables(draw_tables(run.recipe, run.seed or 0), folder)
            continue
        for source in run.depot.sources:
            if not (folder / source.name).exists():
                with whole_file(folder / source.name) as scratch:
                    shutil.copyfile(source, scratch)


def _draw(study: Study) -> None:
    for name, chart in study._charts().items():
        with whole_file(_made(study.folder / "plots") / f"{name}.png") as scratch:
            scratch.write_bytes(picture(chart, "png", dpi=120))
    study.write(study.folder / "report.html")


def _made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a folder: {error.strerror or error}.") from error
    return folder
