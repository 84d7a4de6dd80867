"""Fills the free room of started sheets: by rectangles in its windows, on the grid, and by exact fits."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np
import shapely

from pipeline import progress, tolerances
from pipeline.clusters import Piece, Pool, Rules
from pipeline.geometry.windows import box_areas, clear_of, common_to, windows
from pipeline.model import Floats, Part, Size, boxes_of
from pipeline.packing.guillotine.sawing.runs import gaps_between_runs
from pipeline.planning.config import Bins, Filling, FreeRoom
from pipeline.planning.heuristics.filling import Filler
from pipeline.planning.heuristics.rectangles import densest_cover
from pipeline.planning.material import MaterialStock
from pipeline.planning.plans.pattern import Pattern, PlacedPiece, parts_in, singles_for
from pipeline.planning.started.exact_fits import ExactFitter
from pipeline.planning.started.pieces import can_be_cut, members_of, with_boxes_apart
from pipeline.planning.started.sheets import StartedSheets
from pipeline.planning.traits import are_boxes

_Order = Callable[[Floats], Floats]
"""Gives each window a key. The least is filled first."""


class RoomFiller(Filler):
    """Adds the most valuable parts of a material to its started sheets, and moves nothing that lies on those."""

    def __init__(self, material: MaterialStock, rules: Rules) -> None:
        super().__init__(material, rules, FreeRoom.SIZE_POWER)
        self._least_side = min(min(piece.width, piece.height) for piece in material.singles)
        self._fitter, self._failures_on_the_grid = ExactFitter(self._bodies, rules), 0
        self._windows, self._clear = cache(self._windows_of), cache(self._clear_of)
        self._radius = cache(self._radius_of)

    def round_(self, sheets: Sequence[StartedSheets], wanted: Counter[Part]) -> list[StartedSheets]:
        """The sheets, each with as much of what is still wanted as it takes.

        The fullest choose first, so that small parts go into small gaps, and the large ones stay for large parts.
        """
        sheets = sorted(sheets, key=lambda started: math.prod(started.pattern.bin.size) - started.pattern.part_area)
        left, filled = Counter(wanted), []
        effort = self._rules.effort * min(1, Filling.FULL_WORK_FOR / max(1, len(sheets)))
        for pattern, numbers in progress.through(sheets):
            while numbers and left and (fuller := self._fullest(pattern, left, effort)) is not pattern:
                added = fuller.parts - pattern.parts
                times = min(len(numbers), *(left[part] // count for part, count in added.items()))
                left -= Counter({part: times * count for part, count in added.items()})
                fuller = Pattern(fuller.bin, fuller.spacing, with_boxes_apart(fuller.placed, self._rules))
                filled.append(StartedSheets(fuller, numbers[:times]))
                numbers = numbers[times:]
            if numbers:
                filled.append(StartedSheets(pattern, numbers))
        return filled

    def _fullest(self, pattern: Pattern, wanted: Counter[Part], effort: float) -> Pattern:
        """The pattern with more pieces, whose rectangles may interlock; the same one if nothing fits."""
        room = self._material.room(pattern.bin)
        if not room.is_strip:
            return self._within(room, pattern, wanted, effort)
        # The rest of the job starts where this ends, so parts may also reach past the pins, if that leaves less waste.
        longest = max(max(piece.width, piece.height) for piece in singles_for(wanted, self._singles)) + pattern.spacing
        choices = []
        for share in FreeRoom.PAST_THE_PINS:
            choices.append(self._within(Size(pattern.reach[0] + share * longest, room.height), pattern, wanted, effort))
            if not _rest(wanted, pattern, choices[-1]):
                return choices[-1]
        return min(choices, key=lambda choice: choice.reach[0] - choice.part_area / room.height / Bins.USUAL_FILL)

    def _within(self, room: Size, pattern: Pattern, wanted: Counter[Part], effort: float) -> Pattern:
        free_area = math.prod(room) * (1 + tolerances.ESTIMATE) - pattern.part_area
        wanted = Counter({part: count for part, count in wanted.items() if part.area <= free_area})
        best = self._best_way(room, pattern, wanted, effort) if wanted else pattern
        # What has found no room gets the first choice, since smaller parts may have taken its only gap.
        if (fitted := self._exactly(room, pattern, _rest(wanted, pattern, best))) is not pattern:
            best = max(best, self._best_way(room, fitted, _rest(wanted, pattern, fitted), effort), key=self._value)
        return self._exactly(room, best, _rest(wanted, pattern, best)) if best is not pattern else best

    def _best_way(self, room: Size, pattern: Pattern, wanted: Counter[Part], effort: float) -> Pattern:
        best = pattern
        for way in self._ways(room, pattern, wanted, effort):
            if not _rest(wanted, pattern, way):
                return way
            best = max(best, way, key=self._value)
        return best

    def _ways(self, room: Size, pattern: Pattern, wanted: Counter[Part], effort: float) -> Iterator[Pattern]:
        """The tightest windows come first, since a few parts should not spoil the offcut."""
        tightest: _Order = (lambda boxes: boxes[:, 0]) if pattern.bin.size.is_strip else box_areas
        boxed = [pattern]
        for kinds in self._kinds():
            for order in (tightest, lambda boxes: -box_areas(boxes)):
                boxed.append(self._in_windows(room, pattern, densest_cover(wanted, kinds, self._rules), order, effort))
                yield boxed[-1]
        if (shaped := self._on_the_grid(room, pattern, wanted, effort)) is not pattern:
            rest = singles_for(_rest(wanted, pattern, shaped), self._singles)
            yield self._in_windows(room, shaped, rest, tightest, effort)
        if (best := max(boxed, key=self._value)) is not pattern:
            yield self._on_the_grid(room, best, _rest(wanted, pattern, best), effort)

    def _in_windows(self, room: Size, pattern: Pattern, pool: Pool, order: _Order, effort: float) -> Pattern:
        left, free, refused = Counter(pool), self._windows(room, pattern), set[bytes]()
        for _ in range(FreeRoom.MOST_WINDOWS):
            progress.advance()
            boxes = self._holding_any(pattern, free, left) if left else free[:0]
            window = next(
                (box for box in boxes[np.argsort(order(boxes), kind="stable")] if box.tobytes() not in refused), None
            )
            if window is None:
                break
            packed = self._in_window(pattern.bin, window, left, effort)
            ways = (Pattern(pattern.bin, pattern.spacing, pattern.placed + some) for some in _ever_fewer(packed))
            if fuller := next((way for way in ways if can_be_cut(way, self._rules)), None):
                added = fuller.placed[len(pattern.placed) :]
                left -= Counter(placed.piece for placed in added)
                pattern, free = fuller, clear_of(free, self._obstacles(added), pattern.spacing, self._least_side)
            else:
                refused.add(window.tobytes())
        return pattern

    def _windows_of(self, room: Size, pattern: Pattern) -> Floats:
        whole = (
            windows(self._usable(pattern.bin))
            if self._material.is_remnant(pattern.bin)
            else np.array([[0, 0, *room]], float)
        )
        return clear_of(whole, self._obstacles(pattern.placed), pattern.spacing, self._least_side)

    def _obstacles(self, placed: Sequence[PlacedPiece]) -> Floats:
        if self._rules.cuts == "saw":
            return np.array([one.box for one in placed])
        return boxes_of(members_of(placed))

    def _holding_any(self, pattern: Pattern, free: Floats, pool: Pool) -> Floats:
        """The windows that hold one of the pieces. For a saw, also what its cuts would leave of them."""
        if self._rules.cuts == "saw" and len(free):
            whole = (0.0, 0.0, *self._material.room(pattern.bin))
            gaps = np.array(list(gaps_between_runs([one.box for one in pattern.placed], whole, pattern.spacing)))
            free = np.vstack([free, common_to(gaps, free, self._least_side / 2)])
        # Pins are rounded, and the gap that a part has left must take it again.
        free = free + np.array([0, 0, 1, 1]) * tolerances.CONTACT * self._least_side / 2
        sides = (free[:, 2:] - free[:, :2])[:, None]
        sizes = np.array([(piece.width, piece.height) for piece in pool])
        lies = np.array([piece.lies_on(pattern.bin) for piece in pool])
        holds = (lies[:, 0] & (sides >= sizes).all(axis=2)) | (lies[:, 1] & (sides >= sizes[:, ::-1]).all(axis=2))
        return np.asarray(free[holds.any(axis=1)])

    def _slim_enough(self, room: Size, pattern: Pattern, wanted: Counter[Part]) -> Pool:
        """The parts that a search by shape may place, the most valuable first: none, if windows have done as much."""
        pool = singles_for(wanted, self._singles)
        is_plain = are_boxes(Counter(one.piece for one in pattern.placed), self._rules)
        if not pool or (is_plain and are_boxes(pool, self._rules) and not self._material.is_remnant(pattern.bin)):
            return {}
        _, radius = self._clear(room, pattern)
        return {piece: pool[piece] for piece in self._by_value(pool) if self._radius(piece) <= radius}

    def _on_the_grid(self, room: Size, pattern: Pattern, wanted: Counter[Part], effort: float) -> Pattern:
        may_nest = self._rules.cuts == "any" and self._rules.max_cluster > 2
        if not may_nest or self._failures_on_the_grid >= FreeRoom.MOST_FAILURES:
            return pattern
        if not (slim := parts_in(self._slim_enough(room, pattern, wanted))):
            return pattern
        found = self._with_shapes(pattern.bin, slim, effort, room, self._clear(room, pattern)[0])
        if not (best := max(found, key=self._value, default=None)):
            self._failures_on_the_grid += 1
            return pattern
        return Pattern(pattern.bin, pattern.spacing, pattern.placed + best.placed)

    def _exactly(self, room: Size, pattern: Pattern, wanted: Counter[Part]) -> Pattern:
        may_interlock = self._rules.max_cluster > (1 if self._rules.cuts == "saw" else 2)
        if not may_interlock or self._fitter.is_spent or not (slim := self._slim_enough(room, pattern, wanted)):
            return pattern
        return self._fitter.filled(pattern, self._clear(room, pattern)[0], slim)

    def _clear_of(self, room: Size, pattern: Pattern) -> tuple[shapely.Geometry, float]:
        """Where bodies may lie, and a bound on the radius of a circle in that."""
        half = pattern.spacing / 2
        usable = (
            self._usable(pattern.bin, half)
            if self._material.is_remnant(pattern.bin)
            else shapely.box(-half, -half, *room.grown(half))
        )
        bodies = [body for placed in pattern.placed for body in self._bodies.posed(placed.piece, placed.pose)]
        clear = shapely.get_parts(usable.difference(shapely.union_all(bodies)))
        clear = shapely.multipolygons(clear[shapely.area(clear) >= min(part.area for part in self._values) / 2])
        error = FreeRoom.RADIUS_ERROR * self._least_side
        return clear, 0.0 if clear.is_empty else shapely.maximum_inscribed_circle(clear, error).length + error

    def _radius_of(self, piece: Piece) -> float:
        """The radius of a circle within a single piece's body."""
        return float(shapely.maximum_inscribed_circle(self._bodies.posed(piece)[0]).length)


def _rest(wanted: Counter[Part], pattern: Pattern, fuller: Pattern) -> Counter[Part]:
    return wanted - (fuller.parts - pattern.parts)


def _ever_fewer(packed: Pattern | None) -> Iterator[tuple[PlacedPiece, ...]]:
    """All that a window holds; then, for a saw that lacks the stages for that, its first row, column and piece."""
    if packed:
        left, bottom = min((placed.left, placed.bottom) for placed in packed.placed)
        row = tuple(placed for placed in packed.placed if placed.bottom == bottom)
        column = tuple(placed for placed in packed.placed if placed.left == left)
        yield from dict.fromkeys([packed.placed, *sorted([row, column], key=len, reverse=True), row[:1]])
