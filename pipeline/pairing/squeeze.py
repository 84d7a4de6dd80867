"""Shortens a layout step by step: cut a slice out of it, and have the overlaps pulled apart."""

import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pipeline import compiled
from pipeline.model import Integers
from pipeline.pairing import separation
from pipeline.pairing.board import Board
from pipeline.pairing.pieces import Piece
from pipeline.pairing.scanlines import ROWS, WIDTH
from pipeline.pairing.separation import LENGTH, SEED, SHAPE, WORK, Scene, X, Y

P = eval(os.environ.get("P", "dict()"))
_SEARCHERS = 2
"""Fixed, whatever the number of cores, so that the result is too."""


def first_layout(board: Board, items: Sequence[Piece]) -> Integers:
    """Each item in turn as far left as it goes."""
    scene = board.scene(items)
    scene.state[LENGTH] = min(board.columns * len(items), 1 << 30)
    stride = max(1, int(np.median(board.shapes.table[:, ROWS])) // 8, board.rows // 300)
    for item in range(len(items)):
        separation.place_leftmost(scene, item, stride)
    return scene.layout


class _Searcher:
    def __init__(self, board: Board, items: Sequence[Piece], seed: int) -> None:
        self.board, self.scene = board, board.scene(items)
        self.scene.state[SEED] = seed + 1000 * P.get("seed", 0)
        self.random = np.random.default_rng(seed + 1000 * P.get("seed", 0))
        self.step = P.get("s0", 0.02)
        self.stuck: Integers | None = None

    def shorten(self, best: Integers, budget: int, total: int) -> Integers:
        scene, state = self.scene, self.scene.state
        found = np.empty_like(best)
        length = self.board.length(best)
        trial = None
        while state[WORK] < budget:
            progress = state[WORK] / total
            if trial is None:
                step = P.get("s0", 0.02) * (P.get("s1", 0.001) / P.get("s0", 0.02)) ** progress
                state[LENGTH] = length - max(1, int(step * length * self.random.uniform(0.5, 1.5)))
                trial, tries = self._cut(best, length), 0
                if trial is None:
                    state[WORK] += total // 200
                    continue
                scene.weights.fill(1)
            separation.load(scene, trial)
            if not separation.separate(scene, P.get("pat", 100), budget, found):
                best, length, trial = found.copy(), self.board.length(found), None
            else:
                tries += 1
                trial = found.copy() if tries < P.get("tries", 3) else None
        return best

    def _cut(self, layout: Integers, length: int) -> Integers | None:
        """Close the layout up to the scene's length; None if an item is then too long for it."""
        board, state = self.board, self.scene.state
        target = int(state[LENGTH])
        layout = layout.copy()
        widths = board.shapes.table[layout[:, SHAPE], WIDTH]
        last_bin = (length - 1) // board.columns * board.columns
        split = self.random.integers(last_bin, length)
        in_last = layout[:, X] >= last_bin
        layout[in_last & (layout[:, X] + widths // 2 > split), X] -= length - target
        layout[in_last, X] = np.maximum(last_bin, np.minimum(layout[in_last, X], target - widths[in_last]))
        for item in np.flatnonzero(layout[:, X] + widths > target):
            # Too long for what is left of the last bin: turn it, or drop it into an earlier bin.
            first, end, _ = self.scene.choices[item]
            table = board.shapes.table
            fitting = [s for s in range(first, end) if table[s, WIDTH] <= target - last_bin and table[s, ROWS] <= board.rows]
            whole_bins = target // board.columns
            if fitting:
                shape = self.random.choice(fitting)
                layout[item] = shape, last_bin, min(layout[item, Y], board.rows - table[shape, ROWS])
            elif whole_bins:
                start = self.random.integers(whole_bins) * board.columns
                layout[item, X] = start + self.random.integers(board.columns - widths[item] + 1)
            else:
                return None
        return layout


def squeezed(board: Board, items: Sequence[Piece], work: int) -> Integers:
    """The shortest layout without overlap that is found. The searchers go on from the best of all, now and then."""
    layout = first_layout(board, items)
    searchers = [_Searcher(board, items, seed) for seed in range(1, _SEARCHERS + 1)]
    stages = P.get("stages", 8)
    for stage in range(1, stages + 1):
        start, budget = layout, work * stage // stages
        layout = min(compiled.in_threads(lambda searcher: searcher.shorten(start, budget, work), searchers), key=board.length)
    return layout
