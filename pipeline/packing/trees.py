"""Sheets as trees of edge-to-edge cuts, from which rectangles are taken and into which they are put.

A sheet is an expression in postfix order: a *leaf* is a rectangle, and BESIDE or ABOVE joins the two nodes before it.
A node is just as large as what it holds. Its *play* is how much wider, and how much taller, it could grow without
breaking the sheet, so each node offers two gaps: one beside it and one above it. Every such sheet can be sawn.
"""

from typing import NamedTuple

import numpy as np

from pipeline.compiled import hot_step, random_share, step
from pipeline.model import Floats, Integers

BESIDE, ABOVE = -1, -2
"""Tokens. A leaf is twice its kind, plus one if it is turned."""
WIDTH, HEIGHT, WIDER, TALLER = range(4)
"""Columns of `Forest.nodes`; the first two also of `sizes` and `bins`."""
COST = 2
"""Column of `Forest.bins`."""
LENGTH, BIN, IS_SAVED = range(3)
"""Columns of `Forest.sheets`. A sheet of length 0 is not in use."""
LARGEST_GAP, WIDEST_GAP, EMPTY, GAP_BEFORE = range(4)
"""Columns of `Forest.room`: an area, a shorter side, all the area left, and the first as it was when saved."""
SEED, WORK, WAITING, SAVED, TRIALS = range(5)
"""Entries of `Forest.tally`."""
SPENT, LIMIT = range(2)
"""Entries of `Forest.purse`."""

_BLINK = 0.01
"""The chance that a better gap is overlooked, so that the same ruin is not always mended in the same way."""
_GAP_SHARE = 0.1
"""Of a gap's area: what it adds to the misfit, so that of two snug gaps the smaller is taken."""


class Forest(NamedTuple):
    sizes: Floats
    can_turn: Integers
    bins: Floats
    spare: Integers
    """For each bin, how many more may be opened."""
    tokens: Integers
    firsts: Integers
    """For each node, where its own expression starts."""
    nodes: Floats
    sheets: Integers
    room: Floats
    left: Integers
    """For each kind, the copies that are on no sheet."""
    waiting: Integers
    """The kinds that have such copies."""
    saved_tokens: Integers
    saved_sheets: Integers
    """The sheets changed since `keep`: number, length and bin as they were."""
    tally: Integers
    purse: Floats


def new_forest(sizes: Floats, can_turn: Integers, bins: Floats, spare: Integers, sheets: int, most: int) -> Forest:
    """With room for so many sheets of at most so many rectangles."""
    tokens, firsts, saved_tokens = np.zeros((3, sheets, 2 * most + 1), np.int64)
    left, waiting = np.zeros((2, len(sizes)), np.int64)
    states, saved_sheets = np.zeros((2, sheets, 3), np.int64)
    nodes, room = np.zeros((*tokens.shape, 4)), np.zeros((sheets, 4))
    tally, purse = np.zeros(5, np.int64), np.array([0, np.inf])
    state = tokens, firsts, nodes, states, room, left, waiting, saved_tokens, saved_sheets, tally, purse
    return Forest(sizes, can_turn, bins, spare, *state)


@step
def measure(forest: Forest, sheet: int) -> None:
    """Sizes from the leaves up, and then play from the root down."""
    tokens, firsts, nodes = forest.tokens[sheet], forest.firsts[sheet], forest.nodes[sheet]
    length, size = forest.sheets[sheet, LENGTH], forest.bins[forest.sheets[sheet, BIN]]
    empty = size[WIDTH] * size[HEIGHT] if length else 0.0
    for k in range(length):
        token = tokens[k]
        if token >= 0:
            firsts[k] = k
            nodes[k, WIDTH], nodes[k, HEIGHT] = (
                forest.sizes[token >> 1, token & 1],
                forest.sizes[token >> 1, ~token & 1],
            )
            empty -= nodes[k, WIDTH] * nodes[k, HEIGHT]
        else:
            other, along = firsts[k - 1] - 1, WIDTH if token == BESIDE else HEIGHT
            firsts[k] = firsts[other]
            nodes[k, along] = nodes[other, along] + nodes[k - 1, along]
            nodes[k, 1 - along] = max(nodes[other, 1 - along], nodes[k - 1, 1 - along])
    largest = widest = 0.0
    for k in range(length - 1, -1, -1):
        width, height = nodes[k, WIDTH], nodes[k, HEIGHT]
        if k == length - 1:
            nodes[k, WIDER], nodes[k, TALLER] = size[WIDTH] - width, size[HEIGHT] - height
        wider, taller = nodes[k, WIDER], nodes[k, TALLER]
        largest = max(largest, wider * (height + taller), taller * (width + wider))
        widest = max(widest, min(wider, height + taller), min(taller, width + wider))
        if tokens[k] < 0:
            for child in (k - 1, firsts[k - 1] - 1):
                nodes[child, WIDER] = wider if tokens[k] == BESIDE else wider + width - nodes[child, WIDTH]
                nodes[child, TALLER] = taller if tokens[k] == ABOVE else taller + height - nodes[child, HEIGHT]
    forest.room[sheet, LARGEST_GAP], forest.room[sheet, WIDEST_GAP], forest.room[sheet, EMPTY] = largest, widest, empty
    forest.tally[WORK] += 4 + 2 * length


@hot_step
def _charge(forest: Forest, sheet: int, times: int) -> None:
    if forest.sheets[sheet, LENGTH]:
        forest.spare[forest.sheets[sheet, BIN]] -= times
        forest.purse[SPENT] += times * forest.bins[forest.sheets[sheet, BIN], COST]


@step
def _save(forest: Forest, sheet: int) -> None:
    state, at = forest.sheets[sheet], forest.tally[SAVED]
    if not state[IS_SAVED]:
        state[IS_SAVED], forest.tally[SAVED] = 1, at + 1
        forest.saved_sheets[at, 0], forest.saved_sheets[at, 1], forest.saved_sheets[at, 2] = (
            sheet,
            state[LENGTH],
            state[BIN],
        )
        forest.room[sheet, GAP_BEFORE] = forest.room[sheet, LARGEST_GAP]
        for k in range(state[LENGTH]):
            forest.saved_tokens[at, k] = forest.tokens[sheet, k]


@step
def keep(forest: Forest, undo: bool) -> None:
    """Make the changes to the sheets final, or take them back."""
    for at in range(forest.tally[SAVED]):
        sheet = forest.saved_sheets[at, 0]
        forest.sheets[sheet, IS_SAVED] = 0
        if undo:
            _charge(forest, sheet, -1)
            forest.sheets[sheet, LENGTH], forest.sheets[sheet, BIN] = (
                forest.saved_sheets[at, 1],
                forest.saved_sheets[at, 2],
            )
            _charge(forest, sheet, 1)
            for k in range(forest.sheets[sheet, LENGTH]):
                forest.tokens[sheet, k] = forest.saved_tokens[at, k]
            measure(forest, sheet)
    forest.tally[SAVED] = 0


@step
def take_out(forest: Forest, sheet: int, node: int) -> None:
    """The node's rectangles wait again, and its sibling takes the place of their parent."""
    _save(forest, sheet)
    tokens, firsts, length = forest.tokens[sheet], forest.firsts[sheet], forest.sheets[sheet, LENGTH]
    end = first = firsts[node]
    for k in range(first, node + 1):
        if tokens[k] >= 0:
            if not forest.left[tokens[k] >> 1]:
                forest.waiting[forest.tally[WAITING]] = tokens[k] >> 1
                forest.tally[WAITING] += 1
            forest.left[tokens[k] >> 1] += 1
    has_parent = True
    for k in range(node + 1, length):
        if has_parent and firsts[k] <= first:
            has_parent = False
        else:
            tokens[end] = tokens[k]
            end += 1
    if not end:
        _charge(forest, sheet, -1)
    forest.sheets[sheet, LENGTH] = end
    measure(forest, sheet)


@hot_step
def _misfit(gap_width: float, gap_height: float, width: float, height: float) -> float:
    """The smaller of the two strips that the rectangle leaves in the gap; infinite if it does not fit."""
    if width > gap_width or height > gap_height:
        return np.inf
    return (
        min((gap_width - width) * gap_height, gap_width * (gap_height - height)) + _GAP_SHARE * gap_width * gap_height
    )


@step
def put_in(forest: Forest, kind: int) -> bool:
    """Into the gap that it fits best or, if there is none, onto a new sheet. False if that cannot be afforded."""
    size, tally = forest.sizes[kind], forest.tally
    area, short = size[WIDTH] * size[HEIGHT], min(size[WIDTH], size[HEIGHT])
    least, best_sheet, best_node, best_turn, best_join, unused = np.inf, -1, 0, 0, 0, -1
    for sheet in range(len(forest.sheets)):
        length, nodes = forest.sheets[sheet, LENGTH], forest.nodes[sheet]
        unused = unused if length else sheet
        if forest.room[sheet, LARGEST_GAP] < area or forest.room[sheet, WIDEST_GAP] < short:
            continue
        tally[WORK] += length
        for k in range(length):
            wider, taller = nodes[k, WIDER], nodes[k, TALLER]
            for turn in range(1 + forest.can_turn[kind] if max(wider, taller) >= short else 0):
                beside = _misfit(wider, nodes[k, HEIGHT] + taller, size[turn], size[1 - turn])
                above = _misfit(nodes[k, WIDTH] + wider, taller, size[turn], size[1 - turn])
                if min(beside, above) < least and (best_sheet < 0 or random_share(tally, SEED) > _BLINK):
                    least, best_sheet, best_node, best_turn = min(beside, above), sheet, k, turn
                    best_join = BESIDE if beside <= above else ABOVE
    tally[WORK] += 2 + len(forest.sheets) // 4
    if best_sheet < 0:
        return unused >= 0 and _open(forest, unused, kind)
    _save(forest, best_sheet)
    tokens, length = forest.tokens[best_sheet], forest.sheets[best_sheet, LENGTH]
    for k in range(length - 1, best_node, -1):
        tokens[k + 2] = tokens[k]
    tokens[best_node + 1], tokens[best_node + 2] = 2 * kind + best_turn, best_join
    forest.sheets[best_sheet, LENGTH] += 2
    measure(forest, best_sheet)
    return True


@hot_step
def _open(forest: Forest, sheet: int, kind: int) -> bool:
    """Any bin that holds the rectangle and keeps to the limit, by chance."""
    choices = chosen = chosen_turn = 0
    for k in range(len(forest.bins)):
        is_affordable = forest.spare[k] > 0 and forest.purse[SPENT] + forest.bins[k, COST] <= forest.purse[LIMIT]
        for turn in range(1 + forest.can_turn[kind] if is_affordable else 0):
            if (
                forest.sizes[kind, turn] <= forest.bins[k, WIDTH]
                and forest.sizes[kind, 1 - turn] <= forest.bins[k, HEIGHT]
            ):
                choices += 1
                if random_share(forest.tally, SEED) * choices < 1:
                    chosen, chosen_turn = k, turn
    if choices:
        _save(forest, sheet)
        forest.tokens[sheet, 0], forest.sheets[sheet, LENGTH], forest.sheets[sheet, BIN] = (
            2 * kind + chosen_turn,
            1,
            chosen,
        )
        _charge(forest, sheet, 1)
        measure(forest, sheet)
    return choices > 0
