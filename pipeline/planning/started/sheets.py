"""Started sheets as patterns, from pins or from a plan, and what they leave of a job."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeline import clusters, groups, progress
from pipeline.clusters import Piece, Rules
from pipeline.errors import refuse_all
from pipeline.geometry import hulls
from pipeline.geometry.windows import interlocking
from pipeline.model import Member, Part, Pin, Pose, StockItem, bounds_of
from pipeline.planning.material import MaterialStock
from pipeline.planning.plans.pattern import Pattern, PlacedPiece, parts_in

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
    by_number: dict[int, list[Pin]] = {}
    for pin in pins:
        by_number.setdefault(pin.sheet, []).append(pin)
    alike: dict[tuple[StockItem, tuple[Member, ...]], list[int]] = {}
    for number, on_sheet in sorted(by_number.items()):
        alike.setdefault((on_sheet[0].stock_item, tuple(pin.member for pin in on_sheet)), []).append(number)
    started: dict[MaterialStock, list[StartedSheets]] = {}
    for as_given in materials:
        name = next(iter(as_given.singles)).members[0].part.material
        layouts = {layout: numbers for layout, numbers in alike.items() if layout[1][0].part.material == name}
        choices = [as_given, *as_given.on_wider_strips]
        usable = [choice for choice in choices if all(item in choice.stock_items for item, _ in layouts)]
        refuse_all(
            [
                f"the pins are on the {item.size}, which is too narrow for other parts; pin them on a wider one"
                for item, _ in layouts
                if not usable
            ]
        )
        material = usable[0].alone() if layouts else as_given
        pieces = _PinnedPieces(material)
        started[material] = [StartedSheets(pieces.pattern(*layout), tuple(k)) for layout, k in layouts.items()]
    return started


class _PinnedPieces:
    """Makes patterns of pinned parts. Copies that lie the same way round are one piece."""

    def __init__(self, material: MaterialStock) -> None:
        self._material, self._rules = material, material.rules()
        self._singles = {piece.members[0].part: piece for piece in material.singles}
        self._composites = [part for part in (*self._singles, *material.misfits) if isinstance(part, groups.Composite)]
        self._pieces: dict[tuple[Part, bool, float], tuple[Piece, bool]] = {}

    def pattern(self, stock_item: StockItem, members: Sequence[Member]) -> Pattern:
        progress.advance()
        members, _ = groups.folded(members, self._composites)
        refuse_all([self._material.misfits[part] for part, _ in members if part not in self._singles])
        bin_ = next(
            b
            for b in self._material.bins({})
            if self._material.stock_items[b.number] is stock_item and not b.is_artificial
        )
        to_room = Pose(x=-stock_item.margins.left, y=-stock_item.margins.bottom)
        placed = [self._placed(part, pose.then(to_room)) for part, pose in members]
        return Pattern(bin_, self._rules.spacing, with_boxes_apart(placed, self._rules))

    def _placed(self, part: Part, pose: Pose) -> PlacedPiece:
        if (key := (part, pose.mirror, hulls.tidy_angle(pose.angle))) not in self._pieces:
            single = self._singles[part]
            turn = single.members[0].pose.undone().then(pose)
            angle = hulls.tidy_angle(turn.angle)
            if not turn.mirror and (angle == 0 or (angle == 90 and single.can_turn)):
                self._pieces[key] = single, angle == 90
            else:
                self._pieces[key] = replace(clusters.as_laid([(single, turn)], self._rules), children=()), False
        piece, turned = self._pieces[key]
        left, bottom, _, _ = bounds_of(pose.apply(part.hull))
        return PlacedPiece(piece, left, bottom, turned)


def with_boxes_apart(placed: Sequence[PlacedPiece], rules: Rules) -> tuple[PlacedPiece, ...]:
    """The pieces where they lie. Those whose rectangles do not keep the spacing become one, as a pattern needs."""
    boxes, apart = np.array([one.box for one in placed]), []
    for together in interlocking(boxes, rules.spacing):
        if len(together) == 1:
            apart.append(placed[together[0]])
        else:
            piece = clusters.as_laid([(placed[k].piece, placed[k].pose) for k in together], rules)
            left, bottom = boxes[together, :2].min(axis=0).tolist()
            apart.append(PlacedPiece(piece, left, bottom, False))
    return tuple(apart)
