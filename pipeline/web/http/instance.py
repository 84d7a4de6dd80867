"""Which server is running for a folder of jobs, so that a second start can open that one."""

import contextlib
import hashlib
import os
from pathlib import Path

import platformdirs
from filelock import FileLock


class Instance:
    """A claim on a folder of jobs, which the system drops when its process dies.

    The address has the key in it, so it is kept in a private file of the user's, and not with the jobs.
    """

    def __init__(self, jobs: Path) -> None:
        name = hashlib.sha256(os.fsencode(os.path.normcase(jobs))).hexdigest()[:16]
        self._folder = platformdirs.user_state_path("hullpair", appauthor=False) / f"page-{name}"
        self._starting = FileLock(self._folder / "starting.lock")
        self._running = FileLock(self._folder / "running.lock", thread_local=False)

    def running_at(self) -> str:
        """The address of the server that has the folder. If there is none, this one has it, and must `announce`."""
        with contextlib.suppress(OSError):  # Without a place for the claim, each start is a server of its own.
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._starting.acquire()
            try:
                self._running.acquire(timeout=0)
            except TimeoutError:
                return (self._folder / "address").read_text("utf-8")
        return ""

    def announce(self, address: str) -> None:
        """Leave the address for later starts, which wait for it."""
        if self._running.is_locked:
            with contextlib.suppress(OSError):
                (self._folder / "address").write_text(address, "utf-8")
        self._starting.release()

    def close(self) -> None:
        """Give the claim up."""
        self._running.release()
        self._starting.release()
