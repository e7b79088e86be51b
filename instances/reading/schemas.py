"""The tables: their columns, what each may hold, and the other names that people give them."""

from dataclasses import dataclass, replace

from tallpole.instances import limits
from tallpole.instances.values.fields import Field


@dataclass(frozen=True)
class Schema:
    """A table. `titles` are other names for its file or sheet."""

    name: str
    fields: tuple[Field, ...]
    titles: str = ""
    either: tuple[str, ...] = ()  # one of these columns is required
    needs_rows: bool = False
    may_be_empty: bool = False  # with not even a header

    def __contains__(self, name: str) -> bool:
        return any(field.name == name for field in self.fields)

    def missing(self, found: set[str]) -> list[str]:
        """The required columns that are not among those found."""
        names = [field.name for field in self.fields if field.required and field.name not in found]
        return names if found.intersection(self.either) else [*names, *self.either[:1]]

    def __getitem__(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)


def _needed(field: Field) -> Field:
    return replace(field, required=True)


def _count(name: str, noun: str, aliases: str, low: int) -> Field:
    return Field(name, "count", noun, aliases, low, limits.UNITS)


def _days(name: str, noun: str, aliases: str) -> Field:
    return Field(name, "days", noun, aliases, high=limits.DAYS)


def _day(name: str, aliases: str, low: int = -limits.DAYS) -> Field:
    return Field(name, "day", "a day", aliases, low, limits.DAYS)


_PART = Field(
    "part",
    "text",
    "a part's id",
    "niin, nsn, national stock number, nato stock number, stock number, part number, part id, part code, pn, "
    "item number, item id, item code, material number, component number, sku",
)
_WRA = Field("wra", "text", "a WRA's id", "lru, wra id, wra niin, wra nsn, end item", required=True)
_USED_ON = Field("used_on", "place", "a place", "where used, parent?, next higher assembly?, nha?, wra?")
_UNITS = _count("units", "a count of units", "quantity, qty", 0)
_STOCK = replace(
    _count(
        "stock",
        "a stock level",
        "stock level, authorised stock, authorized stock, stock in hand?, stock on hand?, allowance?",
        0,
    ),
    hints="on hand, in hand, qoh, soh, inventory, spares",
)
_UNORDERED = _count("unordered", "a count of demands", "unordered demands", 0)
_SD_DAYS = _days("sd_days", "a standard deviation", "sd*, std dev*, standard deviation*")
_COST = Field("cost", "money", "a cost", "action cost, total cost, price?")
_ACTION = Field("action", "text", "an action's id", "action id, action number, action name", required=True)

PARTS = Schema(
    "parts",
    (
        _needed(_PART),
        Field("name", "text", "a name", "part name, item name, nomenclature, description, part description"),
        Field(
            "parent",
            "text",
            "the parent's id",
            "next higher assembly, next higher assy, next higher, nha, parent part, parent id, parent assembly, "
            "parent item, parent part number, parent niin, parent nsn, nha niin, nha nsn, nha part number",
        ),
        Field("level", "level", "a level", "bom level, indenture level, indenture, indent level, explosion level, lvl"),
        Field(
            "price",
            "money",
            "a price",
            "unit price, unit cost, price each, cost each, standard price?, standard cost?, cost?",
            required=True,
        ),
        Field(
            "rate",
            "rate",
            "a rate",
            "induction rate, inductions*, repairs*, removals*, jobs*",
            high=limits.RATE,
            hints="demand, removal rate, repair rate",
        ),
        Field("rf", "share", "a replacement factor", "replacement factor, repl factor"),
        _days(
            "lead_days", "a lead time", "lead time, lead?, ost, order and ship time, order ship time, order and ship"
        ),
        _days(
            "process_days",
            "a process time",
            "process time, processing time, repair time, process*, processing*, repair*",
        ),
        _STOCK,
        _count(
            "quantity",
            "a quantity",
            "upa, units per application, units per assembly, qpa, qty per, quantity per, "
            "qty per assembly, quantity per assembly, qty?",
            1,
        ),
        _count("step", "a step", "step size", 1),
        replace(_count("batch", "a batch", "batch size", 1), high=limits.BATCH),
        _count("max_stock", "a stock level", "maximum stock, max stock level, maximum stock level", 0),
        Field("scrap", "share", "a scrap share", "scrap rate, scrap share, condemnation rate, condemnation?"),
        _days("ship_days", "a shipping time", "ship time, shipping time, ship*, shipping*"),
        _days("install_days", "a time to install", "install time, installation time, install*, installation*"),
        Field("demand_cv", "variation", "a coefficient of variation", high=limits.VARIATION),
        Field("lead_cv", "variation", "a coefficient of variation", "lead time cv", high=limits.VARIATION),
        Field(
            "cannibalise",
            "flag",
            "a yes or no",
            "cannibalize, cannibalised, cannibalized, cannibalisation, cannibalization",
        ),
        replace(_count("min_stock", "a stock level", "", 0), exact=True),
        _days("max_awp_days", "a wait", "max awp, maximum awp"),
        _UNORDERED,
    ),
    "part, parts list, part list, bom, bill of material, bill of materials",
    either=("parent", "level"),
    needs_rows=True,
)
SCHEDULE = Schema(
    "schedule",
    (
        replace(_WRA, aliases=f"{_WRA.aliases}, part?, {_PART.aliases.replace(',', '?,')}?"),
        _needed(_day("day", "induction day, induction date, inducted, date?")),
        Field("contribution", "number", "a contribution", "availability contribution"),
    ),
    "schedules, repair schedule",
)
SUPPLY = Schema(
    "supply",
    (
        _needed(_PART),
        _USED_ON,
        _needed(_day("day", "due day, due date, due, due in?, date?")),
        _needed(_UNITS),
        _SD_DAYS,
        _UNORDERED,
    ),
    "supplies",
)
ACTIONS = Schema(
    "actions",
    (
        _ACTION,
        _needed(_COST),
        _needed(_PART),
        _USED_ON,
        _day("from_day", "from, from date"),
        _needed(_day("to_day", "to, to date", low=0)),
        _needed(replace(_UNITS, low=1)),
        _SD_DAYS,
    ),
    "action, supply actions",
    may_be_empty=True,
)
HISTORY = Schema(
    "history",
    (
        Field("job", "text", "a job's id", "job id, job number, jcn, work order, work order number", required=True),
        _WRA,
        Field(
            "inducted", "date", "a date", "induction date, date inducted, inducted on, job date, date?", required=True
        ),
        _needed(_PART),
        _UNITS,
        Field("ordered", "date", "a date", "order date, date ordered, ordered on"),
        Field("received", "date", "a date", "receipt date, date received, received date, received on"),
    ),
    "job history, jobs",
    needs_rows=True,
)
STOCK_PLAN = Schema(
    "plan",
    (
        _needed(_PART),
        _USED_ON,
        replace(_STOCK, high=limits.PLANNED_UNITS),
        Field("added", "count", "a count of units", low=-limits.PLANNED_UNITS, high=limits.PLANNED_UNITS),
    ),
    "buy list",
    either=("stock", "added"),
)
ACTION_PLAN = Schema("plan", (_ACTION,), "work list, actions")
CHANGES = Schema(
    "changes",
    (
        Field("change", "text", "a change's name", "change name", required=True),
        _COST,
        _needed(_PART),
        _USED_ON,
        Field("column", "text", "a column's name", "field", required=True),
        Field("value", "any", "a value", "new value", required=True),
    ),
    needs_rows=True,
)

WEEK = (SCHEDULE, SUPPLY, ACTIONS)
EVERY = (PARTS, *WEEK, HISTORY, STOCK_PLAN, ACTION_PLAN, CHANGES)
