"""LightBurn's shapes as entities, each about its own origin. What cannot be read raises ValueError or LookupError."""

import cmath
import math
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from pipeline import limits, tolerances
from pipeline.drawing.entities import subpaths, texts
from pipeline.drawing.entities.entity import Affine, Entity, Style, arc, polygon

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_VERTEX = re.compile(rf"\s*V\s*({_NUMBER})\s+({_NUMBER})((?:\s*(?:S|c[01][xy]{_NUMBER}))*)\s*")
_HANDLE = re.compile(rf"(c[01][xy])({_NUMBER})")
_PRIMITIVE = re.compile(r"\s*([LB])\s*(\d+)\s+(\d+)\s*")
_QUARTER_BULGE = math.tan(math.pi / 8)


class _Vertex(NamedTuple):
    at: complex
    leaving: complex
    arriving: complex
    """The control points of the Béziers that start and end at it."""

    @classmethod
    def of(cls, x: str, y: str, handles: Mapping[str, str]) -> "_Vertex":
        """A lone x of 1 stands for no handle, and a coordinate of 0 may be left out."""
        at, points = complex(float(x), float(y)), []
        for name in ("c0", "c1"):
            across, up = handles.get(f"{name}x"), handles.get(f"{name}y")
            points.append(at if up is None and across in (None, "1") else complex(float(across or 0), float(up or 0)))
        return cls(at, *points)


class SharedLists:
    """A project's lists of vertices and of primitives. A path that is a copy of another has only their ids."""

    def __init__(self, root: Element) -> None:
        self._texts = {
            (tag, shape.get(key)): text
            for shape in reversed(list(root.iter()))
            for tag, key in (("VertList", "VertID"), ("PrimList", "PrimID"))
            if key in shape.attrib and (text := shape.findtext(tag)) is not None
        }

    def text(self, shape: Element, tag: str) -> str:
        """The shape's VertList or PrimList."""
        own = shape.findtext(tag)
        if (text := self._texts.get((tag, shape.get(tag.replace("List", "ID")))) if own is None else own) is None:
            raise ValueError(f"its {tag} is missing")
        return text.strip()


def transform_of(shape: Element) -> Affine:
    """The map from the shape's coordinates to those of its group."""
    a, b, c, d, e, f = map(float, shape.findtext("XForm", "1 0 0 1 0 0").split())
    return Affine.from_axes(complex(a, b), complex(c, d), complex(e, f))


def entities_of(shape: Element, lists: SharedLists, style: Style) -> list[Entity]:
    """A path, a rectangle, an ellipse, a polygon, or a text that has no outlines."""
    kind = shape.get("Type")
    if kind == "Path":
        return list(_path(*(_spelled_out(shape) if shape.find("V") is not None else _listed(shape, lists)), style))
    if kind == "Rect":
        return _rectangle(float(shape.attrib["W"]), float(shape.attrib["H"]), float(shape.get("Cr", 0)), style)
    if kind == "Text":
        return _text(shape, style)
    if kind not in ("Ellipse", "Polygon"):
        raise ValueError("its kind is not known")
    across, up = (abs(float(shape.attrib[radius])) for radius in ("Rx", "Ry"))
    if kind == "Polygon":
        sides = min(int(shape.attrib["N"]), limits.ENTITIES)
        corners = (cmath.rect(1, math.tau * k / sides) for k in range(sides))
        return [polygon([complex(across * z.real, up * z.imag) for z in corners], style)]
    if math.isclose(across, up, abs_tol=tolerances.FINEST_CURVE):
        return [arc(0j, across, 0, math.tau, style, "circle")] * bool(across)
    return [Entity("ellipse", (0j, complex(across), 1j * up), (0, math.tau), style)] * bool(across and up)


def _rectangle(width: float, height: float, radius: float, style: Style) -> list[Entity]:
    """A radius below zero bites the corners out."""
    half = complex(abs(width), abs(height)) / 2
    corners = [half, -half.conjugate(), -half, half.conjugate()]
    if not (reach := min(abs(radius), half.real, half.imag)):
        return [polygon(corners, style)]
    segments: list[subpaths.Segment] = []
    for k, corner in enumerate(corners):
        start, end = corner - reach * 1j ** (k + 1), corner + reach * 1j ** (k + 2)
        segments.append(subpaths.Segment("polyline", (start, end), (math.copysign(_QUARTER_BULGE, radius),)))
        segments += subpaths.straight(end, corners[(k + 1) % 4] - reach * 1j ** (k + 2))
    return list(subpaths.joined(segments, style))


def _text(shape: Element, style: Style) -> list[Entity]:
    height, lines = texts.CAPITAL_HEIGHT * float(shape.get("H", 1)), shape.get("Str", "").splitlines()
    column, from_the_top = (min(2, abs(int(shape.get(name, 1)))) for name in ("Ah", "Av"))
    content = r"\P".join(map(texts.as_content, lines))
    text = Entity("mtext", (0j, complex(height), 1j * height), (column, 3 - from_the_top, 0), style, content)
    return [text] * bool(height and "".join(lines).strip())


_Path = tuple[list[_Vertex], list[tuple[str, int, int]]]


def _spelled_out(shape: Element) -> _Path:
    """A path as .lbrn has it."""
    vertices = [_Vertex.of(v.get("vx", "0"), v.get("vy", "0"), v.attrib) for v in shape.findall("V")]
    return vertices, [(p.get("T", "L"), int(p.get("p0", 0)), int(p.get("p1", 0))) for p in shape.findall("P")]


def _listed(shape: Element, lists: SharedLists) -> _Path:
    """A path as .lbrn2 has it."""
    listed, primitives = lists.text(shape, "VertList"), lists.text(shape, "PrimList")
    vertices = [_Vertex.of(x, y, dict(_HANDLE.findall(handles))) for x, y, handles in _all_of(_VERTEX, listed)]
    if primitives in ("LineClosed", "LineOpen"):
        order = [*range(len(vertices)), *[0] * (primitives == "LineClosed")]
        return vertices, [("L", *ends) for ends in pairwise(order)]
    return vertices, [(kind, int(start), int(end)) for kind, start, end in _all_of(_PRIMITIVE, primitives)]


def _all_of(pattern: re.Pattern[str], text: str) -> list[tuple[str, ...]]:
    if rest := pattern.sub("", text):
        raise ValueError(f"{rest[:20]!r} in its list is not understood")
    return pattern.findall(text)


def _path(vertices: list[_Vertex], primitives: list[tuple[str, int, int]], style: Style) -> Iterator[Entity]:
    run: list[subpaths.Segment] = []
    for kind, first, last in primitives:
        start, end = vertices[first], vertices[last]
        if kind not in ("L", "B"):
            raise ValueError(f"its segments of the kind {kind!r} are not known")
        if run and run[-1].points[-1] != start.at:
            yield from subpaths.joined(run, style)
            run = []
        curve = (start.at, start.leaving, end.arriving, end.at)
        run += subpaths.bezier(*curve) if kind == "B" else subpaths.straight(start.at, end.at)
    yield from subpaths.joined(run, style)
