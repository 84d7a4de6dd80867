"""Job lists: which drawing or rectangle, how many, and of what."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pipeline import limits, tolerances
from pipeline.drawing.diagnostics.log import Answer, Log, answer
from pipeline.io.tables.bands import bands_of, thickness_in
from pipeline.io.tables.cells import FileFinder, find_file, grain_of, lacking_sides, options_of, says, text_of
from pipeline.io.tables.columns.doubts import Doubts, handle
from pipeline.io.tables.columns.headings import SIDES, vocabulary, words
from pipeline.io.tables.columns.roles import Column, Naming
from pipeline.io.tables.files.frames import GEOMETRY, Frame
from pipeline.io.tables.groups import group_of
from pipeline.io.tables.lists import Listing, ListKind, Request, read_list
from pipeline.io.tables.measures import Measurer
from pipeline.io.tables.table import Row, TableKind
from pipeline.io.tables.words import as_yes_or_no, folded, key_of, whole_number, yes_or_no
from pipeline.model import Bands, Material, Rotations, Size
from pipeline.paths import user_path
from pipeline.settings import Settings, parse_rotations
from pipeline.shell import quoted

_AS_THE_MATERIAL = ("2", "sameasmaterial", "sameassheet", "allowifnograin")
"""MaxCut's ways to say that a part may turn only if its stock has no grain."""
_URGENCIES = ("urgent", "high", "normal", "low")
"""The words that stand for the priorities 0 to 3."""


@dataclass(frozen=True)
class JobRow:
    """One row of a job list."""

    line: int
    quantity: int
    file: Path | None
    part: str
    """The name of one part of the drawing; empty for all of them."""
    options: tuple[str, ...]
    settings: Settings
    """The settings for reading the drawing: the job's, with the row's options."""
    size: Size | None
    """The size to cut, unless the row names a drawing."""
    name: str
    material: Material
    rotations: Rotations
    has_rotations: bool
    grain: float | None
    mirror: bool | None
    details: tuple[tuple[str, str], ...]
    bands: Bands | None
    finished_size: Size | None
    group: str
    """The name of its group; empty if it is in none."""
    priority: float
    geometry: object
    """What a table in memory has in place of a drawing; None if nothing."""


def read_job_list(
    source: Path | Frame,
    settings: Settings,
    log: Log,
    find: FileFinder | None = None,
    *,
    is_alone: bool = True,
) -> Listing[JobRow]:
    """Reads a job list. `is_alone` says that it is the job's only input."""
    has_geometries = isinstance(source, Frame) and source.has_geometries
    table = TableKind(vocabulary("job"), lacking_sides if has_geometries else lacking_for_parts)
    drawn = GEOMETRY if isinstance(source, Frame) else "file and quantity"
    kind = ListKind("job list", table, f"{drawn}, or length, width and quantity", limits.PARTS)
    naming = Naming("--columns", (*[(GEOMETRY, "file")] * has_geometries, *settings.columns), table.vocabulary)
    folder = source.parent if isinstance(source, Path) else user_path(".")
    read_row = partial(_job_row, find or partial(find_file, folder), settings)
    return read_list(Request(source, settings, naming, settings.units, is_alone), kind, read_row, log)


def lacking_for_parts(roles: Collection[str]) -> list[str]:
    """The roles that a job list needs besides these."""
    return lacking_sides(roles) + ([] if "quantity" in roles else ["quantity"])


def _job_row(find: FileFinder, settings: Settings, row: Row, measurer: Measurer, doubts: Doubts) -> JobRow:
    cells, geometries = row.cells, doubts.table.grid.geometries
    geometry, file = (geometries.get(row.line), None) if geometries else (None, _file(find, row, doubts))
    sides, material, finished, _ = measurer.of(row, is_rectangle=not file and geometry is None)
    if not (file or sides) and geometry is None:
        lacks = "has no geometry" if geometries else "names no file"
        raise ValueError(f"the row {lacks} and no length and width; fill those in, or delete the row")
    if "quantity" not in cells and "quantity" in doubts.table.by_role:
        raise ValueError("the quantity is missing; fill it in")
    quantity = whole_number(cells.get("quantity", "1"), "quantity")
    quantity *= whole_number(cells.get("sets", "1"), "sets")
    if not 1 <= quantity <= limits.PARTS:
        raise ValueError(f"quantity {quantity} is outside the limits of 1 and {limits.PARTS:,}; mend or delete the row")
    options, grain = options_of(row, doubts.log), _grain(row, sides, doubts)
    size, bands = Size(*sides.values()) if sides else None, _bands(row, sides, settings, doubts)
    if size and bands:
        size, finished = _less_bands(row, size, finished, bands, settings, doubts)
    rotations, has_rotations = _rotations(row, has_grain=grain is not None)
    if (group := group_of(row, doubts.table)) and grain is None and "grain" not in cells and not has_rotations:
        grain = grain_of("length", sides)
    return JobRow(
        line=row.line,
        quantity=quantity,
        file=file,
        part=text_of(row, "part in drawing"),
        options=options,
        settings=settings.with_flags(options),
        size=size,
        name=text_of(row, "name"),
        material=material,
        rotations=rotations,
        has_rotations=has_rotations,
        grain=grain,
        mirror=yes_or_no(cells["mirror"], "mirror") if "mirror" in cells else None,
        details=tuple(row.others.items()),
        bands=bands,
        finished_size=finished,
        group=group,
        priority=_priority(row, settings, doubts),
        geometry=geometry,
    )


def _priority(row: Row, settings: Settings, doubts: Doubts) -> float:
    """A cell that is no priority counts as an empty one. That is only in doubt where priorities count."""
    if (text := row.cells.get("priority", "-")) == "-":
        return math.inf
    if number := re.fullmatch(r"(?i)(?:p|prio|#)? ?(-?\d{1,15}(?:[.,]\d{1,15})?)(?:\.|st|nd|rd|th|[ :=-]+\D+)?", text):
        return float(number[1].replace(",", "."))
    if (
        rank := next((k for k, word in enumerate(_URGENCIES) if key_of(text) in words("urgencies", word)), None)
    ) is not None:
        return rank
    if settings.partial:
        column = doubts.table.by_role["priority"]
        message = f"the priority {text[:40]!r} in line {row.line} is no number, so it comes last; write 1 for the first"
        doubts.warn("column-role", column, message, doubts.as_note(column))
    return math.inf


def _file(find: FileFinder, row: Row, doubts: Doubts) -> Path | None:
    try:
        return find(row.cells["file"]) if "file" in row.cells else None
    except ValueError as error:
        if lacking_sides(row.cells.keys() - {"file"}):
            raise
        column = handle(doubts.table.by_role["file"], doubts.table.columns)
        raise ValueError(f"{error}, or pass --columns {quoted(f'{column}=note')} to cut the row's rectangle") from None


def _grain(row: Row, sides: dict[str, float], doubts: Doubts) -> float | None:
    """The angle of the grain in the part. Where the cell names no side, and it matters which, the log says which."""
    if (text := row.cells.get("grain")) is None:
        if key_of(row.cells.get("can rotate", "")) not in _AS_THE_MATERIAL:
            return None
        doubts.log.note("as-material", f"line {row.line} turns as its material does: only on stock without a grain")
        text = "yes"
    grain = grain_of(text, sides)
    if sides and (as_yes_or_no(text) or (folded(text) == "h" and "height" in sides)):
        (first, along), (second, across) = sides.items()
        columns = [doubts.table.by_role.get(role) or doubts.table.by_role["size"] for role in sides]
        message = f"the grain of line {row.line} was laid along its {first} of {along:g} mm, not its {second}"
        sizes = [doubts.table.by_role[role] for role in SIDES if role in doubts.table.by_role]
        if len(sizes) > 2 and all(column.is_named for column in sizes):
            doubts.log.note("grain-side", message)
        elif first != "length" and across > along:
            doubts.warn("grain-side", None, message, *_grain_remedies(columns, sizes, doubts))
        elif not columns[0].is_named and (first != "length" or across > along):
            doubts.log.note("grain-side", message)
    return grain


def _grain_remedies(sides: list[Column], sizes: list[Column], doubts: Doubts) -> Iterator[Answer]:
    """Lays the grain along either side. Three sizes all stay sizes, since another row's thickness may be in any."""
    for along, across in (sides[::-1], sides):
        roles = {along: "length", across: "width"}
        if len(sizes) > 2:
            roles = {column: column.role for column in sizes} | {along: sides[0].role, across: sides[1].role}
        yield doubts.naming(f"Lay it along {along.label!r}", roles, confirms=along is sides[0])


def _bands(row: Row, sides: dict[str, float], settings: Settings, doubts: Doubts) -> Bands | None:
    """Edges in the user's own words stay a text, unless a size depends on them."""
    is_width_along_x, (along_x, along_y) = next(iter(sides), "") == "width", sides.values() or (0, 0)
    is_width_longer = along_x > along_y if is_width_along_x else along_y > along_x
    try:
        return bands_of(row, is_width_along_x=is_width_along_x, is_width_longer=is_width_longer)
    except ValueError as error:
        if settings.banding:
            raise
        doubts.log.note("edges-unread", f"line {row.line}: {error}, if they are to be marked and counted")
        return None


def _less_bands(
    row: Row, size: Size, finished: Size | None, bands: Bands, settings: Settings, doubts: Doubts
) -> tuple[Size, Size | None]:
    """The size to cut and the finished size. Nothing is taken off unless --banding asks, and never off a raw size."""
    is_included = says(row, "includes banding")
    if settings.banding is None:
        if is_included and not finished:
            thickness = thickness_in(bands)
            doubts.warn(
                "banding-included",
                None,
                f"line {row.line} says that its size includes its bands, but nothing was taken off for them",
                *([answer(f"Take {thickness} mm off for each band", banding=thickness)] if thickness else []),
                answer("Cut the sizes as they are", banding="0", confirms=True),
            )
        return size, finished
    if finished or is_included is False:
        if settings.banding:
            doubts.log.note("raw-size", f"line {row.line} gives the size to cut, so --banding takes nothing off it")
        return size, finished
    lost = (settings.banding * sum(map(bool, pair)) for pair in ((bands.left, bands.right), (bands.bottom, bands.top)))
    cut = Size(*(round(side - less, 10) for side, less in zip(size, lost, strict=True)))
    if min(cut) < tolerances.SPECK:
        raise ValueError(f"--banding {settings.banding:g} leaves nothing of {size.width:g} x {size.height:g} mm")
    return cut, size if settings.banding else None


def _rotations(row: Row, *, has_grain: bool) -> tuple[Rotations, bool]:
    """The row's angles, and whether it gives any. A plain yes or no gives way to the grain."""
    cells = row.cells
    text = cells.get("rotations", "")
    may_turn = False if folded(text) == "fixed" else says(row, "rotations")
    if "can rotate" in cells and (may_turn is not None or not text):
        text, may_turn = cells["can rotate"], says(row, "can rotate")
        if key_of(text) in _AS_THE_MATERIAL:
            return None, False
    if not text and (is_locked := says(row, "no rotation")) is not None:
        may_turn = not is_locked
    if may_turn is not None:
        return (None, False) if has_grain else (None if may_turn else (0.0,), True)
    if not text:
        return None, False
    if re.fullmatch(r"[2-9]", text):
        raise ValueError(f"rotations {text!r} looks like a code; write yes, no, or angles such as 0 180 or {text}°")
    angles = parse_rotations(text)
    if angles and any(0 < angle < 1 for angle in angles):
        raise ValueError(f"rotations {text!r} looks like a list that a spreadsheet took for a number; write 0 180")
    return angles, True
