"""Clusters while they are being made, and the one check that every proposed cluster has to pass.

A *piece* is a cluster without a name or a quantity; a *pool* says how many there are of each.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from pipeline import tolerances
from pipeline.geometry import hulls
from pipeline.geometry.apart import are_apart
from pipeline.geometry.clearance import clashes
from pipeline.groups import Board
from pipeline.model import QUARTER_TURNS, Bin, Member, Part, Points, Pose, Rotations, Size, allows, bounds_of

_AS_IT_IS = Pose()
_FEW_EDGES = 200
"""Where two hulls have no more edges between them, trying the line along each is quicker than asking GEOS."""
_SQUARED_UP_TO = 8
"""A cluster of up to so many parts may do better turned. More were laid out for the stock as they lie."""


class Freedom(NamedTuple):
    """A further limit on the poses that parts allow, so that a freer search can start from a narrower one."""

    angles: Rotations = None
    mirror: bool = True

    def rotations(self, part: Part) -> Rotations:
        """The angles that both the part and this limit allow; the part's own, if they have none in common."""
        if self.angles is None:
            return part.rotations
        return tuple(angle for angle in self.angles if allows(part.rotations, angle)) or part.rotations


class Strips(NamedTuple):
    """The strips into which a saw first cuts each sheet."""

    axis: int
    """The axis that they divide."""
    widest: float
    """A wider one is beyond the fence, or is nearly all of the sheet."""


@dataclass(frozen=True)
class Rules:
    """What every cluster of one material must keep to, and how hard to search."""

    spacing: float
    room: Size
    """The stock less its margins."""
    objective: str
    true_shape: bool
    max_cluster: int
    effort: float
    freedom: Freedom = field(default=Freedom())
    fills_holes: bool = True
    cuts: str = "any"
    bins: tuple[Bin, ...] = ()
    """All rectangular stock, where there is a choice or a limit. The first is the room."""
    reach: float = math.inf
    """Of the saw's fence. One side of a cluster must be within it."""
    strips: Strips | None = None

    def rectangle_area(self, width: float, height: float) -> float:
        """The area that a rectangle takes on a sheet."""
        return (width + self.spacing) * (height + self.spacing)

    def area(self, pool: Pool) -> float:
        """The area that the rectangles of a pool take on sheets, spacing included."""
        return sum(self.rectangle_area(piece.width, piece.height) * count for piece, count in pool.items())


@dataclass(frozen=True, eq=False)
class Piece:
    """A cluster in the making: posed parts that lie in [0, width] × [0, height]. Pieces compare by identity."""

    members: tuple[Member, ...]
    hull: Points
    width: float
    height: float
    turns: Rotations
    """The angles by which the whole may be turned; 0 is among them."""
    mirror_turns: Rotations
    """The angles by which it may be turned after mirroring; empty if it may not be mirrored."""
    children: tuple[Piece, ...] = ()
    """The pieces that it was joined from."""

    @property
    def member_count(self) -> int:
        """The number of members."""
        return len(self.members)

    @cached_property
    def can_turn(self) -> bool:
        """Whether it may be turned by 90 degrees."""
        return allows(self.turns, 90)

    @cached_property
    def crosswise_turns(self) -> tuple[bool, bool]:
        """Whether it may lie as it is, and turned, on stock whose grain runs the other way."""
        grained = [part for part, _ in self.members if part.grain is not None]
        others = (allows(part.rotations, pose.angle + 90) for part, pose in self.members if part.grain is None)
        return not grained, all(others) and all(part.follows_any_grain for part in grained)

    def lies_on(self, bin_: Bin) -> tuple[bool, bool]:
        """Whether it may lie as it is, and turned, on a bin."""
        return self.crosswise_turns if bin_.is_crosswise else (True, self.can_turn)

    @cached_property
    def part_area(self) -> float:
        """The summed area of its parts, less their holes."""
        return sum(part.area for part, _ in self.members)

    @cached_property
    def parts(self) -> Counter[Part]:
        """The number of copies of each part in it."""
        return Counter(part for part, _ in self.members)

    def taken_apart(self, pose: Pose, whole: Container[Piece] = ()) -> Iterator[tuple[Piece, Pose]]:
        """Its single parts, or the pieces among `whole` that hold them, when it lies in this pose."""
        if self in whole or not self.children:
            yield self, pose
            return
        first = 0
        for child in self.children:
            yield from child.taken_apart(
                child.members[0].pose.undone().then(self.members[first].pose).then(pose), whole
            )
            first += child.member_count

    def pose_at(self, left: float, bottom: float, turned: bool) -> Pose:
        """The pose that puts the lower left corner of its rectangle there, turned by 90 degrees or not."""
        return Pose(False, 90.0, left + self.height, bottom) if turned else Pose(False, 0.0, left, bottom)

    @cached_property
    def frames(self) -> list[float]:
        """The angles to try for a free piece: 0, and those that lay a long edge level; none a quarter turn apart."""
        angles = [0.0, *hulls.long_edge_angles(self.hull)]
        distinct = {round(angle % 90, tolerances.FRAME_DECIMALS) % 90: angle for angle in reversed(angles)}
        return list(reversed(distinct.values()))

    def poses(self, frames: int = 1) -> tuple[Pose, ...]:
        """The allowed orientations or, where any is, the quarter turns of the first frames; mirrored ones last."""
        starts = tuple(self.frames[:frames]) if frames > 1 and self.turns is None else (0.0,)
        return _poses(self.turns, self.mirror_turns, starts)


@lru_cache(maxsize=256)
def _poses(turns: Rotations, mirror_turns: Rotations, starts: tuple[float, ...]) -> tuple[Pose, ...]:
    poses = []
    for mirror, angles in ((False, turns), (True, mirror_turns)):
        if angles is None:
            angles = tuple((-start if mirror else start) + turn for start in starts for turn in QUARTER_TURNS)
        poses += [Pose(mirror, angle % 360) for angle in angles]
    return tuple(poses)


Pool = dict[Piece, int]


def single(part: Part, rules: Rules) -> Piece | None:
    """The part in its least rectangle; None if it fits the room in no allowed pose."""
    piece = _least_rectangle(part, rules)
    return piece and _along_the_strips(piece, rules)


def _along_the_strips(piece: Piece, rules: Rules) -> Piece:
    """The piece, laid along the saw's strips for good if it may turn, and across them would be too wide."""
    sides = piece.width, piece.height
    if not (rules.strips and piece.can_turn and min(sides) <= rules.strips.widest < max(sides)):
        return piece
    is_across = sides[rules.strips.axis] == max(sides)
    laid = _boxed(list(piece.members), piece.hull, Pose(angle=90.0), rules, piece.children) if is_across else piece
    if not rules.room.holds(laid.width, laid.height):
        return piece
    return replace(laid, turns=tuple(turn for turn in (0.0, 180.0) if allows(laid.turns, turn)), mirror_turns=())


def _least_rectangle(part: Part, rules: Rules) -> Piece | None:
    hull = part.hull
    rotations = rules.freedom.rotations(part)
    if rotations is None:
        return _squared([Member(part, Pose())], hull, rules, ())
    hands = (False, True) if part.mirror and rules.freedom.mirror else (False,)
    best: tuple[tuple[float, bool], Pose] | None = None
    for pose, can_turn in _distinct_poses(rotations, hands):
        left, bottom, right, top = bounds_of(pose.apply(hull) if pose != _AS_IT_IS else hull)
        width, height = right - left, top - bottom
        rank = tolerances.without_noise(rules.rectangle_area(width, height)), not can_turn
        if rules.room.holds(width, height, can_turn) and (best is None or rank < best[0]):
            best = rank, pose
    return best and _boxed([Member(part, Pose())], hull, best[1], rules, ())


@lru_cache(maxsize=256)
def _distinct_poses(rotations: tuple[float, ...], hands: tuple[bool, ...]) -> list[tuple[Pose, bool]]:
    """The poses, less those with the same rectangle as a quarter turn earlier; and whether each may be turned."""
    poses = [(Pose(mirror, angle), allows(rotations, angle + 90)) for mirror in hands for angle in rotations]
    return [
        (pose, turns)
        for pose, turns in poses
        if not (pose.angle >= 90 and turns and allows(rotations, pose.angle - 90))
    ]


def posed_members(placed: Iterable[tuple[Piece, Pose]]) -> list[Member]:
    """The parts of posed pieces, where those poses put them."""
    return [Member(part, inner.then(pose)) for piece, pose in placed for part, inner in piece.members]


def join(placed: Sequence[tuple[Piece, Pose]], rules: Rules, *, may_turn: bool = True) -> Piece | None:
    """The posed pieces as one, perhaps turned to a smaller rectangle; None unless that is a cluster that may be cut."""
    members = posed_members(placed)
    if len(members) > rules.max_cluster or not all(_is_allowed(member, rules.freedom) for member in members):
        return None
    # A pair may go to a saw, which parts the fronts of a board only if that lies by itself.
    if rules.max_cluster == 2 and any(isinstance(part, Board) for part, _ in members):
        return None
    rings = [hulls.posed_ring(piece.hull, pose) for piece, pose in placed]
    hull = hulls.convex_ring(np.concatenate(rings))
    children = tuple(piece for piece, _ in placed)
    if may_turn and len(members) <= _SQUARED_UP_TO and all(piece.turns is None for piece in children):
        piece = _squared(members, hull, rules, children)
    else:
        piece = _boxed(members, hull, Pose(), rules, children)
    if not piece or not rules.room.holds(piece.width, piece.height, may_turn and piece.can_turn):
        return None
    piece = _along_the_strips(piece, rules) if may_turn else piece
    sides = piece.width, piece.height
    if (sides[rules.strips.axis] if rules.strips and not piece.can_turn else min(sides)) > rules.reach:
        return None
    if len(members) == 2 == len(rings) and len(rings[0]) + len(rings[1]) <= _FEW_EDGES:
        hair = tolerances.CONTACT * min(max(child.width, child.height) for child in children) / 2
        if are_apart(rings[0], rings[1], rules.spacing - hair):
            return piece
    return None if clashes(piece.members, rules.spacing) else piece


def as_laid(placed: Sequence[tuple[Piece, Pose]], rules: Rules) -> Piece:
    """The posed pieces as one, unturned and unchecked: for those whose places are given, and not proposed."""
    members = posed_members(placed)
    hull = hulls.convex_ring(np.concatenate([hulls.posed_ring(piece.hull, pose) for piece, pose in placed]))
    return _boxed(members, hull, _AS_IT_IS, rules, tuple(piece for piece, _ in placed))


def saving(piece: Piece, rules: Rules) -> float:
    """The area saved against packing its children one by one, spacing included; 0 if that is no more than noise."""
    costs = [rules.rectangle_area(child.width, child.height) for child in piece.children]
    saved = sum(costs) - rules.rectangle_area(piece.width, piece.height)
    # The cut list leaves the spacing out, and a pair must not look like a loss there.
    bare = sum(child.width * child.height for child in piece.children) - piece.width * piece.height
    is_real = min(saved, bare if piece.member_count == 2 else saved) > tolerances.LEAST_SAVING * min(costs)
    return saved if is_real else 0.0


def _is_allowed(member: Member, freedom: Freedom) -> bool:
    part, pose = member
    return allows(freedom.rotations(part), pose.angle) and (not pose.mirror or (part.mirror and freedom.mirror))


def _squared(members: list[Member], hull: Points, rules: Rules, children: tuple[Piece, ...]) -> Piece | None:
    angle = hulls.least_rectangle_angle(hull, rules.spacing, rules.room)
    return None if angle is None else _boxed(members, hull, Pose(angle=angle), rules, children)


def _boxed(members: list[Member], hull: Points, turn: Pose, rules: Rules, children: tuple[Piece, ...]) -> Piece:
    hull = hull if turn == _AS_IT_IS else hulls.posed_ring(hull, turn)
    left, bottom, right, top = bounds_of(hull)
    home, posed, limits = Pose(turn.mirror, turn.angle, -left, -bottom), [], set()
    may_mirror = rules.freedom.mirror
    for part, pose in members:
        mirror, angle, x, y = pose.then(home)
        angle, may_mirror = hulls.tidy_angle(angle), may_mirror and part.mirror
        posed.append(Member(part, Pose(mirror, angle, x, y)))
        limits.add((rules.freedom.rotations(part), angle))
    width = tolerances.without_noise(right - left, tolerances.SIZE_DIGITS)
    height = tolerances.without_noise(top - bottom, tolerances.SIZE_DIGITS)
    turns = _common_turns(frozenset(limits), -1), _common_turns(frozenset(limits), 1) if may_mirror else ()
    return Piece(tuple(posed), hull - np.array((left, bottom)), width, height, *turns, children)


@lru_cache(maxsize=1024)
def _common_turns(limits: frozenset[tuple[Rotations, float]], sign: int) -> Rotations:
    """The turns that every member allows. Mirroring first negates the members' angles."""
    choices = [[hulls.tidy_angle(r + sign * angle) for r in rotations] for rotations, angle in limits if rotations]
    if not choices:
        return None
    return tuple(sorted(turn for turn in min(choices) if all(allows(tuple(others), turn) for others in choices)))
