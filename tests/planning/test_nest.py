import json

import pytest

import pipeline
from tests import references
from tests.drawings import ELL, QUARTERS, TRAPEZOID, TRIANGLE, Sketch, box, instance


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
