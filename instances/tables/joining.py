"""A bill, joined on the part's id to its item masters and stock lists. The work follows the rows, not the places."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from graphlib import CycleError, TopologicalSorter

from tallpole.instances.errors import InputError, warn
from tallpole.instances.indenture import apportion
from tallpole.instances.reading.input_table import InputTable, Lender, and_more
from tallpole.instances.reading.options import Options
from tallpole.instances.tables.lines import keys_of
from tallpole.instances.tables.roles import APPLIES, BOUGHT, SHARED, SRA, WRA
from tallpole.instances.values.cells import Bad, fold, shown
from tallpole.instances.values.codes import mixture
from tallpole.instances.values.flags import read_flag
from tallpole.instances.values.numbers import NumberReader, marks_shown

Roles = list[str | None]  # of each row; None for one from a price list, whose place only a history can tell


def roles_of(table: InputTable, listed: Collection[int] = ()) -> Roles:
    parents = keys_of(table["parent"])
    assemblies = set(parents)
    roles: Roles = [SRA if part in assemblies else BOUGHT for part in keys_of(table["part"])]
    for row, parent in enumerate(parents):
        if parent is None:
            roles[row] = None if row in listed else WRA
    return roles


def add_wras(table: InputTable, items: Sequence[Lender]) -> None:
    """Give a row to each WRA that only an item master lists: a parent that is nobody's part, or that has a rate."""
    parts, parents = keys_of(table["part"]), keys_of(table["parent"])
    spelling = dict(zip(parents, table["parent"], strict=True))
    on_bill = set(parts)
    wras = {part for part, parent in zip(parts, parents, strict=True) if parent is None}
    new = {key: spelling[key] for lender in items for key in lender.rows if key in spelling and key not in on_bill}
    for lender in items:
        master = lender.table
        rated = {key: row for key, row in lender.rows.items() if master["rate"][row] and key not in wras}
        bought = [row for key, row in rated.items() if key in on_bill and key not in spelling]
        master.caution(
            bought, "rate", "is ignored, because it counts only for a WRA, and the bill gives this no parts."
        )
        if not bought:  # if bought parts have one, it is no rate of inductions
            for key, row in rated.items():
                new.setdefault(key, spelling.get(key, master["part"][row]))
    table.add_rows([{"part": id} for id in new.values()], "a WRA that only an item master lists")


def lend(table: InputTable, lender: Lender, roles: Roles) -> None:
    """Fill the bill's blanks from an item master, in the rows for which each column counts."""
    master = lender.table
    sources = [lender.rows.get(key or "") for key in keys_of(table["part"])]
    for name, theirs in master.columns.items():
        if (name not in APPLIES and name != "name") or name == "stock":
            continue
        counts = (*APPLIES[name].roles, None) if name in APPLIES else (WRA, SRA, BOUGHT, None)
        mine, differing = table.column(name), []
        for row, source in enumerate(sources):
            if source is None or roles[row] not in counts:
                continue
            if mine[row] is None:
                mine[row] = theirs[source]
                if master.unread and master.failed(source, name):
                    table.unread.add((table.rows[row], name))
            elif theirs[source] not in (None, mine[row]) and name != "name":
                differing.append(row)
        table.caution(differing, name, f"differs from {master.name}, which fills only blanks.")
    for header, column in master.extra.items():
        cells = ["" if source is None else column.cells[source] for source in sources]
        if header in table.extra:
            cells = [own if own != "" else cell for own, cell in zip(table.extra[header].cells, cells, strict=True)]
        table.extra[header] = column._replace(cells=cells)
    table.currencies += master.currencies
    if not mixture(master.currencies) and (mixed := mixture(table.currencies)):
        raise InputError(f"{master.name}: with the other tables, the prices mix {mixed}. Use one currency.")
    table.lenders.append(lender)


def stock_totals(items: Sequence[Lender], lists: Sequence[Lender]) -> dict[str, int]:
    """Each part's stock. Stock lists add up, and an item master speaks for the parts that they do not have."""
    totals: dict[str, int] = defaultdict(int)
    for lender in lists:
        for key, row in lender.rows.items():
            totals[key] += lender.table["stock"][row] or 0
    for lender in items:
        held = {key: row for key, row in lender.rows.items() if lender.table["stock"][row] is not None}
        differing = [row for key, row in held.items() if totals.get(key) not in (None, lender.table["stock"][row])]
        lender.table.caution(differing, "stock", "differs from another table's stock for this part, which is used.")
        for key, row in held.items():
            totals.setdefault(key, lender.table["stock"][row])
    return dict(totals)


def place_stock(table: InputTable, totals: dict[str, int], roles: Roles) -> None:
    """Divide each part's stock among its lines by their demand, unless the bill gives it a stock of its own."""
    lines = defaultdict(list)
    for row, key in enumerate(keys_of(table["part"])):
        if key in totals and roles[row] != WRA:
            lines[key].append(row)
    stock, differing = table.column("stock"), []
    demands = _demands(table) if any(len(rows) > 1 for rows in lines.values()) else []
    for key, rows in lines.items():
        if own := [stock[row] for row in rows if stock[row] is not None]:
            if sum(own) != totals[key]:
                differing.append(rows[0])
        elif len(rows) == 1:
            stock[rows[0]] = totals[key]
        elif listed := [row for row in rows if roles[row] is None]:  # a history will divide it
            stock[listed[0]] = totals[key]
        else:
            rows.sort(key=lambda row: fold(table["parent"][row]))  # so that the order of rows settles no tie
            for row, share in zip(rows, apportion(totals[key], [demands[row] for row in rows]), strict=True):
                stock[row] = share
    table.caution(sorted(differing), "stock", "differs from the stock in another table, which fills only blanks.")


def _demands(table: InputTable) -> list[float]:
    """Each line's demands per day. Where a rate or a replacement factor is not known yet, it counts as 1."""
    parts, parents = keys_of(table["part"]), keys_of(table["parent"])
    uses, above = defaultdict(list), defaultdict(set)
    for row, (part, parent) in enumerate(zip(parts, parents, strict=True)):
        uses[part].append(row)
        above[part].update([parent] if parent else [])
    rates, rfs, scraps = table["rate"], table["rf"], table["scrap"]
    demands, repairs = [1.0] * len(table), dict[str | None, float]()
    try:
        order = list(TopologicalSorter(above).static_order())
    except CycleError:  # which is a fault that the parts list will report
        return demands
    for part in order:
        for row in uses[part]:
            figure = rfs[row] if parents[row] else rates[row]
            demands[row] = (1.0 if figure is None else figure) * (repairs[parents[row]] if parents[row] else 1.0)
        kept = [demands[row] * (1 - (scraps[row] or 0.0) if parents[row] else 1) for row in uses[part]]
        repairs[part] = sum(kept) if kept else 1.0
    return demands


def fill_defaults(table: InputTable, options: Options, roles: Roles) -> None:
    """`--default`, in the rows for which its column counts, and that no other row of the part can fill."""
    keys = keys_of(table["part"]) if options.default else []
    for name, text in options.defaults(table.schema).items():
        if name not in APPLIES:
            continue
        field = table.schema[name]
        value = read_flag(text) if field.kind == "flag" else NumberReader(field, marks_shown([text]) or ".").read(text)
        if isinstance(value, Bad):
            raise InputError(f"--default {name}: found {shown(text)}, but {value.reason}")
        cells = table.column(name)
        lent = {key for key, cell in zip(keys, cells, strict=True) if cell is not None} if name in SHARED else set()
        for row, role in enumerate(roles):
            if cells[row] is None and (role or BOUGHT) in APPLIES[name].roles and keys[row] not in lent:
                cells[row] = value
                table.defaulted[name] = table.defaulted.get(name, 0) + 1


def note_strangers(stock: InputTable, items: Sequence[InputTable], options: Options) -> None:
    """Stock of a part that neither the bill nor an item master knows may be stock under a mistyped id."""
    listed = {fold(id) for table in items for _, id in table.strangers}
    unknown = [(number, id) for number, id in stock.strangers if fold(id) not in listed]
    if unknown and not options.skip_unknown:
        number, id = unknown[0]
        warn(
            f"{stock.name}, row {number}{and_more(len(unknown) - 1)}: {shown(id)} is on no bill, so its stock is left "
            "out. If that is right, give --skip-unknown."
        )
