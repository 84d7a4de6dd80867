"""A whole job, one material after another: clusters for `pair`, and sheets for `nest`."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from pipeline import limits, progress, tolerances
from pipeline.errors import InputError, refuse_all
from pipeline.model import Cluster, Material, Part, Sheet, Stock, Usage, usage
from pipeline.pairing import pieces
from pipeline.pairing.pieces import Piece, Pool, Rules
from pipeline.planning import naming
from pipeline.planning.clustering import COMMON_ROTATIONS, Clustering, variants
from pipeline.planning.judging import Candidate
from pipeline.planning.patterns import Plan
from pipeline.planning.planner import Planner
from pipeline.settings import Settings

_Standing = TypeVar("_Standing")

_NARROWER_UP_TO_KINDS = 120
"""Only jobs this small are also paired with less freedom, and tried on the sheet; in larger ones luck evens out."""
_MOST_TRIED_ON_SHEETS = 20_000
"""Parts."""
_TRIAL_EFFORT = 0.15


class Outcome(NamedTuple):
    clusters: tuple[Cluster, ...]
    sheets: tuple[Sheet, ...] = ()
    unpaired: Usage | None = None


class _Group(NamedTuple):
    """The parts of one material, boxed singly."""

    singles: Pool
    rules: Rules


Offer = Callable[[Callable[[], Outcome]], None]
"""Is told, whenever it may have changed, how to make the best outcome so far."""

_Plans = tuple[Callable[[], Plan], Callable[[], Plan]]
"""How to make the plan of the parts boxed singly, and the best one."""


def plan_clusters(parts: Sequence[Part], stock: Stock, settings: Settings, offer: Offer) -> Outcome:
    groups = _groups(parts, stock, settings)
    return _search(groups, [group.singles for group in groups], _pair, partial(_clusters, groups), offer)


def plan_sheets(parts: Sequence[Part], stock: Stock, settings: Settings, offer: Offer) -> Outcome:
    check_count(sum(part.quantity for part in parts))
    groups = _groups(parts, stock, settings)
    boxed = [Candidate(*group, 0).plan for group in groups]
    outcome = partial(_sheets, groups, stock, settings.margin)
    return _search(groups, list(zip(boxed, boxed, strict=True)), partial(_nest, settings.copies), outcome, offer)


def _search(
    groups: Sequence[_Group],
    standings: list[_Standing],
    search: Callable[[_Group, Callable[[_Standing], None]], None],
    outcome: Callable[[Sequence[_Standing]], Outcome],
    offer: Offer,
) -> Outcome:
    """Every material has a standing from the start, so that a stop at any time leaves a whole outcome."""

    def update(material: int, standing: _Standing) -> None:
        standings[material] = standing
        offer(partial(outcome, tuple(standings)))

    with progress.stoppable():
        offer(partial(outcome, tuple(standings)))
        for material, share in enumerate(progress.shares([1] * len(groups))):
            with progress.stage(share):
                search(groups[material], partial(update, material))
    with progress.stage(0):
        return outcome(standings)


def _pair(group: _Group, update: Callable[[Pool], None]) -> None:
    """The least rectangle area wins, unless other clusters take fewer sheets."""
    singles, rules = group
    best = singles

    def consider(pool: Pool) -> None:
        nonlocal best
        pool = _against(singles, pool, rules)
        # Of equally good pools the last, and so the freest, wins.
        if tolerances.without_noise(rules.area(pool)) <= tolerances.without_noise(rules.area(best)):
            update(best := pool)

    is_small = len(singles) <= _NARROWER_UP_TO_KINDS
    narrower = COMMON_ROTATIONS if rules.max_cluster == 2 else COMMON_ROTATIONS[-1:]
    ways = list(variants(singles, rules, narrower if is_small else ()))
    is_tried = is_small and not rules.room.is_strip and rules.effort and sum(singles.values()) <= _MOST_TRIED_ON_SHEETS
    for way, share in zip(ways, progress.shares([1] * len(ways) + [int(is_tried)]), strict=False):
        with progress.stage(share):
            Clustering(*way, consider).run()
    if is_tried and best != singles:
        with progress.stage(1, "Trying the clusters on the sheet"):
            rival = Planner(singles, replace(rules, effort=rules.effort * _TRIAL_EFFORT)).rival_of(best)
        if rival:
            update(_against(singles, rival, rules))


def _nest(copies: int, group: _Group, update: Callable[[_Plans], None]) -> None:
    planner: Planner = Planner(*group, lambda best: update((planner.unpaired.plan, best)))
    planner.plan(copies)


def _clusters(groups: Sequence[_Group], pools: Sequence[Pool]) -> Outcome:
    clusters: list[Cluster] = []
    for group, pool in zip(groups, pools, strict=True):
        clusters += naming.clusters_of(pool, *group, len(clusters)).values()
    return Outcome(tuple(clusters))


def _sheets(groups: Sequence[_Group], stock: Stock, margin: float, plans: Sequence[_Plans]) -> Outcome:
    clusters: list[Cluster] = []
    sheets: list[Sheet] = []
    unpaired_sheets: list[Sheet] = []
    for group, (make_unpaired, make_best) in zip(groups, plans, strict=True):
        best = make_best()
        named = naming.clusters_of(best.pool, *group, len(clusters))
        clusters += named.values()
        sheets += (own := naming.sheets_of(best, named, stock, margin))
        if any(piece.size > 1 for piece in best.pool):
            own = naming.sheets_of(make_unpaired(), naming.clusters_of(group.singles, *group, 0), stock, margin)
        unpaired_sheets += own
    return Outcome(tuple(clusters), tuple(sheets), usage(unpaired_sheets, stock, margin))


def check_count(parts: int) -> None:
    if parts > limits.PARTS_ON_SHEETS:
        raise InputError(
            f"the job has {parts:,} parts, past the limit of {limits.PARTS_ON_SHEETS:,} for laying out sheets; "
            "nest a fraction of it, and cut that several times"
        )


def _groups(parts: Sequence[Part], stock: Stock, settings: Settings) -> list[_Group]:
    room = stock.grown(-2 * settings.margin)
    shapes = settings.objective, settings.shape == "true", settings.max_cluster
    rules = Rules(settings.spacing, room, *shapes, settings.effort, fills_holes=not settings.no_parts_in_holes)
    pools: dict[Material, Pool] = {}
    problems = []
    for part in parts:
        progress.advance()
        if piece := pieces.single(part, rules):
            pools.setdefault(part.material, {})[piece] = part.quantity
        else:
            width, height = np.ptp(part.hull, axis=0)
            problems.append(
                f"{', '.join(part.sources[:3])}: part {part.id} ({width:.6g} x {height:.6g} mm) "
                f"does not fit the {stock}"
                f"{f' with its {settings.margin:g} mm margin' if settings.margin else ''} at any allowed angle; "
                "check --units, allow more --rotations, or use larger stock"
            )
    refuse_all(problems)
    return [_Group(pool, rules) for pool in pools.values()]


def _against(singles: Pool, pool: Pool, rules: Rules) -> Pool:
    """The pool without the clusters that save nothing against these singles, which take their place."""
    own = {piece.members[0].part: piece for piece in singles}
    kept = Counter[Piece]()
    for piece, count in pool.items():
        apart = tuple(own[part] for part, _ in piece.members)
        if piece.size > 1:
            piece = replace(piece, children=apart)
        for one in [piece] if piece.size > 1 and pieces.saving(piece, rules) else apart:
            kept[one] += count
    return dict(kept)
