"""A row's sizes: which two are its sides, which is its thickness, and in what unit they are."""

import re
from collections import Counter
from typing import NamedTuple

from pipeline import limits, tolerances
from pipeline.io.tables.bare_numbers import LARGEST_IN_INCHES, BareNumbers
from pipeline.io.tables.cells import text_of, unit_of
from pipeline.io.tables.columns.doubts import Doubts, handle
from pipeline.io.tables.columns.headings import NOTE, SIDES, THIN, words
from pipeline.io.tables.columns.roles import Column
from pipeline.io.tables.table import Row
from pipeline.io.tables.thicknesses import are_inches, stated_thicknesses
from pipeline.io.tables.words import sizes_in
from pipeline.model import Material, Size
from pipeline.shell import quoted
from pipeline.units import MILLIMETRES, NAMES, is_fraction

_THICKEST, _THICK = 100.0, 2 * MILLIMETRES["in"]
"""mm. Hardly any stock is thicker than the first, and little is thicker than the second."""
_NOMINAL = 1.1
"""mm by which a board may differ from the thickness in its name, as 18 mm ply does from 3/4."""


class Measures(NamedTuple):
    """What a row says of its size and its material. Lengths are mm."""

    sides: dict[str, float]
    """Along x and then along y, by their roles; empty if the row gives none."""
    material: Material
    finished: Size | None
    """Its size with its bands, if the list gives that too."""
    unit: str | None
    """The unit in which its sides are written; None if nothing says."""


class Measurer:
    """Reads the sizes of a table's rows, and then says what they have shown of its columns."""

    def __init__(self, doubts: Doubts, unit: str | None) -> None:
        """`unit` is that of sides that name none."""
        self._doubts, self._table, self._unit = doubts, doubts.table, unit
        self._roles = [role for role in SIDES if role in self._table.by_role]
        self._has_third_sizes = any(len(self._texts(row)) > 2 for row in self._table.rows if len(self._roles) > 2)
        self._thinnest: list[tuple[int, str, dict[str, float]]] = []
        """For each row whose least size is its thickness: its line, that size's role, and all its sizes."""
        self._material_names: dict[int, str] = {}
        """The material of each of those rows, by its line."""
        self._thickness_units: dict[str, str] = {}
        self.bare = BareNumbers()

    def of(self, row: Row, *, is_rectangle: bool = True) -> Measures:
        """The row's measures; only its material, unless it is a rectangle. Raises ValueError for a bad cell."""
        sizes, unit = self._sizes(row) if is_rectangle else ({}, None)
        material = self._material(row, unit)
        if len(sizes) < 2:
            return Measures({}, material, None, None)
        if len(sizes) > 2:
            material = self._with_a_third_size(row, sizes, material)
        else:
            material = self._with_two_sizes(row, sizes, material)
        sides = dict(list(sizes.items())[:2])
        if not max(sides.values()) < limits.COORDINATE:
            raise ValueError(f"{_described(sides)} is far too large; check the numbers")
        if not min(sides.values()) >= tolerances.SPECK:
            raise ValueError(f"{_described(sides)} is no rectangle; give both sides above zero")
        finished = Size(*(self._finished(row, role, unit) or side for role, side in sides.items()))
        has_finished = any(f"finished {role}" in row.cells and role in row.cells for role in sides)
        if not has_finished and "finished size" in row.cells:
            return Measures(sides, material, self._finished_size(row, unit), unit)
        return Measures(sides, material, finished if has_finished else None, unit)

    def _texts(self, row: Row) -> dict[str, str]:
        """The row's sizes by role. One cell may hold them all, as in 2440x1220 or 48 x 96 x 3/4 in."""
        texts = {
            role: text for role in self._roles if (text := row.cells.get(role) or row.cells.get(f"finished {role}"))
        }
        if not texts and "size" in row.cells:
            parts = sizes_in(row.cells["size"])
            if not 2 <= len(parts) <= 3:
                raise ValueError(f"size {row.cells['size']!r} is not length x width; write one such as 2440x1220")
            return dict(zip(SIDES, parts, strict=False))
        if (
            len(self._roles) > 2
            and len(kept := {r: t for r, t in texts.items() if not re.fullmatch(r"-|[0.,]+", t)}) > 1
        ):
            return kept
        return texts

    def _sizes(self, row: Row) -> tuple[dict[str, float], str | None]:
        """The row's sizes in mm, and the unit of the first that has one. One side's unit holds for the others."""
        texts, units, is_one_cell = self._texts(row), self._table.units, not row.cells.keys() & self._roles
        numbers = {role: self._table.number(text, role) for role, text in texts.items()}
        named = next((unit for _, unit in reversed(numbers.values()) if unit), None)
        sizes, written = {}, []
        for role, (value, unit) in numbers.items():
            unit = unit or units.get(role) or (units.get("size") if is_one_cell else None) or unit_of(row)
            if not unit and named and (is_one_cell or (named != "m" and value <= LARGEST_IN_INCHES)):
                unit = "in" if named == "ft" and not is_one_cell else named
            written.append(unit := unit or self._unit)
            sizes[role] = round(value * MILLIMETRES[unit or "mm"], 10)
            if role not in row.cells and f"finished {role}" in row.cells:
                self._doubts.log.note("no-raw-size", f"line {row.line} has no raw {role}, so the finished one is cut")
        if not any(written):
            self.bare.add(texts.values(), sizes.values(), row.cells.get("thickness", ""), text_of(row, "material"))
        elif named in ("in", "ft"):
            self.bare.has_inch_rows = True
        return sizes, next(filter(None, written), None)

    def _finished(self, row: Row, role: str, unit: str | None) -> float | None:
        if f"finished {role}" not in row.cells:
            return None
        length = self._table.length(row, f"finished {role}", self._table.units.get(role) or unit or "mm")
        return length if 0 < length < limits.COORDINATE else None

    def _finished_size(self, row: Row, unit_of_sides: str | None) -> Size | None:
        """The sides in a cell such as 720 x 560, or 720 x 560 x 18."""
        numbers = [self._table.number(text, "finished size") for text in sizes_in(row.cells["finished size"])]
        named = next((unit for _, unit in numbers if unit), self._table.units.get("finished size") or unit_of_sides)
        sizes = [round(value * MILLIMETRES[unit or named or "mm"], 10) for value, unit in numbers]
        if len(sizes) == 3:
            sizes.remove(min(sizes))
        return Size(*sizes) if len(sizes) == 2 and all(0 < size < limits.COORDINATE for size in sizes) else None

    def _thickness_unit(self, role: str) -> str:
        """The unit of bare thicknesses beside sides in inches: one for the whole column, which a note tells."""
        if role not in self._thickness_units:
            column = self._table.by_role[role]
            unit, other = ("in", "mm") if are_inches(column.cells) else ("mm", "in")
            option = quoted(f"{handle(column, self._table.columns)}={role} ({other})")
            self._doubts.log.note(
                "list-units",
                f"the numbers under {column.label!r} were read as {NAMES[unit]}; "
                f"pass {self._doubts.flag} {option} if they are {NAMES[other]}",
            )
            self._thickness_units[role] = unit
        return self._thickness_units[role]

    def _material(self, row: Row, unit_of_sides: str | None) -> Material:
        """A gauge becomes part of the name, and gives no thickness."""
        name, table = text_of(row, "material"), self._table
        role = next((role for role in ("thickness", "finished thickness") if role in row.cells), "gauge")
        text, is_bare_gauge = row.cells.get(role, ""), role == "gauge" and role not in table.units
        word = r"(?:\s*(?:ga|gauge|gage|g|swg)\.?)"
        if gauge := re.fullmatch(rf"#?(\d+)(?:\.0)?{word}{'?' if is_bare_gauge else ''}", text, re.IGNORECASE):
            return Material(f"{name} {gauge[1]} gauge".strip())
        if not text:
            return Material(name)
        unit = (
            table.number(text, role)[1] or table.units.get(role) or unit_of(row) or ("in" if is_fraction(text) else "")
        )
        if not unit and unit_of_sides in ("in", "ft"):
            unit = self._thickness_unit(role)
        thickness = round(table.length(row, role, unit or "mm"), 4)
        if not 0 < thickness < limits.COORDINATE:
            raise ValueError(f"thickness {text!r} is not above zero; mend it, or leave it empty")
        return Material(name, thickness)

    def _with_a_third_size(self, row: Row, sizes: dict[str, float], material: Material) -> Material:
        """Takes the least of the sizes out, as the thickness. Those that are then still too many are in doubt."""
        least = min(reversed(sizes), key=lambda role: sizes[role])
        if not material.thickness:
            if not sizes[least] > 0:
                raise ValueError(f"{_described(sizes)} has a size that is not above zero; mend it, or leave it empty")
            self._material_names[row.line] = material.name
            self._thinnest.append((row.line, least, dict(sizes)))
            material = Material(material.name, round(sizes.pop(least), 4))
        elif abs(sizes[least] / material.thickness - 1) <= tolerances.SAME_THICKNESS:
            del sizes[least]
        first, second, *others = (self._table.by_role.get(role) for role in sizes)
        for column in filter(None, others):
            assert first
            assert second
            self._doubts.warn(
                "column-role",
                column,
                f"line {row.line} has a thickness and three more sizes; {first.label!r} and {second.label!r} were "
                f"taken as its sides, and {column.label!r} was not used",
                *(
                    self._doubts.naming(f"Cut {a.label!r} by {b.label!r}", {a: "length", b: "width", unused: NOTE})
                    for a, b, unused in ((first, column, second), (second, column, first))
                ),
                self._doubts.as_note(column),
            )
        return material

    def _with_two_sizes(self, row: Row, sizes: dict[str, float], material: Material) -> Material:
        """Lets a thickness that cannot be one change places with a side that can."""
        least = min(sizes, key=lambda role: sizes[role])
        if self._has_third_sizes and not material.thickness and 0 < sizes[least] <= THIN:
            raise ValueError(
                f"the row has two of the three sizes, and {sizes[least]:g} mm may be its thickness; fill in the third"
            )
        thick, thin = (self._table.by_role.get(role) for role in ("thickness", least))
        if thick and thin and not thick.is_named and 0 < sizes[least] <= THIN and (material.thickness or 0) > _THICKEST:
            assert material.thickness
            self._doubts.warn(
                "column-role",
                thick,
                f"line {row.line} has {material.thickness:g} mm under {thick.label!r} and {sizes[least]:g} mm under "
                f"{thin.label!r}; the lesser was taken as its thickness",
                self._doubts.naming("Read the sizes as they are headed", {thick: "thickness"}),
            )
            sizes[least], material = material.thickness, Material(material.name, round(sizes[least], 4))
        return material

    def settle_columns(self) -> None:
        """After all rows: warns where the least of three sizes may be no thickness, and says which column had it."""
        counts = Counter(role for _, role, _ in self._thinnest)
        if not counts or not (usual := self._table.by_role.get(counts.most_common(1)[0][0])):
            return
        columns = [self._table.by_role[role] for role in self._roles]
        boards = {sizes[role] for _, role, sizes in self._thinnest if role == usual.role}
        for line, role, sizes in self._thinnest:
            if self._is_no_thickness(line, role, sizes[role]) or (
                role != usual.role and sizes.get(usual.role) in boards
            ):
                self._warn_of_thickness(line, sizes, sizes[role], usual, columns)
                break
        if len(counts) > 1:
            for column in columns:
                column.reason = "in each row, the least of three sizes is the thickness"
        elif len(columns) == 3:
            usual.role, usual.reason = "thickness", "the least of three sizes"
            if columns[0].role == "length":
                next(column for column in columns[1:] if column is not usual).role = "width"

    def _is_no_thickness(self, line: int, role: str, size: float) -> bool:
        """Whether the least of three sizes may be something else, such as a drawer's depth or a hole's diameter."""
        if not (column := self._table.by_role.get(role)) or column.is_named:
            return size > _THICKEST
        if stated := stated_thicknesses(self._material_names[line], is_bare=True):
            return all(abs(size - thickness) > _NOMINAL for thickness in stated)
        keys = {other.heading.keys[0] for other in self._table.columns}
        may_be_round = column.heading.keys[0] in words("hints", "maybe_diameter")
        return size > _THICK or (may_be_round and not keys & words("hints", "beside_thickness"))

    def _warn_of_thickness(
        self, line: int, sizes: dict[str, float], thickness: float, usual: Column, columns: list[Column]
    ) -> None:
        material = f" of {name!r}" if (name := self._material_names[line]) else ""
        self._doubts.warn(
            "column-role",
            "third size",
            f"line {line} is {_described(sizes)}{material}, of which the least, {thickness:g} mm, "
            "was taken as its thickness",
            self._doubts.naming(f"Take {usual.label!r} as the thickness in every row", {usual: "thickness"}),
            *(
                self._doubts.naming(f"Leave {column.label!r} out of the sizes", {column: NOTE})
                for column in sorted(columns, key=lambda column: column is not usual)
            ),
        )


def _described(sizes: dict[str, float]) -> str:
    return " x ".join(f"{size:g}" for size in sizes.values()) + " mm"
