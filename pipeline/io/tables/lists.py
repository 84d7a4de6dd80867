"""The rows of a job list or a stock list, in the code page that suits it best."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from pipeline.drawing.diagnostics.log import Log, answer
from pipeline.errors import InputError
from pipeline.io.tables.cells import says, text_of
from pipeline.io.tables.columns.doubts import Doubts
from pipeline.io.tables.columns.headings import NONE, NOTE, RACK_ID, SIDES, words
from pipeline.io.tables.columns.refusal import refusal
from pipeline.io.tables.columns.rivals import warn_of_rivals
from pipeline.io.tables.columns.roles import Naming
from pipeline.io.tables.columns.suspects import warn_of_unread_columns
from pipeline.io.tables.files.frames import Frame
from pipeline.io.tables.files.grids import Grid, grids, where
from pipeline.io.tables.list_units import settle_units, warn_of_units
from pipeline.io.tables.measures import Measurer
from pipeline.io.tables.table import Row, Table, TableKind, count_numbers, table_in
from pipeline.io.tables.words import folded, key_of
from pipeline.io.tables.worksheets import tell_of_worksheets
from pipeline.model import ColumnUse
from pipeline.settings import Settings
from pipeline.wording import counted, some_of

_Entry = TypeVar("_Entry")

_TOTALS = ("total", "totals", "sum", "summe", "gesamt", "totale", "итого", "合计", "合計")
_RIVAL_ODDS = 1.0
"""A code page whose log10 odds are within this of the likeliest's is a real rival."""
_SIZES = (*SIDES, "size")


class ListKind(NamedTuple):
    """What kind of list is expected."""

    name: str
    table: TableKind
    needs: str
    """The columns that it needs, in words for a message."""
    most_rows: int


class Request(NamedTuple):
    """One list to read, and what the user says of it."""

    path: Path | Frame
    settings: Settings
    naming: Naming
    units: str | None = None
    """That of sizes that name none, if the user has said."""
    is_alone: bool = True
    """Whether it is the only input of its kind, so that an option can only be meant for it."""


@dataclass
class Listing(Generic[_Entry]):
    """A list as it was read."""

    table: Table
    log: Log
    entries: list[_Entry] = field(default_factory=list)
    """One for each good row."""
    problems: list[str] = field(default_factory=list)
    """A message for each bad row."""

    @property
    def columns(self) -> list[ColumnUse]:
        """The role that each column got."""
        shown = (column for column in self.table.columns if column.heading.text or any(column.cells))
        labels = [column.label for column in self.table.columns]
        return [
            ColumnUse(
                self.log.source,
                column.label + f" (column {column.number})" * (labels.index(column.label) + 1 < column.number),
                column.role if column.heading.text or column.is_named else NONE,
                column.reason,
            )
            for column in shown
        ]

    @property
    def names(self) -> list[str]:
        """The texts by which one code page is told from another."""
        return [text_of(row, role) for row in self.table.rows for role in ("name", "material")]


RowReader = Callable[[Row, Measurer, Doubts], _Entry]
"""Raises ValueError for a bad row."""


def read_list(request: Request, kind: ListKind, read_row: RowReader[_Entry], log: Log) -> Listing[_Entry]:
    """Reads a list, and adds its doubts to the log. Of several code pages, one that finds the files wins.

    Raises InputError if the file holds no such list.
    """
    attempts: list[Listing[_Entry]] = []
    likeliest: Sequence[Grid] = ()
    for choices in grids(request.path, request.settings.encoding):
        likeliest, odds = likeliest or choices, max((grid.odds for grid in choices), default=0)
        if any(not attempt.problems and attempt.table.grid.odds - odds > _RIVAL_ODDS for attempt in attempts):
            break
        tables = _tables(request, choices, kind)
        if table := next(tables, None):
            attempts.append(attempt := _attempt(request, table, kind, read_row, log.blank()))
            if table.grid.worksheet:
                tell_of_worksheets(table.grid, [other.grid for other in tables], choices, kind.table, attempt.log)
    if not attempts:
        needs = f"a {kind.name} needs the columns {kind.needs}"
        raise refusal(request.path, likeliest, kind.table, request.naming, needs)
    best = min(attempts, key=_misfit)
    if not best.entries and not best.problems:
        hidden = (
            "; pass --hidden-rows cut to take those that are hidden" if best.log.has("rows-hidden") else "; add some"
        )
        raise InputError(f"{request.path}: the {kind.name} has a header but no rows to use{hidden}")
    log.absorb(best.log)
    if best.table.grid.code_page and not request.settings.encoding:
        _tell_of_code_page(best, attempts, log)
    if damaged := next((name for name in best.names if "\ufffd" in name), None):
        log.note("code-page", f"a letter of {damaged!r} could not be read; type it again, and save as CSV UTF-8")
    return best


def _misfit(attempt: Listing[_Entry]) -> tuple[int, int]:
    return len(attempt.problems), -len(attempt.table.by_role)


def _tables(request: Request, choices: Sequence[Grid], kind: ListKind) -> Iterator[Table]:
    """Among several lists, roles that are given in order are for those without a header."""
    naming = request.naming
    if naming.is_in_order and not request.is_alone:
        headed = [
            table for grid in choices if (table := table_in(request.path, grid, kind.table, naming.without_order()))
        ]
        if headed:
            return iter(headed)
    if naming.numbers(_SIZES) and choices and not choices[0].worksheet:
        # Roles in order suit any delimiter. A comma is also a decimal mark, so it comes last.
        choices = sorted([*choices[1:], choices[0]], key=lambda grid: -count_numbers(grid))
    return filter(None, (table_in(request.path, grid, kind.table, naming) for grid in choices))


def _attempt(request: Request, table: Table, kind: ListKind, read_row: RowReader[_Entry], log: Log) -> Listing[_Entry]:
    if len(table.rows) > kind.most_rows:
        raise InputError(
            f"{request.path}: its {len(table.rows):,} rows are past the limit of {kind.most_rows:,}; split it"
        )
    listing, doubts = Listing[_Entry](table, log), Doubts(table, log, request.naming.flag)
    if table.rows and _is_total(table.rows[-1], table.rows[:-1]):
        log.note("total-row", f"left out the total in line {table.rows.pop().line}")
    known = sum(bool(kind.table.vocabulary.meanings(column.heading)) for column in table.columns)
    if table.above and request.naming.numbers(_SIZES) and known < 2:
        log.note("header", f"its parts start after line {table.above[-1][0]}, which has no sizes")
    settle_units(doubts)
    measurer = Measurer(doubts, request.units)
    for row in _rows_to_cut(table, request.settings, log):
        try:
            if row.fault:
                raise ValueError(row.fault)
            listing.entries.append(read_row(row, measurer, doubts))
        except ValueError as error:
            listing.problems.append(f"{where(request.path, row.line)}: {error}")
    warn_of_rivals(doubts, kind.table.vocabulary)
    warn_of_unread_columns(doubts, kind.table.vocabulary)
    is_only_input = request.naming.flag == "--columns" and request.is_alone and "file" not in table.by_role
    warn_of_units(measurer.bare, [size for size, _ in request.settings.sheet], doubts, is_only_input=is_only_input)
    measurer.settle_columns()
    if unread := [repr(c.label) for c in table.columns if c.role == NOTE and c.heading.text not in ("", RACK_ID)]:
        log.note("columns-left-out", f"carried along as text, and changing nothing: {', '.join(unread)}")
    return listing


def _rows_to_cut(table: Table, settings: Settings, log: Log) -> Iterator[Row]:
    """The rows that are not hidden or switched off, or of things that are bought."""
    hidden = [row.line for row in table.rows if row.line in table.grid.hidden_rows and settings.hidden_rows != "cut"]
    if hidden:
        message = f"left out {counted(len(hidden), 'hidden row')}, in line {some_of(list(map(str, hidden)))}"
        if settings.hidden_rows == "skip":
            log.note("rows-hidden", message, len(hidden))
        else:
            remedies = (
                answer("Cut them too", hidden_rows="cut"),
                answer("Leave them out", hidden_rows="skip", confirms=True),
            )
            log.warn("rows-hidden", message, *remedies, left_out=len(hidden))
    for row in table.rows:
        if hidden and row.line in table.grid.hidden_rows:
            continue
        for role in ("enabled", "disabled", "no rotation"):
            if role in row.cells and says(row, role) is None:
                said = f"{row.cells[role][:40]!r} under {table.by_role[role].label}"
                log.note("cell-left-out", f"line {row.line}: {said} is neither yes nor no, and is passed over")
        kind = row.cells.get("material type", "")
        if says(row, "enabled") is False or says(row, "disabled"):
            log.note("row-disabled", f"left out line {row.line}, which is switched off", 1)
        elif kind and key_of(kind) in words("material_types", "bought") and "file" not in row.cells:
            log.note("row-not-cut", f"left out line {row.line}, which is {kind!r} and is not cut from a sheet", 1)
        else:
            yield row


def _tell_of_code_page(best: Listing[_Entry], attempts: list[Listing[_Entry]], log: Log) -> None:
    rivals = [attempt for attempt in attempts if _misfit(attempt) == _misfit(best) and attempt.names != best.names]
    pages = [attempt.table.grid.code_page for attempt in (best, *rivals)]
    message = f"read in code page {pages[0]}"
    if not rivals:
        log.note("code-page", f"{message}; if names look wrong, save it as CSV UTF-8")
        return
    ours, theirs = next(pair for pair in zip(best.names, rivals[0].names, strict=False) if pair[0] != pair[1])
    log.warn(
        "code-page",
        f"{message}, in which a name is {ours!r}; in {pages[1]} it would be {theirs!r}",
        *(answer(f"Read it in {page}", encoding=page, confirms=page == pages[0]) for page in pages),
    )


def _is_total(row: Row, above: list[Row]) -> bool:
    """Whether the last row is called a total, or holds only the sum of the quantities above it."""
    if row.cells.keys() == {"quantity"}:
        counts = [counted_row.cells.get("quantity", "") for counted_row in (row, *above)]
        return all(map(str.isdecimal, counts)) and int(counts[0]) == sum(map(int, counts[1:]))
    words = [folded(row.cells[role]) for role in ("file", "name") if role in row.cells]
    return len(words) == 1 and words[0] in _TOTALS
