"""Rectangles, parallel to the axes, that lie within a shape, or between other rectangles."""

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.geometry.clearance import grown
from pipeline.model import Floats

_EVEN_LINES, _EDGE_LINES = 48, 40
"""Grid lines across each axis: evenly spaced, and along the longest edges, so that square corners are exact."""


def inset(shape: shapely.Geometry, distance: float) -> shapely.Geometry:
    """The part of the shape that is at least `distance` from every edge, those of the holes too."""
    if not distance:
        return shape
    outside = shape.envelope.buffer(distance, join_style="mitre").difference(shape)
    return shape.difference(grown(outside, distance))


def windows(shape: shapely.Geometry) -> Floats:
    """Rectangles within the shape: for each two horizontal grid lines, the widest between them.

    (n, 4) float: left, bottom, right and top.
    """
    polygons = [part for part in shapely.get_parts(shape) if part.area]
    if not polygons:
        return np.empty((0, 4))
    shape = shapely.multipolygons(polygons)
    xs, ys = _grid_lines(shape, 0), _grid_lines(shape, 1)
    hair = tolerances.COLLINEAR * max(xs[-1], ys[-1])
    shapely.prepare(shape)
    inside = shapely.covers(
        shape, shapely.box(xs[:-1] + hair, ys[:-1, None] + hair, xs[1:] - hair, ys[1:, None] - hair)
    )
    rows = []
    for first in range(len(inside)):
        clear = np.logical_and.accumulate(inside[first:])
        starts = np.maximum.accumulate(np.where(clear, xs[0], xs[1:]), axis=1)
        ends = np.argmax(xs[1:] - starts, axis=1)
        lefts = starts[np.arange(len(ends)), ends]
        rows.append(np.column_stack([lefts, np.full(len(ends), ys[first]), xs[1:][ends], ys[first + 1 :]]))
    boxes = np.concatenate(rows)
    return np.asarray(boxes[boxes[:, 2] > boxes[:, 0]])


def box_areas(boxes: Floats) -> Floats:
    """The area of each box, given as left, bottom, right and top on the last axis; 0 if it is inside out."""
    return np.asarray((boxes[..., 2:] - boxes[..., :2]).clip(0).prod(axis=-1))


def boxes_around(box: Floats, used: Floats, kerf: float) -> list[Floats]:
    """The four boxes that guillotine cuts leave of a box round what is used. Cuts that leave the largest come first."""
    (left, bottom, right, top), (x0, y0, x1, y1) = box, np.clip(used, np.tile(box[:2], 2), np.tile(box[2:], 2))
    a, b, c, d = np.where(np.equal((x0, y0, x1, y1), box), box, (x0 + kerf, y0 + kerf, x1 - kerf, y1 - kerf))
    ways = np.array(
        [
            [(left, bottom, x0, top), (x1, bottom, right, top), (a, bottom, c, y0), (a, y1, c, top)],
            [(left, bottom, right, y0), (left, y1, right, top), (left, b, x0, d), (x1, b, right, d)],
        ]
    )
    return list(ways[np.argmax(box_areas(ways).max(axis=1))])


def clear_of(boxes: Floats, obstacles: Floats, gap: float, least: float) -> Floats:
    """The largest rectangles within the boxes that keep the gap from every obstacle, if no side is under `least`.

    All are (n, 4) float: left, bottom, right and top.
    """
    hair = tolerances.CONTACT * least / 2
    boxes = boxes[(boxes[:, 2:] - boxes[:, :2]).min(axis=1) >= least - hair]
    for blocked in obstacles + np.array([-gap, -gap, gap, gap]):
        is_hit = ((boxes[:, :2] < blocked[2:] - hair) & (boxes[:, 2:] > blocked[:2] + hair)).all(axis=1)
        beside = np.repeat(boxes[None, is_hit], 4, axis=0)
        for side in range(4):
            beside[side, :, side] = blocked[side ^ 2]
        beside = beside.reshape(-1, 4)
        beside = np.unique(beside[(beside[:, 2:] - beside[:, :2]).min(axis=1) >= least - hair], axis=0)
        boxes = np.vstack([boxes[~is_hit], beside])
        within = ((boxes[:, :2] <= beside[:, None, :2]) & (boxes[:, 2:] >= beside[:, None, 2:])).all(axis=2)
        boxes = np.vstack([boxes[: len(boxes) - len(beside)], beside[within.sum(axis=1) == 1]])
    return boxes


def common_to(these: Floats, those: Floats, least: float) -> Floats:
    """The rectangles that one of these boxes shares with one of those, each once, if no side is under `least`."""
    these = these[(these[:, 2:] - these[:, :2]).min(axis=1) >= least, None]
    lows, highs = np.maximum(these, those)[..., :2], np.minimum(these, those)[..., 2:]
    return np.unique(np.concatenate([lows, highs], axis=-1)[(highs - lows).min(axis=-1) >= least], axis=0)


def interlocking(boxes: Floats, gap: float) -> list[list[int]]:
    """The boxes' indices, in the smallest sets whose own boxes keep the gap between them."""
    owners = np.arange(len(boxes))
    while True:
        reach = gap / 2 - tolerances.CHECK / 4 * (boxes[:, 2:] - boxes[:, :2]).max(axis=1, keepdims=True)
        surroundings = shapely.box(*np.hstack([boxes[:, :2] - reach, boxes[:, 2:] + reach]).T)
        these, those = shapely.STRtree(surroundings).query(surroundings)
        if len(these) == len(boxes):
            order = np.argsort(owners, kind="stable")
            return [indices.tolist() for indices in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1)]
        labels = np.arange(len(boxes))
        while (labels[these] != labels[those]).any():
            np.minimum.at(labels, these, labels[those])
            labels = labels[labels]
        firsts, labels = np.unique(labels, return_inverse=True)
        lows, highs = boxes[firsts, :2], boxes[firsts, 2:]
        np.minimum.at(lows, labels, boxes[:, :2])
        np.maximum.at(highs, labels, boxes[:, 2:])
        boxes, owners = np.hstack([lows, highs]), labels[owners]


def _grid_lines(shape: shapely.Geometry, axis: int) -> Floats:
    """The sorted coordinates of the grid lines on one axis."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    points, owners = shapely.get_coordinates(rings, return_index=True)
    edges = np.flatnonzero(owners[:-1] == owners[1:])
    longest = edges[np.argsort(-np.abs(np.diff(points[:, 1 - axis]))[edges], kind="stable")[: _EDGE_LINES // 2]]
    extremes = shapely.bounds(rings[:_EDGE_LINES])[:, [axis, axis + 2]].ravel()
    even = np.linspace(points[:, axis].min(), points[:, axis].max(), _EVEN_LINES)
    return np.unique(np.concatenate([even, extremes, points[longest, axis], points[longest + 1, axis]]))
