"""A sheet's cuts, replayed. Each subplate is a *cell*: the intersection of one side of each cut that made it.

Points are complex numbers.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.model import Cut, Floats, Part, Sheet
from pipeline.verify.measures import posed_points, rectangles_of


class CutError(Exception):
    """A cut cannot be made, so that nothing can be said of those after it."""


class Side(NamedTuple):
    """The half-plane on the left of a line."""

    point: complex
    direction: complex
    """Of length 1."""
    lost: float = 0.0
    """How much of it the blade takes."""
    is_shaved: bool = False
    """Later cuts still run to the side that was there before, though this one may lie a hair within that."""

    def depth(self, point: complex) -> float:
        """How far the point lies inside, from the blade's centre line."""
        return ((point - self.point) / self.direction).imag


class Blank(NamedTuple):
    """What the cuts must leave whole: a cluster's or a front's rectangle or, for straight cuts, a part's hull."""

    name: str
    corners: NDArray[np.complexfloating]
    """Counter-clockwise."""
    parts: tuple[Part, ...]


@dataclass(eq=False)
class Cell:
    """A convex piece of the sheet."""

    sides: list[Side]
    corners: list[complex]
    """Of what the blade has left, which may be nothing."""
    blanks: list[Blank]
    stage: int = 0
    stage_direction: complex = 0j
    """That of the last cut which parted it from other blanks. Waste that is taken off counts for no stage."""
    halves: tuple[Cell, Cell] | None = None
    """If it is cut again: what lies on the left of that cut, and on its right."""

    def clearance(self, point: complex) -> float:
        """How far the point lies inside what the blade has left; negative if it lies outside."""
        return min(side.depth(point) - side.lost for side in self.sides)

    @property
    def bounds(self) -> tuple[complex, complex]:
        """The lower left and the upper right corner of its bounds."""
        xs, ys = sorted(z.real for z in self.corners or [0j]), sorted(z.imag for z in self.corners or [0j])
        return complex(xs[0], ys[0]), complex(xs[-1], ys[-1])

    def stage_of(self, direction: complex) -> int:
        """The stage of a cut of it in this direction."""
        return self.stage + (not self.stage or abs((direction / self.stage_direction).imag) > 1 / 2)

    def half(self, side: Side, blanks: list[Blank]) -> Cell:
        """What is left of it on this side of a cut."""
        corners, depths = [], [side.depth(corner) - side.lost for corner in self.corners]
        for k, corner in enumerate(self.corners):
            if (depths[k - 1] < 0) != (depths[k] < 0):
                corners.append(corner + (self.corners[k - 1] - corner) * depths[k] / (depths[k] - depths[k - 1]))
            if depths[k] >= 0:
                corners.append(corner)
        if len(blanks) == len(self.blanks):
            return Cell([*self.sides, side], corners, blanks, self.stage, self.stage_direction)
        return Cell([*self.sides, side], corners, blanks, self.stage_of(side.direction), side.direction)


class Dissection:
    """The cells of one sheet. Raises CutError unless each cut crosses one cell, and keeps clear of its blanks."""

    def __init__(self, sheet: Sheet, kerf: float, slack: float, first_cut: str = "any") -> None:
        self._kerf, self._slack, far = kerf, slack, complex(sheet.width, sheet.height)
        sides = [Side(0j, 1), Side(far, 1j), Side(far, -1), Side(0j, -1j)]
        self.whole = Cell(sides, [0j, complex(far.real), far, 1j * far.imag], _blanks(sheet))
        if first_cut != "any":
            is_along_x = (sheet.width >= sheet.height) == (first_cut == "rip")
            self.whole.stage, self.whole.stage_direction = 1, 1 if is_along_x else 1j
        shavings = set(sheet.shavings)
        self.divided = [self._cut(cut, k, is_shaving=cut in shavings) for k, cut in enumerate(sheet.all_cuts, 1)]
        """For each step, the cell that it divides."""

    def final_cells(self) -> list[Cell]:
        """The cells that are not cut again."""
        cells = [self.whole, *(half for cell in self.divided for half in cell.halves or ())]
        return [cell for cell in cells if not cell.halves]

    def cell_at(self, point: complex) -> Cell:
        """The cell that has the point, after the cuts so far."""
        cell = self.whole
        while cell.halves:
            cell = cell.halves[cell.halves[0].sides[-1].depth(point) < 0]
        return cell

    def _cut(self, cut: Cut, number: int, *, is_shaving: bool) -> Cell:
        start, end, half_kerf, slack = complex(*cut.start), complex(*cut.end), self._kerf / 2, self._slack
        if not abs(end - start) > 0:
            raise CutError(f"cut {number} has no length")
        along = (end - start) / abs(end - start)
        # A shaving's centre line may miss the cell, so it is followed along the blade's left face.
        points = [z + 1j * along * half_kerf * is_shaving for z in (start, end, (start + end) / 2)]
        cell = self.cell_at(points[2])
        sides = [side for side in cell.sides if is_shaving or not side.is_shaved]
        depths = [min(side.depth(z) - side.lost * is_shaving for side in sides) for z in points]
        if not (abs(depths[0]) <= slack and abs(depths[1]) <= slack and depths[2] > 0):
            raise CutError(f"cut {number} does not run from edge to edge of one piece")
        left, right = [], []
        for blank in cell.blanks:
            offsets = ((blank.corners - start) / along).imag
            if offsets.min() >= half_kerf - slack:
                left.append(blank)
            elif offsets.max() <= slack - half_kerf:
                right.append(blank)
            else:
                raise CutError(f"cut {number} runs into {blank.name}")
        kept = cell.half(Side(start, along, half_kerf, is_shaving), left)
        cell.halves = kept, cell.half(Side(start, -along, half_kerf), right)
        return cell


def _blanks(sheet: Sheet) -> list[Blank]:
    blanks, is_sawn = [], sheet.cut_style == "saw"
    for placement, box in zip(sheet.placements, rectangles_of(sheet.placements), strict=True):
        cluster = placement.cluster
        if is_sawn and not all(part.group for part, _ in cluster.members):
            blanks.append(Blank(cluster.id, _corners_of(box), tuple(part for part, _ in cluster.members)))
            continue
        for part, pose in cluster.members:
            hull = posed_points(posed_points(part.hull, pose), placement.pose)
            corners = _corners_of(np.append(hull.min(axis=0), hull.max(axis=0))) if is_sawn else hull @ (1, 1j)
            blanks.append(Blank(part.id, corners[::-1] if pose.mirror and not is_sawn else corners, (part,)))
    return blanks


def _corners_of(box: Floats) -> NDArray[np.complexfloating]:
    return np.asarray(box[[0, 2, 2, 0]] + 1j * box[[1, 1, 3, 3]])
