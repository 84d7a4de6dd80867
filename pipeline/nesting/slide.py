"""How far one body can slide along an axis before it touches another, on the exact edges."""

from typing import NamedTuple

import numpy as np

from pipeline import tolerances
from pipeline.compiled import borrowed, hot_step, kernel
from pipeline.model import Floats, Pose
from pipeline.nesting.bodies import Edges, posed_edges

LEFT, DOWN, RIGHT, UP = 0.0, 270.0, 180.0, 90.0
"""The directions of a slide, each as the turn in degrees that makes it point left."""


class Slider(NamedTuple):
    """The edges of two bodies that face each other: bottom x, y and top x, y, sorted by bottom."""

    fixed: Edges
    moving: Edges
    turn: Pose
    size: float

    @classmethod
    def of(cls, fixed: Edges, moving: Edges, direction: float) -> "Slider":
        """A slider for moving one body towards LEFT, DOWN, RIGHT or UP against the other."""
        turn = Pose(angle=direction)
        fixed, moving = posed_edges(fixed, turn), posed_edges(moving, turn)[:, [2, 3, 0, 1]]
        size = max(float(np.ptp(fixed[:, 1])), float(np.ptp(moving[:, 1])))
        rising = [edges[edges[:, 3] > edges[:, 1]] for edges in (fixed, moving)]
        fixed, moving = (np.ascontiguousarray(edges[np.argsort(edges[:, 1], kind="stable")]) for edges in rising)
        return cls(fixed, moving, turn, size)

    def room(self, shifts: Floats, *, from_afar: bool = False) -> Floats:
        """For each shift of the moving body, the distance that it can slide; infinite if nothing is in its way.

        From afar, it starts beyond the fixed body, and the distance is counted from the shift all the same.
        """
        room = np.empty(len(shifts))
        behind = np.inf if from_afar else tolerances.CONTACT * self.size
        _rooms(self.fixed, self.moving, self.turn.apply(shifts), behind, tolerances.TIE * self.size, room)
        return room


@hot_step
def _x_at(edges: Edges, k: int, y: float) -> float:
    return float(edges[k, 0] + (edges[k, 2] - edges[k, 0]) * (y - edges[k, 1]) / (edges[k, 3] - edges[k, 1]))


@kernel
def _rooms(fixed: Edges, moving: Edges, shifts: Floats, behind: float, graze: float, room: Floats) -> None:
    """Write into `room` how far left the moving edges can slide from each shift.

    A sweep upwards meets each pair of edges at the same height once, from whichever starts lower.
    """
    fixed, moving, shifts, room = borrowed((fixed, moving, shifts, room))
    for k in range(len(shifts)):
        x, y, least = shifts[k, 0], shifts[k, 1], np.inf
        i = j = 0
        while i < len(fixed) and j < len(moving):
            fixed_is_lower = fixed[i, 1] <= moving[j, 1] + y
            a, b = i, j
            while a < len(fixed) and b < len(moving):
                low, high = max(fixed[a, 1], moving[b, 1] + y), min(fixed[a, 3], moving[b, 3] + y)
                if high <= low:
                    break
                if high - low > graze:
                    below = _x_at(moving, b, low - y) + x - _x_at(fixed, a, low)
                    above = _x_at(moving, b, high - y) + x - _x_at(fixed, a, high)
                    if (below + above) / 2 >= -behind:
                        least = min(least, max(min(below, above), -behind))
                a, b = (a, b + 1) if fixed_is_lower else (a + 1, b)
            i, j = (i + 1, j) if fixed_is_lower else (i, j + 1)
        room[k] = least
