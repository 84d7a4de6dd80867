"""Which pairs are worth a walk, when there are too many pieces to walk them all.

Put P in one corner of a rectangle and Q in the opposite one. A line with normal (a, b) separates them if
a·width + b·height is at least the sum of their reaches from those corners. Trying a fixed fan of lines gives
a rectangle that surely holds the pair, and so a lower bound on the saving, in a few vector instructions.

Side by side, two pieces save most if they are equally high. So each is held against a *window* of its neighbours in
order of height, and against windows in ever thinner samples, which reach the small pieces that fit its corners.
The same is done with x and y exchanged.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline import progress
from pipeline.compiled import borrowed, hot_step, kernel, step
from pipeline.model import Floats, Integers, Points, Pose
from pipeline.pairing.hull.contact import Outlines

Float32s = NDArray[np.float32]

_LINES = 12
"""The separating lines in a quarter turn, none of them level or upright."""
_CORNERS = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
_MOST_POSES = 8
"""The most poses of a piece that are measured: the quarter turns, mirrored and not."""
_WINDOWS = (1, 768), (6, 384), (36, 256)
"""For each sample: one piece in so many is taken, and of their poses so many neighbours."""
_SPENT_IN_A_ROUND, _LEAST_SPENT = 0.25, 96
"""A round spends this share of the free pieces, and at least so many. Then the windows are drawn again without them."""

_WIDTH, _HEIGHT, _REACHES = range(3)
"""Rows of a table of measures. A reach is from one corner along one normal, over the normal's a."""


class _Ranking(NamedTuple):
    """All poses in order of height, and then all again in order of width, with x and y exchanged."""

    measures: Float32s
    """(rows, 2n): the measures of each pose."""
    pieces: Integers
    """(2n,): the piece of each pose."""


class _Search(NamedTuple):
    first_measures: Float32s
    """(2, pieces, rows): the measures of each piece's first pose, as it is and with x and y exchanged."""
    others: Float32s
    """(rows, n): the measures of the poses in all samples."""
    pieces: Integers
    """(n,): the piece of each of those poses."""
    windows: Integers
    """(pieces, samples, 2): start and end. The second half of the samples has x and y exchanged."""
    slopes: Float32s
    left: Integers
    space: Float32s
    partners: Integers
    savings: Float32s


def promising_pairs(rings: list[Points], poses: Sequence[Sequence[Pose]], counts: Integers, kept: int) -> Integers:
    """(m, 2) int: the pairs that are worth a walk, the lower index first.

    So many partners are `kept` each time that a piece looks for one.

    Each piece's own best partners would not do, since nearly all pieces want the same few. So the greedy matching
    is rehearsed on the bounds, by following best partners until two choose each other, and the partners kept are
    those that were still free at the time. `rings` include half the spacing.
    """
    count, fan = len(rings), (np.arange(_LINES) + 1 / 2) * np.pi / 2 / _LINES
    tables = _measures(rings, poses, fan)
    first_measures, ranking, slopes = tables[:, :count].copy(), _ranked(tables, count), np.tan(fan).astype(np.float32)
    del tables
    left, rounds, chain = counts.copy(), list[Integers](), np.empty(count, np.int64)
    largest_first = np.argsort(-first_measures[0, :, _WIDTH] * first_measures[0, :, _HEIGHT], kind="stable")
    widest = max(width for _, width in _WINDOWS)
    space = np.empty((2, widest), np.float32), np.empty(kept, np.int64), np.empty(kept, np.float32)
    while len(free := largest_first[left[largest_first] > 0]):
        progress.advance(1 - len(free) / count)
        search = _Search(first_measures, *_windows(ranking, first_measures, left, len(rounds)), slopes, left, *space)
        pairs = np.empty((2 * kept * (len(free) + 1), 2), np.int64)
        noted = _rehearse(search, free, max(int(_SPENT_IN_A_ROUND * len(free)), _LEAST_SPENT), chain, pairs)
        rounds.append(pairs[:noted].copy())
    return np.column_stack(np.divmod(np.unique(np.sort(np.concatenate(rounds), axis=1) @ (count, 1)), count))


def _measures(rings: list[Points], poses: Sequence[Sequence[Pose]], fan: Floats) -> Float32s:
    """(2, poses, rows): the measures of all first poses, then of all second ones, and so on."""
    count, variants = len(rings), min(_MOST_POSES, max(map(len, poses)))
    kinds: dict[tuple[Pose, ...], int] = {}
    kind_of = [kinds.setdefault(tuple(piece_poses), len(kinds)) for piece_poses in poses]
    axes = np.array(
        [
            [piece_poses[v * len(piece_poses) // variants].apply(np.eye(2)) for piece_poses in kinds]
            for v in range(variants)
        ]
    )
    axes = np.ascontiguousarray(axes[:, kind_of]) / np.abs(rings[0]).max()
    normals = np.outer(_CORNERS.real, np.cos(fan)) + 1j * np.outer(_CORNERS.imag, np.sin(fan))
    directions = np.append([1, -1, 1j, -1j], normals)
    far = np.full((variants * count, len(directions)), -np.inf, np.float32)
    _reach(Outlines.of(rings), axes, np.array([directions.real, directions.imag], np.float32), far)

    right, left, top, bottom = far[:, :4].T[..., None]
    reaches, (cos, sin) = far[:, 4:].reshape(-1, 4, _LINES), np.array([np.cos(fan), np.sin(fan)], np.float32)
    for k, corner in enumerate(_CORNERS):
        reaches[:, k] += cos * (left if corner.real > 0 else right) + sin * (bottom if corner.imag > 0 else top)
    tables = np.empty((2, len(far), _REACHES + 4 * _LINES), np.float32)
    tables[0, :, :_REACHES] = np.hstack([left + right, bottom + top])
    tables[1, :, :_REACHES] = tables[0, :, _HEIGHT::-1]
    for table, ordered in zip(tables, (reaches, reaches[..., ::-1]), strict=True):
        table[:, _REACHES:] = (ordered / cos).reshape(len(ordered), -1)
    return tables


@kernel
def _reach(rings: Outlines, axes: Floats, directions: Float32s, far: Float32s) -> None:
    """How far each ring reaches in each direction, with its x and y along `axes`, which is (poses, rings, 2, 2)."""
    rings, axes, directions, far = borrowed((rings, axes, directions, far))
    count = axes.shape[1]
    for row in range(len(far)):
        ring, matrix, most = row % count, axes[row // count, row % count], far[row]
        for k in range(rings.starts[ring], rings.starts[ring + 1]):
            x = np.float32(rings.points[k, 0] * matrix[0, 0] + rings.points[k, 1] * matrix[1, 0])
            y = np.float32(rings.points[k, 0] * matrix[0, 1] + rings.points[k, 1] * matrix[1, 1])
            for direction in range(len(most)):
                most[direction] = max(most[direction], x * directions[0, direction] + y * directions[1, direction])


def _ranked(tables: Float32s, count: int) -> _Ranking:
    orders = np.argsort(tables[:, :, _HEIGHT], kind="stable")
    rows = tables.reshape(-1, tables.shape[2]).take(np.append(orders[0], orders[1] + len(orders[0])), axis=0)
    return _Ranking(np.ascontiguousarray(rows.T), orders.ravel() % count)


def _windows(
    ranking: _Ranking, first_measures: Float32s, left: Integers, turn: int
) -> tuple[Float32s, Integers, Integers]:
    """The `others`, `pieces` and `windows` of a search among the free pieces. `turn` chooses the samples."""
    is_free, ranks = left > 0, np.cumsum(left > 0) + turn
    samples, offset = list[Integers](), 0
    windows = np.zeros((len(left), 2, len(_WINDOWS), 2), np.int64)
    for side, places in enumerate(np.arange(len(ranking.pieces)).reshape(2, -1)):
        free = places[is_free[ranking.pieces[places]]]
        for sample, (thinning, width) in enumerate(_WINDOWS):
            samples.append(chosen := free[ranks[ranking.pieces[free]] % thinning == 0])
            starts = (
                np.searchsorted(ranking.measures[_HEIGHT, chosen], first_measures[side, is_free, _HEIGHT]) - width // 2
            )
            width = min(width, len(chosen))
            windows[is_free, side, sample] = offset + starts.clip(0, len(chosen) - width)[:, None] + (0, width)
            offset += len(chosen)
            if width == len(chosen):
                break  # This sample has shown all that a thinner one could.
    chosen = np.concatenate(samples)
    return ranking.measures.take(chosen, axis=1), ranking.pieces[chosen], windows.reshape(len(left), -1, 2)


@hot_step
def _savings_beside(search: _Search, measures: Float32s, first: int, count: int) -> None:
    """Write into `space[1]` a lower bound on what a piece saves with each pose of a window."""
    others, heights, needed = search.others, search.space[0], search.space[1]
    width, height = measures[_WIDTH], measures[_HEIGHT]
    other_widths, other_heights = others[_WIDTH, first:], others[_HEIGHT, first:]
    for k in range(count):
        heights[k], needed[k] = max(height, other_heights[k]), width + other_widths[k]
    for line in range(_LINES):
        at, slope = _REACHES + line, search.slopes[line]
        a, b, c, d = measures[at], measures[at + _LINES], measures[at + 2 * _LINES], measures[at + 3 * _LINES]
        opposite_c, opposite_d = others[at, first:], others[at + _LINES, first:]
        opposite_a, opposite_b = others[at + 2 * _LINES, first:], others[at + 3 * _LINES, first:]
        for k in range(count):
            least = min(min(a + opposite_a[k], b + opposite_b[k]), min(c + opposite_c[k], d + opposite_d[k]))
            needed[k] = min(needed[k], least - slope * heights[k])
    for k in range(count):
        boxed = width * height + other_widths[k] * other_heights[k]
        needed[k] = boxed - max(needed[k], max(width, other_widths[k])) * heights[k]


@step
def _find_partners(search: _Search, piece: int) -> None:
    """Write the piece's best free partners, in order, into `partners` and `savings`."""
    partners, savings, samples = search.partners, search.savings, search.windows.shape[1]
    bounds, last = search.space[1], len(partners) - 1
    for at in range(len(partners)):
        partners[at], savings[at] = -1, 0
    for sample in range(samples):
        first, end = search.windows[piece, sample, 0], search.windows[piece, sample, 1]
        _savings_beside(search, search.first_measures[2 * sample // samples, piece], first, end - first)
        for k in range(end - first):
            if bounds[k] > savings[last]:
                other, at = search.pieces[first + k], 0
                while at < last and partners[at] != other:
                    at += 1
                if bounds[k] > savings[at] and search.left[other] > (other == piece):
                    while at and savings[at - 1] < bounds[k]:
                        savings[at], partners[at] = savings[at - 1], partners[at - 1]
                        at -= 1
                    savings[at], partners[at] = bounds[k], other


@kernel
def _rehearse(search: _Search, starts: Integers, goal: int, chain: Integers, pairs: Integers) -> int:
    """Match greedily on the bounds until `goal` pieces are spent or `pairs` is full. Returns how many were noted."""
    search, starts, chain, pairs = borrowed((search, starts, chain, pairs))
    left, noted, spent = search.left, 0, 0
    for start in starts:
        length = 0
        while left[start]:
            if noted + len(search.partners) > len(pairs):
                return noted
            if not length:
                chain[0], length = start, 1
            piece = chain[length - 1]
            _find_partners(search, piece)
            for other in search.partners:
                pairs[noted, 0], pairs[noted, 1] = piece, other
                noted += other >= 0
            other, is_in_chain = search.partners[0], False
            for k in range(length):
                is_in_chain |= chain[k] == other
            if other < 0:
                left[piece] = 0
            elif is_in_chain:
                taken = left[piece] // 2 if other == piece else min(left[piece], left[other])
                left[piece] -= taken
                left[other] -= taken
            else:
                chain[length], length = other, length + 1
            kept = 0
            for k in range(length):
                chain[kept] = chain[k]
                kept += left[chain[k]] > 0
            spent, length = spent + length - kept, kept
        if spent >= goal:
            break
    return noted
