"""Arguments in, text out."""

import atexit
import gc
import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

import pipeline
from pipeline.cli import interrupts, terminal
from pipeline.paths import user_path
from pipeline.shell import quoted

_PATH = click.Path(path_type=Path, readable=False)
"""A path that Click does not check, since the commands have better words for a file that is missing."""
_SEVERAL = list[str]


def _count(text: str) -> int | str:
    """The text as a whole number, which a spreadsheet may write as 2.0.

    Other text is left for the settings to refuse.
    """
    return int(whole[1]) if (whole := re.fullmatch(r"\s*\+?(\d+)(\.0*)?\s*", text)) else text


# Name, type, the word for its value, and help. Defaults and checks are in settings.py.
_Option = tuple[str, Any, str | None, str]
_STOCK_LIST: list[_Option] = [
    ("stock", _SEVERAL, "FILE", "A stock list: sheets and offcuts, with materials, quantities and costs."),
    ("stock_columns", _SEVERAL, "ROLES", "As --columns, for the stock list."),
]
_STOCK: list[_Option] = [
    ("sheet", _SEVERAL, "WxH[:COUNT]", "Sheet size, such as 2500x1250 or 48x96in:4. Repeat it for several."),
    *_STOCK_LIST,
    ("strip", _SEVERAL, "H", "Height of a strip or roll, in place of sheets. Of several, the cheapest is taken."),
    (
        "cuts",
        str,
        "any|saw|straight",
        "saw: edge to edge, parallel to the sides. straight: at any angle. Default: any.",
    ),
    ("stages", _count, "N", "For a saw: the most rounds of cuts, each across the last. Default: no limit."),
    ("first_cut", str, "rip|cross|any", "For a saw. rip: strips along the sheet's length come first. Default: any."),
    ("max_fence", str, "LENGTH", "For a saw: the widest setting of its fence. Default: no limit."),
    ("min_offcut", str, "WxH", "The least offcut that is worth keeping. Default: 200x100."),
]
_WRITING: list[_Option] = [
    ("output_units", str, "UNIT", "Of the sheet files, the report and the summary, such as in. Default: mm."),
    ("sheet_format", _SEVERAL, "dxf|dxf-r12|svg", "Of the sheet files. Repeat it for two. Default: dxf."),
    ("labels", bool, None, "Write each part's name on it, on the layer HULLPAIR_LABEL."),
    ("common_lines", bool, None, "At spacing 0, write a straight stretch that two parts share once."),
    ("split_layers", bool, None, "Put outlines and holes on the layers OUTLINES and HOLES."),
    ("role_colors", _SEVERAL, "ROLES", "Colours in the sheet files, such as cut=red,hole=blue,mark=green."),
    ("name", str, "TEXT", "The job's name, for the report and the labels."),
    ("label_size", str, "WxH", "Print the labels one by one, on a roll of this size, such as 62x29."),
]
_PAIRING: list[_Option] = [
    *_STOCK,
    ("spacing", str, "LENGTH", "Least distance between parts: at least the width of the cut. Default: 0."),
    ("kerf", str, "LENGTH", "Another name for --spacing."),
    ("margin", str, "LENGTH", "Least distance to the edge of the stock. Default: 0."),
    ("margins", str, "LEFT,BOTTOM,RIGHT,TOP", "In place of --margin: one for each side."),
    ("objective", str, "box|hull", "Least rectangle, or the least hull. Default: box."),
    (
        "shape",
        str,
        "convex|true",
        "Keep hulls apart, or let outlines interlock. Default: convex for pair, true for nest.",
    ),
    (
        "max_cluster",
        _count,
        "N",
        "Most parts in a cluster; 1 turns pairing off. Default: 2 for pair, no limit for nest.",
    ),
    ("no_parts_in_holes", bool, None, "No part is put in a hole of another. Outlines may still interlock."),
    ("effort", float, "FACTOR", "Multiplies the length of the search. Default: 1."),
    ("export", _SEVERAL, "FORMAT", "Also write for packingsolver, cutlist-optimizer or sparrow."),
    ("cut_list_units", str, "UNIT", "Unit of the cut lists, such as in. Default: that of --output-units."),
    *_WRITING,
]
_NESTING: list[_Option] = [
    ("partial", bool, None, "With too little stock, nest what fits, by priority, and list the rest."),
    ("pin", _PATH, "FILE", "Keep these copies where they are: an earlier parts.csv, or some of its rows."),
]
_READING: list[_Option] = [
    ("copies", _count, "N", "Multiplies every quantity."),
    ("rotations", str, "ANGLES", "any, or a list such as 0,180. A part's own setting wins. Default: any."),
    ("mirror", bool, None, "Parts may be flipped."),
    ("keep_together", bool, None, "The parts of each drawing lie as drawn, and move as one."),
    ("columns", _SEVERAL, "ROLES", "A job list's columns: HEADING=ROLE,... or, without a header, the roles in order."),
    ("banding", str, "LENGTH", "The list's sizes are finished sizes: take this off for each banded edge."),
    ("hidden_rows", str, "cut|skip", "Whether a workbook's hidden rows are cut. Default: skip, and warn."),
    ("units", str, "UNIT", "Of DXF and DWG files, whatever their headers say, and of job lists that name none."),
    ("dpi", float, "N", "Of an SVG that states no size. Default: that of its editor."),
    ("scale", str, "FACTOR", "Multiplies a drawing's size: 3 or 1:3 for one that is drawn at a third of it."),
    ("pages", _SEVERAL, "1,3", "Of a PDF. Default: all."),
    ("layers", _SEVERAL, "NAMES", "Cut these layers and no others. Names may have wildcards."),
    ("mark_layers", _SEVERAL, "NAMES", "Carry these layers along with their parts."),
    ("ignore_layers", _SEVERAL, "NAMES", "Leave these layers out."),
    ("linetypes", _SEVERAL, "NAMES", "Cut these line types, though they are dashed."),
    ("mark_linetypes", _SEVERAL, "NAMES", "Carry these line types along."),
    ("ignore_linetypes", _SEVERAL, "NAMES", "Leave these line types out."),
    ("colors", _SEVERAL, "COLORS", "Cut these colours and no others: names, index numbers or #rrggbb."),
    ("mark_colors", _SEVERAL, "COLORS", "Carry these colours along, as engraving."),
    ("ignore_colors", _SEVERAL, "COLORS", "Leave these colours out."),
    ("mark_area", _SEVERAL, "X0,Y0,X1,Y1", "Carry along what lies wholly in this area of the drawing."),
    ("ignore_area", _SEVERAL, "X0,Y0,X1,Y1", "Leave out what lies wholly in this area of the drawing."),
    ("only_area", _SEVERAL, "X0,Y0,X1,Y1", "Read only what lies wholly in this area of the drawing."),
    ("part_at", _SEVERAL, "X,Y", "The region round this point, up to the nearest cut lines, is a part."),
    ("waste_at", _SEVERAL, "X,Y", "The region round this point is no part."),
    ("cut_at", _SEVERAL, "X,Y", "Cut the line nearest to this point, up to its junctions."),
    ("mark_at", _SEVERAL, "X,Y", "Carry that line along as a marking."),
    ("ignore_at", _SEVERAL, "X,Y", "Leave that line out."),
    ("frame", str, "stock|part", "What a rectangle round other shapes is. Default: guess and warn."),
    ("concentric", str, "countersink|part", "What a circle in a round hole is. Default: guess and warn."),
    ("shared_lines", str, "split|keep", "Whether a line across a shape divides it. Default: guess and warn."),
    ("scrap", str, "drop|keep", "What a piece is that common cuts enclose. Default: guess and warn."),
    ("in_holes", str, "parts|recess|inlay", "What shapes inside a hole are. Default: guess and warn."),
    ("stacked_layers", str, "apart|together", "Whether each layer is a plate of its own. Default: guess and warn."),
    ("wide_lines", str, "centre|edges", "Where a wide or outlined line is cut. Default: centre, and warn."),
    ("fills", str, "cut|mark|ignore", "What a fill without an outline is. Default: a marking, unless all is fills."),
    ("sizes", _SEVERAL, "S:2,M:3", "Which sizes of a graded garment file, and how many of each."),
    ("encoding", str, "NAME", "Code page of job lists and drawings that are not Unicode. Default: guess."),
    ("accept", _SEVERAL, "CODES", "Take the reading as it is, and make notes of these warnings."),
    ("gap", str, "LENGTH", "Widest gap that is closed. Default: 0.1."),
    ("tolerance", str, "LENGTH", "Error of flattened curves. Default: 0.01."),
    ("strict", bool, None, "A warning is an error."),
]
_INPUTS = "INPUT is a drawing (DXF, DWG, SVG, PDF, Illustrator, LightBurn), a folder, a job list or a strip instance."
_ANSWERS = (
    "DIR is the folder that pair wrote. "
    "PLACEMENTS is bin,x,y,w,h,id or sheet,cluster,x,y,turned, or PackingSolver's answer."
)
_inputs = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=_PATH)


def _last_given(_: click.Context, option: click.Parameter, values: tuple[object, ...]) -> object:
    """The value of an option that takes one; None if it is not given. Of several, the last holds, with a note."""
    if len(set(values)) > 1:
        terminal.note_repeated(option.opts[0], values)
    return values[-1] if values else None


_single = partial(click.option, multiple=True, callback=_last_given)
_output = _single("--output", "-o", metavar="DIR", required=True, type=_PATH, help="The folder to write.")


class _InTheirOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=_InTheirOrder, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(pipeline.__version__, message="hullpair %(version)s", help="Show the version.")
def app() -> None:
    """Pairs irregular parts into tight clusters for a rectangle packer, and writes sheets to cut.

    Lengths are millimetres unless they name a unit, as in 48x96in.
    """


def _options(*options: _Option) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """A decorator that adds these options to a command, which gets None for each that is not given."""

    def given(_: click.Context, __: click.Parameter, value: object) -> object:
        return None if value is False or value == () else value

    def add(function: Callable[..., None]) -> Callable[..., None]:
        for name, kind, word, text in reversed(options):
            flag = "--" + name.replace("_", "-")
            flags = dict.fromkeys([flag, flag.replace("colors", "colours")])
            option = partial(_single, type=kind)
            if kind in (bool, _SEVERAL):
                option = partial(click.option, callback=given, is_flag=kind is bool or None, multiple=kind is not bool)
            function = option(*flags, name, metavar=word, help=text)(function)
        return function

    return add


@app.command(epilog=_INPUTS)
@_inputs
@click.option("--json", "as_json", is_flag=True, help="Print the parts, the warnings and the columns as JSON.")
@_single("--draw", metavar="FILE.svg", type=_PATH, help="Draw the parts, with trouble spots ringed.")
@_options(*_READING, *_STOCK_LIST)
def inspect(inputs: tuple[Path, ...], as_json: bool, draw: Path | None, **options: Any) -> None:
    """Show what was read: parts, columns, layers, colours and doubts."""
    with terminal.working() as watcher:
        job = pipeline.inspect(inputs, draw=draw, listener=watcher, **options)
    terminal.show_job(job, as_json)


@app.command(epilog=_INPUTS)
@_inputs
@_output
@_options(*_PAIRING, *_READING)
def pair(inputs: tuple[Path, ...], output: Path, **options: Any) -> None:
    """Make clusters and a cut list for a rectangle packer."""
    with terminal.working() as watcher:
        result = pipeline.pair(inputs, output, listener=watcher, stop=watcher.stop, **options)
    terminal.show_result(result, output)


@app.command(epilog=_INPUTS)
@_inputs
@_output
@_options(*_PAIRING, *_NESTING, *_READING)
def nest(inputs: tuple[Path, ...], output: Path, **options: Any) -> None:
    """Make clusters, pack them, and write sheets to cut."""
    with terminal.working() as watcher:
        result = pipeline.nest(inputs, output, listener=watcher, stop=watcher.stop, **options)
    terminal.show_result(result, output)


@app.command(epilog=_ANSWERS)
@click.argument("output", metavar="DIR", type=_PATH)
@click.argument("placements", metavar="PLACEMENTS...", nargs=-1, required=True, type=_PATH)
@_options(*_STOCK, *_WRITING, ("units", str, "UNIT", "Unit of the placements. Default: that of the cut list."))
def place(output: Path, placements: tuple[Path, ...], **options: Any) -> None:
    """Turn another packer's answer into sheets to cut."""
    with terminal.working() as watcher:
        result = pipeline.place(output, placements, listener=watcher, **options)
    terminal.show_result(result, output)


@app.command()
@_single("--port", metavar="N", type=click.IntRange(0, 65535), help="0 is any free one. Default: 8765, if free.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@_single("--folder", metavar="DIR", type=_PATH, help="Where jobs are kept. Default: hullpair, in your documents.")
def serve(port: int | None, no_browser: bool, folder: Path | None) -> None:
    """Do the whole job in a browser, on this computer."""
    with terminal.reporting():
        from pipeline.web.http.server import serve

        with interrupts.expected():
            serve(port, folder, opens_browser=not no_browser)


@app.command()
@_single("--folder", metavar="DIR", type=_PATH, help="Where its page keeps the jobs. Default: that of serve.")
@click.option("--remove", is_flag=True, help="Take the launcher away again.")
def launcher(folder: Path | None, remove: bool) -> None:
    """Put a launcher for the page in the menu and on the desktop."""
    with terminal.reporting():
        from pipeline.cli import launcher

        paths = launcher.remove() if remove else launcher.install(folder)
    print("\n".join(f"{'Removed' if remove else 'Made'} {path}" for path in paths) or "There is no launcher.")


@app.command()
@click.argument("folder", metavar="[DIR]", type=_PATH, default="sample_sheets")
def samples(folder: Path) -> None:
    """Write sample jobs to try, by default into sample_sheets."""
    with terminal.working():
        from pipeline.io.samples import write_samples

        jobs = write_samples(user_path(folder))
    print(f"Wrote {', '.join(job.name for job in jobs)} to {folder}. Try:")
    print(f"  hullpair pair {quoted(str(jobs[0]))} -o out")


def main() -> None:
    """Set up the process's streams and garbage collector, and run the command that the arguments name."""
    if sys.stdout is None or sys.stderr is None:  # Started by the launcher, on Windows.
        import platformdirs

        log = platformdirs.user_log_path("hullpair", appauthor=False, ensure_exists=True) / "hullpair.log"
        sys.stdout = sys.stderr = log.open("a", buffering=1, encoding="utf-8")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    # Nearly everything made here lives to the end, so looking for garbage, also on the way out, only costs time.
    gc.set_threshold(2_000_000, 2, 100)
    atexit.register(gc.freeze)
    app(prog_name="hullpair", windows_expand_args=False)  # A wildcard may be meant for layers.
