import json

import numpy as np
import pytest

import pipeline
from tests import references
from tests.drawings import TRIANGLE, box, instance


def test_strip_instance_keeps_ids_coordinates_and_angles(tmp_path):
    path = instance(tmp_path / "a.json", (box(4, 2, -7, 9), 2, [0, 180]), (box(4, 2, -7, 9), 1, None), height=40)
    job = pipeline.inspect(path, rotations="0")
    assert [(part.id, part.quantity, part.rotations) for part in job.parts] == [("0", 2, (0, 180)), ("1", 1, (0,))]
    assert (job.parts[0].outline == np.array(box(4, 2, -7, 9))).all()
    assert pipeline.nest(path, effort=0).sheets[0].height == 40


def test_bad_strip_items_are_named(tmp_path):
    path = instance(tmp_path / "a.json", ([(0, 0), (1, 1), (2, 2)], 1, None), (TRIANGLE, -1, None), (TRIANGLE, 1, None))
    record = json.loads(path.read_text())
    del record["items"][2]["shape"]
    path.write_text(json.dumps(record))
    with pytest.raises(pipeline.InputError, match=r"(?s)item 0: .*no area.*item 1: demand.*item 2: 'shape' is missing"):
        pipeline.inspect(path)


def current_instance(path, *orientations, **more):
    shape = {"type": "simple_polygon", "data": TRIANGLE}
    items = [{"id": k, "demand": 2, "shape": shape, "orientation": one} for k, one in enumerate(orientations)]
    path.write_text(json.dumps({"items": items, "strip_height": 200, **more}))
    return path


def test_current_format_keeps_its_angles_reflections_and_separation(tmp_path):
    half_turns = {"mode": "discrete", "angles": [0, 180]}
    path = current_instance(
        tmp_path / "a.json",
        {"rotation": {"mode": "continuous"}, "reflection_axes": [0]},
        {"rotation": {"mode": "stepped", "step": 90}},
        {"rotation": half_turns, "reflection_axes": [0]},
        {"rotation": half_turns, "reflection_axes": [45]},
        min_item_separation=5,
    )
    result = pipeline.nest(path, tmp_path / "out", effort=0.05)
    expected = [(None, True), ((0, 90, 180, 270), False), ((0, 180), True), ((0, 180), False)]
    assert [(part.rotations, part.mirror) for part in result.parts] == expected
    assert references.checked(tmp_path / "out")["spacing"] == 5


def test_export_is_written_in_both_formats(tmp_path):
    pipeline.pair(
        instance(tmp_path / "a.json", (TRIANGLE, 2, None), (box(9, 9), 1, [0, 180])), tmp_path, export="sparrow"
    )
    items = json.loads((tmp_path / "sparrow-jagua2.json").read_bytes())["items"]
    assert [item["orientation"]["rotation"] for item in items] == [
        {"mode": "continuous"},
        {"mode": "discrete", "angles": [0, 180]},
    ]
    assert not any("allowed_orientations" in item for item in items)
    older, current = (pipeline.inspect(tmp_path / name).parts for name in ("sparrow.json", "sparrow-jagua2.json"))
    assert [(part.rotations, part.area) for part in older] == [(part.rotations, part.area) for part in current]
