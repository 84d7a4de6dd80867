"""The best contact position of two convex pieces at given angles, read off the solver's curve.

The contact positions are the boundary of the no-fit polygon. Along it, between refraction points, the hull area is
linear. The rectangle's sides are linear too, except where two sides of the pieces' boxes line up; and a product of
two linear sides has its least value at an end. So the best position is a refraction point, a line-up, or a point
where the rectangle just fits the room.
"""

import math
from typing import NamedTuple

import numpy as np

from pipeline import compiled, tolerances
from pipeline.compiled import borrowed, hot_step, kernel, step
from pipeline.model import Floats, Integers, Points
from pipeline.pairing.hull import solver
from pipeline.pairing.hull.solver import AREA, HEADING, Walk, X, Y

COST, HULL, FIRST_ANGLE, SECOND_ANGLE, SHIFT_X, SHIFT_Y, LEAST_HULL = range(7)
"""Columns of a contact. The cost is the rectangle's area with spacing; it is infinite if nothing fits."""
FIXED, TURNABLE, FREE = range(3)
"""How the pair may lie: as it is, also turned a quarter, or at any angle."""

_TIE = 1 + tolerances.TIE
_SHORTEST_BASE = 0.15
"""The shortest edge tried as a base, as a share of the rectangle's shorter side. The least rectangle hardly ever lies
along a shorter one."""
_WORTH_A_THREAD = 200
"""The fewest walks for a thread. Fewer take less time than handing them over."""


class Outlines(NamedTuple):
    """Convex rings end to end: ring 2k is a piece's hull, and ring 2k + 1 the same grown by half the spacing."""

    points: Points
    starts: Integers

    @classmethod
    def of(cls, rings: list[Points]) -> "Outlines":
        """The rings, in their order, joined into one array."""
        return cls(np.ascontiguousarray(np.concatenate(rings)), np.cumsum([0, *map(len, rings)]))


class Goal(NamedTuple):
    """What makes a contact the best, and the spacing and the room that its rectangle must keep to."""

    spacing: float
    room_width: float
    room_height: float
    least_hull: bool
    """Whether the hull decides and the rectangle breaks ties, or the other way round."""


def best_contacts(outlines: Outlines, pairs: Integers, angles: Floats, goal: Goal) -> Floats:
    """(n, 7) float: the best contact of each pair, in the columns COST to LEAST_HULL.

    `pairs` is (n, 3): two outlines and how they may lie. `angles` is (n, 2), in degrees.
    """
    contacts = np.empty((len(pairs), 7))
    pairs, angles = np.ascontiguousarray(pairs, np.int64), np.ascontiguousarray(angles, np.float64)
    most = int(np.diff(outlines.starts).max())

    def work(share: slice) -> None:
        rings, walk = np.empty((4, 4 * most + 2, 3)), solver.new_walk(2 * most)
        _solve(outlines, pairs[share], angles[share], goal, rings, walk, contacts[share])

    compiled.in_slices(work, len(pairs), _WORTH_A_THREAD)
    return contacts


@hot_step
def _cos_sin(angle: float) -> tuple[float, float]:
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return (float(np.rint(cos)), float(np.rint(sin))) if angle % 90 == 0 else (cos, sin)


@step
def _bounds(points: Floats, cos: float, sin: float) -> tuple[float, float, float, float]:
    left = bottom = np.inf
    right = top = -np.inf
    for k in range(len(points)):
        x, y = cos * points[k, X] - sin * points[k, Y], sin * points[k, X] + cos * points[k, Y]
        left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
    return left, bottom, right, top


Box = tuple[float, float, float, float]


@hot_step
def _cost(p: Box, q: Box, x: float, y: float, turnable: bool, goal: Goal) -> float:
    width = max(p[2], q[2] + x) - min(p[0], q[0] + x)
    height = max(p[3], q[3] + y) - min(p[1], q[1] + y)
    across, up = goal.room_width * (1 + tolerances.ROUNDING / 2), goal.room_height * (1 + tolerances.ROUNDING / 2)
    fits = ((width <= across) & (height <= up)) | (turnable & (height <= across) & (width <= up))
    return (width + goal.spacing) * (height + goal.spacing) if fits else np.inf


@hot_step
def _beats(cost: float, hull: float, best: Floats, goal: Goal) -> bool:
    first, second = (hull, cost) if goal.least_hull else (cost, hull)
    best_first, best_second = (best[HULL], best[COST]) if goal.least_hull else (best[COST], best[HULL])
    return cost < np.inf and (first * _TIE < best_first or (first <= best_first * _TIE and second * _TIE < best_second))


@step
def _scan(curve: Floats, p: Box, q: Box, angles: tuple[float, float], turnable: bool, goal: Goal, best: Floats) -> None:
    """Offer every candidate position on the curve to `best`."""
    reach = max(p[2] - p[0] + q[2] - q[0], p[3] - p[1] + q[3] - q[1])
    # Stop -1 is the refraction points, 0 to 3 line up two sides, and the rest fit the room's width and height.
    stops = 12 if reach > min(goal.room_width, goal.room_height) else 4
    for stop in range(-1, stops):
        axis, far_side = stop & 1, stop & 2
        if stop < 4:
            level = p[axis + far_side] - q[axis + far_side]
        else:
            room = goal.room_width if stop < 8 else goal.room_height
            level = p[axis] + room - q[axis + 2] if far_side else p[axis + 2] - room - q[axis]
        for k in range(len(curve) - 1):
            share = 0.0
            if stop >= 0:
                if (curve[k, axis] < level) == (curve[k + 1, axis] < level):
                    continue
                share = (level - curve[k, axis]) / (curve[k + 1, axis] - curve[k, axis])
            x = curve[k, X] + share * (curve[k + 1, X] - curve[k, X])
            y = curve[k, Y] + share * (curve[k + 1, Y] - curve[k, Y])
            hull = curve[k, AREA] + share * (curve[k + 1, AREA] - curve[k, AREA])
            cost = _cost(p, q, x, y, turnable, goal)
            if _beats(cost, hull, best, goal):
                best[COST], best[HULL], best[SHIFT_X], best[SHIFT_Y] = cost, hull, x, y
                best[FIRST_ANGLE], best[SECOND_ANGLE] = angles


@step
def _squaring_turn(p: Floats, q: Floats, x: float, y: float, hull: Floats) -> float:
    """The turn, in degrees, that gives the joint hull its least rectangle along one of its longer edges."""
    i = j = count = 0
    for _ in range(len(p) + len(q) - 2):
        ring, k = (p, i) if p[i, HEADING] <= q[j, HEADING] else (q, j)
        normal_x, normal_y = ring[k + 1, Y] - ring[k, Y], ring[k, X] - ring[k + 1, X]
        q_is_outside = normal_x * (q[j, X] + x - p[i, X]) + normal_y * (q[j, Y] + y - p[i, Y]) > 0
        for end in range(2):
            hull[count, X], hull[count, Y] = (q[j, X] + x, q[j, Y] + y) if q_is_outside else (p[i, X], p[i, Y])
            count += count == 0 or hull[count, X] != hull[count - 1, X] or hull[count, Y] != hull[count - 1, Y]
            if end == 0:
                i, j = (i + 1, j) if p[i, HEADING] <= q[j, HEADING] else (i, j + 1)
    left, bottom, right, top = _bounds(hull[:count], 1.0, 0.0)
    least, turn = (right - left) * (top - bottom), 0.0
    shortest = _SHORTEST_BASE * min(right - left, top - bottom)
    for k in range(count):
        dx, dy = hull[k, X] - hull[k - 1 if k else count - 1, X], hull[k, Y] - hull[k - 1 if k else count - 1, Y]
        length = math.sqrt(dx * dx + dy * dy)
        if length > shortest:
            left, bottom, right, top = _bounds(hull[:count], dx / length, -dy / length)
            if (right - left) * (top - bottom) * _TIE < least:
                least, turn = (right - left) * (top - bottom), -math.degrees(math.atan2(dy, dx))
    return turn


@kernel
def _solve(
    outlines: Outlines, pairs: Integers, angles: Floats, goal: Goal, rings: Floats, walk: Walk, out: Floats
) -> None:
    outlines, pairs, angles, goal, rings, walk, out = borrowed((outlines, pairs, angles, goal, rings, walk, out))
    points, starts = outlines
    for task in range(len(pairs)):
        one, other, lie = 2 * pairs[task, 0], 2 * pairs[task, 1], pairs[task, 2]
        p_points, q_points = points[starts[one + 1] : starts[one + 2]], points[starts[other + 1] : starts[other + 2]]
        p, q, opposite_q = rings[0, : len(p_points) + 1], rings[1, : len(q_points) + 1], rings[2, : len(q_points) + 1]
        best = out[task]
        for column in range(len(best)):
            best[column] = np.inf
        turn = 0.0
        for attempt in range(2):
            turned_angles = angles[task, 0] + turn, angles[task, 1] + turn
            (p_cos, p_sin), (q_cos, q_sin) = _cos_sin(turned_angles[0]), _cos_sin(turned_angles[1])
            solver.turn_ring(p_points, p_cos, p_sin, p)
            solver.turn_ring(q_points, q_cos, q_sin, q)
            solver.turn_ring(q_points, -q_cos, -q_sin, opposite_q)
            count = solver.walk_corners(p, q, opposite_q, walk)
            best[LEAST_HULL], x, y = solver.least_hull(walk, count)
            p_box = _bounds(points[starts[one] : starts[one + 1]], p_cos, p_sin)
            q_box = _bounds(points[starts[other] : starts[other + 1]], q_cos, q_sin)
            _scan(walk.curve[: solver.trace_curve(walk, count)], p_box, q_box, turned_angles, lie != FIXED, goal, best)
            if attempt or lie != FREE:
                break
            turn = _squaring_turn(p, q, x, y, rings[3])
            if not turn:
                break
