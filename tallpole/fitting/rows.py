"""The fitted parts table: the history's figures first, then the given ones, and otherwise a blank."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from tallpole.fitting.common_items import make_rows_agree, share_listed_stock
from tallpole.fitting.counts import Counts
from tallpole.fitting.doubt import demand_cv, lead_cvs
from tallpole.fitting.given import Given, Row, Use
from tallpole.fitting.lead_times import mean_lead_days
from tallpole.instances.reading.schemas import PARTS
from tallpole.results.fit import FEW, FEW_JOBS, FEW_ORDERS
from tallpole.results.records import Record

_ALWAYS = ("part", "parent", "price", "rate", "rf", "lead_days", "quantity", "demand_cv", "lead_cv")
_COUNTS = ("jobs", "parent_jobs", "orders", "open_orders")
_FROM_A_PRICE_LIST = ("quantity", "step", "batch")


def fitted_rows(counts: Counts, given: Given, later: Counts | None = None) -> list[Record]:
    """Each WRA, followed by its parts. All rows have the same keys; `missing` and `flags` are lists.

    The `later` jobs of a backtest give no figure to plan on, but whatever they use gets a row.
    """
    histories = [later, counts] if later else [counts]
    below = _tree(histories, given)
    spelling = {part: id for history in histories for part, id in history.spelling.items()} | given.spelling
    leads = {part: mean_lead_days(closed, counts.open.get(part, [])) for part, closed in counts.closed.items()}
    lead_doubt = lead_cvs(counts.closed)

    rows: dict[Use, Row] = {}
    for parent, part in _in_order(below):
        row = given.cells((parent, part))
        row.update(part=spelling[part], parent=parent and spelling[parent], flags=[])
        if parent is None:
            _fit_wra(row, part, counts)
        else:
            listed = {} if part in below[None] else given.rows.get((None, part), {})
            row = {name: listed[name] for name in _FROM_A_PRICE_LIST if name in listed} | row
            _fit_use(row, (parent, part), counts)
            if part not in below:
                _fit_lead(row, leads.get(part), counts.closed.get(part, []), counts.open.get(part, []))
            _fit_doubt(row, counts.demands(part), counts.drift, None if part in below else lead_doubt.get(part))
        rows[parent, part] = row
    make_rows_agree(rows)
    share_listed_stock(rows, given)
    for (parent, part), row in rows.items():
        if later:
            _allow_for_later(row, (parent, part), counts, later)
        time = "process_days" if part in below else "lead_days"
        needs = ["rate"] if parent is None else ["rf", time]
        row["missing"] = [name for name in ("price", *needs) if name not in row]

    used = {*_ALWAYS, *(name for row in rows.values() for name in (*row, *row["missing"]))}
    names = [field.name for field in PARTS.fields if field.name in used] + [*_COUNTS, "missing", "flags"]
    return [Record({name: row.get(name) for name in names}) for row in rows.values()]


def _tree(histories: Sequence[Counts], given: Given) -> dict[str | None, set[str]]:
    """The parts of each assembly, and under None the WRAs."""
    below: dict[str | None, set[str]] = defaultdict(set)
    for parent, part in (*(use for counts in histories for use in counts.units), *given.rows):
        if parent is not None:
            below[parent].add(part)
    worked_on = [wra for counts in histories for wra in counts.jobs]
    rated = [part for (parent, part), cells in given.rows.items() if parent is None and "rate" in cells]
    below[None] = {part for part in (*worked_on, *given.below, *rated) if given.may_be_wra(part)}
    return dict(below)


def _in_order(below: dict[str | None, set[str]]) -> list[Use]:
    """Every use once, depth first. Those that no WRA leads to come last, for `check` to report."""
    uses: list[Use] = []
    seen: set[str | None] = set()
    for top in (None, *sorted(filter(None, below))):
        stack = [] if top in seen else [(top, part) for part in sorted(below[top], reverse=True)]
        seen.add(top)
        while stack:
            uses.append(use := stack.pop())
            if use[1] not in seen:
                seen.add(use[1])
                stack += [(use[1], part) for part in sorted(below.get(use[1], ()), reverse=True)]
    return uses


def _fit_wra(row: Row, part: str, counts: Counts) -> None:
    row["jobs"] = jobs = counts.jobs.get(part, 0)
    if jobs and counts.days > 1:
        row["rate"] = jobs / counts.days
    if jobs < FEW:
        row["flags"].append(FEW_JOBS if jobs else "not in the history")


def _fit_use(row: Row, use: tuple[str, str], counts: Counts) -> None:
    units, repairs = counts.units.get(use, Counter()), counts.repairs.get(use[0], 0.0)
    row["jobs"], row["parent_jobs"] = units.total(), round(repairs)
    if not units:
        row["flags"].append("never used" if repairs else "not in the history")
        if repairs:
            row.setdefault("rf", 0.0)
        return
    row["rf"] = units.total() / max(repairs, units.total())
    sizes = Counter[int]()
    for size, jobs in units.items():
        sizes[size or row.get("quantity", 1)] += jobs
    row["quantity"] = max(sizes, key=lambda size: (sizes[size], size))
    if units.total() < FEW:
        row["flags"].append(FEW_JOBS)
    if sizes[row["quantity"]] < 0.8 * units.total():
        row["flags"].append(f"quantity varies from {min(sizes)} to {max(sizes)}")


def _fit_lead(row: Row, lead_days: float | None, closed: list[int], ages: list[int]) -> None:
    row["orders"], row["open_orders"] = len(closed) + len(ages), len(ages)
    if lead_days is not None:
        row["lead_days"] = lead_days
        if len(closed) < FEW:
            row["flags"].append(FEW_ORDERS)
    elif ages:
        row["flags"].append(f"no order received, the oldest after {max(ages):,} days")


def _fit_doubt(row: Row, demands: int, drift: float, lead_cv: float | None) -> None:
    if demands:
        row["demand_cv"] = demand_cv(demands, drift)
    if lead_cv is not None:
        row["lead_cv"] = lead_cv


def _allow_for_later(row: Row, use: Use, counts: Counts, later: Counts) -> None:
    """Fill the blanks of a row that only the later jobs use. Nobody knew of it, so it has no demand to plan for."""
    parent, part = use
    if parent is None:
        row.setdefault("rate", 0.0)
        return
    row.setdefault("rf", 0.0)
    if counts.demands(part) or row["rf"]:
        return
    row.setdefault("price", 1.0)  # any price will do for what no plan buys
    if (lead_days := mean_lead_days(later.closed.get(part, []), later.open.get(part, []))) is not None:
        row.setdefault("lead_days", lead_days)
