"""How kernels are compiled, cached and spread over the cores."""

from pipeline.compiled.borrowing import borrowed
from pipeline.compiled.cache import cache_marker, record_checksums
from pipeline.compiled.chance import random_below, random_share
from pipeline.compiled.decorators import IS_PLAIN_PYTHON, announce_compiling, hot_step, kernel, step
from pipeline.compiled.threads import FEWEST_SEARCHERS, in_slices, in_threads, share_work, thread_count

__all__ = [
    "FEWEST_SEARCHERS",
    "IS_PLAIN_PYTHON",
    "announce_compiling",
    "borrowed",
    "cache_marker",
    "hot_step",
    "in_slices",
    "in_threads",
    "kernel",
    "random_below",
    "random_share",
    "record_checksums",
    "share_work",
    "step",
    "thread_count",
]
