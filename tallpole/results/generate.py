"""What `generate` wrote."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tallpole.instances.depot import Depot


@dataclass(frozen=True, repr=False)
class GeneratedData:
    """A synthetic depot, the seed that it was drawn from, and the folder that holds it."""

    folder: Path
    seed: int
    depot: Depot

    def to_dict(self) -> dict[str, Any]:
        week = self.depot.week
        return {
            "folder": str(self.folder),
            "seed": self.seed,
            "files": [path.name for path in self.depot.sources],
            "wras": len(self.depot.wras),
            "positions": len(self.depot.positions) - len(self.depot.wras),
            "jobs": sum(map(len, week.jobs.values())) if week else 0,
            "actions": len(week.actions) if week else 0,
        }
