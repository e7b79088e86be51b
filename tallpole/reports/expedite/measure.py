"""What a week's value is called. Where no job has a contribution, each counts 1, and it is a number of jobs."""

from typing import NamedTuple

from tallpole.instances.depot import Depot


class MeasureName(NamedTuple):
    label: str  # of a column or an axis
    phrase: str  # in a sentence

    @property
    def title(self) -> str:
        return self.label.capitalize()


AVAILABILITY = MeasureName("availability", "availability")
JOBS_FINISHED = MeasureName("jobs finished", "the expected number of jobs finished")


def measure_of(depot: Depot) -> MeasureName:
    return JOBS_FINISHED if depot.week and depot.week.counts_jobs else AVAILABILITY
