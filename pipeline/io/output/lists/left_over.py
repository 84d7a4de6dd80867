"""What remains after a job, as lists that the next job reads as they stand: the stock, and the parts not yet cut."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import cast

import numpy as np

from pipeline import groups
from pipeline.drawing.entities.entity import Entity
from pipeline.drawing.parts.drafts import PLAIN_STYLE
from pipeline.io.dxf.writer import DxfWriter
from pipeline.io.machine.cut_files import CutFileBuilder
from pipeline.io.output.lists import list_cells as cells
from pipeline.io.output.lists.cut_lists import as_csv, as_text
from pipeline.io.output.ownership import PARTS_LEFT, STOCK_LEFT, part_file, remnant_file
from pipeline.io.tables.groups import GroupNames
from pipeline.io.tables.words import as_yes_or_no
from pipeline.model import Member, Part, Pose, Result, Writing, allows, ring_area


def left_over_files(result: Result) -> Iterator[tuple[str, bytes]]:
    """The names and bytes of stock-left.csv and parts-left.csv, where they apply, and of the drawings they name."""
    if result.sheets and not result.stock_size.is_strip:
        yield from _stock_left(result)
    if result.parts_left:
        yield from _parts_left(result.parts_left)


def _stock_left(result: Result) -> Iterator[tuple[str, bytes]]:
    rows: list[dict[str, object]] = []
    remnants = 0
    for stock_item in result.stock_left:
        unit, file = stock_item.unit, ""
        if stock_item.shape:
            unit, file = "mm", remnant_file(remnants := remnants + 1)
            yield file, DxfWriter().file(CutFileBuilder([], Writing()).remnant(stock_item))
        length, width = (cells.number(side, unit) for side in stock_item.size)
        row: dict[str, object] = {
            "name": as_text(stock_item.name),
            "length": length,
            "width": width,
            "quantity": stock_item.quantity,
        }
        row |= cells.material(stock_item.material, unit)
        row |= {"cost": None if stock_item.cost is None else cells.number(stock_item.cost, "mm")}
        row |= {
            "offcut": "yes" if stock_item.is_offcut else "no",
            "grain": cells.GRAINS[stock_item.grain],
            "units": unit,
        }
        row |= {"file": file} | (cells.margins(stock_item.margins, unit) if stock_item.has_own_margins else {})
        rows.append(row | cells.details(stock_item.details, "stock"))
    yield STOCK_LEFT, as_csv(rows)


def _parts_left(parts: tuple[Part, ...]) -> Iterator[tuple[str, bytes]]:
    rows: dict[Part, dict[str, object]] = {}
    writer, builder, drawings = DxfWriter(), CutFileBuilder(parts, Writing()), 0
    # What is kept together stays one drawing.
    wholes = [*(part for part in parts if not part.kit), *groups.with_composites([p for p in parts if p.kit], 0)]
    for part in wholes:
        file, (length, width) = "", (cells.number(side, "mm") for side in np.ptp(part.outline, axis=0))
        members = list(groups.without_composites([Member(part, Pose())]))
        if len(members) > 1 or not _is_only_a_size(part):
            yield (file := part_file(drawings := drawings + 1)), writer.file(builder.drawing(members))
        row: dict[str, object] = {
            "name": as_text(part.id),
            "quantity": part.quantity,
            "length": length,
            "width": width,
            "file": file,
        }
        row |= cells.material(part.material, "mm") | {"grain": cells.GRAINS[part.grain], "rotations": _rotations(part)}
        row |= {"mirror": "yes" if part.mirror else "no", "units": "mm"}
        rows[part] = row | cells.details(members[0].part.details, "job") | cells.banding(part.bands, part.finished_size)
    grouped = [rows[part] | {"quantity": copies, "group": as_text(name)} for name, part, copies in _in_groups(parts)]
    yield PARTS_LEFT, as_csv([*(rows[part] for part in wholes if not part.group), *grouped])


def _in_groups(parts: tuple[Part, ...]) -> Iterator[tuple[str, Part, int]]:
    """The name of a group, a part and its copies, in the order of the rows that are left.

    A list's quantity says how many lie side by side, so a row that is left twice becomes two groups.
    """
    members = defaultdict[str, list[tuple[Part, int]]](list)
    for group, part in sorted(((part.group, part) for part in parts if part.group), key=lambda pair: pair[0].place):
        members[group.name].append((part, group.copies))
    names = GroupNames(members)
    for name, row in members.items():
        for done in range(max(math.ceil(part.quantity / copies) for part, copies in row)):
            # Without the other groups beside it, N or 0 would be read as no group.
            written = names.new(name) if done or as_yes_or_no(name) is False else name
            for part, copies in row:
                if (left := part.quantity - done * copies) > 0:
                    yield written, part, min(copies, left)


def _is_only_a_size(part: Part) -> bool:
    entity, *others = cast(tuple[Entity, ...], part.entities)
    is_box = len(part.outline) == 4 and ring_area(part.outline) == np.ptp(part.outline, axis=0).prod()
    return is_box and not others and entity.style._replace(use="") == PLAIN_STYLE


def _rotations(part: Part) -> str:
    """A part's rotations cell. With a grain it is empty, for the next stock to settle, unless it lies one way only."""
    if part.rotations is None:
        return "any"
    if part.grain is not None and allows(part.rotations, part.rotations[0] + 180):
        return ""
    return cells.angles(part.rotations, has_grain=part.grain is not None)
