"""Convex rings: (n, 2) float, counter-clockwise, no point repeated and no three on a line."""

import math
from itertools import chain

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.model import FEW_POINTS, Floats, Points, Pose, Size, ring_area

LONG_EDGES = 3
"""A shape that is free to turn is laid on each of this many of its longest edges."""

_SHORTEST_LONG_EDGE = 0.08
"""An edge shorter than this share of the perimeter is a facet of a curve."""
_LENGTH_DECIMALS = 7
"""Lengths, as shares of the longest edge, are rounded to this many decimals, so that equal edges keep their order."""
_CORNER_STEP = math.radians(30)
"""The most that one facet of an offset corner turns. The corner reaches at most 3.5% farther than a round one."""
_COARSE_DIRECTIONS, _COARSE_EDGES = 24, 12
"""With this many, a coarse ring is within 1% of a disc, and has a polygon's long sides exactly."""
_SHARP_TURN = math.radians(40)
"""The least turn at a corner: less than a chamfer's, and more than any facet of a flattened curve."""
_SLANT_STEP = 0.02
"""The step, in degrees, of the search for a part that fits only slantwise: a millimetre in three metres."""


def convex_ring(points: Points) -> Points:
    """The convex hull. It has fewer than three vertices if the points lie on one line."""
    if len(points) <= FEW_POINTS and (plain := _plain_hull(points)) is not None:
        return plain
    cloud = shapely.linestrings(points)
    hull = shapely.convex_hull(cloud)
    if not shapely.covers(hull, cloud):
        # GEOS now and then drops a true corner when other points are nearly collinear.
        ordered = np.unique(points, axis=0).tolist()
        hull = shapely.linestrings(_left_turns(ordered)[:-1] + _left_turns(ordered[::-1]))
    flat = tolerances.COLLINEAR * float(np.abs(points).max())
    ring: Points = shapely.get_coordinates(shapely.simplify(hull, flat, preserve_topology=False))[:-1]
    return ring[::-1].copy() if len(ring) > 2 and ring_area(ring) < 0 else ring


def _plain_hull(points: Points) -> Points | None:
    """The convex hull in plain Python, with its lowest point last, as GEOS has it.

    None if a vertex is nearly on a line with its neighbours.
    """
    ring = points.tolist()
    flat = tolerances.ROUNDING * max(map(abs, chain.from_iterable(ring))) ** 2
    if (lowest := _lowest_if_convex(ring, flat)) is None:
        ring.sort()
        ring = _left_turns(ring)[:-1] + _left_turns(ring[::-1])[:-1]
        if (lowest := _lowest_if_convex(ring, flat)) is None:
            return None
    return np.fromiter(chain(*ring[lowest + 1 :], *ring[: lowest + 1]), np.float64).reshape(-1, 2)


def _lowest_if_convex(ring: list[list[float]], flat: float) -> int | None:
    """The index of the ring's lowest vertex; None unless it turns left by more than `flat` at each, and winds once."""
    if len(ring) < 3:
        return None
    (ax, ay), (bx, by), lowest = ring[-2], ring[-1], None
    for k, (x, y) in enumerate(ring, -1):
        if (bx - ax) * (y - ay) - (by - ay) * (x - ax) <= flat:
            return None
        if ay > by <= y:
            if lowest is not None:
                return None
            lowest = k % len(ring)
        ax, ay, bx, by = bx, by, x, y
    return lowest


def _left_turns(ordered: list[list[float]]) -> list[list[float]]:
    """One side of Andrew's monotone chain."""
    side: list[list[float]] = []
    for point in ordered:
        x, y = point
        while len(side) > 1:
            (ax, ay), (bx, by) = side[-2], side[-1]
            if (bx - ax) * (y - ay) > (by - ay) * (x - ax):
                break
            side.pop()
        side.append(point)
    return side


def posed_ring(ring: Points, pose: Pose) -> Points:
    """The ring moved by the pose, and still counter-clockwise if that mirrors it."""
    moved = pose.apply(ring)
    return moved[::-1].copy() if pose.mirror else moved


def edges_of(ring: Points) -> Points:
    """(n, 2) float: the vector from each vertex to the next."""
    return np.concatenate([ring[1:], ring[:1]]) - ring


def _directions(angles: Floats) -> Points:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def normal_angles(ring: Points) -> Floats:
    """The direction of each edge's outward normal, in radians."""
    dx, dy = edges_of(ring).T
    angles: Floats = np.arctan2(-dx, dy)
    return angles


def _support(ring: Points, angles: Floats) -> Points:
    """The vertex that lies farthest in each direction, given in radians."""
    normals = normal_angles(ring)
    order = np.argsort(normals)
    return ring[order[np.searchsorted(normals[order], (angles + np.pi) % (2 * np.pi) - np.pi) % len(ring)]]


def reach(ring: Points, angles: Floats) -> Floats:
    """The support function: how far the ring extends from the origin in each direction, given in radians."""
    return np.asarray((_support(ring, angles) * _directions(angles)).sum(axis=1))


def differences(one: Points, other: Points) -> Points:
    """The vertices of the Minkowski difference: of all the ways from a point of one ring to a point of the other."""
    angles = np.sort(np.concatenate([normal_angles(other), normal_angles(one) + np.pi]) % (2 * np.pi))
    between = angles + np.diff(angles, append=angles[0] + 2 * np.pi) / 2
    return _support(other, between) - _support(one, between + np.pi)


def offset_ring(ring: Points, distance: float) -> Points:
    """The ring with every edge moved out by exactly `distance`. Corners are cut by tangents, so are never nearer."""
    if not distance:
        return ring
    leaving = normal_angles(ring)
    arriving = np.roll(leaving, 1)
    turns = (leaving - arriving + 1) % (2 * np.pi) - 1
    facets = np.maximum(1, np.ceil(turns / _CORNER_STEP - tolerances.ROUNDING)).astype(np.int64)
    vertex = np.repeat(np.arange(len(ring)), facets)
    facet = np.arange(len(vertex)) - (np.cumsum(facets) - facets)[vertex]
    step = (turns / facets)[vertex]
    outward = _directions(arriving[vertex] + (facet + 0.5) * step)
    return convex_ring(ring[vertex] + outward * (distance / np.cos(step / 2))[:, None])


def coarse_ring(ring: Points) -> Points:
    """An enclosing ring of a few dozen vertices that keeps the longest edges and the bounding box."""
    if len(ring) <= _COARSE_DIRECTIONS + _COARSE_EDGES:
        return ring
    longest = np.argsort(-np.hypot(*edges_of(ring).T), kind="stable")[:_COARSE_EDGES]
    even = np.arange(_COARSE_DIRECTIONS) * (2 * np.pi / _COARSE_DIRECTIONS)
    angles = np.sort(np.concatenate([even, normal_angles(ring)[longest] % (2 * np.pi)]))
    angles = angles[np.diff(angles, append=2 * np.pi) > tolerances.SAME_TANGENT]
    (cos, sin), far = _directions(angles).T, reach(ring, angles)
    next_cos, next_sin, next_far = np.roll(cos, -1), np.roll(sin, -1), np.roll(far, -1)
    crossings = np.column_stack([far * next_sin - next_far * sin, next_far * cos - far * next_cos])
    return convex_ring(crossings / (cos * next_sin - sin * next_cos)[:, None])


def long_edge_angles(ring: Points) -> list[float]:
    """The turns, in degrees, that lay each of the longest edges along the bottom."""
    edges = edges_of(ring)
    lengths = np.hypot(*edges.T)
    longest = np.argsort(-np.round(lengths / lengths.max(), _LENGTH_DECIMALS), kind="stable")[:LONG_EDGES]
    longest = longest[lengths[longest] > _SHORTEST_LONG_EDGE * lengths.sum()]
    return [tidy_angle(-math.degrees(math.atan2(dy, dx))) for dx, dy in edges[longest]]


def tidy_angle(angle: float) -> float:
    """The angle in [0, 360), as a whole number where it is one but for rounding."""
    whole = round(angle)
    return float(whole if abs(angle - whole) < tolerances.ROUNDING else angle) % 360


def least_rectangle_angle(ring: Points, spacing: float, room: Size) -> float | None:
    """The turn that gives the least rectangle that fits the room either way round; None if none does.

    The least of all lies along an edge. A part that fits only slantwise needs the finer search.
    """
    for across in (normal_angles(ring), np.radians(np.arange(0, 90, _SLANT_STEP))):
        sides = (across + np.arange(4)[:, None] * (np.pi / 2)).ravel()
        width, height = reach(ring, sides).reshape(2, 2, -1).sum(axis=0)
        long, short = np.maximum(width, height), np.minimum(width, height)
        fits = (long <= max(room) * (1 + tolerances.ROUNDING)) & (short <= min(room) * (1 + tolerances.ROUNDING))
        if fits.any():
            areas = np.where(fits, (width + spacing) * (height + spacing), np.inf)
            # Ties go to the squarest rectangle, so that the angle the part was drawn at does not decide.
            long = np.where(areas <= areas.min() * (1 + tolerances.ROUNDING), long, np.inf)
            turns = (45 - np.degrees(across[long <= long.min() * (1 + tolerances.ROUNDING)])) % 90 - 45
            return tidy_angle(turns[np.argmin(np.abs(turns))])
    return None


def corners_of(ring: Points) -> Points:
    """The vertices of any ring at which it turns sharply, unlike those along a flattened curve."""
    return ring[sharp_turns(ring)]


def sharp_turns(ring: Points) -> np.typing.NDArray[np.bool_]:
    """For each vertex of any ring, whether it is a corner rather than a point on a flattened curve."""
    leaving = edges_of(ring) @ (1, 1j)
    return np.asarray(np.abs(np.angle(leaving * np.roll(leaving, 1).conjugate())) > _SHARP_TURN)
