"""The parts table, and the three exports that can stand for it: a bill, an item master and a stock list."""

from dataclasses import replace

from tallpole.instances import limits
from tallpole.instances.reading.schema import (
    ERP_PART,
    NOT_A_QUANTITY,
    PART,
    QUANTITY_HINTS,
    UNORDERED,
    Schema,
    count,
    currency,
    days,
    needed,
    pack,
    statuses,
    with_units,
)
from tallpole.instances.values.fields import Field

_STATISTICS = "cv, sd, std, stdev, deviation, variance, low, high, lower, upper"
STOCK_LEVEL = replace(
    count(
        "stock",
        "a stock level",
        "stock level, authorised stock, authorized stock, stock in hand?, stock on hand?, allowance?",
        0,
    ),
    hints="stock, on hand, onhand, in hand, qoh, soh, inventory, spares, unrestricted, available, bestand, balance, "
    "curbal, labst, held, in store, on shelf, bin qty",
    unlike="cost, value, price, min, minimum, max, maximum, safety, reorder, target, number, code, id, location, type, "
    "class, date, days, turns, turnover, account, stocked, stockable, stocking, flag, item, unit, uom, out, blocked",
)
_PRICE = Field(
    "price",
    "money",
    "a price",
    "unit price, unit cost, price each, cost each, standard price?, standard cost?, cost?",
    required=True,
    guesses="std price, std cost, moving average price, moving price, average cost, valuation rate, valuation price, "
    "net price, purchase price, cost price, standardpreis, preis, vendors price, avg cost, stprs, verpr, "
    "item cost, gleitender preis",
    hints="price, preis, unit cost, standard cost, std cost, average cost, avg cost, purchase cost, landed cost, "
    "last cost, current cost, new cost, replacement cost, valuation rate",
    unlike="total, extended, ext, sales, sale, selling, retail, repair, scrap, control, date, old, previous, change",
)
_RATE = Field(
    "rate",
    "rate",
    "a rate",
    "induction rate, inductions*, repairs*, removals*, jobs*",
    high=limits.RATE,
    hints="demand, inductions, removals, repairs, failures, overhauls, removal rate, repair rate, failure rate, "
    "arrival rate, annual usage, per year, per month, per week, per day, annual, yearly, monthly, repaired, throughput",
    unlike=f"{_STATISTICS}, cost, price, value, spend, time, hours, share, sales, budget, fee, revenue",
)
_LEAD = replace(
    days(
        "lead_days",
        "a lead time",
        "lead time, lead?, ost, order and ship time, order ship time, order and ship",
        "lead, leadtime, lt, ost, delivery time, deliv time, delivery days, procurement time, replenishment time, "
        "gr processing, lieferzeit",
        f"{_STATISTICS}, demand, customer, sales, content, free",
    ),
    guesses="planned delivery time, planned deliv time, pl deliv time, plifz, planlieferzeit, delivery lead time, "
    "purchase lead time, supplier lead time, vendor lead time, vendors delivery lead time, "
    "procurement lead time, lead time calculation, delivery time, procurement lead time days, full lead time, "
    "seller ids delay",
)
_QUANTITY = replace(
    count(
        "quantity",
        "a quantity",
        "upa, units per application, units per assembly, qpa, qty per, quantity per, "
        "qty per assembly, quantity per assembly, qty?",
        1,
    ),
    hints=f"{QUANTITY_HINTS}, upa, qpa, per assembly, per assy, per parent, units per$, number off, usage$",
    unlike=f"{NOT_A_QUANTITY.replace(' unit,', '')}, order, ordered, hand, stock, available, reserved, safety, total, "
    "extended, cumulative, base, eoq, economic, box, case, package, scrap, annual, forecast, forecasted, sold",
    loose=True,
)
_PRICE_PER = (
    "per, price unit, price per, cost per, pricing unit, price qty, price quantity, per qty, peinh, preiseinheit, "
    "priced per, price basis, price base, pricing qty, pricing quantity, price uom, price divisor, unit of price, "
    "purchase price quantity, price per qty, price per quantity, cost per qty, price unit qty, per quantity, "
    "unit cost quantity, prun, unité de prix"
)
_QUANTITY_PER = "base quantity, base qty, basismenge, bmeng, quantity denominator, per series"
_VARIANTS = (
    "alternative, alternate, alt bom, substitute, valid to, valid until, effective to, end date, discontinued, "
    "phantom, disable date, disabled, ending date, effective until, valid till, to date$"
)
_NAME = Field("name", "text", "a name", "part name, item name, nomenclature, description, part description")
_PARENT = Field(
    "parent",
    "text",
    "the parent's id",
    "next higher assembly, next higher assy, next higher, nha, parent part, parent id, parent assembly, "
    "parent item, parent part number, parent niin, parent nsn, nha niin, nha nsn, nha part number",
)

PARTS = Schema(
    "parts",
    with_units(
        replace(PART, required=True, guesses="component, child, child part, child item"),
        replace(
            _NAME, guesses="component description, material description, item description, object description, maktx"
        ),
        replace(_PARENT, guesses="assembly, assembly number, parent material, parent item code, parent item number"),
        Field("level", "level", "a level", "bom level, indenture level, indenture, indent level, explosion level, lvl"),
        _PRICE,
        _RATE,
        Field(
            "rf",
            "share",
            "a replacement factor",
            "replacement factor, repl factor",
            hints="rf, replacement, probability, usage factor",
            unlike=f"{_STATISTICS}, cost, price, time, days, part",
        ),
        _LEAD,
        days(
            "process_days",
            "a process time",
            "process time, processing time, repair time, process*, processing*, repair*",
            "repair time, process time, repair days, turnaround, tat, rtat",
            _STATISTICS,
        ),
        replace(STOCK_LEVEL, loose=True),
        _QUANTITY,
        count("step", "a step", "step size", 1),
        replace(count("batch", "a batch", "batch size", 1), high=limits.BATCH),
        count("max_stock", "a stock level", "maximum stock, max stock level, maximum stock level", 0),
        Field("scrap", "share", "a scrap share", "scrap rate, scrap share, condemnation rate, condemnation?"),
        days("ship_days", "a shipping time", "ship time, shipping time, ship*, shipping*"),
        days("install_days", "a time to install", "install time, installation time, install*, installation*"),
        Field("demand_cv", "variation", "a coefficient of variation", high=limits.VARIATION),
        Field("lead_cv", "variation", "a coefficient of variation", "lead time cv", high=limits.VARIATION),
        Field(
            "cannibalise",
            "flag",
            "a yes or no",
            "cannibalize, cannibalised, cannibalized, cannibalisation, cannibalization",
        ),
        replace(count("min_stock", "a stock level", "", 0), exact=True),
        days("max_awp_days", "a wait", "max awp, maximum awp"),
        UNORDERED,
        pack("price_per", "price", _PRICE_PER),
        pack("quantity_per", "quantity", _QUANTITY_PER),
        currency("price"),
        *statuses("part", _VARIANTS),
    ),
    "part, parts list, part list, bom, boms, bill, bill of material, bill of materials, bills of materials, "
    "stückliste, bom lines, production bom, mrp bom, cs11, cs12, cs13",
    either=("parent", "level"),
    needs_rows=True,
)


def _guessing(schema: Schema, **guesses: str) -> tuple[Field, ...]:
    """The schema's fields, with more guesses for some."""
    return tuple(
        replace(field, guesses=f"{field.guesses}, {guesses[field.name]}") if field.name in guesses else field
        for field in schema.fields
    )


_ON_HAND = (
    "on hand, qty on hand, quantity on hand, on hand qty, on hand quantity, qoh, soh, in stock, stock qty, "
    "stock quantity, unrestricted, unrestricted stock, unrestricted use, labst, total stock, current stock, bestand, "
    "curbal, current balance, physical inventory, qty available, frei verwendbar"
)
# Beside a header that says "component", these are the assembly or the line's number.
_OF_EITHER_END = ("item number", "item id", "item code", "material number")
_COMPONENT = replace(
    PARTS["part"],
    aliases=", ".join(alias for alias in PART.aliases.split(", ") if alias not in _OF_EITHER_END),
    guesses="bom lines component, bom lines product, components component, component, component item, component code, "
    "component id, component item number, component part, child, child part, child item, child item number, idnrk, "
    "bom line ids product id, komponente, "
    f"member item, item code items, {', '.join(_OF_EITHER_END)}, {ERP_PART}, number",
)
BOM = replace(
    PARTS,
    name="bom",
    stands_for="parts",
    fields=_guessing(
        replace(PARTS, fields=(_COMPONENT, *PARTS.fields[1:])),
        parent="header material, bom header, finished good, end item, production bom number, manufactured item number, "
        f"father, product tmpl id, material, matnr, product, {', '.join(_OF_EITHER_END)}, item",
        quantity="component quantity, component qty, comp qty, comp qty cun, bom qty, bom lines quantity, "
        "components quantity, menge, member quantity, qty items, qty assy, quantity per parent, usage qty, "
        "bom line ids product qty",
    ),
).requiring("part", "parent")
_OF_A_LINE = ("parent", "level", "quantity_per")
ITEMS = Schema(
    "items",
    (
        *(
            field
            for field in _guessing(PARTS, part=f"{ERP_PART}, number", stock=f"{_ON_HAND}, inventory")
            if field.name not in _OF_A_LINE
        ),
        Field(
            "preferred",
            "flag",
            "a yes or no",
            "preferred supplier, preferred vendor, default supplier, default vendor, primary, primary supplier, "
            "primary vendor, main supplier, fixed vendor, fixed source, regular vendor, is default, default",
            qualifies="part",
        ),
    ),
    "item, item master, items master, master, material master, materials, part master, parts master, products, "
    "product, articles, prices, price list, materialstamm, item list, released products, product product, "
    "product template, mm60, supplier prices, vendor prices, lead times",
    stands_for="parts",
    heads=("part",),
).requiring("part")
STOCK = Schema(
    "stock",
    (
        replace(PART, required=True, guesses=ERP_PART),
        needed(
            replace(
                STOCK_LEVEL,
                guesses=f"{_ON_HAND}, actual qty, balance qty, balance, quantity, qty, units, available, inventory, "
                "transaction quantity",
                hints=f"{STOCK_LEVEL.hints}, {QUANTITY_HINTS}, reserved, allocated, free, balance",
                unlike=f"{STOCK_LEVEL.unlike}, order, ordered, transit, inspection, pack",
                loose=True,
            )
        ),
        pack("units_per", "stock"),
        *statuses("part", "condition, stock type, special stock, quarantine, as of, snapshot, period"),
    ),
    "stocks, inventory, on hand, stock on hand, stock levels, stock balance, stock by warehouse, warehouse stock, "
    "quants, mb52, bestand, lagerbestand, stock quant, mard, invbalances, balances, inventory balances",
    stands_for="parts",
    may_be_empty=True,
)
