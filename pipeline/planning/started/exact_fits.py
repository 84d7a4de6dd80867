"""Puts single parts into the gaps of a started sheet by their exact outlines, such as those that they have left."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice, product

import shapely

from pipeline import progress, tolerances
from pipeline.clusters import Piece, Pool, Rules
from pipeline.model import Pose
from pipeline.nesting.bodies import Bodies
from pipeline.nesting.exact_fit import Gap, gaps_for
from pipeline.planning.config import FreeRoom
from pipeline.planning.plans.pattern import Pattern
from pipeline.planning.started.pieces import PosedSingles, can_be_cut, members_of, with_boxes_apart


class ExactFitter:
    """Tries gaps and angles one by one, which is slow. So each sheet gets only so many tries, and so do all."""

    def __init__(self, bodies: Bodies, rules: Rules) -> None:
        self._bodies, self._rules, self._singles = bodies, rules, PosedSingles(rules)
        self._tries_in_all, self._tries = int(FreeRoom.EXACT_TRIES * max(1, rules.effort)), 0

    @property
    def is_spent(self) -> bool:
        """Whether it has no tries left."""
        return self._tries_in_all <= 0

    def filled(self, pattern: Pattern, clear: shapely.Geometry, pool: Pool) -> Pattern:
        """The pattern with those of the single pieces, in their order, that find a place where it is clear."""
        self._tries = allowed = min(self._tries_in_all, FreeRoom.EXACT_TRIES_ON_A_SHEET)
        # GEOS may give up on slivers. That only ends this search, and the parts go elsewhere.
        with suppress(shapely.errors.GEOSException):
            for single, count in pool.items():
                for _ in range(count):
                    if not (found := next(self._with(single, pattern, clear), None)):
                        break
                    pattern, pose = found
                    clear = clear.difference(self._bodies.posed(single, pose)[0])
        self._tries_in_all -= allowed - self._tries
        return pattern

    def _with(self, single: Piece, pattern: Pattern, clear: shapely.Geometry) -> Iterator[tuple[Pattern, Pose]]:
        if self._tries <= 0:
            return
        body, self._tries = self._bodies.posed(single)[0], self._tries - 1
        gaps = list(islice(gaps_for(body, clear), FreeRoom.MOST_GAPS))
        usual = product(gaps, _usual_turns(single, pattern))
        further = ((gap, turn) for gap in gaps for turn in _along_the_edges(single, body, gap))
        for gap, turn in islice(chain(usual, further), min(self._tries, FreeRoom.EXACT_TRIES_FOR_A_PART)):
            progress.advance()
            self._tries -= 1
            for pose in islice(gap.places(body, turn), FreeRoom.MOST_CORNERS):
                placed = (*pattern.placed, self._singles.placed(single, pose))
                if can_be_cut(fuller := Pattern(pattern.bin, pattern.spacing, placed), self._rules):
                    if self._rules.cuts == "saw":
                        fuller = Pattern(pattern.bin, pattern.spacing, with_boxes_apart(placed, self._rules))
                    yield fuller, pose


def _usual_turns(single: Piece, pattern: Pattern) -> list[Pose]:
    """Those that the piece allows on this stock. If that is any, also those of the copies that lie on it."""
    (part, inner), turns = single.members[0], list(single.poses(frames=2))
    if pattern.bin.is_crosswise and part.grain is not None:
        return [turn.then(Pose(angle=90.0)) for turn in turns if part.follows_any_grain]
    if single.turns is None:
        turns += [inner.undone().then(pose) for other, pose in members_of(pattern.placed) if other is part]
    return list(
        {(t.mirror, round(t.angle, tolerances.ANGLE_DECIMALS)): Pose(t.mirror, t.angle) for t in turns}.values()
    )


def _along_the_edges(single: Piece, body: shapely.Geometry, gap: Gap) -> Iterator[Pose]:
    for mirror in {turn.mirror for turn in single.poses()} if single.turns is None else ():
        yield from (Pose(mirror, angle) for angle in gap.angles_for(body, mirror=mirror))
