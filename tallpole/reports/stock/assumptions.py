"""The assumptions and limits that close a page about stock."""

from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.reports.blocks import Facts
from tallpole.reports.stock import wording
from tallpole.results.stock import StockSolution

_TERMS = (
    (
        "Terms",
        "A WRA (weapon replaceable assembly) is a unit that the depot repairs, and an SRA (shop replaceable assembly) "
        "is a repairable part of one. A job awaits parts until the slowest part that it needs arrives.",
    ),
    (
        "The pipeline",
        "It is each WRA's price × its jobs a day × the days that a job awaits parts, summed. It is value tied up at "
        "any moment, not a yearly cost. Time in repair and in transit is left out, since stock cannot change it.",
    ),
)
_REPORT_LIMITS = (
    (
        "A steady state",
        "Rates, replacement factors, lead times and prices are taken as given and lasting, and parts fail "
        "independently. The figures are long-run means, reached only after new stock has arrived.",
    ),
    (
        "An approximation",
        "The model, from Hodges (1993), combines each part's mean wait. Real waits vary about their means, so "
        "jobs usually wait longer than it predicts. The command tallpole stock simulate measures the difference.",
    ),
    (
        "Left out",
        "Holding and ordering costs, shop capacity, expediting, and borrowing parts from other jobs are left out. "
        "A part that is used in several places is stocked apart for each. Stock in hand counts as free.",
    ),
)
_STORE_LIMITS = (
    (
        "A steady state",
        "Rates, lead times and prices are taken as lasting, and parts fail independently. The figures are long-run "
        "means, reached only after new stock has arrived. The command tallpole stock backtest tries past jobs.",
    ),
    (
        "An approximation",
        "Shelves are taken to run out independently, which overstates waits a little where jobs need many parts. "
        "The command tallpole stock simulate measures the difference.",
    ),
    (
        "Left out",
        "Holding and ordering costs, shop capacity and expediting are left out. Stock in hand counts as free.",
    ),
)


def assumptions(model: WaitModel, *more: tuple[str, str]) -> Facts:
    limits = _STORE_LIMITS if model.shared_shelves else _REPORT_LIMITS
    return Facts([*_TERMS, (f"The model {model.name}", model.description), *limits, *more], "Assumptions and limits")


def plan_assumptions(result: StockSolution) -> Facts:
    more = []
    if result._store:
        more.append(("Doubt", f"{wording.doubt(result)[0].upper()}{wording.doubt(result)[1:]}."))
        if any(use.line.cannibalise for shelf in result._store.shelves for use in shelf.uses):
            more.append(("Cannibalisation", "Parts marked cannibalise are moved between jobs, to the oldest first."))
    if result._limits.min_stock:
        more.append(("Least stock", "No part should hold less than its min_stock, and the budget pays for that."))
    if result.salvage is not None:
        more.append(("Salvage", f"A unit given up returns {100 * result.salvage:.4g}% of its price to the budget."))
    if result._weighted:
        least, most = result._factors.min(), result._factors.max()
        more.append(
            ("Weights", f"Every prediction has each WRA's wait multiplied by a factor, {least:.3g} to {most:.3g}.")
        )
    return assumptions(result._wait_model, *more)
