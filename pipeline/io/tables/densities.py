"""The density of a row of the stock, which gives its parts their weight and changes no cut."""

import re

from pipeline.io.tables.columns.doubts import Doubts
from pipeline.io.tables.table import Row
from pipeline.io.tables.words import GROUPED, folded, ungrouped
from pipeline.units import MILLIMETRES, POUND

_UNITS = {
    r"kg m3": 1.0,
    r"g (cm3|cc|ml)|kg (dm3|l)\b|\bt m3": 1000.0,
    r"lbs? (ft3|cu ft)|pcf": POUND / (MILLIMETRES["ft"] / 1000) ** 3,
    r"lbs? (in3|cu in)": POUND / (MILLIMETRES["in"] / 1000) ** 3,
}
"""Each in kg/m³, by how it reads without its punctuation."""
_LIGHTEST, _HEAVIEST = 12.0, 23_000.0
"""kg/m³. No foam that is cut from sheets is lighter, and no metal heavier. Lead, in g/cm³, is just under the first."""


def density_of(row: Row, doubts: Doubts) -> float | None:
    """The row's density in kg/m³; None if it gives none, with a note if its cell says something else."""
    if (text := row.cells.get("density", "-")) == "-":
        return None
    label = doubts.table.by_role["density"].label
    if match := re.fullmatch(r"(\d*[.,]?\d+)\s*(\D.*)?", ungrouped(text)):
        number, named = match[1], folded((match[2] or label).replace("^", ""))
        unit = next((unit for words, unit in _UNITS.items() if re.search(words, named)), None)
        is_grouped = unit in (None, 1) and GROUPED.fullmatch(number)
        value = float(re.sub("[.,]", "" if is_grouped else ".", number))
        is_other_unit = unit is None and (match[2] or re.search(r"\b(k?g|lbs?|oz)\b", named))
        if unit is None and not is_other_unit and 0 < value < _LIGHTEST:
            unit = 1000.0
            doubts.log.note("density", f"the density {text} in line {row.line} was read as {value * unit:g} kg/m³")
        if not is_other_unit and 0 < (density := value * (unit or 1)) <= _HEAVIEST:
            return density
    doubts.log.note(
        "density-unread",
        f"line {row.line}: {text[:40]!r} under {label} is no density, so its parts get no weight; "
        "give kg/m³, such as 7850",
    )
    return None
