"""The tallpole command, with each plan's seconds by phase added to its JSON."""

from tallpole.cli import main, shell
from tallpole.reports.formats import to_json


def _show(report, as_json):
    print(to_json(report._json_content() | {"phases": getattr(report, "_phases", {})}))


if __name__ == "__main__":
    shell._show = _show
    main()
