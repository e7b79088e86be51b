"""What a table is, and the kinds of column that several tables have."""

from dataclasses import dataclass, replace
from functools import cached_property

from tallpole.instances import limits
from tallpole.instances.values.fields import TIMES, Field


@dataclass(frozen=True, eq=False)
class Schema:
    """A table. `titles` are other names for its file or sheet."""

    name: str
    fields: tuple[Field, ...]
    titles: str = ""
    either: tuple[str, ...] = ()  # one of these columns is required
    needs_rows: bool = False
    may_be_empty: bool = False  # with not even a header
    leaves_out: tuple[str, ...] = ()  # the statuses of rows that do not count
    heads: tuple[str, ...] = ()  # an id, and the columns that may stand only on the first of its rows
    stands_for: str = ""  # the table whose options hold for this one too

    @cached_property
    def _by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    def __contains__(self, name: str) -> bool:
        return name in self._by_name

    def __getitem__(self, name: str) -> Field:
        return self._by_name[name]

    def missing(self, found: set[str]) -> list[str]:
        """The required columns that are not among those found."""
        names = [field.name for field in self.fields if field.required and field.name not in found]
        return names if found.intersection(self.either) else [*names, *self.either[:1]]

    def requiring(self, *names: str) -> "Schema":
        """The same table, where other tables may supply every column but these."""
        fields = tuple(replace(field, required=field.name in set(names) - set(self.either)) for field in self.fields)
        return replace(self, fields=fields, either=self.either if set(self.either) & set(names) else ())


def needed(field: Field) -> Field:
    return replace(field, required=True)


def count(name: str, noun: str, aliases: str, low: int) -> Field:
    return Field(name, "count", noun, aliases, low, limits.UNITS)


def days(name: str, noun: str, aliases: str, hints: str = "", unlike: str = "") -> Field:
    return Field(name, "days", noun, aliases, high=limits.DAYS, hints=hints, unlike=unlike)


def day(name: str, aliases: str, low: int = -limits.DAYS) -> Field:
    return Field(name, "day", "a day", aliases, low, limits.DAYS)


def with_units(*fields: Field) -> tuple[Field, ...]:
    """The fields, and for each time or rate a column that may give its unit row by row."""
    timed = [field.name for field in fields if field.kind in TIMES and not field.qualifies]
    return (*fields, *(Field(f"{name}_unit", "period", "a unit of time", qualifies=name) for name in timed))


def currency(of: str) -> Field:
    aliases = "currency code, price currency, cost currency, curr, crcy, ccy, cur, waers, währung, devise, moneda"
    return Field("currency", "currency", "a currency", aliases, hints="currency, curr, crcy, ccy", qualifies=of)


def pack(name: str, of: str, aliases: str = "") -> Field:
    """How many pieces one figure of another column is for."""
    hints = (
        "pack, package, packaging, per box, per case, per carton, box qty, box size, case qty, case size, conversion, "
        "uom, unit of measure, unit of issue, order unit, purchase unit, price unit, "
        "um$, u m$, ui$, unit$, units$, per$"
    )
    unlike = "weight, volume, length, width, height, date, cost"
    return Field(name, "pack", "a number of pieces", aliases, hints=hints, unlike=unlike, qualifies=of)


def statuses(of: str, hints: str = "", finished: str = "") -> tuple[Field, Field]:
    """The columns that say whether a row counts at all: in words, or as a flag."""
    words = (
        "state, order status, line status, job status, work order status, wo status, po status, system status, "
        "item status, part status, document status"
    )
    flags = (
        "canceled, is cancelled, is canceled, void, voided, deleted, deletion flag, deletion indicator, del flag, "
        "del ind, loekz, lvorm"
    )
    doubts = "status, stat, cancelled, canceled, deleted, deletion, void, blocked, hold, obsolete, inactive, active"
    doubts += ", loekz"
    figures = "qty, quantity, value, amount"
    return (
        Field("status", "status", "a status", words, hints=f"{doubts}, {hints}", unlike=figures, qualifies=of),
        Field("cancelled", "flag", "a yes or no", f"{flags}, {finished}", qualifies=of),
    )


PART = Field(
    "part",
    "text",
    "a part's id",
    "niin, nsn, national stock number, nato stock number, stock number, part number, part id, part code, pn, "
    "item number, item id, item code, material number, component number, sku",
)
# What ERPs call a part. In a table that stands alone they could as well be what it is made of, or a line's number.
ERP_PART = (
    "component, component item, component code, component id, child, child part, child item, internal reference, "
    "default code, itemnum, material, material code, material id, matnr, materialnummer, product code, product id, "
    "product number, product, article number, article, artikelnummer, artikel, item"
)
QUANTITY_HINTS = "qty, quantity, menge"
NOT_A_QUANTITY = "min, minimum, max, maximum, moq, reorder, pack, price, cost, value, amount, unit, uom, lot"
UNORDERED = count("unordered", "a count of demands", "unordered demands", 0)
USED_PART = replace(PART, required=True, guesses=f"order lines product, parts product, {ERP_PART}, number")
WRA = Field("wra", "text", "a WRA's id", "lru, wra id, wra niin, wra nsn, end item", required=True)
ANY_WRA = replace(  # in a table of jobs, the only part is the WRA
    WRA,
    aliases=f"{WRA.aliases}, part?, {PART.aliases.replace(',', '?,')}?",
    guesses="assembly, model, product to repair, material, product, item, production item, itemnum, matnr, "
    "source number, equipment",
)
UNITS = replace(
    count("units", "a count of units", "quantity, qty", 0),
    hints=f"{QUANTITY_HINTS}, units",
    unlike=f"{NOT_A_QUANTITY}, invoiced, billed, hand, stock",
)
JOB_COUNT = replace(
    UNITS,
    aliases="quantity, qty, jobs, number of jobs, job count, count, order quantity, order qty, planned qty, "
    "planned quantity, target qty, target quantity, total order quantity, inductions, gamng, "
    "number of units, pcs, pieces, menge, anzahl, stückzahl, quantity to produce, qty to repair, "
    "quantity to repair, start quantity, order quantity gmein",
    hints=f"{UNITS.hints}, jobs, batch size, lot size, how many, number$, batch$, lot$, output",
    unlike=UNITS.unlike.replace(" lot,", ""),
    qualifies="wra",
)
