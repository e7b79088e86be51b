"""Small random weeks, and their values found without the product's formulas."""

import random
from collections import Counter
from itertools import combinations, product
from math import comb, prod

from tallpole import Depot

HORIZON = 12


def random_week(seed, *, wras=1, jobs=4, bought=2, sras=1, pieces=1, actions=6, bundles=0.3):
    """Full of awkward cases: rf 0 and 1, days on the cut-off, sets of units, and free, harmful or rival actions."""
    draw = random.Random(seed)
    parts, schedule, supply, menu = [], [], [], []

    def add(part, parent, **columns):
        rf, quantity = draw.choice([0.1, 0.3, 0.5, 0.5, 0.7, 0.9, 1, 1, 0]), draw.choice([1, 1, 1, 2])
        parts.append({"part": part, "parent": parent, "price": 1, "rf": rf, "quantity": quantity} | columns)
        lots = {day: draw.randint(1, 3) for day in draw.sample([0, 0, 5, 8, 10, 20, 30], draw.randint(0, 3))}
        supply.extend({"part": part, "day": day, "units": units} for day, units in lots.items())
        return part, lots

    for wra in (f"W{number}" for number in range(wras)):
        parts.append({"part": wra, "price": 1, "process_days": draw.randint(0, 1), "ship_days": 1})
        days = [draw.randint(-1, 6)] + [draw.randint(-1, 11) for _ in range(jobs - 1)]
        schedule += [{"wra": wra, "day": day, "contribution": draw.choice([0, 0.5, 1, 1, 2.25])} for day in days]
        places = [add(f"{wra}-P{p}", wra, lead_days=draw.choice([0, 3, 6, 9, 40])) for p in range(bought)]
        for sra in (f"{wra}-S{s}" for s in range(sras)):
            places.append(add(sra, wra, process_days=draw.choice([0, 1, 2, 5, 12])))
            places += [add(f"{sra}-P{p}", sra, lead_days=draw.choice([0, 3, 6, 40])) for p in range(pieces)]
        for number in range(actions):
            count = min(len(places), draw.randint(2, 3) if draw.random() < bundles else 1)
            cost = draw.choice([0, 1, 1, 2, 3, 5, 8, 2.5, draw.randint(1, 900) / 100])
            for part, lots in draw.sample(places, count):
                day = draw.choice([None, *lots, *lots])
                units = draw.randint(1, lots.get(day, 3))
                row = {"action": f"{wra}-A{number}", "cost": cost, "part": part, "from_day": day, "units": units}
                menu.append(row | {"to_day": draw.choice([1, 1, 4, 4, 8, 10, 25])})
                cost = None
    return Depot.from_tables(parts=parts, schedule=schedule, supply=supply or None, actions=menu or None)


def unit_days(depot, actions):
    """For each position, the day of each unit, in order. None if the actions exclude each other."""
    lots = Counter({(index, lot.day): lot.units for index, due in depot.week.supply.items() for lot in due})
    moves = [move for action in actions for move in action.moves]
    for move in (move for move in moves if move.from_day is not None):
        lots[move.position, move.from_day] -= move.units
    if any(units < 0 for units in lots.values()):
        return None
    for move in moves:
        lots[move.position, move.to_day] += move.units
    return {p.index: sorted(day for index, day in lots.elements() if index == p.index) for p in depot.positions}


def every_plan(depot):
    actions = depot.week.actions
    subsets = (subset for size in range(len(actions) + 1) for subset in combinations(actions, size))
    return [subset for subset in subsets if unit_days(depot, subset) is not None]


def _patterns(count, rf):
    for needs in product((False, True), repeat=count):
        if chance := prod(rf if need else 1 - rf for need in needs):
            yield chance, [place for place, need in enumerate(needs) if need]


def _outcomes(depot, position, days, units):
    """Every pattern of demands on a position and its parts: its chance, and the day each job has what it needs."""
    for chance, needing in _patterns(len(days), position.rf):
        asked = [days[job] for job in needing]
        inside = [list(_outcomes(depot, depot.positions[child], asked, units)) for child in position.children]
        for pieces in product(*inside):
            ready = [max([day] + [had[place] for _, had in pieces]) for place, day in enumerate(asked)]
            back = [day + (position.process_days if pieces else position.lead_days) for day in ready]
            queue = units[position.index][position.quantity - 1 :: position.quantity] + back
            had = list(days)
            for job, day in zip(needing, queue, strict=False):
                had[job] = max(days[job], day)
            yield chance * prod(share for share, _ in pieces), had


def _cutoff(wra, horizon):
    return horizon - wra.process_days - wra.ship_days - wra.install_days


def played_out(depot, wra, actions=(), horizon=HORIZON):
    """Each job's chance of being done in time, over every pattern of demands."""
    days, units, cutoff = (
        [job.day for job in depot.week.jobs[wra.index]],
        unit_days(depot, actions),
        _cutoff(wra, horizon),
    )
    done = [float(day < cutoff) for day in days]
    for child in wra.children:
        outcomes = list(_outcomes(depot, depot.positions[child], days, units))
        done = [so_far * sum(p for p, had in outcomes if had[job] < cutoff) for job, so_far in enumerate(done)]
    return done


def as_hodges_defines(depot, wra, sra, horizon=HORIZON):
    """Each job's chance with one SRA, by eqs. 5.3.1 and 5.3.4, with Ψ played out as eq. A.4.6 defines it."""
    days, units, cutoff = [job.day for job in depot.week.jobs[wra.index]], unit_days(depot, ()), _cutoff(wra, horizon)
    spares = units[sra.index][sra.quantity - 1 :: sra.quantity]

    def omega(job, earlier):
        def mean(piece):
            ways = ([days[each] for each in (*way, job)] for way in combinations(range(job), earlier))
            outcomes = (outcome for asked in ways for outcome in _outcomes(depot, piece, asked, units))
            return sum(p for p, had in outcomes if had[-1] + sra.process_days < cutoff) / comb(job, earlier)

        return prod(mean(depot.positions[child]) for child in sra.children)

    def in_time(needing):
        turn = len(needing) - 1 - len(spares)
        return spares[turn] < cutoff if turn < 0 else omega(needing[turn], turn)

    return [
        (day < cutoff)
        * (1 - sra.rf + sra.rf * sum(p * in_time([*before, job]) for p, before in _patterns(job, sra.rf)))
        for job, day in enumerate(days)
    ]


def credit(depot, wra, done):
    jobs = depot.week.jobs[wra.index]
    return sum(job.contribution * min(1, max(0, done - place)) for place, job in enumerate(jobs))
