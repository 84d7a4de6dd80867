"""The lists that the page has saved, read back as rows. Someone may have edited them since."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from pipeline.drawing.diagnostics.log import Log
from pipeline.errors import InputError
from pipeline.io.tables.job_list import read_job_list
from pipeline.io.tables.stock_list import read_stock_list
from pipeline.settings import Settings
from pipeline.web.jobs import names
from pipeline.web.jobs.rows import PartRow, StockListRow

JOB_LIST, STOCK_LIST = "job.csv", "stock.csv"

_Row = TypeVar("_Row")


class StoredRows(NamedTuple, Generic[_Row]):
    """A saved list as it was read."""

    rows: list[_Row]
    problems: list[str]
    is_whole: bool
    """Whether nothing would be lost if the file were written again from the rows."""


def part_rows(path: Path, drawings: Path) -> StoredRows[PartRow]:
    """The rows of a job list whose drawings are in this folder; none if there is no such file."""
    return _read(path, drawings, read_job_list, PartRow.of)


def stock_rows(path: Path, drawings: Path) -> StoredRows[StockListRow]:
    """The rows of a stock list whose remnants are in this folder; none if there is no such file."""
    return _read(path, drawings, read_stock_list, StockListRow.of)


def _read(path: Path, drawings: Path, read: Callable[..., Any], as_row: Callable[[Any], _Row]) -> StoredRows[_Row]:
    if not path.exists():
        return StoredRows([], [], True)
    try:
        listing = read(path, Settings(), log := Log(path.name), names.finder_in(drawings))
    except InputError as error:
        is_only_a_header = "has a header but no rows to use; add some" in str(error)
        return StoredRows([], [] if is_only_a_header else [str(error)], False)
    is_whole = not listing.problems and not any(notice.left_out for notice in (*log.notes, *log.warnings))
    return StoredRows(list(map(as_row, listing.entries)), listing.problems, is_whole)
