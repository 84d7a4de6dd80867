"""Too little stock goes to the parts in the order of their priorities.

As many priorities as fit whole are planned together, since that packs best. The next gets what room is left, and then
the same is done for those after it.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from pipeline import progress
from pipeline.model import Part
from pipeline.planning.config import Bar
from pipeline.planning.material import MaterialStock
from pipeline.planning.started.sheets import Started, still_wanted, stock_taken

Lay = Callable[[Started, Collection[float]], Started]
"""Adds what fits of the parts of these priorities, to the started sheets first and then to new ones."""


class _Split(NamedTuple):
    """The first so many priorities fit, and one more does not."""

    whole: int
    fitting: Started
    failing: Started | None


def competing(materials: Sequence[MaterialStock]) -> Iterator[list[MaterialStock]]:
    """Each set of materials that draw on the same limited stock, if its parts differ in priority."""
    sets: list[list[MaterialStock]] = []
    for material in (material for material in materials if material.may_run_short):
        limited = {item for item in material.stock_items if item.quantity}
        joined = [rivals for rivals in sets if any(limited.intersection(rival.stock_items) for rival in rivals)]
        others = [rivals for rivals in sets if rivals not in joined]
        sets = [*others, [*chain.from_iterable(joined), material]]
    for rivals in sets:
        if len({piece.members[0].part.priority for material in rivals for piece in material.singles}) > 1:
            yield rivals


def is_in_order(before: Started, after: Started) -> bool:
    """Whether no part that is left is more urgent than one that was added."""
    wanted, left = _left(before), _left(after)
    added = [part.priority for part, count in wanted.items() if count > left.get(part, 0)]
    return not (left and added) or max(added) <= min(part.priority for part in left)


def in_order(started: Started, lay: Lay, all_at_once: Started | None = None) -> Started:
    """The started sheets with the parts that the stock takes. `all_at_once` is what `lay` makes of all, if known."""
    levels = sorted({part.priority for part in _left(started)})
    while levels:
        if not _has_stock(started):
            for level in progress.through(levels):
                with progress.stage(0):
                    started = lay(started, [level])
            break
        count, fitting, failing = _split(started, levels, lay, all_at_once)
        if not failing:
            return fitting
        with progress.stage(Bar.HALF):
            choices = [failing, lay(fitting, [levels[count]])] if count else [failing]
        started = min(choices, key=lambda choice: [_area_left(choice, levels[:k]) for k in (count, count + 1)])
        levels, all_at_once = levels[count + 1 :], None
    return started


def _split(started: Started, levels: Sequence[float], lay: Lay, all_at_once: Started | None) -> _Split:
    """By bisection, after a try at all."""
    split, too_many, count = _Split(0, started, None), len(levels) + 1, len(levels)
    while split.whole < count < too_many:
        with progress.stage(Bar.QUARTER):
            trial = all_at_once if all_at_once and count == len(levels) else lay(started, levels[:count])
        if _area_left(trial, levels[:count]):
            split, too_many = split._replace(failing=trial), count
        else:
            split = split._replace(whole=count, fitting=trial)
        count = (split.whole + too_many) // 2
    return split


def _left(started: Started) -> dict[Part, int]:
    return {part: n for material, sheets in started.items() for part, n in still_wanted(material, sheets).items()}


def _area_left(started: Started, levels: Collection[float]) -> float:
    chosen = set(levels)
    return sum(part.area * count for part, count in _left(started).items() if part.priority in chosen)


def _has_stock(started: Started) -> bool:
    taken = stock_taken(started)
    return any(m.only(still_wanted(m, sheets)).fits_what_is_left(taken) for m, sheets in started.items())
