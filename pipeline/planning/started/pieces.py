"""Parts whose places are given, as the pieces of a pattern; and whether such a pattern can be cut."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipeline import clusters, groups
from pipeline.clusters import Piece, Rules
from pipeline.geometry import hulls
from pipeline.geometry.guillotine.straight_cuts import straight_cuts
from pipeline.geometry.windows import interlocking
from pipeline.model import LEAST_OFFCUT, Member, Pose, bounds_of
from pipeline.planning.plans.pattern import Pattern, PlacedPiece


class PosedSingles:
    """Lays single pieces in any pose. Copies that lie the same way round are one piece, and so one cluster."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._turned: dict[tuple[Piece, bool, float], Piece] = {}

    def placed(self, single: Piece, pose: Pose) -> PlacedPiece:
        """The piece where this pose puts it."""
        angle, (left, bottom, _, _) = hulls.tidy_angle(pose.angle), bounds_of(pose.apply(single.hull))
        if not pose.mirror and (angle == 0 or (angle == 90 and single.can_turn)):
            return PlacedPiece(single, left, bottom, angle == 90)
        if (key := (single, pose.mirror, angle)) not in self._turned:
            self._turned[key] = replace(clusters.as_laid([(single, pose)], self._rules), children=())
        return PlacedPiece(self._turned[key], left, bottom, False)


def with_boxes_apart(placed: Sequence[PlacedPiece], rules: Rules) -> tuple[PlacedPiece, ...]:
    """The pieces where they lie. Those whose rectangles do not keep the spacing become one, as a sheet needs."""
    boxes, apart = np.array([one.box for one in placed]), []
    for together in interlocking(boxes, rules.spacing):
        if len(together) == 1:
            apart.append(placed[together[0]])
        else:
            piece = clusters.as_laid([(placed[k].piece, placed[k].pose) for k in together], rules)
            left, bottom = boxes[together, :2].min(axis=0).tolist()
            apart.append(PlacedPiece(piece, left, bottom, False))
    return tuple(apart)


def members_of(placed: Sequence[PlacedPiece]) -> list[Member]:
    """The parts of these pieces, posed in their pattern."""
    return clusters.posed_members((one.piece, one.pose) for one in placed)


def can_be_cut(pattern: Pattern, rules: Rules) -> bool:
    """Whether the machine frees the parts of a pattern whose outlines keep apart."""
    if rules.cuts == "any":
        return True
    placed = with_boxes_apart(pattern.placed, rules)
    if rules.cuts == "straight":
        rings = [hulls.posed_ring(part.hull, pose) for part, pose in groups.without_composites(members_of(placed))]
        return straight_cuts(rings, pattern.bin.size.grown(-rules.spacing), rules.spacing, LEAST_OFFCUT) is not None
    pairs = (one.piece.members for one in placed if one.piece.member_count > 1)
    is_too_many = any(len(list(groups.without_composites(members))) > 2 or members[0].part.group for members in pairs)
    return not is_too_many and Pattern(pattern.bin, pattern.spacing, placed).can_be_sawn()
