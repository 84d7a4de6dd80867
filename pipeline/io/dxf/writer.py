"""DXF files of sheets and clusters: plain entities in model space, in millimetres.

ezdxf makes the header and the tables. The entities are written here as text, ten times as fast, because
a production run has a million of them.
"""

import cmath
import io
import math
import re
from collections.abc import Iterator, Sequence
from typing import cast

import ezdxf
import numpy as np
import shapely
from ezdxf.document import Drawing

from pipeline import tolerances
from pipeline.drawing import fills
from pipeline.drawing.curves import spline_parts
from pipeline.drawing.entities import (
    APPLICATION,
    BY_LAYER,
    ROLE_PREFIX,
    SHEET_LAYER,
    Affine,
    Entity,
    Pen,
    Style,
    moved,
    polygon,
)
from pipeline.model import Cluster, Member, Part, Pose, Sheet, Supply, ring_area

_FIRST_HANDLE = 0x100000
_FIXED_VALUES = {
    r"\$HANDSEED\n  5\n": "FFFFFFF",
    r"\$TDU?(?:CREATE|UPDATE)\n 40\n": "2451545.0",
    r"\$(?:FINGERPRINT|VERSION)GUID\n  2\n": "{00000000-0000-0000-0000-000000000000}",
    r"DictionaryVariables\n280\n0\n  1\n[\w.]+ @ ": "2000-01-01T00:00:00+00:00",
}
_CLOSED, _PERIODIC, _RATIONAL, _PLANAR = 1, 2, 4, 8
_EXTERNAL_PATH, _POLYLINE_PATH = 1, 2
_SOLID_LINES = ("", "continuous", "bylayer", "byblock")


def _own_style(layer: str, color: int) -> Style:
    return Style(layer, Pen(color, None, "Continuous", (), -3))


_SHEET = _own_style(SHEET_LAYER, 8)
_REMNANT = _own_style("REMNANT", 7)
_HULL = _own_style("HULLPAIR_HULL", 3)
_RECTANGLE = _own_style("HULLPAIR_RECTANGLE", 8)
_LABEL = _own_style("HULLPAIR_LABEL", 30)


def _name(text: str) -> str:
    return re.sub(r'[<>/\\":;?*|,=`\x00-\x1f]', "_", text)[:255] or "0"


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]", " ", text)


def _rectangle(width: float, height: float, style: Style) -> Entity:
    return polygon([0j, complex(width), complex(width, height), complex(0, height)], style)


def _rings(supply: Supply, style: Style) -> list[Entity]:
    rings = shapely.get_rings(supply.shape) if supply.shape else []
    return [polygon((shapely.get_coordinates(ring)[:-1] @ (1, 1j)).tolist(), style) for ring in rings]


def _posed(member: Member) -> Iterator[Entity]:
    affine = Affine.from_pose(member.pose)
    for entity in cast(tuple[Entity, ...], member.part.entities):
        yield from moved(entity, affine)


class DxfWriter:
    """Writes any number of files for one set of parts."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._styles = list(dict.fromkeys(cast(Entity, entity).style for part in parts for entity in part.entities))
        self._frames: dict[tuple[Style, float, float], tuple[str, str, dict[Style, str]]] = {}

    def sheet(self, sheet: Sheet) -> bytes:
        outline = _rings(sheet.supply, _SHEET) or [_rectangle(sheet.width, sheet.height, _SHEET)]
        # Small parts first: one that lies in another's hole must be cut before the hole drops out.
        members = sorted(sheet.members(), key=lambda member: abs(ring_area(member.part.outline)))
        return self._file([_SHEET], sheet.width, sheet.height, outline, members)

    def remnant(self, supply: Supply) -> bytes:
        return self._file([_REMNANT], *supply.size, _rings(supply, _REMNANT), [])

    def part(self, part: Part) -> bytes:
        width, height = np.ptp(part.outline, axis=0).tolist()
        return self._file([_SHEET], width, height, [], [Member(part, Pose())])

    def clusters(self, clusters: Sequence[Cluster]) -> bytes:
        """In rows, each cluster once, with its hull, its rectangle and a label under it."""
        size = math.sqrt(sum(cluster.width * cluster.height for cluster in clusters) / len(clusters))
        gap, row_length = size / 5, 2 * size * math.sqrt(len(clusters))
        own: list[Entity] = []
        members: list[Member] = []
        x = y = row_height = width = 0.0
        for cluster in sorted(clusters, key=lambda cluster: -cluster.height):
            if x > row_length:
                x, y, row_height = 0.0, y + row_height + 2 * gap, 0.0
            corner = complex(x, y + gap)
            names = " + ".join(dict.fromkeys(part.id for part, _ in cluster.members))
            label = _one_line(f"{cluster.id} x{cluster.quantity}: {names}")[:120].replace("^", "^ ")
            height = min(gap / 3, (cluster.width + gap / 2) / len(label))
            anchor = corner - 1.6j * height
            own.append(Entity("text", (anchor, anchor + height, anchor + 1j * height), (0, 0, 1), _LABEL, label))
            own.append(polygon([complex(*point) + corner for point in cluster.hull.tolist()], _HULL))
            own += moved(_rectangle(cluster.width, cluster.height, _RECTANGLE), Affine(shift=corner))
            members += [Member(part, pose.then(Pose(x=x, y=y + gap))) for part, pose in cluster.members]
            x, row_height = x + cluster.width + gap, max(row_height, cluster.height)
            width = max(width, x)
        return self._file([_HULL, _RECTANGLE, _LABEL], width, y + row_height + gap, own, members)

    def _file(
        self, styles: list[Style], width: float, height: float, own: list[Entity], members: list[Member]
    ) -> bytes:
        key = styles[0], width, height
        if key not in self._frames:
            self._frames[key] = _frame(styles + self._styles, width, height)
        head, tail, common = self._frames[key]
        chunks = [head]
        for number, entities in enumerate([own, *map(_posed, members)]):
            for entity in entities:
                use = f"1000\n{entity.style.use}\n" if entity.style.use else ""
                group = f"1001\n{APPLICATION}\n1071\n{number}\n{use}" if number else ""
                name, body = _BODIES[entity.kind](entity)
                chunks.append(f"  0\n{name}\n  5\n{_FIRST_HANDLE + len(chunks):X}\n{common[entity.style]}{body}{group}")
        return "".join([*chunks, tail]).encode("utf-8", "replace")


def _frame(styles: list[Style], width: float, height: float) -> tuple[str, str, dict[Style, str]]:
    """The file before and after its entities, and the tags that the entities of each style start with."""
    drawing = ezdxf.new("R2010", units=4)
    drawing.appids.add(APPLICATION)
    model = drawing.modelspace()
    model.reset_extents((0, 0, 0), (width, height, 0))
    drawing.set_modelspace_vport(1.1 * max(height, width / 1.5), (width / 2, height / 2))
    layers: dict[str, Pen] = {}
    common = {}
    for style in styles:
        layer = _name(style.layer)
        if layer.casefold() not in layers:
            layers[layer.casefold()] = style.layer_pen
            _add_layer(drawing, layer, style)
        pen = style.pen
        if layers[layer.casefold()] != style.layer_pen:
            # Two drawings have a layer of this name in different pens; the second says its pen on each entity.
            source = style.layer_pen if pen.color == BY_LAYER and pen.true_color is None else pen
            pen = style.line_pen._replace(color=source.color, true_color=source.true_color, lineweight=pen.lineweight)
        tags = [(330, model.layout_key), (100, "AcDbEntity"), (8, layer)]
        if pen.linetype:
            tags.append((6, _linetype(drawing, pen)))
        if 0 < pen.color < BY_LAYER:
            tags.append((62, str(pen.color)))
        if pen.lineweight >= 0:
            tags.append((370, str(pen.lineweight)))
        if pen.true_color is not None:
            tags.append((420, str(pen.true_color)))
        common[style] = "".join(f"{code:3}\n{value}\n" for code, value in tags)
        if style.font and _font_style(style) not in drawing.styles:
            drawing.styles.add(_font_style(style), font=_one_line(style.font))
    head, marker, tail = _as_text(drawing).partition("  0\nSECTION\n  2\nENTITIES\n")
    return head + marker, tail, common


def _as_text(drawing: Drawing) -> str:
    """Without the time and the chance that ezdxf puts in, so that the same job always gives the same bytes."""
    for name in sorted(drawing.entitydb.dxf_types_in_use()):
        drawing.classes.add_class(name)
    stream = io.StringIO()
    drawing.write(stream)
    text = stream.getvalue()
    for before, value in _FIXED_VALUES.items():
        text = re.sub(rf"(?m)^({before}).*", rf"\g<1>{value}", text)
    return text


def _add_layer(drawing: Drawing, name: str, style: Style) -> None:
    layer = drawing.layers.get(name) if name in drawing.layers else drawing.layers.add(name)
    pen = style.layer_pen
    layer.dxf.color = pen.color if 0 < pen.color < BY_LAYER else 7
    layer.dxf.linetype, layer.dxf.lineweight = _linetype(drawing, pen), pen.lineweight
    if pen.true_color is not None:
        layer.dxf.true_color = pen.true_color
    if style.layer_role:
        layer.description = ROLE_PREFIX + style.layer_role


def _linetype(drawing: Drawing, pen: Pen) -> str:
    if pen.linetype.casefold() in _SOLID_LINES:
        return "Continuous"
    if (name := _name(pen.linetype)) not in drawing.linetypes:
        drawing.linetypes.add(name, [sum(map(abs, pen.dashes)), *pen.dashes])
    return name


def _font_style(style: Style) -> str:
    return _name(style.font) if style.font else "Standard"


def _point(z: complex, code: int = 10) -> str:
    return f" {code}\n{z.real:.14g}\n {code + 10}\n{z.imag:.14g}\n {code + 20}\n0\n"


def _polyline(entity: Entity) -> tuple[str, str]:
    closed = len(entity.points) > 2 and entity.points[0] == entity.points[-1]
    points = entity.points[:-1] if closed else entity.points
    vertices = [f" 10\n{z.real:.14g}\n 20\n{z.imag:.14g}\n" for z in points]
    for k, bulge in enumerate(entity.values):
        vertices[k] += f" 42\n{bulge:.15g}\n" if bulge else ""
    return "LWPOLYLINE", f"100\nAcDbPolyline\n 90\n{len(points)}\n 70\n{closed:d}\n{''.join(vertices)}"


def _conic(entity: Entity) -> tuple[str, str]:
    """As c + forward·e^(it) + backward·e^(−it), run counter-clockwise as DXF wants it."""
    (centre, on_u, on_v), (start, end) = entity.points, entity.values
    forward, backward, _ = Affine.from_axes(on_u - centre, on_v - centre, 0)
    if abs(backward) > abs(forward):
        forward, backward, start, end = backward, forward, -end, -start
    if entity.kind == "ellipse":
        tilt, radius = (cmath.phase(forward) + cmath.phase(backward)) / 2, abs(forward) + abs(backward)
        first, last = ((t + cmath.phase(forward) - tilt) % math.tau for t in (start, end))
        if end - start > math.tau - tolerances.ROUNDING:
            first, last = 0.0, math.tau
        ratio = max((abs(forward) - abs(backward)) / radius, tolerances.THINNEST_ELLIPSE)
        axes = _point(centre) + _point(cmath.rect(radius, tilt), 11)
        return "ELLIPSE", f"100\nAcDbEllipse\n{axes} 40\n{ratio:.15g}\n 41\n{first!r}\n 42\n{last!r}\n"
    circle = f"100\nAcDbCircle\n{_point(centre)} 40\n{abs(forward):.14g}\n"
    if end - start > math.tau - tolerances.ROUNDING:
        return "CIRCLE", circle
    first, last = (math.degrees(t + cmath.phase(forward)) % 360 for t in (start, end))
    return "ARC", f"{circle}100\nAcDbArc\n 50\n{first:.15g}\n 51\n{last:.15g}\n"


def _spline(entity: Entity) -> tuple[str, str]:
    degree, knots, weights = spline_parts(entity)
    flags = _PLANAR | _RATIONAL if weights else _PLANAR
    first, last = np.array(entity.points[:degree]), np.array(entity.points[-degree:])
    if knots[0] < knots[degree] and np.abs(first - last).max() < tolerances.WELD:
        flags |= _CLOSED | _PERIODIC
    elif knots[0] == knots[degree] and abs(first[0] - last[-1]) < tolerances.WELD:
        flags |= _CLOSED
    head = f"100\nAcDbSpline\n210\n0\n220\n0\n230\n1\n 70\n{flags}\n 71\n{degree}\n"
    head += f" 72\n{len(knots)}\n 73\n{len(entity.points)}\n 74\n0\n"
    numbers = [f" 40\n{knot!r}\n" for knot in knots] + [f" 41\n{weight!r}\n" for weight in weights]
    return "SPLINE", head + "".join(numbers) + "".join(map(_point, entity.points))


def _text(entity: Entity) -> tuple[str, str]:
    """On a part that is flipped, text covers the same place but reads as it did."""
    (anchor, along, up), (column, row, width, *looks) = entity.points, entity.values
    along, up = along - anchor, up - anchor
    if (along.conjugate() * up).imag < 0:
        along, column = -along, 2 - column
    start, font = f"{_point(anchor)} 40\n{abs(up):.9g}\n", f"  7\n{_font_style(entity.style)}\n"
    if entity.kind == "text":
        size = f" 50\n{math.degrees(cmath.phase(along)):.12g}\n 41\n{width * abs(along) / abs(up):.9g}\n"
        if looks:
            size += f" 51\n{looks[0]:.9g}\n 71\n{looks[1]:.0f}\n"
        alignment = f" 72\n{column:.0f}\n{_point(anchor, 11)}100\nAcDbText\n 73\n{row:.0f}\n"
        return "TEXT", f"100\nAcDbText\n{start}  1\n{_one_line(entity.text)}\n{size}{font}{alignment}"
    *chunks, last = re.findall(r".{1,250}", _one_line(entity.text.replace("\n", r"\P"))) or [""]
    text = "".join(f"  3\n{chunk}\n" for chunk in chunks) + f"  1\n{last}\n"
    box = f" 41\n{width * abs(along):.9g}\n 71\n{3 * (3 - row) + column + 1:.0f}\n"
    return "MTEXT", f"100\nAcDbMText\n{start}{box}{text}{font}{_point(along / abs(along), 11)}"


def _notch(entity: Entity) -> tuple[str, str]:
    (at, ahead), (depth, width, has_direction) = entity.points, entity.values
    unit = abs(ahead - at)
    body = (
        f"100\nAcDbPoint\n 10\n{at.real:.14g}\n 20\n{at.imag:.14g}\n 30\n{depth * unit:.9g}\n 39\n{width * unit:.9g}\n"
    )
    return "POINT", body + (f" 50\n{math.degrees(cmath.phase(ahead - at)) % 360:.9g}\n" if has_direction else "")


def _fill(entity: Entity) -> tuple[str, str]:
    rings, hatching = fills.unpacked(entity)
    name = _name(entity.text) if hatching else "SOLID"
    body = f"100\nAcDbHatch\n{_point(0j)}210\n0\n220\n0\n230\n1\n  2\n{name}\n"
    body += f" 70\n{not hatching:d}\n 71\n0\n 91\n{len(rings)}\n"
    for number, ring in enumerate(rings):
        vertices = "".join(f" 10\n{z.real:.14g}\n 20\n{z.imag:.14g}\n" for z in ring[:-1])
        kind = _POLYLINE_PATH if number else _POLYLINE_PATH | _EXTERNAL_PATH
        body += f" 92\n{kind}\n 72\n0\n 73\n1\n 93\n{len(ring) - 1}\n{vertices} 97\n0\n"
    body += " 75\n0\n 76\n1\n"
    if hatching:
        body += f" 52\n0\n 41\n1\n 77\n0\n 78\n{len(hatching)}\n"
    for (base, ahead, beside), dashes in hatching:
        numbers = [
            math.degrees(cmath.phase(ahead - base)),
            base.real,
            base.imag,
            (beside - base).real,
            (beside - base).imag,
        ]
        body += "".join(f" {code}\n{value:.12g}\n" for code, value in zip((53, 43, 44, 45, 46), numbers, strict=True))
        body += f" 79\n{len(dashes)}\n" + "".join(f" 49\n{dash * abs(ahead - base):.12g}\n" for dash in dashes)
    return "HATCH", body + " 98\n0\n"


_BODIES = {
    "notch": _notch,
    "fill": _fill,
    "line": lambda entity: ("LINE", f"100\nAcDbLine\n{_point(entity.points[0])}{_point(entity.points[1], 11)}"),
    "point": lambda entity: ("POINT", f"100\nAcDbPoint\n{_point(entity.points[0])}"),
    "polyline": _polyline,
    **dict.fromkeys(["arc", "circle", "ellipse"], _conic),
    "spline": _spline,
    **dict.fromkeys(["text", "mtext"], _text),
}
