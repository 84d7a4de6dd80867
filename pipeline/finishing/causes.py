"""The one mistake that explains why a packer's answer fails, where there is one.

Each guess is tried by the last check itself: on the layout as the packer may have meant it, or by the rules that it may
have been given.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import shapely

from pipeline import tolerances, verify
from pipeline.io.packers.rectangles import WHOLE_NUMBERS
from pipeline.model import NO_MARGINS, Cluster, Floats, Placement, Result, Sheet, Size, allows
from pipeline.units import MILLIMETRES, NAMES, in_unit
from pipeline.verify.measures import slack_of

_MOST_TRIED = 20
"""Layouts on which a guess is tried."""


def causes(result: Result, unit: str) -> list[str]:
    """For a result whose sheets fail the check: each likely cause, with its remedy. `unit` is the answer's."""
    sheets = list(result.distinct_sheets())[:_MOST_TRIED]
    found = [*_of_counts(result), *_of_turns(sheets)]
    if _is_sound(sheets, result.spacing, slack_of(result)):
        return found
    if _is_sound(sheets, result.spacing):
        rounded = f"the answer seems to be rounded, since nothing is off by more than {tolerances.SHAVING:g} mm"
        return [*found, f"{rounded}; write it with more decimals, or give the packer that much more kerf and trim"]
    if _is_sound(_trimless(sheets)):
        return [*found, *_of_kerf(sheets, result, unit), *_of_trim(sheets, result, unit)]
    return [*found, *islice(_of_coordinates(sheets, result, unit), 1)]


def _is_sound(sheets: list[Sheet], spacing: float = 0.0, slack: float = tolerances.SHAVING) -> bool:
    """By default, whether the rectangles lie within their margins and do not overlap, but for rounding."""
    return not any(any(verify.place_faults(sheet, spacing, slack)) for sheet in sheets)


def _trimless(sheets: list[Sheet], size: Callable[[Size], Size] = lambda size: size) -> list[Sheet]:
    items = (replace(s.stock_item, size=size(s.stock_item.size), margins=NO_MARGINS, shape=None) for s in sheets)
    return [Sheet.of(item, sheet.placements) for item, sheet in zip(items, sheets, strict=True)]


def _moved(sheets: list[Sheet], move: Callable[[Placement], tuple[float, float]]) -> list[Sheet]:
    return [
        Sheet.of(sheet.stock_item, tuple(Placement(p.cluster, *move(p), p.turned) for p in sheet.placements))
        for sheet in sheets
    ]


def _scaled(sheets: list[Sheet], factor: float) -> list[Sheet]:
    return _moved(sheets, lambda placement: (placement.left * factor, placement.bottom * factor))


def _boxes(sheet: Sheet) -> Floats:
    return np.array([placement.bounds for placement in sheet.placements])


def _of_counts(result: Result) -> Iterator[str]:
    placed = Counter[Cluster]()
    for sheet, numbers in result.distinct_sheets().items():
        for placement in sheet.placements:
            placed[placement.cluster] += len(numbers)
    if all(placed[c] == 1 for c in result.clusters) and any(c.quantity > 1 for c in result.clusters):
        yield "each cluster is placed once; give the packer each rectangle as often as its quantity in clusters.csv"


def _of_turns(sheets: list[Sheet]) -> Iterator[str]:
    def must_turn(cluster: Cluster, grain: float | None) -> bool:
        """Whether it needs the turn on stock whose grain runs the other way."""
        angles = (part.grain + pose.angle for part, pose in cluster.members if part.grain is not None)
        return grain is not None and any(allows((90, 270), angle - grain) for angle in angles)

    turned = [(p.cluster, sheet.stock_item.grain) for sheet in sheets for p in sheet.placements if p.turned]
    if sum(not (cluster.can_turn or must_turn(cluster, grain)) for cluster, grain in turned) > 1:
        yield "the packer has turned rectangles that may not turn; lock those whose can_turn is 0 in clusters.csv"


def _of_kerf(sheets: list[Sheet], result: Result, unit: str) -> Iterator[str]:
    """Most neighbours are too close. One or two among many that are not would be a slip of the hand."""
    gaps, spacing, slack = [], result.spacing, tolerances.SHAVING
    for sheet in sheets:
        boxes = shapely.box(*_boxes(sheet).T)
        these, those = shapely.STRtree(boxes).query(boxes, "dwithin", distance=2 * spacing)
        gaps += shapely.distance(boxes[these[these < those]], boxes[those[these < those]]).tolist()
    if 2 * len(close := [gap for gap in gaps if gap < spacing - slack]) > len(gaps):
        kerf, wanted = min(close), f"{in_unit(spacing, unit)} {unit}"
        given = "no kerf" if kerf < spacing / 4 else f"a kerf of {in_unit(kerf, unit)} {unit}"
        yield (
            f"the packer seems to have run with {given}, and the spacing is {wanted}; "
            f"set its kerf to that, or add {wanted} to both sides of every rectangle"
        )


def _of_trim(sheets: list[Sheet], result: Result, unit: str) -> Iterator[str]:
    """Most sheets are begun within their margins."""
    slack = tolerances.SHAVING
    inside = [s for s in sheets if (_boxes(s)[:, :2].min(axis=0) < np.subtract(s.stock_item.margins[:2], slack)).any()]
    outside = [
        s
        for s in sheets
        if (_boxes(s)[:, 2:].max(axis=0) + s.stock_item.margins[2:] > (s.width + slack, s.height + slack)).any()
    ]
    if 2 * len({*inside, *outside}) <= len(sheets):
        return
    margins = (inside or outside)[0].stock_item.margins
    left, bottom, *_ = sides = [in_unit(side, unit) for side in margins]
    if _is_sound(_moved(sheets, lambda p: (p.left + margins.left, p.bottom + margins.bottom))):
        yield (
            "the packer seems to have run with no trim, since its layouts start in the margin; "
            f"they fit if you add {left} {unit} to every x and {bottom} {unit} to every y"
        )
    else:
        trims = (
            f"{left} {unit} all round" if margins.is_even else f"{', '.join(sides)} {unit} (left, bottom, right, top)"
        )
        yield f"the packer seems to have run with no trim, or too little for the margin; set its trim to {trims}"


def _of_coordinates(sheets: list[Sheet], result: Result, unit: str) -> Iterator[str]:
    """A guess must make the layouts sound, but for the kerf and the trim, and must leave them packed."""

    def explains(meant: list[Sheet]) -> bool:
        return _is_sound(_trimless(meant)) and _are_packed(meant, result.spacing)

    for other in (other for other in MILLIMETRES if other != unit):
        if explains(_scaled(sheets, MILLIMETRES[other] / MILLIMETRES[unit])):
            yield f"the answer seems to be in {NAMES[other]}, and was read in {NAMES[unit]}; pass --units {other}"
    if explains(_moved(sheets, lambda p: ((3 * p.left - p.bounds[2]) / 2, (3 * p.bottom - p.bounds[3]) / 2))):
        yield "x and y seem to be the middle of each rectangle; give its lower left corner"
    if explains(_moved(sheets, lambda p: (p.left, 2 * p.bottom - p.bounds[3]))):
        yield "y seems to be the top of each rectangle; give its bottom"
    if explains([replace(s, placements=tuple(p._replace(turned=not p.turned) for p in s.placements)) for s in sheets]):
        yield "each rectangle seems to lie the other way round; give the side along x first, or reverse the turns"
    beyond = sum(int((_boxes(sheet)[:, 2:] > sheet.stock_item.size).any(axis=1).sum()) for sheet in sheets)
    if beyond < 2 or sheets[0].stock_item.size.is_strip or not _are_packed(sheets, result.spacing):
        return
    size = sheets[0].stock_item.size
    wanted = " x ".join(in_unit(side, unit) for side in size) + f" {unit}"
    if _is_sound(_trimless(sheets, lambda size: Size(size.height, size.width))):
        yield f"the packer seems to have had the sheet the other way round; give it {wanted}, with the first along x"
    reach = Size(*np.max([_boxes(sheet)[:, 2:].max(axis=0) for sheet in sheets], axis=0).tolist())
    if _is_sound(_trimless(sheets, lambda _: reach)):
        reached = " x ".join(in_unit(side, unit) for side in reach)
        yield (
            f"the packer seems to have had a larger sheet, since its layouts reach {reached} {unit}; "
            f"give it {wanted}, or pass --sheet with the size that it had"
        )


def _are_packed(sheets: list[Sheet], spacing: float) -> bool:
    """Whether nearly every rectangle lies against another or at the start of its sheet, as a packer leaves them."""
    held = []
    for sheet in sheets:
        bounds, near = _boxes(sheet), 2 * spacing + WHOLE_NUMBERS
        boxes = shapely.box(*bounds.T)
        neighbours = np.bincount(shapely.STRtree(boxes).query(boxes, "dwithin", distance=near)[0]) - 1
        is_first = (bounds[:, :2] <= np.add(sheet.stock_item.margins[:2], near)).all(axis=1)
        held += (is_first | (neighbours > 0)).tolist()
    return sum(held) > 3 / 4 * len(held)
