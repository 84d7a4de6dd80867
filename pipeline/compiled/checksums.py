"""Checksums of the cached kernels. Numba has none: it fails on an emptied file, and would run a garbled one."""

import contextlib
import io
import json
import pickletools
import secrets
import zlib
from collections import deque
from pathlib import Path

_CHECKSUMS = "checksums.json"
_NUMBAS_FILES = "*/*.nb[ic]"


def record(folder: Path) -> None:
    """Note the checksums of the files as they are now."""
    temporary = folder / f".{secrets.token_hex(8)}"
    with contextlib.suppress(OSError):
        temporary.write_text(json.dumps({path.name: zlib.crc32(data) for path, data in _contents(folder)}), "utf-8")
        temporary.replace(folder / _CHECKSUMS)


def remove_damaged(folder: Path) -> bool:
    """Delete the files that are not as they were written, so that they are compiled again. Says if there were any."""
    try:
        known = dict(json.loads((folder / _CHECKSUMS).read_bytes()))
    except (OSError, ValueError, TypeError):
        known = {}
    damaged = [
        path
        for path, data in _contents(folder)
        if not (known[path.name] == zlib.crc32(data) if path.name in known else _seems_whole(data))
    ]
    for path in damaged:
        with contextlib.suppress(OSError):
            path.unlink()
    if damaged:
        record(folder)
    return bool(damaged)


def _contents(folder: Path) -> list[tuple[Path, bytes]]:
    contents = []
    for path in folder.glob(_NUMBAS_FILES):
        with contextlib.suppress(FileNotFoundError, PermissionError):  # Another run may be replacing it.
            contents.append((path, path.read_bytes()))
    return contents


def _seems_whole(data: bytes) -> bool:
    """For a file that has no checksum yet, as another run may just have written it: it is pickles, to its end."""
    stream = io.BytesIO(data)
    try:
        while deque(pickletools.genops(stream), maxlen=1) and stream.tell() < len(data):
            pass
    except ValueError:
        return False
    return True
