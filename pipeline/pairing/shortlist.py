"""Which pairs are worth a walk, when there are too many pieces to walk them all.

Put P in one corner of a rectangle and Q in the opposite one. A line with normal (a, b) separates them if
a·width + b·height is at least the sum of their reaches from those corners. Trying a fixed fan of lines gives
a rectangle that surely holds the pair, and so a lower bound on the saving, in a few vector instructions.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pipeline import compiled
from pipeline.compiled import kernel
from pipeline.model import Floats, Integers, Points, Pose

Singles = NDArray[np.float32]

_FAN = np.radians(np.arange(0.5, 12) * 7.5)
_NORMALS = np.column_stack([np.cos(_FAN), np.sin(_FAN)])
_CORNERS = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
_MOST_POSES = 8
_WINDOW = 1500
"""Partners are sought among this many larger and this many smaller pieces."""
_BEST, _FAIREST = 4, 8
"""Partners kept for each piece: those that save most, and those that save most beyond what they could elsewhere."""


def promising_pairs(rings: Sequence[Points], poses: Sequence[Sequence[Pose]], costs: Floats) -> Integers:
    """(m, 2): a few partners for each piece, the lower index first. `rings` include half the spacing."""
    order = np.argsort(-costs, kind="stable")
    count, scale = len(order), float(np.sqrt(costs.max()))
    variants = min(_MOST_POSES, max(map(len, poses)))
    sizes, reaches = np.empty((variants, 2, count), np.float32), np.empty((variants, 4, len(_FAN), count), np.float32)
    directions = (_CORNERS[:, None] * _NORMALS).reshape(-1, 2)
    for k, index in enumerate(order.tolist()):
        own = poses[index]
        spread = [own[v * len(own) // variants] for v in range(variants)]
        points = np.stack([pose.apply(rings[index]) for pose in spread]) / scale
        low, high = points.min(axis=1), points.max(axis=1)
        from_middle = ((points - (low + high)[:, None] / 2) @ directions.T).max(axis=1).reshape(variants, 4, -1)
        sizes[:, :, k], reaches[..., k] = high - low, from_middle + ((high - low) @ _NORMALS.T / 2)[:, None]
    own_costs, normals = sizes[0].prod(axis=0), _NORMALS.astype(np.float32)
    best = np.zeros(count, np.float32)
    found: list[Integers] = [np.empty(0, np.int64)] * count

    def work(share: slice) -> None:
        space = np.empty((5, min(count, 2 * _WINDOW)), np.float32)
        for row in range(count)[share]:
            first = max(0, min(row - _WINDOW, count - space.shape[1]))
            _least_rectangles(sizes, reaches, normals, row, first, space)
            others = slice(first, first + space.shape[1])
            savings = own_costs[row] + own_costs[others] - space[0]
            savings[row - first] = -np.inf
            fair = savings - prices[others]
            found[row] = first + np.concatenate([np.argpartition(-savings, _BEST)[:_BEST], np.argpartition(-fair, _FAIREST)[:_FAIREST]])
            best[row] = savings.max()

    # What a piece could save with anyone: about half its empty corners.
    prices = _prices(rings, order, scale, own_costs)
    compiled.in_slices(work, count, 50)
    pairs = np.column_stack([np.repeat(order, _BEST + _FAIREST), order[np.concatenate(found)]])
    return np.unique(np.sort(pairs, axis=1), axis=0)


def _prices(rings: Sequence[Points], order: Integers, scale: float, own_costs: Singles) -> Singles:
    from pipeline.model import ring_area
    import os
    waste = own_costs - np.array([ring_area(rings[k]) for k in order]) / scale**2
    return (float(os.environ.get("PR", 0.3)) * waste).astype(np.float32)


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
            beside, above = max(widths[k], needed_widths[k]) * heights[k], widths[k] * max(heights[k], needed_heights[k])
            least[k] = min(least[k], beside, above)
