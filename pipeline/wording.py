"""Counts and lists, as messages put them."""

import re
from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """The count with its noun, in the plural if need be: `1 part`, `1,200 copies`."""
    return f"{count:,} {noun if count == 1 else re.sub(r'(?<![aeiou])y$', 'ie', noun) + 's'}"


def some_of(names: Sequence[str], most: int = 6) -> str:
    """The first few names, with commas between them, and how many more there are."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def numbered(noun: str, numbers: Sequence[int], most: int = 6) -> str:
    """The noun with the first few of its numbers: `line 4`, `sheets 1, 2`."""
    return f"{noun}{'s' * (len(numbers) > 1)} {some_of(list(map(str, numbers)), most)}"
