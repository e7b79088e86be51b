"""A study's result, from the runs in its folder."""

from collections import Counter
from collections.abc import Sequence

from tallpole.reports.study.report import Study
from tallpole.results.records import Record
from tallpole.results.study import StudyOutline
from tallpole.study.folder import Folder, columns, rows_of
from tallpole.study.summary import summarise, summarise_causes

WORST_CASES = 5
_SUBJECTS = ("greedy", "greedy-fill", "hull", "exact")  # the headline is about the user's rule, or the first of these


def findings(folder: Folder, *, interrupted: bool) -> Study:
    design, records = folder.design, folder.in_order()
    subjects = [*(rule.name for rule in design.rules), *(method for method in _SUBJECTS if method in design.methods)]
    outline = StudyOutline(
        name=design.file.stem,
        problem=design.problem,
        methods=design.methods,
        subject=subjects[0],
        factors=tuple(design.levels),
        varied=tuple(design.varied),
        columns=tuple(columns(design)),
        synthetic=not design.depots,
        runs=len(design),
        statuses=Counter(record["rows"][0]["status"] for record in records),
        releases=tuple(sorted({record["versions"]["tallpole"] for record in records})),
        sources=(*design.sources, folder.path / "study.json"),
    )
    rows = [Record(row) for row in rows_of(records, columns(design))]
    return Study(
        folder=folder.path,
        interrupted=interrupted,
        rows=rows,
        summary=[Record(line) for line in summarise(rows, design.varied)],
        worst=_worst(folder, [row for row in rows if row["method"] == outline.subject and row["loss"]]),
        causes=[Record(line) for line in summarise_causes(rows, design.varied)],
        _outline=outline,
    )


def _worst(folder: Folder, losing: Sequence[Record]) -> list[Record]:
    """The largest losses, each on another depot."""
    runs = {run.number: run for run in folder.design.runs()}
    by_depot: dict[object, Record] = {}
    for row in sorted(losing, key=lambda row: -row["loss"]):
        run = runs[row["run"]]
        saved = folder.worst_path(run.number)
        if run.depot is not None and len(run.depot.sources) == 1:
            saved /= run.depot.sources[0].name
        by_depot.setdefault(row.get("depot") or (run.seed, run.recipe), Record(row, saved=str(saved)))
        if len(by_depot) == WORST_CASES:
            break
    return list(by_depot.values())
