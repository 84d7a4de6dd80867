"""Which pairs are worth a walk, when there are too many pieces to walk them all.

Put P in one corner of a rectangle and Q in the opposite one. A line with normal (a, b) separates them if
a·width + b·height is at least the sum of their reaches from those corners. Trying a fixed fan of lines gives
a rectangle that surely holds the pair, and so a lower bound on the saving, in a few vector instructions.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pipeline import progress
from pipeline.compiled import kernel
from pipeline.model import Integers, Points, Pose

Singles = NDArray[np.float32]

_FAN = np.radians(np.arange(0.5, 12) * 7.5)
"""Twelve lines in a quarter turn, none of them level or upright."""
_NORMALS = np.column_stack([np.cos(_FAN), np.sin(_FAN)])
_CORNERS = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
_MOST_POSES = 8
"""The quarter turns in both hands."""
_WINDOW = 1500
"""Partners are sought among this many larger and this many smaller pieces."""
_PARTNERS = 8
"""Kept for each piece. With these, about 99% of the saving of all pairs is found."""


def promising_pairs(rings: Sequence[Points], poses: Sequence[Sequence[Pose]], counts: Integers) -> Integers:
    """(m, 2): a few partners for each piece, the lower index first. `rings` include half the spacing.

    Each piece's own best partners would not do, since nearly all pieces want the same few. So the greedy matching
    is rehearsed on the bounds, by following best partners until two choose each other, and the partners kept are
    those that were still free at the time.
    """
    boxes = np.array([np.ptp(ring, axis=0).prod() for ring in rings])
    order, scale = np.argsort(-boxes, kind="stable"), float(np.sqrt(boxes.max()))
    sizes, reaches = _measures([rings[k] / scale for k in order], [poses[k] for k in order])
    costs, left = sizes[0].prod(axis=0), counts[order].copy()
    normals, space = _NORMALS.astype(np.float32), np.empty((5, min(len(order), 2 * _WINDOW)), np.float32)
    pairs = []
    for start in progress.through(range(len(order))):
        chain: list[int] = []
        while left[start]:
            chain = chain or [start]
            row = chain[-1]
            first = max(0, min(row - _WINDOW, len(order) - space.shape[1]))
            window = slice(first, first + space.shape[1])
            _least_rectangles(sizes, reaches, normals, row, first, space)
            savings = np.where(left[window] > 0, costs[row] + costs[window] - space[0], -np.inf)
            savings[row - first] = savings[row - first] if left[row] > 1 else -np.inf
            best = np.argpartition(-savings, _PARTNERS)[:_PARTNERS]
            pairs += [(row, first + other) for other in best.tolist() if savings[other] > -np.inf]
            other = first + int(np.argmax(savings))
            if savings[other - first] <= 0:
                left[row] = 0
            elif other in chain:
                taken = left[row] // 2 if other == row else min(left[row], left[other])
                left[row] -= taken
                left[other] -= taken
            else:
                chain.append(other)
            chain = [piece for piece in chain if left[piece]]
    return np.unique(np.sort(order[np.array(pairs, np.int64).reshape(-1, 2)], axis=1), axis=0)


def _measures(rings: Sequence[Points], poses: Sequence[Sequence[Pose]]) -> tuple[Singles, Singles]:
    """For some poses of each piece: its width and height, and its reach from each corner along each normal."""
    count = len(rings)
    variants = min(_MOST_POSES, max(map(len, poses)))
    sizes, reaches = np.empty((variants, 2, count), np.float32), np.empty((variants, 4, len(_FAN), count), np.float32)
    directions = (_CORNERS[:, None] * _NORMALS).reshape(-1, 2)
    for k, (ring, own) in enumerate(zip(rings, poses, strict=True)):
        spread = [own[v * len(own) // variants] for v in range(variants)]
        points = np.stack([pose.apply(ring) for pose in spread])
        low, high = points.min(axis=1), points.max(axis=1)
        from_middle = ((points - (low + high)[:, None] / 2) @ directions.T).max(axis=1).reshape(variants, 4, -1)
        sizes[:, :, k], reaches[..., k] = high - low, from_middle + ((high - low) @ _NORMALS.T / 2)[:, None]
    return sizes, reaches


@kernel
def _least_rectangles(sizes: Singles, reaches: Singles, normals: Singles, row: int, first: int, space: Singles) -> None:
    """Into `space[0]`: for the pieces from `first` on, the least area of a rectangle shared with piece `row`."""
    least, widths, heights, needed_widths, needed_heights = space[0], space[1], space[2], space[3], space[4]
    count = len(least)
    for k in range(count):
        least[k] = np.inf
    for variant in range(len(sizes)):
        own_width, own_height = sizes[0, 0, row], sizes[0, 1, row]
        other_widths, other_heights = sizes[variant, 0, first:], sizes[variant, 1, first:]
        for k in range(count):
            widths[k], needed_widths[k] = max(own_width, other_widths[k]), own_width + other_widths[k]
        for k in range(count):
            heights[k], needed_heights[k] = max(own_height, other_heights[k]), own_height + other_heights[k]
        for corner in range(4):
            for line in range(len(normals)):
                a, b = normals[line, 0], normals[line, 1]
                per_a, per_b = np.float32(1) / a, np.float32(1) / b
                own, others = reaches[0, corner, line, row], reaches[variant, (corner + 2) % 4, line, first:]
                for k in range(count):
                    needed_widths[k] = min(needed_widths[k], (own + others[k] - b * heights[k]) * per_a)
                    needed_heights[k] = min(needed_heights[k], (own + others[k] - a * widths[k]) * per_b)
        for k in range(count):
            beside, above = (
                max(widths[k], needed_widths[k]) * heights[k],
                widths[k] * max(heights[k], needed_heights[k]),
            )
            least[k] = min(least[k], beside, above)
