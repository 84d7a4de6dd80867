"""A semi-discrete raster: bodies as rows of intervals on an integer grid, where overlap is a few vector instructions.

A *shape* is one body at one angle. Each of its rows holds the intervals that cover the body over the row's
whole height, so shapes that do not overlap on the grid do not overlap at all. The k-th intervals of all
rows form the k-th *layer*.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.compiled import borrowed, hot_step, kernel, step
from pipeline.model import Floats, Pose, cos_sin
from pipeline.nesting.bodies import Edges
from pipeline.nesting.grid.vectors import LANES, Int32s, deepest, shared_length
from pipeline.tolerances import GRAZE

FIRST_LAYER, END_LAYER, WIDTH, ROWS = range(4)
"""Columns of `Shapes.table`."""
OFFSET, BOTTOM, TOP, LEFT, RIGHT = range(5)
"""Columns of `Shapes.layers`. A row's interval is at OFFSET + row in `lows` and `highs`."""

_NOWHERE = 1 << 29
_SLOTS = 40
"""The most intervals in a row while it is drawn. More are merged with their neighbours, which only covers more."""


class Shapes(NamedTuple):
    """Shapes on the grid: a table of them, their layers, and the two ends of every interval."""

    table: Int32s
    layers: Int32s
    lows: Int32s
    highs: Int32s


class RowBuffer(NamedTuple):
    """Working space for drawing one shape: for each row, its intervals as low, high and winding number."""

    slots: Floats
    counts: NDArray[np.int64]


class Resolution(NamedTuple):
    """The size of the grid's cells, and how faithfully shapes are drawn on it."""

    column: float
    row: float
    most_layers: int
    give: float
    """Columns by which an interval may fall short, so that an exact fit is not lost to rounding."""


def new_row_buffer(rows: int) -> RowBuffer:
    """Working space for drawing shapes of up to so many rows."""
    return RowBuffer(np.empty((rows + 2, _SLOTS + 1, 3)), np.empty(rows + 2, np.int64))


def new_shapes(count: int, rows: int, layers: int) -> Shapes:
    """Empty tables for `count` shapes that have `rows` rows between them, and up to so many `layers` each."""
    spans = (rows + count * LANES) * layers + LANES
    return Shapes(
        np.zeros((count, 4), np.int32), np.empty((count * layers, 5), np.int32), *np.empty((2, spans), np.int32)
    )


def draw_all(bodies: Sequence[tuple[Edges, list[Pose]]], resolution: Resolution) -> tuple[Shapes, Floats]:
    """The shapes of each body in each of its poses, and the shift that puts each lower left corner on the origin."""
    tallest = [int(np.hypot(*np.ptp(edges[:, :2], axis=0)) / resolution.row) + 2 for edges, _ in bodies]
    counts = [len(poses) for _, poses in bodies]
    shapes, buffer = (
        new_shapes(sum(counts), int(np.dot(tallest, counts)), resolution.most_layers),
        new_row_buffer(max(tallest)),
    )
    shifts: list[tuple[float, float]] = []
    for edges, poses in bodies:
        for pose in poses:
            shifts.append(
                _draw_one(
                    edges, *cos_sin(pose.angle), -1.0 if pose.mirror else 1.0, resolution, buffer, shapes, len(shifts)
                )
            )
    return shapes, np.array(shifts)


@kernel
def _draw_one(
    edges: Edges,
    cos: float,
    sin: float,
    flip: float,
    resolution: Resolution,
    buffer: RowBuffer,
    shapes: Shapes,
    index: int,
) -> tuple[float, float]:
    edges, resolution, buffer, shapes = borrowed((edges, resolution, buffer, shapes))
    return draw(edges, cos, sin, flip, resolution, buffer, shapes, index)


@step
def edge_bounds(edges: Edges, cos: float, sin: float, flip: float) -> tuple[float, float, float, float]:
    """Left, bottom, right and top of the edges, with x multiplied by `flip` and then turned."""
    left = bottom = np.inf
    right = top = -np.inf
    for k in range(len(edges)):
        x, y = cos * flip * edges[k, 0] - sin * edges[k, 1], sin * flip * edges[k, 0] + cos * edges[k, 1]
        left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
    return left, bottom, right, top


@hot_step
def _merge(slots: Floats, count: int, first: int, last: int) -> int:
    """Make the intervals first..last of a row one. Returns the new count."""
    for k in range(first + 1, last + 1):
        slots[first, 1], slots[first, 2] = max(slots[first, 1], slots[k, 1]), slots[first, 2] + slots[k, 2]
    for k in range(last + 1, count):
        for column in range(3):
            slots[k - last + first, column] = slots[k, column]
    return count - last + first


@hot_step
def _cover(slots: Floats, count: int, low: float, high: float, winding: float) -> int:
    """Add an interval to a row, which stays sorted and disjoint."""
    at = count
    while at and slots[at - 1, 0] > low:
        for column in range(3):
            slots[at, column] = slots[at - 1, column]
        at -= 1
    slots[at, 0], slots[at, 1], slots[at, 2] = low, high, winding
    first = at - 1 if at and (slots[at - 1, 1] >= low or count == _SLOTS) else at
    last = at + 1 if count == _SLOTS and first == at else at
    while last < count and slots[last + 1, 0] <= high:
        last += 1
    return _merge(slots, count + 1, first, last) if last > first else count + 1


@hot_step
def _close_row(slots: Floats, count: int, most: int) -> int:
    """Fill the gaps that lie inside the body, and then the narrowest until few enough intervals are left."""
    while count > 1:
        narrowest, least, winding = 0, np.inf, 0.0
        for k in range(count - 1):
            winding += slots[k, 2]
            gap = -1.0 if winding else slots[k + 1, 0] - slots[k, 1]
            if gap < least:
                narrowest, least = k, gap
        if least >= 2 and count <= most:
            break
        count = _merge(slots, count, narrowest, narrowest + 1)
    return count


@step
def draw(
    edges: Edges,
    cos: float,
    sin: float,
    flip: float,
    resolution: Resolution,
    buffer: RowBuffer,
    shapes: Shapes,
    index: int,
) -> tuple[float, float]:
    """Draw a body as the shape after `index - 1`. Returns the shift that was applied to it."""
    slots, counts = buffer
    left, bottom, right, top = edge_bounds(edges, cos, sin, flip)
    rows = max(1, int(np.ceil((top - bottom) / resolution.row - GRAZE)))
    for row in range(rows):
        counts[row] = 0
    for k in range(len(edges)):
        x0 = (cos * flip * edges[k, 0] - sin * edges[k, 1] - left) / resolution.column
        y0 = (sin * flip * edges[k, 0] + cos * edges[k, 1] - bottom) / resolution.row
        x1 = (cos * flip * edges[k, 2] - sin * edges[k, 3] - left) / resolution.column
        y1 = (sin * flip * edges[k, 2] + cos * edges[k, 3] - bottom) / resolution.row
        low, high = min(y0, y1), max(y0, y1)
        for row in range(max(0, int(low + GRAZE)), min(rows, int(np.ceil(high - GRAZE)))):
            enters, leaves = x0, x1
            if high - low > GRAZE:
                slope = (x1 - x0) / (y1 - y0)
                enters, leaves = x0 + slope * (max(low, row) - y0), x0 + slope * (min(high, row + 1) - y0)
            winding = 0.0
            if low <= row + 1 / 2 < high:
                winding = 1.0 if y1 > y0 else -1.0
            counts[row] = _cover(slots[row], counts[row], min(enters, leaves), max(enters, leaves), winding)
    depth = 0
    for row in range(rows):
        counts[row] = _close_row(slots[row], counts[row], resolution.most_layers)
        depth = max(depth, counts[row])

    table, layers, lows, highs = shapes
    first = table[index - 1, END_LAYER] if index else 0
    table[index, FIRST_LAYER], table[index, END_LAYER] = first, first + depth
    table[index, WIDTH], table[index, ROWS] = np.ceil((right - left) / resolution.column - resolution.give), rows
    for k in range(depth):
        _store_layer(buffer, rows, k, resolution.give, layers, first + k, lows, highs)
    return -left, -bottom


@hot_step
def _store_layer(
    buffer: RowBuffer, rows: int, k: int, give: float, layers: Int32s, at: int, lows: Int32s, highs: Int32s
) -> None:
    """Store the k-th layer, and empty rows after it, so that a whole vector can be read from any of its rows."""
    slots, counts = buffer
    bottom, top = 0, rows
    while counts[bottom] <= k:
        bottom += 1
    while counts[top - 1] <= k:
        top -= 1
    offset = (layers[at - 1, OFFSET] + layers[at - 1, TOP] + LANES if at else 0) - bottom
    left, right = _NOWHERE, -_NOWHERE
    for row in range(bottom, top + LANES):
        low, high = _NOWHERE, -_NOWHERE
        if row < top and k < counts[row]:
            low, high = int(np.floor(slots[row, k, 0] + give)), int(np.ceil(slots[row, k, 1] - give))
        lows[offset + row], highs[offset + row] = low, high
        left, right = min(left, low), max(right, high)
    layers[at, OFFSET], layers[at, BOTTOM], layers[at, TOP] = offset, bottom, top
    layers[at, LEFT], layers[at, RIGHT] = left, right


@hot_step
def overlap(shapes: Shapes, one: int, other: int, x: int, y: int) -> int:
    """The number of cells that `one` shares with `other` moved by (x, y)."""
    table, layers, lows, highs = shapes
    first, second = np.uint64(one), np.uint64(other)  # Unsigned, which spares the checks for negative indices.
    shared = 0
    for a in range(np.uint32(table[first, FIRST_LAYER]), np.uint32(table[first, END_LAYER])):
        for b in range(np.uint32(table[second, FIRST_LAYER]), np.uint32(table[second, END_LAYER])):
            bottom, top = max(layers[a, BOTTOM], layers[b, BOTTOM] + y), min(layers[a, TOP], layers[b, TOP] + y)
            if (bottom < top) & (layers[a, LEFT] < layers[b, RIGHT] + x) & (layers[b, LEFT] + x < layers[a, RIGHT]):
                shared += shared_length(
                    lows, highs, layers[a, OFFSET] + bottom, layers[b, OFFSET] + bottom - y, top - bottom, x
                )
    return shared


@step
def push(shapes: Shapes, one: int, other: int, x: int, y: int) -> int:
    """How far right `other`, at (x, y), must go at least to be clear of `one`; 0 if it is clear."""
    table, layers, lows, highs = shapes
    needed = 0
    for a in range(table[one, FIRST_LAYER], table[one, END_LAYER]):
        for b in range(table[other, FIRST_LAYER], table[other, END_LAYER]):
            bottom, top = max(layers[a, BOTTOM], layers[b, BOTTOM] + y), min(layers[a, TOP], layers[b, TOP] + y)
            if bottom < top and layers[a, LEFT] < layers[b, RIGHT] + x and layers[b, LEFT] + x < layers[a, RIGHT]:
                needed = max(
                    needed,
                    deepest(lows, highs, layers[a, OFFSET] + bottom, layers[b, OFFSET] + bottom - y, top - bottom, x),
                )
    return needed
