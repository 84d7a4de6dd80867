"""A drawing as the page lets one point at it: its lines, the parts that they make, and its trouble spots."""

import numpy as np
import shapely

from pipeline.drawing.parts.drafts import merged
from pipeline.drawing.reading import Reading
from pipeline.geometry.tracing.strokes import as_lines
from pipeline.io.reports.figures import graphics
from pipeline.io.reports.picture import lines_of
from pipeline.model import bounds_of
from pipeline.web.workers.scenes import Json

_DETAIL = 1 / 20_000
"""The error allowed, as a share of the drawing's size: under a pixel until it is zoomed twenty times."""
_MOST_LINES = 100_000


def of_reading(reading: Reading, tolerance: float) -> Json | None:
    """The picture, in millimetres; None if there is nothing to show. `scale` is the drawing's own unit."""
    if not (reading.drawn or reading.left_out()):
        return None
    read, left_out = lines_of(reading, tolerance)
    box = bounds_of(np.concatenate([*read, *left_out]))
    detail = _DETAIL * max(box[2] - box[0], box[3] - box[1], tolerance)
    digits = max(0, int(np.ceil(-np.log10(detail))))
    inks = [f"#{item.entity.style.color:06x}" for item in reading.drawn] + [""] * len(left_out)
    lines: dict[str, list[list[float]]] = {}
    for ink, points in list(zip(inks, [*read, *left_out], strict=True))[:_MOST_LINES]:
        if len(points) > 2:
            points = shapely.get_coordinates(shapely.simplify(as_lines([points]), detail))
        lines.setdefault(ink, []).append(points.round(digits).ravel().tolist())
    parts = [
        (graphics.path((contour.ring for contour in (draft.outline, *draft.holes)), detail), graphics.color(number))
        for number, copies in enumerate(merged(reading.drafts))
        for draft in copies
    ]
    return {
        "box": box,
        "scale": reading.log.scale,
        "lines": lines,
        "is_whole": len(inks) <= _MOST_LINES,
        "parts": parts,
        "spots": [(x, y) for x, y, _ in reading.log.spots],
    }
