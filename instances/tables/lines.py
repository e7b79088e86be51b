"""The lines of a bill as exports leave them: repeated, of quantity 0, or with no row for their top assembly."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from tallpole.instances.reading.contents import FIND_NUMBERS
from tallpole.instances.reading.input_table import InputTable
from tallpole.instances.tables.counts import check_counts, round_up
from tallpole.instances.values.cells import PLACEHOLDERS, fold, shown
from tallpole.instances.values.ids import KnownIds
from tallpole.instances.values.units import words

_NO_PARENT = ("false", "falsch", "faux", "0", "-1")
# Columns in which two lines for one part may differ, and still be two uses in one assembly.
_OF_A_LINE = FIND_NUMBERS | {"ref", "reference", "refdes", "designator", "designators", "operation", "op", "id"}
_OF_A_LINE |= {"note", "notes", "comment", "comments", "remark", "remarks", "text", "location"}
_OF_A_LINE |= {"total", "extended", "ext", "amount", "cost", "value", "weight", "qty", "quantity"}


def keys_of(ids: Sequence[str | None]) -> list[str | None]:
    folded = {id: id and fold(id) for id in set(ids)}
    return list(map(folded.__getitem__, ids))


def mend_parents(table: InputTable) -> None:
    """A parent such as n/a or False is a blank, unless some part has that id. One that lost its zeros is matched."""
    _blank_own_ids(table)
    parents = table["parent"]
    strangers = set(parents).difference(table["part"], [None])
    if not strangers:
        return
    parts = KnownIds({fold(part): part for part in table["part"] if part})
    mended: dict[str, str | None] = {}
    for parent in strangers:
        if (key := parts.match(parent)) is None and parent.lower() in (*PLACEHOLDERS, *_NO_PARENT):
            mended[parent] = None
        elif key is not None and key != fold(parent):
            mended[parent] = key
    rows = [row for row, parent in enumerate(parents) if parent in mended]
    if marked := [row for row in rows if parents[row].lower() in _NO_PARENT and mended[parents[row]] is None]:
        table.caution(marked, "parent", f"{shown(parents[marked[0]])} is read as a blank, so the row is a WRA.")
    matched = [row for row in rows if mended[parents[row]] and parents[row].isdecimal()]
    table.caution(matched, "parent", "differs from a part's id only in its leading zeros, and is read as that part.")
    for row in rows:
        parents[row] = mended[parents[row]]


def _blank_own_ids(table: InputTable) -> None:
    """Some systems make a top assembly its own parent. With a replacement factor, such a row is a cycle."""
    rows = zip(table["part"], table["parent"], table["rf"], strict=True)
    tops = [row for row, (part, parent, rf) in enumerate(rows) if part and part == parent and rf is None]
    table.caution(tops, "parent", "is the row's own part, and is read as a blank, so the row is a WRA.")
    for row in tops:
        table["parent"][row] = None


def add_top(table: InputTable, top: str) -> None:
    """`--top`: the rows that have no parent go on this WRA, unless some already name it as theirs."""
    key, parts, parents = fold(top), keys_of(table["part"]), table.column("parent")
    if key not in keys_of(parents):
        for row, part in enumerate(parts):
            if parents[row] is None and part != key:
                parents[row] = top
    if key not in parts:
        table.add_rows([{"part": top}], "--top")


def repeated_lines(table: InputTable, under: Sequence[Hashable]) -> list[int]:
    """Add up a part's lines in one assembly, where they are otherwise alike. Gives the rows that are then spare.

    `under` tells each row's assembly, and is None for a WRA.
    """
    uses = list(zip(under, keys_of(table["part"]), strict=True))
    if len(set(uses)) == len(uses):
        return []
    groups = defaultdict(list)
    for row, use in enumerate(uses):
        if None not in use:
            groups[use].append(row)
    listings = Counter(part for _, part in uses)
    added, repeats = [], []
    for (assembly, _), rows in groups.items():
        if len(rows) == 1 or not _are_alike(table, rows):
            continue
        # An export of every level lists a shared assembly's lines again under each of its uses.
        lines = {_line(table, row): row for row in reversed(rows)}
        times = listings.get(assembly, 0) if isinstance(assembly, str) else 0
        if times > 1 and set(Counter(_line(table, row) for row in rows).values()) == {times}:
            repeats += [row for row in rows if row not in lines.values()]
            rows = sorted(lines.values())
        elif len(lines) < len(rows) and ("quantity" not in table.columns or _find_numbers(table)):
            continue  # the very same line twice is a fault
        if len(rows) > 1:
            quantities = table.column("quantity")
            quantities[rows[0]] = sum(1 if quantities[row] is None else quantities[row] for row in rows)
            added += rows[1:]
    table.caution(sorted(added), "part", "is on an earlier line of the same assembly, so their quantities are added.")
    table.caution(sorted(repeats), "part", "is listed again with each use of its assembly, and is counted once.")
    return added + repeats


def _find_numbers(table: InputTable) -> list[str]:
    return [header for header in table.extra if FIND_NUMBERS.intersection(words(header))]


def _line(table: InputTable, row: int) -> tuple[object, ...]:
    return table["quantity"][row], *(table.extra[header].cells[row] for header in _find_numbers(table))


def _are_alike(table: InputTable, rows: Sequence[int]) -> bool:
    read = [
        cells for name, cells in table.columns.items() if name not in ("part", "parent", "name", "level", "quantity")
    ]
    return all(len({cells[row] for row in rows}) == 1 for cells in read) and not differences(table, rows)


def differences(table: InputTable, rows: Sequence[int]) -> list[str]:
    """The unread columns that tell some lines apart, as those of two plants or two versions of a bill."""
    others = {header: column.cells for header, column in table.extra.items() if _OF_A_LINE.isdisjoint(words(header))}
    return [header for header, cells in others.items() if len({cells[row] for row in rows}) > 1]


def mend_quantities(table: InputTable) -> None:
    """Leave out the lines of quantity 0, with whatever only they lead to, and round fractions up."""
    if "quantity" not in table.columns:
        return
    quantities = table["quantity"]
    if 0 in quantities:
        zeros = [row for row, quantity in enumerate(quantities) if quantity == 0]
        lines = [row for row in zeros if table["parent"][row] is not None]
        for row in zeros:
            quantities[row] = None
        table.caution(lines, "quantity", "is 0, so the line is left out.")
        table.leave_out(_with_orphans(table, lines), "quantity 0")
    round_up(table, "quantity")
    check_counts(table, "quantity")


def _with_orphans(table: InputTable, lines: list[int]) -> list[int]:
    parts, below = keys_of(table["part"]), defaultdict(list)
    for row, parent in enumerate(keys_of(table["parent"])):
        below[parent].append(row)
    uses, gone, queue = Counter(parts), set(lines), list(lines)
    for row in queue:
        uses[parts[row]] -= 1
        if parts[row] and not uses[parts[row]]:
            queue += [child for child in below[parts[row]] if child not in gone]
            gone.update(below[parts[row]])
    return queue
