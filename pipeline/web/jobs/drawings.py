"""A job's drawings as they are read now, and its rows kept in step with them: one for each part."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import NamedTuple

from pipeline.errors import InputError
from pipeline.web.jobs import choices
from pipeline.web.jobs.readings import read
from pipeline.web.jobs.rows import PART_FOLDER, PartRow
from pipeline.web.jobs.store import StoredJob
from pipeline.web.workers.scenes import Json
from pipeline.web.workers.worker import Worker
from pipeline.wording import some_of

_SAME_SHAPE = 1e-3
"""Relative. An outline that is read again is the same one if its measures agree so well."""


class _Known(NamedTuple):
    """A part as it was once read, with its rows; it has none if it was removed."""

    shape: Sequence[float]
    id: str
    copies: int
    rows: list[Json]

    def is_like(self, part: Json) -> bool:
        return all(
            math.isclose(*measures, rel_tol=_SAME_SHAPE) for measures in zip(self.shape, part["shape"], strict=True)
        )

    def rows_for(self, part: Json, options: Sequence[str]) -> Iterator[PartRow]:
        for row in (PartRow(**fields) for fields in self.rows):
            times, rest = divmod(row.quantity or 1, self.copies)
            name = part["id"] if row.name == row.part else row.name
            yield replace(
                row,
                part=part["id"],
                name=name,
                quantity=row.quantity if rest else times * part["quantity"],
                options=options,
            )


class Drawings:
    """Reads a job's drawings, and keeps the job list in step with them."""

    def __init__(self, job: StoredJob, reader: Worker) -> None:
        self._job, self._reader = job, reader

    def _read(self, file: str, options: Sequence[str]) -> Json:
        return read(self._reader, self._job.folder / PART_FOLDER / file, options)

    def files(self) -> dict[str, list[PartRow]]:
        """The rows of each drawing by its file name, also of drawings that now give no parts."""
        by_file: dict[str, list[PartRow]] = {}
        for row in self._job.parts:
            by_file.setdefault(row.file, []).append(row)
        by_file.pop("", None)
        return by_file | self._job.waiting

    def reading(self, file: str, rows: Sequence[PartRow]) -> Json:
        """The drawing as the page shows it, read with the options of its rows."""
        return self._read(file, rows[0].options) | {"file": file, "options": choices.without(rows[0].options, ())}

    def with_pointer(self, file: str, word: str) -> tuple[str, ...]:
        """The drawing's options with one that points at a place, and without earlier ones that it makes void.

        Raises InputError if there is nothing at the place.
        """
        options = choices.with_remedy(self.files()[file][0].options, [word])
        while True:
            error = self._read(file, options)["error"]
            named = [w for w in options if "-at=" in w and re.search(re.escape(w.replace("=", " ")) + r"[^\d.]", error)]
            if named == [word]:
                raise InputError(error.splitlines()[0])
            if not named:
                return options
            options = choices.without(options, set(named) - {word})

    def put(self, file: str, rows: Sequence[PartRow]) -> None:
        """Put these rows in place of the drawing's: one for each part or, if it is kept together, for all of it."""
        reading = self.reading(file, rows)
        if self._is_kept_together(reading):
            shown = [row for row in rows if not row.part] or [_as_a_whole(rows, reading)]
        else:
            shown = [each for row in rows for each in ([row] if row.part else _each_part(row, reading["parts"]))]
        self._replace(file, shown if reading["parts"] else [], rows)

    def _is_kept_together(self, reading: Json) -> bool:
        return "keep_together" in self._job.options and sum(part["quantity"] for part in reading["parts"]) > 1

    def _replace(self, file: str, rows: Sequence[PartRow], waiting: Sequence[PartRow]) -> None:
        job = self._job
        at = next((k for k, row in enumerate(job.parts) if row.file == file), len(job.parts))
        job.parts = [row for row in job.parts if row.file != file]
        job.parts[at:at] = rows
        job.waiting.pop(file, None)
        if not rows:
            job.waiting[file] = list(waiting)

    def read_again(self, file: str, before: Json, options: Sequence[str]) -> list[str]:
        """Read a drawing with these options, bring its rows up to date, and return what the user should check.

        What was typed for a part stays with its shape, even while that is not read.
        """
        job, rows = self._job, [replace(row, options=options) for row in self.files()[file]]
        if self._is_kept_together(before) and not any(row.part for row in rows):
            self.put(file, rows)
            return []
        whole, parts = _as_a_whole(rows, before) if before["parts"] else rows[0], self.reading(file, rows)["parts"]
        known = [
            _Known(p["shape"], p["id"], p["quantity"], [asdict(r) for r in rows if r.part == p["id"]])
            for p in before["parts"]
        ]
        unmatched = [*known, *(_Known(*fields) for fields in job.unseen.get(file, []))]
        matches: dict[str, _Known] = {}
        is_rescaled = [earlier.id for earlier in known] == [part["id"] for part in parts]
        for by_shape in (True, False) if is_rescaled else (True,):
            for part in (part for part in parts if part["id"] not in matches):
                if old := next(
                    (
                        earlier
                        for earlier in unmatched
                        if (earlier.is_like(part) if by_shape else earlier.id == part["id"])
                    ),
                    None,
                ):
                    unmatched.remove(old)
                    matches[part["id"]] = old
        kept, new = list[PartRow](), list[str]()
        for part, fresh in zip(parts, _each_part(replace(whole, name="") if matches else whole, parts), strict=True):
            if part["id"] in matches:
                kept += matches[part["id"]].rows_for(part, options)
            else:
                kept.append(fresh)
                new.append(fresh.name)
        job.unseen[file] = list(map(list, unmatched))
        self.put(file, kept or [whole])
        gone = [row["name"] for earlier in unmatched if earlier in known for row in earlier.rows]
        messages = [f"{file}: no longer there: {some_of(gone)}."] if gone else []
        if new and known:
            messages.append(f"{file}: check the quantity and material of what is new: {some_of(new)}.")
        return messages

    def settle(self) -> bool:
        """Split rows for a whole drawing into one for each part, and return whether the job list changed.

        The list may have been edited by other means.
        """
        whole = {file: rows for file, rows in self.files().items() if not all(row.part for row in rows)}
        before = list(self._job.parts)
        for file, rows in whole.items():
            self.put(file, rows)
        return self._job.parts != before

    def restore(self, file: str) -> None:
        """Bring back the parts of a drawing that were removed."""
        reading = self.reading(file, rows := self.files()[file])
        every = _each_part(_as_a_whole(rows, reading), reading["parts"])
        self.put(file, [*rows, *(part_row for part_row in every if part_row.part not in {row.part for row in rows})])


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
