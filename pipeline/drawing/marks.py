"""Hands each marking, text and open cut to the part that it lies on."""

from collections.abc import Sequence

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.drawing import curves
from pipeline.drawing.drafts import Draft
from pipeline.drawing.entities import SPOTS, Entity
from pipeline.drawing.log import Log
from pipeline.geometry.strokes import Stroke, as_lines, as_polygons, place_of
from pipeline.geometry.tangles import spans_under
from pipeline.model import Points
from pipeline.settings import Settings

_LEAST_ON_ITS_PART = 0.1
"""Of a closed marking's length. With less on a part, it belongs to something else."""


class Carrier:
    def __init__(self, drafts: Sequence[Draft], groups: Sequence[int], settings: Settings, log: Log) -> None:
        """`groups` are the drafts' numbers, in a file that hullpair wrote."""
        self._drafts, self._settings, self._log = drafts, settings, log
        self._numbered = {group: k for k, group in enumerate(groups) if group}
        self._shells = as_polygons([draft.outline.ring for draft in drafts])
        self._areas = shapely.area(self._shells)
        shapely.prepare(self._shells)
        self._tree = shapely.STRtree(self._shells)
        self._padded: dict[int, shapely.Geometry] = {}

    def _find(self, line: shapely.Geometry) -> tuple[list[int], int | None]:
        """The parts that a line meets, and the smallest that holds all of it."""
        under = sorted(self._tree.query(line, "dwithin", distance=tolerances.SAME).tolist(), key=self._areas.item)
        return under, next((k for k in under if self._shells[k].covers(line) or self._pad(k).covers(line)), None)

    def carry_chain(self, points: Points, drawn: list[tuple[Entity, Stroke]]) -> float:
        """Give the entities of one open line to the parts under it. Returns the length that lies on none."""
        line = shapely.linestrings(points)
        under, host = self._find(line)
        if host is not None:
            self._drafts[host].marks += drawn
            return 0.0
        only_touches = shapely.length(shapely.intersection(self._shells[under], line)).sum() < tolerances.CURVE
        return sum((1 if only_touches else self.carry(entity)) * stroke.length for entity, stroke in drawn)

    def carry(self, entity: Entity, group: int = 0) -> float:
        """Give the entity to the part or parts under it. Returns the share of it that lies on none."""
        stroke = curves.stroke_of(entity, self._settings.tolerance)
        line = shapely.linestrings(stroke.points) if stroke.length else shapely.points(stroke.points[0])
        under, host = self._find(line)
        if group in self._numbered and self._shells[self._numbered[group]].convex_hull.intersects(line):
            host = self._numbered[group]
            if stroke.length and not self._pad(host).covers(line):
                self._drafts[host].overhangs.append(stroke.points)
        elif host is None and entity.kind in SPOTS:  # A notch is rounded to just outside its edge as often as not.
            host = next(iter(self._tree.query_nearest(line, max_distance=tolerances.LONE_SPECK).tolist()), None)
        if host is not None:
            self._drafts[host].marks.append((entity, stroke))
            return 0.0
        if not under or not stroke.length:
            return 1.0
        is_closed = len(stroke.points) > 3 and np.abs(stroke.points[0] - stroke.points[-1]).max() < tolerances.SAME
        if is_closed and self._carry_whole(entity, stroke, under):
            return 0.0
        if entity.kind == "fill":
            return 1.0
        return max(0.0, 1 - sum(self._carry_inside(entity, stroke, k) for k in under) / stroke.length)

    def _carry_whole(self, entity: Entity, stroke: Stroke, under: list[int]) -> bool:
        """Half a pocket's edge is no pocket, so each part that it lies on takes all of it."""
        lengths = shapely.length(shapely.intersection(self._shells[under], shapely.linestrings(stroke.points)))
        hosts = [k for k, length in zip(under, lengths, strict=True) if length > _LEAST_ON_ITS_PART * stroke.length]
        for host in hosts:
            self._drafts[host].marks.append((entity, stroke))
            self._drafts[host].overhangs.append(stroke.points)
        if len(hosts) > 1:
            where = f"on layer {entity.style.layer} at {self._log.at(place_of(stroke.points[0]))}"
            self._log.note("mark-shared", f"a marking {where} lies on {len(hosts)} parts, and goes whole with each")
        return bool(hosts)

    def _pad(self, index: int) -> shapely.Geometry:
        """Bend lines end on the true outline, which the flattened one may fall short of."""
        if index not in self._padded:
            distance = self._drafts[index].error + tolerances.SAME
            self._padded[index] = self._shells[index].buffer(distance, join_style="mitre", mitre_limit=2)
        return self._padded[index]

    def _carry_inside(self, entity: Entity, stroke: Stroke, index: int) -> float:
        """What sticks out would run over a neighbour on the sheet, so only the stretches on the part go along."""
        carried = 0.0
        inside = shapely.get_parts(self._shells[index].intersection(shapely.linestrings(stroke.points)))
        inside = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(inside[shapely.length(inside) > 0])))
        for _, start, end in spans_under(stroke, list(map(shapely.get_coordinates, inside))):
            part = curves.trimmed(entity, self._settings.tolerance, start, end)
            self._drafts[index].marks.append((part, curves.stroke_of(part, self._settings.tolerance)))
            carried += self._drafts[index].marks[-1][1].length
        return carried

    def touches(self, shape: shapely.Geometry) -> bool:
        return bool(len(self._tree.query(shape, "intersects")))

    def runs_edge_to_edge(self, entity: Entity) -> bool:
        """As a bend line does. A centre line runs past the edges, or stops short of them."""
        if entity.kind not in ("line", "polyline") or len(entity.points) != 2 or entity.values:
            return False
        ends = shapely.points(curves.as_points(entity.points))
        for index in self._tree.query(shapely.linestrings(curves.as_points(entity.points)), "intersects"):
            draft = self._drafts[index]
            rings = [np.concatenate([c.ring, c.ring[:1]]) for c in (draft.outline, *draft.holes)]
            near = shapely.dwithin(as_lines(rings)[:, None], ends, self._settings.gap + draft.error)
            if near.any(axis=0).all() and not near[1:].all(axis=1).any():
                return True
        return False
