"""Any mix of drawings, folders, job lists and strip instances, read into one job."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from pipeline import limits, progress
from pipeline.drawing import drafts as drafting
from pipeline.drawing.drafts import Draft
from pipeline.drawing.log import Log
from pipeline.drawing.reading import Reading
from pipeline.drawing.roles import matches
from pipeline.errors import InputError, refuse_all
from pipeline.io.dxf.reader import read_drawing
from pipeline.io.output.ownership import earlier_files
from pipeline.io.packers.strip import read_instance
from pipeline.io.tables.job_list import Order, read_job_list
from pipeline.model import Job, Material
from pipeline.settings import Settings

_LISTS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_TIME_OF_A_FILE = 3
"""For the progress bar, against that of making the parts."""


@dataclass
class Inputs:
    """Gathers everything first, so that all bad rows and files are reported in one go."""

    settings: Settings
    readings: dict[tuple[Path, str | None], Reading] = field(default_factory=dict)
    files: set[Path] = field(default_factory=set)
    _drafts: list[Draft] = field(default_factory=list)
    _items: list[Draft] = field(default_factory=list)
    _logs: list[Log] = field(default_factory=list)
    _problems: list[str] = field(default_factory=list)
    _strip_heights: set[float] = field(default_factory=set)
    _given: set[Path] = field(default_factory=set)

    def read(self, paths: Sequence[Path]) -> "Inputs":
        for path, share in zip(paths, progress.shares([_TIME_OF_A_FILE] * len(paths) + [1]), strict=False):
            with progress.stage(share):
                self._attempt(self._read_path, path)
        return self

    def job(self) -> Job:
        settings = self.settings
        refuse_all(self._problems)
        if not self._drafts and not self._items:
            raise InputError("no input was given; name a DXF file, a folder, a job list or a strip instance")
        spellings: dict[str, str] = {}
        for draft in self._drafts + self._items:
            draft.rotations = draft.rotations if draft.has_own_rotations else settings.rotations
            name = spellings.setdefault(draft.material.name.casefold(), draft.material.name)
            draft.material = Material(name, draft.material.thickness)
        total = settings.copies * sum(draft.quantity for draft in self._drafts + self._items)
        if total > limits.PARTS:
            raise InputError(
                f"the job has {total:,} parts, past the limit of {limits.PARTS:,}; lower --copies or the quantities"
            )

        items, groups = [[item] for item in self._items], drafting.merged(self._drafts)
        item_names = drafting.names(items, set())
        names = item_names + drafting.names(groups, set(item_names))
        parts = [
            drafting.as_part(name, copies, settings.copies, move_home=k >= len(items))
            for k, (name, copies) in enumerate(zip(names, progress.through(items + groups), strict=True))
        ]
        logs = self._logs + [reading.log for reading in self.readings.values()] + [self._check_options()]
        warnings = tuple(dict.fromkeys(warning for log in logs for warning in log.warnings))
        if settings.strict:
            refuse_all([f"{warning.message} (an error under --strict)" for warning in warnings])
        return Job(
            tuple(parts),
            warnings,
            tuple(dict.fromkeys(note for log in logs for note in log.notes)),
            tuple(dict.fromkeys(use for reading in self.readings.values() for use in reading.layers)),
            min(self._strip_heights) if len(self._strip_heights) == 1 else None,
        )

    def _attempt(self, read: Callable[[Path], object], path: Path, where: str = "") -> None:
        try:
            read(path)
        except InputError as error:
            self._problems += [where + line for line in str(error).splitlines()]
        except OSError as error:
            self._problems.append(f"{where}{path}: cannot be read ({error.strerror}); check its name and permissions")

    def _log(self, source: str) -> Log:
        self._logs.append(Log(source))
        return self._logs[-1]

    def _read_path(self, path: Path) -> None:
        if path.resolve() in self._given:
            self._log(path.name).warn("given-twice", "is given twice and counted twice; pass --copies for quantities")
        self._given.add(path.resolve())
        self.files.add(path)
        if path.is_dir():
            self._read_folder(path)
        elif not path.exists() and set(path.name) & set("*?") and (found := sorted(path.parent.glob(path.name))):
            self.read(found)  # Windows shells leave wildcards to the program.
        elif path.suffix.lower() in _LISTS:
            self._read_list(path)
        elif path.suffix.lower() == ".json":
            items, height = read_instance(path)
            self._items += [replace(item, mirror=self.settings.mirror) for item in items]
            self._strip_heights |= {height} if height else set()
        else:
            self._drafts += [replace(draft, mirror=self.settings.mirror) for draft in self._drawing(path, None)]

    def _read_folder(self, folder: Path) -> None:
        log, own = self._log(str(folder)), set[str]().union(*earlier_files(folder))
        entries = sorted((e for e in folder.iterdir() if not e.name.startswith(".")), key=lambda entry: entry.name)
        drawings = [e for e in entries if e.suffix.lower() == ".dxf" and not e.is_dir() and e.name not in own]
        for entry in entries:
            if entry.is_dir():
                if not earlier_files(entry).ours and any(entry.glob("*.[dD][xX][fF]")):
                    log.warn("folder-left-out", f"the drawings in its subfolder {entry.name} are left out; name it too")
            elif entry.suffix.lower() == ".dwg" and not any(entry.stem == drawing.stem for drawing in drawings):
                log.warn("dwg-left-out", f"{entry.name} is a DWG file and is left out; save it as DXF")
            elif entry not in drawings:
                log.note("file-left-out", f"only drawings are read from a folder, not {entry.name}")
        if not drawings:
            raise InputError(
                f"{folder}: there is no DXF file in this folder; name the files, a subfolder or a job list"
            )
        self.read(drawings)

    def _drawing(self, path: Path, units: str | None) -> list[Draft]:
        settings = replace(self.settings, units=units) if units else self.settings
        key = path.resolve(), settings.units
        self.files.add(path)
        if key not in self.readings:
            progress.report(f"Reading {path.name}")
            self.readings[key] = read_drawing(path, settings)
        reading = self.readings[key]
        if not reading.drafts:
            causes = [message for code, message in reading.log.warnings if code != "units-assumed"]
            roles = ", ".join(f"{use.layer} ({use.role}, {use.reason})" for use in reading.layers[:10])
            remedy = f"its layers are {roles}; pass --layers to choose what is cut" if roles else "it has no lines"
            raise InputError(
                "\n".join([*causes, f"{path}: no closed outline was found" + ("" if causes else f"; {remedy}")])
            )
        return reading.drafts

    def _read_list(self, path: Path) -> None:
        orders, problems = read_job_list(path, self.settings.units, self._log(path.name))
        self._problems += problems
        for order in progress.through(orders):
            self._attempt(lambda path, order=order: self._fill(path, order), path, f"{path}, line {order.line}: ")  # type: ignore[misc]

    def _fill(self, path: Path, order: Order) -> None:
        if order.file:
            drafts = self._drawing(order.file, order.units)
        else:
            length, width = order.size or (0, 0)
            corners = np.array([[0, 0], [length, 0], [length, width], [0, width]], np.float64)
            drafts = [Draft(path.name, f"{length:g}x{width:g}", drafting.plain_contour(corners))]
        for draft in drafts:
            if len(drafts) == 1:
                name = order.name or draft.identity or draft.stem
            else:
                name = " ".join(filter(None, [order.name, draft.name]))
            self._drafts.append(
                replace(
                    draft,
                    name=name,
                    identity=f"{order.name or draft.stem}\n{draft.identity}",
                    quantity=draft.quantity * order.quantity,
                    material=order.material if any(order.material) else draft.material,
                    mirror=self.settings.mirror if order.mirror is None else order.mirror,
                    rotations=order.rotations if order.has_rotations else draft.rotations,
                    has_own_rotations=order.has_rotations or draft.has_own_rotations,
                )
            )

    def _check_options(self) -> Log:
        """A misspelt layer would otherwise change the reading in silence."""
        log = Log("options")
        layers = {use.layer for reading in self.readings.values() for use in reading.layers}
        for option in ("layers", "mark_layers", "ignore_layers"):
            for pattern in getattr(self.settings, option):
                if not any(matches(layer, pattern) for layer in layers):
                    message = f"--{option.replace('_', '-')} {pattern} matches no layer in use; inspect lists them"
                    (log.warn if option == "layers" else log.note)("no-such-layer", message)
        return log
