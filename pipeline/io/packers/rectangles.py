"""Any packer's answer: a row for each rectangle, with its sheet, its cluster, its corner, and its size or its turn."""

import math
import re
from collections.abc import Collection
from statistics import median

from pipeline import limits, tolerances
from pipeline.io.packers.exports import labels_of
from pipeline.io.tables.cells import unit_of
from pipeline.io.tables.table import Row, Table
from pipeline.io.tables.words import folded, whole_number, yes_or_no
from pipeline.model import Cluster, Placement, Result, Size, StockItem
from pipeline.units import MILLIMETRES, NAMES, in_unit

Placed = tuple[str, Placement, int, StockItem | None]
"""The sheet's label, the placement, how often the sheet is cut, and from what."""

_SIZES = (("across", "up"), ("long", "across"), ("long", "up"))
"""The roles that may give the sides along x and y. Beside a length, the width is the second."""
WHOLE_NUMBERS = 1.0
"""mm. A packer that works in whole numbers may be off by this."""
_SAME_SCALE = 0.15
"""Relative. Sizes that hold the kerf are this near to a unit's multiple of the cut list's."""


def lacks(roles: Collection[str]) -> list[str]:
    """The roles that such an answer needs besides these."""
    tells_turns = "turned" in roles or any(set(pair).issubset(roles) for pair in (*_SIZES, ("right", "top")))
    return [role for role in ("sheet", "cluster", "x", "y") if role not in roles] + ["turned"] * (not tells_turns)


class RectangleReader:
    """Reads the rows of one answer. `unit` is that of numbers that name none."""

    def __init__(self, table: Table, result: Result, unit: str) -> None:
        table.settle_decimal_mark(("x", "y", "across", "up", "long", "right", "top"))
        self._table, self._result, self._unit = table, result, unit
        self._clusters = {label.casefold(): cluster for cluster, label in labels_of(result.clusters).items()}
        self._clusters |= {cluster.id.casefold(): cluster for cluster in result.clusters}
        self._stock_items = {stock_item.name.casefold(): stock_item for stock_item in result.stock_items}

    def __call__(self, row: Row) -> Placed:
        """Raises ValueError for a bad row, and KeyError for an empty cell."""
        cells, cluster = row.cells, self._cluster(row)
        try:
            label = str(whole_number(cells["sheet"], "sheet"))
        except ValueError:
            label = folded(cells["sheet"])
        x, y = (self._length(row, axis) for axis in "xy")
        if not abs(x) + abs(y) < limits.COORDINATE:
            raise ValueError(f"{cluster.id} at ({x:g}, {y:g}) is far off any sheet; mend the row")
        stock_item = self._stock_items.get(cells.get("stock", "").casefold())
        if "stock" in cells and not stock_item and len(self._stock_items) > 1:
            names = ", ".join(known.name for known in self._result.stock_items[:10])
            raise ValueError(f"there is no stock {cells['stock']}; use one of {names}")
        return label, Placement(cluster, x, y, self._is_turned(row, cluster)), 1, stock_item

    def other_scale(self) -> str:
        """A message if the sizes are those of the cut list in another unit, or all multiplied alike; else empty."""
        ratios = []
        for row in self._table.rows if "turned" not in self._table.by_role else ():
            try:
                cluster, size = self._cluster(row), self._size(row)
                ratios.append(max(size) / max(cluster.width, cluster.height))
            except (ValueError, KeyError):
                continue
        if not ratios or 1 / 2 < (ratio := median(ratios)) < 2 or not 0 < ratio < math.inf:
            return ""
        for unit, length in MILLIMETRES.items():
            if abs(ratio * length / MILLIMETRES[self._unit] - 1) < _SAME_SCALE:
                return (
                    f"the answer seems to be in {NAMES[unit]}, and was read in {NAMES[self._unit]}; pass --units {unit}"
                )
        scale = 10 ** round(math.log10(ratio))
        if abs(ratio / scale - 1) < _SAME_SCALE:
            return (
                f"the answer's sizes are {scale:g} times those of clusters.csv; divide them, and x and y, by {scale:g}"
            )
        return ""

    def _cluster(self, row: Row) -> Cluster:
        """A program that needs an id for each copy may have numbered them, as in C1#2."""
        if row.fault:
            raise ValueError(row.fault)
        name = row.cells["cluster"].casefold()
        if cluster := self._clusters.get(name) or self._clusters.get(re.sub(r"\s*[-_#.:/ (]\s*\d+\)?$", "", name)):
            return cluster
        raise ValueError(f"there is no cluster {row.cells['cluster']}; use the names in clusters.csv")

    def _length(self, row: Row, role: str) -> float:
        try:
            return self._table.length(row, role, unit_of(row) or self._unit)
        except ValueError as error:
            raise ValueError(re.sub(f"^{role} ", lambda _: f"{self._table.by_role[role].label} ", str(error))) from None

    def _size(self, row: Row) -> Size:
        if pair := next((pair for pair in _SIZES if self._table.by_role.keys() >= set(pair)), None):
            return Size(*(self._length(row, role) for role in pair))
        return Size(
            *(self._length(row, end) - self._length(row, start) for start, end in (("x", "right"), ("y", "top")))
        )

    def _is_turned(self, row: Row, cluster: Cluster) -> bool:
        """By its column or, without one, by the size, which may hold the kerf and be rounded."""
        if "turned" in self._table.by_role:
            turn = row.cells.get("turned", "0")
            return bool(re.fullmatch(r"-?90([.,]0*)?°?", turn)) or yes_or_no(turn, "turned")
        size, own = self._size(row), Size(cluster.width, cluster.height)
        ways = {False: own, True: Size(own.height, own.width)}
        if not size.grown(WHOLE_NUMBERS).holds(*own, can_turn=True):
            given, needed = (" x ".join(in_unit(side, self._unit) for side in sides) for sides in (size, own))
            raise ValueError(
                f"{given} is too small for {cluster.id}, which is {needed}; check that the answer is for this cut list"
            )
        # The way that the rectangle really holds comes first, and then that whose proportions are nearer.
        return min(
            ways,
            key=lambda turned: (
                not size.grown(tolerances.SAME - self._result.spacing).holds(*ways[turned]),
                not size.grown(tolerances.SAME).holds(*ways[turned]),
                turned and not cluster.can_turn,
                round(abs(size.width - size.height - ways[turned].width + ways[turned].height) / tolerances.SAME),
            ),
        )
