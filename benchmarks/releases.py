"""Speed beside an earlier release, in one run. Each time is the best of a few, and the two programs take turns."""

import argparse
import compileall
import json
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pipeline
from benchmarks.common import Run, graded_parts, hullpair, row, table, write_bricks, write_drawing

QUARTER_TURNS = "--rotations", "0,90,180,270"


class Race:
    def __init__(self, earlier: Path, folder: Path, repeats: int) -> None:
        self._earlier, self._folder, self._repeats = earlier, folder, repeats

    def output(self, program: Path | None) -> Path:
        return self._folder / ("earlier" if program else "now")

    def run(self, program: Path | None, command: str, *arguments: object, compiling: bool = False) -> Run:
        shutil.rmtree(self.output(program), ignore_errors=True)
        output = () if command == "inspect" else ("-o", self.output(program))
        cache = {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=self._folder)} if compiling else {}
        return hullpair(command, *arguments, *output, program=program, **cache)

    def beside(self, name: str, command: str, *arguments: object, compiling: bool = False) -> None:
        turns = [
            [self.run(program, command, *arguments, compiling=compiling) for program in (self._earlier, None)]
            for _ in range(self._repeats)
        ]
        earlier, now = map(min, zip(*turns, strict=True))
        row([name, earlier.seconds, now.seconds, f"{earlier.seconds / now.seconds:.2f}"])

    def growth(self, name: str, command: str, drawings: tuple[Path, Path], *options: object) -> None:
        """The smaller and the larger drawing take turns, as the releases do."""
        turns = [[self.run(None, command, drawing, *options) for drawing in drawings] for _ in range(self._repeats)]
        smaller, larger = map(min, zip(*turns, strict=True))
        row([name, larger.seconds, larger.seconds / smaller.seconds, f"{larger.megabytes:,.0f}"])

    def savings(self) -> Iterator[float]:
        for program in (self._earlier, None):
            clusters = json.loads((self.output(program) / "result.json").read_bytes())["clusters"]
            yield sum(cluster["saving"] * cluster["quantity"] for cluster in clusters)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", type=Path, help="the hullpair command of the other release")
    parser.add_argument("drawings", type=Path, nargs="*", help="further drawings to inspect")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    compileall.compile_dir(Path(pipeline.__file__).parent, quiet=1)  # As pip has done for the other release.
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        race = Race(arguments.earlier, folder, arguments.repeats)
        hullpair("samples", folder)
        sample = folder / "brackets.csv", "--spacing", 3
        for program in (arguments.earlier, None):
            race.run(program, "nest", *sample, "--sheet", "1000x600")  # Compiles, if need be.

        table("run", "earlier, seconds", "now, seconds", "times as fast")
        for command, stock in (("pair", ()), ("nest", ("--sheet", "1000x600"))):
            race.beside(f"`{command}` on a sample", command, *sample, *stock)
            race.beside("the same as the first run, which compiles", command, *sample, *stock, compiling=True)
        for drawing in arguments.drawings:
            race.beside(f"`inspect` on {drawing.name}", "inspect", drawing)
        bricks = write_bricks(folder / "bricks.dxf", 3000)
        race.beside("`inspect` on 3,000 bricks", "inspect", bricks)
        parts = write_drawing(folder / "parts.dxf", graded_parts(10_000))
        race.beside("`pair` on 10,000 different parts", "pair", parts, *QUARTER_TURNS)
        earlier_saving, saving = race.savings()
        print(f"\nSaving on the 10,000, over the earlier release's: {saving / earlier_saving:.1%}")

        table("ten times the size", "seconds", "times as long", "MB at most")
        race.growth("`inspect` on 30,000 bricks", "inspect", (bricks, write_bricks(folder / "wall.dxf", 30_000)))
        many_parts = write_drawing(folder / "many.dxf", graded_parts(100_000))
        race.growth("`pair` on 100,000 parts", "pair", (parts, many_parts), *QUARTER_TURNS)


if __name__ == "__main__":
    main()
