"""A PDF's paths and texts, from PDFium. This runs in a process of its own."""

import ctypes
import io
import pathlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pypdfium2
from pypdf import PdfReader
from pypdfium2 import raw

from pipeline import limits
from pipeline.errors import InputError
from pipeline.io.pdf import structure
from pipeline.io.pdf.records import Document, Outline, Page, Path, PdfLayer, Text

_Map = Callable[[complex], complex]

_ENCRYPTED = "it is encrypted; save it again without a password or restrictions, or export it as DXF or SVG"


def parse(path: str, wanted: Sequence[int]) -> Document:
    """The file with what is on these pages, or on all. Raises InputError if it cannot be read whole."""
    data = pathlib.Path(path).read_bytes()
    try:
        document = pypdfium2.PdfDocument(data)
    except pypdfium2.PdfiumError as error:
        is_locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
        raise InputError(_ENCRYPTED if is_locked else "it is damaged, or is no PDF") from None
    if raw.FPDF_GetSecurityHandlerRevision(document) != -1:
        raise InputError(_ENCRYPTED)
    reader, count = PdfReader(io.BytesIO(data)), len(document)
    if beyond := [number for number in wanted if number > count]:
        raise InputError(f"it has no page {beyond[0]}, but only {count}; mend --pages")
    numbers = wanted or range(1, count + 1)
    structure.check_streams(reader, numbers)
    makers = " ".join(document.get_metadata_value(key) for key in ("Creator", "Producer"))
    data, layers = structure.with_numbered_layers(reader, data)
    walker, document = _Walker(layers), pypdfium2.PdfDocument(data)
    return Document([walker.page(document[k], reader.pages[k], k + 1 in numbers) for k in range(count)], makers)


def _values(function: Any, handle: Any, kind: Any, count: int) -> list[Any]:
    """What one of PDFium's functions gives through so many pointers."""
    values = [kind() for _ in range(count)]
    function(handle, *values)
    return [value.value for value in values]


def _color(function: Any, item: Any) -> int | None:
    """None if it is wholly transparent. A pattern, which has no one colour, counts as black."""
    red, green, blue, alpha = channels = [ctypes.c_uint() for _ in range(4)]
    if not function(item, *channels):
        return 0
    return red.value << 16 | green.value << 8 | blue.value if alpha.value else None


def _within(item: Any, outer: _Map) -> _Map:
    raw.FPDFPageObj_GetMatrix(item, matrix := raw.FS_MATRIX())
    x, y, origin = complex(matrix.a, matrix.b), complex(matrix.c, matrix.d), complex(matrix.e, matrix.f)
    x, y, origin = outer(x) - outer(0j), outer(y) - outer(0j), outer(origin)
    return lambda z: z.real * x + z.imag * y + origin


class _Walker:
    def __init__(self, layers: Sequence[PdfLayer]) -> None:
        self._layers, self._objects, self._points = layers, 0, 0
        self._clips: dict[tuple[Outline, ...], tuple[Outline, ...]] = {}

    def page(self, page: Any, dictionary: Any, is_wanted: bool) -> Page:
        turns, unit = page.get_rotation() // 90, structure.user_unit(dictionary)
        kinds = (
            raw.FPDFAnnot_GetSubtype(raw.FPDFPage_GetAnnot(page, k)) for k in range(raw.FPDFPage_GetAnnotCount(page))
        )
        annotations = sum(kind not in (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP) for kind in kinds)
        drawn, measures = structure.drawn_annotations(dictionary), structure.measures(dictionary)
        self._page = Page(page.get_bbox(), turns, unit, [], [], [], annotations, drawn, measures)
        if is_wanted:
            self._letters = page.get_textpage()
            items = (raw.FPDFPage_GetObject(page, k) for k in range(raw.FPDFPage_CountObjects(page)))
            self._visit(items, lambda z: z, PdfLayer(), (), 0)
        return self._page

    def _visit(
        self, items: Iterable[Any], outer: _Map, owner: PdfLayer, clipped: tuple[Outline, ...], depth: int
    ) -> None:
        if depth > limits.FORM_DEPTH:
            raise InputError(f"its groups are nested past the limit of {limits.FORM_DEPTH} levels; ungroup them")
        for item in items:
            self._objects += 1
            if self._objects > limits.ENTITIES or self._points > limits.POINTS:
                most = f"{limits.ENTITIES:,} shapes or {limits.POINTS:,} points"
                raise InputError(f"it has more than the limit of {most}; choose --pages, or split the drawing")
            kind, place, layer = raw.FPDFPageObj_GetType(item), _within(item, outer), self._layer_of(item, owner)
            clips = self._clips.setdefault(clips := clipped + self._clips_of(item, outer), clips)
            if kind == raw.FPDF_PAGEOBJ_FORM:
                inner = (raw.FPDFFormObj_GetObject(item, k) for k in range(raw.FPDFFormObj_CountObjects(item)))
                self._visit(inner, place, layer, clips, depth + 1)
            elif kind == raw.FPDF_PAGEOBJ_PATH:
                self._path(item, place, layer, clips)
            elif kind == raw.FPDF_PAGEOBJ_SHADING and clips:
                # A gradient is painted through its shape.
                self._page.paths.append(Path(clips[-1], None, 0, False, 0, layer, clips[:-1]))
            elif kind == raw.FPDF_PAGEOBJ_TEXT:
                self._text(item, place, layer)
            elif kind == raw.FPDF_PAGEOBJ_IMAGE:
                self._page.images.append((place(0.5 + 0.5j), layer))

    def _layer_of(self, item: Any, layer: PdfLayer) -> PdfLayer:
        """The innermost of its layers, which is off if any of them is."""
        for k in range(raw.FPDFPageObj_CountMarks(item)):
            mark, index = raw.FPDFPageObj_GetMark(item, k), ctypes.c_int()
            if raw.FPDFPageObjMark_GetParamIntValue(mark, structure.LAYER_KEY.encode(), index):
                name, is_off = self._layers[index.value]
                layer = layer if layer.is_off else PdfLayer(name, is_off)
        return layer

    def _outline(self, segments: Iterable[Any], place: _Map) -> Outline:
        subpaths, controls = list[list[tuple[complex, ...]]](), list[complex]()
        for segment in segments:
            self._points += 1
            kind = raw.FPDFPathSegment_GetType(segment)
            controls.append(place(complex(*_values(raw.FPDFPathSegment_GetPoint, segment, ctypes.c_float, 2))))
            if kind == raw.FPDF_SEGMENT_MOVETO or not subpaths:
                subpaths.append([])
            if kind != raw.FPDF_SEGMENT_BEZIERTO or len(controls) == 3:
                subpaths[-1].append(tuple(controls))
                controls = []
                if raw.FPDFPathSegment_GetClose(segment):
                    subpaths[-1].append(subpaths[-1][0])
                    subpaths.append(subpaths[-1][:1])
        return tuple(tuple(subpath) for subpath in subpaths if len(subpath) > 1)

    def _clips_of(self, item: Any, outer: _Map) -> tuple[Outline, ...]:
        clip, outlines = raw.FPDFPageObj_GetClipPath(item), []
        for path in range(raw.FPDFClipPath_CountPaths(clip)):
            count = raw.FPDFClipPath_CountPathSegments(clip, path)
            outlines.append(
                self._outline((raw.FPDFClipPath_GetPathSegment(clip, path, k) for k in range(count)), outer)
            )
        return tuple(outlines)

    def _path(self, item: Any, place: _Map, layer: PdfLayer, clips: tuple[Outline, ...]) -> None:
        is_filled, is_stroked = _values(raw.FPDFPath_GetDrawMode, item, ctypes.c_int, 2)
        stroke = _color(raw.FPDFPageObj_GetStrokeColor, item) if is_stroked else None
        fill = _color(raw.FPDFPageObj_GetFillColor, item) if is_filled else None
        if stroke is None and fill is None:
            return
        x, y = place(1 + 0j) - place(0j), place(1j) - place(0j)
        width = (
            _values(raw.FPDFPageObj_GetStrokeWidth, item, ctypes.c_float, 1)[0] * abs((x.conjugate() * y).imag) ** 0.5
        )
        dashes = (ctypes.c_float * raw.FPDFPageObj_GetDashCount(item))()
        raw.FPDFPageObj_GetDashArray(item, dashes, len(dashes))
        segments = (raw.FPDFPath_GetPathSegment(item, k) for k in range(raw.FPDFPath_CountSegments(item)))
        is_dashed = stroke is not None and any(dashes[1::2] or dashes)
        self._page.paths.append(Path(self._outline(segments, place), stroke, width, is_dashed, fill, layer, clips))

    def _text(self, item: Any, place: _Map, layer: PdfLayer) -> None:
        if raw.FPDFTextObj_GetTextRenderMode(item) == raw.FPDF_TEXTRENDERMODE_INVISIBLE:
            return
        letters = ctypes.create_string_buffer(raw.FPDFTextObj_GetText(item, self._letters, None, 0))
        raw.FPDFTextObj_GetText(item, self._letters, ctypes.cast(letters, ctypes.POINTER(raw.FPDF_WCHAR)), len(letters))
        printable = "".join(c if c.isprintable() else " " for c in letters.raw.decode("utf-16-le", "replace"))
        (em,) = _values(raw.FPDFTextObj_GetFontSize, item, ctypes.c_float, 1)
        if (words := " ".join(printable.split())) and place(0j) not in (place(em), place(1j * em)):
            color = _color(raw.FPDFPageObj_GetFillColor, item) or 0
            self._page.texts.append(Text(words, (place(0j), place(em), place(1j * em)), color, layer))
