"""Options as users give them, and the checked settings that the stages read."""

import codecs
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypedDict

from pipeline import colors, limits, tolerances
from pipeline.errors import OptionError
from pipeline.model import LEAST_OFFCUT, NO_MARGINS, Cutting, Margins, Notice, Rotations, Size, StockItem, Writing
from pipeline.paths import user_path
from pipeline.units import MILLIMETRES, is_fraction, millimetres, split_length, unit_named

Length = float | str
"""Millimetres, or text with a unit such as `0.125in`."""
Names = str | Sequence[str]
Area = tuple[float, float, float, float]
Place = tuple[float, float]
Places = str | Place | Sequence[str | Place]
"""Points of a drawing, in its own unit: `X,Y` or a pair, or a list of those."""
Roles = Names | Mapping[str, str]
"""`HEADING=ROLE,...`, or roles in order; or a mapping from headings to roles."""
Files = str | PathLike[str] | Sequence[str | PathLike[str]]
SizeOption = str | tuple[Length, Length]

COLORED_ROLES = ("cut", "hole", "mark")
EXPORTS = ("packingsolver", "cutlist-optimizer", "sparrow")
SHEET_FORMATS = ("dxf", "dxf-r12", "svg")
CUT_STYLES = ("any", "saw", "straight")
FIRST_CUTS = ("any", "rip", "cross")
WARNINGS = (
    *("units-assumed", "units-doubtful", "color-role", "no-such-color", "no-such-layer", "no-such-size"),
    *("open-outline", "stray-line", "cut-left-out", "shared-line", "scrap", "outlines-touch", "outlines-overlap"),
    *("stock-frame", "sheet-repeated", "side-view", "layers-stacked", "concentric-circles", "shapes-in-hole"),
    *("wide-lines", "fill-role", "marks-left-out", "layer-left-out", "clipped", "not-flat", "entity-unread"),
    *("image-left-out", "style-unread", "damaged", "garment-piece", "code-page", "materials-alike", "given-twice"),
    *("layout-left-out", "worksheet-left-out", "folder-left-out", "dwg-left-out", "drawing-left-out", "drawing-scale"),
    *("area-splits-part", "caption", "lines-in-hole", "unseen-line", "units-overruled", "several-drawings"),
    *("column-role", "no-such-column", "grain-side", "rows-hidden", "banding-included", "banding-unused"),
)
"""The codes of the warnings about inputs."""


class ReadOptions(TypedDict, total=False):
    """The keywords that say how drawings and job lists are read."""

    units: str | None
    layers: Names
    mark_layers: Names
    ignore_layers: Names
    linetypes: Names
    mark_linetypes: Names
    ignore_linetypes: Names
    colors: Names
    mark_colors: Names
    ignore_colors: Names
    mark_area: Sequence[str | Area]
    ignore_area: Sequence[str | Area]
    only_area: Sequence[str | Area]
    part_at: Places
    waste_at: Places
    cut_at: Places
    mark_at: Places
    ignore_at: Places
    frame: Literal["auto", "stock", "part"]
    concentric: Literal["auto", "countersink", "part"]
    shared_lines: Literal["auto", "split", "keep"]
    scrap: Literal["auto", "drop", "keep"]
    in_holes: Literal["auto", "parts", "recess", "inlay"]
    stacked_layers: Literal["auto", "apart", "together"]
    wide_lines: Literal["auto", "centre", "edges"]
    fills: Literal["auto", "cut", "mark", "ignore"]
    dpi: float
    scale: float | str
    pages: str | int | Sequence[int | str]
    encoding: str
    sizes: Names | Mapping[str, int]
    accept: Names
    gap: Length
    tolerance: Length
    copies: int
    rotations: str | Sequence[float] | None
    mirror: bool
    columns: Roles
    hidden_rows: Literal["auto", "cut", "skip"]
    banding: Length
    keep_together: bool
    strict: bool


class StockListOptions(TypedDict, total=False):
    """The keywords that name stock lists, and say how they are read."""

    stock: Files | None
    stock_columns: Roles


class InspectOptions(ReadOptions, StockListOptions, total=False):
    """The keywords of `inspect`."""


class StockOptions(StockListOptions, total=False):
    """The keywords that give the stock, and say how it is cut."""

    sheet: SizeOption | Sequence[SizeOption] | None
    strip: Length | Sequence[Length] | None
    cuts: Literal["any", "saw", "straight"] | None
    stages: int | None
    first_cut: Literal["any", "rip", "cross"] | None
    max_fence: Length | None
    min_offcut: SizeOption | float | None


class WriteOptions(TypedDict, total=False):
    """The keywords that say how the sheet files and the reports are written."""

    output_units: str | None
    sheet_format: Names | None
    labels: bool | None
    common_lines: bool | None
    split_layers: bool | None
    role_colors: Roles | None
    name: str | None
    label_size: SizeOption | None


class PlaceOptions(StockOptions, WriteOptions, total=False):
    """The keywords of `place`. Here `units` is the unit of the placements."""

    units: str | None


class PairOptions(ReadOptions, StockOptions, WriteOptions, total=False):
    """The keywords of `pair`."""

    spacing: Length
    kerf: Length
    margin: Length
    margins: str | Sequence[Length]
    objective: Literal["box", "hull"]
    shape: Literal["convex", "true"]
    max_cluster: int | None
    no_parts_in_holes: bool
    effort: float
    export: Names
    cut_list_units: str


class NestOptions(PairOptions, total=False):
    """The keywords of `nest`."""

    partial: bool
    pin: str | PathLike[str] | None


@dataclass(frozen=True)
class Settings:
    """The options after `checked`, under their own names. Lengths are millimetres."""

    units: str | None = None
    layers: tuple[str, ...] = ()
    mark_layers: tuple[str, ...] = ()
    ignore_layers: tuple[str, ...] = ()
    linetypes: tuple[str, ...] = ()
    mark_linetypes: tuple[str, ...] = ()
    ignore_linetypes: tuple[str, ...] = ()
    colors: tuple[str, ...] = ()
    mark_colors: tuple[str, ...] = ()
    ignore_colors: tuple[str, ...] = ()
    mark_area: tuple[Area, ...] = ()
    ignore_area: tuple[Area, ...] = ()
    only_area: tuple[Area, ...] = ()
    part_at: tuple[Place, ...] = ()
    waste_at: tuple[Place, ...] = ()
    cut_at: tuple[Place, ...] = ()
    mark_at: tuple[Place, ...] = ()
    ignore_at: tuple[Place, ...] = ()
    frame: str = "auto"
    concentric: str = "auto"
    shared_lines: str = "auto"
    scrap: str = "auto"
    in_holes: str = "auto"
    stacked_layers: str = "auto"
    wide_lines: str = "auto"
    fills: str = "auto"
    dpi: float | None = None
    scale: float | None = None
    pages: tuple[int, ...] = ()
    encoding: str | None = None
    sizes: tuple[tuple[str, int], ...] = ()
    accept: tuple[str, ...] = ()
    gap: float = tolerances.GAP
    tolerance: float = tolerances.CURVE
    copies: int = 1
    rotations: Rotations = None
    mirror: bool = False
    columns: tuple[tuple[str, str], ...] = ()
    """Each a heading and its role. A role that is given in order has no heading."""
    hidden_rows: str = "auto"
    banding: float | None = None
    keep_together: bool = False
    strict: bool = False
    sheet: tuple[tuple[Size, int | None], ...] = ()
    """Each size with its count."""
    strip: tuple[float, ...] = ()
    stock: tuple[Path, ...] = ()
    stock_columns: tuple[tuple[str, str], ...] = ()
    partial: bool = False
    pin: Path | None = None
    cuts: str = "any"
    stages: int | None = None
    first_cut: str = "any"
    max_fence: float | None = None
    min_offcut: Size = LEAST_OFFCUT
    spacing: float = 0.0
    margins: Margins = NO_MARGINS
    """Of --margins, or of --margin all round."""
    objective: str = "box"
    shape: str = "convex"
    max_cluster: int = 2
    no_parts_in_holes: bool = False
    effort: float = 1.0
    export: tuple[str, ...] = ()
    cut_list_units: str | None = None
    output_units: str = "mm"
    sheet_format: tuple[str, ...] = ("dxf",)
    labels: bool = False
    common_lines: bool = False
    split_layers: bool = False
    role_colors: tuple[tuple[str, str], ...] = ()
    """Each of COLORED_ROLES with its colour as it was written. Of two for one role, the later holds."""
    name: str = ""
    label_size: Size | None = None

    @property
    def names_stock(self) -> bool:
        """Whether any of --sheet, --strip and --stock was given."""
        return bool(self.sheet or self.strip or self.stock)

    def sizes_given(self) -> list[StockItem]:
        """The stock of --sheet and --strip. A size that is given twice is counted together."""
        if self.strip and (self.sheet or self.stock):
            raise OptionError(
                f"--{'sheet' if self.sheet else 'stock'} and --strip exclude each other; give one of them"
            )
        counts: dict[Size, float] = {Size(height=height): math.inf for height in self.strip}
        for size, count in self.sheet:
            counts[size] = counts.get(size, 0) + (count or math.inf)
        stock_items = [
            StockItem.of(size, None if math.isinf(count) else int(count), self.output_units, self.margins)
            for size, count in counts.items()
        ]
        for item in stock_items:
            if min(item.room) <= 0:
                flag = "--margin" if self.margins.is_even else "--margins"
                raise OptionError(f"{flag} {self.margins} leaves nothing of the {item.size}; give a smaller margin")
        return stock_items

    def cutting(self) -> Cutting:
        """What the machine can do. Raises OptionError if another option contradicts --cuts."""
        of_a_saw = {"--stages": self.stages, "--first-cut": self.first_cut != "any", "--max-fence": self.max_fence}
        for flag, is_given in of_a_saw.items():
            if is_given and self.cuts != "saw":
                raise OptionError(f"{flag} is for a saw; pass --cuts saw too, or leave it out")
        if self.cuts == "saw" and self.max_cluster > 2:
            raise OptionError("--cuts saw leaves at most a pair on each piece; pass --max-cluster 1 or 2")
        if self.cuts == "straight" and self.shape == "true":
            raise OptionError("--cuts straight cannot part outlines that interlock; leave out --shape true")
        return Cutting(self.cuts, self.stages, self.first_cut, self.max_fence)

    def writing(self) -> Writing:
        """How the files are written. Common lines count only at spacing 0."""
        has_common_lines = self.common_lines and not self.spacing
        manner = self.labels, has_common_lines, self.split_layers, self.tolerance
        role_colors = tuple(dict(self.role_colors).items())
        return Writing(self.output_units, self.sheet_format, *manner, role_colors, self.name, self.label_size)

    def check_cuts_suit(self, stock_items: Sequence[StockItem]) -> None:
        """Raise OptionError if guillotine cuts are asked for and the stock has a strip."""
        if self.cuts != "any" and any(stock_item.size.is_strip for stock_item in stock_items):
            raise OptionError(f"--cuts {self.cuts} is for sheets, not for a strip; pass --sheet WxH or --stock FILE")

    def with_flags(self, words: Sequence[str]) -> "Settings":
        """The settings as if these reading options were added to the command: lists grow, and the rest is replaced."""
        settings = self
        for name, text in reading_options(words):
            value = getattr(checked(**{name: text}), name)
            settings = replace(settings, **{name: getattr(settings, name) + value if type(value) is tuple else value})
        return settings


_JOB_OPTIONS = ("copies", "rotations", "mirror", "columns", "hidden_rows", "banding", "keep_together", "strict")
_DRAWING_OPTIONS = [name for name in ReadOptions.__annotations__ if name not in _JOB_OPTIONS]


def reading_options(words: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each name with its value, from words as they stand in a command."""
    waiting = list(words)
    while waiting:
        flag, has_value, value = waiting.pop(0).partition("=")
        name = _spelled(flag.lstrip("-").replace("-", "_").lower())
        if name not in _DRAWING_OPTIONS:
            known = ", ".join("--" + name.replace("_", "-") for name in _DRAWING_OPTIONS)
            raise OptionError(f"{flag} is no option for reading a drawing; those are {known}")
        if not has_value and not waiting:
            raise OptionError(f"{flag} needs a value after it")
        yield name, value if has_value else waiting.pop(0)


def _spelled(name: str) -> str:
    return "spacing" if name == "kerf" else name.replace("colours", "colors")


def checked(**options: object) -> Settings:
    """Settings from options of the command line or the Python API. None stands for the default."""
    values = {}
    if options.get("kerf") is not None and options.get("spacing") is not None:
        raise OptionError("--kerf is another name for --spacing; give one of them")
    if options.get("margin") is not None and options.get("margins") is not None:
        raise OptionError("--margins stands in place of --margin; give one of them")
    for written, given in options.items():
        if (name := _spelled(written)) not in _PARSERS:
            raise OptionError(f"there is no option {name!r}; the options are {', '.join(_PARSERS)}")
        try:
            if given is not None:
                values["margins" if name == "margin" else name] = _PARSERS[name](given)
        except (ValueError, TypeError) as error:
            raise OptionError(f"--{written.replace('_', '-')}: {error}") from None
    return Settings(**values)


def of_bare_fractions(options: Mapping[str, object], settings: Settings) -> list[Notice]:
    """A warning for each length that reads like a tape measure's and names no unit. With --strict, an OptionError."""
    warnings = []
    for name in ("spacing", "kerf", "margin", "margins", "max_fence", "banding"):
        text = options.get(name)
        if isinstance(text, str) and is_fraction(text) and not split_length(text.rpartition(",")[2])[1]:
            flag = "--" + name.replace("_", "-")
            message = f"{flag} {text} names no unit, and was read as millimetres; for inches, write {text}in"
            if settings.strict:
                raise OptionError(f"{message} (an error under --strict)")
            warnings.append(Notice("bare-fraction", message))
    return warnings


def parse_rotations(given: str | Sequence[float]) -> Rotations:
    """The distinct angles in degrees, sorted, from 0 up to 360; None for "any". Raises ValueError for other text."""
    if isinstance(given, str) and given.strip().lower() in ("any", "free", "all"):
        return None
    try:
        items = re.split(r"[\s,;/|°]+", given) if isinstance(given, str) else given
        angles = [float(item) for item in items if item != ""]
    except ValueError:
        angles = []
    if not 0 < len(angles) <= 360 or not all(map(math.isfinite, angles)):
        raise ValueError(f"{given!r} is not a list of up to 360 angles; write 'any', or degrees such as 0,180")
    return tuple(sorted({angle % 360 for angle in angles}))


def _length(least: float) -> Callable[[Length], float]:
    def parse(given: Length) -> float:
        length = millimetres(given) if isinstance(given, str) else float(given)
        if not least <= length <= limits.LENGTH:
            raise ValueError(f"{given!r} is out of range; give a length from {least:g} mm up")
        return length

    return parse


def _sheets(given: SizeOption | Sequence[SizeOption]) -> tuple[tuple[Size, int | None], ...]:
    def is_a_size(item: object) -> bool:
        return bool(re.search(r"[xX×*]", item)) if isinstance(item, str) else isinstance(item, Sequence)

    items: Sequence[Any] = [given]
    if not isinstance(given, str) and (len(given) != 2 or any(map(is_a_size, given))):
        items = given
    sheets = []
    for item in items:
        size, has_count, count = item.partition(":") if isinstance(item, str) else (item, "", "")
        if has_count and not re.fullmatch(r" *0*[1-9]\d{0,8} *", count):
            raise ValueError(f"{item!r} has no count from 1 up after its colon; write it as 2500x1250:4")
        sheets.append((_size(size), int(count) if has_count else None))
    return tuple(sheets)


def _least_offcut(given: SizeOption | float) -> Size:
    if isinstance(given, int | float) or (isinstance(given, str) and not re.search(r"[xX×*]", given)):
        return Size(*[_length(tolerances.SPECK)(given)] * 2)
    return _size(given)


def _size(given: SizeOption) -> Size:
    sides = re.split(r"[xX×*]", given) if isinstance(given, str) else [str(side) for side in given]
    if len(sides) != 2:
        raise ValueError(f"{given!r} is not a sheet size; write width x height, such as 2500x1250 or 48x96in")
    (width, width_unit), (height, height_unit) = map(split_length, sides)
    sizes = (
        width * MILLIMETRES[width_unit or height_unit or "mm"],
        height * MILLIMETRES[height_unit or width_unit or "mm"],
    )
    return Size(*(_length(tolerances.SPECK)(round(size, 10)) for size in sizes))


def _margins(given: str | Sequence[Length]) -> Margins:
    """Four lengths, or one for all sides. A unit after the last holds for those that name none, as in a size."""
    sides = given.split(",") if isinstance(given, str) else list(given) if isinstance(given, Iterable) else [given]
    if len(sides) not in (1, 4):
        raise ValueError(f"{given!r} is not LEFT,BOTTOM,RIGHT,TOP; give four lengths, such as 10,10,0,0")
    if isinstance(given, str) and (unit := split_length(str(sides[-1]))[1]):
        sides = [side if split_length(str(side))[1] else f"{side} {unit}" for side in sides]
    return Margins(*map(_length(0), sides * (4 // len(sides))))


def _label_size(given: SizeOption) -> Size:
    with suppress(ValueError):
        if min(size := _size(given)) >= limits.LEAST_LABEL and max(size) <= limits.LARGEST_LABEL:
            return size
    sides = f"{limits.LEAST_LABEL:g} to {limits.LARGEST_LABEL:g} mm"
    raise ValueError(f"{given!r} is no label's size; give two sides of {sides}, such as 62x29 or 4x2in")


def _job_name(given: str) -> str:
    name = " ".join(str(given).split())
    if len(name) > limits.JOB_NAME:
        raise ValueError(f"it has {len(name)} letters; give at most {limits.JOB_NAME}")
    return name


def _names(given: Names) -> tuple[str, ...]:
    items = [given] if isinstance(given, str | int) else given
    return tuple(name.strip() for item in items for name in str(item).split(",") if name.strip())


def _sizes(given: Names | Mapping[str, int]) -> tuple[tuple[str, int], ...]:
    sizes = []
    for item in [f"{size}:{count}" for size, count in given.items()] if isinstance(given, Mapping) else _names(given):
        size, _, count = item.rpartition(":") if ":" in item else (item, "", "1")
        if not (size.strip() and re.fullmatch(r" *0*[1-9]\d{0,8}", count)):
            raise ValueError(f"{item!r} is not a size with a count from 1 up; write sizes as S:2,M:3")
        sizes.append((size.strip(), int(count)))
    return tuple(sizes)


def _roles(given: Roles) -> tuple[tuple[str, str], ...]:
    if isinstance(given, Mapping):
        return tuple((str(heading), str(role)) for heading, role in given.items())
    entries = []
    for item in [given] if isinstance(given, str) else given:
        if "=" not in item:
            entries += [("", role.strip()) for role in item.split(",")]
            continue
        # A heading may have commas in it, and in its brackets equals signs too.
        named = re.findall(r"((?:\([^()]*\)|[^=])+?)=([^=,]*)(?:,|$)", item)
        if ",".join(f"{heading}={role}" for heading, role in named) != item.removesuffix(",") or not all(
            heading.strip() for heading, _ in named
        ):
            raise ValueError(f"{item!r} is not HEADING=ROLE,...; or give the roles alone, in the order of the columns")
        entries += [(heading.strip(), role.strip()) for heading, role in named]
    return tuple(entries)


def _several(parse: Callable[[Any], object]) -> Callable[[Any], tuple[object, ...]]:
    """A parser for one value or a list of them, which gives each once."""
    return lambda given: tuple(dict.fromkeys(map(parse, given if isinstance(given, list | tuple) else [given])))


def _path(given: str | PathLike[str]) -> Path:
    if not isinstance(given, str | PathLike):
        raise TypeError(f"a {type(given).__name__} is no path; save it as CSV, and name that file")
    return user_path(given)


def _dpi(given: float | str) -> float:
    if not 1 / limits.DPI <= float(given) <= limits.DPI:
        raise ValueError(f"{given!r} is out of range; give a number such as 72, 90 or 96")
    return float(given)


def _scale(given: float | str) -> float:
    """A factor; or the scale in a title block, of which 1:3 is the factor 3."""
    with suppress(ValueError, ZeroDivisionError):
        drawn, _, true = str(given).replace(",", ".").rpartition(":")
        if 1 / limits.SCALE <= (factor := float(true) / float(drawn or 1)) <= limits.SCALE:
            return factor
    raise ValueError(f"{given!r} is no scale; give a factor such as 3, or the drawing's own scale, such as 1:3")


def _pages(given: str | int | Sequence[int | str]) -> tuple[int, ...]:
    pages: list[int] = []
    for item in _names([str(page) for page in given] if isinstance(given, list | tuple) else str(given)):
        match = re.fullmatch(r"([1-9]\d{0,3})(?: ?[-–] ?(\d{1,4}))?", item)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise ValueError(f"{item!r} is no page; give numbers from 1, such as 1,3 or 2-4")
        pages += range(int(match[1]), int(match[2] or match[1]) + 1)
    return tuple(sorted(set(pages)))


def _encoding(given: str) -> str:
    try:
        b"text".decode(given, "replace")
    except (LookupError, UnicodeError):
        raise ValueError(f"{given!r} is no encoding; write one such as cp1252, cp1251, gbk or cp932") from None
    return codecs.lookup(given).name


def _areas(given: str | Sequence[str | Area]) -> tuple[Area, ...]:
    areas = []
    for item in [given] if isinstance(given, str) else given:
        try:
            x0, y0, x1, y1 = map(float, item.split(",") if isinstance(item, str) else item)
        except ValueError:
            raise ValueError(f"{item!r} is not an area; give two corners as x0,y0,x1,y1") from None
        areas.append((min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)))
    return tuple(areas)


def _places(given: Places) -> tuple[Place, ...]:
    items: Sequence[Any] = [given] if isinstance(given, str) or any(isinstance(n, Real) for n in given) else given
    places = []
    for item in items:
        try:
            x, y = map(float, item.strip("() ").split(",") if isinstance(item, str) else item)
        except (ValueError, TypeError):
            x = y = math.nan
        if not math.hypot(x, y) < limits.COORDINATE:
            raise ValueError(f"{item!r} is not a place; give one as x,y with a decimal point, such as 120.5,40")
        places.append((x, y))
    return tuple(places)


def parse_role_colors(given: Roles) -> tuple[tuple[str, str], ...]:
    """Each role of --role-colors with its colour. Raises ValueError if one is neither."""
    entries = _roles(given)
    if not all(role for role, _ in entries):
        raise ValueError(f"{given!r} is not ROLE=COLOUR,...; write it as cut=red,hole=blue,mark=green")
    return tuple((_choice(*COLORED_ROLES)(role), colors.checked(color)) for role, color in entries)


def _choice(*choices: str) -> Callable[[str], str]:
    def parse(given: str) -> str:
        if str(given).lower() not in choices:
            raise ValueError(f"{given!r} is not one of {', '.join(choices)}")
        return str(given).lower()

    return parse


def _sheet_formats(given: Names) -> tuple[str, ...]:
    formats = tuple(dict.fromkeys(map(_choice(*SHEET_FORMATS), _names(given)))) or ("dxf",)
    if {"dxf", "dxf-r12"} <= set(formats):
        raise ValueError("dxf and dxf-r12 would both be sheet-001.dxf; give one of them")
    return formats


def _count(given: int) -> int:
    if isinstance(given, str) or not given >= 1 or given % 1:
        raise ValueError(f"{given!r} is not a whole number from 1 up")
    return int(given)


def _effort(given: float) -> float:
    if not 0 <= given <= limits.EFFORT:
        raise ValueError(f"{given!r} is out of range; give a number from 0 to {limits.EFFORT}")
    return float(given)


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "units": unit_named,
    **dict.fromkeys(["layers", "mark_layers", "ignore_layers"], _names),
    **dict.fromkeys(["linetypes", "mark_linetypes", "ignore_linetypes"], _names),
    **dict.fromkeys(
        ["colors", "mark_colors", "ignore_colors"], lambda given: tuple(map(colors.checked, _names(given)))
    ),
    **dict.fromkeys(["mark_area", "ignore_area", "only_area"], _areas),
    **dict.fromkeys(["part_at", "waste_at", "cut_at", "mark_at", "ignore_at"], _places),
    "frame": _choice("auto", "stock", "part"),
    "concentric": _choice("auto", "countersink", "part"),
    "shared_lines": _choice("auto", "split", "keep"),
    "scrap": _choice("auto", "drop", "keep"),
    "in_holes": _choice("auto", "parts", "recess", "inlay"),
    "stacked_layers": _choice("auto", "apart", "together"),
    "wide_lines": lambda given: _choice("auto", "centre", "edges")(str(given).replace("center", "centre")),
    "fills": _choice("auto", "cut", "mark", "ignore"),
    "dpi": _dpi,
    "scale": _scale,
    "pages": _pages,
    "encoding": _encoding,
    "sizes": _sizes,
    "accept": lambda given: tuple(map(_choice(*WARNINGS), _names(given))),
    **dict.fromkeys(["gap", "spacing", "banding"], _length(0)),
    "margin": lambda given: Margins.all_round(_length(0)(given)),
    "margins": _margins,
    "tolerance": _length(tolerances.FINEST_CURVE),
    **dict.fromkeys(["copies", "max_cluster", "stages"], _count),
    "rotations": parse_rotations,
    **dict.fromkeys(["mirror", "strict", "no_parts_in_holes", "partial", "keep_together"], bool),
    "pin": _path,
    "sheet": _sheets,
    "stock": _several(_path),
    **dict.fromkeys(["columns", "stock_columns"], _roles),
    "hidden_rows": _choice("auto", "cut", "skip"),
    "cuts": _choice(*CUT_STYLES),
    "first_cut": _choice(*FIRST_CUTS),
    "max_fence": _length(tolerances.SPECK),
    "min_offcut": _least_offcut,
    "strip": _several(_length(tolerances.SPECK)),
    "objective": _choice("box", "hull"),
    "shape": _choice("convex", "true"),
    "effort": _effort,
    "export": lambda given: tuple(dict.fromkeys(map(_choice(*EXPORTS), _names(given)))),
    **dict.fromkeys(["cut_list_units", "output_units"], unit_named),
    "sheet_format": _sheet_formats,
    "role_colors": parse_role_colors,
    "name": _job_name,
    "label_size": _label_size,
    **dict.fromkeys(["labels", "common_lines", "split_layers"], bool),
}
