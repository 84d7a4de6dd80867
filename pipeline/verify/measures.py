"""The check's own arithmetic."""

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.model import Part, Points, Pose


def is_allowed(part: Part, angle: float) -> bool:
    if part.rotations is None:
        return True
    differences = ((angle - allowed) % 360 for allowed in part.rotations)
    return any(min(difference, 360 - difference) < tolerances.ANGLE for difference in differences)


def posed_points(points: Points, pose: Pose) -> Points:
    x, y = points.T
    z = ((-x if pose.mirror else x) + 1j * y) * np.exp(1j * np.radians(pose.angle)) + complex(pose.x, pose.y)
    return np.column_stack([z.real, z.imag])


def claim_of(part: Part) -> shapely.Geometry:
    """What a part keeps to itself: all that its true curves and its markings may cover, and holes that are not free."""
    if part.footprint is None and not part.curve_error:
        return part.polygon
    shape = (part.footprint or part.polygon).buffer(part.curve_error, quad_segs=1)
    return shape.intersection(shapely.Polygon(part.hull), grid_size=slack_of(part) / 10)


def slack_of(part: Part) -> float:
    return tolerances.CHECK * float(np.hypot(*np.ptp(part.hull, axis=0)))


def overlap(one: shapely.Geometry, other: shapely.Geometry, slack: float) -> bool:
    """Whether they share more than a sliver. On a grid, since GEOS can misjudge edges that coincide."""
    shared = shapely.intersection(one, other, grid_size=slack / 10)
    return shared.area > 0 and not shared.buffer(-slack / 2).is_empty
