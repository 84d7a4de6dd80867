"""Which loops are parts and which are holes, where a drawing can mean more than one thing."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import shapely

from pipeline import tolerances
from pipeline.drawing.log import Log
from pipeline.geometry.containment import Region
from pipeline.settings import Settings

_WIDEST_COUNTERSINK = 80.0
"""mm. A wider ring round a disc is more likely a disc nested in a hole."""
_STOCK_SIZES = ((1000, 2000), (1220, 2440), (1250, 2500), (1500, 3000), (1524, 3048), (1220, 3048), (2070, 2800))
_PAPER_SIZES = ((210, 297), (297, 420), (420, 594), (594, 841), (841, 1189), (215.9, 279.4), (279.4, 431.8))
_STOCK_SLACK, _PAPER_SLACK = 3.0, 0.6
"""mm. Eight feet are drawn as 2440 as often as 2438.4, and paper sizes to the nearest millimetre."""
_NEARLY_EMPTY = 0.08
"""Of a rectangle's area. A plate whose windows hold spare parts has more cut out of it."""
_INNER_BORDER = 0.75
"""Of the outer border's area. A lone rectangle this large is the border's second line."""
_BOLT_HOLES, _TINY_BOLT_HOLES = 0.1, 0.02
"""Of a shape's area. Discs that take so little of it are its holes, not spare parts in a window."""
_SIZEABLE = 0.01
"""Of a standard sheet. Anything smaller on it is a hole."""
_MOSTLY_SHAPED, _MOSTLY_COVERED, _WELL_COVERED = 0.6, 0.5, 0.4
"""Of the shapes in a rectangle, and of its area: what sets a nested sheet apart from a plate with cut-outs."""
_OFF_CENTRE = 0.05
"""Of a rectangle's size. Cut-outs are centred more nearly."""
_SMALLEST_SHEET = 300 * 300
"""mm²."""
_MOST_VIEWS = 50
"""Shapes. A drawing of more is a layout, and no technical drawing."""
_IN_LINE, _SLIM = 0.02, 1 / 3
"""Of a side view's length: how nearly its ends line up with the part's, and its greatest depth."""


class Shape(NamedTuple):
    outline: Region
    holes: list[Region]
    countersinks: list[Region]


def find_shapes(roots: Sequence[Region], layer_of: Callable[[int], str], settings: Settings, log: Log) -> list[Shape]:
    """Loops alternate between outline and hole, but for a frame round everything and rings round a hole."""
    waiting = [region for root in roots for region in _unframed(root, layer_of, settings, log)]
    shapes = []
    while waiting:
        shape = Shape(waiting.pop(), [], [])
        for hole in shape.outline.children:
            while _is_countersink(hole, settings, log):
                shape.countersinks.append(hole)
                hole = hole.children[0]
            shape.holes.append(hole)
            waiting += hole.children
        shapes.append(shape)
    return shapes


def _rings_a_circle(region: Region) -> bool:
    if len(region.children) != 1 or not (outer := region.diameter()) or not region.children[0].diameter():
        return False
    return bool(region.polygon.centroid.distance(region.children[0].polygon.centroid) < tolerances.CONCENTRIC * outer)


def _is_countersink(hole: Region, settings: Settings, log: Log) -> bool:
    if settings.concentric == "part" or not _rings_a_circle(hole):
        return False
    if settings.concentric == "countersink":
        return True
    outer, inner = hole.diameter() or 0, hole.children[0].diameter() or 0
    innermost = hole
    while _rings_a_circle(innermost):
        innermost = innermost.children[0]
    likely = outer <= _WIDEST_COUNTERSINK and not innermost.children
    if likely or not hole.children[0].children:
        place = hole.polygon.centroid.coords[0][:2]
        log.warn(
            "concentric-circles",
            f"concentric circles of {outer:.4g} and {inner:.4g} mm at {log.at(place)} were read as "
            f"{'a countersunk hole' if likely else 'a disc inside a hole'}; "
            "pass --concentric countersink or --concentric part to say which they are",
            place,
        )
    return likely


def _unframed(root: Region, layer_of: Callable[[int], str], settings: Settings, log: Log) -> Iterator[Region]:
    """The region itself or, if it is the stock or a border, what lies in it."""
    if settings.frame == "part" or not root.children or not root.is_rectangle():
        yield root
        return
    holding = [child for child in root.children if child.children and not _rings_a_circle(child)]
    # A plate with a window may hold spare parts, but seldom in several windows and with no plain hole.
    certain = len(holding) >= 2 and 2 * len(holding) >= len(root.children)
    if not any(child.diameter() and not child.children for child in root.children):
        is_vast = _has_standard_size(root) or sum(child.area for child in root.children) < _NEARLY_EMPTY * root.area
        certain |= is_vast and any(_has_bolt_holes(child, _BOLT_HOLES) for child in holding)
    if settings.frame == "stock" or certain:
        if settings.frame == "stock":
            log.note("stock-frame", f"left out the frame at {log.at(root.place)}")
        else:
            _warn_of_frame(root, "the stock or a border, and left out", layer_of, log)
        for child in root.children:
            is_inner_border = len(root.children) == 1 and child.area > _INNER_BORDER * root.area
            yield from _unframed(child, layer_of, settings, log) if is_inner_border else [child]
        return
    if _may_be_frame(root, holding):
        _warn_of_frame(root, "a part, and the shapes in it as its holes", layer_of, log)
    yield root


def _has_bolt_holes(region: Region, share: float) -> bool:
    """Nobody nests a few tiny discs in a large window."""
    inside = region.children
    return all(child.diameter() for child in inside) and sum(child.area for child in inside) < share * region.area


def _has_standard_size(root: Region) -> bool:
    left, bottom, right, top = root.polygon.bounds
    short, long = sorted([right - left, top - bottom])
    sizes = [(size, _STOCK_SLACK) for size in _STOCK_SIZES] + [(size, _PAPER_SLACK) for size in _PAPER_SIZES]
    return any(abs(short - a) <= slack and abs(long - b) <= slack for (a, b), slack in sizes)


def _may_be_frame(root: Region, holding: list[Region]) -> bool:
    if _has_standard_size(root) and (holding or max(child.area for child in root.children) > _SIZEABLE * root.area):
        return True
    if holding:
        round_inside = all(inner.diameter() for child in holding for inner in child.children)
        several_inside = any(len(child.children) > 1 for child in holding)
        return (
            len(holding) > 1
            or _has_bolt_holes(holding[0], _TINY_BOLT_HOLES)
            or (len(root.children) == 1 and several_inside)
            or (round_inside and (several_inside or len(root.children) > 1 or not holding[0].is_rectangle()))
        )
    odd = [child for child in root.children if not child.diameter()]
    if len(odd) < 2 or len(odd) < _MOSTLY_SHAPED * len(root.children):
        return False
    # Cut-outs are small, or keep to a pattern; parts on a sheet are large and gather at one side.
    covered = sum(child.area for child in root.children) / root.area
    middle = shapely.geometrycollections([child.polygon for child in root.children]).envelope.centroid
    off_centre = middle.distance(root.polygon.centroid) > _OFF_CENTRE * root.area**0.5
    if len(odd) == len(root.children) and covered > _MOSTLY_COVERED and not all(child.is_rectangle() for child in odd):
        return True
    return off_centre and len(odd) >= 3 and (covered > _WELL_COVERED or root.area >= _SMALLEST_SHEET)


def _warn_of_frame(root: Region, reading: str, layer_of: Callable[[int], str], log: Log) -> None:
    left, bottom, right, top = root.polygon.bounds
    log.warn(
        "stock-frame",
        f"the {right - left:.5g} x {top - bottom:.5g} mm frame on layer {layer_of(root.stroke)} at "
        f"{log.at(root.place)} surrounds other shapes and was read as {reading}; "
        "pass --frame stock or --frame part to say which it is",
        root.place,
    )


def warn_of_side_views(shapes: Sequence[Shape], log: Log) -> None:
    """In a technical drawing, a slim rectangle in line with a larger shape shows that shape's thickness."""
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
            if depth < _SLIM * length and not shape.holes and any(in_line) and shape.outline.is_rectangle():
                area = ",".join(
                    f"{(side + step * depth / 10) / log.scale:.6g}"
                    for side, step in zip(box, (-1, -1, 1, 1), strict=True)
                )
                log.warn(
                    "side-view",
                    f"the {length:.5g} x {depth:.5g} mm rectangle at {log.at(box[:2])} looks like a side view but "
                    f"was read as a part; pass --ignore-area={area} to leave it out",
                    box[:2],
                )
