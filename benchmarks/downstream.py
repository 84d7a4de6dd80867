"""The sheets that `pair` saves: its cut lists, packed by rectpack with its default settings and by our own packer."""

import argparse
import csv
import math
import shlex
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import rectpack

from benchmarks.common import hullpair, row, table
from pipeline.model import Floats, Size
from pipeline.packing import packer
from pipeline.packing.problem import Rectangles

FAMILIES = ("shop", "glass", "steel")
WAYS = {
    "boxed singly": "--max-cluster 1",
    "pairs": "",
    "pairs, true shape": "--shape true",
    "up to 8": "--max-cluster 8",
    "up to 8, true shape": "--max-cluster 8 --shape true",
}
STEPS = 1000
"""In a millimetre. The cut list has no finer sizes, and rectpack is exact only in whole numbers."""


def cut_list(folder: Path, spacing: float) -> Rectangles:
    with (folder / "clusters.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    sizes = np.array([(float(line["width"]), float(line["height"])) for line in rows]) + spacing
    counts, can_turn = (np.array([int(line[column]) for line in rows]) for column in ("quantity", "can_turn"))
    return Rectangles(sizes, counts, can_turn.astype(bool))


def with_rectpack(rectangles: Rectangles, room: Size) -> float:
    """Sheets, the emptiest only up to its offcut. rectpack has one switch for turning, so one lock holds for all."""
    width, height = (round(side * STEPS) for side in room)
    bins = rectpack.newPacker(rotation=bool(rectangles.can_turn.all()))
    for size in np.repeat(rectangles.sizes, rectangles.counts, axis=0).tolist():
        bins.add_rect(*(round(side * STEPS) for side in size))
    bins.add_bin(width, height, count=float("inf"))
    bins.pack()
    if len(bins.rect_list()) != rectangles.counts.sum():
        raise SystemExit("rectpack has left out a rectangle")
    shares = (min(max(r.right for r in bin_) / width, max(r.top for r in bin_) / height) for bin_ in bins)
    return float(len(bins) - 1 + min(shares))


def with_our_packer(rectangles: Rectangles, room: Size) -> float:
    sheets, last = packer.stock_used(packer.pack(rectangles, room), rectangles.sizes, room)
    return sheets - 1 + min(1.0, last / math.prod(room))


def measured(job: Path, options: list[str], way: str, program: Path | None) -> Floats:
    """The sheets of either packer, and the seconds of `pair`."""
    given = dict(zip(options[::2], options[1::2], strict=True))
    spacing, margin = float(given["--spacing"]), float(given["--margin"])
    room = Size(*map(float, given["--sheet"].split("x"))).grown(spacing - 2 * margin)
    with tempfile.TemporaryDirectory() as out:
        run = hullpair("pair", job, "-o", out, *options, *way.split(), program=program)
        rectangles = cut_list(Path(out), spacing)
    return np.array([with_rectpack(rectangles, room), with_our_packer(rectangles, room), run.seconds])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--program", type=Path, help="another release's command, to measure in place of this one")
    arguments = parser.parse_args()
    with (arguments.data / "sheets/jobs.csv").open(encoding="utf-8", newline="") as file:
        jobs = [job for job in csv.DictReader(file) if job["family"] in FAMILIES]
    found = defaultdict[str, list[Floats]](list)
    table("rectpack / ours", *WAYS)
    for job in jobs:
        path, options = arguments.data / "sheets" / job["file"], shlex.split(job["options"])
        figures = np.array([measured(path, options, way, arguments.program) for way in WAYS.values()])
        row([path.stem, *(f"{theirs:.2f} / {ours:.2f}" for theirs, ours, _ in figures)])
        for family in (job["family"], "all"):
            found[family].append(figures)
    table("packer", "jobs", *WAYS)
    for k, name in enumerate(("rectpack", "ours")):
        for family in (*FAMILIES, "all"):
            sheets = np.array(found[family])[:, :, k].T
            row([name, f"{len(found[family])} {family}", *(f"{np.ceil(s).sum():.0f} ({s.sum():.1f})" for s in sheets)])
    row(["longest run, seconds", "", *np.max(found["all"], axis=0)[:, 2].tolist()])


if __name__ == "__main__":
    main()
