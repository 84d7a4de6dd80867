"""A job's drawings as they are read now, and its rows kept in step with them: one for each part."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pipeline
from pipeline.errors import HullpairError
from pipeline.io.output.folder import write_file
from pipeline.web import choices, scenes, tasks
from pipeline.web.rows import PART_FOLDER, REMNANT_FOLDER, PartRow, RackRow
from pipeline.web.scenes import Json
from pipeline.web.store import Job
from pipeline.web.worker import Worker

CACHE = ".cache"

_CODE = max(own.stat().st_mtime_ns for own in Path(pipeline.__file__).parent.rglob("*.py"))
"""A reading that another version has kept is not trusted."""
_SAME_LENGTH = 1e-3
"""Relative. An outline that is read with other options is the same one if its length agrees so well."""


class Drawings:
    def __init__(self, job: Job, reader: Worker) -> None:
        self._job, self._reader = job, reader

    def _read(self, folder: str, file: str, options: Sequence[str]) -> Json:
        path, cache = self._job.folder / folder / file, self._job.folder / CACHE
        stamp = [(stat := path.stat()).st_size, stat.st_mtime_ns] if path.exists() else []
        key = hashlib.sha256(json.dumps([folder, file, stamp, list(options), _CODE]).encode()).hexdigest()[:20]
        if not (kept := cache / f"{key}.json").exists():
            try:
                reading = self._reader.call(tasks.inspect, path, cache / f"{key}.svg", choices.keywords(options))
            except HullpairError as error:
                reading = scenes.of_drawing(None, f"{file}: {error}")
            write_file(kept, json.dumps(reading | {"picture": key if (cache / f"{key}.svg").exists() else ""}).encode())
        return dict(json.loads(kept.read_bytes()))

    def files(self) -> dict[str, list[PartRow]]:
        found: dict[str, list[PartRow]] = {}
        for row in self._job.parts:
            found.setdefault(row.file, []).append(row)
        found.pop("", None)
        return found | self._job.waiting

    def reading(self, file: str, rows: Sequence[PartRow]) -> Json:
        return self._read(PART_FOLDER, file, rows[0].options) | {"file": file, "is_changed": bool(rows[0].options)}

    def remnant(self, row: RackRow) -> Json:
        reading = self._read(REMNANT_FOLDER, row.file, [*row.options, "--frame=part"])
        return {
            "error": reading["error"],
            "shape": max(reading["parts"], key=lambda part: part["length"], default=None),
        }

    def put(self, file: str, rows: Sequence[PartRow], before: Json | None = None) -> None:
        """These take the place of the drawing's rows. `before` is how it was read, if it is now read otherwise."""
        job, reading = self._job, self.reading(file, rows)
        at = next((k for k, row in enumerate(job.parts) if row.file == file), len(job.parts))
        job.parts = [row for row in job.parts if row.file != file]
        job.waiting.pop(file, None)
        if not reading["parts"]:
            job.waiting[file] = [_as_a_whole(rows, before)] if before and before["parts"] else list(rows)
        elif before and before["parts"]:
            job.parts[at:at] = _carried_over(rows, before, reading)
        else:
            job.parts[at:at] = [
                own for row in rows for own in ([row] if row.part else _each_part(row, reading["parts"]))
            ]

    def settle(self) -> bool:
        """Whether anything had to be done: the list may have been edited by other means."""
        whole = {file: rows for file, rows in self.files().items() if not all(row.part for row in rows)}
        before = list(self._job.parts)
        for file, rows in whole.items():
            self.put(file, rows)
        return self._job.parts != before

    def restore(self, file: str) -> None:
        """Bring back the parts of a drawing that were removed."""
        reading = self.reading(file, rows := self.files()[file])
        every = _each_part(_as_a_whole(rows, reading), reading["parts"])
        self.put(file, [*rows, *(own for own in every if own.part not in {row.part for row in rows})])


def _each_part(row: PartRow, parts: Sequence[Json]) -> list[PartRow]:
    def name(part: Json) -> str:
        return row.name if len(parts) == 1 or not row.name else f"{row.name} {part['id']}"

    return [
        replace(row, part=p["id"], name=name(p) or p["id"], quantity=(row.quantity or 1) * p["quantity"]) for p in parts
    ]


def _as_a_whole(rows: Sequence[PartRow], reading: Json) -> PartRow:
    """One row for the whole drawing, with what all its parts have in common."""
    counts = {part["id"]: part["quantity"] for part in reading["parts"]}
    times = {(row.quantity or 1) / counts.get(row.part, 1) for row in rows}
    quantity = int(min(times)) if len(times) == 1 and min(times).is_integer() else 1
    name = rows[0].name if len(counts) == 1 and rows[0].name != rows[0].part else ""
    common = {key: value for key, value in vars(rows[0]).items() if all(vars(row)[key] == value for row in rows)}
    return replace(PartRow(**common), part="", name=name, quantity=quantity)


def _carried_over(rows: Sequence[PartRow], before: Json, after: Json) -> list[PartRow]:
    """What was typed for a part stays with it, and a part that was removed stays so."""
    is_rescaled = [part["id"] for part in before["parts"]] == [part["id"] for part in after["parts"]]
    unmatched, kept = list(before["parts"]), []
    for part, fresh in zip(after["parts"], _each_part(_as_a_whole(rows, before), after["parts"]), strict=True):
        alike = [own for own in unmatched if math.isclose(own["length"], part["length"], rel_tol=_SAME_LENGTH)]
        if not (
            old := next(iter(alike or (own for own in unmatched if is_rescaled and own["id"] == part["id"])), None)
        ):
            kept.append(fresh)
            continue
        unmatched.remove(old)
        for row in (row for row in rows if row.part == old["id"]):
            times, rest = divmod(row.quantity or 1, old["quantity"])
            name, quantity = (
                part["id"] if row.name == row.part else row.name,
                row.quantity if rest else times * part["quantity"],
            )
            kept.append(replace(row, part=part["id"], name=name, quantity=quantity))
    return kept or _each_part(_as_a_whole(rows, before), after["parts"])
