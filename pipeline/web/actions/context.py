"""What an action works on, and how it becomes a step that can be undone."""

import contextlib
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

from pipeline.errors import HullpairError, InputError
from pipeline.web.jobs.drawings import Drawings
from pipeline.web.jobs.outcome import Outcome
from pipeline.web.jobs.store import INPUTS, StoredJob
from pipeline.web.shop.folder import SCREENS, Shop
from pipeline.web.shop.rack import Rack
from pipeline.web.shop.versions import Versions, differing, files_in
from pipeline.web.words import PageWords
from pipeline.web.workers.runs import Runs
from pipeline.web.workers.scenes import Json
from pipeline.web.workers.worker import Worker

_Function = TypeVar("_Function", bound=Callable[..., Json | None])


class Services(NamedTuple):
    """What lasts as long as the server."""

    shop: Shop
    reader: Worker
    """Does all but the searches."""
    runs: Runs


class Action(NamedTuple):
    """A function that takes a `Context`, and the page's request as keywords.

    If it returns nothing, the page gets the new state of its screen.
    """

    function: Callable[..., Json | None]
    label: str
    """What Undo calls it; empty if it is no step."""
    saves_job: bool
    shows_drawings: bool


ACTIONS: dict[str, Action] = {}


def action(
    label: str = "", *, saves_job: bool = True, shows_drawings: bool = False
) -> Callable[[_Function], _Function]:
    """Offers a function to the page, under its own name."""

    def offer(function: _Function) -> _Function:
        ACTIONS[function.__name__] = Action(function, label, saves_job and bool(label), shows_drawings)
        return function

    return offer


class Context:
    """One request of one screen, which is a job or one of SCREENS. Files are read when they are first needed."""

    def __init__(self, services: Services, screen: str) -> None:
        self.services, (self.shop, self.reader, self.runs) = services, services
        self.screen, self.has_job = screen, screen not in SCREENS
        self.label, self.messages = "", list[str]()
        self.texts: dict[Path, str | None] = {}
        """Files to write or delete together with the rack."""
        self._watched: list[Path] = []
        self._earlier: Versions = {}

    @cached_property
    def job(self) -> StoredJob:
        """The screen's job."""
        return self.shop.job(self.screen)

    @cached_property
    def drawings(self) -> Drawings:
        """The job's drawings."""
        return Drawings(self.job, self.reader)

    @cached_property
    def outcome(self) -> Outcome:
        """The job's result."""
        return Outcome(self.shop.folder_of(self.screen))

    @cached_property
    def rack(self) -> Rack:
        """The rack. What is done to it is saved with the step."""
        return Rack(self.shop.root)

    @property
    def unit(self) -> str:
        """The unit in which the screen shows and takes lengths."""
        return self.job.unit if self.has_job else str(self.shop.habits().options.get("output_units", "mm"))

    @cached_property
    def words(self) -> PageWords:
        """Puts a message into the page's words."""
        try:
            rows = [*self.rack.rows, *([*self.job.parts, *self.job.stock_list] if self.has_job else [])]
            files = list(self.job.waiting) if self.has_job else []
            return PageWords(self.unit, [*files, *(text for r in rows for text in (r.name, r.material, r.file))])
        except HullpairError:
            return PageWords("mm")

    def watch(self, *paths: Path) -> None:
        """Keep these files and folders as they are now, before the action changes them."""
        self._earlier = self.shop.versions.kept(files_in(paths)) | self._earlier
        self._watched += paths

    def changed(self) -> Versions:
        """The earlier versions of the watched files that have changed."""
        return differing(self._earlier, self.shop.versions.kept(files_in(self._watched)))

    def roll_back(self) -> None:
        """Put the watched files back as they were."""
        if earlier := self.changed():
            self.shop.versions.write(earlier, {})

    def record(self) -> None:
        """Make a step of all that has changed, and save the rack with it."""
        self.shop.history(self.screen).record(self.label, self.changed(), vars(self).get("rack"), self.texts)

    @contextlib.contextmanager
    def step(self, label: str, *, saves_job: bool) -> Iterator[None]:
        """What is done within is one step with this label, unless the label is empty; or nothing, if it fails."""
        self.label, saves_job = label, saves_job and self.has_job
        if saves_job:
            self.watch(*(self.job.folder / name for name in INPUTS))
        try:
            yield
            if saves_job:
                self.job.save()
            if label:
                self.record()
        except BaseException:
            self.roll_back()
            raise

    def check_seen(self, seen: str) -> None:
        """Refuse an edit if another window has changed the job's rows, since they are named by their places."""
        if seen != self.job.digest_of_rows():
            raise InputError("the job was changed elsewhere; look again")
