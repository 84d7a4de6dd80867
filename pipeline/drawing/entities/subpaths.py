"""The paths of drawing programs, segment by segment, as entities."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from pipeline import tolerances
from pipeline.drawing.entities.entity import Entity, Style

_CUBIC = 3


class Segment(NamedTuple):
    """A line, a circular arc, a cubic Bézier or an elliptical arc."""

    kind: str
    points: tuple[complex, ...]
    """From its start to its end; for an ellipse, as an entity has them."""
    values: tuple[float, ...] = ()


def closed(segments: list[Segment], here: complex, start: complex) -> list[Segment]:
    """The subpath, closed. Relative coordinates add up their rounding, so an end all but on the start is put on it."""
    last = segments[-1]
    if last.kind != "ellipse" and abs(here - start) <= tolerances.EXPORT * abs(last.points[0] - start):
        return [*segments[:-1], last._replace(points=(*last.points[:-1], start))]
    return segments + straight(here, start)


def straight(start: complex, end: complex) -> list[Segment]:
    """A line, unless it has no length."""
    return [] if start == end else [Segment("polyline", (start, end), (0.0,))]


def bezier(start: complex, first: complex, second: complex, end: complex) -> list[Segment]:
    """A cubic Bézier, or the line that it is, unless it has no length."""
    if start != end:
        along = [(z - start) / (end - start) for z in (first, second)]
        if all(abs(z.imag) < tolerances.FLAT_BULGE and 0 <= z.real <= 1 for z in along):
            return straight(start, end)
    return [] if start == first == second == end else [Segment("spline", (start, first, second, end))]


def joined(segments: list[Segment], style: Style) -> Iterator[Entity]:
    """Each run of lines and arcs as one polyline, and each run of Béziers as one spline."""
    for kind, group in groupby(segments, lambda segment: segment.kind):
        run = list(group)
        points = (run[0].points[0], *(z for segment in run for z in segment.points[1:]))
        if kind == "ellipse":
            yield from (Entity(*segment, style) for segment in run)
        elif kind == "spline":
            knots = [0, *(k for k in range(len(run) + 1) for _ in range(_CUBIC)), len(run)]
            yield Entity(kind, points, (_CUBIC, *map(float, knots)), style)
        else:
            bulges = tuple(segment.values[0] for segment in run)
            yield Entity(kind, points, bulges if any(bulges) else (), style)
