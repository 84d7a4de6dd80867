"""Whether pins can be cut as they stand, with a message for each that cannot."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from pipeline import groups, progress, stock, tolerances
from pipeline.finishing import cut_order
from pipeline.geometry.windows import interlocking
from pipeline.model import (
    Cluster,
    Member,
    Part,
    Pin,
    Placement,
    Pose,
    Result,
    Sheet,
    StockItem,
    allows,
    bounds_of,
    boxes_of,
    by_sheet,
)
from pipeline.pinning.clearances import MOST_CLASHES, clashes, past_the_edge
from pipeline.pinning.nudging import nudged
from pipeline.settings import Settings
from pipeline.wording import numbered, some_of

_MEND = "move it, or delete its row"


class PinFault(NamedTuple):
    """Something that is wrong, and the pins that are to blame."""

    pins: Sequence[Pin]
    message: str


def checked_pins(
    pins: Sequence[Pin], parts: Sequence[Part], stock_items: Sequence[StockItem], settings: Settings
) -> tuple[list[Pin], list[PinFault]]:
    """The pins without their rounding, by sheet; and all that is wrong with them."""
    sheets = by_sheet(pins)
    checker, sound = _SheetChecker(parts, stock_items, settings), list[Pin]()
    problems = [*_surplus(pins), *_overdrawn([on_sheet[0] for on_sheet in sheets.values()])]
    for number in progress.through(sorted(sheets)):
        settled, faults = checker.checked(sheets[number])
        sound += settled
        problems += faults
    return sound, problems


def angles_of(part: Part, serving: Sequence[StockItem]) -> Sequence[float] | None:
    """The part's rotations. With a grain it also lies a quarter turn round, if some stock has that the other way."""
    turns = (0, 90) if part.follows_any_grain and stock.crosswise(serving) else (0,)
    return part.rotations and sorted({(angle + turn) % 360 for angle in part.rotations for turn in turns})


def _lines(pins: Sequence[Pin]) -> str:
    return numbered("line", [pin.line for pin in pins])


def _named(pin: Pin) -> str:
    return f"line {pin.line}: {pin.member.part.id} on sheet {pin.sheet}"


def _fault(pin: Pin, words: str) -> PinFault:
    return PinFault([pin], f"{_named(pin)} {words}")


def _surplus(pins: Sequence[Pin]) -> Iterator[PinFault]:
    copies: dict[Part, list[Pin]] = {}
    for pin in pins:
        copies.setdefault(pin.member.part, []).append(pin)
    for part, pinned in copies.items():
        if len(pinned) > part.quantity:
            yield PinFault(
                pinned[part.quantity :],
                f"{_lines(pinned[part.quantity :])}: {part.id} is pinned {len(pinned)} times, and its quantity is "
                f"{part.quantity}; delete {len(pinned) - part.quantity} of its rows, or raise the quantity",
            )


def _overdrawn(firsts: Sequence[Pin]) -> Iterator[PinFault]:
    """`firsts` has a pin of each sheet."""
    for item, count in Counter(pin.stock_item for pin in firsts).items():
        if item.quantity is not None and count > item.quantity:
            surplus = [pin for pin in firsts if pin.stock_item is item][item.quantity :]
            yield PinFault(
                surplus,
                f"{_lines(surplus)}: the pins take {count} "
                f"of {item.name}, and the stock has {item.quantity}; give the stock as it was before these were cut",
            )
    strips: dict[object, Pin] = {}
    for pin in (pin for pin in firsts if pin.stock_item.size.is_strip):
        if (first := strips.setdefault(pin.member.part.material, pin)) is not pin:
            yield _fault(pin, f"is on a second strip, and a material has only one; pin it on sheet {first.sheet}")


class _SheetChecker:
    """Checks the pins of one sheet at a time. Sound sheets that are alike are measured once."""

    def __init__(self, parts: Sequence[Part], stock_items: Sequence[StockItem], settings: Settings) -> None:
        self._stock_items, self._settings = tuple(stock_items), settings
        wholes = groups.with_composites(parts, settings.spacing)
        self._composites = [whole for whole in wholes if isinstance(whole, groups.Composite)]
        self._serving = cache(lambda material: stock.serving(material, stock_items))
        self._sound: dict[tuple[StockItem, tuple[Member, ...]], list[Member]] = {}

    def checked(self, pins: Sequence[Pin]) -> tuple[list[Pin], list[PinFault]]:
        """The pins as they are to be cut, and their faults."""
        key, faults = (pins[0].stock_item, tuple(pin.member for pin in pins)), list[PinFault]()
        if key not in self._sound:
            pins = _with(pins, self._in_their_sets([self._at_an_allowed_angle(pin.member) for pin in pins]))
            faults = [fault for pin in pins for fault in self._rule_faults(pin, pins[0])]
            pins, misplaced = self._settled(pins)
            if faults := faults + misplaced:
                return list(pins), faults
            self._sound[key] = [pin.member for pin in pins]
        return _with(pins, self._sound[key]), faults

    def _angles(self, part: Part) -> Sequence[float] | None:
        return angles_of(part, self._serving(part.material))

    def _at_an_allowed_angle(self, member: Member) -> Member:
        """The member at the allowed angle of which its own is a rounding, if there is one."""
        part, pose = member
        misses = {abs((pose.angle - angle + 180) % 360 - 180): angle for angle in self._angles(part) or ()}
        is_near = misses and np.radians(min(misses)) * np.abs(part.hull).max() <= tolerances.SAME / 2
        return Member(part, pose._replace(angle=misses[min(misses)] if is_near else pose.angle % 360))

    def _in_their_sets(self, members: Sequence[Member]) -> list[Member]:
        """The members, with those of each group and kit exactly where its first one puts them."""
        exact = list(members)
        for indices, whole in groups.folded(members, self._composites).items():
            for k, member in zip(indices, groups.without_composites([whole]), strict=True):
                exact[k] = member
        return exact

    def _rule_faults(self, pin: Pin, first: Pin) -> Iterator[PinFault]:
        (part, pose), item, angles = pin.member, pin.stock_item, self._angles(pin.member.part)
        if item not in self._serving(part.material):
            yield _fault(pin, f"is of {part.material}, and {item.name} is {item.material}; pin it on other stock")
        elif part.material != (other := first.member.part).material:
            yield _fault(pin, f"is of another material than {other.id} in line {first.line}; give it another sheet")
        if pose.mirror and not part.mirror:
            yield _fault(pin, "is mirrored, which it may not be; write 0 under mirror, or pass --mirror")
        if (
            part.grain is not None
            and item.grain is not None
            and not allows((0, 180), part.grain + pose.angle - item.grain)
        ):
            along = (item.grain - part.grain) % 180
            yield _fault(pin, f"lies across the grain at {pose.angle:g}°; give it the angle {along:g}")
        elif angles and not allows(tuple(angles), pose.angle):
            yield _fault(pin, f"may not lie at {pose.angle:g}°; give it one of {some_of([f'{a:g}' for a in angles])}")

    def _settled(self, pins: Sequence[Pin]) -> tuple[Sequence[Pin], list[PinFault]]:
        """What is wrong by more than rounding is named. Less than that is mended, if it can be."""
        if not (faults := self._place_faults(pins)):
            return pins, []
        if gross := list(self._clearance_faults(pins, tolerances.SAME)):
            return pins, [*gross, *self._strays(pins)]
        members = [pin.member for pin in pins]
        if moved := nudged(members, groups.folded(members, self._composites), pins[0].stock_item, self._settings):
            return (pins := _with(pins, moved)), self._place_faults(pins)
        return pins, faults

    def _place_faults(self, pins: Sequence[Pin]) -> list[PinFault]:
        return [*self._clearance_faults(pins), *self._strays(pins)] or list(self._cutting_faults(pins))

    def _clearance_faults(self, pins: Sequence[Pin], allowance: float = 0.0) -> Iterator[PinFault]:
        members, spacing = [pin.member for pin in pins], self._settings.spacing
        for k, where in past_the_edge(members, pins[0].stock_item, allowance):
            yield _fault(pins[k], f"lies {where}; {_MEND}")
        for one, other, distance, overlaps in islice(clashes(members, spacing, allowance), MOST_CLASHES):
            neighbour = f"{members[one].part.id} in line {pins[one].line}"
            too_near = f"is {distance:.6g} mm from {neighbour}, less than the spacing of {spacing:g}"
            what = f"overlaps {neighbour}" if overlaps else too_near
            yield PinFault([pins[other], pins[one]], f"{_named(pins[other])} {what}; {_MEND}")

    def _strays(self, pins: Sequence[Pin]) -> Iterator[PinFault]:
        in_sets = {k for indices in groups.folded([pin.member for pin in pins], self._composites) for k in indices}
        for k in (k for k in range(len(pins)) if k not in in_sets):
            part = pins[k].member.part
            whole = f"row of the group {part.group.name}" if part.group else f"drawing {part.kit and part.kit.name}"
            yield _fault(pins[k], f"is pinned apart from the rest of its {whole}; pin all of that as it lies, or none")

    def _cutting_faults(self, pins: Sequence[Pin]) -> Iterator[PinFault]:
        settings, item, number = self._settings, pins[0].stock_item, pins[0].sheet
        if settings.cuts == "any":
            return
        wholes = groups.folded([pin.member for pin in pins], self._composites)
        indices, members = list(wholes), list(wholes.values())
        boxes, placements = boxes_of(members), []
        for together in interlocking(boxes, settings.spacing):
            laid = list(groups.without_composites([members[k] for k in together]))
            if settings.cuts == "saw" and len(together) > 1 and len(laid) > 2:
                names = some_of([part.id for part, _ in laid])
                message = f"sheet {number}: it cannot be sawn, since the rectangles round {names} meet; move them apart"
                yield PinFault([pins[k] for at in together for k in indices[at]], message)
                return
            left, bottom, right, top = bounds_of(boxes[together].reshape(-1, 2))
            inside = tuple(Member(part, pose.then(Pose(x=-left, y=-bottom))) for part, pose in laid)
            cluster = Cluster("", 1, right - left, top - bottom, False, np.empty((0, 2)), inside, 0, 0)
            placements.append(Placement(cluster, left, bottom, False))
        sheet = Sheet.of(item, tuple(placements))
        alone = Result(
            (),
            (),
            settings.spacing,
            settings.margins,
            self._stock_items,
            (sheet,),
            cutting=settings.cutting(),
            least_offcut=settings.min_offcut,
            sheet_numbers=(number,),
        )
        for fault in cut_order.with_cuts(alone)[2]:
            yield PinFault(pins, f"{fault}; move or delete some of its pins, in {_lines(pins)}")


def _with(pins: Sequence[Pin], members: Sequence[Member]) -> list[Pin]:
    return [pin._replace(member=member) for pin, member in zip(pins, members, strict=True)]
