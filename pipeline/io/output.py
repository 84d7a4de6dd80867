"""Everything that an output folder holds, written from one result."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from pipeline import progress
from pipeline.io import cut_lists, folder, report, result_file
from pipeline.io.dxf.writer import DxfWriter
from pipeline.io.exports import export_files
from pipeline.model import Cluster, Notice, Result


def write_output(
    result: Result, curves: Mapping[Cluster, report.Curve], path: Path, inputs: Collection[Path]
) -> Result:
    """Returns the result with the names of its files."""
    progress.report(f"Writing {path}")
    exports = dict(export_files(result))
    sheets = [report.sheet_file(number) for number in range(1, len(result.sheets) + 1)]
    result = replace(
        result, files=(folder.RESULT, "pairs.csv", "clusters.csv", "clusters.dxf", "report.html", *exports, *sheets)
    )

    def files() -> Iterator[tuple[str, bytes]]:
        yield folder.RESULT, result_file.dump(result)
        yield "pairs.csv", cut_lists.pairs_report(result)
        yield "clusters.csv", cut_lists.cut_list(result)
        yield "report.html", report.render(result, curves)
        yield from exports.items()
        writer = DxfWriter(result.parts)
        yield "clusters.dxf", writer.clusters(result.clusters)
        for sheet, numbers in result.distinct_sheets().items():
            content = writer.sheet(sheet)
            yield from ((report.sheet_file(number), content) for number in numbers)

    strangers = [
        Notice(
            "foreign-sheet", f"{path / name}: hullpair did not write this, so it was left; it is no sheet of this job"
        )
        for name in folder.replace_output(path, files(), inputs)
    ]
    return replace(result, warnings=(*result.warnings, *strangers))


def read_output(path: Path) -> Result:
    folder.settle(path)
    return result_file.load(path / folder.RESULT)
