"""The shop's stock: one ordinary stock list, whose rows are known by an id in a further column."""

import hashlib
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from pipeline import limits
from pipeline.errors import InputError
from pipeline.io.output.folder import write_file
from pipeline.io.output.lists.cut_lists import as_csv
from pipeline.io.tables.cells import FileFinder
from pipeline.web.jobs import names
from pipeline.web.jobs.rows import REMNANT_FOLDER, StockListRow
from pipeline.web.jobs.stored_lists import STOCK_LIST, stock_rows

RACK = "rack"


@dataclass(frozen=True)
class RowChange:
    """One row of the rack before and after a change; None where it is not there."""

    place: int
    before: StockListRow | None
    after: StockListRow | None

    @classmethod
    def read(cls, record: dict[str, Any]) -> "RowChange":
        """The change that `asdict` made this record of."""
        return cls(record["place"], *(record[when] and _row(record[when]) for when in ("before", "after")))


def _row(record: dict[str, Any]) -> StockListRow:
    row = StockListRow(**record)
    return replace(row, options=tuple(row.options), margins=tuple(row.margins), details=tuple(map(tuple, row.details)))


class Rack:
    """The rack's rows, read afresh for each request. `History` saves them, together with the step that undoes that."""

    def __init__(self, root: Path) -> None:
        self.folder = root / RACK
        rows, self.problems, self._is_read_whole = stock_rows(self.folder / STOCK_LIST, self.folder / REMNANT_FOLDER)
        self.rows: list[StockListRow] = []
        taken = set[str]()
        for row in rows:
            # A row that was added or copied by other means gets an id that is the same each time that it is read.
            while not row.id or row.id in taken:
                row = replace(row, id="r" + hashlib.sha256(repr(replace(row, quantity=0)).encode()).hexdigest()[:7])
            taken.add(row.id)
            self.rows.append(row)
        self._as_read = list(self.rows)

    def row(self, rack_id: str) -> StockListRow | None:
        """The row with this id, if the rack has it."""
        return next((row for row in self.rows if row.id == rack_id), None)

    def put(self, rack_id: str, row: StockListRow | None) -> None:
        """Put a row, or none, in place of the one with this id."""
        self.rows = [new for old in self.rows if (new := row if old.id == rack_id else old)]

    def twin_of(self, row: StockListRow) -> StockListRow | None:
        """The rack's row for the same stock as this one of another list, if it has one."""
        return next(filter(row.is_twin_of, self.rows), None)

    def add(self, rows: Iterable[StockListRow], find: FileFinder, *, in_place_of_all: bool = False) -> None:
        """Add rows, with new ids. `find` gives their remnants' drawings, which are copied, but never over another.

        A row that takes the place of its twin keeps that one's id, and so the jobs that count on it.
        """
        replaced, self.rows = (self.rows, []) if in_place_of_all else ([], self.rows)
        for row in rows:
            row = replace(row, file=row.file and self._copied(find(row.file)))
            if twin := next((old for old in replaced if row.is_twin_of(old) and old.file == row.file), None):
                replaced = [old for old in replaced if old is not twin]
            self.rows.append(replace(row, id=twin.id if twin else "r" + secrets.token_hex(4)))
        if len(self.rows) > limits.STOCK_ROWS:
            raise InputError(f"the rack would have more than the limit of {limits.STOCK_ROWS:,} rows; remove some")

    def _copied(self, drawing: Path) -> str:
        content, folder = drawing.read_bytes(), self.folder / REMNANT_FOLDER
        if (same := folder / drawing.name).is_file() and same.read_bytes() == content:
            return same.name
        file = names.unused(drawing.name, [path.name for path in folder.glob("*")])
        write_file(folder / file, content, outlasts_a_power_cut=True)
        return file

    def changes(self, since: Sequence[StockListRow] | None = None) -> list[RowChange]:
        """How the rows differ from these, or else from those that were read."""
        old = self._as_read if since is None else since
        now, earlier = {row.id: row for row in self.rows}, {row.id for row in old}
        changed = [RowChange(k, row, now.get(row.id)) for k, row in enumerate(old) if now.get(row.id) != row]
        return changed + [RowChange(k, None, row) for k, row in enumerate(self.rows) if row.id not in earlier]

    def take_back(self, changes: Sequence[RowChange]) -> None:
        """Reverse these changes, and keep what else has happened to their rows since.

        Raises InputError if stock that they brought is no longer there.
        """
        for change in sorted(changes, key=lambda change: (change.before is not None, change.place)):
            known = change.before or change.after
            assert known
            now = self.row(known.id)
            quantity = _quantity_before(change, now)
            has_become_other = (
                now and not change.before and not (now.is_like(known) and (known.quantity or not now.quantity))
            )
            if has_become_other or (quantity is not None and quantity < 0):
                raise InputError(f"{known.described(known.unit)} has been cut, changed or removed since")
            is_gone = not change.before or (known.offcut and change.before.quantity != 0 and quantity == 0)
            if is_gone and not quantity:
                self.put(known.id, None)
            elif now:
                old, new = vars(change.before or now), vars(change.after or now)
                cells = {field.name: old[field.name] for field in fields(now) if old[field.name] != new[field.name]}
                self.put(known.id, replace(replace(now, **cells), quantity=quantity))
            elif not change.after or quantity:
                self.rows.insert(change.place, replace(known, quantity=quantity))

    def texts(self) -> dict[Path, str | None]:
        """The files to write for the rows as they are now. A list with rows that were not read is kept beside it."""
        path = self.folder / STOCK_LIST
        if path.exists():
            path.open("r+b").close()  # On Windows this fails now, and not halfway, if Excel has it open.
        if not self._is_read_whole:
            copy = names.unused(STOCK_LIST, [entry.name for entry in self.folder.iterdir()])
            write_file(self.folder / copy, path.read_bytes(), outlasts_a_power_cut=True)
        return {path: as_csv([row.cells() for row in self.rows]).decode() if self.rows else None}


def _quantity_before(change: RowChange, now: StockListRow | None) -> int | None:
    """The row's quantity with the change reversed. A row that is not there counts as none of it."""
    before, after, present = (row.quantity if row else 0 for row in (change.before, change.after, now))
    if before is None or after is None or present is None:
        return present if before == after else before
    return present + before - after
