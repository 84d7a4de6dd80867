"""Long runs: a pool of patterns, whose program's prices say which parts the next pattern should favour."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from pipeline import compiled, progress
from pipeline.model import Part
from pipeline.packing import blocks, goals
from pipeline.packing.problem import Bin
from pipeline.pairing.pieces import Piece, Rules
from pipeline.planning.patterns import Pattern, bin_of, pattern_of, rectangles_of
from pipeline.planning.program import Program
from pipeline.planning.reshaping import Reshaper

_SEARCHERS = 2
_LEAST_GAIN = 1e-3
"""Of a sheet. A pattern that gains less is not taken in."""
_WORK = 150_000_000
"""For rectangles, at effort 1."""
_FIRST_CALL, _LONGEST_CALL, _GROWTH = 200_000, 20_000_000, 2
"""The work for one pattern. It grows each time that none is found, and at the longest the search ends."""
_WORK_OF_A_ROUND = 300_000
"""What the program and the Python round it take."""
_MOST_BLOCKS = 30
"""Kinds of piece that get a sheet to themselves: those with most area."""
_SHAPED_WORK, _SHAPED_CALL = 50_000_000, 2_000_000
"""Overlaps measured, at effort 1 and for one pattern."""
_WORTH_OF_AREA = 0.02
"""Added to a piece's price, so that pieces of no price yet fill the gaps."""
_REST_UP_TO = 300
"""Parts. While more are left, the program is asked again."""
_MOST_DIVES, _LATER_EFFORT = 4, 0.15


def repeated(
    wanted: Counter[Part], start: Iterable[Pattern], kinds: Sequence[Piece], rules: Rules, reshaper: Reshaper | None
) -> tuple[Counter[Pattern], Counter[Part]]:
    """Patterns to cut many times, and the parts that then remain. `kinds` are the pieces that they may be made of."""
    bins, left, cut = [bin_of(rules)], Counter(wanted), Counter[Pattern]()
    patterns, effort = [*start, *_blocks(wanted, kinds, bins[0], rules.spacing)], rules.effort
    for _ in range(_MOST_DIVES):
        program = Program(Counter(left), bins)
        program.add(patterns)
        with progress.stage(1 / 2):
            _price_rectangles(program, kinds, bins, rules.spacing, effort / (4 if reshaper else 1))
        if reshaper:
            with progress.stage(3 / 4):
                _price_shapes(program, reshaper, effort)
        before = left.total()
        for pattern, count in sorted(program.counts.items(), key=lambda both: -both[1]):
            cut[pattern] += (times := min(int(count), *(left[part] // n for part, n in pattern.uses.items())))
            left.subtract({part: times * n for part, n in pattern.uses.items()})
        left, patterns, effort = +left, program.patterns, rules.effort * _LATER_EFFORT
        if left.total() <= _REST_UP_TO or left.total() == before:
            break
    return +cut, left


def _copies(piece: Piece, wanted: Counter[Part]) -> int:
    return min(wanted[part] // count for part, count in piece.parts.items())


def _blocks(wanted: Counter[Part], kinds: Sequence[Piece], only: Bin, spacing: float) -> Iterator[Pattern]:
    turning = [piece for piece in kinds if piece.can_turn]
    for piece in sorted(turning, key=lambda piece: -piece.part_area * _copies(piece, wanted))[:_MOST_BLOCKS]:
        size = np.array([piece.width, piece.height]) + spacing
        if _copies(piece, wanted) * size.prod() > math.prod(only.size) / 2 and (
            full := blocks.fullest(size, only.size)
        ):
            yield pattern_of(full, [piece], only, spacing)


def _take_in(program: Program, patterns: Iterable[Pattern]) -> bool:
    trimmed = filter(None, (pattern.within(program.wanted) for pattern in patterns))
    better = [pattern for pattern in trimmed if program.gain(pattern) > _LEAST_GAIN]
    if better:
        program.add(better)
        program.solve()
    return bool(better)


def _price_rectangles(
    program: Program, kinds: Sequence[Piece], bins: Sequence[Bin], spacing: float, effort: float
) -> None:
    program.solve()
    done, call, seed = 0, _FIRST_CALL, 0
    while done < effort * _WORK and call <= _LONGEST_CALL:
        prices = {piece: program.price(piece.parts) for piece in kinds}
        pool = {piece: n for piece in kinds if prices[piece] > 0 and (n := _copies(piece, program.wanted))}
        if not pool:
            return
        search = partial(goals.most_valuable, rectangles_of(pool, spacing), np.array([prices[p] for p in pool]))
        tasks = [(own, (seed := seed + 1)) for own in bins for _ in range(_SEARCHERS)]
        answers = compiled.in_threads(lambda task, f=search, work=call: f(task[0], work, task[1]), tasks)  # type: ignore[misc]
        done += call + _WORK_OF_A_ROUND
        found = (
            pattern_of(one, list(pool), own, spacing)
            for (own, _), all in zip(tasks, answers, strict=True)
            for one in all
        )
        if not _take_in(program, found):
            call *= _GROWTH
        progress.advance(done / (effort * _WORK))


def _price_shapes(program: Program, reshaper: Reshaper, effort: float) -> None:
    """The patterns that are cut most are tried most."""
    exchange, random = reshaper.exchange, np.random.default_rng(1)
    rounds = int(effort * _SHAPED_WORK / _SHAPED_CALL)
    most = np.array([_copies(piece, program.wanted) for piece in exchange.kinds])
    for done in range(rounds):
        usable = {pattern: n for pattern, n in program.counts.items() if reshaper.layout(pattern) is not None}
        if not usable:
            return
        prices = np.array([program.price(piece.parts) for piece in exchange.kinds])
        values = np.where(prices > 0, prices, 0) + _WORTH_OF_AREA * exchange.sizes
        chosen = random.choice(len(usable), _SEARCHERS, p=np.array(list(usable.values())) / sum(usable.values()))
        starts = [layout for k in chosen if (layout := reshaper.layout(list(usable)[k])) is not None]
        tasks = [
            partial(exchange.traded, start, values, most - exchange.counts(start), _SHAPED_CALL, _SEARCHERS * done + k)
            for k, start in enumerate(starts, 1)
        ]
        traded = compiled.in_threads(lambda task: task(), tasks)
        better = (layout for layout, _ in traded if prices @ exchange.counts(layout) > 1 + _LEAST_GAIN)
        _take_in(program, filter(None, map(reshaper.pattern, better)))
        progress.advance(done / rounds)
