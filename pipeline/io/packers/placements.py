"""A packer's answer: our own placements CSV, or the certificate of either of PackingSolver's solvers."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from pipeline import limits
from pipeline.errors import InputError, refuse_all
from pipeline.io.packers.packingsolver import Scale
from pipeline.io.tables.reader import Row, Table, folded, read_tables, whole_number, yes_or_no
from pipeline.model import Cluster, Placement, Result, Sheet, Stock

_HEADINGS = {
    "sheet": "sheet|sheetnumber|sheetno|bin|plateid|board|panel",
    "cluster": "cluster|clusterid|label|id|name|part",
    "x": "x|left",
    "y": "y|bottom",
    "turned": "turned|rotated|turn|rotation|rotate|angle",
    "type": "type",
    "copies": "copies",
    "node": "nodeid",
    "cut": "cut",
    "across": "lx|width",
    "up": "ly|height",
}
_OURS = {"sheet", "cluster", "x", "y", "turned"}
_RECTANGLE = {"type", "cluster", "sheet", "x", "y", "across", "up"}
_GUILLOTINE = {"type", "node", "cut", "sheet", "x", "y", "across", "up"}

Placed = tuple[str, Placement, int]
"""The sheet's label, the placement, and how often the sheet is cut."""


def read_placements(paths: Sequence[Path], result: Result, stock: Stock, unit: str) -> tuple[Sheet, ...]:
    """Several files follow each other; PackingSolver's are one for each material, in the order of the export."""
    sheets: list[Sheet] = []
    problems: list[str] = []
    groups = list(result.clusters_by_material().values())
    for number, path in enumerate(paths):
        table = next(
            read_tables(path, _HEADINGS, lambda found: any(found >= k for k in (_OURS, _RECTANGLE, _GUILLOTINE))), None
        )
        if table is None:
            raise InputError(f"{path}: no header row was found; it needs the columns sheet, cluster, x, y and turned")
        if table.columns >= _OURS:
            read = _our_reader(table, result, unit)
        elif len(paths) == len(groups):
            read = _solver_reader(groups[number], Scale.of(result, result.stock if result.stock.is_known else stock))
        else:
            raise InputError(
                f"{path}: the job has {len(groups)} material(s); give one answer for each, in the order of the export"
            )
        by_label: dict[str, tuple[list[Placement], int]] = {}
        for row in table.rows:
            try:
                if placed := read(row):
                    by_label.setdefault(placed[0], ([], placed[2]))[0].append(placed[1])
            except ValueError as error:
                problems.append(f"{path}, line {row.line}: {error}")
            except KeyError as error:
                problems.append(f"{path}, line {row.line}: the cell for {error} is empty; fill it in")
        if not by_label and not problems:
            problems.append(
                f"{path}: it places nothing, so every cluster is missing; give the packer more time or more sheets"
            )
        if sum(len(placements) * copies for placements, copies in by_label.values()) > limits.PARTS_ON_SHEETS:
            raise InputError(
                f"{path}: it places more than the limit of {limits.PARTS_ON_SHEETS:,} clusters; check the file"
            )
        for label in sorted(by_label, key=lambda label: (len(label), label)):
            placements, copies = by_label[label]
            placements.sort(key=lambda placement: (placement.left, placement.bottom))
            sheets += [Sheet.of(stock, result.margin, tuple(placements))] * copies
    refuse_all(problems)
    return tuple(sheets)


def _our_reader(table: Table, result: Result, unit: str) -> Callable[[Row], Placed | None]:
    table.settle_decimal_mark(("x", "y"))
    clusters = {cluster.id.casefold(): cluster for cluster in result.clusters}

    def read(row: Row) -> Placed:
        cells = row.cells
        if row.fault:
            raise ValueError(row.fault)
        if (cluster := clusters.get(cells["cluster"].casefold())) is None:
            raise ValueError(f"there is no cluster {cells['cluster']}; use the names in clusters.csv")
        try:
            label = str(whole_number(cells["sheet"], "sheet"))
        except ValueError:
            label = folded(cells["sheet"])
        turn = cells.get("turned", "0")
        turned = bool(re.fullmatch(r"90([.,]0*)?°?", turn)) or yes_or_no(turn, "turned")
        x, y = (table.length(row, axis, unit) for axis in "xy")
        if not abs(x) + abs(y) < limits.COORDINATE:
            raise ValueError(f"{cluster.id} at ({x:g}, {y:g}) is far off any sheet; mend the row")
        return label, Placement(cluster, x, y, turned), 1

    return read


def _solver_reader(clusters: list[Cluster], scale: Scale) -> Callable[[Row], Placed | None]:
    copies: dict[str, int] = {}

    def read(row: Row) -> Placed | None:
        def number(column: str) -> int:
            return whole_number(row.cells[column], column)

        label, kind = str(number("sheet")), row.cells["type"].upper()
        guillotine = "node" in row.cells
        if number("cut") == 0 if guillotine else kind == "BIN":
            copies[label] = max(0, number("copies")) if "copies" in row.cells else 1
            return None
        if number("type") < 0 if guillotine else kind != "ITEM":
            return None
        index = number("type" if guillotine else "cluster")
        if not 0 <= index < len(clusters):
            raise ValueError(f"there is no item {index}; this answer belongs to another export")
        cluster, size = clusters[index], (number("across"), number("up"))
        if sorted(size) != sorted(scale.item(cluster)):
            raise ValueError(
                f"item {index} has not the size of cluster {cluster.id}; this answer belongs to another export"
            )
        corner = scale.on_sheet(number("x")), scale.on_sheet(number("y"))
        return label, Placement(cluster, *corner, size != scale.item(cluster)), copies.get(label, 1)

    return read
