"""A ledger's own codes for an issue and a return, told apart by the order in which they come."""

from collections import Counter

from tallpole.instances.reading.headers import CHOSEN
from tallpole.instances.reading.raw_table import RawTable
from tallpole.instances.values.cells import Cell
from tallpole.instances.values.codes import ISSUE, RETURN, movement_of


def return_code(raw: RawTable, index: int) -> Cell | None:
    """Of a column's two codes, the one whose rows mostly repeat a part that their job had under the other."""
    codes = raw.columns[index]
    if len(set(codes) - {""}) != 2:
        return None
    firsts: dict[tuple[Cell, Cell], Cell] = {}
    repeats: Counter[Cell] = Counter()
    for job, part, code in zip(raw["job"], raw["part"], codes, strict=True):
        if code != "" and firsts.setdefault((job, part), code) != code:
            repeats[code] += 1
    if len(repeats) != 1:
        return None
    ((code, count),) = repeats.items()
    return code if 2 * count > codes.count(code) else None


def spell_out_movements(raw: RawTable) -> None:
    """Where `--column` names a column of two codes that are not both known, put words in their place."""
    claim = raw.chosen.get("movement")
    if claim is None or claim.rank != CHOSEN or all(map(movement_of, set(raw["movement"]) - {""})):
        return
    if (returned := return_code(raw, claim.index)) is not None:
        raw.columns[claim.index] = [RETURN if code == returned else ISSUE for code in raw["movement"]]
