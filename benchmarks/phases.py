"""The tallpole command, with each plan's seconds by phase added to its JSON."""

import json

from tallpole.cli import main
from tallpole.reports import files

if __name__ == "__main__":
    files.to_json = lambda report: json.dumps(report.to_dict() | {"phases": getattr(report, "_phases", {})}, indent=2)
    main()
