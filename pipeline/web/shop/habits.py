"""What the page remembers from one job to the next: the last options, and how each kind of list was read."""

import contextlib
import json
from pathlib import Path
from typing import Any

from pipeline.errors import HullpairError
from pipeline.io.output.folder import write_file
from pipeline.web.jobs import choices

HABITS = "shop.json"

_MOST_LISTS = 200


class Habits:
    """The contents of `shop.json`. They only save typing, so a damaged file is begun again."""

    def __init__(self, path: Path) -> None:
        self._path, self.machine = path, ""
        self.options: dict[str, Any] = {}
        self.lists: dict[str, Any] = {}
        """By a list's kind and headings: the roles and the unit that the user chose."""
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError, HullpairError):
            record = json.loads(path.read_bytes())
            self.options = choices.sound(record["options"])
            self.machine, self.lists = str(record.get("machine", "")), dict(record.get("lists", {}))

    def remember_setup(self, options: dict[str, Any], machine: str) -> None:
        """Have new jobs start with this machine and these options."""
        self.options = {name: value for name, value in options.items() if name not in choices.OF_ONE_JOB}
        self.machine = machine
        self._save()

    def remember_list(self, key: str, choice: dict[str, Any]) -> None:
        """Have lists with the same headings read this way."""
        self.lists.pop(key, None)
        self.lists = dict([*self.lists.items(), (key, choice)][-_MOST_LISTS:])
        self._save()

    def _save(self) -> None:
        record = {"options": self.options, "machine": self.machine, "lists": self.lists}
        write_file(self._path, json.dumps(record, indent=1).encode())
