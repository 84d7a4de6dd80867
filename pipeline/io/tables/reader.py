"""Tables as people and spreadsheets save them: CSV in any encoding and dialect, and XLSX."""

import csv
import io
import re
import threading
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pipeline import limits
from pipeline.errors import InputError
from pipeline.io.files import read_bytes, unicode_text
from pipeline.units import MILLIMETRES, split_length, unit_named

_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp1254", "cp1253", "cp932", "gbk", "cp949", "big5")
_DELIMITERS = ",;\t|"
_LINES_ABOVE_HEADER = 50
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
"""1.200 or 1,200: a thousands mark or a decimal one."""

_silencing = threading.Lock()
"""Python's warning filters are the whole process's, and two threads would restore each other's."""

Cells = list[tuple[int, list[str]]]


class Row(NamedTuple):
    line: int
    cells: dict[str, str]
    """By column; empty cells are absent."""
    surplus: bool
    """Whether there is text beyond the last heading, as when a comma in a cell was not quoted."""


@dataclass
class Table:
    columns: set[str]
    rows: list[Row]
    units: dict[str, str]
    """Of the columns whose heading names one, as in `Length (in)`."""
    decimal_mark: str = ""
    mark_is_certain: bool = False
    code_page: str = ""
    other_sheets: list[str] = field(default_factory=list)

    def settle_decimal_mark(self, numeric_columns: tuple[str, ...]) -> None:
        """Let the numbers that can be read only one way decide how the others are read."""
        texts = [_number_part(row.cells[c]) for row in self.rows for c in numeric_columns if c in row.cells]
        marks = {m[1] for text in texts if not _GROUPED.fullmatch(text) and (m := re.search(r"([.,])\d+$", text))}
        if len(marks) == 1:
            self.decimal_mark, self.mark_is_certain = marks.pop(), True

    def length(self, row: Row, column: str, unit: str = "mm") -> float:
        """In millimetres. The cell's own unit wins over the heading's, and that over `unit`."""
        text = _ungrouped(row.cells.get(column, ""))
        if (grouped := _GROUPED.fullmatch(_number_part(text))) and grouped[1] != self.decimal_mark:
            plain = text.replace(grouped[1], "")
            if not self.mark_is_certain:
                raise ValueError(f"{column} {text!r} can be read two ways; write {plain}, or fewer or more decimals")
            text = plain
        try:
            value, named = split_length(text, commas_are_decimal=True)
        except ValueError:
            raise ValueError(f"{column} {text!r} is not a number; write one such as 12.5") from None
        return round(value * MILLIMETRES[named or self.units.get(column, unit)], 10)


def _number_part(text: str) -> str:
    return re.sub(r"(?s)[^-+\d.,].*", "", text)


def _ungrouped(text: str) -> str:
    """Without thousands marks, where those cannot be anything else."""
    text = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text).replace("−", "-")
    if grouped := re.match(r"[-+]?[1-9]\d{0,2}([ '’])\d{3}(?![\d/])", text):
        return text.replace(grouped[1], "")
    if grouped := re.match(r"[-+]?[1-9]\d{0,2}([.,])\d{3}[.,]\d", text):
        return text.replace(grouped[1], "")
    return text


def whole_number(text: str, column: str) -> int:
    plain = re.sub(r"(?i)^[x×]\s*|\s*([x×]|pcs?\.?|pieces?|ea\.?|off|stk\.?|st\.?|stück)$", "", _ungrouped(text))
    if grouped := _GROUPED.fullmatch(plain):
        if plain.endswith("000"):
            raise ValueError(f"{column} {text!r} can be read two ways; write {plain[:-4]} or {plain[:-4]}000")
        plain = plain.replace(grouped[1], "")
    if re.fullmatch(r"[-+]?\d{1,30}([.,]\d+)?(e\+?\d\d?)?", plain.lower()):
        value = float(plain.replace(",", "."))
        if value.is_integer():
            return int(value)
    raise ValueError(f"{column} {text!r} is not a whole number; write one such as 4")


def yes_or_no(text: str, column: str) -> bool:
    word = folded(text).replace(" ", "")
    if re.fullmatch(r"1|10+|y|yes|true|t|x|on|ja|j|wahr|oui|vrai|si|sim|verdadero|vero|tak|ano|да", word) and (
        not word.isdigit() or re.fullmatch(r"1([.,]0+)?", text)
    ):
        return True
    if re.fullmatch(r"0+|n|no|none|false|f|off|nein|falsch|non|faux|nao|falso|nee|nie|ne|нет", word) or text == "-":
        return False
    raise ValueError(f"{column} {text!r} is neither yes nor no; write one of those, or 1 or 0")


def folded(text: str) -> str:
    """Lower case, without accents or punctuation."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters))


def read_tables(path: Path, headings: Mapping[str, str], is_header: Callable[[set[str]], bool]) -> Iterator[Table]:
    """The table or, for a file in a code page, one reading for each likely code page; none if there is no header.

    `headings` gives each column's accepted headings, best first, separated by `|`.
    """
    data = read_bytes(path, limits.TABLE_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or password-protected Excel file; save it as XLSX or CSV")
    if data.startswith(b"PK\x03\x04"):
        tables = {name: _table(path, cells, headings, is_header, ".") for name, cells in _sheets(path, data)}
        if names := [name for name, table in tables.items() if table]:
            first = tables[names[0]]
            assert first
            first.other_sheets = names[1:]
            yield first
        return
    text = unicode_text(data)
    for code_page in _CODE_PAGES if text is None else ("",):
        try:
            table = _from_text(path, data.decode(code_page) if text is None else text, headings, is_header)
        except UnicodeDecodeError:
            continue
        if table:
            table.code_page = code_page
            yield table


def _from_text(
    path: Path, text: str, headings: Mapping[str, str], is_header: Callable[[set[str]], bool]
) -> Table | None:
    text = text.rstrip("\x1a\x00")
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        cells: Cells = []
        line = 1
        try:
            for row in reader:
                cells.append((line, row))
                line = reader.line_num + 1
        except csv.Error:
            continue
        if table := _table(path, cells, headings, is_header, "," if delimiter == ";" else "."):
            if text.count('"') % 2 and "\n" in (cells[-1][1] or [""])[-1].rstrip():
                raise InputError(f"{path}, line {cells[-1][0]}: a quote is opened and never closed; close or remove it")
            return table
    return None


def _sheets(path: Path, data: bytes) -> list[tuple[str, Cells]]:
    import openpyxl  # Slow to import, and most lists are CSV.

    def text(value: object) -> str:
        if isinstance(value, float):
            # A fourth decimal shows that the point is no thousands mark.
            return f"{value:.15g}0" if _GROUPED.fullmatch(f"{value:.15g}") else f"{value:.15g}"
        return "" if value is None else str(value)

    # openpyxl raises whatever its XML parser does on a damaged file.
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, _silencing, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > limits.TABLE_BYTES:
                raise InputError(
                    f"{path}: unpacked, it is past the limit of {limits.TABLE_BYTES >> 20} MB; save it as CSV"
                )
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = []
            for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
                sheet.reset_dimensions()
                rows = enumerate(sheet.iter_rows(min_row=1, values_only=True), 1)
                sheets.append((sheet.title, [(line, [text(value) for value in row]) for line, row in rows if any(row)]))
            return sheets
    except InputError:
        raise
    except Exception:
        raise InputError(f"{path}: this is no XLSX workbook, or a damaged one; save it again as XLSX or CSV") from None


def _table(
    path: Path, cells: Cells, headings: Mapping[str, str], is_header: Callable[[set[str]], bool], decimal_mark: str
) -> Table | None:
    filled = [(line, [_tidy(cell) for cell in row]) for line, row in cells if any(cell.strip() for cell in row)]
    for at, (line, header) in enumerate(filled[:_LINES_ABOVE_HEADER]):
        columns, units, twice = _columns(header, headings)
        if is_header(set(columns)):
            if twice:
                raise InputError(f"{path}, line {line}: two columns are headed {twice!r}; rename or remove one")
            rows = [
                Row(
                    line,
                    {name: row[k] for name, k in columns.items() if k < len(row) and row[k]},
                    any(row[len(header) :]),
                )
                for line, row in filled[at + 1 :]
                if row != header and any(row)
            ]
            return Table(set(columns), rows, units, decimal_mark)
    return None


def _tidy(cell: str) -> str:
    """Without invisible characters, and without the guards that spreadsheets put round text."""
    cell = re.sub(r"[\u200b\u200e\u200f\ufeff]", "", re.sub(r"[\u00a0\u202f\u2009]", " ", cell)).strip()
    guarded = re.fullmatch(r'="(.*)"|\'([-+=@\d].*)', cell)
    return unicodedata.normalize("NFC", (guarded[1] or guarded[2] or "") if guarded else cell)


def _columns(header: list[str], headings: Mapping[str, str]) -> tuple[dict[str, int], dict[str, str], str]:
    """Each column's place and unit, and a heading that stands twice, if any."""
    keys, units = [], []
    for heading in header:
        match = re.fullmatch(r"(.+?)\s*(?:[(\[](.*)[)\]]|[ _/](?:in )?(mm|cm|in|inch|inches))", heading, re.IGNORECASE)
        keys.append(folded(match[1] if match else heading).replace(" ", ""))
        try:
            units.append(unit_named(match[2] or match[3] or "") if match else "")
        except ValueError:
            units.append("")
    columns, twice = {}, ""
    for name, accepted in headings.items():
        if key := next((key for key in folded(accepted.replace("|", " ")).split() if key in keys), None):
            columns[name] = keys.index(key)
            twice = header[columns[name]] if keys.count(key) > 1 else twice
    return columns, {name: units[k] for name, k in columns.items() if units[k]}, twice
