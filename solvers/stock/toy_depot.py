"""The smallest depot on which a planner calls its kernels, so that they can be compiled before the real work."""

from tallpole.instances.depot import Depot


def toy_depot(*, with_sras: bool) -> Depot:
    parts: list[dict[str, object]] = [{"part": "W", "price": 9, "rate": 1}]
    parts += [{"part": part, "parent": "W", "price": 4, "rf": 1, "lead_days": 1, "max_stock": 1} for part in "AB"]
    if with_sras:
        parts.append({"part": "S", "parent": "W", "price": 1, "rf": 0.5, "process_days": 1, "max_stock": 1})
        parts.append({"part": "P", "parent": "S", "price": 1, "rf": 0.5, "lead_days": 1, "max_stock": 1})
    return Depot.from_tables(parts=parts)
