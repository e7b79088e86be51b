"""The chance that a part does not hold up the assembly that it goes on (Hodges 1993, Sections 5.2 and 5.3, mended).

A `factor` is the term 1 - rf + rf * (chance of having the part in time) of eqs. 5.1.3 and 5.3.4. A demand is late in
only three ways. It draws a late due-in, if it has k to n - 1 demands ahead of it. Otherwise its unit replaces that of
the demand n places before it, and that was sent for too late, or is an SRA whose repair is held up by its own parts.

The first is the same everywhere. The others depend on how the assemblies come, and there are three kinds of those:

    Inductions       a WRA's jobs, on known days
    Repairs          an SRA's repairs, which each job brings by chance
    BatchedRepairs   the same, where a batch ties one repair to the others
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from functools import reduce
from types import MethodType
from typing import TypeVarTuple, cast

import numpy as np

from tallpole.formulas.expedite.chances import Mixture, Part, Supply
from tallpole.formulas.expedite.demand_counts import DemandCounts, Floats

_ENTRY_OVERHEAD = 50  # what a cached array takes beside its numbers, counted in numbers

Keys = TypeVarTuple("Keys")


class TableCache:
    """The arrays that methods gave. Never write to one. It starts afresh once it holds over `most` numbers."""

    def __init__(self, most: int) -> None:
        self._most, self._numbers = most, 0
        self._tables: dict[Hashable, Floats] = {}

    def get(self, make: Callable[[*Keys], Floats], *keys: *Keys) -> Floats:
        """What a method gives for these arguments. Its object must live as long as the cache is used."""
        method = cast(MethodType, make)
        key = id(method.__self__), method.__name__, keys  # the method itself would make a cycle, which is freed late
        table = self._tables.get(key)
        if table is None:
            table = make(*keys)
            if self._numbers > self._most:
                self._tables.clear()
                self._numbers = 0
            self._tables[key] = table
            self._numbers += table.size + _ENTRY_OVERHEAD
        return table


class Assemblies(ABC):
    """The units of one WRA or SRA that ask for parts, in order.

    Their chances are tables of one `shape`, whose last axis is the number of units ahead. A table whose rows are all
    alike may have only one. Where an argument has further, leading axes, they are kept.
    """

    shape: tuple[int, ...]
    weights: Floats  # for repairs: by row, the chance of each number ahead

    def __init__(self, cache: TableCache, asking: float = 1.0) -> None:
        """`asking` is the share of the other units that ask for parts at all."""
        self._cache, self._asking = cache, asking
        self._demands: dict[Part, DemandCounts] = {}

    def demands(self, part: Part) -> DemandCounts:
        if part not in self._demands:
            self._demands[part] = DemandCounts(part.position.rf * self._asking, self.shape[-1])
        return self._demands[part]

    def factor(self, part: Part, supply: Supply) -> Floats:
        """For a bought part, or an SRA that is never held up by its own parts."""
        return self._cache.get(self._bought_factor, part, supply)

    def sra_factor(self, sra: Part, supply: Supply, held: Floats) -> Floats:
        """It is linear in what the method `held` gives, and never rises with it. The exact method rests on that."""
        missed = self._cache.get(self._missed, sra, supply)
        return _factor(sra, missed + sra.repaired * self._draws_held_unit(sra, supply.owned, held))

    def whole_factor(self, part: Part, supplies: Mapping[Part, Supply], without: Part | None = None) -> Floats:
        """For any part, from the supplies of all inside it. The one it is `without` is taken to be never late."""
        supply = supplies[part]
        if not part.pieces:
            return self.factor(part, supply)
        repairs = self.repairs(part, supply.owned)
        ready = np.ones((1, repairs.shape[1]))
        for piece in part.pieces:
            if piece is not without:
                ready = ready * repairs.whole_factor(piece, supplies, without)
        return self.sra_factor(part, supply, self.held(repairs, ready))

    def worth_of_repairs(self, sra: Part, supply: Supply, worth: Floats) -> Floats:
        """From the worth of each entry of `sra_factor`, to what is lost by each entry of `held`."""
        return sra.position.rf * sra.repaired * self._passed_back(sra, supply.owned, worth)

    def held(self, repairs: "Assemblies", ready: Floats) -> Floats:
        """From Ω, the product of the factors of an SRA's pieces, to the chances that its repairs are held up."""
        return np.broadcast_to(1.0 - ready, repairs.shape)

    @abstractmethod
    def repairs(self, sra: Part, owned: int) -> "Assemblies":
        """The repairs of an SRA that goes on these. Where they do not depend on `owned`, they are the same object."""

    def _bought_factor(self, part: Part, supply: Supply) -> Floats:
        return _factor(part, self._missed(part, supply))

    def _missed(self, part: Part, supply: Supply) -> Floats:
        """The chance that a demand draws a late due-in, or a unit that was sent for too late."""
        demands, owned = self.demands(part), supply.owned
        beyond_those_in_time = mixed(demands.at_least, supply.in_time)
        if not part.can_resupply:
            return np.array(beyond_those_in_time, ndmin=len(self.shape))
        return beyond_those_in_time - demands.at_least(owned) + self._cache.get(self._sent_late, part, owned)

    @abstractmethod
    def _sent_late(self, part: Part, owned: int) -> Floats:
        """The chance that a demand is beyond the units owned, and those sent for on the days of the early jobs."""

    @abstractmethod
    def _draws_held_unit(self, sra: Part, owned: int, held: Floats) -> Floats:
        """The chance that a demand waits for a repair that starts in time, but is held up."""

    @abstractmethod
    def _passed_back(self, sra: Part, owned: int, worth: Floats) -> Floats:
        """The transpose of `_draws_held_unit`."""


def mixed(table_at: Callable[[int], Floats], counts: Mixture) -> Floats:
    """The mean of a table that depends on a random count."""
    if len(counts) == 1:
        [(count, _)] = counts
        return table_at(count)
    return reduce(np.add, (table_at(count) * chance for count, chance in counts))


def _factor(part: Part, missed: Floats) -> Floats:
    return 1.0 - part.position.rf * np.minimum(np.maximum(missed, 0.0), 1.0)
