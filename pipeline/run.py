"""The four commands. Each is a few calls, every one taking the last one's frozen result."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Unpack

from pipeline import limits, progress
from pipeline.errors import InputError, OptionError, refuse_all
from pipeline.io.in_memory import Answer, Input, Shape, Source, sources_of
from pipeline.io.inputs import Inputs
from pipeline.io.output import folder, ownership
from pipeline.io.tables.files.frames import Frame
from pipeline.model import Job, Notice, Result, StockItem
from pipeline.paths import user_path
from pipeline.progress import Listener
from pipeline.settings import (
    InspectOptions,
    NestOptions,
    PairOptions,
    PlaceOptions,
    Settings,
    checked,
    of_bare_fractions,
)

if TYPE_CHECKING:
    from pipeline.planning.outcome import LazyOutcome

# The solver and the writers take a second to import, so they are imported where they are first needed.

FilePath = str | PathLike[str]


_READING_SHARE, _PLANNING_SHARE = 0.08, 0.92
"""Shares of the time that is left, for the progress bar."""
_NESTING: dict[str, dict[str, object]] = {
    "any": {"shape": "true", "max_cluster": limits.PARTS},
    "straight": {"max_cluster": limits.PARTS},
    "saw": {},
}
"""By --cuts, the defaults of nest that differ from those of pair."""
_NO_KERF = Notice(
    "no-kerf", "no --spacing was given, so parts may touch and the width of the cut comes out of them; pass --kerf"
)
_STOPPED = Notice("stopped", "the search was stopped; this is the best result that it had found")


def inspect(
    inputs: "Input | Iterable[Input]",
    *,
    draw: FilePath | None = None,
    listener: Listener | None = None,
    **options: Unpack[InspectOptions],
) -> Job:
    """Read the inputs. `draw` names an SVG file for a picture of them, which is made even if they are refused."""
    if draw is not None and user_path(draw).suffix.lower() != ".svg":
        raise OptionError(f"--draw: {draw} does not end in .svg; the picture is an SVG file, which any browser opens")
    settings = checked(**options)
    with progress.watched(listener):
        read = Inputs(settings, is_drawn=draw is not None).read_stock().read(sources_of(inputs))
        try:
            if draw is not None:
                from pipeline.io.reports.picture import draw_inputs

                folder.write_file(user_path(draw), draw_inputs(read))
            return read.job()
        except InputError as error:
            error.found = read.findings()
            raise


def pair(
    inputs: "Input | Iterable[Input]",
    output: FilePath | None = None,
    *,
    listener: Listener | None = None,
    stop: Event | None = None,
    **options: Unpack[PairOptions],
) -> Result:
    """Cluster the parts for a rectangle packer, and write the output folder if one is named."""
    settings = checked(**options)
    if settings.partial:
        raise OptionError("--partial is for nest; pair makes clusters of all parts")
    if settings.pin:
        raise OptionError("--pin is for nest; pair leaves the places to your packer")
    with progress.watched(listener, stop):
        return _plan(sources_of(inputs), output, settings, options, pack=False)


def nest(
    inputs: "Input | Iterable[Input]",
    output: FilePath | None = None,
    *,
    listener: Listener | None = None,
    stop: Event | None = None,
    **options: Unpack[NestOptions],
) -> Result:
    """Cluster the parts and pack them onto sheets or a strip, and write the output folder if one is named."""
    given = {name: value for name, value in options.items() if value is not None}
    settings = checked(**_NESTING[checked(**given).cuts] | given)
    with progress.watched(listener, stop):
        return _plan(sources_of(inputs), output, settings, options, pack=True)


def place(
    output: FilePath | Result,
    placements: "Answer | Iterable[Answer]",
    *,
    listener: Listener | None = None,
    **options: Unpack[PlaceOptions],
) -> Result:
    """Turn another packer's answer into sheets, in the output folder of `pair`; given its result, nothing is written.

    The stock and the cuts default to those given to `pair`, and the unit of the placements to that of the cut list.
    """
    if unknown := sorted(options.keys() - PlaceOptions.__annotations__):
        raise OptionError(f"place has no option {unknown[0]!r}; it has {', '.join(PlaceOptions.__annotations__)}")
    given = {name: value for name, value in options.items() if value is not None}
    checked(**given)
    with progress.watched(listener):
        return _place(output if isinstance(output, Result) else user_path(output), _answers(placements), given)


def renamed(output: Path, options: Mapping[str, object]) -> Result:
    """Write an output folder again as these options, which differ only in `name` from its own, would have made it."""
    from pipeline.finishing import results
    from pipeline.finishing.hollows import hollow_share
    from pipeline.io.output.contents import read_output

    stored, settings = read_output(output), checked(**options)
    result = replace(stored, writing=stored.writing._replace(name=settings.name))
    if not result.sheets:
        return _write(replace(result, hollow_share=hollow_share(result.parts, settings)), output, ())
    result, faults = results.finished(result)
    refuse_all(faults)
    return _write(replace(result, warnings=stored.warnings, notes=stored.notes), output, ())


def _kerf_notes(settings: Settings, options: Mapping[str, object]) -> tuple[Notice, ...]:
    if settings.common_lines and settings.spacing:
        return (Notice("common-lines", "--common-lines does nothing, since the spacing keeps all parts apart"),)
    is_given = settings.common_lines or any(options.get(name) is not None for name in ("spacing", "kerf"))
    return () if is_given else (_NO_KERF,)


def _answers(given: object) -> list[Path | Frame]:
    if not (sources := sources_of(given)) or any(isinstance(source, Shape) for source in sources):
        raise InputError(
            "the placements are no file and no DataFrame; give one with the columns bin, x, y, w, h and id"
        )
    return [source for source in sources if not isinstance(source, Shape)]


def _place(paired: Path | Result, answers: list[Path | Frame], options: dict[str, object]) -> Result:
    from pipeline import verify
    from pipeline.finishing import results
    from pipeline.finishing.causes import causes
    from pipeline.io.output.contents import read_output
    from pipeline.io.output.record import result_file
    from pipeline.io.packers.placements import read_placements

    result = read_output(paired) if isinstance(paired, Path) else replace(paired, files=())
    if isinstance(paired, Path) and (fault := next(verify.cluster_faults(result), None)):
        raise result_file.damaged(paired / ownership.RESULT, fault)
    limits.check_parts_on_sheets(result.part_count)
    settings = checked(**_options_of(result, options.get("cuts")) | options)
    read = Inputs(replace(settings, units=None)).read_stock()
    if not (stock_items := read.stock_items() or result.exported_for or result.stock_items):
        raise OptionError("the size of the sheets is not known; pass --sheet WxH or --stock FILE")
    settings.check_cuts_suit(stock_items)
    found = read.findings()
    warnings, notes = (
        tuple(dict.fromkeys([*(notice for notice in old if notice.code not in results.ABOUT_SHEETS), *new]))
        for old, new in zip((result.warnings, result.notes), (found.warnings, found.notes), strict=True)
    )
    result = replace(result, cutting=settings.cutting(), writing=settings.writing(), least_offcut=settings.min_offcut)
    result = replace(result, stock_items=stock_items, unpaired=None, warnings=warnings, notes=notes)
    unit, named = settings.units or result.cut_list_units, ", ".join(map(str, answers))
    result, faults = results.finished(replace(result, sheets=read_placements(answers, result, unit), sheet_numbers=()))
    if faults:
        likely = causes(result, unit)
        lines = [*likely, *faults] if likely else [f"{fault}; mend the placements" for fault in faults]
        refuse_all([f"{named}: {line}" for line in lines])
    if isinstance(paired, Result):
        return result
    files = [answer for answer in answers if isinstance(answer, Path)]
    return _write(result, paired, [*files, *read.files], adding_sheets=True)


def _options_of(result: Result, cuts: object) -> dict[str, object]:
    """The options of a stored result that `place` goes on with, unless it is given others."""
    writing, cutting = result.writing, result.cutting
    of_a_saw = {"stages": cutting.stages, "first_cut": cutting.first_cut, "max_fence": cutting.max_fence}
    return {
        "spacing": result.spacing,
        "margins": result.margins,
        "min_offcut": result.least_offcut,
        "cuts": cutting.style,
        **(of_a_saw if cuts in (None, "saw") else {}),
        "output_units": writing.unit,
        "sheet_format": writing.formats,
        "labels": writing.labels,
        "common_lines": writing.common_lines,
        "split_layers": writing.split_layers,
        "role_colors": dict(writing.role_colors),
        "tolerance": writing.tolerance,
        "name": writing.name,
        "label_size": writing.label_size,
    }


def _plan(
    sources: list[Source], output: FilePath | None, settings: Settings, options: Mapping[str, object], *, pack: bool
) -> Result:
    needs_stock = pack or "packingsolver" in settings.export
    no_stock = OptionError("the size of the stock is not known; pass --sheet WxH or --strip H, or --stock FILE")
    has_instance = any(isinstance(source, Path) and source.suffix.lower() == ".json" for source in sources)
    if needs_stock and not settings.names_stock and not has_instance:
        raise no_stock
    settings.cutting()
    read = Inputs(settings, files={settings.pin} if settings.pin else set()).read_stock()
    if output is not None:
        first_sheet = [ownership.sheet_file(1, form) for form in settings.sheet_format] if pack else []
        folder.check_writable(user_path(output), [*ownership.STANDARD, *first_sheet], read.files)
    with progress.stage(_READING_SHARE):
        job = read.read(sources).job()
    notes = job.notes if job.spacing else (*_kerf_notes(settings, options), *job.notes)
    job = replace(job, notes=notes, warnings=(*of_bare_fractions(options, settings), *job.warnings))
    settings = replace(settings, spacing=max(settings.spacing, job.spacing))
    if not (stock_items := read.stock_items()) and needs_stock:
        raise no_stock
    settings.check_cuts_suit(stock_items)
    if settings.pin or settings.keep_together:
        job = _with_fixed_places(job, stock_items, settings)

    from pipeline import warm_up
    from pipeline.finishing import results
    from pipeline.planning import nest, pair

    def result_so_far(make_outcome: "LazyOutcome") -> Result | None:
        outcome = make_outcome()
        return results.result_of(job, outcome, stock_items, settings) if outcome.parts else None

    is_plain = not (pack or settings.names_stock or settings.shape == "true" or settings.max_cluster > 2)
    settings = warm_up.made_ready(settings, for_plain_pairs=is_plain)
    with progress.stage(_PLANNING_SHARE):
        outcomes = (
            nest.outcomes(job.parts, stock_items, settings, job.pins)
            if pack
            else pair.outcomes(job.parts, stock_items, settings)
        )
        with progress.stoppable():
            for make_outcome in outcomes:
                progress.offer(partial(result_so_far, make_outcome))
        with progress.stage(0):
            outcome = make_outcome()
    results.refuse_if_short(outcome, settings, was_stopped=progress.was_stopped())
    progress.report("Checking the result")
    result = results.result_of(job, outcome, stock_items, settings)
    if progress.was_stopped():
        result = replace(result, notes=(_STOPPED, *result.notes))
    if output is not None:
        result = _write(result, user_path(output), read.files)
    progress.offer(lambda: result)
    return result


def _with_fixed_places(job: Job, stock_items: Sequence[StockItem], settings: Settings) -> Job:
    """The job with its pins. Raises InputError with all that is wrong with those, or with what is kept together."""
    from pipeline.io.tables.pin_list import read_pins
    from pipeline.pinning.kits import kit_problems
    from pipeline.pinning.pins import checked_pins

    refuse_all(list(kit_problems(job.parts, settings)))
    if not settings.pin:
        return job
    with progress.stage(_READING_SHARE, "Checking the pins"):
        listed = read_pins(settings.pin, job.parts, stock_items, settings.output_units)
        pins, faults = checked_pins(listed.pins, job.parts, stock_items, settings)
    strictly = [f"{warning.message} (an error under --strict)" for warning in listed.warnings if settings.strict]
    refuse_all([*listed.problems, *(f"{settings.pin}, {fault.message}" for fault in faults), *strictly])
    notes = job.notes if pins else (Notice("pins", f"{settings.pin} has no rows, so nothing is pinned"), *job.notes)
    return replace(job, pins=tuple(pins), warnings=(*listed.warnings, *job.warnings), notes=notes)


def _write(result: Result, output: Path, inputs: Collection[Path], *, adding_sheets: bool = False) -> Result:
    from pipeline.io.output.contents import write_output
    from pipeline.io.reports.figures import pair_figures
    from pipeline.pairing.hull.minimal import added_area_curve

    curves = {}
    for cluster in pair_figures.leading_pairs(result):
        curve = added_area_curve(*(pose.apply(part.hull) for part, pose in cluster.members))
        curves[cluster] = pair_figures.PairCurve(curve.distances, curve.added_areas, curve.translations)
    return write_output(result, curves, output, inputs, adding_sheets=adding_sheets)
