"""A result's sheets with parts moved by hand. They are held to the rules of --pin, which is how they are then cut."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pipeline import groups, stock, tolerances
from pipeline.errors import InputError
from pipeline.io.inputs import Inputs
from pipeline.io.output.contents import read_output
from pipeline.io.output.lists.cut_lists import as_text, table_as_csv
from pipeline.io.tables.columns.headings import RACK_ID
from pipeline.model import Floats, Member, Pin, Pose, Result, StockItem, allows, bounds_of, boxes_of, size_of
from pipeline.pinning.pins import angles_of, checked_pins
from pipeline.pinning.snapping import Room
from pipeline.settings import Settings, checked
from pipeline.web.jobs.edits import Edits
from pipeline.web.workers import scenes
from pipeline.web.workers.scenes import Json
from pipeline.web.workers.worker import PipeEnd

_PIN_COLUMNS = ("sheet", "stock", "part", "x", "y", "angle", "mirror", "length", "width", "units")


class _Rooms(NamedTuple):
    """The room for a piece among all other parts, and among the pinned ones, which is all that a new nest heeds."""

    among_all: Room
    among_pins: Room

    def snapped(self, shift: Floats, reach: float) -> Floats:
        snapped = self.among_all.snapped(shift, reach)
        return snapped if self.among_all.is_free(snapped) else self.among_pins.snapped(shift, reach)


class _Layout:
    """The sheets as the edits leave them. A copy's key is `sheet:index`, by where it lies in the result."""

    def __init__(self, output: Path, edits: Edits) -> None:
        self.result, self.artist = _loaded(output, edits.result)
        self.edits, self._sheets = edits, dict(self.result.numbered_sheets())
        wholes = groups.with_composites(self.result.parts, self.result.spacing)
        self._composites = [whole for whole in wholes if isinstance(whole, groups.Composite)]

    def numbers(self) -> list[int]:
        return sorted({*self._sheets, *map(int, self.edits.added)})

    def stock_item(self, number: int) -> StockItem:
        return self._sheets[self.edits.added.get(str(number), number)].stock_item

    def _at_home(self, number: int) -> dict[str, Member]:
        members = self._sheets[number].members() if number in self._sheets else []
        return {f"{number}:{index}": member for index, member in enumerate(members)}

    def members(self, number: int) -> dict[str, Member]:
        """What lies on a sheet now, by key."""
        members = {key: member for key, member in self._at_home(number).items() if key not in self.edits.moved}
        arrived = {key: place for key, place in self.edits.moved.items() if place[0] == number}
        homes = {key: m for home in set(map(_home, arrived)) for key, m in self._at_home(home).items()}
        for key, (_, x, y, angle) in arrived.items():
            members[key] = Member(homes[key].part, Pose(homes[key].pose.mirror, angle, x, y))
        return members

    def sheet_of(self, key: str) -> int:
        return int(self.edits.moved[key][0]) if key in self.edits.moved else _home(key)

    def piece(self, key: str) -> dict[str, Member]:
        """The copy, and after it the others of its group or its kit."""
        at_home = self._at_home(_home(key))
        keys, now = list(at_home), self.members(self.sheet_of(key))
        sets = groups.folded(list(at_home.values()), self._composites)
        together = next((indices for indices in sets if keys.index(key) in indices), ())
        return {key: now[key]} | {keys[k]: now[keys[k]] for k in together}

    def rooms(self, piece: dict[str, Member], number: int) -> _Rooms:
        def among(others: Iterable[Member]) -> Room:
            spacing, cuts = self.result.spacing, self.result.cutting.style
            return Room(list(piece.values()), list(others), self.stock_item(number), spacing, cuts)

        others, pinned = {k: m for k, m in self.members(number).items() if k not in piece}, set(self.edits.pinned)
        return _Rooms(among(others.values()), among(member for key, member in others.items() if key in pinned))

    def angles(self, member: Member, number: int) -> list[float] | None:
        """The angles at which a part may lie on a sheet; None for any."""
        part, item = member.part, self.stock_item(number)
        angles = angles_of(part, stock.serving(part.material, self.result.stock_items))
        if part.grain is None or item.grain is None:
            return list(angles) if angles else None
        along = (item.grain - part.grain) % 180
        return [angle for angle in (along, along + 180) if not angles or allows(tuple(angles), angle)]

    def view(self, number: int) -> Json:
        """A sheet as the page draws it, with what is wrong with it."""
        result, item, members = self.result, self.stock_item(number), self.members(number)
        keys, cutting = list(members), result.cutting
        rules = Settings(spacing=result.spacing, margins=result.margins, min_offcut=result.least_offcut)
        rules = replace(
            rules, cuts=cutting.style, stages=cutting.stages, first_cut=cutting.first_cut, max_fence=cutting.max_fence
        )
        pins = [Pin(number, item, member, line) for line, member in enumerate(members.values())]
        faults = checked_pins(pins, result.parts, result.stock_items, rules)[1]
        misplaced = set[str]()
        for fault in faults:
            blamed = {keys[pin.line] for pin in fault.pins}
            misplaced |= blamed & self.edits.moved.keys() or blamed
        return self.artist.view_of(item, list(members.values()), [number]) | {
            "keys": keys,
            "misplaced": sorted(misplaced),
            "has_faulty_pins": any({keys[pin.line] for pin in fault.pins} <= {*self.edits.pinned} for fault in faults),
            "faults": [fault.message for fault in faults],
        }


def _home(key: str) -> int:
    return int(key.partition(":")[0])


@lru_cache(maxsize=2)
def _loaded(output: Path, _digest: str) -> tuple[Result, scenes.Artist]:
    return (result := read_output(output)), scenes.Artist(result)


@lru_cache(maxsize=1)
def _held(output: Path, edits: str, key: str) -> tuple[_Rooms, list[str]]:
    """The room of the piece that is being dragged, which is asked about many times a second; and its keys."""
    layout = _Layout(output, Edits(**json.loads(edits)))
    piece = layout.piece(key)
    return layout.rooms(piece, layout.sheet_of(key)), list(piece)


def probe(_: PipeEnd, output: Path, edits: Edits, key: str, shift: Sequence[float], reach: float) -> Json:
    """Where a piece would come to lie if it were let go after this shift, and whether it may lie there."""
    rooms, keys = _held(output, json.dumps(vars(edits)), key)
    snapped = rooms.snapped(np.array(shift, float), reach)
    return {"shift": snapped.tolist(), "is_free": rooms.among_all.is_free(snapped), "keys": keys}


def move(_: PipeEnd, output: Path, edits: Edits, key: str, how: Json) -> Edits:
    """The edits with one more move of a piece, which pins it.

    `how` may have a `shift` with the `reach` of its snapping, an `angle`, a `turn` by at least so many degrees to the
    next that is allowed, and another `sheet`, of which 0 is a new one.
    """
    layout = _Layout(output, edits)
    piece, source = layout.piece(key), layout.sheet_of(key)
    if not (target := int(how.get("sheet", source))):
        target = _added_sheet(layout, source)
    now, allowed = piece[key].pose.angle, layout.angles(piece[key], target)
    angle = float(how.get("angle", now + how.get("turn", 0))) % 360
    if allowed and "angle" not in how:
        way = -1 if how.get("turn", 0) < 0 else 1
        start = now + way * (2 if "turn" in how else -2) * tolerances.ANGLE
        angle = min(allowed, key=lambda other: way * (other - start) % 360)
        if "turn" in how and allows((angle,), now):
            raise InputError(f"{piece[key].part.id} may not be turned; change its grain or its rotations under Parts")
    if not allows((angle,), now):
        middle = np.reshape(bounds_of(boxes_of(piece.values()).reshape(-1, 2)), (2, 2)).mean(axis=0)
        piece = _posed(piece, _shift(-middle).then(Pose(angle=angle - now)).then(_shift(middle)))
    rooms, shift = layout.rooms(piece, target), np.array(how.get("shift", (0, 0)), float)
    if not allows((angle,), now):
        shift = rooms.among_all.within_the_margins(shift)
    if target != source:
        shift = rooms.among_all.first_free()
    elif reach := how.get("reach"):
        snapped = rooms.snapped(shift, reach)
        # A key that is pressed again at a contact pushes the piece on.
        shift = snapped if np.abs(snapped).max() > tolerances.SAME or not how.get("is_by_key") else shift
    if np.abs(shift).max() > tolerances.GRID or target != source or not allows((angle,), now):
        for moved, (_, pose) in _posed(piece, _shift(shift)).items():
            edits.moved[moved] = [target, pose.x, pose.y, round(pose.angle, 9) % 360]
        edits.pinned = sorted({*edits.pinned, *piece})
    return edits


def _shift(by: Floats) -> Pose:
    return Pose(x=float(by[0]), y=float(by[1]))


def _posed(piece: dict[str, Member], pose: Pose) -> dict[str, Member]:
    return {key: Member(member.part, member.pose.then(pose)) for key, member in piece.items()}


def _added_sheet(layout: _Layout, like: int) -> int:
    item, numbers = layout.stock_item(like), layout.numbers()
    taken = sum(layout.stock_item(number) is item and bool(layout.members(number)) for number in numbers)
    if item.size.is_strip or (item.quantity is not None and taken >= item.quantity):
        raise InputError(f"the stock has no more of {item.name}; unpin the part, and press “Nest the rest”")
    layout.edits.added[str(number := numbers[-1] + 1)] = layout.edits.added.get(str(like), like)
    return number


def pin(_: PipeEnd, output: Path, edits: Edits, keys: Sequence[str], is_pinned: bool) -> Edits:
    """The edits with these copies pinned or free, each with its set."""
    layout = _Layout(output, edits)
    # Several are those of a whole sheet, which has whole sets.
    chosen = set(layout.piece(keys[0]) if len(keys) == 1 else keys)
    edits.pinned = sorted({*edits.pinned} | chosen if is_pinned else {*edits.pinned} - chosen)
    return edits


def views(_: PipeEnd, output: Path, edits: Edits) -> Json:
    """The sheets that the edits have changed, as the page draws them, and the shapes on those."""
    layout = _Layout(output, edits)
    changed = {*map(_home, edits.moved), *(int(place[0]) for place in edits.moved.values())}
    return {"views": list(map(layout.view, sorted(changed))), "shapes": layout.artist.shapes()}


def pin_list(
    _: PipeEnd, output: Path, edits: Edits, stock_lists: list[Path], has_all: bool
) -> tuple[bytes, list[Json]]:
    """The table for --pin, of all copies or of the pinned ones; and where the pinned ones lie.

    With all, sheets that were emptied leave no gap in the numbers. Rows of the rack go by their names in `stock_lists`.
    """
    items = Inputs(checked(stock=stock_lists)).read_stock().stock_items()
    names = {rack_id: item.name for item in items if (rack_id := dict(item.details).get(RACK_ID))}
    layout, pinned, rows, places = _Layout(output, edits), set(edits.pinned), [], []
    numbers = layout.numbers() if has_all else sorted(set(map(layout.sheet_of, pinned)))
    sheets = [(number, members) for number in numbers if (members := layout.members(number))]
    for count, (number, members) in enumerate(sheets, 1):
        written, item = count if has_all else number, layout.stock_item(number)
        stock_name = as_text(names.get(dict(item.details).get(RACK_ID, ""), item.name))
        for key, (part, pose) in members.items():
            if has_all or key in pinned:
                x, y, angle, length, width = (f"{value:.9f}" for value in (*pose[2:], pose.angle, *size_of(part)))
                rows.append((written, stock_name, as_text(part.id), x, y, angle, int(pose.mirror), length, width, "mm"))
            if key in pinned:
                places.append({"sheet": written, "part": part.id, "pose": pose})
    return table_as_csv(_PIN_COLUMNS, rows), places


def keys_at(result: Result, places: Sequence[Json]) -> list[str]:
    """The keys of the copies that lie at these places, which `pin_list` gave."""
    wanted, keys = dict[int, list[Pose]](), []
    for place in places:
        wanted.setdefault(place["sheet"], []).append(place["pose"])
    for number, sheet in result.numbered_sheets():
        if number in wanted:
            poses = np.array([(pose.x, pose.y, pose.angle) for _, pose in sheet.members()])
            for pose in wanted[number]:
                misses = np.abs(poses - (pose.x, pose.y, pose.angle))
                misses[:, 2] = np.minimum(misses[:, 2], 360 - misses[:, 2])
                keys.append(f"{number}:{misses.sum(axis=1).argmin()}")
    return sorted(set(keys))
