"""Where a layout can be cut from edge to edge. A *run* is the rectangles between two neighbouring cuts."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pipeline import tolerances

Box = tuple[float, float, float, float]
"""Left, bottom, right and top."""


class Run(NamedTuple):
    """Rectangles that no cut parts, and where they start and end along the axis."""

    items: list[int]
    low: float
    high: float

    @property
    def width(self) -> float:
        """Its extent along the axis."""
        return self.high - self.low

    def edge(self, end: int) -> float:
        """Where it starts, for end 0, or where it ends."""
        return self.high if end else self.low


def slack_for(boxes: Sequence[Box]) -> float:
    """The overlap, in mm, that is put down to rounding among these boxes."""
    return tolerances.CHECK * max(max(right - left, top - bottom) for left, bottom, right, top in boxes)


def runs(boxes: Sequence[Box], items: Sequence[int], axis: int, gap: float) -> list[Run]:
    """The items in runs, in order along the axis, parted wherever at least `gap` is clear between them."""
    groups: list[Run] = []
    for item in sorted(items, key=lambda item: boxes[item][axis]):
        low, high = boxes[item][axis], boxes[item][axis + 2]
        if not groups or low - groups[-1].high >= gap:
            groups.append(Run([], low, high))
        elif high > groups[-1].high:
            groups[-1] = groups[-1]._replace(high=high)
        groups[-1].items.append(item)
    return groups


def joined(neighbours: Sequence[Run]) -> Run:
    """Runs that follow each other, as one."""
    return Run([item for run in neighbours for item in run.items], neighbours[0].low, neighbours[-1].high)


def extent(boxes: Sequence[Box], items: Sequence[int], axis: int) -> Run:
    """The items as one run along the axis."""
    return Run(list(items), min(boxes[item][axis] for item in items), max(boxes[item][axis + 2] for item in items))


def is_guillotine(boxes: Sequence[Box], kerf: float) -> bool:
    """Whether guillotine cuts of this kerf can part all the boxes, in any number of stages."""
    gap, waiting = kerf - slack_for(boxes), [list(range(len(boxes)))]
    while waiting:
        if len(items := waiting.pop()) > 1:
            parted = next((parted for axis in (0, 1) if len(parted := runs(boxes, items, axis, gap)) > 1), None)
            if parted is None:
                return False
            waiting += [run.items for run in parted]
    return True


def gaps_between_runs(boxes: Sequence[Box], whole: Box, kerf: float) -> Iterator[Box]:
    """Rectangles of the whole that guillotine cuts can free beside the boxes. They overlap, and may be inside out."""
    gap = kerf - slack_for(boxes)
    waiting = [(list(range(len(boxes))), whole, axis, True) for axis in (0, 1)]
    while waiting:
        items, (left, bottom, right, top), axis, is_new = waiting.pop()
        parted, (low, high) = runs(boxes, items, axis, gap), (bottom, top) if axis else (left, right)
        starts, ends = [low, *(run.high + kerf for run in parted)], [*(run.low - kerf for run in parted), high]
        spans = [*zip(starts, ends, strict=True), *zip(starts, ends[1:], strict=False)]
        slices = [(left, start, right, end) if axis else (start, bottom, end, top) for start, end in spans]
        yield from slices[: len(starts)]
        if is_new or len(parted) > 1:
            around = zip(parted, slices[len(starts) :], strict=True)
            waiting += [(run.items, box, 1 - axis, len(parted) > 1) for run, box in around]
