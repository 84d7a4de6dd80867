import json

import numpy as np
import pytest

import pipeline
from tests.drawings import TRIANGLE, box, instance


def test_strip_instance_keeps_ids_coordinates_and_angles(tmp_path):
    path = instance(tmp_path / "a.json", (box(4, 2, -7, 9), 2, [0, 180]), (box(4, 2, -7, 9), 1, None), height=40)
    job = pipeline.inspect(path, rotations="0")
    assert [(part.id, part.quantity, part.rotations) for part in job.parts] == [("0", 2, (0, 180)), ("1", 1, (0,))]
    assert (job.parts[0].outline == np.array(box(4, 2, -7, 9))).all()
    assert job.strip_height == 40


def test_bad_strip_items_are_named(tmp_path):
    path = instance(tmp_path / "a.json", ([(0, 0), (1, 1), (2, 2)], 1, None), (TRIANGLE, -1, None), (TRIANGLE, 1, None))
    record = json.loads(path.read_text())
    del record["items"][2]["shape"]
    path.write_text(json.dumps(record))
    with pytest.raises(pipeline.InputError, match=r"(?s)item 0: .*no area.*item 1: demand.*item 2: 'shape' is missing"):
        pipeline.inspect(path)
