"""The folder that holds all jobs, and the one lock under which anything in it is read or changed."""

import contextlib
import re
import shutil
import threading
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock

from pipeline.errors import InputError
from pipeline.io.output.folder import write_file
from pipeline.paths import for_walking
from pipeline.web.jobs.store import OPTIONS, StoredJob
from pipeline.web.jobs.stored_lists import JOB_LIST, STOCK_LIST
from pipeline.web.shop.habits import HABITS, Habits
from pipeline.web.shop.history import History
from pipeline.web.shop.rack import RACK
from pipeline.web.shop.versions import HISTORY, VersionStore, files_in

SCREENS = ("rack", "jobs")
"""The screens that belong to no job."""

_INCOMING, _REMEMBERED = ".incoming", "remembered"
_JOB = re.compile(r"job-(\d{1,9})")


class Shop:
    """The jobs' folder. A new job has only a number, and gets its folder with its first change."""

    def __init__(self, root: Path) -> None:
        self.root, self.versions = root, VersionStore(root)
        (root / HISTORY).mkdir(exist_ok=True)
        self._among_threads, self._among_servers = threading.Lock(), FileLock(root / HISTORY / "lock")
        self._unsaved = set[str]()
        with self.locked():
            self._take_over_remembered_stock()
            shutil.rmtree(for_walking(root / _INCOMING), ignore_errors=True)
            self.versions.forget_all_but([v for name in History.screens(root) for v in self.history(name).versions()])

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the lock, with any saving that a crash has cut short finished."""
        with self._among_threads, self._among_servers:
            self.versions.recover()
            yield

    def _take_over_remembered_stock(self) -> None:
        """In format 1, `remembered` had the stock and the options for the next job. It is left as it is."""
        earlier = self.root / _REMEMBERED
        if (self.root / HABITS).exists() or not earlier.is_dir():
            return
        if not (self.root / RACK / STOCK_LIST).exists():
            for path in sorted(files_in([earlier]), key=lambda path: path.name == STOCK_LIST):
                if path.name != OPTIONS:
                    copy = self.root / RACK / path.relative_to(earlier)
                    write_file(copy, path.read_bytes(), outlasts_a_power_cut=True)
        self.habits().remember_setup(Habits(earlier / OPTIONS).options, "")

    def habits(self) -> Habits:
        """What is remembered, as it is now."""
        return Habits(self.root / HABITS)

    def history(self, screen: str) -> History:
        """The history of a job, or of one of SCREENS."""
        return History(self.root, screen, self.versions)

    def incoming(self, screen: str) -> Path:
        """The folder in which a screen's uploads wait until they are taken in."""
        return self.root / _INCOMING / (screen if screen in SCREENS else self.folder_of(screen).name)

    def job_folders(self) -> list[Path]:
        """The folders of all jobs that have been saved."""
        return [path.parent for path in self.root.glob(f"job-*/{OPTIONS}") if _JOB.fullmatch(path.parent.name)]

    def folder_of(self, job: str) -> Path:
        """The folder of the job with this id. Raises InputError if there is no such job."""
        if not _JOB.fullmatch(job) or not (job in self._unsaved or (self.root / job).is_dir()):
            raise InputError("there is no such job; it may have been deleted")
        return self.root / job

    def new_id(self) -> str:
        """The id of a new job. Its number is none that a deleted job could come back with."""
        known = [*(path.name for path in self.root.glob("job-*")), *History.screens(self.root), *self._unsaved]
        numbers = [int(match[1]) for name in known if (match := _JOB.fullmatch(name))]
        self._unsaved.add(job := f"job-{max(numbers, default=0) + 1:03}")
        return job

    def job(self, job_id: str) -> StoredJob:
        """The job with this id. A new one starts with the last machine, and draws on the rack."""
        job = StoredJob(self.folder_of(job_id))
        if not any((job.folder / name).exists() for name in (OPTIONS, JOB_LIST, STOCK_LIST)):
            habits = self.habits()
            job.options, job.machine, job.uses_rack = habits.options, habits.machine, True
        return job

    def delete(self, job_id: str) -> None:
        """Delete a job's folder. Its history stays, for when it is brought back."""
        shutil.rmtree(for_walking(self.folder_of(job_id)))
        self._unsaved.discard(job_id)
        if job_id not in History.screens(self.root):
            write_file(self.root / HISTORY / f"{job_id}.json", b"{}")  # Keeps its number from a new job.
