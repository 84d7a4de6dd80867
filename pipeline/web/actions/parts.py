"""Actions on the rows of the job list, and on the job's options."""

from dataclasses import replace
from typing import Any

from pipeline.web.actions.context import Context, action
from pipeline.web.actions.drawings import remove_file
from pipeline.web.jobs import choices
from pipeline.web.jobs.rows import PartRow
from pipeline.web.jobs.typed import edited


@action("add a rectangle")
def add_rectangle(context: Context, cells: dict[str, Any]) -> None:
    """Add a rectangular part from typed cells."""
    context.job.parts.append(edited(PartRow(quantity=1), cells, context.unit))


@action("change a part")
def edit_parts(context: Context, at: list[int], cells: dict[str, Any], seen: str) -> None:
    """Put the typed cells into the rows at these places. `seen` is the digest of the rows that the page shows."""
    context.check_seen(seen)
    parts = context.job.parts
    for k in at:
        parts[k] = edited(parts[k], cells, context.unit)
    if "group" in cells:
        context.job.parts = [replace(row, place=place) for place, row in enumerate(parts)]
    whose = parts[at[0]].name or "a part" if len(at) == 1 else f"{len(at)} parts"
    context.label = f"change the {' and '.join(cells)} of {whose}"


@action("remove a part", shows_drawings=True)
def remove_part(context: Context, at: int, seen: str) -> None:
    """Remove a row of the job list, and its drawing if no other row uses that."""
    context.check_seen(seen)
    row = context.job.parts.pop(at)
    if row.file and row.file not in context.drawings.files():
        remove_file(context, row.file)
    context.label = f"remove {row.name or 'a part'}"


@action("change a setting", shows_drawings=True)
def options(context: Context, options: dict[str, Any]) -> None:
    """Change the job's options, and remember them for new jobs. Without a job, only the unit can be changed."""
    habits = context.shop.habits()
    if not context.has_job:
        habits.remember_setup(choices.job_options(habits.options, options), habits.machine)
        return
    job = context.job
    job.options = choices.job_options(job.options, options)
    if "keep_together" in options:
        for file, rows in context.drawings.files().items():
            context.drawings.put(file, rows)
        if job.options.get("keep_together"):
            context.messages.append("Each drawing with several parts is now one row. Check how many sets it has.")
    if options.keys() - {*choices.OF_ONE_JOB}:
        habits.remember_setup(job.options, job.machine)
