"""The three kinds of compiled function. Kernels allocate nothing: the caller passes every array."""

import atexit
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from pipeline import progress
from pipeline.compiled.cache import cache_folder, record_checksums, was_damaged

_Function = TypeVar("_Function", bound=Callable[..., Any])

IS_PLAIN_PYTHON = bool(numba.config.DISABLE_JIT)
"""NUMBA_DISABLE_JIT is set, as it is for a debugger, and nothing is compiled."""

_configuring = threading.Lock()


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and cache it on disk. Its first line makes its arrays `borrowed`."""
    if IS_PLAIN_PYTHON:
        return function
    with _configuring:
        was_damaged()
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, cache_folder()
        try:
            return cast(_Function, numba.njit(function, nogil=True, error_model="numpy", cache=bool(cache_folder())))
        finally:
            numba.config.CACHE_DIR = usual


def step(function: _Function) -> _Function:
    """Let kernels call a function."""
    return cast(_Function, register_jitable(error_model="numpy")(function))


def hot_step(function: _Function) -> _Function:
    """Compile a step into its callers, where a call would cost as much as its work."""
    return cast(_Function, register_jitable(error_model="numpy", forceinline=True)(function))


@cache
def announce_compiling() -> None:
    """Tell the user, once in a process, that the kernels are being compiled."""
    later = "this is done only once" if cache_folder() else "set NUMBA_CACHE_DIR to a folder to keep the result"
    if was_damaged():
        progress.announce("The solver that was kept on this machine is damaged, and is built again.")
    atexit.register(record_checksums)
    progress.announce(f"Compiling the solver for this machine, which takes about half a minute; {later}.")


class _OnCompiling(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func.__module__.startswith("pipeline."):
            announce_compiling()

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _OnCompiling())
