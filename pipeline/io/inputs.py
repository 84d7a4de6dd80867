"""Any mix of drawings, folders, job lists, strip instances and polygons, read into one job; and the stock for it."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from pipeline import colors, limits, progress, stock, tolerances
from pipeline.drawing.diagnostics import job_wide, overreach
from pipeline.drawing.diagnostics.log import Log
from pipeline.drawing.parts import drafts as drafting
from pipeline.drawing.parts.choice import PartPicker
from pipeline.drawing.parts.drafts import Draft
from pipeline.drawing.parts.grain import settle_angles
from pipeline.drawing.parts.kits import KitNames
from pipeline.drawing.parts.remnants import as_remnant
from pipeline.drawing.reading import Reading
from pipeline.drawing.roles.rules import matches
from pipeline.errors import InputError, refuse_all
from pipeline.io.folders import code_if_unread, drawings_in
from pipeline.io.formats import read_drawing
from pipeline.io.in_memory import Source, drafts_of
from pipeline.io.packers.strip import read_instance
from pipeline.io.tables.columns.doubts import handle
from pipeline.io.tables.files.frames import Frame
from pipeline.io.tables.files.grids import where
from pipeline.io.tables.groups import GroupNames
from pipeline.io.tables.job_list import JobRow, read_job_list
from pipeline.io.tables.lists import Listing
from pipeline.io.tables.margins import check_room
from pipeline.io.tables.materials import warn_of_near_twins
from pipeline.io.tables.stock_list import StockRow, read_stock_list
from pipeline.model import Bands, ColumnUse, Group, Job, Material, Size, StockItem, ring_area
from pipeline.settings import Settings, reading_options
from pipeline.shell import quoted

LISTS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_TIME_OF_A_FILE = 3
"""For the progress bar: the time to read one input, as a multiple of the time to make the parts."""


@dataclass
class Inputs:
    """Gathers everything first, so that all bad rows and files are reported in one go."""

    settings: Settings
    is_drawn: bool = False
    """Whether a picture will be made, which also shows the lines that are left out."""
    readings: dict[tuple[Path, Settings], Reading] = field(default_factory=dict)
    files: set[Path] = field(default_factory=set)
    _stock_items: list[StockItem] = field(default_factory=list)
    _drafts: list[Draft] = field(default_factory=list)
    _strip_items: list[Draft] = field(default_factory=list)
    _logs: list[Log] = field(default_factory=list)
    _problems: list[str] = field(default_factory=list)
    _strip_heights: set[float] = field(default_factory=set)
    _spacing: float = 0.0
    _given: set[Path] = field(default_factory=set)
    _input_count: int = 0
    _columns: list[ColumnUse] = field(default_factory=list)
    _matched: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """For each option that names columns, its headings and numbers that some list has."""
    _own_units: set[tuple[Path, Settings]] = field(default_factory=set)
    """The readings whose unit a row of a list gives."""
    _is_listing_rectangles: bool = False
    _choices: dict[tuple[Path, Settings], PartPicker] = field(default_factory=dict)
    _group_names: GroupNames = field(default_factory=GroupNames)
    _kit_names: KitNames = field(default_factory=KitNames)

    def read_stock(self) -> "Inputs":
        """Read the stock, and return self. Call it before `read`, since parts are turned to the stock's grain."""
        self._stock_items = self.settings.sizes_given()
        for path in self.settings.stock:
            self._attempt(partial(self._read_stock_list, path), path)
        self._tell_of_unmatched("--stock-columns", self.settings.stock_columns, "stock list")
        return self

    def stock_items(self) -> tuple[StockItem, ...]:
        """The stock that was given or else a strip instance's strip. Raises InputError if any input was bad."""
        refuse_all(self._problems)
        if not self._stock_items and len(self._strip_heights) == 1:
            return (StockItem.of(Size(height=min(self._strip_heights)), margins=self.settings.margins),)
        return tuple(self._stock_items)

    def findings(self) -> Job:
        """The job so far without its parts: warnings, notes, layers, colours, spacing and columns."""
        logs = [*self._logs, *job_wide.logs_of(list(self.readings.values()))]
        # With one drawing and nothing else, --units can only be meant for it.
        if len(self.readings) > 1 or self._is_listing_rectangles:
            logs += overreach.overruled_units(self.readings, self._own_units)
        return Job(
            (),
            tuple(dict.fromkeys(warning for log in logs for warning in log.warnings)),
            tuple(dict.fromkeys(note for log in logs for note in log.notes)),
            tuple(dict.fromkeys(use for reading in self.readings.values() for use in reading.layers)),
            tuple(dict.fromkeys(use for reading in self.readings.values() for use in reading.colors)),
            self._spacing,
            tuple(self._columns),
        )

    def read(self, sources: Sequence[Source]) -> "Inputs":
        """Read these inputs, and return self. What is wrong with them is kept until `job` is called."""
        self._input_count += len(sources)
        for source, share in zip(sources, progress.shares([_TIME_OF_A_FILE] * len(sources) + [1]), strict=False):
            with progress.stage(share):
                self._attempt(partial(self._read_source, source), source)
        return self

    def job(self) -> Job:
        """The job, with equal drafts merged into parts. Raises InputError with every problem that was met."""
        settings = self.settings
        missed = overreach.missed_places(self.readings, settings) if self.readings or not self._problems else ()
        refuse_all([*missed, *self._problems])
        if not self._drafts and not self._strip_items:
            raise InputError("no input was given; name a drawing, a folder, a job list or a strip instance")
        spellings: dict[str, str] = {}
        for draft in self._drafts + self._strip_items:
            name = spellings.setdefault(draft.material.name.casefold(), draft.material.name)
            if name != draft.material.name:
                draft.material = Material(name, draft.material.thickness)
        warn_of_near_twins((draft.material for draft in self._drafts), self._log("the job"))
        total = settings.copies * sum(draft.quantity for draft in self._drafts + self._strip_items)
        if total > limits.PARTS:
            raise InputError(
                f"the job has {total:,} parts, past the limit of {limits.PARTS:,}; lower --copies or the quantities"
            )

        items, groups = [[item] for item in self._strip_items], drafting.merged(self._drafts)
        item_names = drafting.names(items, set())
        names = item_names + drafting.names(groups, set(item_names))
        parts = [
            drafting.as_part(name, copies, settings.copies, move_to_origin=k >= len(items))
            for k, (name, copies) in enumerate(zip(names, progress.through(items + groups), strict=True))
        ]
        self._check_options()
        for choice in self._choices.values():
            choice.report_unpicked(self._log(choice.source))
        findings = self.findings()
        if settings.strict:
            refuse_all([f"{warning.message} (an error under --strict)" for warning in findings.warnings])
        return replace(findings, parts=tuple(parts))

    def _attempt(self, read: Callable[[], object], source: Source, row: str = "") -> None:
        try:
            read()
        except InputError as error:
            self._problems += [row + line for line in str(error).splitlines()]
        except OSError as error:
            self._problems.append(f"{row}{source}: cannot be read ({error.strerror}); check its name and permissions")

    def _log(self, source: str) -> Log:
        self._logs.append(Log(source, self.settings.accept))
        return self._logs[-1]

    def _read_source(self, source: Source) -> None:
        if isinstance(source, Path):
            self._read_path(source)
        elif isinstance(source, Frame):
            self._read_list(source)
        else:
            self._add_drawn(source.drafts(self.settings.units))

    def _read_path(self, path: Path) -> None:
        if path.resolve() in self._given:
            self._log(path.name).warn("given-twice", "is given twice and counted twice; --copies gives quantities")
        self._given.add(path.resolve())
        self.files.add(path)
        if path.is_dir():
            self._read_folder(path)
        elif not path.exists() and set(path.name) & set("*?") and (matching := sorted(path.parent.glob(path.name))):
            self._input_count -= 1
            self.read(matching)  # Windows shells leave wildcards to the program.
        elif path.suffix.lower() in LISTS:
            self._read_list(path)
        elif path.suffix.lower() == ".json":
            items, height, spacing = read_instance(path, self._log(path.name))
            self._strip_items += [
                self._settled(replace(item, mirror=item.mirror or self.settings.mirror)) for item in items
            ]
            if height:
                self._strip_heights.add(height)
            self._spacing = max(self._spacing, spacing)
        else:
            self._add_drawn(self._drawing(path, self.settings))

    def _read_folder(self, folder: Path) -> None:
        """A folder may hold an order or a scan beside its drawings. If that gives no part, the others are still cut."""
        drawings, unread = drawings_in(folder, log := self._log(str(folder))), {}
        for path in progress.through([path for path in drawings if code_if_unread(path)]):
            try:
                self._drawing(path, self.settings)
            except InputError as error:
                unread[path] = str(error).splitlines()[-1].replace(f"{path}: ", "")
        for path, why in unread.items() if len(unread) < len(drawings) else ():
            log.warn(code_if_unread(path), f"{path.name} is left out: {why}", left_out=1)
            self.readings.pop((path.resolve(), self.settings), None)
            drawings.remove(path)
        self.read(drawings)

    def _add_drawn(self, drafts: Sequence[Draft]) -> None:
        kit = self._kit_of(drafts)
        for draft in map(Draft.copy, drafts):
            draft.mirror, draft.kit = self.settings.mirror, kit
            self._drafts.append(self._settled(draft))

    def _kit_of(self, drafts: Sequence[Draft]) -> str:
        return self._kit_names.for_drawing(drafts) if self.settings.keep_together else ""

    def _settled(self, draft: Draft) -> Draft:
        rows = stock.serving(draft.material, self._stock_items) if draft.grain is not None else []
        try:
            settle_angles(draft, self.settings.rotations, stock.main_grain(rows))
        except ValueError as error:
            raise InputError(f"{error}; keep one of rotations and grain") from None
        return draft

    def _drawing(self, path: Path, settings: Settings) -> list[Draft]:
        key = path.resolve(), settings
        self.files.add(path)
        if key not in self.readings:
            progress.report(f"Reading {path.name}")
            reading = read_drawing(path, settings)
            shown = reading.left_out() if self.is_drawn else []
            self.readings[key] = reading._replace(left_out=shown.copy)
        reading = self.readings[key]
        if not reading.drafts:
            causes = [
                re.sub(r"(, or|; pass) --accept .*", "", warning.message)  # As read, it has nothing to cut.
                for warning in reading.log.warnings
                if warning.code != "units-assumed"
            ]
            roles = ", ".join(f"{use.layer} ({use.role}, {use.reason})" for use in reading.layers[:10])
            remedy = f"its layers are {roles}; pass --layers to choose what is cut" if roles else "it has no lines"
            if reading.log.hits or settings.only_area:
                remedy = "the options that point at it leave nothing to cut; inspect --draw shows what is left"
            raise InputError(
                "\n".join([*causes, f"{path}: no closed outline was found" + ("" if causes else f"; {remedy}")])
            )
        return reading.drafts

    def _drawing_of(self, row: JobRow | StockRow, file: Path) -> list[Draft]:
        if "units" in dict(reading_options(row.options)):
            self._own_units.add((file.resolve(), row.settings))
        return self._drawing(file, row.settings)

    def _read_stock_list(self, path: Path) -> None:
        self.files.add(path)
        listing = read_stock_list(path, self.settings, log := self._list_log(path))
        self._take_in(listing, self._matched["--stock-columns"])
        for row in listing.entries:
            self._attempt(partial(self._add_stock, row), path, f"{where(path, row.line)}: ")
        self._stock_items = stock.named_apart(self._stock_items)
        if unpriced := stock.unpriced(self._stock_items):
            log.note(
                "cost-estimated", f"{unpriced[0].name} has no cost, and counts as much for its area as the dearest"
            )

    def _add_stock(self, row: StockRow) -> None:
        measured = row.as_read
        if row.file:
            drafts = self._drawing_of(row, row.file)
            try:
                measured = as_remnant(drafts, measured, self.readings[row.file.resolve(), row.settings].log)
                check_room(measured)
            except ValueError as error:
                raise InputError(str(error)) from None
        self._stock_items.append(row.stock_item(measured))

    def _read_list(self, path: Path | Frame) -> None:
        listing = read_job_list(path, self.settings, self._list_log(path), is_alone=self._input_count == 1)
        self._take_in(listing, self._matched["--columns"])
        names = self._group_names.for_list(row.group for row in listing.entries)
        members = defaultdict[str, list[tuple[int, Material]]](list)
        for row in progress.through(listing.entries):
            start, group = len(self._drafts), names[row.group]
            self._attempt(partial(self._add_row, row, group, path), path, f"{where(path, row.line)}: ")
            if group:
                members[row.group.casefold()] += [(row.line, draft.material) for draft in self._drafts[start:]]
        self._problems += [f"{path}: {problem}" for problem in _mixed_groups(listing, members)]

    def _list_log(self, path: Path | Frame) -> Log:
        """A list goes by its file's name or, if another has that, by its path."""
        return self._log(str(path) if any(use.source == path.name for use in self._columns) else path.name)

    def _take_in(self, listing: Listing[JobRow] | Listing[StockRow], matched: set[str]) -> None:
        self._problems += listing.problems
        self._columns += listing.columns
        matched |= listing.table.matched

    def _add_row(self, row: JobRow, group: str, path: Path | Frame) -> None:
        if isinstance(path, Frame) and row.geometry is not None:
            drafts = drafts_of(row.geometry, where(path, row.line), path.label(row.line), row.settings.units)
        elif row.file:
            drafts, key = self._drawing_of(row, row.file), (row.file, row.settings)
            if row.part:
                self._choices[key] = self._choices.get(key) or PartPicker(drafts)
                drafts = [self._choices[key].of(row.part)]
        else:
            self._is_listing_rectangles = True
            length, width = row.size or (0, 0)
            corners = np.array([[0, 0], [length, 0], [length, width], [0, width]], np.float64)
            drafts = [Draft(path.name, f"{length:g}x{width:g}", drafting.plain_contour(corners))]
        kit = self._kit_of(drafts)
        if kit and group:
            raise InputError("its parts cannot both lie in the row of a group and as they are drawn; empty its group")
        for draft in drafts:
            if len(drafts) == 1:
                name = row.name or row.part or draft.identity or draft.stem
            else:
                name = " ".join(filter(None, [row.name, draft.name]))
            # A row of a group has a place of its own, so it merges with no other row.
            place = f"\n{group}\n{row.line}" if group else ""
            ordered = replace(
                draft,
                name=name,
                identity=f"{row.name or row.part or draft.stem}\n{draft.identity}{place}",
                quantity=draft.quantity * row.quantity,
                material=row.material if any(row.material) else draft.material,
                mirror=self.settings.mirror if row.mirror is None else row.mirror,
                details=row.details,
                bands=self._bands_on(draft, row, path),
                finished_size=row.finished_size,
                group=Group(group, len(self._drafts), draft.quantity * row.quantity) if group else None,
                kit=kit,
                priority=row.priority,
                rotations=row.rotations,
                has_own_rotations=row.has_rotations or row.grain is not None,
                # A garment piece's own grain line gives way only to a row's own angles.
                grain=row.grain if row.grain is not None or row.has_rotations else draft.grain,
            )
            self._drafts.append(self._settled(ordered))

    def _bands_on(self, draft: Draft, row: JobRow, path: Path | Frame) -> Bands | None:
        """The row's bands, unless its drawing has no edges that they could name."""
        if row.size or not row.bands:
            return row.bands
        ring, log, name = draft.outline.ring, self._log(path.name), row.file.name if row.file else draft.source
        is_rectangle = abs(ring_area(ring)) >= tolerances.RECTANGULAR * np.ptp(ring, axis=0).prod()
        if self.settings.banding:
            log.warn("banding-unused", f"{name} is a drawing, so --banding takes nothing off it")
        if not is_rectangle or any(draft.pose):
            log.note("edges-unread", f"{name} is no upright rectangle, so its edges are not marked or counted")
        return row.bands if is_rectangle and not any(draft.pose) else None

    def _tell_of_unmatched(self, flag: str, entries: Sequence[tuple[str, str]], kind: str) -> None:
        unmatched = [heading for heading, _ in entries if heading and heading not in self._matched[flag]]
        for heading in unmatched:
            self._log("options").warn("no-such-column", f"{flag}: no {kind} has a column {heading!r}")
        if any(not heading for heading, _ in entries) and "1" not in self._matched[flag]:
            self._log("options").warn("no-such-column", f"{flag} gives roles in order, but no {kind} lacks a header")

    def _check_options(self) -> None:
        """Tell of options that match nothing. A misspelt layer would otherwise change the reading in silence."""
        log = self._log("options")
        for settings in dict.fromkeys([self.settings, *(read_with for _, read_with in self.readings)]):
            # The job's options are held against all drawings, and a row's own against its drawing.
            readings = [r for (_, read_with), r in self.readings.items() if settings in (read_with, self.settings)]
            layers = {use.layer for reading in readings for use in reading.layers}
            used = set[int]().union(*(reading.inks for reading in readings))
            for option in ("layers", "mark_layers", "ignore_layers", "colors", "mark_colors", "ignore_colors"):
                inherited = () if settings is self.settings else getattr(self.settings, option)
                for text in (text for text in getattr(settings, option) if text not in inherited):
                    if option.endswith("layers"):
                        kind, is_used = "layer", any(matches(layer, text) for layer in layers)
                    else:
                        kind, is_used = "color", any(colors.closeness(color, text) is not None for color in used)
                    if not is_used:
                        message = f"--{option.replace('_', '-')} {text} matches nothing in use; inspect lists what is"
                        (log.note if "_" in option else log.warn)(f"no-such-{kind}", message)
        overreach.warn_of_shared_places(self.readings, self.settings, log)
        self._tell_of_unmatched("--columns", self.settings.columns, "job list")
        if self.settings.banding and not any(draft.bands for draft in self._drafts):
            log.warn("banding-unused", "--banding takes nothing off, since no row of a job list has banded edges")
        if (self.settings.scale or self.settings.pages) and not self.readings:
            log.warn("drawing-scale", "--scale and --pages are for drawings, and the job has none")
        if self.settings.sizes and not any(reading.is_garment for reading in self.readings.values()):
            log.warn("no-such-size", "--sizes was given, but no input is a garment file")


def _mixed_groups(listing: Listing[JobRow], members: Mapping[str, list[tuple[int, Material]]]) -> Iterator[str]:
    """A message for each group of several materials. `members` has each part's line and material, by group."""
    for in_group in members.values():
        kinds: dict[Material, tuple[int, Material]] = {}
        for line, material in in_group:
            kinds.setdefault(material._replace(name=material.name.casefold()), (line, material))
        if len(kinds) > 1:
            name = next(row.group for row in listing.entries if row.line == in_group[0][0])
            found = " and ".join(f"{str(material) or 'no material'} in line {n}" for n, material in kinds.values())
            column = handle(listing.table.by_role["group"], listing.table.columns)
            yield (
                f"the group {name!r} is cut from one board, but has {found}; give each material a group of its own, "
                f"or pass --columns {quoted(f'{column}=note')} if the column is not about the grain"
            )
