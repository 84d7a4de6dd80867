"""Arguments in, text out."""

import atexit
import gc
import inspect as signatures
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import pipeline
from pipeline import terminal

app = typer.Typer(
    help="Pairs irregular parts into tight clusters for a rectangle packer, and writes sheets to cut.\n\n"
    "Lengths are millimetres unless they name a unit, as in 48x96in.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

Inputs = Annotated[
    list[Path], typer.Argument(metavar="INPUT...", help="DXF and SVG files, folders, job lists or strip instances.")
]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")]

# Name, type, the word for its value, and help. Defaults and checks are in settings.py.
_Option = tuple[str, Any, str | None, str]
_STOCK: list[_Option] = [
    ("sheet", list[str], "WxH[:COUNT]", "Sheet size, such as 2500x1250 or 48x96in:4. Repeat it for several."),
    ("stock", Path, "FILE", "A stock list: sheets and offcuts, with materials, quantities and costs."),
    ("strip", str, "H", "Height of a strip or roll, in place of sheets."),
    (
        "cuts",
        str,
        "any|saw|straight",
        "saw: edge to edge, parallel to the sides. straight: at any angle. Default: any.",
    ),
    ("stages", int, "N", "For a saw: the most rounds of cuts, each across the last. Default: no limit."),
    ("min_offcut", str, "WxH", "The least offcut that is worth keeping. Default: 200x100."),
]
_WRITING: list[_Option] = [
    ("output_units", str, "UNIT", "Of the sheet files, the report and the summary, such as in. Default: mm."),
    ("sheet_format", list[str], "dxf|dxf-r12|svg", "Of the sheet files. Repeat it for two. Default: dxf."),
    ("labels", bool, None, "Write each part's name on it, on the layer HULLPAIR_LABEL."),
    ("common_lines", bool, None, "At spacing 0, write a straight stretch that two parts share once."),
    ("split_layers", bool, None, "Put outlines and holes on the layers OUTLINES and HOLES."),
]
_PAIRING: list[_Option] = [
    *_STOCK,
    ("spacing", str, "LENGTH", "Least distance between parts: at least the width of the cut. Default: 0."),
    ("kerf", str, "LENGTH", "Another name for --spacing."),
    ("margin", str, "LENGTH", "Least distance to the edge of the stock. Default: 0."),
    ("objective", str, "box|hull", "Least rectangle, or the least hull. Default: box."),
    (
        "shape",
        str,
        "convex|true",
        "Keep hulls apart, or let outlines interlock. Default: convex for pair, true for nest.",
    ),
    ("max_cluster", int, "N", "Most parts in a cluster; 1 turns pairing off. Default: 2 for pair, no limit for nest."),
    ("no_parts_in_holes", bool, None, "No part is put in a hole of another. Outlines may still interlock."),
    ("effort", float, "FACTOR", "Multiplies the length of the search. Default: 1."),
    ("export", list[str], "FORMAT", "Also write for packingsolver, cutlist-optimizer or sparrow."),
    ("cut_list_units", str, "UNIT", "Unit of the cut lists, such as in. Default: that of --output-units."),
    *_WRITING,
]
_PARTIAL: _Option = ("partial", bool, None, "With too little stock, nest what fits and list the rest.")
_READING: list[_Option] = [
    ("copies", int, "N", "Multiplies every quantity."),
    ("rotations", str, "ANGLES", "any, or a list such as 0,180. A part's own setting wins. Default: any."),
    ("mirror", bool, None, "Parts may be flipped."),
    ("units", str, "UNIT", "The unit of DXF drawings (mm, cm, m, in, ft), whatever their headers say."),
    ("dpi", float, "N", "Of an SVG that states no size. Default: that of its editor."),
    ("layers", list[str], "NAMES", "Cut these layers and no others. Names may have wildcards."),
    ("mark_layers", list[str], "NAMES", "Carry these layers along with their parts."),
    ("ignore_layers", list[str], "NAMES", "Leave these layers out."),
    ("linetypes", list[str], "NAMES", "Cut these line types, though they are dashed."),
    ("mark_linetypes", list[str], "NAMES", "Carry these line types along."),
    ("ignore_linetypes", list[str], "NAMES", "Leave these line types out."),
    ("colors", list[str], "COLORS", "Cut these colours and no others: names, index numbers or #rrggbb."),
    ("mark_colors", list[str], "COLORS", "Carry these colours along, as engraving."),
    ("ignore_colors", list[str], "COLORS", "Leave these colours out."),
    ("mark_area", list[str], "X0,Y0,X1,Y1", "Carry along what lies wholly in this area of the drawing."),
    ("ignore_area", list[str], "X0,Y0,X1,Y1", "Leave out what lies wholly in this area of the drawing."),
    ("frame", str, "stock|part", "What a rectangle round other shapes is. Default: guess and warn."),
    ("concentric", str, "countersink|part", "What a circle in a round hole is. Default: guess and warn."),
    ("shared_lines", str, "split|keep", "Whether a line across a shape divides it. Default: guess and warn."),
    ("scrap", str, "drop|keep", "What a piece is that common cuts enclose. Default: guess and warn."),
    ("in_holes", str, "parts|recess|inlay", "What shapes inside a hole are. Default: guess and warn."),
    ("stacked_layers", str, "apart|together", "Whether each layer is a plate of its own. Default: guess and warn."),
    ("wide_lines", str, "centre|edges", "Where a wide or outlined line is cut. Default: centre, and warn."),
    ("fills", str, "cut|mark|ignore", "What a fill without an outline is. Default: a marking, unless all is fills."),
    ("sizes", list[str], "S:2,M:3", "Which sizes of a graded garment file, and how many of each."),
    ("encoding", str, "NAME", "Code page of job lists and drawings that are not Unicode. Default: guess."),
    ("accept", list[str], "CODES", "Take the reading as it is, and make notes of these warnings."),
    ("gap", str, "LENGTH", "Widest gap that is closed. Default: 0.1."),
    ("tolerance", str, "LENGTH", "Error of flattened curves. Default: 0.01."),
    ("strict", bool, None, "A warning is an error."),
]


def _flags(name: str) -> list[str]:
    flag = "--" + name.replace("_", "-")
    return list(dict.fromkeys([flag, flag.replace("colors", "colours")]))


def _command(*options: _Option) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Register a command whose `**options` are the given ones."""

    def register(function: Callable[..., None]) -> Callable[..., None]:
        *own, _ = signatures.signature(function).parameters.values()
        added = [
            signatures.Parameter(
                name,
                signatures.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=Annotated[
                    kind | None,
                    typer.Option(*_flags(name), metavar=word, help=text, show_default=False),
                ],
            )
            for name, kind, word, text in options
        ]
        function.__signature__ = signatures.Signature(own + added)  # type: ignore[attr-defined]
        function.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
        return app.command()(function)

    return register


@_command(*_READING)
def inspect(
    inputs: Inputs,
    as_json: Annotated[bool, typer.Option("--json", help="Print the parts and the warnings as JSON.")] = False,
    draw: Annotated[
        Path | None, typer.Option(metavar="FILE.svg", help="Draw the parts, with trouble spots ringed.")
    ] = None,
    **options: Any,
) -> None:
    """Show what was read: parts, layers, colours and doubts."""
    with terminal.working() as watcher:
        job = pipeline.inspect(inputs, draw=draw, listener=watcher, **options)
    terminal.show_job(job, as_json)


@_command(*_PAIRING, *_READING)
def pair(inputs: Inputs, output: Output, **options: Any) -> None:
    """Make clusters and a cut list for a rectangle packer."""
    with terminal.working() as watcher:
        result = pipeline.pair(inputs, output, listener=watcher, stop=watcher.stop, **options)
    terminal.show_result(result, output)


@_command(*_PAIRING, _PARTIAL, *_READING)
def nest(inputs: Inputs, output: Output, **options: Any) -> None:
    """Make clusters, pack them, and write sheets to cut."""
    with terminal.working() as watcher:
        result = pipeline.nest(inputs, output, listener=watcher, stop=watcher.stop, **options)
    terminal.show_result(result, output)


@_command(*_STOCK, *_WRITING, ("units", str, "UNIT", "Unit of the placements. Default: that of the cut list."))
def place(
    output: Annotated[Path, typer.Argument(metavar="DIR", help="The folder that pair wrote.")],
    placements: Annotated[
        list[Path], typer.Argument(metavar="PLACEMENTS...", help="sheet,cluster,x,y,turned, or PackingSolver's answer.")
    ],
    **options: Any,
) -> None:
    """Turn another packer's answer into sheets to cut."""
    with terminal.working() as watcher:
        result = pipeline.place(output, placements, listener=watcher, **options)
    terminal.show_result(result, output)


@app.command()
def serve(
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="0 is any free one. Default: 8765, if free.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    folder: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where jobs are kept. Default: hullpair, in your documents.")
    ] = None,
) -> None:
    """Do the whole job in a browser, on this computer."""
    with terminal.reporting():
        from pipeline.web.server import serve

        serve(port, folder, opens_browser=not no_browser)


@app.command()
def samples(folder: Annotated[Path, typer.Argument(metavar="DIR")] = Path("sample_sheets")) -> None:
    """Write sample jobs to try."""
    with terminal.working():
        from pipeline.io.samples import write_samples

        jobs = write_samples(folder)
    print(f"Wrote {', '.join(job.name for job in jobs)} to {folder}. Try:\n  hullpair pair {jobs[0]} -o out")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"hullpair {pipeline.__version__}")
        raise typer.Exit


@app.callback()
def _main_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    # Nearly everything made here lives to the end, so looking for garbage, also on the way out, only costs time.
    gc.set_threshold(2_000_000, 2, 100)
    atexit.register(gc.freeze)
    app(prog_name="hullpair")
