"""The files that are made from a finished study: its summary, pictures, page and worst cases."""

import shutil
from contextlib import suppress
from pathlib import Path

from tallpole.generating import write_tables
from tallpole.instances.errors import InputError
from tallpole.instances.generator import draw_tables
from tallpole.reports.files import whole_file
from tallpole.reports.formats import write_rows
from tallpole.reports.pictures import picture
from tallpole.reports.study.report import Study
from tallpole.results.records import Record
from tallpole.study.folder import Folder


def publish(study: Study, folder: Folder) -> None:
    _write_lines(study.summary, study.folder / "summary.csv")
    if study.causes:
        _write_lines(study.causes, study.folder / "causes.csv")
    _save_worst(study, folder)
    _draw(study)


def _write_lines(lines: list[Record], path: Path) -> None:
    header = [list(line) for line in lines[:1]]
    with whole_file(path) as scratch:
        write_rows(scratch, [*header, *(line.values() for line in lines)])


def _save_worst(study: Study, folder: Folder) -> None:
    numbers = {row["run"] for row in study.worst}
    for run in (run for run in folder.design.runs() if run.number in numbers):
        saved = _made(folder.worst_path(run.number))
        if run.depot is None:
            with suppress(InputError):  # the user has edited the depot since, and keeps that
                write_tables(draw_tables(run.recipe, run.seed or 0), saved)
            continue
        for source in run.depot.sources:
            if not (saved / source.name).exists():
                with whole_file(saved / source.name) as scratch:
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
