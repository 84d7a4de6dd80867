"""Compiles kernels before the first run that needs them, half of them in a second process.

Plain pairs need only a few, and do not wait for the others.
"""

import contextlib
import gc
import os
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from pipeline import clusters, compiled, progress
from pipeline.geometry.hulls import convex_ring
from pipeline.model import Bin, Part, Pose, Size
from pipeline.nesting.bodies import Bodies
from pipeline.nesting.proposers.fill import filled_pieces
from pipeline.nesting.proposers.interlock import interlocked_pairs
from pipeline.nesting.proposers.tiles import Tiling
from pipeline.nesting.swap_search import SwapSearch
from pipeline.packing import packer
from pipeline.packing.guillotine import goals
from pipeline.packing.guillotine.staged import StagedKnapsack
from pipeline.packing.problem import Rectangles
from pipeline.pairing import shortlist
from pipeline.pairing.convex import convex_pairs
from pipeline.pairing.graph import Proposal
from pipeline.pairing.hull.minimal import added_area_curve
from pipeline.pairing.matching import Round, match
from pipeline.settings import Settings

_ELL = np.array([[0, 0], [4, 0], [4, 1], [1, 1], [1, 4], [0, 4]], np.float64)
_SQUARE = Rectangles(np.ones((1, 2)), np.ones(1, np.int64), np.ones(1, bool))

_COMPILING_SHARE = 0.7
"""Of a first run, for the progress bar."""
_PLAIN_PYTHON_EFFORT = 0.002
"""Uncompiled, the searches run some hundreds of times as long."""


def made_ready(settings: Settings, *, for_plain_pairs: bool = False) -> Settings:
    """Compiles what is not yet cached. Returns the settings that this process can afford."""
    if compiled.IS_PLAIN_PYTHON:
        progress.announce(
            "NUMBA_DISABLE_JIT is set, so the searches are slow and are cut short; unset it for real jobs."
        )
        return replace(settings, effort=settings.effort * _PLAIN_PYTHON_EFFORT)
    kind = "pairs" if for_plain_pairs else "all"
    marker, whole = compiled.cache_marker(kind), compiled.cache_marker("all")
    if marker and whole and not marker.exists() and not whole.exists():
        compiled.announce_compiling()
        with progress.stage(_COMPILING_SHARE, "Compiling"):
            _compile_kernels(kind)
        compiled.record_checksums()
        with contextlib.suppress(OSError):
            marker.touch()
    return settings


def _compile_kernels(kind: str) -> None:
    helper = None
    # The second process only saves time: what it fails to compile is compiled when it is needed.
    with contextlib.suppress(OSError):
        command = [
            sys.executable,
            "-c",
            f"import sys; sys.path = sys.argv[1:]; import pipeline.warm_up as w; w.compile_the_other_half({kind!r})",
        ]
        helper = subprocess.Popen([*command, *sys.path], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        for rehearse in progress.through(_HALVES[kind][0]):
            with progress.stage(0):
                rehearse()
        if helper:
            helper.wait()
    finally:
        if helper:
            helper.kill()


def _cluster_a_little(proposer: Callable[[Bodies, Round], Iterable[Proposal]]) -> None:
    rules = clusters.Rules(0.0, Size(height=9.0), "box", True, 12, 0.01)
    parts = [Part("", 6, _ELL * size, (), convex_ring(_ELL * size), (0.0, 180.0)) for size in (1, 0.5)]
    pool = {piece: part.quantity for part in parts if (piece := clusters.single(part, rules))}
    match(pool, rules, [partial(proposer, Bodies(parts, rules))], 1)


def _pair_a_little() -> None:
    _cluster_a_little(lambda _, this_round: convex_pairs(this_round))


def _shortlist_a_little() -> None:
    shortlist.promising_pairs([convex_ring(_ELL)] * 20, [[Pose()]] * 20, np.ones(20, np.int64), 1)


def _trace_a_curve() -> None:
    added_area_curve(_ELL, _ELL)


_HALVES: dict[str, tuple[list[Callable[[], object]], list[Callable[[], object]]]] = {
    "pairs": ([_pair_a_little], [_shortlist_a_little, _trace_a_curve]),
    "all": (
        [
            _pair_a_little,
            _trace_a_curve,
            lambda: packer.pack(_SQUARE, Size(2.0, 2.0), 0),
            lambda: goals.cheapest(_SQUARE, [Bin(Size(2.0, 2.0))], 0),
        ],
        [
            lambda: StagedKnapsack(_SQUARE, Bin(Size(2.0, 2.0)), 0).best(np.ones(1), _SQUARE.counts),
            lambda: _cluster_a_little(filled_pieces),
            lambda: _cluster_a_little(_tile_a_little),
            lambda: _cluster_a_little(_swap_a_little),
            lambda: _cluster_a_little(interlocked_pairs),  # Late, since it needs the first of the other half.
            _shortlist_a_little,
        ],
    ),
}
"""For each set of kernels, two lists of small jobs that compile them, and take about equally long."""


def compile_the_other_half(kind: str) -> None:
    """The whole life of the second process: it compiles its half, and exits."""
    gc.disable()  # This is a process of its own, and a short one.
    for rehearse in _HALVES[kind][1]:
        rehearse()
    os._exit(0)  # The kernels are on disk, and taking the compiler apart would take another second.


def _tile_a_little(bodies: Bodies, this_round: Round) -> list[Proposal]:
    tiling = Tiling(bodies, this_round.pool, this_round.rules)
    list(tiling.search())
    return tiling.proposals


def _swap_a_little(bodies: Bodies, this_round: Round) -> list[Proposal]:
    swaps = SwapSearch(Counter(this_round.pool), bodies, replace(this_round.rules, room=Size(9.0, 9.0)))
    swaps.swapped(np.zeros((1, 4), np.int64), swaps.area_shares, np.ones(2, np.int64), 1, 1)
    return []
