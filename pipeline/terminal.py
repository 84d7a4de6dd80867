"""What the command prints. Results go to standard output; progress, notes, warnings and errors to standard error."""

from __future__ import annotations

import contextlib
import logging
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from pipeline import progress
from pipeline.errors import HullpairError, OptionError

if TYPE_CHECKING:
    from pipeline.model import Job, Notice, Result

_QUIET_SECONDS = 2.0
"""In a log file, progress shows only this often."""
_MOST_NOTES = 12
_INTERRUPTED = 130


def _printable(text: str) -> str:
    """Names come from users' files, and must not be able to steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _say(kind: str, message: str) -> None:
    color = {"error": "red", "warning": "yellow"}.get(kind)
    typer.echo(f"{typer.style(kind + ':', fg=color, bold=bool(color))} {_printable(message)}", file=sys.stderr)


class _Progress(logging.Handler):
    def __init__(self, show: Callable[[str], None], pause: float) -> None:
        super().__init__()
        self._show, self._pause, self._last = show, pause, time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        if getattr(record, "lasting", False):
            print(record.getMessage(), file=sys.stderr, flush=True)
        elif time.monotonic() - self._last >= self._pause:
            self._last = time.monotonic()
            self._show(_printable(record.getMessage()))


@contextlib.contextmanager
def _progress_shown() -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        handler = _Progress(lambda doing: print(f"{doing} ...", file=sys.stderr, flush=True), _QUIET_SECONDS)
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.text import Text

            status = stack.enter_context(Console(stderr=True).status("Starting", spinner="line"))
            handler = _Progress(lambda doing: status.update(Text(doing)), 0)
        progress.log.setLevel(logging.INFO)
        progress.log.addHandler(handler)
        stack.callback(progress.log.removeHandler, handler)
        yield


@contextlib.contextmanager
def working() -> Iterator[None]:
    """Shows progress, and turns what can go wrong into a message and an exit status."""
    try:
        with _progress_shown():
            yield
    except HullpairError as error:
        for line in str(error).split("\n"):
            _say("error", line)
        raise typer.Exit(2 if isinstance(error, OptionError) else 1) from None
    except KeyboardInterrupt:
        _say("error", "interrupted; earlier output is unchanged")
        raise typer.Exit(_INTERRUPTED) from None
    except OSError as error:
        _say("error", f"{error.filename or 'the system'}: {error.strerror}; earlier output is unchanged")
        raise typer.Exit(1) from None
    except MemoryError:
        _say("error", "out of memory; earlier output is unchanged; split the job, or pass a larger --tolerance")
        raise typer.Exit(1) from None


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


def show_job(job: Job, as_json: bool) -> None:
    if as_json:
        from pipeline.io.result_file import parts_and_warnings

        print(parts_and_warnings(job.parts, job.warnings))
    else:
        rows = []
        for part in job.parts:
            width, height = part.outline.max(axis=0) - part.outline.min(axis=0)
            angles = ",".join(f"{angle:g}" for angle in part.rotations or ())
            size = f"{width:.2f} x {height:.2f}"
            rows.append((part.id, size, len(part.holes), part.quantity, part.material, angles, ", ".join(part.sources)))
        _show_table(("part", "size (mm)", "holes", "quantity", "material", "rotations", "source"), rows)
        if job.layers:
            print()
            _show_table(("file", "layer", "role", "why", "entities"), job.layers)
        print(f"\n{sum(part.quantity for part in job.parts):,} part(s) of {len(job.parts):,} kind(s)", flush=True)
    _show_notices(job.notes, job.warnings)


def show_result(result: Result, folder: Path) -> None:
    from pipeline.io.summary import summary

    _show_notices(result.notes[:_MOST_NOTES], result.warnings)
    if len(result.notes) > _MOST_NOTES:
        _say("note", f"{len(result.notes) - _MOST_NOTES} more notes are in report.html")
    for heading, text in summary(result):
        print(f"{heading:<15} {_printable(text)}")
    sheets = [name for name in result.files if name.startswith("sheet-")]
    names = [name for name in result.files if not name.startswith("sheet-")]
    names += [f"{sheets[0]} to {sheets[-1]}"] if len(sheets) > 1 else sheets
    print(f"{'Written':<15} {_printable(str(folder))}: {', '.join(names)}")
