"""Which row of the stock each sheet of a packer's answer is cut from."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import shapely

from pipeline import stock, tolerances
from pipeline.errors import InputError
from pipeline.model import Placement, Result, Sheet, Supply


@dataclass(eq=False)
class Layout:
    copies: int = 1
    supply: Supply | None = None
    """If the answer says so."""
    placements: list[Placement] = field(default_factory=list)


def on_stock(layouts: Sequence[Layout], result: Result) -> tuple[Sheet, ...]:
    """Where the answer does not say, the cheapest that holds it. What is then still wrong, the last check names."""
    choices = {layout: [layout.supply] if layout.supply else _choices(layout, result) for layout in layouts}
    used, sheets = Counter[Supply](), dict[Layout, list[Sheet]]()
    for layout in sorted(layouts, key=lambda layout: len(choices[layout])):
        placements = tuple(sorted(layout.placements, key=lambda placement: (placement.left, placement.bottom)))
        left, sheets[layout] = layout.copies, []
        for supply in choices[layout]:
            is_endless = supply.quantity is None or supply is choices[layout][-1]
            times = left if is_endless else max(0, min(left, (supply.quantity or 0) - used[supply]))
            sheets[layout] += [Sheet.of(supply, result.margin, placements)] * times
            used[supply] += times
            left -= times
    return tuple(sheet for layout in layouts for sheet in sheets[layout])


def _choices(layout: Layout, result: Result) -> list[Supply]:
    material = layout.placements[0].cluster.material
    if not (rows := stock.serving(material, result.supplies, result.margin)):
        raise InputError(f"there is no stock of {material}; add a row for it to the stock list, or pass --sheet")
    if len(rows) == 1:
        return rows
    costs = stock.costs(rows)
    holding = [own for own in rows if _holds(own, layout, result.margin)]
    return sorted(holding, key=lambda own: (costs[own], own.area)) or [max(rows, key=lambda own: own.area)]


def _holds(supply: Supply, layout: Layout, margin: float) -> bool:
    slack = tolerances.CHECK * max(supply.size)
    grains = {
        round(part.grain + pose.angle + own.pose.angle) % 180
        for own in layout.placements
        for part, pose in own.cluster.members
        if part.grain is not None
    }
    if supply.grain is not None and grains - {supply.grain}:
        return False
    room = (supply.shape or shapely.box(0, 0, *supply.size)).buffer(slack - margin)
    return bool(room.covers([shapely.box(*own.bounds) for own in layout.placements]).all())
