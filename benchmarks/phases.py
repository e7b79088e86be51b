"""The tallpole command, with each plan's seconds by phase added to its JSON."""

from tallpole.cli import main
from tallpole.reports import files

if __name__ == "__main__":
    files.to_json = lambda report: files._laid_out(report.to_dict() | {"phases": getattr(report, "_phases", {})}, "\n")
    main()
