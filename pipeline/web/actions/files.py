"""Actions on what is dropped or pasted: a list is shown first, and then all is taken in as one step."""

import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.errors import InputError
from pipeline.io.tables.cells import FileFinder
from pipeline.paths import for_walking
from pipeline.web.actions.context import Context, action
from pipeline.web.actions.state import worded
from pipeline.web.jobs import adding, choices, names
from pipeline.web.jobs.lists import Choice, ReadList, first_reading
from pipeline.web.jobs.rows import PART_FOLDER, REMNANT_FOLDER, StockListRow, roles_of
from pipeline.web.shop.folder import Shop
from pipeline.web.workers.scenes import Json
from pipeline.wording import counted, some_of

_PASTED = re.compile(r"pasted rows\.txt")
_SAMPLES: dict[str, tuple[str, dict[str, Any], tuple[float, float] | None]] = {
    "brackets": ("brackets.csv", {"spacing": 3.0, "margin": 5.0}, (1000, 600)),
    "kitchen": ("kitchen.csv", {"spacing": 3.2, "margin": 10.0, "cuts": "saw"}, None),
    "glass": ("glass.dxf", {"spacing": 0.0, "margin": 15.0, "cuts": "straight"}, (3210, 2250)),
    "stairs": ("stairs.dxf", {"spacing": 8.0, "margin": 10.0}, (2500, 1250)),
}
"""For each sample: its file, its machine, and its sheet size unless it has a stock list."""


def batch_folder(shop: Shop, screen: str, batch: str) -> Path:
    """The folder in which the files of one drop wait."""
    return shop.incoming(screen) / names.safe_name(batch)


def _finder(context: Context, folder: Path, kind: str) -> FileFinder:
    known = context.job.folder / PART_FOLDER if kind == "job" else context.rack.folder / REMNANT_FOLDER
    return names.finder_in(folder, known)


def _first_reading(context: Context, path: Path, kind: str) -> tuple[ReadList, str]:
    return first_reading(path, kind, _finder(context, path.parent, kind), context.unit, context.shop.habits().lists)


@action()
def preview(
    context: Context, batch: str, file: str, kind: str, choice: Json | None = None, remedy: Sequence[str] = ()
) -> Json:
    """An uploaded list as a table, read as `choice` says with a remedy added, or else as it is guessed to be.

    `kind` is `job` or `stock`; or `any`, which is a job list unless a heading tells of offcuts.
    """
    path = batch_folder(context.shop, context.screen, batch) / names.safe_name(file)
    try:
        if choice:
            read, why = ReadList(path, Choice(**choice).with_remedy(remedy), _finder(context, path.parent, kind)), ""
        else:
            read, why = _first_reading(context, path, kind.replace("any", "job"))
            if kind == "any" and any("offcut" in roles_of(column.heading.text, "stock") for column in read.columns):
                read, why = _first_reading(context, path, "stock")
    except InputError as error:
        raise InputError(str(error).replace(str(path), path.name)) from None
    shown, words = read.shown(), context.words.in_unit("in") if read.is_in_inches else context.words
    earlier = _earlier_rows(context, read) if read.choice.kind == "job" else []
    lines = [line | {"fault": words(line["fault"])} for line in shown["lines"]]
    problems = list(map(words, shown["problems"]))
    return worded(shown, words) | {"why": why, "earlier": len(earlier), "lines": lines, "problems": problems}


def _origin(read: ReadList) -> str:
    """What a list's rows are known by. Two pastes are the same list only if their rows are."""
    return "" if _PASTED.fullmatch(read.path.name) else read.path.name


def _earlier_rows(context: Context, read: ReadList) -> list[Any]:
    return adding.earlier_rows(context.job, read.path.name, list(read.rows.values())) if read.rows else []


@action("add files", shows_drawings=True)
def add_files(context: Context, batch: str, files: list[str], to: str, lists: Mapping[str, Json]) -> None:
    """Take in uploaded files. Drawings that no list names are parts or remnants, as `to` is `job` or `stock`.

    `lists` has for each list its `choice`, whether the user `has_chosen` anything and `skips_bad_rows`, and its `way`:
    `add`, `replace` or, for stock that is only for this job, `own`.
    """
    folder = batch_folder(context.shop, context.screen, batch)
    paths, reads = [folder / names.safe_name(name) for name in dict.fromkeys(files)], []
    for name, told in lists.items():
        choice = Choice(**told["choice"])
        reads.append(
            (
                read := ReadList(folder / names.safe_name(name), choice, _finder(context, folder, choice.kind)),
                told["way"],
            )
        )
        if told.get("skips_bad_rows") and read.rows:
            context.messages += [f"Left out: {problem.replace(str(read.path), name)}" for problem in read.problems]
            read.problems = []
        if told.get("has_chosen") and read.headings and not read.problems:
            context.shop.habits().remember_list(read.headings, {"columns": choice.columns, "unit": choice.unit})
    _take_in(context, [path for path in paths if not names.is_list(path.name)], reads, to)
    context.label = f"add {some_of([_PASTED.sub('the pasted rows', path.name) for path in paths], 3)}"
    shutil.rmtree(for_walking(folder), ignore_errors=True)


def _take_in(context: Context, drawings: Sequence[Path], reads: Sequence[tuple[ReadList, str]], to: str) -> None:
    for read, _ in reads:
        if read.problems:
            raise InputError("\n".join(problem.replace(str(read.path), read.path.name) for problem in read.problems))
    named = {
        k: {r.file for read, _ in reads if read.choice.kind == k for r in read.rows.values()} for k in ("job", "stock")
    }
    loose = [path for path in drawings if not any(path.name in files for files in named.values())]
    of_parts = [path for path in drawings if path.name in named["job"] or (to == "job" and path in loose)]
    job_lists = [(read, way) for read, way in reads if read.choice.kind == "job"]
    if of_parts or job_lists:
        _add_parts(context, of_parts, job_lists)
    for read, way in sorted(reads, key=lambda entry: entry[1] != "replace"):
        if read.choice.kind == "stock" and way == "own":
            adding.add_own_stock(context.job, list(read.rows.values()), read.find)
        elif read.choice.kind == "stock":
            is_first = way == "replace" and read is next(r for r, w in reads if (r.choice.kind, w) == ("stock", way))
            add_to_the_rack(context, list(read.rows.values()), read.find, in_place_of_all=is_first)
    for path in loose if to == "stock" else ():
        remnant = StockListRow(path.stem, path.name, quantity=1, offcut=True)
        add_to_the_rack(context, [remnant], names.finder_in(path.parent))


def add_to_the_rack(
    context: Context, rows: Sequence[StockListRow], find: FileFinder, *, in_place_of_all: bool = False
) -> None:
    """Add rows to the rack. A job that has had only its own stock then draws on these too, and on no others."""
    if context.has_job and not context.job.uses_rack:
        context.job.uses_rack, context.job.rack_off = True, [row.id for row in context.rack.rows]
    context.rack.add(rows, find, in_place_of_all=in_place_of_all)


def _add_parts(context: Context, drawings: Sequence[Path], reads: Sequence[tuple[ReadList, str]]) -> None:
    job, lists, answers = context.job, [], dict[str, Sequence[str]]()
    if not job.parts and job.unit != "in" and reads and all(read.is_in_inches for read, _ in reads):
        job.options = choices.job_options(job.options, {"output_units": "in"})
        context.messages.append("The list is in inches, so the job now is too.")
    for read, way in reads:
        if way == "replace":
            earlier = _earlier_rows(context, read)
            answers |= {row.file: row.options for row in earlier if row.file}
            adding.remove_rows(job, earlier)
        if "banding" in read.choice.answers:
            job.options = choices.job_options(job.options, {"banding": f"{read.choice.answers['banding']} mm"})
        origin = _origin(read)
        lists.append(
            [replace(r, origin=origin, options=r.options or answers.get(r.file, ())) for r in read.rows.values()]
        )
        if left_out := sum(notice.left_out for notice in (*read.log.warnings, *read.log.notes)):
            context.messages.append(f"{read.path.name}: {counted(left_out, 'row')} left out, as its table showed.")
    context.messages += adding.add_parts(job, context.drawings, drawings, lists)
    sources = [*(read.path for read, _ in reads if _origin(read)), *drawings]
    job.name = job.name or next((path.stem for path in sources), "")


@action("try a sample", shows_drawings=True)
def sample(context: Context, sample: str) -> None:
    """Add a sample's parts, with its machine and with stock of its own, so that the rack stays as it is."""
    from pipeline.io.samples import write_samples

    job, (file, options, sheet) = context.job, _SAMPLES[sample]
    job.options, job.machine, job.uses_rack = dict(options), "", False
    job.stock_may_be_the_racks = False
    job.stock_list = [StockListRow(length=sheet[0], width=sheet[1])] if sheet else []
    with tempfile.TemporaryDirectory() as scratch:
        write_samples(folder := Path(scratch))
        for path in folder.glob("parts/*"):
            path.replace(folder / path.name)
        lists = {"job": folder / file} if names.is_list(file) else {}
        lists |= {} if sheet else {"stock": folder / f"{sample}-stock.csv"}
        reads = [(ReadList(path, Choice(kind), names.finder_in(folder)), "own") for kind, path in lists.items()]
        named = {row.file for read, _ in reads for row in read.rows.values()} if "job" in lists else {file}
        _take_in(context, [folder / name for name in sorted(named) if name], reads, "job")
