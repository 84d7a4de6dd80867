"""Everything that an output folder holds, written from one result."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from pipeline import progress
from pipeline.io.dxf.writer import DxfWriter
from pipeline.io.output import cut_lists, folder, report, result_file
from pipeline.io.output.cut_steps import cuts_csv
from pipeline.io.output.left_over import left_over_files
from pipeline.io.output.ownership import (
    CLUSTERS,
    CUT_LIST,
    CUTS,
    PAIRS,
    REPORT,
    RESULT,
    SHEET,
    STANDARD,
    digest,
    sheet_file,
)
from pipeline.io.packers.exports import export_files, export_notes
from pipeline.model import Cluster, Notice, Result


def write_output(
    result: Result, curves: Mapping[Cluster, report.Curve], path: Path, inputs: Collection[Path], *, adding_sheets: bool
) -> Result:
    """Returns the result with the names of its files. `adding_sheets` says that its clusters came from this folder."""
    progress.report(f"Writing {path}")
    exports, lists = dict(export_files(result)), dict(left_over_files(result))
    if result.sheets and result.cutting.style != "any":
        lists = {CUTS: cuts_csv(result)} | lists
    sheets = [sheet_file(number) for number in range(1, len(result.sheets) + 1)]
    notes = tuple(dict.fromkeys([*result.notes, *export_notes(result)]))
    result = replace(result, notes=notes, files=(*STANDARD, *exports, *lists, *sheets))

    def files() -> Iterator[tuple[str, bytes]]:
        digests: dict[str, str] = {}
        for names, content in _contents(result, curves, exports | lists):
            digests |= dict.fromkeys(names, digest(content))
            yield from ((name, content) for name in names)
            progress.advance(len(digests) / len(result.files))
        yield RESULT, result_file.dump(result, digests)

    carried_over = (PAIRS, CUT_LIST, CLUSTERS, *exports) if adding_sheets else ()
    left = folder.replace_output(path, files(), inputs, carried_over=carried_over)
    return replace(result, warnings=(*result.warnings, *(_left_alone(path / name) for name in left)))


def _contents(
    result: Result, curves: Mapping[Cluster, report.Curve], ready: Mapping[str, bytes]
) -> Iterator[tuple[list[str], bytes]]:
    """Each content once, with the names of the files that hold it."""
    yield [PAIRS], cut_lists.pairs_csv(result)
    yield [CUT_LIST], cut_lists.cut_list(result)
    yield [REPORT], report.render(result, curves)
    yield from (([name], content) for name, content in ready.items())
    writer = DxfWriter(result.parts)
    yield [CLUSTERS], writer.clusters(result.clusters)
    for sheet, numbers in result.distinct_sheets().items():
        yield list(map(sheet_file, numbers)), writer.sheet(sheet)


def _left_alone(path: Path) -> Notice:
    if SHEET.fullmatch(path.name):
        return Notice(
            "foreign-sheet", f"{path}: this is yours or was edited, so it was left; it is no sheet of this job"
        )
    return Notice("changed-file", f"{path}: this was changed after hullpair wrote it, so it was left as it is")


def read_output(path: Path) -> Result:
    folder.settle(path)
    return result_file.load(path / RESULT)
