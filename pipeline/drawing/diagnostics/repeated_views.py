"""Shapes that only show a part again: its side view, or a whole sheet drawn twice."""

from collections.abc import Sequence

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.drawing.assembly.shapes import Shape
from pipeline.drawing.diagnostics.log import Log, answer
from pipeline.drawing.parts.drafts import Draft
from pipeline.geometry.tracing.strokes import as_polygons
from pipeline.wording import counted

_MOST_VIEWS = 50
"""A drawing of more shapes than this is a layout, and no technical drawing."""
_IN_LINE, _SLIM = 0.02, 1 / 3
"""As shares of a side view's length: how nearly its ends line up with the part's, and its greatest depth."""
_DIMENSIONS_OF_A_PART = 4
"""A layout for cutting gives a part no more than its two sides, and a size or two to check."""
_SAME_AREA = 0.001
"""Two drawings of one part, perhaps mirrored, flatten to areas within this share of each other."""


def warn_of_side_views(shapes: Sequence[Shape], log: Log) -> None:
    """Warn of each slim rectangle in line with a larger shape: in a technical drawing it shows the thickness."""
    if len(shapes) > _MOST_VIEWS:
        return
    bounds = [shape.outline.polygon.bounds for shape in shapes]
    for shape, box in zip(shapes, bounds, strict=True):
        for axis in (0, 1):
            length, depth = box[axis + 2] - box[axis], box[3 - axis] - box[1 - axis]
            in_line = (
                abs(other[axis] - box[axis]) + abs(other[axis + 2] - box[axis + 2]) < _IN_LINE * length
                and other[3 - axis] - other[1 - axis] > 2 * depth
                for other in bounds
            )
            is_plain = not shape.holes and not shape.is_pointed_at
            if depth < _SLIM * length and is_plain and any(in_line) and shape.outline.is_rectangle():
                is_one_entity = len(shape.outline.loop.spans) == 1  # Then it surely goes, and takes no other with it.
                log.warn(
                    "side-view",
                    f"the {length:.5g} x {depth:.5g} mm rectangle at {log.at(box[:2])} looks like a side view but "
                    "was read as a part",
                    answer("Leave it out", ignore_area=log.area(box, depth / 10), needs_trial=not is_one_entity),
                    place=box[:2],
                )


def warn_of_dimensioned_views(drafts: Sequence[Draft], dimensions: int, log: Log) -> None:
    """Warn if several shapes are dimensioned in full: such a drawing is for people, and often has views and details."""
    if len(drafts) > 1 and dimensions > _DIMENSIONS_OF_A_PART * len(drafts) and not log.has("side-view"):
        message = f"it has {dimensions} dimensions, so some of its {len(drafts)} shapes may be views or details"
        log.warn("side-view", f"{message}, but all were read as parts; point at those that are not, with --waste-at")


def warn_of_repeated_sheets(drafts: Sequence[Draft], frames: Sequence[shapely.Polygon], log: Log) -> None:
    """Warn of each frame that holds the same parts as an earlier one.

    Router drawings show one sheet from the front, the back and both sides. Two like sheets look the same.
    """
    if len(frames) < 2 or not drafts:
        return
    outlines, sheets = as_polygons([draft.outline.ring for draft in drafts]), shapely.envelope(frames)
    part, containing = shapely.STRtree(sheets).query(shapely.point_on_surface(outlines), "within")
    largest_first = np.argsort(-shapely.area(sheets)[containing], kind="stable")
    home = dict(zip(part[largest_first].tolist(), containing[largest_first].tolist(), strict=True))
    on_sheet: dict[int, list[shapely.Polygon]] = {}
    for k, sheet in home.items():
        on_sheet.setdefault(sheet, []).append(outlines[k])
    seen: list[tuple[np.typing.NDArray[np.float64], tuple[float, float]]] = []
    for sheet in sorted(on_sheet, key=lambda sheet: (round(sheets[sheet].bounds[0]), -sheets[sheet].bounds[1])):
        areas, corner = np.sort(shapely.area([sheets[sheet], *on_sheet[sheet]])), sheets[sheet].bounds[:2]
        twins = (at for other, at in seen if len(other) == len(areas) and np.allclose(other, areas, _SAME_AREA))
        if twin := next(twins, None):
            bounds = shapely.total_bounds([sheets[sheet], *on_sheet[sheet]])
            log.warn(
                "sheet-repeated",
                f"the sheet at {log.at(corner)} holds the same {counted(len(areas) - 1, 'part')} as the one at "
                f"{log.at(twin)}, and both were counted; it may be another view of that sheet",
                answer("Leave the repeat out", ignore_area=log.area(bounds, tolerances.OVERSHOOT)),
                place=corner,
            )
        seen.append((areas, corner))
