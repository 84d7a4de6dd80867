"""Compiles all kernels in the first run, half of them in a second process, so that no later run has to."""

import contextlib
import subprocess
import sys
from collections.abc import Sequence

import numpy as np

from pipeline import compiled, progress
from pipeline.geometry.hulls import convex_ring
from pipeline.model import Part, Pose, Stock
from pipeline.packing import packer
from pipeline.pairing import minimal, pieces, shortlist
from pipeline.pairing.bodies import Bodies
from pipeline.pairing.convex import convex_pairs
from pipeline.pairing.fill import filled_pieces
from pipeline.pairing.interlock import interlocked_pairs
from pipeline.pairing.matching import Proposer, match
from pipeline.pairing.tiles import stock_tiles

_ELL = np.array([[0, 0], [4, 0], [4, 1], [1, 1], [1, 4], [0, 4]], np.float64)


def compile_kernels() -> None:
    marker = compiled.cache_marker()
    if marker is None or marker.exists():
        return
    compiled.announce_compiling()
    progress.report("Compiling")
    helper = None
    # The second process only saves time: what it fails to compile is compiled when it is needed.
    with contextlib.suppress(OSError):
        command = [
            sys.executable,
            "-c",
            "import sys; sys.path = sys.argv[1:]; import pipeline.warm_up as w; w.nest_a_little()",
        ]
        helper = subprocess.Popen([*command, *sys.path], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        _pair_a_little()
        if helper:
            helper.wait()
    finally:
        if helper:
            helper.kill()
    with contextlib.suppress(OSError):
        marker.touch()


def _cluster_a_little(proposers: Sequence[Proposer]) -> None:
    rules = pieces.Rules(0.0, Stock(height=9.0), "box", True, 12, 0.01)
    parts = [Part("", 6, _ELL * size, (), convex_ring(_ELL * size), (0.0, 180.0)) for size in (1, 0.5)]
    pool = {piece: part.quantity for part in parts if (piece := pieces.single(part, rules))}
    for proposer in proposers:
        match(pool, rules, Bodies(parts, rules), [proposer], 1)


def _pair_a_little() -> None:
    _cluster_a_little([convex_pairs, interlocked_pairs])
    minimal.minimal_hull(_ELL, _ELL)
    minimal.added_area_curve(_ELL, _ELL)
    shortlist.promising_pairs([convex_ring(_ELL)] * 20, [[Pose()]] * 20, np.ones(20, np.int64))


def nest_a_little() -> None:
    _cluster_a_little([filled_pieces, stock_tiles])
    packer.pack(packer.Rectangles(np.ones((1, 2)), np.ones(1, np.int64), np.ones(1, bool)), Stock(2.0, 2.0), 0)
