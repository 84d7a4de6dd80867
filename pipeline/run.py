"""The four commands. Each is a few calls, every one taking the last one's frozen result."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Unpack

from pipeline import limits, progress
from pipeline.errors import HullpairError, OptionError, refuse_all
from pipeline.io import folder
from pipeline.io.inputs import Inputs
from pipeline.model import Job, Result
from pipeline.settings import Length, PairOptions, ReadOptions, Settings, checked

# The solver and the writers take a second to import, so they are imported where they are first needed.

FilePath = str | PathLike[str]
Files = FilePath | Sequence[FilePath]


def inspect(inputs: Files, *, draw: FilePath | None = None, **options: Unpack[ReadOptions]) -> Job:
    """Read the inputs. `draw` names an SVG file for a picture of them, which is made even if they are refused."""
    if draw is not None and Path(draw).suffix.lower() != ".svg":
        raise OptionError(f"--draw: {draw} does not end in .svg; the picture is an SVG file, which any browser opens")
    read = Inputs(checked(**options)).read(_paths(inputs))
    if draw is not None:
        from pipeline.io.picture import draw_inputs

        folder.write_file(Path(draw), draw_inputs(read))
    return read.job()


def pair(inputs: Files, output: FilePath | None = None, **options: Unpack[PairOptions]) -> Result:
    """Cluster the parts for a rectangle packer, and write the output folder if one is named."""
    return _plan(inputs, output, checked(**options), pack=False)


def nest(inputs: Files, output: FilePath | None = None, **options: Unpack[PairOptions]) -> Result:
    """Cluster the parts and pack them onto sheets or a strip, and write the output folder if one is named."""
    given = {name: value for name, value in options.items() if value is not None}
    return _plan(inputs, output, checked(**{"shape": "true", "max_cluster": limits.PARTS, **given}), pack=True)


def place(
    output: FilePath,
    placements: Files,
    *,
    sheet: str | tuple[Length, Length] | None = None,
    strip: Length | None = None,
    units: str | None = None,
) -> Result:
    """Turn another packer's answer into sheets, in the output folder of `pair`.

    The stock defaults to the one given to `pair`, and the unit of the placements to that of the cut list.
    """
    from pipeline import planning, verify
    from pipeline.io import result_file
    from pipeline.io.output import read_output
    from pipeline.io.placements import read_placements

    settings, answers = checked(sheet=sheet, strip=strip, units=units), _paths(placements)
    result = read_output(Path(output))
    if fault := next(verify.cluster_faults(result), None):
        raise result_file.damaged(Path(output, folder.RESULT), fault)
    planning.check_count(result.part_count)
    stock = replace(settings, margin=result.margin).stock() if sheet or strip else result.stock
    if not stock.is_known:
        raise OptionError("the size of the sheets is not known; pass --sheet WxH")
    sheets = read_placements(answers, result, stock, settings.units or result.cut_list_units)
    # The stock that the exports were scaled for stays on record, so that their answers can be placed again.
    result = replace(result, sheets=sheets, stock=result.stock if result.exports else stock, unpaired=None)
    source = ", ".join(map(str, answers))
    refuse_all([f"{source}: {fault}; mend the placements" for fault in verify.sheet_faults(result)])
    return _write(result, Path(output), answers)


def _paths(given: Files) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else list(map(Path, given))


def _plan(inputs: Files, output: FilePath | None, settings: Settings, *, pack: bool) -> Result:
    paths = _paths(inputs)
    needs_stock = pack or "packingsolver" in settings.export
    no_stock = OptionError("the size of the stock is not known; pass --sheet WxH or --strip H")
    if needs_stock and not settings.stock().is_known and not any(path.suffix.lower() == ".json" for path in paths):
        raise no_stock
    if output is not None:
        folder.check_writable(Path(output))
    read = Inputs(settings).read(paths)
    job = read.job()
    stock = settings.stock(job.strip_height)
    if needs_stock and not stock.is_known:
        raise no_stock

    from pipeline import planning, verify, warm_up

    warm_up.compile_kernels()
    clusters, sheets, unpaired = (planning.plan_sheets if pack else planning.plan_clusters)(job.parts, stock, settings)
    result = Result(
        parts=job.parts,
        clusters=clusters,
        spacing=settings.spacing,
        margin=settings.margin,
        stock=stock,
        sheets=sheets,
        unpaired=unpaired,
        warnings=job.warnings,
        notes=job.notes,
        exports=settings.export,
        cut_list_units=settings.cut_list_units,
    )
    progress.report("Checking the result")
    if faults := [*verify.cluster_faults(result), *(verify.sheet_faults(result) if pack else ())]:
        raise HullpairError(
            f"the result failed its own check, so nothing was written ({faults[0]}); please report this job"
        )
    return result if output is None else _write(result, Path(output), read.files)


def _write(result: Result, output: Path, inputs: Collection[Path]) -> Result:
    from pipeline.io import report
    from pipeline.io.output import write_output
    from pipeline.pairing.minimal import added_area_curve

    curves = {}
    for cluster in report.leading_pairs(result):
        curve = added_area_curve(*(pose.apply(part.hull) for part, pose in cluster.members))
        curves[cluster] = report.Curve(curve.distances, curve.added_areas, curve.translations)
    return write_output(result, curves, output, inputs)
