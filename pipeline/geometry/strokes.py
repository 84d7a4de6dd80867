"""Flattened lines, and the pieces of them that make up a contour.

A *stroke* is one entity, flattened. A *span* is a stretch of a stroke. A *chain* is a run of spans; a
closed one is a *loop*. Chains remember their spans so that the user's own entities can be cut, not these
flattened copies.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from pipeline.model import Floats, Integers, Points

Geometries = NDArray[np.object_]


class Stroke(NamedTuple):
    points: Points
    length: float
    """Of the true curve."""
    error: float = 0.0
    """How far the true curve may lie from the points' polyline."""
    group: int = 0
    """Strokes of different groups are never joined, however they touch."""


class Span(NamedTuple):
    """From `start` to `end` on a stroke, as fractional indices into its points; start < end."""

    stroke: int
    start: float
    end: float


class Chain(NamedTuple):
    points: Points
    spans: tuple[Span, ...]
    length: float
    is_spike: bool = False
    """Drawn out from a loop and back again: a slit if it lies in the part, and a slip if not."""
    is_enclosed: bool = False
    """A loop whose every side is a cut that it shares with its neighbours: it may be the scrap between them."""


class Finding(NamedTuple):
    """Something that was mended or is in doubt, and where."""

    kind: str
    place: tuple[float, float]
    stroke: int
    size: float = 0.0


def place_of(point: Floats) -> tuple[float, float]:
    return float(point[0]), float(point[1])


def segment_lengths(points: Points) -> Floats:
    steps = points[1:] - points[:-1]
    return np.hypot(steps[:, 0], steps[:, 1])


def whole(strokes: Sequence[Stroke], index: int) -> Span:
    return Span(index, 0, len(strokes[index].points) - 1)


def end_points(point_lists: Sequence[Points]) -> Points:
    """(2n, 2): each line's start, then its end."""
    if not point_lists:
        return np.empty((0, 2))
    sizes = np.array(list(map(len, point_lists)))
    lasts = np.cumsum(sizes) - 1
    points: Points = np.concatenate(point_lists)
    return points.take(np.column_stack([lasts - sizes + 1, lasts]).ravel(), axis=0)


def as_lines(point_lists: Sequence[Points]) -> Geometries:
    """One LineString for each array, made in one call."""
    if not point_lists:
        return np.empty(0, object)
    owners = np.repeat(np.arange(len(point_lists)), [len(points) for points in point_lists])
    return np.asarray(shapely.linestrings(np.concatenate(point_lists), indices=owners))


def as_polygons(rings: Sequence[Points]) -> Geometries:
    if not rings:
        return np.empty(0, object)
    owners = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    return np.asarray(shapely.polygons(shapely.linearrings(np.concatenate(rings), indices=owners)))


def connected(count: int, these: Integers, those: Integers) -> Integers:
    """For each of `count` things, the lowest index that the links these[i]–those[i] join it to."""
    labels = np.arange(count)
    while (apart := labels[these] != labels[those]).any():
        one, other = labels[these[apart]], labels[those[apart]]
        np.minimum.at(labels, np.maximum(one, other), np.minimum(one, other))
        while (labels[labels] != labels).any():
            labels = labels[labels]
    return labels


def grouped(labels: Integers) -> list[Integers]:
    """The indices that share each label."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(labels) else []


def near_pairs(points: Points, groups: Integers, distance: float) -> tuple[Integers, Integers]:
    """Index pairs i < j of points in one group and no farther apart than `distance`."""
    spots = shapely.points(points)
    these, those = shapely.STRtree(spots).query(spots, "dwithin", distance=distance)
    kept = (these < those) & (groups[these] == groups[those])
    return these[kept], those[kept]
