"""Indented bills of material, where a level column stands in for `parent`."""

import re
from collections import defaultdict

from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.values.cells import fold, shown

_OUTLINE = re.compile(r"\d{1,9}(?:[.,]\d{1,9})*\.?")
# Excel saves .1 as 0.1.
_NUMBERED = re.compile(r"(?:[\s.…·•_*>+-]*|l|level ?|lvl ?)(\d{1,9})(?:[.,]0+|[\s.]*)|0[.,](1)")

Parents = dict[int, int | None]  # the row above each row that could be placed


def derive_parents(table: InputTable) -> None:
    """Give the table its parent column, and list each shared assembly's parts once."""
    table.require("level", "part")
    levels = {row: level.lower() for row, level in enumerate(table["level"]) if level and table["part"][row]}
    parents = _by_outline(table, levels) if _is_outline(list(levels.values())) else _by_depth(table, levels)
    ids = table["part"]
    table.columns["parent"] = [None if (above := parents.get(row)) is None else ids[above] for row in range(len(table))]
    repeats = _merge_repeats(table, parents)
    table.keep([row for row in parents if row not in repeats])


def _is_outline(levels: list[str]) -> bool:
    dotted = {
        level.replace(",", ".") for level in levels if _OUTLINE.fullmatch(level) and not _NUMBERED.fullmatch(level)
    }
    return bool(dotted) or ("0.1" in levels and "1" in levels)


def _depth(level: str) -> int | None:
    if found := _NUMBERED.fullmatch(level):
        return int(found[1] or found[2])
    return ord(level) - ord("a") if re.fullmatch("[a-z]", level) else None


def _by_depth(table: InputTable, levels: dict[int, str]) -> Parents:
    parents: Parents = {}
    above: list[tuple[int, int]] = []  # the depth and row of each open assembly
    top = None
    for row, level in levels.items():
        depth, found = _depth(level), f"found {shown(table['level'][row])}, but"
        if depth is None:
            table.fault(row, "level", f"{found} a level must be written as 2, ..2, C or 1.3.2.")
            continue
        top = depth if top is None else top
        while above and above[-1][0] >= depth:
            above.pop()
        if depth < top:
            table.fault(row, "level", f"{found} the list begins at level {top}. It must begin with a WRA.")
        elif above and depth > above[-1][0] + 1:
            table.fault(row, "level", f"{found} the assembly above is at level {above[-1][0]}. A level is skipped.")
        parents[row] = above[-1][1] if above else None
        above.append((depth, row))
    return parents


def _by_outline(table: InputTable, levels: dict[int, str]) -> Parents:
    codes = {}
    for row, level in levels.items():
        if _OUTLINE.fullmatch(level):
            codes[row] = tuple(map(int, re.findall(r"\d+", level)))
        else:
            table.fault(row, "level", f"found {shown(table['level'][row])}, but this list is numbered like 1.3.2.")
    bare = {code for code in codes.values() if len(code) == 1}
    codes = {row: code[:1] if code[1:] == (0,) and code[:1] not in bare else code for row, code in codes.items()}
    # Some lists number the WRA 0, and its parts 1, 2, 2.1.
    rooted = (0,) in bare and not any(code[0] == 0 and code[1:] for code in codes.values())
    latest = {code: row for row, code in reversed(codes.items())}
    parents: Parents = {}
    for row, code in codes.items():
        latest[code] = row
        above = code[:-1]
        if rooted and not above and code != (0,):
            above = (0,)
        if above and above not in latest:
            missing = shown(".".join(map(str, above)))
            table.fault(row, "level", f"found {shown(table['level'][row])}, but no row is numbered {missing}.")
        else:
            parents[row] = latest.get(above)
    return {row: above for row, above in parents.items() if above is None or above in parents}


def _merge_repeats(table: InputTable, parents: Parents) -> set[int]:
    """The rows that only say again what an earlier listing of their assembly said."""
    ids = table["part"]
    listings = defaultdict(list)
    for row, above in parents.items():
        if above is not None:
            listings[above].append(row)
    firsts: dict[str, tuple[int, dict[str, int]]] = {}
    repeats, stocked = set(), []
    for above, rows in listings.items():
        parts = {fold(ids[row]): row for row in reversed(rows)}
        first, known = firsts.setdefault(fold(ids[above]), (above, parts))
        if first == above:
            continue
        if parts.keys() != known.keys():
            odd = min(parts.keys() ^ known.keys())
            table.fault(
                above,
                "part",
                f"{shown(ids[above])} is also listed in row {table.rows[first]}, and only one of the two holds "
                f"{shown(ids[(parts | known)[odd]])}. An assembly has the same parts everywhere.",
            )
        for key in parts.keys() & known.keys():
            if "stock" in table.columns and table["stock"][parts[key]]:
                stocked.append(parts[key])
            _merge_row(table, parts[key], known[key])
            repeats.add(parts[key])
    note = "this assembly is listed again, so its parts' stock is counted once and divided among its places."
    table.caution(sorted(stocked), "stock", note)
    return repeats


def _merge_row(table: InputTable, row: int, first: int) -> None:
    for name, cells in table.columns.items():
        if cells[first] is None:
            cells[first] = cells[row]
        elif cells[row] not in (None, cells[first]) and table.schema[name].kind not in ("text", "level"):
            table.fault(
                row,
                name,
                f"found {shown(cells[row])}, but row {table.rows[first]} has {shown(cells[first])} for the same part "
                "of the same assembly. Make them agree, or give the two assemblies different ids.",
            )
