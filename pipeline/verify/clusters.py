"""Each part is in the clusters as often as it is wanted, in an allowed pose and clear of the others."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.model import FEW_POINTS, Cluster, Part, Result
from pipeline.verify.groups import group_faults, kit_faults
from pipeline.verify.measures import claims_of, come_apart, is_allowed, overlap, posed_points, slacks_of

_AT_A_TIME = 1000
"""Clusters that are measured in one call, which bounds the memory."""


def quantity_faults(ordered: Sequence[Part], result: Result) -> Iterator[str]:
    """Each part that was read must be in the result, or among the parts left, as often as it was ordered."""
    wanted, there = Counter[str](), Counter[str]()
    for counts, parts in ((wanted, ordered), (there, (*result.parts, *result.parts_left))):
        for part in parts:
            counts[part.id] += part.quantity
    for name in wanted | there:
        if there[name] != wanted[name]:
            yield f"the result has part {name} {there[name]} times, not {wanted[name]}"


def cluster_faults(result: Result) -> Iterator[str]:
    """Faults of the clusters: forbidden poses, parts too close or outside, broken groups, and wrong counts."""
    used = Counter[Part]()
    for cluster in result.clusters:
        yield from _pose_faults(cluster)
        for part, _ in cluster.members:
            used[part] += cluster.quantity
    for first in range(0, len(result.clusters), _AT_A_TIME):
        yield from _shape_faults(result.clusters[first : first + _AT_A_TIME], result.spacing)
    yield from group_faults(result)
    yield from kit_faults(result)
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


def _shape_faults(clusters: Sequence[Cluster], spacing: float) -> Iterator[str]:
    parts = [part for cluster in clusters for part, _ in cluster.members]
    poses = np.array([pose for cluster in clusters for _, pose in cluster.members], np.float64)
    counts = np.array([len(cluster.members) for cluster in clusters])
    owners, firsts = np.repeat(np.arange(len(clusters)), counts), np.cumsum(counts) - counts
    slacks = np.maximum.reduceat(slacks_of(parts), firsts)
    sizes = np.array([(cluster.width, cluster.height) for cluster in clusters])
    # A kit is placed as one part, and has the rounding of one that large.
    has_kit = np.logical_or.reduceat([part.kit is not None for part in parts], firsts)
    slacks = np.maximum(slacks, tolerances.CHECK * sizes.max(axis=1) * has_kit)
    is_out = np.zeros(len(clusters), bool)
    # The hull holds the true curves, which reach farther than the outline.
    for rings in ([part.outline for part in parts], [part.hull for part in parts]):
        of = np.repeat(np.arange(len(parts)), list(map(len, rings)))
        points, slack = posed_points(np.concatenate(rings), poses[of].T), slacks[owners[of], None]
        is_out[owners[of[~((points >= -slack) & (points <= sizes[owners[of]] + slack)).all(axis=1)]]] = True
    yield from (f"cluster {clusters[k].id} does not lie within its rectangle" for k in np.flatnonzero(is_out).tolist())

    chosen = np.flatnonzero(((counts > 1) & ~is_out)[owners])
    shapes = np.empty(len(parts), object)
    claims = claims_of([parts[k] for k in chosen])
    points, of = shapely.get_coordinates(claims, return_index=True)
    shapes[chosen] = shapely.set_coordinates(claims, posed_points(points, poses[chosen[of]].T))
    pairs = [firsts[(counts == 2) & ~is_out] + np.array([[0], [1]])]
    for k in np.flatnonzero((counts > 2) & ~is_out):
        members = shapes[firsts[k] : firsts[k] + counts[k]]
        pairs.append(firsts[k] + shapely.STRtree(members).query(members, "dwithin", distance=spacing))
    these, those = (near := np.hstack(pairs))[:, near[0] < near[1]]
    slack = slacks[owners[these]]
    shapely.prepare(shapes[these[shapely.get_num_coordinates(shapes[these]) > FEW_POINTS]])
    is_close = shapely.dwithin(shapes[these], shapes[those], np.maximum(spacing - slack, 0))
    touching = np.flatnonzero(is_close & (spacing <= slack))
    is_close[touching] = ~come_apart(shapes[these[touching]], shapes[those[touching]], slack[touching])
    for k in np.flatnonzero(is_close):
        one, other = these[k], those[k]
        if spacing > slack[k] or overlap(shapes[one], shapes[other], slack[k]):
            yield f"in cluster {clusters[owners[one]].id}, {parts[one].id} and {parts[other].id} are too close"
