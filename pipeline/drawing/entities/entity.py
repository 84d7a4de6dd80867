"""The user's entities as plain data that can be moved, stored in result.json and written again.

Points are complex numbers. Every kind is defined by its `points` in such a way that an affine map of the
points is the affine map of the entity:

| kind                 | points                              | values                                  |
|----------------------|-------------------------------------|-----------------------------------------|
| line, point          | its ends; the point                 |                                         |
| notch                | the point, and one unit along it    | depth, width, 1 if it has a direction   |
| fill                 | its rings, then its hatching        | see `fills`                             |
| polyline             | vertices, the first again if closed | one bulge for each segment, or none     |
| arc, circle, ellipse | c, c + u, c + v                     | t0, t1 of c + u cos t + v sin t         |
| spline               | control points                      | degree, knots, then weights if rational |
| text, mtext          | anchor, one height along, one up    | column, row, width factor or box width  |

A text may have two more values: its slant in degrees, and the flags BACKWARD and UPSIDE_DOWN.
"""

import cmath
import math
from typing import NamedTuple

from pipeline import colors, tolerances
from pipeline.model import Pose, cos_sin

CONICS = ("arc", "circle", "ellipse")
TEXTS = ("text", "mtext")
POINT_KINDS = ("point", "notch")
_NO_CURVES = {*TEXTS, *POINT_KINDS, "fill"}
_FIXED_SIZES = {"line": (2, 0), "point": (1, 0), "notch": (2, 3), **dict.fromkeys(CONICS, (3, 2))}
"""How many points and values these kinds have."""
BY_LAYER = 256
BACKWARD, UPSIDE_DOWN = 2, 4
MARKING, SLIT, HOLE, UNSURE_HOLE, OUTLINE = USES = "mark", "slit", "hole", "unsure hole", "outline"
"""What an entity is to its part. A slit is cut through, but encloses nothing."""
CARRIED = MARKING, SLIT
APPLICATION = "HULLPAIR"
"""The name of the extended data that says which part an entity belongs to, so parts that touch read back apart."""
SHEET_LAYER = "HULLPAIR_SHEET"
ROLE_PREFIX = "hullpair: "
"""The start of the description of a layer that states its role."""


_DASHES = (3.0, -1.5)
"""mm."""
PALE = 0xE0
"""The least value, in every channel, of a page's background. A plain plate may fill its page too, but is darker."""
HAIRLINE = 0.1
"""mm. The width of a stroke that has none of its own."""


class Paint(NamedTuple):
    """How a shape of an SVG is painted, by which a machine may choose what to do with it.

    The pen has the colour of its stroke or, if it has no stroke, that of its fill.
    """

    stroke_width: float | None
    """mm, in any output unit; None if it has no stroke."""
    fill: int | None = None
    """The colour of the fill within a stroke, if it has both."""
    fill_opacity: float = 1.0
    shaper: tuple[tuple[str, str], ...] = ()
    """The names and values of its attributes for Shaper Origin, such as cutDepth."""

    @property
    def is_filled(self) -> bool:
        """Whether it has a fill, with a stroke or without."""
        return self.stroke_width is None or self.fill is not None


class Pen(NamedTuple):
    """How a layer or an entity is drawn. An empty line type is the layer's."""

    color: int = BY_LAYER
    true_color: int | None = None
    linetype: str = ""
    dashes: tuple[float, ...] = ()
    lineweight: int = -1
    paint: Paint | None = None


def pen_in(color: int, paint: Paint | None = None, *, is_dashed: bool = False) -> Pen:
    """The pen of a drawing program's shape, whose colour is 0xRRGGBB."""
    index = colors.nearest_index(color)
    pen = Pen(index, None if color == colors.from_index(index) else color, paint=paint)
    return pen._replace(linetype="DASHED", dashes=_DASHES) if is_dashed else pen


class Style(NamedTuple):
    """All that an entity has besides its geometry and its text: layer, pens, font and use."""

    layer: str
    layer_pen: Pen = Pen(7, None, "Continuous", (), -3)
    pen: Pen = Pen()
    font: str = ""
    layer_role: str = ""
    """`cut` or `mark`, where the layer's name would not tell. It is written with the layer, and read back."""
    use: str = ""
    """One of USES, once that is settled. It is written with the entity, and read back."""
    widths: tuple[float, ...] = ()
    """The widths of a polyline that is drawn wide: one for all of it, or at the start and the end of each segment."""

    @property
    def resolved_pen(self) -> Pen:
        """The entity's pen, with the colour and the line type that it takes from its layer filled in."""
        inked = self.layer_pen if self.pen.color == BY_LAYER and self.pen.true_color is None else self.pen
        line = self.line_pen
        return self.pen._replace(
            color=inked.color, true_color=inked.true_color, linetype=line.linetype, dashes=line.dashes
        )

    @property
    def line_pen(self) -> Pen:
        """The pen that gives the line type: the entity's if it names one, else the layer's."""
        return self.pen if self.pen.linetype else self.layer_pen

    @property
    def color(self) -> int:
        """The colour that shows, as 0xRRGGBB: the entity's if it has one, else the layer's."""
        pen = self.layer_pen if self.pen.color == BY_LAYER and self.pen.true_color is None else self.pen
        return colors.from_index(pen.color) if pen.true_color is None else colors.ink(pen.true_color & colors.WHITE)


class Entity(NamedTuple):
    """A line, curve, point, notch, text or fill. The module's table says what each kind's points and values are."""

    kind: str
    points: tuple[complex, ...]
    values: tuple[float, ...]
    style: Style
    text: str = ""

    @property
    def is_curve(self) -> bool:
        """Whether it has a length, as straight lines do too: not text, a point, a notch or a fill."""
        return self.kind not in _NO_CURVES


class Affine(NamedTuple):
    """The map z → turn·z + skew·z̄ + shift. It keeps shapes if `skew` is 0, and mirrors them if `turn` is."""

    turn: complex = 1
    skew: complex = 0
    shift: complex = 0

    @classmethod
    def from_axes(cls, x_axis: complex, y_axis: complex, origin: complex) -> "Affine":
        """The map that takes the unit vectors along x and y to these axes, and 0 to `origin`."""
        return cls((x_axis - 1j * y_axis) / 2, (x_axis + 1j * y_axis) / 2, origin)

    @classmethod
    def from_pose(cls, pose: Pose) -> "Affine":
        """The map that moves points as the pose does."""
        turn, shift = complex(*cos_sin(pose.angle)), complex(pose.x, pose.y)
        return cls(0, -turn, shift) if pose.mirror else cls(turn, 0, shift)

    def __call__(self, z: complex) -> complex:
        """The image of a point."""
        return self.turn * z + self.skew * z.conjugate() + self.shift

    def then(self, outer: "Affine") -> "Affine":
        """The map that applies this one first and `outer` after it."""
        return Affine(
            outer.turn * self.turn + outer.skew * self.skew.conjugate(),
            outer.turn * self.skew + outer.skew * self.turn.conjugate(),
            outer(self.shift),
        )

    @property
    def distorts(self) -> bool:
        """Whether it stretches one direction more than another, so that circles become ellipses."""
        small, large = sorted([abs(self.turn), abs(self.skew)])
        return small > tolerances.ROUNDING * large


def is_well_formed(entity: Entity) -> bool:
    """Whether the entity has the numbers that its kind needs, all finite."""
    kind, points, values = entity[:3]
    sizes = len(points), len(values)
    if kind == "polyline":
        fits = len(points) > 1 and len(values) in (0, len(points) - 1)
    elif kind == "spline":
        fits = bool(values) and 0 < values[0] < len(points) and (len(values) - values[0] - 2) / len(points) in (1, 2)
    elif kind in TEXTS:
        fits = sizes in ((3, 3), (3, 5)) and points[0] not in points[1:]
    elif kind == "fill":
        fits = bool(values) and 0 < values[0] < len(values) and sum(values[1 : int(values[0]) + 1]) <= len(points)
    else:
        fits = sizes == _FIXED_SIZES.get(kind)
    return fits and cmath.isfinite(sum(points + values))


def moved(entity: Entity, affine: Affine, restyled: Style | None = None) -> list[Entity]:
    """The entity under the map, in the style `restyled` if that is given.

    The list holds one entity, except that a polyline whose arcs are squashed into ellipses falls apart.
    """
    kind, points, values, style, text = entity
    (turn, skew, shift), style = affine, restyled or style
    if skew:
        if kind == "polyline" and values:
            if affine.distorts:
                return [image for segment in segments(entity) for image in moved(segment, affine, style)]
            values = tuple(-bulge for bulge in values) if abs(skew) > abs(turn) else values
        elif kind in CONICS and affine.distorts:
            kind = "ellipse"
        return [Entity(kind, tuple([affine(z) for z in points]), values, style, text)]
    return [Entity(kind, tuple([turn * z + shift for z in points]), values, style, text)]


def as_seen(entity: Entity) -> Entity:
    """The entity, marked as backward if it is text that its drawing mirrors.

    Only text on a part that hullpair flips is made readable.
    """
    if entity.kind != "text":
        return entity
    anchor, along, up = entity.points
    if ((along - anchor).conjugate() * (up - anchor)).imag >= 0:
        return entity
    slant, flags = entity.values[3:] or (0, 0)
    return entity._replace(
        points=(anchor, 2 * anchor - along, up), values=(*entity.values[:3], slant, int(flags) ^ BACKWARD)
    )


def line(start: complex, end: complex, style: Style) -> Entity:
    """A straight line as an entity."""
    return Entity("line", (start, end), (), style)


def polygon(corners: list[complex], style: Style) -> Entity:
    """A closed polyline through the corners."""
    return Entity("polyline", (*corners, corners[0]), (), style)


def arc(centre: complex, radius: float, start: float, sweep: float, style: Style, kind: str = "arc") -> Entity:
    """A circular arc that runs counter-clockwise from `start` through `sweep`, both in radians."""
    return Entity(kind, (centre, centre + radius, centre + 1j * radius), (start, start + sweep), style)


def is_straight(start: complex, end: complex, bulge: float) -> bool:
    """Whether a polyline's segment is a line: it has next to no bulge, or no length."""
    return abs(bulge) < tolerances.FLAT_BULGE or start == end


def bulged(start: complex, end: complex, bulge: float, style: Style) -> Entity:
    """A polyline's segment as an entity that runs the same way."""
    if is_straight(start, end, bulge):
        return line(start, end, style)
    centre = (start + end) / 2 + 1j * (end - start) * (1 - bulge**2) / (4 * bulge)
    across = (start - centre) * cmath.rect(1, math.copysign(math.pi / 2, bulge))
    return Entity("arc", (centre, start, centre + across), (0.0, abs(4 * math.atan(bulge))), style)


def segments(polyline: Entity) -> list[Entity]:
    """A polyline's segments as lines and arcs, in order."""
    points = polyline.points
    bulges = polyline.values or (0.0,) * (len(points) - 1)
    return [bulged(*ends, polyline.style) for ends in zip(points, points[1:], bulges, strict=False)]
