"""Depots on which the heuristic gets as small a share of the saving as one likes, however small its steps are."""

import pytest

import tallpole


def depot(days, copies):
    """Each WRA's pipeline equals its AWP in days, every part costs 1, and one unit all but ends a part's wait."""
    rows = []
    for k in range(copies):
        for wra, leads in ((f"pair-{k}", [days, days - 1]), (f"decoy-{k}a", [2]), (f"decoy-{k}b", [2])):
            rows.append({"part": wra, "price": days**2, "rate": days**-2})
            rows += [{"part": f"{wra}/{n}", "parent": wra, "price": 1, "rf": 1, "lead_days": n} for n in leads]
    return tallpole.Depot.from_tables(parts=rows)


@pytest.mark.parametrize("assume", ["U", "SU", "NU", "palm"])
@pytest.mark.parametrize(("days", "copies"), [(10, 1), (100, 25), (10_000, 3)])
def test_the_heuristic_gets_about_four_days_of_the_saving(days, copies, assume):
    def saving(**options):
        plan = tallpole.stock.solve(depot(days, copies), budget=2 * copies, assume=assume, **options)
        assert plan.cost == 2 * copies  # so nothing is lost to money left unspent
        return (plan.baseline - plan.pipeline) / copies

    assert days - 1 <= saving(method="exact") <= days * (1 + 1e-9)
    for method, ties in (("greedy", "each"), ("greedy", "shrink"), ("greedy", "none"), ("greedy-fill", "each")):
        if ties != "shrink" or days <= 1000:  # beyond that, a thousandth of the pair's wait outbids a decoy
            assert saving(method=method, ties=ties) == pytest.approx(4, rel=0.02)
