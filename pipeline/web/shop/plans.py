"""What the jobs mean to cut from the rack, and what cutting one of them does to it."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pipeline.errors import InputError
from pipeline.io.output.ownership import STOCK_LEFT
from pipeline.web.jobs import names
from pipeline.web.jobs.outcome import Outcome
from pipeline.web.jobs.rows import StockListRow
from pipeline.web.jobs.store import OPTIONS
from pipeline.web.jobs.stored_lists import stock_rows
from pipeline.web.shop.rack import Rack
from pipeline.web.workers.scenes import Json, as_listed


def title_of(folder: Path) -> str:
    """A job's name or, if it has none, its number in words."""
    try:
        name = str(json.loads((folder / OPTIONS).read_bytes())["name"])
    except (ValueError, KeyError, TypeError, OSError):
        name = ""
    return name or f"Job {int(folder.name[4:])}"


def planned(job_folders: Sequence[Path]) -> dict[str, list[Json]]:
    """By a rack row's id: the `job`, its `title` and the `count`, for each job that counts on it and is not yet cut."""
    plans: dict[str, list[Json]] = {}
    for folder in sorted(job_folders):
        for row in (row for row in Outcome(folder).planned_stock() if row.get("id")):
            plans.setdefault(row["id"], []).append(
                {"job": folder.name, "title": title_of(folder), "count": row["quantity"]}
            )
    return plans


def on_the_rack(taken: StockListRow, rack: Rack, *, by_likeness: bool) -> StockListRow | None:
    """The rack's row for stock that a result takes, if it is still what it was.

    `by_likeness` is for a job from before the rack, whose own stock the rack may have as well.
    """
    if taken.id:
        return row if (row := rack.row(taken.id)) and (row.file or row.is_like(taken)) else None
    alike = (row for row in rack.rows if row.is_like(taken) or (row.file and row.name == taken.name))
    return next((row for row in alike if by_likeness and row.offcut == taken.offcut and row.quantity != 0), None)


def lacking(takes: Sequence[StockListRow], rack: Rack, unit: str) -> Iterator[str]:
    """A message for each row of the rack of which a result takes more than there is."""
    for taken in (taken for taken in takes if taken.id):
        if not (row := on_the_rack(taken, rack, by_likeness=False)):
            yield f"the rack no longer has {taken.described(unit)}"
        elif row.quantity is not None and row.quantity < (taken.quantity or 0):
            yield f"this takes {taken.quantity} of {taken.described(unit)}, and the rack has {row.quantity}"


def have_other_rules(takes: Sequence[StockListRow], rack: Rack) -> bool:
    """Whether the trim or the grain of a row that a result takes has been changed on the rack since."""
    pairs = ((taken, rack.row(taken.id)) for taken in takes)
    return any(row and (list(row.margins), row.grain) != (list(taken.margins), taken.grain) for taken, row in pairs)


def cut(outcome: Outcome, scene: Json, rack: Rack, *, by_likeness: bool, keeps_own_offcuts: bool) -> Json:
    """Take a result's sheets off the rack and put its offcuts in. Returns what is `taken` and `added`, in words.

    Offcuts of the job's own stock stay out unless it `keeps_own_offcuts`, and then `own_offcuts` is true.
    Raises InputError if the rack does not have what the result takes.
    """
    unit, takes = scene["unit"], [StockListRow(**row) for row in scene["takes"]]
    if missing := list(lacking(takes, rack, unit)):
        raise InputError("\n".join(f"{message}; correct the rack, or nest again" for message in missing))
    path = outcome.output / next(name for name in scene["files"] if name.endswith(STOCK_LEFT))
    left = stock_rows(path, outcome.output)
    if left.problems or not path.exists():
        raise InputError("\n".join(left.problems) or f"{path} is gone; nest again")
    off = Counter[str]()
    for taken in takes:
        if row := on_the_rack(taken, rack, by_likeness=by_likeness):
            off[row.described(unit)] += taken.quantity or 0
            quantity = None if row.quantity is None else max(0, row.quantity - (taken.quantity or 0))
            rack.put(row.id, None if row.offcut and quantity == 0 else replace(row, quantity=quantity))
    offcuts, added = [row for row in left.rows if row.name not in scene["stock_names"]], []
    kept, in_use = [row for row in offcuts if row.id or keeps_own_offcuts], {row.name.casefold() for row in rack.rows}
    for row in kept:
        if row.length and row.width:
            row = replace(row, length=as_listed(row.length, unit), width=as_listed(row.width, unit))
        if row.name.casefold() in in_use:
            row = replace(row, name=f"{row.name} of {title_of(outcome.folder)}")  # Its report has the number.
        rack.add([row], names.finder_in(outcome.output))
        added.append(f"{row.quantity} × {row.described(unit)}")
    taken_off = [f"{number} × {words}" for words, number in off.items()]
    return {"taken": taken_off, "added": added, "own_offcuts": len(kept) < len(offcuts)}
