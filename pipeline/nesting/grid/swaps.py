"""Makes one sheet more valuable, by swapping a few of its items for spare ones and pulling the overlaps apart.

Most swaps cannot be made to fit, and finding that out is the cost. So several are sampled, each newcomer is given its
best place among the unmoved others, and only the swap that overlaps least for its gain is separated.
"""

from typing import NamedTuple

import numpy as np

from pipeline.compiled import borrowed, hot_step, kernel, random_below, random_share, step
from pipeline.model import Floats, Integers
from pipeline.nesting.grid import separation
from pipeline.nesting.grid.scanlines import ROWS, WIDTH
from pipeline.nesting.grid.separation import END_USUAL, FIRST, HEIGHT, LENGTH, SEED, SHAPE, WORK, Separator, X, Y
from pipeline.nesting.grid.vectors import LANES

KIND, SLOT = 3, 4
"""Further columns of a layout. A slot that is empty has kind -1."""
LEAVING, COMING = 3, 2
"""The most items that leave and that come in a swap, whose rows are in this order."""

_SAMPLES, _DRAWS = 4, 60
"""Swaps that are compared, and how often chance is asked for one with a gain of the right size."""
_SECOND_NEWCOMER, _PREFER_LARGE = 0.4, 0.7
"""Chances: that two items come in, and that the more valuable of two spare ones is taken."""
_LEAST_REACH, _MOST_REACH = 0.05, 0.8
"""The range of the largest gain that is aimed at, as shares of a typical item's value. Mostly it is small."""
_PLAIN_EVERY, _OVERLAP_WEIGHT = 16, 2.5
"""One draw in so many may gain any amount. Such a swap wins only if its newcomers find a place that is mostly empty."""
_NEAR = 0.1
"""Items that leave together are no farther from the first than this share of its width."""
_FIRST_PATIENCE, _PATIENCE, _FURTHER_TRIES = 10, 20, 3
"""The rounds without gain that a first and a further try allow. The search goes on only while the overlap keeps
halving."""
_WORTH_GOING_ON = 0.1
"""The side of a square of overlap that may yet be pulled apart, as a share of a typical item's side."""
_WORK_OF_A_SWAP, _WORK_OF_A_DRAW, _ENDLESS_WORK = 200, 4, 2**62
_NOWHERE = -(1 << 29)


class Swapper(NamedTuple):
    """The state of a swap search: each kind's shapes, shape penalty, value and spare copies; and working space."""

    choices: Integers
    penalties: Floats
    values: Floats
    """The value of each kind. A full sheet is worth about 1."""
    spare: Integers
    spare_kinds: Integers
    """The kinds that are spare."""
    swaps: Integers
    """The swap that is being sampled, and the best so far."""
    separated: Integers
    typical_value: float
    typical_penalty: float
    temperature: float
    """How much a swap may lose, as a share of a newcomer's value, so that other items become spare."""


def new_swapper(
    separator: Separator,
    choices: Integers,
    penalties: Floats,
    values: Floats,
    spare: Integers,
    held: Integers,
    temperature: float,
) -> Swapper:
    """A swapper for the layout `held`, whose items set the typical value and penalty. It will change `spare`."""
    kinds = held[held[:, KIND] >= 0, KIND]
    space = np.empty_like(spare), np.empty((2, LEAVING + COMING, 5), np.int64), np.empty_like(separator.layout)
    return Swapper(
        choices,
        penalties,
        values,
        spare,
        *space,
        float(values[kinds].mean()),
        float(penalties[kinds].mean()),
        temperature,
    )


@step
def _lay(separator: Separator, swapper: Swapper, slot: int, row: Integers) -> None:
    if row[KIND] >= 0:
        for column in range(3):
            separator.choices[slot, column] = swapper.choices[row[KIND], column]
        separator.penalties[slot] = swapper.penalties[row[KIND]]
        separation.put(separator, slot, row[SHAPE], row[X], row[Y])
    else:
        _lift(separator, slot)


@step
def _lift(separator: Separator, slot: int) -> None:
    separation.put(separator, slot, 0, _NOWHERE, 0)
    separator.boxes[slot // LANES, 2, slot % LANES] = (
        _NOWHERE  # A box of no width meets nothing, not even another such.
    )
    for other in range(len(separator.losses)):
        separator.losses[slot, other] = separator.losses[other, slot] = 0


@hot_step
def _are_near(separator: Separator, one: int, other: int) -> bool:
    first, second = separator.boxes[one // LANES, :, one % LANES], separator.boxes[other // LANES, :, other % LANES]
    reach = _NEAR * (first[2] - first[0])
    across, up = max(first[0] - second[2], second[0] - first[2]), max(first[1] - second[3], second[1] - first[3])
    return bool(across < reach and up * separation.COLUMNS_PER_ROW < reach)


@step
def _random_swap(separator: Separator, swapper: Swapper, held: Integers, spare_kind_count: int, reach: float) -> float:
    """Choose newcomers, and then neighbours that leave until the gain is within reach. Returns it; NaN if none do."""
    state, swap, values, gain = separator.state, swapper.swaps[0], swapper.values, 0.0
    for k in range(LEAVING + COMING):
        swap[k, KIND] = -1
    for k in range(LEAVING, LEAVING + (2 if random_share(state, SEED) < _SECOND_NEWCOMER else 1)):
        kind = swapper.spare_kinds[random_below(state, SEED, spare_kind_count)]
        other = swapper.spare_kinds[random_below(state, SEED, spare_kind_count)]
        if k == LEAVING and values[other] > values[kind] and random_share(state, SEED) < _PREFER_LARGE:
            kind = other
        if kind == swap[LEAVING, KIND] and swapper.spare[kind] < 2:
            return np.nan
        swap[k, KIND], gain = kind, gain + values[kind]
    for k in range(LEAVING):
        if gain <= reach and (k or random_below(state, SEED, 2)):
            break
        for _ in range(len(held)):
            slot = random_below(state, SEED, len(held))
            is_new = not k or (slot != swap[0, SLOT] and slot != swap[k - 1, SLOT])
            if held[slot, KIND] >= 0 and is_new and (not k or _are_near(separator, swap[0, SLOT], slot)):
                swap[k, KIND], swap[k, SLOT] = held[slot, KIND], slot
                break
        if swap[k, KIND] < 0 or swap[k, KIND] == swap[LEAVING, KIND] or swap[k, KIND] == swap[LEAVING + 1, KIND]:
            return np.nan
        gain -= values[swap[k, KIND]]
    return gain if gain <= reach else np.nan


@step
def _place_newcomers(separator: Separator, swapper: Swapper, held: Integers) -> float:
    """Give the newcomers slots and places. Returns the share of the sheet that they overlap; it stays as it was."""
    state, table, swap = separator.state, separator.shapes.table, swapper.swaps[0]
    x, y = random_below(state, SEED, state[LENGTH]), random_below(state, SEED, state[HEIGHT])
    for k in range(LEAVING):
        if swap[k, KIND] >= 0:
            leaving = held[swap[k, SLOT]]
            x, y = leaving[X] + table[leaving[SHAPE], WIDTH] // 2, leaving[Y] + table[leaving[SHAPE], ROWS] // 2
            _lift(separator, swap[k, SLOT])
    slot, overlap = 0, 0.0
    for k in range(LEAVING, LEAVING + COMING):
        row = swap[k]
        while slot < len(held) and separator.layout[slot, X] != _NOWHERE:
            slot += 1
        if row[KIND] >= 0:
            first, end = swapper.choices[row[KIND], FIRST], swapper.choices[row[KIND], END_USUAL]
            shape = first + random_below(state, SEED, end - first)
            row[X], row[Y] = separation.inside(
                separator, shape, x - table[shape, WIDTH] // 2, y - table[shape, ROWS] // 2
            )
            if slot == len(held) or row[X] < 0:
                row[KIND], overlap = -1, np.inf
                continue
            row[SHAPE], row[SLOT] = shape, slot
            _lay(separator, swapper, slot, row)
            separation.move(separator, slot)
            separation.move(separator, slot)
            row[SHAPE], row[X], row[Y] = (
                separator.layout[slot, SHAPE],
                separator.layout[slot, X],
                separator.layout[slot, Y],
            )
            for other in range(len(separator.penalties)):
                overlap += (
                    separator.losses[slot, other] / (separator.penalties[slot] * separator.penalties[other])
                ) ** 2
    for k in range(LEAVING + COMING):
        if swap[k, KIND] >= 0:
            _lay(separator, swapper, swap[k, SLOT], held[swap[k, SLOT]])
    state[WORK] += len(held)
    return float(overlap / (state[LENGTH] * state[HEIGHT]))


@hot_step
def _choose(separator: Separator, swapper: Swapper, held: Integers, spare_kind_count: int) -> bool:
    """Leave the best of a few swaps in `swaps[1]`. False if there was none."""
    state, least = separator.state, np.inf
    reach = swapper.typical_value * (_LEAST_REACH + (_MOST_REACH - _LEAST_REACH) * random_share(state, SEED) ** 2)
    loss = swapper.temperature * random_share(state, SEED) ** 2
    samples = 0
    for _ in range(_SAMPLES * _DRAWS):
        state[WORK] += _WORK_OF_A_DRAW
        gain = _random_swap(
            separator, swapper, held, spare_kind_count, reach if random_below(state, SEED, _PLAIN_EVERY) else np.inf
        )
        if gain > -loss * min(swapper.typical_value, swapper.values[swapper.swaps[0, LEAVING, KIND]]):
            cost = _OVERLAP_WEIGHT * _place_newcomers(separator, swapper, held) - gain
            if cost < least:
                least = cost
                for k in range(LEAVING + COMING):
                    for column in range(5):
                        swapper.swaps[1, k, column] = swapper.swaps[0, k, column]
            if (samples := samples + 1) == _SAMPLES:
                break
    return least < np.inf


@kernel
def swap_items(separator: Separator, swapper: Swapper, held: Integers, until: int) -> int:
    """Swap until the work reaches `until` or nothing is spare. Returns the number of swaps made.

    `held` is the layout, with some empty slots. It may overlap at first, but after a swap it does not.
    """
    separator, swapper, held = borrowed((separator, swapper, held))
    state, swap, made = separator.state, swapper.swaps[1], 0
    while state[WORK] < until:
        state[WORK] += _WORK_OF_A_SWAP
        spare_kind_count = 0
        for kind in range(len(swapper.spare)):
            swapper.spare_kinds[spare_kind_count] = kind
            spare_kind_count += swapper.spare[kind] > 0
        for slot in range(len(held)):
            _lift(separator, slot)
            _lay(separator, swapper, slot, held[slot])
            for other in range(len(separator.penalties)):
                separator.weights[slot, other] = 1
        if not spare_kind_count:
            break
        if not _choose(separator, swapper, held, spare_kind_count):
            continue
        for k in range(LEAVING + COMING):
            if swap[k, KIND] >= 0 and k < LEAVING:
                _lift(separator, swap[k, SLOT])
            elif swap[k, KIND] >= 0:
                _lay(separator, swapper, swap[k, SLOT], swap[k])
        overlap, hopeful = np.inf, _WORTH_GOING_ON * swapper.typical_penalty**4
        for tries in range(1 + _FURTHER_TRIES):
            patience = _PATIENCE if tries else _FIRST_PATIENCE
            overlap = separation.separate(separator, patience, _ENDLESS_WORK, swapper.separated)
            if not overlap or overlap > hopeful / 2**tries:
                break
        if not overlap:
            made += 1
            for k in range(LEAVING + COMING):
                if swap[k, KIND] >= 0:
                    swapper.spare[swap[k, KIND]] += 1 if k < LEAVING else -1
                    held[swap[k, SLOT], KIND] = -1 if k < LEAVING else swap[k, KIND]
            for slot in range(len(held)):
                for column in range(3):
                    held[slot, column] = separator.layout[slot, column]
    return made
