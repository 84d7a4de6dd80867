"""From the search's pieces and patterns to the named clusters and the sheets of a result."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from pipeline import groups
from pipeline.clusters import Piece, Pool
from pipeline.model import Cluster, Member, Part, Placement, Sheet, Usage, allows, usage
from pipeline.pairing.least_hulls import least_hull_areas
from pipeline.planning import shortage
from pipeline.planning.heuristics.filling import boxed_singly
from pipeline.planning.job import Preview
from pipeline.planning.material import MaterialStock
from pipeline.planning.plans.pattern import parts_in
from pipeline.planning.plans.plan import Plan, best_of
from pipeline.planning.started.sheets import (
    ANY_NUMBER,
    Started,
    StartedSheets,
    continued,
    counts_of,
    still_wanted,
    stock_taken,
)


class Outcome(NamedTuple):
    """What the planner gives a result."""

    parts: tuple[Part, ...]
    """With the quantities that are in the clusters."""
    clusters: tuple[Cluster, ...]
    sheets: tuple[Sheet, ...] = ()
    unpaired: Usage | None = None
    parts_left: tuple[Part, ...] = ()
    shortages: tuple[str, ...] = ()
    """Messages on what the stock lacks."""
    sheet_numbers: tuple[int, ...] = ()


LazyOutcome = Callable[[], Outcome]
"""An outcome that is built only if it is wanted. It holds nothing that changes, so any thread may ask at any time."""


class Incumbent(NamedTuple):
    """The best plan so far for one material."""

    material: MaterialStock
    """With the stock that the plans are for."""
    unpaired: Plan
    best: Plan
    preview: Preview | None = None

    def plan(self) -> Plan:
        """The plan that a stop would leave."""
        return best_of(self.best, self.preview.worked_out()) if self.preview else self.best


Incumbents = Mapping[MaterialStock, Incumbent]


def of_pools(parts: Sequence[Part], materials: Sequence[MaterialStock], pools: Sequence[Pool]) -> Outcome:
    """The outcome of `pair`: one clustering for each material."""
    clusters: list[Cluster] = []
    shortages: list[str] = []
    restated: dict[Part, Part] = {}
    for material, pool in zip(materials, pools, strict=True):
        restated |= _restated(quantities := parts_in(pool), material)
        clusters += _clusters_of(pool, material, len(clusters), restated).values()
        shortages += shortage.too_small_in_all(quantities, material.stock_items)
    return Outcome(tuple(restated[part] for part in parts), tuple(clusters), shortages=tuple(shortages))


def of_plans(parts: Sequence[Part], problems: Sequence[str], started: Started, incumbents: Incumbents) -> Outcome:
    """The outcome of `nest`. Without an incumbent, what a material's started sheets leave is boxed singly."""
    clusters: list[Cluster] = []
    sheets: list[tuple[int, Sheet]] = []
    unpaired_sheets: list[Sheet] = []
    restated, taken, shortages = dict[Part, Part](), stock_taken(started), list(problems)
    plans = {whole: incumbent.plan() for whole, incumbent in incumbents.items()}
    for whole, plan in plans.items():
        taken += incumbents[whole].material.sheets_of(plan.on_real_stock())
    for whole, begun in started.items():
        if incumbent := incumbents.get(whole):
            material, plan = incumbent.material, plans[whole]
        else:
            material = whole.only(still_wanted(whole, begun))
            plan = boxed_singly(material, material.bins(taken), 0) if material.singles else Plan({})
            taken += material.sheets_of(plan.on_real_stock())
        if lacking := plan.on_artificial_bins():
            shortages.append(shortage.too_little(parts_in(Plan(lacking).pool), material.sheets_of(lacking)))
        cut = continued(begun, plan.on_real_stock())
        pool = Plan(counts_of(cut)).pool
        restated |= _restated(parts_in(pool), material)
        named = _clusters_of(pool, material, len(clusters), restated)
        clusters += named.values()
        sheets += (compared := _sheets_of(cut, named, material))
        if incumbent and not begun and any(piece.member_count > 1 for piece in pool):
            singles = _clusters_of(material.singles, material, 0, {})
            compared = _sheets_of(continued((), incumbent.unpaired.counts), singles, material)
        unpaired_sheets += (sheet for _, sheet in compared)
    numbered = _numbered(sheets)
    placed = {part: restated[part].quantity if part in restated else 0 for part in parts}
    return Outcome(
        tuple(restated[part] for part in parts if placed[part]),
        tuple(clusters),
        tuple(numbered.values()),
        None if shortages or any(started.values()) else usage(unpaired_sheets),
        tuple(replace(part, quantity=part.quantity - count) for part, count in placed.items() if count < part.quantity),
        tuple(shortages),
        tuple(numbered) if max(numbered, default=0) > len(numbered) else (),
    )


def _numbered(sheets: Sequence[tuple[int, Sheet]]) -> dict[int, Sheet]:
    """The sheets by their numbers, in order. Those that may have any get the lowest that are free."""
    kept = {number for number, _ in sheets}
    free = (number for number in itertools.count(1) if number not in kept)
    numbered = {next(free) if number == ANY_NUMBER else number: sheet for number, sheet in sheets}
    return {number: numbered[number] for number in sorted(numbered)}


def _restated(quantities: Mapping[Part, int], material: MaterialStock) -> dict[Part, Part]:
    """The parts as the result has them: so many, and with the angles that the grain of any of their stock takes."""
    restated = {}
    for part, quantity in groups.unfolded(quantities).items():
        restated[part] = part if quantity == part.quantity else replace(part, quantity=quantity)
        if material.crosswise and part.follows_any_grain and part.rotations:
            angles = {(angle + turn) % 360 for angle in part.rotations for turn in (0, 90)}
            restated[part] = replace(restated[part], rotations=tuple(sorted(angles)))
    return restated


def _clusters_of(
    pool: Pool, material: MaterialStock, numbered: int, restated: Mapping[Part, Part]
) -> dict[Piece, Cluster]:
    """The pieces as clusters, those with most parts first. `restated` parts take the place of others."""
    rules = material.rules()
    pairs = [piece for piece in pool if piece.member_count == 2]
    least_hulls = dict(zip(pairs, least_hull_areas(pairs), strict=True))
    named: dict[Piece, Cluster] = {}
    for piece in sorted(pool, key=lambda piece: (-piece.member_count, -round(piece.width * piece.height, 3))):
        boxed_area = sum(material.boxed_areas[part] for part, _ in piece.members)
        members = list(groups.without_composites(piece.members))
        named[piece] = Cluster(
            id=f"C{numbered + len(named) + 1}",
            quantity=pool[piece],
            width=piece.width,
            height=piece.height,
            can_turn=all(allows(part.rotations, pose.angle + turn) for part, pose in piece.members for turn in (90, 0)),
            hull=piece.hull,
            members=tuple(Member(restated.get(part, part), pose) for part, pose in members),
            boxed_area=boxed_area,
            saving=boxed_area - rules.rectangle_area(piece.width, piece.height),
            least_hull_area=least_hulls.get(piece),
        )
    return named


def _sheets_of(
    cut: Sequence[StartedSheets], named: dict[Piece, Cluster], material: MaterialStock
) -> list[tuple[int, Sheet]]:
    sheets: list[tuple[int, Sheet]] = []
    for pattern, numbers in cut:
        stock_item = material.stock_items[pattern.bin.number]
        left, bottom, _, _ = stock_item.margins
        placements = (Placement(named[piece], x + left, y + bottom, turn) for piece, x, y, turn in pattern.placed)
        sheets += zip(numbers, itertools.repeat(Sheet.of(stock_item, tuple(placements))))
    return sheets
