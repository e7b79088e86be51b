"""What a study is: its factors, and the runs that they make."""

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from tallpole.instances.depot import Depot, ReadOptions
from tallpole.instances.generator import Recipe
from tallpole.study.user_rules import UserRule

DOUBT = ("demand_cv", "lead_cv")  # the factors that only a store takes


@dataclass(frozen=True)
class Run:
    """One depot at one setting. It holds all that a worker needs, as a worker may not see our files."""

    number: int
    problem: str
    methods: tuple[str, ...]
    factors: Mapping[str, Any]
    seed: int | None
    timeout: float
    depot: Depot | None = None  # None where it is generated
    causes: bool = False
    rules: tuple[UserRule, ...] = ()  # those of `methods` that are the user's

    @property
    def recipe(self) -> Recipe:
        options = {name: self.factors[name] for name in Recipe.names() if name in self.factors}
        return Recipe.checked(options | ({"jobs": 0} if self.problem == "stock" else {}))


@dataclass(frozen=True)
class Design:
    """A checked study file. `levels` holds only what the file sets; the user's depots are the factor `depot`."""

    file: Path
    problem: str
    methods: tuple[str, ...]
    levels: Mapping[str, list[Any]]
    seeds: tuple[int | None, ...]
    timeout: float
    depots: Mapping[str, Depot] = field(default_factory=dict)
    reading: ReadOptions = field(default_factory=ReadOptions)
    causes: bool = False  # whether to measure why the report's plan falls short in a real store
    rules: tuple[UserRule, ...] = ()

    def __len__(self) -> int:
        return len(self.seeds) * math.prod(map(len, self.levels.values()))

    @property
    def varied(self) -> list[str]:
        return [name for name, levels in self.levels.items() if len(levels) > 1]

    @property
    def sources(self) -> tuple[Path, ...]:
        return (self.file, *(path for depot in self.depots.values() for path in depot.sources))

    def runs(self) -> Iterator[Run]:
        """Seed by seed, so that a study cut short is still balanced. Stored folders rely on this numbering."""
        names = sorted(self.levels)
        for number, (seed, *levels) in enumerate(product(self.seeds, *(self.levels[name] for name in names)), 1):
            factors = dict(zip(names, levels, strict=True))
            depot = self.depots[factors["depot"]] if self.depots else None
            yield Run(number, self.problem, self.methods, factors, seed, self.timeout, depot, self.causes, self.rules)

    def identity(self) -> dict[str, Any]:
        """All that decides the results. Two files with the same identity are the same study."""
        contents = {
            name: [hashlib.sha256(path.read_bytes()).hexdigest() for path in sorted(depot.sources)]
            for name, depot in self.depots.items()
        }
        identity = {
            "problem": self.problem,
            "methods": list(self.methods),
            "seeds": list(self.seeds),
            "factors": dict(self.levels),
            "depot_files": contents,
            "reading": {name: str(value) for name, value in self.reading.items() if value is not None},
        }
        # Folders that were stored without these keys are still the same study.
        optional = {"causes": self.causes, "rules": [rule.identity() for rule in self.rules]}
        return identity | {name: value for name, value in optional.items() if value}
