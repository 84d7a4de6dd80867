"""The most valuable pattern of up to three stages, by dynamic programming, after Gilmore and Gomory.

A sheet is *strips* that lie on each other, a strip is *stacks* side by side, and a stack is rectangles on each other.
Each of the three is a knapsack problem on a grid of *cells*. The answer is exact if no quantity binds and the sizes
lie on the grid. Where a quantity runs out, what remains of the strip and the sheet is solved again without it.
"""

import math
from typing import NamedTuple

import numpy as np

from pipeline import tolerances
from pipeline.compiled import borrowed, hot_step, kernel, step
from pipeline.model import Bin, Floats, Integers
from pipeline.packing.problem import TURNED, UNTURNED, Packed, Rectangles

_MOST_CELLS = 4000
"""Along a side. Sizes that need a finer grid are rounded up, which costs a row of twenty a quarter of a percent."""
_FINEST_STEPS = 160_000
"""In a millimetre. Every size in hundredths of a millimetre, or in 64ths of an inch, is a whole number of them."""
_CELLS_IN_A_UNIT = 16
"""Filling so many cells of a table is one unit of work."""
_KIND, _TURNED, _ALONG, _ACROSS = range(4)
"""Columns of `_Tables.items`, and of `_Tables.placed`, where the last two are the corner's cells."""
_PLACED, _WORK = range(2)


class _Tables(NamedTuple):
    items: Integers
    """Each way that a rectangle may lie, in order of its size along the strip."""
    values: Floats
    left: Integers
    """For each kind, the copies that may still be taken."""
    is_stacking: bool
    """Whether a stack may have more than one rectangle."""
    stacks: Floats
    """At [j, h], the value of the best stack of height h that is made of the first j items."""
    row: Floats
    """For each length, the value of the best strip of the height at hand."""
    strips: Floats
    """For each height, the value of the best strip."""
    sheet: Floats
    """For each height, the value of the best strips that fit in it together."""
    placed: Integers
    tally: Integers


class StagedKnapsack:
    """Finds patterns for one bin whose strips divide one axis, at any values of the rectangles."""

    def __init__(self, rectangles: Rectangles, bin_: Bin, axis: int) -> None:
        lies = rectangles.lies(crosswise=bin_.is_crosswise)
        kinds, turned = np.nonzero(np.column_stack([lies & UNTURNED, lies & TURNED]))
        sizes = np.where(turned[:, None], rectangles.sizes[kinds, ::-1], rectangles.sizes[kinds])
        (along, length, is_exact), (across, width, is_exact_too) = (
            _on_a_grid(sizes[:, k], bin_.size[k]) for k in (1 - axis, axis)
        )
        is_new = (turned == 0) | (sizes[:, 0] != sizes[:, 1]) | (lies[kinds] == TURNED)
        usable = (along <= length) & (across <= width) & is_new
        order = np.flatnonzero(usable)[np.lexsort((across[usable], along[usable]))]
        self._items = np.ascontiguousarray(np.column_stack([kinds, turned, along, across])[order])
        self._sizes, self._axis, self._cells, self._stages = rectangles.sizes, axis, (length, width), bin_.saw.stages
        self.is_exact = is_exact and is_exact_too
        """Whether all sizes lie on its grid."""
        self._stacks = np.zeros((len(order) + 1, width + 1))

    def best(self, values: Floats, counts: Integers) -> tuple[Packed | None, int]:
        """The most valuable pattern with at most these counts, if any rectangle has a value; and the work done."""
        (length, width), items = self._cells, self._items
        items = items[(values[items[:, _KIND]] > 0) & (counts[items[:, _KIND]] > 0)]
        if not len(items):
            return None, 0
        most = min(int(counts.sum()), length * width // int(items[:, _ALONG:].prod(axis=1).min()))
        space = np.empty(length + 1), np.empty(width + 1), np.empty(width + 1)
        placed, tally = np.empty((most, 4), np.int64), np.zeros(2, np.int64)
        _fill_sheet(_Tables(items, values, counts.copy(), self._stages != 2, self._stacks, *space, placed, tally))
        return self._packed(placed[: tally[_PLACED]]) if tally[_PLACED] else None, int(tally[_WORK]) // _CELLS_IN_A_UNIT

    def _packed(self, placed: Integers) -> Packed:
        """The rectangles at their true sizes, pushed together. They come strip by strip, and stack by stack."""
        kinds, turned = placed[:, _KIND], placed[:, _TURNED] == 1
        sizes = np.where(turned[:, None] == bool(self._axis), self._sizes[kinds, ::-1], self._sizes[kinds]).tolist()
        corners, before = [], (-1, -1)
        x = y = right = bottom = top = 0.0
        for (along, across), (stack, strip) in zip(sizes, placed[:, _ALONG:].tolist(), strict=True):
            if strip != before[1]:
                right, bottom = 0.0, top
            if (stack, strip) != before:
                x, y, before = right, bottom, (stack, strip)
            corners.append((x, y) if self._axis else (y, x))
            right, y = max(right, x + along), y + across
            top = max(top, y)
        return Packed(kinds, np.array(corners), turned)


def _on_a_grid(sizes: Floats, side: float) -> tuple[Integers, int, bool]:
    """The sizes and a side of the sheet in cells; and whether that rounds no size."""
    steps = np.round(sizes * _FINEST_STEPS)
    cell = math.gcd(*steps.astype(np.int64).tolist()) / _FINEST_STEPS
    is_exact = bool(np.abs(sizes - steps / _FINEST_STEPS).max() <= tolerances.ROUNDING and side <= cell * _MOST_CELLS)
    cell = cell if is_exact else side / _MOST_CELLS
    cells = np.ceil(sizes / cell * (1 - tolerances.ROUNDING / 2)).astype(np.int64)
    return cells, int(side / cell * (1 + tolerances.ROUNDING / 2)), is_exact


@hot_step
def _raise_to(best: Floats, others: Floats, value: float) -> None:
    for k in range(len(best)):
        best[k] = max(best[k], others[k] + value)


@step
def _add_unbounded(best: Floats, end: int, size: int, value: float) -> int:
    """Adds an item to a knapsack, unless others do as well in its size. Returns the number of cells filled."""
    if size > end or value <= best[size] + tolerances.ROUNDING:
        return 0
    # Stretch by stretch, since within one no cell depends on another, and the loop is vectorised.
    for start in range(size, end + 1, size):
        _raise_to(best[start : min(start + size, end + 1)], best[start - size :], value)
    return end - size


@step
def _value_stacks(tables: _Tables, height: int) -> None:
    """Fills `stacks` up to this height: a bounded knapsack, to which the items come in order of width."""
    for j in range(len(tables.items)):
        before, here = tables.stacks[j], tables.stacks[j + 1, : height + 1]
        kind, size = tables.items[j, _KIND], tables.items[j, _ACROSS]
        value, copies = tables.values[kind], min(tables.left[kind], height // size)
        for h in range(height + 1):
            here[h] = before[h]
        if not tables.is_stacking:
            _raise_to(here[size:], tables.stacks[0], value if copies else 0.0)
        elif copies == height // size:
            for start in range(size, height + 1, size):
                _raise_to(here[start : start + size], here[start - size :], value)
        else:
            for count in range(1, copies + 1):
                _raise_to(here[count * size :], before, count * value)
    tables.tally[_WORK] += 2 * len(tables.items) * height


@step
def _clear(best: Floats) -> None:
    for k in range(len(best)):
        best[k] = 0


@step
def _value_strips(tables: _Tables, height: int) -> None:
    """Fills `strips` and `sheet`. A higher strip keeps the knapsack of a lower one, and adds the stacks that gain."""
    items, stacks, row, length = tables.items, tables.stacks, tables.row, len(tables.row) - 1
    _value_stacks(tables, height)
    _clear(row)
    _clear(tables.sheet)
    cells = 4 * len(items) * height
    for h in range(1, height + 1):
        for j in range(len(items)):
            if stacks[j + 1, h] > stacks[j + 1, h - 1]:
                cells += _add_unbounded(row, length, items[j, _ALONG], stacks[j + 1, h])
        tables.strips[h] = row[length]
        cells += _add_unbounded(tables.sheet, height, h, row[length])
    tables.tally[_WORK] += cells


@step
def _best_stack(tables: _Tables, height: int, length: int) -> int:
    """The widest item of a stack in the best strip of this height and length; -1 if nothing fits."""
    row = tables.row
    for j in range(len(tables.items) - 1, -1, -1):
        width, value = tables.items[j, _ALONG], tables.stacks[j + 1, height]
        is_in_it = width <= length and value > tables.stacks[j, height]
        if is_in_it and row[length - width] + value >= row[length] - tolerances.ESTIMATE:
            return j
    return -1


@step
def _best_strip(tables: _Tables, height: int) -> int:
    """The height of the densest strip among the best for this height of the sheet; 0 if nothing fits."""
    strips, sheet, best, density = tables.strips, tables.sheet, 0, 0.0
    for h in range(1, height + 1):
        if strips[h] > density * h and sheet[height - h] + strips[h] >= sheet[height] - tolerances.ESTIMATE:
            best, density = h, strips[h] / h
    return best


@step
def _take_stack(tables: _Tables, last: int, height: int, length: int, strip: int) -> bool:
    """Places the best stack of the items up to `last`, as far as there are copies. Returns whether there were."""
    is_whole = True
    for j in range(last, -1, -1):
        kind, size, count = tables.items[j, _KIND], tables.items[j, _ACROSS], 0
        value, wanted = tables.values[kind], tables.stacks[j + 1, height] - tolerances.ROUNDING
        while tables.stacks[j, height - count * size] * (tables.is_stacking or not count) + count * value < wanted:
            count += 1
        is_whole = is_whole and count <= tables.left[kind]
        for _ in range(min(count, tables.left[kind])):
            row = tables.placed[tables.tally[_PLACED]]
            row[_KIND], row[_TURNED], row[_ALONG], row[_ACROSS] = kind, tables.items[j, _TURNED], length, strip
            tables.tally[_PLACED] += 1
            tables.left[kind] -= 1
        height -= count * size
        if count and not tables.is_stacking:
            break
    return is_whole


@step
def _take_strip(tables: _Tables, height: int, strip: int) -> float:
    """Places the best strip of this height, solving again wherever a quantity runs out. Returns its value."""
    length, first = len(tables.row) - 1, tables.tally[_PLACED]
    is_stale, last = True, 0
    while last >= 0:
        if is_stale:
            _value_stacks(tables, height)
            _clear(tables.row)
            for j in range(len(tables.items)):
                width, stack = tables.items[j, _ALONG], tables.stacks[j + 1, height]
                tables.tally[_WORK] += _add_unbounded(tables.row, length, width, stack)
        last, before, was_stale = _best_stack(tables, height, length), tables.tally[_PLACED], is_stale
        is_stale = last >= 0 and not _take_stack(tables, last, height, length, strip)
        if is_stale and not was_stale:
            _put_back(tables, before)
        elif last >= 0:
            length -= tables.items[last, _ALONG]
    value = 0.0
    for k in range(first, tables.tally[_PLACED]):
        value += tables.values[tables.placed[k, _KIND]]
    return value


@step
def _put_back(tables: _Tables, first: int) -> None:
    for k in range(first, tables.tally[_PLACED]):
        tables.left[tables.placed[k, _KIND]] += 1
    tables.tally[_PLACED] = first


@kernel
def _fill_sheet(tables: _Tables) -> None:
    """Places strip after strip, and chooses the rest anew after each that falls short of what it promised."""
    tables = borrowed(tables)
    height = len(tables.sheet) - 1
    _value_strips(tables, height)
    strip = _best_strip(tables, height)
    while strip:
        is_short = _take_strip(tables, strip, height) < tables.strips[strip] - tolerances.ESTIMATE
        height -= strip
        if is_short:
            _value_strips(tables, height)
        strip = _best_strip(tables, height)
