"""What a program may hand over in place of files: Shapely polygons, and DataFrames."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
import shapely

from pipeline import limits, tolerances
from pipeline.drawing.parts.drafts import Draft, plain_contour
from pipeline.errors import InputError
from pipeline.io.tables.files.frames import Frame, as_data_frame
from pipeline.model import without_repeats
from pipeline.paths import user_path
from pipeline.units import MILLIMETRES

if TYPE_CHECKING:
    import pandas as pd

Answer: TypeAlias = "str | PathLike[str] | pd.DataFrame"
Input: TypeAlias = "Answer | shapely.Polygon | shapely.MultiPolygon"


class Shape(NamedTuple):
    """One of the inputs that should be a polygon, with its index among them."""

    geometry: object
    position: int

    def __str__(self) -> str:
        return f"shape {self.position + 1}"

    def drafts(self, unit: str | None) -> list[Draft]:
        """Its parts. Raises InputError, which names it, if it is no valid polygon."""
        try:
            return drafts_of(self.geometry, str(self), str(self), unit)
        except InputError as error:
            raise InputError(f"{self} (index {self.position}): {error}") from None


Source = Path | Frame | Shape


def sources_of(given: object) -> list[Source]:
    """One input or several, each as what it is. Several DataFrames are told apart by their numbers."""
    is_one = (
        isinstance(given, str | bytes | Mapping) or as_data_frame(given) is not None or not isinstance(given, Iterable)
    )
    items = list(given) if isinstance(given, Iterable) and not is_one else [given]
    sources: list[Source] = []
    for position, item in enumerate(items):
        if isinstance(item, str | PathLike):
            sources.append(user_path(item))
        elif (data := as_data_frame(item)) is not None:
            sources.append(Frame(data) if len(items) == 1 else Frame(data, f"DataFrame {position + 1}"))
        else:
            sources.append(Shape(item, position))
    return sources


def drafts_of(geometry: object, source: str, name: str, unit: str | None) -> list[Draft]:
    """A part for a polygon, or for each of a multipolygon's. Raises InputError for anything else."""
    if not isinstance(geometry, shapely.Polygon | shapely.MultiPolygon):
        remedy = "read it with shapely.from_wkt" if isinstance(geometry, str) else "give a shapely.Polygon"
        raise InputError(
            f"this is {'None' if geometry is None else f'a {type(geometry).__name__}'}, and no polygon; {remedy}"
        )
    if shapely.get_num_coordinates(geometry) > limits.POINTS:
        raise InputError(f"the polygon has more than the limit of {limits.POINTS:,} points; simplify it")
    if geometry.is_empty:
        raise InputError("the polygon is empty; give it an outline, or leave it out")
    scale = MILLIMETRES[unit or "mm"]
    if not np.abs(shapely.get_coordinates(geometry)).max() < limits.COORDINATE / scale:
        raise InputError("a coordinate of the polygon is not finite, or far too large; mend it")
    if not geometry.is_valid:
        raise InputError(
            f"the polygon is not valid ({shapely.is_valid_reason(geometry)}); mend it, perhaps with shapely.make_valid"
        )
    drafts = []
    for polygon in (polygon for polygon in shapely.get_parts(geometry) if not polygon.is_empty):
        if 2 * polygon.area / polygon.length * scale < tolerances.SPECK:
            raise InputError(f"the polygon is thinner than {tolerances.SPECK:g} mm; check units, or leave it out")
        rings = (without_repeats(shapely.get_coordinates(ring) * scale) for ring in shapely.get_rings(polygon))
        outline, *holes = map(plain_contour, rings)
        drafts.append(Draft(source, name, outline, holes))
    return drafts
