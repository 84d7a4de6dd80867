"""File names from outside, which never lead out of a job's folder."""

import contextlib
import re
import unicodedata
from collections.abc import Collection
from pathlib import Path

from pipeline import limits
from pipeline.errors import InputError
from pipeline.io.inputs import LISTS
from pipeline.io.tables.cells import FileFinder, find_file

_LONGEST_STEM = 150
"""The most bytes of a name before its suffix."""
_DEVICES = r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?"


def safe_name(given: str) -> str:
    """The last step of a path, in letters that every system takes."""
    name = unicodedata.normalize("NFC", re.split(r"[/\\]", given)[-1]).encode("utf-8", "replace").decode()
    name = " ".join(re.sub(r'[<>:"|?*\x00-\x1f\x7f]', "_", name).split()).strip(". ")
    stem, dot, suffix = name.rpartition(".") if "." in name else (name, "", "")
    stem = stem.encode()[:_LONGEST_STEM].decode("utf-8", "ignore") or "file"
    return f"{'_' if re.fullmatch(_DEVICES, stem) else ''}{stem}{dot}{suffix[:8]}"


def is_list(name: str) -> bool:
    """Whether the name has the suffix of a job list or a stock list."""
    return name.lower().endswith(LISTS)


def check_size(name: str, size: int) -> None:
    """Raise InputError if so many bytes are past the limit for a file of this name."""
    limit = limits.TABLE_BYTES if is_list(name) else limits.FILE_BYTES
    if size > limit:
        raise InputError(f"{name}: it is past the limit of {limit >> 20} MB; split the file")


def unused(name: str, taken: Collection[str]) -> str:
    """The name, with -2, -3 and so on before its suffix if it is taken in any letter case."""
    path, known = Path(name), {other.casefold() for other in taken}
    numbered = (f"{path.stem}-{number}{path.suffix}" for number in range(2, len(known) + 3))
    return next(candidate for candidate in (name, *numbered) if candidate.casefold() not in known)


def finder_in(*folders: Path) -> FileFinder:
    """A finder of drawings that takes only the last step of a list's path, and looks only in these folders."""

    def find(text: str) -> Path:
        name = safe_name(text.strip('"'))
        for folder in folders:
            with contextlib.suppress(ValueError):
                if (path := find_file(folder, name)).resolve().parent == folder.resolve():
                    return path
        raise ValueError(f"the drawing {name} is not in this job; drop it together with the list")

    return find
