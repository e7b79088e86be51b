"""Indented bills of material, where a level column stands in for `parent`."""

import re
from collections import defaultdict
from itertools import zip_longest

from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.tables.lines import repeated_lines
from tallpole.instances.values.cells import fold, shown
from tallpole.instances.values.levels import OUTLINE, depth_of, is_outline

Parents = dict[int, int | None]  # the row above each row that could be placed


def derive_parents(table: InputTable, top: str | None) -> None:
    """Give the table its parent column, and list each shared assembly's parts once. `top` is `--top`."""
    table.require("level", "part")
    levels = {row: level.lower() for row, level in enumerate(table["level"]) if level and table["part"][row]}
    parents = _by_outline(table, levels) if is_outline(set(levels.values())) else _by_depth(table, levels)
    if not top:
        _note_headless(table, parents, levels)
    ids = table["part"]
    table.columns["parent"] = [None if (above := parents.get(row)) is None else ids[above] for row in range(len(table))]
    top_row = -1 if top else None  # which is not in the table yet
    under = [top_row if parents.get(row) is None else parents[row] for row in range(len(table))]
    spare = set(repeated_lines(table, under))
    spare |= _merge_repeats(table, {row: above for row, above in parents.items() if row not in spare})
    table.keep([row for row in parents if row not in spare])


def _note_headless(table: InputTable, parents: Parents, levels: dict[int, str]) -> None:
    """An explosion often names its top assembly only in its title, and begins with that assembly's parts."""
    tops = [row for row, above in parents.items() if above is None]
    if not tops or depth_of(levels[tops[0]]) != 1 or any(table["rate"][row] for row in tops):
        return
    assemblies = set(parents.values())
    as_parts = any(row not in assemblies or table["rf"][row] not in (None, 1) for row in tops)
    if as_parts or levels[tops[0]].startswith((".", "0.")):
        note = "the list begins at level 1, so each row at that level is read as a WRA."
        table.caution(tops[:1], "level", f"{note} If they are the parts of one assembly, name it with --top NAME.")


def _by_depth(table: InputTable, levels: dict[int, str]) -> Parents:
    parents: Parents = {}
    above: list[tuple[int, int]] = []  # the depth and row of each open assembly
    top = None
    for row, level in levels.items():
        depth, found = depth_of(level), f"found {shown(table['level'][row])}, but"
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
        if OUTLINE.fullmatch(level):
            codes[row] = tuple(map(int, re.findall(r"\d+", level)))
        else:
            table.fault(row, "level", f"found {shown(table['level'][row])}, but this list is numbered like 1.3.2.")
    bare = {code for code in codes.values() if len(code) == 1}
    codes = {row: code[:1] if code[1:] == (0,) and code[:1] not in bare else code for row, code in codes.items()}
    _restore_tenths(table, codes)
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


def _restore_tenths(table: InputTable, codes: dict[int, tuple[int, ...]]) -> None:
    """A spreadsheet stores item 1.10 as the number 1.1. It is known by the items before it, or by its own parts."""
    rows, numbered, mended = list(codes), set(codes.values()), []
    latest: dict[int, int] = {}  # the last item so far under each first number
    for row, following in zip_longest(rows, rows[1:]):
        first, *rest = codes[row]
        if not rest:
            latest.pop(first, None)
        if len(rest) != 1:
            continue
        item, before = rest[0], latest.get(first, 0)
        below = codes[following] if following is not None else ()
        for tenfold in (item * 10, item * 100):
            follows = max(item, 9) <= before < tenfold <= before + 10
            has_its_parts = len(below) > 2 and below[:2] == (first, tenfold) and (first, tenfold) not in numbered
            if item and (follows or has_its_parts):
                codes[row] = first, tenfold
                mended.append(row)
                break
        latest[first] = codes[row][1]
    if mended:
        number = ".".join(map(str, codes[mended[0]]))
        table.caution(mended, "level", f"is read as item {number}, whose last zero a spreadsheet has dropped.")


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
