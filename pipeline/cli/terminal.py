"""What the command prints. Results go to standard output; progress, notes, warnings and errors to standard error."""

from __future__ import annotations

import contextlib
import re
import sys
import time
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

import click

from pipeline.cli import interrupts
from pipeline.errors import HullpairError, OptionError
from pipeline.paths import plain
from pipeline.progress import COMMITTING, Progress
from pipeline.wording import counted, some_of

if TYPE_CHECKING:
    from pipeline.model import Job, Notice, Result


_QUIET_SECONDS = 2.0
"""In a log file, progress shows only this often."""
_MOST_NOTES = 12
_BAR_WIDTH = 24


def _printable(text: str) -> str:
    """The text with spaces for control characters: names from users' files must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _say(kind: str, message: str) -> None:
    color = {"error": "red", "warning": "yellow"}.get(kind)
    click.echo(f"{click.style(kind + ':', fg=color, bold=bool(color))} {_printable(message)}", file=sys.stderr)


class Watcher:
    """Listens to a run whose standard error is a file or a pipe, and says now and then how far it has come."""

    def __init__(self) -> None:
        self.stop = Event()
        self._said_at = time.monotonic()

    def __call__(self, now: Progress) -> None:
        """Show the run's news and progress, or raise KeyboardInterrupt if Ctrl-C has been pressed."""
        if now.step == COMMITTING:
            interrupts.too_late()
        interrupts.check()
        if now.news:
            print(now.news, file=sys.stderr, flush=True)
        self._show(now)

    def _show(self, now: Progress) -> None:
        if now.fraction < 1 and time.monotonic() - self._said_at >= _QUIET_SECONDS:
            self._said_at = time.monotonic()
            print(f"{_printable(now.step)} ... {now.fraction:.0%}", file=sys.stderr, flush=True)

    @contextlib.contextmanager
    def shown(self) -> Iterator[None]:
        """Keep the display of progress up during the block. A file or a pipe needs none."""
        yield


class _Bar(Watcher):
    """The progress bar on a terminal. Ctrl-C during a search asks whether to keep the best result so far."""

    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console
        from rich.table import Column

        super().__init__()
        self._bar = progress.Progress(
            progress.BarColumn(bar_width=_BAR_WIDTH),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1)),
            console=Console(stderr=True),
            transient=True,
            expand=True,
        )
        self._task = self._bar.add_task("Starting", total=1)
        self._may_ask = self._must_ask = False

    @contextlib.contextmanager
    def shown(self) -> Iterator[None]:
        with self._bar, interrupts.deferred_if(self._takes_interrupt):
            yield

    def _takes_interrupt(self) -> bool:
        self._must_ask, self._may_ask = self._may_ask, False
        return self._must_ask

    def _show(self, now: Progress) -> None:
        if self._must_ask:
            self._ask(now)
        self._bar.update(self._task, completed=now.fraction, description=_printable(now.step))
        may_ask = now.stoppable and not self.stop.is_set() and sys.stdin is not None and sys.stdin.isatty()
        self._may_ask = may_ask and not self._must_ask

    def _ask(self, now: Progress) -> None:
        from pipeline.io.reports.summary import headline

        self._must_ask = False
        if not (best := now.best):
            raise KeyboardInterrupt
        self._bar.stop()
        print(f"The best so far: {headline(best)}. Write it? [y/N] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise KeyboardInterrupt
        self.stop.set()
        self._bar.start()


@contextlib.contextmanager
def working() -> Iterator[Watcher]:
    """Yield a listener that shows progress, and report errors in the block as `reporting` does."""
    watcher = _Bar() if sys.stderr.isatty() else Watcher()
    with reporting(), watcher.shown():
        try:
            yield watcher
        finally:
            interrupts.check()


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    """Turns what can go wrong into a message and an exit status."""
    try:
        yield
        interrupts.release()
    except KeyboardInterrupt:
        interrupts.note()  # It is raised again beyond Click, which would put its own words and status on it.
        raise SystemExit from None
    except HullpairError as error:
        for line in str(error).split("\n"):
            _say("error", line)
        raise SystemExit(2 if isinstance(error, OptionError) else 1) from None
    except OSError as error:
        _say("error", f"{plain(error.filename or 'the system')}: {error.strerror}; earlier output is unchanged")
        raise SystemExit(1) from None
    except MemoryError:
        _say("error", "out of memory; earlier output is unchanged; split the job, or pass a larger --tolerance")
        raise SystemExit(1) from None


def _show_notices(notes: Sequence[Notice], warnings: Sequence[Notice]) -> None:
    for note in notes:
        _say("note", note.message)
    for warning in warnings:
        _say("warning", warning.message)


def _show_table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Plain columns that never cut a name short. Columns that are empty throughout are left out."""
    from rich.cells import cell_len

    cells = [[_printable(str(cell)) for cell in row] for row in (headings, *rows)]
    shown = [k for k in range(len(headings)) if any(row[k] for row in cells[1:])]
    widths = {k: max(cell_len(row[k]) for row in cells) for k in shown}
    for row in cells:
        print("  ".join(row[k] + " " * (widths[k] - cell_len(row[k])) for k in shown).rstrip())


def note_repeated(flag: str, values: Sequence[object]) -> None:
    """Say which of an option's values holds."""
    _say("note", f"{flag} is given more than once; {values[-1]} holds, not {', '.join(map(str, values[:-1]))}")


def show_job(job: Job, as_json: bool) -> None:
    """Print what was read, as tables or as JSON, and then its notes and warnings."""
    if as_json:
        from pipeline.io.output.record.result_file import job_record

        print(job_record(job))
    else:
        from pipeline.io.reports.summary import left_out

        rows = []
        for part in job.parts:
            width, height = part.outline.max(axis=0) - part.outline.min(axis=0)
            angles = ",".join(f"{angle:g}" for angle in part.rotations or ())
            size = f"{width:.2f} x {height:.2f}"
            rows.append((part.id, size, len(part.holes), part.quantity, part.material, angles, ", ".join(part.sources)))
        _show_table(("part", "size (mm)", "holes", "quantity", "material", "rotations", "source"), rows)
        if job.columns:
            print()
            _show_table(("list", "column", "role", "why"), job.columns)
        if job.layers:
            print()
            _show_table(("file", "layer", "role", "why", "entities"), job.layers)
        if job.colors:
            print()
            _show_table(("file", "colour", "role", "why", "entities"), job.colors)
        print(f"\n{counted(sum(part.quantity for part in job.parts), 'part')} of {counted(len(job.parts), 'kind')}")
        if missing := left_out(job.warnings, job.notes):
            print(f"Left out: {missing}")
        sys.stdout.flush()
    _show_notices(job.notes, job.warnings)


def show_result(result: Result, folder: Path) -> None:
    """Print a result's notes and warnings, its summary, and the files that were written to the folder."""
    from pipeline.io.reports.summary import summary

    _show_notices(result.notes[:_MOST_NOTES], result.warnings)
    if len(result.notes) > _MOST_NOTES:
        _say("note", f"{len(result.notes) - _MOST_NOTES} more notes are in report.html")
    for heading, text in summary(result):
        print(f"{heading:<15} {_printable(text)}")
    names = []
    for _, group in groupby(result.files, lambda name: re.sub(r"-\d{3,}\.", ".", name)):
        first, *others = group
        is_a_range = others and not (result.sheet_numbers and first.startswith("sheet-"))
        names.append(f"{first} to {others[-1]}" if is_a_range else some_of([first, *others]))
    print(f"{'Written':<15} {_printable(str(folder))}: {', '.join(names)}")
