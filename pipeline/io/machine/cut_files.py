"""Sheets, clusters and remnants as entities in cutting order, in the unit and on the layers that were asked for."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.drawing.entities import fills, texts
from pipeline.drawing.entities.arcs import as_arcs
from pipeline.drawing.entities.entity import (
    HOLE,
    MARKING,
    OUTLINE,
    SHEET_LAYER,
    UNSURE_HOLE,
    Affine,
    Entity,
    Pen,
    Style,
    moved,
    polygon,
)
from pipeline.geometry.tracing.strokes import as_polygons
from pipeline.io.machine import common_lines, splines
from pipeline.io.machine.common_lines import EntityGroup
from pipeline.io.machine.labels import label_spot
from pipeline.io.machine.role_colors import recolored
from pipeline.model import Cluster, Member, Part, Points, Pose, Sheet, StockItem, Writing, counted_names, ring_area
from pipeline.units import MILLIMETRES

_LONGEST_LABEL = 120
_BETWEEN_CLUSTERS = 0.2
"""The gap between clusters, as a share of a typical cluster's size."""
_LABEL_DROP = 1.6
"""From a cluster down to its label's baseline, in heights of the label."""


def _layer_style(layer: str, color: int) -> Style:
    return Style(layer, Pen(color, None, "Continuous", (), -3))


_SHEET = _layer_style(SHEET_LAYER, 8)
_REMNANT = _layer_style("REMNANT", 7)
_HULL = _layer_style("HULLPAIR_HULL", 3)
_RECTANGLE = _layer_style("HULLPAIR_RECTANGLE", 8)
_LABEL = _layer_style("HULLPAIR_LABEL", 30)
_SPLIT_LAYERS = {OUTLINE: _layer_style("OUTLINES", 7)} | dict.fromkeys([HOLE, UNSURE_HOLE], _layer_style("HOLES", 7))


class CutFile(NamedTuple):
    """What one file for a machine holds, in `unit` and in cutting order. Its first group belongs to no part."""

    width: float
    height: float
    unit: str
    styles: tuple[Style, ...]
    groups: Sequence[EntityGroup]


class CutFileBuilder:
    """Builds the cut files of a job, restyling each part's entities only once."""

    def __init__(self, parts: Sequence[Part], writing: Writing, *, is_plain: bool = False) -> None:
        """With `is_plain`, the cut files have only lines, arcs, circles, polylines, points and lines of text."""
        self._writing, self._is_plain, self._scale = writing, is_plain, 1 / MILLIMETRES[writing.unit]
        self._colored = {part: recolored(part, dict(writing.role_colors)) for part in parts}
        styles = dict.fromkeys(entity.style for entities in self._colored.values() for entity in entities)
        self._styles = {style: self._restyled(style) for style in styles}
        self._entities, self._spot = cache(self._prepared), cache(label_spot)

    def sheet(self, sheet: Sheet) -> CutFile:
        """The cut file of a sheet: its edge, any labels, and its parts in cutting order."""
        # Small parts first: one that lies in another's hole must be cut before the hole drops out.
        members = sorted(sheet.members(), key=lambda member: abs(ring_area(member.part.outline)))
        edge = _rings(sheet.stock_item, _SHEET) or [_rectangle(sheet.width, sheet.height, _SHEET)]
        labels = [self._label(member) for member in members] if self._writing.labels else []
        groups = self._posed(members)
        if self._writing.common_lines:
            groups = common_lines.merged(_insides_first(groups, members))
        return self._cut_file(sheet.width, sheet.height, edge + labels, groups)

    def remnant(self, stock_item: StockItem) -> CutFile:
        """The cut file of an irregular remnant: its outline and its holes."""
        return self._cut_file(*stock_item.size, _rings(stock_item, _REMNANT), [])

    def drawing(self, members: Sequence[Member]) -> CutFile:
        """The cut file of parts in these poses, and of nothing else."""
        width, height = np.ptp(np.concatenate([pose.apply(part.outline) for part, pose in members]), axis=0).tolist()
        return self._cut_file(width, height, [], self._posed(members))

    def clusters(self, clusters: Sequence[Cluster]) -> CutFile:
        """A cut file that shows each cluster once, in rows, with its hull, its rectangle and a label under it."""
        size = math.sqrt(sum(cluster.width * cluster.height for cluster in clusters) / len(clusters))
        gap, row_length = _BETWEEN_CLUSTERS * size, 2 * size * math.sqrt(len(clusters))
        guides: list[Entity] = []
        members: list[Member] = []
        x = y = row_height = width = 0.0
        for cluster in sorted(clusters, key=lambda cluster: -cluster.height):
            if x > row_length:
                x, y, row_height = 0.0, y + row_height + 2 * gap, 0.0
            corner, names = complex(x, y + gap), counted_names(part for part, _ in cluster.members)
            times = "once" if cluster.quantity == 1 else f"{cluster.quantity} times"
            label = texts.as_content(f"{cluster.id}, cut {times}, holds {names}"[:_LONGEST_LABEL])
            height = min(gap / 3, (cluster.width + gap / 2) / len(label))
            anchor = corner - 1j * _LABEL_DROP * height
            guides.append(Entity("text", (anchor, anchor + height, anchor + 1j * height), (0, 0, 1), _LABEL, label))
            guides.append(polygon([complex(right, up) + corner for right, up in cluster.hull.tolist()], _HULL))
            guides.append(_rectangle(cluster.width, cluster.height, _RECTANGLE, corner))
            members += [Member(part, pose.then(Pose(x=x, y=y + gap))) for part, pose in cluster.members]
            x, row_height = x + cluster.width + gap, max(row_height, cluster.height)
            width = max(width, x)
        return self._cut_file(width, y + row_height + gap, guides, self._posed(members))

    def _cut_file(self, width: float, height: float, guides: list[Entity], groups: list[EntityGroup]) -> CutFile:
        styles = (*dict.fromkeys(entity.style for entity in guides), *self._styles.values())
        groups, scale = [EntityGroup(guides), *groups], Affine(self._scale)
        if self._scale != 1:
            groups = [group._replace(entities=[moved(e, scale)[0] for e in group.entities]) for group in groups]
        return CutFile(width * self._scale, height * self._scale, self._writing.unit, styles, groups)

    def _restyled(self, style: Style) -> Style:
        if self._writing.split_layers and (layer_style := _SPLIT_LAYERS.get(style.use)):
            style = layer_style._replace(pen=style.resolved_pen, use=style.use, widths=style.widths)
        if self._scale == 1:
            return style
        layer_pen, pen = (pen._replace(dashes=tuple(d * self._scale for d in pen.dashes)) for pen in style[1:3])
        return style._replace(layer_pen=layer_pen, pen=pen, widths=tuple(w * self._scale for w in style.widths))

    def _prepared(self, part: Part) -> list[Entity]:
        entities, tolerance = self._colored[part], self._writing.tolerance
        restyled = [e if (style := self._styles[e.style]) == e.style else e._replace(style=style) for e in entities]
        if self._is_plain:
            return [plain for entity in restyled for plain in _plain(entity, tolerance)]
        return [splines.portable(entity, tolerance) if entity.kind == "spline" else entity for entity in restyled]

    def _posed(self, members: Sequence[Member]) -> list[EntityGroup]:
        groups = []
        for number, (part, pose) in enumerate(members, 1):
            affine = Affine.from_pose(pose)
            groups.append(EntityGroup([posed for e in self._entities(part) for posed in moved(e, affine)], number))
        return groups

    def _label(self, member: Member) -> Entity:
        words = texts.as_content(member.part.id[:_LONGEST_LABEL])
        at, height, direction, _ = self._spot(member.part, words).posed(member.pose)
        return Entity("text", (at, at + height * direction, at + 1j * height * direction), (1, 2, 1), _LABEL, words)


def _rectangle(width: float, height: float, style: Style, corner: complex = 0j) -> Entity:
    return polygon([corner, corner + width, corner + complex(width, height), corner + 1j * height], style)


def _rings(stock_item: StockItem, style: Style) -> list[Entity]:
    rings = shapely.get_rings(stock_item.shape) if stock_item.shape else []
    return [polygon((shapely.get_coordinates(ring)[:-1] @ (1, 1j)).tolist(), style) for ring in rings]


def _plain(entity: Entity, tolerance: float) -> Iterator[Entity]:
    if entity.kind in ("spline", "ellipse"):
        yield as_arcs(entity, tolerance)
    elif entity.kind == "mtext":
        yield from texts.single_lines(entity)
    elif entity.kind == "fill":
        yield from (Entity("polyline", ring, (), entity.style) for ring in fills.unpacked(entity)[0])
    else:
        yield entity


def _insides_first(groups: list[EntityGroup], members: Sequence[Member]) -> list[EntityGroup]:
    """The groups split and put in order for common-line cutting, where a neighbour's cut may free a part.

    All markings come first and then, from the innermost parts out, the holes of all before their outlines.
    """
    outlines: list[Points] = [pose.apply(part.outline) for part, pose in members]
    inside = shapely.points(
        [pose.apply(shapely.get_coordinates(p.polygon.point_on_surface()))[0] for p, pose in members]
    )
    depths = np.bincount(shapely.STRtree(as_polygons(outlines)).query(inside, "within")[0], minlength=len(members))
    ranked = [
        ((use != MARKING, -depths[group.part - 1], use == OUTLINE), EntityGroup(entities, group.part))
        for group in groups
        for use in dict.fromkeys(entity.style.use for entity in group.entities)
        if (entities := [entity for entity in group.entities if entity.style.use == use])
    ]
    return [group for _, group in sorted(ranked, key=lambda entry: entry[0])]
