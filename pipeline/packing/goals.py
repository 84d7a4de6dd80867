"""What ruin and recreate is asked for: cheaper stock, a larger offcut, or the most valuable sheet."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from pipeline import compiled, progress, tolerances
from pipeline.model import Floats
from pipeline.packing import ruin, trees
from pipeline.packing.problem import Bin, Packed, Rectangles
from pipeline.packing.trees import BIN, COST, EMPTY, LENGTH, LIMIT, SEED, SPENT, WAITING, WORK

_SEARCHERS = 2
"""Fixed, whatever the number of cores. One makes its offcut across the sheet, and the other along it."""
_LONGEST_CALL = 50_000_000
"""Work after which the searchers come back, so that progress shows and a stop is not kept waiting."""
_FEWER_SHARE = 0.6
"""Of the work, for cheaper stock. The rest goes to the offcut."""
_SIZE_POWER = 1.25
"""Of its area, a rectangle's value: large ones are harder to put back."""
_RISE, _RISING_TRIALS = 0.15, 1000
"""Of a rectangle's area and the mean area together: what it gains by waiting for so many trials."""
_HEAT = 0.04
"""Of the mean area."""
_SHORTER_BY = 0.002
"""Of the sheet, at each step towards a larger offcut."""
_SPARE_SHEETS = 2
"""A first layout may take this many times the sheets that the area asks for."""
_BEST_FEW = 3
_WORK_OF_A_CALL = 5000
"""What the Python round a call takes."""


class _Searcher:
    def __init__(
        self, rectangles: Rectangles, bins: Sequence[Bin], sheets: int, seed: int, values: Floats | None = None
    ) -> None:
        self._sizes, self._bins = rectangles.sizes, bins
        self._unit = math.sqrt(max(math.prod(own.size) for own in bins))
        sizes, counts = np.ascontiguousarray(rectangles.sizes / self._unit), rectangles.counts
        rows = [(*(np.add(own.size, rectangles.slack(own.size)) / self._unit), own.cost) for own in bins]
        # The last bin is that of the one sheet that is being made shorter.
        table, spare = np.array([*rows, (0, 0, 0)], np.float64), np.array([*(own.available for own in bins), 0])
        areas = sizes.prod(axis=1)
        most = min(int(counts.sum()), int(1 / areas.min()) + 1)
        self.forest = forest = trees.new_forest(sizes, rectangles.can_turn.astype(np.int64), table, spare, sheets, most)
        forest.left[:], forest.waiting[:] = counts, np.arange(len(counts))
        forest.tally[[SEED, WAITING]] = seed, len(counts)
        mean = float(np.average(areas, weights=counts))
        if values is None:
            self.values = ruin.new_values(areas**_SIZE_POWER, _RISE / _RISING_TRIALS * (areas + mean), _HEAT * mean)
        else:
            self.values = ruin.new_values(values, np.zeros(len(values)), _HEAT * mean)
        self._axis, self._changed, self._short_bin = seed % 2, -1, 0
        self.rank = math.inf, math.inf
        """Of the best layout: its cost, and the share of its last sheet that is used."""
        self.best: list[tuple[list[int], int]] = []

    def run(self, goal: float, until: int) -> float:
        self.forest.tally[WORK] += _WORK_OF_A_CALL
        changed, self._changed = self._changed, -1
        return ruin.search(self.forest, self.values, changed, goal, until)

    def sheets(self) -> list[tuple[list[int], int]]:
        """The tokens and the bin of each."""
        states = self.forest.sheets[:, [LENGTH, BIN]].tolist()
        return [
            (tokens[:length].tolist(), own if own < len(self._bins) else self._short_bin)
            for tokens, (length, own) in zip(self.forest.tokens, states, strict=True)
            if length
        ]

    def improve(self, until: int, least_cost: float, may_shorten: bool) -> None:
        """Each time that all rectangles are placed, ask for less."""
        forest = self.forest
        while not self.run(0, until):
            used = np.flatnonzero(forest.sheets[:, LENGTH])
            short = used[forest.sheets[used, BIN] == len(self._bins)]
            last = int(short[0] if len(short) else used[np.argmax(forest.room[used, EMPTY])])
            own = self._short_bin if len(short) else int(forest.sheets[last, BIN])
            shares = forest.nodes[last, forest.sheets[last, LENGTH] - 1, :2] / forest.bins[own, :2]
            sheets = self.sheets()
            cost = tolerances.without_noise(sum(self._bins[k].cost for _, k in sheets))
            if (cost, shares.min()) < self.rank:
                self.rank, self.best = (cost, float(shares.min())), sheets
            if not may_shorten and cost <= least_cost:
                return
            self._shrink(last, own, shares[self._axis] - _SHORTER_BY if may_shorten else 0.0)

    def _shrink(self, sheet: int, own: int, share: float) -> None:
        """Cut a sheet down to this share of its bin. One of no size is emptied, and its stock is free again."""
        forest, short = self.forest, len(self._bins)
        forest.spare[own] += share <= 0
        forest.purse[SPENT] -= forest.bins[forest.sheets[sheet, BIN], COST]
        forest.purse[LIMIT] = forest.purse[SPENT] + forest.bins[own, COST] * (1 - tolerances.ESTIMATE)
        forest.bins[short] = forest.bins[own]
        forest.bins[short, [self._axis, COST]] *= share, 1 - 2 * tolerances.ESTIMATE
        forest.purse[SPENT] += forest.bins[short, COST]
        forest.sheets[sheet, BIN], forest.spare[short] = short, 0
        self._changed, self._short_bin = sheet, own

    def resume(self, sheets: list[tuple[list[int], int]]) -> None:
        """Go on from a layout of all the rectangles."""
        forest = self.forest
        forest.sheets[:], forest.room[:], forest.left[:], forest.tally[WAITING] = 0, 0, 0, 0
        forest.spare[:] = [*(own.available for own in self._bins), 0]
        forest.purse[SPENT], self._changed = 0, -1
        for k, (tokens, own) in enumerate(sheets):
            forest.tokens[k, : len(tokens)], forest.sheets[k, [LENGTH, BIN]] = tokens, (len(tokens), own)
            forest.spare[own] -= 1
            forest.purse[SPENT] += self._bins[own].cost
            ruin.search(forest, self.values, k, 0.0, 0)

    def packed(self, tokens: list[int], own: int) -> Packed:
        leaves = np.array([token for token in tokens if token >= 0])
        kinds, turned = leaves >> 1, (leaves & 1) == 1
        sizes = iter(np.where(turned[:, None], self._sizes[kinds, ::-1], self._sizes[kinds]).tolist())
        corners, count = np.zeros((len(leaves), 2)), 0
        stack: list[tuple[int, list[float]]] = []
        for token in tokens:
            if token >= 0:
                stack.append((count, next(sizes)))
                count += 1
            else:
                (first, size), along = stack.pop(), int(token == trees.ABOVE)
                joined = stack[-1][1]
                corners[first:count, along] += joined[along]
                joined[along], joined[1 - along] = joined[along] + size[along], max(joined[1 - along], size[1 - along])
        return Packed(kinds, corners, turned, 1, own)


def cheapest(rectangles: Rectangles, bins: Sequence[Bin], work: int) -> list[Packed]:
    """Sheets that can be sawn, at the least cost and then with the largest offcut; none if no layout was found."""
    area = float(rectangles.sizes.prod(axis=1) @ rectangles.counts)
    smallest = min(math.prod(own.size) for own in bins)
    sheets = min(int(rectangles.counts.sum()), int(_SPARE_SHEETS * area / smallest) + _SPARE_SHEETS)
    searchers = [_Searcher(rectangles, bins, sheets, seed) for seed in range(1, _SEARCHERS + 1)]
    least_cost = _least_cost(rectangles, bins[0]) if len(bins) == 1 else 0.0
    fewer = int(_FEWER_SHARE * work)
    for may_shorten, start, end in ((False, 0, fewer), (True, fewer, work)):
        for until in [*range(start + _LONGEST_CALL, end, _LONGEST_CALL), end]:
            improve = partial(_Searcher.improve, until=until, least_cost=least_cost, may_shorten=may_shorten)
            compiled.in_threads(improve, searchers)
            progress.advance(until / max(work, 1))
            leader = min(searchers, key=lambda one: one.rank)
            if not may_shorten and leader.rank[0] <= least_cost:
                break
        for searcher in searchers if leader.best and not may_shorten else ():
            searcher.resume(leader.best)
    return [leader.packed(*sheet) for sheet in leader.best]


def _least_cost(rectangles: Rectangles, only: Bin) -> float:
    """By area, and by the rectangles of which no two share a sheet."""
    sizes, counts, _ = rectangles
    by_area = math.ceil(float(sizes.prod(axis=1) @ counts) / math.prod(only.size) * (1 - tolerances.ESTIMATE))
    halves = np.array(only.size) / 2 * (1 + tolerances.ESTIMATE)
    is_large = (sizes > halves).all(axis=1) & ((sizes[:, ::-1] > halves).all(axis=1) | ~rectangles.can_turn)
    return tolerances.without_noise(only.cost * max(by_area, int(counts[is_large].sum())))


def most_valuable(rectangles: Rectangles, values: Floats, only: Bin, work: int, seed: int) -> list[Packed]:
    """Ever more valuable layouts of one sheet, the best last. A full sheet should be worth about 1."""
    areas = rectangles.sizes.prod(axis=1)
    counts = np.minimum(rectangles.counts, (math.prod(only.size) / areas).astype(np.int64) + 1)
    searcher = _Searcher(rectangles._replace(counts=counts), [only], 1, seed, values)
    found, goal = [], math.inf
    while (waiting := searcher.run(goal, work)) <= goal:
        found += searcher.sheets()
        if not waiting:
            break
        goal = waiting - tolerances.ESTIMATE
    return [searcher.packed(*sheet) for sheet in found[-_BEST_FEW:]]
