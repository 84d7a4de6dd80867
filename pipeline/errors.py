"""The one family of exceptions that hullpair raises on purpose."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_LISTED = 40


class HullpairError(Exception):
    """Base of all errors. The message says what is wrong, where, and what to do."""


class InputError(HullpairError, ValueError):
    """A file or a shape cannot be used."""

    found: "Any" = None
    """From `inspect`: a Job without parts, with the warnings, layers and colours that were found all the same."""


class OptionError(HullpairError, ValueError):
    """An option has a value that makes no sense."""


class OutputError(HullpairError):
    """The output could not be written. Earlier output is as it was."""


def refuse_all(problems: list[str]) -> None:
    """Raise one InputError that names the problems, a line each, if there are any."""
    lines = list(dict.fromkeys(problems))
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED:] = [f"and {len(lines) - _MOST_LISTED} more; mend these and run again"]
    if lines:
        raise InputError("\n".join(lines))
