"""What the benchmarks share: timing, running the command, random shapes, and tables."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import ezdxf
import numpy as np
import shapely

from pipeline.model import Points


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """Peak memory, where the system reports it."""


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def hullpair(*arguments: object, program: Path | None = None, **environment: str) -> Run:
    """Time the command from start to finish, imports and output included. `program` is another version's."""
    start = time.perf_counter()
    command = [*([str(program)] if program else [sys.executable, "-m", "pipeline"]), *map(str, arguments)]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, env=os.environ | environment
    ) as process:
        messages = process.stderr.read() if process.stderr else b""
        megabytes = float("nan")
        if hasattr(os, "wait4"):
            _, status, used = os.wait4(process.pid, 0)
            process.returncode, megabytes = os.waitstatus_to_exitcode(status), used.ru_maxrss / 1024
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{messages.decode()}")
    return Run(time.perf_counter() - start, megabytes)


def checked_density(checker: Path, output: Path, *arguments: object) -> float:
    """The density that the independent checker reports; it must find no fault."""
    command = [sys.executable, str(checker), str(output / "result.json"), *map(str, arguments)]
    verdict = subprocess.run(command, capture_output=True, text=True, check=False)
    if verdict.returncode:
        sys.exit(f"{' '.join(command)}:\n{verdict.stdout}{verdict.stderr}")
    return float(re.findall(r"[\d.]+", verdict.stdout)[-1])


def convex_polygon(random: np.random.Generator, vertices: int) -> Points:
    """Points at uneven angles on a tilted ellipse, so that the order of two polygons' edges is unpredictable."""
    angles = (np.arange(vertices) + random.uniform(0.05, 0.95, vertices)) * 2 * np.pi / vertices
    z = (np.cos(angles) + 1j * random.uniform(0.3, 1) * np.sin(angles)) * np.exp(1j * random.uniform(0, 7))
    return np.column_stack([z.real, z.imag])


def random_parts(count: int, seed: int = 1) -> list[Points]:
    """Different convex outlines of 3 to 16 vertices and 20 to 300 mm."""
    random = np.random.default_rng(seed)
    clouds = (
        random.uniform(0, 1, (random.choice([3, 4, 6, 12, 40]), 2)) * random.uniform(20, 300, 2)
        for _ in range(4 * count)
    )
    rings = (shapely.get_coordinates(shapely.MultiPoint(cloud.round(3)).convex_hull)[:-1] for cloud in clouds)
    return [ring for ring in rings if 3 <= len(ring) <= 16 and shapely.Polygon(ring).area > 50][:count]


def graded_parts(count: int) -> list[Points]:
    """Different convex outlines of 4 to 16 vertices, the largest eight times as long as the smallest."""
    random = np.random.default_rng(1)
    return [(convex_polygon(random, random.integers(4, 17)) * 20 * 8 ** random.random()).round(4) for _ in range(count)]


def write_drawing(path: Path, rings: list[Points]) -> Path:
    drawing = ezdxf.new(units=4)
    for k, ring in enumerate(rings):
        drawing.modelspace().add_lwpolyline(np.add(ring, (k % 100 * 400, k // 100 * 400)).tolist(), close=True)
    drawing.saveas(path)
    return path


def write_bricks(path: Path, count: int) -> Path:
    """A plate with a brick wall on it, all on one layer: long lines for the courses, and short ones between."""
    columns = round((count / 3) ** 0.5)
    rows, model = count // columns, (drawing := ezdxf.new(units=4)).modelspace()
    width, height = 24 * columns, 8 * rows
    model.add_lwpolyline([(-10, -10), (width + 10, -10), (width + 10, height + 10), (-10, height + 10)], close=True)
    for row in range(rows + 1):
        model.add_line((0, 8 * row), (width, 8 * row))
        for x in {0, width, *range(12 * (row % 2), width, 24)} if row < rows else ():
            model.add_line((x, 8 * row), (x, 8 * row + 8))
    drawing.saveas(path)
    return path


def write_instance(path: Path, rings: list[Points], demand: int = 1) -> Path:
    items = [
        {
            "id": k,
            "demand": demand,
            "allowed_orientations": [0, 90, 180, 270],
            "shape": {"type": "simple_polygon", "data": ring.tolist()},
        }
        for k, ring in enumerate(rings)
    ]
    path.write_text(json.dumps({"items": items}), encoding="utf-8")
    return path


def table(*headings: str) -> None:
    print()
    row(headings)
    row(["---"] * len(headings))


def row(cells: Iterable[object]) -> None:
    print(
        "| " + " | ".join(f"{cell:,.1f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )
