"""The curves of a week whose jobs each count 1."""

from typing import TYPE_CHECKING

from tallpole.reports.blocks import Block, Column
from tallpole.reports.curves import Curves
from tallpole.reports.expedite.measure import JOBS_FINISHED

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class JobsFinishedCurves(Curves):
    """People read of jobs finished. Files and JSON keep the key `availability`."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        return self._renamed().plot(ax)

    def _columns(self) -> list[Column]:
        spent, value = super()._columns()
        return [spent, Column(value.key, JOBS_FINISHED.title, value.style)]

    def _document(self) -> list[Block]:
        chart, *_ = self._renamed()._document()
        return [chart, self._data()]

    def _renamed(self) -> Curves:
        return Curves(JOBS_FINISHED.label, self._points, self._gap, _currency=self._currency)
