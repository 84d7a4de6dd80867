"""A *pattern* is one layout on one kind of stock."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pipeline import clusters, groups
from pipeline.clusters import Piece, Pool, Rules
from pipeline.model import LEAST_OFFCUT, NO_MARGINS, Bin, Part, Pose, Size
from pipeline.packing.guillotine.sawing.cut_sequence import CutSequence, can_be_sawn, find_cut_sequence
from pipeline.packing.guillotine.sawing.peeling import Sawing
from pipeline.packing.guillotine.sawing.runs import Box


class PlacedPiece(NamedTuple):
    """A piece in a pattern, with the lower left corner of its rectangle as it lies, inside the margins."""

    piece: Piece
    left: float
    bottom: float
    turned: bool

    @property
    def pose(self) -> Pose:
        """The pose that puts the piece there."""
        return self.piece.pose_at(self.left, self.bottom, self.turned)

    @property
    def box(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top of its rectangle."""
        piece, left, bottom, turned = self
        width, height = (piece.height, piece.width) if turned else (piece.width, piece.height)
        return left, bottom, left + width, bottom + height


@dataclass(frozen=True, eq=False)
class Pattern:
    """Pieces on one bin, with their rectangles at least the spacing apart."""

    bin: Bin
    spacing: float
    placed: tuple[PlacedPiece, ...]

    @cached_property
    def parts(self) -> Counter[Part]:
        """How many of each part one sheet of it gives."""
        return parts_in(Counter(placed.piece for placed in self.placed))

    @cached_property
    def part_area(self) -> float:
        """The area of the parts on one sheet."""
        return sum(placed.piece.part_area for placed in self.placed)

    @cached_property
    def key(self) -> tuple[tuple[int, bool], frozenset[tuple[Part, int]]]:
        """Its bin and its parts. Patterns with one key can stand in for each other."""
        return self.bin.identity, frozenset(self.parts.items())

    @cached_property
    def reach(self) -> tuple[float, float]:
        """How far right, and how far up, its rectangles go."""
        _, _, rights, tops = zip(*(placed.box for placed in self.placed), strict=True)
        return max(rights), max(tops)

    @cached_property
    def used_share(self) -> float:
        """The share of the sheet that the larger offcut of one straight cut leaves; on a strip, the length used."""
        (right, top), (width, height) = self.reach, self.bin.size
        shares, first_axis = ((right + self.spacing) / width, (top + self.spacing) / height), self.bin.saw.first_axis
        return right if math.isinf(width) else min(shares) if first_axis is None else shares[first_axis]

    def cut_sequence(self) -> CutSequence | None:
        """The guillotine cuts that free its rectangles within the margins; None if the bin's saw allows none."""
        return find_cut_sequence(self.blanks, self._sawing())

    def suits_the_saw(self) -> bool:
        """Whether a guillotine pattern also keeps to the rules of the bin's saw, if that has any."""
        return not self.bin.saw.has_rules or self.can_be_sawn()

    def can_be_sawn(self) -> bool:
        """Whether the bin's saw frees its blanks, however those lie."""
        return can_be_sawn(self.blanks, self._sawing())

    @cached_property
    def blanks(self) -> list[Box]:
        """The rectangles that a saw must free."""
        return [box for placed in self.placed for box in groups.blanks(placed.piece.members, placed.pose, placed.box)]

    def _sawing(self) -> Sawing:
        return Sawing(self.bin.size.grown(-self.spacing), NO_MARGINS, self.spacing, self.bin.saw, LEAST_OFFCUT)

    def on(self, bin_: Bin) -> Pattern | None:
        """The pattern on a bin, as it is or turned; None if its size, its grain or its saw allows neither."""
        if bin_.is_like(self.bin):
            return self if bin_.identity == self.bin.identity else Pattern(bin_, self.spacing, self.placed)
        # The rectangles are mirrored in the diagonal, but each piece is only turned within its own.
        across = (PlacedPiece(piece, bottom, left, not turned) for piece, left, bottom, turned in self.placed)
        for placed, reach in ((self.placed, self.reach), (across, self.reach[::-1])):
            if bin_.size.holds(*Size(*reach).grown(self.spacing)):
                moved = Pattern(bin_, self.spacing, tuple(placed))
                if all(p.piece.lies_on(bin_)[p.turned] for p in moved.placed) and moved.suits_the_saw():
                    return moved
        return None

    def trimmed_to(self, wanted: Counter[Part], rules: Rules | None = None) -> Pattern | None:
        """The pattern without the pieces that hold more parts than are wanted; None if that leaves nothing to cut.

        Given the rules, such a piece only loses the parts that are too many, which takes much longer.
        """
        if all(count <= wanted[part] for part, count in self.parts.items()):
            return self
        left, kept = Counter({part: wanted[part] for part in self.parts}), []
        for placed in self.placed:
            if all(count <= left[part] for part, count in placed.piece.parts.items()):
                left.subtract(placed.piece.parts)
                kept.append(placed)
            elif rules and (thinned := _thinned(placed, left, rules)):
                left.subtract(thinned.piece.parts)
                kept.append(thinned)
        trimmed = Pattern(self.bin, self.spacing, tuple(kept))
        # Of a saw's rules, only the first cut can be broken by having less.
        return trimmed if kept and (self.bin.saw.first_axis is None or trimmed.suits_the_saw()) else None


def _thinned(placed: PlacedPiece, wanted: Counter[Part], rules: Rules) -> PlacedPiece | None:
    left, kept = Counter(wanted), []
    for single, pose in placed.piece.taken_apart(placed.pose):
        if left[part := single.members[0].part]:
            left[part] -= 1
            kept.append((single, pose))
    if not kept or not (piece := clusters.join(kept, rules, may_turn=False)):
        return None
    x, y = np.concatenate([pose.apply(single.hull) for single, pose in kept]).min(axis=0).tolist()
    return PlacedPiece(piece, x, y, False)


def parts_in(pool: Mapping[Piece, int]) -> Counter[Part]:
    """How many of each part the pieces hold in all."""
    parts = Counter[Part]()
    for piece, count in pool.items():
        for part, copies in piece.parts.items():
            parts[part] += count * copies
    return parts


def singles_for(parts: Counter[Part], singles: Pool) -> Pool:
    """These parts, each as its piece among the singles."""
    return {piece: count for piece in singles if (count := parts[piece.members[0].part])}


def copies_within(holder: Piece | Pattern, wanted: Counter[Part]) -> int:
    """How often a piece or a pattern can be cut before one of its parts is no longer wanted."""
    return min(wanted[part] // count for part, count in holder.parts.items())
