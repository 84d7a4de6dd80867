"""PackingSolver's integer grid, shared by the files for it and the reading of its answer.

Its rectangle solver knows neither kerf nor trim. So every item is grown by the spacing, and the bin is the
sheet less its margins plus one spacing, which suits the guillotine solver just as well.
"""

import math
from decimal import Decimal
from typing import NamedTuple

from pipeline.model import Cluster, Result, Stock

_MOST_UNITS = 1_000_000
"""Along a bin: fine enough to lose nothing that matters, and far from overflowing an area."""


class Scale(NamedTuple):
    per_millimetre: Decimal
    spacing: Decimal
    margin: Decimal

    @classmethod
    def of(cls, result: Result, stock: Stock) -> "Scale":
        longest = stock.height if stock.is_strip else max(stock)
        power = Decimal(10) ** math.floor(math.log10(_MOST_UNITS / longest))
        return cls(power, Decimal(repr(result.spacing)), Decimal(repr(result.margin)))

    def item(self, cluster: Cluster) -> tuple[int, int]:
        """Rounded up."""
        width, height = (
            (Decimal(repr(side)) + self.spacing) * self.per_millimetre for side in (cluster.width, cluster.height)
        )
        return math.ceil(width), math.ceil(height)

    def bin_side(self, side: float) -> int:
        """Rounded down."""
        return math.floor((Decimal(repr(side)) - 2 * self.margin + self.spacing) * self.per_millimetre)

    def on_sheet(self, units: int) -> float:
        return float(units / self.per_millimetre + self.margin)
