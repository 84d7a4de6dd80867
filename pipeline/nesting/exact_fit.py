"""Where one body fits into a region, exactly. The grid rounds outwards, and so misses a gap that has no play.

The shifts that keep the body inside are its *inner-fit polygon*. That is costly to build whole, so it is cut down from
outside: a shift is tried, and each point at which the body then sticks out rules out more of them.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.geometry.hulls import tidy_angle
from pipeline.model import Points, Pose
from pipeline.nesting.bodies import edges_of

_HAIR = tolerances.GRID / 5
"""mm by which the body is shrunk, so that an exact fit leaves shifts with an area."""
_AT_CORNERS, _IN_ALL = 12, 24
"""Shifts that are tried. A corner packs best; among curves, a point inside ends the search sooner."""
_EDGES_OF_THE_BODY, _EDGES_OF_THE_GAP = 3, 6
"""The longest so many are laid along each other, for a body that may take any angle."""
_SHORT = 0.99
"""The body's inscribed circle is taken this much smaller, since GEOS draws arcs roughly."""


class Gap:
    """A part of a region, round one stretch where the largest circle in a body has room."""

    def __init__(self, region: shapely.Geometry, centres: shapely.Polygon, centre: Points, reach: float) -> None:
        """`centre` is that of the circle, in the body's frame, and `reach` how far the body goes from it."""
        self._centres, self._centre = centres, centre
        self._region = _areas(region.intersection(centres.envelope.buffer(reach, join_style="mitre")))
        shapely.prepare(self._region)

    def angles_for(self, body: shapely.Geometry, *, mirror: bool) -> list[float]:
        """The turns that lay a long edge of the body, or of its mirror image, along a long edge of the gap."""
        body = shapely.transform(body, Pose(mirror).apply)
        ours, theirs = _longest(body, _EDGES_OF_THE_BODY), _longest(self._region, _EDGES_OF_THE_GAP)
        return list(dict.fromkeys(map(tidy_angle, np.degrees(np.angle(theirs / ours[:, None])).ravel().tolist())))

    def places(self, body: shapely.Geometry, turn: Pose) -> Iterator[Pose]:
        """Poses with this mirror and angle in which the body lies inside, from the left."""
        turned = shapely.transform(body, turn.apply)
        slim, slimmer = (turned.buffer(-k * _HAIR, join_style="mitre") for k in (1, 2))
        shifts, corners = _moved(self._centres, -turn.apply(self._centre)), shapely.get_coordinates(slim)
        for extreme in {*corners.argmin(axis=0), *corners.argmax(axis=0)}:
            shifts = _areas(shifts.intersection(_moved(self._region, -corners[extreme])))
        tried = set[tuple[float, float]]()
        for attempt in range(_IN_ALL):
            if shifts.is_empty:
                return
            points = shapely.get_coordinates(
                shifts if attempt < _AT_CORNERS else shapely.point_on_surface(shapely.get_parts(shifts))
            )
            if not (fresh := sorted(set(map(tuple, points.tolist())) - tried)):
                continue
            shift = np.array(fresh[0])
            for candidate in (shift.round(tolerances.FRAME_DECIMALS), shift):
                if self._region.covers(_moved(slimmer, candidate)):
                    tried.add(fresh[0])
                    yield turn._replace(x=float(candidate[0]), y=float(candidate[1]))
                    break
            else:
                shifts = self._cut(shifts, slim, shift)

    def _cut(self, shifts: shapely.Geometry, body: shapely.Geometry, shift: Points) -> shapely.Geometry:
        """The shifts less those that fail as this one does: by the body's worst point, and by the obstacle's."""
        moved = _moved(body, shift)
        if not len(points := shapely.get_coordinates(moved.difference(self._region))):
            return shifts
        ours = points[shapely.distance(self._region, shapely.points(points)).argmax()]
        theirs = points[shapely.distance(moved.boundary, shapely.points(points)).argmax()]
        shifts = _areas(shifts.intersection(_moved(self._region, shift - ours)))
        return _areas(shifts.difference(shapely.transform(body, lambda xy: theirs - xy)))


def gaps_for(body: shapely.Geometry, region: shapely.Geometry) -> Iterator[Gap]:
    """The gaps of the region that may hold the body at some angle, the tightest first."""
    circle = shapely.maximum_inscribed_circle(body)
    centre = shapely.get_coordinates(circle)[0]
    reach = float(np.hypot(*(shapely.get_coordinates(body) - centre).T).max())
    roomy = [part for part in shapely.get_parts(region) if part.area >= _SHORT * body.area]
    centres = shapely.get_parts(shapely.buffer(roomy, -_SHORT * circle.length, quad_segs=4))
    for stretch in sorted((part for part in centres if part.area), key=shapely.area):
        yield Gap(region, stretch, centre, reach)


def _longest(shape: shapely.Geometry, count: int) -> np.typing.NDArray[np.complex128]:
    edges = edges_of(shape) @ (-1, -1j, 1, 1j)
    return np.asarray(edges[np.argsort(-np.abs(edges), kind="stable")[:count]])


def _moved(shape: shapely.Geometry, shift: Points) -> shapely.Geometry:
    return shapely.transform(shape, lambda points: points + shift)


def _areas(shape: shapely.Geometry) -> shapely.Geometry:
    """The shape without the lines and points that an overlay leaves where edges touch."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))
