"""Numbers as a shop reads them, in its own unit."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from pipeline import tolerances
from pipeline.model import Margins
from pipeline.units import FINEST_FRACTION, MILLIMETRES, POUND

_DECIMALS = {"mm": 1, "cm": 2, "m": 4, "in": 3, "ft": 4}
_LARGE_AREA = 1e5
"""mm²."""


class UnitFormatter(NamedTuple):
    """Writes lengths and areas, which are given in mm and mm², in a shop's unit."""

    unit: str = "mm"

    @property
    def _large_unit(self) -> str:
        return "ft" if self.unit in ("in", "ft") else "m"

    def number(self, length: float) -> str:
        """A length without its unit. Inches that are a whole number of 64ths are written as on a tape measure."""
        value = length / MILLIMETRES[self.unit]
        steps = Fraction(round(value * FINEST_FRACTION), FINEST_FRACTION)
        if self.unit == "in" and steps % 1 and abs(value - steps) * MILLIMETRES["in"] < tolerances.SAME:
            return f"{int(steps) or ''} {steps % 1}".strip()
        decimals = _DECIMALS[self.unit] + (length < 10)
        return f"{value:z.{decimals}f}".rstrip("0").rstrip(".")

    def length(self, length: float) -> str:
        """A length with its unit, as in `12.5 mm`."""
        return f"{self.number(length)} {self.unit}"

    def sides(self, width: float, height: float) -> str:
        """A size without its unit, as in `600 x 400`."""
        return f"{self.number(width)} x {self.number(height)}"

    def size(self, width: float, height: float) -> str:
        """A size with its unit, as in `600 x 400 mm`."""
        return f"{self.sides(width, height)} {self.unit}"

    def distance(self, length: float) -> str:
        """A long length, in metres or feet."""
        return f"{length / MILLIMETRES[self._large_unit]:,.2f} {self._large_unit}"

    def area(self, area: float, like: float | None = None) -> str:
        """An area with its unit: the one that suits `like`, if given, so that two areas are easily compared."""
        if abs(like or area) >= _LARGE_AREA:
            unit = self._large_unit
            return f"{area / MILLIMETRES[unit] ** 2:,.{3 if unit == 'm' else 2}f} {unit}²"
        square = MILLIMETRES[self.unit] ** 2
        return f"{area / square:,.{0 if abs(like or area) >= 1000 * square else 2}f} {self.unit}²"

    def weight(self, kilograms: float) -> str:
        """A weight with its unit: pounds beside inches and feet. A light one has three significant digits."""
        value, unit = (kilograms / POUND, "lb") if self._large_unit == "ft" else (kilograms, "kg")
        return f"{value:,.{max(1, 2 - math.floor(math.log10(value)))}f} {unit}"

    def margins(self, margins: Margins) -> str:
        """Margins in words, as in `10 mm all round` or `left 10, bottom 0, right 5, top 0 mm`."""
        if margins.is_even:
            return f"{self.length(margins.left)} all round"
        return ", ".join(f"{side} {self.number(width)}" for side, width in margins._asdict().items()) + f" {self.unit}"

    def material(self, material: tuple[str, float | None]) -> str:
        """A material's name and thickness, as in `oak 19 mm`."""
        name, thickness = material
        return f"{name} {self.length(thickness) if thickness else ''}".strip()


def money(amount: float) -> str:
    """An amount with two decimals and no sign of a currency: it is in whichever the stock list has."""
    return f"{amount:,.2f}"


def shortened(words: str, most: int) -> str:
    """The words in at most so many letters. They lose their middle, since names often differ only at the end."""
    return words if len(words) <= most else f"{words[: most // 2]}…{words[len(words) - (most - 1) // 2 :]}"


def ranges(numbers: Sequence[int]) -> str:
    """Ascending numbers with their runs shortened, as in `1-3, 5`."""
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda item: item[1] - item[0]))
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
