"""What remains after a job, as lists that the next job reads as they stand: the stock, and the parts not yet cut."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from pipeline import stock
from pipeline.drawing.drafts import PLAIN_STYLE
from pipeline.drawing.entities import Entity
from pipeline.io.dxf.writer import DxfWriter
from pipeline.io.output import list_cells as cells
from pipeline.io.output.cut_lists import as_csv, as_text
from pipeline.io.output.ownership import PARTS_LEFT, STOCK_LEFT, part_file, remnant_file
from pipeline.io.plots.plotter import Plotter
from pipeline.model import Part, Result, Writing, allows, ring_area


def left_over_files(result: Result) -> Iterator[tuple[str, bytes]]:
    if result.sheets and not result.stock.is_strip:
        yield from _stock_left(result)
    if result.parts_left:
        yield from _parts_left(result.parts_left)


def _stock_left(result: Result) -> Iterator[tuple[str, bytes]]:
    rows: list[dict[str, object]] = []
    remnants = 0
    for supply in stock.left_after(result):
        unit, file = supply.unit, ""
        if supply.shape:
            unit, file = "mm", remnant_file(remnants := remnants + 1)
            yield file, DxfWriter().file(Plotter([], Writing()).remnant(supply))
        length, width = (cells.number(side, unit) for side in supply.size)
        row: dict[str, object] = {
            "name": as_text(supply.name),
            "length": length,
            "width": width,
            "quantity": supply.quantity,
        }
        row |= cells.material(supply.material, unit)
        row |= {"cost": None if supply.cost is None else cells.number(supply.cost, "mm")}
        row |= {"offcut": "yes" if supply.is_offcut else "no", "grain": cells.GRAINS[supply.grain], "units": unit}
        rows.append(row | {"file": file} | cells.details(supply.details))
    yield STOCK_LEFT, as_csv(rows)


def _parts_left(parts: tuple[Part, ...]) -> Iterator[tuple[str, bytes]]:
    rows: list[dict[str, object]] = []
    writer, plotter, drawings = DxfWriter(), Plotter(parts, Writing()), 0
    for part in parts:
        file, (length, width) = "", (cells.number(side, "mm") for side in np.ptp(part.outline, axis=0))
        if not _is_only_a_size(part):
            yield (file := part_file(drawings := drawings + 1)), writer.file(plotter.part(part))
        row: dict[str, object] = {
            "name": as_text(part.id),
            "quantity": part.quantity,
            "length": length,
            "width": width,
            "file": file,
        }
        row |= cells.material(part.material, "mm") | {"grain": cells.GRAINS[part.grain], "rotations": _rotations(part)}
        rows.append(row | {"mirror": "yes" if part.mirror else "no", "units": "mm"} | cells.details(part.details))
    yield PARTS_LEFT, as_csv(rows)


def _is_only_a_size(part: Part) -> bool:
    entity, *others = cast(tuple[Entity, ...], part.entities)
    is_box = len(part.outline) == 4 and ring_area(part.outline) == np.ptp(part.outline, axis=0).prod()
    return is_box and not others and entity.style._replace(use="") == PLAIN_STYLE


def _rotations(part: Part) -> str:
    """With a grain, they follow from the next stock, unless the part lies one way only."""
    if part.rotations is None:
        return "any"
    if part.grain is not None and allows(part.rotations, part.rotations[0] + 180):
        return ""
    return cells.angles(part.rotations, has_grain=part.grain is not None)
