"""The margins of one row of a stock list: one length or four in a cell, or a column for each side."""

import re

from pipeline import limits
from pipeline.io.tables.cells import unit_of
from pipeline.io.tables.columns.doubts import Doubts, handle
from pipeline.io.tables.table import Row, Table, length_in
from pipeline.io.tables.words import as_yes_or_no
from pipeline.model import Margins, StockItem
from pipeline.shell import quoted
from pipeline.units import MILLIMETRES, is_fraction

SIDE_ROLES = tuple(f"{side} margin" for side in Margins._fields)

_SEPARATORS = (r"\s*;\s*", r",\s+", ",")
_SPACES = re.compile(r"(?:[1-9]\d*\s+(?=\d+[/⁄]|[¼-¾⅐-⅞]))?\S+(?:\s+(?:[^\W\d¼-¾⅐-⅞]+\.?|[\"″”])(?!\S))?")
"""One of several lengths with spaces between them. A fraction or a unit belongs to the number before it."""


def own_margins(row: Row, unit: str, doubts: Doubts) -> tuple[float | None, ...]:
    """The left, bottom, right and top margin that the row gives, in mm; None for a side that it leaves to the job.

    `unit` is that of the row's sizes. Raises ValueError for a bad cell.
    """
    all_sides = _lengths(row, "margin", unit, doubts) or (None,)
    return tuple(
        next(iter(_lengths(row, role, unit, doubts)), all_sides[k % len(all_sides)])
        for k, role in enumerate(SIDE_ROLES)
    )


def check_room(stock_item: StockItem) -> None:
    """Raises ValueError if the stock item's own margins leave nothing of it."""
    if stock_item.has_own_margins and min(stock_item.room) <= 0:
        raise ValueError(
            f"a margin of {stock_item.margins} mm leaves nothing of the {stock_item.size}; "
            "give a smaller one, or delete the row"
        )


def _lengths(row: Row, role: str, unit: str, doubts: Doubts) -> tuple[float, ...]:
    """The lengths in one cell, in mm: none, one or, under `margin`, four."""
    text, table = row.cells.get(role, ""), doubts.table
    if not text.strip("-–—"):
        return ()
    if not re.search(r"\d", text) and (is_trimmed := as_yes_or_no(text)) is not None:
        return () if is_trimmed else (0.0,)
    texts = _four_in(text) or [text]
    if (len(texts) == 1 or role == "margin") and all(map(length_in, texts)):
        lengths = _in_millimetres(texts, row, role, unit, table)
        if all(0 <= length < limits.COORDINATE for length in lengths):
            return lengths
    four = ', or four such as "10, 10, 0, 0" for left, bottom, right and top' if role == "margin" else ""
    raise ValueError(
        f"{role} {text!r} is not understood; write one length from 0 up{four}, "
        f"or pass {doubts.flag} {quoted(handle(table.by_role[role], table.columns) + '=note')} "
        "if it is not about cutting"
    )


def _four_in(text: str) -> list[str] | None:
    """The four lengths in a cell, as they are written; None unless it has four."""
    readings = [*(re.split(separator, text) for separator in _SEPARATORS), _SPACES.findall(text)]
    return next((texts for texts in readings if len(texts) == len(SIDE_ROLES) and all(map(length_in, texts))), None)


def _in_millimetres(texts: list[str], row: Row, role: str, unit_of_sizes: str, table: Table) -> tuple[float, ...]:
    """A unit after the last length holds for the others, as in a size. A fraction is in inches, as a thickness is."""
    numbers = [table.number(text, role) for text in texts]
    unit = numbers[-1][1] or table.units.get(role) or unit_of(row)
    unit = unit or ("in" if any(map(is_fraction, texts)) else unit_of_sizes)
    return tuple(round(value * MILLIMETRES[named or unit], 10) for value, named in numbers)
