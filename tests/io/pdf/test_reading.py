import math

import ezdxf
import pytest
import shapely
from pypdf import PdfWriter

import pipeline
from pipeline.model import size_of
from tests import references
from tests.drawings import codes, is_drawn_as, remedy, table, totals
from tests.io.pdf.pages import IN_MILLIMETRES, MM, pdf, stream

HOOK = [(0, 0), (80, 0), (80, 20), (20, 20), (20, 50), (0, 50)]
DRAWN = "10 10 m 90 10 l 90 30 l 30 30 l 30 60 l 10 60 l s "
PLATE = IN_MILLIMETRES + "10 10 100 50 re S "
IMAGE = stream("\0", "/Subtype /Image /Width 1 /Height 1 /ColorSpace /DeviceGray /BitsPerComponent 8")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.pdf"


def text(words, x=120, y=20):
    return f"BT /F 4 Tf {x} {y} Td ({words}) Tj ET "


@pytest.mark.parametrize(
    ("page", "ring"),
    [
        ("", HOOK),
        ("/Rotate 90", [(y, -x) for x, y in HOOK]),
        ("/UserUnit 10", [(10 * x, 10 * y) for x, y in HOOK]),
        ("/CropBox [20 20 400 400]", HOOK),
    ],
)
def test_part_is_as_the_page_shows_it(path, page, ring):
    job = pipeline.inspect(pdf(path, IN_MILLIMETRES + DRAWN, page=page))
    assert (is_drawn_as(job.parts[0], ring), job.warnings) == (True, ())


def test_forms_are_placed_through_their_matrices_and_clips(path):
    inner = stream(DRAWN + "500 500 9 9 re S", "/Subtype /Form /BBox [0 0 100 100] /Matrix [-1 0 0 1 100 0]")
    outer = stream(
        "0.5 0 0 0.5 0 0 cm /I Do", "/Subtype /Form /BBox [0 0 900 900] /Resources << /XObject << /I 4 0 R >> >>"
    )
    content = IN_MILLIMETRES + "q 1 0 0 1 20 20 cm /O Do Q q 1 0 0 1 100 200 cm /O Do Q"
    job = pipeline.inspect(pdf(path, content, resources="/XObject << /O 5 0 R >>", objects=[inner, outer]))
    (part,) = job.parts
    assert (part.quantity, is_drawn_as(part, [(-x / 2, y / 2) for x, y in HOOK])) == (2, True)
    assert [warning.left_out for warning in job.warnings] == [1, 1]


def test_curves_stay_curves_and_colours_and_dashes_have_their_roles(path, tmp_path):
    arch = "10 10 m 110 10 l 110 70 10 70 10 10 c S 0 0 1 RG [2 1] 0 d 40 10 m 40 30 l S"
    pipeline.nest(pdf(path, IN_MILLIMETRES + "1 0 0 RG " + arch), tmp_path / "out", sheet="200x100", effort=0)
    outline = references.checked(tmp_path / "out")["parts"][0]["outline"]
    assert shapely.Polygon(outline).area == pytest.approx(100 * 60 * 3 / 5, rel=2e-3)
    written = ezdxf.readfile(tmp_path / "out/sheet-001.dxf").modelspace().query('*[layer=="0"]')
    assert sorted((entity.dxftype(), entity.dxf.color) for entity in written) == [
        ("LWPOLYLINE", 1),
        ("LWPOLYLINE", 5),
        ("SPLINE", 1),
    ]


@pytest.mark.parametrize(
    "content",
    [
        "1 g 0 0 210 297 re f 0 g 10 10 100 50 re 30 20 10 10 re f*",
        "q 10 10 100 50 re 30 20 10 10 re W* n /S sh Q",
        "10 10 100 50 re B 1 g 30 20 10 10 re B",
    ],
)
def test_filled_shape_is_a_part_with_its_hole(path, content):
    shading = "/Shading << /S << /ShadingType 2 /ColorSpace /DeviceGray /Coords [0 0 1 0] /Function << /FunctionType 2 /Domain [0 1] /N 1 >> >> >>"  # noqa: E501
    job = pipeline.inspect(pdf(path, IN_MILLIMETRES + content, resources=shading))
    assert totals(job) == pytest.approx((1, 1, 4900), rel=1e-4)


def test_outline_on_the_edge_of_its_page_is_whole(path):
    job = pipeline.inspect(pdf(path, IN_MILLIMETRES + "0 0 210 297 re W n 0.2 0.2 210 297 re S 30 30 9 9 re S"))
    assert (totals(job), job.warnings) == (pytest.approx((1, 1, 210 * 297 - 81), rel=1e-5), ())


def test_layers_keep_their_names_and_hidden_ones_stay_out_though_named_alike(path):
    names = ["(Cut)", "(Cut)", "<FEFF5BF86CD5>"]
    groups = [f"<< /Type /OCG /Name {name} >>" for name in names]
    objects = [
        *groups,
        "<< /Type /OCMD /OCGs [5 0 R] >>",
        stream("10 200 9 9 re S", "/Subtype /Form /BBox [0 0 900 900] /OC 5 0 R"),
    ]
    marked = "".join(f"/OC /L{k} BDC 10 {10 + 40 * k} 100 30 re S EMC " for k in range(4))
    pdf(
        path,
        IN_MILLIMETRES + marked + "/X Do",
        resources="/Properties << /L0 4 0 R /L1 5 0 R /L2 6 0 R /L3 7 0 R >> /XObject << /X 8 0 R >>",
        catalog="/OCProperties << /OCGs [4 0 R 5 0 R 6 0 R] /D << /OFF [5 0 R] >> >>",
        objects=objects,
    )
    job = pipeline.inspect(path)
    assert totals(job) == pytest.approx((1, 0, 3000), rel=1e-5)
    assert {(use.layer, use.role, use.entities) for use in job.layers} == {
        ("Cut", "cut", 1),
        ("Cut", "ignore", 3),
        ("寸法", "ignore", 1),
    }
    assert totals(pipeline.inspect(path, layers="Cut"))[0] == 4


def test_pages_lie_side_by_side_and_can_be_chosen(path, tmp_path):
    pdf(path, PLATE, IN_MILLIMETRES + DRAWN, PLATE)
    assert [part.quantity for part in pipeline.inspect(path).parts] == [2, 1]
    assert totals(pipeline.inspect(path, pages="2-3", waste_at=(2 * 262.5 + 50, 30))) == pytest.approx(
        (1, 0, 2200), rel=1e-5
    )
    assert totals(pipeline.inspect(table(tmp_path / "l.csv", "file,qty,options", "a,3,pages=2")))[0] == 3
    with pytest.raises(pipeline.InputError, match="no page 4, but only 3"):
        pipeline.inspect(path, pages=[1, 4])


@pytest.mark.parametrize(
    ("more", "keys", "factor"),
    [
        (text("SCALE 1:5"), {}, 5),
        (text("M 2 : 1"), {}, 0.5),
        (text('1/4" = 1\'-0"'), {}, 48),
        ("", {"page": f"/VP [<< /Measure << /X [<< /C {4 / MM} /U (mm) >>] >> >>]"}, 4),
        ("", {"info": "/Creator (AutoCAD 2024)"}, None),
        ("", {"info": "/Producer (Microsoft: Print To PDF)"}, None),
        ("", {"info": "/Producer (Skia/PDF m120)"}, None),
        (text("Echelle 1/10"), {}, 10),
        (text("Printed at 50%"), {}, 2),
        (text("Half size"), {}, None),
        (text("500 mm"), {}, None),
        (text("300") + text("150", y=40), {}, None),
        ("10 70 m 13 71 l 13 69 l f 110 70 m 107 71 l 107 69 l f", {}, None),
        ("5 5 200 287 re S 5 280 m 205 280 l S", {}, None),
    ],
)
def test_sign_of_a_scale_is_a_warning_with_the_stated_factor(path, more, keys, factor):
    job = pipeline.inspect(pdf(path, PLATE + more, **keys))
    assert "drawing-scale" in codes(job.warnings)
    scaled = pipeline.inspect(
        path, **remedy(job, "drawing-scale", "Make it" if factor else "Take it"), only_area=["8,8,112,62"]
    )
    assert size_of(scaled.parts[0]) == pytest.approx((100 * (factor or 1), 50 * (factor or 1)), rel=1e-4)
    assert "drawing-scale" not in codes(scaled.warnings)


def test_plain_file_with_a_name_and_a_time_raises_no_doubt(path):
    job = pipeline.inspect(pdf(path, PLATE + text("lid", 30, 30) + text("saved 10:45")))
    assert (job.parts[0].id, job.warnings, "paper-size" in codes(job.notes)) == ("lid", (), True)


def encrypted(path, password):
    writer = PdfWriter(clone_from=pdf(path, PLATE))
    writer.encrypt(password, "owner", algorithm="RC4-128")
    writer.write(path)


def flipped(path):
    data = bytearray(pdf(path, PLATE + "1 1 m " * 99).read_bytes())
    data[data.index(b"\nendstream") - 1] ^= 1
    path.write_bytes(data)


def nested(path):
    forms = [
        stream("/X Do", f"/Subtype /Form /BBox [0 0 900 900] /Resources << /XObject << /X {k + 5} 0 R >> >>")
        for k in range(70)
    ]
    pdf(
        path,
        PLATE + "/X Do",
        resources="/XObject << /X 4 0 R >>",
        objects=[*forms, stream(DRAWN, "/Subtype /Form /BBox [0 0 900 900]")],
    )


REFUSED = {
    "is a scan": lambda path: pdf(
        path, "595 0 0 842 0 0 cm /I Do", resources="/XObject << /I 4 0 R >>", objects=[IMAGE]
    ),
    "has no lines": lambda path: pdf(path, text("Dear Sir")),
    "Create PDF Compatible File": lambda path: pdf(path, text("Dies ist eine Adobe Illustrator-Datei ohne PDF-Inhalt")),
    "no PDF content": lambda path: path.write_bytes(b"%!PS-Adobe-3.0\n%%Creator: Adobe Illustrator(R) 8.0"),
    "is encrypted": lambda path: encrypted(path, "secret"),
    "without a password or restrictions": lambda path: encrypted(path, ""),
    "cut short": lambda path: path.write_bytes(pdf(path, PLATE).read_bytes()[:-200]),
    "lines may be missing": flipped,
    "nested past the limit": nested,
    "no PDF file": lambda path: path.write_bytes(b"<html>"),
}


@pytest.mark.parametrize("words", REFUSED)
def test_file_that_cannot_be_read_whole_is_refused_with_what_to_do(tmp_path, words):
    REFUSED[words](path := tmp_path / "a.ai")
    with pytest.raises(pipeline.InputError, match=rf"a\.ai: .*{words}") as refusal:
        pipeline.inspect(path)
    assert "; " in str(refusal.value)


def test_picture_among_lines_is_a_warning(path):
    pdf(path, PLATE + "9 0 0 9 20 20 cm /I Do", resources="/XObject << /I 4 0 R >>", objects=[IMAGE])
    assert codes(pipeline.inspect(path).warnings) == {"image-left-out"}


def test_circle_of_four_curves_keeps_its_area(path):
    k = 20 * 0.5523
    circle = f"70 50 m 70 {50 + k} {50 + k} 70 50 70 c {50 - k} 70 30 {50 + k} 30 50 c 30 {50 - k} {50 - k} 30 50 30 c {50 + k} 30 70 {50 - k} 70 50 c S"  # noqa: E501
    assert pipeline.inspect(pdf(path, IN_MILLIMETRES + circle)).parts[0].area == pytest.approx(math.pi * 400, rel=1e-3)


HOLES = "".join(f"{15 + 8 * k} {20 + k % 7} 3 4 re S " for k in range(10))


@pytest.mark.parametrize("more", ["foo ) ", "/Gone Do "])
def test_content_that_a_viewer_would_pass_over_is_refused(path, more):
    with pytest.raises(pipeline.InputError, match="damaged"):
        pipeline.inspect(pdf(path, PLATE + more + HOLES))
    assert totals(pipeline.inspect(pdf(path, PLATE + text(r"a \) (b) /c Do") + HOLES)))[:2] == (1, 10)


@pytest.mark.parametrize("lost", [6, 12, 25, 40, 55])
def test_stream_that_ends_in_zeros_is_refused(path, lost):
    head, end, tail = pdf(path, PLATE + HOLES).read_bytes().partition(b"\nendstream")
    path.write_bytes(head[:-lost] + bytes(lost) + end + tail)
    with pytest.raises(pipeline.InputError, match="damaged"):
        pipeline.inspect(path)


@pytest.mark.parametrize(("border", "warned"), [("", {"entity-unread"}), ("/Border [0 0 0]", set())])
def test_shape_drawn_as_a_comment_is_a_warning(path, border, warned):
    comment = f"/Annots [<< /Type /Annot /Subtype /Circle /Rect [60 60 90 90] {border} >>]"
    assert codes(pipeline.inspect(pdf(path, PLATE, page=comment)).warnings) == warned


def test_box_of_colour_through_a_clip_is_the_clip(path):
    job = pipeline.inspect(pdf(path, IN_MILLIMETRES + "10 10 m 110 10 l 10 60 l h W n 5 5 150 150 re f"))
    assert totals(job) == pytest.approx((1, 0, 2500), rel=1e-4)
