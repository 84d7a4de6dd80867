"""All that a screen shows, except the pictures of drawings and results, which it fetches when they change."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

from pipeline.web.actions.context import Context
from pipeline.web.jobs import readings
from pipeline.web.jobs.rows import StockListRow
from pipeline.web.shop import plans
from pipeline.web.shop.listing import entries_of
from pipeline.web.shop.machines import Machines, of_the_machine
from pipeline.web.words import PageWords
from pipeline.web.workers.scenes import Json


def state_of(context: Context, *, with_drawings: bool) -> Json:
    """The state of the context's screen. Rows for a whole drawing are first split into parts, and saved."""
    shop, rack = context.shop, context.rack
    planned = plans.planned(folders := shop.job_folders())
    state: Json = {
        "history": shop.history(context.screen).labels(),
        "rack": [row | {"planned": planned.get(row["id"], [])} for row in _stock(context, rack.folder, rack.rows)],
        "rack_problems": rack.problems,
        "rack_folder": str(rack.folder),
    }
    if not context.has_job:
        listed = entries_of(folders) if context.screen == "jobs" else []
        return state | {"options": {"output_units": context.unit}, "jobs": listed}
    job, drawings, machines = context.job, context.drawings, Machines(shop.root)
    if drawings.settle() and not job.problems:
        job.save()
    state |= {
        "name": job.name,
        "folder": str(job.folder),
        "options": job.options,
        "machine": job.machine if job.machine in machines.options else "",
        "is_machine_changed": machines.options.get(job.machine) != of_the_machine(job.options),
        "machines": list(machines.options),
        "problems": job.problems + machines.problems,
        "seen": job.digest_of_rows(),
        "parts": list(map(vars, job.parts)),
        "stock": _stock(context, job.folder, job.stock_list),
        "uses_rack": job.uses_rack,
        "rack_off": job.rack_off,
        "outcome": _outcome(context, planned) if context.outcome.digest else None,
    }
    if with_drawings:
        state["drawings"] = [worded(drawings.reading(*entry), context.words) for entry in drawings.files().items()]
    return state


def worded(shown: Json, words: PageWords) -> Json:
    """A drawing, a list or a result, with its error, its notices and their remedies in the page's words."""

    def notice(old: Json) -> Json:
        remedies = [remedy | {"label": words(remedy["label"])} for remedy in old["remedies"]]
        return old | {"message": words(old["message"]), "remedies": remedies}

    error = {"error": words(shown["error"])} if "error" in shown else {}
    return shown | error | {kind: list(map(notice, shown[kind])) for kind in ("warnings", "notes")}


def _stock(context: Context, folder: Path, rows: Iterable[StockListRow]) -> list[Json]:
    return [vars(row) | (readings.remnant(context.reader, folder, row) if row.file else {}) for row in rows]


def _outcome(context: Context, planned: dict[str, list[Json]]) -> Json:
    outcome, unit = context.outcome, context.unit
    run, edits, cut = outcome.run(), outcome.edits(), outcome.cut()
    takes, rivals = [] if cut else [StockListRow(**row) for row in run.takes], []
    for taken in takes:
        row, jobs = context.rack.row(taken.id), planned.get(taken.id, [])
        others = [job for job in jobs if job["job"] != context.screen]
        if others and row and row.quantity is not None and sum(job["count"] for job in jobs) > row.quantity:
            rivals.append({"id": row.id, "what": row.described(unit), "quantity": row.quantity, "jobs": others})
    return {
        "digest": outcome.digest,
        "made_by": run.made_by,
        "is_stale": outcome.is_stale(context.job) or plans.have_other_rules(takes, context.rack),
        "commands": run.commands(),
        "moves": hashlib.sha256(json.dumps(edits.moved).encode()).hexdigest()[:12] if edits.moved else "",
        "pinned": edits.pinned,
        "cut": {key: value for key, value in cut.items() if key != "changes"} or None,
        "lacking": list(plans.lacking(takes, context.rack, unit)),
        "rivals": rivals,
        "has_set_aside": outcome.has_set_aside(),
    }
