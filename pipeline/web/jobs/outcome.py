"""A job's result with what the page keeps beside it: how it was made, what was moved by hand, and if it is cut."""

import contextlib
import hashlib
import json
import shutil
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pipeline.io.output.folder import recover, write_file
from pipeline.io.output.ownership import RESULT
from pipeline.paths import for_walking
from pipeline.web.jobs import choices
from pipeline.web.jobs.edits import Edits
from pipeline.web.jobs.store import CACHE, StoredJob
from pipeline.web.workers import tasks
from pipeline.web.workers.scenes import Json
from pipeline.web.workers.worker import Worker

RUN, MOVES, PINS, CUT, ANSWERS = "run.json", "moves.json", "pins.csv", "cut.json", "answers"
FROM_RACK, SET_ASIDE = "rack", "nested"
"""The folders of the rack's rows as the result was made from them, and of the sheets that pairs have replaced."""

_OF_A_RESULT = (tasks.OUTPUT, FROM_RACK, PINS, RUN, MOVES, ANSWERS)
_MOST_SCENES = 30


@dataclass
class Run:
    """The contents of `run.json`."""

    result: str
    """The digest of the result.json that it is about."""
    made_by: str = ""
    """`pair`, `nest`, `place` or `hand`; empty if the page did not make it."""
    job: str = ""
    """The digest of the job as it was; empty if that is not known."""
    calls: list[Json] = field(default_factory=list)
    """The `arguments` and `options` of each command that made it."""
    next_effort: float = 1
    takes: list[Json] = field(default_factory=list)
    """The stock that its sheets are cut from, as rows."""
    typed: list[str] = field(default_factory=list)
    """In place of `calls`, for a job of format 1: the commands as it showed them."""

    def commands(self) -> list[str]:
        """What to type in the job's folder for the same result."""
        return self.typed + [choices.command_line(*call["arguments"], options=call["options"]) for call in self.calls]


def _record(path: Path) -> Json:
    """The record in one of the page's own files; empty if that is missing or damaged."""
    with contextlib.suppress(OSError, ValueError, TypeError):
        return dict(json.loads(path.read_bytes()))
    return {}


class Outcome:
    """The result in a job's folder, if it has one."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.output = folder, folder / tasks.OUTPUT

    def files(self) -> list[Path]:
        """The files and folders that a run may change."""
        return [self.folder / name for name in (*_OF_A_RESULT, SET_ASIDE)]

    @cached_property
    def digest(self) -> str:
        """A hash of result.json; empty if there is none."""
        recover(self.output)
        path = self.output / RESULT
        return hashlib.sha256(path.read_bytes()).hexdigest()[:20] if path.is_file() else ""

    @cached_property
    def _of_format_1(self) -> Json:
        """What the page of format 1 showed of this very result; empty if it did not."""
        shown, stat = _record(self.folder / CACHE / RESULT), (self.output / RESULT).stat()
        return shown if shown.get("stamp") == [stat.st_size, stat.st_mtime_ns] else {}

    def run(self) -> Run:
        """How the result was made, as far as that is known."""
        with contextlib.suppress(TypeError):
            if (run := Run(**_record(self.folder / RUN))).result == self.digest:
                return run
        old = self._of_format_1
        return Run(self.digest, old.get("made_by", ""), typed=old.get("commands", []))

    def is_stale(self, job: StoredJob) -> bool:
        """Whether the job has been changed since the result was made."""
        known = self.run().job
        return known != job.digest() if known else not job.is_older_than(self.output / RESULT)

    def planned_stock(self) -> list[Json]:
        """The rows that the job counts on and has not cut. This is asked of every job, so no result is read."""
        is_planned = (self.output / RESULT).exists() and not (self.folder / CUT).exists()
        return list(_record(self.folder / RUN).get("takes", [])) if is_planned else []

    def edits(self) -> Edits:
        """What has been moved and pinned on this result."""
        with contextlib.suppress(TypeError):
            if (edits := Edits(**_record(self.folder / MOVES))).result == self.digest:
                return edits
        return Edits(self.digest)

    def cut(self) -> Json:
        """The `date` on which the job was marked as cut, and its `changes` to the rack; empty if it is not."""
        return _record(self.folder / CUT)

    def save(self, record: Run | Edits) -> None:
        """Write `run.json` or `moves.json`."""
        write_file(self.folder / (RUN if isinstance(record, Run) else MOVES), json.dumps(vars(record)).encode())

    def scene(self, reader: Worker) -> Json:
        """The result as the page draws it."""
        if not (scene := _record(self._scene_file())):
            scene, old = reader.call(tasks.reopen, self.folder), self._of_format_1
            # A result that is read again has no cuts and offcuts.
            for view, old_view in zip(scene["views"], old.get("views", []), strict=False):
                view |= {key: old_view[key] for key in ("cuts", "offcuts") if key in old_view}
            self.keep_scene(scene := scene | {"summary": old.get("summary", scene["summary"])})
        return scene

    def _scene_file(self) -> Path:
        return self.folder / CACHE / f"scene-{self.digest}.json"

    def keep_scene(self, scene: Json) -> None:
        """Keep this as the result's scene, beside those of the last results, to which an undo may go back."""
        write_file(self._scene_file(), json.dumps(scene).encode())
        scenes = sorted((self.folder / CACHE).glob("scene-*.json"), key=lambda path: -path.stat().st_mtime_ns)
        for path in scenes[_MOST_SCENES:]:
            path.unlink()

    def set_aside(self) -> None:
        """Keep a copy of the result, for `bring_back`."""
        self.save(self.run())
        self.drop_what_is_set_aside()
        _copy(self.folder, self.folder / SET_ASIDE)

    def bring_back(self) -> None:
        """Put the result that was set aside in place of this one."""
        for name in _OF_A_RESULT:
            remove(self.folder / name)
        _copy(self.folder / SET_ASIDE, self.folder)
        self.drop_what_is_set_aside()

    def has_set_aside(self) -> bool:
        """Whether there is a result to bring back."""
        return (self.folder / SET_ASIDE / tasks.OUTPUT / RESULT).exists()

    def drop_what_is_set_aside(self) -> None:
        """Delete the result that was set aside, if any."""
        remove(self.folder / SET_ASIDE)


def remove(path: Path) -> None:
    """Delete a file or a folder, if it is there."""
    if path.is_dir():
        shutil.rmtree(for_walking(path))
    path.unlink(missing_ok=True)


def _copy(source: Path, target: Path) -> None:
    target.mkdir(exist_ok=True)
    for path in (path for name in _OF_A_RESULT if (path := source / name).exists()):
        copy: Any = shutil.copytree if path.is_dir() else shutil.copy2
        copy(for_walking(path), for_walking(target / path.name))
