"""Proposes clusters sized to the stock: a sheet, an even share of one, or a stretch of the strip.

A *batch* is a sample of the job, small enough to nest by its true shapes. The *tiles* that it fills are
repeated as often as the quantities allow, and what remains goes into the next batch.
"""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np

from pipeline import progress
from pipeline.model import Pose, Stock, ring_area
from pipeline.pairing import squeeze
from pipeline.pairing.board import Board
from pipeline.pairing.matching import Proposal, Round
from pipeline.pairing.pieces import Piece, Rules
from pipeline.pairing.separation import X

_WHOLE_UP_TO = 200
"""Parts. A job this small is one batch."""
_BATCH = 60
_MOST_ON_A_TILE = 130
_MOST_BATCHES = 30
_WORK = 30_000_000
"""Overlaps measured by each searcher for a batch at effort 1: about a second."""
_PRODUCTION_FACTOR = 3
"""A layout that is cut many times is worth a longer search."""
_ROWS_PER_PART = 200
_FRAMES = 4
_STEPS_IN_A_QUARTER = 45
_MOST_SHAPES = 4000
_EXPECTED_FILL = 0.85


def stock_tiles(this_round: Round) -> Iterator[Proposal]:
    rules, left = this_round.rules, Counter(this_round.pool)
    areas = {piece: this_round.bodies.area(piece) for piece in left}
    total_area = sum(areas[piece] * count for piece, count in left.items())
    boxed = sum(rules.cost(piece.width, piece.height) * count for piece, count in left.items())
    if (
        not rules.room.is_known
        or not rules.effort
        or total_area > 0.98 * boxed
        or len(left) > _MOST_BATCHES * _BATCH * rules.effort
    ):
        return
    work = _WORK * rules.effort * min(left.total() / 20, max(1, min(_PRODUCTION_FACTOR, left.total() / _WHOLE_UP_TO)))
    for _ in range(int(2 * _MOST_BATCHES * max(1, rules.effort))):
        if left.total() < 2:
            return
        among, tile, per_tile = _tile_for(left, areas, rules)
        if min(per_tile, among.total()) > rules.max_cluster:
            return
        batch, repeats = _batch(among, areas, _BATCH if tile.is_strip else max(_BATCH, 1.5 * per_tile))
        progress.report(f"Nesting by true shape, {left.total():,} parts to go")
        share = repeats * sum(areas[p] * n for p, n in batch.items()) / sum(areas[p] * n for p, n in left.items())
        spent = work * share * (1 if tile.is_strip or batch == among else 0.8)
        tiles, unplaced = _nest(batch, tile, int(spent), this_round)
        work -= spent
        if len(tiles) > 1 and batch != among:
            tiles.pop()  # The last is not full; its parts get another chance.
        for arrangement in tiles:
            uses = Counter(piece for piece, _ in arrangement)
            left.subtract({piece: repeats * count for piece, count in uses.items()})
            if len(arrangement) > 1:
                saving = sum(rules.cost(piece.width, piece.height) * count for piece, count in uses.items())
                yield Proposal(uses, saving, partial(list, arrangement), repeats)
        left = Counter({piece: count for piece, count in left.items() if count and piece not in unplaced})


def _tile_for(left: Counter[Piece], areas: dict[Piece, float], rules: Rules) -> tuple[Counter[Piece], Stock, float]:
    """The pieces to nest next, their tile with the spacing, and about how many of them it holds.

    Stock that would hold too many parts is divided. Where large parts prevent that, the small ones wait.
    """
    stock = rules.room.grown(rules.spacing)
    pieces = sorted(left, key=lambda piece: -areas[piece])
    while True:
        among = Counter({piece: left[piece] for piece in pieces})
        mean = sum(areas[piece] * count for piece, count in among.items()) / among.total()
        span = max(max(piece.width, piece.height) for piece in pieces) + 2 * rules.spacing
        side = max(math.sqrt(_MOST_ON_A_TILE * mean / _EXPECTED_FILL), 2 * span)
        tile = stock
        if among.total() > _WHOLE_UP_TO:
            lanes = max(1, int(stock.height / side + 0.3))
            along = max(side * side * lanes / stock.height, 1.5 * span)
            shares = 1 if stock.is_strip else max(1, min(math.ceil(stock.width / along), int(stock.width / span)))
            tile = Stock(stock.width / shares, stock.height / lanes)
        per_tile = _EXPECTED_FILL * (span if tile.is_strip else tile.width) * tile.height / mean
        if min(per_tile, among.total()) <= 2.5 * _MOST_ON_A_TILE or len(pieces) == 1:
            return among, tile, max(per_tile, _BATCH * tile.is_strip)
        pieces = pieces[: max(1, len(pieces) * 4 // 5)]


def _batch(among: Counter[Piece], areas: dict[Piece, float], size: float) -> tuple[Counter[Piece], int]:
    """About `size` pieces, and how often the job holds them."""
    total = among.total()
    if total <= max(_WHOLE_UP_TO, size):
        return among, 1
    counts, weights = np.array(list(among.values())), np.array([areas[piece] for piece in among])
    size = min(size, 3 * _MOST_ON_A_TILE)
    divisors = np.unique(
        np.geomspace(max(2, total / max(_WHOLE_UP_TO, 1.3 * size)), max(2, total / size * 1.15), 200)
        .round()
        .astype(np.int64)
    )
    covered = (counts // divisors[:, None]) @ weights * divisors / (counts @ weights)
    best = int(np.argmax(covered - 0.1 * np.abs(np.log(divisors * size / total))))
    if covered[best] > 0.6:
        shares, repeats = counts // divisors[best], int(divisors[best])
    else:
        # Too many kinds to repeat: every so-manieth piece, in order of size.
        shares, repeats = (
            np.diff(np.ceil(np.cumsum(counts) * max(size, _WHOLE_UP_TO / 2) / total), prepend=0).astype(np.int64),
            1,
        )
    return +Counter(dict(zip(among, shares.tolist(), strict=True))), repeats


def _nest(
    batch: Counter[Piece], tile: Stock, work: int, this_round: Round
) -> tuple[list[list[tuple[Piece, Pose]]], set[Piece]]:
    """The batch on tiles, the last one short; and the pieces that fit the tile too tightly for the grid."""
    poses = {piece: _poses(piece, _MOST_SHAPES // len(batch)) for piece in batch}
    board = Board(
        poses, this_round.bodies, tile.width, tile.height, _rows(batch, tile.height, this_round.rules.spacing)
    )
    unplaced = {piece for piece in batch if not board.holds(piece)}
    items = [piece for piece in batch.elements() if piece not in unplaced]
    if not items:
        return [], unplaced
    items.sort(key=lambda piece: -ring_area(piece.hull) * math.hypot(piece.width, piece.height))
    layout = squeeze.squeezed(board, items, work)
    bins = layout[:, X] // board.columns
    return [board.arrangement(layout[bins == k]) for k in np.unique(bins)], unplaced


def _poses(piece: Piece, affordable: int) -> tuple[list[Pose], list[Pose]]:
    """The usual orientations and, for a piece that is free to turn, as fine a sweep as can be afforded."""
    usual = list(piece.poses(frames=_FRAMES))
    if piece.turns is not None:
        return usual, []
    hands = {pose.mirror for pose in usual}
    steps = min(_STEPS_IN_A_QUARTER, affordable // 4 // len(hands))
    further = [Pose(mirror, 90 * k / steps) for mirror in sorted(hands) for k in range(4 * steps)]
    return usual, [pose for pose in further if pose not in usual]


def _rows(batch: Counter[Piece], height: float, spacing: float) -> int:
    """Fine enough for the typical piece and, of the counts near that, the one that rounds the heights up least."""
    sides = np.array([(piece.width + spacing, piece.height + spacing) for piece in batch])
    counts = np.array(list(batch.values()))
    typical = math.sqrt(np.average(sides.prod(axis=1), weights=counts))
    wanted = min(max(_ROWS_PER_PART * height / typical, 50), 20_000)
    choices = np.unique(np.linspace(0.8 * wanted, 1.25 * wanted, 1000).astype(np.int64))
    turning = np.array([piece.can_turn for piece in batch])
    heights, widths = np.concatenate([sides[:, 1], sides[turning, 0]]), np.concatenate([sides[:, 0], sides[turning, 1]])
    in_rows = heights * choices[:, None] / height
    waste = (
        (np.ceil(in_rows - 1e-7) - in_rows) @ (widths * np.concatenate([counts, counts[turning]])) / np.sqrt(choices)
    )
    return int(choices[np.argmin(waste)])
