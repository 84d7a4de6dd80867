"""The area that a piece keeps to itself, as directed edges with the inside on their left.

A *body* is the true outline grown by half the spacing and by the error of its curves, so two pieces keep
the spacing exactly when their bodies do not overlap. With `--shape convex` it is the grown hull.
"""

from collections.abc import Iterable

import numpy as np
import shapely

from pipeline.clusters import Piece, Rules
from pipeline.geometry import hulls
from pipeline.geometry.clearance import grown
from pipeline.model import Floats, Part, Pose, ring_area

Edges = Floats
"""(n, 4) float: x0, y0, x1, y1."""

_HULL_REACH = 2.1
"""How far a body is grown, in curve errors. A hull's corners, where tangents meet, lie twice as far out as the curve,
and a body must reach them."""
_PLAIN_ENOUGH = 100
"""An outline with more vertices than this is searched on an enclosing simplification."""
_COARSE_ERROR = 0.002
"""The error of the first simplification, as a share of the part's size."""
_COARSEST_ERROR = 0.03
"""The limit of that error, as a share of the part's size. More would waste more than its speed is worth."""


def posed_edges(edges: Edges, pose: Pose) -> Edges:
    """The edges in this pose; reversed if it mirrors, so that the inside stays on their left."""
    moved = pose.apply(edges.reshape(-1, 2)).reshape(-1, 4)
    return moved[:, [2, 3, 0, 1]].copy() if pose.mirror else moved


def edges_of(shape: shapely.Geometry) -> Edges:
    """The edges of all rings of a polygon or a multipolygon, with the inside on their left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    points, owners = shapely.get_coordinates(rings, return_index=True)
    edges: Edges = np.hstack([points[:-1], points[1:]])[owners[:-1] == owners[1:]]
    return edges


class Bodies:
    """The bodies of a job's parts and pieces, each worked out when it is first asked for."""

    def __init__(self, parts: Iterable[Part], rules: Rules) -> None:
        self._rules = rules
        self._least_area = min(part.area for part in parts)
        self._shapes: dict[Part, shapely.Geometry] = {}
        self._hulls: dict[Piece, shapely.Polygon] = {}
        self._edges: dict[tuple[Part | Piece, bool], Edges] = {}
        self._closed: dict[Piece, shapely.Geometry] = {}

    def close(self, pieces: Iterable[Piece]) -> None:
        """From now on, these pieces have no holes: nothing more is to go into those, and a solid body is quicker."""
        for piece in pieces:
            if any(part.holes for part, _ in piece.members):
                self._closed[piece] = self._outer(piece)
                self._edges.pop((piece, False), None)
                self._edges.pop((piece, True), None)

    def edges(self, piece: Piece, *, coarse: bool = False) -> Edges:
        """The edges of the bodies of a piece's members; with `coarse`, of simpler outlines that enclose them."""
        if (piece, coarse) not in self._edges and (closed := self._closed.get(piece)):
            self._edges[piece, coarse] = edges_of(_simplified(closed) if coarse else closed)
        elif (piece, coarse) not in self._edges:
            members = [posed_edges(self._part_edges(part, coarse), pose) for part, pose in piece.members]
            self._edges[piece, coarse] = np.concatenate(members)
        return self._edges[piece, coarse]

    def area(self, piece: Piece) -> float:
        """The summed area of the bodies of a piece's members."""
        if piece in self._closed:
            return float(self._closed[piece].area)
        return sum(self._shape(part).area for part, _ in piece.members)

    def hollows(self, piece: Piece) -> float:
        """The area within a piece's hull that is open to others."""
        if piece in self._closed:
            return float(self.hull(piece).area - self.area(piece))
        return ring_area(piece.hull) - piece.part_area

    def outer_area(self, piece: Piece) -> float:
        """The area of the body of a piece's largest member, with its holes."""
        shapes = shapely.get_parts([self._shape(part) for part, _ in piece.members])
        return float(shapely.area(shapely.polygons(shapely.get_exterior_ring(shapes))).max())

    def free_holes(self, piece: Piece) -> shapely.Geometry:
        """What the bodies of a piece's members leave of the holes in them, without scraps that hold no part."""
        if not any(part.holes for part, _ in piece.members):
            return shapely.MultiPolygon()
        rest = shapely.get_parts(self._outer(piece).difference(shapely.union_all(self.posed(piece))))
        return shapely.MultiPolygon(list(rest[shapely.area(rest) >= self._least_area]))

    def posed(self, piece: Piece, pose: Pose | None = None) -> list[shapely.Geometry]:
        """The bodies of a piece's members, in its own frame or when it lies in this pose."""
        poses = (inner.then(pose) if pose else inner for _, inner in piece.members)
        return [shapely.transform(self._shape(m.part), at.apply) for m, at in zip(piece.members, poses, strict=True)]

    def _outer(self, piece: Piece) -> shapely.Geometry:
        return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(self.posed(piece)))))

    def hull(self, piece: Piece) -> shapely.Polygon:
        """The piece's convex hull, grown by half the spacing."""
        if piece not in self._hulls:
            self._hulls[piece] = shapely.Polygon(hulls.offset_ring(piece.hull, self._rules.spacing / 2))
        return self._hulls[piece]

    def empty_holes(self, piece: Piece) -> list[shapely.Polygon]:
        """The holes in a piece's bodies in which no member lies, the largest first."""
        shapes = self.posed(piece)
        holes = [shapely.Polygon(ring) for body in shapely.get_parts(shapes) for ring in body.interiors]
        guests = shapely.multipoints(shapely.point_on_surface(shapes))
        return sorted((hole for hole in holes if not hole.intersects(guests)), key=lambda hole: -hole.area)

    def _part_edges(self, part: Part, coarse: bool) -> Edges:
        if (part, coarse) not in self._edges:
            self._edges[part, coarse] = edges_of(_simplified(self._shape(part)) if coarse else self._shape(part))
        return self._edges[part, coarse]

    def _shape(self, part: Part) -> shapely.Geometry:
        if part not in self._shapes:
            body: shapely.Geometry = shapely.polygons(hulls.offset_ring(part.hull, self._rules.spacing / 2))
            if self._rules.true_shape:
                clear = part.footprint or part.polygon
                holes = clear.interiors if self._rules.fills_holes else ()
                usable = [hole for hole in holes if shapely.Polygon(hole).area >= self._least_area]
                outline = grown(
                    shapely.Polygon(clear.exterior, usable), self._rules.spacing / 2 + _HULL_REACH * part.curve_error
                )
                # The hull follows the true curves closely, so it takes back what straight edges do not need.
                body = _clipped(outline, body) if part.curve_error else outline
            self._shapes[part] = body
        return self._shapes[part]


def _simplified(shape: shapely.Geometry) -> shapely.Geometry:
    """A shape with fewer vertices that encloses this one, and stays within its bounding box."""
    error = _COARSE_ERROR * shape.area**0.5
    simple = shape
    while shapely.get_num_coordinates(simple) > _PLAIN_ENOUGH and error < _COARSEST_ERROR * shape.area**0.5:
        simple = shapely.simplify(shape, error)
        error *= 2
    if simple is shape:
        return shape
    return _clipped(grown(simple, error / 2), shape.envelope)


def _clipped(shape: shapely.Geometry, window: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shape.intersection(window))
    return shapely.multipolygons(parts[shapely.area(parts) > 0])
