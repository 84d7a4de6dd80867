"""Which files of a folder are the drawings of a job."""

from pathlib import Path

from pipeline.drawing.diagnostics.log import Log
from pipeline.errors import InputError
from pipeline.io.files import SUFFIXES
from pipeline.io.output.ownership import earlier_files

_PICTURE_MARK = b'id="hullpair-picture"'
_HEAD_BYTES = 200


def drawings_in(folder: Path, log: Log) -> list[Path]:
    """The drawings directly in a folder, by name. Raises InputError if there are none.

    Files that hullpair wrote are left out. Of several with one name, only that in the first of SUFFIXES is read.
    """
    output_names = set[str]().union(*earlier_files(folder))
    entries = sorted((e for e in folder.iterdir() if not e.name.startswith(".")), key=lambda entry: entry.name)
    candidates = [entry for entry in entries if _is_drawing(entry) and entry.name not in output_names]
    firsts = {_name_of(entry): entry for entry in sorted(candidates, key=_rank, reverse=True)}
    drawings = []
    for entry in entries:
        if entry.is_dir():
            if not earlier_files(entry).ours and any(map(_is_drawing, entry.iterdir())):
                log.warn("folder-left-out", f"the drawings in its subfolder {entry.name} are left out; name it too")
        elif entry not in candidates:
            log.note("file-left-out", f"only drawings are read from a folder, not {entry.name}")
        elif _rank(first := firsts[_name_of(entry)]) < _rank(entry):
            log.note("twin-left-out", f"left out {entry.name}, since {first.name} is read")
        else:
            drawings.append(entry)
    if not drawings:
        raise InputError(f"{folder}: there is no drawing in this folder; name the files, a subfolder or a job list")
    return drawings


def code_if_unread(path: Path) -> str:
    """The code of the warning if this file of a folder gives no part. For a DXF or an SVG that is an error."""
    return {".dxf": "", ".svg": "", ".dwg": "dwg-left-out"}.get(path.suffix.lower(), "drawing-left-out")


def _is_backup(path: Path) -> bool:
    """Whether it is the copy that LightBurn keeps of the last version."""
    return path.suffix.lower().startswith(".lbrn") and path.stem.endswith("_backup")


def _name_of(path: Path) -> str:
    return (path.stem.removesuffix("_backup") if _is_backup(path) else path.stem).casefold()


def _rank(path: Path) -> tuple[bool, int]:
    return _is_backup(path), SUFFIXES.index(path.suffix.lower())


def _is_drawing(path: Path) -> bool:
    if path.suffix.lower() not in SUFFIXES or path.is_dir():
        return False
    if path.suffix.lower() != ".svg" or not path.is_file():
        return True
    with path.open("rb") as file:
        return _PICTURE_MARK not in file.read(_HEAD_BYTES)
