"""Drawings as a worker has read them, kept beside their folder so that each is read once."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path

import pipeline
from pipeline.errors import HullpairError
from pipeline.io.output.folder import write_file
from pipeline.web.jobs import choices
from pipeline.web.jobs.rows import REMNANT_FOLDER, StockListRow
from pipeline.web.jobs.store import CACHE
from pipeline.web.workers import scenes, tasks
from pipeline.web.workers.scenes import Json
from pipeline.web.workers.worker import Worker

_CODE_STAMP = max(path.stat().st_mtime_ns for path in Path(pipeline.__file__).parent.rglob("*.py"))
"""When the package last changed. A reading that another version has kept is not trusted."""


def read(reader: Worker, path: Path, options: Sequence[str]) -> Json:
    """The drawing as the page shows it. Its `picture` is the key of that in the cache, or empty."""
    stamp = [(stat := path.stat()).st_size, stat.st_mtime_ns] if path.exists() else []
    key = hashlib.sha256(json.dumps([path.parts[-2:], stamp, list(options), _CODE_STAMP]).encode()).hexdigest()[:20]
    folder = path.parents[1]
    try:
        return dict(json.loads((kept := folder / CACHE / f"{key}.json").read_bytes()))
    except (OSError, ValueError):
        pass
    try:
        reading, picture = reader.call(tasks.inspect, path, choices.keywords(options))
    except HullpairError as error:
        reading, picture = scenes.of_drawing(None, f"{path.name}: {error}"), None
    if picture:
        write_file(picture_file(folder, key), json.dumps(picture).encode())
    write_file(kept, (text := json.dumps(reading | {"picture": key if picture else ""})).encode())
    return dict(json.loads(text))


def picture_file(folder: Path, key: str) -> Path:
    """Where a job keeps the picture of a reading."""
    return folder / CACHE / f"{key}-picture.json"


def remnant(reader: Worker, folder: Path, row: StockListRow) -> Json:
    """The error of a remnant's drawing, if any, and its shape: the part with the longest outline, or None."""
    reading = read(reader, folder / REMNANT_FOLDER / row.file, [*row.options, "--frame=part"])
    return {"error": reading["error"], "shape": max(reading["parts"], key=lambda part: part["length"], default=None)}
