"""Everything that an output folder holds, written from one result."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import cast

from pipeline import progress
from pipeline.drawing.entities.entity import Entity
from pipeline.io.dxf.writer import DxfWriter
from pipeline.io.machine.cut_files import CutFileBuilder
from pipeline.io.output import folder, ownership
from pipeline.io.output.lists import cut_lists
from pipeline.io.output.lists.banding import banding_csv
from pipeline.io.output.lists.cut_steps import cuts_csv
from pipeline.io.output.lists.left_over import left_over_files
from pipeline.io.output.lists.placed import parts_csv
from pipeline.io.output.ownership import CLUSTERS, CUT_LIST, PAIRS, REPORT, RESULT, SHEET, STANDARD, digest, sheet_file
from pipeline.io.output.record import result_file
from pipeline.io.packers.exports import export_files, export_notes
from pipeline.io.reports import labels, report
from pipeline.io.reports.figures.pair_figures import PairCurve
from pipeline.model import Cluster, Notice, Result, Sheet

ABOUT_FILES = ("export", "fills-as-outlines", "name-taken")
"""The codes of the notes that are added here."""


def write_output(
    result: Result, curves: Mapping[Cluster, PairCurve], path: Path, inputs: Collection[Path], *, adding_sheets: bool
) -> Result:
    """Write the output folder, and return the result with the names of its files.

    `adding_sheets` says that the result's clusters came from this folder.
    """
    progress.report(f"Writing {path}")
    exports, lists_and_labels = dict(export_files(result)), dict(_lists_and_labels(result))
    with folder.at_rest(path):
        names = ownership.free_names(path, lists_and_labels)
    sheets = [
        sheet_file(k, sheet_format) for sheet_format in result.writing.formats for k, _ in result.numbered_sheets()
    ]
    notes = (*(note for note in result.notes if note.code not in ABOUT_FILES), *dict.fromkeys(_notes(result, names)))
    result = replace(result, notes=notes, files=(*STANDARD, *exports, *names.values(), *sheets))

    def files() -> Iterator[tuple[str, bytes]]:
        digests: dict[str, str] = {}
        for alike, content in _contents(
            result, curves, exports | {names[name]: lists_and_labels[name] for name in lists_and_labels}
        ):
            digests |= dict.fromkeys(alike, digest(content))
            yield from ((name, content) for name in alike)
            progress.advance(len(digests) / len(result.files))
        yield RESULT, result_file.dump(result, digests)

    carried_over = (PAIRS, CUT_LIST, CLUSTERS, *exports) if adding_sheets else ()
    left = folder.replace_output(path, files(), inputs, carried_over=carried_over)
    return replace(result, warnings=(*result.warnings, *(_left_alone(path / name) for name in left)))


def _lists_and_labels(result: Result) -> Iterator[tuple[str, bytes]]:
    if result.sheets:
        yield ownership.LABELS, labels.render(result)
        yield ownership.PLACED, parts_csv(result)
        if result.cutting.style != "any":
            yield ownership.CUTS, cuts_csv(result)
    if any(part.bands for part in result.parts):
        yield ownership.BANDING, banding_csv(result)
    yield from left_over_files(result)


def _notes(result: Result, names: Mapping[str, str]) -> Iterator[Notice]:
    yield from export_notes(result)
    for wanted, name in names.items():
        if name != wanted:
            yield Notice("name-taken", f"the folder has a {wanted} of yours, so that of this job is {name}")
    entities = (cast(Entity, entity) for part in result.parts for entity in part.entities)
    if result.sheets and "dxf-r12" in result.writing.formats and any(entity.kind == "fill" for entity in entities):
        yield Notice("fills-as-outlines", "R12 has no filled areas, so engraved fills are written as their outlines")


def _contents(
    result: Result, curves: Mapping[Cluster, PairCurve], ready: Mapping[str, bytes]
) -> Iterator[tuple[list[str], bytes]]:
    """Each content once, with the names of the files that hold it."""
    yield [PAIRS], cut_lists.pairs_csv(result)
    yield [CUT_LIST], cut_lists.cut_list(result)
    yield [REPORT], report.render(result, curves)
    yield from (([name], content) for name, content in ready.items())
    builder = CutFileBuilder(result.parts, result.writing)
    yield [CLUSTERS], DxfWriter().file(builder.clusters(result.clusters))
    if not result.sheets:
        return
    for sheet_format in result.writing.formats:
        write = _sheet_writer(sheet_format, builder, result)
        for sheet, numbers in result.distinct_sheets().items():
            yield [sheet_file(number, sheet_format) for number in numbers], write(sheet)


def _sheet_writer(sheet_format: str, builder: CutFileBuilder, result: Result) -> Callable[[Sheet], bytes]:
    if sheet_format == "svg":
        from pipeline.io.svg.writer import svg_file

        return lambda sheet: svg_file(builder.sheet(sheet), result.writing.tolerance)
    writer = DxfWriter(is_r12=sheet_format == "dxf-r12")
    format_builder = (
        CutFileBuilder(result.parts, result.writing, is_plain=True) if sheet_format == "dxf-r12" else builder
    )
    return lambda sheet: writer.file(format_builder.sheet(sheet))


def _left_alone(path: Path) -> Notice:
    if SHEET.fullmatch(path.name):
        return Notice(
            "foreign-sheet", f"{path}: this is yours or was edited, so it was left; it is no sheet of this job"
        )
    return Notice("changed-file", f"{path}: this was changed after hullpair wrote it, so it was left as it is")


def read_output(path: Path) -> Result:
    """The result that an output folder holds, once any replacing of its files has been finished or undone."""
    folder.recover(path)
    return result_file.load(path / RESULT)
