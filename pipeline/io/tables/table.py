"""The rows under a header, by the roles of their columns, and how their numbers are read."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from pipeline.errors import InputError
from pipeline.io.tables.columns.headings import NONE, NOTE, SIDES, Heading, Vocabulary, keys_in, words
from pipeline.io.tables.columns.roles import Column, Naming, assign
from pipeline.io.tables.files.frames import Frame
from pipeline.io.tables.files.grids import Grid, Line, grids, where
from pipeline.io.tables.files.marks import MERGED, UNKNOWN, as_name, as_shown, value_of
from pipeline.io.tables.words import GROUPED, as_unit, key_of, not_a_number, ungrouped
from pipeline.units import MILLIMETRES, split_length

_TEXTS = ("name", "material", "file", "part in drawing", "band", "group")
"""Roles whose cells are read as they are shown."""
ALSO_TEXT = ("edges", "band", "includes banding", "material type", "priority", "density")
"""Roles whose cells also go along to the reports and to hullpair's own lists, in the user's own words."""
_NUMBERS = (*SIDES, "size", "quantity")
"""Roles by which a row of parts is told from a header."""


class Row(NamedTuple):
    """One row of a table, with the number of its line in the file."""

    line: int
    cells: dict[str, str]
    """The text for each role; empty cells are absent."""
    fault: str
    """Why the row cannot be read, if it cannot."""
    others: dict[str, str]
    """The cells that are carried along as text, by heading."""


class TableKind(NamedTuple):
    """What kind of table is expected."""

    vocabulary: Vocabulary
    lacks: Callable[[Collection[str]], list[str]]
    """The roles that such a table needs besides these."""


@dataclass
class Table:
    """The rows of one grid, with how their numbers are to be read."""

    grid: Grid
    columns: list[Column]
    rows: list[Row]
    matched: set[str]
    """The headings and numbers of the user's naming that it has."""
    above: list[Line]
    """The rows above its first: titles and the header."""
    decimal_mark: str
    mark_is_certain: bool = False
    units: dict[str, str] = field(default_factory=dict)
    """The unit of each role whose column names one, as in `Length (in)`."""

    @cached_property
    def by_role(self) -> dict[str, Column]:
        """The column, or the first, that has each role."""
        return {column.role: column for column in reversed(self.columns) if column.role not in (NOTE, NONE)}

    def settle_decimal_mark(self, numeric_roles: Collection[str]) -> None:
        """Let the numbers that can be read only one way decide how the others are read."""
        texts = {_number_part(text) for row in self.rows for role, text in row.cells.items() if role in numeric_roles}
        marks = {m[1] for text in texts if not GROUPED.fullmatch(text) and (m := re.search(r"([.,])\d+$", text))}
        if len(marks) == 1:
            self.decimal_mark, self.mark_is_certain = marks.pop(), True

    def length(self, row: Row, role: str, unit: str = "mm") -> float:
        """A cell's length in mm. The cell's own unit wins over the heading's, and that over `unit`."""
        value, named = self.number(row.cells.get(role, ""), role)
        return round(value * MILLIMETRES[named or self.units.get(role, unit)], 10)

    def amount(self, row: Row, role: str) -> float:
        """A cell's amount of money, in whatever currency. Raises ValueError if it is no number."""
        match = re.fullmatch(
            r"([-+−]?)[^-+−\d]{0,4}?\s*([-+−]?[.,]?\d[\d.,'’ ]*?)(?:[.,][-–])?\s*[^\d/]{0,5}", row.cells[role]
        )
        if not match:
            raise not_a_number(row.cells[role], role, "a number; write one such as 12.5")
        return self.number(match[1] + match[2], role)[0]

    def number(self, text: str, role: str) -> tuple[float, str | None]:
        """The number in a cell, and the unit that it names. Raises ValueError, naming the role, if it has none."""
        plain = ungrouped(text)
        if (grouped := GROUPED.fullmatch(_number_part(plain))) and grouped[1] != self.decimal_mark:
            plain = plain.replace(grouped[1], "")
            if not self.mark_is_certain:
                raise ValueError(f"{role} {text!r} can be read two ways; write {plain}, or fewer or more decimals")
        try:
            return split_length(plain, commas_are_decimal=True)
        except ValueError:
            raise not_a_number(text, role, "a number; write one such as 12.5") from None


def _number_part(text: str) -> str:
    return re.sub(r"(?s)[^-+\d.,].*", "", text.lstrip("~≈ "))


def length_in(cell: str) -> tuple[float, str | None] | None:
    """The number in a cell and the unit that it names, roughly and whatever its column; None if it is no length."""
    try:
        return split_length(ungrouped(value_of(cell)), commas_are_decimal=True)
    except ValueError:
        return None


def count_numbers(grid: Grid) -> int:
    """How many cells of the grid's head are lengths. Of a text's grids, the one with its delimiter has the most."""
    return sum(length_in(cell) is not None for _, row in grid.head for cell in row)


def columns_of(
    header: Sequence[str], body: Sequence[Line], kind: TableKind, naming: Naming
) -> tuple[list[Column], set[str]]:
    """The columns under these headings with their roles; and the headings and numbers of the naming that matched."""
    columns = []
    for k, text in enumerate(header):
        heading = Heading.of(" ".join(as_shown(text).split()) if not text.startswith(UNKNOWN) else "")
        cells = [value_of(row[k]) if k < len(row) else "" for _, row in body]
        columns.append(Column(k + 1, heading, unit=heading.unit, cells=cells))
    matched = naming.apply(columns)
    assign(columns, kind.vocabulary)
    return columns, matched


def lacking(columns: Sequence[Column], kind: TableKind, naming: Naming) -> list[str]:
    """The roles that the table needs, and that none of these columns has."""
    return kind.lacks({column.role for column in columns} | ({"quantity"} if naming.counts_rows_once else set()))


def table_in(path: Path | Frame, grid: Grid, kind: TableKind, naming: Naming) -> Table | None:
    """The grid as a table of this kind; None if none of its first rows is a header for one, and the naming is none."""
    for start, header in _starts(grid, naming)[: 1 if isinstance(path, Frame) else None]:
        if not lacking(columns_of(header, grid.head[start:], kind, naming)[0], kind, naming):
            body = [line for line in grid.rows()[start:] if line[1] != header]
            if not any(header):
                header = [""] * max((len(row) for _, row in body), default=0)
            units_row = body.pop(0)[1] if body and _is_row_of_units(body[0][1]) else []
            columns, matched = columns_of(header, body, kind, naming)
            for column, cell in zip(columns, units_row, strict=False):
                column.unit = column.unit or as_unit(cell) or ""
            if lacking(columns, kind, naming):
                continue
            _settle_twins(where(path, grid.head[start - 1][0]), columns, naming.flag)
            rows = [row for line in body if (row := _row(*line, columns, naming))]
            units = {column.role: column.unit for column in columns if column.unit and column.role not in (NOTE, NONE)}
            return Table(grid, columns, rows, matched, grid.head[:start], grid.decimal_mark, units=units)
    return None


def tables_in(
    source: Path | Frame, headings: Mapping[str, str], lacks: Callable[[Collection[str]], list[str]], needs: str
) -> Iterator[Table]:
    """Each way to read a table whose columns go by their headings alone, the likeliest first.

    `headings` has those of each role, with | between them. Raises InputError, saying what it `needs`, if there is none.
    """
    kind = TableKind(Vocabulary({role: keys_in([written]) for role, written in headings.items()}), lacks)
    naming, missing = Naming("", (), kind.vocabulary), [lacks(())]
    for grid in (grid for choices in grids(source) for grid in choices):
        if table := table_in(source, grid, kind, naming):
            missing.append([])
            yield table
        else:
            missing += [lacking(columns_of(row, (), kind, naming)[0], kind, naming) for _, row in grid.head]
    if fewest := min(missing, key=len):
        names = " and no ".join(headings[role].partition("|")[0] for role in fewest)
        fault = f"its header has no {names}" if len(fewest) <= len(missing[0]) / 2 else "no header row was found"
        raise InputError(f"{source}: {fault}; it needs the columns {needs}")


def _is_row_of_units(row: Sequence[str]) -> bool:
    """Whether a row only gives the units of the headings above it, or dashes for none. A few may be such as kg."""
    cells = [cell for cell in row if not cell.startswith(MERGED) and key_of(cell) not in words("cells", "pieces")]
    others = [cell for cell in cells if key_of(cell) and not as_unit(cell)]
    units = sum(bool(as_unit(cell)) for cell in cells)
    return not others or (units > len(others) and not any(map(length_in, others)))


def _starts(grid: Grid, naming: Naming) -> list[tuple[int, list[str]]]:
    """The places in the grid's head where the rows may start, each with the headings that they would have."""
    if not (numbers := naming.numbers(_NUMBERS)):
        return [(at + 1, row) for at, (_, row) in enumerate(grid.head)]
    # Columns that are named by their place suit any row, so the rows start where those columns hold numbers.
    for at, (_, row) in enumerate(grid.head):
        if any(number <= len(row) and re.match(r"[~≈ ]*[\d¼-¾⅐-⅞]", value_of(row[number - 1])) for number in numbers):
            above = grid.head[at - 1][1] if at else []
            return [(at, above if len(above) >= max(numbers) and any(above[1:]) else [""] * len(row))]
    return []


def _settle_twins(header: str, columns: Sequence[Column], flag: str) -> None:
    """Raises InputError if two columns have one heading and other cells, so that either might have its role."""
    for column in columns:
        for twin in columns if column.role not in (NOTE, NONE) else ():
            if twin.role == NOTE and not twin.is_named and twin.heading[1:] == column.heading[1:] and twin.heading.text:
                if twin.cells == column.cells:
                    twin.role = NONE  # hullpair's own lists repeat their first column at the end.
                elif not column.is_named and column.role != "name":
                    choice = f", or pass {flag} {column.number}={column.role} or {twin.number}={column.role}"
                    remedy = f"rename or remove one{choice if flag else ''}"
                    raise InputError(f"{header}: two columns are headed {column.label!r}; {remedy}")


def _row(line: int, row: list[str], columns: Sequence[Column], naming: Naming) -> Row | None:
    """The row with its cells by role; None if it only continues merged cells, being the same row drawn taller."""
    filled = [(column, cell) for column, cell in zip(columns, row, strict=False) if cell and column.role != NONE]
    read = [(column.role, cell) for column, cell in filled if column.role != NOTE]
    if not any(row) or (read and all(cell.startswith(MERGED) for _, cell in read)):
        return None
    cells = {"quantity": "1"} if naming.counts_rows_once and all(role != "quantity" for role, _ in read) else {}
    for role, cell in read:
        cells[role] = " ".join(filter(None, [cells.get(role), as_name(cell) if role in _TEXTS else value_of(cell)]))
    fault = min((value_of(cell)[1:] for _, cell in read if value_of(cell).startswith(UNKNOWN)), default="")
    if any(row[len(columns) :]):
        fault = "the row has more cells than the header; put quotes round a cell that holds a comma"
    others = {
        _carried_as(column): as_shown(cell)
        for column, cell in filled
        if _is_carried(column) and not value_of(cell).startswith(UNKNOWN)
    }
    return Row(line, cells, fault, others)


def _is_carried(column: Column) -> bool:
    """Whether its text goes along to the reports."""
    is_text = column.role in (NOTE, *ALSO_TEXT) or column.role[:5] == "edge "
    return is_text and bool(column.heading.text or column.is_named)


def _carried_as(column: Column) -> str:
    """The heading of its text. A priority or a density is read back from that, so it must tell the role."""
    if column.is_named and column.role in ("priority", "density") and column.role not in key_of(column.label):
        return f"{column.role} ({column.label})"
    return column.label.removesuffix(f" ({NOTE})")
