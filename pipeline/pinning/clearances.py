"""Which posed parts are too close to each other, or to the edge of their stock."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from pipeline.model import Floats, Member, StockItem, boxes_of
from pipeline.verify.measures import claims_of, overlap, posed_points, slacks_of

MOST_CLASHES = 400
"""Worth looking for on one sheet. An error shows far fewer, and says that there are more."""
_AT_A_TIME = 50
"""Parts held against all others, so that a file that puts everything in one place cannot exhaust the memory."""


class Clash(NamedTuple):
    """Two members, by their indices, that do not keep the spacing."""

    one: int
    other: int
    distance: float
    overlaps: bool


def posed_claims(members: Sequence[Member]) -> NDArray[np.object_]:
    """What each member keeps to itself, where it lies."""
    claims = claims_of([part for part, _ in members])
    posed = (
        shapely.transform(claim, partial(posed_points, pose=m.pose)) for claim, m in zip(claims, members, strict=True)
    )
    return np.fromiter(posed, object, len(members))


def clashes(members: Sequence[Member], spacing: float, allowance: float = 0.0) -> Iterator[Clash]:
    """The pairs that overlap, or come closer than the spacing, by more than rounding and the allowance."""
    shapes, slacks = posed_claims(members), slacks_of([part for part, _ in members]) + allowance
    tree = shapely.STRtree(shapes)
    for start in range(0, len(shapes), _AT_A_TIME):
        these, those = tree.query(shapes[start : start + _AT_A_TIME], "dwithin", distance=spacing)
        for one, other in sorted(np.column_stack([these + start, those])[these + start < those].tolist()):
            slack, pair = max(slacks[one], slacks[other]), (shapes[one], shapes[other])
            shapely.prepare(pair[0])
            if spacing > slack and not shapely.dwithin(*pair, spacing - slack):
                continue
            if (overlaps := pair[0].intersects(pair[1]) and overlap(*pair, slack)) or spacing > slack:
                yield Clash(one, other, shapely.distance(*pair), overlaps)


def outside_of(remnant: StockItem) -> shapely.Geometry:
    """What lies round an irregular remnant, and its defects."""
    return (
        shapely.box(0, 0, *remnant.size).buffer(min(remnant.margins) + 1, join_style="mitre").difference(remnant.shape)
    )


def play_within_margins(boxes: Floats, stock_item: StockItem) -> Floats:
    """(n, 4) float: how far each box may move left, down, right and up. Less than nothing is past the margin."""
    return np.asarray(np.hstack([boxes[:, :2], np.subtract(stock_item.size, boxes[:, 2:])]) - stock_item.margins)


def past_the_edge(
    members: Sequence[Member], stock_item: StockItem, allowance: float = 0.0
) -> Iterator[tuple[int, str]]:
    """The index of each member that is off its stock or in a margin, and in words where it lies."""
    slacks = slacks_of([part for part, _ in members]) / 2 + allowance
    play, margin = play_within_margins(boxes_of(members), stock_item), min(stock_item.margins)
    is_out = play.min(axis=1) < -slacks
    for k in np.flatnonzero(is_out).tolist():
        side = int(play[k].argmin())
        excess, own = -play[k, side], stock_item.margins[side]
        yield (
            k,
            f"{excess - own:.4g} mm off the sheet"
            if excess > own + slacks[k]
            else f"{excess:.4g} mm into the {own:g} mm margin",
        )
    if stock_item.shape:
        outside = outside_of(stock_item)
        for k, shape in enumerate(posed_claims(members)):
            if not is_out[k] and (shape.distance(outside) < margin - slacks[k] or overlap(shape, outside, slacks[k])):
                yield (
                    k,
                    f"{f'within {margin:g} mm of' if margin else 'across'} an edge or a defect of {stock_item.name}",
                )
