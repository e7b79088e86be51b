"""A part that has several rows. A store keeps one shelf for it, so they must agree, and they share its stock."""

from collections import defaultdict
from collections.abc import Mapping

from tallpole.fitting.given import Given, Row, Use
from tallpole.instances.errors import warn
from tallpole.instances.indenture import apportion
from tallpole.instances.values.cells import some_shown

_ONE_FIGURE = ("price", "lead_days", "process_days", "batch", "scrap", "demand_cv", "lead_cv")


def make_rows_agree(rows: Mapping[Use, Row]) -> None:
    """Give all of a part's rows the figure of the row with the most jobs."""
    differing: dict[str, list[str]] = defaultdict(list)
    for own in _by_part(rows).values():
        own.sort(key=lambda row: -row["jobs"])
        for name in _ONE_FIGURE if len(own) > 1 else ():
            figures = [row[name] for row in own if name in row]
            if len(set(figures)) > 1:
                differing[name].append(own[0]["part"])
            for row in own if figures else ():
                row[name] = figures[0]
    for name, parts in differing.items():
        warn(f"The parts table gives these parts more than one {name}; the busiest row's is used: {some_shown(parts)}.")


def share_listed_stock(rows: Mapping[Use, Row], given: Given) -> None:
    """A price list gives one stock for a part, and one limit, so its uses divide them by the jobs that needed each."""
    for part, own in _by_part(rows).items():
        listed = {} if (None, part) in rows else given.rows.get((None, part), {})
        for name in ("stock", "min_stock", "max_stock"):
            blank = [row for row in own if name not in row]
            if not blank or name not in listed or not (listed[name] or name == "max_stock"):
                continue
            # No row's ceiling may fall below its own share of the stock or of the floor.
            least = [max(row.get("stock", 0), row.get("min_stock", 0)) if name == "max_stock" else 0 for row in blank]
            shares = apportion(max(0, listed[name] - sum(least)), [row["jobs"] for row in blank])
            for row, floor, share in zip(blank, least, shares, strict=True):
                row[name] = floor + share


def _by_part(rows: Mapping[Use, Row]) -> dict[str, list[Row]]:
    """The rows of everything that goes on something."""
    own = defaultdict(list)
    for (parent, part), row in rows.items():
        if parent is not None:
            own[part].append(row)
    return own
