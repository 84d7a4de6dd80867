import numpy as np
import pytest

import pipeline

DOORS = "name,quantity,length,width,grain,units\nside,2,72,12,{},in\nshelf,4,30,11,{},in\n"


def extents(result):
    members = (member for sheet in result.sheets for member in sheet.members())
    return {tuple((np.ptp(pose.apply(part.outline), axis=0) / 25.4).round().tolist()) for part, pose in members}


@pytest.mark.parametrize(
    ("stock", "expected"),
    [
        ({"sheet": "48x96in"}, {(12, 72), (30, 11)}),
        ({"sheet": "96x48in"}, {(72, 12), (11, 30)}),
        ({"strip": "96in"}, {(72, 12), (11, 30)}),
    ],
)
def test_grain_follows_the_longer_side_of_the_stock(tmp_path, stock, expected):
    (tmp_path / "job.csv").write_text(DOORS.format("yes", "width"))
    result = pipeline.nest(tmp_path / "job.csv", effort=0.05, **stock)
    assert (len(result.sheets), extents(result)) == (1, expected)


def test_rotations_stay_relative_to_x_and_may_not_cross_the_grain(tmp_path):
    (path := tmp_path / "job.csv").write_text("length,width,qty,grain,rotations\n500,200,1,,0\n500,100,1,yes,0 90\n")
    assert [part.rotations for part in pipeline.pair(path, sheet="600x900").parts] == [(0,), (90,)]
    path.write_text("length,width,qty,grain,rotations\n500,100,1,yes,0 180\n")
    with pytest.raises(pipeline.InputError, match=r"line 2: .*across the grain"):
        pipeline.pair(path, sheet="600x900")


def test_answer_that_lays_parts_across_the_grain_of_its_sheet_is_refused(tmp_path):
    (tmp_path / "job.csv").write_text("length,width,qty,grain\n500,100,1,yes\n")
    (tmp_path / "answer.csv").write_text("sheet,cluster,x,y,turned\n1,C1,0,0,0")
    pipeline.pair(tmp_path / "job.csv", tmp_path / "out")
    with pytest.raises(pipeline.InputError, match="across the grain of the 600 x 900"):
        pipeline.place(tmp_path / "out", tmp_path / "answer.csv", sheet="600x900")
    assert pipeline.place(tmp_path / "out", tmp_path / "answer.csv", sheet="900x600").sheets
