"""A file's rows of cells: CSV in any encoding and dialect, and workbooks."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

from pipeline import limits
from pipeline.errors import InputError
from pipeline.io.code_pages import likely_code_pages
from pipeline.io.files import read_bytes, unicode_text
from pipeline.io.tables.files.frames import Frame
from pipeline.io.tables.files.marks import MERGED
from pipeline.io.tables.files.workbooks import OLE, ZIP, too_many_cells, worksheets

_DELIMITERS = ",;\t|"
_LINES_ABOVE_HEADER = 50

Line = tuple[int, list[str]]
"""A row's number in the file, from 1, and its cells."""


@dataclass
class Grid:
    """One way to see a file as rows: a worksheet, or a text in one code page and with one delimiter."""

    read: Callable[[], Iterable[Line]]
    decimal_mark: str = "."
    """The one that its kind of file suggests."""
    code_page: str = ""
    odds: float = 0.0
    """The log10 of the odds of `code_page`."""
    worksheet: str = ""
    is_hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    """By their numbers from 1."""
    geometries: Mapping[int, object] = field(default_factory=dict)
    """For a table in memory that has a column of shapes: that of each line."""

    @cached_property
    def head(self) -> list[Line]:
        """The first rows that have anything in them, among which a header is looked for."""
        try:
            return list(islice(_filled(self.read()), _LINES_ABOVE_HEADER))
        except _BrokenLineError:
            return []

    def rows(self) -> list[Line]:
        """All rows that have anything in them. Raises InputError if they are too many, or a quote is left open."""
        return list(_filled(list(self.read())))


class _BrokenLineError(InputError):
    """A text cannot be split with one delimiter, though it may with another."""


def where(source: Path | Frame, line: int) -> str:
    """The place of a row, for a message: a file's line, or a DataFrame's index."""
    if isinstance(source, Path):
        return f"{source}, line {line}"
    return f"{source}, row {source.label(line)}" if line >= 0 else str(source)


def grids(source: Path | Frame, encoding: str | None = None) -> Iterator[list[Grid]]:
    """For each likely code page, the likeliest first, a grid for each delimiter; or once, those of the worksheets."""
    if isinstance(source, Frame):
        return iter([[Grid(source.lines, geometries=source.geometries())]])
    return _grids_of_file(source, encoding)


def _grids_of_file(path: Path, encoding: str | None) -> Iterator[list[Grid]]:
    data = read_bytes(path, limits.TABLE_BYTES)
    if data.startswith((ZIP, OLE)):
        yield [
            Grid(
                sheet.rows.items,
                worksheet=sheet.name,
                is_hidden=sheet.is_hidden,
                hidden_rows=sheet.hidden_rows,
                hidden_columns=sheet.hidden_columns,
            )
            for sheet in worksheets(path, data)
        ]
        return
    text = unicode_text(data)
    pages = [("", 0.0)]
    if text is None or "\ufffd" in text:
        guessed = [(encoding, 0.0)] if encoding else likely_code_pages(data)
        # Two bytes of a Chinese or Korean name often pass for one letter of UTF-8, so little damage says little.
        if text is None or (guessed and (encoding or text.count("\ufffd") > 1)):
            pages = guessed
    for page, odds in pages:
        decoded = (data.decode(page, "replace") if page else text or "").rstrip("\x1a\x00")
        yield [
            Grid(partial(_split, path, decoded, delimiter), "," if delimiter == ";" else ".", page, odds)
            for delimiter in _DELIMITERS
        ]


def _split(path: Path, text: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line, start, cells, row = 1, 1, 0, [""]
    try:
        for row in reader:
            if (cells := cells + (len(row) or 1)) > limits.CELLS:
                raise too_many_cells(path)
            if line > 1 or not re.fullmatch(r"(?i)sep=.?", delimiter.join(row)):
                yield line, row
            start, line = line, reader.line_num + 1
    except csv.Error:
        raise _BrokenLineError(f"{path}, line {line}: a cell never ends; close or remove its quote") from None
    if row and "\n" in row[-1].rstrip() and text.count('"') % 2:
        raise InputError(f"{path}, line {start}: a quote is opened and never closed; close or remove it")


def _filled(lines: Iterable[Line]) -> Iterator[Line]:
    return ((line, list(map(_tidy, row))) for line, row in lines if any(cell.strip() for cell in row))


def _tidy(cell: str) -> str:
    """The cell without invisible characters, and without the guards that spreadsheets put round text."""
    if cell.startswith(MERGED):
        return MERGED + _tidy(cell[1:]) if cell[1:].strip() else ""
    if not cell.isascii():
        cell = re.sub(r"[\u200b\u200e\u200f\ufeff]", "", re.sub(r"[\u00a0\u202f\u2009]", " ", cell))
    guarded = re.fullmatch(r'="(.*)"|\'([-+=@\d].*)', cell := cell.strip())
    return unicodedata.normalize("NFC", (guarded[1] or guarded[2] or "") if guarded else cell)
