"""The search of `pair`: the clustering with the least rectangle area, unless another takes less stock."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from pipeline import clusters, progress, tolerances
from pipeline.clusters import Piece, Pool, Rules
from pipeline.errors import refuse_all
from pipeline.model import QUARTER_TURNS, Part, Size, StockItem
from pipeline.planning import outcome
from pipeline.planning.column_generation.diving import plan_long_run
from pipeline.planning.config import Bar, Effort, Pairs
from pipeline.planning.heuristics.candidates import Candidate, winning_plan
from pipeline.planning.heuristics.clustering import Clustering, lane_pairs
from pipeline.planning.heuristics.freedoms import narrower_variants
from pipeline.planning.heuristics.rectangles import packed
from pipeline.planning.job import MaterialJob
from pipeline.planning.material import MaterialStock, by_material
from pipeline.planning.outcome import LazyOutcome
from pipeline.planning.passes import sheet_elimination
from pipeline.planning.plans.plan import Plan, best_of
from pipeline.planning.traits import Traits
from pipeline.settings import Settings


def outcomes(parts: Sequence[Part], stock_items: Sequence[StockItem], settings: Settings) -> Iterator[LazyOutcome]:
    """Ever better clusters for the job. The first are the parts singly, so that a stop at any time leaves all parts.

    A part that fits no stock raises InputError here, before the first is asked for.
    """
    materials, problems = by_material(parts, stock_items or [StockItem.of(Size())], settings)
    refuse_all(problems)
    return (partial(outcome.of_pools, parts, materials, pools) for pools in _in_turn(materials))


def _in_turn(materials: Sequence[MaterialStock]) -> Iterator[tuple[Pool, ...]]:
    """The best clustering of every material, whenever one changes."""
    pools = [material.singles for material in materials]
    yield tuple(pools)
    for number, share in enumerate(progress.shares([1] * len(materials))):
        with progress.stage(share):
            for pool in _better_pools(materials[number]):
                pools[number] = pool
                yield tuple(pools)


def _better_pools(material: MaterialStock) -> Iterator[Pool]:
    """Given a sheet, the job is also clustered with each lesser freedom, so that more never costs stock."""
    singles, rules = material.singles, material.rules()
    is_tried = rules.effort and not rules.room.is_strip and sum(singles.values()) <= Pairs.MOST_PARTS_TRIED
    if not is_tried or rules.max_cluster < 2:
        yield from _of_less_area(singles, rules, [])
        return
    as_pairs = replace(rules, max_cluster=2)
    ladder = list(dict.fromkeys([replace(as_pairs, true_shape=False), as_pairs, rules]))
    leader: Candidate | None = None
    for rung, share in zip(ladder, progress.shares([1, 2, Bar.SEARCH][: len(ladder)]), strict=True):
        with progress.stage(share):
            found: list[Pool] = []
            with progress.stage(Bar.HALF):
                for least in _of_less_area(singles, rung, found):
                    if not leader:
                        yield least
            with progress.stage(1, "Trying the clusters on the sheet"):
                for pool in _for_the_sheet(least, found, material, rung):
                    rival = Candidate(pool, rules, rules.effort)
                    # Of equally good pools the last, and so the freest, wins.
                    if not leader or (pool != leader.pool and _merit(rival) <= _merit(leader)):
                        leader = rival
                        yield pool


def _merit(candidate: Candidate) -> tuple[float, float, float]:
    """The cost of the sheets, the share that is used of the last, and the rectangles' area. Less is better."""
    plan = candidate.plan()
    return plan.cost, tolerances.without_noise(plan.last.used_share), tolerances.without_noise(candidate.area)


def _of_less_area(singles: Pool, rules: Rules, found: list[Pool]) -> Iterator[Pool]:
    """Yields clusterings of ever less rectangle area, and adds all that it makes to `found`."""
    angles = [(0.0,), (0.0, 180.0), QUARTER_TURNS] if rules.max_cluster == 2 else [QUARTER_TURNS]
    narrower = narrower_variants(singles, rules, angles) if len(singles) <= Pairs.FEW_KINDS else ()
    variants, best = [*narrower, (singles, rules)], singles
    for variant, share in zip(variants, progress.shares([1] * len(variants)), strict=True):
        with progress.stage(share):
            for clustered in Clustering(*variant).pools():
                pool = clustered if clustered == singles else _with_real_savings(clustered, singles, rules)
                found.append(pool)
                # Of equally good pools the last, and so the freest, wins.
                if tolerances.without_noise(rules.area(pool)) <= tolerances.without_noise(rules.area(best)):
                    yield (best := pool)


def _for_the_sheet(least: Pool, found: Sequence[Pool], material: MaterialStock, rules: Rules) -> Iterator[Pool]:
    """The clusterings that are worth a thorough packing. `least` is that of least area among those `found`."""
    singles, trial = material.singles, replace(rules, effort=rules.effort * Pairs.TRIAL_EFFORT)
    if least == singles or (rules.max_cluster == 2 and len(singles) > Pairs.FEW_KINDS):
        yield least
    elif rules.max_cluster == 2:
        rival = _on_fewer_sheets(least, singles, trial)
        yield _with_real_savings(rival, singles, rules) if rival else least
    else:
        yield least
        candidates = [Candidate(pool, trial, rules.effort * Effort.SCREENING) for pool in found]
        with progress.stage(Bar.HALF):
            best = _best_plan(candidates, singles, trial)
        yield _with_real_savings(best.pool, singles, rules)
        job = MaterialJob((), material, rules.bins, singles, replace(rules, effort=rules.effort * Pairs.NESTING_EFFORT))
        emptied = sheet_elimination.PASS.run(job, best) if sheet_elimination.PASS.applies(job, best) else ()
        if (nested := best_of(best, *(plan for plan in emptied if isinstance(plan, Plan)))) is not best:
            yield _with_real_savings(nested.pool, singles, rules)


def _on_fewer_sheets(pool: Pool, singles: Pool, rules: Rules) -> Pool | None:
    """Pairs that a rectangle packer gets onto cheaper stock than this pool, if any are found."""
    held = packed(pool, rules, rules.effort)
    if len(rules.bins) < 2 and held.sheets <= Traits(singles, rules).least_sheets():
        return None
    pools = [pool, singles, *lane_pairs(singles, rules)]
    best = _best_plan([Candidate(rival, rules, rules.effort / len(pools)) for rival in pools], singles, rules, held)
    return best.pool if best.cost < held.cost else None


def _best_plan(candidates: Sequence[Candidate], singles: Pool, rules: Rules, *known: Plan) -> Plan:
    """The best packing of one of the candidates or, for a long run, of a mixture of them."""
    best, traits = best_of(*known, winning_plan(candidates, rules.effort)), Traits(singles, rules)
    if traits.is_long_run(best.sheets):
        return best_of(best, plan_long_run(best, singles, candidates, rules, traits, None))
    return best


def _with_real_savings(pool: Pool, singles: Pool, rules: Rules) -> Pool:
    """The pool without the clusters that save nothing against these singles, which take their place."""
    single_of = {piece.members[0].part: piece for piece in singles}
    kept = Counter[Piece]()
    for piece, count in pool.items():
        apart = tuple([single_of[part] for part, _ in piece.members])
        if piece.member_count > 1 and piece.children != apart:
            piece = replace(piece, children=apart)
        for survivor in [piece] if piece.member_count > 1 and clusters.saving(piece, rules) else apart:
            kept[survivor] += count
    return dict(kept)
