"""A user's own heuristic in a study, named as "module:function"."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from tallpole.planning.heuristics import Heuristic, load_rule, rule_name


@dataclass(frozen=True)
class UserRule:
    """A module that is one file, beside the study file or in the working folder, travels with each run as `source`."""

    name: str
    reference: str
    folder: Path
    source: bytes | None

    @classmethod
    def find(cls, reference: str, study_folder: Path, taken: Iterable[str]) -> "UserRule":
        name = f"{reference.partition(':')[0].strip()}.py"
        file = next((place / name for place in (study_folder.absolute(), Path.cwd()) if (place / name).is_file()), None)
        folder, source = (file.parent, file.read_bytes()) if file else (study_folder.absolute(), None)
        return cls(rule_name(load_rule(reference, folder, source), taken), reference, folder, source)

    def identity(self) -> list[str | None]:
        """An edited rule makes a different study."""
        return [self.reference, hashlib.sha256(self.source).hexdigest() if self.source else None]

    def load(self) -> Heuristic:
        return load_rule(self.reference, self.folder, self.source)
