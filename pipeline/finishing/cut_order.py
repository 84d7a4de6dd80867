"""The order of cuts for finished sheets, whoever laid them out."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipeline import groups, limits, progress, stock, tolerances
from pipeline.geometry import hulls
from pipeline.geometry.guillotine.straight_cuts import edge_lines, straight_cuts, straight_edges
from pipeline.geometry.guillotine.subplates import CutReplay, clipped
from pipeline.model import (
    Cluster,
    Cut,
    Margins,
    Notice,
    Part,
    PlannedCut,
    Points,
    Pose,
    Remedy,
    Result,
    Saw,
    Sheet,
    Size,
    counted_names,
    ring_area,
)
from pipeline.packing.guillotine.sawing.cut_sequence import can_be_sawn, find_cut_sequence
from pipeline.packing.guillotine.sawing.peeling import THIN, WIDE, Sawing
from pipeline.packing.guillotine.sawing.runs import Box, is_guillotine
from pipeline.wording import counted, numbered, some_of

_MOST_DRILLED = 0.1
"""A panel whose holes take more than this share of its area is no plain rectangle."""
_MOST_NAMED = 3
_LEAST_SHAVED = tolerances.SHAVING + tolerances.SAME


def with_cuts(result: Result) -> tuple[Result, dict[Sheet, CutReplay], list[str]]:
    """The result with the cuts of each sheet, if its machine needs any; their replays; and why some have none."""
    if result.cutting.style == "any":
        return replace(result, notes=(*result.notes, *_if_not_sawable(result))), {}, []
    sheets, replays, narrow, faults = {}, {}, [], []
    for sheet, numbers in result.distinct_sheets().items():
        progress.advance()
        limits.check_parts_on_a_sawn_sheet(sum(len(placement.cluster.members) for placement in sheet.placements))
        faults += [f"sheet {numbers[0]}: {fault}" for fault in _beyond_the_fence(sheet, result)]
        sawing = _sawing(sheet, result)
        if result.cutting.style == "straight":
            sequence = _straight_sequence(sheet, result)
        else:
            sawn = find_cut_sequence(_blanks(sheet), sawing)
            sequence = sawn.cuts if sawn else None
            narrow += numbers if sawn and sawn.narrow_rips else []
        if sequence is None:
            faults.append(f"sheet {numbers[0]}: {_why_not(sheet, result)}")
            continue
        cuts, shavings = (tuple(p.cut for p in sequence if p.is_shaving == wanted) for wanted in (False, True))
        sheets[sheet] = replace(sheet, cut_style=result.cutting.style, cuts=cuts, shavings=shavings)
        replays[sheets[sheet]] = CutReplay(sheet, sequence, result.spacing, sawing.saw.first_axis)
    notes = (*result.notes, *_of_blanks(result), *_of_narrow_rips(narrow))
    result = replace(result, sheets=tuple(sheets.get(sheet, sheet) for sheet in result.sheets), notes=notes)
    return result, replays, faults


def _blanks(sheet: Sheet) -> list[Box]:
    return [box for p in sheet.placements for box in groups.blanks(p.cluster.members, p.pose, p.bounds)]


def _beyond_the_fence(sheet: Sheet, result: Result) -> Iterator[str]:
    reach = result.cutting.max_fence or 0.0
    for cluster in dict.fromkeys(placement.cluster for placement in sheet.placements if reach):
        for size in groups.blank_sizes(cluster.members, Size(cluster.width, cluster.height)):
            if stock.is_beyond_the_fence(size, reach, result.stock_items):
                names = counted_names(part for part, _ in cluster.members)
                yield f"{names} needs a fence of {min(size):.6g} mm, and --max-fence is {reach:.6g} mm"


def _sawing(sheet: Sheet, result: Result) -> Sawing:
    size, stock_item = Size(sheet.width, sheet.height), sheet.stock_item
    # No edge of an irregular remnant is fit to lie at the fence.
    margins = Margins.all_round(math.inf) if stock_item.shape else stock_item.margins
    return Sawing(size, margins, result.spacing, result.cutting.on(size), result.least_offcut)


def _straight_sequence(sheet: Sheet, result: Result) -> tuple[PlannedCut, ...] | None:
    """The parts are always kept at the fence. A cut that takes waste off the near side, or at a slant, is a trim."""
    rings, kerf = [hulls.posed_ring(part.hull, pose) for part, pose in sheet.members()], result.spacing
    if (cuts := straight_cuts(rings, Size(sheet.width, sheet.height), kerf, result.least_offcut)) is None:
        return None
    sequence = list(map(PlannedCut, cuts))
    replay = CutReplay(sheet, sequence, kerf)
    if shavings := list(_shavings(replay, rings, kerf) if kerf else ()):
        replay = CutReplay(sheet, sequence := sequence + shavings, kerf)
    for k, (near, far) in enumerate(subplate.halves for subplate in replay.divided):
        is_slanted = min(map(abs, np.subtract(*sequence[k].cut))) > tolerances.SAME
        is_trim = not (near.holds and far.holds) if is_slanted else not (near.holds or sequence[k].is_shaving)
        sequence[k] = sequence[k]._replace(keeps_far_half=not near.holds, is_trim=is_trim)
    return tuple(sequence)


def _shavings(replay: CutReplay, rings: list[Points], kerf: float) -> Iterator[PlannedCut]:
    """The last cuts, for waste at the sheet's edge that is too narrow for the blade's centre line to run in it."""
    for subplate in replay.final_subplates():
        corners = subplate.corners
        for line in edge_lines(rings[subplate.holds[0]], 0) if subplate.holds else ():
            if max(map(line.beyond, corners)) > _LEAST_SHAVED:
                corners, ends = clipped(corners, line)
                start, end = sorted((z + line.normal * kerf / 2 for z in ends), key=lambda z: (z / line.normal).imag)
                yield PlannedCut(Cut((start.real, start.imag), (end.real, end.imag)), is_shaving=True)


def _why_not(sheet: Sheet, result: Result) -> str:
    """Names the first rule of the saw that is too much for the sheet, with those before it."""
    if result.cutting.style == "straight":
        return "no order of straight cuts from edge to edge was found that frees its parts"
    boxes, sawing = _blanks(sheet), _sawing(sheet, result)
    stages, first_axis, reach = sawing.saw
    rules = [
        (Saw(), "it cannot be sawn: there is no order of cuts from edge to edge that frees its parts"),
        (Saw(stages), f"it can be sawn, but not in {counted(stages, 'stage')}"),
        (Saw(stages, first_axis), f"it can be sawn, but not with --first-cut {result.cutting.first_cut}"),
    ]
    beyond_reach = f"it can be sawn, but not with a fence of at most {reach:g} mm"
    return next((why for saw, why in rules if not can_be_sawn(boxes, sawing._replace(saw=saw))), beyond_reach)


def _of_narrow_rips(sheets: list[int]) -> Iterator[Notice]:
    if sheets:
        yield Notice(
            "narrow-rip",
            f"on {numbered('sheet', sheets, _MOST_NAMED)}, a strip of under {THIN:g} mm comes off "
            f"a piece of under {WIDE:g} mm; hold that with a push block or a jig",
        )


def _is_plain_rectangle(part: Part) -> bool:
    hull = part.hull
    lying = hulls.posed_ring(hull, Pose(angle=hulls.long_edge_angles(hull)[0])) if len(hull) == 4 else hull
    box = float(np.ptp(lying, axis=0).prod())
    return ring_area(part.outline) >= tolerances.RECTANGULAR * box and part.area >= (1 - _MOST_DRILLED) * box


def _if_not_sawable(result: Result) -> Iterator[Notice]:
    if result.stock_size.is_strip or not all(map(_is_plain_rectangle, result.parts)):
        return
    for sheet, numbers in result.distinct_sheets().items():
        if sum(len(placement.cluster.members) for placement in sheet.placements) > limits.PARTS_ON_A_SAWN_SHEET:
            return
        members = sheet.members()
        rings = [pose.apply(part.hull) for part, pose in members]
        boxes = [(*ring.min(axis=0).tolist(), *ring.max(axis=0).tolist()) for ring in rings]
        is_square = all(
            part.area >= (1 - 2 * _MOST_DRILLED) * np.ptp(ring, axis=0).prod()
            for (part, _), ring in zip(members, rings, strict=True)
        )
        if not (is_square and is_guillotine(boxes, result.spacing)):
            yield Notice(
                "not-sawable",
                f"sheet {numbers[0]} cannot be cut on a panel saw, since no cuts from edge to edge free its parts; "
                "pass --cuts saw if that is your machine",
                (Remedy("Lay it out for a saw", ("--cuts", "saw")),),
            )
            return


def _of_blanks(result: Result) -> Iterator[Notice]:
    """A note on the parts that the cuts do not finish, if there are any."""
    if result.cutting.style == "saw":
        parts = list(dict.fromkeys(part for cluster in result.clusters for part in _left_in_blanks(cluster)))
        what = "in rectangular blanks, singly or in pairs"
    else:
        parts = [part for part in result.parts if not _is_straight_and_convex(part)]
        what = "in convex blanks"
    if parts:
        names = some_of([part.id for part in parts], _MOST_NAMED)
        yield Notice("blanks", f"the listed cuts leave {names} {what}; the sheet files have the true outlines")


def _left_in_blanks(cluster: Cluster) -> list[Part]:
    parts = [part for part, _ in cluster.members]
    sizes = groups.blank_sizes(cluster.members, Size(cluster.width, cluster.height))
    if len(sizes) < len(parts):
        return parts
    return [part for part, size in zip(parts, sizes, strict=True) if not _fills(part, size.width * size.height)]


def _is_straight_and_convex(part: Part) -> bool:
    hull = part.hull
    return _fills(part, ring_area(hull)) and len(straight_edges(hull)) == len(hull) and not part.curve_error


def _fills(part: Part, area: float) -> bool:
    return ring_area(part.outline) >= tolerances.RECTANGULAR * area
