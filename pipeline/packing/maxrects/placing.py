"""MaxRects (Jylänki, 2010), one sheet after another, with a local search on the order.

The free space of a sheet is the list of all maximal empty rectangles. Rectangles come as *entries*, each
some copies of one size; a filled sheet is repeated as long as the entries last, so quantity costs nothing.
"""

from typing import NamedTuple

import numpy as np

from pipeline.compiled import borrowed, hot_step, kernel, random_below, step
from pipeline.model import Floats, Integers

LEAST_RIGHT, LEAST_LEFT, SHORT_SIDE_FIT, AREA_FIT, MOST_COPIES, FULLEST = range(6)
"""Rules for choosing a free rectangle. FULLEST fills each sheet by all the others, and keeps the fullest."""
EITHER, UPRIGHT, TURNED, LOCKED = range(4)
"""Which way an entry goes if it fits both ways. A locked entry is never turned."""
KIND, COUNT, TURN = range(3)
"""Columns of an entry."""
ENTRY, SHEET = 0, 1
"""Columns of `Packing.labels`, before TURN."""

_MOST_FREE = 1500
"""Beyond this many free rectangles new ones are forgotten, which loses a little room but nothing else."""
_HISTORY = 32
"""An order is accepted if it is no worse than the one that was current so many trials ago."""
_TRIALS_FOR_A_PAIR = 60
"""The most orders tried, for each pair of entries. By then a short order has been seen every way that matters."""
_NEARBY = 6
"""Entries within so many places in the order are of a size, and swapping them is a gentle move."""
_CHOOSING_WORK, _PLACING_WORK, _SPLITTING_WORK = 2, 30, 3
"""The work, in free rectangles looked at: to start a choice, to place a rectangle, and for each free one that it may
split."""
_TURN, _SHIFT, _SWAP, _SWAP_NEARBY = range(4)
"""The moves of the search."""


class Packing(NamedTuple):
    """Working space, which holds the last packing made."""

    corners: Floats
    labels: Integers
    repeats: Integers
    """How often each distinct sheet is cut."""
    free: Floats
    """The maximal free rectangles: left, bottom, right, top."""
    left: Integers
    """For each entry: copies not yet placed, copies on this sheet, and the list of entries still open."""
    tally: Integers
    """Rectangles placed, distinct sheets, work done, orders tried, and the state of the random numbers."""
    history: Floats
    """The costs of the last current orders, and then those of the current and the best one."""


PLACED, DISTINCT, WORK, TRIALS, SEED = range(5)
_CURRENT, _LEAST = _HISTORY, _HISTORY + 1


def new_packing(entries: int, rectangles: int) -> Packing:
    """Working space for an order of so many entries, which hold so many rectangles between them."""
    return Packing(
        np.empty((rectangles, 2)),
        np.empty((rectangles, 3), np.int64),
        np.empty(rectangles, np.int64),
        np.empty((6 * _MOST_FREE, 4)),
        np.empty((entries, 3), np.int64),
        np.array([0, 0, 0, 0, 1], np.int64),
        np.full(_HISTORY + 2, np.inf),
    )


@hot_step
def _misfit(rule: int, free: Floats, k: int, width: float, height: float) -> tuple[float, float]:
    across, up = free[k, 2] - free[k, 0], free[k, 3] - free[k, 1]
    if rule == LEAST_RIGHT:
        return free[k, 0] + width, free[k, 1]
    if rule == LEAST_LEFT:
        return free[k, 0], free[k, 1] + (up % height) / up * width
    if rule == SHORT_SIDE_FIT:
        return min(across - width, up - height), max(across - width, up - height)
    if rule == AREA_FIT:
        return across * up, min(across - width, up - height)
    return free[k, 0], free[k, 1] - np.floor(across / width) * np.floor(up / height) * width * height / (across * up)


@hot_step
def _choose(rule: int, free: Floats, count: int, width: float, height: float, turn: int) -> tuple[int, bool]:
    """The best free rectangle, or -1, and whether the rectangle is turned in it."""
    best, best_turned, least = -1, False, (np.inf, np.inf)
    for attempt in range(1 if turn == LOCKED else 2):
        turned = (attempt == 1) != (turn == TURNED)
        across, up = (height, width) if turned else (width, height)
        for k in range(count):
            if free[k, 0] + across <= free[k, 2] and free[k, 1] + up <= free[k, 3]:
                first, second = _misfit(rule, free, k, across, up)
                if first < least[0] or (first == least[0] and second < least[1]):
                    best, best_turned, least = k, turned, (first, second)
        if best >= 0 and turn != EITHER:
            break
    return best, best_turned


@hot_step
def _put(free: Floats, k: int, left: float, bottom: float, right: float, top: float) -> None:
    free[k, 0], free[k, 1], free[k, 2], free[k, 3] = left, bottom, right, top


@step
def _occupy(free: Floats, count: int, x0: float, y0: float, x1: float, y1: float, least: float, slack: float) -> int:
    """Split the free rectangles that meet a placed one. Every free rectangle is `slack` too large at its far sides."""
    kept, first_new, hair = 0, _MOST_FREE, slack / 2
    new = first_new
    for k in range(count):
        left, bottom, right, top = free[k, 0], free[k, 1], free[k, 2], free[k, 3]
        if x0 >= right - slack - hair or x1 <= left + hair or y0 >= top - slack - hair or y1 <= bottom + hair:
            _put(free, kept, left, bottom, right, top)
            kept += 1
            continue
        for side in range(4):
            _put(free, new, x1 if side == 0 else left, y1 if side == 1 else bottom, right, top)
            if side >= 2:
                free[new, side] = (x0 if side == 2 else y0) + slack
            new += min(free[new, 2] - free[new, 0], free[new, 3] - free[new, 1]) >= least
    for k in range(first_new, new):
        left, bottom, right, top = free[k, 0], free[k, 1], free[k, 2], free[k, 3]
        covered = kept >= _MOST_FREE
        for j in range(kept + new - k - 1):
            other = j if j < kept else j - kept + k + 1
            covered |= (
                (free[other, 0] <= left)
                & (free[other, 1] <= bottom)
                & (free[other, 2] >= right)
                & (free[other, 3] >= top)
            )
        if not covered:
            _put(free, kept, left, bottom, right, top)
            kept += 1
    return kept


@step
def _fill_sheet(
    sizes: Floats,
    entries: Integers,
    waiting: int,
    width: float,
    height: float,
    slack: float,
    rule: int,
    packing: Packing,
) -> tuple[float, float]:
    """Place what fits, in order. Returns the length and the area used."""
    corners, labels, _, free, left, tally, _ = packing
    least = sizes[len(sizes) - 1, 0]
    _put(free, 0, 0.0, 0.0, width + slack, height + slack)
    count = min(1, waiting)
    length = area = 0.0
    widest = roomiest = np.inf
    for position in range(waiting):
        entry = left[position, 2]
        across, up = sizes[entries[entry, KIND], 0], sizes[entries[entry, KIND], 1]
        left[entry, 1] = 0
        while left[entry, 1] < left[entry, 0] and min(across, up) <= widest and across * up <= roomiest:
            tally[WORK] += _CHOOSING_WORK + count
            spot, turned = _choose(rule, free, count, across, up, entries[entry, TURN])
            if spot < 0:
                widest = roomiest = 0.0
                for k in range(count):
                    widest = max(widest, min(free[k, 2] - free[k, 0], free[k, 3] - free[k, 1]))
                    roomiest = max(roomiest, (free[k, 2] - free[k, 0]) * (free[k, 3] - free[k, 1]))
                break
            x, y = free[spot, 0], free[spot, 1]
            right, top = (x + up, y + across) if turned else (x + across, y + up)
            at = tally[PLACED]
            corners[at, 0], corners[at, 1] = x, y
            labels[at, ENTRY], labels[at, SHEET], labels[at, TURN] = entry, tally[DISTINCT], turned
            tally[PLACED] += 1
            tally[WORK] += _PLACING_WORK + _SPLITTING_WORK * count
            left[entry, 1] += 1
            length, area = max(length, right), area + across * up
            count = _occupy(free, count, x, y, right, top, least, slack)
    tally[WORK] += waiting
    return length, area


@step
def _pack(
    sizes: Floats, entries: Integers, width: float, height: float, slack: float, rule: int, packing: Packing
) -> float:
    """Pack all entries. The cost is the full sheets plus the share used of the last; infinite if one does not fit."""
    left, tally = packing.left, packing.tally
    waiting = len(entries)
    for entry in range(waiting):
        left[entry, 0], left[entry, 2] = entries[entry, COUNT], entry
    tally[PLACED] = tally[DISTINCT] = sheets = 0
    length = area = 0.0
    while waiting:
        placed, fullest, chosen = tally[PLACED], 0.0, rule
        for attempt in range(0 if rule == FULLEST else FULLEST, FULLEST + 1):
            tally[PLACED] = placed
            length, area = _fill_sheet(
                sizes, entries, waiting, width, height, slack, chosen if attempt == FULLEST else attempt, packing
            )
            if area > fullest:
                fullest, chosen = area, attempt
        if not area:
            return np.inf
        repeats = 1 << 60
        for position in range(waiting):
            entry = left[position, 2]
            if left[entry, 1]:
                repeats = min(repeats, left[entry, 0] // left[entry, 1])
        still = 0
        for position in range(waiting):
            entry = left[position, 2]
            left[entry, 0] -= repeats * left[entry, 1]
            left[still, 2] = entry
            still += left[entry, 0] > 0
        waiting = still
        packing.repeats[tally[DISTINCT]] = repeats
        tally[DISTINCT] += 1
        sheets += repeats
    return length / (width + 2 * slack) if sheets == 1 else sheets - 1 + area / (width + slack) / (height + slack)


@hot_step
def _random_below(tally: Integers, limit: int) -> int:
    return random_below(tally, SEED, limit)


@hot_step
def _copy(source: Integers, target: Integers) -> None:
    for k in range(len(source)):
        for column in range(3):
            target[k, column] = source[k, column]


@hot_step
def _vary(entries: Integers, tally: Integers) -> None:
    """Turn one entry, swap two, or move one elsewhere in the order."""
    move, one, other = _random_below(tally, 4), _random_below(tally, len(entries)), _random_below(tally, len(entries))
    if move == _TURN and entries[one, TURN] != LOCKED:
        entries[one, TURN] = (entries[one, TURN] + 1 + _random_below(tally, 2)) % 3
        return
    if move == _SWAP_NEARBY:
        other = min(len(entries) - 1, one + 1 + other % _NEARBY)
    stride = other - one
    if move == _SHIFT:
        stride = 1 if other > one else -1
    while one != other:
        for column in range(3):
            entries[one, column], entries[one + stride, column] = entries[one + stride, column], entries[one, column]
        one += stride


@kernel
def search(
    sizes: Floats,
    orders: Integers,
    width: float,
    height: float,
    slack: float,
    rule: int,
    budget: int,
    pause: int,
    packing: Packing,
) -> float:
    """Improve the order `orders[0]` by late acceptance until the budget is spent, and leave its packing.

    Returns its cost or, if the work has reached `pause` first, NaN; another call then goes on from there.
    `orders` starts as three copies of the order. The last row of `sizes` holds the shortest side of all.
    """
    sizes, orders, packing = borrowed((sizes, orders, packing))
    best, current, trial = orders[0], orders[1], orders[2]
    tally, history = packing.tally, packing.history
    finishing = False
    while finishing or tally[WORK] < pause:
        cost = _pack(sizes, trial, width, height, slack, rule, packing)
        if finishing or (not tally[TRIALS] and tally[WORK] >= budget):
            return cost
        if not tally[TRIALS]:
            for k in range(_HISTORY):
                history[k] = cost
        if cost <= max(history[_CURRENT], history[tally[TRIALS] % _HISTORY]):
            history[_CURRENT] = cost
            _copy(trial, current)
            if cost < history[_LEAST]:
                history[_LEAST] = cost
                _copy(trial, best)
        history[tally[TRIALS] % _HISTORY] = history[_CURRENT]
        tally[TRIALS] += 1
        finishing = tally[WORK] >= budget or tally[TRIALS] > _TRIALS_FOR_A_PAIR * len(best) ** 2
        _copy(best if finishing else current, trial)
        if not finishing:
            _vary(trial, tally)
    return np.nan
