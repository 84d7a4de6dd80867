"""Parts that lie in fixed places to each other: the fronts of a group, and the parts of a drawing kept together.

The searches see each such set as one part, a *composite*: a group's rectangular *board*, or a kit's convex hull. The
result has the members in its place.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pipeline import tolerances
from pipeline.errors import InputError
from pipeline.geometry.hulls import convex_ring
from pipeline.model import QUARTER_TURNS, Member, Part, Pose, Size, allows, bounds_of
from pipeline.wording import some_of

Box = tuple[float, float, float, float]

NO_GROUP = "if the list's column means something else, pass --columns group=note"
_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class Composite(Part):
    """Posed parts as one part. Its quantity is the number of such sets."""

    members: tuple[Member, ...] = ()


@dataclass(frozen=True, eq=False)
class Board(Composite):
    """One row of a group, along x. Its members are its fronts."""


def with_composites(parts: Sequence[Part], spacing: float) -> list[Part]:
    """The parts, with a composite in place of each group and kit. Raises InputError if a group can make no row."""
    groups: dict[str, list[Part]] = {}
    for part in sorted((part for part in parts if part.group), key=lambda part: part.group or ()):
        groups.setdefault(part.group.name if part.group else "", []).append(part)
    kits: dict[str, list[Member]] = {}
    for part in parts:
        if part.kit:
            kits.setdefault(part.kit.name, []).extend(Member(part, Pose(x=x, y=y)) for x, y in part.kit.places)
    composites: dict[Part, Part] = {fronts[0]: _board(name, fronts, spacing) for name, fronts in groups.items()}
    composites |= {members[0].part: _as_drawn(name, members) for name, members in kits.items()}
    return [composites.get(part, part) for part in parts if part in composites or not (part.group or part.kit)]


def _as_drawn(name: str, drawn: Sequence[Member]) -> Composite:
    """The parts of a kit come from one row of a list, and so have the same rules."""
    points = np.concatenate([pose.apply(part.hull) for part, pose in drawn])
    (left, bottom), first = points.min(axis=0).tolist(), drawn[0].part
    hull = convex_ring(points - (left, bottom))
    return Composite(
        name,
        first.quantity // sum(part is first for part, _ in drawn),
        hull,
        (),
        hull,
        first.rotations,
        first.mirror,
        first.material,
        first.sources,
        grain=first.grain,
        follows_any_grain=first.follows_any_grain,
        priority=first.priority,
        members=tuple(Member(part, pose.then(Pose(x=-left, y=-bottom))) for part, pose in drawn),
    )


def _board(name: str, parts: Sequence[Part], spacing: float) -> Board:
    def lying(part: Part, turn: float) -> float | None:
        """The part's angle in a board that is to lie at this one."""
        along = -(part.grain or 0) % 180
        return next((angle for angle in (along, along + 180) if allows(part.rotations, angle + turn)), None)

    # Never half a turn, which would reverse the order.
    ways = {turn: [lying(part, turn) for part in parts] for turn in (0.0, 90.0)}
    turns = [turn for turn, angles in ways.items() if None not in angles]
    sources = tuple(dict.fromkeys(source for part in parts for source in part.sources))
    if not turns:
        raise InputError(
            f"{', '.join(sources[:_MOST_NAMED])}: the parts of the group {name} "
            f"({some_of([part.id for part in parts], _MOST_NAMED)}) have no angle in common at which they lie in a "
            f"row; give them the same rotations and a grain, or, {NO_GROUP}"
        )
    fronts, length, width = [], -spacing, 0.0
    for part, angle in zip(parts, ways[turns[0]], strict=True):
        left, bottom, right, top = bounds_of(Pose(angle=angle or 0.0).apply(part.hull))
        for _ in range(part.group.copies if part.group else 1):
            fronts.append(Member(part, Pose(False, angle or 0.0, length + spacing - left, -bottom)))
            length, width = length + spacing + right - left, max(width, top - bottom)
    corners = np.array([[0, 0], [length, 0], [length, width], [0, width]])
    has_grain = any(part.grain is not None for part in parts)
    return Board(
        name,
        parts[0].quantity // sum(front.part is parts[0] for front in fronts),
        corners,
        (),
        corners,
        rotations=tuple(turn for turn in turns if ways[turn] == ways[turns[0]]),
        material=parts[0].material,
        sources=sources,
        grain=0.0 if has_grain else None,
        follows_any_grain=has_grain
        and all(
            part.follows_any_grain if part.grain is not None else allows(part.rotations, pose.angle + turns[0] + 90)
            for part, pose in fronts
        ),
        priority=min(part.priority for part in parts),
        members=tuple(fronts),
    )


def without_composites(members: Sequence[Member]) -> Iterator[Member]:
    """The members, with its own in place of each composite."""
    for member in members:
        if isinstance(member.part, Composite):
            yield from (Member(part, pose.then(member.pose)) for part, pose in member.part.members)
        else:
            yield member


def folded(members: Sequence[Member], composites: Sequence[Composite]) -> dict[tuple[int, ...], Member]:
    """The members, with a composite in place of each whole set, by the indices that each stands for.

    Those that belong in a set, and lie in none, are left out. A row lies square to the sheet, and unmirrored.
    """
    waiting: dict[Part, list[int]] = {part: [] for whole in composites for part, _ in whole.members}
    wholes: dict[tuple[int, ...], Member] = {(k,): m for k, m in enumerate(members) if m.part not in waiting}
    for k, (part, _) in enumerate(members):
        waiting.get(part, []).append(k)

    def lying_at(wanted: Member) -> int:
        return next((k for k in waiting[wanted.part] if _is_same(members[k].pose, wanted.pose, wanted.part)), -1)

    for whole in composites:
        first = whole.members[0]
        for k in list(waiting[first.part]):
            candidate = Member(whole, first.pose.undone().then(members[k].pose))
            if isinstance(whole, Board) and (candidate.pose.mirror or not allows(QUARTER_TURNS, candidate.pose.angle)):
                continue
            if -1 not in (found := tuple(map(lying_at, without_composites([candidate])))):
                wholes[found] = candidate
                for index in found:
                    waiting[members[index].part].remove(index)
    return wholes


def _is_same(one: Pose, other: Pose, part: Part) -> bool:
    is_near = one.mirror == other.mirror and math.dist(one[2:], other[2:]) <= 2 * tolerances.SAME
    return is_near and np.abs(one.apply(part.hull) - other.apply(part.hull)).max() <= 2 * tolerances.SAME


def unfolded(quantities: Mapping[Part, int]) -> Counter[Part]:
    """The quantities, with those of its members in place of each composite's."""
    parts = Counter[Part]()
    for whole, quantity in quantities.items():
        for part, _ in without_composites([Member(whole, Pose())]):
            parts[part] += quantity
    return parts


def blanks(members: Sequence[Member], pose: Pose, box: Box) -> list[Box]:
    """The rectangles that a saw frees of a cluster that lies in this pose and box: each front's, or else its own."""
    if not all(part.group or isinstance(part, Board) for part, _ in members):
        return [box]
    return [bounds_of(inner.then(pose).apply(part.hull)) for part, inner in without_composites(members)]


def blank_sizes(members: Sequence[Member], size: Size) -> list[Size]:
    """The sizes of the blanks of an unturned cluster of this size."""
    return [Size(right - left, top - bottom) for left, bottom, right, top in blanks(members, Pose(), (0, 0, *size))]


def longest_front(members: Sequence[Member]) -> tuple[float, float]:
    """Along x and y: the longest front, if the members are one board with several in that direction; else 0."""
    board, pose = members[0]
    if not isinstance(board, Board) or len(board.members) < 2:
        return 0.0, 0.0
    longest = max(float(np.ptp(inner.apply(part.hull)[:, 0])) for part, inner in board.members)
    return (0.0, longest) if pose.angle % 180 else (longest, 0.0)
