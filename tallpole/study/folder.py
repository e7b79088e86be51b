"""A study's folder. `study.json` and `runs/` are the stored format; all else in it is made again from them."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from tallpole.instances.errors import InputError, warn
from tallpole.instances.generator import Row
from tallpole.reports.files import whole_file
from tallpole.reports.formats import write_rows
from tallpole.study.causes import CAUSE_COLUMNS
from tallpole.study.design import Design
from tallpole.study.measuring import Entry, versions

FORMAT = 1
_OURS = ("runs", "results.csv", "summary.csv", "causes.csv", "report.html", "plots", "worst")
_MEASURES = (
    *("seed", "budget", "method", "cost", "baseline", "value", "bound", "status", "loss", "seconds"),
    *("loss_high", "loss_unspent", "loss_picks", "split_proved", "excess", "excess_high", "size", "run", "message"),
)


def columns(design: Design) -> list[str]:
    return list(dict.fromkeys([*design.levels, *_MEASURES, *(CAUSE_COLUMNS if design.causes else ())]))


def rows_of(records: Iterable[Entry], names: list[str]) -> Iterator[Row]:
    for record in records:
        for row in record["rows"]:
            cells = record | record["factors"] | row
            yield {name: cells.get(name) for name in names}


class Folder:
    """`records` holds the finished runs, by number."""

    def __init__(self, path: Path, design: Design) -> None:
        self.path, self.design = path, design
        self.records: dict[int, Entry] = {}

    @classmethod
    @contextmanager
    def opened(cls, path: Path, design: Design) -> Iterator["Folder"]:
        folder = cls(path, design)
        with folder._guarded():
            path.mkdir(parents=True, exist_ok=True)
            folder._claim()
        with _locked(path):
            with folder._guarded():
                folder._load()
            yield folder

    def save(self, record: Entry) -> None:
        _write_json(self._run_path(record["run"]), record)
        self.records[record["run"]] = record
        # A spreadsheet may hold the table open. The run is safe, and `write_results` will catch up.
        with suppress(OSError):
            write_rows(self.path / "results.csv", self._cells([record]), append=True)

    def forget(self, number: int) -> None:
        """Run this one again. Its file stays until a new record replaces it."""
        del self.records[number]

    def in_order(self) -> list[Entry]:
        return [self.records[number] for number in sorted(self.records)]

    def write_results(self) -> None:
        with whole_file(self.path / "results.csv") as scratch:
            write_rows(scratch, [columns(self.design), *self._cells(self.in_order())])

    def worst_path(self, number: int) -> Path:
        """Where a run's depot is saved, if it is among the worst cases."""
        return self.path / "worst" / f"run-{number}"

    def _cells(self, records: list[Entry]) -> list[list[Any]]:
        return [list(row.values()) for row in rows_of(records, columns(self.design))]

    def _run_path(self, number: int) -> Path:
        return self.path / "runs" / f"{number:06}.json"

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self.path}: cannot be used as a folder: {error.strerror or error}.") from error

    def _claim(self) -> None:
        marker, ours = self.path / "study.json", self.design.identity()
        for source in self.design.sources:
            if any(source.resolve().is_relative_to(self.path.resolve() / name) for name in _OURS):
                raise InputError(f"{source}: is an input, and the study would write over it. Choose a new folder.")
        if marker.exists():
            if differences := _differences(_stored_study(marker), ours):
                raise InputError(
                    f"{self.path}: holds a different study, which differs in {', '.join(differences)}. "
                    "Choose a new folder."
                )
        elif taken := [name for name in _OURS if (self.path / name).exists()]:
            raise InputError(f"{self.path}: is not a study's folder, and holds {', '.join(taken)}. Choose a new one.")
        else:
            _write_json(marker, {"format": FORMAT, "study": ours, "versions": versions()})
        (self.path / "runs").mkdir(exist_ok=True)

    def _load(self) -> None:
        names = columns(self.design)
        for run in self.design.runs():
            path = self._run_path(run.number)
            try:
                record = json.loads(path.read_bytes())
                found = (
                    record["run"],
                    record["seed"],
                    record["factors"],
                    [r["method"] for r in rows_of([record], names)],
                )
                if found != (run.number, run.seed, run.factors, list(run.methods)):
                    raise ValueError
            except FileNotFoundError:
                continue
            except (ValueError, KeyError, TypeError):
                warn(f"{path}: is damaged, so the run is done again.")
            else:
                self.records[run.number] = record


def _stored_study(marker: Path) -> dict[str, Any]:
    try:
        stored = json.loads(marker.read_bytes())
        if stored["format"] <= FORMAT:
            return {**stored["study"], "factors": {**stored["study"]["factors"]}}
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{marker}: is not the record of a tallpole study. Choose a new folder.") from error
    raise InputError(f"{marker}: has format {stored['format']}, from a later tallpole. This one reads up to {FORMAT}.")


def _differences(theirs: dict[str, Any], ours: dict[str, Any]) -> list[str]:
    old, new = _flattened(theirs), _flattened(ours)
    return [name for name in old | new if old.get(name) != new.get(name)]


def _flattened(identity: dict[str, Any]) -> dict[str, Any]:
    settings = {name: value for name, value in identity.items() if name != "factors"}
    return {**settings, **identity["factors"]}


def _write_json(path: Path, content: Any) -> None:
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        json.dump(content, file, indent=1)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keep a second study out, where the file system can. The lock goes when its holder does, however it ends."""
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(folder / ".lock", timeout=0))
        except Timeout:
            raise InputError(f"{folder}: a study is running in this folder now.") from None
        except (OSError, NotImplementedError):
            pass  # some network file systems have no locks
        yield
