"""Proposes smaller pieces in the holes, hollows and empty corners of a larger one, within its rectangle."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np

from pipeline.model import Pose
from pipeline.pairing import separation
from pipeline.pairing.board import Board
from pipeline.pairing.matching import Proposal, Round
from pipeline.pairing.pieces import Piece

_MOST_HOSTS = 60
_KINDS_TRIED = 8
_MOST_GUESTS = 300
_ROWS = 400


def filled_pieces(this_round: Round) -> Iterator[Proposal]:
    """Hosts choose in order of their empty area, so that no two of them count on the same guests."""
    rules, left = this_round.rules, Counter(this_round.pool)
    areas = {piece: this_round.bodies.area(piece) for piece in left}
    empty = {piece: rules.cost(piece.width, piece.height) - area for piece, area in areas.items()}
    by_size = sorted(left, key=lambda piece: -areas[piece])
    hosts = sorted((piece for piece in left if piece.size < rules.max_cluster), key=lambda piece: -empty[piece])
    for host in hosts[:_MOST_HOSTS]:
        while left[host]:
            guests = [p for p in by_size if left[p] and areas[p] < 0.9 * min(empty[host], areas[host])]
            # Sizes from all over the range, since there is no telling which will fit.
            guests = [
                guests[k] for k in np.unique(np.linspace(0, len(guests) - 1, _KINDS_TRIED if guests else 0).astype(int))
            ]
            arrangement = _filled(host, guests, left, this_round)
            if len(arrangement) < 2:
                break
            uses = Counter(piece for piece, _ in arrangement)
            times = min(left[piece] // count for piece, count in uses.items())
            left.subtract({piece: times * count for piece, count in uses.items()})
            saving = sum(rules.cost(piece.width, piece.height) for piece, _ in arrangement[1:])
            yield Proposal(uses, saving, partial(list, arrangement), times)


def _filled(host: Piece, guests: list[Piece], left: Counter[Piece], this_round: Round) -> list[tuple[Piece, Pose]]:
    if not guests:
        return []
    rules, bodies = this_round.rules, this_round.bodies
    width, height = np.ptp(bodies.edges(host)[:, :2], axis=0).tolist()
    usual = {host: [Pose()]} | {guest: list(guest.poses(frames=2)[:16]) for guest in guests}
    board = Board({piece: (poses, []) for piece, poses in usual.items()}, bodies, width, height, _ROWS)
    room = width * height - bodies.area(host)
    items = [host]
    for guest in guests:
        items += [guest] * min(left[guest], int(room / bodies.area(guest)), _MOST_GUESTS)
    scene = board.scene(items)
    separation.load(scene, np.zeros((1, 3), np.int64))
    placed, size, refused = [0], host.size, None
    for item, guest in enumerate(items[1:], 1):
        if guest is not refused and size + guest.size <= rules.max_cluster and len(placed) <= _MOST_GUESTS:
            if separation.place_leftmost(scene, item, 3):
                placed.append(item)
                size += guest.size
            else:
                refused = guest
    return board.arrangement(scene.layout[placed])
