"""How kernels are compiled, cached and spread over the cores."""

from pipeline.compiled.cache import cache_marker
from pipeline.compiled.chance import random_below, random_share
from pipeline.compiled.decorators import IS_PLAIN_PYTHON, announce_compiling, hot_step, kernel, step
from pipeline.compiled.threads import in_slices, in_threads, thread_count

__all__ = [
    "IS_PLAIN_PYTHON",
    "announce_compiling",
    "cache_marker",
    "hot_step",
    "in_slices",
    "in_threads",
    "kernel",
    "random_below",
    "random_share",
    "step",
    "thread_count",
]
