"""The parts of each group lie in a row, in their order, one kerf apart, and along their grain; a kit's as drawn."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from pipeline import tolerances
from pipeline.model import Member, Part, Result
from pipeline.verify.measures import posed_points, slack_of


def group_faults(result: Result) -> Iterator[str]:
    """Faults of the groups. A whole row stands together among the members of its cluster."""
    rows: dict[str, list[Part]] = {}
    grouped = ((part.group, part) for part in result.parts if part.group)
    for (name, _, copies), part in sorted(grouped, key=lambda pair: pair[0]):
        rows.setdefault(name, []).extend([part] * copies)
    slack = slack_of(result) + tolerances.SAME if rows else 0.0
    for cluster in result.clusters if rows else ():
        members = list(cluster.members)
        while members:
            group = members[0].part.group
            row = rows.get(group.name, [None]) if group else [members[0].part]
            fronts, members = members[: len(row)], members[len(row) :]
            if group and not ([part for part, _ in fronts] == row and _lie_in_a_row(fronts, result.spacing, slack)):
                yield f"in cluster {cluster.id}, the group {group.name} does not lie in one row, in its order"
                break


def _lie_in_a_row(fronts: Sequence[Member], kerf: float, slack: float) -> bool:
    """Towards more x or more y; or the other way, if each front has made half a turn with the row."""
    hulls = [posed_points(part.hull, pose) for part, pose in fronts]
    grains = [part.grain + pose.angle for part, pose in fronts if part.grain is not None]

    def is_along(axis: int, sign: int) -> bool:
        boxes = [((sign * hull).min(axis=0), (sign * hull).max(axis=0)) for hull in hulls]
        follows = all(abs(low[axis] - high[axis] - kerf) <= slack for (_, high), (low, _) in pairwise(boxes))
        is_flush = any(np.ptp([box[end][1 - axis] for box in boxes]) <= slack for end in (0, 1))
        is_turned = all((pose.angle - 90 * axis + tolerances.ANGLE) % 360 >= 180 for _, pose in fronts)
        has_grain_along = all(abs((g - 90 * axis + 90) % 180 - 90) <= tolerances.ANGLE for g in grains)
        return follows and is_flush and has_grain_along and (sign > 0 or is_turned)

    return any(is_along(axis, sign) for sign in (1, -1) for axis in (0, 1))


def kit_faults(result: Result) -> Iterator[str]:
    """Faults of the parts that are kept together. A whole kit stands together among the members of its cluster."""
    kits: dict[str, list[tuple[Part, tuple[float, float]]]] = {}
    for part in result.parts:
        if part.kit:
            kits.setdefault(part.kit.name, []).extend((part, place) for place in part.kit.places)
    for cluster in result.clusters if kits else ():
        members = [member for member in cluster.members if member.part.kit]
        while members and (kit := members[0].part.kit):
            drawn = kits.get(kit.name, [])
            laid, members = members[: len(drawn)], members[len(drawn) :]
            if not drawn or not _lie_as_drawn(laid, drawn):
                yield f"in cluster {cluster.id}, the parts of {kit.name} do not lie as they are drawn"
                break


def _lie_as_drawn(laid: Sequence[Member], drawn: Sequence[tuple[Part, tuple[float, float]]]) -> bool:
    if [part for part, _ in laid] != [part for part, _ in drawn]:
        return False
    whole = np.concatenate([part.hull + place for part, place in drawn]) - drawn[0][1]
    found = np.concatenate([posed_points(part.hull, pose) for part, pose in laid])
    return bool(np.abs(posed_points(whole, laid[0].pose) - found).max() <= tolerances.SAME)
