"""A user's own heuristic in a study, named as "module:function"."""

import hashlib
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from tallpole.instances.errors import InputError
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
        name = rule_name(load_rule(reference, study_folder), taken)
        for folder in (study_folder.absolute(), Path.cwd()):
            if (file := folder / _file_name(reference)).is_file():
                return cls(name, reference, folder, file.read_bytes())
        return cls(name, reference, study_folder.absolute(), None)

    def identity(self) -> list[str | None]:
        """An edited rule makes a different study."""
        return [self.reference, hashlib.sha256(self.source).hexdigest() if self.source else None]

    def load(self) -> Heuristic:
        if self.source is None or (self.folder / _file_name(self.reference)).is_file():
            return load_rule(self.reference, self.folder)
        with tempfile.TemporaryDirectory() as folder:  # this worker does not see our files
            try:
                (Path(folder) / _file_name(self.reference)).write_bytes(self.source)
            except OSError as error:
                raise InputError(f"methods: {self.reference} cannot be saved on this worker: {error}.") from error
            return load_rule(self.reference, folder)


def _file_name(reference: str) -> str:
    return f"{reference.partition(':')[0].strip()}.py"
