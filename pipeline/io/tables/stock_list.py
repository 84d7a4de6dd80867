"""Stock lists: which sheets and offcuts the shop has, how many, and at what cost."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pipeline import limits
from pipeline.drawing.diagnostics.log import Log
from pipeline.io.tables.cells import FileFinder, find_file, grain_of, lacking_sides, options_of, text_of, unit_of
from pipeline.io.tables.columns.doubts import Doubts
from pipeline.io.tables.columns.headings import vocabulary
from pipeline.io.tables.columns.roles import Naming
from pipeline.io.tables.densities import density_of
from pipeline.io.tables.lists import Listing, ListKind, Request, read_list
from pipeline.io.tables.margins import check_room, own_margins
from pipeline.io.tables.measures import Measurer
from pipeline.io.tables.table import Row, Table, TableKind
from pipeline.io.tables.words import as_yes_or_no, folded, key_of, whole_number, yes_or_no
from pipeline.model import UNLIMITED, Margins, Size, StockItem
from pipeline.settings import Settings
from pipeline.units import MILLIMETRES

_NO_LIMIT = ("unlimited", "no limit", "any", "inf", "infinite", "unbegrenzt", "illimite")
_PRICED_AREAS = {r"m2|sq ?m\b": MILLIMETRES["m"] ** 2, r"ft2|sq ?f(oo)?t": MILLIMETRES["ft"] ** 2}


class StockRow(NamedTuple):
    """One row of a stock list as it was read.

    What depends on the size is settled when that is known, which for a remnant is after its drawing is read.
    """

    line: int
    as_read: StockItem
    file: Path | None
    options: tuple[str, ...]
    settings: Settings
    """The settings for reading a remnant's drawing: the job's, with the row's options."""
    has_own_grain: bool
    priced_area: float | None
    """The area, in mm², that the cost is for; None if it is for the whole."""
    own_margins: tuple[float | None, ...]
    """Left, bottom, right and top; None for a side that has the job's."""

    def stock_item(self, measured: StockItem) -> StockItem:
        """The finished stock item: `measured`, which has its final size, with the name, grain and cost that follow."""
        grain = measured.grain if self.has_own_grain else measured.size.grain
        cost = measured.cost and measured.cost * (measured.area / self.priced_area if self.priced_area else 1)
        name = measured.name or " ".join(
            filter(None, [str(measured.material), StockItem.of(measured.size, unit=measured.unit).name])
        )
        return replace(measured, name=name, grain=grain, cost=cost)


def read_stock_list(
    path: Path, settings: Settings, log: Log, find: FileFinder | None = None, unit: str | None = None
) -> Listing[StockRow]:
    """Reads a stock list. `unit` is that of one that names none."""
    table = TableKind(vocabulary("stock"), lacking_sides)
    kind = ListKind("stock list", table, "length and width, or file", limits.STOCK_ROWS)
    naming = Naming("--stock-columns", settings.stock_columns, table.vocabulary)
    request = Request(path, settings, naming, unit, is_alone=len(settings.stock) < 2)
    return read_list(request, kind, partial(_stock_row, find or partial(find_file, path.parent), settings), log)


def _stock_row(find: FileFinder, settings: Settings, row: Row, measurer: Measurer, doubts: Doubts) -> StockRow:
    cells, table = row.cells, doubts.table
    file = find(cells["file"]) if "file" in cells else None
    sides, material, _, unit = measurer.of(row)
    if not sides and not file:
        raise ValueError("the row lacks its length or its width, and names no file; fill those in, or delete the row")
    if sides and not unit and settings.units not in (None, "mm"):
        message = "its sizes are read as millimetres, whatever --units says; a column units gives others"
        doubts.log.note("stock-units", message)
    has_grain = "grain" in cells and not (folded(cells["grain"]) == "long" or as_yes_or_no(cells["grain"]))
    own = own_margins(row, unit or table.units.get("length") or table.units.get("size") or "mm", doubts)
    as_read = StockItem(
        name=text_of(row, "name") or (file.stem if file else ""),
        size=Size(*sides.values()),
        quantity=_quantity(cells.get("quantity", "")),
        material=material,
        cost=_cost(table, row),
        is_offcut=_is_offcut(cells["offcut"])
        if "offcut" in cells
        else bool(file) or any(map(_says_offcut, row.others.values())),
        grain=grain_of(cells["grain"], sides) if has_grain else None,
        unit=unit or unit_of(row) or "mm",
        details=tuple(row.others.items()),
        margins=Margins(*(jobs if side is None else side for side, jobs in zip(own, settings.margins, strict=True))),
        has_own_margins=any(side is not None for side in own),
        density=density_of(row, doubts),
    )
    if not file:
        check_room(as_read)
    # Options that choose parts from a drawing would lose a remnant's outline or its defects.
    plain = replace(settings, frame="part", layers=(), colors=(), mark_area=(), ignore_area=(), sizes=())
    plain = replace(plain, only_area=(), part_at=(), waste_at=(), cut_at=(), mark_at=(), ignore_at=())
    plain = replace(plain, scale=None, pages=())
    options = options_of(row, doubts.log)
    return StockRow(row.line, as_read, file, options, plain.with_flags(options), has_grain, _priced_area(table), own)


def _is_offcut(text: str) -> bool:
    if folded(text) in ("sheet", "new", "full", "full sheet"):
        return False
    return _says_offcut(text) or yes_or_no(text, "offcut")


def _says_offcut(text: str) -> bool:
    return key_of(text) in vocabulary("stock").headings["offcut"]


def _quantity(text: str) -> int | None:
    if text in ("", "∞") or folded(text) in _NO_LIMIT:
        return None
    if not 0 <= (quantity := whole_number(text, "quantity")) < UNLIMITED:
        raise ValueError(f"quantity {quantity} is out of range; give a number from 0 up, or nothing for no limit")
    return quantity


def _cost(table: Table, row: Row) -> float | None:
    if row.cells.get("cost", "-") == "-":
        return None
    if not 0 <= (cost := table.amount(row, "cost")) < limits.COORDINATE:
        raise ValueError(f"cost {row.cells['cost']!r} is out of range; give a number from 0 up, or leave it empty")
    return cost


def _priced_area(table: Table) -> float | None:
    label = table.by_role["cost"].label if "cost" in table.by_role else ""
    heading = folded(label)
    if re.search(r"\b(kg|lbs?|m3|tonne|ton)\b", heading):
        raise ValueError(f"{label!r} is no price of a sheet or of an area; give one of those")
    return next((area for words, area in _PRICED_AREAS.items() if re.search(words, heading)), None)
