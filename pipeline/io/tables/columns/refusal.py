"""What to say of a file in which no list was found: the roles that it lacks, its headings, and how to name them."""

from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from statistics import median
from typing import NamedTuple

from pipeline.errors import InputError
from pipeline.io.tables.columns.doubts import handle
from pipeline.io.tables.columns.headings import NONE, NOTE, SIDES, THIN, Heading, Vocabulary, words_in
from pipeline.io.tables.columns.rivals import holds_a_side
from pipeline.io.tables.columns.roles import Column, Naming
from pipeline.io.tables.files.frames import Frame
from pipeline.io.tables.files.grids import Grid, where
from pipeline.io.tables.table import TableKind, columns_of, count_numbers, lacking, length_in
from pipeline.io.tables.words import folded
from pipeline.shell import quoted
from pipeline.wording import some_of

_MOST_HEADINGS, _LONGEST_HEADING = 40, 40


class Guess(NamedTuple):
    """The likeliest way to see a file in which no list was found."""

    grid: Grid
    start: int
    """How many rows of the grid lie above its first."""
    has_header: bool
    columns: list[Column]
    roles: dict[Column, str]
    """Roles that some of the columns without one may have, by their cells. They are only offered, never taken."""


def guess_at(path: Path | Frame, grids: Sequence[Grid], kind: TableKind, naming: Naming) -> Guess | None:
    """The columns of the tidiest of the grids; None if all are empty."""
    if not (filled := [grid for grid in grids if grid.head]):
        return None
    # A comma is also a decimal mark, so another delimiter that gives as many numbers wins.
    grid = max(filled if filled[0].worksheet else reversed(filled), key=_tidiness)
    first = next((at for at, (_, row) in enumerate(grid.head) if sum(map(_is_number, row)) >= 2), len(grid.head))
    widest = max(len(row) for _, row in grid.head[first:] or grid.head)
    headers = [at for at in range(first) if 2 * sum(map(bool, grid.head[at][1])) > widest]
    if isinstance(path, Frame):
        headers = [0]
    if not headers:
        columns, _ = columns_of([""] * widest, grid.head[first:], kind, naming.without_order())
        return Guess(grid, first, False, columns, _without_headings(columns, kind.vocabulary))
    choices = [(at, columns_of(grid.head[at][1], grid.head[at + 1 :], kind, naming)[0]) for at in reversed(headers)]
    at, columns = max(choices, key=lambda choice: sum(column.role != NOTE for column in choice[1]))
    guesses = _guessed(columns, lacking(columns, kind, naming) or kind.lacks(()), kind.vocabulary)
    return Guess(grid, at + 1, True, columns, {column: role for role, column in guesses.items()})


def refusal(path: Path | Frame, grids: Sequence[Grid], kind: TableKind, naming: Naming, needs: str) -> InputError:
    """The error for a file in none of whose grids a table was found. `needs` says which columns such a list has."""
    if not (guess := guess_at(path, grids, kind, naming)):
        return InputError(f"{path}: it is empty; {needs}")
    if not guess.has_header:
        return _for_no_header(f"{path}", guess, kind, naming, needs)
    columns = guess.columns
    missing = lacking(columns, kind, naming) or kind.lacks(())
    found = some_of(
        [repr(column.label[:_LONGEST_HEADING]) for column in columns if column.heading.text], _MOST_HEADINGS
    )
    guesses = {role: column for column, role in guess.roles.items()}
    entries = [
        f"{handle(guesses[role], columns) if role in guesses else 'HEADING'}={role}"
        for role in dict.fromkeys([*missing, *guesses])
    ]
    return InputError(
        f"{where(path, guess.grid.head[guess.start - 1][0])}: "
        f"no column is known to be the {' or the '.join(missing)}, and {needs}; "
        f"its headings are {found}; name the columns, as in {naming.flag} {quoted(','.join(entries))}"
        + _if_uncounted(missing, naming)
    )


def _without_headings(columns: Sequence[Column], vocabulary: Vocabulary) -> dict[Column, str]:
    roles = {column: role for role, column in _guessed(columns, ["length", "width", "quantity"], vocabulary).items()}
    texts = [column for column in columns if any(column.cells) and not _holds_numbers(column)]
    if material := next((c for c in texts if words_in(" ".join(c.cells), "materials", "metals")), None):
        roles[material] = "material"
    first_number = min((column.number for column in roles), default=0)
    if names := sorted((c for c in texts if c not in roles), key=lambda c: abs(c.number - first_number + 1 / 2)):
        roles[names[0]] = "name"
    return roles


def _for_no_header(file: str, guess: Guess, kind: TableKind, naming: Naming, needs: str) -> InputError:
    missing, columns, roles = kind.lacks({role for _, role, _ in naming.entries}), guess.columns, guess.roles
    order = ",".join(roles.get(column, NONE) for column in columns).rstrip(",-")
    first_row = some_of(
        [repr(column.cells[0][:_LONGEST_HEADING]) for column in columns if column.cells], _MOST_HEADINGS
    )
    lacks = f"no column is known to be the {' or the '.join(missing)}" if missing else f"no row suits {naming.flag}"
    starts = f"; its first row is {first_row}" if first_row else ""
    example = f"{naming.flag}={order or 'name,length,width,quantity'}"
    return InputError(
        f"{file}: no header row was found, so {lacks}, and {needs}{starts}; "
        f"give the role of each column in order, with - for none, as in {example}"
        + _if_uncounted([role for role in missing if role not in roles.values()], naming)
    )


def _if_uncounted(missing: Sequence[str], naming: Naming) -> str:
    return f"; if each row is one part, add {naming.flag} none=quantity" if "quantity" in missing else ""


def _tidiness(grid: Grid) -> tuple[int, int]:
    return count_numbers(grid), min(len(row) for _, row in grid.head)


def _is_number(cell: str) -> bool:
    return length_in(cell) is not None


def _holds_numbers(column: Column) -> bool:
    return 2 * sum(map(_is_number, column.cells)) > sum(map(bool, column.cells))


def _largest(column: Column) -> float:
    return max(length[0] for cell in column.cells if (length := length_in(cell)))


def _pair(columns: Sequence[Column], vocabulary: Vocabulary) -> list[Column]:
    """The last two columns whose headings differ only in a side, as `Sash Width` and `Sash Height` do; or none."""

    def is_side(word: str) -> bool:
        return bool(vocabulary.meanings(Heading.of(word)).keys() & SIDES)

    for pair in reversed(list(combinations(columns[:_MOST_HEADINGS], 2))):
        one, other = (set(folded(column.heading.text).split()) for column in pair)
        if one & other and len(one - other) == len(other - one) == 1 and all(map(is_side, one ^ other)):
            return list(pair)
    return []


def _guessed(columns: Sequence[Column], roles: Sequence[str], vocabulary: Vocabulary) -> dict[str, Column]:
    """A column for some of the roles, only as an example: sides hold the largest numbers, and a count the least."""
    sizes = {
        column: median(length[0] for cell in column.cells if (length := length_in(cell)))
        for column in columns
        if column.role == NOTE and _holds_numbers(column)
    }
    sides = [role for role in roles if role in SIDES]
    largest = sorted(sorted(sizes, key=lambda column: -sizes[column])[: len(sides)], key=lambda column: column.number)
    if len(sides) == 2:
        largest = _pair(list(sizes), vocabulary) or largest
        # Where the thickness changes columns, any two of the three would cut some part as a strip.
        others = (column for column in sizes if column not in largest and _largest(column) > THIN)
        if third := next((column for column in others if holds_a_side(column, largest)), None):
            sides, largest = list(SIDES[:3]), sorted([*largest, third], key=lambda column: column.number)
    guesses = dict(zip(sides, largest, strict=False))
    counts = [c for c in sizes if c not in largest and all(cell.isdecimal() for cell in c.cells if cell)]
    if "quantity" in roles and counts:
        # A column that only numbers the rows is the last choice.
        guesses["quantity"] = min(counts, key=lambda c: (c.number == 1 and len(set(c.cells)) == len(c.cells), sizes[c]))
    return guesses
