"""What PDFium does not tell of a PDF, from pypdf: its layers, units and scales, and whether its streams are whole."""

import io
import logging
import re
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

from pypdf import PdfReader, PdfWriter
from pypdf.filters import ASCII85Decode
from pypdf.generic import DictionaryObject, NameObject, NumberObject

from pipeline import limits
from pipeline.errors import InputError
from pipeline.io.pdf.records import PdfLayer

LAYER_KEY = "HullpairLayer"
"""Under this, each layer's dictionary is given its index, which PDFium hands back with whatever lies on it."""

_DAMAGED = "it is damaged, so lines may be missing"
_INLINE_IMAGE, _STRING = re.compile(rb"(?<![^\s])BI\s*/"), re.compile(rb"\([^()]*\)")
_LONGEST_BLANK = 16
"""Bytes. A longer run of zeros is what a failed copy leaves."""


def _resolved(value: Any) -> Any:
    return value.get_object() if hasattr(value, "get_object") else value


def _entry(dictionary: Any, key: str, default: Any = None) -> Any:
    return _resolved(dictionary.get(key, default)) if isinstance(dictionary, dict) else default


def _listed(value: Any) -> list[Any]:
    return [item for item in map(_resolved, value if isinstance(value, list) else [value]) if isinstance(item, dict)]


def _holders(holder: Any, seen: set[int]) -> Iterator[Any]:
    """A page, and the forms that it may draw at any depth."""
    seen.add(id(holder))
    yield holder
    for form in _listed(list(_entry(_entry(holder, "/Resources"), "/XObject", {}).values())):
        if form.get("/Subtype") == "/Form" and id(form) not in seen:
            yield from _holders(form, seen)


class _Damage(logging.Handler):
    def emit(self, _: logging.LogRecord) -> None:
        raise InputError(_DAMAGED)


def check_streams(reader: PdfReader, numbers: Sequence[int]) -> None:
    """Raises InputError if a stream of these pages is missing or damaged. Both libraries would go on with the rest."""
    logging.getLogger("pypdf.filters").addHandler(_Damage(logging.WARNING))
    for page in (reader.pages[number - 1] for number in numbers):
        contents = _entry(page, "/Contents", [])
        streams = [*map(_resolved, contents if isinstance(contents, list) else [contents]), *_holders(page, set())]
        for stream in (stream for stream in streams if stream is not page):
            if not hasattr(stream, "get_data"):
                raise InputError(_DAMAGED)
            _check_packing(stream)
        for holder in _holders(page, set()):
            content = page.get_contents() if holder is page else holder
            _check_content(b"" if content is None else content.get_data(), holder, page)


def _check_packing(stream: Any) -> None:
    """Holds a packed stream to its end and its checksum, which pypdf passes over, and a plain one to the syntax."""
    filters = _entry(stream, "/Filter", [])
    filters = filters if isinstance(filters, list) else [filters]
    if not filters and b"\0" * _LONGEST_BLANK in (data := stream.get_data()) and not _INLINE_IMAGE.search(data):
        raise InputError(_DAMAGED)
    if filters not in (["/FlateDecode"], ["/ASCII85Decode", "/FlateDecode"]):
        return
    stream.write_to_stream(written := io.BytesIO())
    packed = written.getvalue().partition(b"\nstream\n")[2].rpartition(b"\nendstream")[0]
    packed = ASCII85Decode.decode(packed) if len(filters) > 1 else packed
    unpacker = zlib.decompressobj(-zlib.MAX_WBITS)  # Without the header, since some programs leave the checksum off.
    try:
        data = unpacker.decompress(packed[2:], limits.FILE_BYTES)
    except zlib.error:
        raise InputError(_DAMAGED) from None
    if len(data) >= limits.FILE_BYTES:
        raise InputError(f"a page unpacks to more than the limit of {limits.FILE_BYTES >> 20} MB; split the drawing")
    stated = unpacker.unused_data[:4]
    if packed.strip() and not (unpacker.eof and (len(stated) < 4 or stated == zlib.adler32(data).to_bytes(4))):
        raise InputError(_DAMAGED)


def _check_content(data: bytes, holder: Any, page: Any) -> None:
    """PDFium passes over a form that is not there, and stops at a bracket that closes nothing."""
    if _INLINE_IMAGE.search(data):
        return
    data = re.sub(rb"(?s)\\.", b"", data)
    for _ in range(limits.FORM_DEPTH):
        data, strings = _STRING.subn(b" ", data)
        if not strings:
            break
    data = re.sub(rb"%[^\r\n]*", b"", data)
    known = {name for own in (holder, page) for name in _entry(_entry(own, "/Resources"), "/XObject", {})}
    drawn = {name.decode() for name in re.findall(rb"(/[\w.-]+)\s+Do\b", data)}
    if b")" in data or b"(" in data or (drawn - known and (holder is page or "/Resources" in holder)):
        raise InputError(_DAMAGED)


def drawn_annotations(page: Any) -> int:
    """How many of the page's annotations are shapes that a viewer shows as it does the drawing's own."""
    shapes = ("/Circle", "/Square", "/Polygon", "/PolyLine", "/Line", "/Ink")
    return sum(
        # AutoCAD puts a square without a border on each text.
        _entry(own, "/Subtype") in shapes and ("/AP" in own or list(_entry(own, "/Border", []))[2:3] != [0])
        for own in _listed(_entry(page, "/Annots", []))
    )


def user_unit(page: Any) -> float:
    """Points in a unit of the page's user space."""
    return float(_entry(page, "/UserUnit", 1))


def measures(page: Any) -> list[tuple[float, str]]:
    """The scales that the page's viewports state, as `Page.measures` has them."""
    formats = (_listed(_entry(_entry(view, "/Measure"), "/X", []))[:1] for view in _listed(_entry(page, "/VP", [])))
    return [(float(_entry(x, "/C", 0)), str(_entry(x, "/U", "")).strip()) for first in formats for x in first]


def with_numbered_layers(reader: PdfReader, data: bytes) -> tuple[bytes, list[PdfLayer]]:
    """The file with LAYER_KEY in each layer, and with the forms that belong to one marked so; and the layers."""
    if "/OCProperties" not in reader.root_object:
        return data, []
    writer, layers, seen = PdfWriter(clone_from=reader), list[PdfLayer](), set[int]()
    shown = _entry(_entry(writer.root_object, "/OCProperties"), "/D", {})
    on, off = (set(map(id, _listed(_entry(shown, state, [])))) for state in ("/ON", "/OFF"))

    def is_on(group: Any) -> bool:
        return id(group) not in off and (id(group) in on or _entry(shown, "/BaseState") != "/OFF")

    def numbered(layer: Any) -> Any:
        """A group, or a membership in several, which is shown as its policy says."""
        groups = _listed(_entry(layer, "/OCGs", [])) if layer.get("/Type") == "/OCMD" else [layer]
        policy, states = _entry(layer, "/P", "/AnyOn"), [is_on(group) for group in groups]
        is_shown = (all if policy.startswith("/All") else any)(state == policy.endswith("On") for state in states)
        name = " ".join(str(_entry(groups[0], "/Name", "")).split()) if groups else ""
        layer[NameObject(f"/{LAYER_KEY}")] = NumberObject(len(layers))
        layers.append(PdfLayer(name or "0", bool(groups) and not is_shown))
        return layer

    for holder in (holder for page in writer.pages for holder in _holders(page, seen)):
        for layer in _listed(list(_entry(_entry(holder, "/Resources"), "/Properties", {}).values())):
            if layer.get("/Type") in ("/OCG", "/OCMD") and f"/{LAYER_KEY}" not in layer:
                numbered(layer)
        if isinstance(layer := _entry(holder, "/OC"), DictionaryObject):
            index = (layer if f"/{LAYER_KEY}" in layer else numbered(layer))[f"/{LAYER_KEY}"]
            holder.set_data(f"/OC <</{LAYER_KEY} {index}>> BDC\n".encode() + holder.get_data() + b"\nEMC")
    writer.write(out := io.BytesIO())
    return out.getvalue(), layers
