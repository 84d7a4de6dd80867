"""How kernels are compiled, cached and spread over the cores.

Kernels allocate nothing: the caller passes every array. That lets Numba drop its reference counting,
which would otherwise dominate the small inner functions, and it halves the time to compile.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from pipeline import progress

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and cache it on disk."""
    folder = _cache_folder()
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        return cast(_Function, numba.njit(cache=bool(folder), **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


def step(function: _Function) -> _Function:
    """Compile a function that only kernels call."""
    return _inner(function, inline=False)


def hot_step(function: _Function) -> _Function:
    """Compile a step into its callers, where a call would cost as much as its work."""
    return _inner(function, inline=True)


def _inner(function: _Function, *, inline: bool) -> _Function:
    dispatcher = numba.njit(no_cpython_wrapper=True, forceinline=inline, **_OPTIONS)(function)
    # Left to itself, Numba compiles a step once more for every constant that it is called with.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, named: template(tuple(map(numba.types.unliteral, kinds)), named)
    return cast(_Function, dispatcher)


@cache
def _cache_folder() -> str:
    """The first writable place, in a folder named after the source of all kernels.

    Numba notices changes only in a kernel's own file, not in the files of the steps that it calls.
    """
    package = Path(__file__).parent
    sources = (path.read_bytes() for path in sorted(package.glob("pa*ing/*.py")))
    version = hashlib.sha256(b"".join(text for text in sources if b"@kernel" in text or b"step\n" in text))
    for place in (numba.config.CACHE_DIR, package / "__pycache__", platformdirs.user_cache_dir("hullpair")):
        if not place:
            continue
        folder = Path(place, f"kernels-{version.hexdigest()[:12]}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return ""


def cache_marker() -> Path | None:
    """A file that says that all kernels are cached for this Python and Numba; None if nothing can be cached."""
    folder = _cache_folder()
    return Path(folder, f"complete-{sys.implementation.cache_tag}-{numba.__version__}") if folder else None


@cache
def announce_compiling() -> None:
    later = "later runs start at once" if _cache_folder() else "set NUMBA_CACHE_DIR to a folder to keep the result"
    progress.announce(f"Compiling the solver for this machine, which takes about 15 seconds; {later}.")


class _OnCompiling(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func.__module__.startswith("pipeline."):
            announce_compiling()

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _OnCompiling())


def thread_count() -> int:
    """All cores, unless NUMBA_NUM_THREADS says otherwise."""
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, int(asked) if asked.isdigit() else numba.config.NUMBA_DEFAULT_NUM_THREADS)


def in_threads(work: Callable[[_Task], _Answer], tasks: Iterable[_Task]) -> list[_Answer]:
    """The answers in the order of the tasks, so that the number of threads never shows in a result."""
    tasks = list(tasks)
    if len(tasks) < 2 or thread_count() < 2:
        return [work(task) for task in tasks]
    pool = ThreadPoolExecutor(thread_count())
    try:
        return list(pool.map(work, tasks))
    finally:
        pool.shutdown(cancel_futures=True)


def in_slices(work: Callable[[slice], object], count: int, least: int) -> None:
    """Share range(count) out among the threads, in slices of at least `least`."""
    size = max(least, -(-count // (8 * thread_count())))
    in_threads(work, [slice(start, start + size) for start in range(0, count, size)])
