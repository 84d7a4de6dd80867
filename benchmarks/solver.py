"""The solver beside a brute force, over sizes and over threads."""

import argparse
import itertools
import os
import runpy
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import pipeline
from benchmarks.common import best_time, convex_polygon, random_parts, row, table
from pipeline.clusters import Rules, single
from pipeline.drawing.parts.drafts import Draft, as_part, plain_contour
from pipeline.model import QUARTER_TURNS, Size
from pipeline.pairing.scoring import Scorer

SIZES = (8, 16, 64, 256, 1024, 4096, 20_000, 100_000)
BRUTE_FORCE_UP_TO = 1024
TURNS = 9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("oracle", type=Path, help="a file with minimal_hull_area(p, q), which measures with Shapely")
    parser.add_argument("--plot", type=Path, help="an SVG or PNG file to write")
    arguments = parser.parse_args()
    brute_force = runpy.run_path(str(arguments.oracle))["minimal_hull_area"]
    random = np.random.default_rng(1)

    os.environ["NUMBA_NUM_THREADS"] = "1"
    table("vertices of the pair", "solver, ns a vertex", "brute force, ns a vertex", "ratio")
    ours, theirs = [], []
    for size in SIZES:
        polygons = [convex_polygon(random, size // 2) for _ in range(max(16, int((1e7 / size) ** 0.5)))]
        pairs = len(polygons) * (len(polygons) + 1) / 2
        some = list(itertools.pairwise(polygons[: 2 + 2000 // size])) if size <= BRUTE_FORCE_UP_TO else []
        walking, forcing = best_times(
            partial(pipeline.minimal_hull_areas, polygons), lambda some=some: [brute_force(p, q) for p, q in some]
        )
        ours.append(walking / pairs / size * 1e9)
        beside = ["", ""]
        if some:
            theirs.append(forcing / len(some) / size * 1e9)
            beside = [f"{theirs[-1]:,.0f}", f"{theirs[-1] / ours[-1]:,.0f}"]
        row([f"{size:,}", ours[-1], *beside])
    print(f"\nSlowest over fastest time for a vertex: {max(ours) / min(ours):.2f}")

    polygons = [convex_polygon(random, 32) for _ in range(1000)]
    rules = Rules(0.0, Size(), "box", False, 2, 1.0)
    drafts = [Draft("", "", plain_contour(ring), rotations=QUARTER_TURNS) for ring in random_parts(600)]
    pool = {single(as_part(str(k), [draft], 1), rules): 1 for k, draft in enumerate(drafts)}
    table("work", "one thread, ms", "two threads, ms", "ratio")
    for name, work in (
        ("minimal_hull_areas, 1,000 polygons", partial(pipeline.minimal_hull_areas, polygons)),
        ("scoring all pairs of 600 parts, quarter turns", lambda: Scorer(pool, rules, len(pool)).scores()),
    ):
        times = []
        for threads in ("1", "2"):
            os.environ["NUMBA_NUM_THREADS"] = threads
            times.append(1000 * best_time(work, 5))
        row([name, *times, f"{times[0] / times[1]:.2f}"])
    if arguments.plot:
        plot(ours, theirs, arguments.plot)


def best_times(*works: Callable[[], object]) -> list[float]:
    """They take turns, so that a busy spell of the machine slows all alike."""
    return list(map(min, zip(*([best_time(work, 1) for work in works] for _ in range(TURNS)), strict=True)))


def plot(ours: list[float], theirs: list[float], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.loglog(SIZES[: len(theirs)], theirs, "s-", color="#c2571a", label="brute force with Shapely")
    axes.loglog(SIZES, ours, "o-", color="#2b6ca3", label="Lee and Woo's walk")
    axes.set(xlabel="vertices of the pair", ylabel="nanoseconds for each vertex", ylim=(10, None))
    axes.legend(frameon=False)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=130, metadata={"Software": None} if path.suffix == ".png" else None)


if __name__ == "__main__":
    main()
