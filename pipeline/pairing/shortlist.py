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

from pipeline import compiled, progress
from pipeline.compiled import hot_step, kernel, step
from pipeline.model import Integers, Points, Pose

Singles = NDArray[np.float32]

_LINES = 12
"""In a quarter turn, none of them level or upright."""
_CORNERS = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
_MOST_POSES = 8
"""The quarter turns in both hands."""
_WINDOWS = (1, 768), (6, 384), (36, 256)
"""One piece in so many is taken, and of their poses so many neighbours."""
_PARTNERS = 3
"""Kept each time that a piece looks."""
_SPENT_IN_A_ROUND = 0.25
"""Of the free pieces. Then the windows are drawn again, without those."""
_AT_A_TIME = 250
"""Pieces that are measured together."""

_WIDTH, _HEIGHT, _REACHES = range(3)
"""Rows of a table of measures. A reach is from one corner along one normal, over the normal's a."""


class _Search(NamedTuple):
    own: Singles
    """(2, pieces, rows): the measures of each piece's first pose, as it is and with x and y exchanged."""
    others: Singles
    """(rows, n): those of the poses in all samples."""
    pieces: Integers
    """(n,): whose those are."""
    windows: Integers
    """(pieces, samples, 2): start and end. The second half of the samples has x and y exchanged."""
    slopes: Singles
    left: Integers
    space: Singles
    partners: Integers
    savings: Singles


def promising_pairs(rings: Sequence[Points], poses: Sequence[Sequence[Pose]], counts: Integers) -> Integers:
    """(m, 2): a few partners for each piece, the lower index first. `rings` include half the spacing.

    Each piece's own best partners would not do, since nearly all pieces want the same few. So the greedy matching
    is rehearsed on the bounds, by following best partners until two choose each other, and the partners kept are
    those that were still free at the time.
    """
    count, fan = len(rings), (np.arange(_LINES) + 1 / 2) * np.pi / 2 / _LINES
    tables = _measures(rings, poses, fan)
    own, orders = np.ascontiguousarray(tables[:, :count]), np.argsort(tables[:, :, _HEIGHT], kind="stable")
    left, found, chain = counts.copy(), list[Integers](), np.empty(count, np.int64)
    space = (
        np.empty((2, max(width for _, width in _WINDOWS)), np.float32),
        np.empty(_PARTNERS, np.int64),
        np.empty(_PARTNERS, np.float32),
    )
    largest_first = np.argsort(-own[0, :, _WIDTH] * own[0, :, _HEIGHT], kind="stable")
    while len(free := largest_first[left[largest_first] > 0]):
        progress.advance(1 - len(free) / count)
        search = _Search(own, *_windows(tables, orders, left, len(found)), np.tan(fan).astype(np.float32), left, *space)
        pairs = np.empty((2 * _PARTNERS * (len(free) + 1), 2), np.int64)
        found.append(
            pairs[
                : _rehearse(search, free, max(int(_SPENT_IN_A_ROUND * len(free)), _WINDOWS[0][1] // 8), chain, pairs)
            ].copy()
        )
    return np.column_stack(np.divmod(np.unique(np.sort(np.concatenate(found), axis=1) @ (count, 1)), count))


def _measures(rings: Sequence[Points], poses: Sequence[Sequence[Pose]], fan: NDArray[np.float64]) -> Singles:
    """(2, poses, rows): all first poses, then all second ones, and so on."""
    count, variants = len(rings), min(_MOST_POSES, max(map(len, poses)))
    kinds = {own: k for k, own in enumerate(dict.fromkeys(map(tuple, poses)))}
    spread = np.array([[own[v * len(own) // variants][:2] for v in range(variants)] for own in kinds], np.float64)
    mirrors, angles = spread[[kinds[tuple(own)] for own in poses]].T
    normals = np.outer(_CORNERS.real, np.cos(fan)) + 1j * np.outer(_CORNERS.imag, np.sin(fan))
    directions = np.append([1, -1, 1j, -1j], normals).astype(np.complex64).view(np.float32).reshape(-1, 2)
    far, scale = np.empty((variants, count, len(directions)), np.float32), float(np.abs(rings[0]).max())

    def measure(share: slice) -> None:
        sizes, (x, y) = np.array(list(map(len, rings[share]))), np.concatenate(rings[share]).T / scale
        for v in range(variants):
            z = np.where(mirrors[v, share].repeat(sizes), -x, x) + 1j * y
            z = (z * np.exp(1j * np.radians(angles[v, share])).repeat(sizes)).astype(np.complex64)
            along = np.outer(z.real, directions[:, 0]) + np.outer(z.imag, directions[:, 1])
            far[v, share] = np.maximum.reduceat(along, np.cumsum(sizes) - sizes)

    compiled.in_threads(measure, [slice(first, first + _AT_A_TIME) for first in range(0, count, _AT_A_TIME)])
    right, left, top, bottom = far.reshape(variants * count, -1)[:, :4].T[..., None]
    reaches, (cos, sin) = (
        far.reshape(variants * count, -1)[:, 4:].reshape(-1, 4, len(fan)),
        np.array([np.cos(fan), np.sin(fan)], np.float32),
    )
    for k, corner in enumerate(_CORNERS):
        reaches[:, k] += cos * (left if corner.real > 0 else right) + sin * (bottom if corner.imag > 0 else top)
    beside, above = ((own / cos).reshape(len(own), -1) for own in (reaches, reaches[..., ::-1]))
    return np.array([np.hstack([left + right, bottom + top, beside]), np.hstack([bottom + top, left + right, above])])


def _windows(tables: Singles, orders: Integers, left: Integers, turn: int) -> tuple[Singles, Integers, Integers]:
    """`turn` chooses the samples."""
    count, ranks = len(left), np.cumsum(left > 0)
    others, pieces, windows, offset = list[Singles](), list[Integers](), list[Integers](), 0
    for table, order in zip(tables, orders, strict=True):
        free = order[left[order % count] > 0]
        for thinning, width in _WINDOWS:
            # A sample is of no use once the one before it has shown all.
            is_needed = thinning == 1 or windows[-1][0, 1] - windows[-1][0, 0] < len(pieces[-1])
            chosen = free[(ranks[free % count] + turn) % thinning == 0] if is_needed else free[:0]
            others.append(table[chosen])
            pieces.append(chosen % count)
            width = min(width, len(chosen))
            starts = np.searchsorted(others[-1][:, _HEIGHT], table[:count, _HEIGHT]) - width // 2
            windows.append(offset + starts.clip(0, len(chosen) - width)[:, None] + (0, width))
            offset += len(chosen)
    return np.ascontiguousarray(np.concatenate(others).T), np.concatenate(pieces), np.stack(windows, axis=1)


@hot_step
def _savings_beside(search: _Search, own: Singles, first: int, count: int) -> None:
    """Into `space[1]`."""
    others, heights, needed = search.others, search.space[0], search.space[1]
    width, height, other_widths, other_heights = (
        own[_WIDTH],
        own[_HEIGHT],
        others[_WIDTH, first:],
        others[_HEIGHT, first:],
    )
    for k in range(count):
        heights[k], needed[k] = max(height, other_heights[k]), width + other_widths[k]
    for line in range(_LINES):
        at, slope = _REACHES + line, search.slopes[line]
        a, b, c, d = own[at], own[at + _LINES], own[at + 2 * _LINES], own[at + 3 * _LINES]
        opposite_c, opposite_d = others[at, first:], others[at + _LINES, first:]
        opposite_a, opposite_b = others[at + 2 * _LINES, first:], others[at + 3 * _LINES, first:]
        for k in range(count):
            least = min(min(a + opposite_a[k], b + opposite_b[k]), min(c + opposite_c[k], d + opposite_d[k]))
            needed[k] = min(needed[k], least - slope * heights[k])
    for k in range(count):
        boxed = width * height + other_widths[k] * other_heights[k]
        needed[k] = boxed - max(needed[k], max(width, other_widths[k])) * heights[k]


@step
def _look(search: _Search, piece: int) -> None:
    """Its best free partners, in order, into `partners` and `savings`."""
    partners, savings, samples = search.partners, search.savings, search.windows.shape[1]
    found = search.space[1]
    for at in range(_PARTNERS):
        partners[at], savings[at] = -1, 0
    for sample in range(samples):
        first, end = search.windows[piece, sample, 0], search.windows[piece, sample, 1]
        _savings_beside(search, search.own[2 * sample // samples, piece], first, end - first)
        for k in range(end - first):
            if found[k] > savings[_PARTNERS - 1] and search.left[search.pieces[first + k]] > (
                search.pieces[first + k] == piece
            ):
                other, at = search.pieces[first + k], 0
                while at < _PARTNERS - 1 and partners[at] != other:
                    at += 1
                if found[k] > savings[at]:
                    while at and savings[at - 1] < found[k]:
                        savings[at], partners[at] = savings[at - 1], partners[at - 1]
                        at -= 1
                    savings[at], partners[at] = found[k], other


@kernel
def _rehearse(search: _Search, starts: Integers, goal: int, chain: Integers, pairs: Integers) -> int:
    """Until so many pieces are spent, or `pairs` is full. Returns the number of pairs noted."""
    left, noted, spent = search.left, 0, 0
    for start in starts:
        length = 0
        while left[start]:
            if noted + _PARTNERS > len(pairs):
                return noted
            if not length:
                chain[0], length = start, 1
            piece = chain[length - 1]
            _look(search, piece)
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
