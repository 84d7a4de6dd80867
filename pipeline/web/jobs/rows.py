"""The rows of a job list and a stock list: from any list that hullpair reads, to the page, and back to plain CSV."""

import math
import shlex
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from pipeline.io.output.lists import list_cells as cells
from pipeline.io.output.lists.cut_lists import as_csv, as_text
from pipeline.io.reports.words import UnitFormatter
from pipeline.io.tables.columns.headings import NOTE, RACK_ID, Heading, vocabulary
from pipeline.io.tables.job_list import JobRow
from pipeline.io.tables.stock_list import StockRow
from pipeline.model import Material
from pipeline.units import in_unit

PART_FOLDER, REMNANT_FOLDER = "drawings", "remnants"

Details = Sequence[Sequence[str]]

_TO_THE_LAST_DIGIT = 9
"""Further decimals, with which millimetres come back from inches as they were."""


@dataclass(frozen=True)
class Row:
    """What the rows of the job list and of the stock list have in common. Lengths are millimetres."""

    name: str = ""
    file: str = ""
    options: Sequence[str] = ()
    length: float | None = None
    width: float | None = None
    quantity: int | None = None
    material: str = ""
    thickness: float | None = None
    grain: str = ""
    details: Details = ()

    def _cells(self, folder: str, unit: str) -> dict[str, object]:
        length, width = (
            None if self.file or side is None else _number(side, unit) for side in (self.length, self.width)
        )
        known: dict[str, object] = {
            "name": as_text(self.name),
            "length": length,
            "width": width,
            "quantity": self.quantity,
        }
        known |= cells.material(Material(self.material, self.thickness), unit) | {"grain": self.grain}
        known |= {"units": None if self.file else unit}  # Small sizes might otherwise be taken for inches.
        return known | {"file": self.file and f"{folder}/{self.file}", "options": as_text(shlex.join(self.options))}


@dataclass(frozen=True)
class PartRow(Row):
    """A row of the job list: a rectangle, a part of a drawing or, if `part` is empty, a whole drawing."""

    part: str = ""
    rotations: str = ""
    mirror: bool | None = None
    bands: Sequence[str] | None = None
    finished_size: Sequence[float] | None = None
    group: str = ""
    place: int = 0
    """The order of the rows of one group, which holds when the rows of a drawing are put together."""
    priority: str = ""
    origin: str = ""
    """The name of the list that it came from. The job list has no column for that; `options.json` keeps it."""

    @classmethod
    def of(cls, order: JobRow) -> "PartRow":
        """The row for an order that was read from a job list."""
        length, width = order.size or (None, None)
        angles = cells.angles(order.rotations, has_grain=order.grain is not None) if order.rotations else ""
        drawing = (order.file.name, order.options) if order.file else ("", ())
        # In a group, an empty cell would be a grain along the length.
        grain = "" if order.grain is None and not order.group else cells.GRAINS[order.grain]
        priority, details = _taken_out(order.details, "job", "priority", has_counted=math.isfinite(order.priority))
        row = cls(order.name, *drawing, length, width, order.quantity, *order.material, grain, details)
        return replace(
            row,
            name="" if row.name == row._name_in_inches() else row.name,
            part=order.part,
            rotations=angles,
            mirror=order.mirror,
            bands=order.bands,
            finished_size=order.finished_size,
            group=order.group,
            place=order.line if order.group else 0,
            priority=priority,
        )

    def _name_in_inches(self) -> str:
        return UnitFormatter("in").size(self.length, self.width) if self.length and self.width else ""

    @property
    def identity(self) -> str:
        """What tells the row from most others, and is read back from the job list as it was written."""
        return "|".join([self.name, self.file, self.part, *(f"{side or 0:.3f}" for side in (self.length, self.width))])

    def cells(self, unit: str = "mm") -> dict[str, object]:
        """The row as the job list's CSV has it, by heading. The command would name a rectangle in millimetres."""
        mirror = {None: "", True: "yes", False: "no"}[self.mirror]
        further = {"part in drawing": as_text(self.part), "rotations": self.rotations, "mirror": mirror}
        return (
            self._cells(PART_FOLDER, "mm")
            | ({"name": self._name_in_inches()} if unit == "in" and not self.name else {})
            | further
            | ({"group": as_text(self.group)} if self.group else {})
            | ({"priority": as_text(self.priority)} if self.priority else {})
            | cells.banding(self.bands, self.finished_size)
            | cells.details(self.details, "job")
        )


@dataclass(frozen=True)
class StockListRow(Row):
    """A row of a stock list: a sheet size, an offcut, or the drawing of a remnant."""

    cost: float | None = None
    offcut: bool = False
    margins: Sequence[float | None] = (None,) * 4
    """Left, bottom, right and top; None for a side that has the job's."""
    density: float | None = None
    """kg/m³."""
    unit: str = "mm"
    """The unit in which it is written, and in which the command rounds its offcuts."""
    id: str = ""
    """Empty unless it is a row of the rack."""

    @classmethod
    def of(cls, row: StockRow) -> "StockListRow":
        """The page's row for one that was read from a stock list."""
        item = row.as_read
        length, width = (None, None) if row.file else item.size
        details = _taken_out(item.details, "stock", "density", has_counted=bool(item.density))[1]
        return cls(
            name=item.name,
            file=row.file.name if row.file else "",
            options=row.options if row.file else (),
            length=length,
            width=width,
            quantity=item.quantity,
            material=item.material.name,
            thickness=item.material.thickness,
            grain=cells.GRAINS[item.grain] if row.has_own_grain else "",
            details=tuple(pair for pair in details if pair[0] != RACK_ID),
            cost=(None if row.priced_area else item.cost) if row.file else row.stock_item(item).cost,
            offcut=item.is_offcut,
            margins=row.own_margins,
            density=item.density,
            unit="in" if item.unit in ("in", "ft") else "mm",
            id=dict(item.details).get(RACK_ID, ""),
        )

    def cells(self, unit: str | None = None) -> dict[str, object]:
        """The row as the stock list's CSV has it, by heading, in this unit or else in its own."""
        unit = "mm" if self.file else unit or self.unit  # For a drawing, a unit would be that of its lines.
        further = {
            "cost": None if self.cost is None else cells.number(self.cost),
            "offcut": "yes" if self.offcut else "no",
        }
        return (
            self._cells(REMNANT_FOLDER, unit)
            | further
            | cells.margins(self.margins, unit)
            | ({"density": f"{cells.number(self.density)} kg/m3"} if self.density else {})
            | cells.details(self.details, "stock")
            | ({RACK_ID: self.id} if self.id else {})
        )

    def is_like(self, other: "StockListRow") -> bool:
        """Whether a layout for the one suits the other: they agree in size and material, or have one drawing."""

        def measures(row: StockListRow) -> tuple[object, ...]:
            sizes = (round(size or 0, 3) for size in (row.length, row.width, row.thickness))
            return row.file, row.material.casefold(), *sizes

        return measures(self) == measures(other)

    def is_twin_of(self, other: "StockListRow") -> bool:
        """Whether the two stand for the same stock in two lists, in which a remnant's drawing may have other names."""
        is_like = self.is_like(replace(other, file=self.file if other.file else ""))
        return is_like and (self.name, self.offcut) == (other.name, other.offcut)

    def described(self, unit: str) -> str:
        """What a message calls it."""
        measure = UnitFormatter(unit)
        size = measure.size(self.length, self.width) if self.length and self.width else self.file
        what = ", ".join(filter(None, [size, measure.material((self.material, self.thickness))]))
        return f"{self.name} ({what})" if self.name else what


def _number(length: float, unit: str) -> str:
    exact = in_unit(length, unit, _TO_THE_LAST_DIGIT)
    return cells.number(length, unit) if unit == "mm" or exact[-4:-3] == "." else exact


def roles_of(heading: str, kind: str) -> set[str]:
    """The roles that the heading of a further column of a `job` or `stock` list may stand for."""
    return set(vocabulary(kind).meanings(Heading.of(heading)))


def _taken_out(details: Details, kind: str, role: str, *, has_counted: bool) -> tuple[str, Details]:
    """The text of the column with this role, and the other details. A heading that only seems to have it is marked."""
    text, others = "", []
    for heading, cell in details:
        if role not in roles_of(heading, kind):
            others.append((heading, cell))
        elif has_counted and not text:
            text = cell
        else:
            others.append((f"{heading} ({NOTE})", cell))
    return text, tuple(others)


def as_list(rows: Iterable[PartRow | StockListRow], unit: str) -> bytes:
    """The rows as a CSV file, for a job in this unit."""
    return as_csv([row.cells(unit) for row in rows])


def in_group_order(rows: Sequence[PartRow]) -> list[PartRow]:
    """The rows, with those of each group sorted by their places. All others stay where they are."""
    members = defaultdict[str, deque[PartRow]](deque)
    for row in sorted(rows, key=lambda row: row.place):
        members[row.group.casefold()].append(row)
    return [members[row.group.casefold()].popleft() if row.group else row for row in rows]
