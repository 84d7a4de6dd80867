"""Which proposers run, and in what order: each sequence gives one way to cluster the job."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from pipeline import progress
from pipeline.model import Part
from pipeline.pairing.bodies import Bodies
from pipeline.pairing.convex import convex_pairs
from pipeline.pairing.fill import filled_pieces
from pipeline.pairing.interlock import interlocked_pairs
from pipeline.pairing.matching import Proposer, match
from pipeline.pairing.pieces import QUARTER_TURNS, Freedom, Pool, Rules
from pipeline.pairing.rows import repeated_pieces
from pipeline.pairing.tiles import stock_tiles

COMMON_ROTATIONS = ((0.0,), (0.0, 180.0), QUARTER_TURNS)

_FEW_KINDS = 20
_PAIRS_OF_PAIRS = (4, 8)
"""Most parts in a cluster after each further round of pairing."""


def clusterings(singles: Pool, rules: Rules) -> Iterator[Pool]:
    """The parts singly first, and then in ever larger clusters, as far as the rules allow."""
    bodies = Bodies((piece.members[0].part for piece in singles), rules)

    def joined(pool: Pool, *proposers: Proposer, most: int = rules.max_cluster, waves: int | None = None) -> Pool:
        return match(pool, replace(rules, max_cluster=min(most, rules.max_cluster)), bodies, proposers, waves)

    yield singles
    if rules.max_cluster < 2:
        return
    progress.report(f"Pairing {len(singles):,} kinds of part")
    yield (pairs := joined(singles, convex_pairs, most=2))
    pairing = (convex_pairs, interlocked_pairs)
    if rules.true_shape:
        progress.report("Interlocking pairs")
        yield (pairs := joined(singles, *pairing, most=2))
    if rules.max_cluster < 3:
        return

    if (tiled := joined(singles, stock_tiles, waves=1)) != singles:
        yield (tiled := joined(tiled, *pairing, most=2))

    # With many kinds the rest is slow, and the packer then loses more than it gains on tiles that are tighter already.
    is_settled = len(singles) > _FEW_KINDS and rules.area(tiled) < rules.area(pairs)
    progress.report("Laying out rows")
    for to_the_stock in (rules.room.is_known, False)[: 1 + (rules.room.is_known and not is_settled)]:
        rows = partial(repeated_pieces, to_the_stock=to_the_stock)
        if (in_rows := joined(singles, rows, waves=1 if is_settled else 3)) != singles:
            in_rows = joined(in_rows, *pairing, most=2)
            yield in_rows if is_settled else joined(in_rows, filled_pieces, waves=1)
    if is_settled:
        return

    progress.report("Growing clusters")
    yield joined(pairs, filled_pieces, waves=1)
    if (filled := joined(singles, filled_pieces, waves=1)) != singles:
        yield joined(filled, *pairing)
    for most in _PAIRS_OF_PAIRS:
        if rules.max_cluster > most / 2:
            yield (pairs := joined(pairs, *pairing, most=most))
    yield joined(pairs, filled_pieces, waves=1)


def freedoms(parts: Sequence[Part], angles: Sequence[tuple[float, ...]]) -> list[Freedom]:
    """The job's own freedom, last, and before it those narrower ones that really restrict it.

    A heuristic can do worse for being given more choice. Taking the best over these makes sure that it does not.
    """
    distinct: dict[object, Freedom] = {}
    for mirror in (True, False):
        for limit in (None, *reversed(angles)):
            freedom = Freedom(limit, mirror)
            effect = tuple((frozenset(freedom.rotations(part) or ()), part.mirror and mirror) for part in parts)
            distinct.setdefault(effect, freedom)
    return list(distinct.values())[::-1]
