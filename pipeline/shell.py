"""Words of a command that is shown for copying, quoted for this system's shell."""

import re
import shlex
import sys


def quoted(word: str) -> str:
    """The word as it is typed: for cmd.exe on Windows, and elsewhere for a POSIX shell."""
    return _for_cmd(word) if sys.platform == "win32" else shlex.quote(word)


def _for_cmd(word: str) -> str:
    """PowerShell takes it too, unless it has two percent signs, a dollar sign, a backtick or a quotation mark."""
    if re.fullmatch(r"[\w./\\:+-]+", word):
        return word
    # What stands between two percent signs is taken for a variable's name, unless it has quotes in it.
    stretches = word.split("%") if word.count("%") > 1 else [word]
    escaped = (re.sub(r'(\\+)(?="|$)', r"\1\1", stretch).replace('"', '""') for stretch in stretches)
    return "%".join(f'"{stretch}"' for stretch in escaped)
