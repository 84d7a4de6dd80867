"""Drawings and the rows of lists, taken into a job."""

import shutil
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from pipeline.io.output.folder import write_file
from pipeline.io.tables.cells import FileFinder
from pipeline.io.tables.groups import GroupNames
from pipeline.web.jobs import names
from pipeline.web.jobs.drawings import Drawings
from pipeline.web.jobs.rows import PART_FOLDER, REMNANT_FOLDER, PartRow, StockListRow
from pipeline.web.jobs.store import StoredJob


def earlier_rows(job: StoredJob, name: str, rows: Sequence[PartRow]) -> list[PartRow]:
    """The job's rows that came from a list of this name or, if it has all of the list's, that are those."""
    present = [*job.parts, *chain(*job.waiting.values())]
    if same_name := [row for row in present if row.origin.casefold() == name.casefold()]:
        return same_name

    def key(row: PartRow) -> str:
        return row.file.casefold() or row.identity

    wanted = Counter(map(key, rows))
    found = [row for row in present if key(row) in wanted and (row.file in job.listed or not row.file)]
    return found if set(map(key, found)) == wanted.keys() else []


def remove_rows(job: StoredJob, rows: Sequence[PartRow]) -> None:
    """Take these very rows out of the job. Their drawings stay in its folder."""
    gone = set(map(id, rows))
    job.parts = [row for row in job.parts if id(row) not in gone]
    job.waiting = {file: kept for file, kept in job.waiting.items() if id(kept[0]) not in gone}
    in_use = {row.file for row in job.parts} | job.waiting.keys()
    job.listed = [file for file in job.listed if file in in_use]


def add_parts(job: StoredJob, drawings: Drawings, arrived: Sequence[Path], lists: Sequence[list[PartRow]]) -> list[str]:
    """Take drawings and the rows of job lists into the job, and return what the user should know.

    A list gives the quantities of the drawings that it names.
    """
    folder, known, messages = job.folder / PART_FOLDER, drawings.files(), list[str]()
    before = {
        file: drawings.reading(file, known[file]) for path in arrived if (file := _named(path.name, known)) in known
    }
    for path in arrived:
        write_file(folder / _named(path.name, known), path.read_bytes())
    listed: dict[str, list[PartRow]] = {}
    group_names = GroupNames(row.group for row in chain(job.parts, *job.waiting.values()))
    for rows in lists:
        groups = group_names.for_list(row.group for row in rows)
        for row in (replace(row, group=groups[row.group], file=_named(row.file, known)) for row in rows):
            if not row.file:
                job.parts.append(row)
                continue
            # The options belong to the drawing, so one that is read in two ways is kept twice.
            if row.file in listed and listed[row.file][0].options != row.options:
                twin = names.unused(row.file, [entry.name for entry in folder.iterdir()])
                shutil.copy(folder / row.file, folder / twin)
                row = replace(row, file=twin)
            listed.setdefault(row.file, []).append(row)
    for file in dict.fromkeys([*listed, *(_named(path.name, known) for path in arrived)]):
        if file in before:
            messages += [f"{file}: it was already in the job, and the new one takes its place."]
            messages += drawings.read_again(file, before[file], known[file][0].options)
        if file in listed:
            messages += _put_listed(job, drawings, file, listed[file])
        elif file not in known:
            drawings.put(file, [PartRow(file=file, quantity=1)])
    return messages


def _put_listed(job: StoredJob, drawings: Drawings, file: str, rows: Sequence[PartRow]) -> list[str]:
    earlier, was_listed = drawings.files().get(file, []), file in job.listed
    options = earlier[0].options if earlier and (was_listed or not rows[0].options) else rows[0].options
    drawings.put(file, [*(earlier if was_listed else []), *(replace(row, options=options) for row in rows)])
    job.listed = list(dict.fromkeys([*job.listed, file]))
    what = "added to those of an earlier list" if was_listed else "used in place of what it had"
    return [f"{file}: the list's quantities were {what}."] if earlier else []


def _named(name: str, known: dict[str, Any]) -> str:
    """A file's name as the job already spells it, since some systems do not tell letter case apart."""
    return next((file for file in known if file.casefold() == name.casefold()), name)


def add_own_stock(job: StoredJob, rows: Sequence[StockListRow], find: FileFinder) -> None:
    """Add stock that is only for this job. `find` gives its remnants' drawings, which are copied."""
    folder = job.folder / REMNANT_FOLDER
    for row in rows:
        if file := row.file and names.unused(row.file, [path.name for path in folder.glob("*")]):
            write_file(folder / file, find(row.file).read_bytes())
        job.stock_list.append(replace(row, file=file))
