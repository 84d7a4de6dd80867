"""What is typed into the cells of a row on the page, checked and put in."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from pipeline import limits, tolerances
from pipeline.errors import InputError
from pipeline.io.output.lists import list_cells
from pipeline.io.tables.words import whole_number
from pipeline.model import EDGES, UNNAMED_BAND
from pipeline.settings import parse_rotations
from pipeline.units import MILLIMETRES, POUND, split_length
from pipeline.web.jobs.rows import PartRow, StockListRow, roles_of

_Row = TypeVar("_Row", PartRow, StockListRow)
_Reader = Callable[[str, str], object]
"""From a cell's text and the page's unit to its value. Raises ValueError."""

_LONGEST_TEXT = 200
_HEAVIEST = 23_000
"""kg/m³."""
_POUNDS_A_CUBIC_FOOT = POUND / (MILLIMETRES["ft"] / 1000) ** 3
"""kg/m³."""


def length_typed(text: str, unit: str) -> float:
    """A typed length in millimetres. A bare number is in `unit`."""
    value, named = split_length(text)
    return round(value * MILLIMETRES[named or unit], 6)


def margins_typed(text: str, unit: str) -> tuple[float, ...]:
    """Left, bottom, right and top, from one length or four."""
    sides = [length_typed(side, unit) for side in re.split("[,;]" if text.count(",") == 3 else r";|,\s", text)]
    if len(sides) not in (1, 4) or not all(0 <= side <= limits.LENGTH for side in sides):
        raise ValueError("give one length from 0 up, or four for left, bottom, right and top, such as 10, 10, 0, 0")
    return tuple(sides * (4 // len(sides)))


def edited(row: _Row, typed: Mapping[str, Any], unit: str) -> _Row:
    """The row with cells as someone typed them on the page. Raises InputError for a cell that cannot be used."""
    readers, changes = _OF_PARTS if isinstance(row, PartRow) else _OF_STOCK, dict[str, Any]()
    for column, given in typed.items():
        try:
            if column not in readers:
                raise ValueError("this cannot be changed")
            changes[column] = readers[column](" ".join(str(given).split())[:_LONGEST_TEXT], unit)
        except ValueError as error:
            raise InputError(f"{column}: {str(error).strip()}") from None
    is_resized = any(changes.get(side, size) != size for side, size in (("length", row.length), ("width", row.width)))
    if isinstance(row, PartRow):
        changes = _with_bands(row, changes)
        if changes.get("grain") or changes.get("rotations"):
            changes = {"grain": "", "rotations": ""} | changes  # Each settles the angles.
        if is_resized:
            changes["finished_size"] = None  # That was the finished size of another part.
    elif is_resized:
        changes["unit"] = unit
    if not (new := replace(row, **changes)).file and not (new.length and new.width):
        raise InputError("give a length and a width")
    if isinstance(new, StockListRow) and new.length and new.width:
        left, bottom, right, top = (side or 0 for side in new.margins)
        if left + right >= new.length or bottom + top >= new.width:
            raise InputError("its trim leaves nothing of it; give a smaller one")
    return new


def _with_bands(row: PartRow, changes: dict[str, Any]) -> dict[str, Any]:
    """The changes with `bands` in place of `edges` and `band`. A list's own words for those would outlast them."""
    if not changes.keys() & {"edges", "band"}:
        return changes
    old, others = row.bands or [""] * len(EDGES), {k: v for k, v in changes.items() if k not in ("edges", "band")}
    usual = next(filter(None, old), UNNAMED_BAND)
    edges = changes.get("edges", [edge for edge, band in zip(EDGES, old, strict=True) if band])
    if changes.get("band") and not edges:
        raise InputError("band: first choose the edges that get it")
    bands = tuple(
        (changes.get("band", band or usual) or UNNAMED_BAND) * (edge in edges)
        for edge, band in zip(EDGES, old, strict=True)
    )
    details = tuple(
        pair for pair in row.details if not any(r.startswith("edge") or r == "band" for r in roles_of(pair[0], "job"))
    )
    return others | {"bands": bands if any(bands) else None, "details": details}


def _text(text: str, _: str) -> str:
    return text


def _size(text: str, unit: str) -> float | None:
    if not text:
        return None
    if not tolerances.SPECK <= (length := length_typed(text, unit)) <= limits.LENGTH:
        raise ValueError(f"{text!r} is out of range; give a length above zero")
    return length


def _count(text: str, least: int) -> int:
    if not least <= (quantity := whole_number(text, "")) <= limits.PARTS_ON_SHEETS:
        raise ValueError(f"give a number from {least} to {limits.PARTS_ON_SHEETS:,}")
    return quantity


def _cost(text: str, _: str) -> float | None:
    if not text:
        return None
    if not 0 <= (cost := split_length(text.strip("$€£¥ "))[0]) <= limits.LENGTH:
        raise ValueError("give a number from 0 up")
    return cost


def _density(text: str, unit: str) -> float | None:
    if not text:
        return None
    if not 0 < (density := split_length(text)[0] * (_POUNDS_A_CUBIC_FOOT if unit == "in" else 1)) <= _HEAVIEST:
        raise ValueError("give lb/ft³, such as 490 for steel" if unit == "in" else "give kg/m³, such as 7850 for steel")
    return density


def _grain(text: str, _: str) -> str:
    if text not in ("", *list_cells.GRAINS.values()):
        raise ValueError("give length, width or no")
    return text


def _priority(text: str, _: str) -> str:
    return text and str(_count(text, 0))


_OF_BOTH: dict[str, _Reader] = {"name": _text, "material": _text, "grain": _grain}
_OF_BOTH |= dict.fromkeys(("length", "width", "thickness"), _size)
_OF_PARTS: dict[str, _Reader] = _OF_BOTH | {
    "quantity": lambda text, _: _count(text, 1),
    "rotations": lambda text, _: text and list_cells.angles(parse_rotations(text) or (), has_grain=False),
    "edges": lambda text, _: text.split(),
    "band": _text,
    "group": _text,
    "priority": _priority,
}
_OF_STOCK: dict[str, _Reader] = _OF_BOTH | {
    "quantity": lambda text, _: _count(text, 0) if text else None,
    "cost": _cost,
    "density": _density,
    "offcut": lambda text, _: text == "True",
    "margins": lambda text, unit: margins_typed(text, unit) if text else (None,) * 4,
}
