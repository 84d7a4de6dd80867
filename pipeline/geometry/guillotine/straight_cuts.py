"""Guillotine cuts at any angle, which separate convex shapes and then trim them to their straight edges.

If the shapes can be separated so, then so can those on either side of any such cut: the first that is found will do.
"""

import cmath
from collections.abc import Iterator, Sequence
from itertools import chain, combinations

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.geometry import hulls
from pipeline.geometry.guillotine.subplates import Corners, Line, clipped, whole
from pipeline.model import Cut, Points, Size

_SHORTEST_EDGE = 0.02
"""An edge shorter than this share of the perimeter is a facet of a curve, unless it has a corner at each end."""
_CORNER = 0.3
"""A turn of more than this many radians is a corner."""
_MOST_JOINED = 64
"""How many rings of one subplate are looked at for a slanted cut."""


def straight_edges(ring: Points) -> list[int]:
    """The indices of the edges of a convex ring that are worth a cut, the longest first."""
    edges = hulls.edges_of(ring) @ (1, 1j)
    is_corner = np.abs(np.angle(edges / np.roll(edges, 1))) > _CORNER
    is_straight = (np.abs(edges) >= _SHORTEST_EDGE * np.abs(edges).sum()) | (is_corner & np.roll(is_corner, -1))
    return [k for k in np.argsort(-np.abs(edges), kind="stable").tolist() if is_straight[k]]


def straight_cuts(rings: Sequence[Points], size: Size, kerf: float, useful: Size) -> tuple[Cut, ...] | None:
    """A cut sequence that frees each convex ring from a sheet of this size; None if none is found.

    Among a few dozen rings, any that there is is found. More must lie in blocks that a saw could free, each made by
    joining convex groups that follow each other in `rings`. An offcut that holds the size `useful` is cut off first.
    """
    boxes = np.array([(*ring.min(axis=0), *ring.max(axis=0)) for ring in rings])
    gap = kerf - tolerances.CHECK * float((boxes[:, 2:] - boxes[:, :2]).max())
    cuts: list[Cut] = []

    def cut(subplate: Corners, line: Line) -> tuple[Corners, Corners]:
        near, (start, end) = clipped(subplate, line)
        cuts.append(Cut((start.real, start.imag), (end.real, end.imag)))
        return near, clipped(subplate, line.reversed())[0]

    sheet, (right, top) = whole(size), (boxes[:, 2:].max(axis=0) + kerf / 2).tolist()
    offcuts = [
        (Size(size.width - right, size.height), Line(1, right)),
        (Size(size.width, size.height - top), Line(1j, top)),
    ]
    offcut, line = max(offcuts, key=lambda option: option[0].width * option[0].height)
    if offcut.holds(*useful, can_turn=True):
        sheet, _ = cut(sheet, line)
    waiting = [(sheet, np.arange(len(rings)), line.normal)]
    while waiting:
        subplate, held, last_normal = waiting.pop()
        if len(held) == 1:
            for line in edge_lines(rings[held[0]], kerf):
                if max(map(line.beyond, subplate)) > tolerances.SHAVING:
                    subplate, _ = cut(subplate, line)
            continue
        on_it, square = [rings[k] for k in held.tolist()], [1j, 1] if last_normal == 1j else [1, 1j]
        for normal in chain(square, _slanted_normals(on_it, gap), _tangent_normals(on_it, gap, kerf)):
            if normal in (1, 1j):
                spans = boxes[held][:, [0, 2] if normal == 1 else [1, 3]]
            else:
                spans = np.array([np.sort(rings[k] @ (normal.real, normal.imag))[[0, -1]] for k in held.tolist()])
            order = np.argsort(spans[:, 0], kind="stable")
            reach = np.maximum.accumulate(spans[order, 1])
            if len(free := np.flatnonzero(spans[order[1:], 0] - reach[:-1] >= gap)):
                near, far = cut(subplate, Line(normal, float(reach[free[0]]) + kerf / 2))
                waiting += [
                    (far, np.sort(held[order[free[0] + 1 :]]), normal),
                    (near, np.sort(held[order[: free[0] + 1]]), normal),
                ]
                break
        else:
            return None
    return tuple(cuts)


def edge_lines(ring: Points, kerf: float) -> Iterator[Line]:
    """The centre lines of the cuts along a convex ring's straight edges: half a kerf outside, the longest first."""
    corners = (ring @ (1, 1j)).tolist()
    for k in straight_edges(ring):
        along = corners[(k + 1) % len(corners)] - corners[k]
        normal = -1j * along / abs(along)
        yield Line(normal, Line(normal, 0).beyond(corners[k]) + kerf / 2)


def _slanted_normals(rings: Sequence[Points], gap: float) -> Iterator[complex]:
    """Normals to try: between the first so many rings and the others, and then those of all straight edges."""
    for count in range(1, min(len(rings), _MOST_JOINED)):
        one, other = (hulls.convex_ring(np.concatenate(group)) for group in (rings[:count], rings[count:]))
        angles = np.concatenate([hulls.normal_angles(one), hulls.normal_angles(other) + np.pi])
        lengths = np.concatenate([np.hypot(*hulls.edges_of(ring).T) for ring in (one, other)])
        bridge = shapely.shortest_line(shapely.Polygon(one), shapely.Polygon(other))
        near, far = shapely.get_coordinates(bridge) @ (1, 1j)
        # A cut along an edge serves as that edge's too.
        angles = np.append(angles[np.argsort(-lengths, kind="stable")], cmath.phase(far - near))
        if (separates := -hulls.reach(other, angles + np.pi) - hulls.reach(one, angles) >= gap).any():
            yield cmath.rect(1, angles[np.argmax(separates)])
    yield from (line.normal for ring in rings[:_MOST_JOINED] for line in edge_lines(ring, 0))


def _tangent_normals(rings: Sequence[Points], gap: float, kerf: float) -> Iterator[complex]:
    """Normals that part the rings, if any do. A cut can be turned until it grazes a ring on either side."""
    if len(rings) > _MOST_JOINED:
        return
    ends = []
    for one, other in combinations(rings, 2):
        ways = hulls.differences(one, other) @ (1, 1j)
        # Each way must reach across the blade, which holds for an arc of normals round it.
        middle, length = cmath.phase(ways.mean()), np.abs(ways).clip(min=tolerances.ROUNDING)
        angles, play = np.angle(ways / cmath.rect(1, middle)), np.arccos(((gap + kerf) / 2 / length).clip(-1, 1))
        if (low := (angles - play).max()) <= (high := (angles + play).min()):
            ends += [middle + low, middle + high]
    normals = np.array(ends)
    lows, highs = (
        np.array([sign * hulls.reach(ring, normals + turn) for ring in rings]) for sign, turn in ((-1, np.pi), (1, 0))
    )
    order = np.argsort(lows, axis=0)
    reach = np.maximum.accumulate(np.take_along_axis(highs, order, axis=0))
    is_parting = (np.take_along_axis(lows, order, axis=0)[1:] - reach[:-1] >= gap).any(axis=0)
    yield from (cmath.rect(1, angle) for angle in normals[is_parting].tolist())
