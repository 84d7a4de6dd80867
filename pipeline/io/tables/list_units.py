"""The unit of a list's sizes where they name none, and the warnings where that may be wrong."""

import re
from collections.abc import Sequence

from pipeline.drawing.diagnostics.log import Answer, answer
from pipeline.io.tables.bare_numbers import BareNumbers
from pipeline.io.tables.columns.doubts import Doubts
from pipeline.io.tables.columns.headings import SIDES
from pipeline.io.tables.files.marks import as_shown
from pipeline.io.tables.table import Table, length_in
from pipeline.io.tables.words import as_unit
from pipeline.model import Size
from pipeline.units import NAMES

_SIZES = (*SIDES, "size")
_WORD = re.compile(r"(\d[\s-]*)?([(\[]?[^\W\d_]+[)\]]?)")
"""A word with its brackets, and the number before it that makes it the unit of something else, as in `18 mm MDF`."""


def settle_units(doubts: Doubts) -> None:
    """One side's unit holds for the others, and inches for the thickness too."""
    table = doubts.table
    table.settle_decimal_mark([role for role in table.by_role if role.endswith((*SIDES, "thickness", "cost"))])
    if unit := next((table.units[side] for side in SIDES if side in table.units), None):
        if unit == "ft":
            _warn_of_feet(doubts)
        # Beside centimetres, a thickness is nearly always in millimetres.
        table.units = dict.fromkeys([*SIDES, "thickness"] if unit == "in" else SIDES, unit) | table.units


def _warn_of_feet(doubts: Doubts) -> None:
    """Timber is sold by its length in feet and its width in inches."""
    table = doubts.table
    bare = [
        column
        for role, column in table.by_role.items()
        if role in SIDES and role not in table.units
        if any(length and not length[1] for length in map(length_in, column.cells))
    ]
    if bare:
        remedies = (
            doubts.naming(f"Read it as {NAMES[unit]}", {c: f"{c.role} ({unit})" for c in bare}, confirms=unit == "ft")
            for unit in ("in", "ft")
        )
        message = f"{bare[0].label!r} names no unit, and was read as feet, like the other side"
        doubts.warn("units-assumed", "feet", message, *remedies)


def warn_of_units(bare: BareNumbers, sheets: Sequence[Size], doubts: Doubts, *, is_only_input: bool) -> None:
    """Warns if sizes without a unit may not be millimetres. --units is a remedy only for the job's only input."""
    if not (sign := bare.sign(sheets, _stated_unit(doubts.table))):
        return
    roles, remedies = doubts.table.by_role, list[Answer]()
    for unit in (*sign.units, "mm"):
        label = f"Read them as {NAMES[unit]}"
        thickness = ["thickness"] if unit == "cm" and bare.has_boards_in_centimetres else []
        if is_only_input and not thickness:
            remedies.append(answer(label, units=unit, confirms=unit == "mm"))
        else:
            sizes = {roles[role]: f"{role} ({unit})" for role in (*_SIZES, *thickness) if role in roles}
            remedies.append(doubts.naming(label, sizes, confirms=unit == "mm"))
    message = f"its sizes name no unit and were read as millimetres, but {sign.reason}"
    doubts.log.warn("units-assumed", message, *remedies)


def _stated_unit(table: Table) -> str | None:
    """The unit that the rows above the header name, as `All sizes in cm` does. Any other wins over millimetres."""
    has_header = any(column.heading.text and not as_unit(column.heading.text) for column in table.columns)
    units = [
        as_unit(word)
        for _, row in (table.above[:-1] if has_header else table.above)
        for cell in map(as_shown, row)
        for number, word in _WORD.findall(cell)
        if not number and _is_clear(word, cell)
    ]
    return min(filter(None, units), key=lambda unit: unit == "mm", default=None)


def _is_clear(word: str, cell: str) -> bool:
    """Whether a word that spells a unit is one: `in`, `m` and `feet` are often something else."""
    unit, is_set_off = as_unit(word), word[0] in "([" and word[-1] in ")]"
    if is_set_off or unit == "mm" or (unit == "in" and word == cell):
        return True
    if unit == "cm":
        return not word.isupper() or cell.isupper()  # In capitals, it may be someone's initials.
    return bool(re.search(rf"(?i)\bin {re.escape(word)}(?!\w)", cell)) or (unit == "in" and len(word) > len("ins"))
