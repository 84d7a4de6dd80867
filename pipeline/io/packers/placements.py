"""A packer's answer: a table of rectangles, or the certificate of either of PackingSolver's solvers."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from pipeline import limits
from pipeline.errors import InputError, refuse_all
from pipeline.io.packers import rectangles
from pipeline.io.packers.choosing import Layout, on_stock
from pipeline.io.packers.packingsolver import BinType, IntegerScale, bin_types
from pipeline.io.packers.rectangles import Placed, RectangleReader
from pipeline.io.tables.files.frames import Frame
from pipeline.io.tables.files.grids import where
from pipeline.io.tables.table import Row, Table, tables_in
from pipeline.io.tables.words import whole_number
from pipeline.model import Cluster, Placement, Result, Sheet

_HEADINGS = {
    "sheet": "sheet|sheet number|sheet no|bin|plate id|board|panel|sheet id|sheet index|bin id|bin index|bin no|"
    "bin number|bin idx|bid|b|plate|page|container",
    "cluster": "cluster|cluster id|label|id|name|part|rid|rect id|rectangle id|item id|part id|item|"
    "rect|rectangle|piece",
    "x": "x|left|x0|x min|min x|pos x|x pos|position x|x position|x1",
    "y": "y|bottom|y0|y min|min y|pos y|y pos|position y|y position|y1|top",
    "turned": "turned|rotated|turn|rotation|rotate|angle|is rotated|rot",
    "stock": "stock|stock name",
    "type": "type",
    "copies": "copies",
    "node": "node id",
    "cut": "cut",
    "across": "lx|width|w|dx|size x",
    "up": "ly|height|h|dy|size y",
    "long": "length|l|len",
    "right": "right|x max|max x|x2|x1",
    "top": "top|y max|max y|y2|y1",
    "units": "units|unit",
}
_RECTANGLE = {"type", "cluster", "sheet", "x", "y", "across", "up"}
_GUILLOTINE = {"type", "node", "cut", "sheet", "x", "y", "across", "up"}


def read_placements(paths: Sequence[Path | Frame], result: Result, unit: str) -> tuple[Sheet, ...]:
    """The sheets in a packer's answers. Raises InputError with every bad row.

    Several files follow each other; PackingSolver's are one for each material, in the order of the export. `unit` is
    that of a table of rectangles that names none.
    """
    layouts: list[Layout] = []
    problems: list[str] = []
    groups = list(result.clusters_by_material().values())
    for number, path in enumerate(paths):
        table = _table(path)
        read: Callable[[Row], Placed | None]
        if not (is_the_solvers := _is_the_solvers(table)):
            read = RectangleReader(table, result, unit)
            if cause := read.other_scale():
                raise InputError(f"{path}: {cause}")
        elif len(paths) == len(groups):
            read = _solver_reader(groups[number], result)
        else:
            raise InputError(
                f"{path}: the job has {len(groups)} material(s); give one answer for each, in the order of the export"
            )
        by_label: dict[str, Layout] = {}
        for row in table.rows:
            try:
                if placed := read(row):
                    label, placement, copies, stock_item = placed
                    layout = by_label.setdefault(label, Layout(copies))
                    if stock_item and layout.stock_item not in (None, stock_item):
                        raise ValueError(f"sheet {label} is of other stock further up; give each sheet its own number")
                    layout.stock_item = stock_item or layout.stock_item
                    layout.placements.append(placement)
            except ValueError as error:
                problems.append(f"{where(path, row.line)}: {error}")
            except KeyError as error:
                problems.append(f"{where(path, row.line)}: the cell for {error} is empty; fill it in")
        if not by_label and not problems:
            problems.append(
                f"{path}: it places nothing, so every cluster is missing; give the packer more time or more sheets"
            )
        if sum(len(layout.placements) * layout.copies for layout in by_label.values()) > limits.PARTS_ON_SHEETS:
            raise InputError(
                f"{path}: it places more than the limit of {limits.PARTS_ON_SHEETS:,} clusters; check the file"
            )
        layouts += [by_label[label] for label in sorted(by_label, key=lambda label: (len(label), label))]
        if problems and len(paths) > 1 and is_the_solvers:
            problems = [f"{problems[0]}, or the answers are not in the order of the export"]
            break
    refuse_all(problems)
    return on_stock(layouts, result)


def _table(path: Path | Frame) -> Table:
    def lacks(roles: Collection[str]) -> list[str]:
        return [] if _GUILLOTINE.issubset(roles) else rectangles.lacks(roles)

    return next(tables_in(path, _HEADINGS, lacks, "sheet, cluster, x, y and turned, or bin, x, y, w, h and id"))


def _is_the_solvers(table: Table) -> bool:
    """Another answer may have a column `type` too, but no rows for bins and items in it."""
    roles, kinds = table.by_role.keys(), {row.cells.get("type", "").upper() for row in table.rows}
    if "turned" in roles and not rectangles.lacks(roles):
        return False
    return roles >= _GUILLOTINE or (roles >= _RECTANGLE and bool(not kinds or kinds & {"BIN", "ITEM"}))


def _solver_reader(clusters: list[Cluster], result: Result) -> Callable[[Row], Placed | None]:
    scale, types = IntegerScale.of(result), bin_types(clusters, result)
    at_hand = {(stock_item.name, stock_item.size): stock_item for stock_item in result.stock_items}
    copies: dict[str, int] = {}
    bins: dict[str, BinType] = {}

    def read(row: Row) -> Placed | None:
        def number(column: str) -> int:
            return whole_number(row.cells[column], column)

        label, kind = str(number("sheet")), row.cells["type"].upper()
        guillotine = "node" in row.cells
        if number("cut") == 0 if guillotine else kind == "BIN":
            copies[label] = max(0, number("copies")) if "copies" in row.cells else 1
            index = number("type" if guillotine else "cluster") if len(types) > 1 else 0
            if not 0 <= index < len(types):
                raise ValueError(f"there is no bin {index}; this answer belongs to another export")
            bins[label] = types[index]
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
        x, y, turned = number("x"), number("y"), size != scale.item(cluster)
        if (bin_type := bins.get(label)) and bin_type.is_transposed:
            x, y, turned = y, x, not turned
        # An answer that names no bin can only be for the first.
        margins = (bin_type or types[0]).stock_item.margins if types else result.margins
        placement = Placement(cluster, scale.on_sheet(x, margins.left), scale.on_sheet(y, margins.bottom), turned)
        return (
            label,
            placement,
            copies.get(label, 1),
            at_hand.get((bin_type.stock_item.name, bin_type.stock_item.size)) if bin_type else None,
        )

    return read
