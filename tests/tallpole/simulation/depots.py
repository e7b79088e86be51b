"""Small depots for the simulation's tests."""

from tallpole import Depot


def wra(*parts, rate=0.5, part="W"):
    """The rows of one WRA. A part goes on it unless it names another parent."""
    rows = [{"part": f"{part}-{number}", "parent": part, "price": 10} | row for number, row in enumerate(parts)]
    return [{"part": part, "price": 1000, "rate": rate}, *rows]


def depot(*parts, rate=0.5):
    return Depot.from_tables(parts=wra(*parts, rate=rate))


def near(truth, interval):
    """Within twice the 95% interval, which chance misses once in 10,000."""
    low, high = interval
    return low - (high - low) / 2 - 1e-9 <= truth <= high + (high - low) / 2 + 1e-9
