import math

import ezdwg
import pytest

import pipeline
from pipeline.io.dwg import reader
from tests.drawings import box, codes, is_drawn_as, totals

HOOK = [(0, 0), (80, 0), (80, 20), (20, 20), (20, 50), (0, 50)]


@pytest.fixture
def drawing():
    return ezdwg.new()


def saved(drawing, tmp_path, name="a.dwg"):
    drawing.save(str(tmp_path / name))
    return tmp_path / name


def read(drawing, tmp_path, **options):
    return pipeline.inspect(saved(drawing, tmp_path), **{"units": "mm"} | options)


def test_each_kind_of_curve_makes_its_hole(drawing, tmp_path):
    model = drawing.modelspace()
    model.add_lwpolyline(box(300, 100), closed=True)
    model.add_circle((20, 50), 10)
    model.add_arc((50, 50), 10, 0, 180)
    model.add_line((40, 50), (60, 50))
    model.add_ellipse((100, 50, 0), (0, 20, 0), 0.5)
    model.add_lwpolyline([(130, 50), (150, 50)], bulges=[1, 1], closed=True)
    model.add_polyline2d(box(10, 10, 170, 40), closed=True)
    model.add_polyline3d([(x, y, 0) for x, y in box(10, 10, 190, 40)], closed=True)
    model.add_spline([(220, 20, 0), (220, 80, 0), (280, 80, 0), (280, 20, 0)])
    model.add_line((220, 20), (280, 20))
    model.add_text("lid", (10, 10), height=5)
    job = read(drawing, tmp_path)
    holes = math.pi * (100 + 50 + 200 + 100) + 200 + 60 * 60 * 3 / 5
    assert (totals(job), job.warnings, job.parts[0].id) == (pytest.approx((1, 7, 30_000 - holes), rel=1e-3), (), "lid")


def test_blocks_are_placed_and_an_unused_one_stays_out(drawing, tmp_path):
    drawing.blocks.new("unused").add_circle((0, 0), 50)
    drawing.blocks.new("hook", base_point=(5, 5, 0)).add_lwpolyline(HOOK, closed=True)
    drawing.blocks.new("turned").add_blockref("hook", (0, 0), rotation=90, xscale=2, yscale=2)
    drawing.modelspace().add_blockref("turned", (500, 0))
    drawing.modelspace().add_blockref("hook", (0, 0), xscale=-1)
    large, small = sorted(read(drawing, tmp_path).parts, key=lambda part: -part.area)
    assert is_drawn_as(large, [(-2 * y, 2 * x) for x, y in HOOK])
    assert is_drawn_as(small, [(-x, y) for x, y in HOOK])


def test_entity_that_faces_down_is_not_mirrored(drawing, tmp_path):
    drawing.modelspace().add_lwpolyline(HOOK, closed=True, extrusion=(0, 0, -1))
    assert is_drawn_as(read(drawing, tmp_path).parts[0], [(-x, y) for x, y in HOOK])


def test_layers_colours_and_annotations_are_as_in_dxf(drawing, tmp_path):
    drawing.layers |= {"Engrave": {"color_index": 5}, "Defpoints": {"color_index": 7}}
    model = drawing.modelspace()
    model.add_lwpolyline(box(100, 50), closed=True, color_index=1)
    model.add_circle((20, 20), 5, layer="Engrave")
    model.add_circle((50, 20), 5, layer="Defpoints")
    model.add_hatch([box(9, 9, 70, 20)], layer="Engrave")
    model.add_linear_dim((0, -20), (0, 0), (100, 0))
    job = read(drawing, tmp_path)
    assert (totals(job), job.warnings) == ((1, 0, 5000), ())
    assert {(use.color, use.role) for use in job.colors} == {("red", "cut"), ("blue", "mark")}


def test_unit_is_the_files(drawing, tmp_path):
    drawing.header["insunits"] = 1
    drawing.modelspace().add_lwpolyline(box(4, 2), closed=True)
    assert read(drawing, tmp_path, units=None).parts[0].area == pytest.approx(8 * 25.4**2)


def test_kind_that_is_not_read_is_a_warning_and_a_renamed_file_is_read(drawing, tmp_path):
    drawing.modelspace().add_lwpolyline(box(100, 50), closed=True)
    drawing.modelspace().add_3dface([(200, 0, 0), (300, 0, 0), (300, 50, 0), (200, 50, 0)])
    assert codes(pipeline.inspect(saved(drawing, tmp_path).rename(tmp_path / "a.dxf"), units="mm").warnings) == {
        "entity-unread"
    }


def test_any_flipped_bit_of_an_entity_and_any_end_that_is_missing_is_refused(drawing, tmp_path):
    drawing.modelspace().add_lwpolyline(box(100, 50), closed=True)
    drawing.modelspace().add_circle((20.5, 20.5), 5.5)
    data = (path := saved(drawing, tmp_path)).read_bytes()
    (at, size), *_ = (h[1:3] for h in ezdwg.raw.list_object_headers_with_type(str(path)) if h[4] == "CIRCLE")
    flipped = (data[:k] + bytes([data[k] ^ 4]) + data[k + 1 :] for k in range(at, at + size, 7))
    for damaged in (*flipped, data[:at], b"AC1009" + data[6:]):
        path.write_bytes(damaged)
        with pytest.raises(pipeline.InputError, match="save it as DXF"):
            pipeline.inspect(path)


@pytest.mark.parametrize(
    "loss", [lambda fields: None, lambda fields: {k: v for k, v in fields.items() if k != "extrusion"}]
)
def test_hole_that_the_library_decodes_only_in_part_is_a_refusal(drawing, tmp_path, monkeypatch, loss):
    drawing.modelspace().add_lwpolyline(box(100, 50), closed=True)
    drawing.modelspace().add_circle((20, 20), 5)
    parsed = reader.parsed_apart("pipeline.io.dwg.parsing.parse", saved(drawing, tmp_path), remedy="")
    parsed.model[1] = parsed.model[1]._replace(fields=loss(parsed.model[1].fields))
    monkeypatch.setattr(reader, "parsed_apart", lambda *_, remedy: parsed)
    with pytest.raises(pipeline.InputError, match="cannot be read whole, since a CIRCLE"):
        pipeline.inspect(tmp_path / "a.dwg")
