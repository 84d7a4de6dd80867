"""Places shapes on the grid, and pulls overlapping ones apart by guided local search.

The method follows sparrow (Gardeyn, Vanden Berghe and Wauters, arXiv:2509.13329): an item that overlaps
others goes to the sampled place where its weighted overlap is least, and a pair's weight grows for as long as
it overlaps, until one of the two gives way. Bins lie side by side along x.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.compiled import borrowed, hot_step, kernel, random_below, step
from pipeline.model import Floats, Integers
from pipeline.nesting.grid import scanlines
from pipeline.nesting.grid.scanlines import END_LAYER, FIRST_LAYER, ROWS, WIDTH, Shapes
from pipeline.nesting.grid.vectors import LANES, Int32s, boxes_met, lowest_bit

SHAPE, X, Y = range(3)
"""Columns of a layout. An item that is not placed has shape -1."""
FIRST, END_USUAL, END = range(3)
"""Columns of `Separator.choices`: an item's shapes, the usual ones first. An item with none never moves."""
BIN_WIDTH, HEIGHT, LENGTH, WORK, SEED = range(5)
"""Entries of `Separator.state`. The length runs through all bins, of which only the last may be short."""

COLUMNS_PER_ROW = 4
"""The columns in the height of a row. Columns cost nothing, so they are finer than rows."""

_OFF_THE_BOARD = -(1 << 30)
"""The box of an item that is not placed. Even a frame round the raster does not meet it."""
_SAMPLES_NEAR, _SAMPLES_FAR, _DESCENTS = 12, 25, 2
"""The samples and descents of one move. Many quick moves do better than a few thorough ones."""
_UNUSUAL_EVERY = 4
"""One sample in so many may be at any angle; the others lay an edge level."""
_FIRST_STEP, _LAST_COARSE_STEP, _FIRST_FINE_STEP = 0.25, 0.02, 0.01
"""Steps of a descent, as shares of the item's size. Every start descends coarsely, and only the best goes on to single
cells."""
_STEP_SHRINK = 0.35
"""What a step is multiplied by after it has failed both ways."""
_DIAGONAL_SHRINK = math.sqrt(_STEP_SHRINK)
"""The factor for each of the two axes after a diagonal step has failed."""
_ACROSS, _UP, _RISING, _FALLING, _ANGLE = range(5)
"""The axes of a descent."""
_REAL_GAIN = 0.98
"""A round that ends above this share of the least overlap so far counts as idle."""
_HEAVIEST = 1e20
"""The largest weight, which times any overlap is still finite in single precision."""
_BLOCKS_IN_A_UNIT, _LAYER_PAIRS_IN_A_UNIT, _WEIGHTS_IN_A_UNIT = 4, 4, 64
"""What takes as long as measuring one simple overlap, which is the unit of work."""
_LEAST_RISE, _MOST_RISE, _DECAY = 1.12, 1.5, 0.96
"""What a round multiplies a pair's weight by: for the slightest overlap, for the worst, and for none."""


class Separator(NamedTuple):
    """The state of one guided local search: where the items lie, and the overlap and the weight of each pair."""

    shapes: Shapes
    choices: Integers
    neighbours: Integers
    """For each shape, those at the next angle either way; itself if there is none near."""
    penalties: Floats
    """For each item, its shape penalty: how much its overlaps count."""
    layout: Integers
    boxes: Int32s
    losses: NDArray[np.float32]
    weights: NDArray[np.float32]
    state: Integers
    queue: Integers
    starts: Floats
    """The best sampled places of the item that is moving: cost, shape, x and y."""


def new_separator(
    shapes: Shapes, choices: Integers, neighbours: Integers, penalties: Floats, bin_width: int, height: int
) -> Separator:
    """A separator of one bin, with no item placed and every weight 1. Sizes are in cells."""
    count = len(choices)
    return Separator(
        shapes,
        choices,
        neighbours,
        penalties,
        np.full((count, 3), -1, np.int64),
        np.full((-(-count // LANES), 4, LANES), _OFF_THE_BOARD, np.int32),
        np.zeros((count, count), np.float32),
        np.ones((count, count), np.float32),
        np.array([bin_width, height, bin_width, 0, 1], np.int64),
        np.empty(count, np.int64),
        np.empty((_DESCENTS, 4)),
    )


def fix(separator: Separator, shape: int, x: int, y: int) -> None:
    """Place the last item, which has no choices and so never moves."""
    block, lane = divmod(len(separator.layout) - 1, LANES)
    separator.layout[-1] = shape, x, y
    separator.boxes[block, :, lane] = (
        x,
        y,
        x + separator.shapes.table[shape, WIDTH],
        y + separator.shapes.table[shape, ROWS],
    )


@hot_step
def _random(state: Integers, limit: int) -> int:
    return random_below(state, SEED, limit)


@hot_step
def put(separator: Separator, item: int, shape: int, x: int, y: int) -> None:
    """Place an item with its lower left corner on this cell. Its overlaps are not noted."""
    separator.layout[item, SHAPE], separator.layout[item, X], separator.layout[item, Y] = shape, x, y
    boxes, block, lane = separator.boxes, item // LANES, item % LANES
    boxes[block, 0, lane], boxes[block, 2, lane] = x, x + separator.shapes.table[shape, WIDTH]
    boxes[block, 1, lane], boxes[block, 3, lane] = y, y + separator.shapes.table[shape, ROWS]


@hot_step
def _bin_end(state: Integers, start: int) -> int:
    return int(min(start + state[BIN_WIDTH], state[LENGTH]))


@step
def _first_clear(separator: Separator, shape: int, x: int, y: int, limit: int) -> int:
    """The first x, from this one on, at which the shape is clear of all others; at least `limit` if none is before."""
    layout, state = separator.layout, separator.state
    width, rows = separator.shapes.table[shape, WIDTH], separator.shapes.table[shape, ROWS]
    while x < limit:
        start = x - x % state[BIN_WIDTH]
        needed = start + state[BIN_WIDTH] - x if x + width > _bin_end(state, start) else 0
        for block in range(len(separator.boxes)):
            met = 0 if needed else boxes_met(separator.boxes, block, x, y, x + width, y + rows)
            while met:
                other = block * LANES + lowest_bit(met)
                met &= met - 1
                needed = max(
                    needed,
                    scanlines.push(
                        separator.shapes, layout[other, SHAPE], shape, x - layout[other, X], y - layout[other, Y]
                    ),
                )
        if not needed:
            break
        x += needed
    return x


@kernel
def place_leftmost(separator: Separator, item: int, stride: int) -> bool:
    """Put an item where its middle is farthest left, trying every `stride`-th row. False if there is no room."""
    separator = borrowed(separator)
    table, state = separator.shapes.table, separator.state
    least, best_shape, best_x, best_y = 2 * state[LENGTH], -1, 0, 0
    for shape in range(separator.choices[item, FIRST], separator.choices[item, END_USUAL]):
        top = state[HEIGHT] - table[shape, ROWS]
        for row in range(0, top + stride if top >= 0 else 0, stride):
            limit = (least - table[shape, WIDTH] + 1) // 2
            x = _first_clear(separator, shape, 0, min(row, top), limit)
            if x < limit:
                least, best_shape, best_x, best_y = 2 * x + table[shape, WIDTH], shape, x, min(row, top)
    if best_shape < 0:
        return False
    while best_y and _first_clear(separator, best_shape, best_x, best_y - 1, best_x + 1) == best_x:
        best_y -= 1
    put(separator, item, best_shape, best_x, best_y)
    return True


@kernel
def load(separator: Separator, layout: Integers) -> None:
    """Place the first items as the rows of `layout` say."""
    separator, layout = borrowed((separator, layout))
    for item in range(len(layout)):
        put(separator, item, layout[item, SHAPE], layout[item, X], layout[item, Y])


@hot_step
def _cost(separator: Separator, item: int, shape: int, x: int, y: int, bound: float, noting: bool) -> float:
    """The item's weighted overlap at this place, or anything from `bound` up if it is no less than that."""
    layout, penalties = separator.layout, separator.penalties
    unsigned_item, table = np.uint64(item), separator.shapes.table
    layers = table[shape, END_LAYER] - table[shape, FIRST_LAYER]
    right, top = x + table[shape, WIDTH], y + table[shape, ROWS]
    cost, work = 0.0, 2 + len(separator.boxes) // _BLOCKS_IN_A_UNIT
    for block in range(len(separator.boxes)):
        met = boxes_met(separator.boxes, block, x, y, right, top)
        if block == item // LANES:
            met &= ~(1 << item % LANES)
        while met and cost < bound:
            other = np.uint64(block * LANES + lowest_bit(met))
            met &= met - 1
            other_layers = table[layout[other, SHAPE], END_LAYER] - table[layout[other, SHAPE], FIRST_LAYER]
            work += 1 + layers * other_layers // _LAYER_PAIRS_IN_A_UNIT
            cells = scanlines.overlap(
                separator.shapes, layout[other, SHAPE], shape, x - layout[other, X], y - layout[other, Y]
            )
            if cells:
                loss = np.sqrt(np.float32(cells)) * (penalties[unsigned_item] * penalties[other])
                cost += loss * separator.weights[unsigned_item, other]
                if noting:
                    separator.losses[unsigned_item, other] = separator.losses[other, unsigned_item] = loss
        if cost >= bound:
            break
    separator.state[WORK] += work
    return cost


@step
def _note_overlaps(separator: Separator, item: int) -> None:
    losses, layout = separator.losses, separator.layout
    for other in range(len(losses)):
        if losses[item, other]:
            losses[item, other] = losses[other, item] = 0
    _cost(separator, item, layout[item, SHAPE], layout[item, X], layout[item, Y], np.inf, True)


@hot_step
def inside(separator: Separator, shape: int, x: int, y: int) -> tuple[int, int]:
    """The nearest place wholly in a bin; x is negative if the shape fits none."""
    state, width, rows = separator.state, separator.shapes.table[shape, WIDTH], separator.shapes.table[shape, ROWS]
    start = 0
    if state[LENGTH] > state[BIN_WIDTH]:
        start = max(0, min(x + width // 2, state[LENGTH] - width)) // state[BIN_WIDTH] * state[BIN_WIDTH]
    last = _bin_end(state, start) - width
    fits = last >= start and rows <= state[HEIGHT]
    return min(max(x, start), last) if fits else -1, min(max(y, 0), state[HEIGHT] - rows)


@step
def _descend(separator: Separator, item: int, start: Floats, longest: float, shortest: float) -> None:
    """Coordinate descent from `start` (cost, shape, x, y), with steps that shrink on failure."""
    table, state = separator.shapes.table, separator.state
    cost, shape, x, y = start[0], int(start[1]), int(start[2]), int(start[3])
    across = up = longest
    axes = _ANGLE if separator.neighbours[shape, 0] == shape else _ANGLE + 1
    axis = _random(state, _ANGLE)
    while cost > 0 and (across >= shortest or up >= max(shortest, COLUMNS_PER_ROW / 2)):
        dx = 0 if axis == _UP else int(across + 1 / 2)
        dy = 0 if axis == _ACROSS else int(up / COLUMNS_PER_ROW + 1 / 2) * (-1 if axis == _FALLING else 1)
        improved = False
        for side in range(2 if dx or dy else 0):
            trial, sign = shape, 1 - 2 * side
            trial_x, trial_y = x + sign * dx, y + sign * dy
            if axis == _ANGLE:
                trial = separator.neighbours[shape, side]
                trial_x = x + (table[shape, WIDTH] - table[trial, WIDTH]) // 2
                trial_y = y + (table[shape, ROWS] - table[trial, ROWS]) // 2
            trial_x, trial_y = inside(separator, trial, trial_x, trial_y)
            if trial_x >= 0 and (trial_x != x or trial_y != y or trial != shape):
                trial_cost = _cost(separator, item, trial, trial_x, trial_y, cost, False)
                if trial_cost < cost:
                    cost, shape, x, y, improved = trial_cost, trial, trial_x, trial_y, True
                    break
        if not improved:
            if axis == _ACROSS:
                across *= _STEP_SHRINK
            elif axis == _UP:
                up *= _STEP_SHRINK
            elif axis != _ANGLE:
                across, up = across * _DIAGONAL_SHRINK, up * _DIAGONAL_SHRINK
            axis = _random(state, axes)
    start[0], start[1], start[2], start[3] = cost, shape, x, y


@step
def move(separator: Separator, item: int) -> None:
    """Sample places near the item and all over, descend from the best few, and go to the best of those."""
    table, state, starts, choices = separator.shapes.table, separator.state, separator.starts, separator.choices[item]
    old_shape, old_x, old_y = separator.layout[item, SHAPE], separator.layout[item, X], separator.layout[item, Y]
    width, rows = table[old_shape, WIDTH], table[old_shape, ROWS]
    size = min(width, rows * COLUMNS_PER_ROW)
    for k in range(_DESCENTS):
        starts[k, 0] = np.inf
    worst = 0
    for sample in range(1 + _SAMPLES_NEAR + _SAMPLES_FAR):
        shape, x, y = old_shape, old_x, old_y
        if sample:
            end = choices[END_USUAL] if sample % _UNUSUAL_EVERY else choices[END]
            shape = choices[FIRST] + _random(state, end - choices[FIRST])
            if sample <= _SAMPLES_NEAR:
                x += _random(state, width) - table[shape, WIDTH] // 2
                y += _random(state, rows) - table[shape, ROWS] // 2
            else:
                x = _random(state, state[LENGTH]) - table[shape, WIDTH] // 2
                y = _random(state, state[HEIGHT] - table[shape, ROWS] // 2) - table[shape, ROWS] // 4
        x, y = inside(separator, shape, x, y)
        cost = _cost(separator, item, shape, x, y, starts[worst, 0], False) if x >= 0 else np.inf
        if cost < starts[worst, 0]:
            starts[worst, 0], starts[worst, 1], starts[worst, 2], starts[worst, 3] = cost, shape, x, y
            if not cost:
                break
            for k in range(_DESCENTS):
                worst = k if starts[k, 0] > starts[worst, 0] else worst
    best = worst
    for k in range(_DESCENTS):
        if starts[best, 0] and starts[k, 0] < np.inf:
            _descend(separator, item, starts[k], _FIRST_STEP * size, _LAST_COARSE_STEP * size)
            best = k if starts[k, 0] < starts[best, 0] else best
    if starts[best, 0] < np.inf:
        _descend(separator, item, starts[best], max(_FIRST_FINE_STEP * size, COLUMNS_PER_ROW), 1 / 2)
        put(separator, item, int(starts[best, 1]), int(starts[best, 2]), int(starts[best, 3]))
        _note_overlaps(separator, item)


@hot_step
def _overlaps_any(losses: NDArray[np.float32], item: int) -> bool:
    count = 0
    for other in range(len(losses)):
        count += losses[item, other] > 0
    return count > 0


@kernel
def separate(separator: Separator, patience: int, budget: int, best: Integers) -> float:
    """Move items until none overlap, `patience` rounds bring no gain, or the work done reaches `budget`.

    Every item must start inside a bin. Returns the least overlap seen, and leaves that layout in `best`.
    """
    separator, best = borrowed((separator, best))
    losses, weights, state, order = separator.losses, separator.weights, separator.state, separator.queue
    count = len(losses)
    for item in range(count):
        _note_overlaps(separator, item)
    least, idle = np.inf, 0
    while True:
        total, worst, waiting = 0.0, np.float32(0), 0
        for item in range(count):
            if _overlaps_any(losses, item):
                swap = _random(state, waiting + 1)
                order[waiting] = order[swap]
                order[swap] = item
                waiting += 1
                for other in range(item):
                    total, worst = total + losses[item, other], max(worst, losses[item, other])
        idle = 0 if total < _REAL_GAIN * least else idle + 1
        if total < least:
            least = total
            for item in range(count):
                for column in range(3):
                    best[item, column] = separator.layout[item, column]
        if not waiting or idle > patience or state[WORK] >= budget:
            return least
        rise = np.float32(_MOST_RISE - _LEAST_RISE) / worst
        for item in range(count):
            item_losses, item_weights = losses[item], weights[item]
            for other in range(count):
                factor = (
                    np.float32(_LEAST_RISE) + rise * item_losses[other]
                    if item_losses[other] > 0
                    else np.float32(_DECAY)
                )
                item_weights[other] = min(max(item_weights[other] * factor, np.float32(1)), np.float32(_HEAVIEST))
        state[WORK] += count * count // _WEIGHTS_IN_A_UNIT
        for k in range(waiting):
            if (
                _overlaps_any(losses, order[k])
                and separator.choices[order[k], FIRST] < separator.choices[order[k], END]
            ):
                move(separator, order[k])
