"""What a packer is given, and what it answers."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline import tolerances
from pipeline.model import Floats, Integers, Points, Stock

UNLIMITED = 10**9

_LONGEST_ROW = 50
"""Rectangles whose rounding can add up along one side of a sheet."""


class Rectangles(NamedTuple):
    sizes: Floats
    """(n, 2) float: width and height."""
    counts: Integers
    can_turn: NDArray[np.bool_]

    def slack(self, stock: Stock) -> float:
        """Enough to let rectangles that fit exactly pass, whatever the rounding in their sum."""
        return 2 * tolerances.ROUNDING * min(max(stock), _LONGEST_ROW * float(self.sizes.max()))


class Bin(NamedTuple):
    """One kind of sheet."""

    size: Stock
    cost: float = 1.0
    available: int = UNLIMITED


class Packed(NamedTuple):
    """One layout, cut `repeats` times."""

    kinds: Integers
    corners: Points
    turned: NDArray[np.bool_]
    repeats: int = 1
    bin: int = 0

    def reach(self, sizes: Floats) -> Floats:
        """(n, 2) float: the upper right corners."""
        return self.corners + np.where(self.turned[:, None], sizes[self.kinds, ::-1], sizes[self.kinds])

    def area_used(self, sizes: Floats, stock: Stock) -> float:
        """The sheet less the larger offcut that one straight cut takes off."""
        right, top = self.reach(sizes).max(axis=0)
        return float(min(right * stock.height, top * stock.width))


def merged(layouts: Iterable[Packed]) -> list[Packed]:
    """Sheets that hold the same rectangles are cut alike."""
    alike: dict[tuple[int, bytes], Packed] = {}
    for layout in layouts:
        key = layout.bin, np.sort(layout.kinds).tobytes()
        alike[key] = layout._replace(repeats=layout.repeats + (alike[key].repeats if key in alike else 0))
    return list(alike.values())
