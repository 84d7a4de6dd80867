"""Lee and Woo's linear-time walk round the no-fit polygon of two convex polygons.

P is fixed and Q is shifted by t. They touch when t lies on the boundary of their no-fit polygon, the
Minkowski sum P ⊕ (−Q), whose edges are the *contact edges* and whose vertices are the *corners*. For each
edge k of P or Q, with outward normal n_k as long as the edge, and h the support function,

    z_k(t) = n_k·t − (h_P(n_k) − h_Q(n_k))        hull area(t) = area(P) + ½ Σ max(0, z_k(t))

Invariant: in order of angle, the edges with z_k > 0 form one *run*, from `rear` up to but not including
`front`. As t goes once round counter-clockwise, so do both ends of the run. The area is linear in t until
an end moves or the contact edge changes: these are the *refraction points*, at most 3N of them.

A *ring* here is (n + 1, 3): x, y and the heading of the edge that leaves the vertex. It runs
counter-clockwise from the edge of least heading, and its last row repeats the first vertex.
"""

from typing import NamedTuple

import numpy as np

from pipeline import tolerances
from pipeline.compiled import borrowed, hot_step, kernel, step
from pipeline.model import Floats, Integers, Points
from pipeline.pairing.hull.lookahead import LOOKAHEAD, edges_alike

X, Y, HEADING = 0, 1, 2
LEVEL, SUMS = 2, 3
"""Rows of `Walk.edges`, after the normal: h_P − h_Q, and then those three summed over all earlier edges."""
AREA, SLOPE_X, SLOPE_Y, FLOOR = 2, 3, 4, 5
"""Rows of `Walk.corners`, after the shift. A curve has the shift and the area as columns."""
REAR, FRONT = 0, 1


class Walk(NamedTuple):
    """Working space for one thread."""

    edges: Floats
    """The edges of both polygons in order of angle, and the first few again."""
    corners: Floats
    """The vertices of the no-fit polygon, with the hull area and its slope at each."""
    runs: Integers
    """The ends of the run at each corner."""
    curve: Floats
    """Refraction points: shift and hull area."""
    dips: Integers
    """The corners after which the least area may lie."""


def new_walk(vertices: int) -> Walk:
    """Working space for two polygons that have this many vertices between them."""
    rows = vertices + 1
    runs, dips = np.empty((rows, 2), np.int64), np.empty(rows, np.int64)
    return Walk(np.empty((6, rows + LOOKAHEAD)), np.empty((6, rows)), runs, np.empty((4 * rows, 3)), dips)


@hot_step
def _heading(dx: float, dy: float) -> float:
    """A number in [0, 4) that grows with the angle, and is cheaper."""
    slant = dx / (abs(dx) + abs(dy))
    return 1 - slant if dy > 0 or (dy == 0 and dx > 0) else 3 + slant


@hot_step
def _comes_first(heading: float, other: float) -> bool:
    """Whether heading <= other. Positive numbers are in the order of their bits, which a processor compares sooner."""
    return bool(np.float64(heading).view(np.int64) <= np.float64(other).view(np.int64))


@step
def turn_ring(vertices: Points, cos: float, sin: float, ring: Floats) -> None:
    """Write convex counter-clockwise `vertices`, turned about the origin, as a ring."""
    count = len(vertices)
    first, left, low = 0, np.inf, np.inf
    for i in range(count):
        x, y = cos * vertices[i, X] - sin * vertices[i, Y], sin * vertices[i, X] + cos * vertices[i, Y]
        if y < low or (y == low and x < left):
            first, left, low = i, x, y
    for k in range(count + 1):
        i = first + k if first + k < count else first + k - count
        ring[k, X] = cos * vertices[i, X] - sin * vertices[i, Y]
        ring[k, Y] = sin * vertices[i, X] + cos * vertices[i, Y]
    for k in range(count):
        ring[k, HEADING] = _heading(ring[k + 1, X] - ring[k, X], ring[k + 1, Y] - ring[k, Y])
    ring[count, HEADING] = np.inf


@hot_step
def _merge_edges(p: Floats, q: Floats, opposite_q: Floats, walk: Walk) -> tuple[float, float]:
    """List the edges of the Minkowski sum P ⊕ Q and the corners of the no-fit polygon P ⊕ (−Q), in one pass.

    Returns P's area and the sum of the levels.
    """
    edges, corners = walk.edges, walk.corners
    count = len(p) + len(q) - 2
    i = j = corner_i = corner_j = np.uint64(0)
    twice_area = sum_x = sum_y = sum_level = 0.0
    for k in range(count):
        along_p = _comes_first(p[i, HEADING], q[j, HEADING])
        next_i, next_j = i + np.uint64(along_p), j + np.uint64(not along_p)
        normal_x = (p[next_i, Y] - p[i, Y]) + (q[next_j, Y] - q[j, Y])
        normal_y = (p[i, X] - p[next_i, X]) + (q[j, X] - q[next_j, X])
        level = normal_x * (p[i, X] - q[j, X]) + normal_y * (p[i, Y] - q[j, Y])
        edges[X, k], edges[Y, k], edges[LEVEL, k] = normal_x, normal_y, level
        edges[SUMS + X, k], edges[SUMS + Y, k], edges[SUMS + LEVEL, k] = sum_x, sum_y, sum_level
        sum_x, sum_y, sum_level = sum_x + normal_x, sum_y + normal_y, sum_level + level
        twice_area += p[i, X] * p[next_i, Y] - p[next_i, X] * p[i, Y]
        i, j = next_i, next_j

        corners[X, k] = p[corner_i, X] + opposite_q[corner_j, X]
        corners[Y, k] = p[corner_i, Y] + opposite_q[corner_j, Y]
        along_p = _comes_first(p[corner_i, HEADING], opposite_q[corner_j, HEADING])
        corner_i, corner_j = corner_i + np.uint64(along_p), corner_j + np.uint64(not along_p)
    for k in range(LOOKAHEAD):
        edges[X, count + k], edges[Y, count + k], edges[LEVEL, count + k] = edges[X, k], edges[Y, k], edges[LEVEL, k]
    corners[X, count], corners[Y, count] = corners[X, 0], corners[Y, 0]
    return twice_area / 2, sum_level


@hot_step
def _excess(edges: Floats, k: int, x: float, y: float) -> float:
    """z_k: how far Q sticks out past P in the direction of edge k, times the edge's length."""
    at = np.uint64(k)  # Unsigned, which spares the check for a negative index.
    return float(edges[X, at] * x + edges[Y, at] * y - edges[LEVEL, at])


@hot_step
def _after(k: int, count: int) -> int:
    return k + 1 if k + 1 < count else 0


@hot_step
def _first_run(walk: Walk, count: int) -> tuple[int, int]:
    """The run at the first corner. There Q hangs below P, so it holds the first edge or the last."""
    edges, x, y = walk.edges, walk.corners[X, 0], walk.corners[Y, 0]
    rear = 0 if _excess(edges, 0, x, y) > _excess(edges, count - 1, x, y) else count - 1
    front = _after(rear, count)
    while front != rear and _excess(edges, front, x, y) > 0:
        front = _after(front, count)
    while front != rear and _excess(edges, (rear or count) - 1, x, y) > 0:
        rear = (rear or count) - 1
    return rear, front


@hot_step
def _follow(edges: Floats, end: int, x: float, y: float, joining: bool, count: int) -> int:
    """Move an end of the run past the edges that have joined it, or left it, by the time Q is at (x, y).

    No processor can predict how many those are, so a few are looked at together and counted without a branch.
    """
    for _ in range(count):
        passed = edges_alike(edges, end, x, y, joining)
        end += passed
        if (passed < LOOKAHEAD) & (end < count):
            break
        end -= count * (end >= count)
    return end


@hot_step
def walk_corners(p: Floats, q: Floats, opposite_q: Floats, walk: Walk) -> int:
    """Go once round the no-fit polygon, noting the run, the hull area and its slope at every corner.

    Returns N, the number of corners.
    """
    edges, corners, runs = walk.edges, walk.corners, walk.runs
    count = len(p) + len(q) - 2
    area_of_p, all_levels = _merge_edges(p, q, opposite_q, walk)
    rear, front = _first_run(walk, count)
    for corner in range(count + 1):
        x, y = corners[X, corner], corners[Y, corner]
        rear, front = _follow(edges, rear, x, y, False, count), _follow(edges, front, x, y, True, count)
        runs[corner, REAR], runs[corner, FRONT] = rear, front
        first, last = np.uint64(rear), np.uint64(front)
        slope_x = (edges[SUMS + X, last] - edges[SUMS + X, first]) / 2
        slope_y = (edges[SUMS + Y, last] - edges[SUMS + Y, first]) / 2
        level = edges[SUMS + LEVEL, last] - edges[SUMS + LEVEL, first] + all_levels * (front <= rear)
        corners[AREA, corner] = area_of_p + slope_x * x + slope_y * y - level / 2
        corners[SLOPE_X, corner], corners[SLOPE_Y, corner] = slope_x, slope_y
    return count


@hot_step
def _crossing(edges: Floats, k: int, x: float, y: float, dx: float, dy: float) -> tuple[float, float]:
    """The share of a contact edge at which z_k changes sign, and what that adds to the area's slope."""
    rate = edges[X, k] * dx + edges[Y, k] * dy
    return (min(-_excess(edges, k, x, y) / rate, 1.0) if rate else 0.0), abs(rate) / 2


@hot_step
def _refract(walk: Walk, count: int, corner: int, written: int, steepest: float) -> int:
    """Append a corner, and the refraction points after it until the slope reaches `steepest`, to the curve."""
    edges, corners, runs, curve, _ = walk
    x, y, area = corners[X, corner], corners[Y, corner], corners[AREA, corner]
    dx, dy = corners[X, corner + 1] - x, corners[Y, corner + 1] - y
    slope = corners[SLOPE_X, corner] * dx + corners[SLOPE_Y, corner] * dy
    rear, front = runs[corner, REAR], runs[corner, FRONT]
    share = 0.0
    while True:
        curve[written, X], curve[written, Y], curve[written, AREA] = x + share * dx, y + share * dy, area
        written += 1
        if slope >= steepest:
            return written
        leaves, leaving_bend = _crossing(edges, rear, x, y, dx, dy) if rear != runs[corner + 1, REAR] else (2.0, 0.0)
        joins, joining_bend = _crossing(edges, front, x, y, dx, dy) if front != runs[corner + 1, FRONT] else (2.0, 0.0)
        if min(leaves, joins) > 1:
            return written
        reached = max(share, min(leaves, joins))
        area += slope * (reached - share)
        share = reached
        if leaves < joins:
            rear, slope = _after(rear, count), slope + leaving_bend
        else:
            front, slope = _after(front, count), slope + joining_bend


@step
def trace_curve(walk: Walk, count: int) -> int:
    """After `walk_corners`, write the whole curve, closed by its first point. Returns its length."""
    written = 0
    for corner in range(count):
        written = _refract(walk, count, corner, written, np.inf)
    for column in range(3):
        walk.curve[written, column] = walk.curve[0, column]
    return written + 1


@hot_step
def _find_floors(corners: Floats, count: int) -> None:
    """For each contact edge that falls and then rises: where the tangents at its ends meet, below the curve."""
    for k in range(count):
        dx, dy = corners[X, k + 1] - corners[X, k], corners[Y, k + 1] - corners[Y, k]
        fall = corners[SLOPE_X, k] * dx + corners[SLOPE_Y, k] * dy
        rise = corners[SLOPE_X, k + 1] * dx + corners[SLOPE_Y, k + 1] * dy
        weighted = rise * (corners[AREA, k] + fall) - fall * corners[AREA, k + 1]
        corners[FLOOR, k] = weighted / (rise - fall) if (fall < 0) & (rise > 0) else np.inf


@hot_step
def least_hull(walk: Walk, count: int) -> tuple[float, float, float]:
    """After `walk_corners`, the least hull area and its shift.

    The area is convex along a contact edge, so only an edge that falls and then rises, far enough, is looked into.
    """
    corners, curve, dips = walk.corners, walk.curve, walk.dips
    _find_floors(corners, count)
    best, area, dip_count = 0, np.inf, np.uint64(0)
    for corner in range(count):
        is_lower = corners[AREA, corner] < area
        best, area = corner if is_lower else best, corners[AREA, corner] if is_lower else area
    for corner in range(count):  # Without a branch, which no processor could predict.
        dips[dip_count] = corner
        dip_count += np.uint64(corners[FLOOR, corner] < area)
    x, y = corners[X, best], corners[Y, best]
    for corner in dips[:dip_count]:
        if corners[FLOOR, corner] < area:
            bottom = _refract(walk, count, corner, 0, 0.0) - 1
            x, y = (curve[bottom, X], curve[bottom, Y]) if curve[bottom, AREA] < area else (x, y)
            area = min(area, curve[bottom, AREA])
    return area, x, y


@kernel
def load_ring(points: Points, spare: Points, ring: Floats, opposite: Floats) -> int:
    """Write points that already form a convex ring, of either winding, as rings about their first point.

    Returns the number of vertices, or 0 if the points are anything else.
    """
    points, spare, ring, opposite = borrowed((points, spare, ring, opposite))
    count = 0
    for i in range(len(points)):
        x, y = points[i, X] - points[0, X], points[i, Y] - points[0, Y]
        if count == 0 or x != spare[count - 1, X] or y != spare[count - 1, Y]:
            spare[count, X], spare[count, Y] = x, y
            count += 1
    if count > 1 and spare[count - 1, X] == 0 and spare[count - 1, Y] == 0:
        count -= 1
    twice_area = square = 0.0
    for i in range(count - 1):
        square = max(square, spare[i + 1, X] ** 2 + spare[i + 1, Y] ** 2)
        twice_area += spare[i, X] * spare[i + 1, Y] - spare[i + 1, X] * spare[i, Y]
    if not tolerances.COLLINEAR * square < abs(twice_area) < np.inf:
        return 0
    if twice_area < 0:
        for i in range(1, (count + 1) // 2):
            for axis in range(2):
                spare[i, axis], spare[count - i, axis] = spare[count - i, axis], spare[i, axis]
    turn_ring(spare[:count], 1.0, 0.0, ring)
    turn_ring(spare[:count], -1.0, 0.0, opposite)
    for k in range(count - 1):
        if not 0 <= ring[k + 1, HEADING] - ring[k, HEADING] < 2:
            return 0
    return count


@kernel
def solve_row(
    rings: Floats, opposites: Floats, starts: Integers, row: int, first: int, walk: Walk, out: Floats
) -> None:
    """Least hull area and shift of polygon `row` with each polygon from `first` on, into `out`."""
    rings, opposites, starts, walk, out = borrowed((rings, opposites, starts, walk, out))
    p = rings[starts[row] : starts[row + 1]]
    for other in range(first, len(starts) - 1):
        low, high = starts[other], starts[other + 1]
        count = walk_corners(p, rings[low:high], opposites[low:high], walk)
        out[other, AREA], out[other, X], out[other, Y] = least_hull(walk, count)


@kernel
def solve_curve(p: Floats, q: Floats, opposite_q: Floats, walk: Walk) -> int:
    """Write the hull area round the no-fit polygon into `walk.curve`, and return the number of points."""
    p, q, opposite_q, walk = borrowed((p, q, opposite_q, walk))
    return trace_curve(walk, walk_corners(p, q, opposite_q, walk))
