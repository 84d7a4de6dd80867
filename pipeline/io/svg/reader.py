"""One SVG file in, drafts of its parts out."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from pipeline import tolerances
from pipeline.drawing.content import Content, StatedUnit
from pipeline.drawing.diagnostics import remedies
from pipeline.drawing.diagnostics.log import Log
from pipeline.drawing.entities import curves
from pipeline.drawing.entities.entity import Affine
from pipeline.drawing.reading import Reading
from pipeline.drawing.roles.rules import Verdict
from pipeline.errors import InputError
from pipeline.io.svg import cut_types, page
from pipeline.io.svg.document import Document, load
from pipeline.io.svg.styles import Styles
from pipeline.io.svg.walker import Walker
from pipeline.model import Points
from pipeline.settings import Settings


def read_svg(path: Path, settings: Settings) -> Reading:
    """Read an SVG file. Raises InputError if it cannot be read; a readable file without parts gives no drafts."""
    document = load(path, settings.encoding)
    return remedies.read(partial(_content, path, document, Styles(document)), settings)


def _content(path: Path, document: Document, style_sheets: Styles, settings: Settings) -> Content:
    walk = partial(_walked, path, document, style_sheets)
    walker = walk(settings, {})
    # A shape's role may hang on shapes that come after it, so a file that states roles is walked again.
    log = walker.content.log.blank()
    if stated := cut_types.verdicts(walker.shapes, settings, log):
        walker = walk(settings, stated)
    content, svg_page = walker.content, walker.page
    content.log.absorb(log)
    if settings.units:
        content.log.note("dpi", "--units does not apply to an SVG; --dpi gives the size of one that states none")
    if svg_page.doubt and not settings.scale and len(points := _points(content)):
        is_sure = bool(svg_page.viewport.units_met) and _are_alike(
            points, _points(walk(replace(settings, dpi=2 * svg_page.dpi), stated).content)
        )
        if not is_sure:
            page.warn_of_guess(svg_page, float(np.ptp(points, axis=0).max()), content.log)
    return content


def _walked(
    path: Path, document: Document, style_sheets: Styles, settings: Settings, stated: Mapping[int, Verdict]
) -> Walker:
    content = Content(path, Log(path.name, settings.accept), StatedUnit("mm", is_settled=True))
    try:
        svg_page = page.page_of(document, style_sheets.of(document.root, {}), settings.dpi, content.log)
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"{path}: its size cannot be read ({error}); mend its width, height and viewBox") from None
    content.log.scale = settings.scale or 1.0
    svg_page = svg_page._replace(to_millimetres=svg_page.to_millimetres.then(Affine(content.log.scale)))
    walker = Walker(document, style_sheets, content, svg_page, settings, stated)
    walker.walk()
    return walker


def _points(content: Content) -> Points:
    """The points of all lines, curves and fills."""
    return curves.as_points([z for item in content.lines() for z in item.entity.points])


def _are_alike(one: Points, other: Points) -> bool:
    """Whether the points are the same but for a shift."""
    return one.shape == other.shape and bool(np.ptp(one - other, axis=0).max() < tolerances.SAME)
