"""From the bytes of a file to an ezdxf document, or to a message that says why not."""

import io
import logging
import re
from pathlib import Path
from typing import NamedTuple

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import TYPE_TABLE

from pipeline import limits
from pipeline.errors import InputError
from pipeline.io.code_pages import code_page_named, likely_code_pages
from pipeline.io.dxf import runs
from pipeline.io.files import read_bytes, unicode_text

logging.getLogger("ezdxf").addHandler(logging.NullHandler())

_BINARY = b"AutoCAD Binary DXF\r\n\x1a\x00"
_OTHER_FORMATS = {
    rb"PK\x03\x04|\x1f\x8b": "a compressed archive, not DXF; unpack it first",
    rb"ISO-10303": "a STEP model, not DXF; export the flat face as DXF",
    rb"\s*<": "XML or a web page, not DXF; download the DXF itself or, if it is an SVG, end its name in .svg",
    rb"%!PS|\xc5\xd0\xd3\xc6": "PostScript, not DXF; save it as PDF or SVG",
    rb"version https://git-lfs": "a Git LFS pointer, not the drawing; run git lfs pull",
}
_COMMON_ENTITIES = (b"LINE", b"ARC", b"CIRCLE", b"LWPOLYLINE", b"VERTEX", b"SPLINE", b"INSERT", b"POINT")
_SECTION = re.compile(r"^\s*0+\s*\n\s*SECTION", re.MULTILINE)
_ENTITIES = re.compile(r"ENTITIES[ \t]*\n *0")
_END_OF_SECTION = re.compile(r"\n *0\n(ENDSEC|EOF)[ \t\x1a]*$", re.MULTILINE)
_GEOMETRY_CODES = {*range(10, 14), *range(20, 24), 40, 41, 42, 50, 51}
_PLAINLY_LIKELIER = 2.0
"""The log10 of the odds by which another code page must lead to outweigh the header's."""
_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3\s+(\S+)")


class Document(NamedTuple):
    """A loaded DXF file, with what ezdxf's drawing does not tell: stated units, repairs and followers."""

    drawing: Drawing
    unit_code: int | None
    measurement: int | None
    """$INSUNITS and $MEASUREMENT as the file states them; ezdxf makes up metres for a file with no header."""
    repaired: bool
    losses: list[str]
    followers: list[list[runs.Follower]]


def load(path: Path, encoding: str | None = None) -> Document:
    """Read a text or binary DXF file, repairing damaged text if possible. Raises InputError if it cannot be read."""
    data = read_bytes(path, limits.FILE_BYTES)
    for signature, what in _OTHER_FORMATS.items():
        if re.match(signature, data[:200]):
            raise InputError(f"{path}: this is {what}")
    binary = data.startswith(_BINARY)
    _check_count(path, data, b"\0" if binary else b"\n")
    if binary and b"EOF" not in data[-16:]:
        raise _cut_short(path)
    text = "" if binary else _whole_text(path, data, encoding)
    losses: list[str] = []
    repaired = False
    shorter, followers = runs.without_followers(text)
    # ezdxf raises anything from IndexError to StopIteration on a damaged file.
    try:
        drawing = Drawing.load(binary_tags_loader(data)) if binary else Drawing.read(io.StringIO(shorter))
    except Exception as first_error:
        try:
            if binary:
                raise
            drawing, losses = _recover(text)
            repaired, followers = True, []
        except Exception:
            detail = " ".join(str(first_error).split())[:120]
            raise InputError(f"{path}: the DXF is damaged beyond repair ({detail}); export it again") from None

    def stated(name: str) -> int | None:
        value = drawing.header.get(name)
        return value if isinstance(value, int) and (name.encode() in data if binary else name in text) else None

    return Document(drawing, stated("$INSUNITS"), stated("$MEASUREMENT"), repaired, losses, followers)


def _check_count(path: Path, data: bytes, separator: bytes) -> None:
    """Refuse too many entities by counting in the bytes, since loading a million takes minutes and gigabytes."""
    if data.count(separator) <= limits.ENTITIES:
        return
    if (count := sum(data.count(separator + name) for name in _COMMON_ENTITIES)) > limits.ENTITIES:
        raise InputError(f"{path}: its {count:,} entities are past the limit of {limits.ENTITIES:,}; split the drawing")


def _cut_short(path: Path) -> InputError:
    return InputError(f"{path}: the file is cut short, so parts may be missing; copy or export it again")


def _decoded(data: bytes, encoding: str | None) -> str:
    named = _CODE_PAGE.search(data[:20_000])
    stated = code_page_named(named[1].decode("ascii", "replace")) if named else None
    # A few letters of a code page can pass for damaged UTF-8, but hardly for sound UTF-8.
    text = unicode_text(data)
    if text is not None and ("\ufffd" not in text or (encoding or stated) in (None, "cp1252")):
        return text
    if not encoding and stated in (None, "cp1252"):  # Many programs write 1252 whatever they use.
        odds = dict(likely_code_pages(data))
        likeliest = next(iter(odds))
        stated = stated if stated in odds and odds[likeliest] - odds[stated] < _PLAINLY_LIKELIER else likeliest
    return data.decode(encoding or stated or "cp1252", "replace")


def _whole_text(path: Path, data: bytes, encoding: str | None) -> str:
    text = _decoded(data, encoding).lstrip()
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if re.search(r"SECTION[ \t]", text[:1000]):
        text = re.sub(r"[ \t]+$", "", text, flags=re.MULTILINE)
    if not _SECTION.search(text, 0, 100_000):
        raise InputError(f"{path}: this is not a DXF file; export the drawing as DXF")
    # A file that ends early is whole enough if its entities are.
    if not text[-100:].rstrip("\x1a\x00 \t\n").endswith("\nEOF"):
        start = _ENTITIES.search(text)
        if not (start and _END_OF_SECTION.search(text, start.start())):
            raise _cut_short(path)
    return text


def _recover(text: str) -> tuple[Drawing, list[str]]:
    """The drawing, and what the repair could not save."""
    text, emptied = _with_numbers_filled_in(text)
    # Escapes keep the letters whole in whichever code page the header names.
    escaped = re.sub(r"[^\x00-\x7f]", lambda letter: f"\\U+{min(ord(letter[0]), 0xFFFD):04X}", text)
    drawing, auditor = recover.read(io.BytesIO(escaped.encode()))
    removed = [
        fix.message for fix in auditor.fixes if re.search(r"(Deleted|Removed) (entity|INSERT|[A-Z]+\(#)", fix.message)
    ]
    return drawing, [error.message for error in auditor.errors] + removed + emptied


def _with_numbers_filled_in(text: str) -> tuple[str, list[str]]:
    """The text with 0 for each number that a program left out, and a message for each lost coordinate or size."""
    lines, losses, section = text.split("\n"), [], ""
    for at in range(0, len(lines) - 1, 2):
        code, value = lines[at].strip(), lines[at + 1].strip()
        if code == "2" and at and lines[at - 1].strip() == "SECTION":
            section = value
        elif not value and code.isdecimal() and int(code) in TYPE_TABLE:
            lines[at + 1] = "0"
            if section in ("ENTITIES", "BLOCKS") and int(code) in _GEOMETRY_CODES:
                losses.append(f"line {at + 2} has no number, and was read as 0")
    return "\n".join(lines), losses
