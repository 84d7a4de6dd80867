"""Reading beside ezdxf's own load time, on the ten largest drawings of a folder and on tenfold copies of them."""

import argparse
import contextlib
import math
import tempfile
from functools import partial
from pathlib import Path

import ezdxf
from ezdxf import bbox, recover
from ezdxf.document import Drawing

import pipeline
from benchmarks.common import best_time, row, table


def load(path: Path) -> Drawing:
    try:
        return ezdxf.readfile(path)
    except ezdxf.DXFError:
        return recover.readfile(path)[0]


def read(path: Path) -> None:
    # A drawing whose outtags all stay open is refused, but only after all the work.
    with contextlib.suppress(pipeline.InputError):
        pipeline.inspect(path, units="mm")


def tenfold(path: Path, target: Path) -> None:
    """Ten copies side by side."""
    drawing = load(path)
    layout = max(drawing.layouts, key=len)
    entities = [entity for entity in layout if entity.dxftype() != "VIEWPORT"]
    pitch = 1.2 * bbox.extents(entities, fast=True).size.x
    for copy in range(1, 10):
        for entity in entities:
            layout.add_entity(entity.copy().translate(copy * pitch, 0, 0))
    drawing.saveas(target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    paths = sorted(parser.parse_args().folder.rglob("*.[dD][xX][fF]"), key=lambda path: -path.stat().st_size)[:10]
    table("file", "ezdxf, ms", "hullpair, ms", "ratio", "tenfold, times as long", "n log n allows")
    with tempfile.TemporaryDirectory() as scratch:
        for path in paths:
            loading, reading = best_time(partial(load, path), 7), best_time(partial(read, path), 7)
            larger = Path(scratch, path.name)
            tenfold(path, larger)
            tags = path.read_bytes().count(b"\n") / 2  # Tags: the size of a drawing, whatever its entities.
            growth = best_time(partial(read, larger)) / reading
            row(
                [
                    path.name,
                    1000 * loading,
                    1000 * reading,
                    reading / loading,
                    growth,
                    10 * math.log(10 * tags) / math.log(tags),
                ]
            )


if __name__ == "__main__":
    main()
