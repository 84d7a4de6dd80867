"""The cuts that free a layout's rectangles, each made so that no waste lies between the fence and the blade.

A subplate's runs are *peeled* off it one by one: the run lies at the fence, and the rest on the free side. A run that
is wider than the fence's reach is left to the last, when only waste is still on it, which a *trim* takes off at a mark.
Any guillotine cut leaves two subplates that can be sawn if the whole could, so no search is needed.

An *end* of a subplate is 0 where its axis starts, and 1 where it ends.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pipeline import tolerances
from pipeline.model import Cut, Margins, PlannedCut, Saw, Size
from pipeline.packing.guillotine.sawing.runs import Box, Run, extent, joined, runs, slack_for

THIN, WIDE = 50.0, 150.0
"""mm. A strip that is thinner than the first is ripped only from a piece as wide as the second, if that can be helped:
a narrower one leaves a hand no hold beside the blade."""

_LEAST_WASTE = tolerances.SHAVING + tolerances.SAME


class Sawing(NamedTuple):
    """A sheet, and the saw that cuts it."""

    size: Size
    margins: Margins
    """As much waste as a trim takes off each edge, which is then fit to lie at the fence."""
    kerf: float
    saw: Saw
    least_offcut: Size


class Start(NamedTuple):
    """One of the ways to set about a sheet."""

    axis: int
    """The axis that the first cuts divide."""
    trims_first: bool = False
    """Those take off only waste."""
    trims_together: bool = False
    """Neighbouring runs that need the same waste taken off stay together until one cut has done that."""


class SawCut(NamedTuple):
    """A cut, with what its place in the working order and its burden depend on."""

    planned: PlannedCut
    fence: float | None
    after: int
    """The number of the cut that made its subplate; -1 for the sheet."""
    is_turned: bool
    """The subplate was last cut the other way."""
    is_narrow: bool
    """It rips a thin strip from a piece that is not wide."""
    is_awkward: bool
    """It is a trim of more than the margin; or more than the sheet's width lies at the fence with several parts on it,
    or hangs over on the free side of a thin strip."""


class Peeled(NamedTuple):
    """The cuts of a sheet. Each comes after the one that made its subplate."""

    cuts: list[SawCut]
    first_stage: int
    """So many of the cuts, from the first, break the sheet down into its runs."""
    offcut: float
    """The area of the largest subplate left over, if it is of a useful size."""
    has_flush_runs: bool
    """Whether trimming runs together makes a difference."""


@dataclass
class _Subplate:
    items: list[int]
    outer: list[float]
    """Its box, as far as the centre lines of the cuts that made it."""
    solid: list[float]
    """The box of what the blade has left."""
    axis: int
    """The axis that is divided next."""
    stage: int
    stage_axis: int | None
    """The axis of the last cut that parted it from other rectangles."""
    after: int = -1
    last_axis: int | None = None
    idle: int = 0
    """The number of axes that have just been tried in vain."""

    @property
    def width(self) -> float:
        return self.edge(1) - self.edge(0)

    def edge(self, end: int) -> float:
        return self.solid[self.axis + 2 * end]

    def waste(self, run: Run, end: int) -> float:
        """The width of what lies beyond the run at this end; 0 if no blade would take that off."""
        width = self.edge(1) - run.high if end else run.low - self.edge(0)
        return width if width > _LEAST_WASTE else 0.0


def peeled(boxes: Sequence[Box], sawing: Sawing, start: Start) -> Peeled | None:
    """The cuts that free each box at its size; None if, from this start, the saw has none."""
    return _Peeler(boxes, sawing, start).all_cuts()


class _Peeler:
    def __init__(self, boxes: Sequence[Box], sawing: Sawing, start: Start) -> None:
        self._boxes, self._sawing, self._start, self._saw = boxes, sawing, start, sawing.saw
        self._gap, self._reach = sawing.kerf - slack_for(boxes), sawing.saw.reach + tolerances.SAME
        self._cuts: list[SawCut] = []
        self._offcut, self._has_flush_runs = 0.0, False

    def all_cuts(self) -> Peeled | None:
        items, box, first_axis = list(range(len(self._boxes))), [0.0, 0.0, *self._sawing.size], self._saw.first_axis
        sheet = _Subplate(items, box, box.copy(), self._start.axis, int(first_axis is not None), first_axis)
        if self._start.trims_first:
            self._square(sheet)
        waiting = self._divided(sheet, is_sheet=True)
        if first_axis is not None and len(waiting) == 1 and not self._is_one_strip(sheet, first_axis):
            return None
        first_stage = len(self._cuts)
        while waiting:
            subplate = waiting.pop()
            if subplate.stage > (self._saw.stages or subplate.stage) or (subplate.idle == 2 and subplate.items[1:]):
                return None
            if subplate.idle < 2:
                waiting += self._divided(subplate)
        return Peeled(self._cuts, first_stage, self._offcut, self._has_flush_runs)

    def _is_one_strip(self, sheet: _Subplate, axis: int) -> bool:
        """Whether all rectangles may share a strip: it has been ripped off the sheet, or one of them is as wide."""
        trims = sum(margin for margin in self._sawing.margins[axis::2] if math.isfinite(margin))
        if sheet.solid[axis + 2] - sheet.solid[axis] <= self._sawing.size[axis] - trims - tolerances.LEAST_RIP:
            return True
        widest = max(self._boxes[item][axis + 2] - self._boxes[item][axis] for item in sheet.items)
        return widest >= extent(self._boxes, sheet.items, axis).width - tolerances.SHAVING

    def _square(self, sheet: _Subplate) -> None:
        """Takes off the waste along one axis: the trim, and at the far end what would else take several cuts."""
        run, axis = extent(self._boxes, sheet.items, sheet.axis), sheet.axis
        strips = runs(self._boxes, sheet.items, 1 - axis, self._gap)
        reaching = sum(extent(self._boxes, strip.items, axis).high >= run.high - tolerances.SHAVING for strip in strips)
        self._bring_to_size(sheet, run, min(self._sawing.size) if reaching > 1 else 0.0)
        sheet.axis = 1 - axis

    def _divided(self, subplate: _Subplate, *, is_sheet: bool = False) -> list[_Subplate]:
        """Cuts the subplate along its axis. Returns the pieces, the last first, ready for the other axis."""
        makes_strips = is_sheet and self._saw.first_axis is not None
        found = runs(self._boxes, subplate.items, subplate.axis, self._gap)
        blocks = found if makes_strips or len(found) == 1 else self._flush_joined(found, subplate)
        self._has_flush_runs |= len(blocks) < len(found)
        left, pieces = deque(blocks if self._start.trims_together else found), []
        while len(left) > 1 and (end := self._end_to_peel(left)) is not None:
            pieces.append(self._peel(subplate, left.pop() if end else left.popleft(), end))
        rest = joined(list(left))
        subplate.items, cuts_before = rest.items, len(self._cuts)
        self._bring_to_size(subplate, rest, self._reach if makes_strips else min(self._sawing.size))
        # Runs that stayed together for this trim can now be parted.
        is_new = len(rest.items) > 1 and len(self._cuts) > cuts_before
        subplate.idle = 0 if pieces else 1 if is_new else subplate.idle + 1
        for piece in (*pieces, subplate):
            piece.axis = 1 - piece.axis
        return [subplate, *reversed(pieces)]

    def _end_to_peel(self, left: deque[Run]) -> int | None:
        """The end whose run comes off next: a thin one while the piece is wide, and never one beyond the reach."""
        widths = left[0].width, left[-1].width
        within_reach = (end for end in (0, 1) if widths[end] <= self._reach)
        return min(within_reach, key=lambda end: widths[end] >= THIN, default=None)

    def _peel(self, subplate: _Subplate, run: Run, end: int) -> _Subplate:
        """Cuts the run off this end. Waste that comes with it is then cut off by the fence too, from the other side."""
        # Sheets are seldom their exact size, so the far end has to be measured before anything counts from it.
        if subplate.waste(run, end) if end else self._needs_trim(subplate, run, end):
            self._take_off(subplate, run, end, is_trim=True)
        subplate.stage, subplate.stage_axis = subplate.stage + (subplate.axis != subplate.stage_axis), subplate.axis
        piece = replace(subplate, items=run.items, outer=subplate.outer.copy(), solid=subplate.solid.copy(), idle=0)
        centre = self._cut(piece, run, 1 - end)
        side = subplate.axis + 2 * end
        subplate.outer[side], subplate.solid[side] = centre, 2 * centre - run.edge(1 - end)
        subplate.after, subplate.last_axis = piece.after, piece.last_axis
        if piece.waste(run, end):
            self._take_off(piece, run, end)
        return piece

    def _needs_trim(self, subplate: _Subplate, run: Run, end: int) -> bool:
        """Whether the waste at this end must go before the run is cut: it is the margin, or may not come along."""
        waste = subplate.waste(run, end)
        return bool(waste) and (self._is_margin(subplate, run, end) or not WIDE <= waste + run.width <= self._reach)

    def _is_margin(self, subplate: _Subplate, run: Run, end: int) -> bool:
        is_sheet_edge = subplate.edge(end) == (self._sawing.size[subplate.axis] if end else 0)
        margin = self._sawing.margins[subplate.axis + 2 * end]
        return is_sheet_edge and subplate.waste(run, end) <= margin + tolerances.SHAVING

    def _bring_to_size(self, subplate: _Subplate, run: Run, widest: float) -> None:
        """Takes the waste off a subplate's only run.

        Several rectangles that would need a fence wider than `widest` keep it, and later cuts take it off each.
        """
        is_single = len(run.items) == 1
        wastes = subplate.waste(run, 0), subplate.waste(run, 1)
        # The last cut gives the size, and so is made by the fence.
        for end in (0, 1) if all(wastes) else () if is_single else (0,):
            if self._needs_trim(subplate, run, end):
                self._take_off(subplate, run, end, is_trim=True)
                break
        for end in (1, 0):
            if waste := subplate.waste(run, end):
                fence = run.width + subplate.waste(run, 1 - end)
                if is_single or fence <= min(widest, self._reach) or self._useful_area(subplate, waste):
                    self._take_off(subplate, run, end, is_trim=fence > self._reach)

    def _take_off(self, subplate: _Subplate, run: Run, end: int, *, is_trim: bool = False) -> None:
        self._offcut = max(self._offcut, self._useful_area(subplate, subplate.waste(run, end)))
        self._cut(subplate, run, end, is_trim=is_trim)

    def _useful_area(self, subplate: _Subplate, waste: float) -> float:
        size = Size(waste - self._sawing.kerf, subplate.solid[3 - subplate.axis] - subplate.solid[1 - subplate.axis])
        return size.width * size.height if size.holds(*self._sawing.least_offcut, can_turn=True) else 0.0

    def _cut(self, subplate: _Subplate, run: Run, end: int, *, is_trim: bool = False) -> float:
        """Cuts along this end of the run, which the subplate shrinks to. Returns the place of the centre line."""
        axis, side, outwards, before = subplate.axis, subplate.axis + 2 * end, 1 if end else -1, subplate.width
        centre = run.edge(end) + outwards * self._sawing.kerf / 2
        is_shaving = outwards * (subplate.outer[side] - centre) <= tolerances.SHAVING and bool(self._sawing.kerf)
        is_marked = is_trim and not self._is_margin(subplate, run, end)
        box = subplate.solid if is_shaving else subplate.outer
        low, high = box[1 - axis], box[3 - axis]
        cut = Cut((low, centre), (high, centre)) if axis else Cut((centre, low), (centre, high))
        if is_shaving and end == axis:
            cut = Cut(cut.end, cut.start)
        subplate.solid[side], subplate.outer[side] = run.edge(end), subplate.outer[side] if is_shaving else centre
        is_thin = subplate.width < min(THIN, high - low)
        unwieldy = before - subplate.width if is_thin else subplate.width if len(run.items) > 1 else 0.0
        self._cuts.append(
            SawCut(
                PlannedCut(cut, keeps_far_half=not end, is_trim=is_trim, is_shaving=is_shaving),
                None if is_trim else subplate.width,
                subplate.after,
                is_turned=subplate.last_axis == 1 - axis,
                is_narrow=is_thin and before < min(WIDE, high - low),
                is_awkward=is_marked if is_trim else unwieldy > min(self._sawing.size),
            )
        )
        subplate.after, subplate.last_axis = len(self._cuts) - 1, axis
        return centre

    def _flush_joined(self, found: list[Run], subplate: _Subplate) -> list[Run]:
        """The runs, with neighbours joined that have the same waste across the axis."""
        across, blocks, before = replace(subplate, axis=1 - subplate.axis), list[list[Run]](), None
        for run in found:
            span = extent(self._boxes, run.items, across.axis)
            is_flush = before and max(abs(span.low - before.low), abs(span.high - before.high)) <= tolerances.SHAVING
            if is_flush and (across.waste(span, 0) or across.waste(span, 1)):
                blocks[-1].append(run)
            else:
                blocks.append([run])
                before = span
        return list(map(joined, blocks))
