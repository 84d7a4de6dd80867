"""Actions on whole jobs, and undo and redo."""

import shutil

from pipeline.errors import HullpairError, InputError
from pipeline.paths import for_walking
from pipeline.web.actions.context import Context, action
from pipeline.web.jobs.drawings import Drawings
from pipeline.web.jobs.outcome import Outcome
from pipeline.web.jobs.store import INPUTS, StoredJob
from pipeline.web.shop.plans import title_of
from pipeline.web.workers import tasks
from pipeline.web.workers.scenes import Json

_LONGEST_NAME, _MOST_PICTURED = 100, 6


@action(shows_drawings=True)
def show(_: Context) -> None:
    """Change nothing."""


@action(shows_drawings=True)
def step_back(context: Context, way: str, stamp: str) -> None:
    """`undo` or `redo` the screen's last step. `stamp` is that of the history that the page shows."""
    context.runs.check_idle(context.screen if context.has_job else None)
    if (history := context.shop.history(context.screen)).labels()["stamp"] != stamp:
        raise InputError("another window has changed something since; look again")
    label = history.go(way, context.rack)
    context.messages.append(f"{'Undone' if way == 'undo' else 'Done again'}: {label}.")


@action("rename the job")
def rename(context: Context, name: str) -> None:
    """Give the job this name."""
    context.job.name = " ".join(str(name).split())[:_LONGEST_NAME]
    if not context.runs.is_running(context.screen):
        put_name_on_the_result(context)


def put_name_on_the_result(context: Context) -> None:
    """Write the report and the labels again if they have another name than the job, unless it is cut."""
    outcome = Outcome(context.job.folder)
    if not outcome.digest or outcome.cut():
        return
    run = outcome.run()
    if all(call["options"].get("name", "") == context.job.name for call in run.calls):
        return
    context.watch(*outcome.files())
    for call in run.calls:
        call["options"].pop("name", None)
        call["options"] |= {"name": context.job.name} if context.job.name else {}
    try:
        scene = context.reader.call(tasks.rename, outcome.folder, run.calls[0]["options"])
    except HullpairError as error:
        context.messages.append(f"The report keeps the old name: {error}")
        return
    edits, outcome = outcome.edits(), Outcome(outcome.folder)
    run.result = edits.result = outcome.digest
    outcome.keep_scene(scene)
    outcome.save(run)
    outcome.save(edits)


@action()
def card(context: Context, job: str) -> Json:
    """A job's picture and a line about it: its first sheet or cluster, or else its first parts."""
    stored, outcome = context.shop.job(job), Outcome(context.shop.folder_of(job))
    if outcome.digest:
        scene = outcome.scene(context.reader)
        view = scene["views"][0]
        shapes = {str(part["part"]): scene["shapes"][str(part["part"])] for part in view["parts"]}
        return {"about": scene["headline"], "view": view, "shapes": shapes}
    drawings, pictured = Drawings(stored, context.reader), list[Json]()
    for row in stored.parts[:_MOST_PICTURED]:
        parts = drawings.reading(row.file, [row])["parts"] if row.file else [{"size": (row.length, row.width)}]
        pictured += [part for part in parts if row.part in ("", part.get("id"))][:1]
    return {"about": "Not run yet", "parts": pictured}


@action("duplicate a job")
def duplicate(context: Context, job: str) -> None:
    """Make a new job with another's parts, stock and options, and without its result."""
    source, folder = context.shop.folder_of(job), context.shop.root / context.shop.new_id()
    context.watch(folder)
    folder.mkdir()
    for path in (path for name in INPUTS if (path := source / name).exists()):
        if path.is_dir():
            shutil.copytree(for_walking(path), for_walking(folder / path.name))
        else:
            shutil.copy(path, folder)
    copy, titles = StoredJob(folder), set(map(title_of, context.shop.job_folders()))
    stem = title_of(source)[: _LONGEST_NAME - len(" (1000)")]
    copy.name = next(name for k in range(2, len(titles) + 3) if (name := f"{stem} ({k})") not in titles)
    if copy.stock_may_be_the_racks:
        # Its offcuts were the shop's, and are on the rack if they are still there.
        own = [row for row in copy.stock_list if not (row.offcut or context.rack.twin_of(row))]
        copy.stock_list, copy.uses_rack, copy.stock_may_be_the_racks = own, True, False
    copy.save()
    context.label = f"duplicate {title_of(source)}"


@action("delete a job")
def delete(context: Context, job: str) -> None:
    """Delete a job's folder. The rack stays as it is."""
    if context.has_job:
        raise InputError("a job is deleted from the list of jobs")
    context.runs.check_idle(job)
    context.watch(folder := context.shop.folder_of(job))
    context.label = f"delete {title_of(folder)}"
    context.shop.delete(job)
