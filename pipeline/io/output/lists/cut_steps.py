"""cuts.csv: the steps that cut each sheet."""

from collections.abc import Iterator

from pipeline.io.output.lists.cut_lists import as_text, table_as_csv
from pipeline.model import Result, Sheet, SubplateLabel
from pipeline.units import in_unit

_COLUMNS = [
    *("sheet", "cut", "stage", "piece", "piece_size", "direction", "fence"),
    *("first", "first_size", "second", "second_size", "from_x", "from_y", "to_x", "to_y", "units", "kind"),
]


def cuts_csv(result: Result) -> bytes:
    """A row for each step of each sheet, with lengths in the output unit."""
    rows = {sheet: list(_rows(sheet, result.writing.unit)) for sheet in result.distinct_sheets()}
    numbered = [(number, *row) for number, sheet in result.numbered_sheets() for row in rows[sheet]]
    return table_as_csv(_COLUMNS, numbered)


def _rows(sheet: Sheet, unit: str) -> Iterator[tuple[object, ...]]:
    def cells(label: SubplateLabel) -> tuple[str, str]:
        return as_text(label.name), " x ".join(in_unit(side, unit) for side in label.size) if any(label.size) else ""

    for number, step in enumerate(sheet.steps, 1):
        fence = "" if step.fence is None else in_unit(step.fence, unit)
        ends = (in_unit(value, unit) for value in (*step.cut.start, *step.cut.end))
        row = number, step.stage, *cells(step.subplate), step.direction, fence, *cells(step.first), *cells(step.second)
        yield *row, *ends, unit, step.kind
