"""The last check before anything is written: a second opinion.

It shares no code with the searches, not even the arithmetic of a pose or of an allowed angle. Where they ask
whether shrunken outlines meet, it measures distances and the thickness of what two parts have in common.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.model import Cluster, Floats, Part, Placement, Points, Pose, Result, Sheet, Stock

_MOST_OVERLAPS = 20
"""Named for one sheet. More would bury the message."""
_AT_A_TIME = 50
"""Placements held against all others, so that a file that puts everything in one place cannot exhaust the memory."""


def cluster_faults(result: Result) -> Iterator[str]:
    used, claim = Counter[Part](), cache(_claim)
    for cluster in result.clusters:
        yield from _pose_faults(cluster)
        yield from _shape_faults(cluster, result.spacing, claim)
        for part, _ in cluster.members:
            used[part] += cluster.quantity
    wanted = Counter({part: part.quantity for part in result.parts})
    for part in wanted | used:
        if used[part] != wanted[part]:
            yield f"the clusters hold part {part.id} {used[part]} times, not {wanted[part]}"


def _pose_faults(cluster: Cluster) -> Iterator[str]:
    for part, pose in cluster.members:
        angles = [pose.angle, pose.angle + 90] if cluster.can_turn else [pose.angle]
        if (pose.mirror and not part.mirror) or not all(_is_allowed(part, angle) for angle in angles):
            yield f"cluster {cluster.id} holds part {part.id} in a forbidden pose"
    if len({part.material for part, _ in cluster.members}) > 1:
        yield f"cluster {cluster.id} mixes materials"


def _is_allowed(part: Part, angle: float) -> bool:
    if part.rotations is None:
        return True
    differences = ((angle - allowed) % 360 for allowed in part.rotations)
    return any(min(difference, 360 - difference) < tolerances.ANGLE for difference in differences)


def _posed_points(points: Points, pose: Pose) -> Points:
    x, y = points.T
    z = ((-x if pose.mirror else x) + 1j * y) * np.exp(1j * np.radians(pose.angle)) + complex(pose.x, pose.y)
    return np.column_stack([z.real, z.imag])


def _claim(part: Part) -> shapely.Geometry:
    """What a part keeps to itself: all that its true curves and its markings may cover, and holes that are not free."""
    if part.footprint is None and not part.curve_error:
        return part.polygon
    shape = (part.footprint or part.polygon).buffer(part.curve_error, quad_segs=1)
    return shape.intersection(shapely.Polygon(part.hull), grid_size=_slack(part) / 10)


def _slack(part: Part) -> float:
    return tolerances.CHECK * float(np.hypot(*np.ptp(part.hull, axis=0)))


def _shape_faults(cluster: Cluster, spacing: float, claim: Callable[[Part], shapely.Geometry]) -> Iterator[str]:
    slack = max(map(_slack, {part for part, _ in cluster.members}))
    # The hull holds the true curves, which reach farther than the outline.
    points = np.concatenate([_posed_points(np.vstack([p.outline, p.hull]), pose) for p, pose in cluster.members])
    if not ((points >= -slack) & (points <= (cluster.width + slack, cluster.height + slack))).all():
        yield f"cluster {cluster.id} does not lie within its rectangle"
        return
    if len(cluster.members) < 2:
        return
    shapes = np.array([shapely.transform(claim(p), partial(_posed_points, pose=pose)) for p, pose in cluster.members])
    reach = max(spacing - slack, 0)
    for one, other in shapely.STRtree(shapes).query(shapes, "dwithin", distance=reach).T.tolist():
        if one < other and (reach or _overlap(shapes[one], shapes[other], slack)):
            names = f"{cluster.members[one].part.id} and {cluster.members[other].part.id}"
            yield f"in cluster {cluster.id}, {names} are too close"


def _overlap(one: shapely.Geometry, other: shapely.Geometry, slack: float) -> bool:
    """Whether they share more than a sliver. On a grid, since GEOS can misjudge edges that coincide."""
    shared = shapely.intersection(one, other, grid_size=slack / 10)
    return shared.area > 0 and not shared.buffer(-slack / 2).is_empty


def sheet_faults(result: Result, stock: Stock) -> Iterator[str]:
    """Clusters lie within their rectangles, so it is enough that the rectangles keep apart."""
    slack = tolerances.CHECK * max(max(cluster.width, cluster.height) for cluster in result.clusters)
    placed = Counter[Cluster]()
    for sheet, numbers in result.distinct_sheets().items():
        rectangles = _rectangles(sheet.placements)
        faults = [
            *_rule_faults(sheet, stock),
            *_edge_faults(sheet, rectangles, result.margin, slack),
            *islice(_spacing_faults(sheet, rectangles, result.spacing, slack), _MOST_OVERLAPS),
        ]
        yield from (f"sheet {numbers[0]}: {fault}" for fault in faults)
        for placement in sheet.placements:
            placed[placement.cluster] += len(numbers)
    wanted = Counter({cluster: cluster.quantity for cluster in result.clusters})
    for cluster in wanted | placed:
        if difference := placed[cluster] - wanted[cluster]:
            what = f"{difference} surplus" if difference > 0 else f"{-difference} missing"
            yield f"cluster {cluster.id} is placed {placed[cluster]} times, not {wanted[cluster]}: {what}"


def _rectangles(placements: tuple[Placement, ...]) -> Floats:
    """(n, 4) float: left, bottom, right and top, by the poses with which the parts will be written."""
    rows = np.array([(p.cluster.width, p.cluster.height, *p.pose[1:]) for p in placements]).reshape(-1, 5)
    width, height, angle, x, y = rows.T
    diagonal = (width + 1j * height) * np.exp(1j * np.radians(angle))
    corners = np.array([[x, y], [x + diagonal.real, y + diagonal.imag]])
    return np.vstack([corners.min(axis=0), corners.max(axis=0)]).T


def _named(placement: Placement) -> str:
    return f"{placement.cluster.id} at ({placement.left:.6g}, {placement.bottom:.6g})"


def _rule_faults(sheet: Sheet, stock: Stock) -> Iterator[str]:
    if sheet.width > stock.width or sheet.height > stock.height:
        yield f"it is larger than the {stock}"
    for placement in sheet.placements:
        if placement.turned and not placement.cluster.can_turn:
            yield f"{_named(placement)} is turned, which its parts do not allow"
    if crosswise := next((p for p in sheet.placements if _is_across_the_grain(p, stock)), None):
        yield (
            f"{_named(crosswise)} lies across the grain of the {stock}, which runs along its longer side "
            "(pair has to be given this sheet)"
        )
    if len(materials := {placement.cluster.material: placement for placement in sheet.placements}) > 1:
        yield "different materials share it: " + " and ".join(f"{m} ({p.cluster.id})" for m, p in materials.items())


def _is_across_the_grain(placement: Placement, stock: Stock) -> bool:
    """Mirroring negates the grain's angle, which changes nothing at quarter turns."""
    wanted = 90 if stock.height > stock.width else 0
    angles = (part.grain + pose.angle for part, pose in placement.cluster.members if part.grain is not None)
    return any(abs((angle + placement.pose.angle - wanted + 90) % 180 - 90) > tolerances.ANGLE for angle in angles)


def _edge_faults(sheet: Sheet, rectangles: Floats, margin: float, slack: float) -> Iterator[str]:
    clearances = np.hstack([rectangles[:, :2], (sheet.width, sheet.height) - rectangles[:, 2:]]).min(axis=1)
    for k in np.flatnonzero(~(clearances >= margin - slack)):  # Written so that a number that is not finite fails.
        where = f"outside the {margin:g} mm margin" if margin else "off the sheet"
        yield f"{_named(sheet.placements[k])} lies {margin - clearances[k]:.3g} mm {where}"


def _spacing_faults(sheet: Sheet, rectangles: Floats, spacing: float, slack: float) -> Iterator[str]:
    surroundings = shapely.box(*(rectangles + np.array([-1, -1, 1, 1]) * (spacing - slack) / 2).T)
    tree = shapely.STRtree(surroundings)
    for start in range(0, len(rectangles), _AT_A_TIME):
        these, those = tree.query(surroundings[start : start + _AT_A_TIME])
        for one, other in np.column_stack([these + start, those])[these + start < those]:
            gaps = np.maximum(rectangles[one, :2] - rectangles[other, 2:], rectangles[other, :2] - rectangles[one, 2:])
            first, second = _named(sheet.placements[one]), _named(sheet.placements[other])
            if gaps.max() < -slack:
                yield f"{first} overlaps {second} by {-gaps.max():.3g} mm"
            elif (distance := np.hypot(*gaps.clip(0))) < spacing - slack:
                yield f"{first} is {distance:.4g} mm from {second}, less than the spacing of {spacing:g}"
