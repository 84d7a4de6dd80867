"""The one search that may be under way."""

import contextlib
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.errors import HullpairError, InputError
from pipeline.web.workers import tasks
from pipeline.web.workers.scenes import Json
from pipeline.web.workers.worker import Worker


class Search(NamedTuple):
    """One run of `pair` or `nest` in a job's folder."""

    folder: Path
    command: str
    options: dict[str, Any]
    pinned: list[Json]
    """Where the copies lie that are to stay pinned in the result."""
    to_beat: Json | None
    """The scene of a result that is replaced only by a better one."""


class Ending(NamedTuple):
    """How a search ended."""

    scene: Json | None = None
    """None if it has written nothing."""
    is_done: bool = False
    was_stopped: bool = False
    error: str = ""


class Runs:
    """Runs one search at a time in a worker."""

    def __init__(self) -> None:
        self._worker = Worker()
        self._now: Json = {"job": "", "is_running": False, "previews": 0}
        self._best: Json | None = None
        self._is_ready = threading.Event()
        threading.Thread(target=self._get_ready, daemon=True).start()

    def _get_ready(self) -> None:
        with contextlib.suppress(HullpairError):
            self._worker.call(tasks.get_ready)
        self._is_ready.set()

    def end(self) -> None:
        """Kill the worker that searches."""
        self._worker.end()

    def state(self, job: str, previews_seen: int) -> Json:
        """The progress or the ending of this job's search, with the best result so far if the page has not seen it."""
        now = self._now
        if now["job"] != job:
            return {"is_running": False, "previews": 0}
        return now | ({"best": self._best} if now["is_running"] and now["previews"] > previews_seen else {})

    def is_running(self, job: str | None = None) -> bool:
        """Whether a search is under way, for this job or else for any."""
        return bool(self._now["is_running"]) and job in (None, self._now["job"])

    def check_idle(self, job: str | None = None) -> None:
        """Raise InputError if a search is under way, for this job or else for any."""
        if self.is_running(job):
            raise InputError("a search is under way; stop it, or wait until it has finished")

    def start(self, search: Search, conclude: Callable[[Ending], str]) -> None:
        """Start a search in the background. `conclude` is told how it ended, and returns any error to show."""
        self._best, step = search.to_beat, "Starting" if self._is_ready.is_set() else "Getting the solver ready"
        previews = int(bool(search.to_beat))
        self._now = {"job": search.folder.name, "is_running": True, "step": step, "fraction": 0, "previews": previews}
        threading.Thread(target=self._run, args=[search, conclude], daemon=True).start()

    def _run(self, search: Search, conclude: Callable[[Ending], str]) -> None:
        told: Json = {"error": "hullpair failed after the search; please report this job"}
        try:
            error = conclude(ending := self._searched(search))
            told = {"error": error} if error else {"is_done": ending.is_done, "is_no_better": not ending.scene}
        except (HullpairError, OSError) as error:
            told = {"error": str(error)}
        finally:
            self._now = {"job": search.folder.name, "is_running": False, "previews": 0} | told

    def _searched(self, search: Search) -> Ending:
        def on_news(news: Json) -> None:
            if self._now.get("is_stopping"):
                self._worker.ask_to_stop()
            if best := news.pop("best", None):
                self._best, news["previews"] = best, self._now["previews"] + 1
            self._now.update(news)

        self._is_ready.wait()
        if self._now.get("is_cancelled"):
            return Ending()
        try:
            rank = search.to_beat and search.to_beat["rank"]
            scene = self._worker.call(tasks.search, *search[:-1], rank, on_news=on_news)
        except HullpairError as error:
            return Ending(error="" if self._now.get("is_cancelled") else str(error))
        return Ending(scene, is_done=True, was_stopped=bool(self._now.get("is_stopping")))

    def stop(self, job: str, *, keeps: bool) -> None:
        """Stop this job's search, if it has one.

        With `keeps` the best so far is written; without, the worker is killed.
        """
        if self.is_running(job):
            self._now["is_stopping" if keeps else "is_cancelled"] = True
            if not keeps:
                self._worker.end()
