"""A job on disk: a folder of ordinary files, on which the command works just as well."""

import hashlib
import json
import shutil
from collections import defaultdict, deque
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from pipeline.errors import InputError, OptionError
from pipeline.io.files import read_json
from pipeline.io.output.folder import write_file
from pipeline.limits import TABLE_BYTES
from pipeline.web.jobs import choices, names
from pipeline.web.jobs.rows import PART_FOLDER, REMNANT_FOLDER, PartRow, as_list, in_group_order
from pipeline.web.jobs.stored_lists import JOB_LIST, STOCK_LIST, part_rows, stock_rows

FORMAT = 2
"""Format 1 has no keys for the rack, the machine and the rows' origins. Such a job has only its own stock."""
OPTIONS, CACHE = "options.json", ".cache"
INPUTS = (JOB_LIST, STOCK_LIST, OPTIONS, PART_FOLDER, REMNANT_FOLDER)
"""All in a job's folder that is not of its result."""


class StoredJob:
    """A job's folder: its job list, its own stock, and its options.

    It is read afresh for each request, so that what is done to the files by other means counts too.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.load()

    def load(self) -> None:
        """Read the files again. Bad rows go into `problems`; damaged or newer options raise InputError."""
        folder = self.folder
        parts = part_rows(folder / JOB_LIST, folder / PART_FOLDER)
        stock = stock_rows(folder / STOCK_LIST, folder / REMNANT_FOLDER)
        self.parts, self.problems = parts.rows, parts.problems + stock.problems
        self.stock_list = [replace(row, id="") for row in stock.rows]
        """The stock that is only for this job."""
        self._not_read_whole = {name for name, read in ((JOB_LIST, parts), (STOCK_LIST, stock)) if not read.is_whole}
        record: Any = read_json(folder / OPTIONS, TABLE_BYTES) if (folder / OPTIONS).exists() else {"format": FORMAT}
        try:
            self._take_in(record)
        except (KeyError, TypeError, AttributeError, OptionError) as error:
            raise InputError(f"{folder / OPTIONS}: the file is damaged ({error}); mend it or delete it") from None
        self._saved = self._lists()

    def _take_in(self, record: Any) -> None:
        if record["format"] > FORMAT:
            raise InputError(f"{self.folder / OPTIONS}: this job is of a newer hullpair; upgrade hullpair")
        self.name, self.machine = str(record.get("name", "")), str(record.get("machine", ""))
        self.options = choices.sound(record.get("options", {}))
        self.uses_rack = bool(record.get("uses_rack"))
        self.stock_may_be_the_racks = bool(record["format"] == 1 or record.get("stock_may_be_the_racks"))
        """Before the rack, each job had a copy of the shop's stock."""
        self.rack_off: list[str] = list(record.get("rack_off", []))
        """The ids of the rack's rows that this job is not to use."""
        self.waiting = {
            names.safe_name(file): [PartRow(**row) for row in rows] for file, rows in record.get("waiting", {}).items()
        }
        """The rows of drawings that give no parts as they are read now."""
        self.unseen: dict[str, list[Any]] = dict(record.get("unseen", {}))
        """By drawing: what was typed for parts that it no longer gives, in case they come back."""
        self.listed: list[str] = list(record.get("listed", []))
        """The drawings whose quantities came from a list."""
        origins = defaultdict[str, deque[str]](deque)
        for identity, origin in record.get("origins", []):
            origins[identity].append(origin)
        self.parts = [
            replace(row, origin=known.popleft()) if (known := origins[row.identity]) else row for row in self.parts
        ]

    @property
    def unit(self) -> str:
        """The unit in which the page shows and takes lengths."""
        return str(self.options.get("output_units", "mm"))

    def _lists(self) -> dict[str, bytes]:
        lists = {JOB_LIST: self.parts, STOCK_LIST: self.stock_list}
        return {name: as_list(rows, self.unit) if rows else b"" for name, rows in lists.items()}  # type: ignore[arg-type]

    def save(self, *, afresh: bool = False) -> None:
        """Write the options, and the lists that have changed or, with `afresh`, both lists.

        A list with rows that were not read is first kept as a copy.
        """
        self.parts = in_group_order(self.parts)
        for name, content in self._lists().items():
            if afresh or content != self._saved[name]:
                path = self.folder / name
                if name in self._not_read_whole:
                    shutil.copy(path, path.with_name(names.unused(name, [e.name for e in self.folder.iterdir()])))
                    self._not_read_whole.remove(name)
                if content:
                    write_file(path, content, outlasts_a_power_cut=True)
                else:
                    path.unlink(missing_ok=True)
                self._saved[name] = content
        record = {
            "format": FORMAT,
            "name": self.name,
            "machine": self.machine,
            "options": self.options,
            "uses_rack": self.uses_rack,
            "stock_may_be_the_racks": self.stock_may_be_the_racks,
            "rack_off": self.rack_off,
            "waiting": {file: list(map(asdict, rows)) for file, rows in self.waiting.items()},
            "unseen": {file: parts for file, parts in self.unseen.items() if parts},
            "listed": self.listed,
            "origins": [(row.identity, row.origin) for row in self.parts] * any(row.origin for row in self.parts),
        }
        write_file(self.folder / OPTIONS, json.dumps(record, indent=1).encode(), outlasts_a_power_cut=True)

    def is_older_than(self, path: Path) -> bool:
        """Whether none of its files was changed after this one."""
        inputs = [entry for name in INPUTS for entry in (self.folder / name, *(self.folder / name).glob("*"))]
        return all(entry.stat().st_mtime_ns <= path.stat().st_mtime_ns for entry in inputs if entry.is_file())

    def digest_of_rows(self) -> str:
        """A hash of both lists, which shows whether they have changed since the page saw them."""
        return hashlib.sha256(
            json.dumps([[row.cells() for row in self.parts], [row.cells("mm") for row in self.stock_list]]).encode()
        ).hexdigest()

    def digest(self) -> str:
        """A hash of what the result depends on in the job: its lists, its drawings' sizes and times, its options."""
        files = [self.folder / PART_FOLDER / row.file for row in self.parts if row.file]
        files += [self.folder / REMNANT_FOLDER / row.file for row in self.stock_list if row.file]
        stamps = [(path.name, (stat := path.stat()).st_size, stat.st_mtime_ns) for path in dict.fromkeys(files)]
        choice = [sorted(self.rack_off)] * self.uses_rack
        return hashlib.sha256(
            json.dumps([self.digest_of_rows(), stamps, sorted(self.options.items()), *choice]).encode()
        ).hexdigest()
