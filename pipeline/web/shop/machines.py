"""The shop's machines: each a name with its kerf, margins, saw rules and sheet files, in a file of its own."""

import contextlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeline.errors import HullpairError
from pipeline.io.output.folder import write_file
from pipeline.web.jobs import choices, names

MACHINES = "machines"


class Machines:
    """The machines in the jobs' folder. Their names are told apart whatever their letter case."""

    def __init__(self, root: Path) -> None:
        self.folder, self.problems = root / MACHINES, list[str]()
        self.options: dict[str, dict[str, Any]] = {}
        self._files: dict[str, Path] = {}
        for path in sorted(self.folder.glob("*.json")):
            with contextlib.suppress(ValueError, KeyError, TypeError, AttributeError, HullpairError):
                record = json.loads(path.read_bytes())
                self.options[str(record["name"])] = choices.sound(record["options"])
                self._files[str(record["name"]).casefold()] = path
                continue
            self.problems.append(f"{path}: this machine's file is damaged; mend it or delete it")

    def save(self, name: str, options: Mapping[str, Any]) -> None:
        """Keep those of a job's options that belong to its machine, under this name."""
        file = names.unused(names.safe_name(name.replace("/", "_") + ".json"), [p.name for p in self.folder.glob("*")])
        record = {"name": name, "options": of_the_machine(options)}
        write_file(self._files.get(name.casefold(), self.folder / file), json.dumps(record, indent=1).encode())

    def remove(self, name: str) -> None:
        """Delete the machine of this name. Jobs keep the options that they took from it."""
        self._files[name.casefold()].unlink()


def of_the_machine(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a job's options that belong to its machine."""
    return {name: value for name, value in options.items() if name in choices.OF_A_MACHINE}
