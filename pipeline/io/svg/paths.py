"""Paths and basic shapes as entities. Béziers become splines and arcs stay arcs, so nothing is flattened."""

import cmath
import math
import re
from collections.abc import Iterator, Mapping

from pipeline import tolerances
from pipeline.drawing.entities.entity import Entity, Style, arc
from pipeline.drawing.entities.subpaths import Segment, bezier, closed, joined, straight
from pipeline.io.svg.coordinates import NUMBER, Viewport, numbers

SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")

Geometry = Mapping[str, str]
"""A shape's attributes, with its CSS properties over them."""

_COMMAND = re.compile(r"[\s,]*([MZLHVCSQTA])", re.IGNORECASE)
_NUMBER, _FLAG, _END = re.compile(rf"[\s,]*({NUMBER})"), re.compile(r"[\s,]*([01])"), re.compile(r"[\s,]*\Z")
_ARGUMENTS = {"M": "nn", "L": "nn", "H": "n", "V": "n", "C": "n" * 6, "S": "n" * 4, "Q": "n" * 4, "T": "nn"}
_ARGUMENTS |= {"A": "nnnffnn", "Z": ""}


def subpaths(kind: str, geometry: Geometry, viewport: Viewport, style: Style, *, filled: bool) -> list[list[Entity]]:
    """The entities of each subpath of a shape, in user units. Raises ValueError for a shape that cannot be read.

    A `filled` shape is closed, whether it says so or not.
    """
    if kind in ("circle", "ellipse"):
        return [_round(geometry, kind, viewport, style)]
    commands = _commands(_path_data(geometry, kind, viewport))
    return [list(joined(segments, style)) for segments in _subpaths(commands, filled)]


def _radii(geometry: Geometry, viewport: Viewport) -> tuple[float, float]:
    """The radii along x and y. One that is missing, `auto` or negative is as long as the other."""
    given = [viewport.length(geometry[f"r{axis}"], axis) for axis in "xy" if geometry.get(f"r{axis}", "auto") != "auto"]
    radii = [radius for radius in given if radius >= 0] or [0.0]
    return radii[0], radii[-1]


def _round(geometry: Geometry, kind: str, viewport: Viewport, style: Style) -> list[Entity]:
    centre = viewport.point(geometry, "cx", "cy")
    across, up = (viewport.length(geometry.get("r"), "r"),) * 2 if kind == "circle" else _radii(geometry, viewport)
    if min(across, up) <= 0:
        return []
    if across == up:
        return [arc(centre, across, 0, math.tau, style, "circle")]
    return [Entity("ellipse", (centre, centre + across, centre + 1j * up), (0, math.tau), style)]


def _path_data(geometry: Geometry, kind: str, viewport: Viewport) -> str:
    if kind == "path":
        return "" if geometry.get("d") == "none" else geometry.get("d", "")
    if kind == "line":
        start, end = viewport.point(geometry, "x1", "y1"), viewport.point(geometry, "x2", "y2")
        return f"M {start.real} {start.imag} {end.real} {end.imag}"
    if kind != "rect":
        points = " ".join(map(str, numbers(geometry.get("points", ""))))
        return points and f"M {points} {'Z' if kind == 'polygon' else ''}"
    corner, size = viewport.point(geometry, "x", "y"), viewport.point(geometry, "width", "height")
    if min(size.real, size.imag) <= 0:
        return ""
    rx, ry = (
        max(0, min(radius, side / 2))
        for radius, side in zip(_radii(geometry, viewport), (size.real, size.imag), strict=True)
    )
    rx, ry = (rx, ry) if rx and ry else (0, 0)
    left, top, right, bottom = corner.real, corner.imag, (corner + size).real, (corner + size).imag
    turn = f"A {rx} {ry} 0 0 1"
    return (
        f"M {left + rx} {top} H {right - rx} {turn} {right} {top + ry} V {bottom - ry} {turn} {right - rx} {bottom} "
        f"H {left + rx} {turn} {left} {bottom - ry} V {top + ry} {turn} {left + rx} {top} Z"
    )


def _commands(data: str) -> Iterator[tuple[str, list[float]]]:
    at, command = 0, ""
    while not _END.match(data, at):
        if match := _COMMAND.match(data, at):
            command, at = match[1], match.end()
        elif command in ("", "Z", "z"):
            raise ValueError(f"its data is not understood at {data[at : at + 20]!r}")
        values = []
        for argument in _ARGUMENTS[command.upper()]:
            if not (match := (_FLAG if argument == "f" else _NUMBER).match(data, at)):
                raise ValueError(f"its data lacks a number at {data[max(0, at - 10) : at + 10]!r}")
            values.append(float(match[1]))
            at = match.end()
        yield command, values
        command = {"M": "L", "m": "l"}.get(command, command)


def _subpaths(commands: Iterator[tuple[str, list[float]]], filled: bool) -> Iterator[list[Segment]]:
    segments: list[Segment] = []
    here = start = control = 0j
    last = ""
    for command, values in commands:
        kind, origin = command.upper(), here if command.islower() else 0j
        given = [origin + complex(x, y) for x, y in zip(values[::2], values[1::2], strict=False)]
        end = given[-1] if given else here
        if kind in "MZ":
            if segments:
                yield closed(segments, here, start) if kind == "Z" or filled else segments
            segments, end = [], start if kind == "Z" else end
            start = end
        elif kind in "LHV":
            if kind == "H":
                end = complex(origin.real + values[0], here.imag)
            elif kind == "V":
                end = complex(here.real, origin.imag + values[0])
            segments += straight(here, end)
        elif kind == "A":
            end = origin + complex(*values[5:])
            segments += _arc(here, end, *values[:5])
        else:
            follows = last in ("C", "S") if kind == "S" else last in ("Q", "T")
            first = given[0] if kind in "CQ" else 2 * here - control if follows else here
            control = given[-2] if kind in "CS" else first
            inner = (first, control) if kind in "CS" else ((here + 2 * first) / 3, (end + 2 * first) / 3)
            segments += bezier(here, *inner, end)
        here, last = end, kind
    if segments:
        yield closed(segments, here, start) if filled else segments


def _arc(
    start: complex, end: complex, rx: float, ry: float, tilt: float, is_large: float, is_positive: float
) -> list[Segment]:
    """The segment of an SVG arc command, worked out where the ellipse is the unit circle.

    Radii that are too small grow until they reach.
    """
    if start == end or not rx or not ry:
        return straight(start, end)
    turn = cmath.rect(1, math.radians(tilt))
    half = (end - start) / 2 / turn
    half = complex(half.real / abs(rx), half.imag / abs(ry))
    growth = max(1.0, abs(half))
    half /= growth
    sweep = 2 * math.asin(min(1.0, abs(half)))
    sweep = (math.tau - sweep if is_large else sweep) * (1 if is_positive else -1)
    if math.isclose(abs(rx), abs(ry), rel_tol=tolerances.ROUNDING):
        return [Segment("polyline", (start, end), (math.tan(sweep / 4),))]
    u, v = turn * abs(rx) * growth, 1j * turn * abs(ry) * growth
    middle_to_centre = 1j * half / math.tan(sweep / 2)
    centre = (start + end) / 2 + u * middle_to_centre.real + v * middle_to_centre.imag
    first = cmath.phase(-half - middle_to_centre) + min(0, sweep)
    return [Segment("ellipse", (centre, centre + u, centre + v), (first, first + abs(sweep)))]
