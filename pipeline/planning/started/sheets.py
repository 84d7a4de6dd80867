"""Started sheets as patterns, from pins or from a plan, and what they leave of a job."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from pipeline import groups, progress
from pipeline.errors import InputError, refuse_all
from pipeline.model import Material, Member, Part, Pin, Pose, StockItem, by_sheet
from pipeline.planning.material import MaterialStock
from pipeline.planning.plans.pattern import Pattern, parts_in
from pipeline.planning.started.pieces import PosedSingles, with_boxes_apart

_Layout = tuple[StockItem, tuple[Member, ...]]

ANY_NUMBER = 0


class StartedSheets(NamedTuple):
    """Sheets that are laid out alike."""

    pattern: Pattern
    numbers: tuple[int, ...]
    """One for each sheet: that which it must keep, or ANY_NUMBER."""


Started = Mapping[MaterialStock, Sequence[StartedSheets]]
"""For every material of a job, its started sheets."""


def counts_of(sheets: Sequence[StartedSheets]) -> Counter[Pattern]:
    """How many sheets there are of each pattern."""
    counts = Counter[Pattern]()
    for pattern, numbers in sheets:
        counts[pattern] += len(numbers)
    return counts


def continued(sheets: Sequence[StartedSheets], counts: Mapping[Pattern, int]) -> list[StartedSheets]:
    """The started sheets, and after them those of a plan. On a strip, the plan goes on where the started part ends."""
    if not (sheets and counts and sheets[0].pattern.bin.size.is_strip):
        return [*sheets, *(StartedSheets(pattern, (ANY_NUMBER,) * count) for pattern, count in counts.items())]
    ((first, numbers),), (rest,) = sheets, counts
    moved = (placed._replace(left=placed.left + first.reach[0] + first.spacing) for placed in rest.placed)
    return [StartedSheets(Pattern(first.bin, first.spacing, (*first.placed, *moved)), numbers)]


def still_wanted(material: MaterialStock, sheets: Sequence[StartedSheets]) -> Counter[Part]:
    """The material's parts that are not on these sheets."""
    wanted = parts_in(material.singles)
    for pattern, numbers in sheets:
        wanted.subtract({part: count * len(numbers) for part, count in pattern.parts.items()})
    return +wanted


def stock_taken(started: Started) -> Counter[StockItem]:
    """How many sheets of each stock item are started."""
    return sum((material.sheets_of(counts_of(sheets)) for material, sheets in started.items()), Counter[StockItem]())


def from_pins(pins: Sequence[Pin], materials: Sequence[MaterialStock]) -> Started:
    """The sheets of sound pins. Raises InputError if a strip with pins does not take the other parts."""
    layouts: dict[Material, dict[_Layout, list[int]]] = {}
    for number, on_sheet in sorted(by_sheet(pins).items()):
        layout = on_sheet[0].stock_item, tuple(pin.member for pin in on_sheet)
        layouts.setdefault(on_sheet[0].member.part.material, {}).setdefault(layout, []).append(number)
    started: dict[MaterialStock, list[StartedSheets]] = {}
    for material in materials:
        if not (pinned := layouts.get(next(iter(material.boxed_areas)).material)):
            started[material] = []
            continue
        stock_item, _ = next(iter(pinned))
        chosen = next((m for m in (material, *material.on_wider_strips) if stock_item in m.stock_items), None)
        if not chosen:
            raise InputError(
                f"the pins are on the {stock_item.size}, which is too narrow for other parts; name a wider one"
            )
        started[chosen.alone()] = list(_as_patterns(pinned, chosen))
    return started


def _as_patterns(layouts: Mapping[_Layout, list[int]], material: MaterialStock) -> Iterator[StartedSheets]:
    rules, singles = material.rules(), {piece.members[0].part: piece for piece in material.singles}
    composites = [part for part in (*singles, *material.misfits) if isinstance(part, groups.Composite)]
    bins = {material.stock_items[bin_.number]: bin_ for bin_ in material.bins({}) if not bin_.is_artificial}
    posed = PosedSingles(rules)
    for (stock_item, pinned), numbers in layouts.items():
        progress.advance()
        members = groups.folded(pinned, composites).values()
        refuse_all([material.misfits[part] for part, _ in members if part not in singles])
        to_room = Pose(x=-stock_item.margins.left, y=-stock_item.margins.bottom)
        placed = [
            posed.placed(singles[part], singles[part].members[0].pose.undone().then(pose).then(to_room))
            for part, pose in members
        ]
        yield StartedSheets(Pattern(bins[stock_item], rules.spacing, with_boxes_apart(placed, rules)), tuple(numbers))
