"""The last check before anything is written. It trusts nothing that the search or a packer says."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.geometry.clearance import clashes
from pipeline.model import Cluster, Placement, Result, Sheet, allows

_MOST_OVERLAPS = 20


def cluster_faults(result: Result) -> Iterator[str]:
    used = Counter[str]()
    for cluster in result.clusters:
        yield from _cluster_faults(cluster, result.spacing)
        for part, _ in cluster.members:
            used[part.id] += cluster.quantity
    for part in result.parts:
        if used[part.id] != part.quantity:
            yield f"the clusters hold part {part.id} {used[part.id]} times, not {part.quantity}"


def _cluster_faults(cluster: Cluster, spacing: float) -> Iterator[str]:
    slack = tolerances.CONTACT * max(cluster.width, cluster.height)
    points = np.concatenate([pose.apply(part.outline) for part, pose in cluster.members])
    if not (points.min() >= -slack and (points.max(axis=0) <= (cluster.width + slack, cluster.height + slack)).all()):
        yield f"cluster {cluster.id} does not lie within its rectangle"
        return
    for part, pose in cluster.members:
        turns = (0, 90) if cluster.can_turn else (0,)
        if (pose.mirror and not part.mirror) or not all(allows(part.rotations, pose.angle + turn) for turn in turns):
            yield f"cluster {cluster.id} holds part {part.id} in a forbidden pose"
        if part.material != cluster.material:
            yield f"cluster {cluster.id} mixes materials"
    for both in clashes(cluster.members, spacing):
        yield f"in cluster {cluster.id}, {' and '.join(cluster.members[k].part.id for k in both)} are too close"


def sheet_faults(result: Result) -> Iterator[str]:
    """Clusters lie within their rectangles, so it is enough that the rectangles keep apart."""
    slack = 5 * tolerances.CONTACT * max(max(cluster.width, cluster.height) for cluster in result.clusters)
    placed = Counter[Cluster]()
    for sheet, numbers in result.distinct_sheets().items():
        yield from (
            f"sheet {numbers[0]}: {fault}" for fault in _sheet_faults(sheet, result.spacing, result.margin, slack)
        )
        for placement in sheet.placements:
            placed[placement.cluster] += len(numbers)
    for cluster in result.clusters:
        if difference := placed[cluster] - cluster.quantity:
            what = f"{difference} surplus" if difference > 0 else f"{-difference} missing"
            yield f"cluster {cluster.id} is placed {placed[cluster]} times, not {cluster.quantity}: {what}"


def _named(placement: Placement) -> str:
    return f"{placement.cluster.id} at ({placement.left:.6g}, {placement.bottom:.6g})"


def _sheet_faults(sheet: Sheet, spacing: float, margin: float, slack: float) -> Iterator[str]:
    placements = sheet.placements
    for placement in placements:
        if placement.turned and not placement.cluster.can_turn:
            yield f"{_named(placement)} is turned, which its parts do not allow"
    if len(materials := {placement.cluster.material: placement for placement in placements}) > 1:
        yield "different materials share it: " + " and ".join(f"{m} ({p.cluster.id})" for m, p in materials.items())
    bounds = np.array([placement.bounds for placement in placements])
    beyond = np.hstack([margin - bounds[:, :2], bounds[:, 2:] - (sheet.width - margin, sheet.height - margin)]).max(
        axis=1
    )
    for k in np.flatnonzero(~(beyond <= slack)):
        where = f"outside the {margin:g} mm margin" if margin else "off the sheet"
        yield f"{_named(placements[k])} lies {beyond[k]:.3g} mm {where}"
    boxes = shapely.box(*(bounds + np.array([-1, -1, 1, 1]) * (spacing - slack) / 2).T)
    tree, found = shapely.STRtree(boxes), 0
    # In slices, so that a file that puts everything in one place is refused before memory runs out.
    for start in range(0, len(boxes), 50):
        these, those = tree.query(boxes[start : start + 50])
        for one, other in np.column_stack([these + start, those])[these + start < those][:_MOST_OVERLAPS]:
            apart = np.maximum(bounds[one, :2] - bounds[other, 2:], bounds[other, :2] - bounds[one, 2:])
            first, second = _named(placements[one]), _named(placements[other])
            if apart.max() < -slack:
                yield f"{first} overlaps {second} by {-apart.max():.3g} mm"
            elif (distance := np.hypot(*apart.clip(0))) < spacing - slack:
                yield f"{first} is {distance:.4g} mm from {second}, less than the spacing of {spacing:g}"
            else:
                continue
            found += 1
        if found >= _MOST_OVERLAPS:
            return
