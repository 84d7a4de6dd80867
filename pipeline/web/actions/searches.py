"""Actions that run `pair`, `nest` and `place` on the job's files, and keep what is needed to run them again."""

import shutil
from collections.abc import Sequence
from functools import partial
from typing import Any

from pipeline import limits
from pipeline.errors import InputError
from pipeline.io.output.folder import recover, write_file
from pipeline.paths import for_walking
from pipeline.web.actions.context import Context, action
from pipeline.web.actions.files import batch_folder
from pipeline.web.jobs import choices, names
from pipeline.web.jobs.edits import Edits
from pipeline.web.jobs.outcome import ANSWERS, FROM_RACK, PINS, Outcome, Run, remove
from pipeline.web.jobs.rows import REMNANT_FOLDER, StockListRow, as_list
from pipeline.web.jobs.stored_lists import JOB_LIST, STOCK_LIST
from pipeline.web.workers import layouts, tasks
from pipeline.web.workers.runs import Ending, Search
from pipeline.web.workers.scenes import Json

_LONGER = 3
"""What the effort is multiplied by for each further search."""
_LABELS = {"afresh": "{}", "rest": "nest the rest", "hand": "keep the layout", "longer": "search longer"}


def check_uncut(context: Context) -> None:
    """Refuse to change a result that is marked as cut, or that a search is about to replace."""
    context.runs.check_idle(context.screen)
    if context.outcome.cut():
        raise InputError("this job is marked as cut; press “Not cut after all” on its result, or duplicate it in Jobs")


def _options(context: Context, command: str) -> dict[str, Any]:
    """The command's options. The rack's rows are copied into the job, so that the command can be run again later."""
    job, folder = context.job, context.job.folder / FROM_RACK
    options = choices.options_for(command, job.options) | ({"name": job.name} if job.name else {})
    remove(folder)
    if "strip" in options:
        return options
    rows: Sequence[StockListRow] = [row for row in context.rack.rows if job.uses_rack and row.id not in job.rack_off]
    if job.uses_rack and context.rack.problems:
        raise InputError("\n".join(context.rack.problems))
    for file in {row.file for row in rows if row.file}:
        write_file(folder / REMNANT_FOLDER / file, (context.rack.folder / REMNANT_FOLDER / file).read_bytes())
    if rows:
        write_file(folder / STOCK_LIST, as_list(rows, job.unit))
    lists = [f"{FROM_RACK}/{STOCK_LIST}"] * bool(rows) + [STOCK_LIST] * bool(job.stock_list)
    return ({"stock": lists} if lists else {}) | options


@action()
def run(context: Context, command: str, manner: str = "afresh") -> Json:
    """Start `pair` or `nest` in the background. It becomes a step when it has ended with a result.

    The manner is `afresh`; `rest`, which keeps the pins; `hand`, which keeps every part where it is; or `longer`,
    which keeps the pins, searches with more effort, and replaces a result that is still fresh only by a better one.
    """
    context.runs.check_idle()
    check_uncut(context)
    job, outcome, context.label = context.job, context.outcome, _LABELS[manner].format(command)
    if command not in ("pair", "nest") or not job.parts:
        raise InputError("the job has no parts yet; add some first")
    if job.problems:
        raise InputError("\n".join(job.problems))
    job.save(afresh=True)  # So that the lists name only files of this folder.
    job.load()
    context.watch(*outcome.files())
    scene = outcome.scene(context.reader) if outcome.digest and (command == "pair" or manner != "afresh") else None
    if command == "pair" and scene and scene["has_sheets"]:
        outcome.set_aside()
    options, pinned, to_beat = _options(context, command), list[Json](), None
    if command == "nest" and not options.keys() & {"stock", "strip"}:
        raise InputError("the job has no stock yet; choose some under “Stock and machine”")
    remove(job.folder / PINS)
    if command == "nest" and scene and scene["has_sheets"] and (manner == "hand" or outcome.edits().pinned):
        lists = [job.folder / name for name in options.get("stock", [])]
        table, pinned = context.reader.call(layouts.pin_list, outcome.output, outcome.edits(), lists, manner == "hand")
        write_file(job.folder / PINS, table)
        options["pin"] = PINS
    if manner == "longer" and scene and not outcome.is_stale(job) and not outcome.edits().moved:
        options["effort"], to_beat = min(limits.EFFORT, max(_LONGER, outcome.run().next_effort)), scene
    call = {"arguments": [command, JOB_LIST, "-o", tasks.OUTPUT], "options": options}
    record = Run("", "hand" if manner == "hand" else command, job.digest(), [call])
    context.runs.start(Search(job.folder, command, options, pinned, to_beat), partial(_conclude, context, record))
    return {}


def _conclude(context: Context, record: Run, ending: Ending) -> str:
    """Make a step of a search that has written a result, and else put back what was written for it."""
    with context.shop.locked():
        recover(context.outcome.output)
        record.next_effort = record.calls[0]["options"].get("effort", 1) * (1 if ending.was_stopped else _LONGER)
        if ending.scene:
            _keep(context, record, ending.scene)
            context.record()
            return ""
        context.roll_back()
        if ending.is_done:
            (earlier := context.outcome.run()).next_effort = record.next_effort
            context.outcome.save(earlier)
        return context.words(ending.error)


def _keep(context: Context, record: Run, scene: Json) -> None:
    def with_its_rules(taken: Json) -> Json:
        row = context.rack.row(taken["id"])  # The rack is still as it was read before the run.
        return taken | ({"margins": row.margins, "grain": row.grain} if row else {})

    outcome = Outcome(context.outcome.folder)
    record.result, record.takes = outcome.digest, list(map(with_its_rules, scene["takes"]))
    outcome.save(Edits(outcome.digest, pinned=scene.pop("pinned", [])))
    outcome.save(record)
    outcome.keep_scene(scene)
    if record.made_by in ("nest", "hand"):
        outcome.drop_what_is_set_aside()


@action("take in the packer's answer", saves_job=False)
def place(context: Context, batch: str, files: list[str]) -> None:
    """Turn a packer's uploaded answers into sheets."""
    check_uncut(context)
    if not (outcome := context.outcome).digest:
        raise InputError("the job has no cut list yet; make pairs first")
    context.watch(*outcome.files())
    incoming, earlier = batch_folder(context.shop, context.screen, batch), outcome.run()
    answers = [f"{ANSWERS}/{name}" for name in sorted(set(map(names.safe_name, files)))]
    for answer in answers:
        write_file(outcome.folder / answer, (incoming / answer.partition("/")[2]).read_bytes())
    shutil.rmtree(for_walking(incoming), ignore_errors=True)
    scene = context.reader.call(tasks.place, outcome.folder, answers, options := _options(context, "place"))
    calls = [*earlier.calls[:1], {"arguments": ["place", tasks.OUTPUT, *answers], "options": options}]
    _keep(context, Run("", "place", earlier.job, calls, typed=earlier.typed[:1]), scene)
