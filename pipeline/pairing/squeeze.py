"""Shortens a layout step by step: cut a slice out of it, and have the overlaps pulled apart."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from pipeline import compiled
from pipeline.model import Integers
from pipeline.pairing import separation
from pipeline.pairing.board import Board
from pipeline.pairing.pieces import Piece
from pipeline.pairing.scanlines import ROWS, WIDTH
from pipeline.pairing.separation import FIRST, LENGTH, SEED, SHAPE, WORK, X, Y

_SEARCHERS = 2
"""Fixed, whatever the number of cores, so that the result is too."""
_STAGES = 6
_LONGEST_CALL = 20_000_000
"""Work after which the kernel comes back, so that Ctrl-C is not kept waiting."""
_FIRST_CUT, _LAST_CUT = 0.02, 0.001
"""Of the length. The slices thin out as the work goes on."""
_WORK_OF_A_CUT = 3000
_PATIENCE = 50
_TRIES = 5
_FAILURES_BEFORE_SHAKING = 4
_SHAKE_UNTIL = 0.75


def squeezed(board: Board, items: Sequence[Piece], work: int) -> Integers:
    """The shortest layout without overlap that is found. After each stage, all searchers go on from the best."""
    layout = _first_layout(board, items)
    searchers = [_Searcher(board, items, seed, work) for seed in range(1, _SEARCHERS + 1)]
    stages = max(_STAGES, work // _LONGEST_CALL)
    for stage in range(1, stages + 1):
        shorten = partial(_Searcher.shorten, best=layout, until=work * stage // stages)
        layout = min(compiled.in_threads(shorten, searchers), key=board.length)
    return layout


def _first_layout(board: Board, items: Sequence[Piece]) -> Integers:
    """Each item in turn as far left as it goes."""
    scene = board.scene(items)
    scene.state[LENGTH] = board.columns * (1 if board.is_endless else len(items))
    stride = max(1, int(np.median(board.shapes.table[:, ROWS])) // 8, board.rows // 300)
    for item in range(len(items)):
        separation.place_leftmost(scene, item, stride)
    return scene.layout


class _Searcher:
    def __init__(self, board: Board, items: Sequence[Piece], seed: int, work: int) -> None:
        self._board, self._scene, self._work = board, board.scene(items), work
        self._scene.state[SEED] = seed
        self._random = np.random.default_rng(seed)
        self._failures = 0

    def shorten(self, best: Integers, until: int) -> Integers:
        scene, state = self._scene, self._scene.state
        while state[WORK] < until:
            done, length = state[WORK] / self._work, self._board.length(best)
            cut = _FIRST_CUT * (_LAST_CUT / _FIRST_CUT) ** done * self._random.uniform(0.5, 1.5)
            state[LENGTH] = length - max(1, int(cut * length))
            state[WORK] += _WORK_OF_A_CUT
            trial = self._closed_up(best, length)
            if trial is None:
                state[WORK] += self._work // 200
                continue
            if self._failures >= _FAILURES_BEFORE_SHAKING and done < _SHAKE_UNTIL:
                self._shake(trial)
            scene.weights.fill(1)
            for _ in range(_TRIES):
                separation.load(scene, trial)
                if not separation.separate(scene, _PATIENCE, until, trial):
                    best, self._failures = trial, 0
                    break
                self._failures += 1
        return best

    def _sizes(self, layout: Integers) -> Integers:
        return self._board.shapes.table[layout[:, SHAPE]][:, [WIDTH, ROWS]].astype(np.int64)

    def _closed_up(self, layout: Integers, length: int) -> Integers | None:
        """The layout pressed into the scene's length; None if an item is too long for that."""
        board, target = self._board, int(self._scene.state[LENGTH])
        layout, widths = layout.copy(), self._sizes(layout)[:, 0]
        last_bin = (length - 1) // board.columns * board.columns
        in_last = layout[:, X] >= last_bin
        layout[in_last & (layout[:, X] + widths // 2 > self._random.integers(last_bin, length)), X] -= length - target
        layout[in_last, X] = np.maximum(last_bin, np.minimum(layout[in_last, X], target - widths[in_last]))
        for item in np.flatnonzero(layout[:, X] + widths > target):
            first, end, _ = self._scene.choices[item]
            fitting = first + np.flatnonzero(
                (board.shapes.table[first:end, [WIDTH, ROWS]] <= (target - last_bin, board.rows)).all(axis=1)
            )
            if len(fitting):
                shape = self._random.choice(fitting)
                layout[item] = shape, last_bin, min(layout[item, Y], board.rows - board.shapes.table[shape, ROWS])
            elif target >= board.columns:
                start = self._random.integers(target // board.columns) * board.columns
                layout[item, X] = start + self._random.integers(board.columns - widths[item] + 1)
            else:
                return None
        return layout

    def _shake(self, layout: Integers) -> None:
        """Swap two large items of different kinds, which no sequence of small moves would do."""
        board, kinds, chances = self._board, self._scene.choices[:, FIRST], self._scene.heft**8
        one = self._random.choice(len(kinds), p=chances / chances.sum())
        if (chances := chances * (kinds != kinds[one])).any():
            both = [one, self._random.choice(len(kinds), p=chances / chances.sum())]
            sizes = self._sizes(layout[both])
            middles = (layout[both, X:] + sizes // 2)[::-1]
            starts = middles[:, 0] // board.columns * board.columns
            lowest = np.column_stack([starts, [0, 0]])
            highest = (
                np.column_stack([np.minimum(starts + board.columns, self._scene.state[LENGTH]), [board.rows] * 2])
                - sizes
            )
            if (highest >= lowest).all():
                layout[both, X:] = np.clip(middles - sizes // 2, lowest, highest)
