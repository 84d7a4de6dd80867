import math
import os
from collections import Counter

import ezdxf
import numpy as np
import pytest
import shapely

import pipeline
from pipeline.io.dxf.writer import DxfWriter
from pipeline.model import Cluster, Member, Placement, Pose, Sheet
from tests import references
from tests.drawings import TRIANGLE, Sketch, box, snapshot, totals


def test_sheet_holds_the_users_own_entities(sketch, tmp_path):
    sketch.doc.layers.add("Outer", color=2)
    sketch.doc.layers.add("Bend", color=3, linetype="DASHED")
    sketch.lines([(60, 40), (0, 40), (0, 0), (80, 0)], close=False, layer="Outer").circle(
        15, 12, 4, color=5, true_color=0x102030
    )
    sketch.model.add_arc((50, 10), math.sqrt(1000), -18.434948822922, 71.565051177078, dxfattribs={"layer": "Outer"})
    sketch.model.add_ellipse((40, 28), (6, 2), 0.5)
    sketch.model.add_open_spline([(50, 5), (60, 5), (70, 15), (55, 20)], dxfattribs={"layer": "Etch"})
    sketch.lines([(30, -9), (30, 49)], close=False, layer="Bend").model.add_text(
        "Ø 8 左", dxfattribs={"insert": (5, 25), "layer": "Etch"}
    )
    sketch.model.add_mtext("two\\Plines", dxfattribs={"insert": (5, 20), "layer": "Etch"})
    original = sketch.read(copies=6)
    pipeline.nest(sketch.path, tmp_path / "out", sheet="400x100", copies=6, spacing=2, effort=0.05)
    sheet = ezdxf.readfile(tmp_path / "out/sheet-001.dxf")
    audit = sheet.audit()
    assert not audit.errors
    assert not audit.fixes
    assert sheet.units == 4
    model = sheet.modelspace()
    kinds = Counter(entity.dxftype() for entity in model)
    assert kinds == {
        "LINE": 24,
        "LWPOLYLINE": 1,
        **dict.fromkeys(["ARC", "CIRCLE", "ELLIPSE", "SPLINE", "TEXT", "MTEXT"], 6),
    }
    assert (sheet.layers.get("Outer").color, sheet.layers.get("Bend").dxf.linetype) == (2, "DASHED")
    assert {(c.dxf.color, c.dxf.true_color, round(c.dxf.radius, 9)) for c in model.query("CIRCLE")} == {
        (5, 0x102030, 4)
    }
    assert {text.dxf.text for text in model.query("TEXT")} == {"Ø 8 左"}
    assert [line.length for line in references.true_curves(sheet.filename, ["Bend"])] == pytest.approx([40] * 6)
    again = pipeline.inspect(sheet.filename)
    assert totals(again) == pytest.approx(totals(original), rel=1e-5)
    assert len(again.parts) == 1
    assert not again.warnings


def test_mirrored_entities_lie_on_the_mirrored_outline(sketch, tmp_path):
    for flip, x in ((1, 0), (-1, 400)):
        block = sketch.doc.blocks.new(f"HAND{x}")
        sketch.ring([(0, 0, 0), (80, 0, 0.05), (0, 60, 0)], into=block)
        block.add_ellipse((20, 15), (8, 3), 0.4, 1, 4)
        block.add_ellipse((20, 15), (8, 3), 0.4, 4, 1)
        sketch.model.add_blockref(block.name, (x, 0), dxfattribs={"xscale": flip})
    result = pipeline.nest(
        sketch.save(), tmp_path / "out", strip=70, rotations="0,180", mirror=True, spacing=1, max_cluster=2
    )
    members = result.sheets[0].members()
    assert any(pose.mirror for _, pose in members)
    lines = shapely.multilinestrings(references.true_curves(tmp_path / "out/sheet-001.dxf", ["0"]))
    for part, pose in members:
        assert shapely.distance(lines, shapely.points(pose.apply(np.vstack([part.outline, *part.holes])))).max() < 1e-3


def test_sheet_without_spacing_reads_back(tmp_path):
    sketch = Sketch(tmp_path / "job.dxf").lines(TRIANGLE).lines(box(80, 30, 200))
    pipeline.nest(sketch.save(), tmp_path / "out", sheet="400x180", copies=10, effort=0.05)
    again = pipeline.inspect(tmp_path / "out/sheet-001.dxf")
    assert totals(again) == pytest.approx((20, 0, 48_000))
    assert not again.warnings


def test_markings_come_before_holes_and_small_parts_before_the_one_round_them(sketch, tmp_path):
    sketch.circle(0, 0, 100).circle(0, 0, 60).circle(80, 0, 5, layer="Etch").circle(300, 0, 40).circle(300, 0, 10)
    pipeline.nest(sketch.save(), tmp_path / "out", sheet="210x210", effort=0.05)
    circles = ezdxf.readfile(tmp_path / "out/sheet-001.dxf").modelspace().query("CIRCLE")
    assert [round(circle.dxf.radius) for circle in circles] == [10, 40, 5, 60, 100]


def written(sketch, pose):
    """The drawing's one part, written in this pose."""
    (part,) = sketch.read().parts
    cluster = Cluster("C1", 1, 500, 500, False, part.hull, (Member(part, pose),), 1, 0)
    path = sketch.path.with_name("sheet.dxf")
    path.write_bytes(DxfWriter([part]).sheet(Sheet(500, 500, (Placement(cluster, 0, 0, False),))))
    return ezdxf.readfile(path).modelspace()


def test_mirrored_arc_keeps_its_side(sketch):
    sketch.ring(box(100, 100)).model.add_arc((30, 40), 10, 10, 80, dxfattribs={"layer": "Etch"})
    (arc,) = written(sketch, Pose(True, 0, 100, 0)).query("ARC")
    assert (*arc.dxf.center.vec2, arc.dxf.start_angle, arc.dxf.end_angle) == pytest.approx((70, 40, 100, 170))


def test_mirrored_stretch_of_an_ellipse_keeps_its_side(sketch):
    sketch.ring(box(100, 100)).model.add_ellipse((30, 40), (20, 0), 0.5, 0, math.pi / 2, dxfattribs={"layer": "Etch"})
    (ellipse,) = written(sketch, Pose(True, 0, 100, 0)).query("ELLIPSE")
    assert (*ellipse.start_point.vec2, *ellipse.end_point.vec2) == pytest.approx((70, 50, 50, 40))


def test_mirrored_text_covers_the_same_place_and_stays_readable(sketch):
    sketch.ring(box(100, 100)).model.add_text("left", height=5, dxfattribs={"insert": (10, 20)})
    sketch.model.add_mtext("hand", dxfattribs={"insert": (10, 60), "attachment_point": 1})
    model = written(sketch, Pose(True, 0, 100, 0))
    (text,), (paragraph,) = model.query("TEXT"), model.query("MTEXT")
    assert (text.dxf.rotation, text.dxf.halign, *text.dxf.align_point.vec2) == pytest.approx((0, 2, 90, 20))
    assert (paragraph.get_rotation(), paragraph.dxf.attachment_point, *paragraph.dxf.insert.vec2) == (0, 3, 90, 60)


def test_same_job_gives_the_same_bytes_in_another_process(command, samples, tmp_path):
    for seed in "14":
        command("pair", samples / "stairs.dxf", "-o", tmp_path / seed, env=os.environ | {"PYTHONHASHSEED": seed})
    assert len(snapshot(tmp_path / "1")) == 5
    assert snapshot(tmp_path / "1") == snapshot(tmp_path / "4")
