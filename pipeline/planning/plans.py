"""Chooses among the ways to cluster a job: by rectangle area for `pair`, by the packed result for `nest`."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pipeline import limits, progress, tolerances
from pipeline.errors import InputError, refuse_all
from pipeline.model import Cluster, Material, Part, Sheet, Stock, Usage, usage
from pipeline.pairing import pieces
from pipeline.pairing.pieces import Piece, Pool, Rules
from pipeline.planning import judging, naming
from pipeline.planning.clustering import COMMON_ROTATIONS, Clustering, variants
from pipeline.planning.judging import Candidate
from pipeline.settings import Settings

_NARROWER_UP_TO_KINDS = 120
_NARROWER_UP_TO_PARTS = 400
"""Only jobs this small are also planned with less freedom; in larger ones luck evens out."""
_UNPAIRED_SHARE, _CLUSTERING_SHARE = 0.08, 0.85
"""Of the time, for the progress bar."""


class Plan(NamedTuple):
    clusters: tuple[Cluster, ...]
    sheets: tuple[Sheet, ...] = ()
    unpaired: Usage | None = None


Offer = Callable[[Callable[[], Plan]], None]
"""Is told, whenever it may have changed, how to make the best plan so far."""


class _Standing(NamedTuple):
    """Where one material stands: its parts boxed singly, and the clusterings that are still in the running."""

    unpaired: Candidate
    candidates: tuple[Candidate, ...]


_Contest = Callable[[Pool, Rules, Callable[[_Standing], None]], None]


def plan_clusters(parts: Sequence[Part], stock: Stock, settings: Settings, offer: Offer) -> Plan:
    return _search(_groups(parts, stock, settings), _by_area, _cluster_plan, offer)


def plan_sheets(parts: Sequence[Part], stock: Stock, settings: Settings, offer: Offer) -> Plan:
    check_count(sum(part.quantity for part in parts))
    return _search(_groups(parts, stock, settings), _by_packing, partial(_sheet_plan, stock, settings.margin), offer)


def _search(
    groups: list[tuple[Pool, Rules]], contest: _Contest, as_plan: Callable[[Sequence[_Standing]], Plan], offer: Offer
) -> Plan:
    """Every material has a standing from the start, so that a stop at any time leaves a whole plan."""
    boxed = [Candidate(singles, singles, rules, 0) for singles, rules in groups]
    standings = [_Standing(unpaired, (unpaired,)) for unpaired in boxed]

    def update(material: int, standing: _Standing) -> None:
        standings[material] = standing
        offer(partial(as_plan, tuple(standings)))

    with progress.stoppable():
        offer(partial(as_plan, tuple(standings)))
        for material, share in enumerate(progress.shares([1] * len(groups))):
            with progress.stage(share):
                contest(*groups[material], partial(update, material))
    with progress.stage(0):
        return as_plan(standings)


def _by_area(singles: Pool, rules: Rules, update: Callable[[_Standing], None]) -> None:
    unpaired = best = Candidate(singles, singles, rules, 0)

    def consider(pool: Pool) -> None:
        nonlocal best
        candidate = replace(best, pool=_against(singles, pool, rules))
        # Of equally good pools the last, and so the freest, wins.
        if tolerances.without_noise(candidate.area) <= tolerances.without_noise(best.area):
            best = candidate
            update(_Standing(unpaired, (best,)))

    narrower = COMMON_ROTATIONS if rules.max_cluster == 2 else COMMON_ROTATIONS[-1:]
    ways = list(variants(singles, rules, narrower if len(singles) <= _NARROWER_UP_TO_KINDS else ()))
    for way, share in zip(ways, progress.shares([1] * len(ways)), strict=True):
        with progress.stage(share):
            Clustering(*way, consider).run()


def _by_packing(singles: Pool, rules: Rules, update: Callable[[_Standing], None]) -> None:
    unpaired = best = Candidate(singles, singles, rules, rules.effort)
    with progress.stage(_UNPAIRED_SHARE, "Packing the parts singly"):
        unpaired.layout()  # Packed here, where it can be watched and stopped.
    update(_Standing(unpaired, (best,)))
    glanced: list[Candidate] = []

    def consider(own_singles: Pool, own_rules: Rules, pool: Pool) -> None:
        if pool != singles and all(pool != candidate.pool for candidate in glanced):
            glanced.append(Candidate(pool, own_singles, own_rules, judging.GLANCE * rules.effort))
            update(_Standing(unpaired, (best, *glanced)))

    is_small = sum(singles.values()) <= _NARROWER_UP_TO_PARTS
    ways = list(variants(singles, rules, COMMON_ROTATIONS[-1:] if is_small else ()))
    for way, share in zip(ways, progress.shares([1] * len(ways)), strict=True):
        with progress.stage(share):
            with progress.stage(_CLUSTERING_SHARE):
                Clustering(*way, partial(consider, *way)).run()
            if glanced:
                progress.report("Packing")
                if (challenger := judging.winner(glanced)).beats(best):
                    best = challenger
            glanced.clear()
            update(_Standing(unpaired, (best,)))


def _cluster_plan(standings: Sequence[_Standing]) -> Plan:
    clusters: list[Cluster] = []
    for _, (best,) in standings:
        clusters += naming.clusters_of(best, len(clusters)).values()
    return Plan(tuple(clusters))


def _sheet_plan(stock: Stock, margin: float, standings: Sequence[_Standing]) -> Plan:
    clusters: list[Cluster] = []
    sheets: list[Sheet] = []
    unpaired_sheets: list[Sheet] = []
    for unpaired, candidates in standings:
        best = judging.ranked(candidates)[0]
        named = naming.clusters_of(best, len(clusters))
        clusters += named.values()
        sheets += naming.sheets_of(best, named, stock, margin)
        unpaired_sheets += naming.sheets_of(unpaired, naming.clusters_of(unpaired, 0), stock, margin)
    return Plan(tuple(clusters), tuple(sheets), usage(unpaired_sheets, stock, margin))


def check_count(parts: int) -> None:
    if parts > limits.PARTS_ON_SHEETS:
        raise InputError(
            f"the job has {parts:,} parts, past the limit of {limits.PARTS_ON_SHEETS:,} for laying out sheets; "
            "nest a fraction of it, and cut that several times"
        )


def _groups(parts: Sequence[Part], stock: Stock, settings: Settings) -> list[tuple[Pool, Rules]]:
    """For each material, its parts boxed singly."""
    room = stock.grown(-2 * settings.margin)
    rules = Rules(
        settings.spacing, room, settings.objective, settings.shape == "true", settings.max_cluster, settings.effort
    )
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
    return [(pool, rules) for pool in pools.values()]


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
