"""Which reader a drawing gets. Each is imported when it is first needed, since its libraries are slow to import."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from pipeline.drawing.reading import Reading
from pipeline.errors import HullpairError, InputError
from pipeline.settings import Settings

_BY_SUFFIX = {".svg": "svg", ".svgz": "svg", ".dwg": "dwg", ".pdf": "pdf", ".ai": "pdf"}
_BY_SUFFIX |= {".lbrn": "lightburn", ".lbrn2": "lightburn"}
_BY_SIGNATURE = {rb"AC(10\d\d|[12]\.\d)": "dwg", rb"%PDF": "pdf", rb"\s*0+\s*[\r\n]\s*SECTION": "dxf"}
"""These win over the suffix, since people rename a file to get it past a program."""


def read_drawing(path: Path, settings: Settings) -> Reading:
    """Whatever goes wrong in one drawing is an InputError that names it, so that the others are still read."""
    try:
        return _reader_of(path)(path, settings)
    except (HullpairError, OSError):
        raise
    except Exception as error:
        raise InputError(
            f"{path}: hullpair failed on it ({type(error).__name__}: {error}); export it again with only the lines to "
            "cut, and please report this with the file"
        ) from error


def _reader_of(path: Path) -> Callable[[Path, Settings], Reading]:
    head = b""
    if path.is_file():
        with path.open("rb") as file:
            head = file.read(40)
    signed = (name for signature, name in _BY_SIGNATURE.items() if re.match(signature, head))
    name = next(signed, _BY_SUFFIX.get(path.suffix.lower(), "dxf"))
    reader: Callable[[Path, Settings], Reading] = getattr(import_module(f"pipeline.io.{name}.reader"), f"read_{name}")
    return reader
