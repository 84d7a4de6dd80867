"""Chooses among the ways to cluster a job: by rectangle area for `pair`, by the packed result for `nest`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeline import limits, progress
from pipeline.errors import InputError, refuse_all
from pipeline.model import Cluster, Material, Part, Placement, Sheet, Stock, Usage, allows, usage
from pipeline.packing import packer
from pipeline.pairing import clustering, pieces
from pipeline.pairing.pieces import Piece, Pool, Rules
from pipeline.pairing.scoring import least_hull_areas
from pipeline.settings import Settings

_NARROWER_UP_TO_KINDS = 120
_NARROWER_UP_TO_PARTS = 400
"""Only jobs this small are also planned with less freedom; in larger ones luck evens out."""
_GLANCE = 0.04
"""The share of the effort with which every clustering is packed, before the best get all of it."""
_SPLITS = 12
_SPLIT_UP_TO = 500
"""Rectangles. Among more, one cluster makes no difference."""
_LARGEST_TO_SPLIT = 16


class Plan(NamedTuple):
    clusters: tuple[Cluster, ...]
    sheets: tuple[Sheet, ...] = ()
    unpaired: Usage | None = None


class _Packed(NamedTuple):
    used: tuple[int, float]
    pool: Pool
    patterns: list[packer.Pattern]


def plan_clusters(parts: Sequence[Part], stock: Stock, settings: Settings) -> Plan:
    clusters: list[Cluster] = []
    for singles, rules in _groups(parts, stock, settings):
        narrower = clustering.COMMON_ROTATIONS if rules.max_cluster == 2 else clustering.COMMON_ROTATIONS[-1:]
        pools = [
            _against(singles, pool, rules)
            for own_singles, own_rules in _variants(
                singles, rules, narrower if len(singles) <= _NARROWER_UP_TO_KINDS else None
            )
            for pool in clustering.clusterings(own_singles, own_rules)
        ]
        # Reversed, so that of equally good pools the freest wins.
        best = min(reversed(pools), key=lambda pool: float(f"{rules.area(pool):.9g}"))
        clusters += _named(best, singles, rules, len(clusters)).values()
    return Plan(tuple(clusters))


def plan_sheets(parts: Sequence[Part], stock: Stock, settings: Settings) -> Plan:
    check_count(sum(part.quantity for part in parts))
    clusters: list[Cluster] = []
    sheets: list[Sheet] = []
    unpaired_sheets: list[Sheet] = []
    for singles, rules in _groups(parts, stock, settings):
        is_small = sum(singles.values()) <= _NARROWER_UP_TO_PARTS
        unpaired = _pack(singles, rules, rules.effort)
        best, baseline = unpaired, singles
        for own_singles, own_rules in _variants(singles, rules, clustering.COMMON_ROTATIONS[-1:] if is_small else None):
            packed = _judge(list(clustering.clusterings(own_singles, own_rules)), own_rules, unpaired)
            if _is_better(packed, best):
                best, baseline = packed, own_singles
        named = _named(best.pool, baseline, rules, len(clusters))
        clusters += named.values()
        sheets += _sheets(best, named, stock, settings)
        unpaired_sheets += _sheets(unpaired, _named(singles, singles, rules, 0), stock, settings)
    return Plan(tuple(clusters), tuple(sheets), usage(unpaired_sheets, stock, settings.margin))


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


def _variants(
    singles: Pool, rules: Rules, narrower: Sequence[tuple[float, ...]] | None
) -> Iterator[tuple[Pool, Rules]]:
    """The job under each narrower freedom in which its parts still fit, and last as it is."""
    parts = [piece.members[0].part for piece in singles]
    for freedom in clustering.freedoms(parts, narrower)[:-1] if narrower and rules.max_cluster > 1 else ():
        own_rules = replace(rules, freedom=freedom)
        own = {piece: part.quantity for part in parts if (piece := pieces.single(part, own_rules))}
        if len(own) == len(parts):
            yield own, own_rules
    yield singles, rules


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


def _pack(pool: Pool, rules: Rules, effort: float) -> _Packed:
    sizes = np.array([(piece.width, piece.height) for piece in pool]) + rules.spacing
    rectangles = packer.Rectangles(sizes, np.array(list(pool.values()), np.int64), np.array([p.can_turn for p in pool]))
    stock = rules.room.grown(rules.spacing)
    patterns = packer.pack(rectangles, stock, effort)
    return _Packed(packer.stock_used(patterns, sizes, stock), pool, patterns)


def _is_better(one: _Packed, other: _Packed) -> bool:
    return (one.used[0], one.used[1] * (1 + 1e-9)) < other.used


def _judge(pools: list[Pool], rules: Rules, unpaired: _Packed) -> _Packed:
    progress.report("Packing")
    distinct = [pool for k, pool in enumerate(pools) if pool not in pools[:k] and pool != unpaired.pool]
    glanced: list[_Packed] = []
    for pool in sorted(distinct, key=rules.area):
        if not glanced or rules.area(pool) < _covered(glanced[0], rules):
            glanced = sorted([*glanced, _pack(pool, rules, _GLANCE * rules.effort)], key=lambda packed: packed.used)
    if not glanced:
        return unpaired
    split = _split(glanced[0], rules)
    finalists = [glanced[0], split if split is not glanced[0] else glanced[:2][-1]]
    open_pools = [f.pool for f in finalists if sum(f.pool.values()) > 1 and rules.area(f.pool) < _covered(split, rules)]
    thorough = [_pack(pool, rules, rules.effort) for k, pool in enumerate(open_pools) if pool not in open_pools[:k]]
    return min([split, *thorough], key=lambda packed: packed.used)


def _covered(packed: _Packed, rules: Rules) -> float:
    """The stock used. No pool whose rectangles alone take more than this can do better."""
    sheets, last = packed.used
    return last if sheets == 1 else last + (sheets - 1) * rules.cost(*rules.room)


def _split(best: _Packed, rules: Rules) -> _Packed:
    """Take clusters apart for as long as their parts fill the gaps better: those at the end, or the loosest."""
    tried: set[Piece] = set()
    for attempt in range(_SPLITS if sum(best.pool.values()) <= _SPLIT_UP_TO else 0):
        kinds, last = list(best.pool), best.patterns[-1]
        from_the_end = [kinds[k] for k in last.kinds[np.argsort(-last.corners[:, 0], kind="stable")[:100]]]
        loosest = sorted(
            kinds, key=lambda p: pieces.saving(p, rules) / rules.cost(p.width, p.height) if p.children else 1
        )
        order = loosest if attempt % 2 else from_the_end + loosest
        piece = next((p for p in order if 1 < p.size <= _LARGEST_TO_SPLIT and p not in tried), None)
        if piece is None:
            break
        pool = Counter(best.pool)
        pool.update(piece.children)
        pool[piece] -= 1
        packed = _pack(dict(+pool), rules, _GLANCE * rules.effort)
        if _is_better(packed, best):
            best = packed
        else:
            tried.add(piece)
    return best


def _named(pool: Pool, singles: Pool, rules: Rules, numbered: int) -> dict[Piece, Cluster]:
    """The pieces as clusters, those with most parts first."""
    boxed = {piece.members[0].part: rules.cost(piece.width, piece.height) for piece in singles}
    pairs = [piece for piece in pool if piece.size == 2]
    least_hulls = dict(zip(pairs, least_hull_areas(pairs), strict=True))
    named: dict[Piece, Cluster] = {}
    for piece in sorted(pool, key=lambda piece: (-piece.size, -round(piece.width * piece.height, 3))):
        boxed_area = sum(boxed[part] for part, _ in piece.members)
        named[piece] = Cluster(
            id=f"C{numbered + len(named) + 1}",
            quantity=pool[piece],
            width=piece.width,
            height=piece.height,
            can_turn=all(allows(part.rotations, pose.angle + 90) for part, pose in piece.members),
            hull=piece.hull,
            members=piece.members,
            boxed_area=boxed_area,
            saving=boxed_area - rules.cost(piece.width, piece.height),
            least_hull_area=least_hulls.get(piece),
        )
    return named


def _sheets(packed: _Packed, named: dict[Piece, Cluster], stock: Stock, settings: Settings) -> list[Sheet]:
    clusters = [named[piece] for piece in packed.pool]
    sheets = []
    for kinds, corners, turned, repeats in packed.patterns:
        placed = zip(kinds.tolist(), (corners + settings.margin).tolist(), turned.tolist(), strict=True)
        placements = tuple(Placement(clusters[kind], x, y, turn) for kind, (x, y), turn in placed)
        sheets += [Sheet.of(stock, settings.margin, placements)] * repeats
    return sheets
