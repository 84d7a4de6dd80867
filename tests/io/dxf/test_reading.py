import math

import ezdxf
import numpy as np
import pytest

import pipeline
from pipeline import limits
from tests.drawings import PLATE, TRIANGLE, Sketch, box, codes, totals

ROUND_WEIGHTS = [1, math.sqrt(0.5)] * 4 + [1]


def exact_circle(sketch, radius):
    square = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    sketch.model.add_rational_spline(
        np.multiply(square, radius).tolist(), ROUND_WEIGHTS, 2, [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
    )


def closed_fit_spline(sketch):
    sketch.model.add_spline(
        [(50 * math.cos(k * math.tau / 16), 50 * math.sin(k * math.tau / 16)) for k in range(16)]
    ).closed = True


def parabola(sketch):
    sketch.lines([(0, 0), (60, 0)], close=False).model.add_open_spline([(0, 0), (30, 60), (60, 0)], degree=2)


CURVES = {
    "circle": (lambda s: s.circle(0, 0, 1000), math.pi * 1e6),
    "ellipse": (lambda s: s.model.add_ellipse((0, 0), (30, 40), 0.4), math.pi * 50 * 20),
    "bulges": (lambda s: s.ring([(0, 0, 0), (60, 0, 1), (60, 20, 0), (0, 20, -1)]), 1200),
    "bulges from below": (
        lambda s: s.ring([(0, 0, 0), (60, 0, 1), (60, 20, 0), (0, 20, 1)], extrusion=(0, 0, -1)),
        1200 + 100 * math.pi,
    ),
    "old polyline": (
        lambda s: s.model.add_polyline2d([(0, 0, 1), (40, 0, 1)], format="xyb", close=True),
        400 * math.pi,
    ),
    "3D polyline": (lambda s: s.model.add_polyline3d([(x, y, 7) for x, y in TRIANGLE], close=True), 2400),
    "rational spline": (lambda s: exact_circle(s, 40), 1600 * math.pi),
    "closed fit spline": (closed_fit_spline, 2500 * math.pi),
    "parabola": (parabola, 2 / 3 * 60 * 30),
    "uniform periodic spline": (
        lambda s: s.model.add_spline().set_closed([(x, y, 0) for x, y in box(60, 60)], 2),
        3600 * 5 / 6,
    ),
    "hatch alone": (lambda s: s.model.add_hatch().paths.add_polyline_path(TRIANGLE), 2400),
}


@pytest.mark.parametrize("kind", CURVES)
def test_curve_has_its_true_area_and_survives_export(sketch, tmp_path, kind):
    draw, area = CURVES[kind]
    draw(sketch)
    job = sketch.read()
    assert totals(job) == (1, 0, pytest.approx(area, rel=1e-3))
    assert not job.warnings
    pipeline.pair(sketch.path, tmp_path / "out", rotations=[33])
    assert totals(pipeline.inspect(tmp_path / "out/clusters.dxf")) == (1, 0, pytest.approx(area, rel=1e-3))


def test_large_arc_keeps_the_tolerance(sketch):
    (part,) = sketch.circle(0, 0, 1000).read(tolerance=0.05).parts
    middles = (part.outline + np.roll(part.outline, 1, axis=0)) / 2
    assert np.hypot(*(middles - 1000).T).min() >= 1000 - 0.05


def test_mirrored_arcs_join_their_lines(sketch):
    sketch.lines([(40, 20), (0, 20), (0, 0), (40, 0)], close=False)
    sketch.model.add_arc((-40, 10), 10, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})
    assert totals(sketch.read()) == (1, 0, pytest.approx(800 + 50 * math.pi, rel=1e-3))


@pytest.mark.parametrize("version", ["R12", "R2000", "R2007", "R2018"])
@pytest.mark.parametrize("form", ["asc", "bin"])
def test_every_version_and_form(tmp_path, version, form):
    path = Sketch(tmp_path / "JOB.DXF", version).plate().save(fmt=form)
    assert totals(pipeline.inspect([path.parent], units="mm")) == PLATE


RESAVINGS = {
    "CRLF": lambda data: data.replace(b"\n", b"\r\n"),
    "CR": lambda data: data.replace(b"\n", b"\r"),
    "byte-order mark": lambda data: b"\xef\xbb\xbf" + data,
    "UTF-16": lambda data: data.decode().encode("utf-16"),
    "blank lines round it": lambda data: b"\n\n" + data + b"\n\n\x1a",
    "trailing spaces": lambda data: data.replace(b"\n", b"  \n"),
    "no EOF": lambda data: data[: data.rindex(b"  0\nEOF")],
    "cut after the entities": lambda data: data[: data.index(b"OBJECTS") + 300],
    "float for an integer": lambda data: data.replace(b"\n 70\n0\n", b"\n 70\n0.0\n"),
}


@pytest.mark.parametrize("how", RESAVINGS)
def test_resaved_or_slightly_damaged_file_reads_the_same(sketch, how):
    sketch.path.write_bytes(RESAVINGS[how](sketch.plate().save().read_bytes()))
    job = pipeline.inspect(sketch.path)
    assert totals(job) == PLATE
    assert not job.warnings


def test_layer_names_in_a_code_page(tmp_path):
    sketch = Sketch(tmp_path / "job.dxf", "R2000").plate().circle(70, 25, 5, layer="Гравировка")
    sketch.doc.encoding = "cp1251"
    job = sketch.read()
    assert totals(job) == PLATE
    assert ("Гравировка", "mark") in [(use.layer, use.role) for use in job.layers]


def test_file_without_header_is_millimetres_with_a_warning(tmp_path):
    (tmp_path / "bare.dxf").write_text(
        "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\n0\n10\n0\n20\n0\n40\n20\n0\nENDSEC\n0\nEOF\n"
    )
    job = pipeline.inspect(tmp_path / "bare.dxf")
    assert totals(job) == (1, 0, pytest.approx(400 * math.pi, rel=1e-3))
    assert codes(job.warnings) == {"units-assumed"}


def test_units_come_from_the_header_unless_given(tmp_path):
    inches = Sketch(tmp_path / "a.dxf", units=1).ring(box(4, 2))
    assert totals(inches.read()) == (1, 0, pytest.approx(8 * 25.4**2))
    assert totals(inches.read(units="cm")) == (1, 0, pytest.approx(800))
    metres = Sketch(tmp_path / "b.dxf", units=6).ring(box(100, 50))
    assert codes(metres.read().warnings) == {"units-doubtful"}
    assert not metres.read(units="mm").warnings
    with pytest.raises(pipeline.InputError, match="--strict"):
        metres.read(strict=True)


def test_paper_space_is_read_when_model_space_is_empty(sketch):
    paper = sketch.doc.layout("Layout1")
    assert totals(sketch.lines(box(100, 50), into=paper).circle(30, 25, 10, into=paper).read()) == PLATE


def test_heights_do_not_matter_but_slopes_do(sketch):
    sketch.ring(box(100, 50), elevation=-66).model.add_circle((30, 25, 12), 10)
    assert totals(sketch.read()) == PLATE
    assert not sketch.read().warnings
    assert codes(sketch.circle(300, 0, 20, extrusion=(0, 1, 1)).read().warnings) == {"not-flat"}


def test_nested_scaled_and_array_inserts(sketch):
    lug, pack = sketch.doc.blocks.new("LUG", base_point=(5, 5)), sketch.doc.blocks.new("PACK")
    sketch.ring([(0, 0, 0), (40, 0, 1), (40, 20, 0), (0, 20, 0)], into=lug).circle(40, 10, 4, into=lug)
    pack.add_blockref("LUG", (0, 0), dxfattribs={"rotation": 30}).grid((2, 3), (40, 70))
    sketch.model.add_blockref("PACK", (0, 0))
    sketch.model.add_blockref("LUG", (900, 0), dxfattribs={"xscale": -2, "yscale": 3})
    sketch.path.write_text(sketch.save().read_text().replace(" 42\n3.0\n", " 42\n3.0\n 43\n0.0\n"))
    job = pipeline.inspect(sketch.path)
    area = 800 + 34 * math.pi
    assert [(part.id, part.quantity) for part in job.parts] == [("LUG-1", 1), ("LUG-2", 6)]
    assert [part.area for part in job.parts] == pytest.approx([6 * area, area], rel=1e-3)


def test_layer_zero_in_a_block_takes_the_inserts_layer(sketch):
    sketch.circle(0, 0, 5, into=sketch.doc.blocks.new("LOGO"))
    sketch.plate().model.add_blockref("LOGO", (70, 25), dxfattribs={"layer": "Engrave"})
    assert totals(sketch.read()) == PLATE


def test_unreadable_entity_is_warned_of(sketch):
    sketch.plate().model.add_3dface([(200, 0), (260, 0), (260, 40), (200, 40)])
    sketch.model.add_blockref("GONE", (0, 0))
    sketch.model.add_open_spline(box(9, 9, 300), knots=[0, 0, 0, 1, 0, 1, 1, 1])
    assert [warning.code for warning in sketch.read().warnings] == ["entity-unread"] * 3


def nested_blocks(sketch, depth, copies=1):
    sketch.ring(TRIANGLE, into=sketch.doc.blocks.new("B0"))
    for k in range(depth):
        sketch.doc.blocks.new(f"B{k + 1}").add_blockref(f"B{k}", (0, 0)).grid((copies, copies), (100, 100))
    sketch.model.add_blockref(f"B{depth}", (0, 0))
    return sketch.save().read_bytes()


def block_loop(sketch):
    sketch.doc.blocks.new("A").add_blockref("B", (0, 0))
    sketch.doc.blocks.new("B").add_blockref("A", (0, 0))
    sketch.model.add_blockref("A", (0, 0))
    return sketch.save().read_bytes()


REFUSALS = {
    "is empty": lambda s: b"",
    "DWG": lambda s: b"AC1027\0\0\0\0\0",
    "not a DXF": lambda s: b"Dear shop,\nplease cut these.\n",
    "is cut short": lambda s: (data := s.plate().save().read_bytes())[: data.index(b"\nCIRCLE")],
    "cut short": lambda s: s.plate().save(fmt="bin").read_bytes()[:-500],
    "inserts itself": block_loop,
    "limit of 64 levels": lambda s: nested_blocks(s, 1500),
    "limit of 1,000,000": lambda s: nested_blocks(s, 2, 1000),
    "entities are past the limit": lambda s: (
        b"0\nSECTION\n2\nENTITIES\n" + b"0\nLINE\n" * 1_000_001 + b"0\nENDSEC\n0\nEOF\n"
    ),
    "not finite": lambda s: s.plate().circle(0, 0, math.inf).save().read_bytes(),
    "no closed outline": lambda s: s.circle(0, 0, 9, layer="Dimensions").save().read_bytes(),
}


@pytest.mark.parametrize("words", REFUSALS)
def test_refusal_names_the_file_and_the_cause(sketch, words):
    sketch.path.write_bytes(REFUSALS[words](sketch))
    with pytest.raises(pipeline.InputError, match=f"job.dxf: .*{words}"):
        pipeline.inspect(sketch.path)


def test_limits_on_size_and_quantity(sketch):
    with pytest.raises(pipeline.InputError, match="limit of 10,000,000"):
        sketch.plate().read(copies=10**8)
    with sketch.path.open("ab") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(pipeline.InputError, match="limit of 200 MB"):
        pipeline.inspect(sketch.path)


def test_folder_merges_copies_and_says_what_it_leaves(tmp_path):
    (tmp_path / "old").mkdir()
    for name in ("a.dxf", "b.dxf", "old/c.dxf"):
        Sketch(tmp_path / name).plate().save()
    (tmp_path / "d.dwg").write_bytes(b"AC1027")
    job = pipeline.inspect(tmp_path)
    assert [(part.id, part.quantity, part.sources) for part in job.parts] == [("a", 2, ("a.dxf", "b.dxf"))]
    assert codes(job.warnings) == {"folder-left-out", "dwg-left-out"}


def test_committed_samples_are_what_the_script_writes(samples, pytestconfig):
    for name in ("brackets.csv", "flanges.dxf", "stairs.dxf", "shirt.dxf"):
        committed, fresh = (
            pipeline.inspect(folder / name) for folder in (pytestconfig.rootpath / "sample_sheets", samples)
        )
        assert totals(committed) == pytest.approx(totals(fresh))
        assert not fresh.warnings
    assert not any(ezdxf.readfile(path).audit().has_errors for path in samples.rglob("*.dxf"))


@pytest.mark.parametrize(
    ("named", "encoding"), [("DOS866", "cp866"), ("ISO8859-5", "iso8859_5"), ("UNDEFINED", "cp1251")]
)
def test_layer_names_in_a_dos_or_unnamed_code_page(tmp_path, named, encoding):
    path = Sketch(tmp_path / "job.dxf", "R2000").plate().circle(70, 25, 5, layer="LAYERNAME").save()
    path.write_bytes(path.read_text().replace("LAYERNAME", "Гравировка").replace("ANSI_1252", named).encode(encoding))
    assert totals(pipeline.inspect(path)) == PLATE


def test_tag_without_a_value_is_no_reason_to_refuse(sketch):
    sketch.doc.appids.add("CAD")
    sketch.doc.styles.get("Standard").set_xdata("CAD", [(1071, 424242)])
    sketch.path.write_text(sketch.plate().save().read_text().replace("424242", ""))
    job = pipeline.inspect(sketch.path)
    assert (totals(job), job.warnings, codes(job.notes)) == (PLATE, (), {"repaired"})


def test_unit_that_overrules_the_header_is_noted(tmp_path):
    inches = Sketch(tmp_path / "a.dxf", units=1).ring(box(40, 20))
    assert not inches.read(units="in").notes
    (note,) = inches.read(units="mm").notes
    assert "states inches, but was read in millimetres" in note.message
