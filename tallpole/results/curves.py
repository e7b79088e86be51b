"""Value against cost, for both problems: the efficient curve beside the greedy rule's path."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Point = tuple[float, float]  # cost, value


def thin(points: Sequence[Point], most: int) -> list[Point]:
    """At most `most` of the points, both ends among them, spread evenly along the curve's length."""
    if len(points) <= most:
        return list(points)
    (first_cost, first_value), (last_cost, last_value) = points[0], points[-1]
    width, height = abs(last_cost - first_cost) or 1.0, abs(last_value - first_value) or 1.0
    along = [abs(cost - first_cost) / width + abs(value - first_value) / height for cost, value in points]
    inner = {min(bisect_left(along, along[-1] * k / (most - 1)), len(points) - 1) for k in range(1, most - 1)}
    return [points[k] for k in sorted({0, *inner, len(points) - 1})]


@dataclass(frozen=True, repr=False)
class CurvePoints:
    """For each method, points of `cost` and of the `measure`: "pipeline" or "availability"."""

    measure: str
    _points: Mapping[str, Sequence[Point]]
    _gap: float | None  # to which the efficient curve is proved; None where it is not
    _sources: tuple[Path, ...] = ()
    _currency: str | None = None

    @property
    def curves(self) -> dict[str, list[dict[str, float]]]:
        return {
            method: [{"cost": cost, self.measure: value} for cost, value in points]
            for method, points in self._points.items()
        }

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"curves": self.curves}
