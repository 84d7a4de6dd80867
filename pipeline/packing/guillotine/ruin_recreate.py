"""Ruin and recreate on cut trees, after Gardeyn and Wauters (arXiv:2508.19306).

There are too few sheets for all rectangles, and those left out wait. A trial takes a few more out, and puts back
what fits, the most valuable first. It stands if less value waits, or the gaps have drawn together, or by chance.
Where there is a choice of sheets, it is not the gaps that count, but that the sheets in use are smaller.
"""

from typing import NamedTuple

import numpy as np

from pipeline.compiled import borrowed, hot_step, kernel, random_below, random_share, step
from pipeline.model import Floats, Integers
from pipeline.packing.guillotine import tree
from pipeline.packing.guillotine.forest import (
    BREACHES,
    EMPTY,
    GAP_BEFORE,
    LARGEST_GAP,
    LENGTH,
    PAID_AREA,
    SAVED,
    SEED,
    TALLER,
    TRIALS,
    UNTIDINESS,
    UNTIDINESS_BEFORE,
    WAITING,
    WIDER,
    WORK,
    Forest,
)

_MOST_TAKEN, _OVERSHOOT = 14, 2
"""The most rectangles taken out in a trial, and by how many a whole node may exceed what is still to be taken."""
_NEXT_SHEET = 0.33
"""The chance, after each node, that the ruin moves on."""
_DISORDER = 0.6
"""At most this share is added to a rectangle's size, by chance, when they are put in order."""
_GAP_WORTH = 0.6
"""The weight of the square of a sheet's largest gap, in a unit in which the sheet's area is 1."""
_FORGETTING, _FORGET_EVERY = 0.1, 1000
"""This share of what waiting has added to a value goes every so many trials."""


class Values(NamedTuple):
    """What each kind of rectangle is worth, plainly and after its waiting; and working space for a trial."""

    plain: Floats
    current: Floats
    rises: Floats
    """What a kind gains for each trial that it waits, until it is worth making room for."""
    keys: Floats
    before: Integers
    """The waiting kinds and their copies, as they were before the trial."""
    temperature: float
    """The most that a trial may lose and still stand, by chance."""
    is_choosing: bool
    """Most rectangles will wait whatever happens, and the task is to choose among them."""
    rent: float = 0.0
    """What a trial loses for each unit of area in sheets that are paid for. With it, gaps count for nothing."""


@hot_step
def _waiting_value(forest: Forest, values: Floats) -> float:
    total = 0.0
    for k in range(forest.tally[WAITING]):
        total += values[forest.waiting[k]] * forest.left[forest.waiting[k]]
    return total


@step
def _recreate(forest: Forest, values: Values) -> None:
    waiting, keys, tally = forest.waiting, values.keys, forest.tally
    disorder = _DISORDER * random_share(tally, SEED)
    # The orders that suit a choice: one kind by chance, and then by value or by value for the area.
    favoured = random_below(tally, SEED, max(1, tally[WAITING])) if values.is_choosing else -1
    by_density = values.is_choosing and random_below(tally, SEED, 2)
    for end in range(tally[WAITING]):
        kind, at = waiting[end], end
        key = values.current[kind] * (1 + disorder * random_share(tally, SEED)) ** 2
        if end == favoured:
            key = np.inf
        elif by_density:
            key /= forest.sizes[kind, 0] * forest.sizes[kind, 1]
        while at and keys[at - 1] < key:
            keys[at], waiting[at] = keys[at - 1], waiting[at - 1]
            at -= 1
        keys[at], waiting[at] = key, kind
        tally[WORK] += 1 + (end - at) // 8
    still = 0
    for k in range(tally[WAITING]):
        kind = waiting[k]
        while forest.left[kind] and tree.put_in(forest, kind):
            forest.left[kind] -= 1
        waiting[still] = kind
        still += forest.left[kind] > 0
    tally[WAITING] = still


@hot_step
def _ruin(forest: Forest) -> None:
    tally, sheet = forest.tally, -1
    wanted = 1 + random_below(tally, SEED, _MOST_TAKEN)
    for _ in range(2 * _MOST_TAKEN):
        if sheet < 0 or not forest.sheets[sheet, LENGTH] or random_share(tally, SEED) < _NEXT_SHEET:
            sheet, other = random_below(tally, SEED, len(forest.sheets)), random_below(tally, SEED, len(forest.sheets))
            sheet = other if forest.room[other, EMPTY] > forest.room[sheet, EMPTY] else sheet
        if forest.sheets[sheet, LENGTH]:
            node = random_below(tally, SEED, forest.sheets[sheet, LENGTH])
            if (node - forest.firsts[sheet, node]) // 2 >= wanted + _OVERSHOOT:
                node = forest.firsts[sheet, node]
            wanted -= (node - forest.firsts[sheet, node]) // 2 + 1
            tree.take_out(forest, sheet, node)
            if wanted <= 0:
                return


@step
def _trial(forest: Forest, values: Values) -> None:
    tally, count = forest.tally, forest.tally[WAITING]
    tally[TRIALS] += 1
    for kind in range(0 if tally[TRIALS] % _FORGET_EVERY else len(values.plain)):
        values.current[kind] += _FORGETTING * (values.plain[kind] - values.current[kind])
    for k in range(count):
        kind = forest.waiting[k]
        values.before[k, 0], values.before[k, 1] = kind, forest.left[kind]
        values.current[kind] += values.rises[kind]
    loss = -_waiting_value(forest, values.current)
    area_before = forest.spending[PAID_AREA]
    _ruin(forest)
    _recreate(forest, values)
    loss += _waiting_value(forest, values.current) + values.rent * (forest.spending[PAID_AREA] - area_before)
    for k in range(0 if values.is_choosing or values.rent else tally[SAVED]):
        room = forest.room[forest.saved_sheets[k, 0]]
        loss += _GAP_WORTH * (room[GAP_BEFORE] ** 2 - room[LARGEST_GAP] ** 2)
        loss += room[UNTIDINESS] - room[UNTIDINESS_BEFORE]
    # The square of a uniform number stands in for the usual logarithm, whose last digit depends on the machine.
    undo = (tally[WAITING] > 0 or forest.is_tidying) and loss > values.temperature * random_share(tally, SEED) ** 2
    for k in range(tally[SAVED]):
        undo = undo or forest.room[forest.saved_sheets[k, 0], BREACHES] > 0
    tree.commit(forest, undo)
    if undo:
        for k in range(tally[WAITING]):
            forest.left[forest.waiting[k]] = 0
        for k in range(count):
            forest.waiting[k] = values.before[k, 0]
            forest.left[values.before[k, 0]] = values.before[k, 1]
        tally[WAITING] = count


@step
def _shortfall(forest: Forest, values: Values) -> float:
    """The plain value of what waits. When tidying: the untidiness of all sheets, which is infinite while any waits."""
    if not forest.is_tidying:
        return _waiting_value(forest, values.plain)
    if forest.tally[WAITING]:
        return np.inf
    total = 0.0
    for sheet in range(len(forest.sheets)):
        total += forest.room[sheet, UNTIDINESS]
    return total


@kernel
def search(forest: Forest, values: Values, changed: int, goal: float, until: int) -> float:
    """Go on until the `_shortfall` is no more than `goal`, or the work has reached `until`. Returns the shortfall.

    `changed` is a sheet whose bin has been made smaller, or -1.
    """
    forest, values = borrowed((forest, values))
    if changed >= 0:
        tree.measure(forest, changed)
        while forest.sheets[changed, LENGTH]:
            root = forest.sheets[changed, LENGTH] - 1
            fits = min(forest.nodes[changed, root, WIDER], forest.nodes[changed, root, TALLER]) >= 0
            is_too_deep = root and tree.is_too_deep(forest, changed, root, forest.tokens[changed, root])
            if fits and not is_too_deep and not forest.room[changed, BREACHES]:
                break
            node = random_below(forest.tally, SEED, forest.sheets[changed, LENGTH])
            tree.take_out(forest, changed, forest.firsts[changed, node])
    _recreate(forest, values)
    tree.commit(forest, False)
    while _shortfall(forest, values) > goal and forest.tally[WORK] < until:
        _trial(forest, values)
    return _shortfall(forest, values)


def new_values(plain: Floats, rises: Floats, temperature: float) -> Values:
    """The values at the start of a search. Without rises, the rectangles are there to be chosen from."""
    space = np.empty(len(plain)), np.empty((len(plain), 2), np.int64)
    return Values(plain, plain.copy(), rises, *space, temperature, not rises.any())
