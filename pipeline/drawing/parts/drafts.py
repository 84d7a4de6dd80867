"""Parts as they are found in the inputs, and how those become the job's: merged, named, moved to the origin."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.drawing.entities import curves, fills, texts
from pipeline.drawing.entities.entity import (
    HOLE,
    MARKING,
    OUTLINE,
    SLIT,
    TEXTS,
    UNSURE_HOLE,
    Affine,
    Entity,
    Style,
    moved,
    polygon,
)
from pipeline.drawing.roles.rules import is_engraving_layer
from pipeline.geometry.congruence import Figure, congruent_groups
from pipeline.geometry.hulls import convex_ring
from pipeline.geometry.tracing.strokes import Stroke, as_lines, as_polygons
from pipeline.model import (
    Bands,
    Group,
    Kit,
    Material,
    Part,
    Points,
    Pose,
    Rotations,
    Size,
    bounds_of,
    ring_area,
    without_repeats,
)

PLAIN_STYLE = Style("CUT")


@dataclass
class Contour:
    """An outline or a hole: its flattened ring, its true length, and the entities that draw it."""

    ring: Points
    length: float
    curves: list[tuple[Entity, Stroke]]
    is_free: bool = True
    """For a hole: whether it is sure to be cut out, so that another part may lie in it."""


@dataclass(eq=False)
class Draft:
    """One copy of a part, where it was drawn."""

    source: str
    stem: str
    """What the part is called if nothing else names it."""
    outline: Contour
    holes: list[Contour] = field(default_factory=list)
    marks: list[tuple[Entity, Stroke]] = field(default_factory=list)
    """Whatever is carried along: markings, text, and cuts that enclose nothing."""
    overhangs: list[Points] = field(default_factory=list)
    """Closed markings, such as pockets, that reach past the outline."""
    name: str = ""
    identity: str = ""
    """Drafts that differ in this stay different parts, however alike they are."""
    quantity: int = 1
    pose: Pose = field(default=Pose())
    """Mirrors and turns the draft into the part, as when the grain is laid along x."""
    rotations: Rotations = None
    has_own_rotations: bool = False
    grain: float | None = None
    """The angle at which the grain runs in the part, if it must follow the stock's."""
    follows_any_grain: bool = False
    mirror: bool = False
    material: Material = field(default=Material())
    details: tuple[tuple[str, str], ...] = ()
    bands: Bands | None = None
    finished_size: Size | None = None
    group: Group | None = None
    kit: str = ""
    """The name of the drawing whose parts stay as they are drawn, if this is one of them."""
    priority: float = math.inf

    def copy(self) -> "Draft":
        """A shallow copy, which shares the contours and the marks."""
        return Draft(**vars(self))

    @property
    def error(self) -> float:
        """How far the true curves may lie from the rings of the outline and the holes."""
        return max([stroke.error for contour in (self.outline, *self.holes) for _, stroke in contour.curves])

    def curves(self) -> list[tuple[Entity, Stroke]]:
        """All its entities with their strokes, in cutting order: marks, holes, outline."""
        return [*self.marks, *(curve for contour in (*self.holes, self.outline) for curve in contour.curves)]


def plain_contour(ring: Points) -> Contour:
    """A contour of straight lines, for a ring that comes as numbers rather than from a drawing."""
    entity = polygon([complex(x, y) for x, y in ring.tolist()], PLAIN_STYLE)
    stroke = curves.flatten(entity, tolerances.CURVE)
    return Contour(ring, stroke.length, [(entity, stroke)])


def merged(drafts: Sequence[Draft]) -> list[list[Draft]]:
    """The drafts in groups of congruent copies. Those in a kit must also lie the same way round."""
    figures, rotations = list(map(_figure, drafts)), [(0.0,) if draft.kit else draft.rotations for draft in drafts]
    return [[drafts[k] for k in group] for group in congruent_groups(figures, list(map(_kind, drafts)), rotations)]


def _kind(draft: Draft) -> Hashable:
    angle = round(draft.pose.angle, tolerances.ANGLE_DECIMALS)
    # Bands name the edges as they lie, so a turned copy would have them elsewhere.
    bands = draft.bands and (draft.bands, *np.ptp(draft.outline.ring, axis=0).round(tolerances.FRAME_DECIMALS).tolist())
    listed = draft.details, bands, draft.finished_size, draft.kit, draft.priority
    return draft.identity, listed, draft.material, draft.grain, draft.mirror, draft.pose.mirror, angle


def _figure(draft: Draft) -> Figure:
    lengths = [draft.outline.length, *sorted([hole.length for hole in draft.holes])]
    if draft.marks:
        lengths.append(sum(stroke.length for _, stroke in draft.marks))
    error = max([draft.error, *[stroke.error for _, stroke in draft.marks]])
    return Figure(lengths, draft.outline.ring, error, partial(_lines, draft))


def _operation(style: Style) -> Hashable:
    """What tells a machine how to cut a line, and so must agree between copies."""
    return style.layer, style.color, frozenset(style.pen.paint.shaper if style.pen.paint else ())


def _lines(draft: Draft) -> dict[Hashable, list[Points]]:
    def closed(contour: Contour) -> Points:
        return np.concatenate([contour.ring, contour.ring[:1]])

    def pens(contour: Contour) -> frozenset[Hashable]:
        return frozenset(map(_operation, {entity.style for entity, _ in contour.curves}))

    lines: dict[Hashable, list[Points]] = {pens(draft.outline): [closed(draft.outline)]}
    for hole in draft.holes:
        lines.setdefault((pens(hole), hole.is_free), []).append(closed(hole))
    for entity, stroke in draft.marks:
        style = entity.style
        details = entity.values if entity.kind == "notch" else entity.values[3:] if entity.kind == "text" else ()
        key = _operation(style), style.line_pen.linetype, entity.text, entity.kind == "fill", details
        lines.setdefault(key, []).append(stroke.points)
    return lines


def names(groups: Sequence[Sequence[Draft]], taken: set[str]) -> list[str]:
    """A unique name for each group: a part's own, else its file's.

    Names that several share, or that are `taken`, are numbered in the order given.
    """
    wanted = [next((draft.name for draft in group if draft.name), group[0].stem) for group in groups]
    counts, numbers = Counter(wanted), Counter[str]()
    reserved = taken | set(wanted)
    chosen = []
    for name in wanted:
        unique = name
        if counts[name] > 1 or name in taken:
            while unique in reserved:
                numbers[name] += 1
                unique = f"{name}-{numbers[name]}"
            reserved.add(unique)
        chosen.append(unique)
    return chosen


def as_part(name: str, copies: Sequence[Draft], multiplier: int, *, move_to_origin: bool = True) -> Part:
    """The part that these copies make, with their total quantity times `multiplier`.

    The first copy stands for all. With `move_to_origin`, its bounding box starts at the origin.
    """
    draft = copies[0]
    pose, ring = draft.pose, draft.outline.ring
    if move_to_origin:
        left, bottom, _, _ = bounds_of(pose.apply(ring) if any(pose) else ring)
        pose = Pose(pose.mirror, pose.angle, -left, -bottom)
    posed = pose.apply(ring)
    outline, holes = _valid_rings(posed, [pose.apply(hole.ring) for hole in draft.holes])
    overhangs = draft.overhangs + _engraved_past_the_edge(draft) if draft.marks else draft.overhangs
    reach = _reach(draft, overhangs)

    # Cutting order: markings while the part is held, then holes, then the outline.
    uses = [(MARKING, draft.marks), *[(HOLE if hole.is_free else UNSURE_HOLE, hole.curves) for hole in draft.holes]]
    uses.append((OUTLINE, draft.outline.curves))
    affine = Affine.from_pose(pose)
    entities = [
        entity for use, drawn in uses for e, _ in drawn for entity in moved(e, affine, _style_for(e.style, use))
    ]
    return Part(
        id=name,
        quantity=multiplier * sum([copy.quantity for copy in copies]),
        outline=outline,
        holes=holes,
        hull=convex_ring(posed if reach is ring else pose.apply(reach)),
        rotations=draft.rotations,
        mirror=draft.mirror,
        material=draft.material,
        sources=tuple(dict.fromkeys(copy.source for copy in copies)),
        curve_error=draft.error,
        footprint=_footprint(draft, pose, outline, holes, overhangs) if holes or overhangs else None,
        grain=draft.grain,
        follows_any_grain=all(copy.follows_any_grain for copy in copies),
        details=draft.details,
        bands=draft.bands,
        finished_size=draft.finished_size,
        entities=tuple(entities),
        group=_group_of(copies),
        kit=Kit(draft.kit, tuple(bounds_of(copy.outline.ring)[:2] for copy in copies)) if draft.kit else None,
        priority=draft.priority,
    )


def _group_of(copies: Sequence[Draft]) -> Group | None:
    """Equal copies from one row of a list lie side by side, at the place of the first."""
    groups = [copy.group for copy in copies if copy.group]
    return min(groups)._replace(copies=sum(group.copies for group in groups)) if groups else None


def _reach(draft: Draft, overhangs: list[Points]) -> Points:
    """Points whose hull encloses the true curves, and is no wider or taller than they are."""
    plain = np.concatenate([draft.outline.ring, *overhangs]) if overhangs else draft.outline.ring
    covers = {k: curves.cover(*curve) for k, curve in enumerate(draft.outline.curves) if curve[1].error}
    if not covers:
        return plain
    low, high = plain.min(axis=0) - tolerances.GRID / 10, plain.max(axis=0) + tolerances.GRID / 10
    beyond = [draft.outline.curves[k] for k, cover in covers.items() if ((cover < low) | (cover > high)).any()]
    points = np.concatenate([plain, *covers.values()])
    if not beyond:
        return points
    true = np.concatenate([plain, *(curves.bounds(entity, tolerances.CURVE) for entity, _ in beyond)])
    hull = shapely.Polygon(convex_ring(points))
    return np.vstack([plain, shapely.get_coordinates(shapely.clip_by_rect(hull, *true.min(axis=0), *true.max(axis=0)))])


@lru_cache(maxsize=1024)
def _style_for(style: Style, use: str) -> Style:
    return style if (style.use, use) == (SLIT, MARKING) else style._replace(use=use)


def _engraved_past_the_edge(draft: Draft) -> list[Points]:
    """The boxes of engraved texts that run over the part's edge, and so would land on its neighbour."""
    boxes = [texts.box(e) for e, _ in draft.marks if e.kind in TEXTS and is_engraving_layer(e.style.layer)]
    return [box for box in boxes if not shapely.Polygon(draft.outline.ring).covers(shapely.Polygon(box))]


def _valid_rings(outline: Points, holes: list[Points]) -> tuple[Points, tuple[Points, ...]]:
    """A counter-clockwise outline with clockwise holes. Holes that overlap become one."""
    if holes and not shapely.Polygon(outline, holes).is_valid:
        rest = shapely.Polygon(outline).difference(shapely.union_all([shapely.Polygon(hole) for hole in holes]))
        fragments = shapely.get_parts(rest)
        fragments = fragments[shapely.area(fragments) > tolerances.LONE_SPECK**2]
        # Holes that cut the part in pieces are no holes to put anything in; the whole outline stays reserved.
        rings = shapely.get_rings(fragments[0]) if len(fragments) == 1 else [shapely.LinearRing(outline)]
        outline, *holes = (shapely.get_coordinates(ring)[:-1] for ring in rings)

    return _wound(outline, 1), tuple([_wound(hole, -1) for hole in holes])


def _wound(ring: Points, sign: int) -> Points:
    ring = without_repeats(ring)
    return ring if sign * ring_area(ring) > 0 else ring[::-1].copy()


def _footprint(
    draft: Draft, pose: Pose, outline: Points, holes: tuple[Points, ...], overhanging: list[Points]
) -> shapely.Polygon | None:
    """The part with the overhangs, and without the holes that a part put there might not come whole out of."""
    spoilers = [shapely.Polygon(hole.ring) for hole in draft.holes if not hole.is_free]
    if holes:
        spoilers += [shapely.Polygon(texts.box(entity)) for entity, _ in draft.marks if entity.kind in TEXTS]
        spoilers += [fills.as_polygon(entity) for entity, _ in draft.marks if entity.kind == "fill"]
        lines = [stroke.points for entity, stroke in draft.marks if entity.kind != "fill" and entity.kind not in TEXTS]
        spoilers += as_lines(lines).tolist()
    free = list(holes)
    if holes and spoilers:
        tree, back = shapely.STRtree(spoilers), pose.undone()
        spaces = as_polygons([back.apply(hole) for hole in holes])
        met = np.unique(tree.query(spaces, "intersects")[0])
        spoilt = set(met[tree.query(shapely.buffer(spaces[met], -tolerances.GAP), "intersects")[0]].tolist())
        free = [hole for k, hole in enumerate(holes) if k not in spoilt]
    if len(free) == len(holes) and not overhanging:
        return None
    overhangs = [
        shapely.multipoints(pose.apply(ring)).convex_hull.buffer(draft.error + tolerances.CURVE) for ring in overhanging
    ]
    whole = shapely.union_all([shapely.Polygon(outline, free), *overhangs])
    return whole if isinstance(whole, shapely.Polygon) else shapely.Polygon(convex_ring(shapely.get_coordinates(whole)))
