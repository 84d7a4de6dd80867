"""Paths that work on Windows past its limit of 260 characters, and still read as the user wrote them."""

import ntpath
import os
import sys
from collections.abc import Generator
from os import PathLike
from pathlib import Path, PureWindowsPath, WindowsPath
from typing import Self

_EXTENDED, _EXTENDED_SHARE = "\\\\?\\", "\\\\?\\UNC\\"
_LONGEST_PLAIN = 200
"""Characters. This leaves room for what a library adds to a name."""


def user_path(given: str | PathLike[str]) -> Path:
    """A path that comes from the user. Those that are made from it, by joining or listing, are of its kind."""
    return _AnyLengthPath(given) if sys.platform == "win32" else Path(given)


def for_walking(folder: str | PathLike[str]) -> str:
    """A folder's name for a library that joins names to it as text, however long they are."""
    return extended(folder) if sys.platform == "win32" else os.fspath(folder)


def extended(path: str | PathLike[str]) -> str:
    """The form of a Windows path to which no limit applies."""
    whole = ntpath.abspath(str(PureWindowsPath(path)))
    if whole.startswith((_EXTENDED, "\\\\.\\")):
        return whole
    return _EXTENDED_SHARE + whole[2:] if whole.startswith("\\\\") else _EXTENDED + whole


def plain(name: object) -> str:
    """A file's name as the system gave it, in the form that people know."""
    text = str(name)
    return "\\\\" + text[len(_EXTENDED_SHARE) :] if text.startswith(_EXTENDED_SHARE) else text.removeprefix(_EXTENDED)


class _AnyLengthPath(WindowsPath):
    def __fspath__(self) -> str:
        return extended(str(self)) if len(ntpath.abspath(str(self))) > _LONGEST_PLAIN else str(self)

    def iterdir(self) -> Generator[Self, None, None]:
        """From Python 3.13 on, pathlib's own goes by the plain name."""
        return (self / name for name in os.listdir(self))  # noqa: PTH208

    def resolve(self, strict: bool = False) -> Self:
        try:
            return type(self)(plain(super().resolve(strict)))
        except OSError:  # Some drives cannot tell the final name of a file, or of a long one.
            whole = type(self)(ntpath.abspath(str(self)))
            if strict or whole == whole.parent:
                raise
            return whole.parent.resolve() / whole.name
