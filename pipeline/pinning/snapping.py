"""Where a piece that is moved by hand may lie on a sheet, and the nearest place at which it keeps just the spacing.

A *piece* is one part, or a set that moves as one. Places are *shifts* from where it is, as (2,) arrays.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import shapely

from pipeline.geometry.windows import clear_of
from pipeline.model import Floats, Integers, Member, StockItem, bounds_of, boxes_of
from pipeline.pinning.clearances import outside_of, play_within_margins, posed_claims
from pipeline.verify.measures import slacks_of

_STOPS_TRIED = 3
"""Along each axis: the nearest margins and edges of neighbours."""
_WAYS_OUT = np.array([r * np.exp(2j * np.pi * k / 12) for r in (0.25, 0.6, 1) for k in range(12)])
"""Shares of the reach by which a piece that lies too close is tried elsewhere, the shortest first."""
_LEAST_WEDGE = 0.2
"""A sine. Two contacts that are more nearly parallel make no corner to slide into."""


class Room:
    """What the margins and the other parts of a sheet leave for one piece."""

    def __init__(
        self, piece: Sequence[Member], others: Sequence[Member], stock_item: StockItem, spacing: float, cuts: str
    ) -> None:
        """With `cuts` from edge to edge, parts keep their hulls apart."""
        self._stock_item, self._spacing, self._is_sawn = stock_item, spacing, cuts == "saw"
        self._slack = float(slacks_of([part for part, _ in piece]).max()) / 4
        shapes = list(posed_claims([*piece, *others]))
        shapes = shapes if cuts == "any" else list(shapely.convex_hull(shapes))
        self._shape = shapely.union_all(shapes[: len(piece)])
        self._core = self._shape.buffer(-self._slack, join_style="mitre")
        self._box = np.array(bounds_of(boxes_of(piece).reshape(-1, 2)))
        self._boxes = boxes_of(others).reshape(-1, 4)
        outside = [outside_of(stock_item)] if stock_item.shape else []
        self._obstacles = np.fromiter([*shapes[len(piece) :], *outside], object)
        self._clearances = np.array([spacing] * len(others) + [min(stock_item.margins)] * len(outside))
        shapely.prepare(self._obstacles)
        self._tree = shapely.STRtree(self._obstacles)

    def _play(self, shift: Floats) -> Floats:
        return np.asarray(play_within_margins((self._box + np.tile(shift, 2))[None], self._stock_item)[0])

    def _near(self, shift: Floats, reach: float) -> Integers:
        """The indices of the obstacles whose boxes are within reach of their clearance."""
        grown = (reach + self._clearances.max(initial=0)) * np.array([-1, -1, 1, 1])
        return np.asarray(self._tree.query(shapely.box(*self._box + np.tile(shift, 2) + grown)))

    def is_free(self, shift: Floats) -> bool:
        """Whether the piece keeps the margins and the spacing there."""
        if self._play(shift).min() < -self._slack:
            return False
        near, core = self._near(shift, 0), shapely.transform(self._core, lambda points: points + shift)
        return not shapely.dwithin(self._obstacles[near], core, self._clearances[near]).any()

    def within_the_margins(self, shift: Floats) -> Floats:
        """The nearest place at which the piece's box keeps the margins, as far as it can."""
        past = np.maximum(-self._play(shift), 0)
        return np.asarray(shift + past[:2] - past[2:])

    def snapped(self, shift: Floats, reach: float) -> Floats:
        """A free place within about `reach` at which the piece touches something, or else the shift itself."""
        for stop, is_at_a_margin in self._stops(shift, reach):
            if self.is_free(stop) and (self._is_sawn or is_at_a_margin or self._contacts(stop, self._slack)):
                return self._slid(stop, reach)
        ways = np.column_stack([_WAYS_OUT.real, _WAYS_OUT.imag]) * reach
        start = next((place for place in (shift, *(shift + ways)) if self.is_free(place)), None)
        return shift if start is None else self._slid(start, reach)

    def _stops(self, shift: Floats, reach: float) -> Iterator[tuple[Floats, bool]]:
        """Places where the piece's box meets a margin, or meets or lines up with another. Corners come first."""
        box, play = self._box + np.tile(shift, 2), self._play(shift)
        boxes = self._boxes[[k for k in self._near(shift, reach) if k < len(self._boxes)]]
        choices = []
        for low, high in ((0, 2), (1, 3)):
            meets = [boxes[:, high] + self._spacing - box[low], boxes[:, low] - self._spacing - box[high]]
            lines_up = [boxes[:, side] - box[side] for side in (low, high)]
            steps = dict.fromkeys(np.concatenate([*meets, *lines_up]).tolist(), False)
            steps |= {-float(play[low]): True, float(play[high]): True}
            nearest = sorted((step for step in steps if abs(step) <= reach), key=abs)[:_STOPS_TRIED]
            choices.append([*((0, step, steps[step]) for step in nearest), (1, 0.0, False)])
        for x, y in sorted(product(*choices), key=lambda xy: (xy[0][0] + xy[1][0], np.hypot(xy[0][1], xy[1][1]))):
            if x[0] + y[0] < 2:
                yield shift + np.array([x[1], y[1]]), x[2] or y[2]

    def _contacts(self, shift: Floats, reach: float) -> list[tuple[float, Floats | None]]:
        """For each obstacle within reach, the nearest first: the play towards it, and the way there if it has one."""
        near, shape = self._near(shift, reach), shapely.transform(self._shape, lambda points: points + shift)
        ends = shapely.get_coordinates(shapely.shortest_line(self._obstacles[near], shape)).reshape(-1, 2, 2)
        contacts = []
        for way, clearance in zip(ends[:, 0] - ends[:, 1], self._clearances[near], strict=True):
            if (distance := float(np.hypot(*way))) - clearance <= reach:
                contacts.append((distance - clearance, way / distance if distance > self._slack else None))
        return sorted(contacts, key=lambda contact: contact[0])

    def _slid(self, shift: Floats, reach: float) -> Floats:
        """From a free place up to the nearest outline, and along that into a corner, as far as those are in reach."""
        sides = zip(self._play(shift), np.array([(-1.0, 0), (0, -1), (1, 0), (0, 1)]), strict=True)
        contacts = [(play, way) for play, way in (*self._contacts(shift, reach), *sides) if play <= reach]
        contacts.sort(key=lambda contact: contact[0])
        if self._is_sawn or not contacts or any(way is None for _, way in contacts):
            return shift
        (play, way), *others = ((play, way) for play, way in contacts if way is not None)
        steps = [
            np.linalg.solve([way, second], [play, second_play])
            for second_play, second in others
            if abs(np.linalg.det([way, second])) >= _LEAST_WEDGE
        ]
        if steps and np.hypot(*steps[0]) <= 2 * reach and self.is_free(shift + steps[0]):
            return np.asarray(shift + steps[0])
        touching, along = shift + play * way, np.array([-way[1], way[0]]) * reach
        if not self.is_free(touching):
            return shift
        # A corner within one outline shows no second contact, so it is felt for.
        blocked = [end for end in (touching + along, touching - along) if not self.is_free(end)]
        return self._last_free(touching, blocked[0]) if len(blocked) == 1 else touching

    def _last_free(self, free: Floats, blocked: Floats) -> Floats:
        while np.hypot(*(blocked - free)) > self._slack:
            middle = (free + blocked) / 2
            free, blocked = (middle, blocked) if self.is_free(middle) else (free, middle)
        return free

    def first_free(self) -> Floats:
        """The leftmost place at which the piece's box is clear of all others; or else the middle of the sheet."""
        left, bottom, _, top = self._stock_item.margins
        size, end = self._box[2:] - self._box[:2], self._boxes[:, 2].max(initial=left) + self._spacing
        width = min(self._stock_item.room.width, end + size[0])
        room = np.array([[left, bottom, left + width, self._stock_item.size.height - top]])
        boxes = clear_of(room, self._boxes, self._spacing, float(size.min()) - self._slack)
        corners = (np.array(corner) - self._box[:2] for corner in sorted(boxes[:, :2].tolist()))
        middle = (room[0, :2] + room[0, 2:] - self._box[:2] - self._box[2:]) / 2
        return next(filter(self.is_free, corners), np.asarray(middle))
