"""What the reports say of a result, worked out once for all of them."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pipeline.io.reports.words import UnitFormatter
from pipeline.model import EDGES, UNNAMED_BAND, Material, Part, Result, Size, StockItem, size_of, usage


class StockUse(NamedTuple):
    """The sheets that are cut from one stock item, in one material and size."""

    stock_item: StockItem
    material: Material
    size: Size
    sheets: list[int]
    part_area: float
    area: float

    @property
    def cost(self) -> float | None:
        """What these sheets cost together; None if the stock item has no cost."""
        return None if self.stock_item.cost is None else self.stock_item.cost * len(self.sheets)

    def described(self, measure: UnitFormatter) -> str:
        """The size of one sheet in words, or the length that is taken of a strip."""
        if self.stock_item.size.is_strip:
            return f"{measure.length(self.size.width)} of a {measure.length(self.size.height)} strip"
        return measure.size(*self.size) + (", irregular" if self.stock_item.shape else "")


def stock_used(result: Result) -> list[StockUse]:
    """The stock that the result takes, by material, with the sheets to buy before the offcuts."""
    rows: dict[object, StockUse] = {}
    for sheet, numbers in result.distinct_sheets().items():
        stock_material, size = sheet.stock_item.material, Size(sheet.width, sheet.height)
        material = Material(
            sheet.material.name or stock_material.name, sheet.material.thickness or stock_material.thickness
        )
        row = rows.get(key := (sheet.stock_item, material, size), StockUse(*key, [], 0, 0))
        areas = row.part_area + len(numbers) * sheet.part_area, row.area + len(numbers) * sheet.area
        row.sheets.extend(numbers)
        rows[key] = StockUse(*key, row.sheets, *areas)
    order = {material: k for k, material in enumerate(dict.fromkeys(row.material for row in rows.values()))}
    return sorted(rows.values(), key=lambda row: (order[row.material], row.stock_item.is_offcut))


def total_cost(rows: Sequence[StockUse]) -> float | None:
    """The cost of all the rows; None unless every sheet that is to be bought has a cost, and not all are free."""
    is_known = all(row.cost is not None or row.stock_item.is_offcut for row in rows) and any(row.cost for row in rows)
    return sum(row.cost or 0 for row in rows) if is_known else None


def new_offcuts(result: Result) -> dict[StockItem, list[int]]:
    """The offcuts that the job leaves, each with the number of the sheet of every copy."""
    sheet_numbers: dict[StockItem, list[int]] = {}
    for sheet, numbers in result.distinct_sheets().items():
        for offcut in sheet.offcuts:
            sheet_numbers.setdefault(offcut.stock_item, []).extend(numbers)
    return sheet_numbers


def numbers_of(result: Result) -> dict[Part, int]:
    """Each part's number, from 1, which is the same on every page and label."""
    return {part: number for number, part in enumerate(result.parts, 1)}


def band_lengths(result: Result) -> dict[str, float]:
    """The length of the finished edges that each band covers. One that has no name goes by its parts' material."""
    lengths: dict[str, float] = {}
    for part in (part for part in result.parts if part.bands):
        length, width = part.finished_size or size_of(part)
        unnamed = " for ".join(filter(None, ["edge band", UnitFormatter(result.writing.unit).material(part.material)]))
        for band, edge in zip(part.bands or (), (length, length, width, width), strict=True):
            if name := unnamed if band == UNNAMED_BAND else band:
                lengths[name] = lengths.get(name, 0) + edge * part.quantity
    return lengths


def banded_edges(part: Part) -> str:
    """The part's edges that get a band, as in `L1 W1 ABS; L2 oak`; empty if none does."""
    edges: dict[str, list[str]] = {}
    for edge, band in zip(EDGES, part.bands or (), strict=False):
        edges.setdefault(band, []).append(edge)
    return "; ".join(" ".join(names + [band] * (band != UNNAMED_BAND)) for band, names in edges.items() if band)


def detail_headings(parts: Sequence[Part]) -> list[str]:
    """The headings of the job lists' further columns, each once, in the order in which they are met."""
    return list(dict.fromkeys(heading for part in parts for heading, _ in part.details))


def sheets_of_parts(result: Result) -> dict[Part, dict[int, list[int]]]:
    """For each part and each count, the sheets that hold so many."""
    sheet_numbers: dict[Part, dict[int, list[int]]] = {}
    for sheet, numbers in result.distinct_sheets().items():
        for part, count in Counter(
            part for placement in sheet.placements for part, _ in placement.cluster.members
        ).items():
            sheet_numbers.setdefault(part, {}).setdefault(count, []).extend(numbers)
    return sheet_numbers


def areas_compared(result: Result) -> tuple[float, float]:
    """The area taken with the parts boxed singly, and with them clustered.

    It is that of the stock if the built-in packer ran, and otherwise that of the rectangles.
    """
    if result.unpaired:
        return result.unpaired.area, usage(result.sheets).area
    return result.boxed_area, result.boxed_area - result.saving
