"""Actions on a result: show it, move and pin its parts, and mark it as cut."""

import json
from dataclasses import asdict
from datetime import date

from pipeline.errors import InputError
from pipeline.web.actions.context import Context, action
from pipeline.web.actions.jobs import put_name_on_the_result
from pipeline.web.actions.searches import check_uncut
from pipeline.web.actions.state import worded
from pipeline.web.jobs.edits import Edits
from pipeline.web.jobs.outcome import CUT
from pipeline.web.shop import plans
from pipeline.web.shop.rack import RowChange
from pipeline.web.workers import layouts
from pipeline.web.workers.scenes import Json


@action()
def result(context: Context) -> Json:
    """The job's result as the page draws it, which is None if it has none."""
    if not context.outcome.digest:
        return {"result": None}
    scene, words = context.outcome.scene(context.reader), context.words
    summary = [(heading, words(text) if heading == "Try" else text) for heading, text in scene["summary"]]
    return {"result": worded(scene, words) | {"summary": summary, "digest": context.outcome.digest}}


@action()
def moved_sheets(context: Context) -> Json:
    """The sheets on which parts have been moved, as the page draws them, with what is wrong with each."""
    shown = context.reader.call(layouts.views, context.outcome.output, context.outcome.edits())
    for view in shown["views"]:
        view["faults"] = list(dict.fromkeys(map(context.words, view["faults"])))
    return dict(shown)


def _edits(context: Context, digest: str) -> Edits:
    """The edits of the result that the page shows, about to be changed."""
    check_uncut(context)
    if digest != context.outcome.digest:
        raise InputError("the result was changed in another window; look again")
    context.watch(*context.outcome.files())
    return context.outcome.edits()


@action()
def probe(context: Context, key: str, shift: list[float], reach: float) -> Json:
    """Where a part that is being dragged would come to lie, and whether it may."""
    return dict(context.reader.call(layouts.probe, context.outcome.output, context.outcome.edits(), key, shift, reach))


@action("move a part", saves_job=False)
def move(context: Context, digest: str, key: str, how: Json) -> None:
    """Move or turn a part, or take it to another sheet, as `layouts.move` has it."""
    context.outcome.save(context.reader.call(layouts.move, context.outcome.output, _edits(context, digest), key, how))
    context.label = "turn a part" if how.keys() & {"turn", "angle"} else context.label


@action("pin", saves_job=False)
def pin(context: Context, digest: str, keys: list[str], is_pinned: bool) -> None:
    """Pin one part or those of a sheet, or set them free."""
    edits, context.label = _edits(context, digest), "pin" if is_pinned else "unpin"
    context.outcome.save(context.reader.call(layouts.pin, context.outcome.output, edits, keys, is_pinned))


@action("discard the moves", saves_job=False)
def discard_moves(context: Context, digest: str) -> None:
    """Put every part back where the result has it."""
    edits = _edits(context, digest)
    context.outcome.save(Edits(digest, pinned=[key for key in edits.pinned if key not in edits.moved]))


@action("go back to the sheets", saves_job=False)
def back_to_the_sheets(context: Context, digest: str) -> None:
    """Put the sheets that pairs have replaced back in their place."""
    _edits(context, digest)
    if not context.outcome.has_set_aside():
        raise InputError("there are no earlier sheets; reload the page")
    context.outcome.bring_back()
    put_name_on_the_result(context)


@action("mark as cut", saves_job=False)
def mark_as_cut(context: Context, digest: str) -> None:
    """Take the result's sheets off the rack and put its offcuts in, once."""
    if context.outcome.cut():
        raise InputError("this job is marked as cut already")
    _edits(context, digest).check_unmoved()
    _cut(context, keeps_own_offcuts=context.job.stock_may_be_the_racks)


def _cut(context: Context, *, keeps_own_offcuts: bool) -> None:
    outcome, rack, by_likeness = context.outcome, context.rack, context.job.stock_may_be_the_racks
    if not (scene := outcome.scene(context.reader))["takes"]:
        raise InputError("this result takes nothing from the rack")
    uncut = list(rack.rows)
    record = plans.cut(outcome, scene, rack, by_likeness=by_likeness, keeps_own_offcuts=keeps_own_offcuts)
    record |= {"date": date.today().isoformat(), "changes": list(map(asdict, rack.changes(uncut)))}
    context.texts[outcome.folder / CUT] = json.dumps(record, indent=1)


@action("put the offcuts in the rack", saves_job=False)
def keep_own_offcuts(context: Context) -> None:
    """Put the offcuts of a cut job's own stock into the rack as well."""
    mark_as_not_cut(context)
    _cut(context, keeps_own_offcuts=True)


@action("mark as not cut", saves_job=False)
def mark_as_not_cut(context: Context) -> None:
    """Put the result's sheets back on the rack, and take its offcuts off."""
    if not (cut := context.outcome.cut()):
        raise InputError("this job is not marked as cut")
    try:
        context.rack.take_back([RowChange.read(change) for change in cut["changes"]])
    except InputError as error:
        raise InputError(f"{error}; first take that back") from None
    context.texts[context.outcome.folder / CUT] = None
