"""Reading a user's file as bytes or text, with the refusals that all formats share."""

import codecs
import json
from pathlib import Path
from typing import Any

from pipeline.errors import InputError

SUFFIXES = (".dxf", ".svg", ".dwg", ".lbrn2", ".lbrn", ".ai", ".pdf")
"""Those of drawings. Of two files with one name, the earlier is taken."""

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's bytes. Raises InputError if it is missing, unreadable, blank or larger than `limit` bytes."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file; check the name and the folder")
        if (size := path.stat().st_size) > limit:
            raise InputError(
                f"{path}: its {size / 2**20:.0f} MB are past the limit of {limit >> 20} MB; split the file"
            )
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check its permissions") from None
    if not data or data.isspace():
        raise InputError(f"{path}: the file is empty; save or export it again")
    return data


def unicode_text(data: bytes) -> str | None:
    """The text of a file in any form of Unicode; None if it is in some code page."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError:
        # A stray byte does not turn a file that is otherwise UTF-8 into one in a code page.
        text = data.decode(encoding, "replace").lstrip("\ufeff")
        strays = text.count("\ufffd")
        return text if len(text) - len(text.encode("ascii", "ignore")) >= 2 * strays else None


def read_json(path: Path, limit: int) -> Any:
    """The value in a JSON file of at most `limit` bytes. Raises InputError if it is unreadable or not JSON."""
    data = read_bytes(path, limit)
    try:
        return json.loads(unicode_text(data) or data.decode("cp1252", "replace"))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not valid JSON ({error.msg}); mend it, or make the file again"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: this JSON is nested too deeply or holds an endless number; make it again") from None
