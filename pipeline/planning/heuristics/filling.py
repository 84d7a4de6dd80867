"""Fills one sheet, offcut or remnant at a time, as full as it gets: a two-dimensional knapsack problem.

It is tried with rectangles, in a remnant's largest *windows* (the rectangles that lie within it), and by true shape.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import shapely

from pipeline import clusters, compiled, progress, tolerances
from pipeline.clusters import Piece, Pool, Rules
from pipeline.geometry.windows import box_areas, boxes_around, inset, windows
from pipeline.model import Bin, Floats, Part, Pose, Size
from pipeline.nesting.bodies import Bodies
from pipeline.nesting.swap_search import SwapSearch
from pipeline.packing.guillotine import goals
from pipeline.pairing.convex import convex_pairs
from pipeline.pairing.matching import match
from pipeline.planning.config import Filling, SheetElimination
from pipeline.planning.heuristics.plain_plans import or_plain
from pipeline.planning.heuristics.rectangles import densest_cover, packed, pattern_of, rectangles_of
from pipeline.planning.material import MaterialStock
from pipeline.planning.plans.pattern import Pattern, PlacedPiece, copies_within, parts_in, singles_for
from pipeline.planning.plans.plan import Plan
from pipeline.planning.traits import Traits

_SEEDS = range(1, compiled.FEWEST_SEARCHERS + 1)


def cheapest_first(bins: Sequence[Bin]) -> list[Bin]:
    """The bins by their cost for an area and, where that is equal, the smallest first."""
    return sorted(bins, key=lambda bin_: (bin_.cost / math.prod(bin_.size), math.prod(bin_.size)))


def boxed_singly(material: MaterialStock, bins: Sequence[Bin], effort: float) -> Plan:
    """A plan with each of the material's parts in its own rectangle, on remnants first unless that is dearer."""
    rules = replace(material.rules(bins), max_cluster=1, effort=effort)
    remnants = cheapest_first([bin_ for bin_ in bins if material.is_remnant(bin_)])
    if not remnants:
        return or_plain(packed(material.singles, rules, effort), material.singles, rules)
    cut, left = Filler(material, rules).in_turn(remnants)
    rest = singles_for(left, material.singles)
    plan = or_plain(packed(rest, rules, effort), rest, rules).beside(cut) if rest else Plan.of(cut.items())
    # A remnant may have a price, and may save no sheet.
    return or_plain(plan, material.singles, rules)


class Filler:
    """Chooses the most valuable parts of a material for one sheet at a time."""

    def __init__(self, material: MaterialStock, rules: Rules, size_power: float = Filling.SIZE_POWER) -> None:
        """A part's value is its area to the `size_power`."""
        self._material, self._rules, self._singles = material, rules, material.singles
        self._traits = Traits(self._singles, rules)
        rectangles = rectangles_of(self._singles, rules.spacing, rules.bins)
        fits_a_sheet = np.zeros(len(self._singles), bool)
        for bin_ in rules.bins:
            fits_a_sheet |= rectangles.fitting(bin_) & (bin_.emptying_priority == 1)
        self._values = {
            piece.members[0].part: piece.part_area**size_power * (1 if fits else Filling.WORTH_OF_A_MISFIT)
            for piece, fits in zip(self._singles, fits_a_sheet, strict=True)
        }

    def _kinds(self) -> Iterator[list[Piece]]:
        """The sets of pieces to choose from: the parts singly, and with their pairs."""
        yield list(self._singles)
        if not self._traits.are_boxes and self._rules.max_cluster >= 2:
            yield list(self._pairs | self._singles)

    @cached_property
    def _pairs(self) -> Pool:
        with progress.stage(0):
            return match(self._singles, replace(self._rules, max_cluster=2), [convex_pairs])

    @cached_property
    def _bodies(self) -> Bodies:
        return Bodies(self._values, self._rules)

    def in_turn(
        self, bins: Sequence[Bin], wanted: Counter[Part] | None = None
    ) -> tuple[Counter[Pattern], Counter[Part]]:
        """Fills the bins in order with these parts, by default all. Returns the patterns, and the parts that remain."""
        cut, left = Counter[Pattern](), Counter(wanted or parts_in(self._singles))
        area = sum(part.area * count for part, count in left.items())
        expected = sum(min(bin_.available, math.ceil(area / math.prod(bin_.size))) for bin_ in bins)
        effort = self._rules.effort * min(1, Filling.FULL_WORK_FOR / max(1, expected))
        for bin_ in progress.through(bins):
            while bin_.available and left:
                if not (pattern := self.filled(bin_, left, effort, by_shape=len(cut) < Filling.MOST_BY_SHAPE)):
                    break
                times = min(bin_.available, copies_within(pattern, left))
                cut[pattern] += times
                left -= Counter({part: times * count for part, count in pattern.parts.items()})
                bin_ = bin_.less(times)
        return cut, left

    def filled(self, bin_: Bin, wanted: Counter[Part], effort: float, *, by_shape: bool = True) -> Pattern | None:
        """The most valuable pattern that is found for one sheet of the bin; None if no part fits."""
        pools = (densest_cover(wanted, kinds, self._rules) for kinds in self._kinds())
        patterns = [pattern for pool in pools if (pattern := self._with_rectangles(bin_, pool, effort))]
        takes_all = any(pattern.parts == wanted for pattern in patterns)
        may_nest = self._traits.is_shaped or (self._material.is_remnant(bin_) and self._rules.cuts == "any")
        if by_shape and may_nest and self._rules.max_cluster > 2 and effort and not takes_all:
            clear = self._usable(bin_, self._rules.spacing / 2) if self._material.is_remnant(bin_) else None
            patterns += self._with_shapes(bin_, wanted, effort, self._material.room(bin_), clear)
        return max(patterns, key=self._value, default=None)

    def _value(self, holder: Piece | Pattern) -> float:
        return sum(self._values[part] * count for part, count in holder.parts.items())

    def _scaled_values(self, kinds: Collection[Piece], area: float) -> Floats:
        """The pieces' values, scaled so that this area of them is worth about 1."""
        values = np.array([self._value(piece) for piece in kinds])
        return np.asarray(values * sum(piece.part_area for piece in kinds) / values.sum() / area)

    def _usable(self, remnant: Bin, relief: float = 0.0) -> shapely.Geometry:
        """The remnant within its margins less `relief`, in the frame of the patterns."""
        stock_item = self._material.stock_items[remnant.number]
        margins = stock_item.margins
        usable = inset(stock_item.shape, max(0, min(margins) - relief) + stock_item.curve_error)
        usable = shapely.transform(usable, Pose(x=-margins.left, y=-margins.bottom).apply)
        if margins.is_even:
            return usable
        return usable.intersection(shapely.box(-relief, -relief, *stock_item.room.grown(relief)))

    def _with_rectangles(self, bin_: Bin, pool: Pool, effort: float) -> Pattern | None:
        """Each window is cut free of what is round it, so that the whole can be sawn."""
        spacing, left, placed = self._rules.spacing, Counter(pool), tuple[PlacedPiece, ...]()
        whole = np.array([0, 0, *self._material.room(bin_)])
        if not self._material.is_remnant(bin_):
            return self._in_window(bin_, whole, left, effort)
        usable, boxes = self._usable(bin_), [whole]
        for _ in range(Filling.MOST_WINDOWS):
            boxes = [box for box in boxes if left and self._fitting(bin_, box, left)]
            if not boxes:
                break
            boxes.sort(key=lambda box: float(box_areas(box)))
            box = boxes.pop()
            tried = self._promising(bin_, windows(usable.intersection(shapely.box(*box))), left)
            patterns = filter(None, (self._in_window(bin_, window, left, effort) for window in tried))
            best = max(patterns, key=self._value, default=None)
            if best and Pattern(bin_, spacing, placed + best.placed).suits_the_saw():
                placed += best.placed
                left -= Counter(added.piece for added in best.placed)
                corners = np.array([added.box for added in best.placed])
                used = np.concatenate([corners.min(axis=0)[:2] - spacing, corners.max(axis=0)[2:] + spacing])
                boxes += boxes_around(box, used, spacing)
        return Pattern(bin_, spacing, placed) if placed else None

    def _window_bin(self, bin_: Bin, window: Floats) -> Bin:
        return bin_._replace(size=Size(*(window[2:] - window[:2] + self._rules.spacing).tolist()), available=1)

    def _fitting(self, bin_: Bin, window: Floats, pool: Pool) -> list[Piece]:
        """The pieces that fit the window, the most valuable first."""
        fits = rectangles_of(pool, self._rules.spacing, [bin_]).fitting(self._window_bin(bin_, window))
        return self._by_value([piece for piece, fit in zip(pool, fits, strict=True) if fit])

    def _by_value(self, pieces: Collection[Piece]) -> list[Piece]:
        return sorted(pieces, key=lambda piece: -self._value(piece))

    def _promising(self, bin_: Bin, boxes: Floats, pool: Pool) -> list[Floats]:
        """The largest window, and the largest that holds the most valuable piece that any does."""
        boxes = boxes[np.argsort(-box_areas(boxes), kind="stable")]
        sides = boxes[:, 2:] - boxes[:, :2]
        for piece in self._by_value(pool):
            may_lie, may_turn = piece.lies_on(bin_)
            size = np.array([piece.width, piece.height]) * (1 - tolerances.ROUNDING)
            holds = (may_lie & (sides >= size).all(axis=1)) | (may_turn & (sides >= size[::-1]).all(axis=1))
            if holds.any():
                return [boxes[k] for k in sorted({0, int(np.argmax(holds))})]
        return []

    def _in_window(self, bin_: Bin, window: Floats, pool: Pool, effort: float) -> Pattern | None:
        kinds, spacing = _sample(self._fitting(bin_, window, pool), Filling.MOST_KINDS), self._rules.spacing
        if not kinds:
            return None
        counts = {piece: min(pool[piece], max(1, Filling.MOST_RECTANGLES // len(kinds))) for piece in kinds}
        inner, work = self._window_bin(bin_, window), int(effort * Filling.WINDOW_WORK)
        values = self._scaled_values(kinds, math.prod(inner.size))
        search = partial(goals.most_valuable, rectangles_of(counts, spacing, [bin_]), values, inner, work)
        layouts = [layout for answer in compiled.in_threads(search, _SEEDS) for layout in answer]
        best = max(layouts, key=lambda layout: values[layout.kinds].sum())
        return pattern_of(best._replace(corners=best.corners + window[:2]), kinds, bin_, spacing)

    def _with_shapes(
        self, bin_: Bin, wanted: Counter[Part], effort: float, room: Size, clear: shapely.Geometry | None
    ) -> Iterator[Pattern]:
        """`clear` is where bodies may lie, if not everywhere.

        Stock whose grain runs the other way is nested as if it were turned back.
        """
        half = self._rules.spacing / 2
        to_sheet = Pose(False, 90.0, room.width, 0.0) if bin_.is_crosswise else Pose()
        rules = replace(self._rules, room=Size(room.height, room.width) if bin_.is_crosswise else room)
        pool = singles_for(wanted, self._singles)
        usable = [p for p in pool if p.part_area < math.prod(room) and (p.crosswise_turns[1] or not bin_.is_crosswise)]
        usable = [p for p in usable if p.turns is None or rules.room.holds(p.width, p.height, p.can_turn)]
        if not (kinds := _sample(self._by_value(usable), Filling.MOST_SHAPED_KINDS)):
            return
        if clear is not None:
            clear = shapely.transform(clear, to_sheet.undone().then(Pose(x=half, y=half)).apply)
        offered = Counter({piece: pool[piece] for piece in kinds})
        swaps = SwapSearch(offered, self._bodies, rules, Filling.MOST_SHAPES, clear)
        counts = np.array([pool[piece] for piece in swaps.kinds], np.int64)
        layouts = [start := swaps.filled(counts, rules.max_cluster)]
        if not len(start):
            return
        if len(start) <= SheetElimination.MOST_ON_A_SHEET:
            values, work = self._scaled_values(swaps.kinds, math.prod(room)), int(effort * Filling.SHAPED_WORK)
            improve = partial(swaps.swapped, start, values, counts - swaps.counts(start), work)
            layouts += [layout for layout, _ in compiled.in_threads(improve, _SEEDS)]
        for arrangement in map(swaps.arrangement, layouts):
            piece = clusters.join(arrangement, rules, may_turn=False)
            if piece and (piece.crosswise_turns[1] or not bin_.is_crosswise):
                hull = to_sheet.apply(np.concatenate([pose.apply(single.hull) for single, pose in arrangement]) - half)
                left, bottom = hull.min(axis=0).tolist()
                yield Pattern(bin_, rules.spacing, (PlacedPiece(piece, left, bottom, bin_.is_crosswise),))


def _sample(kinds: list[Piece], most: int) -> list[Piece]:
    """At most so many of the pieces: half from the start, and half from all over the rest."""
    if len(kinds) <= most:
        return kinds
    return kinds[: most // 2] + [kinds[k] for k in np.linspace(most // 2, len(kinds) - 1, most // 2).astype(int)]
