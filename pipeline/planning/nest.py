"""The search of `nest`: the free room of pinned sheets, then the planner's passes for one material after another."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from pipeline import limits, progress, tolerances
from pipeline.errors import refuse_all
from pipeline.model import Part, Pin, StockItem
from pipeline.planning import loop, outcome, planner, priorities
from pipeline.planning.config import Bar, Materials
from pipeline.planning.heuristics.filling import boxed_singly
from pipeline.planning.job import MaterialJob, Preview
from pipeline.planning.material import MaterialStock, by_material
from pipeline.planning.outcome import Incumbent, Incumbents, LazyOutcome, Outcome
from pipeline.planning.started.free_room import RoomFiller
from pipeline.planning.started.sheets import Started, StartedSheets, continued, from_pins, still_wanted, stock_taken
from pipeline.settings import Settings

_Wanted = Mapping[MaterialStock, MaterialStock]
"""For each material of the job, that with only the parts that are to be planned."""
_OutcomeOf = Callable[[Started, Incumbents], Outcome]


def outcomes(
    parts: Sequence[Part], stock_items: Sequence[StockItem], settings: Settings, pins: Sequence[Pin] = ()
) -> Iterator[LazyOutcome]:
    """Ever better sheets for the job. The first come with no search, so that a stop at any time leaves whole ones.

    A job that cannot be laid out raises InputError here, before the first is asked for.
    """
    limits.check_parts_on_sheets(sum(part.quantity for part in parts))
    materials, problems = by_material(parts, stock_items, settings)
    if not settings.partial or not materials:
        refuse_all(problems)
    for material in materials if settings.cuts != "any" else ():
        rules, singles = material.rules(), material.singles
        limits.check_parts_on_a_sawn_sheet(sum(singles.values()) * min(1, math.prod(rules.room) / rules.area(singles)))
    pinned, outcome_of = from_pins(pins, materials), partial(outcome.of_plans, parts, problems)
    copies = 1 if pins else settings.copies
    if settings.partial and (rivals := list(priorities.competing(list(pinned)))):
        return _by_priority(pinned, rivals, copies, outcome_of)
    return (partial(outcome_of, *layout) for layout in _Nester().layouts(pinned, None, copies))


def _by_priority(
    pinned: Started, rivals: Sequence[Sequence[MaterialStock]], copies: int, outcome_of: _OutcomeOf
) -> Iterator[LazyOutcome]:
    """The usual search comes first. Its plans count only if they are in order, which they are if they hold all."""

    def without_a_search() -> Outcome:
        started = dict(pinned)
        for materials in rivals:
            started |= priorities.in_order({m: pinned[m] for m in materials}, _Nester(is_quick=True).lay)
        return outcome_of(started, {})

    yield without_a_search
    nester, contested = _Nester(), [material for materials in rivals for material in materials]
    with progress.stage(Bar.HALF):
        for started, incumbents in nester.layouts(pinned, None, copies):
            if all(m in incumbents and not incumbents[m].best.on_artificial_bins() for m in contested):
                yield partial(outcome_of, started, incumbents)
    for materials in rivals:
        before = {material: pinned[material] for material in materials}
        all_at_once = _as_started({material: started[material] for material in materials}, incumbents)
        if not priorities.is_in_order(before, all_at_once):
            with progress.stage(Bar.THREE_QUARTERS):
                started = {**started, **priorities.in_order(before, nester.lay, all_at_once)}
            incumbents = {material: best for material, best in incumbents.items() if material not in materials}
    yield partial(outcome_of, started, incumbents)


def _as_started(started: Started, incumbents: Incumbents) -> Started:
    """The started sheets, with those of the plans that are on real stock."""
    cut = {material: incumbent.best.on_real_stock() for material, incumbent in incumbents.items()}
    return {material: continued(sheets, cut.get(material, {})) for material, sheets in started.items()}


class _Nester:
    """Lays parts on started sheets first, and then on new ones."""

    def __init__(self, *, is_quick: bool = False) -> None:
        """`is_quick` boxes the parts singly, with no search."""
        self._is_quick, self._filler = is_quick, cache(self._new_filler)

    def _new_filler(self, material: MaterialStock) -> RoomFiller:
        rules = material.rules()
        return RoomFiller(material, replace(rules, max_cluster=1, effort=0) if self._is_quick else rules)

    def layouts(
        self, started: Started, levels: Collection[float] | None, copies: int = 1
    ) -> Iterator[tuple[Started, Incumbents]]:
        """Ever better ways to add the parts of these priorities, or all."""
        yield started, {}
        filled = dict(started)
        for material, sheets in started.items():
            if sheets and (wanted := _wanted(material, sheets, levels)):
                with progress.stage(Bar.QUARTER / len(started), "Filling the free room"):
                    filled[material] = self._filler(material).round_(sheets, wanted)
                yield dict(filled), {}
        taken = stock_taken(filled)
        rest = {material: material.only(_wanted(material, sheets, levels)) for material, sheets in filled.items()}
        # With no stock left for it, a search would only lay out what is missing.
        rest = {m: fewer for m, fewer in rest.items() if (fewer.fits_what_is_left(taken) if taken else fewer.singles)}
        for incumbents in [_boxed(rest, taken)] if self._is_quick else _incumbents(rest, taken, copies):
            yield filled, incumbents

    def lay(self, started: Started, levels: Collection[float]) -> Started:
        """The started sheets, and new ones, with what fits of the parts of these priorities."""
        *_, last = self.layouts(started, set(levels))
        return _as_started(*last)


def _wanted(
    material: MaterialStock, sheets: Sequence[StartedSheets], levels: Collection[float] | None
) -> Counter[Part]:
    wanted = still_wanted(material, sheets)
    return wanted if levels is None else Counter({part: n for part, n in wanted.items() if part.priority in levels})


def _boxed(wanted: _Wanted, taken: Counter[StockItem]) -> Incumbents:
    incumbents = {}
    for material, rest in wanted.items():
        plan = boxed_singly(rest, rest.bins(taken), 0)
        incumbents[material], taken = Incumbent(rest, plan, plan), taken + rest.sheets_of(plan.on_real_stock())
    return incumbents


def _incumbents(wanted: _Wanted, taken: Counter[StockItem], copies: int) -> Iterator[Incumbents]:
    """The incumbents, whenever one changes."""
    incumbents: Incumbents = {}
    for material, incumbent in _in_turn(wanted, taken, copies):
        yield (incumbents := {**incumbents, material: incumbent})
    # An earlier material may have taken shared sheets that it could do without.
    for _ in range(Materials.OTHER_ORDERS if _share_limited_stock(wanted) else 0):
        if (short_ones_first := sorted(wanted, key=lambda m: not _area_left_out([incumbents[m]]))) == list(wanted):
            break
        rivals = dict(_in_turn(wanted := {material: wanted[material] for material in short_ones_first}, taken, copies))
        if _area_left_out(rivals.values()) < _area_left_out(incumbents.values()):
            yield (incumbents := rivals)


def _in_turn(wanted: _Wanted, taken: Counter[StockItem], copies: int) -> Iterator[tuple[MaterialStock, Incumbent]]:
    """Plans each material on the stock that those before it leave. Of several strips, the least area wins."""
    for (material, rest), share in zip(wanted.items(), progress.shares([1] * len(wanted)), strict=True):
        choices = [rest, *rest.on_wider_strips]
        with progress.stage(share):
            with progress.stage(1 / len(choices)):
                for leader in _searched(choices[0], taken, copies):
                    yield material, leader
            for done, wider in enumerate(choices[1:], 1):
                with progress.stage(1 / (len(choices) - done)):
                    *_, rival = _searched(wider, taken, copies)
                    yield material, (leader := min(leader, rival, key=_strip_area))
        taken = taken + leader.material.sheets_of(leader.best.on_real_stock())


def _searched(material: MaterialStock, taken: Counter[StockItem], copies: int) -> Iterator[Incumbent]:
    """The incumbent whenever it changes. The last has no preview."""
    job = MaterialJob.whole(planner.PASSES, material, taken, copies)
    for found in loop.search(job):
        if not isinstance(found, Preview):
            best = found
        yield Incumbent(material, job.unpaired, best, found if isinstance(found, Preview) else None)
    yield Incumbent(material, job.unpaired, best)


def _strip_area(incumbent: Incumbent) -> float:
    strip = incumbent.material.stock_items[0]
    length = incumbent.best.last.reach[0] + (strip.margins.left + strip.margins.right)
    return tolerances.without_noise(length * strip.size.height)


def _share_limited_stock(materials: Iterable[MaterialStock]) -> bool:
    users = Counter(item for material in materials for item in material.stock_items if item.quantity)
    return any(count > 1 for count in users.values())


def _area_left_out(incumbents: Iterable[Incumbent]) -> float:
    lacking = (incumbent.best.on_artificial_bins() for incumbent in incumbents)
    return sum(sum(pattern.part_area * count for pattern, count in counts.items()) for counts in lacking)
