"""Options as users give them, and the checked settings that the stages read."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from pipeline import limits, tolerances
from pipeline.errors import OptionError
from pipeline.model import Rotations, Stock
from pipeline.units import MILLIMETRES, millimetres, split_length, unit_named

Length = float | str
"""Millimetres, or text with a unit such as `0.125in`."""
Names = str | Sequence[str]
Area = tuple[float, float, float, float]

EXPORTS = ("packingsolver", "cutlist-optimizer", "sparrow")


class ReadOptions(TypedDict, total=False):
    units: str | None
    layers: Names
    mark_layers: Names
    ignore_layers: Names
    linetypes: Names
    mark_linetypes: Names
    ignore_linetypes: Names
    mark_area: Sequence[str | Area]
    ignore_area: Sequence[str | Area]
    frame: Literal["auto", "stock", "part"]
    concentric: Literal["auto", "countersink", "part"]
    shared_lines: Literal["auto", "split", "keep"]
    gap: Length
    tolerance: Length
    copies: int
    rotations: str | Sequence[float] | None
    mirror: bool
    strict: bool


class PairOptions(ReadOptions, total=False):
    sheet: str | tuple[Length, Length] | None
    strip: Length | None
    spacing: Length
    margin: Length
    objective: Literal["box", "hull"]
    shape: Literal["convex", "true"]
    max_cluster: int | None
    effort: float
    export: Names
    cut_list_units: str


@dataclass(frozen=True)
class Settings:
    units: str | None = None
    layers: tuple[str, ...] = ()
    mark_layers: tuple[str, ...] = ()
    ignore_layers: tuple[str, ...] = ()
    linetypes: tuple[str, ...] = ()
    mark_linetypes: tuple[str, ...] = ()
    ignore_linetypes: tuple[str, ...] = ()
    mark_area: tuple[Area, ...] = ()
    ignore_area: tuple[Area, ...] = ()
    frame: str = "auto"
    concentric: str = "auto"
    shared_lines: str = "auto"
    gap: float = tolerances.GAP
    tolerance: float = tolerances.CURVE
    copies: int = 1
    rotations: Rotations = None
    mirror: bool = False
    strict: bool = False
    sheet: Stock | None = None
    strip: float | None = None
    spacing: float = 0.0
    margin: float = 0.0
    objective: str = "box"
    shape: str = "convex"
    max_cluster: int = 2
    effort: float = 1.0
    export: tuple[str, ...] = ()
    cut_list_units: str = "mm"

    def stock(self, strip_height: float | None = None) -> Stock:
        """The stock that the options name or, failing that, the strip that the input names."""
        if self.sheet and self.strip:
            raise OptionError("--sheet and --strip exclude each other; give one of them")
        stock = self.sheet or Stock(height=self.strip or strip_height or math.inf)
        if min(stock) <= 2 * self.margin:
            raise OptionError(f"--margin {self.margin:g} leaves nothing of the {stock}; give a smaller margin")
        return stock


def checked(**options: object) -> Settings:
    """Settings from options of the command line or the Python API. None stands for the default."""
    values = {}
    for name, given in options.items():
        if name not in _PARSERS:
            raise OptionError(f"there is no option {name!r}; the options are {', '.join(_PARSERS)}")
        try:
            if given is not None:
                values[name] = _PARSERS[name](given)
        except (ValueError, TypeError) as error:
            raise OptionError(f"--{name.replace('_', '-')}: {error}") from None
    return Settings(**values)


def parse_rotations(given: str | Sequence[float]) -> Rotations:
    if isinstance(given, str) and given.strip().lower() in ("any", "free", "all"):
        return None
    try:
        items = re.split(r"[\s,;/|°]+", given) if isinstance(given, str) else given
        angles = [float(item) for item in items if item != ""]
    except ValueError:
        angles = []
    if not 0 < len(angles) <= 360 or not all(map(math.isfinite, angles)):
        raise ValueError(f"{given!r} is not a list of up to 360 angles; write 'any', or degrees such as 0,180")
    return tuple(sorted({angle % 360 for angle in angles}))


def _length(least: float) -> Callable[[Length], float]:
    def parse(given: Length) -> float:
        length = millimetres(given) if isinstance(given, str) else float(given)
        if not least <= length <= limits.LENGTH:
            raise ValueError(f"{given!r} is out of range; give a length from {least:g} mm up")
        return length

    return parse


def _sheet(given: str | tuple[Length, Length]) -> Stock:
    sides = re.split(r"[xX×*]", given) if isinstance(given, str) else [str(side) for side in given]
    if len(sides) != 2:
        raise ValueError(f"{given!r} is not a sheet size; write width x height, such as 2500x1250 or 48x96in")
    (width, width_unit), (height, height_unit) = map(split_length, sides)
    sizes = (
        width * MILLIMETRES[width_unit or height_unit or "mm"],
        height * MILLIMETRES[height_unit or width_unit or "mm"],
    )
    return Stock(*(_length(tolerances.SPECK)(round(size, 10)) for size in sizes))


def _names(given: Names) -> tuple[str, ...]:
    items = [given] if isinstance(given, str) else given
    return tuple(name.strip() for item in items for name in item.split(",") if name.strip())


def _areas(given: str | Sequence[str | Area]) -> tuple[Area, ...]:
    areas = []
    for item in [given] if isinstance(given, str) else given:
        try:
            x0, y0, x1, y1 = map(float, item.split(",") if isinstance(item, str) else item)
        except ValueError:
            raise ValueError(f"{item!r} is not an area; give two corners as x0,y0,x1,y1") from None
        areas.append((min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)))
    return tuple(areas)


def _choice(*choices: str) -> Callable[[str], str]:
    def parse(given: str) -> str:
        if str(given).lower() not in choices:
            raise ValueError(f"{given!r} is not one of {', '.join(choices)}")
        return str(given).lower()

    return parse


def _count(given: int) -> int:
    if isinstance(given, str) or not given >= 1 or given % 1:
        raise ValueError(f"{given!r} is not a whole number from 1 up")
    return int(given)


def _effort(given: float) -> float:
    if not 0 <= given <= limits.EFFORT:
        raise ValueError(f"{given!r} is out of range; give a number from 0 to {limits.EFFORT}")
    return float(given)


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "units": unit_named,
    **dict.fromkeys(["layers", "mark_layers", "ignore_layers"], _names),
    **dict.fromkeys(["linetypes", "mark_linetypes", "ignore_linetypes"], _names),
    **dict.fromkeys(["mark_area", "ignore_area"], _areas),
    "frame": _choice("auto", "stock", "part"),
    "concentric": _choice("auto", "countersink", "part"),
    "shared_lines": _choice("auto", "split", "keep"),
    **dict.fromkeys(["gap", "spacing", "margin"], _length(0)),
    "tolerance": _length(tolerances.FINEST_CURVE),
    **dict.fromkeys(["copies", "max_cluster"], _count),
    "rotations": parse_rotations,
    **dict.fromkeys(["mirror", "strict"], bool),
    "sheet": _sheet,
    "strip": _length(tolerances.SPECK),
    "objective": _choice("box", "hull"),
    "shape": _choice("convex", "true"),
    "effort": _effort,
    "export": lambda given: tuple(dict.fromkeys(map(_choice(*EXPORTS), _names(given)))),
    "cut_list_units": unit_named,
}
