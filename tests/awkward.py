"""A depot whose ids and names are text that something might run, parse or tidy."""

from tallpole import Depot

TEXTS = [
    "=1+1",
    "+SUM(A1)",
    "-2",
    "@x",
    "'=quoted",
    '="007"',
    "<script>window.ran=1</script>",
    '"><img src=x onerror="window.ran=1">',
    "{{ 7*7 }}",
    "[/b]",
    "$x$",
    r"$\frac{$",
    "0004835",
    "4835",
    "1E5",
    "1,250",
    "#N/A",
    "TRUE",
    "2026-03-04",
    "A > B",
    "a;b\tc",
    "two\nlines",
    "carriage\rreturn",
    "\x1b[31mred\x07",
    "_x0041_",
    "\u202eolleh",
    "弁 é \U0001f527",
]


def awkward_depot(texts=TEXTS):
    """Each text is a part, its own name, and an action. Three of them are assemblies too."""
    wra, sra, other, *bought = texts
    parts = [{"part": id, "name": id, "price": 90_000, "rate": 0.2} for id in (wra, other)]
    parts.append({"part": sra, "name": sra, "parent": wra, "price": 300, "rf": 0.5, "process_days": 9})
    for k, id in enumerate(bought):
        row = {"part": id, "name": id, "price": 10 + k, "rf": 0.3, "lead_days": 30 + k, "max_stock": 2}
        parts.append(row | {"parent": (sra, wra, other)[k % 3]})
    schedule = [{"wra": id, "day": day, "contribution": 1} for id in (wra, other) for day in (0, 1)]
    actions = [{"action": id, "cost": 5, "part": id, "to_day": 1, "units": 1} for id in bought]
    return Depot.from_tables(parts=parts, schedule=schedule, actions=actions)
