"""A library's work on a user's file, in a process of its own, so that a crash or a hang ends only that."""

import contextlib
import os
import pickle
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path
from typing import Any

from pipeline import limits
from pipeline.errors import InputError

_LOOK = 0.25
"""Seconds between looks at whether the run is to stop."""


def parsed_apart(function: str, path: Path, *arguments: object, remedy: str) -> Any:
    """What `module.function` returns for the file, as plain data.

    Raises InputError, with the remedy, if it raises that or anything else, or its process dies or takes too long.
    """
    from pipeline import progress

    allowed = limits.PARSING_SECONDS + limits.PARSING_SECONDS_A_MEGABYTE * path.stat().st_size / 2**20
    start = "import sys; sys.path = sys.argv[1:]; from pipeline.io.isolation import serve; serve()"
    request, end = pickle.dumps((function, os.fspath(path), arguments)), time.monotonic() + allowed
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", start, *sys.path], **pipes) as process:
        try:
            answer, unsent = None, request
            while answer is None and time.monotonic() < end:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    answer = process.communicate(unsent, _LOOK)[0]
                unsent = b""
                progress.advance()
        finally:
            process.kill()
    if answer is None:
        raise InputError(f"{path}: reading it took more than {allowed:.0f} seconds, and was given up; {remedy}")
    is_done, value = pickle.loads(answer) if answer and not process.returncode else (False, "its reader crashed on it")
    if not is_done:
        raise InputError(f"{path}: {value}" + ("" if "; " in value else f"; {remedy}"))
    return value


def serve() -> None:
    """The whole life of that process."""
    function, path, arguments = pickle.load(sys.stdin.buffer)
    out = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A library may print.
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_DATA, (limits.PARSING_BYTES, limits.PARSING_BYTES))
    module, _, name = function.rpartition(".")
    try:
        answer = True, getattr(import_module(module), name)(path, *arguments)
    except InputError as error:
        answer = False, str(error)
    except BaseException as error:  # A panic in Rust is no Exception.
        answer = (
            False,
            f"it cannot be read ({' '.join(str(error).replace(';', ',').split())[:120] or type(error).__name__})",
        )
    pickle.dump(answer, out)
    out.flush()
    os._exit(0)
