"""Each part is in the clusters as often as it is wanted, in an allowed pose and clear of the others."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
import shapely

from pipeline.model import Cluster, Part, Result
from pipeline.verify.measures import claim_of, is_allowed, overlap, posed_points, slack_of


def cluster_faults(result: Result) -> Iterator[str]:
    used, claim = Counter[Part](), cache(claim_of)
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
        if (pose.mirror and not part.mirror) or not all(is_allowed(part, angle) for angle in angles):
            yield f"cluster {cluster.id} holds part {part.id} in a forbidden pose"
    if len({part.material for part, _ in cluster.members}) > 1:
        yield f"cluster {cluster.id} mixes materials"


def _shape_faults(cluster: Cluster, spacing: float, claim: Callable[[Part], shapely.Geometry]) -> Iterator[str]:
    slack = max(map(slack_of, {part for part, _ in cluster.members}))
    # The hull holds the true curves, which reach farther than the outline.
    points = np.concatenate([posed_points(np.vstack([p.outline, p.hull]), pose) for p, pose in cluster.members])
    if not ((points >= -slack) & (points <= (cluster.width + slack, cluster.height + slack))).all():
        yield f"cluster {cluster.id} does not lie within its rectangle"
        return
    if len(cluster.members) < 2:
        return
    shapes = np.array([shapely.transform(claim(p), partial(posed_points, pose=pose)) for p, pose in cluster.members])
    reach = max(spacing - slack, 0)
    for one, other in shapely.STRtree(shapes).query(shapes, "dwithin", distance=reach).T.tolist():
        if one < other and (reach or overlap(shapes[one], shapes[other], slack)):
            names = f"{cluster.members[one].part.id} and {cluster.members[other].part.id}"
            yield f"in cluster {cluster.id}, {names} are too close"
