import json
import math
from collections import Counter
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
import shapely

import pipeline
from pipeline import planning
from pipeline.model import Member, Pose
from tests import references
from tests.drawings import ELL, QUARTERS, TRAPEZOID, TRIANGLE, Sketch, box, instance, totals


def test_reports_both_layouts_and_pairs_halve_the_sheets(tmp_path):
    result = pipeline.nest(
        instance(tmp_path / "job.json", (TRIANGLE, 24, None)), tmp_path / "out", sheet="160x120", effort=0.05
    )
    assert (len(result.sheets), result.unpaired.sheets) == (3, 6)
    assert result.density == pytest.approx(1)
    assert list(result.distinct_sheets().values()) == [[1, 2, 3]]
    assert sorted(path.name for path in (tmp_path / "out").glob("sheet-*")) == [
        "sheet-001.dxf",
        "sheet-002.dxf",
        "sheet-003.dxf",
    ]


def test_pair_is_split_when_its_parts_pack_better(tmp_path):
    # A pair is 170 long, so a 300 sheet takes one pair and one single, but not two pairs.
    result = pipeline.nest(instance(tmp_path / "job.json", (TRAPEZOID, 6, [0, 180])), sheet="300x40", max_cluster=2)
    assert len(result.sheets) == 2


def test_strip_is_as_long_as_it_is_used(tmp_path):
    (sheet,) = pipeline.nest(
        instance(tmp_path / "job.json", (box(30, 20), 6, [0]), height=52), spacing=2, margin=5
    ).sheets
    assert (sheet.width, sheet.height) == (3 * 30 + 2 * 2 + 10, 52)


def test_true_shapes_beat_every_clustering_of_a_mixed_job(samples):
    by_pairs, by_shape = (
        pipeline.nest(samples / "shirt.dxf", strip=1500, effort=0.3, max_cluster=most) for most in (2, None)
    )
    assert by_shape.density > by_pairs.density + 0.02


@pytest.mark.parametrize("stock", [{"sheet": "1000x600"}, {"strip": 700}, {"sheet": "6000x4000"}])
def test_production_run_is_valid_and_repeats_its_layouts(samples, tmp_path, stock):
    result = pipeline.nest(samples / "brackets.csv", tmp_path, copies=23, spacing=2, margin=4, effort=0.05, **stock)
    references.checked(tmp_path)
    assert len(result.clusters) < 60
    assert json.loads((tmp_path / "result.json").read_bytes())["stock_used"]["area"] < 0.8 * result.unpaired.area


def test_materials_and_thicknesses_never_share(tmp_path):
    Sketch(tmp_path / "a.dxf").ring(TRIANGLE).save()
    (tmp_path / "job.csv").write_text(
        "file,qty,material,thickness\na.dxf,1,steel,2\na.dxf,1,steel,3\na.dxf,1,brass,2\na.dxf,1,Steel,2\n"
    )
    result = pipeline.nest(tmp_path / "job.csv", tmp_path / "out", sheet="500x500")
    references.checked(tmp_path / "out")
    assert [len(sheet.members()) for sheet in result.sheets] == [2, 1, 1]


def test_result_does_not_depend_on_the_number_of_threads(samples, tmp_path, monkeypatch):
    for threads in "13":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        pipeline.nest(samples / "flanges.dxf", tmp_path / threads, sheet="900x600", spacing=2, effort=0.1)
    assert (tmp_path / "1/result.json").read_bytes() == (tmp_path / "3/result.json").read_bytes()


def test_any_angle_is_never_worse_than_quarter_turns(tmp_path):
    path = instance(tmp_path / "job.json", (ELL, 7, None), (TRAPEZOID, 9, None), height=230)
    fixed, free = (pipeline.nest(path, rotations=rotations, effort=0.05).density for rotations in (QUARTERS, "any"))
    assert free >= fixed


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


def test_faulty_layout_is_caught_before_anything_is_written(tmp_path, monkeypatch):
    def overlapping(*arguments):
        plan = real(*arguments)
        (cluster,) = plan.clusters
        return plan._replace(clusters=(replace(cluster, members=(Member(cluster.members[0].part, Pose()),) * 2),))

    real = planning.plan_clusters
    monkeypatch.setattr(planning, "plan_clusters", overlapping)
    with pytest.raises(pipeline.HullpairError, match="failed its own check"):
        pipeline.pair(instance(tmp_path / "job.json", (TRIANGLE, 2, [0, 180])), tmp_path / "out")
    assert not (tmp_path / "out").exists()
