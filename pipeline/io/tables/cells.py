"""The cells that job lists and stock lists share: switches, options, grain and files."""

import re
import shlex
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection
from pathlib import Path, PureWindowsPath

from pipeline.drawing.diagnostics.log import Log
from pipeline.io.files import SUFFIXES
from pipeline.io.tables.columns.headings import SIDES, words
from pipeline.io.tables.table import Row
from pipeline.io.tables.words import as_unit, as_yes_or_no, folded, key_of, yes_or_no
from pipeline.settings import Settings, reading_options
from pipeline.units import unit_named

FileFinder = Callable[[str], Path]
"""From a cell to the file that it names. Raises ValueError if there is none."""

_SWITCH_WORDS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "enabled": (("enabled", "active", "include", "included"), ("disabled", "inactive", "skip", "exclude", "excluded")),
    "no rotation": (("locked", "lock", "fixed", "norotation"), ("free", "unlocked", "allowrotation")),
}
"""For each role that is a switch, the further words that mean yes, and those that mean no."""
_SWITCH_WORDS |= {"disabled": _SWITCH_WORDS["enabled"][::-1], "can rotate": _SWITCH_WORDS["no rotation"][::-1]}


def lacking_sides(roles: Collection[str]) -> list[str]:
    """The roles that a row needs besides these to have a shape: none with a drawing, or with two sizes."""
    sides = [role for role in SIDES if role in roles]
    if "file" in roles or "size" in roles:
        return []
    return [role for role in SIDES if role not in sides][: max(0, 2 - len(sides))]


def says(row: Row, role: str) -> bool | None:
    """A cell's yes or no; None if it is empty or neither, since a shop may use the heading for something else."""
    if role not in row.cells:
        return None
    for answer_given, keys in zip((True, False), _SWITCH_WORDS.get(role, ()), strict=False):
        if key_of(row.cells[role]) in keys:
            return answer_given
    return as_yes_or_no(row.cells[role])


def text_of(row: Row, role: str) -> str:
    """A cell's text with single spaces; empty if the row has none."""
    return " ".join(row.cells.get(role, "").split())


def unit_of(row: Row) -> str | None:
    """The unit of length that the row's units cell names; None if it is empty or counts pieces."""
    text = row.cells.get("units", "")
    is_no_length = not folded(text) or key_of(text) in words("cells", "pieces")
    return as_unit(text) if is_no_length else unit_named(text)


def options_of(row: Row, log: Log) -> tuple[str, ...]:
    """The row's reading options as command-line words, with its unit. Raises ValueError for bad ones.

    The cell has them as on the command line or, since a spreadsheet takes a leading dash for a formula, as gap=0.5.
    """
    text = row.cells.get("options", "").translate(str.maketrans({"–": "--", "—": "--", "“": '"', "”": '"'}))
    units = (f"--units={unit}",) if (unit := unit_of(row)) else ()
    if not re.match(r"--\w|[a-z_-]+=", text):
        if text:
            log.note("options", f"line {row.line}: {text[:40]!r} names no option such as --gap 0.5, and is passed over")
        return units
    try:
        flags = shlex.split(text.replace("\\", "\\\\"))
        Settings().with_flags(flags)
    except ValueError as error:
        raise ValueError(f"options {text!r}: {error}") from None
    given = dict.fromkeys(reading_options([*units, *flags]))
    for name, count in Counter(name for name, _ in given).items():
        if count > 1 and not isinstance(getattr(Settings(), name), tuple):
            log.note("option-twice", f"line {row.line} gives --{name.replace('_', '-')} twice; the last one holds")
    return (*units, *flags)


def grain_of(text: str, sides: dict[str, float]) -> float | None:
    """The angle of the grain in the part, 0 or 90, that a cell gives; None for no grain.

    `sides` are a rectangle's columns, along x and along y; a drawing's length is along x.
    """
    word = {"l": "length", "lengthwise": "length", "langs": "length", "w": "width"}.get(folded(text), folded(text))
    if word in sides:
        return 90.0 * list(sides).index(word)
    if sides and word in ("length", "long", "short"):
        along_x, along_y = sides.values()
        return 90.0 if (along_y > along_x) != (word == "short") else 0.0
    if word in ("length", "long", "along", "horizontal", "h"):
        return 0.0
    if word in ("width", "height", "short", "across", "cross", "crosswise", "vertical", "v", "quer", "90"):
        return 90.0
    try:
        return 0.0 if folded(text) != "any" and yes_or_no(text, "grain") else None
    except ValueError:
        raise ValueError(f"grain {text!r} is not understood; write yes, no, length or width") from None


def find_file(folder: Path, text: str) -> Path:
    """The file that Windows would find: either slash, any letter case, and the extension may be left off."""
    written = PureWindowsPath(text.strip('"'))
    try:
        for exact in (folder / text, folder / written.as_posix()):
            if exact.is_file():
                return exact
        path: Path | None = None if written.drive else folder
        for step in written.parts:
            path = path and _entry(path, step)
        if path and path.is_file():
            return path
    except (OSError, ValueError):
        pass
    raise ValueError(f"there is no file {text}; give its path from the folder of the list")


def _entry(folder: Path, name: str) -> Path | None:
    def key(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    if (folder / name).exists():
        return folder / name
    for wanted in ((key(name), key(name) + SUFFIXES[0]), *((key(name) + suffix,) for suffix in SUFFIXES[1:])):
        if matches := [entry for entry in folder.iterdir() if key(entry.name) in wanted]:
            break
    return matches[0] if len(matches) == 1 else None
