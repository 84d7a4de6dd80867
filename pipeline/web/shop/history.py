"""Undo and redo. Each screen has its own steps: every job, the rack, and the list of jobs.

A step holds the versions to which its files go back. The rack belongs to all screens, so for that it holds changes
to single rows, which leave alone what other jobs have done to it since.
"""

import json
import time
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pipeline.errors import InputError
from pipeline.web.jobs.outcome import CUT
from pipeline.web.shop.rack import Rack, RowChange
from pipeline.web.shop.versions import HISTORY, Versions, VersionStore

_MOST_STEPS = 200


class History:
    """The steps of one screen that can be undone, and those that have been."""

    def __init__(self, root: Path, screen: str, store: VersionStore) -> None:
        self._root, self._path, self._store = root, root / HISTORY / f"{screen}.json", store
        self._steps: dict[str, list[dict[str, Any]]] = {"undo": [], "redo": []}
        try:
            record = json.loads(self._path.read_bytes())
            self._steps = {way: list(record[way]) for way in self._steps}
        except (OSError, ValueError, KeyError, TypeError):
            pass  # The work itself is elsewhere, so a damaged history is begun again.

    @staticmethod
    def screens(root: Path) -> list[str]:
        """The screens that have a history."""
        return [path.stem for path in (root / HISTORY).glob("*.json")]

    def labels(self) -> dict[str, str]:
        """What `undo` and `redo` would each do, or empty for nothing; and a `stamp` that changes with every step."""
        labels = {way: steps[-1]["label"] if steps else "" for way, steps in self._steps.items()}
        return labels | {"stamp": str(self._last_time())}

    def _last_time(self) -> int:
        return max((step["time"] for steps in self._steps.values() for step in steps[-1:]), default=0)

    def versions(self) -> Iterator[str]:
        """All versions that its steps need."""
        for steps in self._steps.values():
            yield from (version for step in steps for version in step["files"].values() if version)

    def record(self, label: str, earlier: Versions, rack: Rack | None, texts: Mapping[Path, str | None]) -> None:
        """Add a step, unless nothing has changed, and with it save the rack and write `texts`.

        `earlier` are the versions that the files had which the step has already changed.
        """
        earlier, changes = self._store.kept(texts) | earlier, rack.changes() if rack else []
        if earlier or changes:
            self._steps = {"undo": [*self._steps["undo"], _step(label, earlier, changes)][-_MOST_STEPS:], "redo": []}
            self._write({}, rack if changes else None, texts)

    def go(self, way: str, rack: Rack) -> str:
        """Undo or redo one step, and return its label. What the files hold now is kept for the way back.

        Raises InputError for a step that would undo what was done on another screen. That step is then dropped, so that
        earlier ones can be reached, unless it is a cut, which has to be taken back before them.
        """
        if not self._steps[way]:
            raise InputError(f"there is nothing to {way}")
        step = self._steps[way].pop()
        try:
            self._check_other_jobs(step)
            rack.take_back([RowChange.read(record) for record in step["rack"]])
        except InputError as error:
            if any(name.endswith(f"/{CUT}") for name in step["files"]) and step["rack"]:
                raise InputError(f"{error}; first take that back") from None
            self._write({}, None, {})
            raise InputError(f"{error}; so “{step['label']}” stays, and {way.title()} goes on past it") from None
        now = self._store.kept(self._root / name for name in step["files"])
        self._steps["redo" if way == "undo" else "undo"].append(_step(step["label"], now, rack.changes()))
        self._write(step["files"], rack if rack.changes() else None, {})
        return str(step["label"])

    def _check_other_jobs(self, step: Mapping[str, Any]) -> None:
        """A step that duplicates or deletes a job is void once that job has steps of its own after it."""
        for job in {name.partition("/")[0] for name in step["files"]} & {*self.screens(self._root)} - {self._path.stem}:
            if History(self._root, job, self._store)._last_time() > step["time"]:
                raise InputError("that job has been worked on since")

    def _write(self, versions: Versions, rack: Rack | None, texts: Mapping[Path, str | None]) -> None:
        self._store.write(versions, {**(rack.texts() if rack else {}), **texts, self._path: json.dumps(self._steps)})


def _step(label: str, files: Versions, changes: list[RowChange]) -> dict[str, Any]:
    return {"label": label, "time": time.time_ns(), "files": files, "rack": list(map(asdict, changes))}
