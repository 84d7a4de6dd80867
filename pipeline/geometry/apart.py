"""A quick separating-axis test that two convex rings keep their distance."""

import math

import numpy as np

from pipeline.compiled import borrowed, kernel, step
from pipeline.model import Points


@step
def _is_beyond_an_edge(ring: Points, other: Points, gap: float) -> bool:
    """Whether all of `other` lies at least `gap` outside the line along some edge of `ring`."""
    for k in range(len(ring)):
        x, y = ring[k - 1, 0], ring[k - 1, 1]
        dx, dy, nearest = ring[k, 0] - x, ring[k, 1] - y, np.inf
        for j in range(len(other)):
            nearest = min(nearest, (other[j, 0] - x) * dy - (other[j, 1] - y) * dx)
        if (dx or dy) and nearest >= gap * math.sqrt(dx * dx + dy * dy):
            return True
    return False


@kernel
def are_apart(one: Points, other: Points, gap: float) -> bool:
    """Whether the line along some edge separates two convex, counter-clockwise rings by at least `gap`.

    False proves nothing: two corners may be that far apart though no edge shows it.
    """
    one, other = borrowed((one, other))
    return _is_beyond_an_edge(one, other, gap) or _is_beyond_an_edge(other, one, gap)
