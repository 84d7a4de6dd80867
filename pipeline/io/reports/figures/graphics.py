"""Shapes as SVG paths, and the templates that show them."""

from collections.abc import Iterable, Mapping

import jinja2
import numpy as np
import shapely

from pipeline.model import Bands, Member, Part, Points, Pose, bounds_of
from pipeline.sketch import FILLS
from pipeline.wording import counted

_NO_CONTROLS = dict.fromkeys(range(32), " ")
"""Turns control characters into spaces, since XML has no way to write them."""

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("pipeline.io.reports"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=lambda value: value.translate(_NO_CONTROLS) if type(value) is str else value,
)
TEMPLATES.globals["counted"] = counted
_DETAIL = 1 / 1500
"""The tolerance of a drawn outline, as a share of the part's size: finer than a printed page shows."""


def color(index: int) -> str:
    """The fill colour for the part of this index. The colours repeat."""
    return FILLS[index % len(FILLS)]


def path(lines: Iterable[Points], precision: float, *, closed: bool = True) -> str:
    """SVG path data for these polylines, with as many decimals as `precision` needs."""
    digits = max(0, int(np.ceil(-np.log10(precision))))
    return "".join(
        "M" + " ".join(f"{value:.12g}" for value in np.round(line, digits).ravel().tolist()) + ("Z" if closed else "")
        for line in lines
    )


def css_string(words: str) -> str:
    """The words as the inside of a CSS string, with all but plain letters and digits escaped."""
    return "".join(letter if letter.isascii() and letter.isalnum() else f"\\{ord(letter):x} " for letter in words)


def transform(pose: Pose) -> str:
    """The pose as the value of an SVG `transform` attribute."""
    turn = f" rotate({pose.angle:.6g})" if pose.angle else ""
    return f"translate({pose.x:.8g} {pose.y:.8g}){turn}{' scale(-1 1)' if pose.mirror else ''}"


def rings_of(shape: shapely.Polygon, detail: float) -> list[Points]:
    """The polygon's outline and holes, simplified to within `detail`."""
    return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.simplify(shape, detail))]


def outline_of(part: Part) -> str:
    """SVG path data for a part's outline and holes, simplified to what a page shows."""
    detail = _DETAIL * float(np.ptp(part.outline, axis=0).max())
    return path(rings_of(part.polygon, detail), detail)


def _banded_edges(part: Part, bands: Bands) -> str:
    left, bottom, right, top = bounds_of(part.outline)
    corners = np.array([(left, bottom), (right, bottom), (left, top), (right, top)])
    edges = (corners[ends] for ends, band in zip(([0, 1], [2, 3], [0, 2], [1, 3]), bands, strict=True) if band)
    return path(edges, _DETAIL * max(right - left, top - bottom), closed=False)


class PartSymbols:
    """Gathers each part's path and colour in `paths`, once, when the part is first drawn."""

    def __init__(self, numbers: Mapping[Part, int]) -> None:
        self.numbers = numbers
        self.paths: dict[int, tuple[str, str]] = {}
        self.bands: dict[int, str] = {}
        """The path of the banded edges of each part that has any."""

    def use(self, member: Member) -> tuple[int, str, str]:
        """The part's number, transform and name, for an SVG `use` element. Its symbol is added if it is new."""
        part, number = member.part, self.numbers[member.part]
        if number not in self.paths:
            self.paths[number] = outline_of(part), color(number - 1)
            if part.bands:
                self.bands[number] = _banded_edges(part, part.bands)
        return number, transform(member.pose), part.id
