"""One PDF or Illustrator file in, drafts of its parts out. Its pages lie side by side, from left to right."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, partial, reduce
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely

from pipeline import limits, tolerances
from pipeline.drawing.content import Content
from pipeline.drawing.diagnostics import remedies
from pipeline.drawing.entities import curves, subpaths, texts
from pipeline.drawing.entities.entity import PALE, Affine, Entity, Paint, Style, pen_in
from pipeline.drawing.reading import Reading
from pipeline.drawing.roles.rules import Role, Verdict
from pipeline.errors import InputError
from pipeline.io.artwork import Figure, Layer, content_of
from pipeline.io.files import read_bytes
from pipeline.io.isolation import parsed_apart
from pipeline.io.pdf import records, scales
from pipeline.io.pdf.records import Document, Outline, Page
from pipeline.settings import Settings
from pipeline.wording import counted, numbered

_BETWEEN_PAGES = 0.25
"""Of the width of the page before."""
_ON_THE_EDGE = 1.0
"""mm. An outline as large as its page is seldom placed on it more exactly."""
_STEPS_OF_A_BOX = 6
_EXPORT = "export the drawing as DXF or SVG"
_NO_CONTENT = (
    'this Illustrator file has no PDF content; save it with "Create PDF Compatible File" ticked, or export it as SVG'
)
_BACKGROUND = Verdict(Role.IGNORE, "the page's background")


def read_pdf(path: Path, settings: Settings) -> Reading:
    """Read a PDF file. Raises InputError if it cannot be read, or has no lines."""
    data = read_bytes(path, limits.FILE_BYTES)
    if b"%PDF" not in data[:1024]:
        is_postscript = data.startswith((b"%!PS", b"\xc5\xd0\xd3\xc6"))
        raise InputError(f"{path}: {_NO_CONTENT if is_postscript else f'this is no PDF file; {_EXPORT}'}")
    if b"%%EOF" not in data.rstrip(b"\0")[-2048:]:
        raise InputError(f"{path}: the file is cut short, so parts may be missing; copy or export it again")
    document: Document = parsed_apart("pipeline.io.pdf.parsing.parse", path, settings.pages, remedy=_EXPORT)
    placed = {
        number: (page, place)
        for number, (page, place) in enumerate(zip(document.pages, _places(document.pages), strict=True), 1)
        if number in settings.pages or not settings.pages
    }
    _check_it_has_lines(path, [page for page, _ in placed.values()])
    figures = [figure for page, place in placed.values() for figure in _figures(page, place)]
    return remedies.read(partial(_content, path, document, placed, figures), settings)


def _check_it_has_lines(path: Path, pages: Sequence[Page]) -> None:
    words = " ".join(text.words for page in pages for text in page.texts)
    # Illustrator puts a notice in the place of the drawing, in the user's language.
    if all(word in words for word in ("Adobe", "Illustrator", "PDF")) and not any(
        shape.stroke is not None for page in pages for shape in page.paths
    ):
        raise InputError(f"{path}: {_NO_CONTENT}")
    if not any(not _is_background(shape, page) for page in pages for shape in page.paths):
        is_a_scan = any(page.images for page in pages)
        what = "it is a scan or a picture, and has no lines; trace it, or" if is_a_scan else "it has no lines;"
        raise InputError(f"{path}: {what} {_EXPORT}")


def _places(pages: Sequence[Page]) -> Iterator[Affine]:
    """For each page, the map from its user space to millimetres, with the page upright as it is shown."""
    left = 0.0
    for page in pages:
        turned = Affine(page.user_unit * scales.POINT * (-1j) ** page.quarter_turns)
        one, other = turned(complex(*page.box[:2])), turned(complex(*page.box[2:]))
        yield turned.then(Affine(shift=left - complex(min(one.real, other.real), min(one.imag, other.imag))))
        left += abs((one - other).real) * (1 + _BETWEEN_PAGES)


def _entities(outline: Outline, place: Affine, style: Style, *, is_closed: bool) -> Iterator[list[Entity]]:
    """Those of each subpath."""
    for subpath in outline:
        steps, segments = [[place(point) for point in step] for step in subpath], []
        for before, step in pairwise(steps):
            segments += (subpaths.bezier if len(step) > 1 else subpaths.straight)(before[-1], *step)
        if segments:
            segments = subpaths.closed(segments, steps[-1][-1], steps[0][0]) if is_closed else segments
            yield list(subpaths.joined(segments, style))


def _is_background(shape: records.Path, page: Page) -> bool:
    if shape.stroke is not None or min((shape.fill or 0).to_bytes(3)) < PALE:
        return False
    corners = list({z for subpath in shape.outline for step in subpath for z in step})
    size = np.subtract(page.box[2:], page.box[:2]) - tolerances.OVERSHOOT / scales.POINT
    return len(corners) == 4 and all(np.ptp(curves.as_points(corners), axis=0) >= size)


def _figures(page: Page, place: Affine) -> Iterator[Figure]:
    ends = place(complex(*page.box[:2])), place(complex(*page.box[2:]))
    paper = shapely.envelope(shapely.multipoints(curves.as_points(list(ends))))

    def inside(outline: Outline) -> shapely.Geometry:
        rings = (
            np.concatenate([curves.stroke_of(entity, tolerances.CURVE).points for entity in entities])
            for entities in _entities(outline, place, Style(""), is_closed=True)
        )
        return shapely.union_all([shapely.make_valid(shapely.Polygon(ring)) for ring in rings if len(ring) > 3])

    clip = cache(inside)

    @cache
    def window(clips: tuple[Outline, ...]) -> shapely.Geometry:
        shown = reduce(shapely.intersection, map(clip, clips), paper).buffer(_ON_THE_EDGE)
        shapely.prepare(shown)
        return shown

    def as_shown(shape: records.Path) -> records.Path:
        """A plain box of colour that covers its clip shows as the clip."""
        is_a_box = len(shape.outline) == 1 and len(shape.outline[0]) <= _STEPS_OF_A_BOX
        if shape.stroke is None and is_a_box and shape.clips and inside(shape.outline).covers(clip(shape.clips[-1])):
            return shape._replace(outline=shape.clips[-1], clips=shape.clips[:-1])
        return shape

    for shape in map(as_shown, page.paths):
        is_fill, layer = shape.stroke is None, Layer(*shape.layer, _BACKGROUND if _is_background(shape, page) else None)
        paint = Paint(None) if is_fill else Paint(float(f"{shape.width * abs(place.turn):.4g}"), shape.fill)
        color = shape.fill if shape.stroke is None else shape.stroke
        style = Style("", pen=pen_in(color or 0, paint, is_dashed=shape.is_dashed))
        entities = [
            entity for subpath in _entities(shape.outline, place, style, is_closed=is_fill) for entity in subpath
        ]
        yield Figure(entities, layer, is_fill, window(shape.clips))
    for words, (anchor, along, up), color, text_layer in page.texts:
        points = (place(anchor + (z - anchor) * texts.CAPITAL_HEIGHT) for z in (anchor, along, up))
        text = Entity(
            "text", tuple(points), (0, 0, 1), Style("", pen=pen_in(color, Paint(None))), texts.as_content(words)
        )
        yield Figure([text], Layer(*text_layer))


def _content(
    path: Path,
    document: Document,
    placed: dict[int, tuple[Page, Affine]],
    figures: Sequence[Figure],
    settings: Settings,
) -> Content:
    content = content_of(path, figures, settings)
    log, pages = content.log, [page for page, _ in placed.values()]
    if len(document.pages) > 1:
        read = f"{numbered('page', list(placed))} of {len(document.pages)}{', side by side' * (len(placed) > 1)}"
        log.note("pages", f"read {read}; --pages chooses")
    if any(item.entity.kind == "text" for item in content.drawn):
        log.note("live-text", "its text loses its font; convert it to paths to keep that, or to cut it")
    content.annotations["comment or markup"] += sum(page.annotations - page.drawn_annotations for page in pages)
    for number, (page, place) in placed.items():
        if count := page.drawn_annotations:
            message = f"page {number} has {counted(count, 'shape')} drawn as a comment, which is left out"
            log.warn("entity-unread", f"{message}; flatten the comments if that is to be cut", left_out=count)
        for middle in (place(middle) * log.scale for middle, layer in page.images if not layer.is_off):
            spot = middle.real, middle.imag
            message = f"a picture on page {number} at {log.at(spot)} is left out; trace it to paths if it is to be cut"
            log.warn("image-left-out", message, place=spot, left_out=1)
    if not settings.scale:
        scales.weigh(pages, re.sub(r"\s+", " ", document.makers).strip(), log)
    return content
