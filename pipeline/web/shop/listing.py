"""The jobs as their list shows them. It may be long, so no list, drawing or result is parsed for it."""

import contextlib
import csv
import json
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from pipeline.web.jobs.outcome import RUN, Outcome
from pipeline.web.jobs.store import OPTIONS
from pipeline.web.jobs.stored_lists import JOB_LIST
from pipeline.web.shop.plans import title_of
from pipeline.web.workers.scenes import Json

_SEARCHED, _MOST_ROWS = ("name", "material", "file", "group"), 2000


def entries_of(folders: Iterable[Path]) -> list[Json]:
    """The id, title, dates and searched words of each job that has anything in it, the last one worked on first."""
    return sorted(filter(None, map(_entry_of, folders)), key=lambda entry: -float(entry["changed"]))


def _entry_of(folder: Path) -> Json | None:
    outcome, is_empty = Outcome(folder), False
    with contextlib.suppress(ValueError, OSError, AttributeError):
        record = json.loads((folder / OPTIONS).read_bytes())
        is_empty = not (record.get("name") or record.get("waiting") or (folder / JOB_LIST).exists())
    if is_empty and not any(outcome.output.glob("*")):
        return None
    words: list[str] = []
    with (
        contextlib.suppress(OSError, csv.Error),
        (folder / JOB_LIST).open(encoding="utf-8-sig", errors="replace") as file,
    ):
        words = [row.get(column) or "" for row in islice(csv.DictReader(file), _MOST_ROWS) for column in _SEARCHED]
    return {
        "id": folder.name,
        "title": title_of(folder),
        "changed": max(path.stat().st_mtime for name in (OPTIONS, RUN) if (path := folder / name).exists()),
        "cut_on": outcome.cut().get("date"),
        "words": " ".join(dict.fromkeys(words)),
    }
