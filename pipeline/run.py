"""The four commands. Each is a few calls, every one taking the last one's frozen result."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Unpack

from pipeline import limits, progress, verify
from pipeline.errors import HullpairError, OptionError, refuse_all
from pipeline.io.inputs import Inputs
from pipeline.io.output import folder, ownership
from pipeline.model import Job, Notice, Result, Stock
from pipeline.progress import Listener
from pipeline.settings import Length, PairOptions, ReadOptions, Settings, checked

if TYPE_CHECKING:
    from pipeline.planning.jobs import Outcome

# The solver and the writers take a second to import, so they are imported where they are first needed.

FilePath = str | PathLike[str]
Files = FilePath | Sequence[FilePath]


_READING_SHARE, _PLANNING_SHARE = 0.08, 0.92
"""Of the time that is left, for the progress bar."""
_STOPPED = Notice("stopped", "the search was stopped; this is the best result that it had found")


def inspect(
    inputs: Files, *, draw: FilePath | None = None, listener: Listener | None = None, **options: Unpack[ReadOptions]
) -> Job:
    """Read the inputs. `draw` names an SVG file for a picture of them, which is made even if they are refused."""
    if draw is not None and Path(draw).suffix.lower() != ".svg":
        raise OptionError(f"--draw: {draw} does not end in .svg; the picture is an SVG file, which any browser opens")
    settings = checked(**options)
    with progress.watched(listener):
        read = Inputs(settings).read(_paths(inputs))
        if draw is not None:
            from pipeline.io.output.picture import draw_inputs

            folder.write_file(Path(draw), draw_inputs(read))
        return read.job()


def pair(
    inputs: Files,
    output: FilePath | None = None,
    *,
    listener: Listener | None = None,
    stop: Event | None = None,
    **options: Unpack[PairOptions],
) -> Result:
    """Cluster the parts for a rectangle packer, and write the output folder if one is named."""
    settings = checked(**options)
    with progress.watched(listener, stop):
        return _plan(_paths(inputs), output, settings, pack=False)


def nest(
    inputs: Files,
    output: FilePath | None = None,
    *,
    listener: Listener | None = None,
    stop: Event | None = None,
    **options: Unpack[PairOptions],
) -> Result:
    """Cluster the parts and pack them onto sheets or a strip, and write the output folder if one is named."""
    given = {name: value for name, value in options.items() if value is not None}
    settings = checked(**{"shape": "true", "max_cluster": limits.PARTS, **given})
    with progress.watched(listener, stop):
        return _plan(_paths(inputs), output, settings, pack=True)


def place(
    output: FilePath,
    placements: Files,
    *,
    sheet: str | tuple[Length, Length] | None = None,
    strip: Length | None = None,
    units: str | None = None,
    listener: Listener | None = None,
) -> Result:
    """Turn another packer's answer into sheets, in the output folder of `pair`.

    The stock defaults to the one given to `pair`, and the unit of the placements to that of the cut list.
    """
    settings = checked(sheet=sheet, strip=strip, units=units)
    with progress.watched(listener):
        return _place(Path(output), _paths(placements), settings)


def _paths(given: Files) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else list(map(Path, given))


def _place(output: Path, answers: list[Path], settings: Settings) -> Result:
    from pipeline.io.output import result_file
    from pipeline.io.output.contents import read_output
    from pipeline.io.packers.placements import read_placements
    from pipeline.planning.jobs import check_count

    result = read_output(output)
    if fault := next(verify.cluster_faults(result), None):
        raise result_file.damaged(output / ownership.RESULT, fault)
    check_count(result.part_count)
    stock = replace(settings, margin=result.margin).stock() if settings.sheet or settings.strip else result.stock
    if not stock.is_known:
        raise OptionError("the size of the sheets is not known; pass --sheet WxH")
    sheets = read_placements(answers, result, stock, settings.units or result.cut_list_units)
    # The stock that the exports were scaled for stays on record, so that their answers can be placed again.
    result = replace(result, sheets=sheets, stock=result.stock if result.exports else stock, unpaired=None)
    source = ", ".join(map(str, answers))
    refuse_all([f"{source}: {fault}; mend the placements" for fault in verify.sheet_faults(result, stock)])
    return _write(result, output, answers, adding_sheets=True)


def _plan(paths: list[Path], output: FilePath | None, settings: Settings, *, pack: bool) -> Result:
    needs_stock = pack or "packingsolver" in settings.export
    no_stock = OptionError("the size of the stock is not known; pass --sheet WxH or --strip H")
    if needs_stock and not settings.stock().is_known and not any(path.suffix.lower() == ".json" for path in paths):
        raise no_stock
    if output is not None:
        first_sheet = [ownership.sheet_file(1)] if pack else []
        folder.check_writable(Path(output), [*ownership.STANDARD, *first_sheet])
    with progress.stage(_READING_SHARE):
        read = Inputs(settings).read(paths)
        job = read.job()
    settings = replace(settings, spacing=max(settings.spacing, job.spacing))
    stock = settings.stock(job.strip_height)
    if needs_stock and not stock.is_known:
        raise no_stock

    from pipeline import warm_up
    from pipeline.planning import jobs

    def offer(make: "Callable[[], Outcome]") -> None:
        progress.offer(lambda: _checked(job, make(), stock, settings, pack=pack))

    settings = warm_up.made_ready(settings)
    with progress.stage(_PLANNING_SHARE):
        outcome = (jobs.plan_sheets if pack else jobs.plan_clusters)(job.parts, stock, settings, offer)
    progress.report("Checking the result")
    result = _checked(job, outcome, stock, settings, pack=pack)
    if progress.was_stopped():
        result = replace(result, notes=(_STOPPED, *result.notes))
    if output is not None:
        result = _write(result, Path(output), read.files)
    progress.offer(lambda: result)
    return result


def _checked(job: Job, outcome: "Outcome", stock: Stock, settings: Settings, *, pack: bool) -> Result:
    result = Result(
        parts=job.parts,
        clusters=outcome.clusters,
        spacing=settings.spacing,
        margin=settings.margin,
        stock=stock,
        sheets=outcome.sheets,
        unpaired=outcome.unpaired,
        warnings=job.warnings,
        notes=job.notes,
        exports=settings.export,
        cut_list_units=settings.cut_list_units,
    )
    if faults := [*verify.cluster_faults(result), *(verify.sheet_faults(result, stock) if pack else ())]:
        raise HullpairError(
            f"the result failed its own check, so nothing was written ({faults[0]}); please report this job"
        )
    return result


def _write(result: Result, output: Path, inputs: Collection[Path], *, adding_sheets: bool = False) -> Result:
    from pipeline.io.output import report
    from pipeline.io.output.contents import write_output
    from pipeline.pairing.hull.minimal import added_area_curve

    curves = {}
    for cluster in report.leading_pairs(result):
        curve = added_area_curve(*(pose.apply(part.hull) for part, pose in cluster.members))
        curves[cluster] = report.Curve(curve.distances, curve.added_areas, curve.translations)
    return write_output(result, curves, output, inputs, adding_sheets=adding_sheets)
