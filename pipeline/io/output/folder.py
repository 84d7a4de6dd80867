"""Replacing the files of an output folder all together, or not at all.

The new files are written to a staging folder first. Then, under a lock, the old ones are moved into an undo
folder and the new ones into their place. Whoever next finds an undo folder puts the old files back, so even
a process killed in those few milliseconds loses nothing.
"""

import contextlib
import json
import os
import secrets
import shutil
import sys
import time
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from pipeline import progress
from pipeline.errors import OutputError
from pipeline.io.output.ownership import RESULT, SHEET, EarlierFiles, earlier_files
from pipeline.paths import for_walking, plain

_LOCK, _UNDO, _STAGING, _JOURNAL = ".hullpair.lock", ".hullpair-undo", ".hullpair-new-", "arriving.json"
_LOCK_SECONDS = 120
_IN_USE = 32, 33
"""Windows' errors for a file that another program holds."""
_PAUSES = 0.01, 0.05, 0.2, 0.7
"""Seconds between attempts to move a file."""


@contextlib.contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except TimeoutError:
        raise OutputError(f"{path}: another run is writing here; try again when it has finished") from None
    except OSError as error:
        if getattr(error, "winerror", None) in _IN_USE and error.filename:
            raise OutputError(
                f"{plain(error.filename)}: this is open in another program, such as Excel; earlier output is "
                "unchanged; close it there and run again, or choose another folder"
            ) from None
        raise OutputError(
            f"{path}: cannot be written ({error.strerror or error}); earlier output is unchanged; free some space, "
            "close any program that has these files open, or choose another folder"
        ) from None


def check_writable(folder: Path, names: Collection[str], inputs: Collection[Path]) -> None:
    """Fail before the work rather than after it, if files of these names could not be written."""
    with _reported(folder):
        nearest = next(path for path in (folder.resolve(), *folder.resolve().parents) if path.exists())
        if not nearest.is_dir():
            raise OutputError(f"{nearest}: this is a file, so it cannot hold the output; choose a folder with -o")
        if not os.access(nearest, os.W_OK):
            raise PermissionError(0, "Permission denied")
        if folder.is_dir():
            with at_rest(folder):
                _check_nothing_is_lost(folder, earlier := earlier_files(folder), names, inputs)
                for name in sorted(earlier.ours) if sys.platform == "win32" else ():
                    _move(folder / name, folder / name)  # This fails if it is open.


def _move(path: Path, target: Path) -> None:
    """On Windows, a virus scanner or a program that only reads a file may hold it for a moment."""
    move = path.rename if path.is_dir() else path.replace
    for pause in _PAUSES if sys.platform == "win32" else ():
        with contextlib.suppress(PermissionError):
            move(target)
            return
        time.sleep(pause)
    move(target)


def write_file(path: Path, content: bytes, *, outlasts_a_power_cut: bool = False) -> None:
    """Write one file atomically, making its folder if need be. Raises OutputError if that fails."""
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    with _reported(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as file:
                file.write(content)
                if outlasts_a_power_cut:
                    file.flush()
                    os.fsync(file.fileno())
            _move(temporary, path)
        finally:
            temporary.unlink(missing_ok=True)


def recover(folder: Path) -> None:
    """Wait for a run that is just replacing the files, or undo one that was killed while it did."""
    with _reported(folder):
        if (folder / _UNDO).exists():
            with _locked(folder / _LOCK, _LOCK_SECONDS):
                _roll_back(folder)


@contextlib.contextmanager
def at_rest(folder: Path) -> Iterator[None]:
    """Keep other runs from replacing the files while they are looked at. On Windows, a reader would make that fail."""
    with _reported(folder), contextlib.ExitStack() as lock:
        if folder.is_dir():
            lock.enter_context(_locked(folder / _LOCK, _LOCK_SECONDS))
            _roll_back(folder)
        yield


def replace_output(
    folder: Path, files: Iterable[tuple[str, bytes]], inputs: Collection[Path], *, carried_over: Collection[str] = ()
) -> list[str]:
    """Replace the earlier output with `files`, and return the names that look like output but are the user's.

    Those are left as they are. A run that only adds to the earlier result names the files that it has `carried_over`.
    Edits to those may stay.
    """
    with _reported(folder), _staging(folder.resolve()) as staged:
        for name, content in files:
            (staged / name).write_bytes(content)
        if not folder.exists():
            progress.report(progress.COMMITTING)
            with contextlib.suppress(OSError):  # Another run may just have made it.
                staged.rename(folder.resolve())
                return []
        with at_rest(folder):
            earlier = earlier_files(folder, record_is_ours=bool(carried_over))
            kept = earlier.changed.intersection(carried_over)
            new = sorted({entry.name for entry in staged.iterdir()} - kept)
            _check_nothing_is_lost(folder, earlier, new, inputs)
            progress.report(progress.COMMITTING)
            _swap(folder, staged, earlier.ours, new)
            sheets = {entry.name for entry in folder.iterdir() if SHEET.fullmatch(entry.name)}
            return sorted((sheets | earlier.changed).difference(new))


def _check_nothing_is_lost(folder: Path, earlier: EarlierFiles, new: Collection[str], inputs: Collection[Path]) -> None:
    read = {path.resolve() for path in inputs}
    for name in sorted(earlier.ours.union(new), key=lambda name: (name != RESULT, name)):
        if folder.resolve() / name in read:
            raise OutputError(
                f"{folder / name}: this input would be replaced by the output; choose another folder with -o"
            )
        if name in earlier.changed:
            raise OutputError(
                f"{folder / name}: this was changed after hullpair wrote it, and will not be replaced; "
                "move or delete it, or choose another folder"
            )
        if name not in earlier.ours and os.path.lexists(folder / name):
            raise OutputError(
                f"{folder / name}: hullpair did not write this, and will not replace it; "
                "move it, or choose another folder"
            )


def _swap(folder: Path, staged: Path, old: set[str], new: list[str]) -> None:
    undo = folder / _UNDO
    try:
        undo.mkdir()
        for name in old:
            _move(folder / name, undo / name)
        (staged.parent / _JOURNAL).write_text(json.dumps(new), encoding="utf-8")
        _move(staged.parent / _JOURNAL, undo / _JOURNAL)
        for name in new:
            _move(staged / name, folder / name)
        _move(undo, staged.parent / "old")
    except BaseException:
        _roll_back(folder)
        raise


def _roll_back(folder: Path) -> None:
    undo = folder / _UNDO
    if (undo / _JOURNAL).exists():
        for name in json.loads((undo / _JOURNAL).read_bytes()):
            (folder / Path(name).name).unlink(missing_ok=True)
        (undo / _JOURNAL).unlink()
    if undo.exists():
        for entry in undo.iterdir():
            _move(entry, folder / entry.name)
        undo.rmdir()


@contextlib.contextmanager
def _locked(path: Path, seconds: float) -> Iterator[None]:
    """Hold a lock file, waiting at most `seconds` for it. The system frees the lock when its process dies."""
    from filelock import FileLock  # Slow to import, and reading needs this module too.

    with FileLock(path, timeout=seconds):
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                path.unlink()


@contextlib.contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """An empty folder on the same disk: beside the output if possible, so that nothing shows in it meanwhile."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    name = _STAGING + secrets.token_hex(6)
    stage = (folder if os.path.ismount(folder) else folder.parent) / name
    try:
        stage.mkdir()
    except OSError:
        if not folder.is_dir():
            raise
        (stage := folder / name).mkdir()
    try:
        with _locked(stage / _LOCK, 0):
            (stage / "new").mkdir()
            for other in set(stage.parent.glob(f"{_STAGING}*")) - {stage}:
                _remove_if_abandoned(other)
            yield stage / "new"
    finally:
        shutil.rmtree(for_walking(stage), ignore_errors=True)


def _remove_if_abandoned(stage: Path) -> None:
    """Its run may end at any moment, or be so young that it has nothing in it but its lock."""
    with contextlib.suppress(OSError):
        if any(not entry.name.startswith(".") for entry in stage.iterdir()):
            with _locked(stage / _LOCK, 0):
                pass
            shutil.rmtree(for_walking(stage))
