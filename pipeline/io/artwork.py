"""The shapes of a drawing program's file, such as a PDF or a LightBurn project, as a drawing's content."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import shapely

from pipeline import tolerances
from pipeline.drawing.content import Content, Drawn, Fill, StatedUnit
from pipeline.drawing.diagnostics.log import Log
from pipeline.drawing.entities import curves
from pipeline.drawing.entities.entity import ROLE_PREFIX, Affine, Entity, Style, as_seen, moved
from pipeline.drawing.roles import rules
from pipeline.drawing.roles.rules import Role, Verdict
from pipeline.geometry.tracing.strokes import as_lines, place_of
from pipeline.settings import Settings


class Layer(NamedTuple):
    """A layer, and what its file says of it."""

    name: str = "0"
    is_off: bool = False
    verdict: Verdict | None = None
    """The role that the file gives it, which wins over its name, and gives way to an option."""


class Figure(NamedTuple):
    """One shape or line of text."""

    entities: Sequence[Entity]
    """In the file's millimetres. Of their style, only the pen is set."""
    layer: Layer
    is_fill: bool = False
    """Whether it is filled, and has no outline."""
    window: shapely.Geometry | None = None
    """What is not clipped away of it."""


def content_of(path: Path, figures: Sequence[Figure], settings: Settings) -> Content:
    """The figures at the scale of the settings, each with its role. Places stay those of the file."""
    content = Content(path, Log(path.name, settings.accept, settings.scale or 1.0), StatedUnit("mm", is_settled=True))
    scaled, styles = Affine(content.log.scale), dict[tuple[Layer, Style], tuple[Style, Verdict]]()
    for entities, layer, is_fill, window in (figure for figure in figures if figure.entities):
        if (key := (layer, entities[0].style)) not in styles:
            styles[key] = _judged(*key, settings)
        style, verdict = styles[key]
        content.count(style, verdict)
        if verdict.role == Role.IGNORE:
            continue
        drawn = [Drawn(as_seen(image), verdict) for entity in entities for image in moved(entity, scaled, style)]
        for item in drawn:
            content.check_range(item.entity, "shape")
        if window is not None and not _shows(entities, window, verdict, content.log):
            continue
        if is_fill:
            content.fills.append(Fill(drawn))
        else:
            content.drawn += drawn
    if settings.units:
        content.log.note("dpi", "--units does not apply to it; --scale gives it another size")
    return content


def _shows(entities: Sequence[Entity], window: shapely.Geometry, verdict: Verdict, log: Log) -> bool:
    """Whether any of a figure shows. It is then kept whole, since half an outline is no part."""
    if window.covers(shapely.envelope(shapely.multipoints(curves.as_points([z for e in entities for z in e.points])))):
        return True
    strokes = [curves.stroke_of(entity, tolerances.CURVE).points for entity in entities]
    lines, place = shapely.multilinestrings(as_lines(strokes)), place_of(strokes[0][0] * log.scale)
    shows, at = bool(window.intersects(lines)), log.at(place)
    if verdict.role == Role.CUT and not shows:
        log.warn(
            "clipped",
            f"the shape at {at} lies off its page or is clipped away, and is left out",
            place=place,
            left_out=1,
        )
    elif verdict.role == Role.CUT and not window.covers(lines):
        message = (
            f"the shape at {at} is clipped or runs off its page, and was read whole; holes out there may be missing"
        )
        log.warn("clipped", message, place=place)
    return shows


def _judged(layer: Layer, plain: Style, settings: Settings) -> tuple[Style, Verdict]:
    verdict = rules.judge_layer(layer.name, ROLE_PREFIX, layer.is_off, False, settings)
    if layer.verdict and verdict.reason != "by option" and not layer.is_off:
        verdict = layer.verdict
    style = Style(layer.name, pen=plain.pen, layer_role=rules.role_to_write(layer.name, verdict))
    return style, rules.judge_entity(style, verdict, settings)
