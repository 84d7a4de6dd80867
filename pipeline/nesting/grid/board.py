"""Pieces on a grid of scan lines: from pieces and millimetres to a scene of the search, and back."""

from collections.abc import Sequence

import numpy as np

from pipeline import tolerances
from pipeline.model import Integers, Pose, ring_area
from pipeline.nesting.bodies import Bodies
from pipeline.nesting.grid import scanlines, separation
from pipeline.nesting.grid.scanlines import ROWS, WIDTH
from pipeline.nesting.grid.separation import COLUMNS_PER_ROW, SHAPE, Scene, X
from pipeline.pairing.pieces import Piece

_LAYERS = 6
"""Intervals in a row. Overlap costs the square of their number, so a shape with more has its narrowest gaps closed."""
_ENDLESS = 1 << 30
_NEAR_ANGLE = 16.0
"""Degrees. A shape turned by less still suits the same place, so a descent may try it."""
_HEFT_POWER = 0.25
"""Of a hull's area. Overlaps of large pieces count for more, so that small ones give way."""


class Board:
    """A rectangle, or a row of equal rectangles, for bodies. Its width may be infinite."""

    def __init__(
        self, poses: dict[Piece, tuple[list[Pose], list[Pose]]], bodies: Bodies, width: float, height: float, rows: int
    ) -> None:
        """`poses` gives each piece's usual orientations, and further ones that are tried less often."""
        row = height / rows
        self.is_endless = bool(np.isinf(width))
        self.columns = _ENDLESS if self.is_endless else max(1, round(width / row * COLUMNS_PER_ROW))
        self.rows = rows
        self._grain = scanlines.Grain(
            row / COLUMNS_PER_ROW if self.is_endless else width / self.columns, row, _LAYERS, tolerances.GIVE
        )
        self._posed = [(piece, pose) for piece, (usual, further) in poses.items() for pose in usual + further]
        self.shapes, self._shifts = scanlines.draw_all(
            [(bodies.edges(piece), usual + further) for piece, (usual, further) in poses.items()], self._grain
        )
        self._neighbours = np.repeat(np.arange(len(self._posed)), 2).reshape(-1, 2)
        self._choices: dict[Piece, tuple[int, int, int]] = {}
        first = 0
        for piece, (usual, further) in poses.items():
            self._choices[piece] = first, first + len(usual), first + len(usual) + len(further)
            self._link(first, usual + further)
            first = self._choices[piece][2]

    def _link(self, first: int, poses: list[Pose]) -> None:
        for mirror in (False, True):
            ring = sorted((pose.angle, first + k) for k, pose in enumerate(poses) if pose.mirror == mirror)
            for (angle, shape), (next_angle, next_shape) in zip(ring, ring[1:] + ring[:1], strict=True):
                if (next_angle - angle) % 360 < _NEAR_ANGLE:
                    self._neighbours[shape, 1], self._neighbours[next_shape, 0] = next_shape, shape

    def holds(self, piece: Piece) -> bool:
        first, end, _ = self._choices[piece]
        table = self.shapes.table[first:end]
        return bool(((table[:, WIDTH] <= self.columns) & (table[:, ROWS] <= self.rows)).any())

    def scene(self, items: Sequence[Piece]) -> Scene:
        cell = self._grain.column * self._grain.row
        hefts = {piece: (ring_area(piece.hull) / cell) ** _HEFT_POWER for piece in set(items)}
        choices = np.array([self._choices[piece] for piece in items], np.int64)
        heft = np.array([hefts[piece] for piece in items])
        return separation.new_scene(self.shapes, choices, self._neighbours, heft, self.columns, self.rows)

    def length(self, layout: Integers) -> int:
        return int((layout[:, X] + self.shapes.table[layout[:, SHAPE], WIDTH]).max())

    def arrangement(self, layout: Integers) -> list[tuple[Piece, Pose]]:
        placed = []
        for shape, x, y in layout.tolist():
            piece, pose = self._posed[shape]
            shift_x, shift_y = self._shifts[shape].tolist()
            placed.append((piece, pose._replace(x=shift_x + x * self._grain.column, y=shift_y + y * self._grain.row)))
        return placed
