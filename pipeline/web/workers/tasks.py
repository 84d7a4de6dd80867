"""What the workers do: the public commands, in a job's folder, with their answers as plain data."""

import contextlib
import threading
import time
from pathlib import Path
from typing import Any

import pipeline
from pipeline import run, stock
from pipeline.io.inputs import Inputs
from pipeline.io.output.contents import read_output
from pipeline.model import Result, usage
from pipeline.paths import user_path
from pipeline.progress import Progress
from pipeline.settings import Settings, checked
from pipeline.tolerances import without_noise
from pipeline.web.jobs.stored_lists import JOB_LIST
from pipeline.web.workers import layouts, pictures, scenes
from pipeline.web.workers.scenes import Json
from pipeline.web.workers.worker import PipeEnd

OUTPUT = "out"

_BETWEEN_PREVIEWS, _PREVIEW_SHARE = 0.7, 0.1
"""The fewest seconds between previews, and the largest share of the time that they may take."""


class _NoBetterError(Exception):
    """Gives up a run before it writes."""


def get_ready(_: PipeEnd) -> None:
    """Load or compile the kernels, so that the first search need not wait for them."""
    from pipeline import warm_up

    warm_up.made_ready(Settings())


def inspect(_: PipeEnd, file: Path, options: dict[str, Any]) -> tuple[Json, Json | None]:
    """A drawing as the page shows it, with any InputError as its error; and its picture, if it has lines."""
    with contextlib.chdir(file.parent):
        read = Inputs(checked(**options), is_drawn=True).read([user_path(file.name)])
        picture = next((pictures.of_reading(r, read.settings.tolerance) for r in read.readings.values()), None)
        try:
            return scenes.of_drawing(read.job(), ""), picture
        except pipeline.InputError as error:
            return scenes.of_drawing(read.findings(), str(error)), picture


def search(
    pipe: PipeEnd, folder: Path, command: str, options: dict[str, Any], pinned: list[Json], to_beat: list[float] | None
) -> Json | None:
    """Run `pair` or `nest`, sending progress and previews up the pipe, and return the result with its rank.

    It has the keys of the copies at the `pinned` places too. None if the result does not beat the rank `to_beat`, in
    which case nothing is written.
    """
    stop, next_preview, shown = threading.Event(), 0.0, to_beat

    def listen(now: Progress) -> None:
        nonlocal next_preview, shown
        while pipe.poll():
            pipe.recv()
            stop.set()
        news: Json = {"step": now.step, "fraction": now.fraction, "stoppable": now.stoppable}
        if to_beat and now.step.startswith("Writing") and (best := now.best) and _rank(best) >= to_beat:
            raise _NoBetterError
        if now.stoppable and (start := time.monotonic()) >= next_preview:
            if (best := now.best) and (not shown or _rank(best) < shown):
                news["best"], shown = scenes.of_result(best), _rank(best)
            next_preview = start + max(_BETWEEN_PREVIEWS, (time.monotonic() - start) / _PREVIEW_SHARE)
        pipe.send(("news", news))

    with contextlib.chdir(folder), contextlib.suppress(_NoBetterError):
        result = getattr(pipeline, command)(JOB_LIST, OUTPUT, listener=listen, stop=stop, **options)
        return _ranked_scene(result) | {"pinned": layouts.keys_at(result, pinned)}
    return None


def place(_: PipeEnd, folder: Path, answers: list[str], options: dict[str, Any]) -> Json:
    """Run `place` on the job's output, and return the result with its rank."""
    with contextlib.chdir(folder):
        return _ranked_scene(pipeline.place(OUTPUT, answers, **options))


def rename(_: PipeEnd, folder: Path, options: dict[str, Any]) -> Json:
    """Write the job's output again under the name in these options, and return the result with its rank."""
    with contextlib.chdir(folder):
        return _ranked_scene(run.renamed(user_path(OUTPUT), options))


def reopen(_: PipeEnd, folder: Path) -> Json:
    """The result in an output folder that the page did not see being made."""
    return _ranked_scene(read_output(folder / OUTPUT))


def _ranked_scene(result: Result) -> Json:
    return scenes.of_result(result) | {"rank": _rank(result)}


def _rank(result: Result) -> list[float]:
    """Less is better: the parts left out, the cost, the stock used and the cuts; or the area of the rectangles."""
    left = sum(part.area * part.quantity for part in result.parts_left)
    if not result.sheets:
        return [without_noise(result.boxed_area - result.saving)]
    costs = {} if result.stock_size.is_strip else stock.costs(result.stock_items)
    cost, cuts = (
        sum(costs.get(sheet.stock_item, 0) for sheet in result.sheets),
        sum(len(sheet.all_cuts) for sheet in result.sheets),
    )
    return [without_noise(value) for value in (left, cost, usage(result.sheets).area, cuts)]
