"""A list that is dropped or pasted, read as the user says: to be shown as a table first, and then taken in."""

import contextlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median
from typing import Any

from pipeline.drawing.diagnostics.log import Log
from pipeline.errors import InputError
from pipeline.io.tables.bare_numbers import LARGEST_IN_INCHES
from pipeline.io.tables.cells import FileFinder, lacking_sides
from pipeline.io.tables.columns.doubts import handle
from pipeline.io.tables.columns.headings import NONE, NOTE, SIDES, Heading, vocabulary
from pipeline.io.tables.columns.refusal import Guess, guess_at
from pipeline.io.tables.columns.roles import Column, Naming
from pipeline.io.tables.files.grids import Line, grids
from pipeline.io.tables.files.marks import UNKNOWN, as_shown
from pipeline.io.tables.job_list import lacking_for_parts, read_job_list
from pipeline.io.tables.stock_list import read_stock_list
from pipeline.io.tables.table import TableKind
from pipeline.io.tables.words import key_of
from pipeline.settings import Settings, checked
from pipeline.web.jobs.rows import PartRow, StockListRow
from pipeline.web.workers.scenes import Json, notices

_KINDS = {
    "job": TableKind(vocabulary("job"), lacking_for_parts),
    "stock": TableKind(vocabulary("stock"), lacking_sides),
}
_ANSWERS = ("encoding", "hidden_rows", "banding", "accept")
"""The options, besides columns and units, by which a warning about a list is settled."""
_MOST_LINES, _MOST_COLUMNS, _LONGEST_CELL = 300, 200, 80
_ONLY_OF_STOCK, _USUAL_SHEET = ("cost", "offcut", "density", "margin"), 1200
"""A list without such columns, most of whose rows are shorter than so many mm, looks like one of parts."""


@dataclass(frozen=True)
class Choice:
    """What the user says of a list. Each field is an option of the command."""

    kind: str
    """`job` or `stock`."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The role, perhaps with its unit, by a column's heading or number."""
    unit: str = ""
    """Of sizes that name none; empty if the user has not said."""
    answers: Mapping[str, str] = field(default_factory=dict)

    def settings(self, *, counts_rows_once: bool) -> Settings:
        """The settings that read the list so."""
        named = dict(self.columns) | ({"none": "quantity"} if counts_rows_once else {})
        columns = {"columns": named, "units": self.unit or None} if self.kind == "job" else {"stock_columns": named}
        answers = {name: self.answers[name] for name in _ANSWERS if name in self.answers}
        # The job takes off the bands, so that its sizes follow when an edge is changed.
        return checked(**columns, **answers | ({"banding": 0} if "banding" in answers else {}))

    def with_remedy(self, words: Sequence[str]) -> "Choice":
        """The choice with the options of a warning's remedy."""
        choice = self
        for flag, value in zip(words[::2], words[1::2], strict=True):
            if (name := flag.lstrip("-").replace("-", "_")) == "units":
                choice = replace(choice, unit=value)
            elif name.endswith("columns"):
                named = dict(checked(columns=value).columns)
                choice = replace(choice, columns={k: v for k, v in choice.columns.items() if k not in named} | named)
            else:
                earlier = [choice.answers[name]] if name == "accept" and name in choice.answers else []
                choice = replace(choice, answers={**choice.answers, name: ",".join([*earlier, value])})
        return choice


class ReadList:
    """A list as one choice reads it. Raises InputError only if the file has no rows at all."""

    def __init__(self, path: Path, choice: Choice, find: FileFinder) -> None:
        self.path, self.choice, self.find = path, choice, find
        self.rows: dict[int, Any] = {}
        """The row of each line that is taken."""
        self.guess: Guess | None = None
        """What the columns may be, if their headings do not say."""
        self.problems, self.counts_rows_once = list[str](), False
        self.columns, self.lines, self.units = list[Column](), list[Line](), dict[str, str]()
        try:
            self._read()
        except InputError as error:
            self._take_as_it_stands(str(error))

    def _read(self) -> None:
        settings = self.choice.settings(counts_rows_once=self.counts_rows_once)
        self.log = Log(self.path.name, settings.accept)
        if self.choice.kind == "job":
            parts = read_job_list(self.path, settings, self.log, self.find)
            table, self.problems = parts.table, parts.problems
            self.rows = {entry.line: PartRow.of(entry) for entry in parts.entries}
        else:
            stock = read_stock_list(self.path, settings, self.log, self.find, self.choice.unit or None)
            table, self.problems = stock.table, stock.problems
            self.rows = {entry.line: replace(StockListRow.of(entry), id="") for entry in stock.entries}
        self.columns, self.units, self.lines = table.columns, table.units, table.grid.rows()[len(table.above) :]

    def _take_as_it_stands(self, error: str) -> None:
        """Show the columns of a file that is no list yet. One that only lacks quantities has each row once."""
        kind, settings = _KINDS[self.choice.kind], self.choice.settings(counts_rows_once=False)
        naming = Naming("", settings.columns or settings.stock_columns, kind.vocabulary)
        if not (guess := guess_at(self.path, next(grids(self.path, settings.encoding), []), kind, naming)):
            raise InputError(error)
        self.guess = guess
        missing = kind.lacks({column.role for column in guess.columns})
        if missing == ["quantity"]:
            with contextlib.suppress(InputError):
                self.counts_rows_once = True
                return self._read()
        self.columns, self.lines = guess.columns, guess.grid.rows()[guess.start :]
        lacks = f"no column is the {' or the '.join(missing)} yet; choose that above a column"
        self.problems = [lacks if missing else error]

    @property
    def headings(self) -> str:
        """What lists that are read alike have in common; empty if it has no header."""
        keys = [key_of(column.heading.text) for column in self.columns]
        return json.dumps([self.choice.kind, *keys], ensure_ascii=False) if any(keys) else ""

    @property
    def is_in_inches(self) -> bool:
        """Whether the user or its headings say that its sizes are inches."""
        named = {unit for role, unit in self.units.items() if role in (*SIDES, "size")}
        return bool(self.sides()) and (named or {self.choice.unit}) <= {"in", "ft"}

    @property
    def has_bare_sizes(self) -> bool:
        """Whether it has rectangles, and no column or heading gives their unit."""
        names_units = self.units.keys() & {*SIDES, "size"} or any(column.role == "units" for column in self.columns)
        return bool(self.sides()) and not names_units

    def sides(self) -> list[float]:
        """The longer side of each rectangle."""
        return [max(row.length, row.width) for row in self.rows.values() if row.length]

    def shown(self) -> Json:
        """The list as the page shows it. Of a long one, that is its start and its bad rows."""
        faults, others = dict[int, str](), []
        for problem in self.problems:
            if match := re.match(rf"{re.escape(str(self.path))}, line (\d+): (.*)", problem):
                faults[int(match[1])] = match[2]
            else:
                others.append(problem.replace(str(self.path), self.path.name))
        lines = [line for k, line in enumerate(self.lines) if k < _MOST_LINES or line[0] in faults][: 2 * _MOST_LINES]
        columns = [c for c in self.columns if c.heading.text or any(c.cells)][:_MOST_COLUMNS]
        roles = {column.role for column in columns}
        is_small = bool(self.sides()) and median(self.sides()) < _USUAL_SHEET
        is_bare = not roles & {*_ONLY_OF_STOCK} and not any(getattr(r, "offcut", 0) for r in self.rows.values())
        unlisted = [fault for line, fault in faults.items() if line not in dict(self.lines)]
        return {
            "file": self.path.name,
            "choice": vars(self.choice),
            "roles": list(vocabulary(self.choice.kind).headings),
            "columns": [self._column(column) for column in columns],
            "lines": [
                {
                    "line": line,
                    "cells": [_cell(row[c.number - 1]) if c.number <= len(row) else "" for c in columns],
                    "row": vars(self.rows[line]) if line in self.rows else None,
                    "fault": faults.get(line, ""),
                }
                for line, row in lines
            ],
            "more": len(self.lines) - len(lines),
            "kinds": len(self.rows),
            "count": sum(row.quantity or 0 for row in self.rows.values()),
            "bad_rows": len(faults),
            "problems": others + unlisted,
            "counts_rows_once": self.counts_rows_once,
            "has_bare_sizes": self.has_bare_sizes,
            "is_in_inches": self.is_in_inches,
            "looks_like_parts": self.choice.kind == "stock" and is_small and is_bare,
        } | notices(self.log.warnings, [note for note in self.log.notes if note.code != "columns-left-out"])

    def _column(self, column: Column) -> Json:
        is_unread = column.role == NOTE and not (column.heading.text or column.is_named)
        return {
            "handle": handle(column, self.columns),
            "heading": column.heading.text,
            "role": NONE if is_unread else column.role,
            "unit": column.unit or self.units.get(column.role, ""),
        }


def _cell(cell: str) -> str:
    return as_shown(cell).removeprefix(UNKNOWN)[:_LONGEST_CELL]


def first_reading(
    path: Path, kind: str, find: FileFinder, page_unit: str, remembered: Mapping[str, Any]
) -> tuple[ReadList, str]:
    """The list as lists with its headings were last read, or else as it most likely is; and a word on why."""
    read, why = ReadList(path, Choice(kind), find), []
    if known := remembered.get(read.headings):
        read = ReadList(path, Choice(kind, known["columns"]), find)
        why.append("Read as you chose for the last list with these headings.")
    elif read.guess and (roles := {handle(c, read.guess.columns): role for c, role in read.guess.roles.items()}):
        read = ReadList(path, Choice(kind, roles), find)
        why.append(f"{'Some roles are' if read.headings else 'It has no headings, so the roles are'} guessed.")
    choice, reason = _with_its_unit(read, known["unit"] if known else "", page_unit)
    return read if choice == read.choice else ReadList(path, choice, find), " ".join(filter(None, [*why, reason]))


def _with_its_unit(read: ReadList, remembered: str, page_unit: str) -> tuple[Choice, str]:
    """The choice with the unit of a list that was read as millimetres, and a word on why, if that is a guess."""
    doubt = next((w for w in read.log.warnings if w.code == "units-assumed" and "as millimetres" in w.message), None)
    if doubt and not remembered:
        options = doubt.remedies[0].options
        roles = [role for _, role in checked(columns=options[1]).columns] if options[0] != "--units" else []
        # A stock list has no --units, so its remedy names each side.
        if roles and not any(role.startswith("thickness") for role in roles):
            options = ("--units", Heading.of(roles[0]).unit)
        reason = doubt.message.partition(", but ")[2].rpartition("; pass ")[0]
        return read.choice.with_remedy(options), f"The unit is a guess. Its sizes name none, but {reason}."
    unit = remembered or page_unit
    if not read.has_bare_sizes or (unit == "mm" and not remembered):
        return read.choice, ""
    if unit == "in" and median(read.sides()) > LARGEST_IN_INCHES:
        return read.choice, "The unit is a guess: most of its sizes are too large for inches."
    return replace(read.choice, unit=unit), ""
