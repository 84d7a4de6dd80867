"""Tables that a program hands over in memory, as rows of text like those of a file."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, cast

import shapely

from pipeline import limits
from pipeline.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

GEOMETRY = "geometry"
_HEADER = -1
"""The number of the header's line. The rows count from 0, as in `iloc`."""


def as_data_frame(given: object) -> "pd.DataFrame | None":
    """A DataFrame as it is, and a Series of shapes whose index names them as one; None for anything else."""
    if not (pandas := sys.modules.get("pandas")):
        return None  # It is slow to import, and whoever has a DataFrame has done that.
    is_named = isinstance(given, pandas.Series) and not isinstance(given.index, pandas.RangeIndex)
    if is_named and shapely.is_geometry((series := cast("pd.Series", given)).to_numpy(object)).any():
        return series.to_frame(GEOMETRY)
    return cast("pd.DataFrame", given) if isinstance(given, pandas.DataFrame) else None


@dataclass(frozen=True, eq=False)
class Frame:
    """A DataFrame, with what messages call it."""

    data: "pd.DataFrame"
    name: str = "the DataFrame"

    def __str__(self) -> str:
        return self.name

    @cached_property
    def _geometry_column(self) -> int | None:
        """The place of a GeoDataFrame's geometry, of the column `geometry`, or else of the first that holds shapes."""
        headings = [str(heading).strip().casefold() for heading in self.data.columns]
        active = str(getattr(self.data, "active_geometry_name", GEOMETRY)).casefold()
        named = (headings.index(name) for name in (active, GEOMETRY) if name in headings)
        holding = (k for k in range(len(headings)) if shapely.is_geometry(self.data.iloc[:, k].to_numpy(object)).any())
        return next(chain(named, holding), None)

    @property
    def has_geometries(self) -> bool:
        """Whether it has a column of shapes."""
        return self._geometry_column is not None

    def geometries(self) -> dict[int, object]:
        """What each row has in that column, by its line; None for a missing value."""
        if self._geometry_column is None:
            return {}
        column = self.data.iloc[:, self._geometry_column]
        return {
            k: None if missing else shape for k, (shape, missing) in enumerate(zip(column, column.isna(), strict=True))
        }

    def label(self, line: int) -> str:
        """The index of the row at this line."""
        return _text(self.data.index[line])

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        """The header and the rows, each with its number. A missing value is an empty cell."""
        if self.data.size > limits.CELLS:
            raise InputError(f"{self}: it has more than the limit of {limits.CELLS:,} cells; split it")
        shapes = self._geometry_column
        yield _HEADER, [GEOMETRY if k == shapes else str(heading) for k, heading in enumerate(self.data.columns)]
        rows = zip(self.data.itertuples(index=False, name=None), self.data.isna().to_numpy().tolist(), strict=True)
        for line, (values, missing) in enumerate(rows):
            cells = enumerate(zip(values, missing, strict=True))
            yield line, ["a shape" if k == shapes else "" if is_missing else _text(v) for k, (v, is_missing) in cells]


def _text(value: object) -> str:
    """A value as a cell. A column of whole numbers with a gap in it holds floats."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(float(value))
    return " ".join(map(_text, value)) if isinstance(value, list | tuple) else str(value)
