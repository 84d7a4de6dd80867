"""The rectangle packer as the judge of clusterings."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from pipeline import progress, tolerances
from pipeline.packing import packer
from pipeline.pairing import pieces
from pipeline.pairing.pieces import Piece, Pool, Rules

GLANCE = 0.04
"""The share of the effort with which every clustering is packed, before the best get all of it."""
_SPLITS = 12
"""Tries at taking a cluster apart. Together they cost half as much as one thorough packing."""
_SPLIT_UP_TO = 500
"""Rectangles. Among more, one cluster makes no difference."""
_LARGEST_TO_SPLIT = 16
"""Parts. A larger cluster is a row or a tile, which is tighter than the packer could lay its parts."""
_SPLIT_FROM_THE_END = 100
"""Rectangles at the end of the last sheet that are looked at for a cluster to take apart."""


class Layout(NamedTuple):
    used: tuple[int, float]
    patterns: list[packer.Pattern]


@dataclass(eq=False)
class Candidate:
    """A clustering, which is packed when its layout is first asked for."""

    pool: Pool
    singles: Pool
    """The parts boxed singly under the same rules, against which its saving is told."""
    rules: Rules
    effort: float
    _layout: Layout | None = field(default=None, init=False)

    def layout(self) -> Layout:
        if self._layout is None:
            pool, spacing = self.pool, self.rules.spacing
            sizes = np.array([(piece.width, piece.height) for piece in pool]) + spacing
            counts, can_turn = np.array(list(pool.values()), np.int64), np.array([piece.can_turn for piece in pool])
            stock = self.rules.room.grown(spacing)
            patterns = packer.pack(packer.Rectangles(sizes, counts, can_turn), stock, self.effort)
            self._layout = Layout(packer.stock_used(patterns, sizes, stock), patterns)
        return self._layout

    @property
    def area(self) -> float:
        return self.rules.area(self.pool)

    @property
    def covered(self) -> float:
        """The stock used. No pool whose rectangles alone take more than this can do better."""
        sheets, last = self.layout().used
        return last if sheets == 1 else last + (sheets - 1) * self.rules.cost(*self.rules.room)

    def beats(self, other: "Candidate") -> bool:
        sheets, last = self.layout().used
        return (sheets, last * (1 + tolerances.ROUNDING)) < other.layout().used


def ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Best first, without those that are too large to win, which are never packed."""
    packed: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda candidate: candidate.area):
        if not packed or candidate.area < packed[0].covered:
            packed = sorted([*packed, candidate], key=lambda candidate: candidate.layout().used)
    return packed


def winner(glanced: Sequence[Candidate]) -> Candidate:
    """The best of the candidates, after it and its rival have been improved and packed with the whole effort."""
    with progress.stage(0):
        first, *others = ranked(glanced)
        split = _split(first)
    finalists = [first, *(others[:1] if split is first else [split])]
    thorough = [
        replace(finalist, effort=finalist.rules.effort)
        for finalist in finalists
        if sum(finalist.pool.values()) > 1 and finalist.area < split.covered
    ]
    best = split
    for candidate, share in zip(thorough, progress.shares([1] * len(thorough)), strict=True):
        with progress.stage(share):
            if candidate.layout().used < best.layout().used:
                best = candidate
    return best


def _split(best: Candidate) -> Candidate:
    """Take clusters apart for as long as their parts fill the gaps better: those at the end, or the loosest."""
    rules, tried = best.rules, set[Piece]()
    for attempt in range(_SPLITS if sum(best.pool.values()) <= _SPLIT_UP_TO else 0):
        kinds, last = list(best.pool), best.layout().patterns[-1]
        at_the_end = last.kinds[np.argsort(-last.corners[:, 0], kind="stable")[:_SPLIT_FROM_THE_END]]
        loosest = sorted(
            kinds, key=lambda p: pieces.saving(p, rules) / rules.cost(p.width, p.height) if p.children else 1
        )
        order = loosest if attempt % 2 else [kinds[k] for k in at_the_end] + loosest
        piece = next((p for p in order if 1 < p.size <= _LARGEST_TO_SPLIT and p not in tried), None)
        if piece is None:
            break
        pool = Counter(best.pool)
        pool.update(piece.children)
        pool[piece] -= 1
        if (trial := replace(best, pool=dict(+pool))).beats(best):
            best = trial
        else:
            tried.add(piece)
    return best
