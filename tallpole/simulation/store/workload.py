"""Jobs and their demands, in independent runs. None of it depends on stock, so every plan meets the same workload.

A repair is a job on a WRA, or the repair of an SRA. Repairs are numbered from `BEFORE_THE_RUN`: then come the jobs, and
then one for each demand on an SRA, stage by stage.
"""

from dataclasses import dataclass

from tallpole.simulation.sampling import Floats, Indices

BEFORE_THE_RUN = 0  # stands for the repairs whose demands were waiting for their batch when a run began
FIRST_JOB = 1


@dataclass(frozen=True, kw_only=True)
class DemandStage:
    """The demands on shelves of which none goes on another, in any order."""

    are_sras: bool
    shelf: Indices
    run: Indices
    made_by: Indices  # the repair that made each demand
    units: Indices
    resupply_days: Floats  # of its order or repair, less a repair's wait for parts
    cannibalised: Indices  # the demands that are for a part of a super-part


@dataclass(frozen=True, kw_only=True)
class Workload:
    """`wra`, `run` and `days` have an entry for each job. A WRA's jobs in one run are in order of induction."""

    wra: Indices
    run: Indices
    days: Floats
    stages: list[DemandStage]
    last_batch_closes: Floats  # by shelf and run: the earliest day for a batch that the run leaves open

    @property
    def runs(self) -> int:
        return int(self.last_batch_closes.shape[1])
