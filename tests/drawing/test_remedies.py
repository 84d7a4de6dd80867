"""For every warning there is an input that raises it. Each of its remedies is applied, and has to make it go."""

import json

import openpyxl
import pytest
from ezdxf import xclip

import pipeline
from pipeline import settings
from tests.drawing.test_colors import letters, red_plate
from tests.drawing.test_garment import garment
from tests.drawing.test_guesses import caption
from tests.drawing.test_shop_drawings import common_cuts
from tests.drawings import BLUE, GREEN, Sketch, box, codes, keywords, svg
from tests.io.lightburn.projects import OUTPUT_OFF, project, rect
from tests.io.pdf.pages import pdf


def beside(sketch, name, content):
    (path := sketch.path.with_name(name)).write_bytes(content)
    return path


def repeated_sheet(sketch):
    for x in (0, 3000, 6000):
        sketch.ring(box(1220, 2440, x), layer="Sheet").ring(box(500, 300, x + 30, 30))


def dimensioned(sketch):
    sketch.plate().ring(box(30, 30, 200, 100))
    for k in range(9):
        sketch.model.add_linear_dim((0, -9 - k), (0, 0), (9 + k, 0))


def two_drawings(sketch):
    Sketch(sketch.path.with_name("b.dxf")).plate().save()
    return sketch.plate().save().parent


def with_remedy(options, remedy):
    """As on the command line, an area adds to those that are given."""
    added = keywords(remedy.options)
    return (
        options | added | ({"only_area": [*options["only_area"], added["only_area"]]} if "only_area" in added else {})
    )


def clipped(sketch):
    sketch.ring(box(100, 50), into=sketch.doc.blocks.new("B"))
    xclip.XClip(sketch.model.add_blockref("B", (0, 0))).set_block_clipping_path(box(60, 60, -5, -5))


def two_paper_spaces(sketch):
    for layout in (sketch.doc.layout("Layout1"), sketch.doc.layouts.new("Other")):
        sketch.ring(box(100, 50), into=layout)


def two_worksheets(sketch):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("More")):
        sheet.append(["length", "width", "qty"])
        sheet.append([100, 50, 1])
    book.save(path := sketch.path.with_suffix(".xlsx"))
    return path


def hidden_row(sketch):
    book = openpyxl.Workbook()
    for row in (["length", "width", "qty"], [500, 300, 1], [600, 300, 1]):
        book.active.append(row)
    book.active.row_dimensions[2].hidden = True
    book.save(path := sketch.path.with_suffix(".xlsx"))
    return path


def subfolder(sketch):
    (sketch.path.parent / "old").mkdir()
    Sketch(sketch.path.parent / "old/a.dxf").plate().save()
    return sketch.plate().save().parent


def side_view(sketch):
    sketch.plate().ring(box(100, 6, 0, -40)).model.add_linear_dim((0, 70), (0, 50), (100, 50)).render()


def three_colours(sketch):
    letters(red_plate(sketch), 60, 20, BLUE).circle(10, 10, 4, color=GREEN)


def in_svg(body, **more):
    plate = '<rect width="100" height="50" fill="none" stroke="red"/>'
    return lambda sketch: svg(sketch.path.with_suffix(".svg"), plate + body, **more)


CASES = [
    ("units-assumed", lambda s: Sketch(s.path, units=0).ring(box(6, 4)).save()),
    ("units-assumed", in_svg("", root='viewBox="0 0 300 200"')),
    ("units-doubtful", lambda s: s.ring(box(3, 2))),
    ("color-role", three_colours),
    ("color-role", lambda s: letters(s.ring(box(200, 100)), 220, 0, BLUE)),
    ("color-role", lambda s: s.circle(50, 50, 30).ring(box(100, 100), color=BLUE)),
    ("no-such-color", Sketch.plate, {"colors": ["black", "red"]}),
    ("no-such-layer", Sketch.plate, {"layers": ["0", "other"]}),
    ("no-such-size", Sketch.plate, {"sizes": ["M"]}),
    ("open-outline", lambda s: s.plate().lines([*box(50, 50, 200), (200, 2)], close=False)),
    ("open-outline", lambda s: s.ring(box(100, 50)).model.add_arc((30, 25), 10, 5, 355)),
    ("stray-line", lambda s: s.plate().lines([(200, 0), (260, 0)], close=False)),
    ("stray-line", common_cuts),
    ("shared-line", lambda s: s.plate().lines([(60, 0), (60, 50)], close=False)),
    ("shared-line", lambda s: s.plate().ring(box(10, 10, 40, -10))),
    ("scrap", common_cuts, {"shared_lines": "split"}),
    ("outlines-touch", lambda s: s.ring([(0, 0), (100, 50), (100, 0), (0, 50)])),
    ("outlines-touch", lambda s: s.ring(box(100, 50)).ring(box(40, 50), layer="flange")),
    ("outlines-overlap", lambda s: s.ring(box(100, 80)).ring(box(50, 40, 80, 30), layer="odd one")),
    ("outlines-overlap", lambda s: s.plate().circle(50, 0, 3, color=BLUE)),
    ("stock-frame", lambda s: s.ring(box(297, 210)).circle(99, 99, 40)),
    ("stock-frame", lambda s: s.ring(box(100, 50), layer="Border").circle(30, 25, 10)),
    ("sheet-repeated", repeated_sheet),
    ("side-view", side_view),
    ("area-splits-part", lambda s: s.plate(), {"only_area": ["10,10,200,40"]}),
    ("caption", lambda s: caption(s.plate(), 0, 60)),
    ("lines-in-hole", lambda s: s.plate().lines([(30, 15), (30, 35)], close=False)),
    ("lines-in-hole", lambda s: s.plate().lines([(30, 20), (30, 30)], close=False)),
    ("unseen-line", in_svg('<circle cx="30" cy="25" r="9" fill="none" stroke="#fff"/>')),
    ("units-overruled", two_drawings, {"units": "cm"}),
    ("several-drawings", two_drawings, {"part_at": "5,5"}),
    ("layers-stacked", lambda s: s.plate().ring(box(100, 50), layer="lid")),
    ("concentric-circles", lambda s: s.plate().circle(30, 25, 6)),
    ("shapes-in-hole", lambda s: s.plate().circle(27, 25, 2).circle(33, 25, 2), {"frame": "part"}),
    ("wide-lines", lambda s: s.ring(box(100, 50), const_width=5)),
    ("wide-lines", lambda s: s.circle(0, 0, 50).circle(0, 0, 50.1)),
    ("fill-role", in_svg('<circle cx="30" cy="25" r="9" fill="#fff"/>')),
    ("marks-left-out", lambda s: s.plate().ring(box(40, 40, 200), layer="Pocket door")),
    ("marks-left-out", lambda s: s.plate().ring(box(40, 40, 200), linetype="DASHED")),
    ("marks-left-out", in_svg('<circle cx="200" cy="50" r="30"/>')),
    ("layer-left-out", lambda s: s.plate().ring(box(40, 40, 200), layer="Center plate")),
    ("layer-left-out", lambda s: s.plate().ring(box(40, 40, 200), linetype="PHANTOM")),
    ("clipped", clipped),
    ("style-unread", in_svg("<style>@media (min-width: 600px) { rect { width: 50px } }</style>")),
    ("not-flat", lambda s: s.circle(0, 0, 50, extrusion=(0, 1, 1))),
    ("entity-unread", lambda s: s.plate().model.add_3dface(box(9, 9, 200))),
    ("image-left-out", in_svg('<image xlink:href="photo.png" width="9" height="9"/>')),
    (
        "damaged",
        lambda s: beside(
            s,
            "a.dxf",
            s.plate()
            .save()
            .read_bytes()
            .replace(b"\n 20\n25.0\n", b"\n 20\n\n")
            .replace(b"\n 11\n100.0\n 21\n0.0", b"\n 11\n100.0\n 21\n"),
        ),
    ),
    (
        "garment-piece",
        lambda s: [garment(s, box(300, 200), [(9, 9), (99, 9)], f"Piece Name: {n}", f"Quantity: {n}") for n in "01"],
    ),
    (
        "code-page",
        lambda s: beside(
            s, "a.csv", "name,length,width,qty\n기둥,9,9,1".encode("cp949").replace("기둥".encode("cp949"), b"\xb1\xe2")
        ),
    ),
    ("materials-alike", lambda s: beside(s, "a.csv", b"length,width,qty,material\n9,9,1,Birch ply\n9,8,1,birchply")),
    ("given-twice", lambda s: [s.plate().save()] * 2),
    ("layout-left-out", two_paper_spaces),
    ("worksheet-left-out", two_worksheets),
    ("folder-left-out", subfolder),
    ("column-role", lambda s: beside(s, "a.csv", b"length,width,qty,Werkstoffsorte\n500,300,1,oak")),
    ("column-role", lambda s: beside(s, "a.csv", b"length,width,height,thickness,qty\n500,300,200,18,1")),
    ("column-role", lambda s: beside(s, "a.csv", b"length,width,height,qty\n720,600,560,1")),
    ("no-such-column", lambda s: beside(s, "a.csv", b"length,width,qty\n500,300,1"), {"columns": "a=name"}),
    ("units-assumed", lambda s: beside(s, "a.csv", b"length,width,qty\n34 1/2,23 1/4,1")),
    ("grain-side", lambda s: beside(s, "a.csv", b"width,height,qty,grain\n400,700,1,yes")),
    ("rows-hidden", hidden_row),
    ("banding-included", lambda s: beside(s, "a.csv", b"l,w,qty,edges,band,includes banding\n500,300,1,L1,ABS 2,yes")),
    ("banding-unused", Sketch.plate, {"banding": 2}),
    ("dwg-left-out", lambda s: (s.plate().save(), beside(s, "b.dwg", b"AC1027"))[1].parent),
    ("drawing-left-out", lambda s: (s.plate().save(), pdf(s.path.with_name("order.pdf"), ""))[1].parent),
    ("drawing-scale", lambda s: pdf(s.path.with_name("a.pdf"), "9 9 99 99 re S BT /F 9 Tf 200 9 Td (1:5) Tj ET")),
    ("clipped", lambda s: pdf(s.path.with_name("a.pdf"), "9 9 99 99 re S 900 9 99 99 re S")),
    (
        "layer-left-out",
        lambda s: project(s.path.with_name("a.lbrn2"), rect(90, 50) + rect(9, 9, 200, layer=1), OUTPUT_OFF),
    ),
    ("side-view", dimensioned),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_every_remedy_makes_its_warning_go(sketch, case):
    code, make, options = (*case, {})[:3]
    made = make(sketch)
    given = made if isinstance(made, type(sketch.path)) or code == "given-twice" else sketch.save()
    warnings = [warning for warning in pipeline.inspect(given, **options).warnings if warning.code == code]
    assert warnings
    for warning in warnings:
        assert warning.remedies
        for remedy in warning.remedies:
            assert remedy.options[0] in warning.message
            assert code not in codes(pipeline.inspect(given, **with_remedy(options, remedy)).warnings), remedy


def test_every_warning_has_a_case_and_a_row_in_the_manual(pytestconfig):
    # Only a fault in hullpair raises cut-left-out, which has a test of its own.
    assert {case[0] for case in CASES} == set(settings.WARNINGS) - {"cut-left-out"}
    manual = (pytestconfig.rootpath / "docs/warnings.md").read_text(encoding="utf-8")
    assert all(f"`{code}`" in manual for code in settings.WARNINGS)


def test_remedy_that_would_not_work_is_not_offered(sketch):
    sketch.plate().lines([(60, 0), (60, 50)], close=False).lines([(200, 0), (260, 0)], close=False)
    (stray,) = (warning for warning in sketch.read().warnings if warning.code == "stray-line")
    assert [remedy.options for remedy in stray.remedies] == [("--accept", "stray-line")]


def test_command_takes_the_remedies_as_they_are_printed_and_the_summary_counts_what_is_missing(
    command, sketch, tmp_path
):
    sketch.plate().lines([*box(50, 50, -200, -9), (-200, -8.2)], close=False)
    (warning,) = json.loads(command("inspect", "--json", sketch.save()).stdout)["warnings"]
    assert warning["remedies"][0] == {"label": "Close gaps up to 0.81 mm", "options": ["--gap", "0.81"]}
    assert "Left out        1 shape" in command("pair", sketch.path, "-o", tmp_path / "out").stdout
    assert json.loads((tmp_path / "out/result.json").read_bytes())["warnings"] == [warning]
    for remedy, is_whole in zip(warning["remedies"], (True, False), strict=True):
        done = command("inspect", sketch.path, "--strict", "--mark-colours", "red", *remedy["options"])
        assert (done.returncode, "Left out" not in done.stdout) == (0, is_whole)


def shapes_of(job):
    return {part.sources[0]: (len(part.holes), len(part.entities)) for part in job.parts if "other" in part.sources[0]}


@pytest.mark.parametrize(
    ("code", "make"),
    [
        ("color-role", three_colours),
        ("stock-frame", lambda s: s.ring(box(100, 50), layer="Border").circle(30, 25, 10)),
    ],
)
def test_remedy_for_one_drawing_takes_nothing_from_the_others_of_the_job(sketch, code, make):
    make(sketch)
    other = Sketch(sketch.path.with_name("other.dxf")).ring(box(90, 70), layer="Outer, 3 mm", color=6)
    for x in range(10, 80, 15):
        other.circle(x, 20, 3, layer="Holes", color=4)
    given = sketch.save(), other.save()
    before = pipeline.inspect(given)
    assert list(shapes_of(before).values()) == [(5, 6)]
    remedies = [remedy for warning in before.warnings if warning.code == code for remedy in warning.remedies]
    assert any({"--layers", "--colors"} & set(remedy.options) for remedy in remedies)
    for remedy in remedies:
        after = pipeline.inspect(given, **keywords(remedy.options))
        assert code not in codes(after.warnings)
        assert shapes_of(after) == shapes_of(before), remedy


def test_remedy_that_would_change_another_drawing_says_so(sketch):
    three_colours(sketch)
    other = Sketch(sketch.path.with_name("other.dxf")).ring(box(90, 70), color=BLUE)
    alone, together = (pipeline.inspect(given).warnings[0] for given in (sketch.save(), [sketch.path, other.save()]))
    assert "other drawings" not in alone.message
    assert "other drawings cut blue" in together.message
