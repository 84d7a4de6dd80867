"""The table of --pin: an earlier parts.csv, or one like it."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pipeline import limits, stock, tolerances
from pipeline.errors import InputError
from pipeline.io.tables.cells import text_of, unit_of
from pipeline.io.tables.table import Row, Table, tables_in
from pipeline.io.tables.words import whole_number, yes_or_no
from pipeline.model import Member, Notice, Part, Pin, Pose, StockItem, size_of
from pipeline.units import MILLIMETRES
from pipeline.wording import numbered, some_of

_HEADINGS = {
    "sheet": "sheet|sheet number|sheet no",
    "name": "part|part name|name",
    "x": "x",
    "y": "y",
    "angle": "angle|rotation",
    "mirror": "mirror|mirrored",
    "stock": "stock|stock name",
    "units": "units|unit",
    "along": "length",
    "across": "width",
}
_NEEDED = {"sheet": "sheet", "name": "part", "x": "x", "y": "y", "angle": "angle"}
_SAME_SIZE = 0.5
"""mm. A spreadsheet may have rounded a size this much."""


class PinList(NamedTuple):
    """A pin file as it was read."""

    pins: list[Pin]
    problems: list[str]
    """A message for each bad row."""
    warnings: list[Notice]


def read_pins(path: Path, parts: Sequence[Part], stock_items: Sequence[StockItem], unit: str) -> PinList:
    """The pins of a file, for this job. `unit` is that of rows that name none. Raises InputError if it has no table."""

    def lacks(roles: Collection[str]) -> list[str]:
        return [role for role in _NEEDED if role not in roles]

    attempts: list[PinList] = []
    for table in tables_in(path, _HEADINGS, lacks, "sheet, part, x, y and angle, as parts.csv has them"):
        attempts.append(_PinReader(path, table, parts, stock_items, unit).read())
        if not attempts[-1].problems:
            break
    return min(attempts, key=lambda attempt: len(attempt.problems))


def _key(name: str) -> str:
    """A name as it is compared if nothing has it to the letter. A spreadsheet drops the zeros of 007 and of 1.50."""
    key = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return f"{float(key.replace(',', '.')):.15g}" if re.fullmatch(r"\d+([.,]\d+)?", key) else key


def _stem(name: str) -> str:
    """The name without the number that tells apart the parts of one drawing."""
    return _key(re.sub(r"-\d+$", "", name))


class _PinReader:
    def __init__(
        self, path: Path, table: Table, parts: Sequence[Part], stock_items: Sequence[StockItem], unit: str
    ) -> None:
        self._path, self._table, self._stock_items, self._unit = path, table, stock_items, unit
        self._parts = {part.id: part for part in parts}
        self._by_key: dict[str, list[Part]] = {}
        self._by_stem: dict[str, list[Part]] = {}
        for part in parts:
            self._by_key.setdefault(_key(part.id), []).append(part)
            self._by_stem.setdefault(_stem(part.id), []).append(part)
        # Stock that is named after its size has another name in each unit.
        self._stock = {
            _key(StockItem.of(item.size, unit=other).name): item
            for item in reversed(stock_items)
            for other in MILLIMETRES
            if not item.has_own_name
        }
        self._stock |= {_key(item.name): item for item in stock_items}
        self._warnings: dict[tuple[str, Part], Notice] = {}

    def read(self) -> PinList:
        if len(self._table.rows) > limits.PARTS_ON_SHEETS:
            raise InputError(f"{self._path}: it has more than the limit of {limits.PARTS_ON_SHEETS:,} rows; check it")
        self._table.settle_decimal_mark(("x", "y", "angle", "along", "across"))
        sheets: dict[int, list[tuple[Row, Member]]] = {}
        named: dict[int, StockItem] = {}
        faults: dict[str, list[int]] = {}
        for row in self._table.rows:
            try:
                number, member, item = self._pin(row)
                if item and named.setdefault(number, item) is not item:
                    raise ValueError(f"sheet {number} is of {named[number].name} further up; give each sheet one stock")
                sheets.setdefault(number, []).append((row, member))
            except ValueError as error:
                faults.setdefault(str(error), []).append(row.line)
        pins = []
        for number, rows in sheets.items():
            try:
                item = named.get(number) or self._only_stock(rows[0][1].part)
                pins += [Pin(number, item, member, row.line) for row, member in rows]
            except ValueError as error:
                faults.setdefault(str(error), []).append(rows[0][0].line)
        problems = [f"{self._path}, {numbered('line', lines)}: {fault}" for fault, lines in faults.items()]
        return PinList(pins, problems, list(self._warnings.values()))

    def _pin(self, row: Row) -> tuple[int, Member, StockItem | None]:
        if row.fault:
            raise ValueError(row.fault)
        if empty := [heading for role, heading in _NEEDED.items() if role not in row.cells]:
            raise ValueError(f"it has no {' and no '.join(empty)}; fill that in, or delete the row")
        if not 1 <= (number := whole_number(row.cells["sheet"], "sheet")) <= limits.PARTS_ON_SHEETS:
            raise ValueError(f"there is no sheet {number}; give a number from 1 to {limits.PARTS_ON_SHEETS:,}")
        unit = unit_of(row) or self._unit
        x, y = (self._table.length(row, axis, unit) for axis in "xy")
        angle, named_unit = self._table.number(re.sub(r"(?i)\s*(°|deg(rees)?)$", "", row.cells["angle"]), "angle")
        if named_unit or not abs(x) + abs(y) + abs(angle) < limits.LENGTH:
            raise ValueError(f"({x:g}, {y:g}) at {row.cells['angle']}° is no place on a sheet; mend the row")
        pose = Pose(yes_or_no(row.cells.get("mirror", "0"), "mirror"), angle, x, y)
        return number, Member(self._part(row, unit), pose), self._named_stock(row)

    def _part(self, row: Row, unit: str) -> Part:
        """A part that is added to a drawing can renumber the others, so the sizes have a say if the row has them."""
        name, size = text_of(row, "name"), None
        with suppress(ValueError):
            size = [self._table.length(row, side, unit) for side in ("along", "across")]

        def has_the_size(part: Part) -> bool:
            misses = np.subtract(size_of(part), size or np.nan)
            return bool(np.abs(misses).max() <= _SAME_SIZE + tolerances.SAME)

        alike = self._by_key.get(_key(name), [])
        part = self._parts.get(name) or (alike[0] if len(alike) == 1 else None)
        if part and (not size or has_the_size(part)):
            return part
        if len(renumbered := list(filter(has_the_size, self._by_stem.get(_stem(name), [])))) == 1:
            return self._doubtful(name, renumbered[0], f"{name} was taken for {renumbered[0].id}, which has its size")
        if part:
            return self._doubtful(
                name, part, f"{name} has another size now than in line {row.line}, and is cut to its new one"
            )
        raise ValueError(f"the job has no part {name}; name one of {some_of(list(self._parts))}, or delete the row")

    def _doubtful(self, name: str, part: Part, message: str) -> Part:
        self._warnings.setdefault(
            (name, part), Notice("pinned-part", f"{self._path.name}: {message}", source=self._path.name)
        )
        return part

    def _named_stock(self, row: Row) -> StockItem | None:
        name = text_of(row, "stock")
        if name and _key(name) not in self._stock:
            known = some_of([item.name for item in self._stock_items])
            raise ValueError(f"the job has no stock {name}; give the stock of the earlier run, or write one of {known}")
        return self._stock[_key(name)] if name else None

    def _only_stock(self, part: Part) -> StockItem:
        """Nothing but the user can say which of several sheets has the scratch, or is already printed."""
        serving = stock.serving(part.material, self._stock_items) or self._stock_items
        if len(choices := [item for item in serving if item.quantity != 0] or serving) > 1:
            known = some_of([item.name for item in choices])
            raise ValueError(f"the sheet of {part.id} may be any of {known}; name it in a column stock")
        return choices[0]
