"""An expediting plan's tables: what to do, and what that does for each WRA."""

from datetime import timedelta

from tallpole.instances.depot import Depot
from tallpole.instances.tables.places import place_text
from tallpole.reports.blocks import Column, Table
from tallpole.reports.expedite.measure import measure_of
from tallpole.reports.money import MoneyFormat
from tallpole.results.expedite import ExpediteSolution, ExpediteSolutions


def day_text(depot: Depot, day: float) -> str:
    """A date, where the depot's days were counted from one."""
    today = depot.week.today if depot.week else None
    if today and day == int(day) and 0 < today.toordinal() + day <= today.max.toordinal():
        return str(today + timedelta(days=day))
    return f"day {day:g}"


def work_list(result: ExpediteSolution) -> Table:
    """A bundle's cost and loss stand on its first line."""
    columns = [Column("action", "Action"), Column("part", "Part"), Column("name", "Name"), Column("used_on", "Used on")]
    columns += [Column("units", "Units", ",d"), Column("from", "From"), Column("to", "To")]
    columns += [MoneyFormat.of(result).column("cost", "Cost"), Column("loss", "Lost without it", ",.3f")]
    depot, rows, last = result._depot, [], None
    for line in sorted(result.work, key=lambda line: -line["loss"]):
        days = "new" if line.from_day is None else day_text(depot, line.from_day), day_text(depot, line.to_day)
        worth = (None, None) if line.action == last else (line.cost, line.loss)
        rows.append((line.action, line.part, line.name, place_text(line.used_on), line.units, *days, *worth))
        last = line.action
    measure = measure_of(depot).label
    note = f"The best actions come first. Lost without it is the fall in {measure} if that action alone is left out."
    return Table("Work list", columns, rows, note=note, totals={"cost": result.cost}).without_blanks()


def wra_table(result: ExpediteSolution) -> Table:
    measure = measure_of(result._depot).title
    late, availability = Column("late", "Late jobs", ",.2f"), Column("availability", measure, ",.3f")
    columns = [Column("part", "WRA"), Column("jobs", "Jobs", ",d"), late, availability]
    if result.actions:
        columns[2:] = [MoneyFormat.of(result).column("cost", "Spent"), Column("baseline_late", "Late before", ",.2f")]
        columns += [Column("late", "Late after", ",.2f"), Column("baseline", f"{measure} before", ",.3f")]
        columns += [Column("availability", f"{measure} after", ",.3f")]
    wras = sorted(result.wras, key=lambda wra: -wra["baseline_late"])
    return Table("WRAs", columns, [[wra[column.key] for column in columns] for wra in wras])


def plan(result: ExpediteSolution) -> Table:
    costs = {line.action: line.cost for line in result.work}
    return Table("Plan", [Column("action", "Action"), Column("cost", "Cost", ",.2f")], list(costs.items()))


def ranked_list(result: ExpediteSolution) -> Table:
    measure, money = measure_of(result._depot).title, MoneyFormat.of(result)
    columns = [Column("rank", "Rank", ",d"), Column("pick", "Pick"), money.column("cost", "Cost")]
    columns += [Column("gain", "Gain", ",.3f"), money.column("spent", "Spent so far")]
    columns += [Column("availability", measure, ",.3f")]
    return Table("Picks in order", columns, [[*pick.values()] for pick in result.picks], brief=True)


def differences(comparison: ExpediteSolutions[ExpediteSolution]) -> list[Table]:
    """Where the greedy plan departs from the exact one."""
    measure, money = measure_of(comparison._exact._depot).label, MoneyFormat.of(comparison._exact)
    columns = [Column("part", "WRA"), Column("exact", f"Exact {measure}", ",.3f")]
    columns += [
        Column("greedy", f"Greedy {measure}", ",.3f"),
        money.column("extra_cost", "Exact spends more by", "+,.2f"),
    ]
    rows = [[row.part, row.exact, row.greedy, row.extra_cost] for row in comparison._wra_differences()]
    wras = Table("WRAs where the plans differ most", columns, rows, brief=True)

    columns = [Column("id", "Id"), Column("only_in", "Only in"), Column("wra", "WRA"), Column("parts", "Parts")]
    columns += [money.column("cost", "Cost"), Column("loss", "Lost without it", ",.3f")]
    rows = [
        [row.action, row.only_in, row.wra, ", ".join(dict.fromkeys(row.parts)), row.cost, row.loss]
        for row in comparison._action_differences()
    ]
    actions = Table("Actions where the plans differ most", columns, rows, brief=True)
    return [table for table in (wras, actions) if table.rows]
