"""The tests of Hodges (1993), Appendix B, on synthetic depots. docs/validation.md has the findings.

python benchmarks/validation.py [SECTION ...] [--data FOLDER]
"""

import argparse
import csv
import time
from functools import cache
from pathlib import Path

import numpy as np

import tallpole
from tallpole import stock
from tallpole.formulas import tall_pole, wait
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.formulas.stock.wait_models import STORE, wait_model
from tallpole.instances.tables.plans import read_stock_plan
from tallpole.simulation.sampling import sample_until, total
from tallpole.simulation.settings import SimulationSettings
from tallpole.simulation.stock.steady_state import SteadyStateSampler
from tallpole.simulation.stock.store import play_position
from tallpole.simulation.stocked_depot import StockedDepot
from tallpole.solvers.clock import Clock
from tallpole.study.causes import rival_plans

CASES = Path(__file__).parent / "cases"
FOLDERS = [CASES]  # where depots are looked for
BUDGETS = {"flat-73": (100_000, 500_000, 2_000_000), "radar-73": (200_000, 1_000_000, 3_000_000)}
JOBS = 20_000  # of each WRA, where single picks are simulated


@cache
def case(name):
    """None if no folder has it."""
    files = [folder / f"{name}.csv" for folder in FOLDERS]
    return next((tallpole.read(file) for file in files if file.exists()), None)


@cache
def plan(name, budget, assume="U", **options):
    depot = case(name)
    if not budget:
        return read_stock_plan(None, depot)
    return read_stock_plan(stock.solve(depot, budget=budget, assume=assume, gap=1e-4, time_limit=600, **options), depot)


def predicted(depot, levels, assume):
    return WaitState(Forest(depot, assume), levels)


def simulated(depot, plans, assume, precision, seed=1):
    """Seed 0 is left to `calibrate`, so that no plan is judged on the draws that chose it."""
    samplers = [SteadyStateSampler(depot, wra, plans, wait_model(assume)) for wra in depot.wras]
    return sample_until(samplers, precision=precision, seed=seed, clock=Clock())


def show(header, rows):
    for row in (header, ["---"] * len(header)):
        print("| " + " | ".join(row) + " |")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def understatement():
    """Simulated over predicted pipeline, by parts on each WRA: with no stock / with a quarter of the pipeline left."""

    def ratios(depot, assume):
        target = stock.evaluate(depot, assume=assume).pipeline / 4
        stocked = stock.solve(depot, target_pipeline=target, assume=assume, method="greedy")
        plans = [read_stock_plan(stocked, depot), read_stock_plan(None, depot)]
        tallies = simulated(depot, plans, assume, 0.005)
        found = [total(tallies, k).mean / predicted(depot, plans[k], assume).pipeline for k in (1, 0)]
        return "{:.2f} / {:.2f}".format(*found)

    def row(parts):
        depot = tallpole.generate(wras=20, parts=parts, jobs=0, rate=0.07, lead_days=40, rf=0.08, seed=1)
        return [parts, *(ratios(depot, assume) for assume in ("NU", "SU", "U", "palm"))]

    show(["Parts", "NU", "SU", "U", "palm"], map(row, (1, 2, 5, 10, 20, 50, 100)))


class Bench:
    """One WRA's drawn jobs, with each job's wait for each of the WRA's own parts, to value single picks."""

    def __init__(self, depot, wra, levels, assume, seed):
        runs = SteadyStateSampler(depot, wra, [levels], wait_model(assume))
        self.stream = runs.draw(-(-JOBS // runs.jobs), np.random.default_rng([seed, wra.index]))
        self.levels, self.children, jobs = list(levels), wra.children, len(self.stream.days)
        self.weight = np.zeros(jobs)
        runs.counted(self.weight)[:] = 1
        self.weight /= self.weight.sum()
        self.waits, self.with_one_more = np.zeros((2, jobs, len(wra.children)), dtype=np.float32)
        for column, child in enumerate(self.stream.children):
            self.waits[child.on, column] = self.play(column)
            self.with_one_more[child.on, column] = self.play(column, child.position.index)
        self.longest, self.second, self.gain = np.zeros((3, jobs))
        self.pole = np.zeros(jobs, dtype=int)
        self.rank(np.arange(jobs))

    def play(self, column, one_more_at=0):
        """Position 0 is a WRA, whose stock counts for nothing."""
        child = self.stream.children[column]
        self.levels[one_more_at] += 1
        waits = play_position(self.stream, child, self.stream.days, self.levels).waits if len(child.on) else np.zeros(0)
        self.levels[one_more_at] -= 1
        return waits

    def rank(self, jobs):
        waits, rows = self.waits[jobs], np.arange(len(jobs))
        self.pole[jobs] = poles = waits.argmax(axis=1)
        self.longest[jobs] = waits[rows, poles]
        waits[rows, poles] = 0
        self.second[jobs] = waits.max(axis=1)
        after = np.maximum(self.second[jobs], self.with_one_more[jobs, poles])
        self.gain[jobs] = self.weight[jobs] * (self.longest[jobs] - after)

    def saving(self, column, at):
        """The fall in mean AWP from one more unit at a position in this column's subtree."""
        on = self.stream.children[column].on
        others = np.where(self.pole[on] == column, self.second[on], self.longest[on])
        return self.weight[on] @ (self.longest[on] - np.maximum(others, self.play(column, at)))

    def savings(self):
        """`saving` for each of the WRA's own parts."""
        return np.bincount(self.pole, self.gain, len(self.children))

    def add(self, column):
        on = self.stream.children[column].on
        self.levels[self.children[column]] += 1
        before, self.waits[on, column] = self.waits[on, column], self.with_one_more[on, column]
        self.with_one_more[on, column] = self.play(column, self.children[column])
        self.rank(on[(before > 0) & (before >= self.second[on])])


def formula_saving(standing, levels, at):
    return -standing.awp_change(at, standing.wait_with(at, levels[at] + 1))


def formula_picks(depot, wra, assume):
    """The columns that the report's heuristic picks on a WRA without SRAs, until a quarter of its AWP is left."""
    parts = [depot.positions[at] for at in wra.children]
    rfs, leads, prices = np.array([(part.rf, part.lead_days, part.price) for part in parts]).T
    levels, picks, others = np.zeros(len(parts), dtype=int), [], ~np.eye(len(parts), dtype=bool)
    waits = wait(assume, rf=rfs, rate=wra.rate, lead_days=leads, stock=np.arange(1000)[:, None])
    start = tall_pole(leads, rfs)
    while True:
        now, then = (waits[levels + more, np.arange(len(parts))] for more in (0, 1))
        # The tall pole of every single pick at once: row j has one more of part j.
        trials = np.where(others, now, then)
        order = np.argsort(-trials, axis=1)
        unneeded = np.cumprod(np.insert(1 - rfs[order[:, :-1]], 0, 1, axis=1), axis=1)
        awp = tall_pole(now, rfs)
        returns = (awp - (np.take_along_axis(trials, order, 1) * rfs[order] * unneeded).sum(axis=1)) / prices
        if awp <= start / 4 or returns.max() < 1e-12:
            return picks, prices
        picks.append(returns.argmax())
        levels[picks[-1]] += 1


def pick_efficiency(depot, wra, assume):
    """Of each of the tall pole's picks, and of all its picks so far against simulated picks of the same cost.

    Simulated picks are chosen on one set of jobs and valued on another, or noise would flatter them.
    """
    picks, prices = formula_picks(depot, wra, assume)
    budget = prices[picks].sum()

    def follow(given):
        chooser, judge = (Bench(depot, wra, [0] * len(depot.positions), assume, seed) for seed in (1, 2))
        spent, saved, ratios = [0.0], [0.0], []
        while len(ratios) < len(given) if given else spent[-1] < budget and chooser.gain.any():
            best, savings = (chooser.savings() / prices).argmax(), judge.savings()
            pick = given[len(ratios)] if given else best
            mine, theirs = (savings / prices)[[pick, best]]
            ratios.append(1.0 if mine >= theirs else mine / theirs)
            spent.append(spent[-1] + prices[pick])
            saved.append(saved[-1] + savings[pick])
            chooser.add(pick)
            judge.add(pick)
        return spent, np.array(saved), ratios

    (spent, saved, ratios), (rival_spent, rival_saved, _) = follow(picks), follow(None)
    so_far = saved[1:] / np.interp(spent[1:], rival_spent, rival_saved)
    return np.mean(ratios), so_far.min(), so_far[-1], max(depot.positions[at].rf for at in wra.children)


def efficiency():
    """The tall pole's picks against simulated picks, on the 73 WRAs of flat-73, until a quarter of AWP is left."""
    depot, rows = case("flat-73"), []
    for assume in ("U", "SU"):
        *found, top_rf = np.array([pick_efficiency(depot, wra, assume) for wra in depot.wras]).T
        for name, each in zip(("Each pick, mean", "Picks so far, at worst", "All picks"), found, strict=True):
            medians = (f"{np.median(each[some]):.2f}" for some in (top_rf >= 0, top_rf < 0.9, top_rf >= 0.9))
            rows.append([assume, name, (each > 0.95).sum(), (each > 0.8).sum(), f"{each.min():.2f}", *medians])
    kinds = [f"Of {(top_rf < 0.9).sum()} with every rf under 0.9", f"Of the other {(top_rf >= 0.9).sum()}"]
    show(["Assume", "Efficiency of", "WRAs over 0.95", "Over 0.8", "Worst", "Median", *kinds], rows)


def conjecture():
    """Simulated over predicted value of one more unit, summed by kind of part, on radar-73."""
    depot = case("radar-73")

    def row(assume, budget):
        levels = plan("radar-73", budget, assume)
        standing, sums = predicted(depot, levels, assume), np.zeros((3, 3))
        for wra in (wra for wra in depot.wras if len(depot.subtree(wra.index)) > 1 + len(wra.children)):
            benches = [Bench(depot, wra, levels, assume, seed) for seed in (1, 2)]
            for column, at in ((k, at) for k, child in enumerate(wra.children) for at in depot.subtree(child)):
                position = depot.positions[at]
                kind = 1 if position.children else 0 if position.parent == wra.index else 2
                values = [formula_saving(standing, levels, at), *(bench.saving(column, at) for bench in benches)]
                sums[kind] += wra.price * wra.rate * np.array(values)
        ratios = sums[:, 1:] / sums[:, :1]
        return [assume, f"{budget:,}", *(f"{r.mean():.2f}" for r in ratios), f"{np.ptp(ratios, axis=1).max():.2f}"]

    rows = (row(assume, budget) for assume in ("U", "SU", "palm") for budget in (0, 1_000_000))
    show(["Assume", "Spent", "Parts on WRAs", "SRAs", "Parts on SRAs", "Two seeds differ by"], rows)


def regression():
    """Least squares of log Ψ under U, over the WRAs of flat-73 at four budgets; tried on those of radar-73."""

    def observe(name):
        depot, rows = case(name), []
        for budget in (0, *BUDGETS[name]):
            levels = plan(name, budget)
            standing = predicted(depot, levels, "U")
            for wra, awp in zip(depot.wras, standing.awp_days, strict=True):
                runs = SteadyStateSampler(depot, wra, [levels], wait_model("U"))
                (tally,) = sample_until([runs], precision=0.02, seed=[1, wra.index], clock=Clock(), work=1e6)
                if tally.estimate().within(0.05):
                    rfs, leads = np.array(
                        [(depot.positions[c].rf, depot.positions[c].lead_days) for c in wra.children]
                    ).T
                    waits = standing.state["wait"][list(wra.children)]
                    mean = rfs @ waits / rfs.sum()
                    spread = np.sqrt(rfs @ (waits - mean) ** 2 / rfs.sum()) / mean
                    terms = [1, np.log(len(rfs)), np.log(rfs.sum()), spread, rfs @ waits / (rfs @ leads)]
                    rows.append([np.log(tally.mean(0) / awp), *terms])
        return np.array(rows)

    fitted, tried = observe("flat-73"), observe("radar-73")
    slopes = np.linalg.lstsq(fitted[:, 1:], fitted[:, 0])[0]
    terms = ["constant", "log parts", "log sum of rf", "waits' standard deviation over their mean", "wait over lead"]
    show(["Term", "Coefficient"], ([term, f"{slope:+.3f}"] for term, slope in zip(terms, slopes, strict=True)))
    print()

    def row(name, data):
        errors, psi = data[:, 0] - data[:, 1:] @ slopes, np.exp(np.quantile(data[:, 0], [0, 0.5, 1]))
        explained = 1 - (errors**2).mean() / data[:, 0].var()
        return [name, len(data), *(f"{each:.2f}" for each in (*psi, explained)), f"{np.sqrt((errors**2).mean()):.0%}"]

    show(
        ["Case", "Points", "Least Ψ", "Median", "Most", "R²", "RMS error"],
        [row("flat-73", fitted), row("radar-73", tried)],
    )


def plans():
    """By how much each plan's pipeline exceeds the exact plan's, on common random numbers, with 95% intervals."""

    def row(name, budget, assume):
        depot = case(name)
        rivals = [{}, {"method": "greedy"}, {"calibrate": True}]
        levels = [plan(name, budget, assume, **options) for options in rivals] + [plan(name, 0)]
        tallies = simulated(depot, levels, assume, 0.01)
        exact, greedy = (predicted(depot, each, assume).pipeline for each in levels[:2])
        found = total(tallies).mean
        excess = [f"{e.mean / found:+.1%} ± {e.margin / found:.1%}" for e in (total(tallies, 4), total(tallies, 5))]
        saving = total(tallies, 6).mean / (predicted(depot, levels[3], assume).pipeline - exact)
        return [
            name,
            assume,
            f"{budget:,}",
            f"{found / exact:.2f}",
            f"{saving:.2f}",
            f"{greedy / exact - 1:+.1%}",
            *excess,
        ]

    settings = [(name, budget, "U") for name, budgets in BUDGETS.items() for budget in budgets]
    settings += [(name, budgets[1], assume) for assume in ("palm", "SU", "NU") for name, budgets in BUDGETS.items()]
    header = ["Case", "Assume", "Budget", "Pipeline", "Saving", "Greedy, predicted", "Greedy", "Calibrated"]
    show(header, (row(*setting) for setting in settings))


def store_cases():
    """Each case's name and budget, with a trial plan's pipeline and its margin, by a separate simulator."""
    with (CASES / "store-answers.csv").open() as file:
        for row in csv.DictReader(file):
            if case(name := row["file"].removesuffix(".csv")):
                yield name, int(row["budget"]), float(row["trial"]), float(row["margin"])


@cache
def store_plan(name, budget):
    return stock.solve(case(name), budget=budget, assume=STORE.name, demand_cv=0)


def in_store(name, plans, precision):
    return StockedDepot(case(name), plans, STORE).play(SimulationSettings(precision, 1, 600))


def store():
    """The store's plan with no doubt: simulated against a trial's plan, predicted against simulated, and its gap."""

    def row(name, budget, trial, margin):
        best = store_plan(name, budget)
        found = in_store(name, [read_stock_plan(best, case(name))], 0.005).pipelines[0]
        return [
            f"`{name}`",
            f"{budget:,}",
            f"{found.mean:,.0f} ± {found.margin / found.mean:.1%}",
            f"{trial:,.0f} ± {margin / trial:.1%}",
            f"{found.mean / trial - 1:+.1%}",
            f"{best.pipeline / found.mean - 1:+.1%}",
            "" if best.gap is None else f"{best.gap:.1e}",
            best.status,
        ]

    header = ["Case", "Budget", "Simulated", "Trial", "Over the trial", "Predicted over simulated", "Gap", "Status"]
    show(header, (row(*each) for each in store_cases()))


def cannibalisation():
    """With every part of every WRA cannibalised: the fall in the simulated pipeline, and the prediction's error."""

    def row(name, budget):
        plain = case(name)
        marked = plain.changed({part: {"cannibalise": 1} for wra in plain.wras for part in wra.children})
        best = stock.solve(marked, budget=budget, assume=STORE.name, demand_cv=0, gap=1e-3, time_limit=20)
        found = stock.simulate(marked, plan=best, assume=STORE.name, seed=1).pipeline
        without = stock.simulate(plain, plan=store_plan(name, budget), assume=STORE.name, seed=1).pipeline
        return [f"`{name}`", f"{budget:,}", f"{1 - found / without:.0%}", f"{best.pipeline / found - 1:+.1%}"]

    settings = [("family-12", 100_000), ("flat-73", 500_000), ("radar-73", 1_000_000), ("overhaul-12", 400_000)]
    show(["Case", "Budget", "Fall in the pipeline", "Predicted over simulated"], (row(*each) for each in settings))


def causes():
    """The simulated excess of the report's plan over the store's, and the share of it that each cause explains."""

    def row(name, budget):
        def solve(depot, assume, method):
            if assume != STORE.name:
                return stock.solve(depot, budget=budget, assume=assume, method=method, gap=1e-4, time_limit=20)
            if depot is case(name):
                return store_plan(name, budget)
            return stock.solve(depot, budget=budget, assume=assume, demand_cv=0, time_limit=20)

        pipelines = [each.mean for each in in_store(name, rival_plans(case(name), "U", solve), 0.01).pipelines]
        shares = -np.diff(pipelines) / (pipelines[0] - pipelines[-1])
        return [
            f"`{name}`",
            f"{budget:,}",
            *(f"{pipeline / 1000:,.0f}" for pipeline in pipelines),
            f"{pipelines[0] / pipelines[-1] - 1:+,.0%}",
            *(f"{share + 0:.0%}" for share in shares),
        ]

    header = ["Case", "Budget", "Greedy, U", "Exact, U", "Dummy items", "Store", "Excess", "Rule", "Model", "Dummies"]
    show(header, (row(name, budget) for name, budget, *_ in store_cases()))


SECTIONS = {
    each.__name__: each
    for each in (store, cannibalisation, causes, understatement, efficiency, conjecture, regression, plans)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="a folder with raf-5000.csv, which is not shipped")
    arguments = parser.parse_args()
    FOLDERS += [arguments.data] if arguments.data else []
    asked = arguments.sections or list(SECTIONS)
    if unknown := set(asked) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    for name in asked:
        began = time.process_time()
        print(f"## {name}\n\n{SECTIONS[name].__doc__}\n")
        SECTIONS[name]()
        print(f"\n{time.process_time() - began:.0f} s of CPU\n")
