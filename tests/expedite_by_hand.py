"""Small random weeks, and their values found without the product's formulas."""

import random
from collections import Counter
from functools import cache
from itertools import combinations, pairwise, product
from math import comb, prod
from statistics import NormalDist

from scipy.special import gdtr

from tallpole import Depot

HORIZON = 12


EVERYTHING = ("dates", "leads", "batches", "scrap")


def random_week(seed, *, wras=1, jobs=4, bought=2, sras=1, pieces=1, actions=6, bundles=0.3, depth=1, extras=()):
    """Full of awkward cases: rf 0 and 1, days on the cut-off, sets of units, and free, harmful or rival actions.

    Each SRA holds another, down to `depth`. With one piece, only the innermost has it. For `extras`, see above.
    """
    draw, extra = random.Random(seed), random.Random(-seed - 1)
    parts, schedule, supply, menu = [], [], [], []

    scarce = extras or depth > 1  # high rf and few units, or few demands would reach the inner parts

    def spread():
        return {"sd_days": extra.choice([None, 0, 1, 4, 9])} if "dates" in extras else {}

    def add(part, parent, **columns):
        rf, quantity = draw.choice([0.1, 0.3, 0.5, 0.5, 0.7, 0.9, 1, 1, 0]), draw.choice([1, 1, 1, 2])
        if scarce:
            rf = rf if rf > 0.1 else extra.choice([rf, 0.6, 0.8])
        if "leads" in extras:
            columns["lead_cv"] = extra.choice([None, 0.2, 1])
        if "batches" in extras:
            columns["batch"] = extra.choice([1, 2, 2, 3])
            columns["unordered"] = extra.choice([0, extra.randrange(columns["batch"])])
        parts.append({"part": part, "parent": parent, "price": 1, "rf": rf, "quantity": quantity} | columns)
        lots = {day: draw.randint(1, 3) for day in draw.sample([0, 0, 5, 8, 10, 20, 30], draw.randint(0, 3))}
        if scarce:
            offered = {0: quantity, extra.choice([5, 8, 20]): extra.randint(1, 2)}
            lots = {day: units for day, units in offered.items() if extra.random() < 0.5}
        for day, units in lots.items():
            rows = [1, units - 1] if "dates" in extras and units > 1 and extra.random() < 0.5 else [units]
            supply.extend({"part": part, "day": day, "units": each} | (spread() if day else {}) for each in rows)
        return part, lots

    def add_sra(sra, parent, levels):
        columns = {"process_days": draw.choice([0, 1, 1, 2] if scarce else [0, 1, 2, 5, 12])}
        if "scrap" in extras:
            columns |= {"scrap": extra.choice([0, 0.3, 0.3, 0.6, 1]), "lead_days": extra.choice([1, 6, 40])}
        places = [add(sra, parent, **columns)]
        if levels == 1 or pieces > 1:
            places += [add(f"{sra}-P{p}", sra, lead_days=draw.choice([0, 3, 6, 40])) for p in range(pieces)]
        return places + (add_sra(f"{sra}-S", sra, levels - 1) if levels > 1 else [])

    for wra in (f"W{number}" for number in range(wras)):
        parts.append({"part": wra, "price": 1, "process_days": draw.randint(0, 1), "ship_days": 1})
        days = [draw.randint(-1, 6)] + [draw.randint(-1, 11) for _ in range(jobs - 1)]
        schedule += [{"wra": wra, "day": day, "contribution": draw.choice([0, 0.5, 1, 1, 2.25])} for day in days]
        places = [add(f"{wra}-P{p}", wra, lead_days=draw.choice([0, 3, 6, 9, 40])) for p in range(bought)]
        for number in range(sras):
            places += add_sra(f"{wra}-S{number}", wra, depth)
        for number in range(actions):
            count = min(len(places), draw.randint(2, 3) if draw.random() < bundles else 1)
            cost = draw.choice([0, 1, 1, 2, 3, 5, 8, 2.5, draw.randint(1, 900) / 100])
            for part, lots in draw.sample(places, count):
                day = draw.choice([None, *lots, *lots])
                units = draw.randint(1, lots.get(day, 3))
                row = {"action": f"{wra}-A{number}", "cost": cost, "part": part, "from_day": day, "units": units}
                menu.append(row | {"to_day": draw.choice([1, 1, 4, 4, 8, 10, 25])} | spread())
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


def _shipments(depot, position, actions):
    """The day, spread and units of each. A move takes from its day's rows the least sure first, then the smallest."""
    rows = sorted(depot.week.shipments.get(position.index, ()), key=lambda row: (-(row.sd_days or 0), row.units))
    units = [number for number, row in enumerate(rows) for _ in range(row.units)]
    moves = [move for action in actions for move in action.moves if move.position == position.index]
    for move in (move for move in moves if move.from_day is not None):
        for _ in range(move.units):
            units.remove(next(number for number in units if rows[number].day == move.from_day))
    left = [(row.day, row.sd_days, units.count(number)) for number, row in enumerate(rows)]
    return left + [(move.to_day, move.sd_days, move.units) for move in moves]


def _owned_sets(shipments, quantity, cutoff):
    """Every pattern of dates: the chance of each list of whether the sets, in order of arrival, are in time."""
    chances = [NormalDist(day, sd).cdf(cutoff) if sd else float(day < cutoff) for day, sd, _ in shipments]
    found = Counter()
    for in_time in product((True, False), repeat=len(shipments)):
        if chance := prod(p if came else 1 - p for p, came in zip(chances, in_time, strict=True)):
            units = [came for came, (_, _, count) in zip(in_time, shipments, strict=True) for _ in range(count)]
            found[tuple(sorted(units, reverse=True)[quantity - 1 :: quantity])] += chance
    return found


def _lead_times(position, days, cutoff):
    """A lead time from each span in which it makes no difference, with that span's chance."""
    if not position.lead_cv or not position.lead_days:
        return [(1.0, position.lead_days)]
    shape = position.lead_cv**-2
    ends = sorted({0, 1e9, *(cutoff - day for day in days if day < cutoff)})
    below = {end: gdtr(shape / position.lead_days, shape, end) for end in ends}
    return [(below[high] - below[low], (low + high) / 2) for low, high in pairwise(ends)]


def player(depot, actions=()):
    """A function of a position, the days of its parent's repairs, and a cut-off.

    It plays every pattern of demands, dates and scrap, and gives the chance of each list of which repairs are in time.
    """

    @cache
    def replacements(position, sent, cutoff):
        found = Counter()
        for scrap_chance, scrapped in _patterns(len(sent), position.scrap if position.children else 1):
            repaired = [unit for unit in range(len(sent)) if unit not in scrapped]
            begun, start_by = tuple(sent[unit] for unit in repaired), cutoff - position.process_days
            inside = [play(depot.positions[child], begun, start_by).items() for child in position.children]
            for (lead_chance, lead), *pieces in product(_lead_times(position, sent, cutoff), *inside):
                back = [day + lead < cutoff for day in sent]
                for turn, unit in enumerate(repaired):
                    back[unit] = all(in_time[turn] for in_time, _ in pieces)
                found[tuple(back)] += scrap_chance * lead_chance * prod(chance for _, chance in pieces)
        return found

    @cache
    def play(position, days, cutoff):
        owned = _owned_sets(_shipments(depot, position, actions), position.quantity, cutoff)
        batch, unordered = (position.batch, position.unordered) if any(owned) else (1, 0)
        found = Counter()
        for chance, needing in _patterns(len(days), position.rf):
            waiting, sent = unordered, []
            for job in needing:
                waiting += 1
                if waiting == batch:
                    waiting, sent = 0, sent + [days[job]] * batch
            for (sets, p), (back, q) in product(owned.items(), replacements(position, tuple(sent), cutoff).items()):
                queue, in_time = [*sets, *back] + [False] * len(days), [day < cutoff for day in days]
                for job, came in zip(needing, queue, strict=False):
                    in_time[job] &= came
                found[tuple(in_time)] += chance * p * q
        return found

    return play


def _cutoff(wra, horizon):
    return horizon - wra.process_days - wra.ship_days - wra.install_days


def played_out(depot, wra, actions=(), horizon=HORIZON):
    """Each job's chance of being done in time, over every pattern of demands, dates and scrap."""
    days, cutoff = tuple(job.day for job in depot.week.jobs[wra.index]), _cutoff(wra, horizon)
    done, play = [float(day < cutoff) for day in days], player(depot, actions)
    for child in wra.children:
        outcomes = play(depot.positions[child], days, cutoff).items()
        done = [so_far * sum(p for in_time, p in outcomes if in_time[job]) for job, so_far in enumerate(done)]
    return done


def as_hodges_defines(depot, wra, sra, horizon=HORIZON):
    """Each job's chance with one SRA, by eqs. 5.3.1 and 5.3.4, with Ψ played out as eq. A.4.6 defines it."""
    days, units, cutoff = [job.day for job in depot.week.jobs[wra.index]], unit_days(depot, ()), _cutoff(wra, horizon)
    spares, play = units[sra.index][sra.quantity - 1 :: sra.quantity], player(depot)

    def omega(job, earlier):
        def mean(piece):
            ways = (tuple(days[each] for each in (*way, job)) for way in combinations(range(job), earlier))
            outcomes = (each for asked in ways for each in play(piece, asked, cutoff - sra.process_days).items())
            return sum(p for in_time, p in outcomes if in_time[-1]) / comb(job, earlier)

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
