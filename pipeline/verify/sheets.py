"""Each cluster is on the sheets as often as it is wanted, clear of the others and of the edge."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby, islice

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.model import Cluster, Floats, Pin, Placement, Pose, Result, Sheet
from pipeline.verify.measures import MOST_FAULTS, is_allowed, posed_points, rectangles_of, slack_of
from pipeline.verify.stock import overdrawn, stock_faults

_AT_A_TIME = 50
"""Placements held against all others, so that a file that puts everything in one place cannot exhaust the memory."""


def sheet_faults(result: Result) -> Iterator[str]:
    """Faults of a layout of sound clusters. Those lie within their rectangles, so only these need keep apart."""
    slack, placed = slack_of(result), Counter[Cluster]()
    for sheet, numbers in result.distinct_sheets().items():
        faults = [
            *_rule_faults(sheet),
            *islice(stock_faults(sheet, slack), MOST_FAULTS),
            *place_faults(sheet, result.spacing, slack),
        ]
        yield from (f"sheet {numbers[0]}: {fault}" for fault in faults)
        for placement in sheet.placements:
            placed[placement.cluster] += len(numbers)
    yield from overdrawn(result.sheets)
    wanted = Counter({cluster: cluster.quantity for cluster in result.clusters})
    for cluster in wanted | placed:
        if difference := placed[cluster] - wanted[cluster]:
            what = f"{difference} surplus" if difference > 0 else f"{-difference} missing"
            yield f"cluster {cluster.id} is placed {placed[cluster]} times, not {wanted[cluster]}: {what}"


def place_faults(sheet: Sheet, spacing: float, slack: float) -> Iterator[str]:
    """Faults of a sheet's rectangles: past a margin, or too close to each other."""
    rectangles = rectangles_of(sheet.placements)
    yield from _edge_faults(sheet, rectangles, slack)
    yield from islice(_spacing_faults(sheet, rectangles, spacing, slack), MOST_FAULTS)


def pin_faults(pins: Sequence[Pin], result: Result) -> Iterator[str]:
    """Each pinned copy must be on the sheet of its number, of its stock, and in its pose."""
    sheets = dict(result.numbered_sheets())

    @cache
    def places_on(sheet: Sheet) -> tuple[list[tuple[str, Pose, Pose]], shapely.STRtree]:
        laid = [(part.id, pose, p.pose) for p in sheet.placements for part, pose in p.cluster.members]
        origins = [posed_points(np.array([inner[2:]]), outer)[0] for _, inner, outer in laid]
        return laid, shapely.STRtree(shapely.points(origins))

    for number, in_a_row in groupby(pins, lambda pin: pin.sheet):
        sheet = sheets.get(number)
        laid, tree = places_on(sheet) if sheet else ([], shapely.STRtree([]))
        for _, stock_item, (part, pose), _ in in_a_row:
            near = (laid[k] for k in tree.query(shapely.Point(pose[2:]), "dwithin", distance=tolerances.SAME))
            wanted = posed_points(part.hull, pose)
            found = (
                posed_points(posed_points(part.hull, inner), outer) for name, inner, outer in near if name == part.id
            )
            if not (
                sheet
                and sheet.stock_item is stock_item
                and any(np.abs(f - wanted).max() <= tolerances.SAME for f in found)
            ):
                yield f"sheet {number}: {part.id} is not where it is pinned, at ({pose.x:.6g}, {pose.y:.6g})"


def _named(placement: Placement) -> str:
    return f"{placement.cluster.id} at ({placement.left:.6g}, {placement.bottom:.6g})"


def _rule_faults(sheet: Sheet) -> Iterator[str]:
    size, grain = sheet.stock_item.size, sheet.stock_item.grain
    for placement in sheet.placements:
        if placement.turned and not (placement.cluster.can_turn or _may_follow_the_grain(placement.cluster, grain)):
            yield f"{_named(placement)} is turned, which its parts do not allow"
    if grain is not None and (crosswise := next((p for p in sheet.placements if _is_across(p, grain)), None)):
        side = "its longer side" if grain == size.grain else "its shorter side"
        where = f"{_named(crosswise)} lies across the grain of the {size}"
        yield f"{where}, which runs along {side} (pair turns clusters to the grain of the sheet that it is given)"
    if len(materials := {placement.cluster.material: placement for placement in sheet.placements}) > 1:
        yield "different materials share it: " + " and ".join(f"{m} ({p.cluster.id})" for m, p in materials.items())


def _may_follow_the_grain(cluster: Cluster, grain: float | None) -> bool:
    """Whether a quarter turn, to suit the stock's grain, leaves all its parts at allowed angles."""
    has_grain = grain is not None and any(part.grain is not None for part, _ in cluster.members)
    return has_grain and all(is_allowed(part, pose.angle + 90) for part, pose in cluster.members)


def _is_across(placement: Placement, wanted: float) -> bool:
    """Mirroring negates the grain's angle, which changes nothing at quarter turns."""
    angles = (part.grain + pose.angle for part, pose in placement.cluster.members if part.grain is not None)
    return any(abs((angle + placement.pose.angle - wanted + 90) % 180 - 90) > tolerances.ANGLE for angle in angles)


def _edge_faults(sheet: Sheet, rectangles: Floats, slack: float) -> Iterator[str]:
    margins = sheet.stock_item.margins
    excess = np.array(margins) - np.hstack([rectangles[:, :2], (sheet.width, sheet.height) - rectangles[:, 2:]])
    for k in np.flatnonzero(~(excess.max(axis=1) <= slack)):  # Written so that a number that is not finite fails.
        margin = margins[int(excess[k].argmax())]
        where = f"outside the {margin:g} mm margin" if margin else "off the sheet"
        yield f"{_named(sheet.placements[k])} lies {excess[k].max():.3g} mm {where}"


def _spacing_faults(sheet: Sheet, rectangles: Floats, spacing: float, slack: float) -> Iterator[str]:
    surroundings = shapely.box(*(rectangles + np.array([-1, -1, 1, 1]) * (spacing - slack) / 2).T)
    tree = shapely.STRtree(surroundings)
    for start in range(0, len(rectangles), _AT_A_TIME):
        these, those = tree.query(surroundings[start : start + _AT_A_TIME])
        for one, other in np.column_stack([these + start, those])[these + start < those]:
            gaps = np.maximum(rectangles[one, :2] - rectangles[other, 2:], rectangles[other, :2] - rectangles[one, 2:])
            first, second = _named(sheet.placements[one]), _named(sheet.placements[other])
            if gaps.max() < -slack:
                yield f"{first} overlaps {second} by {-gaps.max():.3g} mm"
            elif (distance := np.hypot(*gaps.clip(0))) < spacing - slack:
                yield f"{first} is {distance:.4g} mm from {second}, less than the spacing of {spacing:g}"
