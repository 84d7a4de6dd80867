"""The frozen data that the stages pass along. Lengths are millimetres, angles degrees."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from pipeline import sketch, tolerances
from pipeline.units import MILLIMETRES

Points = NDArray[np.float64]
"""(n, 2) float. As a ring, the first point is not repeated."""
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Rotations = tuple[float, ...] | None
"""The angles at which a part may lie; None is any angle."""

FEW_POINTS = 40
"""For so few, plain Python has finished before NumPy has started."""

QUARTER_TURNS = (0.0, 90.0, 180.0, 270.0)

_QUARTERS = {0.0: (1.0, 0.0), 90.0: (0.0, 1.0), 180.0: (-1.0, 0.0), 270.0: (0.0, -1.0)}


def cos_sin(angle: float) -> tuple[float, float]:
    """Cosine and sine, exact at quarter turns so that square edges stay square."""
    return _QUARTERS.get(angle % 360) or (math.cos(math.radians(angle)), math.sin(math.radians(angle)))


def allows(rotations: Rotations, angle: float) -> bool:
    """Whether the angle is among these rotations, give or take whole turns."""
    return (
        rotations is None
        or angle in rotations
        or any(abs((angle - r + 180) % 360 - 180) < tolerances.ANGLE for r in rotations)
    )


def ring_area(ring: Points) -> float:
    """Signed area: positive for a counter-clockwise ring."""
    if len(ring) > FEW_POINTS:
        x, y = (ring - ring[0]).T
        return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
    (left, bottom), *others = ring.tolist()
    twice = last_x = last_y = 0.0
    for x, y in others:
        twice += last_x * (y - bottom) - last_y * (x - left)
        last_x, last_y = x - left, y - bottom
    return twice / 2


def bounds_of(points: Points) -> tuple[float, float, float, float]:
    """Left, bottom, right and top of the points."""
    if len(points) > FEW_POINTS:
        x, y = points.T
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())
    xs, ys = points.T.tolist()
    xs.sort()  # Quicker than both min and max.
    ys.sort()
    return xs[0], ys[0], xs[-1], ys[-1]


def without_repeats(ring: Points) -> Points:
    """The ring without the points that equal the next one."""
    if len(ring) <= FEW_POINTS and len(set(zip(*ring.T.tolist(), strict=True))) == len(ring) > 1:
        return ring
    distinct: Points = ring[(ring != np.concatenate([ring[1:], ring[:1]])).any(axis=1)]
    return distinct


@lru_cache(maxsize=256)
def _matrix(mirror: bool, angle: float) -> Floats:
    (cos, sin), flip = cos_sin(angle), -1.0 if mirror else 1.0
    return np.array([[flip * cos, flip * sin], [-sin, cos]])


class Pose(NamedTuple):
    """Mirror x, turn counter-clockwise about the origin, then shift."""

    mirror: bool = False
    angle: float = 0.0
    x: float = 0.0
    y: float = 0.0

    def apply(self, points: Points) -> Points:
        """The points, moved by this pose."""
        turned = points.dot(_matrix(self.mirror, self.angle)) if self.angle or self.mirror else points
        moved: Points = turned + np.array((self.x, self.y), np.float64)
        return moved

    def then(self, outer: Pose) -> Pose:
        """The pose that applies this one first and `outer` after it."""
        cos, sin = cos_sin(outer.angle)
        x, angle = (-self.x, -self.angle) if outer.mirror else (self.x, self.angle)
        return Pose(
            self.mirror != outer.mirror,
            (outer.angle + angle) % 360,
            cos * x - sin * self.y + outer.x,
            sin * x + cos * self.y + outer.y,
        )

    def undone(self) -> Pose:
        """The pose that takes points back to where they were."""
        return Pose(x=-self.x, y=-self.y).then(Pose(angle=-self.angle)).then(Pose(self.mirror))


class Material(NamedTuple):
    """What a part is cut from. Parts of different materials never share a cluster or a sheet."""

    name: str = ""
    thickness: float | None = None

    def __str__(self) -> str:
        return " ".join(filter(None, [self.name, f"{self.thickness:g} mm" if self.thickness else ""]))


UNNAMED_BAND = "yes"
EDGES = ("L1", "L2", "W1", "W2")
"""What lists and reports call the edges of `Bands`, in its order."""


class Bands(NamedTuple):
    """The name of the band on each edge of a rectangle as it is drawn; empty for none."""

    bottom: str
    top: str
    left: str
    right: str


class Group(NamedTuple):
    """A part's place among the fronts that are cut from one board, so that the grain runs on."""

    name: str
    place: int
    """The order of the parts in the row. The numbers need not be consecutive."""
    copies: int
    """How many of the part lie side by side in one row."""


class Kit(NamedTuple):
    """A part's places among the parts of one drawing, which stay as they are drawn."""

    name: str
    """Of the drawing. No two kits of a job have the same."""
    places: tuple[tuple[float, float], ...]
    """Where the origin of each copy lies in the drawing."""


@dataclass(frozen=True, eq=False)
class Part:
    """One shape with holes and a quantity."""

    id: str
    quantity: int
    outline: Points = field(repr=False)
    holes: tuple[Points, ...] = field(repr=False)
    hull: Points = field(repr=False)
    """Convex, counter-clockwise; encloses the true curves, not only the flattened outline."""
    rotations: Rotations = None
    mirror: bool = False
    material: Material = field(default=Material())
    sources: tuple[str, ...] = ()
    curve_error: float = field(default=0.0, repr=False)
    """How far the true curves may lie from the outline and the holes."""
    footprint: shapely.Polygon | None = field(default=None, repr=False)
    """The area to keep clear, where markings make it larger than the part."""
    grain: float | None = None
    """The angle at which the grain runs in the part, if it must follow the stock's."""
    follows_any_grain: bool = field(default=False, repr=False)
    """Whether it may lie a quarter turn from its rotations, on stock whose grain runs the other way."""
    details: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    """The job list's further columns: heading and text."""
    bands: Bands | None = field(default=None, repr=False)
    finished_size: Size | None = field(default=None, repr=False)
    """Along x and along y, if the job list tells it from the size that is cut."""
    entities: tuple[object, ...] = field(default=(), repr=False)
    """The user's own entities, opaque outside `pipeline.drawing` and `pipeline.io`."""
    group: Group | None = field(default=None, repr=False)
    kit: Kit | None = field(default=None, repr=False)
    priority: float = field(default=math.inf, repr=False)
    """If the stock is short, lower numbers are cut first."""

    @cached_property
    def polygon(self) -> shapely.Polygon:
        """The outline less the holes, with curves flattened."""
        return shapely.polygons(self.outline, [shapely.linearrings(hole) for hole in self.holes] or None)

    @cached_property
    def area(self) -> float:
        """The area of the outline less that of the holes."""
        return abs(ring_area(self.outline)) - sum(abs(ring_area(hole)) for hole in self.holes)


def size_of(part: Part) -> tuple[float, float]:
    """The width and height of a part as it is drawn."""
    left, bottom, right, top = bounds_of(part.outline)
    return right - left, top - bottom


def counted_names(parts: Iterable[Part]) -> str:
    """The parts as text, such as `gusset x2 + tab`."""
    counts: dict[str, int] = {}
    for part in parts:
        counts[part.id] = counts.get(part.id, 0) + 1
    return " + ".join(name if count == 1 else f"{name} x{count}" for name, count in counts.items())


class Member(NamedTuple):
    """A part in its pose, within a cluster or on a sheet."""

    part: Part
    pose: Pose

    @property
    def polygon(self) -> shapely.Polygon:
        """The part's polygon in its pose."""
        return shapely.transform(self.part.polygon, self.pose.apply)


def boxes_of(members: Iterable[Member]) -> Floats:
    """(n, 4) float: left, bottom, right and top of each member."""
    return np.array([bounds_of(pose.apply(part.hull)) for part, pose in members])


@dataclass(frozen=True, eq=False)
class Cluster:
    """Posed parts that lie in [0, width] × [0, height]."""

    id: str
    quantity: int
    width: float
    height: float
    can_turn: bool
    hull: Points = field(repr=False)
    members: tuple[Member, ...] = field(repr=False)
    boxed_area: float = field(repr=False)
    """The sum of the members' own rectangles, each with the spacing."""
    saving: float
    """How much less one copy's rectangle takes, with the spacing."""
    least_hull_area: float | None = field(default=None, repr=False)
    """For a pair: the least hull of its two convex hulls over the angles tried, without spacing."""

    @property
    def material(self) -> Material:
        """The material of all its parts."""
        return self.members[0].part.material

    @cached_property
    def part_area(self) -> float:
        """The area of the parts in one copy."""
        return sum(member.part.area for member in self.members)


class Placement(NamedTuple):
    """A cluster on a sheet, with the lower left corner of its rectangle as it lies."""

    cluster: Cluster
    left: float
    bottom: float
    turned: bool

    @property
    def pose(self) -> Pose:
        """The pose from the cluster's frame to the sheet's."""
        if self.turned:
            return Pose(False, 90.0, self.left + self.cluster.height, self.bottom)
        return Pose(False, 0.0, self.left, self.bottom)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top of its rectangle on the sheet."""
        width, height = self.cluster.width, self.cluster.height
        if self.turned:
            width, height = height, width
        return self.left, self.bottom, self.left + width, self.bottom + height


class Cut(NamedTuple):
    """The centre line of a cut from edge to edge of one piece."""

    start: tuple[float, float]
    end: tuple[float, float]


class PlannedCut(NamedTuple):
    """A cut, and how its subplate lies on the machine."""

    cut: Cut
    keeps_far_half: bool = False
    """Whether the operator holds the half that is farther from the origin, rather than the nearer."""
    is_trim: bool = False
    """It is made to a mark and not by the fence, and takes off only waste."""
    is_shaving: bool = False
    """It takes off less than half the blade's width, and so runs beside its subplate, on the right of that."""


class Offcut(NamedTuple):
    """A piece of a sheet that goes back into stock, with the lower left corner of its bounds."""

    stock_item: StockItem
    left: float
    bottom: float


class SubplateLabel(NamedTuple):
    """What the operator is told of a piece of the sheet, before or after a cut."""

    name: str
    size: Size
    holds: tuple[Part, ...] = ()
    """The parts on it, if it is not cut again."""


class Step(NamedTuple):
    """One cut as the operator makes it: it divides `subplate` into `first` and `second`."""

    cut: Cut
    stage: int
    subplate: SubplateLabel
    angle: float
    """The cut's angle from the x axis."""
    direction: str
    """The angle in words, against the sheet's longer side."""
    ends: tuple[complex, complex]
    """The cut's ends, from the lower left corner of the subplate's bounds."""
    fence: float | None
    """The width of `first`, which lies between the fence and the blade; None for a trim and for a slanted cut."""
    first: SubplateLabel
    second: SubplateLabel
    kind: str
    """`trim`, `rip` or `cross`."""
    keeps_far_half: bool = False
    """Whether `first` is the half that is farther from the origin."""


class Saw(NamedTuple):
    """What a saw allows on one sheet. By default that is any guillotine cut."""

    stages: int = 0
    """The most stages; 0 is no limit."""
    first_axis: int | None = None
    """The axis that the first cuts divide: 1 if they run along x."""
    reach: float = math.inf
    """The widest setting of the fence."""

    @property
    def has_rules(self) -> bool:
        """Whether some guillotine layouts are ruled out."""
        return self != Saw()


class Cutting(NamedTuple):
    """What the machine can do."""

    style: str = "any"
    stages: int | None = None
    """For a saw: how often the direction of the cuts may change, plus one."""
    first_cut: str = "any"
    max_fence: float | None = None

    def on(self, size: Size) -> Saw:
        """The rules for a sheet of this size. A rip runs along its longer side."""
        rip_axis = int(size.width >= size.height)
        first_axis = {"rip": rip_axis, "cross": 1 - rip_axis}.get(self.first_cut)
        return Saw(self.stages or 0, first_axis, self.max_fence or math.inf)


class Writing(NamedTuple):
    """How the files for the machine and the reports are written."""

    unit: str = "mm"
    formats: tuple[str, ...] = ("dxf",)
    labels: bool = False
    common_lines: bool = False
    split_layers: bool = False
    tolerance: float = tolerances.CURVE
    role_colors: tuple[tuple[str, str], ...] = ()
    """`cut`, `hole` or `mark`, each with the colour that it is written in, as the user named that."""
    name: str = ""
    """Of the job, for the report and the labels."""
    label_size: Size | None = None
    """Of the labels on a roll; None for sheets of labels."""


@dataclass(frozen=True)
class Sheet:
    """One sheet to cut, with its clusters. Sheets that are laid out alike compare equal."""

    width: float
    height: float
    placements: tuple[Placement, ...] = field(repr=False)
    stock_item: StockItem = field(repr=False)
    cut_style: str = "any"
    cuts: tuple[Cut, ...] = field(default=(), repr=False, compare=False)
    shavings: tuple[Cut, ...] = field(default=(), repr=False, compare=False)
    """Further cuts that take off less than half the blade's width, and so run beside their piece, on its right."""
    offcuts: tuple[Offcut, ...] = field(default=(), repr=False, compare=False)
    steps: tuple[Step, ...] = field(default=(), repr=False, compare=False)
    """The cuts and the shavings, in the order in which they are made."""

    @classmethod
    def of(cls, stock_item: StockItem, placements: tuple[Placement, ...]) -> Sheet:
        """A sheet of the stock item with these placements. A strip is cut off after the last one and the margin."""
        size, margin = stock_item.size, stock_item.margins.right
        width = max(placement.bounds[2] for placement in placements) + margin if size.is_strip else size.width
        return cls(width, size.height, placements, stock_item)

    @property
    def all_cuts(self) -> tuple[Cut, ...]:
        """The cuts and the shavings, in the order in which they are made."""
        return tuple(step.cut for step in self.steps)

    @property
    def stock(self) -> str:
        """The name of the row of the stock that it is cut from."""
        return self.stock_item.name

    @property
    def area(self) -> float:
        """The area of stock that it takes; for a remnant, that of its shape."""
        return self.stock_item.area if self.stock_item.shape else self.width * self.height

    @property
    def material(self) -> Material:
        """The material of all its parts."""
        return self.placements[0].cluster.material

    @property
    def part_area(self) -> float:
        """The area of all its parts."""
        return sum(placement.cluster.part_area for placement in self.placements)

    def members(self) -> list[Member]:
        """Every part on the sheet, posed in the sheet's frame."""
        return [Member(part, pose.then(p.pose)) for p in self.placements for part, pose in p.cluster.members]

    def polygons(self) -> list[shapely.Polygon]:
        """Every part on the sheet as a posed polygon, in the order of `members`."""
        return [member.polygon for member in self.members()]

    def _repr_svg_(self) -> str:
        """A picture for notebooks."""
        return sketch.svg([_panel_of_sheet(self.stock, self)])


class Size(NamedTuple):
    """A width and a height. A strip is infinitely wide; with no stock given, both sides are infinite."""

    width: float = math.inf
    height: float = math.inf

    @property
    def is_strip(self) -> bool:
        """Whether it has no end."""
        return math.isinf(self.width)

    @property
    def is_known(self) -> bool:
        """Whether any stock was given."""
        return math.isfinite(self.height)

    @property
    def grain(self) -> float:
        """The angle at which the grain runs by default: along the longer side."""
        return 90.0 if self.height > self.width else 0.0

    def grown(self, by: float) -> Size:
        """The size with this added to each of its two sides."""
        return Size(self.width + by, self.height + by)

    def holds(self, width: float, height: float, can_turn: bool = False) -> bool:
        """Whether such a rectangle fits, give or take rounding."""
        slack = 1 + tolerances.ROUNDING
        if width <= self.width * slack and height <= self.height * slack:
            return True
        return can_turn and self.holds(height, width)

    def __str__(self) -> str:
        return f"{self.height:g} mm strip" if self.is_strip else f"{self.width:g} x {self.height:g} mm sheet"


class Margins(NamedTuple):
    """How far the parts keep from each side of the stock."""

    left: float = 0.0
    bottom: float = 0.0
    right: float = 0.0
    top: float = 0.0

    @classmethod
    def all_round(cls, margin: float) -> Margins:
        """The same margin on every side."""
        return cls(margin, margin, margin, margin)

    @property
    def is_even(self) -> bool:
        """Whether all sides have the same."""
        return min(self) == max(self)

    def __str__(self) -> str:
        return f"{self.left:g}" if self.is_even else ",".join(f"{side:g}" for side in self)


NO_MARGINS = Margins()


@dataclass(frozen=True, eq=False)
class StockItem:
    """One row of the stock: sheets of one size, an offcut, or a strip."""

    name: str
    size: Size
    quantity: int | None = None
    """None is no limit."""
    material: Material = field(default=Material())
    """What it leaves empty suits any part."""
    cost: float | None = None
    is_offcut: bool = False
    grain: float | None = 0.0
    """0 or 90; None if it has none."""
    shape: shapely.Polygon | None = field(default=None, repr=False)
    """The outline of an irregular remnant, with the corner of its bounds at the origin."""
    curve_error: float = field(default=0.0, repr=False)
    unit: str = field(default="mm", repr=False)
    """The unit in which the user wrote it."""
    details: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    """The list's further columns: heading and text."""
    margins: Margins = field(default=NO_MARGINS, repr=False)
    """Its row's, or else the job's. On a remnant they count from its bounds, and the least holds for all its edges."""
    has_own_margins: bool = field(default=False, repr=False)
    density: float | None = field(default=None, repr=False)
    """kg/m³."""

    @classmethod
    def of(cls, size: Size, quantity: int | None = None, unit: str = "mm", margins: Margins = NO_MARGINS) -> StockItem:
        """A stock item that is known only by its size, and is named after that."""
        width, height = (side / MILLIMETRES[unit] for side in size)
        name = f"strip {height:g}" if size.is_strip else f"{width:g}x{height:g}"
        return cls(name if unit == "mm" else name + unit, size, quantity, grain=size.grain, unit=unit, margins=margins)

    @property
    def room(self) -> Size:
        """Its size less its margins."""
        left, bottom, right, top = self.margins
        return Size(self.size.width - (left + right), self.size.height - (bottom + top))

    @property
    def has_own_name(self) -> bool:
        """Whether its name says more than its size."""
        return not self.name.endswith(StockItem.of(self.size, unit=self.unit).name)

    @property
    def area(self) -> float:
        """The area of one of it."""
        return float(self.shape.area) if self.shape else self.size.width * self.size.height


class Pin(NamedTuple):
    """One copy of a part that stays where it is."""

    sheet: int
    """The sheet's number, from 1."""
    stock_item: StockItem
    member: Member
    line: int
    """Of its row in the pin file."""


def by_sheet(pins: Iterable[Pin]) -> dict[int, list[Pin]]:
    """The pins of each sheet, in the order in which they come."""
    sheets: dict[int, list[Pin]] = {}
    for pin in pins:
        sheets.setdefault(pin.sheet, []).append(pin)
    return sheets


UNLIMITED = 10**9


class Bin(NamedTuple):
    """A stock item as the packers see it: less its margins, and with the spacing that each rectangle takes along."""

    size: Size
    cost: float = 1.0
    available: int = UNLIMITED
    saw: Saw = Saw()
    is_crosswise: bool = False
    """Its grain runs across that for which the parts were turned."""
    number: int = 0
    """The place of its stock item among those of the material."""
    is_artificial: bool = False
    """The shop has none of it: it takes, at a great cost, what the stock does not."""

    @property
    def identity(self) -> tuple[int, bool]:
        """A key that stays the same however many are still available."""
        return self.number, self.is_artificial

    @property
    def emptying_priority(self) -> int:
        """How much is gained by emptying one: 2 if it is artificial, 1 if it is paid for, and 0 if it is free."""
        return (self.cost > 0) + self.is_artificial

    def is_like(self, other: Bin) -> bool:
        """Whether the same patterns suit both bins."""
        return self.size == other.size and self.is_crosswise == other.is_crosswise and self.saw == other.saw

    def less(self, count: int) -> Bin:
        """The bin with so many fewer available."""
        return self if self.available == UNLIMITED else self._replace(available=self.available - count)


class Remedy(NamedTuple):
    """One answer to a warning: added to the command, these options settle it."""

    label: str
    options: tuple[str, ...]


@dataclass(frozen=True)
class Notice:
    """A warning (something is in doubt) or a note (something harmless was mended or left out)."""

    code: str
    message: str
    remedies: tuple[Remedy, ...] = ()
    source: str = ""
    """The input that it is about."""
    left_out: int = 0
    """How many shapes are missing from the job on its account."""

    def __iter__(self) -> Iterator[str]:
        """Unpacks as `code, message`."""
        return iter((self.code, self.message))


class ColorUse(NamedTuple):
    """What became of the entities of one colour in one drawing."""

    source: str
    color: str
    role: str
    reason: str
    entities: int


class LayerUse(NamedTuple):
    """What became of the entities on one layer of one drawing."""

    source: str
    layer: str
    role: str
    reason: str
    entities: int


class ColumnUse(NamedTuple):
    """What became of one column of one list."""

    source: str
    heading: str
    role: str
    reason: str


@dataclass(frozen=True)
class Job:
    """The parts that were read, and what there is to say about reading them."""

    parts: tuple[Part, ...]
    warnings: tuple[Notice, ...] = ()
    notes: tuple[Notice, ...] = ()
    layers: tuple[LayerUse, ...] = ()
    colors: tuple[ColorUse, ...] = ()
    spacing: float = 0.0
    """The least spacing that a strip instance asks for."""
    columns: tuple[ColumnUse, ...] = ()
    pins: tuple[Pin, ...] = ()


class Usage(NamedTuple):
    """Stock that a layout takes: whole sheets, and their area less the offcut of each material's last."""

    sheets: int
    area: float


class LowerBound(NamedTuple):
    """The least stock that any valid layout of the placed parts takes, beside what one layout takes."""

    measure: str
    """`sheets`, `cost`, `area`, or the `length` of a strip. Offcuts count only in the cost."""
    least: float
    used: float

    @property
    def is_met(self) -> bool:
        """Whether no layout does with less."""
        return self.used <= self.least


LEAST_OFFCUT = Size(200, 100)
"""Smaller pieces are seldom worth a place in stock."""


@dataclass(frozen=True)
class Result:
    """All that an output folder holds."""

    parts: tuple[Part, ...]
    clusters: tuple[Cluster, ...]
    spacing: float
    margins: Margins
    """The job's, which hold for each stock item that has none of its own."""
    stock_items: tuple[StockItem, ...]
    """The stock before the job; empty if none was given."""
    sheets: tuple[Sheet, ...] = ()
    unpaired: Usage | None = None
    """What the built-in packer needs for the parts boxed singly."""
    warnings: tuple[Notice, ...] = ()
    notes: tuple[Notice, ...] = ()
    exports: tuple[str, ...] = ()
    cut_list_units: str = "mm"
    files: tuple[str, ...] = ()
    exported_for: tuple[StockItem, ...] = ()
    """The stock that the exports name, which stays on record so that their answers can be placed again."""
    cutting: Cutting = field(default=Cutting())
    writing: Writing = field(default=Writing())
    least_offcut: Size = LEAST_OFFCUT
    parts_left: tuple[Part, ...] = ()
    """What the stock did not take, each with the quantity that is still to be cut."""
    stock_left: tuple[StockItem, ...] = ()
    """The stock after the job, with the new offcuts; empty before there are sheets."""
    lower_bound: LowerBound | None = None
    """None before there are sheets."""
    sheet_numbers: tuple[int, ...] = ()
    """The number of each sheet, if pins leave a gap in 1, 2, 3 and so on; else empty."""
    hollow_share: float = 0.0
    """The share of the parts' hulls that `pair` left empty, and that --shape true might fill."""

    @property
    def margin(self) -> float:
        """The least margin on any side of any stock item."""
        return min((min(stock_item.margins) for stock_item in self.stock_items), default=min(self.margins))

    @property
    def stock_size(self) -> Size:
        """The size of the first stock item; infinite if there is none."""
        return self.stock_items[0].size if self.stock_items else Size()

    @property
    def part_count(self) -> int:
        """How many parts are in the clusters, counting every copy."""
        return sum(part.quantity for part in self.parts)

    @property
    def part_area(self) -> float:
        """The area of all those parts."""
        return sum(part.area * part.quantity for part in self.parts)

    @property
    def boxed_area(self) -> float:
        """The area that the parts would take each in its own rectangle, with the spacing."""
        return sum(cluster.boxed_area * cluster.quantity for cluster in self.clusters)

    @property
    def saving(self) -> float:
        """How much less than `boxed_area` the clusters' rectangles take."""
        return sum(cluster.saving * cluster.quantity for cluster in self.clusters)

    @property
    def density(self) -> float:
        """Part area over the area of the sheets or, before packing, of the clusters' rectangles."""
        rectangles = sum(cluster.width * cluster.height * cluster.quantity for cluster in self.clusters)
        return self.part_area / (sum(sheet.area for sheet in self.sheets) or rectangles)

    def clusters_by_material(self) -> dict[Material, list[Cluster]]:
        """The clusters of each material, in their order."""
        groups: dict[Material, list[Cluster]] = {}
        for cluster in self.clusters:
            groups.setdefault(cluster.material, []).append(cluster)
        return groups

    def numbered_sheets(self) -> Iterator[tuple[int, Sheet]]:
        """Each sheet with its number."""
        return zip(self.sheet_numbers or range(1, len(self.sheets) + 1), self.sheets, strict=True)

    def distinct_sheets(self) -> dict[Sheet, list[int]]:
        """Each layout with the numbers, from 1, of the sheets that carry it."""
        numbers: dict[Sheet, list[int]] = {}
        for number, sheet in self.numbered_sheets():
            numbers.setdefault(sheet, []).append(number)
        return numbers

    def _repr_svg_(self) -> str:
        """A picture for notebooks: each layout or, before packing, each cluster."""
        if not self.sheets:
            return sketch.svg(map(_panel_of_cluster, self.clusters), len(self.clusters))
        layouts = self.distinct_sheets()
        panels = (_panel_of_sheet(f"sheet {k[0]}" + _times(len(k)), sheet) for sheet, k in layouts.items())
        return sketch.svg(panels, len(layouts))


def _times(count: int) -> str:
    return f" x{count}" if count > 1 else ""


def _panel_of_cluster(cluster: Cluster) -> sketch.Panel:
    frame, shapes = shapely.box(0, 0, cluster.width, cluster.height), [(m.part.id, m.polygon) for m in cluster.members]
    return sketch.Panel(cluster.id + _times(cluster.quantity), frame, shapes)


def _panel_of_sheet(title: str, sheet: Sheet) -> sketch.Panel:
    frame = sheet.stock_item.shape or shapely.box(0, 0, sheet.width, sheet.height)
    return sketch.Panel(title, frame, [(member.part.id, member.polygon) for member in sheet.members()])


def usage(sheets: Sequence[Sheet]) -> Usage:
    """The sheets' count and area, less the larger offcut that one straight cut takes off each material's last.

    Strips and remnants have no such offcut.
    """
    area = sum(sheet.area for sheet in sheets)
    for last in {sheet.material: sheet for sheet in sheets}.values():
        if not (last.stock_item.size.is_strip or last.stock_item.shape):
            reach = np.max([placement.bounds[2:] for placement in last.placements], axis=0)
            right, top = reach + last.stock_item.margins[2:]
            area -= max((last.width - right) * last.height, (last.height - top) * last.width)
    return Usage(len(sheets), float(area))
